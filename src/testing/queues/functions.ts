import { equalBytes } from "../../bytes/arrays.js";
import { Writer } from "../../bytes/writer.js";
import { FunctionCode, MessageType } from "../../protocol/codes.js";
import { FieldVersion } from "../../protocol/layout.js";
import { builtInTypeId, DeliveryFlag, DequeueMode, Extension } from "../../protocol/queue/codes.js";
import { wallClockEncoder } from "../../types/datetime-encoders.js";
import { UTC } from "../../types/zone.js";
import { type Call, defineFunction } from "../calls/call.js";
import { imageFromWire, imageToWire } from "../calls/object-images.js";
import { ora } from "../ora.js";
import { typeIdOf } from "../wire/describe.js";
import { writeValue } from "../wire/end-of-call.js";
import { writeObject } from "../wire/objects.js";
import {
  type Addressed,
  type Dequeue,
  type Enqueue,
  readArray,
  readDequeue,
  readEnqueue,
} from "./requests.js";
import { type Entry, fullName, type Queue } from "./store.js";

/** The sizes that real servers state for these records. Clients skip them. */
const PackedSize = { Properties: 0x6c, Extension: 0x16 } as const;
const EXTENSIONS = [0, 1, 2]
  .map((offset) => Extension.Sender + offset)
  .concat(Extension.OriginalId);
const BYTES_IMAGE_FLAGS = 0x0401;
const SIZE_PREFIX = 4;

function queueFor({ database, session }: Call, { queue: given, typeId }: Addressed): Queue {
  const name = fullName(given, session.engine.attributes.currentSchema);
  const queue = database.queues.get(name);
  if (!queue) throw ora(24010, name);
  const { payload } = queue.table;
  const expected = typeof payload === "string" ? builtInTypeId(payload) : typeIdOf(payload);
  if (!equalBytes(typeId, expected)) throw ora(25215);
  return queue;
}

async function enqueue(call: Call, request: Enqueue): Promise<Uint8Array> {
  const { session } = call;
  const queue = queueFor(call, request);
  const type = queue.table.payload;
  const add = ({ payload: sent, ...message }: Enqueue["messages"][number]): Uint8Array => {
    const payload = typeof type === "string" ? sent : imageFromWire(session, type, sent);
    return queue.enqueue(session, { ...message, payload }, message);
  };
  const ids = await session.atomically(async () => Buffer.concat(request.messages.map(add)));
  if (request.commits) session.finishTransaction("commit");
  return ids;
}

async function dequeue(call: Call, request: Dequeue, inArray: boolean): Promise<void> {
  const { out, session } = call;
  const queue = queueFor(call, request);
  const entries = await session.atomically(() => queue.dequeue(session, request, request.count));
  out.uint8(MessageType.Parameters);
  out.ub4(entries.length);
  for (const entry of entries) {
    if (inArray) {
      out.ub2(1);
      out.uint8(PackedSize.Properties);
    }
    writeProperties(call, entry);
    out.ub4(0); // recipients
    if (inArray) out.ub2(1);
    writePayload(call, queue, request.mode === DequeueMode.discard ? null : entry.payload);
    if (inArray) writeIds(out, entry.id);
    else if (request.wantsId) out.raw(entry.id);
  }
  if (request.commits) session.finishTransaction("commit");
}

function writeIds(out: Writer, ids: Uint8Array): void {
  out.announcedValue(ids);
  out.ub2(0); // extensions
  out.ub2(0); // acknowledgement
}

function writeProperties({ out, layout }: Call, entry: Entry): void {
  const time = new Writer();
  wallClockEncoder(UTC, false)(time, new Date(entry.enqueuedAt - (entry.enqueuedAt % 1000)));
  for (const field of [entry.priority, entry.delay, entry.expiration]) out.sb4(field);
  out.announcedText(entry.correlation);
  out.sb4(entry.attempts);
  out.announcedText(entry.exceptionQueue);
  out.sb4(entry.state);
  out.announcedValue(time.view());
  out.ub4(0); // transaction
  out.ub4(EXTENSIONS.length);
  out.uint8(PackedSize.Extension);
  for (const keyword of EXTENSIONS) for (const field of [0, 0, keyword]) out.ub2(field);
  // User properties, two change numbers and flags.
  for (const field of [0, 0, 0, entry.buffered ? DeliveryFlag.buffered : 0]) out.ub4(field);
  if (layout.fieldVersion >= FieldVersion.V21_1) out.ub4(0); // shard
}

function writePayload(
  { out, layout, session }: Call,
  { table }: Queue,
  bytes: Uint8Array | null,
): void {
  const type = table.payload;
  if (typeof type !== "string")
    return writeObject(out, layout, type, bytes && imageToWire(session, type, bytes));
  // The type's id, the object's, a snapshot and a version.
  for (let field = 0; field < 4; field++) out.ub4(0);
  out.ub4(bytes?.length ? SIZE_PREFIX + bytes.length : 0);
  out.ub2(BYTES_IMAGE_FLAGS);
  if (!bytes?.length) return;
  const image = new Writer();
  image.uint32(bytes.length);
  image.raw(bytes);
  writeValue(out, layout, image.view());
}

export const queueFunctions = [
  defineFunction({
    code: FunctionCode.Enqueue,
    name: "enqueue",
    endsWithStatus: true,
    read: (input, { layout }) => readEnqueue(input, layout),
    async run(call, request) {
      const id = await enqueue(call, request);
      call.out.uint8(MessageType.Parameters);
      if (request.wantsId) call.out.raw(id);
      call.out.ub2(0); // extensions
    },
  }),
  defineFunction({
    code: FunctionCode.Dequeue,
    name: "dequeue",
    endsWithStatus: true,
    read: (input, { layout }) => input.whole((from) => readDequeue(from, layout)),
    run: (call, request) => dequeue(call, request, false),
  }),
  defineFunction({
    code: FunctionCode.QueueArray,
    name: "queueArray",
    endsWithStatus: true,
    read: (input, { layout }) => readArray(input, layout),
    async run(call, request) {
      if (!("messages" in request)) return dequeue(call, request, true);
      const { out } = call;
      const ids = await enqueue(call, request);
      out.uint8(MessageType.Parameters);
      // One result, with no properties, recipients or payload.
      for (const field of [1, 0, 0, 0]) out.ub4(field);
      writeIds(out, ids);
      out.ub4(request.messages.length);
    },
  }),
];
