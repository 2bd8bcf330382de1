import { CHUNKED_LENGTH, NULL_LENGTH } from "../../bytes/lengths.js";
import { Writer } from "../../bytes/writer.js";
import { type Encode, valueError } from "../../types/values.js";

// A row is one or more pieces. A piece is its flags, its count of cells, and the cells. A row of one
// piece, all of plain types, may be "fast": then its size stands between the flags and the count.
// A cell is 255 for NULL, or its bytes behind a length byte, or behind 254 and a 16-bit length.
const enum PieceFlag {
  /** The last cell goes on in the next piece. */
  SplitAtEnd = 0x01,
  /** The first cell goes on from the piece before. */
  SplitAtStart = 0x02,
  Last = 0x04,
  First = 0x08,
  FastPiece = 0x10,
  FastRow = 0x20,
}
const MAX_PIECE_SIZE = 0xfff0;
const MAX_SHORT_CELL = 0xfa;

const FAST_FLAGS = PieceFlag.First | PieceFlag.Last | PieceFlag.FastPiece | PieceFlag.FastRow;
const FAST_HEADER_SIZE = 4;
const HEADER_SIZE = 2;
const LONG_PREFIX_SIZE = 3;
const MAX_CELLS = 255;
const MAX_STREAM_SIZE = 1_073_728_895;

export interface CellFormat {
  /** Writing nothing makes the cell NULL. */
  readonly encode: Encode;
  readonly nullable: boolean;
  /** False for LOBs, LONGs, JSON and vectors, which a fast row cannot hold. */
  readonly plain: boolean;
}

/** Rows in the format of a direct path stream. */
export class RowStream {
  readonly out = new Writer(4096);
  /** The column that was being written, for naming it after a failure. */
  column = 0;

  private readonly formats: readonly CellFormat[];
  private readonly allowsFast: boolean;
  private readonly cell = new Writer();
  private pieceStart = 0;

  constructor(formats: readonly CellFormat[]) {
    this.formats = formats;
    this.allowsFast = formats.length <= MAX_CELLS && formats.every((format) => format.plain);
  }

  /** After it throws, the stream is of no further use. */
  add(values: readonly unknown[]): void {
    if (!this.allowsFast) return this.addPieces(values);
    const { out, formats } = this;
    const start = out.length;
    out.reserve(FAST_HEADER_SIZE);
    out.length += FAST_HEADER_SIZE;
    for (let column = 0; column < formats.length; column++) {
      const content = out.beginValue();
      const size = this.writeContent(out, column, values[column]);
      if (size <= MAX_SHORT_CELL) {
        out.bytes[content - 1] = size === 0 ? NULL_LENGTH : size;
        continue;
      }
      out.uint16(0);
      out.bytes.copyWithin(content + 2, content, content + size);
      out.bytes[content - 1] = CHUNKED_LENGTH;
      out.bytes[content] = size >> 8;
      out.bytes[content + 1] = size;
    }
    const size = out.length - start;
    if (size - FAST_HEADER_SIZE > MAX_PIECE_SIZE) {
      out.length = start;
      return this.addPieces(values);
    }
    const { bytes } = out;
    bytes[start] = FAST_FLAGS;
    bytes[start + 1] = size >> 8;
    bytes[start + 2] = size;
    bytes[start + 3] = formats.length;
  }

  private addPieces(values: readonly unknown[]): void {
    const { out, cell } = this;
    this.startPiece(PieceFlag.First);
    for (let column = 0; column < this.formats.length; column++) {
      cell.length = 0;
      const size = this.writeContent(cell, column, values[column]);
      if (out.length + size + size / 1000 > MAX_STREAM_SIZE - MAX_PIECE_SIZE) {
        throw valueError("too-long", "the row is larger than 1 GB.");
      }
      const isShort = size <= MAX_SHORT_CELL;
      const isFull = out.bytes[this.pieceStart + 1] === MAX_CELLS;
      if (isFull || this.room <= (isShort ? size : LONG_PREFIX_SIZE)) this.startPiece(0);
      if (isShort) {
        out.uint8(size === 0 ? NULL_LENGTH : size);
        this.endCell(cell.view());
      } else {
        this.addLongCell(cell.view());
      }
    }
    out.bytes[this.pieceStart]! |= PieceFlag.Last;
  }

  private addLongCell(content: Uint8Array): void {
    const { out } = this;
    for (let rest = content; ;) {
      const part = rest.subarray(0, this.room - LONG_PREFIX_SIZE);
      out.uint8(CHUNKED_LENGTH);
      out.uint16(part.length);
      this.endCell(part);
      rest = rest.subarray(part.length);
      if (rest.length === 0) return;
      out.bytes[this.pieceStart]! |= PieceFlag.SplitAtEnd;
      this.startPiece(PieceFlag.SplitAtStart);
    }
  }

  private writeContent(out: Writer, column: number, value: unknown): number {
    const format = this.formats[column]!;
    const start = out.length;
    this.column = column;
    if (value === undefined) throw valueError("undefined", "the value is missing. NULL is null.");
    if (value !== null) format.encode(out, value);
    const size = out.length - start;
    if (size === 0 && !format.nullable) {
      throw valueError("not-null", "the column is NOT NULL, and the value is null or empty.");
    }
    return size;
  }

  private get room(): number {
    return MAX_PIECE_SIZE - (this.out.length - this.pieceStart - HEADER_SIZE);
  }

  private startPiece(flags: number): void {
    this.pieceStart = this.out.length;
    this.out.uint8(flags);
    this.out.uint8(0);
  }

  private endCell(content: Uint8Array): void {
    this.out.raw(content);
    this.out.bytes[this.pieceStart + 1]!++;
  }
}
