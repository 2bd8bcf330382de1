import type { Inflow, Parse } from "../../bytes/inflow.js";
import { DriverError, OracleError } from "../../errors.js";
import { MAX_TIMER_MS } from "../../net/time-limit.js";
import { writeCallHeader } from "../../protocol/call-header.js";
import { FunctionCode, MessageType } from "../../protocol/codes.js";
import type { EndOfCall } from "../../protocol/end-of-call.js";
import { CallStatus, readReply, type Reply, type ReplyBody } from "../../protocol/reply.js";
import type { CallLimits } from "../options.js";
import type { Waiter } from "./call-queue.js";
import type { Scope } from "./scope.js";
import {
  endsSession,
  isInDoubt,
  isTransient,
  OraError,
  serverError,
  suggestsStaleType,
} from "./server-errors.js";
import type { Encoder, Session } from "./session.js";

/** The longest wait for the server to answer an interrupt, before the socket is dropped. */
const MAX_INTERRUPT_WAIT = 2000;
/** Under 1, so that a call with a deaf server still settles within twice its timeout. */
const INTERRUPT_WAIT_SHARE = 0.8;

/** One round trip. */
export interface Request {
  readonly encode: Encoder;
  readonly body?: ReplyBody;
  readonly sql?: string;
  /** It holds a password, so no trace shows its bytes. */
  readonly secret?: boolean;
  /** It commits, so losing its reply leaves the outcome unknown. */
  readonly commits?: boolean;
  /** Work that it leaves open is held for the caller's commit. */
  readonly holds?: boolean;
  /** It undoes earlier steps, and so is sent even after a timeout or an abort. */
  readonly cleansUp?: boolean;
  /** Sees the reply's last message. Gives true if its error number is not a failure here. */
  readonly accepts?: (end: EndOfCall) => boolean;
}

/** One call of the public API: its turn on the connection, its deadline, and its round trips. */
export class Operation {
  readonly scope: Scope;
  readonly session: Session;
  roundTrips = 0;
  /** The trips that have committed. After one, a failure does not mean that nothing was done. */
  commits = 0;
  /** For hooks, where the call's result does not show it. */
  rowsChanged: number | undefined;

  /** Of a statement, these are all of its options. */
  readonly limits: CallLimits;

  private cancelled: "TIMEOUT" | "ABORTED" | undefined;
  /** Ends whatever the call is waiting for, other than the server. */
  private stopWaiting: (() => void) | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private onAbort: (() => void) | undefined;
  private hasTurn = false;
  /** Trying again would repeat, or go on without, something that was done before. */
  private tiedToEarlierWork = false;

  constructor(scope: Scope, limits: CallLimits) {
    this.scope = scope;
    this.session = scope.session;
    this.limits = limits;
    this.session.operations++;
    const { timeout, signal } = limits;
    if (signal?.aborted) this.cancelled = "ABORTED";
    else signal?.addEventListener("abort", (this.onAbort = () => this.cancel("ABORTED")));
    if (timeout && timeout <= MAX_TIMER_MS) {
      this.timer = setTimeout(() => this.cancel("TIMEOUT"), Math.max(0, timeout - scope.spent));
    }
  }

  get isCancelled(): boolean {
    return this.cancelled !== undefined;
  }

  /** Gives undefined if the turn was free. */
  enter(continues: boolean): Promise<void> | undefined {
    if (this.cancelled) throw this.cancellation(false);
    if (this.session.queue.tryEnter()) return this.takeTurn();
    return this.waitForTurn(continues);
  }

  /** Gives up the turn until `work` has settled, since it may itself need the connection. */
  async aside<T>(work: () => Promise<T>): Promise<T> {
    const { scope } = this;
    let outlived = false;
    // Its transaction or connection may end meanwhile, and `work` may never settle.
    const wait = {
      release: (): void => {
        outlived = !scope.isOpen;
        if (outlived) this.stopWaiting?.();
      },
    };
    scope.resources.add(wait);
    this.leave();
    try {
      const result = await new Promise<T>((resolve, reject) => {
        this.stopWaiting = () => resolve(undefined as T);
        work().then(resolve, reject);
      });
      this.stopWaiting = undefined;
      if (!outlived) await this.enter(true);
      if (outlived) scope.requireOpen();
      return result;
    } finally {
      scope.resources.delete(wait);
    }
  }

