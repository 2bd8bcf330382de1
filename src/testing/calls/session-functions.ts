import type { Reader } from "../../bytes/reader.js";
import { OracleError } from "../../errors.js";
import { FunctionCode, MessageType } from "../../protocol/codes.js";
import { FieldVersion } from "../../protocol/layout.js";
import { setParameter } from "../engine/index.js";
import { ora } from "../ora.js";
import { malformed, readFields, readSizedText } from "../wire/fields.js";
import type { ServerLayout } from "../wire/layout.js";
import { type Call, defineFunction, type ServerFunction } from "./call.js";

const VERSION = 59;
const SET_KEY_VALUES = 154;
const ALTER_SESSION = 204;
const RELEASE_FOR_GOOD = 0x02;
const CLEAR_CONTEXT = 0x02;
const PipelineMode = { Continue: 1, Abort: 2 } as const;
const PIGGYBACK = [MessageType.Piggyback];

/** In the order of their texts on the wire: the flag, the limit in bytes, and OCI's name. */
const TRACING = {
  clientIdentifier: [0x0001, 64, "OCI_ATTR_CLIENT_IDENTIFIER"],
  module: [0x0008, 48, "OCI_ATTR_MODULE"],
  action: [0x0010, 32, "OCI_ATTR_ACTION"],
  executionContext: [0x0020, 64, "OCI_ATTR_ECONTEXT_ID"],
  clientInfo: [0x0100, 64, "OCI_ATTR_CLIENT_INFO"],
  databaseOperation: [0x0200, 29, "OCI_ATTR_DBOP"],
} as const;
type Traced = keyof typeof TRACING;
type Tracing = { flags: number } & Partial<Record<Traced, string>>;

function readTracing(input: Reader, layout: ServerLayout): Tracing {
  const { flags } = readFields(input, { hasName: "pointer", hasSerial: "pointer", flags: "ub4" });
  const sizes = new Map<Traced, number>();
  const slot = (name?: Traced): void => {
    const { present, size } = readFields(input, { present: "pointer", size: "ub4" });
    if (name && Boolean(present) !== Boolean(flags & TRACING[name][0])) {
      malformed(`the flag and pointer of ${name} disagree`);
    }
    if (name && present) sizes.set(name, size);
  };
  for (const name of ["clientIdentifier", "module", "action", "executionContext"] as const)
    slot(name);
  slot(); // the execution context's sequence number
  slot("clientInfo");
  slot(); // call stack
  slot(); // target
  slot("databaseOperation");
  const tracing: Tracing = { flags };
  for (const [name, size] of sizes)
    tracing[name] = size === 0 ? "" : readSizedText(input, layout, size);
  return tracing;
}

function setTracing({ session }: Call, tracing: Tracing): void {
  const { attributes } = session.engine;
  for (const name of Object.keys(TRACING) as Traced[]) {
    const text = tracing[name];
    const [, limit, label] = TRACING[name];
    if (text === undefined) continue;
    if (Buffer.byteLength(text) > limit) throw ora(24960, label, limit);
    if (name === "databaseOperation") session.databaseOperation = text;
    else if (name === "executionContext") attributes.context.set("USERENV.ECID", text);
    else attributes[name] = text;
  }
}

function readPairs(input: Reader, count: number): { key: string; value: string; flags: number }[] {
  const pairs = [];
  while (pairs.length < count) {
    pairs.push({ key: input.announcedText(), value: input.announcedText(), flags: input.ub4() });
  }
  return pairs;
}

/** At 11.2's field version, a server takes the later releases' zero byte for part of the namespace. */
function misreadContext(flags: number): OracleError {
  return ora(flags & CLEAR_CONTEXT ? 28267 : 3120);
}

function bare(code: number, name: string, run: (call: Call) => void): ServerFunction {
  return { code, name, endsWithStatus: true, read: (request) => request.whole(() => ({})), run };
}

