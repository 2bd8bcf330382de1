import { ProtocolError } from "../errors.js";
import { concatBytes, copyBytes } from "./arrays.js";
import { CHUNKED_LENGTH, NULL_LENGTH } from "./lengths.js";
import { Reader } from "./reader.js";

/** A parser that yields whenever it needs more bytes, and resumes where it stopped. */
export type Parse<T> = Generator<void, T, void>;

const INITIAL_CAPACITY = 4096;
/** A buffer that grew past this is given back once it is empty. */
const KEPT_CAPACITY = 256 * 1024;
/** The most that one `whole` step may span. Longer values are read by `longValue`. */
const MAX_STEP_SIZE = 64 * 1024 * 1024;
/** No Oracle type carries more than 2 GB inline. */
const MAX_VALUE_SIZE = 2 ** 31 - 1;
/** Unwinds a step whose bytes have not all arrived. It carries no stack. */
export const STARVED = Symbol("starved");

/** A reader over bytes that are still arriving. Read it only through `whole` and `longValue`. */
export class Inflow extends Reader {
  /** How many bytes have arrived in all. */
  received = 0;
  private wanted = 0;

  constructor() {
    super(new Uint8Array(INITIAL_CAPACITY), 0, 0);
  }

  /** Whether resuming the parser can get it any further. */
  get ready(): boolean {
    return this.end - this.position >= this.wanted;
  }

  append(source: Uint8Array, start = 0, end = source.length): void {
    const size = end - start;
    if (this.position === this.end || this.end + size > this.bytes.length) this.makeRoom(size);
    copyBytes(source, start, end, this.bytes, this.end);
    this.end += size;
    this.received += size;
  }

  discard(): void {
    this.position = this.end;
    this.wanted = 0;
  }

  /**
   * Runs `read` once all that it reads has arrived. It is started again after each shortfall, so
   * it must have no effect but its result.
   */
  *whole<T>(read: (input: Reader) => T): Parse<T> {
    for (;;) {
      const result = this.attempt(read);
      if (result !== STARVED) return result;
      yield;
    }
  }

  /** One try of `whole`, without the cost of a generator. After `STARVED`, yield and try again. */
  attempt<T>(read: (input: Reader) => T): T | typeof STARVED {
    const start = this.position;
    try {
      const result = read(this);
      this.wanted = 0;
      return result;
    } catch (error) {
      if (error !== STARVED) throw error;
    }
    this.position = start;
    this.wanted += this.remaining;
    if (this.wanted > MAX_STEP_SIZE) {
      throw new ProtocolError(`A message claims more than ${MAX_STEP_SIZE} bytes.`);
    }
    return STARVED;
  }

  /** Like `value()`, but resumes inside the value, so that any length is read in linear time. */
  *longValue(): Parse<Uint8Array | null> {
    while (this.remaining === 0) yield;
    const length = this.uint8();
    if (length === 0 || length === NULL_LENGTH) return null;
    if (length !== CHUNKED_LENGTH) return yield* this.whole((input) => input.copy(length));
    const parts: Uint8Array[] = [];
    let total = 0;
    for (;;) {
      let left = yield* this.whole((input) => input.chunkLength());
      if (left === 0) return parts.length > 1 ? concatBytes(parts) : (parts[0] ?? null);
      total += left;
      if (total > MAX_VALUE_SIZE) throw new ProtocolError("A value claims more than 2 GB.");
      while (left > 0) {
        while (this.remaining === 0) yield;
        const part = this.copy(Math.min(left, this.remaining));
        parts.push(part);
        left -= part.length;
      }
    }
  }

  protected override runOut(missing: number): never {
    this.wanted = missing;
    throw STARVED;
  }

  private makeRoom(size: number): void {
    const { bytes, position, end } = this;
    const needed = end - position + size;
    const oversized =
      position === end && bytes.length > KEPT_CAPACITY && needed < KEPT_CAPACITY / 2;
    if (needed * 2 > bytes.length || oversized) {
      this.bytes = new Uint8Array(Math.max(needed * 2, INITIAL_CAPACITY));
      this.bytes.set(bytes.subarray(position, end));
    } else if (position < end) {
      bytes.copyWithin(0, position, end);
    }
    this.position = 0;
    this.end = end - position;
  }
}
