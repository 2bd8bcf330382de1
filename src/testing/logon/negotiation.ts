import { NO_BYTES } from "../../bytes/arrays.js";
import { Reader } from "../../bytes/reader.js";
import { encodeUtf8 } from "../../bytes/utf8.js";
import { Writer } from "../../bytes/writer.js";
import { DriverError } from "../../errors.js";
import { MessageType } from "../../protocol/codes.js";
import { FieldVersion } from "../../protocol/layout.js";
import { regionId } from "../../types/zone-regions.js";
import { findZone, isOffset, type Zone } from "../../types/zone.js";
import type { ServerLayout } from "../wire/layout.js";
import type { AcceptLogonOptions } from "./options.js";
import { PROFILES } from "./profiles.js";
import { demand } from "./refusals.js";

const PROTOCOL_VERSION = 6;
const AL32UTF8 = 873;
const CESU_8 = 871;
/** A server multiplies the size of a text bind by this before it decides whether that is a LONG. */
const CESU_8_GROWTH = 2;
const AL16UTF16 = 2000;
const MULTI_BYTE = 0x01;
const LENGTH_BEFORE_TEXT = 0x02;

/** Where a capability stands in its list, and its bit. */
type Capability = readonly [position: number, bit: number];
const LOGON_TYPES = 4;
const FIELD_VERSION = 7;
const CALL_STATUS: Capability = [15, 0x01];
const END_TO_END_SEQUENCE: Capability = [16, 0x10];
const SERVER_SENDS_SEQUENCE: Capability = [16, 0x01];
const NATIONAL_CHARSET: Capability = [26, 0x01];
const WIDE_TYPE_NUMBERS: Capability = [27, 0x01];
const DRCP: Capability = [31, 0x10];
const ZONE_FILE_VERSION: Capability = [37, 0x02];
const WIDE_CHUNKS: Capability = [37, 0x20];
const END_OF_RESPONSE: Capability = [40, 0x20];
const REQUEST_BOUNDARIES: Capability = [40, 0x40];
const HA_READINESS: Capability = [54, 0x04];
const RUNTIME_ZONE: Capability = [1, 0x01];
const RUNTIME_32K: Capability = [6, 0x04];
const RUNTIME_SESSION_STATE: Capability = [6, 0x10];

const SIGNED_BYTE = 27;
/** The error block of 20c and later. */
const LONG_ERROR = 652;
const UNIVERSAL = 1;
/** VARCHAR2, NUMBER, DATE, RAW and the integers of the protocol itself. */
const INDISPENSABLE_TYPES = [1, 2, 12, 23, 25, 26, SIGNED_BYTE, 28, 29];
const ZONE_SIZE = 11;
const OWN_ZONE_FILE = 32;
const INTERVAL_BIAS = 2 ** 31;
const TIME_BIAS = 60;
const REGION_FLAG = 0x8000;
const REGION_HOUR_BIAS = 181;
const MINUTE = 60_000;

const has = (list: Uint8Array, [position, bit]: Capability): boolean =>
  ((list[position] ?? 0) & bit) !== 0;

/** A client's message 2. */
export interface TypeOffer {
  readonly bareText: boolean;
  readonly compiled: Uint8Array;
  readonly runtime: Uint8Array;
  readonly types: readonly (readonly [type: number, sentAs: number, representation: number])[];
}

export const offersDrcp = (offer: TypeOffer): boolean => has(offer.compiled, DRCP);

export function readProtocolRequest(input: Reader): void {
  demand(input.uint8() === MessageType.Protocol, "did not start with the protocol message");
  demand(untilZero(input).includes(PROTOCOL_VERSION), "offers no known protocol version");
  demand(untilZero(input).length > 0, "does not name itself");
}

export function writeProtocolReply(out: Writer, options: AcceptLogonOptions): void {
  const { charsetId = AL32UTF8, nationalCharsetId = AL16UTF16 } = options;
  const { compiled, runtime } = serverCapabilities(options);
  out.raw(Uint8Array.of(MessageType.Protocol, PROTOCOL_VERSION, 0));
  out.raw(encodeUtf8("orawire simulator\0"));
  out.uint16le(charsetId);
  out.uint8(charsetId === AL32UTF8 ? MULTI_BYTE : 0);
  out.uint16le(0); // No tables for converting characters.
  const format = new Writer();
  format.uint32(9); // The size of what follows.
  format.uint8(1); // Its version.
  format.uint16(0); // No tables of C type sizes.
  format.uint16(charsetId);
  format.uint16(nationalCharsetId);
  format.uint16(0);
  out.uint16(format.length);
  out.raw(format.view());
  out.value(compiled);
  out.value(runtime);
}

export function readTypeOffer(input: Reader): TypeOffer {
  demand(input.uint8() === MessageType.DataTypes, "did not negotiate data types");
  const charsets = [input.uint16le(), input.uint16le()];
  demand(
    charsets.every((id) => id === AL32UTF8),
    "asks for a character set other than AL32UTF8",
  );
  const bareText = !(input.uint8() & LENGTH_BEFORE_TEXT);
  const compiled = input.value() ?? NO_BYTES;
  const runtime = input.value() ?? NO_BYTES;
  if (has(runtime, RUNTIME_ZONE)) {
    demand(new Reader(input.view(ZONE_SIZE)).uint32() === INTERVAL_BIAS, "sent a malformed zone");
    if (has(compiled, ZONE_FILE_VERSION)) input.uint32();
  }
  if (has(compiled, NATIONAL_CHARSET)) input.uint16le();
  const read = (): number => (has(compiled, WIDE_TYPE_NUMBERS) ? input.uint16() : input.uint8());
  const types: [number, number, number][] = [];
  for (let type = read(); type !== 0; type = read()) {
    const sentAs = read();
    if (sentAs === 0) continue;
    types.push([type, sentAs, read()]);
    demand(read() === 0, `offers type ${type} in more than one representation`);
  }
  for (const needed of INDISPENSABLE_TYPES) {
    demand(
      types.some(([type]) => type === needed),
      `does not offer type ${needed}`,
    );
  }
  return { bareText, compiled, runtime, types };
}

