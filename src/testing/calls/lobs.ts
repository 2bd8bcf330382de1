import { NO_BYTES } from "../../bytes/arrays.js";
import { CharsetForm, OracleType } from "../../types/oracle-type.js";
import type { LobCell, LobOrigin, Session, ValueType } from "../engine/contract.js";
import { ora } from "../ora.js";
import type { Database } from "./database.js";
import { Locator } from "./locator.js";

export const CHUNK_SIZE = 8132;
const STORED_CHUNK_SIZE_ON_23AI = 8060;
export const OpenMode = { ReadOnly: 1, ReadWrite: 2 } as const;
/** Oracle numbers its single-byte character sets below this, and its fixed-width ones from 1000. */
const FIRST_VARIABLE_WIDTH_CHARSET = 800;
const FIRST_FIXED_WIDTH_CHARSET = 1000;
const MAX_WORKING_COPIES = 8;
const MAX_OLD_VALUES = 8;
const MAX_LOB_BYTES = 2 ** 32 - 1;
const SPACE = Uint8Array.of(0, 0x20);

const asBuffer = (bytes: Uint8Array): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
export const toUtf16 = (utf8: Uint8Array): Buffer =>
  Buffer.from(asBuffer(utf8).toString(), "utf16le").swap16();
export const toUtf8 = (utf16: Uint8Array): Buffer =>
  Buffer.from(Buffer.from(utf16).swap16().toString("utf16le"));

/** A LOB's content with room to grow. Text is UTF-16BE. Places count its units, from 0. */
export class LobBody {
  readonly unit: 1 | 2;
  length = 0;
  private bytes: Buffer = Buffer.alloc(0);

  constructor(isText: boolean, content: Uint8Array) {
    this.unit = isText ? 2 : 1;
    this.content = content;
  }

  /** In the engine's form, where text is UTF-8. */
  get content(): Uint8Array {
    const all = this.read(0, this.length);
    return this.unit === 2 ? toUtf8(all) : Buffer.from(all);
  }

  set content(content: Uint8Array) {
    this.bytes = this.unit === 2 ? toUtf16(content) : Buffer.from(content);
    this.length = this.bytes.length / this.unit;
  }

  read(at: number, amount: number): Uint8Array {
    return this.bytes.subarray(at * this.unit, Math.min(at + amount, this.length) * this.unit);
  }

  /** A gap before `at` becomes spaces in text, zeros otherwise. */
  write(at: number, data: Uint8Array): void {
    const size = this.length * this.unit;
    const start = at * this.unit;
    const end = start + data.length;
    if (end > MAX_LOB_BYTES || data.length % this.unit !== 0) throw ora(24801);
    if (end > this.bytes.length) {
      const grown = Buffer.allocUnsafeSlow(Math.min(Math.max(end, size * 2), MAX_LOB_BYTES));
      this.bytes.copy(grown, 0, 0, size);
      this.bytes = grown;
    }
    if (start > size) this.bytes.fill(this.unit === 2 ? SPACE : 0, size, start);
    this.bytes.set(data, start);
    this.length = Math.max(this.length, end / this.unit);
  }
}

interface WorkingCopy {
  readonly origin: LobOrigin;
  readonly body: LobBody;
  changed: boolean;
}

const revisionKey = ({ key, revision }: Locator): string => `${key} ${revision}`;

/**
 * One session's LOBs. The engine stores a LOB whole, so a run of LOB calls works on a copy, and
 * `settle` writes it back before anything else can look.
 */
export class Lobs {
  readonly temporary = new Map<string, LobBody>();
  readonly openModes = new Map<string, number>();
  private readonly copies = new Map<string, WorkingCopy>();
  private readonly revisions = new Map<string, number>();
  /** What stored LOBs held before LOB calls changed them, by key and revision. Oldest first. */
  private readonly oldValues = new Map<string, LobBody>();
  private readonly database: Database;
  private readonly engine: Session;
  private lastId = 0;

  constructor(database: Database, engine: Session) {
    this.database = database;
    this.engine = engine;
  }

