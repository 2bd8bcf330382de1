import type { Inflow, Parse } from "../../bytes/inflow.js";
import { ESCAPE_LENGTH } from "../../bytes/lengths.js";
import type { Reader } from "../../bytes/reader.js";
import { MessageType } from "../../protocol/codes.js";
import { FieldVersion, type Layout } from "../../protocol/layout.js";
import { CharsetForm, OracleType } from "../../types/oracle-type.js";
import { ora } from "../ora.js";
import { malformed, readFields } from "./fields.js";

const ARRAY_FLAG = 0x40;
/** Asks for a LOB's length and chunk size along with its locator. */
export const LOB_PREFETCH_FLAG = 0x2000000;
const CURSOR_ID_SIZE = 4;
const MAX_PLSQL_STRING = 32767;
/** Where the locator that precedes a JSON or VECTOR value holds the low half of its size. */
const VALUE_SIZE_OFFSET = 14;

const { Varchar, Char, Long, Raw, LongRaw } = OracleType;
const STRING_TYPES: readonly number[] = [Varchar, Char, Long, Raw, LongRaw];
const TIMESTAMP_TYPES: readonly number[] = [
  OracleType.Timestamp,
  OracleType.TimestampWithZone,
  OracleType.TimestampWithLocalZone,
];
const KNOWN_TYPES: readonly unknown[] = Object.values(OracleType);

/** The description of a bind or a define. */
export interface Descriptor {
  readonly type: number;
  readonly flags: number;
  readonly precision: number;
  readonly scale: number;
  readonly size: number;
  readonly maxElements: number;
  readonly moreFlags: number;
  readonly typeId: Uint8Array | null;
  readonly typeVersion: number;
  readonly charsetId: number;
  readonly charsetForm: number;
  readonly prefetchSize: number;
  readonly collation: number;
}

/** The parts of a define that decide how a column is sent. */
export type Define = Pick<Descriptor, "type" | "charsetForm" | "size" | "moreFlags">;

/** An object as a client frames it. `image` is null for NULL. */
export interface WireObject {
  readonly typeId: Uint8Array | null;
  readonly objectId: Uint8Array | null;
  readonly snapshot: Uint8Array | null;
  readonly version: number;
  readonly flags: number;
  readonly image: Uint8Array | null;
}

/** A number is a cursor id. A LOB's bytes are its locator. */
export type WireScalar = Uint8Array | null | number | WireObject;
/** Undefined stands where the client sends no value. */
export type WireValue = WireScalar | WireScalar[] | undefined;

export const isArray = (bind: Descriptor): boolean => (bind.flags & ARRAY_FLAG) !== 0;
export const isString = (type: number): boolean => STRING_TYPES.includes(type);

/** In SQL, the value of such a bind comes after the others of its row. */
export function isLong({ type, size, charsetForm }: Descriptor, layout: Layout): boolean {
  const converted = charsetForm === CharsetForm.Database ? layout.maxTextSize : undefined;
  return isString(type) && size > (converted ?? layout.maxStringSize);
}

export function readDescriptor(input: Reader, layout: Layout): Descriptor {
  const descriptor = {
    ...readFields(input, { type: "uint8", flags: "uint8", precision: "uint8" }),
    scale: layout.countedSignedBytes ? input.sb4() : input.uint8(),
    ...readFields(input, { size: "ub4", maxElements: "ub4", moreFlags: "ub8" }),
    typeId: input.announcedValue(),
    ...readFields(input, { typeVersion: "ub4", charsetId: "ub2", charsetForm: "uint8" }),
    prefetchSize: input.ub4(),
    collation: layout.fieldVersion >= FieldVersion.V12_2 ? input.ub4() : 0,
  };
  const { type, precision, scale } = descriptor;
  const tooNew =
    (type === OracleType.Json && layout.serverFieldVersion < FieldVersion.V20_1) ||
    (type === OracleType.Vector && layout.serverFieldVersion < FieldVersion.V23_4);
  if (tooNew || !KNOWN_TYPES.includes(type)) throw ora(3115, `type ${type}`);
  // JDBC gives the digits of a timestamp's fraction as its scale.
  if (precision !== 0 || (scale !== 0 && !TIMESTAMP_TYPES.includes(type)))
    throw ora(3115, "a precision or scale in a bind or define");
  return descriptor;
}

