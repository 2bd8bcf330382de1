import { copyBytes } from "./arrays.js";
import { CHUNKED_LENGTH, MAX_SHORT_LENGTH, NEGATIVE_FLAG } from "./lengths.js";
import { encodeUtf8 } from "./utf8.js";

/** The chunk size of Oracle's thin drivers. */
const WIDE_CHUNK_SIZE = 32767;
/** The chunk size that working clients use where a chunk's length is one byte. */
const NARROW_CHUNK_SIZE = 64;

/**
 * Appends fields to a growing buffer.
 * `uintN` are fixed-width and big-endian; `ubN` and `sbN` are TTC's counted integers.
 */
export class Writer {
  /** Replaced when it grows: read it again after `reserve`. */
  bytes: Uint8Array;
  length = 0;
  /** Chunk lengths are counted integers (12.1 on) rather than single bytes. */
  wideChunks = true;

  constructor(capacity = 64) {
    this.bytes = new Uint8Array(capacity);
  }

  /** Makes room for `count` more bytes, for a caller that fills `bytes` and moves `length` itself. */
  reserve(count: number): void {
    const needed = this.length + count;
    if (needed <= this.bytes.length) return;
    // A little is left over, so that framing a long value does not copy it all again.
    const grown = new Uint8Array(Math.max(needed + (needed >>> 5), this.bytes.length * 2));
    grown.set(this.view());
    this.bytes = grown;
  }

  /** What was written, not copied. */
  view(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  uint8(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  uint16(value: number): void {
    this.reserve(2);
    this.bytes[this.length++] = value >>> 8;
    this.bytes[this.length++] = value;
  }

  uint16le(value: number): void {
    this.uint8(value);
    this.uint8(value >>> 8);
  }

  uint32(value: number): void {
    this.uint16(value >>> 16);
    this.uint16(value);
  }

  /** TTC stands in for a C pointer with one byte that says whether it points anywhere. */
  pointer(present: boolean): void {
    this.uint8(present ? 1 : 0);
  }

  ub2(value: number): void {
    this.ub4(value);
  }

  /** Takes 1, 2 or 4 bytes, never 3, as Oracle's thin drivers do. */
  ub4(value: number): void {
    const size = value === 0 ? 0 : value >>> 0 <= 0xff ? 1 : value >>> 0 <= 0xffff ? 2 : 4;
    this.reserve(1 + size);
    const { bytes } = this;
    bytes[this.length++] = size;
    for (let shift = (size - 1) * 8; shift >= 0; shift -= 8) bytes[this.length++] = value >>> shift;
  }

  ub8(value: number | bigint): void {
    if (value <= 0xffffffff) return this.ub4(Number(value));
    const wide = BigInt(value);
    this.uint8(8);
    this.uint32(Number(wide >> 32n));
    this.uint32(Number(wide & 0xffffffffn));
  }

  sb4(value: number): void {
    const head = this.length;
    this.ub4(Math.abs(value));
    if (value < 0) this.bytes[head]! |= NEGATIVE_FLAG;
  }

  raw(bytes: Uint8Array, start = 0, end = bytes.length): void {
    this.reserve(end - start);
    copyBytes(bytes, start, end, this.bytes, this.length);
    this.length += end - start;
  }

  /** A value behind its length byte, or in chunks if it is too long for one. */
  value(bytes: Uint8Array): void {
    if (bytes.length <= MAX_SHORT_LENGTH) {
      this.uint8(bytes.length);
      return this.raw(bytes);
    }
    const chunkSize = this.wideChunks ? WIDE_CHUNK_SIZE : NARROW_CHUNK_SIZE;
    this.uint8(CHUNKED_LENGTH);
    for (let start = 0; start < bytes.length; start += chunkSize) {
      const chunk = bytes.subarray(start, start + chunkSize);
      if (this.wideChunks) this.ub4(chunk.length);
      else this.uint8(chunk.length);
      this.raw(chunk);
    }
    this.uint8(0);
  }

  /** Starts a value whose length is not known yet. Pass the result to `endValue`. */
  beginValue(): number {
    this.uint8(0);
    return this.length;
  }

  /** Frames all that was written since `beginValue` as one value, and returns its size. */
  endValue(start: number): number {
    const size = this.length - start;
    if (size > MAX_SHORT_LENGTH) this.chunkInPlace(start, size);
    this.bytes[start - 1] = size > MAX_SHORT_LENGTH ? CHUNKED_LENGTH : size;
    return size;
  }

  /** Moves the chunks apart, the last one first, and puts each one's length ahead of it. */
  private chunkInPlace(start: number, size: number): void {
    const { wideChunks } = this;
    const chunkSize = wideChunks ? WIDE_CHUNK_SIZE : NARROW_CHUNK_SIZE;
    const headSize = (length: number): number => (!wideChunks ? 1 : length > 0xff ? 3 : 2);
    const last = Math.ceil(size / chunkSize) - 1;
    const added = last * headSize(chunkSize) + headSize(size - last * chunkSize);
    this.reserve(added + 1);
    for (let index = last; index >= 0; index--) {
      const from = start + index * chunkSize;
      const length = Math.min(chunkSize, start + size - from);
      this.length = from + index * headSize(chunkSize);
      this.bytes.copyWithin(this.length + headSize(length), from, from + length);
      if (wideChunks) this.ub4(length);
      else this.uint8(length);
    }
    this.length = start + size + added;
    this.uint8(0);
  }

  /** A value behind its announced size. An empty one is the size alone. */
  announcedValue(bytes: Uint8Array | null): void {
    this.ub4(bytes?.length ?? 0);
    if (bytes?.length) this.value(bytes);
  }

  announcedText(text: string): void {
    this.announcedValue(encodeUtf8(text));
  }
}
