import { expect, test } from "vitest";
import { Writer } from "../../../src/bytes/writer.js";
import { twoPhase } from "../../../src/index.js";
import { FunctionCode } from "../../../src/protocol/codes.js";
import { encodeStateChange } from "../../../src/protocol/distributed.js";
import { hex } from "../../support/bytes.js";
import { simulated } from "../../support/simulated.js";
import { sendRaw, start } from "../../testing/support.js";

test.each(["11g", "23ai"])(
  "a branch's context on %s is 168 bytes with its XID",
  async (version) => {
    const { sim, db } = await simulated({ version });
    const branch = twoPhase(db);
    await branch.begin({ formatId: 4400, globalTransactionId: "ab", branchQualifier: "c" });
    await branch.end();
    const numbers = ["0000", "3011", "0200", "0100"].map((low) => low.padEnd(16, "0")).join("");
    const { bytes, fields } = sim.requests.at(-1);
    expect(fields.contextSize).toBe(168);
    expect(hex(bytes)).toContain(`${numbers}616263`.padEnd(2 * 168, "0"));
  },
);

test("forgetting a branch by the protocol, with no state, is malformed", async () => {
  const { db } = await start();
  const request = new Writer();
  const xid = {
    formatId: 1,
    globalTransactionId: Uint8Array.of(1),
    branchQualifier: Uint8Array.of(2),
  };
  const call = { sequence: 1, layout: { fieldVersion: 12 } };
  encodeStateChange(request, call, { operation: 4, state: 0, xid });
  const afterHeader = (out) => out.raw(request.view().subarray(3));
  await expect(sendRaw(db, FunctionCode.TransactionChangeState, afterHeader)).rejects.toThrow(
    "[kpotxen: bad args]",
  );
});
