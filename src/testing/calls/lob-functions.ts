import { CHUNKED_LENGTH } from "../../bytes/lengths.js";
import { FunctionCode, MessageType } from "../../protocol/codes.js";
import { FieldVersion } from "../../protocol/layout.js";
import { CharsetForm, OracleType } from "../../types/oracle-type.js";
import { LinkClosed } from "../listener/index.js";
import { ora } from "../ora.js";
import { malformed } from "../wire/fields.js";
import { LobOperation, type LobRequest, readLobRequest } from "../wire/lob-request.js";
import { type Call, defineFunction } from "./call.js";
import { OpenMode, toUtf16, toUtf8 } from "./lobs.js";
import { Locator } from "./locator.js";

/** What a read of amount 0 asks for. Oracle's Node driver reads a whole BFILE that way. */
const TO_THE_END = Infinity;
const MAX_UINT32 = 2 ** 32 - 1;
const MAX_CHUNK = { wide: 32767, narrow: 255 } as const;

/** What an operation has to report, of which the request picks. */
interface Answer {
  readonly amount?: number;
  readonly flag?: boolean;
}

export const lobFunctions = [
  defineFunction({
    code: FunctionCode.Lob,
    name: "lob",
    carriers: [MessageType.Function, MessageType.Piggyback],
    read: readLobRequest,
    async run(call, request, carrier) {
      if (call.layout.serverFieldVersion < FieldVersion.V12_1) await failAs11g(call, request);
      if (request.operation === LobOperation.FreeTemporaries) freeAll(call, request.source);
      else if (carrier === MessageType.Piggyback) malformed("a LOB operation as a piggyback");
      else if (request.operation === LobOperation.CreateTemporary) create(call, request);
      else operate(call, request);
    },
  }),
];

/** What 11.2 does with two requests that later releases take: it goes silent, or hangs up. */
async function failAs11g({ attachment: { link } }: Call, request: LobRequest): Promise<void> {
  const { operation, amount, hasAmount } = request;
  if (operation === LobOperation.Read && amount === MAX_UINT32) throw await link.closed;
  if (operation === LobOperation.CreateTemporary && !hasAmount) {
    link.close();
    throw new LinkClosed();
  }
}

/** Oracle's own drivers put stored LOBs on this list too, so those are passed over. */
function freeAll({ session }: Call, locators: Uint8Array): void {
  for (let at = 0; at < locators.length;) {
    const end = at + 2 + (locators[at]! << 8) + (locators[at + 1] ?? 0);
    if (end > locators.length) throw ora(22275);
    session.lobs.free(new Locator(locators.subarray(at, (at = end))));
  }
}

function create(call: Call, request: LobRequest): void {
  const { targetOffset: type, sourceOffset: form, source } = request;
  if (type !== OracleType.Clob && type !== OracleType.Blob) throw ora(24801);
  const charsetForm = type === OracleType.Clob ? form || CharsetForm.Database : CharsetForm.None;
  const locator = call.session.lobs.create({ type, charsetForm });
  if (source.length < locator.bytes.length) throw ora(22275);
  const padded = Buffer.concat([locator.bytes], source.length);
  writeAnswer(call, request, padded, { amount: 0, flag: false });
}

function operate(call: Call, request: LobRequest): void {
  const locator = new Locator(request.source);
  const answer = (locator.isFile ? operateOnFile : operateOnLob)(call, request, locator);
  writeAnswer(call, request, locator.bytes, answer);
}

function writeAnswer({ out }: Call, request: LobRequest, source: Uint8Array, answer: Answer): void {
  out.uint8(MessageType.Parameters);
  out.raw(source);
  out.raw(request.target);
  if (request.hasCharset) out.ub2(request.charsetId);
  if (request.hasAmount) out.ub8(answer.amount ?? request.amount);
  if (request.wantsFlag) out.uint8(answer.flag ? 1 : 0);
}

/** Offsets on the wire count from 1. */
function placeOf(offset: number): number {
  if (offset < 1) throw ora(24801);
  return offset - 1;
}