  /** Keeps the turn. `stop` must make `work` settle at once. */
  async awaitUnlessCancelled(work: Promise<void>, stop: () => void): Promise<void> {
    this.stopWaiting = stop;
    if (this.cancelled) stop();
    try {
      await work;
    } catch (error) {
      throw this.cancelled ? this.cancellation(false) : error;
    } finally {
      this.stopWaiting = undefined;
    }
  }

  /** Takes the turn back for cleaning up, whatever has happened to the deadline. */
  async reenter(): Promise<void> {
    const { queue } = this.session;
    if (this.hasTurn) return;
    if (!queue.tryEnter()) {
      await new Promise<void>((wake) => queue.wait({ continues: true, parked: false, wake }));
    }
    this.hasTurn = true;
  }

  /** Rejects with the server's error, unless the request accepts it. */
  async trip(request: Request): Promise<Reply> {
    const { session } = this;
    const { channel, call } = session.link;
    if (this.cancelled && !request.cleansUp) throw this.cancellation(false);
    const read = (input: Inflow): Parse<Reply> => readReply(input, call, request.body);
    let reply: Reply;
    let sent = false;
    try {
      session.trace?.(request);
      channel.send(session.encodeRequest(request.encode));
      sent = true;
      this.countTrip();
      reply = await channel.receive(read);
      if (reply.flushRequested) {
        channel.send(Uint8Array.of(MessageType.FlushOutBinds));
        reply = await channel.receive(read);
      }
    } catch (cause) {
      throw this.connectionFailure(cause, sent, sent && request.commits === true);
    }
    // The call's own result stands. If the interrupt is never answered, the deadline drops the link.
    if (channel.takeLateInterrupt()) {
      await channel.receive((input) => readReply(input, call)).catch(() => undefined);
    }
    return this.conclude(reply, request);
  }

  countTrip(): void {
    this.roundTrips++;
    this.session.roundTrips++;
  }

  /** Takes in a reply. Throws the server's error, unless the request accepts it. */
  conclude(reply: Reply, request: Request): Reply {
    const { held } = this.session;
    this.session.learn(reply, request.holds === true);
    const { end } = reply;
    // A dying session reports no open work. Failover must still know that some was lost.
    if (end && endsSession(end.errorNum)) this.session.held ||= held;
    const failed = end && !request.accepts?.(end) && end.errorNum !== 0;
    // Only now, since the cursor that this reply names went with the session too.
    if ((reply.callStatus ?? 0) & CallStatus.SessionReleased) this.session.forgetCursors();
    if (failed) throw this.failure(end, request);
    if (request.commits) this.commits++;
    return reply;
  }

  /** A call that has no fields. */
  call(functionCode: number, traits?: Omit<Request, "encode">): Promise<Reply> {
    const { branch } = this.session;
    const commit = functionCode === FunctionCode.Commit;
    if (branch && (commit || functionCode === FunctionCode.Rollback)) return branch(this, commit);
    return this.trip({
      ...traits,
      encode: (out, call) => writeCallHeader(out, functionCode, call),
    });
  }

  async commit(): Promise<void> {
    await this.call(FunctionCode.Commit, { commits: true });
  }

  /** Never rejects. Work that cannot be rolled back is dropped along with the connection. */
  async abandon(): Promise<void> {
    await this.call(FunctionCode.Rollback, { cleansUp: true }).catch((error: Error) =>
      this.session.link.channel.close(error),
    );
  }

  finish(): void {
    this.session.operations--;
    if (this.timer !== undefined) clearTimeout(this.timer);
    if (this.onAbort) this.limits.signal!.removeEventListener("abort", this.onAbort);
    this.leave();
  }

  private takeTurn(): undefined {
    this.hasTurn = true;
    this.tiedToEarlierWork ||= this.session.holdsWork;
  }

