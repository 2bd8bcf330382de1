import { type TextCodec, textCodec } from "../../bytes/charsets.js";
import { Writer } from "../../bytes/writer.js";
import { DriverError } from "../../errors.js";
import { decodeObject } from "../../types/object-decoder.js";
import { encodeObject } from "../../types/object-encoder.js";
import { scalarDecoder, scalarEncoder } from "../../types/object-scalars.js";
import type { Member, ObjectType } from "../../types/object-type.js";
import { CharsetForm, CharsetId, OracleType } from "../../types/oracle-type.js";
import type { ValueContext } from "../../types/value-options.js";
import { Locator } from "./locator.js";
import type { ServerSession } from "./session.js";
import type { FileCell, TypeName } from "../engine/contract.js";
import { holdsContent, imageOf, LOB_MARK, partsOf } from "../engine/values/images.js";
import { ora } from "../ora.js";
import { isXml } from "../wire/describe.js";
import { withServerHeader, xmlImage, xmlText } from "../wire/objects.js";

const UTF8 = textCodec(CharsetId.Utf8);

/** A set that has no codec fails only when an image holds text. */
export async function databaseText(charsetId: number): Promise<TextCodec> {
  if (charsetId === CharsetId.Utf8 || charsetId === CharsetId.Cesu8) return textCodec(charsetId);
  const refuse = (): never => {
    throw ora(3001, `text of character set ${charsetId} inside an object`);
  };
  const { legacyCharset } = await import("../../platform/node/charsets.js");
  return legacyCharset(charsetId) ?? { decode: refuse, encode: refuse };
}

function recode(bytes: Uint8Array, from: TextCodec, to: TextCodec): Uint8Array {
  if (from === to) return bytes;
  const out = new Writer(bytes.length);
  to.encode(out, from.decode(bytes, 0, bytes.length));
  return out.view();
}

function codecOf({ database }: ServerSession, charsetForm: number): TextCodec {
  const isNational = charsetForm === CharsetForm.National;
  return isNational ? textCodec(database.settings.nationalCharsetId) : database.text;
}

/** Turns a client's image into the server's own. One of a type with no definition is kept as it is. */
export function imageFromWire(
  session: ServerSession,
  name: TypeName,
  image: Uint8Array,
): Uint8Array {
  const xml = (bytes: Uint8Array): Uint8Array =>
    recode(xmlText(bytes), session.database.text, UTF8);
  if (isXml(name)) return xml(image);
  const type = session.database.engine.namedTypes.layoutOf(name);
  if (!type) return image;
  try {
    return imageOf(type, partsOf(type, image), (member, bytes) => {
      if (member.type === OracleType.Object) return xml(bytes);
      if (holdsContent(member)) {
        return Buffer.concat([LOB_MARK, session.lobs.forReading(new Locator(bytes)).content]);
      }
      if (member.charsetForm === CharsetForm.None) return bytes;
      return recode(bytes, codecOf(session, member.charsetForm), UTF8);
    });
  } catch (error) {
    throw error instanceof DriverError ? ora(3101, name.name) : error;
  }
}

/** Each LOB becomes a temporary one, which the client must free. */
export function imageToWire(session: ServerSession, name: TypeName, image: Uint8Array): Uint8Array {
  const xml = (text: Uint8Array): Uint8Array => xmlImage(recode(text, UTF8, session.database.text));
  if (isXml(name)) return xml(image);
  const type = session.database.engine.namedTypes.layoutOf(name);
  if (!type) return image;
  const converted = imageOf(type, partsOf(type, image), (member, bytes) => {
    if (member.type === OracleType.Object) return xml(bytes);
    const { type, charsetForm } = member;
    if (holdsContent(member)) {
      return session.lobs.create({ type, charsetForm }, bytes.subarray(LOB_MARK.length)).bytes;
    }
    if (member.charsetForm === CharsetForm.None) return bytes;
    return recode(bytes, UTF8, codecOf(session, member.charsetForm));
  });
  return withServerHeader(converted, type.kind);
}

const XML_AS_TEXT = { type: OracleType.Varchar, charsetForm: CharsetForm.Database };
const codedAs = (member: Member): Member =>
  member.type === OracleType.Object ? { ...member, ...XML_AS_TEXT } : member;

/** The value that a script is given, as orawire would give it. */
export function imageToJs(type: ObjectType, image: Uint8Array, context: ValueContext): unknown {
  const inner = { ...context, text: () => UTF8 };
  return decodeObject(type, image, {
    leaf(member, bytes) {
      if (member.type === OracleType.Bfile) return new Locator(bytes).file;
      const start = holdsContent(member) ? LOB_MARK.length : 0;
      return scalarDecoder(codedAs(member), {}, inner)(bytes, start, bytes.length - start);
    },
  });
}

export function imageFromJs(type: ObjectType, value: unknown, context: ValueContext): Uint8Array {
  const inner = { ...context, text: () => UTF8 };
  return encodeObject(type, value, (out, member, part) => {
    if (member.type === OracleType.Bfile) return out.raw(Locator.file(part as FileCell).bytes);
    if (holdsContent(member)) out.raw(LOB_MARK);
    // A size counts bytes in the character set of the wire, which this is not.
    const size = member.charsetForm === CharsetForm.None ? member.size : member.size * 3;
    scalarEncoder({ ...codedAs(member), size }, inner)(out, part);
  });
}