export function writeTypeReply(out: Writer, offer: TypeOffer, options: AcceptLogonOptions): void {
  out.uint8(MessageType.DataTypes);
  if (has(offer.runtime, RUNTIME_ZONE)) {
    writeZone(out, options.databaseTimeZone ?? "+00:00");
    if (has(offer.compiled, ZONE_FILE_VERSION)) out.uint32(OWN_ZONE_FILE);
  }
  const wide = has(offer.compiled, WIDE_TYPE_NUMBERS);
  const { lastType } = PROFILES[options.version];
  const numbers = offer.types.flatMap((entry) => (entry[0] > lastType ? [] : [...entry, 0]));
  for (const value of [...numbers, 0]) {
    if (wide) out.uint16(value);
    else out.uint8(value);
  }
}

/** `endOfResponse` is what ACCEPT offered, which a client may decline. */
export function agreeLayout(
  offer: TypeOffer,
  options: AcceptLogonOptions,
  endOfResponse: boolean,
): ServerLayout {
  const server = serverCapabilities(options);
  const clientVersion = offer.compiled[FIELD_VERSION] ?? 0;
  const serverFieldVersion = server.compiled[FIELD_VERSION]!;
  demand(clientVersion >= FieldVersion.V11_2, "is older than 11.2");
  demand(
    has(offer.compiled, CALL_STATUS) && has(offer.compiled, END_TO_END_SEQUENCE),
    "cannot read a call's status",
  );
  demand(
    endOfResponse || !has(offer.compiled, END_OF_RESPONSE),
    "contradicts ACCEPT on how replies end",
  );
  const longStrings = has(offer.runtime, RUNTIME_32K) && has(server.runtime, RUNTIME_32K);
  const maxStringSize = longStrings ? 32767 : 4000;
  return {
    fieldVersion: Math.min(clientVersion, serverFieldVersion),
    serverFieldVersion,
    endOfResponse: has(offer.compiled, END_OF_RESPONSE),
    wideChunks: has(offer.compiled, WIDE_CHUNKS) && has(server.compiled, WIDE_CHUNKS),
    countedSignedBytes: offer.types.find(([type]) => type === SIGNED_BYTE)![2] === UNIVERSAL,
    maxStringSize,
    ...(options.charsetId === CESU_8 && { maxTextSize: Math.floor(maxStringSize / CESU_8_GROWTH) }),
    bareText: offer.bareText,
    shortErrors: !offer.types.some(([type]) => type === LONG_ERROR),
  };
}

/** Only the capabilities that a client acts on are set. */
function serverCapabilities(options: AcceptLogonOptions): {
  compiled: Uint8Array;
  runtime: Uint8Array;
} {
  const profile = PROFILES[options.version];
  const compiled = new Uint8Array(profile.capabilityCount);
  const runtime = new Uint8Array(RUNTIME_32K[0] + 1);
  const set = (list: Uint8Array, ...capabilities: Capability[]): void => {
    for (const [position, bit] of capabilities) list[position]! |= bit;
  };
  compiled[LOGON_TYPES] = profile.logonTypes;
  compiled[FIELD_VERSION] = profile.fieldVersion;
  set(compiled, CALL_STATUS, END_TO_END_SEQUENCE, SERVER_SENDS_SEQUENCE);
  set(compiled, WIDE_TYPE_NUMBERS, ZONE_FILE_VERSION);
  set(runtime, RUNTIME_ZONE);
  if (profile.fieldVersion >= FieldVersion.V12_1) {
    set(compiled, WIDE_CHUNKS);
    if (options.maxStringSize !== 4000) set(runtime, RUNTIME_32K);
  }
  if (profile.fieldVersion >= FieldVersion.V23_4) {
    set(compiled, END_OF_RESPONSE, REQUEST_BOUNDARIES);
    set(runtime, RUNTIME_SESSION_STATE);
  }
  if (compiled.length > HA_READINESS[0]) set(compiled, HA_READINESS);
  return { compiled, runtime };
}

/** Refuses a DBTIMEZONE that cannot be told to a client. */
export function announcedZone(name: string): Zone {
  const zone = (isOffset(name) || regionId(name) !== undefined) && findZone(name);
  if (zone) return zone;
  throw new DriverError(
    "INVALID_ARGUMENT",
    '`databaseTimeZone` must be an offset such as "+02:00" or a region such as "Europe/Paris".',
  );
}

/** As an INTERVAL DAY TO SECOND. A region's number stands in the days, beside its present offset. */
export function writeZone(out: Writer, name: string, now: number = Date.now()): void {
  const zone = announcedZone(name);
  const region = regionId(name);
  const minutes = Math.round(zone.offsetAt(now) / MINUTE);
  out.uint32(INTERVAL_BIAS + (region === undefined ? 0 : REGION_FLAG | (region << 2)));
  out.uint8((region === undefined ? TIME_BIAS : REGION_HOUR_BIAS) + Math.trunc(minutes / 60));
  out.uint8(TIME_BIAS + (minutes % 60));
  out.uint8(TIME_BIAS);
  out.uint32(INTERVAL_BIAS);
}

function untilZero(input: Reader): number[] {
  const bytes: number[] = [];
  for (let byte = input.uint8(); byte !== 0; byte = input.uint8()) bytes.push(byte);
  return bytes;
}
