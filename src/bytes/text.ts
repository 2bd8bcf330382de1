import { DriverError } from "../errors.js";
import { MAX_SHORT_TEXT, readShortText } from "./short-text.js";
import type { Writer } from "./writer.js";

type Slice = (this: Uint8Array, start: number, end: number) => string;

/** Up to this many units, writing text in JavaScript beats a call into the runtime. */
const SHORT_WRITE = 96;
/** Few enough arguments for one call of `String.fromCharCode`. */
const UNITS_PER_CALL = 4096;
/** With the `u` flag a pair is one character, which is outside this range. */
const LONE_SURROGATE = /[\ud800-\udfff]/u;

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

/** Throws for bytes that are not UTF-8, and keeps a leading U+FEFF. */
export function readUtf8(bytes: Uint8Array, start: number, length: number): string {
  const isShort = length > 0 && length <= MAX_SHORT_TEXT;
  const text = isShort ? readShortText(bytes, start, length) : undefined;
  return text ?? readAnyUtf8(bytes, start, start + length);
}

/** Appends the text with no length. Throws for a lone surrogate. */
export function writeUtf8(out: Writer, text: string): void {
  const count = text.length;
  if (count > SHORT_WRITE) return writeLongUtf8(out, text);
  out.reserve(count * 3);
  const { bytes } = out;
  let at = out.length;
  let index = 0;
  // Most text is ASCII, where a turn of the loop costs more than a unit does. So a turn takes four.
  for (; index + 4 <= count; index += 4, at += 4) {
    const first = text.charCodeAt(index);
    const second = text.charCodeAt(index + 1);
    const third = text.charCodeAt(index + 2);
    const fourth = text.charCodeAt(index + 3);
    if ((first | second | third | fourth) >= 0x80) break;
    bytes[at] = first;
    bytes[at + 1] = second;
    bytes[at + 2] = third;
    bytes[at + 3] = fourth;
  }
  for (; index < count; index++) {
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
