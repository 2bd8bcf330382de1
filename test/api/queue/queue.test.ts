import { describe, expect, test } from "vitest";
import { openQueue } from "../../../src/index.js";
import { codeOf, createQueue, failureOf, messages, start, textOf } from "./support.js";

const drain = async (db, name = "jobs", options = {}) =>
  (await openQueue(db, name).dequeueMany(100, options)).map(textOf);

describe.each(["12c", "19c", "23ai"])("queues on %s", (version) => {
  test("a message keeps its payload and properties", async () => {
    const { db, other } = await start({ version });
    const sent = { correlation: "Åäö", priority: -3, expiration: 90_000, exceptionQueue: "FAILED" };
    const payload = Uint8Array.from({ length: 100_000 }, (_, at) => at % 251);
    const id = await openQueue(db, "jobs").enqueue({ ...sent, payload });
    const { payload: received, enqueuedAt, ...message } = await openQueue(other, "jobs").dequeue();
    expect(Buffer.from(received).equals(payload)).toBe(true);
    expect(message).toEqual({
      ...sent,
      id,
      delay: 0,
      attempts: 0,
      state: "ready",
      delivery: "persistent",
    });
    expect(Math.abs(enqueuedAt - Date.now())).toBeLessThan(60_000);
    expect(await openQueue(db, "jobs").dequeue()).toBeUndefined();
  });

  test("many messages keep their order and ids, across round trips", async () => {
    const { db, calls } = await start({ version });
    const queue = openQueue(db, "jobs");
    const payloads = ["", ...Array.from({ length: 1000 }, (_, at) => `m${at}`)];
    const ids = await queue.enqueueMany(messages(...payloads));
    const received = await queue.dequeueMany(2000);
    expect(received.map(textOf)).toEqual(payloads);
    expect(received.map(({ id }) => id)).toEqual(ids);
    expect(calls()).toEqual(["queueArray", "enqueue", "commit", "queueArray", "commit"]);
    expect([await queue.enqueueMany([]), await queue.dequeueMany(2)]).toEqual([[], []]);
    expect(calls()).toEqual(["queueArray"]);
  });

  test("objects are plain values in both directions", async () => {
    const { sim, db } = await start({ version });
    await db.execute("create type book as object (title varchar2(20), price number, text clob)");
    await createQueue(sim, "books", "book");
    const queue = openQueue(db, "books", { payload: { object: "book" }, numbers: "string" });
    const books = [1, 2, 3].map((n) => ({ TITLE: `Vol ${n}`, PRICE: `${n}.5`, TEXT: "Once" }));
    await queue.enqueue({ payload: books[0] });
    await queue.enqueueMany(messages(...books.slice(1)));
    const received = [...(await queue.dequeueMany(2)), await queue.dequeue()];
    expect(received.map(({ payload }) => payload)).toEqual(books);
    expect(await codeOf(queue.enqueue({ payload: null }))).toBe("VALUE");
    expect(await codeOf(openQueue(db, "books").dequeue())).toBe("ORA-25215");
  });
});

test("JSON goes one message a round trip, in one transaction", async () => {
  const { sim, db, calls } = await start();
  await createQueue(sim, "docs", "JSON");
  const queue = openQueue(db, "docs", { payload: "JSON" });
  const payloads = [{ a: [1, "x".repeat(300)] }, null, "text"];
  await queue.enqueueMany(messages(...payloads));
  expect(calls()).toEqual(["enqueue", "enqueue", "enqueue", "commit"]);
  const payloadsOf = async (count, options) =>
    (await queue.dequeueMany(count, options)).map(({ payload }) => payload);
  expect(await payloadsOf(5, { mode: "browse", navigation: "first" })).toEqual(payloads);
  expect(await payloadsOf(2)).toEqual(payloads.slice(0, 2));
  expect(await payloadsOf(2)).toEqual(["text"]);
});

test("a message whose payload cannot be given goes back into its queue", async () => {
  const { sim, db } = await start();
  await createQueue(sim, "docs", "JSON");
  const queue = openQueue(db, "docs", { payload: "JSON" });
  await queue.enqueue({ payload: 1.5 });
  const strict = openQueue(db, "docs", { payload: "JSON", numbers: "bigint" });
  expect(await codeOf(strict.dequeue())).toBe("VALUE");
  expect(await codeOf(strict.consume().next())).toBe("VALUE");
  expect(db.inTransaction).toBe(false);
  expect(await queue.dequeue()).toMatchObject({ payload: 1.5, attempts: 2 });
});

