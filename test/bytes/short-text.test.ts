import fc from "fast-check";
import { expect, test } from "vitest";
import { readUtf8, writeUtf8 } from "../../src/bytes/text.js";
import { hex } from "../support/bytes.js";
import { written } from "../types/codecs.js";

const strict = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const utf8 = (text) => new TextEncoder().encode(text);

function outcome(read) {
  try {
    return read();
  } catch (error) {
    return error instanceof TypeError || error.reason === "invalid-text" ? null : error;
  }
}

/** The bytes at which UTF-8's rules change. */
const EDGES = [
  0, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc1, 0xc2, 0xdf, 0xe0, 0xe1, 0xed, 0xef, 0xf0,
  0xf4, 0xf5, 0xff,
];
const cells = fc.oneof(
  fc.string({ maxLength: 52, size: "max" }).map(utf8),
  // These have the same size, and the same first, middle and last bytes.
  fc.constantFrom("SHIPPED", "SKIPPED", "SHIPPAD", "SéPPED", "SèPPED").map(utf8),
  fc.constant(Uint8Array.of(0x53, 0xc3, 0x48, 0x50, 0x50, 0x45, 0x44)),
  fc.constantFrom("\0", "\0\0", "\u0100").map(utf8),
  fc.string({ unit: "binary", maxLength: 16 }).map(utf8),
  fc.string({ unit: fc.constantFrom(..."aé銀\ufeff\ufffd\uffff"), maxLength: 20 }).map(utf8),
  fc.array(fc.constantFrom(...EDGES), { maxLength: 6 }).map((bytes) => Uint8Array.from(bytes)),
);

test("short text is read as a strict decoder reads it, at every edge of UTF-8", () => {
  const differences = [];
  for (const first of EDGES) {
    for (const second of EDGES) {
      for (const third of EDGES) {
        // The neighbours would complete a sequence that is cut short.
        const bytes = Uint8Array.of(0xc3, first, second, third, 0xa0, 0xa0);
        for (const length of third === 0xa0 ? [1, 2, 3, 4] : [3]) {
          const expected = outcome(() => strict.decode(bytes.subarray(1, 1 + length)));
          if (outcome(() => readUtf8(bytes, 1, length)) !== expected) differences.push(bytes);
        }
      }
    }
  }
  expect(differences).toEqual([]);
});

test("and whatever was read before it", () => {
  fc.assert(
    fc.property(fc.array(cells, { maxLength: 40, size: "max" }), (list) => {
      const bytes = Buffer.concat(list);
      let start = 0;
      for (const cell of list) {
        const text = outcome(() => readUtf8(bytes, start, cell.length));
        expect(text).toBe(outcome(() => strict.decode(cell)));
        start += cell.length;
      }
    }),
  );
});

test("one character outside ASCII is read and written wherever it stands", () => {
  for (const character of ["\u0080", "é", "\u0100", "銀", "😀"]) {
    for (let length = 0; length <= 49; length++) {
      for (let place = 0; place <= length; place++) {
        const text = "x".repeat(place) + character + "y".repeat(length - place);
        const bytes = utf8(text);
        expect(readUtf8(bytes, 0, bytes.length)).toBe(text);
        expect(written((out) => writeUtf8(out, text))).toBe(hex(bytes));
      }
    }
  }
});
