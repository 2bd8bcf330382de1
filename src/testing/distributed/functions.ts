import type { Reader } from "../../bytes/reader.js";
import type { Writer } from "../../bytes/writer.js";
import { FunctionCode, MessageType } from "../../protocol/codes.js";
import {
  BranchState,
  SESSIONLESS_FORMAT,
  StateOperation,
  SwitchFlag,
  SwitchOperation,
  SYNC_VERSION,
  SyncFlag,
  type WireXid,
  XID_SIZE,
} from "../../protocol/distributed.js";
import { FieldVersion } from "../../protocol/layout.js";
import { Keyword } from "../../protocol/server-piggyback.js";
import { type Call, defineFunction } from "../calls/call.js";
import type { ServerSession } from "../calls/session.js";
import { ora } from "../ora.js";
import { malformed, readFields } from "../wire/fields.js";
import { writeSync } from "../wire/replies.js";
import { contextOf, keyInContext } from "./context.js";
import { type Global, keyOf } from "./transactions.js";

const MAX_ID_SIZE = 64;
/** Who unset the id: the client's suspend, or the end of the transaction. */
const ENDED = 0x03;
const FORGET = 4;

const NAMING = {
  operation: "ub4",
  hasContext: "pointer",
  contextSize: "ub4",
  formatId: "ub4",
  globalSize: "ub4",
  branchSize: "ub4",
  hasXid: "pointer",
  xidSize: "ub4",
} as const;

interface Named {
  /** The key of the transaction that the context stands for. */
  readonly context: string | undefined;
  readonly xid: WireXid | undefined;
}

/** The sessionless transaction that each session's client believes to be active. */
const announced = new WeakMap<ServerSession, Global | "starting">();
const detachesAfter = new WeakSet<Call["end"]>();

function readNamed(input: Reader, head: Record<keyof typeof NAMING, number>): Named {
  const { formatId, globalSize, branchSize } = head;
  const context = head.hasContext ? keyInContext(input.view(head.contextSize)) : undefined;
  if (!head.hasXid) return { context, xid: undefined };
  if (head.xidSize !== XID_SIZE || globalSize > MAX_ID_SIZE || branchSize > MAX_ID_SIZE) {
    malformed("the sizes of an XID");
  }
  const bytes = input.copy(XID_SIZE);
  const globalTransactionId = bytes.slice(0, globalSize);
  const branchQualifier = bytes.slice(globalSize, globalSize + branchSize);
  return { context, xid: { formatId, globalTransactionId, branchQualifier } };
}

const keyNamed = ({ xid, context }: Named): string | undefined => (xid ? keyOf(xid) : context);

export const distributedFunctions = [
  defineFunction({
    code: FunctionCode.TransactionSwitch,
    name: "switchTransaction",
    carriers: [MessageType.Function, MessageType.Piggyback],
    endsWithStatus: true,
    read: (request) =>
      request.whole((input) => {
        const head = readFields(input, {
          ...NAMING,
          ...({ flags: "ub4", timeout: "ub4" } as const),
          wantsValue: "pointer",
          wantsContext: "pointer",
          wantsContextSize: "pointer",
          hasInternalName: "pointer",
          internalNameSize: "ub4",
          hasExternalName: "pointer",
          externalNameSize: "ub4",
        });
        return {
          ...head,
          ...readNamed(input, head),
          value: input.ub4(),
          internalName: Buffer.from(input.view(head.internalNameSize)).toString(),
          externalName: Buffer.from(input.view(head.externalNameSize)).toString(),
        };
      }),
    async run({ database: { globals }, session, out, end, layout }, fields, carrier) {
      const { operation, xid, flags, timeout } = fields;
      const sessionless = (flags & SwitchFlag.Sessionless) !== 0;
      if (sessionless && layout.serverFieldVersion < FieldVersion.V23_4) throw ora(1010);
      let global = globals.attachedTo(session);
      if (operation & SwitchOperation.Start) {
        if (!xid || sessionless !== (xid.formatId === SESSIONLESS_FORMAT)) {
          malformed("a transaction starts with no XID, or one of the wrong format");
        }
        global = await globals.start(session, xid, flags, timeout, sessionless);
        if (sessionless) announced.set(session, "starting");
      }
      if (!global || global.sessionless !== sessionless) throw ora(25352);
      if (operation & SwitchOperation.Detach) {
        if ((keyNamed(fields) ?? global.key) !== global.key) throw ora(24758);
        globals.detach(global);
      }
      if (operation & SwitchOperation.DetachAfterCall) detachesAfter.add(end);
      if (carrier === MessageType.Piggyback) return;
      out.uint8(MessageType.Parameters);
      out.ub4(0); // the application's value
      const context = contextOf(global.xid);
      out.ub2(context.length);
      out.raw(context);
    },
  }),
  defineFunction({
    code: FunctionCode.TransactionChangeState,
    name: "changeTransaction",
    endsWithStatus: true,
    read: (request) =>
      request.whole((input) => {
        const head = readFields(input, {
          ...NAMING,
          timeout: "ub4",
          state: "ub4",
          wantsState: "pointer",
          flags: "ub4",
        });
        return { ...head, ...readNamed(input, head) };
      }),
    run({ database: { globals }, session, out }, fields) {
      const key = keyNamed(fields) ?? globals.attachedTo(session)?.key ?? "";
      if (fields.operation === FORGET && fields.state === 0) malformed("kpotxen: bad args");
      let state: number;
      if (fields.operation === StateOperation.Prepare) state = globals.prepare(session, key);
      else if (fields.operation === StateOperation.Rollback) state = globals.rollback(session, key);
      else if (fields.operation !== StateOperation.Commit) throw ora(1010);
      else state = globals.commit(session, key, fields.state === BranchState.ReadOnly);
      out.uint8(MessageType.Parameters);
      out.ub4(state);
    },
  }),
];

/**
 * Ends a call's part in a global transaction, and tells the client what changed. Returns whether
 * the status reports open work for it, which a real server does even as it suspends after the call.
 */
export function concludeGlobal(
  out: Writer,
  { database: { globals }, session, end }: Call,
): boolean {
  const global = globals.attachedTo(session);
  if (global && detachesAfter.has(end) && !end.errorNum) globals.detach(global);
  const active = global?.sessionless && global.owner ? global : undefined;
  const known = announced.get(session);
  if (active !== known) {
    const suspended = global ?? (typeof known === "object" && globals.find(known.key));
    const unset = SyncFlag.Unset | (suspended ? SyncFlag.ByClient : ENDED);
    const flags = active ? SyncFlag.Set | SyncFlag.ByClient : unset;
    const bytes = Uint8Array.of(...(active?.xid.globalTransactionId ?? []), flags, SYNC_VERSION);
    writeSync(out, [[Keyword.TransactionId, bytes]]);
    if (active) announced.set(session, active);
    else announced.delete(session);
  }
  return global !== undefined;
}
