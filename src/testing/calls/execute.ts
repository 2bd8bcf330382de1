import { OracleError } from "../../errors.js";
import { MessageType } from "../../protocol/codes.js";
import { FieldVersion } from "../../protocol/layout.js";
import { parseRowid, urowidBytes } from "../../types/rowid.js";
import { markedRowid } from "../engine/values/rowids.js";
import { ora } from "../ora.js";
import { isArray, isLong, type WireValue } from "../wire/binds.js";
import type { RowError } from "../wire/end-of-call.js";
import { Direction, ExecuteFlag } from "../wire/execute-request.js";
import { malformed } from "../wire/fields.js";
import { writeIoVector } from "../wire/replies.js";
import type { Call } from "./call.js";
import type { Cursor } from "./cursors.js";
import type { Bound, Datum, Program, Run } from "./datum.js";
import { describe } from "./fetch.js";
import { takeBind, writeOpenedCursor, writeOutValue } from "./marshal.js";

/** As in V$SQLCOMMAND. */
const COMMAND_TYPES: Readonly<Record<string, number>> = {
  "CREATE TABLE": 1,
  INSERT: 2,
  SELECT: 3,
  UPDATE: 6,
  DELETE: 7,
  "DROP TABLE": 12,
  "ALTER TABLE": 15,
  "ALTER SESSION": 42,
  COMMIT: 44,
  ROLLBACK: 45,
  BEGIN: 47,
  DECLARE: 47,
  "TRUNCATE TABLE": 85,
  CALL: 170,
  MERGE: 189,
};

/** Errors that a real server finds while parsing, though the engine finds some only later. */
function isParseError({ outline }: Cursor, { errorNum }: OracleError): boolean {
  if (errorNum === 6550 || errorNum === 3001) return true;
  return outline.kind !== "plsql" && errorNum >= 900 && errorNum < 1000;
}

/** These end the whole of an array DML, even with batch errors. */
const FATAL_TO_BATCH: readonly number[] = [28, 60, 600, 1013];

const NOT_UNIQUE = 1;

/** One request's worth of executions. */
export interface Execution {
  readonly rows: readonly (readonly WireValue[])[];
  readonly iterations: number;
  /** It came as the full call, which describes its binds. */
  readonly full: boolean;
  readonly batchErrors: boolean;
}

/** Names the cursor in the reply, as a real server does even when the call fails. */
export function announce({ end }: Call, cursor: Cursor): void {
  end.cursorId = cursor.id;
  end.commandType = COMMAND_TYPES[cursor.program?.command ?? cursor.outline.keyword] ?? 0;
}

export function parse(call: Call, cursor: Cursor): Program {
  const { scripts } = call.database;
  cursor.scriptVersion = scripts.version;
  cursor.program = call.session.compile(cursor.outline);
  announce(call, cursor);
  return cursor.program;
}

/** The cursor's program, chosen again if scripts have come or gone. */
export function programOf(call: Call, cursor: Cursor): Program {
  if (!cursor.program) throw ora(1003);
  return cursor.scriptVersion === call.database.scripts.version
    ? cursor.program
    : parse(call, cursor);
}

function runRow(call: Call, cursor: Cursor, row: readonly WireValue[] = []): Promise<Run> {
  const program = programOf(call, cursor);
  const taken = cursor.binds!.map((bind, at) => takeBind(call, bind, row[at]));
  return program.run(withStaleLongs(call, cursor, taken));
}

/** Once a cursor's table has been made anew, 11.2 takes a long bind's last value for a NULL. */
function withStaleLongs(call: Call, cursor: Cursor, values: Bound[]): Bound[] {
  const { layout, session, database } = call;
  const { outline, lastRun: last } = cursor;
  const binds = cursor.binds!;
  if (layout.serverFieldVersion >= FieldVersion.V12_1 || outline.kind !== "dml") return values;
  const longs = binds.map((bind) => isLong(bind, layout));
  if (!longs.includes(true) || database.scripts.findStatement(outline.sql)) return values;
  const types = values.map(({ type, charsetForm, typeName }) => ({ type, charsetForm, typeName }));
  const tables = session.engine.tablesOf(session.engine.prepare(outline.sql), types).join();
  cursor.lastRun = { binds, tables, values };
  if (last?.binds !== binds || last.tables === tables) return values;
  return values.map((bound, at) => (longs[at] && bound.value === null ? last.values[at]! : bound));
}

/** Opens a query's result, and returns whether it had to be described. */
export async function executeQuery(
  call: Call,
  cursor: Cursor,
  { rows }: Execution,
): Promise<boolean> {
  const { cursors, engine } = call.session;
  cursors.rewind(cursor);
  const result = (await runRow(call, cursor, rows[0])).rows!;
  const transaction = cursor.program!.forUpdate ? engine.transactionId : undefined;
  const described = describe(call, cursor, result.columns);
  const kept = cursor.flags & ExecuteFlag.Scrollable ? [] : undefined;
  cursor.fetching = { rows: result, count: 0, transaction, kept };
  return described;
}