describe("transactions", () => {
  test("messages commit and roll back with the rows, savepoints included", async () => {
    const { db, other, committed } = await start();
    await db.transaction(async (tx) => {
      await tx.execute("insert into t values (1)");
      await openQueue(tx, "jobs").enqueue({ payload: "kept" });
      const undone = tx.transaction(async (inner) => {
        await openQueue(inner, "jobs").enqueue({ payload: "undone" });
        throw new Error("no");
      });
      await expect(undone).rejects.toThrow("no");
      expect([await drain(other), await committed()]).toEqual([[], []]);
      expect(await codeOf(openQueue(db, "jobs").dequeue())).toBe("TRANSACTION_ACTIVE");
    });
    expect([await drain(other), await committed()]).toEqual([["kept"], [1]]);
  });

  test("autoCommit: false holds the work and all that follows, and true commits it", async () => {
    const { db, other, committed } = await start();
    const queue = openQueue(db, "jobs");
    await queue.enqueue({ payload: "a" }, { autoCommit: false });
    await db.execute("insert into t values (1)");
    expect([db.inTransaction, await drain(other), await committed()]).toEqual([true, [], []]);
    await queue.enqueue({ payload: "b" }, { autoCommit: true });
    expect([db.inTransaction, await committed()]).toEqual([false, [1]]);
    expect(textOf(await queue.dequeue({ autoCommit: false }))).toBe("a");
    await db.close();
    expect(await drain(other)).toEqual(["a", "b"]);
  });

  test("an immediate message outlives a rollback, and a buffered one is asked for", async () => {
    const { db, calls } = await start();
    const queue = openQueue(db, "jobs");
    const buffered = { visibility: "immediate", delivery: "buffered" };
    await db.begin();
    await queue.enqueue({ payload: "now" }, { visibility: "immediate" });
    await db.rollback();
    calls();
    await queue.enqueue({ payload: "memory" }, buffered);
    expect(calls()).toEqual(["enqueue"]);
    expect(await drain(db)).toEqual(["now"]);
    expect(await queue.dequeue({ ...buffered, delivery: "either" })).toMatchObject({
      delivery: "buffered",
    });
    expect(await codeOf(queue.dequeue({ delivery: "buffered" }))).toBe("ORA-25298");
  });

  test("enqueueMany is all or nothing across its round trips", async () => {
    const { sim, db } = await start();
    sim.inject({ call: "enqueue", error: 1653 });
    const many = messages(...Array(1001).fill("m"));
    expect(await codeOf(openQueue(db, "jobs").enqueueMany(many))).toBe("ORA-01653");
    expect([db.inTransaction, await drain(db)]).toEqual([false, []]);
  });

  test.each([
    ["enqueue", {}, false],
    ["commit", {}, true],
    ["enqueue", { visibility: "immediate" }, true],
  ])("a link lost in the %s of an enqueue with %j", async (call, options, outcomeUnknown) => {
    const { sim, db, other } = await start();
    sim.inject({ call, when: "after", drop: true });
    expect(await failureOf(openQueue(db, "jobs").enqueue({ payload: "a" }, options))).toMatchObject(
      {
        code: "CONNECTION_LOST",
        outcomeUnknown,
        safeToRetry: !outcomeUnknown,
      },
    );
    expect(await drain(other)).toEqual(outcomeUnknown ? ["a"] : []);
  });

  test("a dequeue that is aborted as its message arrives puts it back", async () => {
    const { sim, db } = await start();
    const queue = openQueue(db, "jobs");
    await queue.enqueue({ payload: "a" });
    const stop = new AbortController();
    const fault = sim.inject({ call: "dequeue", when: "after", delay: 50, deaf: true });
    void fault.reached.then(() => stop.abort());
    const error = await failureOf(queue.dequeue({ signal: stop.signal }));
    expect(error).toMatchObject({ code: "ABORTED", outcomeUnknown: false });
    expect([db.inTransaction, await drain(db)]).toEqual([false, ["a"]]);
  });
});

