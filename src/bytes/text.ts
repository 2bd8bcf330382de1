import { DriverError } from "../errors.js";
import type { Writer } from "./writer.js";

type Slice = (this: Uint8Array, start: number, end: number) => string;

/** Up to this many units, a loop in JavaScript beats a call into the runtime. */
const SHORT_TEXT = 96;
/** The same for reading, in bytes. */
const SHORT_READ = 32;
/** Text as short as this is often a code that many rows share, such as a status or a currency. */
const MAX_CODE_SIZE = 12;
const CODE_PLACES = 256;
/** Few enough arguments for one call of `String.fromCharCode`. */
const UNITS_PER_CALL = 4096;
/** With the `u` flag a pair is one character, which is outside this range. */
const LONE_SURROGATE = /[\ud800-\udfff]/u;

/** An array of each length up to `SHORT_READ`, since an array's length is its count of arguments. */
const unitArrays: number[][] = [];
/** The last short text with each hash. Sharing one saves making it, and later collecting it. */
let codes: string[] | undefined;
let utf8Slice: Slice | undefined;
let latin1Slice: Slice | undefined;
let utf8Decoder: TextDecoder | undefined;
let utf8Encoder: TextEncoder | undefined;

/** Buffer's slicers need no subarray. Not every Buffer has them, or lends them to a Uint8Array. */
function findSlice(name: string, fallback: Slice): Slice {
  try {
    const { Buffer } = globalThis as unknown as { Buffer: { prototype: Record<string, Slice> } };
    const slice = Buffer.prototype[name]!;
    return slice.call(Uint8Array.of(97, 98, 99), 1, 2) === "b" ? slice : fallback;
  } catch {
    return fallback;
  }
}

export function invalidText(encoding: string, cause?: unknown): DriverError {
  return new DriverError(
    "VALUE",
    `The stored text is not valid ${encoding}. Select it as RAW to see its bytes.`,
    { reason: "invalid-text", cause },
  );
}

function loneSurrogate(): DriverError {
  return new DriverError("VALUE", "the text has a lone surrogate, which is not a character.", {
    reason: "lone-surrogate",
  });
}

export function requireWellFormed(text: string): void {
  if (LONE_SURROGATE.test(text)) throw loneSurrogate();
}

export function fromCodeUnits(units: Uint8Array | Uint16Array): string {
  let text = "";
  for (let at = 0; at < units.length; at += UNITS_PER_CALL) {
    const part = units.subarray(at, at + UNITS_PER_CALL);
    text += String.fromCharCode.apply(null, part as unknown as number[]);
  }
  return text;
}

// TextDecoder cannot stand in: its "latin1" is Windows-1252.
function portableLatin1(this: Uint8Array, start: number, end: number): string {
  return fromCodeUnits(this.subarray(start, end));
}

function strictUtf8(this: Uint8Array, start: number, end: number): string {
  utf8Decoder ??= new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  try {
    return utf8Decoder.decode(this.subarray(start, end));
  } catch (error) {
    throw invalidText("UTF-8", error);
  }
}

/** Each byte as the code point of the same number. */
export function readLatin1(bytes: Uint8Array, start: number, end: number): string {
  return (latin1Slice ??= findSlice("latin1Slice", portableLatin1)).call(bytes, start, end);
}

export function toBase64(bytes: Uint8Array): string {
  return btoa(readLatin1(bytes, 0, bytes.length));
}

function readAnyUtf8(bytes: Uint8Array, start: number, end: number): string {
  const text = (utf8Slice ??= findSlice("utf8Slice", strictUtf8)).call(bytes, start, end);
  // The fast slicer replaces damage with U+FFFD, which may also be what was stored.
  return text.includes("\ufffd") ? strictUtf8.call(bytes, start, end) : text;
}

function unitArray(length: number): number[] {
  return (unitArrays[length] ??= Array.from({ length }, () => 0));
}

/** Throws for bytes that are not UTF-8, and keeps a leading U+FEFF. */
export function readUtf8(bytes: Uint8Array, start: number, length: number): string {
  const end = start + length;
  if (length > SHORT_READ) return readAnyUtf8(bytes, start, end);
  const units = unitArray(length);
  let count = 0;
  while (count < length && (units[count] = bytes[start + count]!) < 0x80) count++;
  if (count === length) return textOf(units);
  for (let at = start + count; at < end;) {
    let unit = bytes[at++]!;
    if (unit >= 0x80) {
      const isLong = unit >= 0xe0;
      const stop = at + (isLong ? 2 : 1);
      let isPlain = unit >= 0xc2 && unit < 0xf0 && stop <= end;
      for (unit &= 0x1f; isPlain && at < stop; at++) {
        isPlain = bytes[at]! >> 6 === 2;
        unit = (unit << 6) | (bytes[at]! & 0x3f);
      }
      // Four-byte characters, and all that may be damage, are left to the runtime.
      if (!isPlain || (isLong && (unit < 0x800 || (unit & 0xf800) === 0xd800))) {
        return readAnyUtf8(bytes, start, end);
      }
    }
    units[count++] = unit;
  }
  const exact = unitArray(count);
  for (let index = 0; index < count; index++) exact[index] = units[index]!;
  return textOf(exact);
}

function textOf(units: number[]): string {
  return units.length > MAX_CODE_SIZE ? String.fromCharCode.apply(null, units) : codeOf(units);
}

function codeOf(units: number[]): string {
  let hash = 0;
  for (let index = 0; index < units.length; index++) hash = (hash * 31 + units[index]!) | 0;
  const place = hash & (CODE_PLACES - 1);
  const known = (codes ??= new Array<string>(CODE_PLACES).fill(""))[place]!;
  let same = known.length === units.length;
  for (let index = 0; same && index < units.length; index++) {
    same = known.charCodeAt(index) === units[index];
  }
  return same ? known : (codes[place] = String.fromCharCode.apply(null, units));
}

/** Appends the text with no length. Throws for a lone surrogate. */
export function writeUtf8(out: Writer, text: string): void {
  const count = text.length;
  if (count > SHORT_TEXT) return writeLongUtf8(out, text);
  out.reserve(count * 3);
  const { bytes } = out;
  let at = out.length;
  for (let index = 0; index < count; index++) {
    const unit = text.charCodeAt(index);
    if (unit < 0x80) {
      bytes[at++] = unit;
      continue;
    }
    let point = unit;
    if (unit < 0x800) {
      bytes[at++] = 0xc0 | (unit >> 6);
    } else {
      if ((unit & 0xf800) === 0xd800) {
        point = text.codePointAt(index++)!;
        if (point === unit) throw loneSurrogate();
        bytes[at++] = 0xf0 | (point >> 18);
        bytes[at++] = 0x80 | ((point >> 12) & 0x3f);
      } else {
        bytes[at++] = 0xe0 | (unit >> 12);
      }
      bytes[at++] = 0x80 | ((point >> 6) & 0x3f);
    }
    bytes[at++] = 0x80 | (point & 0x3f);
  }
  out.length = at;
}

function writeLongUtf8(out: Writer, text: string): void {
  requireWellFormed(text);
  utf8Encoder ??= new TextEncoder();
  // Room for ASCII first, so that a huge text does not reserve three times its size.
  for (let rest = text, bytesPerUnit = 1; rest !== ""; bytesPerUnit = 3) {
    out.reserve(rest.length * bytesPerUnit);
    const { read, written } = utf8Encoder.encodeInto(rest, out.bytes.subarray(out.length));
    out.length += written;
    rest = rest.slice(read);
  }
}
