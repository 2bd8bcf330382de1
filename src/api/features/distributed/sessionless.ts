import { NO_BYTES, toHex } from "../../../bytes/arrays.js";
import { DriverError } from "../../../errors.js";
import { MessageType } from "../../../protocol/codes.js";
import {
  encodeSwitch,
  parseSessionlessSync,
  SESSIONLESS_FORMAT,
  type SessionlessSync,
  StartFlag,
  type Switch,
  SwitchFlag,
  SwitchOperation,
} from "../../../protocol/distributed.js";
import { Keyword } from "../../../protocol/server-piggyback.js";
import type { Connection } from "../../handles/connection.js";
import type { Queryable } from "../../handles/queryable.js";
import { type CallLimits, LIMIT_RULES } from "../../options.js";
import { anything, boolean } from "../../rules.js";
import type { Logon } from "../../session/logon.js";
import type { Operation } from "../../session/operation.js";
import { checkCall, perform, type Work } from "../../session/perform.js";
import type { Session } from "../../session/session.js";
import { changedRows } from "../../statements/calls.js";
import { type BoundCommand, parseCall } from "../../statements/command.js";
import { type ExecuteResult, runStatement } from "../../statements/execute.js";
import { hasOutBinds } from "../../statements/out-binds.js";
import { needsCalls } from "../../statements/value-handlers.js";
import { finiteTime, toSeconds } from "../server-options.js";
import { boundary, connectionScope, DEFAULT_TIME, step, switchTransaction } from "./calls.js";
import { idBytes } from "./ids.js";

const RANDOM_ID_SIZE = 16;
const FIRST_RELEASE = { major: 23, update: 6 } as const;

/** How a sessionless transaction begins. */
export interface SessionlessOptions extends CallLimits {
  /** 1 to 64 bytes, or text that stands for its UTF-8 bytes. Random by default. */
  readonly id?: string | Uint8Array;
  /** How long the server keeps it while it is suspended, in milliseconds: 60,000 by default. */
  readonly transactionTimeout?: number;
  /** Makes no round trip: it is sent with the next call, which then reports any failure. */
  readonly defer?: boolean;
}

/** How a sessionless transaction is resumed. */
export interface ResumeOptions extends CallLimits, Pick<SessionlessOptions, "defer"> {
  /** How long to wait for another session to suspend it, in milliseconds: 60,000 by default. */
  readonly wait?: number;
}

/** A connection's calls for transactions that move between sessions. `db.commit()` ends one. */
export interface Sessionless {
  /** The id of the one that is active on the connection. */
  readonly id: Uint8Array | undefined;
  /**
   * Holds all work from here in a new transaction, and returns its id, which by default is text.
   */
  begin<Id extends string | Uint8Array = string>(
    options?: SessionlessOptions & { readonly id?: Id },
  ): Promise<Id>;
  /** Goes on with a transaction that any session has suspended. */
  resume(id: string | Uint8Array, options?: ResumeOptions): Promise<void>;
  /** Leaves the transaction in the database, with its locks, and frees the connection. */
  suspend(limits?: CallLimits): Promise<void>;
  /** Like `execute`, and suspends if that succeeds: for plain DML, in the same round trip. */
  readonly executeAndSuspend: Queryable["execute"];
}

/** A piggyback, which can be changed or withdrawn until a call has carried it. */
interface PendingSwitch {
  request: Switch | undefined;
  /** The session's count of round trips when it began to wait. */
  readonly since: number;
}

/** Follows one session's sessionless transaction. */
class Tracker {
  private readonly session: Session;
  private known: SessionlessSync | undefined;
  private pending: PendingSwitch | undefined;

  constructor(session: Session) {
    this.session = session;
    session.logon.listeners.add((news) => {
      if (news.kind !== "property" || news.keyword !== Keyword.TransactionId) return;
      const sync = parseSessionlessSync(news.bytes);
      if (!sync) return;
      if (!sync.id) return this.left();
      this.known = sync;
      if (session.transaction.hasWork) session.transaction.report("begin");
    });
  }

  get id(): Uint8Array | undefined {
    if (!this.session.transaction.isBegun) this.known = undefined;
    return this.known?.id;
  }

  async start(
    operation: Operation,
    id: Uint8Array,
    flag: number,
    time: number,
    defer = false,
  ): Promise<void> {
    const { transaction } = operation;
    if (transaction.holdsWork || transaction.hasWork) {
      throw new DriverError(
        "TRANSACTION_ACTIVE",
        "A transaction is open here. Commit it, roll it back or suspend it first.",
      );
    }
    const request = {
      operation: SwitchOperation.Start,
      xid: { formatId: SESSIONLESS_FORMAT, globalTransactionId: id, branchQualifier: NO_BYTES },
      flags: flag | SwitchFlag.Sessionless,
      timeout: toSeconds(time),
    };
    if (defer) this.pendingSwitch().request = request;
    else await switchTransaction(operation, request);
    // If a deferred start fails, later calls are still held, and so cannot commit in its place.
    transaction.report("begin");
    this.known = { id, startedByServer: false };
  }

