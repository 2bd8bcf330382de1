import { DriverError } from "../../../errors.js";
import type { ExecuteManyOptions } from "../../options.js";
import { bindError, type BindKeys, type StatementText } from "../../sql/statement-text.js";
import type { BindBatch } from "./bind-batch.js";
import type { RowInput } from "./row-input.js";
import { mayNeedCalls } from "./bind-wire.js";
import { snapshot } from "./snapshot.js";
import { TypedBind } from "./typed-bind.js";

/** A group ends once its text and bytes come to about this much. */
const GROUP_BUDGET = 4 * 1024 * 1024;
const DEFAULT_BATCH_SIZE = 10_000;
const BUFFER_MARGIN = 1.1;

export interface RowGroup {
  /** The place of the first row in the input. */
  readonly start: number;
  /** A value for each bind slot, in each row. Empty if there is a `batch`. */
  readonly rows: unknown[][];
  readonly keys: BindKeys[];
  /** The rows, if they were encoded as they were read. */
  readonly batch?: BindBatch;
  readonly last: boolean;
  /** Why the input cannot be read from here on, if that was found ahead of time. */
  readonly failure?: { readonly error: unknown };
}

/**
 * For SQL that returns nothing. Its rows need not be kept, so they are encoded as they are read,
 * up to the first that needs another batch or calls of its own.
 */
export interface RowEncoder {
  /** With a `size`, the batch gets a buffer of its own, since an earlier one is yet to be sent. */
  newBatch(size?: number): BindBatch;
  needsCalls(value: unknown): boolean;
}

/** Cuts the input of `executeMany` into groups of bounded size, and knows which is the last. */
export class RowGroups {
  readonly input: RowInput;
  /** The place in the input of the row that was read last. */
  row = -1;

  private readonly statement: StatementText;
  private readonly maxRows: number;
  private readonly anyOrder: boolean;
  /** The row that was read last and is in no group yet. Undefined at the start and at the end. */
  private values: unknown[] | undefined;
  private keys: BindKeys;
  private weight = 0;

  constructor(input: RowInput, statement: StatementText, options: ExecuteManyOptions) {
    this.input = input;
    this.statement = statement;
    this.maxRows = options.batchSize ?? DEFAULT_BATCH_SIZE;
    this.anyOrder = options.ignoreBindNumbers ?? false;
  }

  take(encoder?: RowEncoder, bufferSize?: number): RowGroup {
    const iterator = this.input.iterator as Iterator<unknown>;
    if (this.row < 0) this.read(iterator.next());
    const start = this.row;
    const rows: unknown[][] = [];
    const keys: BindKeys[] = [];
    const encodes = encoder && this.values && isReady(this.values, encoder);
    const batch = encodes ? encoder.newBatch(bufferSize) : undefined;
    if (batch) this.fill(batch, iterator, encoder!);
    else while (this.keep(rows, keys)) this.read(iterator.next());
    return { start, rows, keys, batch, last: !this.values };
  }

  /** Takes every row as it is now. A bad one fails the call only once the rows ahead are sent. */
  takeAll(encoder?: RowEncoder): RowGroup[] {
    const groups: RowGroup[] = [];
    try {
      for (let size = 0; !groups.at(-1)?.last;) {
        const group = this.take(encoder, size);
        groups.push(group);
        // The next is of about this size, and outgrowing its buffer would mean copying it.
        size = Math.ceil((group.batch?.size || 1) * BUFFER_MARGIN);
      }
    } catch (error) {
      groups.push({ start: this.row, rows: [], keys: [], last: true, failure: { error } });
    }
    return groups;
  }

  async pull(): Promise<RowGroup> {
    const { iterator } = this.input;
    if (this.row < 0) this.read(await iterator.next());
    const start = this.row;
    const rows: unknown[][] = [];
    const keys: BindKeys[] = [];
    while (this.keep(rows, keys)) this.read(await iterator.next());
    return { start, rows, keys, last: !this.values };
  }

  private read(step: IteratorResult<unknown>): void {
    const { input, statement } = this;
    this.row++;
    input.isFinished ||= Boolean(step.done);
    try {
      this.values = input.isFinished ? undefined : statement.valuesFrom(step.value, this.anyOrder);
      this.keys = statement.keysOfLast(step.value);
    } catch (error) {
      if (!(error instanceof DriverError)) throw error;
      throw bindError(error.reason!, `Row ${this.row}: ${error.message}`);
    }
  }

  /** Nothing follows the loop: V8 compiles it while it runs, and would drop that code at its end. */
  private fill(batch: BindBatch, iterator: Iterator<unknown>, encoder: RowEncoder): void {
    while (this.values && batch.count < this.maxRows && batch.size < GROUP_BUDGET) {
      if (!isReady(this.values, encoder) || !batch.add(this.values, this.row)) return;
      this.read(iterator.next());
    }
  }

  private keep(rows: unknown[][], keys: BindKeys[]): boolean {
    const { values } = this;
    if (rows.length === 0) this.weight = 0;
    if (!values || rows.length >= this.maxRows || this.weight >= GROUP_BUDGET) return false;
    for (const value of values) this.weight += weightOf(value);
    rows.push(snapshot(values));
    keys.push(this.keys);
    return true;
  }
}

function isReady(values: readonly unknown[], encoder: RowEncoder): boolean {
  for (let slot = 0; slot < values.length; slot++) {
    const value = values[slot];
    if (!mayNeedCalls(value)) continue;
    if (encoder.needsCalls(value)) return false;
  }
  return true;
}

function weightOf(value: unknown): number {
  if (typeof value === "string") return value.length;
  if (typeof value !== "object") return 0;
  if (ArrayBuffer.isView(value)) return value.byteLength;
  return value instanceof TypedBind ? weightOf(value.value) : 0;
}
