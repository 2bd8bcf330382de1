import { DriverError } from "../../../errors.js";
import { scopeOf } from "../../handles/scope-handle.js";
import type { Transaction } from "../../handles/transaction.js";
import { wholeNumber, withDefaults } from "../../rules.js";
import { countOf } from "../../session/call-kind.js";
import type { Operation } from "../../session/operation.js";
import { perform } from "../../session/perform.js";
import type { Scope } from "../../session/scope.js";
import { allOrNothing, commitMode, transactionRequired } from "../../session/writes.js";
import { snapshotOf } from "../../statements/binds/snapshot.js";
import { textUpTo } from "../server-options.js";
import type {
  DequeueOptions,
  EnqueueOptions,
  Message,
  NewMessage,
  Queue,
  QueueOptions,
} from "./api.js";
import { dequeue, enqueue, type QueueSettings, type Traits } from "./calls.js";
import { consume } from "./consumer.js";
import {
  checkMessages,
  dequeueRules,
  enqueueRules,
  MAX_QUEUE_NAME,
  queueRules,
  removes,
} from "./options.js";

const MAX_DEQUEUE_COUNT = 10_000;

/**
 * A queue of Advanced Queuing, for a connection or a transaction. It makes no round trip and holds
 * nothing open: the server first sees the name when the queue is used.
 */
export function openQueue(
  db: Transaction,
  name: string,
  options?: QueueOptions & { readonly payload?: "RAW" },
): Queue<Uint8Array, Uint8Array | string>;
/** A queue of JSON values or of objects, as `options.payload` says. */
export function openQueue<Payload = unknown>(
  db: Transaction,
  name: string,
  options: QueueOptions,
): Queue<Payload>;
export function openQueue(db: Transaction, name: string, options?: QueueOptions): Queue {
  const scope = scopeOf(db);
  scope.requireOpen();
  requireArgument("A queue's name", textUpTo(MAX_QUEUE_NAME)(name));
  const { numbers, dates, timeZone } = scope.defaults;
  const defaults: QueueOptions = { numbers, dates, timeZone };
  const queue = { ...withDefaults(defaults, options, queueRules()), name };
  return {
    name,
    enqueue: async (message, given) => (await put(scope, queue, [message], given))[0]!,
    enqueueMany: (messages, given) => put(scope, queue, messages, given),
    dequeue: async (given) => (await get(scope, queue, 1, given))[0],
    dequeueMany: (count, given) => get(scope, queue, count, given),
    consume: (given) => consume(scope, queue, given),
  };
}

async function put(
  scope: Scope,
  queue: QueueSettings,
  given: readonly NewMessage[],
  givenOptions?: EnqueueOptions,
): Promise<Uint8Array[]> {
  requireArgument("The messages", Array.isArray(given) ? undefined : "an array");
  const options = withDefaults<EnqueueOptions>({}, givenOptions, enqueueRules());
  const messages = checkMessages(given, queue.payload === "JSON");
  return await change(scope, "enqueue", options, messages.length, (operation, traits) =>
    enqueue(operation, queue, messages, options, traits),
  );
}

async function get(
  scope: Scope,
  queue: QueueSettings,
  count: number,
  given?: DequeueOptions,
): Promise<Message[]> {
  requireArgument("The count", wholeNumber(1, MAX_DEQUEUE_COUNT)(count));
  const checked = withDefaults<DequeueOptions>({}, given, dequeueRules());
  const options = { ...checked, id: snapshotOf(checked.id) };
  return await change(scope, "dequeue", options, count, (operation, traits) =>
    dequeue(operation, queue, count, options, traits),
  );
}

/**
 * These calls have no commit flag, so a commit is a round trip of its own. It follows the decoding
 * of the payloads: a message that cannot be delivered goes back into its queue.
 */
function change<T>(
  scope: Scope,
  name: string,
  options: DequeueOptions,
  count: number,
  work: (operation: Operation, traits: Traits) => Promise<T[]>,
): Promise<T[]> {
  const { timeout, signal, autoCommit = scope.defaults.autoCommit } = options;
  const immediate = options.visibility === "immediate";
  scope.requireFree();
  if (immediate && count > 1) {
    throw new DriverError(
      "INVALID_ARGUMENT",
      'With `visibility: "immediate"` a call takes one message, or a failure would leave it half done.',
    );
  }
  const run = (operation: Operation): Promise<T[]> => {
    const mode = commitMode(operation, autoCommit, options.autoCommit === true);
    if (mode.commits && options.mode === "lock") throw transactionRequired("A lock");
    const effect = !removes(options) ? "lock" : immediate ? "commit" : "write";
    return allOrNothing(operation, mode, () => work(operation, { effect, holds: mode.holds }));
  };
  const role = options.autoCommit ? "boundary" : "write";
  const limits = { ...scope.limits({ timeout, signal }), autoCommit };
  return perform(scope, { name, role, rows: countOf }, limits, run);
}

function requireArgument(what: string, expected: string | undefined): void {
  if (expected) throw new DriverError("INVALID_ARGUMENT", `${what} must be ${expected}.`);
}
