import { encodeUtf8 } from "../../bytes/utf8.js";
import type { Writer } from "../../bytes/writer.js";
import { type CallState, writeArrayHead, writeCallHeader } from "../call-header.js";
import { FunctionCode, MessageType } from "../codes.js";
import { FieldVersion } from "../layout.js";
import { ArrayOperation, Extension, MESSAGE_ID_SIZE, NEVER } from "./codes.js";

const PAYLOAD_VERSION = 1;
const RETURN_MESSAGE_IDS = 0x01;
const ANY_SHARD = 0xffffffff;
const ANY_SHARD_OF_ARRAY = 0xffff;
/** The byte that Oracle's drivers put ahead of the extensions. Servers send their own size there. */
const EXTENSION_SIZE = 0x0e;
const EXTENSION_COUNT = 4;
/** An agent is a name, an address and a protocol. */
const PAIRS_PER_AGENT = 3;
const LOCAL_PROTOCOL = /* @__PURE__ */ Uint8Array.of(0);

export interface QueueTarget {
  readonly name: string;
  readonly form: "raw" | "json" | "object";
  /** The 16 bytes that name the payload's type. */
  readonly typeId: Uint8Array;
}

/** Times are in seconds. */
export interface Properties {
  readonly priority: number;
  readonly delay: number;
  readonly expiration: number;
  readonly correlation: string;
  readonly exceptionQueue: string;
}

export interface Outgoing extends Properties {
  readonly recipients: readonly string[];
  /** As it stands in the request: RAW bytes bare, and the other forms in their frames. */
  readonly payload: Uint8Array;
}

export interface Handling {
  readonly visibility: number;
  readonly deliveryFlags: number;
}

/** Empty text selects nothing. */
export interface Selection extends Handling {
  readonly consumer: string;
  readonly mode: number;
  readonly navigation: number;
  /** In seconds. */
  readonly wait: number;
  readonly id: Uint8Array | null;
  readonly correlation: string;
  readonly condition: string;
}

const NO_PROPERTIES: Properties = {
  priority: 0,
  delay: 0,
  expiration: NEVER,
  correlation: "",
  exceptionQueue: "",
};

/**
 * Here and in a dequeue, each name has a length byte because our negotiation asks for that. Clients
 * that do not ask, such as JDBC, send names bare. The release makes no difference.
 */
export function encodeEnqueue(
  out: Writer,
  call: CallState,
  queue: QueueTarget,
  message: Outgoing,
  handling: Handling,
): void {
  const name = encodeUtf8(queue.name);
  writeCallHeader(out, FunctionCode.Enqueue, call);
  writeArrayHead(out, name.length);
  writeProperties(out, call, message);
  out.pointer(true);
  out.ub4(message.recipients.length * PAIRS_PER_AGENT);
  out.ub4(handling.visibility);
  writeArrayHead(out, 0); // the message to go ahead of
  out.ub4(0); // sequence deviation
  writeArrayHead(out, queue.typeId.length);
  out.ub2(PAYLOAD_VERSION);
  out.pointer(queue.form === "object");
  out.pointer(queue.form === "raw");
  out.ub4(queue.form === "raw" ? message.payload.length : 0);
  writeArrayHead(out, MESSAGE_ID_SIZE);
  out.ub4(handling.deliveryFlags);
  // Two lists of extensions, and the source's and the highest sequence numbers.
  for (let field = 0; field < 4; field++) writeArrayHead(out, 0);
  out.pointer(false); // acknowledgement
  // A second correlation, and the sender's name and address.
  for (let field = 0; field < 3; field++) writeArrayHead(out, 0);
  out.pointer(false); // the sender's character set
  out.pointer(false); // and its national one
  if (call.layout.fieldVersion >= FieldVersion.V20_1) out.pointer(queue.form === "json");
  out.value(name);
  writeRecipients(out, message.recipients);
  out.raw(queue.typeId);
  out.raw(message.payload);
}

export function encodeDequeue(
  out: Writer,
  call: CallState,
  queue: QueueTarget,
  selection: Selection,
): void {
  const { fieldVersion } = call.layout;
  const name = encodeUtf8(queue.name);
  const consumer = encodeUtf8(selection.consumer);
  const correlation = encodeUtf8(selection.correlation);
  const condition = encodeUtf8(selection.condition);
  writeCallHeader(out, FunctionCode.Dequeue, call);
  writeArrayHead(out, name.length);
  // Room for the properties and the recipients, and for the size of each.
  for (let field = 0; field < 4; field++) out.pointer(true);
  writeArrayHead(out, consumer.length);
  writeManner(out, selection);
  writeArrayHead(out, selection.id?.length ?? 0);
  writeArrayHead(out, correlation.length);
  writeArrayHead(out, queue.typeId.length);
  out.ub2(PAYLOAD_VERSION);
  out.pointer(true); // room for the payload
  writeArrayHead(out, MESSAGE_ID_SIZE);
  out.ub4(selection.deliveryFlags);
  writeArrayHead(out, condition.length);
  writeArrayHead(out, 0); // extensions
  // A JSON payload too comes back as an ordinary one.
  if (fieldVersion >= FieldVersion.V20_1) out.pointer(false);
  if (fieldVersion >= FieldVersion.V21_1) out.ub4(ANY_SHARD);
  out.value(name);
  if (consumer.length > 0) out.value(consumer);
  if (selection.id) out.raw(selection.id);
  if (correlation.length > 0) out.value(correlation);
  out.raw(queue.typeId);
  if (condition.length > 0) out.value(condition);
}

