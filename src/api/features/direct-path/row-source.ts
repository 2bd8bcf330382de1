import { DriverError } from "../../../errors.js";
import type { ColumnDescription } from "../../../protocol/describe.js";
import type { RowStream } from "../../../protocol/direct-path/stream.js";
import type { RowInput } from "../../statements/binds/row-input.js";
import { KeptRows } from "./kept-rows.js";
import { withoutQuotes } from "./target.js";

/** A round trip ends with the row that brings it to this many bytes. */
const BATCH_SIZE = 1024 * 1024;

/** Where the rows of a load are written. */
export interface Sink {
  readonly stream: RowStream;
  readonly columns: readonly ColumnDescription[];
}

/** Moves the caller's rows into a stream, a batch at a time. Each is encoded as it is pulled. */
export class RowFeed {
  /** The rows that have been taken. */
  count = 0;

  private readonly input: RowInput;
  private readonly keys: readonly string[];
  private readonly values: unknown[];
  /** The rows of a collection as they were when the call was made. */
  private kept: KeptRows | undefined;
  /** Why the row after those cannot be read. */
  private keptFailure: unknown;

  constructor(input: RowInput, columns: readonly string[]) {
    this.input = input;
    this.keys = columns.map(withoutQuotes);
    this.values = columns.map(() => null);
    if (input.isCollection) this.keep(input.toArray());
  }

  get isAsync(): boolean {
    return this.input.isAsync;
  }

  get done(): boolean {
    return this.input.isFinished;
  }

  fill(sink: Sink): void {
    if (this.kept) return this.fillFromKept(sink, this.kept);
    while (this.wants(sink)) {
      let step: IteratorResult<unknown>;
      try {
        step = this.input.iterator.next() as IteratorResult<unknown>;
      } catch (cause) {
        throw this.sourceFailure(cause);
      }
      this.take(step, sink);
    }
  }

  async fillAsync(sink: Sink): Promise<void> {
    while (this.wants(sink)) {
      let step: IteratorResult<unknown>;
      try {
        step = await this.input.iterator.next();
      } catch (cause) {
        throw this.sourceFailure(cause);
      }
      this.take(step, sink);
    }
  }

  private wants({ stream }: Sink): boolean {
    return !this.done && stream.out.length < BATCH_SIZE;
  }

  private keep(rows: readonly unknown[]): void {
    const { length } = rows;
    const kept = (this.kept = new KeptRows(length * this.keys.length));
    try {
      for (; this.count < length; this.count++) kept.add(this.valuesOf(rows[this.count]));
    } catch (error) {
      this.keptFailure = error;
    }
    this.count = 0;
  }

  private fillFromKept(sink: Sink, kept: KeptRows): void {
    const { values } = this;
    while (this.wants(sink)) {
      if (!kept.isEmpty) {
        kept.readInto(values);
        this.add(values, sink);
      } else if (this.keptFailure) throw this.keptFailure;
      else this.input.isFinished = true;
    }
  }

  private take(step: IteratorResult<unknown>, sink: Sink): void {
    this.input.isFinished ||= Boolean(step.done);
    if (!this.done) this.add(this.valuesOf(step.value), sink);
  }

  private add(values: readonly unknown[], { stream, columns }: Sink): void {
    try {
      stream.add(values);
    } catch (error) {
      if (!(error instanceof DriverError)) throw error;
      throw this.failure(error.reason, error.message, columns[stream.column]!.name);
    }
    this.count++;
  }

  private valuesOf(row: unknown): readonly unknown[] {
    const { keys, values } = this;
    if (Array.isArray(row)) {
      if (row.length === keys.length) return row;
      throw this.failure("row-shape", `it has ${row.length} values for ${keys.length} columns.`);
    }
    if (typeof row !== "object" || row === null) {
      throw this.failure("row-shape", "a row must be an array or an object.");
    }
    for (let at = 0; at < keys.length; at++) values[at] = row[keys[at] as keyof object];
    return values;
  }

  private sourceFailure(cause: unknown): DriverError {
    const detail = cause instanceof Error ? `: ${cause.message}` : ".";
    return this.failure("source-failed", `its source failed${detail}`, undefined, cause);
  }

  private failure(
    reason: string | undefined,
    detail: string,
    column?: string,
    cause?: unknown,
  ): DriverError {
    const row = this.count;
    const place = column === undefined ? `row ${row}` : `row ${row}, column ${column}`;
    const error = new DriverError("VALUE", `Cannot load ${place}: ${detail}`, { reason, cause });
    return Object.assign(error, { row, column });
  }
}
