import { invalidArgument } from "../../../errors.js";
import { harmlessly } from "../../session/hooks.js";

type AnyIterator = Iterator<unknown> | AsyncIterator<unknown>;

/** What else a source may be: a stream of Node's, or of the web. */
interface Source extends Partial<Iterable<unknown>>, Partial<AsyncIterable<unknown>> {
  readonly on?: (event: "error", listener: () => void) => unknown;
  readonly destroy?: () => unknown;
  readonly getReader?: () => ReadableStreamDefaultReader<unknown>;
}

/** The rows that a caller gives to `executeMany` or `directLoad`. */
export class RowInput {
  readonly isAsync: boolean;
  /** All of its rows exist already, so the call must take them as they are now. */
  readonly isCollection: boolean;
  readonly iterator: AnyIterator;
  /** Set by the reader once it has seen the end. */
  isFinished: boolean;
  private readonly source: Source;

  constructor(rows: unknown, call: string) {
    const source: Source = (typeof rows === "object" && rows) || {};
    this.source = source;
    // Assigned here, or V8 takes it for a constant and drops the readers' code when it changes.
    this.isFinished = false;
    this.isAsync = typeof source[Symbol.asyncIterator] === "function";
    this.isCollection = Array.isArray(rows) || rows instanceof Set;
    if (!this.isAsync && typeof source[Symbol.iterator] !== "function") {
      throw invalidArgument(`${call} takes an array or iterable of rows.`);
    }
    this.iterator = this.isAsync ? asyncIteratorOf(source) : source[Symbol.iterator]!();
  }

  /** For a collection. An array is not copied. */
  toArray(): readonly unknown[] {
    const { source } = this;
    return Array.isArray(source) ? source : [...(source as Set<unknown>)];
  }

  /** Lets the source clean up. It is not awaited, since the source may be what has stalled. */
  close(): void {
    if (this.isFinished || this.isCollection) return;
    this.isFinished = true;
    harmlessly(() => this.iterator.return?.());
    // The iterator of a Node stream ends it only between two reads.
    harmlessly(() => this.source.destroy?.());
  }
}

/** Runs a call that reads `rows`, and closes their source however it ends. */
export async function withRows<T>(
  rows: unknown,
  name: string,
  call: (input: RowInput) => Promise<T>,
): Promise<T> {
  const input = new RowInput(rows, name);
  try {
    return await call(input);
  } finally {
    input.close();
  }
}

function asyncIteratorOf(source: Source): AsyncIterator<unknown> {
  // A Node stream that fails before it is read would end the process. Its iterator throws the error.
  if (source.destroy) source.on?.("error", () => {});
  const reader = source.getReader?.();
  if (!reader) return source[Symbol.asyncIterator]!();
  // A web stream's own iterator cannot cancel a read that is under way.
  return {
    async next() {
      const step = await reader.read();
      if (step.done) reader.releaseLock();
      return step as IteratorResult<unknown>;
    },
    async return() {
      await reader.cancel().finally(() => reader.releaseLock());
      return { done: true, value: undefined };
    },
  };
}
