import { writeUtf8 } from "../bytes/text.js";
import { Reader } from "../bytes/reader.js";
import { Writer } from "../bytes/writer.js";
import { DriverError } from "../errors.js";
import { encodeBinaryDouble } from "./binary-float.js";
import { DATE_SIZE } from "./datetime-bytes.js";
import { wallClockEncoder, zonedEncoder } from "./datetime-encoders.js";
import { inferType } from "./infer.js";
import { encodeIntervalDS, encodeIntervalYM } from "./interval.js";
import { encodeNumber } from "./number.js";
import { OracleType } from "./oracle-type.js";
import { Container, EXTENDED_VECTOR, fetchedAs, Flag, MAGIC, MAX_DEPTH } from "./oson-format.js";
import { LONG_NAME_OFFSETS_16, Node, Version } from "./oson-format.js";
import { type Encode, setInt32, tagOf, valueError, wrongType } from "./values.js";
import { encodeVector } from "./vector.js";
import { UTC } from "./zone.js";

const MAX_SHORT_NAME = 0xff;
const MAX_LONG_NAME = 0xffff;
/** What a JSON column holds. It also stops a value whose shared parts multiply. */
const MAX_TREE_SIZE = 32 * 1024 * 1024;
const MAX_PATH_SHOWN = 200;
// Names are hashed with 32-bit FNV-1a.
const FNV_BASIS = 0x811c9dc5;
const FNV_PRIME = 16777619;

interface Name {
  readonly bytes: Uint8Array;
  readonly hash: number;
  /** Its place among the names, in the order met. */
  readonly index: number;
  offset: number;
  id: number;
}

/** The names of one length class: sorted, and as text in the order met. */
interface Segment {
  readonly names: Name[];
  readonly text: Writer;
}

/** The first byte of each node in the collector's outline. */
const enum Outline {
  Scalar = 0,
  Array = 1,
  Object = 2,
}

const widthOf = (value: number): number => (value > 0xffff ? 4 : value > 0xff ? 2 : 1);

function writeUint(out: Writer, size: number, value: number): void {
  if (size === 1) out.uint8(value);
  else if (size === 2) out.uint16(value);
  else out.uint32(value);
}

function writeNode(out: Writer, type: number, encode: Encode, value: unknown): void {
  out.uint8(type);
  encode(out, value);
}

function writeString(out: Writer, text: string): void {
  const start = out.length;
  // Written behind the longest head, then moved up to the one that its size needs.
  out.uint8(Node.String32);
  out.uint32(0);
  writeUtf8(out, text);
  const end = out.length;
  const size = end - start - 5;
  const width = widthOf(size);
  out.bytes.copyWithin(start + 1 + width, start + 5, end);
  out.length = start;
  out.uint8(width === 1 ? Node.String8 : width === 2 ? Node.String16 : Node.String32);
  writeUint(out, width, size);
  out.length += size;
}

function writeNumber(out: Writer, value: unknown): void {
  if (typeof value === "number" && value !== 0) {
    const fitsNumber = Math.abs(value) >= 1e-130 && Math.abs(value) < 1e126;
    if (!fitsNumber) return writeNode(out, Node.BinaryDouble, encodeBinaryDouble, value);
  }
  out.uint8(Node.Number8);
  const start = out.beginValue();
  encodeNumber(out, value);
  out.endValue(start);
}

function writeWallClock(out: Writer, value: unknown, isDate: boolean): void {
  const start = out.length;
  writeNode(out, Node.Timestamp, wallClockEncoder(UTC, true), value);
  if (out.length - start - 1 > DATE_SIZE) return;
  out.bytes[start] = isDate ? Node.Date : Node.WholeTimestamp;
}

function writeBytes(out: Writer, bytes: Uint8Array): void {
  const origin = fetchedAs.get(bytes);
  if (origin === Node.Extended) return writeVector(out, bytes);
  const width = origin === Node.Id ? 1 : Math.max(widthOf(bytes.length), 2);
  out.uint8(width === 1 ? Node.Id : width === 2 ? Node.Binary16 : Node.Binary32);
  writeUint(out, width, bytes.length);
  out.raw(bytes);
}

function writeVector(out: Writer, value: unknown): void {
  out.uint8(Node.Extended);
  out.uint8(EXTENDED_VECTOR);
  out.uint32(0);
  const start = out.length;
  encodeVector(out, value);
  setInt32(out.bytes, start - 4, out.length - start);
}

