import { describe, expect, onTestFinished, test } from "vitest";
import { Writer } from "../../src/bytes/writer.js";
import { bind } from "../../src/index.js";
import { openLink } from "../../src/net/open.js";
import { MessageType } from "../../src/protocol/codes.js";
import { encodeExecute, encodeFetch, encodeReexecute, Step } from "../../src/protocol/execute.js";
import { MAX_LONG_SIZE } from "../../src/protocol/slot.js";
import { CharsetForm, OracleType } from "../../src/types/oracle-type.js";
import { parseRowid } from "../../src/types/rowid.js";
import { hex } from "../support/bytes.js";
import { failureOf, simulated } from "../support/simulated.js";

const slot = (type, size, charsetForm = CharsetForm.None) => ({
  type,
  size,
  charsetForm,
  maxItems: 0,
});
const text = (size) => slot(OracleType.Varchar, size, CharsetForm.Database);
const CURSOR = slot(OracleType.Cursor, 4);
const NUMBER = slot(OracleType.Number, 22);
const bytesOf = (spaced) => Buffer.from(spaced.replaceAll(" ", ""), "hex");
const errorIn = (reply) => Number(/ORA-(\d{5})/.exec(bytesOf(reply).toString("latin1"))?.[1] ?? 0);

/** A session for calls that orawire never makes. Each reply fits a packet, and is returned in hex. */
async function rawSession(version) {
  const world = await simulated({ version });
  const { channel, call } = await openLink({ connectString: world.sim.url });
  onTestFinished(() => channel.close(new Error("done")));
  async function send(encode, row, edit = (request) => request) {
    const out = new Writer();
    encode(out);
    if (row !== undefined) out.raw(Uint8Array.of(MessageType.RowData, ...bytesOf(row)));
    channel.send(bytesOf(edit(hex(out.view()))));
    const rest = (from) => [from.uint8(), ...from.copy(from.remaining)];
    return hex(Uint8Array.from(await channel.receive((input) => input.whole(rest))));
  }
  function execute({ sql, row, edit, ...fields }) {
    const defaults = { steps: Step.Execute, cursorId: 0, kind: "other", count: 1 };
    const request = { ...defaults, sql: sql && Buffer.from(sql), ...fields };
    return send((out) => encodeExecute(out, call, request), row, edit);
  }
  const again = { count: 1, fetch: false, commit: true };
  return {
    ...world,
    execute,
    query: (sql) => execute({ sql, steps: Step.Execute | Step.Fetch, kind: "query", count: 5 }),
    fetch: (cursorId) => send((out) => encodeFetch(out, call, cursorId, 5)),
    reexecute: (cursorId, row) =>
      send((out) => encodeReexecute(out, call, { ...again, cursorId }), row),
  };
}

describe("nested cursors", () => {
  const NESTED = "select cursor(select 7 n from dual) c from dual";
  const OPEN = {
    sql: `begin open :rc for ${NESTED}; end;`,
    kind: "plsql",
    binds: [CURSOR],
    row: "00",
  };
  const [SHORT, WHOLE] = [/^06.{18}0702010304/, /^06.{18}074c/];

  test.each([
    ["11g", SHORT],
    ["19c", SHORT],
    ["23ai", WHOLE],
  ])("a plain fetch of a REF CURSOR on %s brings %s", async (version, cell) => {
    const { execute, fetch } = await rawSession(version);
    await execute(OPEN);
    expect(await fetch(2)).toMatch(cell);
  });

  test("an execute call brings them whole", async () => {
    const { execute } = await rawSession("19c");
    await execute(OPEN);
    expect(await execute({ steps: Step.Fetch, cursorId: 2, kind: "query" })).toMatch(WHOLE);
  });

  test("a query's first ones come with its description", async () => {
    const { query } = await rawSession("19c");
    expect(await query(NESTED)).toMatch(/^10.*0622.{16}074c/);
  });
});

describe("descriptions", () => {
  test.each([
    ["timestamp with time zone", "b5 00 00 06 0101"],
    ["interval year to month", "b6 00 02 00 0101"],
    ["interval day to second", "b7 00 02 06 0101"],
    ["json", "77 00 00 00 022008"],
    ["vector", "7f 00 00 00 022008"],
  ])("%s has the size that real servers state", async (type, column) => {
    const { sim, query } = await rawSession("23ai");
    await sim.execute(`create table t (c ${type})`);
    expect(await query("select c from t")).toContain(hex(bytesOf(`0101 82 ${column}`)));
  });

  test("one that is alone may not ask for rows, and none can be fetched after it", async () => {
    const { execute, fetch } = await rawSession("23ai");
    const only = { sql: "select 1 from dual", steps: Step.Describe, kind: "query" };
    const withFlag = (request) => request.replace(/00000000$/, "028000000000");
    expect(errorIn(await execute(only))).toBe(0);
    expect(errorIn(await fetch(1))).toBe(1002);
    expect(errorIn(await execute({ ...only, count: 100 }))).toBe(1002);
    expect(errorIn(await execute({ ...only, edit: withFlag }))).toBe(1002);
  });
});

