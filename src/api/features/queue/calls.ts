import type { Inflow, Parse } from "../../../bytes/inflow.js";
import { FieldVersion } from "../../../protocol/layout.js";
import { ParametersReply } from "../../../protocol/parameters-reply.js";
import { Navigation, NEVER } from "../../../protocol/queue/codes.js";
import {
  type Incoming,
  readDequeued,
  readDequeuedArray,
  readEnqueued,
  readEnqueuedArray,
} from "../../../protocol/queue/replies.js";
import {
  encodeDequeue,
  encodeDequeueArray,
  encodeEnqueue,
  encodeEnqueueArray,
  type Outgoing,
  type QueueTarget,
  type Selection,
} from "../../../protocol/queue/requests.js";
import { wallClockDecoder } from "../../../types/datetime-decoders.js";
import { UTC } from "../../../types/zone.js";
import type { Operation } from "../../session/operation.js";
import type { Request } from "../../session/request.js";
import type { Resource } from "../../session/scope.js";
import { SECOND } from "../server-options.js";
import type { DequeueOptions, EnqueueOptions, Message, NewMessage, QueueOptions } from "./api.js";
import { handlingOf, outgoing, removes, selectionOf } from "./options.js";
import { codecFor, type PayloadCodec } from "./payloads.js";

/** ORA-25228: the wait ended with no message. */
const NO_MESSAGE = 25228;
const MESSAGES_PER_TRIP = 1000;
/** By their numbers on the wire. */
const STATES = ["ready", "waiting", "processed", "expired"] as const;

export interface QueueSettings extends QueueOptions {
  readonly name: string;
}

/** What a call's round trips do to the transaction. */
export type Traits = Pick<Request, "effect" | "holds">;

export async function enqueue(
  operation: Operation,
  { name, ...settings }: QueueSettings,
  messages: readonly NewMessage[],
  options: EnqueueOptions,
  traits: Traits,
): Promise<Uint8Array[]> {
  const codec = await codecFor(operation, settings);
  const queue = { name, form: codec.form, typeId: codec.typeId };
  const handling = handlingOf(options);
  const { layout } = operation.logon.link.call;
  const temporaries: Resource[] = [];
  try {
    const encoded: Outgoing[] = [];
    for (const message of messages) {
      encoded.push(outgoing(message, await codec.encode(message.payload, temporaries)));
    }
    const ids: Uint8Array[] = [];
    while (ids.length < encoded.length) {
      const size = takesArrays(operation, queue) ? MESSAGES_PER_TRIP : 1;
      const batch = encoded.slice(ids.length, ids.length + size);
      const body = new ParametersReply((input) =>
        batch.length > 1 ? readEnqueuedArray(input, layout, batch.length) : readEnqueued(input),
      );
      await operation.trip({
        ...traits,
        mayLeave: batch.length > 1 ? "rows" : undefined,
        body,
        encode(out, call) {
          if (batch.length > 1) encodeEnqueueArray(out, call, queue, batch, handling);
          else encodeEnqueue(out, call, queue, batch[0]!, handling);
        },
      });
      if (body.value?.length !== batch.length) {
        throw operation.malformed("The server did not give each message an id.");
      }
      ids.push(...body.value);
    }
    return ids;
  } finally {
    for (const temporary of temporaries) temporary.release();
  }
}

export async function dequeue(
  operation: Operation,
  { name, ...settings }: QueueSettings,
  count: number,
  options: DequeueOptions,
  traits: Traits,
): Promise<Message[]> {
  const codec = await codecFor(operation, settings);
  const queue = { name, form: codec.form, typeId: codec.typeId };
  const size = takesArrays(operation, queue) ? count : 1;
  const first = selectionOf(options);
  const found = await take(operation, queue, first, size, traits);
  const rest = {
    ...first,
    wait: 0,
    navigation: removes(options) ? first.navigation : Navigation.next,
  };
  let more = size < count && found.length > 0 && !options.id;
  while (more && found.length < count) {
    const [next] = await take(operation, queue, rest, 1, traits);
    if (next) found.push(next);
    else more = false;
  }
  const messages: Message[] = [];
  for (const message of found) messages.push(await publicMessage(message, codec));
  return messages;
}

/**
 * Before 23ai a server cannot dequeue an array of JSON, and some later ones are reported to answer
 * the array calls with ORA-00600, which ends the session. No source shows those calls on 11.2.
 */
function takesArrays({ logon }: Operation, queue: QueueTarget): boolean {
  return queue.form !== "json" && logon.link.call.layout.fieldVersion >= FieldVersion.V12_1;
}

async function take(
  operation: Operation,
  queue: QueueTarget,
  selection: Selection,
  count: number,
  traits: Traits,
): Promise<Incoming[]> {
  const { layout } = operation.logon.link.call;
  const body = new ParametersReply((input: Inflow): Parse<Incoming[]> =>
    count > 1 ? readDequeuedArray(input, layout, count) : readDequeued(input, layout),
  );
  await operation.trip({
    ...traits,
    mayLeave: count > 1 && traits.effect === "write" ? "rows" : undefined,
    body,
    encode(out, call) {
      if (count > 1) encodeDequeueArray(out, call, queue, selection, count);
      else encodeDequeue(out, call, queue, selection);
    },
    accepts: (end) => end.errorNum === NO_MESSAGE,
    tookEffect: () => (body.value?.length ?? 0) > 0,
  });
  // Messages that came ahead of ORA-25228 have been taken, and so must be delivered.
  return body.value ?? [];
}

async function publicMessage(message: Incoming, codec: PayloadCodec): Promise<Message> {
  const { enqueuedAt, expiration } = message;
  const toDate = wallClockDecoder("date", UTC, false);
  return {
    id: message.id,
    payload: await codec.decode(message.payload),
    correlation: message.correlation || undefined,
    priority: message.priority,
    delay: message.delay * SECOND,
    expiration: expiration === NEVER ? Infinity : expiration * SECOND,
    exceptionQueue: message.exceptionQueue || undefined,
    attempts: message.attempts,
    state: STATES[message.state] ?? "unknown",
    delivery: message.buffered ? "buffered" : "persistent",
    enqueuedAt: enqueuedAt ? (toDate(enqueuedAt, 0, enqueuedAt.length) as Date) : undefined,
    originalId: message.originalId ?? undefined,
  };
}
