import { expect, test } from "vitest";
import { DEFAULT_PREFETCH, nextFetchSize } from "../../../src/api/statements/fetch-size.js";

const columns = (count) => Array.from({ length: count }, () => ({ type: 1 }));

/** The rows that each round trip asks for, until one finds the end. */
function sizes(total, columnCount, rowBytes, streams) {
  const asked = [DEFAULT_PREFETCH];
  for (let sum = DEFAULT_PREFETCH; sum <= total; sum += asked.at(-1)) {
    asked.push(nextFetchSize(columns(columnCount), asked.at(-1), asked.at(-1) * rowBytes, streams));
  }
  return asked;
}

test("25,000 rows of 10 columns take at most 15 round trips", () => {
  expect(sizes(25_000, 10, 100, true)).toEqual([100, 1000, ...Array(12).fill(2000)]);
  expect(sizes(25_000, 10, 100, false)).toEqual([100, 1000, 10_000, 10_485, 10_485]);
});

test("wide rows keep within the byte budget, which is larger for a call that keeps them all", () => {
  expect(sizes(140, 8, 32_000, true)).toEqual([100, 16, 16, 16]);
  expect(sizes(140, 8, 32_000, false)).toEqual([100, 32, 32]);
  for (const streams of [true, false]) {
    expect(sizes(101, 1000, 4_000_000, streams)).toEqual([100, 1, 1]);
  }
});

test("however narrow the rows are, one fetch asks for at most 65,536", () => {
  expect(sizes(100_000, 1, 3, false)).toEqual([100, 1000, 10_000, 65_536, 65_536]);
});
