import type { Writer } from "../bytes/writer.js";
import { Decimal, formatDecimal, parseDecimal, printsAs, toParts } from "./decimal.js";
import type { DecimalParts } from "./decimal.js";
import { type Decode, FLOAT_SCALE, OracleType } from "./oracle-type.js";
import type { ValueOptions } from "./value-options.js";
import { badOption, malformed, valueError, wrongType } from "./values.js";

// A NUMBER is a sign and exponent byte, then base-100 digits ("pairs"), each plus 1. A negative one
// has its first byte inverted, each pair taken from 101, and a terminator if there is room.
export const ZERO = 0x80;
export const EXPONENT_BIAS = 193;
export const NEGATIVE_BASE = 101;
export const TERMINATOR = 102;
const MAX_PAIRS = 20;
export const MAX_SIZE = 22;
const MIN_EXPONENT = -65;
const MAX_EXPONENT = 62;

/** No two decimals with a mantissa below this share a double. */
const DISTINCT_LIMIT = 1e15;
const DISTINCT_DIGITS = 15;
const MAX_FAST_PAIRS = 8;
/** The powers of 100 that a double holds exactly. */
const POWERS = [1, 1e2, 1e4, 1e6, 1e8, 1e10, 1e12, 1e14, 1e16, 1e18, 1e20, 1e22];
const MAX_POWER = 11;

/** The two infinities, which old databases can hold, or 0. */
function infinityAt(bytes: Uint8Array, start: number, length: number): number {
  if (length === 1 && bytes[start] === 0) return -Infinity;
  return length === 2 && bytes[start] === 0xff && bytes[start + 1] === NEGATIVE_BASE ? Infinity : 0;
}

/** The plain decoder: exact text with no exponent. */
export function decodeNumberText(bytes: Uint8Array, start: number, length: number): string {
  const head = bytes[start]!;
  if (length === 1 && head === ZERO) return "0";
  if (infinityAt(bytes, start, length)) {
    throw valueError("not-finite", 'The stored NUMBER is infinite. Use `numbers: "number"`.');
  }
  const negative = head < ZERO;
  let end = start + length;
  if (negative && bytes[end - 1] === TERMINATOR) end--;
  if (end - start < 2 || length > MAX_SIZE) throw malformed("NUMBER");
  let digits = "";
  for (let at = start + 1; at < end; at++) {
    const pair = negative ? NEGATIVE_BASE - bytes[at]! : bytes[at]! - 1;
    if (!(pair >= 0 && pair <= 99)) throw malformed("NUMBER");
    digits += pair < 10 ? "0" + pair : pair;
  }
  const exponent = (negative ? head ^ 0xff : head) - EXPONENT_BIAS;
  return formatDecimal(toParts(negative, digits, exponent * 2 + 2));
}

function decodeLongNumber(bytes: Uint8Array, start: number, length: number): number | Decimal {
  const infinity = infinityAt(bytes, start, length);
  if (infinity) return infinity;
  const text = decodeNumberText(bytes, start, length);
  const double = Number(text);
  const exact = Math.abs(double) <= Number.MAX_SAFE_INTEGER && printsAs(double, text);
  return exact ? double : new Decimal(text);
}

/** A `number` where that prints as the stored decimal and is a safe size, else a `Decimal`. */
function decodeNumber(bytes: Uint8Array, start: number, length: number): number | Decimal {
  // Most are whole, positive and below 10^8, and need only 32-bit arithmetic.
  const places = bytes[start]! - EXPONENT_BIAS + 1;
  if (length < 2 || length > places + 1 || places > 4) return decodeAny(bytes, start, length);
  let value = 0;
  for (let place = 1; place <= places; place++) {
    const pair = place < length ? bytes[start + place]! - 1 : 0;
    if (pair >>> 0 > 99) return decodeAny(bytes, start, length);
    value = value * 100 + pair;
  }
  return value;
}

