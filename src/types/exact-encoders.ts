// Encoders that refuse a value which its column would round, cut or convert.
import { encodeBinaryDouble, encodeBinaryFloat } from "./binary-float.js";
import { DATE_SIZE } from "./datetime-bytes.js";
import { Decimal, formatDecimal, parseDecimal } from "./decimal.js";
import { encoderFor } from "./encoders.js";
import { digitsAfterPoint, digitsBeforePoint, encodeNumber } from "./number.js";
import { FLOAT_SCALE, NANOSECOND_SCALE, OracleType, type WireType } from "./oracle-type.js";
import type { ValueContext } from "./value-options.js";
import { type Encode, readInt32, valueError } from "./values.js";
import { type DenseVector, encodeVector, SparseVector } from "./vector.js";

const DIGITS_PER_BIT = 0.30103;
/** Nine digits tell any two floats apart. */
const FLOAT_DIGITS = 9;
/** Where the fraction of a second stands in a timestamp and in an interval. */
const FRACTION_OFFSET = 7;
const INTERVAL_BIAS = 1 << 31;

/** A column's type, with the limits of its declaration. */
export interface Declared extends WireType {
  readonly precision: number;
  readonly scale: number;
}

interface VectorShape {
  readonly dimensions: number | undefined;
  readonly format: "FLOAT32" | "FLOAT64" | "INT8" | "BINARY" | undefined;
  readonly sparse: boolean;
}

function inexact(what: string): Error {
  return valueError("inexact", `${what} would round the value.`);
}

function tooLarge(what: string): Error {
  return valueError("out-of-range", `the value is too large for ${what}.`);
}

export function exactNumber({ precision, scale }: Declared): Encode {
  if (precision === 0) return encodeNumber;
  const isFloat = scale === FLOAT_SCALE;
  const type = isFloat ? `FLOAT(${precision})` : `NUMBER(${precision},${scale})`;
  const floatDigits = Math.ceil(precision * DIGITS_PER_BIT);
  const wholeLimit = isFloat || scale < 0 ? 0 : 10 ** Math.min(precision - scale, 15);
  return (out, value) => {
    const start = out.length;
    encodeNumber(out, value);
    if (Number.isInteger(value) && Math.abs(value as number) < wholeLimit) return;
    const isZero = out.length - start === 1;
    if (isZero) return;
    const before = digitsBeforePoint(out.bytes, start);
    const after = digitsAfterPoint(out.bytes, start, out.length);
    if (!isFloat && before > precision - scale) throw tooLarge(type);
    if (isFloat ? before + after > floatDigits : after > scale) throw inexact(type);
  };
}

/** Whether the float nearest to `value` is that number, or prints as it does: 0.1, not 2^24 + 1. */
function fitsFloat(value: number): boolean {
  const float = Math.fround(value);
  if (float === value || Number.isNaN(value)) return true;
  for (let digits = 1; digits <= FLOAT_DIGITS; digits++) {
    const printed = Number(float.toPrecision(digits));
    if (Math.fround(printed) === float) return printed === value;
  }
  return false;
}

export function exactBinary(type: "BINARY_FLOAT" | "BINARY_DOUBLE"): Encode {
  const isFloat = type === "BINARY_FLOAT";
  return (out, given) => {
    const value = typeof given === "string" ? new Decimal(given) : given;
    (isFloat ? encodeBinaryFloat : encodeBinaryDouble)(out, value);
    const double = typeof value === "number" ? value : Number(String(value));
    if (isFloat && !fitsFloat(double)) throw inexact(type);
    if (typeof value === "number") return;
    const isWhole = Number.isInteger(double) && String(BigInt(double)) === String(value);
    if (!isWhole && formatDecimal(parseDecimal(double)) !== String(value)) throw inexact(type);
  };
}

/** The server stores the image as it comes, so it must have the column's own shape. */
export function exactVector({ dimensions, format, sparse }: VectorShape): Encode {
  const convert = (values: unknown): unknown => {
    if (!format || !(Array.isArray(values) || ArrayBuffer.isView(values))) return values;
    const elements = values as DenseVector;
    const Type = {
      FLOAT32: Float32Array,
      FLOAT64: Float64Array,
      INT8: Int8Array,
      BINARY: Uint8Array,
    }[format];
    if (values instanceof Type) return values;
    if (values instanceof Uint8Array || elements.some?.((item) => typeof item !== "number")) {
      throw valueError("wrong-type", `the VECTOR takes numbers of the format ${format}.`);
    }
    const converted = new Type(elements);
    const isKept = (item: number, at: number): boolean =>
      format === "FLOAT32" ? fitsFloat(item) : format === "FLOAT64" || converted[at] === item;
    if (!elements.every?.(isKept)) throw inexact(`a VECTOR of ${format}`);
    return converted;
  };
  return (out, given) => {
    const isSparse = given instanceof SparseVector;
    if (format && isSparse !== sparse) {
      throw valueError("wrong-type", `the VECTOR is ${sparse ? "sparse" : "dense"}.`);
    }
    const values = convert(isSparse ? given.values : given) as Float32Array;
    encodeVector(out, isSparse ? new SparseVector({ ...given, values }) : values);
    const size = isSparse
      ? given.dimensions
      : values.length * (values instanceof Uint8Array ? 8 : 1);
    if (dimensions && size !== dimensions) {
      throw valueError("out-of-range", `the VECTOR has ${dimensions} dimensions, not ${size}.`);
    }
  };
}

/** The nanoseconds in the last digit that a column keeps. `**` alone gives a double, whose `%` is slow. */
function fractionStep(scale: number): number {
  return (10 ** (NANOSECOND_SCALE - scale)) | 0;
}

export function exactMoment(column: Declared, context: ValueContext): Encode {
  const isDate = column.type === OracleType.Date;
  // Written as a TIMESTAMP, a DATE shows the fraction that it would have lost.
  const encode = encoderFor(isDate ? { ...column, type: OracleType.Timestamp } : column, context);
  const step = fractionStep(isDate ? 0 : column.scale);
  return (out, value) => {
    const start = out.length;
    encode(out, value);
    if (out.length - start === DATE_SIZE) return;
    if (readInt32(out.bytes, start + FRACTION_OFFSET) % step === 0) return;
    throw inexact(isDate ? "DATE, which keeps whole seconds," : `TIMESTAMP(${column.scale})`);
  };
}

export function exactInterval(column: Declared, context: ValueContext): Encode {
  const { precision, scale } = column;
  const encode = encoderFor(column, context);
  const hasFraction = column.type === OracleType.IntervalDayToSecond;
  const type = hasFraction
    ? `INTERVAL DAY(${precision}) TO SECOND(${scale})`
    : `INTERVAL YEAR(${precision}) TO MONTH`;
  return (out, value) => {
    const start = out.length;
    encode(out, value);
    const field = (offset: number): number => readInt32(out.bytes, start + offset) ^ INTERVAL_BIAS;
    if (Math.abs(field(0)) >= 10 ** precision) throw tooLarge(type);
    if (hasFraction && field(FRACTION_OFFSET) % fractionStep(scale) !== 0) {
      throw inexact(type);
    }
  };
}
