import { Reader } from "../../bytes/reader.js";
import { decodeUtf8 } from "../../bytes/utf8.js";
import { ProtocolError } from "../../errors.js";
import { MAX_INLINE_CONNECT_DATA, NetVersion, PacketFlag, Sdu } from "../../protocol/connect.js";
import {
  DATA_HEADER_SIZE,
  FLAGS_OFFSET,
  HEADER_SIZE,
  PacketType,
  TYPE_OFFSET,
} from "../../protocol/packet.js";

const WIDE_SDU_OFFSET = 58;
const ZLIB_SCHEME = 2;

/** What a client's CONNECT said. */
export interface ConnectRequest {
  readonly version: number;
  readonly lowestVersion: number;
  readonly serviceOptions: number;
  readonly sdu: number;
  readonly tdu: number;
  /** The first byte of `ServicesFlag` bits. */
  readonly services: number;
  readonly redirected: boolean;
  /** The client offers compression, with zlib among its schemes. */
  readonly compression: boolean;
  /** The descriptor. */
  readonly data: string;
  readonly serviceName: string | undefined;
  readonly sid: string | undefined;
  readonly instanceName: string | undefined;
  /** SERVER in lower case, such as "pooled". */
  readonly server: string | undefined;
  /** POOL_BOUNDARY in lower case. */
  readonly poolBoundary: string | undefined;
}

/** Is given the client's packets one by one. Throws on whatever a listener would not take. */
export function* readConnect(): Generator<void, ConnectRequest, Uint8Array> {
  const packet = yield;
  check(packet[TYPE_OFFSET] === PacketType.Connect, "is of another packet type");
  const body = new Reader(packet, HEADER_SIZE);
  const version = body.uint16();
  const lowestVersion = body.uint16();
  const serviceOptions = body.uint16();
  let sdu = body.uint16();
  let tdu = body.uint16();
  body.skip(4); // The transport's characteristics, and line turnaround.
  const byteOrder = body.uint16();
  const size = body.uint16();
  const offset = body.uint16();
  body.skip(4); // The most data that ACCEPT may carry.
  const services = body.uint8();
  body.skip(1);
  let compression = false;
  if (version >= NetVersion.WideLengths) {
    body.skip(WIDE_SDU_OFFSET - body.position);
    sdu = body.uint32();
    tdu = body.uint32();
    compression = offersZlib(body.uint16());
  }
  check(lowestVersion <= version, "has its versions the wrong way round");
  check(byteOrder === 0x0001 || byteOrder === 0x0100, "shows no byte order");
  check(sdu >= Sdu.Min && sdu <= Sdu.Max, "asks for an impossible packet size");
  check(offset >= body.position, "has its data inside its fields");
  const inline = size <= MAX_INLINE_CONNECT_DATA;
  // A listener reads no longer descriptor from CONNECT. It waits for a DATA packet, even if none comes.
  const whole = packet.length === offset + size || (!inline && packet.length === offset);
  check(whole, "is not as long as it says");
  const redirected = (packet[FLAGS_OFFSET]! & PacketFlag.Redirected) !== 0;
  let bytes = packet.subarray(offset);
  if (!inline) {
    const next = yield;
    bytes = next.subarray(DATA_HEADER_SIZE);
    check(next[TYPE_OFFSET] === PacketType.Data && bytes.length === size, "lacks its data");
  }
  const data = decodeUtf8(bytes);
  const values = readDescriptor(data);
  const entry = (name: string): string | undefined =>
    values.get(`DESCRIPTION/CONNECT_DATA/${name}`);
  return {
    version,
    lowestVersion,
    serviceOptions,
    sdu,
    tdu,
    services,
    redirected,
    compression,
    data,
    serviceName: entry("SERVICE_NAME"),
    sid: entry("SID"),
    instanceName: entry("INSTANCE_NAME"),
    server: entry("SERVER")?.toLowerCase(),
    poolBoundary: entry("POOL_BOUNDARY")?.toLowerCase(),
  };
}

/** The top bit turns compression on. After the next come up to three schemes of four bits each. */
function offersZlib(field: number): boolean {
  const schemes = [10, 6, 2].map((shift) => (field >> shift) & 0x0f);
  return field >> 15 === 1 && schemes.includes(ZLIB_SCHEME);
}

/** The values by path. It shares nothing with the client's parser, so as not to share a mistake. */
function readDescriptor(text: string): Map<string, string> {
  const token = /\s*(?:\(\s*([\w.]+)\s*=\s*("[^"]*"|[^()"]*)|\))/y;
  const values = new Map<string, string>();
  const path: string[] = [];
  do {
    const match = token.exec(text);
    check(
      match !== null && (match[1] !== undefined || path.length > 0),
      "has a malformed descriptor",
    );
    if (match[1] === undefined) {
      path.pop();
      continue;
    }
    path.push(match[1].toUpperCase());
    values.set(path.join("/"), match[2]!.trim().replace(/^"(.*)"$/s, "$1"));
  } while (path.length > 0);
  check(text.slice(token.lastIndex).trim() === "", "has text after its descriptor");
  check(values.has("DESCRIPTION/CONNECT_DATA"), "has no CONNECT_DATA");
  return values;
}

function check(condition: boolean, fault: string): asserts condition {
  if (!condition) throw new ProtocolError(`The CONNECT packet ${fault}.`);
}
