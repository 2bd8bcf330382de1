import { expect, test } from "vitest";
import { bind } from "../../src/index.js";
import { eachDatabase } from "./database.js";

eachDatabase("RETURNING", (database) => {
  async function withRows() {
    const db = await database.connect();
    const table = await database.table("id number primary key, name varchar2(20), body clob");
    const rows = [
      [1, "one", "é1"],
      [2, null, null],
      [3, "three", "é3"],
    ];
    await db.executeMany(`insert into ${table} values (:1, :2, :3)`, rows);
    return { db, table };
  }

  test("it gives an array, for one row, many or none", async () => {
    const { db, table } = await withRows();
    const text = `update ${table} set id = id where id <= :n returning name, body into :name, :body`;
    const run = async (n) =>
      (await db.execute(text, { n, name: bind.out("VARCHAR2"), body: bind.out("CLOB") })).out;
    expect(await run(1)).toEqual({ name: ["one"], body: ["é1"] });
    expect(await run(3)).toEqual({ name: ["one", null, "three"], body: ["é1", null, "é3"] });
    expect(await run(0)).toEqual({ name: [], body: [] });
  });

  test("a returned ROWID finds its row", async () => {
    const { db, table } = await withRows();
    const insert = `insert into ${table} (id) values (9) returning rowid into :r`;
    const { out, lastRowid } = await db.execute(insert, { r: bind.out("ROWID") });
    const find = `select id from ${table} where rowid = :r and rowid = :last`;
    expect(await db.query(find, [out.r[0], lastRowid])).toEqual([{ ID: 9 }]);
  });

  test("executeMany gives the arrays of each set of values, across batches", async () => {
    const { db, table } = await withRows();
    const { out } = await db.executeMany(
      `update ${table} set id = -id where id between 1 and :1 returning -id, body into :2, :3`,
      [1, 0, 3].map((id) => [id, bind.out("NUMBER"), bind.out("CLOB")]),
      { batchSize: 2 },
    );
    expect(out).toEqual([
      [[1], ["é1"]],
      [[], []],
      [
        [2, 3],
        [null, "é3"],
      ],
    ]);
  });

  test("a value that does not fit is TRUNCATED, and the next call works", async () => {
    const { db, table } = await withRows();
    const text = `update ${table} set id = id where id = 3 returning name into :name`;
    const error = await db.execute(text, [bind.out("VARCHAR2", { size: 4 })]).catch((e) => e);
    expect(error).toMatchObject({ code: "TRUNCATED", safeToRetry: false });
    expect(error.message).toMatch(/The statement ran, but :NAME .* 5 bytes/);
    expect((await db.execute(text, [bind.out("VARCHAR2", { size: 5 })])).out).toEqual([["three"]]);
  });

  test("a statement that fails gives its error, and the next call works", async () => {
    const { db, table } = await withRows();
    const insert = (id) =>
      db.execute(`insert into ${table} (id) values (:1) returning id into :2`, [
        id,
        bind.out("NUMBER"),
      ]);
    await expect(insert(1)).rejects.toMatchObject({ code: "ORA-00001" });
    expect((await insert(4)).out).toEqual([[4]]);
    await expect(insert(4)).rejects.toMatchObject({ code: "ORA-00001" });
  });
});
