import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import {
  bind,
  createLob,
  directLoad,
  openQueue,
  pipeline,
  runScript,
  scrollCursor,
  setAppContext,
  Timestamp,
} from "../../../src/index.js";
import { failureOf } from "../../support/simulated.js";
import { createQueue } from "../queue/support.js";
import { ADD, pausingRows, world } from "./support.js";

const INSERT = "insert into t (id, day, bytes) values (:1, :2, :3)";
const TARGET = { table: "t", columns: ["id", "day", "bytes"] };
const SETTINGS = `select sys_context('CLIENTCONTEXT', 'tenant')
  || sys_context('USERENV', 'CURRENT_SCHEMA') || sys_context('USERENV', 'MODULE') as s from dual`;

function become(db, name) {
  setAppContext(db, "CLIENTCONTEXT", { tenant: name });
  db.setSchema(name);
  db.setTracing({ module: name });
}

async function lose(sim, db) {
  sim.inject({ call: "ping", drop: true });
  await failureOf(db.ping());
}

describe("a call stores the values of its moment", () => {
  const each = (call) => (here, rows) => Promise.all(rows.map((row) => call(here, row)));
  const inBatches = { batchSize: 1 };

  test.each([
    [
      "beside a LOB",
      each(({ db }, row) =>
        db.execute("insert into t values (:1, :2, :3, :4)", [...row, bind.clob("x")]),
      ),
    ],
    ["in an array of rows", ({ db }, rows) => db.executeMany(INSERT, rows, inBatches)],
    ["in rows that wait", ({ db }, rows) => (db.ping(), db.executeMany(INSERT, rows))],
    ["in a set of rows", ({ db }, rows) => db.executeMany(INSERT, new Set(rows), inBatches)],
    [
      "in rows for PL/SQL",
      ({ db }, rows) => db.executeMany(`begin ${INSERT}; end;`, rows, inBatches),
    ],
    ["in a pool's rows", ({ pool }, rows) => pool.executeMany(INSERT, rows)],
    ["in a pipeline", ({ db }, rows) => pipeline(db, (p) => [p.executeMany(INSERT, rows)])],
    ["in a direct load", ({ db }, rows) => directLoad(db, TARGET, rows)],
    ["across a failover", each(({ db }, row) => db.execute(INSERT, row)), lose],
  ])("%s", async (_, store, prepare = () => {}) => {
    const here = await world({ failover: true });
    await prepare(here.sim, here.db);
    const rows = [1, 2, 3].map((id) => [id, new Timestamp(id, id), Buffer.of(id)]);
    const stored = store(here, rows);
    for (const row of rows) [row[0], row[2][0]] = [row[1].setTime(0), 0];
    await stored;
    const read = await here.db.query("select id, day, bytes from t order by id");
    expect(read.map(({ ID, DAY, BYTES }) => [ID, DAY.nanoseconds, BYTES[0]])).toEqual(
      [1, 2, 3].map((id) => [id, id * 1_000_001, id]),
    );
  });

  test("in a direct load of dates, whichever of them change", async () => {
    const { db } = await world();
    const shared = new Date(1);
    const days = [shared, new Date(2), new Timestamp(3), runInNewContext("new Date(4)"), shared];
    const loaded = directLoad(
      db,
      TARGET,
      days.map((day, id) => [id, day, null]),
    );
    for (const day of days.slice(2)) day.setTime(NaN);
    await loaded;
    const read = await db.query("select day from t order by id");
    expect(read.map(({ DAY }) => DAY.getTime())).toEqual([1, 2, 3, 4, 1]);

    const refused = failureOf(directLoad(db, TARGET, [[5, shared, null]]));
    shared.setTime(5);
    expect(await refused).toMatchObject({ code: "VALUE", reason: "invalid-date" });
  });

  test("in JSON, LOBs, messages and a scrolling query", async () => {
    const { sim, db } = await world();
    await createQueue(sim, "q", "JSON");
    const queue = openQueue(db, "q", { payload: "JSON" });
    const lob = await createLob(db, "BLOB");
    const [document, bytes] = [
      { list: [{ n: 1 }], later: { toJSON: () => bytes[0] } },
      Buffer.of(1),
    ];
    const calls = Promise.all([
      queue.enqueue({ payload: document }),
      db.query("select :1 as j from dual", [bind.json(document)]),
      lob.append(bytes),
      createLob(db, "BLOB", bytes),
      scrollCursor(db, "select :1 as b from dual", [bytes]),
    ]);
    document.list[0].n = bytes[0] = 2;
    const [, [{ J }], , made, scroll] = await calls;
    const original = { list: [{ n: 1 }], later: 1 };
    expect([J, (await queue.dequeue()).payload]).toEqual([original, original]);
    expect([await lob.read(), await made.read(), (await scroll.first()).B].join()).toBe("1,1,1");
  });
});

