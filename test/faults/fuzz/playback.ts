import { pbkdf2Sync } from "node:crypto";
import { once } from "node:events";
import { connect } from "node:net";
import { setImmediate as nextTurn } from "node:timers/promises";
import { nodeCrypto } from "../../../src/platform/node/crypto.js";
import {
  DATA_HEADER_SIZE,
  HEADER_SIZE,
  PacketType,
  TYPE_OFFSET,
} from "../../../src/protocol/packet.js";
import type { Seed } from "./target.js";

/** A server's packet, and how many writes the client had made on that socket when it came. */
export interface Recorded {
  readonly socket: number;
  readonly writes: number;
  readonly bytes: Buffer;
}

const IDLE_TURNS = 3;

type Session = (transport: () => object) => Promise<unknown>;

/** A recorded logon is valid again only if the client draws the same keys. */
export function fixClientKeys(): void {
  const known = new Map<string, Uint8Array>();
  nodeCrypto.randomBytes = (size) => new Uint8Array(size).fill(7);
  // With no thread pool at work, a client that is idle for a turn is waiting for the server.
  nodeCrypto.pbkdf2 = async (secret, salt, rounds, size) => {
    const key = `${secret}/${salt}/${rounds}/${size}`;
    if (known.size > 1000) known.clear();
    if (!known.has(key)) known.set(key, pbkdf2Sync(secret, salt, rounds, size, "sha512"));
    return new Uint8Array(known.get(key)!);
  };
}

/** A length of four bytes starts with two zeros in all that the simulator sends. */
const lengthSize = (packet: Buffer): number => (packet.readUInt16BE(0) === 0 ? 4 : 2);

/** `ports` are for the client's sockets in turn, and the last is for all the rest. */
export async function record(ports: number | number[], session: Session): Promise<Recorded[]> {
  const packets: Recorded[] = [];
  let sockets = 0;
  await session(async () => {
    const socket = sockets++;
    const port = [ports].flat().slice(0, sockets).at(-1)!;
    const line = connect({ host: "127.0.0.1", port, noDelay: true });
    await once(line, "connect");
    let writes = 0;
    let pending = Buffer.alloc(0);
    const readable = new ReadableStream({
      start(controller) {
        line.on("error", (error) => controller.error(error));
        line.on("data", (chunk) => {
          pending = Buffer.concat([pending, chunk]);
          while (pending.length >= HEADER_SIZE) {
            const size = pending.readUIntBE(0, lengthSize(pending));
            if (size > pending.length) break;
            packets.push({ socket, writes, bytes: pending.subarray(0, size) });
            pending = pending.subarray(size);
          }
          controller.enqueue(new Uint8Array(chunk));
        });
      },
      cancel: () => void line.destroy(),
    });
    const write = (bytes: Uint8Array): void => void (writes++, line.write(bytes));
    return { readable, writable: new WritableStream({ write }) };
  });
  return packets;
}

/** Plays the server's half from memory, and hangs up on a client that waits for more. */
export async function play(packets: readonly Recorded[], session: Session): Promise<unknown> {
  const open = new Set<ReadableStreamDefaultController>();
  let sockets = 0;
  let idleTurns = 0;
  let settled = false;
  const running = session(() => {
    const socket = sockets++;
    let controller: ReadableStreamDefaultController;
    let writes = 0;
    const readable = new ReadableStream({
      start: (given) => void open.add((controller = given)),
      cancel: () => void open.delete(controller),
    });
    function write(): void {
      writes++;
      idleTurns = 0;
      for (const packet of packets) {
        if (packet.socket !== socket || packet.writes !== writes || !open.has(controller)) continue;
        // In two pieces, so that parsers are also resumed.
        const middle = (packet.bytes.length * 2) / 3;
        controller.enqueue(new Uint8Array(packet.bytes.subarray(0, middle)));
        controller.enqueue(new Uint8Array(packet.bytes.subarray(middle)));
      }
    }
    return { readable, writable: new WritableStream({ write }) };
  }).finally(() => (settled = true));
  running.catch(() => {});
  while (!settled) {
    await nextTurn();
    if (++idleTurns < IDLE_TURNS) continue;
    for (const controller of open) controller.close();
    open.clear();
  }
  return running;
}

/** One seed for each packet from `first` on. With `framing`, its header is open to damage too. */
export function packetSeeds(
  packets: readonly Recorded[],
  session: Session,
  { first = 0, framing = false } = {},
): Seed[] {
  return packets.slice(first).map((packet) => {
    const isData = packet.bytes[TYPE_OFFSET] === PacketType.Data;
    const header = packet.bytes.subarray(0, framing ? 0 : isData ? DATA_HEADER_SIZE : HEADER_SIZE);
    return {
      bytes: packet.bytes.subarray(header.length),
      feed(body) {
        const bytes = Buffer.concat([header, body]);
        if (!framing) bytes.writeUIntBE(Math.min(bytes.length, 0xffff), 0, lengthSize(header));
        const changed = packets.map((other) => (other === packet ? { ...packet, bytes } : other));
        return play(changed, session);
      },
    };
  });
}