function decodeAny(bytes: Uint8Array, start: number, length: number): number | Decimal {
  const head = bytes[start]!;
  if (length === 1 && head === ZERO) return 0;
  const negative = head < ZERO;
  let end = start + length;
  if (negative && bytes[end - 1] === TERMINATOR) end--;
  const pairs = end - start - 1;
  if (pairs > MAX_FAST_PAIRS) return decodeLongNumber(bytes, start, length);

  let mantissa = 0;
  for (let at = start + 1; at < end; at++) {
    const pair = negative ? NEGATIVE_BASE - bytes[at]! : bytes[at]! - 1;
    if (pair < 0 || pair > 99) return decodeLongNumber(bytes, start, length);
    mantissa = mantissa * 100 + pair;
  }
  const power = (negative ? head ^ 0xff : head) - EXPONENT_BIAS - pairs + 1;
  if (mantissa > 0 && mantissa <= Number.MAX_SAFE_INTEGER) {
    if (negative) mantissa = -mantissa;
    if (power === 0) return mantissa;
    if (power > 0 && power <= MAX_POWER) {
      const value = mantissa * POWERS[power]!;
      // A product of doubles is boxed, and after one such value V8 boxes the column in every row.
      if ((value | 0) === value) return value | 0;
      if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
    } else if (power < 0 && power >= -MAX_POWER) {
      // Both operands are exact, so the quotient is the double nearest to the decimal.
      const distinct = Math.abs(mantissa) < DISTINCT_LIMIT || mantissa % 10 === 0;
      if (distinct) return mantissa / POWERS[-power]!;
    }
  }
  return decodeLongNumber(bytes, start, length);
}

function decodeRounded(bytes: Uint8Array, start: number, length: number): number {
  const value = decodeNumber(bytes, start, length);
  return typeof value === "number" ? value : value.toNumber();
}

function decodeBigInt(bytes: Uint8Array, start: number, length: number): bigint {
  const value = decodeNumber(bytes, start, length);
  if (Number.isInteger(value)) return BigInt(value as number);
  if (typeof value !== "number" && !value.text.includes(".")) return BigInt(value.text);
  throw valueError("fraction", 'The NUMBER is not whole, so `numbers: "bigint"` cannot hold it.');
}

function decodeDecimal(bytes: Uint8Array, start: number, length: number): Decimal {
  return new Decimal(decodeNumberText(bytes, start, length));
}

/** Corrupt data can break its column's declaration, and must not be rounded for that. */
function decodeDeclared(bytes: Uint8Array, start: number, length: number): number {
  const value = decodeNumber(bytes, start, length);
  if (typeof value === "number") return value;
  throw valueError(
    "inexact",
    'The NUMBER has more digits than declared. Use `numbers: "decimal"`.',
  );
}

/** How a column or an attribute is declared. An expression or a bind has no precision. */
interface Declaration {
  readonly type: number;
  readonly precision?: number;
  readonly scale: number;
}

/** Whether a `number` is exact for every value that the declaration allows. */
export function alwaysFitsNumber({ type, precision = 0, scale }: Declaration): boolean {
  if (type === OracleType.BinaryInteger) return true;
  if (precision === 0 || scale === FLOAT_SCALE) return false;
  return precision - Math.min(scale, 0) <= DISTINCT_DIGITS;
}

/** The numbers inside a JSON document have no `column`. */
export function numberDecoder(
  form: ValueOptions["numbers"] = "auto",
  column?: Declaration,
): Decode {
  switch (form) {
    case "auto":
      return decodeNumber;
    case "by-column":
      if (!column) return decodeNumber;
      return alwaysFitsNumber(column) ? decodeDeclared : decodeDecimal;
    case "number":
      return decodeRounded;
    case "bigint":
      return decodeBigInt;
    case "string":
      return decodeNumberText;
    case "decimal":
      return decodeDecimal;
    default:
      throw badOption("numbers", '"auto", "by-column", "number", "bigint", "string" or "decimal"');
  }
}

/** The plain encoder. */
function writeParts(out: Writer, { negative, digits, point }: DecimalParts): void {
  if (digits === "") return out.uint8(ZERO);
  const exponent = Math.ceil(point / 2) - 1;
  if (exponent > MAX_EXPONENT) {
    throw valueError(
      "out-of-range",
      "the value is too large for NUMBER, which stays below 10^126.",
    );
  }
  if (exponent < MIN_EXPONENT) {
    throw valueError("out-of-range", "the value is too close to 0: NUMBER stops at 10^-130.");
  }
  const aligned = point % 2 === 0 ? digits : "0" + digits;
  const pairs = Math.ceil(aligned.length / 2);
  if (pairs > MAX_PAIRS) {
    throw valueError("too-many-digits", "the value has more digits than NUMBER holds (39 or 40).");
  }
  const start = out.length;
  out.uint8(exponent + EXPONENT_BIAS);
  for (let at = 0; at < aligned.length; at += 2) {
    out.uint8(Number(aligned[at]) * 10 + Number(aligned[at + 1] ?? 0) + 1);
  }
  if (negative) negate(out, start);
}

