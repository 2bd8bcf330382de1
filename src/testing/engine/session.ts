import { OracleError } from "../../errors.js";
import { StatementCompiler } from "./compile/statement.js";
import type * as contract from "./contract.js";
import type { Database, SessionState } from "./database.js";
import { executeDdl } from "./ddl/execute.js";
import { endTemporaryTables, isPrivateDdl } from "./ddl/temporary.js";
import { ora, unsupported } from "./errors.js";
import { NO_OUTCOME, plan, type Plan } from "./execute.js";
import { type Routine, Run } from "./run.js";
import { checkSessionParameter } from "./session-parameters.js";
import { finish, type Steps, wait } from "./steps.js";
import type { Sequence, Table } from "./storage/catalog.js";
import { deferredViolation, setConstraints } from "./storage/deferred.js";
import { Blocked, Transaction, type Version } from "./storage/transaction.js";
import type { Control, Dml, Patience, QueryStatement } from "./syntax/ast.js";
import { parse, type Parsed } from "./syntax/parse.js";
import { bindType, fromCell } from "./values/cells.js";
import type { Value } from "./values/codec.js";
import { checkMask } from "./values/format-moment.js";
import { atInstant } from "./values/moment.js";
import { checkedSetting, DEFAULT_PARAMETERS, setParameter } from "./values/nls.js";
import { type SqlType, Types } from "./values/sql-type.js";

/** Each statement's latest plan, with what it was compiled for. */
const plans = new WeakMap<contract.Prepared, { database: Database; key: string; plan: Plan }>();

export class Session implements contract.Session, SessionState {
  readonly id: number;
  readonly user: string;
  readonly attributes: contract.SessionAttributes;
  readonly sequenceValues = new Map<Sequence, bigint>();
  readonly privateTables = new Map<string, Table>();
  mutating: SessionState["mutating"] = [];
  loadsDirectly = false;
  countTemporaryLobs = (): number => 0;
  commits = 0;
  subordinate = false;
  readonly #database: Database;
  #transaction: Transaction;
  /** Those that wait for an autonomous transaction to end. */
  readonly #suspended: Transaction[] = [];
  /** Ends the wait that a statement is in. */
  #interrupt: ((error: Error) => void) | undefined;

  constructor(database: Database, id: number, user: string) {
    this.id = id;
    this.user = user;
    this.attributes = {
      module: "",
      action: "",
      clientInfo: "",
      clientIdentifier: "",
      currentSchema: user,
      edition: "ORA$BASE",
      timeZone: database.timeZone,
      parameters: new Map(Object.entries(DEFAULT_PARAMETERS)),
      context: new Map(),
    };
    this.#database = database;
    this.#transaction = new Transaction(database.store);
    database.sessions.add(this);
  }

  get inTransaction(): boolean {
    return this.#transaction.begun || this.#transaction.hasWork;
  }

  get transactionId(): number {
    return this.#transaction.id;
  }