function writeScalar(out: Writer, type: number | undefined, value: unknown): void {
  if (value === null) return out.uint8(Node.Null);
  switch (type) {
    case OracleType.Varchar:
      return writeString(out, value as string);
    case OracleType.Number:
      return writeNumber(out, value);
    case OracleType.Boolean:
      return out.uint8(value ? Node.True : Node.False);
    case OracleType.Date:
      return writeWallClock(out, value, true);
    case OracleType.Timestamp:
      return writeWallClock(out, value, fetchedAs.get(value as Date) === Node.Date);
    case OracleType.TimestampWithZone:
      return writeNode(out, Node.TimestampWithZone, zonedEncoder(UTC), value);
    case OracleType.IntervalYearToMonth:
      return writeNode(out, Node.IntervalYM, encodeIntervalYM, value);
    case OracleType.IntervalDayToSecond:
      return writeNode(out, Node.IntervalDS, encodeIntervalDS, value);
    case OracleType.Raw:
      return writeBytes(out, value as Uint8Array);
    case OracleType.Vector:
      return writeVector(out, value);
    default:
      throw wrongType("JSON", "objects, arrays and values that Oracle has a type for", value);
  }
}

/**
 * Visits each part of a value once, so a getter cannot give two answers. The width of field ids is
 * not known until all names are, so the shape is first kept as an outline, in bytes: for a scalar
 * where it ends among the leaves, and for a container its count and the indexes of its names.
 */
class Collector {
  readonly outline = new Writer();
  readonly leaves = new Writer();
  readonly names = new Map<string, Name>();
  readonly path: (string | number)[] = [];
  readonly #open = new Set<unknown>();
  readonly #maxNameSize: number;
  #nodes = 0;

  constructor(longNames: boolean) {
    this.#maxNameSize = longNames ? MAX_LONG_NAME : MAX_SHORT_NAME;
  }

  visit(value: unknown, mayConvert = true): void {
    // Each node takes an offset of four bytes.
    if (this.leaves.length + 4 * this.#nodes++ + leastSizeOf(value) > MAX_TREE_SIZE)
      throw tooLarge();
    const type = inferType(value);
    if (type === undefined && typeof value === "object" && value !== null) {
      const { toJSON } = value as { toJSON?: unknown };
      if (mayConvert && typeof toJSON === "function") return this.visit(toJSON.call(value), false);
      if (Array.isArray(value) || tagOf(value) === "Object") return this.#container(value);
    }
    writeScalar(this.leaves, type, value);
    this.outline.uint8(Outline.Scalar);
    this.outline.uint32(this.leaves.length);
  }

  #container(value: object): void {
    const { path, outline } = this;
    const open = this.#open;
    if (open.has(value)) throw valueError("json-cycle", "the JSON value holds itself.");
    if (open.size === MAX_DEPTH) {
      throw valueError("json-depth", `the JSON value is nested more than ${MAX_DEPTH} deep.`);
    }
    open.add(value);
    const keys = Array.isArray(value) ? undefined : Object.keys(value);
    const { length } = keys ?? (value as unknown[]);
    outline.uint8(keys ? Outline.Object : Outline.Array);
    outline.uint32(length);
    for (const key of keys ?? []) {
      path.push(key);
      outline.uint32(this.#name(key).index);
      path.pop();
    }
    for (let index = 0; index < length; index++) {
      const key = keys?.[index] ?? index;
      path.push(key);
      this.visit((value as Record<string, unknown>)[key]);
      path.pop();
    }
    open.delete(value);
  }

  #name(key: string): Name {
    let name = this.names.get(key);
    if (name) return name;
    const text = new Writer();
    writeUtf8(text, key);
    if (text.length > this.#maxNameSize) {
      const message = `this server takes JSON field names of up to ${this.#maxNameSize} bytes.`;
      throw valueError("json-name", message);
    }
    const bytes = text.bytes.slice(0, text.length);
    const hash = bytes.reduce((sum, byte) => Math.imul(sum ^ byte, FNV_PRIME), FNV_BASIS);
    this.names.set(key, (name = { bytes, hash, index: this.names.size, offset: 0, id: 0 }));
    return name;
  }
}

function leastSizeOf(value: unknown): number {
  if (typeof value === "string") return value.length;
  if (Array.isArray(value)) return 4 * value.length;
  return ArrayBuffer.isView(value) ? value.byteLength : 0;
}

function tooLarge(): DriverError {
  return valueError("json-size", "the JSON value takes more than 32 MB.");
}

