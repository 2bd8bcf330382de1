import { DriverError, OracleError } from "../../errors.js";
import type { CallLimits } from "../options.js";
import { withDefaults } from "../rules.js";
import type { CallKind } from "../session/call-kind.js";
import type { Operation } from "../session/operation.js";
import { perform, type Work } from "../session/perform.js";
import { Scope } from "../session/scope.js";
import { OraError } from "../session/server-errors.js";
import { executeInternally } from "../statements/execute.js";
import { begin, TRANSACTION_RULES, type TransactionOptions } from "./transaction.js";

const FIRST_BACKOFF = 10;
const MAX_BACKOFF = 500;
/** How long a rollback gets once the transaction's signal has fired. */
const ABORTED_UNDO_WAIT = 1000;
const RETRY_MARK = "orawire_retry";

// The calls behind these belong to another scope, and so do not depend on their success.
const OPEN: CallKind = { name: "begin", role: "boundary" };
const FINISH: CallKind = { name: "commit", role: "boundary" };
const UNDO: CallKind = { name: "rollback", role: "cleanup" };
const SAVEPOINT: CallKind = { role: "write" };

export async function runTransaction<T>(
  parent: Scope,
  work: (scope: Scope) => T,
  given: TransactionOptions | undefined,
): Promise<Awaited<T>> {
  parent.requireFree();
  const options = withDefaults<TransactionOptions>({}, given, TRANSACTION_RULES);
  const limits = parent.limits({ timeout: options.timeout, signal: options.signal });
  for (let attempts = 0; ; attempts++) {
    const attempt = new Attempt(parent, limits, options, attempts < (options.retries ?? 0));
    try {
      await attempt.open();
      try {
        const result = await work(attempt.scope);
        await attempt.finish();
        return result;
      } catch (error) {
        if (!(await attempt.undo(error))) throw error;
        // At random, so that the two sides of a conflict do not meet again.
        const backoff = Math.random() * Math.min(FIRST_BACKOFF * 2 ** attempts, MAX_BACKOFF);
        await new Promise((resolve) => setTimeout(resolve, backoff));
        if (!parent.isOpen || !parent.session.isOpen) throw error;
      }
    } finally {
      attempt.scope.dispose();
      parent.child = undefined;
    }
  }
}

/** One run of a transaction's function. */
class Attempt {
  readonly scope: Scope;
  readonly #parent: Scope;
  readonly #limits: CallLimits;
  readonly #options: TransactionOptions;
  readonly #hasRetries: boolean;
  /** Set if it is nested in another transaction. */
  #savepoint: string | undefined;
  /** PL/SQL has run, behind a savepoint that any commit inside it would have erased. */
  #isMarked = false;

  constructor(parent: Scope, limits: CallLimits, options: TransactionOptions, hasRetries: boolean) {
    this.scope = parent.child = new Scope(
      parent.session,
      { ...parent.defaults, ...limits },
      parent,
      true,
    );
    this.#parent = parent;
    this.#limits = limits;
    this.#options = options;
    this.#hasRetries = hasRetries;
  }

  open(): Promise<void> {
    const { scope } = this;
    const parent = this.#parent;
    const options = this.#options;
    parent.beforeHiddenCommit?.(parent);
    return perform(scope, OPEN, this.#limits, async (operation) => {
      if (parent.inTransaction || operation.transaction.holdsWork)
        await this.#setSavepoint(operation);
      else await begin(operation, options);
      scope.begunBy = operation.turn.order;
      if (this.#hasRetries && !this.#savepoint && !options.readOnly) {
        scope.beforeHiddenCommit = (inner) => this.#mark(inner);
      }
    });
  }

  async finish(): Promise<void> {
    const { scope } = this;
    const limits = this.#limits;
    // A nested transaction that was not awaited is half done, and must not be committed.
    scope.requireFree();
    scope.end();
    if (scope.running > 0) await waitForUnawaitedCalls(scope);
    // A savepoint needs no call to end it, but the calls that are still queued belong to it.
    if (this.#savepoint) await perform(scope, SAVEPOINT, limits, async () => {});
    else await perform(scope, FINISH, limits, (operation) => operation.commit({ ends: true }));
  }

  /** Returns whether to run the function again. Never rejects: the caller wants `error`. */
  async undo(error: unknown): Promise<boolean> {
    const { scope } = this;
    const parent = this.#parent;
    const limits = this.#limits;
    const savepoint = this.#savepoint;
    const { session } = scope;
    let retries = this.#hasRetries && !savepoint && lostRace(error);
    scope.undo();
    // An outer transaction that has ended, or a connection that has closed, rolls back by itself.
    if (!parent.isOpen) return false;
    const timeout = Math.min(limits.timeout || Infinity, ABORTED_UNDO_WAIT);
    const rollBack = async (operation: Operation): Promise<void> => {
      scope.dispose();
      if (!session.isOpen || parent.isRevoked) return;
      if (savepoint) return void (await rollBackTo(operation, savepoint));
      if (retries && this.#isMarked) {
        retries = await rollBackTo(operation, RETRY_MARK).then(Boolean, () => false);
      }
      await operation.rollback();
    };
    try {
      await perform(scope, UNDO, limits.signal?.aborted ? { timeout } : limits, rollBack);
    } catch (failure) {
      // Dropping the connection is the one sure way left to keep the work from being committed.
      if (!parent.root.isRevoked) session.logon.link.channel.close(failure as Error);
    }
    if (!savepoint && !session.isOpen) session.transaction.report("gone");
    return retries && !scope.hasCommitted;
  }

  async #setSavepoint(operation: Operation): Promise<void> {
    if (this.#options.isolation || this.#options.readOnly) {
      throw new DriverError(
        "TRANSACTION_ACTIVE",
        "Only the outermost transaction can choose `isolation` or `readOnly`.",
      );
    }
    let depth = 0;
    for (let scope = this.scope.parent; scope; scope = scope.parent) depth++;
    await executeInternally(operation, `savepoint orawire_${depth}`);
    this.#savepoint = `orawire_${depth}`;
  }

  /** If the savepoint is never set, `undo` does not find it, and so does not retry. */
  #mark(scope: Scope): void {
    if (this.#isMarked) return;
    this.#isMarked = true;
    const set: Work<unknown> = (operation) =>
      executeInternally(operation, `savepoint ${RETRY_MARK}`);
    perform(scope, SAVEPOINT, this.#limits, set).catch(() => {});
  }
}

function rollBackTo(operation: Operation, savepoint: string): Promise<unknown> {
  return executeInternally(operation, `rollback to savepoint ${savepoint}`);
}

function lostRace(error: unknown): boolean {
  return (
    error instanceof OracleError &&
    !error.outcomeUnknown &&
    (error.errorNum === OraError.Deadlock || error.errorNum === OraError.CannotSerialize)
  );
}

/** The function never saw how these calls ended, so half of its work could be committed. */
function waitForUnawaitedCalls(scope: Scope): Promise<void> {
  return new Promise<void>((resolve, reject) => {
    const message =
      "The transaction's function returned before its calls had finished, and one then failed, " +
      "so its work is rolled back. Await every call on `tx`.";
    scope.unawaitedCalls = {
      // The pause lets code that waited for the last call make its next one, which is refused.
      settled: () => void setTimeout(resolve),
      failed: (cause) =>
        reject(new DriverError("TRANSACTION_ACTIVE", message, { reason: "not-awaited", cause })),
    };
  }).finally(() => (scope.unawaitedCalls = undefined));
}