/** Fills `bytes` from `start` up to `end` with the pairs of a 32-bit integer. */
function setPairs(bytes: Uint8Array, start: number, end: number, integer: number): void {
  for (let at = end - 1; at >= start; at--) {
    const rest = (integer / 100) | 0;
    bytes[at] = integer - rest * 100 + 1;
    integer = rest;
  }
}

/** Writes `mantissa`, a positive safe integer, divided by 100^`scale`. */
function writeScaled(out: Writer, negative: boolean, mantissa: number, scale: number): void {
  out.reserve(MAX_SIZE);
  const { bytes, length: start } = out;
  // In two halves of four pairs, so that the loop divides 32-bit integers.
  const high = mantissa < 1e8 ? 0 : Math.floor(mantissa / 1e8) | 0;
  const low = (mantissa - high * 1e8) | 0;
  const top = high || low;
  const pairs = (high ? 4 : 0) + (top < 1e4 ? (top < 100 ? 1 : 2) : top < 1e6 ? 3 : 4);
  let end = start + 1 + pairs;
  bytes[start] = pairs - 1 - scale + EXPONENT_BIAS;
  setPairs(bytes, high ? end - 4 : start + 1, end, low);
  if (high) setPairs(bytes, start + 1, end - 4, high);
  while (bytes[end - 1] === 1) end--;
  out.length = end;
  if (negative) negate(out, start);
}

/** Turns the positive NUMBER that was last written into its negative. */
function negate(out: Writer, start: number): void {
  const { bytes, length } = out;
  bytes[start]! ^= 0xff;
  for (let at = start + 1; at < length; at++) bytes[at] = NEGATIVE_BASE - (bytes[at]! - 1);
  if (length - start <= MAX_PAIRS) out.uint8(TERMINATOR);
}

function writeDouble(out: Writer, value: number): void {
  if (value === 0) return out.uint8(ZERO);
  const size = Math.abs(value);
  if (Number.isSafeInteger(size)) return writeScaled(out, value < 0, size, 0);
  for (let scale = 1; scale <= MAX_POWER; scale++) {
    const mantissa = Math.round(size * POWERS[scale]!);
    if (!(mantissa < DISTINCT_LIMIT)) break;
    if (mantissa / POWERS[scale]! === size) return writeScaled(out, value < 0, mantissa, scale);
  }
  writeParts(out, parseDecimal(value));
}

/** A `number` is stored as the decimal that it prints as. */
export function encodeNumber(out: Writer, value: unknown): void {
  if (typeof value === "number") return writeDouble(out, value);
  if (typeof value === "bigint" && Number.isSafeInteger(Number(value))) {
    return writeDouble(out, Number(value));
  }
  if (typeof value === "bigint" || typeof value === "string") {
    return writeParts(out, parseDecimal(value));
  }
  if (value instanceof Decimal) return writeParts(out, parseDecimal(value.text));
  throw wrongType("NUMBER", "a number, a bigint, a Decimal or decimal text", value);
}

/** Of a stored NUMBER other than 0. It is 0 for 0.5 and -1 for 0.05. */
export function digitsBeforePoint(bytes: Uint8Array, start: number): number {
  const negative = bytes[start]! < ZERO;
  const exponent = (negative ? bytes[start]! ^ 0xff : bytes[start]!) - EXPONENT_BIAS;
  const first = negative ? NEGATIVE_BASE - bytes[start + 1]! : bytes[start + 1]! - 1;
  return exponent * 2 + (first < 10 ? 1 : 2);
}

/** Of a stored NUMBER other than 0. It is 0 for 5 and -1 for 50. */
export function digitsAfterPoint(bytes: Uint8Array, start: number, end: number): number {
  const negative = bytes[start]! < ZERO;
  const exponent = (negative ? bytes[start]! ^ 0xff : bytes[start]!) - EXPONENT_BIAS;
  if (negative && bytes[end - 1] === TERMINATOR) end--;
  const last = negative ? NEGATIVE_BASE - bytes[end - 1]! : bytes[end - 1]! - 1;
  return (end - start - 2 - exponent) * 2 - (last % 10 === 0 ? 1 : 0);
}