test.each([
  ["19c", 0],
  ["23ai", 3120],
])("%s answers the largest prefetch size with error %i", async (version, errorNum) => {
  const { execute } = await rawSession(version);
  const edit = (request) => request.replace("01010d000000", "01010d000004ffffffff");
  const reply = await execute({ sql: "select 1 from dual", kind: "query", edit });
  expect(errorIn(reply)).toBe(errorNum);
});

describe("values", () => {
  test("a VECTOR that is defined as text has the server's own form", async () => {
    const { sim, query, execute } = await rawSession("23ai");
    await sim.execute("create table t (v vector(3, float64))");
    await sim.execute("insert into t values ('[1.5, 0, -2]')");
    await query("select v from t");
    const defines = [slot(OracleType.Long, MAX_LONG_SIZE, CharsetForm.Database)];
    const reply = await execute({ steps: 0, cursorId: 1, kind: "query", defines });
    expect(bytesOf(reply).toString()).toContain("[1.5E+000,0,-2.0E+000]");
  });

  test("JSON states one chunk size in a column and another after RETURNING", async () => {
    const { sim, query, execute } = await rawSession("23ai");
    await sim.execute("create table t (j json)");
    const binds = [slot(OracleType.Json, 1000)];
    const sql = `insert into t values ('{"a":1}') returning j into :j`;
    expect(await execute({ sql, binds })).toMatch(/^070101012801..021f7c/);
    await query("select j from t");
    const rows = await execute({ steps: 0, cursorId: 2, kind: "query", defines: binds });
    expect(rows).toMatch(/07012801..027f58/);
  });

  test("11.2 sends a LONG in chunks of 64 bytes", async () => {
    const { sim, db, query, fetch } = await rawSession("11g");
    await sim.execute("create table t (l long)");
    await sim.execute("insert into t values (:1)", ["x".repeat(700)]);
    await query("select l from t");
    expect(await fetch(1)).toMatch(/07fe(40(78){64}){10}3c(78){60}000000/);
    expect(await db.query("select l from t")).toEqual([{ L: "x".repeat(700) }]);
  });

  test("implicit results follow the OUT values", async () => {
    const { execute } = await rawSession("19c");
    const sql = `declare c sys_refcursor; begin
      open c for select 1 from dual; dbms_sql.return_result(c); :n := 7; end;`;
    const reply = await execute({ sql, kind: "plsql", binds: [NUMBER], row: "00" });
    expect(reply).toMatch(/^0b.*0702c108001b0101/);
  });

  test("a failed compilation sets two warning bits", async () => {
    const { sim, execute } = await rawSession("19c");
    sim.script("create procedure p", { compileWarning: true });
    expect(await execute({ sql: "create procedure p" })).toMatch(/0000002100000000000000/);
  });
});

