import oracledb from "oracledb";
import { describe, expect, test } from "vitest";
import { directLoad, IntervalDS, IntervalYM } from "../../../src/index.js";
import { readStream } from "../../../src/testing/direct-path/stream.js";
import { simulated } from "../../support/simulated.js";
import { connectTo } from "../../testing/support.js";

const WHEN = new Date("2024-02-29T01:02:03Z");
/** oracledb stores a date's local fields, and orawire its UTC ones. */
const WHEN_LOCAL = new Date(2024, 1, 29, 1, 2, 3);
const hex = (bytes) => Buffer.from(bytes).toString("hex");

/** Loads a row with each client. A cell is its type, our value, and theirs if that differs. */
async function loadBoth(version, cells) {
  const { sim, db } = await simulated({ version });
  const columns = cells.map((_, at) => `C${at}`);
  await sim.execute(`create table t (${cells.map(([type], at) => `C${at} ${type}`)})`);
  await directLoad(db, { schema: "SCOTT", table: "T", columns }, [cells.map(([, ours]) => ours)]);
  const ours = sim.requests.splice(0).map(({ fields }) => fields);
  const other = await connectTo(sim);
  await other.directPathLoad("SCOTT", "T", columns, [cells.map((cell) => cell.at(-1))]);
  const theirs = sim.requests.splice(0).map(({ fields }) => fields);
  const [first, second] = await db.query("select * from t");
  expect(second).toEqual(first);
  // oracledb adds three settings that python-oracledb leaves out.
  expect(theirs[0].settings.splice(15)).toEqual([0, 0xffff, 0xffff]);
  expect([ours[0], ours[2]]).toEqual([theirs[0], theirs[2]]);
  return [ours[1], theirs[1]].map((load) => ({ ...load, stream: hex(load.stream) }));
}

describe.each(["19c", "23ai"])("on %s, oracledb sends the same", (version) => {
  test("cells, though never in the fast form that python-oracledb uses", async () => {
    const [ours, theirs] = await loadBoth(version, [
      ["number(9,2)", -12.5],
      ["varchar2(400)", "å".repeat(200)],
      ["nvarchar2(9)", "語"],
      ["char(2)", "ab"],
      ["raw(2)", Buffer.of(1, 2)],
      ["binary_float", 1.5],
      ["binary_double", -0.1],
      ["date", WHEN, WHEN_LOCAL],
      ["timestamp", new Date(+WHEN + 456), new Date(+WHEN_LOCAL + 456)],
      ["timestamp with time zone", WHEN],
      ["timestamp with local time zone", WHEN],
      ["interval year to month", new IntervalYM("P1Y"), new oracledb.IntervalYM({ years: 1 })],
      ["interval day to second", new IntervalDS("P2D"), new oracledb.IntervalDS({ days: 2 })],
      ["number", null],
    ]);
    const stream = "0c" + ours.stream.slice(6);
    expect(readStream(Buffer.from(ours.stream, "hex"))[0].fast).toBe(true);
    expect({ ...ours, stream, size: ours.size - 2 }).toEqual(theirs);
  });

  test.each([
    [
      "LOBs across pieces",
      [
        ["clob", "å😀".repeat(30_000)],
        ["blob", Buffer.alloc(70_000, "ab")],
      ],
    ],
    [
      "a LONG, then a cell that starts a piece",
      [
        ["long", "x".repeat(65_515)],
        ["raw(9)", Buffer.alloc(9)],
      ],
    ],
    ["300 columns", Array.from({ length: 300 }, (_, at) => ["number", at])],
    [
      "a plain row past one piece",
      Array.from({ length: 20 }, () => ["varchar2(4000)", "y".repeat(4000)]),
    ],
  ])("bytes for %s", async (_, cells) => {
    const [ours, theirs] = await loadBoth(version, cells);
    expect(ours).toEqual(theirs);
  });
});

test("oracledb sends the same bytes for BOOLEAN, JSON and VECTOR", async () => {
  const [ours, theirs] = await loadBoth("23ai", [
    ["boolean", true],
    ["boolean", false],
    ["json", { a: "b" }],
    ["vector(2, float32)", Float32Array.of(1, 2)],
  ]);
  expect(ours).toEqual(theirs);
});

test("oracledb's load aborts, and names a missing table as its own tests expect", async () => {
  const { sim } = await simulated();
  await sim.execute("create table t (id number not null)");
  const db = await connectTo(sim);
  await expect(db.directPathLoad("scott", "t", ["id"], [[1], [null]])).rejects.toThrow(/^NJS-/);
  await expect(db.directPathLoad("scott", "u", ["id"], [[1]])).rejects.toThrow(/^ORA-39826:/);
  expect([db.transactionInProgress, (await db.execute("select * from t")).rows]).toEqual([
    false,
    [],
  ]);
});

test("the server pads no CHAR value, so only orawire's load stores what an insert does", async () => {
  const { sim, db } = await simulated();
  await sim.execute("create table t (id number, code char(5))");
  await (await connectTo(sim)).directPathLoad("scott", "t", ["id", "code"], [[1, "ab"]]);
  await directLoad(db, { table: "t", columns: ["id", "code"] }, [[2, "ab"]]);
  await db.execute("insert into t values (3, :1)", ["ab"]);
  const rows = await db.query("select code from t order by id");
  expect(rows.map(({ CODE }) => CODE)).toEqual(["ab", "ab   ", "ab   "]);
});

test("a load fires no trigger, and a later insert does", async () => {
  const { db } = await simulated();
  await db.execute("create table t (n number)");
  await db.execute(
    "create trigger doubles before insert on t for each row begin :new.n := :new.n * 2; end;",
  );
  await directLoad(db, { table: "t", columns: ["n"] }, [[1]]);
  await db.execute("insert into t values (5)");
  expect(await db.query("select n from t order by n")).toEqual([{ N: 1 }, { N: 10 }]);
});
