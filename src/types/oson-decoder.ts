import { Reader } from "../bytes/reader.js";
import { readUtf8 } from "../bytes/text.js";
import { DriverError, ProtocolError } from "../errors.js";
import { decodeBinaryDouble, decodeBinaryFloat } from "./binary-float.js";
import { DATE_SIZE, TIMESTAMP_SIZE, ZONED_SIZE } from "./datetime-bytes.js";
import { wallClockDecoder, zonedDecoder } from "./datetime-decoders.js";
import { decodeIntervalDS, decodeIntervalYM, DS_SIZE, YM_SIZE } from "./interval.js";
import { numberDecoder } from "./number.js";
import type { Decode } from "./oracle-type.js";
import { Container, EXTENDED_VECTOR, fetchedAs, Flag, MAGIC, MAX_DEPTH } from "./oson-format.js";
import { LONG_NAME_OFFSETS_16, Node, Version } from "./oson-format.js";
import { decodeRaw } from "./raw.js";
import type { ValueOptions } from "./value-options.js";
import { malformed } from "./values.js";
import { decodeVector } from "./vector.js";
import { UTC } from "./zone.js";

// Offsets may point to one node many times, so a small image can stand for a huge value. The bytes
// read, counting repeats, may be this many times the image's size, plus the allowance.
const MAX_EXPANSION = 16;
const EXPANSION_ALLOWANCE = 8 * 1024 * 1024;
/** A child counts as this many bytes, since it may cost an object however small it is stored. */
const CHILD_COST = 16;

/** Node types below this are a string's length. */
const INLINE_STRING_END = 0x20;
/** The high halves of the node types whose low half gives a number's length. */
const enum Inline {
  Number = 0x2,
  Integer32 = 0x4,
  Integer64 = 0x5,
  Decimal = 0x6,
}

const PLAIN_PROPERTY = { configurable: true, enumerable: true, writable: true };

class OsonReader extends Reader {
  readonly #names: string[] = [];
  /** The offsets of the containers being read, outermost first. */
  readonly #open: number[] = [];
  readonly #options: ValueOptions;
  readonly #decodeNumber: Decode;
  #budget: number;
  #treeStart = 0;
  #idSize = 1;
  #relativeOffsets = false;

  constructor(bytes: Uint8Array, options: ValueOptions) {
    super(bytes);
    this.#options = options;
    this.#decodeNumber = numberDecoder(options.numbers);
    this.#budget = bytes.length * MAX_EXPANSION + EXPANSION_ALLOWANCE;
  }

  document(): unknown {
    const head = this.uint32();
    const version = head & 0xff;
    if (head >>> 8 !== MAGIC) throw malformed("JSON");
    if (version !== Version.ShortNames && version !== Version.LongNames) {
      throw new DriverError("UNSUPPORTED", `Version ${version} of binary JSON is not supported.`);
    }
    const flags = this.uint16();
    const treeSizeSize = flags & Flag.TreeSize32 ? 4 : 2;
    this.#relativeOffsets = (flags & Flag.RelativeOffsets) !== 0;
    if (flags & Flag.Scalar) this.skip(treeSizeSize);
    else this.#dictionary(flags, version === Version.LongNames, treeSizeSize);
    this.#treeStart = this.position;
    return this.#node();
  }