/** Runs anything but a query once for each row of binds, and returns each run's row count. */
export async function executeRows(
  call: Call,
  cursor: Cursor,
  execution: Execution,
): Promise<number[]> {
  const { end } = call;
  const { kind, slots } = cursor.outline;
  const returning = slots.some((slot) => slot.returning);
  const counts: number[] = [];
  const rowErrors: RowError[] = [];
  if (execution.iterations === 0) throw ora(24333);
  end.rowCount = 0;
  for (let row = 0; row < execution.iterations; row++) {
    let run: Run = { rowsAffected: 0 };
    try {
      run = await runRow(call, cursor, execution.rows[row]);
    } catch (error) {
      const ofRow = error instanceof OracleError && !isParseError(cursor, error);
      if (
        !ofRow ||
        !execution.batchErrors ||
        kind !== "dml" ||
        FATAL_TO_BATCH.includes(error.errorNum)
      ) {
        call.flushOutBinds = returning && ofRow;
        if (ofRow && cursor.flags & ExecuteFlag.RowCounts) {
          const changeNumber = call.database.engine.schemaVersion + 1;
          call.partialResults = { changeNumber, cursorId: cursor.id, rowCounts: counts };
        }
        throw error;
      }
      rowErrors.push({ row, errorNum: error.errorNum, message: error.message });
    }
    if (kind === "plsql") writeBlockResults(call, cursor, run, execution, row);
    else if (returning) writeOutValues(call, cursor, run, (at) => slots[at]!.returning);
    counts.push(run.rowsAffected);
    end.rowCount += kind === "plsql" ? 1 : run.rowsAffected;
    end.successfulIterations = row + 1;
    end.compiledWithErrors = run.compileWarning;
    if (run.lastRowid) {
      const isDelete = cursor.program!.command === "DELETE";
      const rowid = isDelete ? run.lastRowid : markedRowid(run.lastRowid);
      end.rowid = parseRowid(rowid);
      end.logicalRowid = urowidBytes(rowid);
    }
  }
  // A real server checks unique indexes in a pass of their own, and reports those errors last.
  rowErrors.sort((a, b) => Number(a.errorNum === NOT_UNIQUE) - Number(b.errorNum === NOT_UNIQUE));
  if (rowErrors.length > 0)
    Object.assign(end, { errorNum: 24381, message: ora(24381).message, rowErrors });
  return counts;
}

function writeBlockResults(
  call: Call,
  cursor: Cursor,
  run: Run,
  execution: Execution,
  row: number,
): void {
  const { out } = call;
  const { directions = [], implicitResults = [] } = run;
  const { full, iterations } = execution;
  if (full && iterations > 1 && directions.includes(Direction.Out)) {
    malformed("several rows for a block whose OUT binds are not yet agreed");
  }
  if (implicitResults.length > 0 && !(cursor.flags & ExecuteFlag.ImplicitResults)) throw ora(29481);
  const news = (full && row === 0) || directions.join() !== cursor.directions.join();
  if (news && directions.length > 0) writeIoVector(out, directions);
  const isOut = (at: number): boolean => directions[at] !== Direction.In;
  if (directions.some((_, at) => isOut(at))) writeOutValues(call, cursor, run, isOut);
  if (implicitResults.length > 0) {
    out.uint8(MessageType.ImplicitResults);
    out.ub4(implicitResults.length);
    for (const rows of implicitResults) {
      out.value(Uint8Array.of(0));
      writeOpenedCursor(call, rows);
    }
  }
  cursor.directions = directions;
}

function writeOutValues(
  call: Call,
  cursor: Cursor,
  run: Run,
  isOut: (at: number) => boolean,
): void {
  const plsql = cursor.outline.kind === "plsql";
  call.out.uint8(MessageType.RowData);
  cursor.binds!.forEach((bind, at) => {
    if (!isOut(at)) return;
    const value = run.out?.[at] ?? null;
    if (plsql && !isArray(bind)) return writeOutValue(call, bind, value as Datum, plsql);
    const values = (value ?? []) as readonly Datum[];
    if (plsql && values.length > bind.maxElements) throw ora(6513);
    call.out.ub4(values.length);
    for (const element of values) writeOutValue(call, bind, element, plsql);
  });
}

/** After such an error a real server's cursor holds no statement. */
export function forgetIfUnparsed(cursor: Cursor, error: unknown): void {
  if (!(error instanceof OracleError) || !isParseError(cursor, error)) return;
  cursor.program = cursor.binds = undefined;
}
