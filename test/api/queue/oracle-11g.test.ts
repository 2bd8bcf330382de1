import { expect, test } from "vitest";
import { openQueue } from "../../../src/index.js";
import { hex } from "../../support/bytes.js";
import { codeOf, createQueue, messages, start, textOf } from "./support.js";

const on11g = () => start({ version: "11g" });

test("11.2 is sent the enqueue and the dequeue of 12.1", async () => {
  async function requestsTo(version) {
    const { sim, db } = await start({ version });
    const queue = openQueue(db, "jobs");
    await queue.enqueue({ payload: "a", correlation: "web" });
    await queue.dequeue({ correlation: "w%", condition: "tab.priority = 0" });
    return sim.requests
      .filter(({ name }) => name.endsWith("queue"))
      .map(({ bytes }) => hex(bytes.subarray(3)));
  }
  const sent = await requestsTo("11g");
  expect(sent[0]).toMatch(/046a6f6273(00){15}1761$/);
  expect(sent).toEqual(await requestsTo("12c"));
});

test("each message of a batch takes a round trip, and one commit follows", async () => {
  const { db, other, calls } = await on11g();
  calls();
  expect(await openQueue(db, "jobs").enqueueMany(messages("a", "b", "c"))).toHaveLength(3);
  expect(calls()).toEqual(["enqueue", "enqueue", "enqueue", "commit"]);
  const queue = openQueue(other, "jobs");
  expect((await queue.dequeueMany(2)).map(textOf)).toEqual(["a", "b"]);
  expect(calls()).toEqual(["dequeue", "dequeue", "commit"]);
  expect((await queue.dequeueMany(5)).map(textOf)).toEqual(["c"]);
  expect(await queue.dequeueMany(5)).toEqual([]);
});

test("a batch that fails part of the way neither adds nor loses a message", async () => {
  const { sim, db } = await on11g();
  const queue = openQueue(db, "jobs");
  const refused = [{ payload: "x" }, { payload: "y", recipients: ["nobody"] }];
  expect(await codeOf(queue.enqueueMany(refused))).toBe("ORA-24036");
  await queue.enqueueMany([
    { payload: "a", priority: 1 },
    { payload: "b", priority: 0 },
  ]);
  const failsOnSecond = { condition: "1 / tab.priority = 1" };
  expect(await codeOf(queue.dequeueMany(2, failsOnSecond))).toBe("ORA-01476");
  expect(sim.sessions.some(({ inTransaction }) => inTransaction)).toBe(false);
  expect((await queue.dequeueMany(5)).map(textOf)).toEqual(["a", "b"]);
});

test("browsing a batch sees each message once", async () => {
  const { db } = await on11g();
  const queue = openQueue(db, "jobs");
  await queue.enqueueMany(messages("a", "b"));
  const browsed = await queue.dequeueMany(5, { mode: "browse", navigation: "first" });
  expect(browsed.map(textOf)).toEqual(["a", "b"]);
});

test.each([248, 249, 251, 252, 70_000])("a payload of %i bytes comes back whole", async (size) => {
  const { db } = await on11g();
  const queue = openQueue(db, "jobs");
  const payload = Uint8Array.from({ length: size }, (_, at) => 255 - (at % 256));
  await queue.enqueue({ payload });
  expect(hex((await queue.dequeue()).payload)).toBe(hex(payload));
});

test("a consumer takes objects, each in a transaction of its own", async () => {
  const { sim, db, committed } = await on11g();
  await sim.execute("create type book_t as object (id number, title varchar2(1000))");
  await createQueue(sim, "books", "book_t");
  const queue = openQueue(db, "books", { payload: { object: "book_t" } });
  const books = [1, 2].map((ID) => ({ ID, TITLE: "é".repeat(200 * ID) }));
  await queue.enqueueMany(messages(...books));
  const seen = [];
  for await (const { payload } of queue.consume({ wait: 0 })) {
    seen.push(payload);
    await db.execute("insert into t values (:1)", [payload.ID]);
  }
  expect([seen, await committed(), await queue.dequeue()]).toEqual([books, [1, 2], undefined]);
});
