import { NO_BYTES } from "../../bytes/arrays.js";
import type { Inflow } from "../../bytes/inflow.js";
import { MAX_SHORT_LENGTH } from "../../bytes/lengths.js";
import { writeUtf8 } from "../../bytes/text.js";
import { Writer } from "../../bytes/writer.js";
import type { CellForm } from "../../protocol/cells.js";
import { MessageType } from "../../protocol/codes.js";
import type { LastRow, RowCode } from "../../protocol/row-code.js";
import { CELL_SLACK, ColumnCells } from "./column-cells.js";

/** Each cell has a start and a length. */
const PLACE_SIZE = 2;
/** A bit vector message has its type, a count of up to three bytes and then the bits. */
const MAX_BIT_VECTOR_HEAD = 4;
const MAX_COUNT_SIZE = 2;

/**
 * Holds rows as the server sent them, and where each cell is, until they become a batch. The cursor
 * gets a null for each row, so that it can count them.
 */
export class CellBuffer implements RowCode {
  readonly readRun: RowCode["readRun"];

  private readonly data = new Writer();
  private readonly stride: number;
  /** Row after row. They start with the row before the first, whose cells that one may repeat. */
  private places: Uint32Array;
  private count = 0;
  /** The rows that batches have taken, and that have yet to be cleared away. */
  private dropped = 0;
  /** A bit for each column that the server sends at all. */
  private readonly present: Uint8Array;
  /** A bit for each column that the row being read has. */
  private readonly sent: Uint8Array;

  constructor(forms: readonly CellForm[]) {
    this.stride = forms.length * PLACE_SIZE;
    this.places = new Uint32Array(this.stride * 2);
    this.present = new Uint8Array(Math.ceil(forms.length / 8));
    this.sent = this.present.slice();
    forms.forEach((form, column) => {
      if (form !== "absent") this.present[column >> 3]! |= 1 << (column & 7);
    });
    const isSimple = forms.every((form) => form === "plain" || form === "absent");
    this.readRun = isSimple ? (input, rows, last) => this.addRun(input, rows, last) : undefined;
  }

  /** The memory that the rows take, in bytes. */
  get size(): number {
    return this.data.length + this.count * this.stride * Uint32Array.BYTES_PER_ELEMENT;
  }

  /** A value that took calls of its own, such as an XMLTYPE, comes as text. */
  readonly build = (values: readonly unknown[]): null => {
    const { data } = this;
    let place = this.nextPlace();
    for (const value of values) {
      const start = data.length;
      if (value instanceof Uint8Array) data.raw(value);
      else if (typeof value === "string") writeUtf8(data, value);
      this.places[place++] = start;
      this.places[place++] = data.length - start;
    }
    this.count++;
    return null;
  };

  /** How many of the first `count` rows fit in `size` bytes, if each takes `overhead` more. */
  fitting(count: number, size: number, overhead: number): number {
    const { places, stride } = this;
    for (let row = 0, place = (this.dropped + 1) * stride; row < count; row++) {
      size -= overhead;
      for (const end = place + stride; place < end; place += PLACE_SIZE) size -= places[place + 1]!;
      if (size < 0) return Math.max(row, 1);
    }
    return count;
  }

  /** One column of the first `count` rows. */
  column(column: number, count: number): ColumnCells {
    const { data, stride } = this;
    const places = this.places.subarray((this.dropped + 1) * stride + column * PLACE_SIZE);
    data.reserve(CELL_SLACK);
    return new ColumnCells(data.bytes, places, stride, count);
  }

  /** Forgets the first `count` rows. */
  drop(count: number): void {
    const { data, places, stride } = this;
    // Moving the rest for every small batch would take quadratic time.
    if ((this.dropped += count) * 2 < this.count) return;
    places.copyWithin(0, this.dropped * stride, (this.count + 1) * stride);
    this.count -= this.dropped;
    this.dropped = 0;
    // A later cell either repeats one of the row before the first, or lies after them all.
    let kept = data.length;
    for (let place = 0; place < stride; place += PLACE_SIZE) kept = Math.min(kept, places[place]!);
    for (let place = 0; place < (this.count + 1) * stride; place += PLACE_SIZE) {
      places[place]! -= kept;
    }
    data.bytes.copyWithin(0, kept, data.length);
    data.length -= kept;
  }

  /** Gives up the memory, since the statement cache keeps this object. No row may follow. */
  release(): void {
    this.data.bytes = NO_BYTES;
    this.places = new Uint32Array();
  }

  /** Makes room for one more row, and returns where its places go. */
  private nextPlace(): number {
    const place = (this.count + 1) * this.stride;
    if (place === this.places.length) {
      const grown = new Uint32Array(place * 2);
      grown.set(this.places);
      this.places = grown;
    }
    return place;
  }

  private addRun(input: Inflow, rows: unknown[], last: LastRow): void {
    const { data } = this;
    const start = input.position;
    const shift = data.length - start;
    while (this.placeRow(input, shift)) rows.push(null);
    if (input.position === start) return;
    data.raw(input.bytes, start, input.position);
    // The row reader takes the next row, which may repeat this one.
    for (let column = 0; column < last.values.length; column++) {
      const place = this.count * this.stride + column * PLACE_SIZE;
      const from = this.places[place]!;
      last.values[column] = data.bytes.slice(from, from + this.places[place + 1]!);
    }
  }

  /** Notes where the cells of the next row will be, if it is whole and has only short values. */
  private placeRow(input: Inflow, shift: number): boolean {
    const { bytes, end } = input;
    const { present, sent, stride } = this;
    let at = input.position;
    if (at + MAX_BIT_VECTOR_HEAD + sent.length >= end) return false;
    const hasBits = bytes[at] === MessageType.BitVector;
    if (hasBits && bytes[at + 1]! > MAX_COUNT_SIZE) return false;
    if (hasBits) at += 2 + bytes[at + 1]!;
    for (let byte = 0; byte < sent.length; byte++) {
      sent[byte] = present[byte]! & (hasBits ? bytes[at++]! : 0xff);
    }
    if (bytes[at++] !== MessageType.RowData) return false;

    const first = this.nextPlace();
    const { places } = this;
    for (let column = 0, place = first; place < first + stride; column++, place += PLACE_SIZE) {
      if (sent[column >> 3]! & (1 << (column & 7))) {
        if (at >= end) return false;
        const length = bytes[at++]!;
        if (length > MAX_SHORT_LENGTH) return false;
        places[place] = at + shift;
        places[place + 1] = length;
        at += length;
      } else {
        places[place] = places[place - stride]!;
        places[place + 1] = places[place - stride + 1]!;
      }
    }
    if (at > end) return false;
    input.position = at;
    this.count++;
    return true;
  }
}