  #dictionary(flags: number, hasLongNames: boolean, treeSizeSize: number): void {
    this.#idSize = flags & Flag.NameCount32 ? 4 : flags & Flag.NameCount16 ? 2 : 1;
    const offsetSize = flags & Flag.NamesSize32 ? 4 : 2;
    const count = this.#uint(this.#idSize);
    const size = this.#uint(offsetSize);
    const longOffsetSize = hasLongNames && this.uint16() & LONG_NAME_OFFSETS_16 ? 2 : 4;
    const longCount = hasLongNames ? this.uint32() : 0;
    const longSize = hasLongNames ? this.uint32() : 0;
    this.skip(treeSizeSize + 2); // and the count of tiny nodes
    this.#nameSegment(count, size, offsetSize, 1);
    this.#nameSegment(longCount, longSize, longOffsetSize, 2);
  }

  /** Hashes, offsets, then the names. A hash and a name's length are each `width` bytes. */
  #nameSegment(count: number, size: number, offsetSize: number, width: number): void {
    if (count === 0) return;
    this.skip(count * width);
    const offsets = this.skip(count * offsetSize);
    const start = this.skip(size);
    for (let index = 0; index < count; index++) {
      this.#seek(start + this.#uintAt(offsets + index * offsetSize, offsetSize));
      this.#names.push(this.#scalar(readUtf8, this.#uint(width)));
      if (this.position > start + size) throw malformed("JSON");
    }
    this.position = start + size;
  }

  #uint(size: number): number {
    return size === 1 ? this.uint8() : size === 2 ? this.uint16() : this.uint32();
  }

  #uintAt(position: number, size: number): number {
    this.position = position;
    return this.#uint(size);
  }

  #seek(position: number): void {
    if (position >= this.end) throw malformed("JSON");
    this.position = position;
  }

  #spend(size: number): void {
    if ((this.#budget -= size) >= 0) return;
    const message = `A JSON value expands to more than ${MAX_EXPANSION} times its stored size.`;
    throw new DriverError("LIMIT", message, { reason: "json-expansion" });
  }

  #scalar<T>(decode: Decode<T>, length: number): T {
    const start = this.skip(length);
    this.#spend(length);
    return decode(this.bytes, start, length);
  }

  /** JSON has no session, so its plain dates are always read as UTC. */
  #wallClock(length: number): unknown {
    return this.#scalar(wallClockDecoder(this.#options.dates, UTC, false), length);
  }

  #remember(value: unknown, type: number): unknown {
    if (typeof value === "object") fetchedAs.set(value!, type);
    return value;
  }

  #node(): unknown {
    const type = this.uint8();
    if (type & Container.Any) return this.#container(type);
    if (type < INLINE_STRING_END) return this.#scalar(readUtf8, type);
    switch (type >> 4) {
      case Inline.Number:
      case Inline.Decimal:
        return this.#scalar(this.#decodeNumber, (type & 0x0f) + 1);
      case Inline.Integer32:
      case Inline.Integer64:
        return this.#scalar(this.#decodeNumber, type & 0x0f);
    }
    switch (type) {
      case Node.Null:
        return null;
      case Node.True:
      case Node.False:
        return type === Node.True;
      case Node.String8:
        return this.#scalar(readUtf8, this.uint8());
      case Node.String16:
        return this.#scalar(readUtf8, this.uint16());
      case Node.String32:
        return this.#scalar(readUtf8, this.uint32());
      case Node.Number8:
        return this.#scalar(this.#decodeNumber, this.uint8());
      case Node.BinaryFloat:
        return this.#scalar(decodeBinaryFloat, 4);
      case Node.BinaryDouble:
        return this.#scalar(decodeBinaryDouble, 8);
      case Node.Date:
        return this.#remember(this.#wallClock(DATE_SIZE), type);
      case Node.WholeTimestamp:
        return this.#wallClock(DATE_SIZE);
      case Node.Timestamp:
        return this.#wallClock(TIMESTAMP_SIZE);
      case Node.TimestampWithZone:
        return this.#scalar(zonedDecoder(this.#options.dates), ZONED_SIZE);
      case Node.IntervalYM:
        return this.#scalar(decodeIntervalYM, YM_SIZE);
      case Node.IntervalDS:
        return this.#scalar(decodeIntervalDS, DS_SIZE);
      case Node.Id:
        return this.#remember(this.#scalar(decodeRaw, this.uint8()), type);
      case Node.Binary16:
        return this.#scalar(decodeRaw, this.uint16());
      case Node.Binary32:
        return this.#scalar(decodeRaw, this.uint32());
    }
    if (type === Node.Extended && this.uint8() === EXTENDED_VECTOR) {
      return this.#remember(this.#scalar(decodeVector, this.uint32()), type);
    }
    throw new DriverError("UNSUPPORTED", `Binary JSON node type ${type} is not supported.`);
  }

  #childCount(type: number): number {
    const bits = type & Container.CountMask;
    if (bits === Container.SharedFields) throw malformed("JSON");
    return this.#uint(bits === Container.Count32 ? 4 : bits === Container.Count16 ? 2 : 1);
  }

  #enter(start: number): void {
    if (this.#open.push(start) <= MAX_DEPTH) return;
    if (new Set(this.#open).size <= MAX_DEPTH)
      throw new ProtocolError("A JSON value holds itself.");
    const message = `A JSON value is nested more than ${MAX_DEPTH} deep.`;
    throw new DriverError("LIMIT", message, { reason: "json-depth" });
  }

  #container(type: number): unknown {
    const start = this.position - 1;
    const base = this.#relativeOffsets ? start : this.#treeStart;
    const offsetSize = type & Container.Offsets32 ? 4 : 2;
    const isArray = (type & Container.Array) !== 0;
    const shared = !isArray && (type & Container.CountMask) === Container.SharedFields;
    if (shared) this.#seek(this.#treeStart + this.#uint(offsetSize));
    const count = this.#childCount(shared ? this.uint8() : type);
    const ids = this.skip(isArray ? 0 : count * this.#idSize);
    if (shared) this.position = start + 1 + offsetSize;
    const offsets = this.skip(count * offsetSize);
    this.#spend(count * CHILD_COST);
    this.#enter(start);

    const array: unknown[] = [];
    const object: Record<string, unknown> = {};
    for (let index = 0; index < count; index++) {
      this.#seek(base + this.#uintAt(offsets + index * offsetSize, offsetSize));
      const value = this.#node();
      if (isArray) {
        array.push(value);
        continue;
      }
      const name = this.#names[this.#uintAt(ids + index * this.#idSize, this.#idSize) - 1];
      if (name === undefined) throw malformed("JSON");
      if (name !== "__proto__") object[name] = value;
      else Object.defineProperty(object, name, { value, ...PLAIN_PROPERTY });
    }
    this.#open.pop();
    return isArray ? array : object;
  }
}

/** The value of an OSON image. Numbers and dates take the forms that `options` asks for. */
export function decodeOson(bytes: Uint8Array, options: ValueOptions = {}): unknown {
  return new OsonReader(bytes, options).document();
}
