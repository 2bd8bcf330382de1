import { CHUNKED_LENGTH, MAX_SHORT_LENGTH } from "../../bytes/lengths.js";
import { Reader } from "../../bytes/reader.js";
import { Writer } from "../../bytes/writer.js";
import type { Layout } from "../../protocol/layout.js";
import type { ObjectKind } from "../../types/object-type.js";
import type { TypeName } from "../engine/contract.js";
import { ora } from "../ora.js";
import { typeIdOf } from "./describe.js";
import { writeInteger, writeValue } from "./end-of-call.js";

/** A type's id stands between these in every object: size and flags, and the system's extent. */
const TYPE_ID_HEAD = Buffer.from("00220208", "hex");
const TYPE_ID_TAIL = Buffer.from("00000000000000000000000000010001", "hex");
const TOP_LEVEL = 1;
const WIDE_CHUNK_SIZE = 2000;

const XML_IMAGE_FLAGS = 0x85;
const VERSION = 1;
const MAX_SHORT_IMAGE = 245;
const LONG_IMAGE = 254;
/** Flags, version, the mark of a long size, and its four bytes. */
const LONG_HEADER_SIZE = 7;
const LONG_SIZE_EXTRA = 4;
/** What servers were seen to put in the prefix of a VARRAY and of an index-by table. */
const COLLECTION_PREFIX = 0x03;
const XmlFlag = { Text: 0x04, AsServerSendsText: 0x14, FourMoreBytes: 0x100000 } as const;
/** Flags, version, a one-byte size, the XML version and the XML flags. */
const XML_HEADER_SIZE = 8;

/** An object, a collection or an XMLType in a row or an OUT bind. NULL has the frame too. */
export function writeObject(
  out: Writer,
  layout: Layout,
  type: TypeName,
  image: Uint8Array | null,
): void {
  out.announcedValue(Buffer.concat([TYPE_ID_HEAD, typeIdOf(type), TYPE_ID_TAIL]));
  out.announcedValue(null); // object id
  out.announcedValue(null); // snapshot
  out.ub2(0); // version
  writeInteger(out, image?.length ?? 0);
  out.ub2(TOP_LEVEL);
  if (image) writeImage(out, layout, image);
}

function writeImage(out: Writer, layout: Layout, image: Uint8Array): void {
  if (!layout.wideChunks || image.length <= MAX_SHORT_LENGTH) return writeValue(out, layout, image);
  out.uint8(CHUNKED_LENGTH);
  for (let at = 0; at < image.length; at += WIDE_CHUNK_SIZE) {
    const chunk = image.subarray(at, at + WIDE_CHUNK_SIZE);
    out.ub4(chunk.length);
    out.raw(chunk);
  }
  out.ub4(0);
}

/** Takes an image with a client's header. A server's has a one-byte size where that will do. */
export function withServerHeader(image: Uint8Array, kind: ObjectKind): Uint8Array {
  const body = Buffer.from(image.subarray(LONG_HEADER_SIZE));
  if (kind === "varray" || kind === "index-by table") body[1] = COLLECTION_PREFIX;
  const shortSize = image.length - LONG_SIZE_EXTRA;
  if (shortSize > MAX_SHORT_IMAGE)
    return Buffer.concat([image.subarray(0, LONG_HEADER_SIZE), body]);
  return Buffer.concat([Uint8Array.of(image[0]!, VERSION, shortSize), body]);
}

export function xmlImage(text: Uint8Array): Uint8Array {
  const out = new Writer();
  const size = XML_HEADER_SIZE + text.length;
  out.uint8(XML_IMAGE_FLAGS);
  out.uint8(VERSION);
  out.uint8(size > MAX_SHORT_IMAGE ? LONG_IMAGE : size);
  if (size > MAX_SHORT_IMAGE) out.uint32(size + LONG_SIZE_EXTRA);
  out.uint8(VERSION);
  out.uint32(XmlFlag.AsServerSendsText);
  out.raw(text);
  return out.view();
}

export function xmlText(image: Uint8Array): Uint8Array {
  const input = new Reader(image);
  input.skip(2);
  if (input.uint8() === LONG_IMAGE) input.skip(LONG_SIZE_EXTRA);
  input.skip(1);
  const flags = input.uint32();
  if (!(flags & XmlFlag.Text)) throw ora(3115, "an XMLType that is not text");
  if (flags & XmlFlag.FourMoreBytes) input.skip(4);
  return input.copy(input.remaining);
}
