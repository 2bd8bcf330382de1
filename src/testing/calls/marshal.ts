import { textCodec } from "../../bytes/charsets.js";
import { Writer } from "../../bytes/writer.js";
import { FieldVersion } from "../../protocol/layout.js";
import { CharsetForm, CharsetId, OracleType } from "../../types/oracle-type.js";
import { parseRowid, urowidBytes } from "../../types/rowid.js";
import type { Column, FileCell, LobCell, ValueType } from "../engine/contract.js";
import { isLob } from "../engine/values/cells.js";
import { vectorText } from "../engine/values/vectors.js";
import { imageFromWire, imageToWire } from "./object-images.js";
import { ora } from "../ora.js";
import {
  type Define,
  type Descriptor,
  isArray,
  isString,
  LOB_PREFETCH_FLAG,
  type WireObject,
  type WireScalar,
  type WireValue,
} from "../wire/binds.js";
import { isSentAsNumber, writeColumns } from "../wire/describe.js";
import { writeInteger, writeRowAddress, writeValue } from "../wire/end-of-call.js";
import { writeObject } from "../wire/objects.js";
import type { Call } from "./call.js";
import type { Cursor } from "./cursors.js";
import type { Bound, Datum, ResultSet } from "./datum.js";
import { Locator } from "./locator.js";

/** The bytes that real servers put before a cursor and a ROWID. Clients only test them for zero. */
const Presence = { Cursor: 0x4c, ShortCursor: 0x02, Rowid: 0x0e } as const;
/** 11.2 sends a LONG column in chunks of this size. */
const LONG_CHUNK_SIZE = 64;
/** The chunk size that 23ai states for a JSON or VECTOR value. */
const ImageChunkSize = { Column: 32600, Bind: 8060 } as const;
const NULL_INDICATOR = -1;
const FETCHED_NULL = 1405;
const NUMBER_ZERO = Uint8Array.of(0x80);
const NUMBER_ONE = Uint8Array.of(0xc1, 0x02);

function typeOfBind(call: Call, { type, charsetForm, typeId }: Descriptor): ValueType {
  if (type === OracleType.BinaryInteger) return { type: OracleType.Number, charsetForm };
  if (type !== OracleType.Object) return { type, charsetForm };
  const typeName = typeId ? call.database.typeById(typeId) : undefined;
  if (!typeName) throw ora(21700);
  return { type, charsetForm, typeName };
}

/** Turns a bind as it arrived into a value of the server's own. */
export function takeBind(call: Call, bind: Descriptor, sent: WireValue): Bound {
  const type = typeOfBind(call, bind);
  // A real server binds NULL for a locator that is declared with no size.
  if (isLob(type) && bind.size === 0) return { ...type, value: null };
  const take = (value: WireScalar | undefined): Datum => takeScalar(call, type, value ?? null);
  if (!isArray(bind)) return { ...type, maxSize: bind.size, value: take(sent as WireScalar) };
  return { ...type, value: ((sent ?? []) as WireScalar[]).map(take) };
}

function takeScalar(call: Call, type: ValueType, value: WireScalar): Datum {
  if (value === null || value === 0) return null;
  if (typeof value === "number") return call.session.cursors.get(value).rows ?? null;
  if (type.type === OracleType.Object) {
    const { image } = value as WireObject;
    return image && imageFromWire(call.session, type.typeName!, image);
  }
  const bytes = value as Uint8Array;
  if (isLocated(type.type)) return new Locator(bytes);
  if (!isNationalText(type)) return bytes;
  return convert(bytes, call.nationalCharsetId, CharsetId.Utf8);
}

const isLocated = (type: number): boolean =>
  type === OracleType.Clob || type === OracleType.Blob || type === OracleType.Bfile;
const isNationalText = ({ type, charsetForm }: ValueType): boolean =>
  charsetForm === CharsetForm.National && isString(type);

function convert(text: Uint8Array, from: number, to: number): Uint8Array {
  const out = new Writer(text.length * 2);
  textCodec(to).encode(out, textCodec(from).decode(text, 0, text.length));
  return out.view();
}

