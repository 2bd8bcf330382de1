import type { Inflow, Parse } from "../../bytes/inflow.js";
import { FunctionCode, MessageType } from "../../protocol/codes.js";
import { FieldVersion } from "../../protocol/layout.js";
import { registerQuery } from "../notification/functions.js";
import { ora } from "../ora.js";
import { outline } from "../script/outline.js";
import {
  ExecuteFlag,
  type ExecuteRequest,
  Option,
  readExecute,
  readReexecute,
  REEXECUTE_COMMIT,
  type ReexecuteRequest,
  type RequestContext,
  Setting,
} from "../wire/execute-request.js";
import { malformed, readFields } from "../wire/fields.js";
import { Keyword, type Property, writeParameters, writeSync } from "../wire/replies.js";
import { type Call, defineFunction, type ServerFunction } from "./call.js";
import type { Cursor } from "./cursors.js";
import {
  announce,
  executeQuery,
  executeRows,
  type Execution,
  forgetIfUnparsed,
  parse,
  programOf,
} from "./execute.js";
import { canPrefetch, define, describe, fetchRows, lacksDefine } from "./fetch.js";
import { type Scroll, scrollRows } from "./scroll.js";

const CANCEL_CURSORS = 120;

/** What a request asks of a cursor, in the order that it is done. */
interface Steps {
  readonly describe?: boolean;
  readonly execution?: Execution | undefined;
  readonly registration?: Uint8Array | undefined;
  readonly fetch: number;
  readonly scroll?: Scroll | undefined;
  readonly commit: boolean;
}

const contextOf = ({ layout, session }: Call): RequestContext => ({
  layout,
  cursor: (id) => session.cursors.get(id),
});

const sqlOf = (
  call: Call,
  request: { cursorId: number; sql?: string | undefined },
): string | undefined =>
  request.sql ?? (call.session.cursors.find(request.cursorId)?.outline.sql || undefined);

async function execute(call: Call, request: ExecuteRequest): Promise<void> {
  const { cursors } = call.session;
  const { sql, cursorId, settings, binds, defines } = request;
  const has = (option: number): boolean => (request.options & option) !== 0;
  // JDBC asks even 11.2 for the row counts, which it does not have.
  const ignoredFlags = call.layout.fieldVersion < FieldVersion.V12_1 ? ExecuteFlag.RowCounts : 0;
  const flags = settings[Setting.Flags]! & ~ignoredFlags;
  const scroll = { orientation: settings[Setting.Direction]!, position: settings[Setting.Row]! };
  let cursor = sql !== undefined && cursorId === 0 ? cursors.open() : cursors.get(cursorId);
  if (sql !== undefined) {
    cursor = cursors.renew(cursor.id);
    cursor.outline = outline(sql);
  }
  announce(call, cursor);
  if (sql !== undefined) parse(call, cursor);
  const { kind, slots } = cursor.outline;
  if (defines.length > 0) define(cursor, defines);
  // A real server runs DDL as it parses it. Without the text, 11.2 reports success and does nothing.
  const isSpent = kind === "ddl" && call.layout.serverFieldVersion < FieldVersion.V12_1;
  const runs = (has(Option.Execute) && !isSpent) || (kind === "ddl" && sql !== undefined);
  // 23ai takes either of these in a bare description as a fetch.
  const asksForRows = request.prefetchRows > 1 || flags & ExecuteFlag.ImplicitResults;
  const is23ai = call.layout.fieldVersion >= FieldVersion.V23_1;
  if (is23ai && kind === "query" && has(Option.Describe) && !runs && asksForRows) throw ora(1002);
  const iterations = kind === "ddl" ? 1 : settings[Setting.Iterations]!;
  if (runs) {
    if (binds.length < slots.length) throw ora(1008);
    if (flags & ExecuteFlag.RowCounts && request.rowCountsSize < iterations) {
      malformed("no room for the row counts");
    }
    if (request.rowCountsSize > 0 && !(flags & ExecuteFlag.RowCounts)) {
      malformed("room for row counts that were not asked for");
    }
    cursor.binds = binds;
    cursor.flags = flags;
  }
  cursor.compresses = !has(Option.NoCompressedFetch);
  const execution = {
    rows: request.rows,
    iterations,
    full: true,
    batchErrors: has(Option.BatchErrors),
  };
  // A query's iterations are rows to fetch, with or without the fetch option. Oracle's drivers
  // read a REF CURSOR that has LOB columns in no other way.
  const demanded = kind === "query" && !has(Option.Describe) ? iterations : 0;
  // JDBC expects the first rows with the description, and does not set the fetch option for them.
  const prefetches = has(Option.Fetch) || (runs && kind === "query");
  const steps = {
    describe: has(Option.Describe),
    execution: runs ? execution : undefined,
    registration: runs ? registerQuery(call, request) : undefined,
    fetch: Math.max(prefetches ? request.prefetchRows : 0, demanded),
    scroll: flags & ExecuteFlag.Scrollable ? scroll : undefined,
    commit: has(Option.Commit),
  };
  await perform(call, cursor, steps, true);
}

