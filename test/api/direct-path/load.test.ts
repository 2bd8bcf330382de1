import { expect, test } from "vitest";
import { createPool, directLoad } from "../../../src/index.js";
import { failureOf, simulated } from "../../support/simulated.js";

const TARGET = { table: "t", columns: ["id", "name"] };
/** 263 of these fill a round trip. */
const NAME = "x".repeat(3990);

async function start(options, connectOptions) {
  const world = await simulated(options, connectOptions);
  await world.sim.execute("create table t (id number(9) primary key, name varchar2(4000))");
  const count = async () => (await world.sim.execute("select count(*) n from t")).rows[0].N;
  return { ...world, count };
}

function* rows(count, each = (_id) => {}) {
  for (let id = 0; id < count; id++) {
    each(id);
    yield [id, NAME];
  }
}

async function* slowly(source) {
  yield* source;
}

test.each([
  ["an iterable", (source) => source],
  ["an async iterable", slowly],
])("%s is read no further than one round trip ahead, with progress", async (_, wrap) => {
  const { db, calls, count } = await start();
  let pulled = 0;
  const seen = [];
  const onProgress = (progress) => seen.push([progress.rows, pulled]);
  const result = await directLoad(db, TARGET, wrap(rows(600, () => pulled++)), { onProgress });
  expect(seen.map(([loaded]) => loaded)).toEqual(seen.map(([, read]) => read));
  expect(result.rows).toBe(600);
  expect(result.bytes).toBeGreaterThan(600 * NAME.length);
  expect(calls()).toEqual(["prepareLoad", "load", "load", "load", "endLoad"]);
  expect(await count()).toBe(600);
});

test("a source may give the same object each time", async () => {
  const { db } = await start();
  function* reused() {
    const row = { id: 0, name: "a" };
    for (; row.id < 3; row.id++) yield row;
  }
  await directLoad(db, TARGET, reused());
  expect(await db.query("select sum(id) s from t")).toEqual([{ S: 3 }]);
});

test("no rows is a load of nothing", async () => {
  const { db, calls } = await start();
  expect(await directLoad(db, TARGET, [])).toEqual({ rows: 0, bytes: 0 });
  expect(calls()).toEqual(["prepareLoad", "endLoad"]);
});

test("a late bad value undoes the earlier round trips, and closes the source", async () => {
  const { db, sim, count } = await start();
  let closed = false;
  function* source() {
    try {
      yield* rows(300);
      yield ["secret", "a"];
    } finally {
      closed = true;
    }
  }
  const error = await failureOf(directLoad(db, TARGET, source()));
  expect(error).toMatchObject({ row: 300, column: "ID", outcomeUnknown: false });
  expect(error.message).not.toContain("secret");
  expect([closed, await count(), db.inTransaction]).toEqual([true, 0, false]);
  expect(sim.sessions[0].openCursors).toBe(0);
});

test.each([
  ["an iterable", (source) => source],
  ["an async iterable", slowly],
])("the failure of %s aborts the load, and names the row", async (_, wrap) => {
  const { db, count } = await start();
  const cause = new Error("disk failed");
  const source = rows(400, (id) => {
    if (id === 300) throw cause;
  });
  const error = await failureOf(directLoad(db, TARGET, wrap(source)));
  expect(error).toMatchObject({ reason: "source-failed", row: 300, cause });
  expect(error.message).toBe("Cannot load row 300: its source failed: disk failed");
  expect([await count(), db.inTransaction]).toEqual([0, false]);
});

test("the server's refusal names the rows of its round trip", async () => {
  const { db, count } = await start();
  const error = await failureOf(directLoad(db, TARGET, [...rows(300), [0, "again"]]));
  expect(error.code).toBe("ORA-00001");
  expect(error.rowRange).toEqual([expect.toSatisfy((first) => first > 0 && first < 300), 300]);
  expect([await count(), db.inTransaction]).toEqual([0, false]);
});