/** The bytes of a value that travels as a plain string of them. */
function plainBytes(call: Call, type: ValueType, datum: Datum): Uint8Array | null {
  const cell = datum instanceof Uint8Array ? datum : call.session.cellOf(datum);
  const bytes = cell instanceof Uint8Array ? cell : (cell as LobCell | null)?.content;
  if (!bytes?.length) return null;
  return isNationalText(type) ? convert(bytes, CharsetId.Utf8, call.nationalCharsetId) : bytes;
}

function writeBytes({ out, layout }: Call, bytes: Uint8Array | null): void {
  if (bytes) writeValue(out, layout, bytes);
  else out.uint8(0);
}

/** One column of a fetched row. */
export function writeColumnValue(
  call: Call,
  cursor: Cursor,
  column: Column,
  define: Define | undefined,
  datum: Datum,
): void {
  const { out, layout } = call;
  if (datum && isSentAsNumber(layout, column)) {
    return writeBytes(call, call.session.values.toJs(column, datum) ? NUMBER_ONE : NUMBER_ZERO);
  }
  const asLong = define?.type === OracleType.Long || define?.type === OracleType.LongRaw;
  const inline =
    define && isString(define.type) && (needsDefine(column) || (asLong && isString(column.type)));
  const form = inline ? define : column;
  if (form.type === OracleType.Rowid || form.type === OracleType.Urowid) {
    return writeRowid(out, form.type, datum as Uint8Array | null);
  }
  if (form.type === OracleType.Cursor) {
    const rows = datum as ResultSet | null;
    const child =
      rows && cursor.shortCells ? writeShortCursor(call, rows) : writeCursor(call, rows);
    return void (child && cursor.nested.add(child));
  }
  if (writeFramed(call, form, define, datum, ImageChunkSize.Column)) return;
  const bytes = plainBytes(call, form, inline ? asText(call, column, datum) : datum);
  const isLong = form.type === OracleType.Long || form.type === OracleType.LongRaw;
  if (bytes && column.type === OracleType.Long) writeValue(out, layout, bytes, LONG_CHUNK_SIZE);
  else writeBytes(call, bytes);
  if (isLong || (inline && define.size > layout.maxStringSize)) {
    out.sb4(bytes ? 0 : NULL_INDICATOR);
    out.ub4(bytes ? 0 : FETCHED_NULL);
  }
}

/** Such a column is fetched only after the client has said in which form it wants it. */
export function needsDefine({ type }: ValueType): boolean {
  const { Clob, Blob, Json, Vector } = OracleType;
  return type === Clob || type === Blob || type === Json || type === Vector;
}

/** JSON and VECTOR values that were defined as text. */
function asText(call: Call, column: Column, datum: Datum): Datum {
  if (!datum) return datum;
  if (column.type === OracleType.Vector) return Buffer.from(vectorText(datum as Uint8Array));
  if (column.type !== OracleType.Json) return datum;
  return Buffer.from(JSON.stringify(call.session.values.toJs(column, datum)));
}

/**
 * One OUT or RETURNING value, with its indicator. A value that is too long fails PL/SQL; after
 * RETURNING it is cut, and the indicator gives its true size.
 */
export function writeOutValue(call: Call, bind: Descriptor, datum: Datum, plsql: boolean): void {
  const type = typeOfBind(call, bind);
  let indicator = datum === null ? NULL_INDICATOR : 0;
  if (type.type === OracleType.Cursor) {
    writeCursor(call, datum as ResultSet | null);
    indicator = 0;
  } else if (!writeFramed(call, type, bind, datum, ImageChunkSize.Bind)) {
    const bytes = plainBytes(call, type, datum);
    if (bytes && isString(type.type) && bytes.length > bind.size) {
      if (plsql) throw ora(6502, ": character string buffer too small");
      indicator = bytes.length;
    }
    writeBytes(call, indicator > 0 ? bytes!.subarray(0, bind.size) : bytes);
  }
  call.out.sb4(indicator);
}

