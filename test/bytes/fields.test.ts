import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Inflow } from "../../src/bytes/inflow.js";
import { Reader } from "../../src/bytes/reader.js";
import { Writer } from "../../src/bytes/writer.js";
import { hex, unhex } from "../support/bytes.js";
import { failure, written } from "../types/codecs.js";

const reader = (text) => new Reader(unhex(text));
const values = fc
  .oneof(fc.nat(300), fc.constantFrom(252, 253, 32_767, 32_768, 70_000))
  .map((length) => Uint8Array.from({ length }, (_, at) => at * 7));

describe("Reader and Writer", () => {
  test("any range of bytes is appended, and no more", () => {
    const source = Uint8Array.from({ length: 600 }, (_, at) => at * 7);
    for (const [start, end] of [
      [0, 600],
      [0, 0],
      [5, 9],
      [1, 257],
      [1, 258],
      [0, 599],
      [344, 600],
    ]) {
      const [out, input] = [new Writer(1), new Inflow()];
      for (let times = 0; times < 2; times++) {
        out.raw(source, start, end);
        input.append(source, start, end);
      }
      const expected = hex(source.subarray(start, end)).repeat(2);
      expect([hex(out.view()), hex(input.view(input.remaining))]).toEqual([expected, expected]);
    }
  });

  test.each([
    ["uint16", 0x1234, "1234"],
    ["uint16le", 0x1234, "3412"],
    ["uint32", 0xfffffffe, "fffffffe"],
    ["ub2", 0, "00"],
    ["ub4", 255, "01ff"],
    ["ub4", 256, "020100"],
    ["ub4", 65_536, "0400010000"],
    ["ub4", 2 ** 32 - 1, "04ffffffff"],
    ["ub8", 2 ** 32, "080000000100000000"],
    ["sb4", -300, "82012c"],
    ["announcedText", "é", "010202c3a9"],
    ["announcedText", "", "00"],
  ])("%s %j is %s", (field, value, bytes) => {
    expect(written((out) => out[field](value))).toBe(bytes);
    expect(reader(bytes)[field]()).toBe(value);
  });

  test("integers survive a round trip", () => {
    fc.assert(
      fc.property(fc.integer(), fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }), (signed, wide) => {
        expect(reader(written((out) => out.sb4(signed))).sb4()).toBe(signed);
        expect(reader(written((out) => out.ub8(wide))).bigUb8()).toBe(wide);
      }),
    );
  });

  test("values survive with either width of chunk, however they are framed", () => {
    fc.assert(
      fc.property(values, fc.boolean(), (value, wideChunks) => {
        const whole = written((out) => Object.assign(out, { wideChunks }).value(value));
        const framed = written((out) => {
          const start = Object.assign(out, { wideChunks }).beginValue();
          out.raw(value);
          expect(out.endValue(start)).toBe(value.length);
        });
        expect(framed).toBe(whole);
        expect(whole.startsWith("fe")).toBe(value.length > 252);
        const input = Object.assign(reader(whole), { wideChunks });
        expect(hex(input.value() ?? [])).toBe(hex(value));
        expect(input.remaining).toBe(0);
      }),
    );
  });

  test("NULL has three spellings", () => {
    expect(["00", "ff", "fe00"].map((text) => reader(text).value())).toEqual([null, null, null]);
  });

  test.each([
    ["uint32", "010203"],
    ["ub2", "03010203"],
    ["ub4", "8101"],
    ["value", "0501"],
    ["value", "fe04ffffffff01"],
  ])("%s refuses %s", (field, bytes) => {
    expect(failure(() => reader(bytes)[field]())).toBe("PROTOCOL");
  });
});

describe("Inflow", () => {
  test("gives the same values wherever the bytes are split", () => {
    const sizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 9 }), fc.constant(5000)), {
      minLength: 1,
    });
    fc.assert(
      fc.property(fc.array(values, { minLength: 1, maxLength: 3 }), sizes, (sent, steps) => {
        const out = new Writer();
        for (const value of sent) {
          out.ub4(value.length);
          out.value(value);
        }
        const input = new Inflow();
        const received = [];
        const parse = (function* () {
          while (received.length < sent.length) {
            const size = yield* input.whole((fields) => fields.ub4());
            received.push([size, hex((yield* input.longValue()) ?? [])]);
          }
        })();
        for (let at = 0, turn = 0; at < out.length; turn++) {
          const end = Math.min(at + steps[turn % steps.length], out.length);
          input.append(out.bytes, at, end);
          at = end;
          if (input.ready) parse.next();
        }
        expect(received).toEqual(sent.map((value) => [value.length, hex(value)]));
      }),
      { numRuns: 40 },
    );
  });

  test("is not ready until the missing bytes have come", () => {
    const input = new Inflow();
    const parse = input.whole((fields) => fields.uint32());
    input.append(unhex("00"));
    expect(parse.next().done).toBe(false);
    input.append(unhex("0001"));
    expect(input.ready).toBe(false);
    input.append(unhex("02"));
    expect(input.ready).toBe(true);
    expect(parse.next().value).toBe(0x102);
  });

  test("refuses a huge claim without waiting for it", () => {
    const input = new Inflow();
    expect(failure(() => input.whole((fields) => fields.skip(2 ** 30)).next())).toBe("PROTOCOL");
    input.append(unhex("fe04ffffffff"));
    expect(failure(() => input.longValue().next())).toBe("PROTOCOL");
  });
});

test.each([true, false])("a value framed in place is chunked as any other (wide: %s)", (wide) => {
  for (const size of [252, 253, 255, 256, 320, 321, 32767, 32768, 33022, 33023, 65534, 70000]) {
    const value = Uint8Array.from({ length: size }, (_, at) => at % 251);
    const [direct, inPlace] = [new Writer(), new Writer()];
    direct.wideChunks = inPlace.wideChunks = wide;
    direct.value(value);
    const start = inPlace.beginValue();
    inPlace.raw(value);
    inPlace.endValue(start);
    expect(Buffer.compare(inPlace.view(), direct.view()), `${size} bytes`).toBe(0);
  }
});

test("a message that repeats, or nearly does, reads as a fresh decoder reads it", () => {
  // "é" is C3 A9, and E9 alone is damage, though E9 is also that letter's code.
  const messages = fc
    .uint8Array({ maxLength: 3, max: 4 })
    .map((picks) => picks.map((pick) => [0x61, 0x62, 0xc3, 0xa9, 0xe9][pick]));
  fc.assert(
    fc.property(fc.array(messages, { maxLength: 200, size: "max" }), (sent) => {
      const input = new Reader(Uint8Array.from(sent.flatMap((it) => [it.length, ...it])));
      expect(sent.map(() => input.text())).toEqual(sent.map((it) => new TextDecoder().decode(it)));
    }),
  );
  const input = reader("02c3a901e9");
  expect([input.text(), input.text()]).toEqual(["é", "\ufffd"]);
});