function atPath(error: unknown, path: (string | number)[]): unknown {
  if (!(error instanceof DriverError) || path.length === 0) return error;
  const steps = path.map((key) =>
    typeof key === "string" && /^[a-z_]\w*$/i.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`,
  );
  const where = steps.join("");
  const shown = where.length > MAX_PATH_SHOWN ? where.slice(0, MAX_PATH_SHOWN) + "..." : where;
  return new DriverError(error.code, `at $${shown}, ${error.message}`, { reason: error.reason });
}

/** The server searches the dictionary in this order. */
function compareNames(left: Name, right: Name): number {
  const order = (left.hash & 0xff) - (right.hash & 0xff) || left.bytes.length - right.bytes.length;
  if (order !== 0) return order;
  const at = left.bytes.findIndex((byte, index) => byte !== right.bytes[index]);
  return left.bytes[at]! - right.bytes[at]!;
}

function toSegment(all: Name[], width: number, firstId: number): Segment {
  const names = all.filter((name) => widthOf(name.bytes.length) === width);
  const text = new Writer();
  for (const name of names) {
    name.offset = text.length;
    writeUint(text, width, name.bytes.length);
    text.raw(name.bytes);
  }
  names.sort(compareNames).forEach((name, index) => (name.id = firstId + index));
  return { names, text };
}

const sizeWidth = (segment: Writer): number => Math.max(widthOf(segment.length), 2);

function writeSegment(out: Writer, { names, text }: Segment, width: number): void {
  // A server puts a long name's low byte first. With a wrong hash, a name matches no JSON path.
  for (const { hash } of names) {
    if (width === 1) out.uint8(hash);
    else out.uint16le(hash);
  }
  for (const name of names) writeUint(out, sizeWidth(text), name.offset);
  out.raw(text.view());
}

function toTree({ outline, leaves }: Collector, names: readonly Name[], idSize: number): Writer {
  const tree = new Writer(leaves.length);
  const nodes = new Reader(outline.view());
  let leafStart = 0;
  const write = (): void => {
    const kind = nodes.uint8();
    if (kind === Outline.Scalar) {
      return tree.raw(leaves.bytes, leafStart, (leafStart = nodes.uint32()));
    }
    const count = nodes.uint32();
    const isObject = kind === Outline.Object;
    const width = widthOf(count);
    const countBits = width === 4 ? Container.Count32 : width === 2 ? Container.Count16 : 0;
    tree.uint8((isObject ? Node.Object : Node.Array) | Container.Offsets32 | countBits);
    writeUint(tree, width, count);
    for (let at = 0; isObject && at < count; at++)
      writeUint(tree, idSize, names[nodes.uint32()]!.id);
    const offsets = tree.length;
    tree.reserve(count * 4);
    tree.length += count * 4;
    for (let at = 0; at < count; at++) {
      setInt32(tree.bytes, offsets + at * 4, tree.length);
      write();
    }
  };
  write();
  if (tree.length > MAX_TREE_SIZE) throw tooLarge();
  return tree;
}

/** Appends an OSON image, laid out as Oracle's thin drivers lay it out. */
export function encodeOson(out: Writer, value: unknown, options: { longNames: boolean }): void {
  const collector = new Collector(options.longNames);
  try {
    collector.visit(value);
  } catch (error) {
    throw atPath(error, collector.path);
  }
  const names = [...collector.names.values()];
  const short = toSegment(names, 1, 1);
  const long = toSegment(names, 2, short.names.length + 1);
  const idSize = widthOf(names.length);
  const tree = toTree(collector, names, idSize);
  const isScalar = collector.outline.bytes[0] === Outline.Scalar;
  const hasLongNames = long.names.length > 0;

  out.uint32((MAGIC << 8) | (hasLongNames ? Version.LongNames : Version.ShortNames));
  out.uint16(
    Flag.InlineLeaves |
      Flag.LengthInNodeType |
      (isScalar ? Flag.Scalar : Flag.Hash8 | Flag.TinyNodeCount) |
      (idSize === 4 ? Flag.NameCount32 : idSize === 2 ? Flag.NameCount16 : 0) |
      (sizeWidth(short.text) === 4 ? Flag.NamesSize32 : 0) |
      (sizeWidth(tree) === 4 ? Flag.TreeSize32 : 0),
  );
  if (!isScalar) {
    writeUint(out, idSize, short.names.length);
    writeUint(out, sizeWidth(short.text), short.text.length);
  }
  if (hasLongNames) {
    out.uint16(sizeWidth(long.text) === 2 ? LONG_NAME_OFFSETS_16 : 0);
    out.uint32(long.names.length);
    out.uint32(long.text.length);
  }
  writeUint(out, sizeWidth(tree), tree.length);
  if (!isScalar) out.uint16(0); // tiny nodes
  writeSegment(out, short, 1);
  writeSegment(out, long, 2);
  out.raw(tree.view());
}
