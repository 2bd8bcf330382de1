import { expect, test } from "vitest";
import { writeCallHeader, writePiggybackHeader } from "../../src/protocol/call-header.js";
import { FunctionCode } from "../../src/protocol/codes.js";
import { bind } from "../../src/index.js";
import { simulated } from "../support/simulated.js";
import { rawLink } from "./raw-link.js";

const SET_KEY_VALUES = 154;

test.each([
  ["11g", "0105", ""],
  ["23ai", "03010005", "1d"],
])("on %s a commit or rollback has the status %s", async (version, status, end) => {
  const { call } = await rawLink((await simulated({ version })).sim);
  expect((await call(FunctionCode.Commit)).hex).toBe(`09${status}0101${end}`);
  expect((await call(FunctionCode.Rollback)).hex).toBe(`09${status}0102${end}`);
});

test("the reply to a logoff has no sequence number", async () => {
  const { call } = await rawLink((await simulated()).sim);
  await call(FunctionCode.Ping);
  expect((await call(FunctionCode.Logoff)).hex).toBe("090101001d");
});

test.each([
  ["set", 1, 3120],
  ["clear", 2, 28267],
])("11.2 misreads the later form of a request to %s a context", async (_, flags, errorNum) => {
  const { send, call } = await rawLink((await simulated({ version: "11g" })).sim);
  const { end } = await send((out, state) => {
    writePiggybackHeader(out, SET_KEY_VALUES, state);
    out.raw(Buffer.from(`01010d0000010${flags}00`, "hex"));
    out.value(Buffer.from("CLIENTCONTEXT"));
    writeCallHeader(out, FunctionCode.Ping, state);
  });
  expect(end.errorNum).toBe(errorNum);
  expect((await call(FunctionCode.Ping)).end).toBeUndefined();
});

test("a call in place of the echo of message 19 is ORA-03137", async () => {
  const { sim, db } = await simulated({ version: "19c" });
  await db.execute("create table t (id number not null)");
  const failing = "insert into t values (null) returning id into :id";
  await expect(db.execute(failing, { id: bind.out("NUMBER") })).rejects.toThrow("ORA-01400");
  const { bytes } = sim.requests.find(({ sql }) => sql === failing);
  const { send, call } = await rawLink(sim);
  expect((await send((out) => out.raw(bytes))).flushRequested).toBe(true);
  expect((await call(FunctionCode.Ping)).end.message).toMatch(/^ORA-03137: .*opiexe/);
});
