import { equalBytes, NO_BYTES } from "../../bytes/arrays.js";
import type { Inflow, Parse } from "../../bytes/inflow.js";
import type { Reader } from "../../bytes/reader.js";
import { MessageType } from "../../protocol/codes.js";
import { FieldVersion, type Layout } from "../../protocol/layout.js";
import { ArrayOperation, builtInTypeId, MESSAGE_ID_SIZE } from "../../protocol/queue/codes.js";
import type { Handling, Outgoing, Properties, Selection } from "../../protocol/queue/requests.js";
import { readObject } from "../wire/binds.js";
import { malformed, readFields, readSizedText } from "../wire/fields.js";

const TYPE_ID_SIZE = 16;
const PAIRS_PER_AGENT = 3;
const ALL_BITS = 0xffffffff;
/** Among the delivery flags. JDBC and go-ora set it in auto-commit mode. */
const COMMIT_FLAG = 0x20;

export interface Addressed {
  readonly queue: string;
  readonly typeId: Uint8Array;
  /** The session's transaction is committed if the call succeeds. */
  readonly commits?: boolean;
  /** The reply to a call for one message has its id. */
  readonly wantsId?: boolean;
}

export interface Enqueue extends Addressed {
  readonly messages: readonly (Outgoing & Handling)[];
}

export interface Dequeue extends Addressed, Selection {
  readonly count: number;
}

/** The size of what a pointer stands for. */
function readSize(input: Reader): number {
  const { present, size } = readFields(input, { present: "pointer", size: "ub4" });
  if (!present && size > 0) malformed("a size with no pointer");
  return size;
}

function requireZeros(
  input: Reader,
  count: number,
  read = (from: Reader): number => from.ub4(),
): void {
  for (let field = 0; field < count; field++) {
    if (read(input) !== 0) malformed("a field of a queue call that no thin driver sets");
  }
}

const readByte = (input: Reader): number => input.uint8();
const readText = (input: Reader, layout: Layout, size: number): string =>
  size > 0 ? readSizedText(input, layout, size) : "";

function readPairs(input: Reader, count: number): string[] {
  const texts = [];
  while (texts.length < count) {
    texts.push(input.announcedText());
    input.announcedValue();
    input.ub2();
  }
  return texts;
}

function readRecipients(input: Reader, pairs: number): string[] {
  return readPairs(input, pairs).filter((_, index) => index % PAIRS_PER_AGENT === 0);
}

/** JDBC always sends them, as a NULL of the type ANYDATA. */
function skipUserProperties(input: Reader): void {
  input.announcedValue(); // the type's id
  requireZeros(input, 4); // the object's id, a snapshot, a version and the image's size
  input.ub2(); // flags
}

function readFlags(input: Reader): { deliveryFlags: number; commits: boolean } {
  const flags = input.ub4();
  return { deliveryFlags: flags & ~COMMIT_FLAG, commits: (flags & COMMIT_FLAG) !== 0 };
}

/** JDBC leaves room for the message's id only on request. */
function readWantsId(input: Reader): boolean {
  const size = readSize(input);
  if (size !== 0 && size !== MESSAGE_ID_SIZE) malformed("the size of a message's id");
  return size > 0;
}

function readProperties(input: Reader, layout: Layout): Properties {
  const head = {
    // python-oracledb sends a negative priority as its unsigned bits.
    priority: input.sb4() | 0,
    delay: input.sb4(),
    expiration: input.sb4(),
    correlation: input.announcedText(),
  };
  requireZeros(input, 1);
  const exceptionQueue = input.announcedText();
  requireZeros(input, 3);
  const extensions = input.ub4();
  if (extensions > 0) input.skip(1);
  readPairs(input, extensions);
  if (input.ub4() > 0) skipUserProperties(input);
  requireZeros(input, 3);
  if (layout.fieldVersion >= FieldVersion.V21_1) input.ub4(); // shard
  return { ...head, exceptionQueue };
}

function readManner(input: Reader): Pick<Selection, "mode" | "navigation" | "visibility" | "wait"> {
  const manner = readFields(input, { mode: "ub4", navigation: "ub4", visibility: "ub4" });
  // For ever is -1 from python-oracledb, and its unsigned bits from node-oracledb.
  const wait = input.sb4();
  return { ...manner, wait: wait === ALL_BITS ? -1 : wait };
}

function formOf(typeId: Uint8Array): "raw" | "json" | "object" {
  return (
    (["raw", "json"] as const).find((form) => equalBytes(typeId, builtInTypeId(form))) ?? "object"
  );
}

function* readPayload(input: Inflow, typeId: Uint8Array, rawSize: number): Parse<Uint8Array> {
  const form = formOf(typeId);
  if (form === "raw") return yield* input.whole((from) => from.copy(rawSize));
  if (form === "object") return (yield* readObject(input)).image ?? NO_BYTES;
  yield* input.whole((from) => from.skip(from.ub4())); // locator
  return (yield* input.longValue()) ?? NO_BYTES;
}

