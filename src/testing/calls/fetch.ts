import { equalBytes } from "../../bytes/arrays.js";
import { MessageType } from "../../protocol/codes.js";
import { OracleType } from "../../types/oracle-type.js";
import type { Column } from "../engine/contract.js";
import { nameOf } from "../engine/values/sql-type.js";
import { ora } from "../ora.js";
import { type Define, isString } from "../wire/binds.js";
import { isZeroWidth, writeDescribe } from "../wire/describe.js";
import { writeBitVector, writeRowHeader } from "../wire/replies.js";
import type { Call } from "./call.js";
import type { Cursor, Fetching } from "./cursors.js";
import type { Datum } from "./datum.js";
import { needsDefine, writeColumnValue } from "./marshal.js";

const { Long, LongRaw, Raw, Blob, Clob, Rowid, Urowid, Bfile } = OracleType;
/** Values of these types are sent in every row, and the execute that describes them sends no row. */
const STREAMED: readonly number[] = [Long, LongRaw, Bfile, OracleType.Object];
/** Real servers send a result's first two rows whole, and a bit vector with each later one. */
const ROWS_SENT_WHOLE = 2;

const isStreamed = (column: Column): boolean =>
  STREAMED.includes(column.type) || needsDefine(column);
const isBinary = (type: number): boolean => type === Raw || type === LongRaw || type === Blob;

function fits(column: Column, { type }: Define): boolean {
  if (type === column.type || isZeroWidth(column)) return true;
  if (column.type === OracleType.Boolean) return type === OracleType.Number;
  // Oracle's drivers define a rowid as text, yet read it in its own form.
  const asString =
    isString(column.type) || needsDefine(column) || column.type === Rowid || column.type === Urowid;
  return asString && isString(type) && isBinary(type) === isBinary(column.type);
}

function mismatch(column: Column, define: Define | undefined): Error {
  return ora(932, define ? nameOf({ ...column, ...define }) : "-", nameOf(column));
}

export function define(cursor: Cursor, defines: readonly Define[]): void {
  const { columns } = cursor;
  if (!columns) throw ora(24338);
  if (defines.length !== columns.length) throw ora(1007);
  const misfit = columns.findIndex((column, at) => !fits(column, defines[at]!));
  if (misfit >= 0) throw mismatch(columns[misfit]!, defines[misfit]);
  cursor.defines = defines;
}

/** Describes a result unless the client knows its shape, and returns whether it did. */
export function describe(call: Call, cursor: Cursor, columns: readonly Column[]): boolean {
  const known = cursor.columns;
  const { schemaVersion } = call.database.engine;
  const afterDdl = cursor.schemaVersion !== schemaVersion;
  if (known === columns || JSON.stringify(known) === JSON.stringify(columns)) {
    cursor.schemaVersion = schemaVersion;
    return false;
  }
  if (known && afterDdl && columns.length < known.length) throw ora(1007);
  if (known) cursor.defines = columns.map((column, at) => carryDefine(cursor, column, at));
  cursor.columns = columns;
  cursor.schemaVersion = schemaVersion;
  writeDescribe(call.out, call, cursor.outline.sql, columns);
  return true;
}

/** Defines outlive a new description. A LONG goes on as one, as does a string that became a LOB. */
function carryDefine(cursor: Cursor, column: Column, at: number): Define | undefined {
  const defined = cursor.defines[at];
  const before = cursor.columns![at];
  if (defined ? !fits(column, defined) : cursor.defines.some(Boolean) && needsDefine(column)) {
    throw mismatch(column, defined);
  }
  const isLob = column.type === Blob || column.type === Clob;
  if (defined && isLob && isString(defined.type)) {
    return { ...defined, type: isBinary(defined.type) ? LongRaw : Long };
  }
  if (defined || !before || !isString(before.type)) return defined;
  const type = isBinary(before.type) ? LongRaw : Long;
  const wasLong = before.type === type && isString(column.type);
  if (!(wasLong || isLob) || isBinary(column.type) !== isBinary(type)) return undefined;
  return { type, charsetForm: before.charsetForm, size: 0, moreFlags: 0 };
}

/** Whether the execute that describes these columns may send rows too. */
export function canPrefetch(columns: readonly Column[]): boolean {
  return !columns.some(isStreamed) && !columns.every(isZeroWidth);
}

export function lacksDefine({ columns = [], defines }: Cursor): boolean {
  return columns.some((column, at) => needsDefine(column) && !defines[at]);
}

/** Sends up to `count` rows. ORA-01403 follows only if there were fewer. */
export async function fetchRows(call: Call, cursor: Cursor, count: number): Promise<void> {
  const { session, end } = call;
  const { fetching } = cursor;
  if (!fetching || fetching === "over" || fetching.kept) throw ora(1002);
  if ((fetching.transaction ?? session.engine.transactionId) !== session.engine.transactionId) {
    throw ora(1002);
  }
  const rows: (readonly Datum[])[] = [];
  let ended = true;
  try {
    try {
      await session.interruptible(fetching.rows.fill(rows, count));
    } finally {
      // Rows before an error count, and reach the client if they fill a packet.
      if (!session.ended) writeRows(call, cursor, fetching, rows, count);
    }
    ended = rows.length < count;
  } finally {
    end.rowCount = fetching.count;
    if (ended) cursor.stop();
  }
  if (ended) Object.assign(end, { errorNum: 1403, message: ora(1403).message, exhausted: true });
}

export function writeRows(
  call: Call,
  cursor: Cursor,
  fetching: Fetching,
  rows: readonly (readonly Datum[])[],
  asked: number,
): void {
  const { out } = call;
  const { columns } = fetching.rows;
  const absent = columns.map(isZeroWidth);
  const streamed = columns.map((column) => isStreamed(column) || column.type === OracleType.Cursor);
  const vector = new Uint8Array(Math.ceil(columns.length / 8));
  rows.forEach((row, index) => {
    const compresses = cursor.compresses && fetching.count >= ROWS_SENT_WHOLE;
    const previous = compresses ? fetching.previous : undefined;
    const sent: number[] = [];
    vector.fill(0);
    for (let at = 0; at < columns.length; at++) {
      if (absent[at] || (previous && !streamed[at] && repeats(row[at]!, previous[at]!))) continue;
      sent.push(at);
      vector[at >> 3]! |= 1 << (at & 7);
    }
    if (index === 0)
      writeRowHeader(out, previous ? sent.length : columns.length, asked, previous && vector);
    else if (previous) writeBitVector(out, sent.length, vector);
    out.uint8(MessageType.RowData);
    for (const at of sent)
      writeColumnValue(call, cursor, columns[at]!, cursor.defines[at], row[at]!);
    fetching.previous = row;
    fetching.count++;
  });
}

function repeats(value: Datum, previous: Datum): boolean {
  if (value === previous) return true;
  return (
    value instanceof Uint8Array && previous instanceof Uint8Array && equalBytes(value, previous)
  );
}
