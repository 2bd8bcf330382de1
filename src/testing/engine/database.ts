import type { PreparedBranch, SessionAttributes } from "./contract.js";
import type { Catalog, Sequence, Table } from "./storage/catalog.js";
import type { Store } from "./storage/store.js";
import type { Interpreter } from "./stored-code.js";

/** The SID that the listener knows. */
export const INSTANCE_NAME = "FREE";

/** What statements can know about a session. */
export interface SessionState {
  readonly id: number;
  readonly user: string;
  readonly attributes: SessionAttributes;
  readonly loadsDirectly: boolean;
  readonly privateTables: Map<string, Table>;
  /** The tables that running statements are changing, which stored code may not use. */
  mutating: readonly Table[];
  /** How many temporary LOBs the wire server holds for it. */
  countTemporaryLobs(): number;
  /** CURRVAL. */
  readonly sequenceValues: Map<Sequence, bigint>;
}

/** The state that all sessions share. */
export interface Database {
  readonly name: string;
  readonly version: string;
  readonly timeZone: string;
  readonly catalog: Catalog;
  readonly store: Store;
  readonly sessions: Set<SessionState>;
  readonly prepared: Set<PreparedBranch>;
  /** Runs stored code. It is set once, before any session opens. */
  interpreter?: Interpreter;
  /** The tables behind the dictionary views that have been read so far, by name. */
  readonly dictionary: Map<string, Table>;
}
