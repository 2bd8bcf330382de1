import type { ColumnDescription } from "../../protocol/describe.js";
import { needsDefine } from "../../protocol/slot.js";
import { OracleType } from "../../types/oracle-type.js";

export const DEFAULT_PREFETCH = 100;

/** What one reply should come to. A caller who keeps every row saves no memory by small ones. */
const BYTE_BUDGET = 512 * 1024;
const COLLECTING_BYTE_BUDGET = 2 * BYTE_BUDGET;
/** As many as `BYTE_BUDGET` allows of the narrowest rows. The larger budget asks for no more. */
const MAX_ROWS = 65_536;
/** A value that repeats takes no bytes on the wire, but it still takes memory. */
const MIN_BYTES_PER_COLUMN = 8;
/**
 * The most values in one batch of a cursor. The garbage collector copies whatever is alive when it
 * runs, so rows that come and go in small batches cost it little.
 */
const STREAM_BUDGET = 20_000;
/** The first rows say little about later ones, least of all where a value can be of any size. */
const GROWTH = 10;
const UNBOUNDED_GROWTH = 2;
const UNBOUNDED_MAX_ROWS = 1000;
/** Each row of a CURSOR() column opens a cursor, and OPEN_CURSORS is 300 on most servers. */
const MAX_NESTED_CURSORS = 50;

/** Before the server has described a query, only its text hints at CURSOR() columns. */
export function firstFetchSize(cursors: number): number {
  return cursors ? Math.ceil(MAX_NESTED_CURSORS / cursors) : DEFAULT_PREFETCH;
}

/**
 * How many rows to ask for, given that the last reply had `rows` rows in `bytes` bytes. `streams`
 * means that the caller is not collecting them all.
 */
export function nextFetchSize(
  columns: readonly ColumnDescription[],
  rows: number,
  bytes: number,
  streams: boolean,
): number {
  const cursors = columns.filter(({ type }) => type === OracleType.Cursor).length;
  if (cursors > 0) return Math.ceil(MAX_NESTED_CURSORS / cursors);
  if (rows === 0) return DEFAULT_PREFETCH;
  const rowSize = Math.max(bytes / rows, columns.length * MIN_BYTES_PER_COLUMN);
  const ceiling = columns.some(isUnbounded)
    ? Math.min(rows * UNBOUNDED_GROWTH, UNBOUNDED_MAX_ROWS)
    : Math.max(rows * GROWTH, DEFAULT_PREFETCH);
  const fitting = streams
    ? Math.min(BYTE_BUDGET / rowSize, STREAM_BUDGET / columns.length)
    : Math.min(COLLECTING_BYTE_BUDGET / rowSize, MAX_ROWS);
  return Math.max(1, Math.min(Math.floor(fitting), ceiling));
}

function isUnbounded(column: ColumnDescription): boolean {
  const { type } = column;
  return (
    type === OracleType.Long ||
    type === OracleType.LongRaw ||
    type === OracleType.Object ||
    needsDefine(column)
  );
}
