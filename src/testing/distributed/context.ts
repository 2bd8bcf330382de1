import { type WireXid, XID_SIZE } from "../../protocol/distributed.js";
import { keyOf } from "./transactions.js";

// A context is opaque to clients. A real one holds the XID, with little-endian numbers.
const CONTEXT_SIZE = 168;
const At = { FormatId: 8, GlobalSize: 16, BranchSize: 24, Ids: 32 } as const;

export function contextOf({ formatId, globalTransactionId, branchQualifier }: WireXid): Uint8Array {
  const context = Buffer.alloc(CONTEXT_SIZE);
  context.writeUInt32LE(formatId, At.FormatId);
  context[At.GlobalSize] = globalTransactionId.length;
  context[At.BranchSize] = branchQualifier.length;
  context.set(globalTransactionId, At.Ids);
  context.set(branchQualifier, At.Ids + globalTransactionId.length);
  return context;
}

/** For a context of the wrong size it returns a key that no transaction has. */
export function keyInContext(bytes: Uint8Array): string {
  if (bytes.length !== CONTEXT_SIZE) return "";
  const context = Buffer.from(bytes);
  const ids = context.subarray(At.Ids, At.Ids + XID_SIZE);
  const globalSize = context[At.GlobalSize]!;
  return keyOf({
    formatId: context.readUInt32LE(At.FormatId),
    globalTransactionId: ids.subarray(0, globalSize),
    branchQualifier: ids.subarray(globalSize, globalSize + context[At.BranchSize]!),
  });
}