/** The messages follow the call as rows do a reply: a header, a row for each, and a status. */
export function encodeEnqueueArray(
  out: Writer,
  call: CallState,
  queue: QueueTarget,
  messages: readonly Outgoing[],
  handling: Handling,
): void {
  writeArrayCall(out, call, ArrayOperation.Enqueue, messages.length);
  out.ub4(0); // the message to go ahead of
  out.uint8(MessageType.RowHeader);
  out.announcedText(queue.name);
  out.raw(queue.typeId);
  out.ub2(PAYLOAD_VERSION);
  out.ub4(handling.deliveryFlags);
  for (const message of messages) {
    out.uint8(MessageType.RowData);
    out.ub4(handling.deliveryFlags);
    writeProperties(out, call, message);
    out.ub4(message.recipients.length * PAIRS_PER_AGENT);
    writeRecipients(out, message.recipients);
    out.sb4(handling.visibility);
    out.ub4(0); // the message to go ahead of
    out.sb4(0); // sequence deviation
    if (queue.form === "raw") out.ub4(message.payload.length);
    out.raw(message.payload);
  }
  out.uint8(MessageType.Status);
}

/** The whole selection is repeated for each message that may come. */
export function encodeDequeueArray(
  out: Writer,
  call: CallState,
  queue: QueueTarget,
  selection: Selection,
  count: number,
): void {
  writeArrayCall(out, call, ArrayOperation.Dequeue, count);
  for (let index = 0; index < count; index++) {
    out.announcedText(queue.name);
    writeProperties(out, call, NO_PROPERTIES);
    out.ub4(0); // recipients
    out.announcedText(selection.consumer);
    writeManner(out, selection);
    out.announcedValue(selection.id);
    out.announcedText(selection.correlation);
    out.announcedText(selection.condition);
    out.ub4(0); // extensions
    out.ub4(0); // the message to go ahead of
    out.sb4(0); // sequence deviation
    out.announcedValue(queue.typeId);
    out.ub2(PAYLOAD_VERSION);
    // An object payload, a RAW one and a message id.
    for (let field = 0; field < 3; field++) out.ub4(0);
    out.ub4(selection.deliveryFlags);
    out.ub4(0); // more extensions
    out.ub4(0); // the source's sequence number
  }
}

function writeArrayCall(out: Writer, call: CallState, operation: number, count: number): void {
  const enqueues = operation === ArrayOperation.Enqueue;
  writeCallHeader(out, FunctionCode.QueueArray, call);
  writeArrayHead(out, enqueues ? 0 : count);
  out.ub4(RETURN_MESSAGE_IDS);
  out.pointer(true); // room for the results
  out.pointer(!enqueues); // and for their number
  out.sb4(operation);
  out.pointer(enqueues); // the number of rows
  if (call.layout.fieldVersion >= FieldVersion.V21_1) out.ub4(ANY_SHARD_OF_ARRAY);
  if (enqueues) out.ub4(count);
}

function writeManner(out: Writer, { mode, navigation, visibility, wait }: Selection): void {
  for (const field of [mode, navigation, visibility, wait]) out.sb4(field);
}

function writeProperties(out: Writer, call: CallState, properties: Properties): void {
  out.sb4(properties.priority);
  out.sb4(properties.delay);
  out.sb4(properties.expiration);
  out.announcedText(properties.correlation);
  out.ub4(0); // attempts
  out.announcedText(properties.exceptionQueue);
  // The state, the time and the transaction are the server's to set.
  for (let field = 0; field < 3; field++) out.ub4(0);
  out.ub4(EXTENSION_COUNT);
  out.uint8(EXTENSION_SIZE);
  writeAgent(out, "", Extension.Sender);
  writePair(out, "", null, Extension.OriginalId);
  // User properties, two change numbers and flags.
  for (let field = 0; field < 4; field++) out.ub4(0);
  if (call.layout.fieldVersion >= FieldVersion.V21_1) out.ub4(ANY_SHARD);
}

function writeRecipients(out: Writer, recipients: readonly string[]): void {
  recipients.forEach((name, index) => writeAgent(out, name, index * PAIRS_PER_AGENT));
}

function writeAgent(out: Writer, name: string, firstKeyword: number): void {
  writePair(out, name, null, firstKeyword);
  writePair(out, "", null, firstKeyword + 1);
  writePair(out, "", LOCAL_PROTOCOL, firstKeyword + 2);
}

function writePair(out: Writer, text: string, bytes: Uint8Array | null, keyword: number): void {
  out.announcedText(text);
  out.announcedValue(bytes);
  out.ub2(keyword);
}
