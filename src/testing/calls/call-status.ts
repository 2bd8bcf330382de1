import { FunctionCode } from "../../protocol/codes.js";
import { FieldVersion } from "../../protocol/layout.js";
import type { Call } from "./call.js";

const CallStatus = {
  Idle: 0x01,
  InTransaction: 0x02,
  /** After a call that commits or rolls back. No client reads the bits that these two add. */
  Concluded: 0x05,
  ConcludedOn23ai: 0x1_0005,
  /** In place of `Idle` in message 4, under implicit pooling. */
  IdleInPool: 0x4001,
} as const;

/** `bareCall` is the function's code, if a bare status ends its reply. */
export function statusAfter(
  { layout, attachment }: Call,
  inTransaction: boolean,
  bareCall: number | undefined,
): number {
  if (inTransaction) return CallStatus.InTransaction;
  if (bareCall === FunctionCode.Commit || bareCall === FunctionCode.Rollback) {
    const is23ai = layout.serverFieldVersion >= FieldVersion.V23_1;
    return is23ai ? CallStatus.ConcludedOn23ai : CallStatus.Concluded;
  }
  const inPool = bareCall === undefined && attachment.client.pooledImplicitly;
  return inPool ? CallStatus.IdleInPool : CallStatus.Idle;
}
