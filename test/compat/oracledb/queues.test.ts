import theirs from "oracledb";
import ours from "orawire/oracledb";
import { expect, test } from "vitest";
import { runOn, same } from "./both.js";

/** `type` is RAW, JSON, BOOK_T or LIST_T. */
async function openQueue({ oracledb, oracle, db }, type) {
  if (type === "BOOK_T") await db.execute("create type book_t as object (title varchar2(9))");
  if (type === "LIST_T") await db.execute("create type list_t as table of number");
  await oracle.execute(`begin
    dbms_aqadm.create_queue_table('q_${type}_t', '${type}');
    dbms_aqadm.create_queue('q_${type}', 'q_${type}_t');
    dbms_aqadm.start_queue('q_${type}');
  end;`);
  const payloadType = oracledb[`DB_TYPE_${type}`] ?? type;
  const queue = await db.getQueue(`Q_${type}`, { payloadType });
  queue.deqOptions.wait = oracledb.AQ_DEQ_NO_WAIT;
  return queue;
}

/** The payload that comes out of a queue after `message` went in. */
async function carried(driver, type, message) {
  let payload;
  await runOn(driver, async (context) => {
    const queue = await openQueue(context, type);
    await queue.enqOne(message);
    payload = JSON.parse(JSON.stringify((await queue.deqOne()).payload));
  });
  return payload;
}

test.each([
  ["BOOK_T", { TITLE: "One" }, { TITLE: null }],
  ["LIST_T", [1, 2], []],
  ["JSON", { a: 1 }, null],
  ["JSON", [1, "b"], null],
  ["JSON", {}, null],
])("a %s queue takes a bare %j as the payload, which oracledb drops", async (type, bare, left) => {
  expect(await carried(theirs, type, bare)).toEqual(left);
  expect(await carried(ours, type, bare)).toEqual(bare);
});

test.each([
  ["BOOK_T", { TITLE: "One", priority: 1 }, "NJS-070"],
  ["JSON", { a: 1, priority: 1 }, "NJS-070"],
  ["RAW", { a: 1 }, "NJS-070"],
  ["BOOK_T", { title: "One" }, "NJS-174"],
  ["BOOK_T", { payload: { title: "One" } }, "NJS-174"],
  ["BOOK_T", { payload: ["One"] }, "NJS-174"],
  ["BOOK_T", { payload: new Date(0) }, "NJS-174"],
  ["LIST_T", { payload: { A: 1 } }, "NJS-174"],
])("a %s queue refuses %j, and sends none of its batch", (type, message, code) =>
  runOn(ours, async (context) => {
    const queue = await openQueue(context, type);
    const good = { payload: { RAW: "a", LIST_T: [1] }[type] ?? { TITLE: "Good" } };
    await expect(queue.enqMany([good, message])).rejects.toMatchObject({ code });
    expect(await queue.deqOne()).toBeUndefined();
  }),
);

same("messages with no payload, or with fields to spare", async (context) => {
  for (const type of ["BOOK_T", "LIST_T", "JSON"]) {
    const queue = await openQueue(context, type);
    const messages = [{ correlation: "c" }, { payload: undefined }, { payload: [], note: 1 }];
    if (type !== "LIST_T") messages.push({ payload: { TITLE: "One", note: 1 } });
    for (const [index, message] of messages.entries()) {
      await queue.enqOne(message);
      const { payload, correlation } = await queue.deqOne();
      await context.see(`${type} ${index}`, [payload, correlation]);
    }
  }
});

test("immediate visibility takes one message a call", async () => {
  const program = async (context) => {
    const { oracledb, db, see } = context;
    const queue = await openQueue(context, "RAW");
    const count = async (call) => (await call).length;
    await queue.enqMany(["a", "b", "c"]);
    await db.commit();
    queue.deqOptions.visibility = oracledb.AQ_VISIBILITY_IMMEDIATE;
    await see("one out", count(queue.deqMany(1)));
    await see("two out", count(queue.deqMany(2)));
    queue.enqOptions.visibility = oracledb.AQ_VISIBILITY_IMMEDIATE;
    await see("one in", count(queue.enqMany(["d"])));
    await see("two in", count(queue.enqMany(["e", "f"])));
  };
  const single = { "one out": 1, "one in": 1 };
  expect(await runOn(theirs, program)).toMatchObject({
    ...single,
    "two out": 2,
    "two in": { code: "NJS-089" },
  });
  expect(await runOn(ours, program)).toMatchObject({
    ...single,
    "two out": { code: "NJS-005" },
    "two in": { code: "NJS-005" },
  });
});
