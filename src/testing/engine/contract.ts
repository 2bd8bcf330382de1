/**
 * What the simulator's wire server needs from its SQL engine. Every failure is an OracleError with
 * Oracle's number, its full text ("ORA-00942: table or view does not exist") and the offset.
 */

import type { Database } from "./database.js";
import type { Routine, Run } from "./run.js";
import type { Steps } from "./steps.js";
import type { TableChange } from "./storage/committed.js";
import type { NamedTypes } from "./storage/named-types.js";
import type { BindSlot } from "./syntax/tokens.js";
import type {
  Cell,
  Column,
  LobOrigin,
  TypedCell,
  TypeName,
  ValueType,
} from "./values/cell-types.js";
import type { Value } from "./values/codec.js";

export type { TableChange } from "./storage/committed.js";
export type { BindSlot } from "./syntax/tokens.js";
export type * from "./values/cell-types.js";

/** "control" is COMMIT, ROLLBACK, SAVEPOINT, SET TRANSACTION, LOCK TABLE and ALTER SESSION. */
export type StatementKind = "query" | "dml" | "ddl" | "control";

/** A parsed statement. Any session may run it, any number of times, also after DDL. */
export interface Prepared {
  readonly sql: string;
  readonly kind: StatementKind;
  /** In upper case: "SELECT", "INSERT", "MERGE", "CREATE TABLE", "COMMIT", "ALTER SESSION"... */
  readonly command: string;
  /** In wire order. */
  readonly binds: readonly BindSlot[];
  readonly forUpdate: boolean;
}

/** What a RETURNING target received: a value for each row changed. */
export interface Returned extends ValueType {
  readonly values: readonly Cell[];
}

/** The value of a CURSOR() expression. */
export interface NestedRows {
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly (Cell | NestedRows)[])[];
}

/** The outcome of one execution. Lists that do not apply are empty. */
export interface Outcome {
  readonly columns: readonly Column[];
  /** Every row, as of the moment of execution. */
  readonly rows: NestedRows["rows"];
  /** An OracleError that a query met after `rows`: raise it when the client fetches past them. */
  readonly lateError?: Error;
  /** For FOR UPDATE: each row's ROWID in the first table that was locked. */
  readonly lockedRowids?: readonly string[];
  readonly rowsAffected: number;
  /** The text form of the last changed row's ROWID. */
  readonly lastRowid?: string;
  /** One for each RETURNING slot, in order, converted to the type that the slot was bound with. */
  readonly returned: readonly Returned[];
}

/** Options of a call that may wait for another session's lock. */
export interface WaitOptions {
  /** Ends the wait with ORA-01013 and undoes the statement. */
  readonly signal?: AbortSignal;
}

/** A session's settings. The wire server reads and assigns them freely. */
export interface SessionAttributes {
  module: string;
  action: string;
  clientInfo: string;
  clientIdentifier: string;
  currentSchema: string;
  edition: string;
  /** An offset such as "+00:00", or a region. */
  timeZone: string;
  /** By upper-case name, such as NLS_DATE_FORMAT. They are assigned through `setParameter`. */
  readonly parameters: Map<string, string | undefined>;
  /** For SYS_CONTEXT, by upper-case "NAMESPACE.KEY". Also adds to or overrides "USERENV.*". */
  readonly context: Map<string, string>;
}

/** A point in a session's work, from `mark`. */
export interface Mark {
  readonly transaction: number;
  readonly position: number;
}

/** A transaction that belongs to no session. It keeps its locks. */
export interface DetachedTransaction {
  /** Whether it has changed or locked anything. */
  readonly hasWork: boolean;
  commit(): void;
  rollback(): void;
}

/** The XID of a branch that waits for its second phase. */
export interface PreparedBranch {
  readonly formatId: number;
  readonly globalTransactionId: Uint8Array;
  readonly branchQualifier: Uint8Array;
}

/** One database session. Run one call at a time on it. */
export interface Session {
  /** The SID, from 1. */
  readonly id: number;
  readonly user: string;
  readonly attributes: SessionAttributes;
  /** Set while a direct path load inserts a row, which fires no trigger and pads no CHAR. */
  loadsDirectly: boolean;
  /** There is work, a lock, a savepoint or a SET TRANSACTION that a commit or rollback would end. */
  readonly inTransaction: boolean;
  /** For V$TEMPORARY_LOBS. The wire server, which holds them, assigns it. */
  countTemporaryLobs: () => number;
  /** How many commits have had work. */
  readonly commits: number;
  /** The transaction is a branch of a two-phase commit, so `commit` and DDL are ORA-02089. */
  subordinate: boolean;
  /** Changes whenever a transaction ends, for ORA-22990 and ORA-01002. */
  readonly transactionId: number;