/** Writes the types that have a frame of their own, and returns false for the others. */
function writeFramed(
  call: Call,
  type: ValueType,
  asked: Define | undefined,
  datum: Datum,
  imageChunkSize: number,
): boolean {
  const { out, layout } = call;
  if (type.type === OracleType.Object) {
    const bytes = datum as Uint8Array | null;
    writeObject(
      out,
      layout,
      type.typeName!,
      bytes && imageToWire(call.session, type.typeName!, bytes),
    );
    return true;
  }
  if (!isLocated(type.type) && !needsDefine(type)) return false;
  if (datum === null) {
    out.ub4(0);
    return true;
  }
  const locator = locatorOf(call, type, datum);
  out.ub4(locator.bytes.length);
  if (!isLocated(type.type)) {
    const image = datum as Uint8Array;
    writeInteger(out, image.length);
    out.ub4(imageChunkSize);
    writeValue(out, layout, image);
  } else if (!locator.isFile && (asked?.moreFlags ?? 0) & LOB_PREFETCH_FLAG) {
    writeInteger(out, lengthOf(call, locator, datum));
    out.ub4(call.session.lobs.chunkSize(!locator.isTemporary));
  }
  writeValue(out, layout, locator.bytes);
  return true;
}

function locatorOf(call: Call, type: ValueType, datum: Datum): Locator {
  if (datum instanceof Locator) return datum;
  if (!isLocated(type.type)) return Locator.ofValue();
  if (type.type === OracleType.Bfile) return Locator.file(datum as FileCell);
  const { lobs } = call.session;
  const locator = lobs.locate(
    type,
    datum instanceof Uint8Array ? { content: datum } : (datum as LobCell),
  );
  if (locator.isTemporary) call.undo.push(() => lobs.free(locator));
  return locator;
}

function lengthOf(call: Call, locator: Locator, datum: Datum): number {
  if (locator.isTemporary || datum === locator) return call.session.lobs.forReading(locator).length;
  const { content } = datum as LobCell;
  return locator.isText ? Buffer.from(content).toString().length : content.length;
}

function writeRowid(out: Writer, type: number, ascii: Uint8Array | null): void {
  if (!ascii) return out.uint8(0);
  const text = Buffer.from(ascii).toString();
  if (type === OracleType.Urowid) return out.announcedValue(urowidBytes(text) ?? null);
  out.uint8(Presence.Rowid);
  writeRowAddress(out, parseRowid(text));
}

/** A cursor that was never opened has no columns and the id 0. */
function writeCursor(call: Call, rows: ResultSet | null): Cursor | undefined {
  call.out.uint8(Presence.Cursor);
  return writeOpenedCursor(call, rows);
}

function writeShortCursor(call: Call, rows: ResultSet): Cursor {
  const cursor = cursorOf(call, rows);
  call.out.uint8(Presence.ShortCursor);
  call.out.ub4(cursor.id);
  return cursor;
}

/** Writes a result's description and the id of its cursor. */
export function writeOpenedCursor(call: Call, rows: ResultSet | null): Cursor | undefined {
  const cursor = rows ? cursorOf(call, rows) : undefined;
  writeColumns(call.out, call, rows?.columns ?? []);
  call.out.ub2(cursor?.id ?? 0);
  return cursor;
}

/** Gives a result a cursor, unless it has one. */
function cursorOf(call: Call, rows: ResultSet): Cursor {
  const { cursors } = call.session;
  const held = cursors.holding(rows);
  if (held) return held;
  const cursor = cursors.open();
  cursor.columns = rows.columns;
  cursor.fetching = { rows, count: 0, transaction: rows.transaction };
  // Before 23ai, the plain fetch brings these from a cursor that no execute call has read.
  cursor.shortCells = call.layout.serverFieldVersion < FieldVersion.V23_1;
  call.undo.push(() => cursors.close(cursor.id));
  return cursor;
}