  async suspend(operation: Operation): Promise<void> {
    this.requireSuspendable();
    await switchTransaction(operation, {
      operation: SwitchOperation.Detach,
      flags: SwitchFlag.Sessionless,
    });
    this.left();
  }

  async executeAndSuspend(
    operation: Operation,
    command: BoundCommand,
  ): Promise<ExecuteResult<unknown, unknown>> {
    this.requireSuspendable();
    // The server suspends after the very next round trip, so that must be the statement's only one.
    const pending = takesOneTrip(operation.logon, command) ? this.pendingSwitch() : undefined;
    const start = pending?.request;
    if (pending) {
      const operation = (start?.operation ?? 0) | SwitchOperation.DetachAfterCall;
      pending.request = { flags: SwitchFlag.Sessionless, ...start, operation };
    }
    try {
      const result = await runStatement(operation, command);
      if (this.id) await this.suspend(operation);
      return result;
    } finally {
      // A statement that was never sent must not leave its suspension to the next.
      if (pending) pending.request = start;
    }
  }

  private requireSuspendable(): void {
    if (!this.id) {
      throw new DriverError("TRANSACTION_REQUIRED", "No sessionless transaction is active here.");
    }
    if (this.known!.startedByServer) {
      throw new DriverError(
        "UNSUPPORTED",
        "PL/SQL started this transaction, so DBMS_TRANSACTION.SUSPEND_TRANSACTION must suspend it.",
        { reason: "started-by-server" },
      );
    }
  }

  private pendingSwitch(): PendingSwitch {
    const { session } = this;
    if (this.pending?.since === session.roundTrips) return this.pending;
    const pending: PendingSwitch = { request: undefined, since: session.roundTrips };
    session.logon.piggyback((out, call) => {
      if (pending.request) encodeSwitch(out, call, pending.request, MessageType.Piggyback);
    });
    return (this.pending = pending);
  }

  /** The status of a call that suspends as it ends still reports the open work. */
  private left(): void {
    if (!this.known) return;
    this.known = undefined;
    this.session.transaction.report("gone");
  }
}

const trackers = /* @__PURE__ */ new WeakMap<Logon, Tracker>();

function trackerOf(session: Session): Tracker {
  if (!trackers.has(session.logon)) trackers.set(session.logon, new Tracker(session));
  return trackers.get(session.logon)!;
}

/** The calls of sessionless transactions (23.6 on) on a connection. */
export function sessionless(db: Connection): Sessionless {
  const scope = connectionScope(db);
  const { session } = scope;
  const [major, update] = session.logon.link.server.versionNumber;
  if ((major - FIRST_RELEASE.major || update - FIRST_RELEASE.update) < 0) {
    throw new DriverError(
      "UNSUPPORTED",
      "Sessionless transactions need Oracle Database 23.6 or later.",
      {
        reason: "server-too-old",
      },
    );
  }
  // From now on it follows the transactions that PL/SQL starts, too.
  trackerOf(session);
  const rules = { ...LIMIT_RULES, defer: boolean };
  return {
    get id() {
      return scope.isOpen ? trackerOf(session).id?.slice() : undefined;
    },
    async begin(given) {
      const id = given?.id === undefined ? randomId() : given.id;
      const kind = boundary("sessionless.begin", true);
      const bytes = checkCall(scope, kind, () => idBytes(id, "A transaction's id"));
      await step(
        scope,
        kind,
        given,
        { ...rules, id: anything, transactionTimeout: finiteTime },
        (operation, { transactionTimeout = DEFAULT_TIME, defer }) =>
          trackerOf(session).start(operation, bytes, StartFlag.new, transactionTimeout, defer),
      );
      return id as never;
    },
    async resume(id, given) {
      const kind = boundary("sessionless.resume", true);
      const bytes = checkCall(scope, kind, () => idBytes(id, "A transaction's id"));
      await step(
        scope,
        kind,
        given,
        { ...rules, wait: finiteTime },
        (operation, { wait = DEFAULT_TIME, defer }) =>
          trackerOf(session).start(operation, bytes, StartFlag.resume, wait, defer),
      );
    },
    suspend: (limits) =>
      step(scope, boundary("sessionless.suspend", false), limits, LIMIT_RULES, (operation) =>
        trackerOf(session).suspend(operation),
      ),
    async executeAndSuspend(source: unknown, second?: unknown, third?: unknown): Promise<never> {
      const command = parseCall(scope, source, second, third);
      const kind = { ...boundary("execute", false), rows: changedRows };
      const work: Work<ExecuteResult<unknown, unknown>> = (operation) =>
        trackerOf(session).executeAndSuspend(operation, command);
      return (await perform(scope, kind, command.options, work, command.statement.text)) as never;
    },
  };
}

function randomId(): string {
  return toHex(crypto.getRandomValues(new Uint8Array(RANDOM_ID_SIZE)));
}

function takesOneTrip(logon: Logon, { statement, values, commit }: BoundCommand): boolean {
  return (
    statement.scan.kind === "dml" &&
    commit !== "always" &&
    !hasOutBinds(values) &&
    !needsCalls(logon, values, "dml")
  );
}