  create(type: ValueType, content: Uint8Array = NO_BYTES): Locator {
    const locator = Locator.temporary(type, this.isVariable(type), this.engine.id, ++this.lastId);
    this.temporary.set(locator.key, new LobBody(locator.isText, content));
    return locator;
  }

  /** A LOB that was computed becomes a temporary one, which the client must free. */
  locate(type: ValueType, { content, origin }: LobCell): Locator {
    if (!origin) return this.create(type, content);
    const transaction = this.engine.inTransaction ? this.engine.transactionId + 1 : 0;
    const locator = Locator.stored(type, this.isVariable(type), origin, transaction);
    locator.revision = this.revisionOf(locator);
    return locator;
  }

  chunkSize(isStored: boolean): number {
    const is23ai = this.database.engine.database.catalog.release >= 23;
    return isStored && is23ai ? STORED_CHUNK_SIZE_ON_23AI : CHUNK_SIZE;
  }

  free(locator: Locator): boolean {
    if (locator.isTemporary) this.openModes.delete(locator.key);
    return this.temporary.delete(locator.key);
  }

  forReading(locator: Locator): LobBody {
    if (locator.isFile) throw ora(22275);
    if (!locator.isTemporary) {
      return this.oldValues.get(revisionKey(locator)) ?? this.copyOf(locator).body;
    }
    const body = this.temporary.get(locator.key);
    if (!body) throw ora(22922);
    return body;
  }

  /** A write goes to the current value, which the locator reads from then on. */
  forWriting(locator: Locator): LobBody {
    if (!locator.isFile && !locator.isTemporary) locator.revision = this.revisionOf(locator);
    const body = this.forReading(locator);
    if (this.openModes.get(locator.key) === OpenMode.ReadOnly) throw ora(22294);
    if (locator.isTemporary) return body;
    if (![0, this.engine.transactionId + 1].includes(locator.transaction)) throw ora(22990);
    const copy = this.copyOf(locator);
    // The engine checks the row's lock.
    if (!copy.changed) this.engine.writeLob(copy.origin, body.content);
    copy.changed = true;
    return body;
  }

  /**
   * For a LOB call, whose reply has a new locator. One that a statement gave earlier goes on reading
   * the old value, so a client that keeps it sees no change.
   */
  forRevising(locator: Locator): LobBody {
    const body = this.forWriting(locator);
    if (locator.isTemporary) return body;
    // A copy for each write of a stream would take quadratic time.
    if (!locator.written) {
      const old = new LobBody(locator.isText, NO_BYTES);
      old.write(0, body.read(0, body.length));
      this.oldValues.set(revisionKey(locator), old);
      const [oldest] = this.oldValues.keys();
      if (this.oldValues.size > MAX_OLD_VALUES) this.oldValues.delete(oldest!);
    }
    locator.written = true;
    this.revisions.set(locator.key, ++locator.revision);
    return body;
  }

  settle(): void {
    const changed = [...this.copies.values()].filter((copy) => copy.changed);
    this.copies.clear();
    for (const { origin, body } of changed) this.engine.writeLob(origin, body.content);
  }

  private revisionOf({ key }: Locator): number {
    return this.revisions.get(key) ?? 0;
  }

  private copyOf({ key, origin, isText }: Locator): WorkingCopy {
    const known = this.copies.get(key);
    if (known) return known;
    if (this.copies.size >= MAX_WORKING_COPIES) this.settle();
    const content = this.engine.readLob(origin);
    if (!content) throw ora(1555);
    const copy = { origin, body: new LobBody(isText, content), changed: false };
    this.copies.set(key, copy);
    return copy;
  }

  private isVariable({ type, charsetForm }: ValueType): boolean {
    const { charsetId, nationalCharsetId } = this.database.settings;
    const id = charsetForm === CharsetForm.National ? nationalCharsetId : charsetId;
    const variable = id >= FIRST_VARIABLE_WIDTH_CHARSET && id < FIRST_FIXED_WIDTH_CHARSET;
    return type === OracleType.Clob && variable;
  }
}
