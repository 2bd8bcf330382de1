import type { Inflow, Parse } from "../../bytes/inflow.js";
import type { Reader } from "../../bytes/reader.js";
import { FieldVersion, type Layout } from "../../protocol/layout.js";
import { OracleType } from "../../types/oracle-type.js";
import { ora } from "../ora.js";
import { outline, type Outline } from "../script/outline.js";
import { type Descriptor, isArray, readBindRows, readDescriptor, type WireValue } from "./binds.js";
import { malformed, readFields, readSizedText } from "./fields.js";
import type { ServerLayout } from "./layout.js";

export const Option = {
  Parse: 0x01,
  Bind: 0x08,
  Define: 0x10,
  Execute: 0x20,
  Fetch: 0x40,
  Commit: 0x100,
  PlsqlBind: 0x400,
  NotPlsql: 0x8000,
  Describe: 0x20000,
  NoCompressedFetch: 0x40000,
  BatchErrors: 0x80000,
} as const;

export const ExecuteFlag = {
  Scrollable: 0x02,
  RowCounts: 0x4000,
  ImplicitResults: 0x8000,
} as const;
export const REEXECUTE_COMMIT = 0x01;
export const Direction = { Out: 16, In: 32, InOut: 48 } as const;

/** Places in the execute call's array of integers. */
export const Setting = { Iterations: 1, IsQuery: 7, Flags: 9, Direction: 10, Row: 11 } as const;
const SETTING_COUNT = 13;
const MAX_DESCRIPTORS = 0xffff;
/** A limit on the bytes to prefetch that only the older layouts accept. */
const ANY_SIZE = 0xffffffff;

/** What the server must remember of a cursor to read the next request for it. */
export interface CursorShape {
  readonly outline: Outline;
  /** Undefined until it has been executed. */
  readonly binds: readonly Descriptor[] | undefined;
  readonly directions: readonly number[];
}

export interface RequestContext {
  readonly layout: ServerLayout;
  /** Throws ORA-01001 unless the cursor is open. */
  cursor(id: number): CursorShape;
}

export interface ExecuteRequest {
  readonly options: number;
  readonly cursorId: number;
  readonly prefetchRows: number;
  readonly rowCountsSize: number;
  readonly registrationLow: number;
  readonly registrationHigh: number;
  readonly sql: string | undefined;
  readonly settings: readonly number[];
  readonly binds: readonly Descriptor[];
  readonly defines: readonly Descriptor[];
  readonly rows: readonly WireValue[][];
}

export interface ReexecuteRequest {
  readonly cursorId: number;
  readonly iterations: number;
  readonly options: number;
  readonly moreOptions: number;
  readonly rows: readonly WireValue[][];
}

const HEAD = {
  options: "ub4",
  cursorId: "ub4",
  hasSql: "pointer",
  sqlSize: "ub4",
  hasSettings: "pointer",
  settingCount: "ub4",
  hasOutSettings: "pointer",
  hasOutSettingCount: "pointer",
  prefetchBytes: "ub4",
  prefetchRows: "ub4",
  maxLongSize: "ub4",
  hasBinds: "pointer",
  bindCount: "ub4",
  hasApplicationValue: "pointer",
  hasTransaction: "pointer",
  hasTransactionSize: "pointer",
  hasKeyValues: "pointer",
  hasKeyValueCount: "pointer",
  hasDefines: "pointer",
  defineCount: "ub4",
  registrationLow: "ub4",
  hasObjectList: "pointer",
  hasObjectListSize: "pointer",
  hasBindList: "pointer",
  bindListSize: "ub4",
  hasDatabaseName: "pointer",
  databaseNameSize: "ub4",
  registrationHigh: "ub4",
} as const;
const SINCE_12_1 = {
  hasRowCounts: "pointer",
  rowCountsSize: "ub4",
  hasRowCountsLength: "pointer",
} as const;
const SINCE_12_2 = {
  hasSignature: "pointer",
  signatureSize: "ub4",
  hasSqlId: "pointer",
  sqlIdSize: "ub4",
  hasSqlIdLength: "pointer",
} as const;
const SINCE_12_2_EXT_1 = { hasChunkIds: "pointer", chunkIdCount: "ub4" } as const;

type Head = Record<keyof typeof HEAD | "rowCountsSize", number>;