  prepare(sql: string): contract.Prepared {
    return parse(sql, this.#database.catalog.release);
  }

  describe(
    statement: contract.Prepared,
    binds: readonly contract.ValueType[] = [],
  ): readonly contract.Column[] {
    return this.#plan(statement as Parsed, binds.map(bindType))?.columns ?? [];
  }

  tablesOf(statement: contract.Prepared, binds: readonly contract.ValueType[]): number[] {
    const { tree } = statement as Parsed;
    const schema = this.attributes.currentSchema;
    const compiler = new StatementCompiler(this.#database, schema, binds.map(bindType));
    if (tree.kind === "query" || statement.kind === "dml")
      plan(compiler, tree as QueryStatement | Dml);
    return [...compiler.tables];
  }

  newRun(routines: readonly Routine[], binds?: readonly Value[]): Run {
    return new Run(this.#database, this, this.#transaction, routines, binds);
  }

  execute(
    statement: contract.Prepared,
    binds: readonly contract.TypedCell[],
    options?: contract.WaitOptions,
  ): Promise<contract.Outcome> {
    return finish(this.perform(statement, binds, options));
  }

  *perform(
    statement: contract.Prepared,
    binds: readonly contract.TypedCell[],
    { signal }: contract.WaitOptions = {},
  ): Steps<contract.Outcome> {
    const parsed = statement as Parsed;
    if (binds.length !== parsed.binds.length)
      throw ora(binds.length < parsed.binds.length ? 1008 : 1036);
    const patience = patienceOf(parsed);
    const deadline = typeof patience === "number" ? Date.now() + patience * 1000 : Infinity;
    // A statement that meets a lock is undone, and starts again once the holder has finished.
    for (;;) {
      if (!this.#database.sessions.has(this)) throw ora(1012);
      if (signal?.aborted) throw ora(1013);
      const mark = this.mark();
      try {
        return yield* this.#attempt(parsed, binds);
      } catch (error) {
        this.rollbackTo(mark);
        if (!(error instanceof Blocked)) throw error;
        if (patience === "nowait") throw ora(54);
        yield* wait(this.#waitFor(error.by, deadline, signal));
      }
    }
  }

  commit(): void {
    if (this.subordinate) throw ora(2089);
    const violation = deferredViolation(this.#transaction);
    if (violation) {
      this.rollback();
      throw ora(2091, violation.message);
    }
    if (this.#transaction.hasWork) this.commits++;
    this.detach().commit();
  }

  rollback(): void {
    this.detach().rollback();
  }

  close(): void {
    if (!this.#database.sessions.delete(this)) return;
    this.#interrupt?.(ora(1012));
    this.rollback();
    endTemporaryTables(this.newRun([]));
  }

  mark(): contract.Mark {
    return { transaction: this.#transaction.id, position: this.#transaction.position };
  }

  rollbackTo({ transaction, position }: contract.Mark): void {
    this.#transaction.rollbackTo(transaction === this.#transaction.id ? position : 0);
  }

  enlist(undo: () => unknown, commit: () => unknown): void {
    this.#transaction.enlist(undo, commit);
  }

  detach(): contract.DetachedTransaction {
    this.subordinate = false;
    const transaction = this.#transaction;
    this.#transaction = new Transaction(this.#database.store);
    return transaction;
  }

  attach(transaction: contract.DetachedTransaction): void {
    if (this.#transaction.hasWork) throw ora(24776);
    this.rollback();
    this.#transaction = transaction as Transaction;
  }

  suspend(): () => void {
    const { subordinate, commits, mutating } = this;
    const suspended = this.detach() as Transaction;
    this.#suspended.push(suspended);
    this.mutating = [];
    return () => {
      this.#suspended.pop();
      this.rollback();
      if (!this.#database.sessions.has(this)) return suspended.rollback();
      this.#transaction = suspended;
      Object.assign(this, { subordinate, commits, mutating });
    };
  }

  readLob(origin: contract.LobOrigin): Uint8Array | null {
    return (this.#versionAt(origin)?.values[origin.column] as Uint8Array | undefined) ?? null;
  }

  writeLob(origin: contract.LobOrigin, content: Uint8Array): void {
    const version = this.#versionAt(origin);
    if (version?.row.lockedBy !== this.#transaction) throw ora(22920);
    const values = [...version.values];
    values[origin.column] = content;
    this.#transaction.update(version, values);
  }

  #versionAt({ table, row }: contract.LobOrigin): Version | undefined {
    const versions = [...this.#database.catalog.tables, ...this.privateTables.values()]
      .find(({ id }) => id === table)
      ?.rows.get(row)?.versions;
    return [...(versions ?? [])].find((version) => this.#transaction.sees(version));
  }

  #plan(statement: Parsed, types: readonly SqlType[]): Plan | undefined {
    if (statement.kind !== "query" && statement.kind !== "dml") return undefined;
    const database = this.#database;
    const schema = this.attributes.currentSchema;
    const signature = types.map(
      (type) => `${type.type} ${type.charsetForm} ${type.byteSize} ${type.typeName?.name}`,
    );
    const collation = ["NLS_SORT", "NLS_COMP"].map((name) => this.attributes.parameters.get(name));
    const owner = this.privateTables.size > 0 && this.id;
    const key = [database.catalog.version, schema, owner, ...collation, ...signature].join();
    let cached = plans.get(statement);
    if (cached?.key !== key || cached.database !== database) {
      cached = {
        database,
        key,
        plan: planStatement(new StatementCompiler(database, schema, types, this), statement.tree),
      };
      plans.set(statement, cached);
    }
    return cached.plan;
  }

  *#attempt(statement: Parsed, binds: readonly contract.TypedCell[]): Steps<contract.Outcome> {
    if (statement.kind === "control") {
      this.#control(statement.tree);
      return NO_OUTCOME;
    }
    if (statement.kind === "ddl") {
      if (!isPrivateDdl(statement.tree)) this.commit();
      const compiler = new StatementCompiler(
        this.#database,
        this.attributes.currentSchema,
        [],
        this,
      );
      const run = this.newRun(compiler.routines);
      return { ...NO_OUTCOME, rowsAffected: executeDdl({ compiler, run }, statement.tree) };
    }
    const transaction = this.#transaction;
    const types = binds.map(bindType);
    const compiled = this.#plan(statement, types)!;
    const values = binds.map(({ value }, index) => fromCell(types[index]!, value));
    this.#applySessionIsolation();
    const outcome = yield* compiled.execute(this.newRun(compiled.routines, values));
    transaction.begun ||= statement.kind === "dml" || statement.forUpdate;
    return outcome;
  }

  #applySessionIsolation(): void {
    const isSerializable = this.attributes.parameters.get("ISOLATION_LEVEL") === "SERIALIZABLE";
    if (!isSerializable || this.inTransaction) return;
    this.#transaction.isolate("serializable");
    this.#transaction.begun = true;
  }

  #control(statement: Control): void {
    const transaction = this.#transaction;
    switch (statement.kind) {
      case "commit":
        return this.commit();
      case "rollback":
        return statement.to ? transaction.rollbackToSavepoint(statement.to) : this.rollback();
      case "alter session":
        return statement.settings.forEach(([name, value]) => this.#set(name, value));
      case "savepoint":
        transaction.savepoint(statement.name);
        break;
      case "set constraints":
        setConstraints(
          this.#database.catalog,
          this.attributes.currentSchema,
          transaction,
          statement,
        );
        break;
      case "lock table":
        transaction.lockTable(
          this.#database.catalog.table(statement.table, this.attributes.currentSchema),
        );
        break;
      case "set transaction":
        if (transaction.hasWork || transaction.isolation !== "read committed") throw ora(1453);
        transaction.isolate(statement.isolation ?? "read committed");
    }
    transaction.begun = true;
  }

  #set(name: string, value: string): void {
    const { attributes } = this;
    if (/^NLS_.*_FORMAT$/.test(name))
      checkMask(value, name.includes("DATE") ? Types.date : Types.zoned);
    if (name === "CURRENT_SCHEMA") attributes.currentSchema = value;
    else if (name === "EDITION") attributes.edition = value;
    else if (name.startsWith("NLS_"))
      setParameter(attributes.parameters, name, checkedSetting(name, value));
    else if (name !== "TIME_ZONE") {
      checkSessionParameter(name, value);
      attributes.parameters.set(name, value);
    } else if (value === "LOCAL" || value === "DBTIMEZONE")
      attributes.timeZone = this.#database.timeZone;
    else attributes.timeZone = atInstant(0n, value).zone!;
  }

  /** The session that would close a circle of waits gets ORA-00060. */
  #waitFor(holder: Transaction, deadline: number, signal?: AbortSignal): Promise<void> {
    const waiting = [this.#transaction, ...this.#suspended];
    for (let link: Transaction | undefined = holder; link; link = link.waitingFor) {
      if (waiting.includes(link)) throw ora(60);
    }
    return new Promise((resolve, reject) => {
      const end = (error?: Error): void => {
        clearTimeout(timer);
        signal?.removeEventListener("abort", abort);
        holder.waiters.delete(end);
        for (const transaction of waiting) transaction.waitingFor = undefined;
        this.#interrupt = undefined;
        if (error) reject(error);
        else resolve();
      };
      const abort = (): void => end(ora(1013));
      const timer =
        deadline < Infinity ? setTimeout(() => end(ora(30006)), deadline - Date.now()) : undefined;
      signal?.addEventListener("abort", abort);
      holder.waiters.add(end);
      for (const transaction of waiting) transaction.waitingFor = holder;
      this.#interrupt = end;
    });
  }
}

/** The dictionary's views have only their commoner columns, so an unknown one may well be valid. */
function planStatement(compiler: StatementCompiler, tree: QueryStatement | Dml): Plan {
  try {
    return plan(compiler, tree);
  } catch (error) {
    const { dictionaries, tables } = compiler;
    const readsOnlyDictionary = dictionaries.size > 0 && dictionaries.size === tables.size;
    if (!readsOnlyDictionary || !(error instanceof OracleError) || error.errorNum !== 904)
      throw error;
    const name = /".*"/.exec(error.message)?.[0];
    throw unsupported(`${name} in ${[...dictionaries].join(" or ")}`, error.offset);
  }
}

function patienceOf({ tree }: Parsed): Patience {
  if (tree.kind === "query") return tree.forUpdate?.patience ?? "wait";
  return tree.kind === "lock table" ? tree.patience : "wait";
}
