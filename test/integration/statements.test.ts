import { expect, test } from "vitest";
import { bind, DriverError, OracleError, sql } from "../../src/index.js";
import { eachDatabase } from "./database.js";

const numbers = (count) => `select level as n from dual connect by level <= ${count}`;

async function tripsOf(db, work) {
  const before = db.stats.roundTrips;
  await work();
  return db.stats.roundTrips - before;
}

eachDatabase("statements", (database) => {
  test("names bind in any case, with or without a colon, and one value fills repeats", async () => {
    const db = await database.connect();
    const rows = await db.query("select :a as x, :B as y, :A as z from dual", {
      a: 1,
      ":b": "two",
    });
    expect(rows).toEqual([{ X: 1, Y: "two", Z: 1 }]);
  });

  test("a bind is data, never SQL, and an empty string is NULL", async () => {
    const db = await database.connect();
    const table = await database.table("id number, note varchar2(100)");
    const note = "'); drop table x; -- Åäö 😀";
    await db.executeMany(`insert into ${table} values (:1, :2)`, [
      [101, note],
      [102, ""],
    ]);
    expect(await db.query(`select note from ${table} order by id`)).toEqual([
      { NOTE: note },
      { NOTE: null },
    ]);
    await expect(
      db.query(`select * from ${table} where id in (:ids)`, ["101,102"]),
    ).rejects.toMatchObject({
      code: "ORA-01722",
    });
  });

  test("the sql tag binds, nests and splits long lists", async () => {
    const db = await database.connect();
    const table = await database.table("id number");
    await db.executeMany(`insert into ${table} values (:1)`, [[1], [2], [2400]]);
    const ids = (where) =>
      db
        .query(sql`select id from ${sql.id(table)} where ${where} order by id`, {
          rowMode: "array",
        })
        .then((rows) => rows.flat());
    const many = Array.from({ length: 2500 }, (_, index) => index + 2);
    expect(await ids(sql`id > ${1}`)).toEqual([2, 2400]);
    expect(await ids(sql.in("id", many))).toEqual([2, 2400]);
    expect(await ids(sql.notIn("id", many))).toEqual([1]);
    expect(await ids(sql.in("id", []))).toEqual([]);
    expect(await ids(sql.notIn("id", []))).toEqual([1, 2, 2400]);
  });

  test("rows are objects or arrays, the last duplicate wins, NULLs are kept", async () => {
    const db = await database.connect();
    const text = `select 1 as first_name, 2 as "Mixed_Case", 3 as a, 4 as a, null as n from dual`;
    expect(await db.query(text)).toEqual([{ FIRST_NAME: 1, Mixed_Case: 2, A: 4, N: null }]);
    expect(await db.query(text, [], { rowMode: "array" })).toEqual([[1, 2, 3, 4, null]]);
    expect(await db.query(text, [], { keys: "lower" })).toEqual([
      { first_name: 1, mixed_case: 2, a: 4, n: null },
    ]);
    expect(await db.query(text, [], { keys: "camel" })).toEqual([
      { firstName: 1, Mixed_Case: 2, a: 4, n: null },
    ]);
  });

  test("any column name is just a key", async () => {
    const db = await database.connect();
    const names = ["__proto__", "it's", "a\\", "${x}`", "});throw 1;//", "constructor"];
    const list = sql.join(names.map((name) => sql`level as ${sql.id(name)}`));
    const rows = await db.query(sql`select ${list} from dual connect by level <= 3`);
    for (const [index, row] of rows.entries()) {
      expect(Object.getPrototypeOf(row)).toBe(Object.prototype);
      expect(Object.entries(row)).toEqual(names.map((name) => [name, index + 1]));
    }
  });

  test("options can be set for one column, and an unknown name is ignored", async () => {
    const db = await database.connect({ numbers: "string" });
    const columns = { B: { numbers: "bigint" }, NOPE: { numbers: "number" } };
    expect(await db.query("select 1 as a, 2 as b from dual", [], { columns })).toEqual([
      { A: "1", B: 2n },
    ]);
    expect(await db.query("select 1 as a, 2 as b from dual")).toEqual([{ A: "1", B: "2" }]);
  });

  test("the rows are the same at any prefetch and fetch size", async () => {
    const db = await database.connect();
    const text =
      "select level as n, trunc(level / 7) as g, 'x' as c from dual connect by level <= 250";
    const all = await db.query(text);
    expect(all.map(({ N }) => N)).toEqual(Array.from({ length: 250 }, (_, index) => index + 1));
    for (const prefetchRows of [0, 1, 250, 251]) {
      for (const fetchSize of [1, 49, undefined]) {
        expect(await db.query(text, [], { prefetchRows, fetchSize })).toEqual(all);
      }
    }
  });

  test("a repeated one-row query is one round trip", async () => {
    const db = await database.connect();
    const table = await database.table("id number primary key, name varchar2(10)");
    await db.execute(`insert into ${table} values (1, 'a')`);
    const run = () => db.query(`select name from ${table} where id = :id`, { id: 1 });
    expect([await tripsOf(db, run), await tripsOf(db, run)]).toEqual([1, 1]);
  });

  test("25,000 rows of 10 columns take at most 15 round trips", async () => {
    const db = await database.connect();
    const columns = Array.from(
      { length: 5 },
      (_, n) => `level * ${n + 1} as n${n}, 'text ' || level as t${n}`,
    );
    const text = `select ${columns} from dual connect by level <= 25000`;
    expect(
      await tripsOf(db, async () => expect(await db.query(text)).toHaveLength(25_000)),
    ).toBeLessThanOrEqual(15);
  });

  test("a cursor reads by row, by batch and by count", async () => {
    const db = await database.connect({ rowMode: "array" });
    const seen = [];
    for await (const [n] of db.cursor(numbers(350))) seen.push(n);
    const batches = [];
    for await (const batch of db.cursor(numbers(350)).batches()) batches.push(batch);
    expect(seen).toHaveLength(350);
    expect(batches.flat(2)).toEqual(seen);

    const cursor = db.cursor(numbers(350));
    expect((await cursor.columns())[0].name).toBe("N");
    const parts = await Promise.all([
      cursor.read(2),
      cursor.read(200),
      cursor.read(),
      cursor.read(1),
    ]);
    expect(parts.map((part) => part.length)).toEqual([2, 200, 148, 0]);
    expect(parts.flat(2)).toEqual(seen);
  });

  test("leaving a loop drops the rest, and other calls can run inside one", async () => {
    const db = await database.connect({ prefetchRows: 2, fetchSize: 2 });
    const seen = [];
    for await (const { N } of db.cursor(numbers(1000))) {
      seen.push((await db.query(numbers(1000), [], { fetchSize: 1000 })).length + N);
      if (N === 5) break;
    }
    expect(seen).toEqual([1001, 1002, 1003, 1004, 1005]);
  });

  test("describe gives the columns and runs nothing", async () => {
    const db = await database.connect();
    const table = await database.table(
      "a number, b number(7,2) not null, c varchar2(30), d char(4), e date, f timestamp(4)",
    );
    expect(await db.prepare(`select * from ${table} where a = :a`).describe()).toMatchObject([
      {
        name: "A",
        type: "NUMBER",
        typeCode: 2,
        size: 22,
        precision: 0,
        scale: -127,
        nullable: true,
      },
      { name: "B", precision: 7, scale: 2, nullable: false },
      { name: "C", type: "VARCHAR2", typeCode: 1, size: 30 },
      { name: "D", type: "CHAR", typeCode: 96, size: 4 },
      { name: "E", type: "DATE", typeCode: 12, size: 7 },
      { name: "F", type: "TIMESTAMP", scale: 4 },
    ]);
    expect(await db.prepare(`insert into ${table} (b) values (1)`).describe()).toEqual([]);
    expect(await db.prepare(`drop table ${table}`).describe()).toEqual([]);
    expect(await db.query(`select * from ${table}`)).toEqual([]);
  });

  test("a prepared statement is local until used, and runs again with new values", async () => {
    const db = await database.connect();
    const missing = db.prepare("select :b, :a, :b from no_such_table");
    expect([missing.kind, missing.bindNames, db.stats.roundTrips]).toEqual([
      "query",
      ["B", "A"],
      0,
    ]);
    await expect(missing.query({ a: 1, b: 2 })).rejects.toMatchObject({ code: "ORA-00942" });

    const echo = db.prepare("select :x as x from dual");
    const date = new Date("2024-02-29T01:02:03.456Z");
    for (const x of [1, "text", "longer text", date, null, 2]) {
      const [{ X }] = await echo.query({ x });
      expect(X instanceof Date ? new Date(X) : X).toEqual(x);
    }
    await echo.close();
    await expect(echo.query({ x: 1 })).rejects.toMatchObject({ code: "CLOSED" });
  });

  test("execute counts rows and gives the last ROWID", async () => {
    const db = await database.connect();
    const table = await database.table("id number");
    const { lastRowid } = await db.execute(`insert into ${table} values (7)`);
    expect(await db.query(`select id from ${table} where rowid = :r`, [lastRowid])).toEqual([
      { ID: 7 },
    ]);
    await db.execute(`insert into ${table} values (8)`);
    expect(await db.execute(`update ${table} set id = id + 1`)).toMatchObject({ rowsAffected: 2 });
    expect(await db.execute(`delete from ${table} where id = 0`)).toMatchObject({
      rowsAffected: 0,
      lastRowid: undefined,
    });
    const copy = database.name((name) => `drop table ${name} purge`);
    expect(await db.execute(`create table ${copy} as select * from ${table}`)).toMatchObject({
      rowsAffected: 2,
    });
  });

  test("a cached query follows DDL on its table", async () => {
    const db = await database.connect();
    const table = await database.table("a number");
    const read = () => db.query(`select * from ${table}`);
    await db.execute(`insert into ${table} values (1)`);
    expect(await read()).toEqual([{ A: 1 }]);
    await db.execute(`alter table ${table} add (b varchar2(5))`);
    expect(await read()).toEqual([{ A: 1, B: null }]);
    await db.execute(`drop table ${table} purge`);
    await db.execute(`create table ${table} (c date)`);
    await db.execute(`insert into ${table} values (date '2020-01-02')`);
    expect(await read()).toEqual([{ C: new Date("2020-01-02") }]);
  });

  test("calls made at once each get their own result", async () => {
    const db = await database.connect();
    const calls = Array.from({ length: 40 }, (_, n) =>
      n % 7 === 3
        ? db.query("select * from no_such_table").catch((error) => error.errorNum)
        : db.query(numbers(n * 9 + 1)).then((rows) => rows.length),
    );
    expect(await Promise.all(calls)).toEqual(calls.map((_, n) => (n % 7 === 3 ? 942 : n * 9 + 1)));
  });

  test("a server error has its fields and the caller's stack, and the next call works", async () => {
    const db = await database.connect();
    const text = "select city from no_such_table";
    async function theCaller() {
      await db.query(text);
    }
    const error = await theCaller().catch((caught) => caught);
    expect(error).toBeInstanceOf(OracleError);
    expect(error).toMatchObject({ code: "ORA-00942", errorNum: 942, offset: 17, sql: text });
    expect(error.stack).toContain("theCaller");
    await db.ping();
  });

  test("a fetch can fail after good rows", async () => {
    const db = await database.connect();
    const text = "select 1 / (150 - level) as n from dual connect by level <= 200";
    const seen = [];
    const read = async () => {
      for await (const row of db.cursor(text, [], { fetchSize: 10 })) seen.push(row);
    };
    await expect(read()).rejects.toMatchObject({ code: "ORA-01476" });
    expect(seen.length).toBeGreaterThanOrEqual(140);
    await expect(db.query(text)).rejects.toMatchObject({ code: "ORA-01476" });
    expect(await db.query(numbers(1))).toEqual([{ N: 1 }]);
  });

  test("a bad bind is refused by name before anything is sent", async () => {
    const db = await database.connect();
    const text = "select :good, :bad from dual";
    const values = [
      undefined,
      NaN,
      1e126,
      -1e126,
      new Date(NaN),
      {},
      [],
      () => 1,
      Symbol(),
      "\ud800",
    ];
    const faulty = [
      ...values.map((bad) => ({ good: "secret", bad })),
      { good: "secret" },
      ["secret"],
      { good: "secret", bad: bind.out("NUMBER") },
    ];
    for (const binds of faulty) {
      const error = await db.query(text, binds).catch((caught) => caught);
      expect(error).toBeInstanceOf(DriverError);
      expect(error).toMatchObject({ code: "BIND", message: expect.stringContaining(":BAD") });
      expect(error.message).not.toContain("secret");
    }
    await expect(db.query(text, { good: 1, bad: 2, more: 3 })).rejects.toThrow(":more");
    await expect(db.query(text, [1, 2, 3])).rejects.toThrow("Value 3");
    await expect(db.query("select :2, :1 from dual", [1, 2])).rejects.toThrow("out of order");
    await expect(db.query("select :1, :1 from dual", [1, 1])).rejects.toThrow("repeats");
    expect(db.stats.roundTrips).toBe(0);
  });

  test("tracing attributes ride on the next call, the last wins, and empty clears", async () => {
    const db = await database.connect({ rowMode: "array" });
    const names = ["MODULE", "ACTION", "CLIENT_INFO", "CLIENT_IDENTIFIER"];
    const read = () =>
      db.query(`select ${names.map((name) => `sys_context('USERENV', '${name}')`)} from dual`);
    db.setTracing({ module: "old", clientInfo: "info" });
    db.setTracing({ module: "billing", action: "close", clientId: "ann" });
    expect(await read()).toEqual([["billing", "close", "info", "ann"]]);
    db.setTracing({ module: "audit", clientInfo: "" });
    expect(await read()).toEqual([["audit", "close", null, "ann"]]);
    expect(db.stats.roundTrips).toBe(2);
  });
});