  private async waitForTurn(continues: boolean): Promise<void> {
    const { queue } = this.session;
    await new Promise<void>((resolve) => {
      const wake = (): void => {
        this.stopWaiting = undefined;
        resolve(this.takeTurn());
      };
      const waiter: Waiter = { continues, parked: false, wake };
      this.stopWaiting = () => resolve(queue.withdraw(waiter));
      queue.wait(waiter);
    });
    if (this.cancelled) throw this.cancellation(false);
  }

  private leave(): void {
    if (!this.hasTurn) return;
    this.hasTurn = false;
    this.session.trimBuffers();
    this.session.queue.leave();
  }

  private cancel(reason: "TIMEOUT" | "ABORTED"): void {
    if (this.cancelled) return;
    this.cancelled = reason;
    const { channel } = this.session.link;
    const { timeout } = this.limits;
    this.stopWaiting?.();
    if (this.hasTurn) channel.interrupt();
    clearTimeout(this.timer);
    // A call that is still unsettled by then waits for the server, itself or in order to clean up.
    this.timer = setTimeout(
      () => channel.close(new DriverError(reason, "The server did not answer an interrupt.")),
      Math.min(timeout ? timeout * INTERRUPT_WAIT_SHARE : Infinity, MAX_INTERRUPT_WAIT),
    );
  }

  // Errors are made where the call resumes, not where the fault was seen, so that their stacks
  // lead back to the caller.
  private cancellation(commits: boolean, cause?: unknown): DriverError {
    const outcomeUnknown = commits || this.commits > 0;
    const timedOut = this.cancelled === "TIMEOUT";
    const what = timedOut ? `took more than ${this.limits.timeout} ms` : "was aborted";
    const link = this.session.isOpen ? "" : " The connection is closed.";
    return new DriverError(this.cancelled!, `The call ${what}.${link}${advice(outcomeUnknown)}`, {
      cause: timedOut ? cause : this.limits.signal!.reason,
      outcomeUnknown,
      safeToRetry: timedOut && this.mayRetry(outcomeUnknown),
    });
  }

  connectionFailure(cause: unknown, sent: boolean, commits: boolean): unknown {
    const outcomeUnknown = commits || this.commits > 0;
    // While the channel stands, the fault was in encoding the request, and nothing was sent.
    if (this.session.isOpen) return cause;
    if (this.cancelled && sent) return this.cancellation(outcomeUnknown, cause);
    const known = cause instanceof DriverError ? cause.code : undefined;
    const code = known === "CLOSED" || (sent && known) ? known : "CONNECTION_LOST";
    const detail = (cause as Error).message;
    const message = code === known ? detail : `The connection is no longer usable: ${detail}`;
    return new DriverError(code, message + advice(outcomeUnknown), {
      cause,
      outcomeUnknown,
      safeToRetry: code === "CONNECTION_LOST" && this.mayRetry(outcomeUnknown),
    });
  }

  private failure(end: EndOfCall, { sql, commits = false }: Request): DriverError | OracleError {
    const error = serverError(end, sql);
    if (this.cancelled && end.errorNum === OraError.Cancelled) {
      return this.cancellation(commits, error);
    }
    if (suggestsStaleType(end.errorNum)) this.session.objectTypes.clear();
    error.outcomeUnknown = isInDoubt(end.errorNum);
    if (endsSession(end.errorNum)) {
      error.outcomeUnknown = commits || this.commits > 0;
      this.session.link.channel.close(error);
    }
    error.safeToRetry = isTransient(end.errorNum) && this.mayRetry(error.outcomeUnknown);
    return error;
  }

  private mayRetry(outcomeUnknown: boolean): boolean {
    return !outcomeUnknown && !this.tiedToEarlierWork && this.commits === 0;
  }
}

/** For whatever goes wrong once work has committed, such as an OUT value that cannot be read. */
export function markAsCommitted(error: unknown): void {
  if (!(error instanceof DriverError || error instanceof OracleError)) return;
  error.outcomeUnknown = true;
  error.safeToRetry = false;
}

function advice(outcomeUnknown: boolean): string {
  return outcomeUnknown
    ? " The work may or may not have been committed: check before retrying."
    : "";
}
