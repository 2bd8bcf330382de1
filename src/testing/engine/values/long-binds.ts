import { OracleType } from "../../../types/oracle-type.js";
import { ora } from "../errors.js";
import { MAX_SHORT_BIND } from "./cells.js";
import { bytesOf, textOf } from "./codec.js";
import type { Conversion } from "./convert.js";
import { familyOf, isNational, type SqlType } from "./sql-type.js";

/** Where 11.2 was seen to break a character, in UTF-16 units. It is the LOB's chunk size. */
const BROKEN_AT = 8132;
const THREE_BYTES = /[\u0800-\ud7ff\ue000-\uffff]/;
const SURROGATE = /[\ud800-\udbff]/;
const REPLACEMENTS = "\ufffd\ufffd";

/** Where a real server mishandles a text bind that is too long for a VARCHAR2, does the same. */
export function longBindConversion(to: SqlType, release: number): Conversion | undefined {
  const isXml = familyOf(to) === "xml";
  if (!isXml && (release > 11 || to.type !== OracleType.Clob || isNational(to))) return undefined;
  return (value) => {
    const bytes = value as Uint8Array;
    if (bytes.length <= MAX_SHORT_BIND) return bytes;
    if (isXml) throw ora(1461);
    const text = textOf(bytes);
    const head = text.slice(0, BROKEN_AT);
    if (!SURROGATE.test(head) || !THREE_BYTES.test(text.charAt(BROKEN_AT))) return bytes;
    return bytesOf(head + REPLACEMENTS + text.slice(BROKEN_AT + 1));
  };
}
