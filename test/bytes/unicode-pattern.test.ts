import { expect, test } from "vitest";
import { UnicodePattern } from "../../src/bytes/unicode-pattern.js";

/** All of ASCII and Latin-1, a combining mark, an Arabic digit, a CJK letter and an astral one. */
const CHARACTERS = [
  ...Array.from({ length: 256 }, (_, code) => String.fromCharCode(code)),
  ..."\u0301\u0663\u6f22\u{20000}",
];

test.each(["L", "M", "N", "Cc", "Lu"])("\\p{%s} matches what the plain expression does", (name) => {
  for (const source of [`^[\\p{${name}}]$`, `^[^_\\p{${name}}-]$`]) {
    const pattern = new UnicodePattern(source);
    const plain = new RegExp(source, "u");
    expect(CHARACTERS.filter((it) => pattern.test(it))).toEqual(
      CHARACTERS.filter((it) => plain.test(it)),
    );
  }
});

test("ASCII text is matched without a Unicode category", () => {
  const pattern = new UnicodePattern("[\\p{L}\\p{M}\\p{N}]+", "y");
  expect(pattern.for("select 1").source).not.toContain("\\p");
  expect(pattern.for("größe 1").exec("größe 1")[0]).toBe("größe");
  expect(pattern.for("").sticky).toBe(true);
});