describe("selection", () => {
  test("by priority, correlation, condition and id", async () => {
    const { sim, db } = await start();
    await createQueue(sim, "ranked", "RAW", ", sort_list => 'PRIORITY,ENQ_TIME'");
    const queue = openQueue(db, "ranked");
    const ids = await queue.enqueueMany(
      [5, 4, 3, 2, 1].map((priority) => ({
        payload: `p${priority}`,
        priority,
        correlation: `c.${priority}`,
      })),
    );
    expect(textOf(await queue.dequeue({ correlation: "c_3%" }))).toBe("p3");
    expect(textOf(await queue.dequeue({ condition: "tab.priority > 3" }))).toBe("p4");
    expect(textOf(await queue.dequeue({ id: ids[3] }))).toBe("p2");
    expect(await codeOf(queue.dequeue({ id: ids[3] }))).toBe("ORA-25263");
    expect(await drain(db, "ranked")).toEqual(["p1", "p5"]);
  });

  test("browsing moves on, a lock needs a transaction, and discard gives no payload", async () => {
    const { db, other } = await start();
    const queue = openQueue(db, "jobs");
    await queue.enqueueMany(messages("a", "b", "c"));
    const browse = async (more) => textOf(await queue.dequeue({ mode: "browse", ...more }));
    expect([await browse(), await browse(), await browse({ navigation: "first" })]).toEqual([
      "a",
      "b",
      "a",
    ]);
    expect(await codeOf(queue.dequeue({ mode: "lock" }))).toBe("TRANSACTION_REQUIRED");
    await db.begin();
    expect(textOf(await queue.dequeue({ mode: "lock", navigation: "first" }))).toBe("a");
    expect(textOf(await openQueue(other, "jobs").dequeue())).toBe("b");
    await db.commit();
    expect(textOf(await queue.dequeue({ mode: "discard" }))).toBe("");
    expect(await drain(db)).toEqual(["c"]);
  });

  test("each subscriber or recipient gets its own copy", async () => {
    const { sim, db } = await start();
    await createQueue(sim, "news", "RAW", ", multiple_consumers => true");
    const queue = openQueue(db, "news");
    expect(await codeOf(queue.enqueue({ payload: "unheard" }))).toBe("ORA-24033");
    await db.execute(
      "begin dbms_aqadm.add_subscriber('news', sys.aq$_agent('ann', null, null)); end;",
    );
    await queue.enqueue({ payload: "both", recipients: ["ann", "bob"] });
    await queue.enqueueMany([{ payload: "all" }, { payload: "his", recipients: ["bob"] }]);
    expect(await drain(db, "news", { consumer: "ann" })).toEqual(["both", "all"]);
    expect(textOf(await queue.dequeue({ consumer: "bob" }))).toBe("both");
    expect(await codeOf(queue.dequeue())).toBe("ORA-25231");
  });

  test("a wait outlasts a delay, and a timeout ends one with the connection intact", async () => {
    const { db } = await start();
    const queue = openQueue(db, "jobs");
    expect(await codeOf(queue.dequeue({ wait: Infinity, timeout: 600 }))).toBe("TIMEOUT");
    await queue.enqueue({ payload: "later", delay: 1 });
    expect(await queue.dequeue()).toBeUndefined();
    expect(await queue.dequeue({ wait: Infinity })).toMatchObject({ delay: 1000 });
  });

  test("a message that expires or fails too often moves to the exception queue", async () => {
    const { sim, db } = await start();
    await createQueue(sim, "once", "RAW", "", 0);
    await sim.execute("begin dbms_aqadm.start_queue('aq$_once_t_e', enqueue => false); end;");
    const queue = openQueue(db, "once");
    await queue.enqueueMany([{ payload: "stale", expiration: 0 }, { payload: "poison" }]);
    expect(textOf(await queue.dequeue({ autoCommit: false }))).toBe("poison");
    await db.rollback();
    expect(await queue.dequeue()).toBeUndefined();
    expect(await drain(db, "aq$_once_t_e")).toEqual(["stale", "poison"]);
  });
});

test("bad input is refused before anything is sent", async () => {
  const { db, calls } = await start();
  const queue = openQueue(db, "jobs");
  const refusals = [
    [() => openQueue({}, "jobs"), "connection"],
    [() => openQueue(db, ""), "name"],
    [() => openQueue(db, "jobs", { payload: "XML" }), "payload"],
    [() => queue.enqueue("bare"), "payload"],
    [() => queue.enqueue({ payload: 5 }), "bytes or text"],
    [() => queue.enqueue({ payload: "a", Delay: 1 }), "delay"],
    [() => queue.enqueue({ payload: "a", delay: -1 }), "delay"],
    [() => queue.enqueue({ payload: "a", correlation: "é".repeat(65) }), "correlation"],
    [() => queue.enqueue({ payload: "a", recipients: [""] }), "recipients"],
    [() => queue.enqueueMany([{ payload: "a" }, null]), "Message 1"],
    [() => queue.enqueueMany(messages("a", "b"), { visibility: "immediate" }), "one message"],
    [() => queue.dequeueMany(0), "count"],
    [() => queue.dequeue({ id: new Uint8Array(15) }), "16 bytes"],
    [() => queue.consume({ mode: "browse" }).next(), "mode"],
  ];
  for (const [call, message] of refusals)
    await expect((async () => call())()).rejects.toThrow(message);
  expect(calls()).toEqual([]);
  expect(await codeOf(openQueue(db, "missing").dequeue())).toBe("ORA-24010");
});

test("a server that is too old is told apart", async () => {
  for (const version of ["11g", "19c"]) {
    const { db } = await start({ version });
    await expect(openQueue(db, "jobs", { payload: "JSON" }).dequeue()).rejects.toThrow("21c");
  }
});

test("the simulator's queues can be stopped and dropped, in Oracle's order", async () => {
  const { db } = await start();
  const queue = openQueue(db, "SCOTT.jobs");
  const admin = (call) => db.execute(`begin dbms_aqadm.${call}; end;`);
  expect(await codeOf(admin("drop_queue('jobs')"))).toBe("ORA-24011");
  await admin("stop_queue('jobs', dequeue => false)");
  expect(await codeOf(queue.enqueue({ payload: "a" }))).toBe("ORA-25207");
  expect(await queue.dequeue()).toBeUndefined();
  await admin("stop_queue('jobs')");
  expect(await codeOf(queue.dequeue())).toBe("ORA-25226");
  expect(await codeOf(admin("drop_queue_table('jobs_t')"))).toBe("ORA-24012");
  await admin("drop_queue('jobs')");
  await admin("drop_queue_table('jobs_t')");
  expect(await codeOf(queue.dequeue())).toBe("ORA-24010");
});
