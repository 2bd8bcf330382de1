import type { Reader } from "../../bytes/reader.js";
import type { Writer } from "../../bytes/writer.js";
import { CharsetId, OracleType } from "../../types/oracle-type.js";
import { MessageType } from "../codes.js";
import { type Capabilities, Compiled, Runtime } from "./capabilities.js";

/** The server converts text to and from it, whatever the database uses. */
export const WIRE_CHARSET = CharsetId.Utf8;
/** The set has characters of several bytes, and every string goes behind its own length. */
const ENCODING_FLAGS = 0x03;

const enum Representation {
  Universal = 1,
  Oracle = 10,
}
const SIGNED_BYTE = 27;
/** NUMBER, DATE and the signed byte travel in Oracle's own form. */
const IN_ORACLE_FORM = [OracleType.Number, OracleType.Date, SIGNED_BYTE];

/**
 * The types and record layouts that Oracle's thin drivers offer, in their order. A server shapes
 * its replies by this list, so it stays whole. `a-b` is a range, and `a>b` sends `a` as `b`.
 */
const TYPES =
  "1 2 8 12 23-33 10 11 40 41 117 120 290-294 298-313 315-323 327-329 331 333-346 348 349 354 " +
  "355 359 363 380-391 393-401 404-407 413-427 429-433 449 450 454-463 466-486 490-496 498-502 " +
  "509 510 513 514 516-543 560 565 572-576 578 563 564 579-585 3-4>2 5>1 6-7>2 9>1 15>1 39 68>2 " +
  "91>2 94>1 95>23 96-97>96 100-102 104>11 106 108-109>109 110-111>111 112-115 116>102 119 198 " +
  "146 152-154>2 155>1 156>12 172>2 178-183 184>12 185-190 195>112 196>113 197>114 208 " +
  "231-232>231 233 241>109 252 590-592 613-616 611 612 593-605 622-632 637 638 636 639 663 640 " +
  "652 646 647 127 660 661 665 669 670";

/** A zone is an INTERVAL DAY TO SECOND of no days, so it starts with the bias of that field. */
const ZONE_START = 0x80;
const ZONE_BIAS = 60;
/** The hour of a zone that is a region has this bias instead. */
const REGION_HOUR_BIAS = 181;
const MAX_PLAIN_HOUR = 120;
const UTC_ZONE = [ZONE_START, 0, 0, 0, ZONE_BIAS, ZONE_BIAS, ZONE_BIAS, ZONE_START, 0, 0, 0];

/** DBTIMEZONE, in which TIMESTAMP WITH LOCAL TIME ZONE values travel. */
export interface DatabaseZone {
  /** East of UTC. For a region, what it was at logon. */
  readonly offsetMinutes: number;
  readonly regionId: number | undefined;
}

/** The server's answer to message 2. */
export interface AgreedTypes {
  readonly zone: DatabaseZone | undefined;
  readonly countedSignedBytes: boolean;
}

export function encodeDataTypes(out: Writer, offer: Capabilities): void {
  out.uint8(MessageType.DataTypes);
  out.uint16le(WIRE_CHARSET);
  out.uint16le(WIRE_CHARSET);
  out.uint8(ENCODING_FLAGS);
  out.value(offer.compiled);
  out.value(offer.runtime);
  if (offer.runtime[Runtime.TimeZone]) out.raw(Uint8Array.from(UTC_ZONE));
  const list = typeList();
  const isWide = offer.compiled[Compiled.WideTypeNumbers];
  out.raw(isWide ? list : list.filter((_, at) => at % 2 === 1));
}

/** Four numbers of two bytes for each type, and then a zero. */
function typeList(): Uint8Array {
  const list: number[] = [];
  for (const [, first, last = first, target] of TYPES.matchAll(/(\d+)(?:-(\d+))?(?:>(\d+))?/g)) {
    for (let type = Number(first); type <= Number(last); type++) {
      const sentAs = Number(target ?? type);
      const form = IN_ORACLE_FORM.includes(sentAs)
        ? Representation.Oracle
        : Representation.Universal;
      list.push(type >> 8, type, sentAs >> 8, sentAs, 0, form, 0, 0);
    }
  }
  list.push(0, 0);
  return new Uint8Array(list);
}

/** Reads what follows the type byte. `wide` says that each number takes two bytes. */
export function readDataTypes(input: Reader, wide: boolean): AgreedTypes {
  // The list itself starts with type 1, so its first byte tells whether a zone comes before it.
  const hasZone = input.peek() === ZONE_START;
  const zone = hasZone ? decodeZone(input.view(UTC_ZONE.length)) : undefined;
  const read = (): number => (wide ? input.uint16() : input.uint8());
  let countedSignedBytes = false;
  for (let type = read(); type !== 0; type = read()) {
    if (read() === 0) continue; // the server does not have this type
    const representation = read();
    read();
    if (type === SIGNED_BYTE) countedSignedBytes = representation === Representation.Universal;
  }
  return { zone, countedSignedBytes };
}

export function decodeZone(bytes: Uint8Array): DatabaseZone {
  const isRegion = bytes[4]! > MAX_PLAIN_HOUR;
  const hours = bytes[4]! - (isRegion ? REGION_HOUR_BIAS : ZONE_BIAS);
  return {
    offsetMinutes: hours * 60 + bytes[5]! - ZONE_BIAS,
    regionId: isRegion ? ((bytes[2]! & 0x7f) << 6) | (bytes[3]! >> 2) : undefined,
  };
}
