import { Writer } from "../../bytes/writer.js";
import { CharsetForm, OracleType } from "../../types/oracle-type.js";
import type { FileCell, LobOrigin, ValueType } from "../engine/contract.js";
import { ora } from "../ora.js";

/** The flag bytes are where real servers put them. The rest is ours, and opaque to clients. */
const At = { Kind: 4, State: 5, Charset: 6, Life: 7, Width: 8, Numbers: 10, FileName: 16 } as const;
const Kind = { Blob: 0x01, Clob: 0x02, Nclob: 0x04, File: 0x08, Value: 0x20, Temporary: 0x80 };
const INITIALIZED = 0x08;
/** Real servers set it in the locator of a column's LOB. */
const STORED = 0x04;
/** JDBC tells an NCLOB by this flag. */
const NATIONAL = 0x40;
const VARIABLE_WIDTH = 0x80;
const Life = { Temporary: 0x01, FileOpen: 0x08 } as const;
const Size = { Temporary: 40, Stored: 114 } as const;
/** Where each number starts and how long it is. The first three fill a real locator's LOB id. */
const NUMBERS = [
  [0, 3],
  [3, 5],
  [8, 2],
  [10, 6],
] as const;
/** What a write changes in a stored LOB's locator. */
const Change = { Revision: 26, Written: 30 } as const;

/** A LOB locator. One for a stored LOB holds all that is needed to find it, so it costs nothing. */
export class Locator {
  readonly bytes: Buffer;

  constructor(bytes: Uint8Array) {
    this.bytes = Buffer.from(bytes);
    const least = bytes.length > At.Kind && this.isFile ? At.FileName : Size.Temporary;
    if (bytes.length < least || !(bytes[At.State]! & INITIALIZED)) throw ora(22275);
  }

  static temporary(type: ValueType, variableWidth: boolean, session: number, id: number): Locator {
    const bytes = blank(Size.Temporary, type, variableWidth, [session, id]);
    bytes[At.Kind]! |= Kind.Temporary;
    bytes[At.Life] = Life.Temporary;
    return new Locator(bytes);
  }

  /** `transaction` is the one that it was selected in, counted from 1, or 0 for none. */
  static stored(
    type: ValueType,
    variableWidth: boolean,
    { table, row, column }: LobOrigin,
    transaction: number,
  ): Locator {
    const bytes = blank(Size.Stored, type, variableWidth, [table, row, column, transaction]);
    bytes[At.State]! |= STORED;
    return new Locator(bytes);
  }

  /** The locator that trails a JSON or VECTOR value. Clients skip it. */
  static ofValue(): Locator {
    const bytes = blank(Size.Temporary, { type: OracleType.Blob, charsetForm: 0 }, false, []);
    bytes[At.Kind]! |= Kind.Value;
    return new Locator(bytes);
  }

  static file({ directory, fileName }: FileCell): Locator {
    const out = new Writer();
    out.raw(blank(At.FileName, { type: OracleType.Bfile, charsetForm: 0 }, false, []));
    for (const name of [directory, fileName]) {
      out.uint16(Buffer.byteLength(name));
      out.raw(Buffer.from(name));
    }
    const locator = new Locator(out.view());
    locator.bytes.writeUInt16BE(out.length - 2);
    return locator;
  }

  get isFile(): boolean {
    return this.has(At.Kind, Kind.File);
  }

  get isTemporary(): boolean {
    return this.has(At.Life, Life.Temporary);
  }

  get isText(): boolean {
    return this.has(At.Kind, Kind.Clob | Kind.Nclob);
  }

  /** Text travels as UTF-16 rather than in the client's character set. */
  get isUtf16(): boolean {
    return this.has(At.Kind, Kind.Nclob) || this.has(At.Charset, VARIABLE_WIDTH);
  }

  /** A BFILE is open only through the locator that opening it gave back. */
  get fileOpen(): boolean {
    return this.has(At.Life, Life.FileOpen);
  }

  set fileOpen(open: boolean) {
    this.bytes[At.Life] = open ? Life.FileOpen : 0;
  }

  /** The same for all locators of one LOB. */
  get key(): string {
    return `${this.isTemporary} ${this.number(0)} ${this.number(1)} ${this.number(2)}`;
  }

  get origin(): LobOrigin {
    return { table: this.number(0), row: this.number(1), column: this.number(2) };
  }

  get transaction(): number {
    return this.number(3);
  }

  /** How many LOB calls had changed the stored LOB when this locator was given out. */
  get revision(): number {
    return this.bytes.readUInt32BE(Change.Revision);
  }

  set revision(revision: number) {
    this.bytes.writeUInt32BE(revision, Change.Revision);
  }

  /** It came back from a write, rather than from a statement. */
  get written(): boolean {
    return this.bytes[Change.Written] !== 0;
  }

  set written(written: boolean) {
    this.bytes[Change.Written] = Number(written);
  }

  get file(): FileCell {
    let at: number = At.FileName;
    const name = (): string => {
      const end = at + 2 + (at + 2 <= this.bytes.length ? this.bytes.readUInt16BE(at) : 0);
      if (end > this.bytes.length) throw ora(22275);
      return this.bytes.toString("utf8", at + 2, (at = end));
    };
    return { directory: name(), fileName: name() };
  }

  private has(at: number, flags: number): boolean {
    return (this.bytes[at]! & flags) !== 0;
  }

  private number(index: number): number {
    const [start, size] = NUMBERS[index]!;
    return this.bytes.readUIntBE(At.Numbers + start, size);
  }
}

function blank(size: number, type: ValueType, variableWidth: boolean, numbers: number[]): Buffer {
  const bytes = Buffer.alloc(size);
  const text = type.charsetForm === CharsetForm.National ? Kind.Nclob : Kind.Clob;
  const binary = type.type === OracleType.Bfile ? Kind.File : Kind.Blob;
  bytes.writeUInt16BE(size - 2);
  bytes.writeUInt16BE(size === Size.Stored ? 2 : 1, 2); // version
  bytes[At.Kind] = type.type === OracleType.Clob ? text : binary;
  bytes[At.State] = INITIALIZED | (bytes[At.Kind] === Kind.Nclob ? NATIONAL : 0);
  bytes[At.Charset] = variableWidth ? VARIABLE_WIDTH : 0;
  bytes.writeUInt16BE(variableWidth || bytes[At.Kind] === Kind.Nclob ? 2 : 1, At.Width);
  numbers.forEach((n, index) => {
    const [start, size] = NUMBERS[index]!;
    bytes.writeUIntBE(n, At.Numbers + start, size);
  });
  return bytes;
}
