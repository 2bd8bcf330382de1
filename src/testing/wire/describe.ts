import { createHash } from "node:crypto";
import { encodeUtf8 } from "../../bytes/utf8.js";
import type { Writer } from "../../bytes/writer.js";
import { MessageType } from "../../protocol/codes.js";
import { FieldVersion, type Layout } from "../../protocol/layout.js";
import { CharsetForm, CharsetId, OracleType } from "../../types/oracle-type.js";
import type { Column, TypeName } from "../engine/values/cell-types.js";
import { writeInteger, writeSignedByte } from "./end-of-call.js";
import type { ServerLayout } from "./layout.js";

const TEXT_FLAG = 0x80;
const IS_JSON = 0x100;
const IS_OSON = 0x800;
const USING_NLS_COMP = 0x3ffe;
const US7ASCII = 1;
const XML_TYPE_ID = "00000000000000000000000000020100";
const VectorFlag = { AnyDimensions: 1, Sparse: 2 } as const;
/** The packet size that real servers name in every description. */
const DESCRIBED_BUFFER_SIZE = 8168;

const ONE_DIGIT = { type: OracleType.Number, precision: 1, scale: 0, byteSize: 22 } as const;

/** Sizes that do not depend on the declaration. Real servers give 1 for several fixed widths. */
const SIZES: Readonly<Record<number, number>> = {
  [OracleType.Date]: 1,
  [OracleType.BinaryFloat]: 1,
  [OracleType.BinaryDouble]: 1,
  [OracleType.TimestampWithZone]: 1,
  [OracleType.IntervalYearToMonth]: 1,
  [OracleType.IntervalDayToSecond]: 1,
  [OracleType.Rowid]: 1,
  [OracleType.Long]: 0,
  [OracleType.LongRaw]: 0,
  [OracleType.Cursor]: 5,
  [OracleType.Object]: 2000,
  [OracleType.Bfile]: 530,
  [OracleType.Clob]: 4000,
  [OracleType.Blob]: 4000,
  [OracleType.Json]: 8200,
  [OracleType.Vector]: 8200,
};

/** What the shape of a reply depends on. */
export interface Dialect {
  readonly layout: ServerLayout;
  readonly nationalCharsetId: number;
}

const sizeOf = (column: Column): number => SIZES[column.type] ?? column.byteSize;

/** Such a column, as of `select null`, has no bytes in a row. */
export function isZeroWidth(column: Column): boolean {
  return !(column.type in SIZES) && column.type !== OracleType.Urowid && column.byteSize === 0;
}

/** A client from before 23ai has no BOOLEAN columns, and is sent 1 and 0 in their place. */
export function isSentAsNumber({ fieldVersion }: Layout, column: Column): boolean {
  return column.type === OracleType.Boolean && fieldVersion < FieldVersion.V23_1;
}

const md5 = (text: string): Uint8Array => createHash("md5").update(text).digest();

/** The 16 bytes that stand for a named type on the wire. */
export function typeIdOf(type: TypeName): Uint8Array {
  return isXml(type) ? Buffer.from(XML_TYPE_ID, "hex") : md5(`${type.schema}.${type.name}`);
}

export function isXml(type: TypeName | undefined): boolean {
  return type?.schema === "SYS" && type.name === "XMLTYPE";
}

function now(): Uint8Array {
  const [year = 0, month = 0, day = 0, ...time] = new Date()
    .toISOString()
    .split(/\D/, 6)
    .map(Number);
  const century = Math.floor(year / 100);
  return Uint8Array.of(century + 100, (year % 100) + 100, month, day, ...time.map((n) => n + 1));
}

/** Message 16. */
export function writeDescribe(
  out: Writer,
  dialect: Dialect,
  sql: string,
  columns: readonly Column[],
): void {
  out.uint8(MessageType.Describe);
  out.value(Buffer.concat([md5(sql), now()]));
  writeColumns(out, dialect, columns);
}

/** The body of a description, which also stands in a REF CURSOR and in an implicit result. */
export function writeColumns(out: Writer, dialect: Dialect, columns: readonly Column[]): void {
  const rowSize = columns.reduce((size, column) => size + column.byteSize, 0);
  writeInteger(out, rowSize);
  out.ub4(columns.length);
  if (columns.length > 0) out.uint8(packedColumnSize(dialect.layout));
  columns.forEach((column, position) => writeColumn(out, dialect, column, position));
  out.announcedValue(now());
  out.ub4(0); // flags
  out.ub4(DESCRIBED_BUFFER_SIZE);
  out.ub4(2); // least rows to prefetch
  out.ub4(2); // most rows to prefetch
  out.ub4(0); // result cache key
}

function packedColumnSize({ fieldVersion }: Layout): number {
  if (fieldVersion >= FieldVersion.V23_4) return 0x82;
  return fieldVersion >= FieldVersion.V12_2 ? 0x5c : 0x51;
}

export function writeColumn(out: Writer, dialect: Dialect, column: Column, position: number): void {
  const { layout } = dialect;
  if (isSentAsNumber(layout, column)) column = { ...column, ...ONE_DIGIT };
  const { type, charsetForm, typeName, vector } = column;
  const isText = type === OracleType.Varchar || type === OracleType.Char;
  const national = charsetForm === CharsetForm.National;
  const hasCharset = charsetForm !== CharsetForm.None;
  out.uint8(type);
  out.uint8(isText ? TEXT_FLAG : 0);
  out.uint8(column.precision);
  writeSignedByte(out, layout, column.scale);
  writeInteger(out, sizeOf(column));
  out.ub4(0); // array elements
  out.ub8(0); // more flags
  out.announcedValue(typeName ? typeIdOf(typeName) : null);
  out.ub2(typeName ? 1 : 0); // type version
  const charsetId = national ? dialect.nationalCharsetId : CharsetId.Utf8;
  out.ub2(!hasCharset ? 0 : isZeroWidth(column) ? US7ASCII : charsetId);
  out.uint8(charsetForm);
  writeInteger(out, column.charSize);
  if (layout.fieldVersion >= FieldVersion.V12_2) out.ub4(hasCharset ? USING_NLS_COMP : 0);
  out.uint8(column.nullable ? 1 : 0);
  out.uint8(encodeUtf8(column.name).length);
  out.announcedText(column.name);
  out.announcedText(typeName?.schema ?? "");
  out.announcedText(typeName?.name ?? "");
  out.ub2(position);
  const oson = column.isOson || (column.isJson && type === OracleType.Json);
  out.ub4((column.isJson ? IS_JSON : 0) | (oson ? IS_OSON : 0));
  if (layout.fieldVersion >= FieldVersion.V23_1) {
    out.announcedText(""); // domain's schema
    out.announcedText(""); // domain
  }
  if (layout.fieldVersion >= FieldVersion.V23_1Ext3) out.ub4(0); // annotations
  if (layout.fieldVersion >= FieldVersion.V23_4) {
    const anyDimensions = vector?.dimensions === 0 ? VectorFlag.AnyDimensions : 0;
    out.ub4(vector?.dimensions ?? 0);
    out.uint8(vector?.format ?? 0);
    out.uint8(anyDimensions | (vector?.sparse ? VectorFlag.Sparse : 0));
  }
}
