import { snapshotOf } from "../../statements/binds/snapshot.js";

/** V8 makes a longer array as a hash table, but lets one grow past this. */
const MAX_FIRST_LENGTH = 2 ** 24;

/**
 * Rows as they were when a call was made, to be read once and in order. A copy of each `Date` would
 * cost more than the load does, so its time is noted, and only one that has changed is made anew.
 */
export class KeptRows {
  // Both have their full size from the start, so that neither growth nor a collection copies them.
  private readonly values: unknown[];
  private readonly times: Float64Array;
  private valueCount = 0;
  private timeCount = 0;
  private nextValue = 0;
  private nextTime = 0;

  /** `capacity` counts values. */
  constructor(capacity: number) {
    this.values = new Array(Math.min(capacity, MAX_FIRST_LENGTH));
    this.times = new Float64Array(capacity);
  }

  get isEmpty(): boolean {
    return this.nextValue === this.valueCount;
  }

  /** All rows are added before any is read. If it throws, no part of the row will be read. */
  add(row: readonly unknown[]): void {
    const { values, times, valueCount } = this;
    for (let at = 0; at < row.length; at++) {
      let value = row[at];
      if (typeof value === "object" && value !== null) {
        if (!(value instanceof Date) || "extraNanoseconds" in value) value = snapshotOf(value);
        if (value instanceof Date) times[this.timeCount++] = value.getTime();
      }
      values[valueCount + at] = value;
    }
    this.valueCount += row.length;
  }

  readInto(row: unknown[]): void {
    const { values, times, nextValue } = this;
    for (let at = 0; at < row.length; at++) {
      const value = (row[at] = values[nextValue + at]);
      if (typeof value !== "object" || !(value instanceof Date)) continue;
      const time = times[this.nextTime++]!;
      if (value.getTime() !== time) row[at] = new Date(time);
    }
    this.nextValue += row.length;
  }
}