function reexecution(code: number, name: string, fetches: boolean): ServerFunction {
  return defineFunction<ReexecuteRequest>({
    code,
    name,
    read: (input, call) => readReexecute(input, contextOf(call)),
    sql: sqlOf,
    run(call, { cursorId, rows, iterations, moreOptions }) {
      const cursor = call.session.cursors.get(cursorId);
      announce(call, cursor);
      if (fetches && cursor.outline.kind !== "query") throw ora(1002);
      const execution = { rows, iterations, full: false, batchErrors: false };
      const commit = (moreOptions & REEXECUTE_COMMIT) !== 0;
      return perform(call, cursor, { execution, fetch: fetches ? iterations : 0, commit }, false);
    },
  });
}

async function perform(call: Call, cursor: Cursor, steps: Steps, full: boolean): Promise<void> {
  const { session, out, end, layout } = call;
  const { execution } = steps;
  const isQuery = cursor.outline.kind === "query";
  const before = propertiesOf(call);
  let counts: number[] | undefined;
  let described = false;
  try {
    if (execution && isQuery) described = await executeQuery(call, cursor, execution);
    else if (execution) counts = await executeRows(call, cursor, execution);
    else if (steps.describe || (cursor.program && !cursor.columns && !cursor.binds)) {
      const columns = await programOf(call, cursor).describe();
      if (isQuery && steps.describe) {
        cursor.columns = undefined;
        describe(call, cursor, columns);
      }
    }
  } catch (error) {
    forgetIfUnparsed(cursor, error);
    throw error;
  }
  // Under defines that it already has, a cursor sends rows along with a new description.
  const isFirst = full && !cursor.defines.some(Boolean);
  const withheld = described && (lacksDefine(cursor) || (isFirst && !canPrefetch(cursor.columns!)));
  if (steps.fetch > 0 && !withheld) {
    cursor.shortCells = false;
    if (steps.scroll) await scrollRows(call, cursor, steps.scroll, steps.fetch);
    else await fetchRows(call, cursor, steps.fetch);
  }
  if (steps.commit && !end.rowErrors) session.finishTransaction("commit");

  const changed = propertiesOf(call).filter(([, text], at) => text !== before[at]![1]);
  const syncs = layout.fieldVersion >= FieldVersion.V12_1;
  const rowCounts = cursor.flags & ExecuteFlag.RowCounts ? counts : undefined;
  if (full || rowCounts) {
    const changeNumber = call.database.engine.schemaVersion + 1;
    writeParameters(out, {
      changeNumber,
      cursorId: cursor.id,
      registration: steps.registration,
      rowCounts,
      properties: syncs ? [] : changed,
    });
  }
  if (syncs && changed.length > 0) writeSync(out, changed);
}

function propertiesOf({ session }: Call): Property[] {
  const { currentSchema, edition } = session.engine.attributes;
  return [
    [Keyword.CurrentSchema, currentSchema],
    [Keyword.Edition, edition],
  ];
}

function readCursorIds(input: Inflow): Parse<{ cursorIds: number[] }> {
  return input.whole((from) => {
    const { count } = readFields(from, { hasIds: "pointer", count: "ub4" });
    const cursorIds: number[] = [];
    while (cursorIds.length < count) cursorIds.push(from.ub4());
    return { cursorIds };
  });
}

export const statementFunctions = [
  defineFunction({
    code: FunctionCode.Execute,
    name: "execute",
    read: (input, call) => readExecute(input, contextOf(call)),
    sql: sqlOf,
    run: execute,
  }),
  reexecution(FunctionCode.Reexecute, "reexecute", false),
  reexecution(FunctionCode.ReexecuteAndFetch, "reexecuteAndFetch", true),
  defineFunction({
    code: FunctionCode.Fetch,
    name: "fetch",
    read: (request) =>
      request.whole((input) => readFields(input, { cursorId: "ub4", count: "ub4" })),
    sql: sqlOf,
    run(call, { cursorId, count }) {
      const cursor = call.session.cursors.get(cursorId);
      announce(call, cursor);
      return fetchRows(call, cursor, count);
    },
  }),
  defineFunction({
    code: FunctionCode.CloseCursors,
    name: "closeCursors",
    carriers: [MessageType.Piggyback],
    read: readCursorIds,
    run({ session }, { cursorIds }) {
      if (cursorIds.map((id) => session.cursors.close(id)).includes(false)) throw ora(1001);
    },
  }),
  defineFunction({
    code: CANCEL_CURSORS,
    name: "cancelCursors",
    carriers: [MessageType.Piggyback],
    read: readCursorIds,
    run({ session }, { cursorIds }) {
      for (const id of cursorIds) session.cursors.get(id).stop();
    },
  }),
];