/** Which values each row of a request holds. */
export interface RowShape {
  readonly binds: readonly Descriptor[];
  /** Whether the client sends a value for each bind. */
  readonly sent: readonly boolean[];
  readonly plsql: boolean;
}

export function* readBindRows(
  input: Inflow,
  layout: Layout,
  { binds, sent, plsql }: RowShape,
  count: number,
): Parse<WireValue[][]> {
  const isLast = (at: number): boolean => !plsql && isLong(binds[at]!, layout);
  const present = [...binds.keys()].filter((at) => sent[at]);
  const order = [...present.filter((at) => !isLast(at)), ...present.filter(isLast)];
  const rows: WireValue[][] = [];
  while (order.length > 0 && rows.length < count) {
    const type = yield* input.whole((from) => from.uint8());
    if (type !== MessageType.RowData) malformed(`message ${type} in place of a row of binds`);
    const row: WireValue[] = binds.map(() => undefined);
    for (const at of order) {
      const bind = binds[at]!;
      row[at] = yield* isArray(bind) ? readArray(input, bind) : readScalar(input, bind, plsql);
    }
    rows.push(row);
  }
  return rows;
}

function* readArray(input: Inflow, bind: Descriptor): Parse<WireScalar[]> {
  const count = yield* input.whole((from) => from.ub4());
  if (count > bind.maxElements) throw ora(6513);
  const elements: WireScalar[] = [];
  while (elements.length < count) elements.push(yield* readScalar(input, bind, true));
  return elements;
}

function* readScalar(input: Inflow, bind: Descriptor, plsql: boolean): Parse<WireScalar> {
  switch (bind.type) {
    case OracleType.Cursor: {
      const id = yield* input.whole((from) => (from.ub4() === 0 ? 0 : from.ub4()));
      // A real server takes a narrower bind for OUT. For an open cursor it waits for ever.
      if (id !== 0 && bind.size < CURSOR_ID_SIZE) throw overflow(bind, CURSOR_ID_SIZE);
      return id;
    }
    case OracleType.Clob:
    case OracleType.Blob:
    case OracleType.Bfile:
      return yield* input.whole((from) => from.announcedValue());
    case OracleType.Json:
    case OracleType.Vector:
      return yield* readBehindLocator(input);
    case OracleType.Object:
      return yield* readObject(input);
    case OracleType.Boolean:
      return yield* input.whole(readBoolean);
  }
  const value = yield* input.longValue();
  const size = value?.length ?? 0;
  if (size > bind.size) throw overflow(bind, size);
  if (plsql && size > MAX_PLSQL_STRING) throw ora(1460);
  return value;
}

function overflow(bind: Descriptor, size: number): Error {
  if (bind.type === Varchar) return ora(1461);
  if (bind.type === OracleType.Date) return ora(1483);
  return ora(3146, `${size} bytes in a bind of ${bind.size}`);
}

function readBoolean(input: Reader): Uint8Array | null {
  const length = input.uint8();
  if (length !== ESCAPE_LENGTH) return length === 0 ? null : input.copy(length);
  input.skip(1);
  return null;
}

function* readBehindLocator(input: Inflow): Parse<Uint8Array | null> {
  const locator = yield* input.whole((from) => from.announcedValue());
  if (!locator) return null;
  const value = yield* input.longValue();
  const announced = locator.length >= VALUE_SIZE_OFFSET + 4 ? Buffer.from(locator) : undefined;
  if (announced?.readUInt32BE(VALUE_SIZE_OFFSET) !== value?.length) throw ora(22275);
  return value;
}

export function* readObject(input: Inflow): Parse<WireObject> {
  const { size, ...frame } = yield* input.whole((from) => ({
    typeId: from.announcedValue(),
    objectId: from.announcedValue(),
    snapshot: from.announcedValue(),
    ...readFields(from, { version: "ub4", size: "ub4", flags: "ub4" }),
  }));
  const image = size === 0 ? null : yield* input.longValue();
  if (size !== (image?.length ?? 0)) malformed("an object's image is not of its stated size");
  return { ...frame, image };
}