function readHead(input: Reader, { fieldVersion }: Layout): Head {
  const head = {
    ...readFields(input, HEAD),
    rowCountsSize: 0,
    ...(fieldVersion >= FieldVersion.V12_1 && readFields(input, SINCE_12_1)),
    ...(fieldVersion >= FieldVersion.V12_2 && readFields(input, SINCE_12_2)),
    ...(fieldVersion >= FieldVersion.V12_2Ext1 && readFields(input, SINCE_12_2_EXT_1)),
  };
  if (fieldVersion > FieldVersion.V23_1 && head.prefetchBytes === ANY_SIZE) throw ora(3120);
  const agree = (what: string, option: number, pointer: number, count: number): void => {
    if (new Set([head.options & option, pointer, count].map(Boolean)).size === 1) return;
    malformed(`the option, pointer and count of the ${what} disagree`);
  };
  agree("text", Option.Parse, head.hasSql, head.sqlSize);
  if (Boolean(head.hasBinds) !== head.bindCount > 0) malformed("the binds' pointer and count");
  agree("defines", Option.Define, head.hasDefines, head.defineCount);
  if (!head.hasSettings || head.settingCount !== SETTING_COUNT)
    malformed("no array of 13 settings");
  if (head.bindCount + head.defineCount > MAX_DESCRIPTORS) malformed("too many binds or defines");
  if (head.bindCount > 0 && head.defineCount > 0) malformed("binds and defines in one call");
  return head;
}

function* readDescriptors(input: Inflow, layout: Layout, count: number): Parse<Descriptor[]> {
  const descriptors: Descriptor[] = [];
  while (descriptors.length < count) {
    descriptors.push(yield* input.whole((from) => readDescriptor(from, layout)));
  }
  return descriptors;
}

function checkBinds(statement: Outline, binds: readonly Descriptor[], layout: Layout): void {
  if (statement.kind === "ddl") throw ora(1027);
  if (binds.length < statement.slots.length) throw ora(1008);
  if (binds.length > statement.slots.length) throw ora(1036);
  if (statement.kind === "plsql") return;
  if (binds.some(isArray)) throw ora(1484);
  const sqlHasBoolean = layout.serverFieldVersion >= FieldVersion.V23_1;
  if (!sqlHasBoolean && binds.some((bind) => bind.type === OracleType.Boolean)) {
    throw ora(3115, "BOOLEAN in SQL");
  }
}

/** Function 94. */
export function* readExecute(input: Inflow, context: RequestContext): Parse<ExecuteRequest> {
  const { layout } = context;
  const head = yield* input.whole((from) => readHead(from, layout));
  const sql = head.hasSql
    ? yield* input.whole((from) => readSizedText(from, layout, head.sqlSize))
    : undefined;
  const settings = yield* input.whole((from) =>
    Array.from({ length: SETTING_COUNT }, () => from.ub4()),
  );
  // A scroll repeats the binds without their option.
  const scrolls =
    settings[Setting.Flags]! & ExecuteFlag.Scrollable && !(head.options & Option.Execute);
  if (Boolean(head.options & Option.Bind) !== (head.bindCount > 0 && !scrolls)) {
    malformed("the option, pointer and count of the binds disagree");
  }
  // JDBC runs a cursor again with values, but describes the binds only if they have changed.
  const keepsBinds = sql === undefined && head.bindCount === 0 && head.options & Option.Execute;
  const binds = keepsBinds
    ? (context.cursor(head.cursorId).binds ?? [])
    : yield* readDescriptors(input, layout, head.bindCount);
  const defines = yield* readDescriptors(input, layout, head.defineCount);
  let rows: WireValue[][] = [];
  if (binds.length > 0) {
    const statement = sql === undefined ? context.cursor(head.cursorId).outline : outline(sql);
    checkBinds(statement, binds, layout);
    // JDBC marks RETURNING as it does PL/SQL, and then sends a NULL for each target.
    const sent = statement.slots.map(
      (slot) => !slot.returning || (head.options & Option.PlsqlBind) !== 0,
    );
    const count = statement.kind === "query" ? 1 : settings[Setting.Iterations]!;
    const plsql = statement.kind === "plsql";
    rows = yield* readBindRows(input, layout, { binds, sent, plsql }, count);
  }
  return { ...head, sql, settings, binds, defines, rows };
}

/** Functions 4 and 78. They repeat no descriptors, and no values for pure OUT binds. */
export function* readReexecute(input: Inflow, context: RequestContext): Parse<ReexecuteRequest> {
  const head = yield* input.whole((from) =>
    readFields(from, { cursorId: "ub4", iterations: "ub4", options: "ub4", moreOptions: "ub4" }),
  );
  const { outline: statement, binds, directions } = context.cursor(head.cursorId);
  if (!binds || statement.kind === "ddl") throw ora(1003);
  const sent = statement.slots.map(
    (slot, at) => !slot.returning && directions[at] !== Direction.Out,
  );
  const shape = { binds, sent, plsql: statement.kind === "plsql" };
  const count = statement.kind === "query" ? 1 : head.iterations;
  return { ...head, rows: yield* readBindRows(input, context.layout, shape, count) };
}
