import { CHUNKED_LENGTH, MAX_SHORT_LENGTH } from "../../bytes/lengths.js";
import { encodeUtf8 } from "../../bytes/utf8.js";
import { Writer } from "../../bytes/writer.js";
import { MessageType } from "../../protocol/codes.js";
import { FieldVersion, type Layout } from "../../protocol/layout.js";
import type { ServerLayout } from "./layout.js";

/** The bit for a failed compilation, and the one that comes with any warning. */
const WARNING_COMPILATION = 0x20 | 0x01;
/** Real servers set this cursor option in the reply that finds the end of a query's rows. */
const CURSOR_EXHAUSTED = 0x20;
/** What real servers state ahead of the messages of batch errors. Clients skip it. */
const PACKED_MESSAGE_SIZE = 0x16;
const SERVER_NARROW_CHUNK_SIZE = 255;

/** The four numbers of a physical ROWID. */
export interface RowAddress {
  readonly object: number;
  readonly file: number;
  readonly block: number;
  readonly slot: number;
}

/** One failed row of array DML. */
export interface RowError {
  readonly errorNum: number;
  readonly row: number;
  readonly message: string;
}

/** What message 4 says. Whatever is left out is zero. */
export interface CallEnd {
  /** 1 by default. */
  readonly callStatus?: number;
  /** The end-to-end sequence number. */
  readonly sequence?: number;
  readonly errorNum?: number;
  /** The whole text, from "ORA-" on. The line feed that ends it on the wire is added here. */
  readonly message?: string;
  readonly errorOffset?: number;
  readonly cursorId?: number;
  readonly rowCount?: number;
  /** As in V$SQLCOMMAND: 3 is SELECT. */
  readonly commandType?: number;
  readonly exhausted?: boolean;
  readonly compiledWithErrors?: boolean;
  readonly rowid?: RowAddress;
  readonly logicalRowid?: Uint8Array;
  /** The sequence number in the header of the call that this answers. */
  readonly callNumber?: number;
  readonly successfulIterations?: number;
  readonly rowErrors?: readonly RowError[];
}

/** A server uses as few bytes as will do, three too, which clients never send. */
export function writeInteger(out: Writer, value: number): void {
  if (value <= 0xffff || value > 0xffffff) return out.ub8(value);
  out.uint8(3);
  out.uint8(value >>> 16);
  out.uint16(value);
}

export function writeSignedByte(out: Writer, layout: Layout, value: number): void {
  if (layout.countedSignedBytes) out.sb4(value);
  else out.uint8(value);
}

/** A value as a server frames it: its one-byte chunk lengths go up to 255. */
export function writeValue(
  out: Writer,
  layout: Layout,
  bytes: Uint8Array,
  narrowChunkSize = SERVER_NARROW_CHUNK_SIZE,
): void {
  out.wideChunks = layout.wideChunks;
  if (layout.wideChunks || bytes.length <= MAX_SHORT_LENGTH) return out.value(bytes);
  out.uint8(CHUNKED_LENGTH);
  for (let start = 0; start < bytes.length; start += narrowChunkSize) {
    const chunk = bytes.subarray(start, start + narrowChunkSize);
    out.uint8(chunk.length);
    out.raw(chunk);
  }
  out.uint8(0);
}

export function writeRowAddress(out: Writer, address: RowAddress | undefined): void {
  writeInteger(out, address?.object ?? 0);
  out.ub2(address?.file ?? 0);
  out.uint8(0);
  writeInteger(out, address?.block ?? 0);
  out.ub2(address?.slot ?? 0);
}

/** Message 4, with its type byte. It ends a call whether or not the call failed. */
export function writeEndOfCall(out: Writer, layout: ServerLayout, end: CallEnd): void {
  const { errorNum = 0, rowCount = 0, commandType = 0, rowErrors = [] } = end;
  out.uint8(MessageType.EndOfCall);
  writeInteger(out, end.callStatus ?? 1);
  out.ub2(end.sequence ?? 0);
  writeInteger(out, rowCount % 2 ** 32);
  out.ub2(errorNum > 0xffff ? 0 : errorNum);
  out.ub2(0); // array element with an error
  out.ub2(0); // that element's error
  out.ub2(end.cursorId ?? 0);
  out.ub2(Math.min(end.errorOffset ?? 0, 0x7fff));
  out.uint8(commandType);
  out.uint8(0); // fatal
  writeSignedByte(out, layout, end.exhausted ? CURSOR_EXHAUSTED : 0);
  writeSignedByte(out, layout, 0); // cursor options
  out.uint8(0); // UPI parameter
  out.uint8(end.compiledWithErrors ? WARNING_COMPILATION : 0);
  writeRowAddress(out, end.rowid);
  out.ub4(0); // operating system error
  out.uint8(0); // statement number
  out.uint8(end.callNumber ?? 0);
  out.ub2(0); // padding
  writeInteger(out, end.successfulIterations ?? 0);
  out.announcedValue(end.logicalRowid ?? null);
  writeRowErrors(out, layout, rowErrors);
  if (layout.fieldVersion >= FieldVersion.V12_1) {
    writeInteger(out, errorNum);
    writeInteger(out, rowCount);
    if (layout.serverFieldVersion >= FieldVersion.V20_1 && !layout.shortErrors) {
      out.ub4(commandType);
      out.ub4(0); // checksum
    }
  }
  if (errorNum !== 0) writeValue(out, layout, encodeUtf8(`${end.message ?? ""}\n`));
}

/** Message 9, with its type byte. It ends a successful commit, rollback, ping or logoff. */
export function writeStatus(out: Writer, callStatus: number, sequence = 0): void {
  out.uint8(MessageType.Status);
  writeInteger(out, callStatus);
  out.ub2(sequence);
}

/** One element is a plain value. Several are a chunked value, with a chunk for each. */
function writeIntegers(out: Writer, layout: Layout, values: readonly number[]): void {
  const chunked = values.length > 1;
  out.ub4(values.length);
  if (chunked) out.uint8(CHUNKED_LENGTH);
  for (const value of values) {
    const element = new Writer(8);
    writeInteger(element, value);
    if (chunked && layout.wideChunks) out.ub4(element.length);
    else out.uint8(element.length);
    out.raw(element.view());
  }
  if (chunked) out.uint8(0);
}

function writeRowErrors(out: Writer, layout: Layout, errors: readonly RowError[]): void {
  for (const field of ["errorNum", "row"] as const) {
    writeIntegers(
      out,
      layout,
      errors.map((error) => error[field]),
    );
  }
  out.ub2(errors.length);
  if (errors.length > 0) out.uint8(PACKED_MESSAGE_SIZE);
  for (const error of errors) {
    const text = encodeUtf8(`${error.message}\n`);
    out.ub2(text.length);
    writeValue(out, layout, text);
    out.uint16(0);
  }
}