export const sessionFunctions = [
  bare(FunctionCode.Commit, "commit", ({ session }) => session.finishTransaction("commit")),
  bare(FunctionCode.Rollback, "rollback", ({ session }) => session.finishTransaction("rollback")),
  bare(FunctionCode.Ping, "ping", () => {}),
  bare(FunctionCode.Logoff, "logoff", ({ session, attachment }) => {
    // An orderly logoff commits, which is why clients roll back first.
    session.finishTransaction("commit");
    attachment.finished = true;
  }),
  defineFunction({
    code: VERSION,
    name: "version",
    endsWithStatus: true,
    read: (request, { layout }) =>
      request.whole((input) => ({
        ...readFields(input, { hasBanner: "pointer", size: "ub4" }),
        ...readFields(input, { hasLength: "pointer", hasNumber: "pointer" }),
        format: layout.fieldVersion >= FieldVersion.V18_1Ext1 ? input.ub4() : 0,
      })),
    run({ out, layout, attachment }) {
      const { banner, versionNumber } = attachment.client.release;
      const text = Buffer.from(banner);
      out.uint8(MessageType.Parameters);
      out.ub2(text.length);
      if (layout.bareText) out.raw(text);
      else out.value(text);
      out.ub4(versionNumber);
    },
  }),
  defineFunction({
    code: FunctionCode.LogonProof,
    name: "changePassword",
    read: (input, { attachment }) =>
      input.whole((from) => attachment.client.readPasswordChange(from)),
    run({ out }, change) {
      const failure = change.apply(out);
      if (failure) throw new OracleError(failure.errorNum, failure.message);
    },
  }),
  defineFunction({
    code: FunctionCode.ReleaseSession,
    name: "releaseSession",
    carriers: [MessageType.OneWayFunction],
    read: (request) =>
      request.whole((input) =>
        readFields(input, { hasTag: "pointer", tagSize: "ub4", mode: "ub4" }),
      ),
    run({ attachment }, { mode }) {
      if (!attachment.client.pooled) malformed("a release of a session that is not pooled");
      attachment.release();
      attachment.finished = (mode & RELEASE_FOR_GOOD) !== 0;
    },
  }),
  defineFunction({
    code: FunctionCode.SetTracing,
    name: "setTracing",
    carriers: PIGGYBACK,
    read: (request, { layout }) => request.whole((input) => readTracing(input, layout)),
    run: setTracing,
  }),
  defineFunction({
    code: FunctionCode.SetSchema,
    name: "setSchema",
    carriers: PIGGYBACK,
    read: (request, { layout }) =>
      request.whole((input) => {
        const { size } = readFields(input, { hasSchema: "pointer", size: "ub4" });
        return { schema: readSizedText(input, layout, size) };
      }),
    async run({ session }, { schema }) {
      await session.prepare(`alter session set current_schema = ${schema}`).run([]);
    },
  }),
  defineFunction({
    code: SET_KEY_VALUES,
    name: "setContext",
    carriers: PIGGYBACK,
    read: (request, { layout }) =>
      request.whole((input) => {
        const { size } = readFields(input, { hasNamespace: "pointer", size: "ub4" });
        const head = readFields(input, { hasPairs: "pointer", count: "ub4", flags: "ub2" });
        if (layout.fieldVersion >= FieldVersion.V12_1) readFields(input, { more: "pointer" });
        else if (size > 0 && input.remaining > 0 && input.bytes[input.position] === 0)
          throw misreadContext(head.flags);
        return {
          ...head,
          namespace: readSizedText(input, layout, size),
          pairs: readPairs(input, head.count),
        };
      }),
    run({ session }, { namespace, flags, pairs }) {
      const { context } = session.engine.attributes;
      const prefix = `${namespace.toUpperCase()}.`;
      if (prefix !== "CLIENTCONTEXT." && prefix !== "ORA$HA.") throw ora(28267);
      for (const key of flags & CLEAR_CONTEXT ? context.keys() : []) {
        if (key.startsWith(prefix)) context.delete(key);
      }
      for (const { key, value } of pairs) context.set(prefix + key.toUpperCase(), value);
    },
  }),
  defineFunction({
    code: ALTER_SESSION,
    name: "alterSession",
    carriers: PIGGYBACK,
    read: (request) =>
      request.whole((input) => {
        const head = readFields(input, { flags: "ub4", hasPairs: "pointer", count: "ub4" });
        return { ...head, pairs: readPairs(input, head.count) };
      }),
    run({ session }, { pairs }) {
      for (const { key, value } of pairs)
        setParameter(session.engine.attributes.parameters, key, value);
    },
  }),
  defineFunction({
    code: FunctionCode.SessionState,
    name: "sessionState",
    carriers: PIGGYBACK,
    read: (request) => request.whole((input) => readFields(input, { state: "ub8" })),
    // The bounds of a request matter only to replay and draining. They show in the request log.
    run() {},
  }),
  defineFunction({
    code: FunctionCode.PipelineBegin,
    name: "beginPipeline",
    carriers: PIGGYBACK,
    read: (request) =>
      request.whole((input) =>
        readFields(input, { errorSet: "ub2", errorSetMode: "uint8", mode: "uint8" }),
      ),
    run({ attachment, layout }, { mode }) {
      if (!layout.endOfResponse || attachment.pipeline) malformed("a pipeline cannot begin here");
      if (mode !== PipelineMode.Continue && mode !== PipelineMode.Abort)
        malformed(`pipeline mode ${mode}`);
      attachment.pipeline = { abortsOnError: mode === PipelineMode.Abort, failed: false };
    },
  }),
  defineFunction({
    code: FunctionCode.PipelineEnd,
    name: "endPipeline",
    endsWithStatus: true,
    read: (request) => request.whole((input) => readFields(input, { id: "ub4" })),
    // The connection ends the pipeline as it reads this call, so that a fault cannot keep it open.
    run() {},
  }),
];
