import { type TextCodec, textCodec } from "../../../bytes/charsets.js";
import { DriverError } from "../../../errors.js";
import type { ColumnDescription } from "../../../protocol/describe.js";
import type { CellFormat } from "../../../protocol/direct-path/stream.js";
import { encoderFor } from "../../../types/encoders.js";
import { exactBinary, exactInterval, exactMoment } from "../../../types/exact-encoders.js";
import { exactNumber, exactVector } from "../../../types/exact-encoders.js";
import type { ImageContext } from "../../../types/object-scalars.js";
import { CharsetForm, CharsetId, OracleType } from "../../../types/oracle-type.js";
import { type Encode, valueError, wrongType } from "../../../types/values.js";
import { publicColumn } from "../../column.js";
import type { Logon } from "../../session/logon.js";

// The stream holds values as they are stored. No SQL layer converts, rounds or checks them.

/** Sets from this id on have characters of more than one byte, and keep their CLOBs in UTF-16. */
const FIRST_MULTI_BYTE_SET = 800;

export interface LoadContext extends ImageContext {
  readonly charsetId: number;
}

const lastFormats = /* @__PURE__ */ new WeakMap<Logon, { key: string; formats: CellFormat[] }>();

/** A load like the logon's last one reuses its encoders, which V8 would otherwise optimise anew. */
export function formatsFor(
  logon: Logon,
  columns: readonly ColumnDescription[],
  context: LoadContext,
): readonly CellFormat[] {
  const key = JSON.stringify([columns, context]);
  if (lastFormats.get(logon)?.key !== key) {
    lastFormats.set(logon, { key, formats: columns.map((column) => cellFormat(column, context)) });
  }
  return lastFormats.get(logon)!.formats;
}

function cellFormat(column: ColumnDescription, context: LoadContext): CellFormat {
  const { nullable } = column;
  const plain = (encode: Encode): CellFormat => ({ encode, nullable, plain: true });
  const long = (encode: Encode): CellFormat => ({ encode, nullable, plain: false });
  switch (column.type) {
    case OracleType.Number:
      return plain(exactNumber(column));
    case OracleType.BinaryFloat:
      return plain(exactBinary("BINARY_FLOAT"));
    case OracleType.BinaryDouble:
      return plain(exactBinary("BINARY_DOUBLE"));
    case OracleType.Varchar:
    case OracleType.Char:
      return plain(boundedText(column, context));
    case OracleType.Raw:
      return plain(boundedRaw(column, context));
    case OracleType.Date:
    case OracleType.Timestamp:
    case OracleType.TimestampWithZone:
    case OracleType.TimestampWithLocalZone:
      return plain(exactMoment(column, context));
    case OracleType.IntervalYearToMonth:
    case OracleType.IntervalDayToSecond:
      return plain(exactInterval(column, context));
    case OracleType.Boolean:
      return plain((out, value) => {
        if (typeof value !== "boolean") throw wrongType("BOOLEAN", "a boolean", value);
        out.uint8(value ? 1 : 0);
      });
    case OracleType.Long:
      return long(anyText(context.text()));
    case OracleType.Clob:
      return long(anyText(clobCodec(column, context)));
    case OracleType.Vector: {
      const { vector } = publicColumn(column);
      return long(vector ? exactVector(vector) : encoderFor(column, context));
    }
    case OracleType.LongRaw:
    case OracleType.Blob:
    case OracleType.Json:
      return long(encoderFor(column, context));
    default:
      throw unsupported(column, `its type is ${publicColumn(column).type}`);
  }
}

function unsupported({ name }: ColumnDescription, why: string): DriverError {
  return new DriverError("UNSUPPORTED", `Cannot load column ${name}: ${why}. Use executeMany.`, {
    reason: "column-type",
  });
}

function clobCodec(column: ColumnDescription, context: LoadContext): TextCodec {
  const isNational = column.charsetForm === CharsetForm.National;
  if (!isNational && context.charsetId < FIRST_MULTI_BYTE_SET) return context.text();
  // Oracle's drivers send these in the national set, which is known to be right only for UTF-16.
  if (context.nationalCharsetId === CharsetId.Utf16) return textCodec(CharsetId.Utf16);
  throw unsupported(column, "it is a CLOB, and the national character set is not AL16UTF16");
}

function anyText({ encode }: TextCodec): Encode {
  return (out, value) => {
    if (typeof value !== "string") throw wrongType("a text type", "a string", value);
    encode(out, value);
  };
}

function tooLong(size: number, limit: number, unit: string): Error {
  return valueError("too-long", `the value has ${size} ${unit}, and ${limit} fit.`);
}

function boundedText(column: ColumnDescription, context: LoadContext): Encode {
  const isNational = column.charsetForm === CharsetForm.National;
  const encode = anyText(isNational ? textCodec(context.nationalCharsetId) : context.text());
  const maxBytes = column.bufferSize || Infinity;
  const maxCharacters = column.length || Infinity;
  const isPadded = column.type === OracleType.Char && column.length > 0;
  // AL16UTF16 and UTF8 count a character outside the basic plane as two.
  const countsUnits = isNational || context.charsetId === CharsetId.Cesu8;
  const count = (text: string): number => (countsUnits ? text.length : [...text].length);
  return (out, value) => {
    const start = out.length;
    encode(out, value);
    const text = value as string;
    const size = out.length - start;
    if (size > maxBytes) throw tooLong(size, maxBytes, "bytes");
    if (text.length > maxCharacters && count(text) > maxCharacters) {
      throw tooLong(count(text), maxCharacters, "characters");
    }
    if (isPadded && size > 0) {
      encode(out, " ".repeat(Math.min(maxCharacters - count(text), maxBytes - size)));
    }
  };
}

function boundedRaw(column: ColumnDescription, context: LoadContext): Encode {
  const encode = encoderFor(column, context);
  const limit = column.bufferSize || Infinity;
  return (out, value) => {
    encode(out, value);
    const { length } = value as Uint8Array;
    if (length > limit) throw tooLong(length, limit, "bytes");
  };
}