function operateOnLob(call: Call, request: LobRequest, locator: Locator): Answer {
  const { lobs } = call.session;
  const { operation, sourceOffset, amount } = request;
  const body = lobs.forReading(locator);
  const converts = locator.isText && !locator.isUtf16;
  switch (operation) {
    case LobOperation.Length:
      return { amount: body.length };
    case LobOperation.ChunkSize:
      return { amount: lobs.chunkSize(!locator.isTemporary) };
    case LobOperation.Read: {
      const data = body.read(placeOf(sourceOffset), amount || TO_THE_END);
      writeData(call, converts ? toUtf8(data) : data);
      return { amount: data.length / body.unit };
    }
    case LobOperation.Write: {
      const data = converts ? toUtf16(request.data) : request.data;
      const at = placeOf(sourceOffset);
      lobs.forRevising(locator).write(at, data);
      return { amount: data.length / body.unit };
    }
    case LobOperation.Trim:
      if (amount > lobs.forWriting(locator).length) throw ora(22926);
      lobs.forRevising(locator).length = amount;
      return {};
    case LobOperation.Append:
    case LobOperation.Copy: {
      const appends = operation === LobOperation.Append;
      const data = appends ? body.read(0, body.length) : body.read(placeOf(sourceOffset), amount);
      const target = lobs.forWriting(new Locator(request.target));
      if (target.unit !== body.unit) throw ora(22275);
      target.write(appends ? target.length : placeOf(request.targetOffset), Buffer.from(data));
      return { amount: data.length / body.unit };
    }
    case LobOperation.FreeTemporary:
      if (!lobs.free(locator)) throw ora(22275);
      return {};
    case LobOperation.Open:
      if (amount !== OpenMode.ReadOnly && amount !== OpenMode.ReadWrite) throw badOpenMode(call);
      if (lobs.openModes.has(locator.key)) throw ora(22293);
      lobs.openModes.set(locator.key, amount);
      return {};
    case LobOperation.Close:
      // A real server leaves the operation's name out of this text.
      if (!lobs.openModes.delete(locator.key)) throw ora(22289, "");
      return {};
    case LobOperation.IsOpen:
      return { flag: lobs.openModes.has(locator.key) };
    default:
      throw ora(22275);
  }
}

/** 23ai blames the locator. */
function badOpenMode({ layout }: Call): Error {
  return ora(layout.serverFieldVersion < FieldVersion.V23_1 ? 24801 : 64219);
}

function operateOnFile(call: Call, request: LobRequest, locator: Locator): Answer {
  const { files } = call.database;
  const found = files.get(JSON.stringify(locator.file));
  // A directory exists for as long as it has a file.
  const { directory } = locator.file;
  const hasDirectory = [...files.keys()].some((key) => JSON.parse(key).directory === directory);
  const content = (purpose: string): Uint8Array => {
    if (found) return found;
    throw ora(hasDirectory ? 22288 : 22285, purpose);
  };
  switch (request.operation) {
    case LobOperation.FileExists:
      if (!request.wantsFlag) malformed("kpolob:lobnull 0");
      if (!hasDirectory) throw ora(22285, "FILEEXISTS");
      return { flag: found !== undefined };
    case LobOperation.FileIsOpen:
      return { flag: locator.fileOpen };
    case LobOperation.Length:
      return { amount: content("GETLENGTH").length };
    case LobOperation.FileOpen:
      content("FILEOPEN");
      locator.fileOpen = true;
      return {};
    case LobOperation.FileClose:
      locator.fileOpen = false;
      return {};
    case LobOperation.Read: {
      if (!locator.fileOpen) throw ora(22289, "FILEREAD");
      const at = placeOf(request.sourceOffset);
      const data = content("FILEREAD").subarray(at, at + (request.amount || TO_THE_END));
      writeData(call, data);
      return { amount: data.length };
    }
    default:
      throw ora(22275);
  }
}

/** Message 14. Real servers send even a few bytes in chunked form. */
function writeData({ out, layout }: Call, data: Uint8Array): void {
  if (data.length === 0) return;
  const step = layout.wideChunks ? MAX_CHUNK.wide : MAX_CHUNK.narrow;
  out.uint8(MessageType.LobData);
  out.uint8(CHUNKED_LENGTH);
  for (let at = 0; at < data.length; at += step) {
    const chunk = data.subarray(at, at + step);
    if (layout.wideChunks) out.ub4(chunk.length);
    else out.uint8(chunk.length);
    out.raw(chunk);
  }
  out.uint8(0);
}
