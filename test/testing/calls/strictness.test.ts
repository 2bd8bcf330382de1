import oracledb from "oracledb";
import { expect, test } from "vitest";
import { describeVersions, errorOf, sendRaw, start } from "../support.js";

const [REEXECUTE, FETCH, EXECUTE, PING] = [4, 5, 94, 147];

describeVersions("a strict server", (w) => {
  const integers = (code, ...values) =>
    errorOf(sendRaw(w.db, code, (out) => values.forEach((value) => out.ub4(value))));

  /** Sends a good execute again, with one run of its bytes replaced. */
  async function resend(sql, binds, from, to) {
    await w.db.execute(sql, binds);
    const body = Buffer.from(
      w.sim.requests.at(-1).bytes.subarray(w.version === "23ai" ? 4 : 3),
    ).toString("hex");
    expect(body).toContain(from);
    return errorOf(
      sendRaw(w.db, EXECUTE, (out) => out.raw(Buffer.from(body.replace(from, to), "hex"))),
    );
  }
  const hex = (text) => Buffer.from(text).toString("hex");

  test("refuses a cursor that is unknown, closed, unexecuted or at its end", async () => {
    expect([await integers(FETCH, 9, 1), await integers(REEXECUTE, 9, 1, 0, 0)]).toEqual([
      1001, 1001,
    ]);
    await w.db.getStatementInfo("select 1 from dual");
    w.db._impl.statementCache._cursorsToClose.clear();
    expect([await integers(FETCH, 1, 1), await integers(REEXECUTE, 1, 1, 0, 0)]).toEqual([
      1002, 1003,
    ]);
    await w.db.execute("select 1 from dual", [], { keepInStmtCache: false });
    expect(await integers(FETCH, 2, 1)).toBe(1001);
    await w.db.execute("select 2 from dual");
    expect(await integers(FETCH, 2, 1)).toBe(1002);
  });

  test("refuses the wrong number of binds", async () => {
    expect(await resend("select :a, 12 from dual", [1], hex("12"), hex(":b"))).toBe(1008);
    expect(await resend("select :a, :b from dual", [1, 2], hex(":b"), hex("12"))).toBe(1036);
  });

  test("refuses a value longer than its bind, and a bind with a precision", async () => {
    expect(
      await resend("select :a from dual", ["abc"], `03${hex("abc")}`, `04${hex("abcd")}`),
    ).toBe(1461);
    expect(await resend("select :n from dual", [1], "020100000116", "020105000116")).toBe(3115);
  });

  test("misreads a long bind that does not come last", async () => {
    const long = { type: oracledb.STRING, val: "a".repeat(40), maxSize: 40000 };
    await w.db.execute("create table t (a clob, b number)");
    const insert = "insert into t values (:a, :b)";
    const [text, number] = [`28${hex(long.val)}`, "02c108"];
    await w.db.executeMany(insert, [[long.val, 7]], {
      bindDefs: [long, { type: oracledb.NUMBER }],
    });
    const body = Buffer.from(
      w.sim.requests.at(-1).bytes.subarray(w.version === "23ai" ? 4 : 3),
    ).toString("hex");
    expect(body.endsWith(number + text)).toBe(true);
    const swapped = Buffer.from(body.replace(number + text, text + number), "hex");
    expect(await errorOf(sendRaw(w.db, EXECUTE, (out) => out.raw(swapped)))).toBe(3146);
  });

  test("refuses an unknown function and goes on", async () => {
    expect(await integers(250, 1, 2)).toBe(1010);
    await w.db.ping();
  });

  test("ends the session after trailing bytes", async () => {
    await expect(sendRaw(w.db, PING, (out) => out.uint8(0))).rejects.toThrow(
      /ORA-03137.*after the end/s,
    );
    await expect.poll(() => w.sim.sessions).toEqual([]);
  });
});

test("a request that stops short is rejected", async () => {
  const { db } = await start();
  await expect(sendRaw(db, FETCH, (out) => out.ub4(1))).rejects.toThrow(/ORA-03137.*stops short/s);
});

test("before 23ai BOOLEAN binds in PL/SQL alone", async () => {
  const { db } = await start({ version: "19c" });
  expect(await errorOf(db.execute("select :1 from dual", [true]))).toBe(3115);
  const out = { dir: oracledb.BIND_OUT, type: oracledb.DB_TYPE_BOOLEAN };
  expect((await db.execute("begin :a := :b; end;", [out, false])).outBinds).toEqual([false]);
});