describe("a call runs under the settings of its moment", () => {
  test("in a queue", async () => {
    const { db } = await world();
    const results = await Promise.all(
      ["A", "B", "C"].map((name) => (become(db, name), db.query(SETTINGS))),
    );
    expect(results.map(([{ S }]) => S)).toEqual(["AAA", "BBB", "CCC"]);
  });

  test("though a later call has gone ahead under others", async () => {
    const { db, committed } = await world();
    const { rows, paused, resume } = pausingRows();
    const calls = Promise.all([db.executeMany(ADD, rows), db.query(SETTINGS)]);
    await paused;
    become(db, "B");
    expect(await db.query(SETTINGS)).toEqual([{ S: "BBB" }]);
    resume();
    expect([(await calls)[1], await committed()]).toEqual([[{ S: "SCOTT" }], [1, 2, 3]]);
    expect(await db.query(SETTINGS)).toEqual([{ S: "BBB" }]);
  });

  test("in each statement of a script", async () => {
    const { db, sim } = await world();
    await sim.execute("create table seen (s varchar2(9))");
    const note = "insert into seen values (sys_context('USERENV', 'MODULE'));\n";
    db.setTracing({ module: "A" });
    const script = runScript(db, note + note);
    db.setTracing({ module: "B" });
    await script;
    expect((await db.query("select s from seen")).map(({ S }) => S)).toEqual(["A", "A"]);
    expect(await db.query(SETTINGS)).toEqual([{ S: "SCOTTB" }]);
  });

  test("so none runs behind one whose schema the server refused", async () => {
    const { db, sim, committed } = await world();
    sim.inject({ call: "ping", error: 1435 });
    db.setSchema("NOBODY");
    const errors = await Promise.all([db.ping(), db.execute(ADD, [1])].map(failureOf));
    expect(errors.map(({ code }) => code)).toEqual(["ORA-01435", "TRANSACTION_ACTIVE"]);
    expect(await committed()).toEqual([]);
  });

  test("after a failover, along with what its callback set", async () => {
    const failover = ({ connection }) => connection?.setTracing({ clientId: "restored" });
    const { sim, db } = await world({ failover });
    become(db, "A");
    await lose(sim, db);
    const calls = [db.query(SETTINGS), (become(db, "B"), db.query(SETTINGS))];
    expect((await Promise.all(calls)).flat()).toEqual([{ S: "AAA" }, { S: "BBB" }]);
    expect(sim.sessions.at(-1).attributes.clientIdentifier).toBe("restored");
  });

  test("a cursor that was in use or prepared is parsed again for another schema", async () => {
    const { db, calls } = await world();
    const text = "select level from dual connect by level <= 500";
    const prepared = db.prepare(text);
    await prepared.query();
    const cursor = db.cursor(text);
    await cursor.read(1);
    db.setSchema("HR");
    await db.ping();
    await cursor.close();
    for (const run of [() => db.query(text), () => prepared.query()]) {
      calls();
      await run();
      expect(calls()[0]).toBe("execute");
    }
  });
});