test("an onProgress that throws aborts the load", async () => {
  const { db, count } = await start();
  const onProgress = () => JSON.parse("stop");
  await expect(directLoad(db, TARGET, rows(1), { onProgress })).rejects.toThrow(SyntaxError);
  expect(await count()).toBe(0);
});

test.each([[[1]], [[1, "a", 2]], ["ab"], [null]])("the row %j has the wrong shape", async (row) => {
  const { db } = await start();
  const error = await failureOf(directLoad(db, TARGET, [[0, "a"], row]));
  expect(error).toMatchObject({ reason: "row-shape", row: 1 });
});

test("a signal ends a load whose source has stalled, and the connection goes on", async () => {
  const { db, count } = await start();
  const control = new AbortController();
  async function* stalling() {
    yield* rows(300);
    control.abort();
    await new Promise(() => {});
  }
  const error = await failureOf(directLoad(db, TARGET, stalling(), { signal: control.signal }));
  expect(error).toMatchObject({ code: "ABORTED", outcomeUnknown: false });
  expect([await count(), db.inTransaction, db.isHealthy]).toEqual([0, false, true]);
});

test("a timeout interrupts the server and aborts", async () => {
  const { db, sim, calls } = await start();
  sim.inject({ call: "load", delay: Infinity });
  const error = await failureOf(directLoad(db, TARGET, rows(1), { timeout: 400 }));
  expect(error).toMatchObject({ code: "TIMEOUT", outcomeUnknown: false });
  expect(calls()).toEqual(["prepareLoad", "load", "endLoad"]);
  expect(sim.sessions[0].inTransaction).toBe(false);
});

test.each([
  ["load", false, 0],
  ["endLoad", true, 1],
])("losing the reply to %s leaves outcomeUnknown %s", async (call, outcomeUnknown, stored) => {
  const { db, sim, count } = await start();
  sim.inject({ call, when: "after", drop: true });
  const error = await failureOf(directLoad(db, TARGET, rows(1)));
  expect(error).toMatchObject({ code: "CONNECTION_LOST", outcomeUnknown });
  expect(await count()).toBe(stored);
});

test("a load that cannot be aborted takes its connection with it", async () => {
  const { db, sim } = await start();
  sim.inject({ call: "endLoad", error: 1555 });
  await expect(directLoad(db, TARGET, [["bad", "a"]])).rejects.toMatchObject({ code: "VALUE" });
  expect(db.isHealthy).toBe(false);
});

test("it is refused while work is open, and the work stays", async () => {
  const { db, calls } = await start();
  const refusal = { code: "TRANSACTION_ACTIVE" };
  await db.transaction((tx) => expect(directLoad(tx, TARGET, [])).rejects.toMatchObject(refusal));
  await db.execute("insert into t (id) values (1)", [], { autoCommit: false });
  await expect(directLoad(db, TARGET, [])).rejects.toMatchObject(refusal);
  expect(db.inTransaction).toBe(true);
  expect(calls()).not.toContain("prepareLoad");
});

test("the source cannot commit half a load, and earlier calls wait for its end", async () => {
  const { db, count } = await start();
  async function* meddling() {
    yield* rows(300);
    await db.commit();
  }
  const load = failureOf(directLoad(db, TARGET, meddling()));
  const later = db.execute("insert into t (id) values (-1)");
  expect((await load).cause.code).toBe("TRANSACTION_ACTIVE");
  await later;
  expect(await count()).toBe(1);
});

test("a pool does not lend a connection that was given back in the middle of a load", async () => {
  const { sim, count } = await start();
  const pool = createPool(sim.url, { max: 1 });
  const db = await pool.acquire();
  async function* leaving() {
    yield* rows(300);
    await db.close();
  }
  await failureOf(directLoad(db, TARGET, leaving()));
  await pool.execute("insert into t (id) values (-1)");
  await pool.close();
  expect(await count()).toBe(1);
});