  /**
   * Checks syntax only; names are resolved by `describe` and `execute`. PL/SQL (blocks, CALL,
   * CREATE PROCEDURE...) and all else that the engine cannot run is ORA-03001.
   */
  prepare(sql: string): Prepared;
  /** Resolves names and gives a query's columns. A bind of unknown type counts as VARCHAR2. */
  describe(statement: Prepared, binds?: readonly ValueType[]): readonly Column[];
  /**
   * Runs the statement with one bind for each slot (a RETURNING slot gives its type and null).
   * A failure undoes this execution alone. It never commits, except for DDL and COMMIT.
   */
  execute(
    statement: Prepared,
    binds: readonly TypedCell[],
    options?: WaitOptions,
  ): Promise<Outcome>;
  /** The same as `execute`, for stored code, which may be running inside another statement. */
  perform(statement: Prepared, binds: readonly TypedCell[], options?: WaitOptions): Steps<Outcome>;
  /** The means to evaluate compiled SQL in this session's transaction. */
  newRun(routines: readonly Routine[], binds?: readonly Value[]): Run;
  /** The ids of the tables that a query or DML uses, through views too. */
  tablesOf(statement: Prepared, binds: readonly ValueType[]): number[];
  commit(): void;
  rollback(): void;
  /** Rolls back, and ends any wait. */
  close(): void;

  mark(): Mark;
  /** Undoes the work since `mark`; if a commit came between, the work since that commit. */
  rollbackTo(mark: Mark): void;
  /** Makes a change outside the tables part of the transaction. One of the two is called. */
  enlist(undo: () => unknown, commit: () => unknown): void;
  /** Takes the open transaction (an empty one if there is none) away from this session. */
  detach(): DetachedTransaction;
  /** Continues a detached transaction. ORA-24776 if this session has open work. */
  attach(transaction: DetachedTransaction): void;
  /** Sets the transaction aside for an autonomous one. The result rolls that back, and resumes. */
  suspend(): () => void;

  /** The LOB as this session sees it now; null if it is NULL or its row is gone. */
  readLob(origin: LobOrigin): Uint8Array | null;
  /** Replaces the LOB's content. ORA-22920 unless this transaction has locked the row. */
  writeLob(origin: LobOrigin, content: Uint8Array): void;
}

/** Who opens a session. */
export interface SessionOptions {
  /** As stored: upper case unless it was quoted. It is also the first current schema. */
  readonly user: string;
}

/** How the database presents itself. */
export interface EngineOptions {
  /** Five parts, "23.6.0.24.10" by default. Before 23 there is no BOOLEAN, VECTOR or IF EXISTS. */
  readonly version?: string;
  /** DBTIMEZONE, "+00:00" by default. WITH LOCAL TIME ZONE values cross the contract in it. */
  readonly timeZone?: string;
  /** "FREEPDB1" by default. */
  readonly databaseName?: string;
  /** Tables are in a bigfile tablespace. */
  readonly bigfile?: boolean | undefined;
}

/** One in-memory database. */
export interface Engine {
  /** Grows with every DDL statement: describe a cached cursor again when it has changed. */
  readonly schemaVersion: number;
  readonly namedTypes: NamedTypes;
  /** For the PL/SQL interpreter, which compiles against the catalog. */
  readonly database: Database;
  /** What DBA_PENDING_TRANSACTIONS lists. */
  readonly prepared: Set<PreparedBranch>;
  openSession(options: SessionOptions): Session;
  /** Tells `watcher` of each change once it is committed, until the result is called. */
  watch(watcher: (changes: readonly TableChange[]) => void): () => void;
  /** Lets columns be declared with this type. SYS.XMLTYPE is known from the start. */
  registerType(type: TypeName): void;
  /** Returns a function that rolls every session back, and brings back the database as it is now. */
  snapshot(): () => void;
  /** Closes every session and frees the database. */
  close(): void;
}
