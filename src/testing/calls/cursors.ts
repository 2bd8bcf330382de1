import type { Column } from "../engine/contract.js";
import { ora } from "../ora.js";
import type { Outline } from "../script/outline.js";
import type { Define, Descriptor } from "../wire/binds.js";
import type { Bound, Datum, Program, ResultSet } from "./datum.js";

const REF_CURSOR: Outline = { sql: "", kind: "query", keyword: "SELECT", slots: [] };
const MAX_ORPHANS = 1000;

/** A position in a result. */
export interface Fetching {
  readonly rows: ResultSet;
  /** The transaction that a FOR UPDATE query ran in. */
  readonly transaction?: number | undefined;
  count: number;
  previous?: readonly Datum[];
  /** In a scrollable cursor, every row so far. */
  kept?: (readonly Datum[])[];
}

export class Cursor {
  readonly id: number;
  outline = REF_CURSOR;
  /** Absent in a REF CURSOR, and after a failed parse. */
  program: Program | undefined;
  /** Of the scripts when `program` was chosen, and of the schema when `columns` were described. */
  scriptVersion = 0;
  schemaVersion = 0;
  binds: readonly Descriptor[] | undefined;
  directions: readonly number[] = [];
  /** On 11.2, for DML with a long bind. `tables` lists the ids of those that it used. */
  lastRun: { binds: readonly Descriptor[]; tables: string; values: Bound[] } | undefined;
  /** The flags of the last full execute, which a short one does not repeat. */
  flags = 0;
  compresses = true;
  /** Its nested cursors are sent as an id with no description. */
  shortCells = false;
  /** As the client last heard of them. */
  columns: readonly Column[] | undefined;
  defines: readonly (Define | undefined)[] = [];
  /** "over" once the rows have run out, failed or been cancelled. */
  fetching: Fetching | "over" | undefined;
  /** The cursors that were columns of this one's rows. */
  readonly nested = new Set<Cursor>();

  constructor(id: number) {
    this.id = id;
  }

  get rows(): ResultSet | undefined {
    return typeof this.fetching === "object" ? this.fetching.rows : undefined;
  }

  stop(): void {
    this.rows?.close();
    this.fetching &&= "over";
  }
}

/** One session's open cursors. */
export class Cursors {
  private readonly byId = new Map<number, Cursor>();
  /** Nested cursors that went with their parent. Some clients close them later, and some never. */
  private readonly orphans = new Set<number>();
  private readonly limit: number;

  constructor(limit: number) {
    this.limit = limit;
  }

  get size(): number {
    return this.byId.size;
  }

  /** Takes the lowest free id, so that a client that keeps a closed one is soon found out. */
  open(): Cursor {
    if (this.byId.size >= this.limit) throw ora(1000);
    let id = 1;
    while (this.byId.has(id) || this.orphans.has(id)) id++;
    return this.renew(id);
  }

  /** A blank cursor in place of whatever had this id. */
  renew(id: number): Cursor {
    const old = this.byId.get(id);
    if (old) this.rewind(old);
    const cursor = new Cursor(id);
    this.byId.set(id, cursor);
    return cursor;
  }

  find(id: number): Cursor | undefined {
    return this.byId.get(id);
  }

  holding(rows: ResultSet): Cursor | undefined {
    return [...this.byId.values()].find((cursor) => cursor.rows === rows);
  }

  get(id: number): Cursor {
    const cursor = this.byId.get(id);
    if (!cursor) throw ora(1001);
    return cursor;
  }

  /** Drops a cursor's result, and the nested cursors that came from it. */
  rewind(cursor: Cursor): void {
    cursor.stop();
    for (const child of cursor.nested) {
      if (this.byId.get(child.id) !== child) continue;
      this.close(child.id);
      this.orphans.add(child.id);
      if (this.orphans.size > MAX_ORPHANS) this.orphans.delete(this.orphans.values().next().value!);
    }
    cursor.nested.clear();
  }

  /** Returns false if it was not open. */
  close(id: number): boolean {
    const cursor = this.byId.get(id);
    if (cursor) this.rewind(cursor);
    return this.byId.delete(id) || this.orphans.delete(id);
  }

  closeAll(): void {
    for (const id of this.byId.keys()) this.close(id);
    this.orphans.clear();
  }
}