describe("binds", () => {
  test.each([
    [text(2), "03 616263", 1461],
    [slot(OracleType.Date, 7), "0b 787801010101011dcd6500", 1483],
  ])("a value that is longer than %j fails", async (declared, row, errorNum) => {
    const { execute } = await rawSession("19c");
    const reply = await execute({
      sql: "select :1 from dual",
      kind: "query",
      binds: [declared],
      row,
    });
    expect(errorIn(reply)).toBe(errorNum);
  });

  test("a cursor's bind of one byte serves only for OUT", async () => {
    const { execute } = await rawSession("19c");
    const sql = "begin open :rc for select 1 from dual; end;";
    const open = { sql, kind: "plsql", binds: [slot(OracleType.Cursor, 1)] };
    expect(errorIn(await execute({ ...open, row: "00" }))).toBe(0);
    expect(errorIn(await execute({ ...open, row: "0101 0102" }))).toBe(3146);
  });

  test("room for row counts needs their flag", async () => {
    const { sim, execute } = await rawSession("19c");
    await sim.execute("create table t (id number)");
    const edit = (request) => request.replace("02c000", "028000");
    expect(errorIn(await execute({ sql: "delete from t", rowCounts: true, edit }))).toBe(3137);
  });

  test("the row counts of a batch that stops come with its error", async () => {
    const { sim, db, execute } = await rawSession("19c");
    await sim.execute("create table t (id number(1))");
    const sql = "insert into t values (:1)";
    const batch = { sql, binds: [NUMBER], count: 2, rowCounts: true, row: "02c102 07 02c10b" };
    expect(await execute(batch)).toMatch(/^08.*0101010104/);
    const error = await failureOf(db.executeMany(sql, [[1], [10]], { rowCounts: true }));
    expect([error.errorNum, await db.query("select id from t")]).toEqual([1438, []]);
  });

  test("a locator that is declared with no size is NULL", async () => {
    const { sim, db, execute } = await rawSession("19c");
    await sim.execute("create table t as select 1 id, to_blob(hextoraw('ff')) b from dual");
    const [{ B }] = await db.query("select b from t", [], { lobs: "locator" });
    await db.query("select length(:1) from dual", [B]);
    const locator = new Writer();
    locator.announcedValue(sim.requests.at(-1).fields.rows[0][0]);
    for (const size of [112, 0]) {
      const binds = [slot(OracleType.Blob, size)];
      const insert = { sql: `insert into t values (${size}, :1)`, binds, row: hex(locator.view()) };
      expect(errorIn(await execute({ ...insert, steps: Step.Execute | Step.Commit }))).toBe(0);
    }
    expect(await db.query("select id from t where b is null")).toEqual([{ ID: 0 }]);
  });

  test("a NULL without a type is text in a CASE", async () => {
    const { db } = await simulated();
    const sql =
      "select 1 n from dual where case when :d is null then sysdate else :d end = sysdate";
    expect(await failureOf(db.query(sql, { d: null }))).toMatchObject({ errorNum: 932 });
    expect(await db.query(sql, { d: bind.as(null, "DATE") })).toEqual([{ N: 1 }]);
  });

  test("long text reaches an XMLType only as XML or a CLOB", async () => {
    const { sim, db } = await simulated();
    await sim.execute("create table t (x xmltype)");
    const xml = `<a>${"x".repeat(40_000)}</a>`;
    const insert = "insert into t values (xmltype(:1))";
    expect(await failureOf(db.execute(insert, [xml]))).toMatchObject({ errorNum: 1461 });
    await db.execute(insert, [bind.as(xml, "CLOB")]);
    await db.execute("insert into t values (:1)", [bind.xml(xml)]);
    await sim.execute(insert, [xml]);
    expect(await db.query("select x from t")).toEqual(Array(3).fill({ X: xml }));
  });
});

describe("the faults of 11.2", () => {
  test.each([
    ["11g", 0],
    ["12c", 955],
  ])("DDL that %s runs again without its text ends with error %i", async (version, errorNum) => {
    const { execute } = await rawSession(version);
    await execute({ sql: "create table t (id number)" });
    expect(errorIn(await execute({ cursorId: 1 }))).toBe(errorNum);
  });

  test.each([
    ["11g", "t", "old"],
    ["11g", "other", null],
    ["12c", "t", null],
  ])(
    "after %s makes the table %s anew, a long NULL is stored as %s",
    async (version, table, stored) => {
      const { sim, execute, reexecute } = await rawSession(version);
      for (const name of ["t", "other"])
        await sim.execute(`create table ${name} (id number, c clob)`);
      const [sql, binds] = ["insert into t values (:1, :2)", [NUMBER, text(40_000)]];
      await execute({ sql, binds, steps: Step.Execute | Step.Commit, row: "02c102 036f6c64" });
      await sim.execute(`drop table ${table}`);
      await sim.execute(`create table ${table} (id number, c clob)`);
      await reexecute(1, "02c103 00");
      expect((await sim.execute("select c from t where id = 2")).rows).toEqual([{ C: stored }]);
    },
  );

  test("it breaks a character of long text with surrogate pairs, which orawire avoids", async () => {
    const { sim, db } = await simulated({ version: "11g" });
    await sim.execute("create table t (c clob)");
    async function stored(value) {
      await db.execute("delete from t");
      await db.execute("insert into t values (:1)", [value]);
      return (await db.query("select c from t"))[0].C;
    }
    const mixed = "中😀x".repeat(40_000);
    const broken = await stored(bind.as(mixed, "LONG"));
    expect([broken.length, broken.slice(8131, 8136)]).toEqual([160_001, "x\ufffd\ufffd😀"]);
    for (const whole of ["中".repeat(40_000), "😀".repeat(40_000)]) {
      expect(await stored(bind.as(whole, "LONG"))).toBe(whole);
    }
    expect(await stored(mixed)).toBe(mixed);
  });
});

test.each([
  [{}, [12, 12, 12]],
  [{ bigfile: true }, [1024, 0, 0]],
])(
  "with %j an insert, a query and a delete name the files %j for one row",
  async (options, files) => {
    const { db } = await simulated(options);
    await db.execute("create table t (id number)");
    const inserted = (await db.execute("insert into t values (1)")).lastRowid;
    const [{ R }] = await db.query("select rowid r from t where rowid = :1", [inserted]);
    const deleted = (await db.execute("delete from t where rowid = :1", [R])).lastRowid;
    expect([inserted, R, deleted].map((rowid) => parseRowid(rowid).file)).toEqual(files);
  },
);