export function* readEnqueue(request: Inflow, layout: Layout): Parse<Enqueue> {
  const { queue, typeId, commits, wantsId, rawSize, ...message } = yield* request.whole((input) => {
    const nameSize = readSize(input);
    const properties = readProperties(input, layout);
    const pairs = readSize(input);
    const visibility = input.ub4();
    requireZeros(input, 1, readSize);
    requireZeros(input, 1);
    if (readSize(input) !== TYPE_ID_SIZE) malformed("the size of a type's id");
    const has = readFields(input, {
      version: "ub2",
      object: "pointer",
      raw: "pointer",
      rawSize: "ub4",
    });
    const wantsId = readWantsId(input);
    const flags = readFlags(input);
    requireZeros(input, 4, readSize);
    requireZeros(input, 1, readByte);
    requireZeros(input, 3, readSize);
    requireZeros(input, 2, readByte);
    const json = layout.fieldVersion >= FieldVersion.V20_1 ? input.uint8() : 0;
    const name = readSizedText(input, layout, nameSize);
    const recipients = readRecipients(input, pairs);
    const id = input.copy(TYPE_ID_SIZE);
    if (has.object + has.raw + json !== 1 || !{ ...has, json }[formOf(id)]) {
      malformed("a payload's pointer and its type disagree");
    }
    return {
      ...properties,
      recipients,
      visibility,
      ...flags,
      wantsId,
      queue: name,
      typeId: id,
      rawSize: has.rawSize,
    };
  });
  const payload = yield* readPayload(request, typeId, rawSize);
  return { queue, typeId, commits, wantsId, messages: [{ ...message, payload }] };
}

export function readDequeue(input: Reader, layout: Layout): Dequeue {
  const nameSize = readSize(input);
  input.skip(4); // room for the properties and the recipients
  const consumerSize = readSize(input);
  const manner = readManner(input);
  const [idSize, correlationSize, typeIdSize] = [readSize(input), readSize(input), readSize(input)];
  readFields(input, { version: "ub2", wantsPayload: "pointer" });
  const wantsId = readWantsId(input);
  const flags = readFlags(input);
  const conditionSize = readSize(input);
  requireZeros(input, 1, readSize);
  if (layout.fieldVersion >= FieldVersion.V20_1) requireZeros(input, 1, readByte);
  if (layout.fieldVersion >= FieldVersion.V21_1) input.ub4(); // shard
  return {
    ...manner,
    ...flags,
    wantsId,
    count: 1,
    queue: readSizedText(input, layout, nameSize),
    consumer: readText(input, layout, consumerSize),
    id: idSize > 0 ? input.copy(idSize) : null,
    correlation: readText(input, layout, correlationSize),
    typeId: input.copy(typeIdSize),
    condition: readText(input, layout, conditionSize),
  };
}

export function* readArray(request: Inflow, layout: Layout): Parse<Enqueue | Dequeue> {
  const { operation, count } = yield* request.whole((input) => {
    const asked = readSize(input);
    const head = readFields(input, {
      flags: "ub4",
      wantsResults: "pointer",
      wantsCount: "pointer",
      operation: "ub4",
      hasRows: "pointer",
    });
    if (layout.fieldVersion >= FieldVersion.V21_1) input.ub4(); // shard
    return { ...head, count: head.hasRows ? input.ub4() : asked };
  });
  if (count === 0) malformed("an array of no messages");
  if (operation === ArrayOperation.Enqueue) return yield* readRows(request, layout, count);
  let selection!: Dequeue;
  for (let index = 0; index < count; index++) {
    selection = yield* request.whole((input) => readSelection(input, layout, count));
  }
  return selection;
}

function expectMessage(input: Reader, type: number): void {
  if (input.uint8() !== type) malformed(`an array of messages lacks message ${type}`);
}

function* readRows(request: Inflow, layout: Layout, count: number): Parse<Enqueue> {
  const { queue, typeId } = yield* request.whole((input) => {
    requireZeros(input, 1);
    expectMessage(input, MessageType.RowHeader);
    const head = { queue: input.announcedText(), typeId: input.copy(TYPE_ID_SIZE) };
    readFields(input, { version: "ub2", flags: "ub4" });
    return head;
  });
  const messages = [];
  while (messages.length < count) {
    const { rawSize, ...message } = yield* request.whole((input) => {
      expectMessage(input, MessageType.RowData);
      const row = {
        deliveryFlags: input.ub4(),
        ...readProperties(input, layout),
        recipients: readRecipients(input, input.ub4()),
        visibility: input.ub4(),
      };
      requireZeros(input, 2);
      return { ...row, rawSize: formOf(typeId) === "raw" ? input.ub4() : 0 };
    });
    messages.push({ ...message, payload: yield* readPayload(request, typeId, rawSize) });
  }
  yield* request.whole((input) => expectMessage(input, MessageType.Status));
  return { queue, typeId, messages };
}

function readSelection(input: Reader, layout: Layout, count: number): Dequeue {
  const queue = input.announcedText();
  readProperties(input, layout);
  requireZeros(input, 1);
  const selection = {
    consumer: input.announcedText(),
    ...readManner(input),
    id: input.announcedValue(),
    correlation: input.announcedText(),
    condition: input.announcedText(),
  };
  requireZeros(input, 3);
  const typeId = input.announcedValue() ?? NO_BYTES;
  input.ub2(); // version
  requireZeros(input, 3);
  const deliveryFlags = input.ub4();
  requireZeros(input, 2);
  return { ...selection, queue, typeId, deliveryFlags, count };
}
