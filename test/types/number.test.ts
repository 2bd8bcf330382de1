import { inspect } from "node:util";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { numberDecoder } from "../../src/types/number.js";
import { Decimal } from "../../src/types/decimal.js";
import { OracleType } from "../../src/types/oracle-type.js";
import { codec, failure } from "./codecs.js";

const { decode, encode } = codec(OracleType.Number);
const as = (numbers, value) => codec(OracleType.Number, { numbers }).decode(encode(value));

const decimalText = fc
  .tuple(
    fc.constantFrom("", "-"),
    fc.oneof(fc.integer({ min: 1, max: 38 }), fc.integer({ min: 13, max: 18 })),
    fc.array(fc.nat(9), { minLength: 38, maxLength: 38 }),
    fc.oneof(fc.integer({ min: -130, max: 87 }), fc.integer({ min: -26, max: 17 })),
  )
  .map(([sign, count, digits, power]) => `${sign}${digits.slice(0, count).join("")}e${power}`);

describe("NUMBER", () => {
  test.each([
    [-0, "80"],
    [305, "c20406"],
    [-305, "3d626066"],
    [0.07, "c008"],
    [1e-130, "8002"],
    [2 ** 53 - 1, "c85b08145d374b0a5c"],
  ])("%d is %s", (value, bytes) => {
    expect(encode(value)).toBe(bytes);
    expect(decode(bytes)).toBe(value + 0);
  });

  test("the fast decoder gives a number exactly where the plain one's text allows", () => {
    fc.assert(
      fc.property(decimalText, (source) => {
        const text = as("string", source);
        expect(text).toBe(new Decimal(source).text);
        const double = Number(text);
        const exact = Math.abs(double) < 2 ** 53 && new Decimal(double).text === text;
        expect(as("auto", source)).toStrictEqual(exact ? double : new Decimal(text));
        expect(as("number", source)).toBe(double);
        expect(encode(as("auto", source))).toBe(encode(source));
      }),
      { numRuns: 4000 },
    );
  });

  test("small whole numbers, sound or damaged, are read as the plain decoder reads them", () => {
    const pairs = fc.array(fc.constantFrom(0, 1, 2, 100, 101, 255), { maxLength: 5 });
    const read = (form, bytes) => {
      try {
        return Number(numberDecoder(form)(Uint8Array.of(9, ...bytes, 9), 1, bytes.length));
      } catch (error) {
        return error.code;
      }
    };
    fc.assert(
      fc.property(fc.integer({ min: 0xc0, max: 0xc5 }), pairs, (head, rest) => {
        expect(read("auto", [head, ...rest])).toBe(read("string", [head, ...rest]));
      }),
      { numRuns: 2000 },
    );
  });

  test("the fast encoder writes what the plain one writes for the printed text", () => {
    const doubles = fc.oneof(
      decimalText.map(Number),
      fc.maxSafeInteger(),
      fc.integer().map((cents) => cents / 100),
      fc.double({ min: 1e-120, max: 1e120, noNaN: true }),
      fc.bigInt({ min: -(2n ** 56n), max: 2n ** 56n }),
    );
    fc.assert(
      fc.property(doubles, (value) => encode(value) === encode(String(value))),
      { numRuns: 8000 },
    );
  });

  test("the edges of the range survive", () => {
    for (const text of ["9.99999999999999e125", "-1e-130", `-0.${"7".repeat(40)}`]) {
      expect(as("decimal", text)).toEqual(new Decimal(text));
    }
    expect(as("auto", 2 ** 53)).toEqual(new Decimal("9007199254740992"));
    expect(as("bigint", -(10n ** 37n) - 1n)).toBe(-(10n ** 37n) - 1n);
    expect(as("bigint", 7)).toBe(7n);
  });

  test.each([
    [NaN, "not-finite"],
    [-Infinity, "not-finite"],
    [1e126, "out-of-range"],
    [-1e126, "out-of-range"],
    [9e-131, "out-of-range"],
    ["1e99999999999999999999", "out-of-range"],
    [`1.${"1".repeat(39)}`, "too-many-digits"],
    [10n ** 41n + 1n, "too-many-digits"],
    ["", "bad-text"],
    [".", "bad-text"],
    ["1,5", "bad-text"],
    ["0x10", "bad-text"],
    [true, "wrong-type"],
  ])("%s is refused as %s", (value, reason) => {
    expect(failure(() => encode(value))).toBe(`VALUE ${reason}`);
  });

  test("a fraction is never cut to a bigint", () => {
    expect(failure(() => as("bigint", 1.5))).toBe("VALUE fraction");
    expect(failure(() => as("bigint", `1.${"0".repeat(30)}1`))).toBe("VALUE fraction");
  });

  test("the stored infinities are not mistaken for numbers", () => {
    expect([decode("00"), decode("ff65")]).toEqual([-Infinity, Infinity]);
    const text = codec(OracleType.Number, { numbers: "string" });
    expect(failure(() => text.decode("00"))).toBe("VALUE not-finite");
  });

  test.each(["", "c1", "3e66", "66", "c100", "c165", "3e0166", `c1${"02".repeat(22)}`])(
    "%j is malformed",
    (bytes) => expect(failure(() => decode(bytes))).toBe("PROTOCOL"),
  );
});

describe("Decimal", () => {
  test("has one spelling for each value", () => {
    const texts = ["+001.500", "-.0", 1e21, 1e-7, -5n, "12.e1"].map((v) => `${new Decimal(v)}`);
    expect(texts).toEqual(["1.5", "0", "1000000000000000000000", "0.0000001", "-5", "120"]);
    expect(JSON.stringify([new Decimal("0.10")])).toBe('["0.1"]');
    expect(inspect(new Decimal("0.10"))).toBe("Decimal(0.1)");
    expect(new Decimal(1)).not.toEqual(new Decimal(2));
  });

  test.each([
    ["1.005", 2, "1.01"],
    ["-99.995", 2, "-100.00"],
    ["-0.004", 2, "0.00"],
    ["2.5", undefined, "3"],
    ["7", 3, "7.000"],
  ])("%s to %s places is %s", (text, places, fixed) => {
    expect(new Decimal(text).toFixed(places)).toBe(fixed);
  });

  test("works in arithmetic, unless it would become another integer", () => {
    expect(new Decimal(`0.${"3".repeat(40)}`) * 3).toBe(1);
    expect(+new Decimal("1e30")).toBe(1e30);
    const id = new Decimal("9007199254740993");
    expect(failure(() => +id)).toBe("VALUE inexact");
    expect([id.toBigInt(), id.toNumber()]).toEqual([9007199254740993n, 2 ** 53]);
  });

  test("refuses what it cannot be", () => {
    expect(failure(() => new Decimal("1e999999999"))).toBe("VALUE out-of-range");
    expect(failure(() => new Decimal([1]))).toBe("VALUE wrong-type");
    expect(failure(() => new Decimal(0.5).toBigInt())).toBe("VALUE fraction");
    expect(failure(() => new Decimal(1).toFixed(-1))).toBe("INVALID_ARGUMENT");
  });
});
