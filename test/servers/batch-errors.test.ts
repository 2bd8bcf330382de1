import { expect, test } from "vitest";
import { Writer } from "../../src/bytes/writer.js";
import { OracleError } from "../../src/index.js";
import { writeEndOfCall } from "../../src/testing/wire/end-of-call.js";
import { hex } from "../support/bytes.js";
import { failureOf, simulated } from "../support/simulated.js";

const INSERT = "insert into t values (:1)";

async function on11g() {
  const world = await simulated({ version: "11g" });
  await world.sim.execute("create table t (id number primary key)");
  const committed = async () =>
    (await world.sim.execute("select id from t order by id")).rows.map(({ ID }) => ID);
  return { ...world, committed };
}

test.each([
  [
    [1, 2, 1, 3, 2],
    [2, 4],
    ["execute", "execute", "commit"],
  ],
  [[1, 1, 2, 3], [1], ["execute", "execute"]],
])("11.2 commits the good rows of %j once", async (ids, failed, sent) => {
  const { db, calls, committed } = await on11g();
  const rows = ids.map((id) => [id]);
  const result = await db.executeMany(INSERT, rows, { batchErrors: true, batchSize: 3 });
  expect([result.errors.map(({ row }) => row), result.rowsAffected]).toEqual([failed, 3]);
  expect([calls(), await committed(), db.inTransaction]).toEqual([sent, [1, 2, 3], false]);
});

test("on 11.2 batch errors commit nothing inside a transaction", async () => {
  const { db, committed } = await on11g();
  await db.begin();
  const { errors } = await db.executeMany(INSERT, [[1], [1]], { batchErrors: true });
  expect([errors.length, await committed()]).toEqual([1, []]);
  await db.rollback();
  expect(await db.query("select id from t")).toEqual([]);
});

test("a commit follows batch errors even if the reply reports no open work", async () => {
  const { sim, db, calls } = await on11g();
  sim.script(INSERT, ({ values }) => {
    if (values[0] === 2) throw new OracleError(1, "unique constraint violated");
    return { rowsAffected: 1 };
  });
  await db.executeMany(INSERT, [[1], [2]], { batchErrors: true });
  expect(calls()).toEqual(["execute", "commit"]);
});

test("row counts are refused on 11.2 without a call", async () => {
  const { db, calls } = await on11g();
  const error = await failureOf(db.executeMany(INSERT, [[1]], { rowCounts: true }));
  expect([error.code, calls()]).toEqual(["UNSUPPORTED", []]);
});

test.each([
  [6, [0, 1], "0102 fe 03 02059e 03 02059e 00 0102 fe 01 00 02 0101 00 0102 16"],
  [24, [0, 1], "0102 fe 0103 02059e 0103 02059e 00 0102 fe 0101 00 0102 0101 00 0102 16"],
  [24, [0], "0101 03 02059e 0101 01 00 0101 16"],
])(
  "at field version %i the simulator frames errors in the rows %j",
  (fieldVersion, rows, bytes) => {
    const out = new Writer();
    const rowErrors = rows.map((row) => ({ row, errorNum: 1438, message: "ORA-01438" }));
    writeEndOfCall(out, { fieldVersion, wideChunks: fieldVersion > 6 }, { rowErrors });
    expect(hex(out.view())).toContain(bytes.replaceAll(" ", ""));
  },
);