test("names are read as in SQL, in the current schema", async () => {
  const { db, sim } = await start();
  await sim.execute('create table hr."Odd name" ("lower" number, "A B" number, plain number)');
  const columns = ['"lower"', "A B", '"PLAIN"'];
  const row = { lower: 1, "A B": 2, PLAIN: 3 };
  await directLoad(db, { schema: "hr", table: "Odd name", columns }, [row]);
  db.setSchema("HR");
  await directLoad(db, { table: '"Odd name"', columns }, [row]);
  await directLoad(db, { table: "scott.t", columns: ["id"] }, [[1]]);
  expect(await db.query('select * from "Odd name"')).toEqual([row, row]);
  await expect(directLoad(db, TARGET, [])).rejects.toThrow(/^ORA-39826: .*\(HR\.T\)/);
});

test.each([
  [undefined],
  [{ table: "t" }],
  [{ table: "t", columns: [] }],
  [{ table: 't" --', columns: ["id"] }],
  [{ table: "t", columns: ["id", '"ID"'] }],
  [{ ...TARGET, shema: "hr" }],
  [TARGET, "rows"],
  [TARGET, [], { batchSize: 1 }],
])("bad arguments are refused before anything is sent: %j", async (target, given = [], options) => {
  const { db, calls } = await start();
  const error = await failureOf(directLoad(db, target, given, options));
  expect([error.code, calls()]).toEqual(["INVALID_ARGUMENT", []]);
});

test("text travels in a legacy character set, and what that lacks is refused", async () => {
  const { db, sim } = await simulated({ charsetId: 178 });
  await sim.execute("create table t (v varchar2(9), c clob, n nvarchar2(1))");
  const target = { table: "t", columns: ["v", "c", "n"] };
  await directLoad(db, target, [["€", "é", "語"]]);
  const { stream } = sim.requests.find(({ name }) => name === "load").fields;
  expect(Buffer.from(stream).toString("hex")).toBe("0c03" + "0180" + "01e9" + "028a9e");
  expect(await db.query("select * from t")).toEqual([{ V: "€", C: "é", N: "語" }]);
  const error = await failureOf(directLoad(db, target, [["語", null, null]]));
  expect(error).toMatchObject({ reason: "unmappable", column: "V" });
});

test("a type that no driver shows how to load is refused", async () => {
  const { db, sim } = await simulated({ nationalCharsetId: 871 });
  await sim.execute("create table t (r rowid, c clob)");
  for (const column of ["r", "c"]) {
    const error = await failureOf(directLoad(db, { table: "t", columns: [column] }, []));
    expect([error.code, db.inTransaction]).toEqual(["UNSUPPORTED", false]);
  }
});

test("dates follow `timeZone`, and LOCAL TIME ZONE a zone that is asked for first", async () => {
  const { db, sim, calls } = await simulated({ databaseTimeZone: "Europe/Paris" });
  await sim.execute("create table t (d date, l timestamp with local time zone)");
  const when = new Date("2024-07-01T00:00:00Z");
  await directLoad(db, { table: "t", columns: ["d", "l"] }, [[when, when]], { timeZone: "+05:00" });
  expect(calls()).toEqual(["prepareLoad", "endLoad", "execute", "prepareLoad", "load", "endLoad"]);
  const [{ D, L }] = await db.query("select * from t");
  expect([D.toISOString(), L.getTime()]).toEqual(["2024-07-01T05:00:00.000Z", when.getTime()]);
});

test("each load follows its own time zone, and the columns as they are now", async () => {
  const { db } = await simulated();
  await db.execute("create table again (n number(5,2), day date)");
  const load = (n, options) =>
    directLoad(db, { table: "again", columns: ["n", "day"] }, [[n, new Date(0)]], options);
  await load(1.5);
  await load(2.5);
  await load(3.5, { timeZone: "+02:00" });
  const stored = "select n, to_char(day, 'HH24') from again order by n";
  expect(await db.query(stored, [], { rowMode: "array" })).toEqual([
    [1.5, "00"],
    [2.5, "00"],
    [3.5, "02"],
  ]);
  await db.execute("drop table again");
  await db.execute("create table again (n number(5), day date)");
  const error = await failureOf(load(4.5, { timeZone: "+02:00" }));
  expect(error).toMatchObject({ code: "VALUE", reason: "inexact" });
});
