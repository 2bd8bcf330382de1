import { formatRowid, parseRowid, urowidBytes } from "../../../types/rowid.js";
import { ora } from "../errors.js";
import { bytesOf, type Value } from "./codec.js";

/** The form of Oracle 7: a block, a slot and a file, in hex. */
const RESTRICTED = /^([\da-f]{1,8})(?:\.([\da-f]{1,4})\.([\da-f]{1,4}))?$/i;
/** A logical rowid starts with its kind and a guess at its block, and has a mark after its key. */
const LOGICAL_START = Uint8Array.of(4, 3, 0, 0, 0);
const LOGICAL_END = Uint8Array.of(0xfe);
const LONG_LENGTH = 0x80;
/** A bigfile tablespace has the first file number in a selected ROWID, and the second in a reply. */
export const BIGFILE = 0;
const BIGFILE_MARK = 1024;

/** How the end of an INSERT, UPDATE or MERGE spells a rowid. A DELETE spells it as it is stored. */
export function markedRowid(stored: string): string {
  const rowid = parseRowid(stored);
  return rowid?.file === BIGFILE ? formatRowid({ ...rowid, file: BIGFILE_MARK }) : stored;
}

/** A rowid as it is stored. A restricted one is that of the object 0. */
export function toRowid(text: string): string {
  const physical = parseRowid(text);
  if (physical?.file === BIGFILE_MARK) return formatRowid({ ...physical, file: BIGFILE });
  if (urowidBytes(text)) return text;
  const [, ...parts] = RESTRICTED.exec(text) ?? [];
  const [block, slot, file] = parts.map((part = "0") => parseInt(part, 16));
  if (block === undefined || (!parts[1] && block !== 0)) throw ora(1410);
  return formatRowid({ object: 0, file: file!, block, slot: slot! });
}

export function rowidText(stored: string): string {
  const rowid = parseRowid(stored);
  if (rowid?.object !== 0) return stored;
  const hex = (value: number, digits: number): string =>
    value.toString(16).toUpperCase().padStart(digits, "0");
  return `${hex(rowid.block, 8)}.${hex(rowid.slot, 4)}.${hex(rowid.file, 4)}`;
}

/** The rowid of a row of an index-organised table, which holds its primary key. */
export function logicalRowid(key: readonly Value[]): string {
  const parts = key.flatMap((value) => {
    const bytes = value instanceof Uint8Array ? value : bytesOf(String(value));
    const { length } = bytes;
    const prefix = length < LONG_LENGTH ? [length] : [LONG_LENGTH | (length >> 8), length];
    return [Uint8Array.from(prefix), bytes];
  });
  return `*${Buffer.concat([LOGICAL_START, ...parts, LOGICAL_END])
    .toString("base64")
    .replaceAll("=", "")}`;
}
