import type { PeerCertificate } from "node:tls";
import { concatBytes } from "../../bytes/arrays.js";
import { Inflow, type Parse } from "../../bytes/inflow.js";
import { Writer } from "../../bytes/writer.js";
import { ProtocolError } from "../../errors.js";
import { ZlibPackets } from "../../platform/node/compression.js";
import { type Accept, Sdu } from "../../protocol/connect.js";
import {
  DATA_HEADER_SIZE,
  DataFlag,
  encodeMarker,
  encodePacket,
  FLAGS_OFFSET,
  HEADER_SIZE,
  Marker,
  type PacketCipher,
  PacketSplitter,
  PacketType,
  TYPE_OFFSET,
} from "../../protocol/packet.js";
import type { ConnectRequest } from "./connect-request.js";
import type { Wire } from "./wire.js";

const MARKER_SIZE = HEADER_SIZE + 3;
/** 23ai sets this header flag on its markers. */
const WIDE_LENGTH_FLAG = 0x20;
const CONTROL_NOTIFICATION = 8;
/** How far 11.2 fills the packets of a long reply. It was measured at the default SDU alone. */
const OLD_FULL_PACKET = 8155;

/** The client left, or the link was closed. `cause` is set if the client broke the protocol. */
export class LinkClosed extends Error {
  override name = "LinkClosed";
}

/** An interrupt came in place of a request. Answer with `breakOff(Marker.Reset)` and then ORA-01013. */
export class Interrupted extends Error {
  override name = "Interrupted";
}

interface Waiter<T> {
  readonly resolve: (result: T) => void;
  readonly reject: (error: unknown) => void;
}

/** The server's side of one accepted connection. */
export class ServerLink {
  readonly request: ConnectRequest;
  readonly accept: Accept;
  readonly secure: boolean;
  /** The client's certificate, under mutual TLS. */
  readonly peerCertificate: PeerCertificate | undefined;
  /** The name that the client sent in its TLS handshake. */
  readonly serverName: string | undefined;
  /** Request bytes that no parser has taken yet. */
  readonly input = new Inflow();
  /** Settles when the link is closed, by either side. It never rejects. */
  readonly closed: Promise<LinkClosed>;
  /** The data flags of every packet that the last `receive` took bytes from. */
  dataFlags = 0;
  cipher: PacketCipher | undefined;
  /** The size of the packets sent, header included. Tests may lower it. */
  packetSize: number;
  /** The client sent an interrupt that `breakOff` has not answered. */
  interrupted = false;
  /** Outside a pipeline, a real server drops the requests that follow an unanswered interrupt. */
  inPipeline = false;
  /** Called as `interrupted` is set, so that a running call can stop. */
  onInterrupt: (() => void) | undefined;
  /** Whether the client said goodbye with the end-of-file flag. */
  endedByClient = false;

  private readonly wire: Wire;
  private readonly compressor: ZlibPackets | undefined;
  private failure: LinkClosed | undefined;
  private markClosed!: (failure: LinkClosed) => void;
  private receiver: (Waiter<never> & { readonly parse: Parse<unknown> }) | undefined;
  private breaker: Waiter<void> | undefined;
  /** The client sent its reset right behind its interrupt. */
  private resetEarly = false;
  /** The unread packets, by where each starts and ends in the count of all request bytes. */
  private packets: { start: number; end: number; flags: number }[] = [];
  private received = 0;

  constructor(wire: Wire, request: ConnectRequest, accept: Accept) {
    this.wire = wire;
    this.request = request;
    this.accept = accept;
    this.secure = wire.secure;
    this.peerCertificate = wire.peerCertificate;
    this.serverName = wire.serverName;
    const fallsShort = !accept.wideLengths && accept.sdu === Sdu.Default;
    this.packetSize = fallsShort ? OLD_FULL_PACKET : accept.sdu;
    this.compressor = accept.compression ? new ZlibPackets(accept.sdu) : undefined;
    this.closed = new Promise((resolve) => (this.markClosed = resolve));
    const splitter = new PacketSplitter(accept.wideLengths, accept.sdu, (bytes, start, end) =>
      this.takePacket(bytes.subarray(start, end)),
    );
    wire.onData = (bytes) => {
      try {
        splitter.push(bytes);
        this.pump();
      } catch (error) {
        this.destroy(error);
      }
    };
    wire.onClose = () => this.fail();
  }

  /** The descriptor that the client sent. */
  get connectData(): string {
    return this.request.data;
  }

  get isClosed(): boolean {
    return this.failure !== undefined;
  }

  /**
   * Runs one parser over the request bytes; what it leaves stays for the next. Rejects with
   * `LinkClosed`, with `Interrupted`, or with what the parser throws.
   */
  receive<T>(start: (input: Inflow) => Parse<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      if (this.receiver) throw new Error("Another receive is still waiting.");
      this.receiver = { parse: start(this.input), resolve, reject };
      this.pump();
    });
  }

  /** Does nothing once the link is closed. */
  send(payload: Uint8Array, options: { readonly endOfResponse?: boolean } = {}): void {
    const { cipher } = this;
    const room = Math.max(1, this.packetSize - DATA_HEADER_SIZE - (cipher?.overhead ?? 0));
    const packets: Uint8Array[] = [];
    for (let at = 0; at === 0 || at < payload.length; at += room) {
      const plain = payload.subarray(at, at + room);
      const part = this.compressor?.compress(plain) ?? plain;
      const last = at + room >= payload.length;
      const body = new Writer(room + 2);
      const end = last && options.endOfResponse ? DataFlag.EndOfResponse : DataFlag.None;
      body.uint16(part === plain ? end : end | DataFlag.Compressed);
      body.raw(cipher && part.length > 0 ? cipher.seal(part) : part);
      packets.push(encodePacket(PacketType.Data, body.view(), this.accept.wideLengths));
    }
    this.sendRaw(packets.length === 1 ? packets[0]! : concatBytes(packets));
  }

  /**
   * The exchange that goes before an error: a break, a reset, and the client's reset. Unread
   * request bytes are dropped, and any interrupt counts as answered. Rejects with `LinkClosed`.
   * For an interrupt that finds nothing running, a real server opens with its reset and sends no break.
   */
  breakOff(opening: number = Marker.Break): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      this.breaker = { resolve, reject };
      const markers = opening === Marker.Reset ? [opening] : [opening, Marker.Reset];
      // A real server does not wait between the two, so a client often reads them together.
      this.sendRaw(concatBytes(markers.map((marker) => this.markerPacket(marker))));
      if (this.resetEarly) this.takeReset();
    });
  }

  /** A marker that expects no answer, as goes before an error in a pipeline. */
  sendMarker(marker: number = Marker.Break): void {
    this.sendRaw(this.markerPacket(marker));
  }

  /** Announces outside any call that the session is ending: 12572 or 12573 for a shutdown. */
  sendNotice(errorNum: number): void {
    const body = new Writer();
    body.uint16(CONTROL_NOTIFICATION);
    body.uint32(0); // The facility that raised the error.
    body.uint32(errorNum);
    body.uint32(0); // The length of a message.
    this.sendRaw(encodePacket(PacketType.Control, body.view(), this.accept.wideLengths));
  }

  /** Writes bytes as they are, with no packet around them. */
  sendRaw(bytes: Uint8Array): void {
    if (!this.failure) this.wire.write(bytes);
  }

  /** Reads no more until the client has taken what was sent, as a server that blocks on a write. */
  async drain(): Promise<void> {
    const { socket } = this.wire;
    if (!socket.writableNeedDrain) return;
    socket.pause();
    await new Promise<void>((resolve) => {
      const done = (): void => {
        socket.off("drain", done).off("close", done);
        resolve();
      };
      socket.on("drain", done).on("close", done);
    });
    socket.resume();
  }

  /** Sends what was written, then closes. */
  close(): void {
    this.wire.end();
    this.fail();
  }

  /** Closes at once, dropping what is unsent. */
  destroy(cause?: unknown): void {
    this.wire.socket.destroy();
    this.input.discard();
    this.fail(cause);
  }

  private markerPacket(marker: number): Uint8Array {
    const packet = encodeMarker(marker, this.accept.wideLengths);
    if (this.accept.wideLengths) packet[FLAGS_OFFSET] = WIDE_LENGTH_FLAG;
    return packet;
  }

  private fail(cause?: unknown): void {
    if (this.failure) return;
    this.failure = new LinkClosed("The link is closed.", { cause });
    this.breaker?.reject(this.failure);
    this.markClosed(this.failure);
    this.pump();
  }

  private takePacket(packet: Uint8Array): void {
    if (this.failure) return;
    const type = packet[TYPE_OFFSET];
    if (type === PacketType.Data && packet.length >= DATA_HEADER_SIZE) return this.takeData(packet);
    if (type !== PacketType.Marker || packet.length !== MARKER_SIZE) {
      throw new ProtocolError(
        `The client sent a packet of type ${type} and size ${packet.length}.`,
      );
    }
    if (packet[MARKER_SIZE - 1] === Marker.Reset) return this.takeReset();
    // An interrupt that crosses a break is answered by that break.
    if (this.breaker || this.interrupted) return;
    this.interrupted = true;
    this.onInterrupt?.();
  }

  private takeData(packet: Uint8Array): void {
    const flags = (packet[HEADER_SIZE]! << 8) | packet[HEADER_SIZE + 1]!;
    const body = packet.subarray(DATA_HEADER_SIZE);
    // Even a packet that a break drops has moved the client's checksum and cipher on.
    const opened = this.cipher && body.length > 0 ? this.cipher.open(body) : body;
    const plain = flags & DataFlag.Compressed ? this.compressor?.inflate(opened) : opened;
    if (!plain) throw new ProtocolError("The client compressed a packet, which was not agreed.");
    if (body.length > 0 && !this.breaker && (this.inPipeline || !this.interrupted)) {
      this.input.append(plain);
      this.packets.push({ start: this.received, end: (this.received += plain.length), flags });
    }
    if (flags & DataFlag.EndOfFile) {
      this.endedByClient = true;
      this.close();
    }
  }

  private takeReset(): void {
    const { breaker } = this;
    if (!breaker) {
      if (!this.interrupted) throw new ProtocolError("The client sent a reset without a break.");
      this.resetEarly = true;
      return;
    }
    this.breaker = undefined;
    this.interrupted = this.resetEarly = false;
    this.input.discard();
    this.packets = [];
    this.cipher?.reset();
    breaker.resolve();
  }

  /** Requests that arrived before a close or an interrupt are still read. */
  private pump(): void {
    const { receiver, input } = this;
    if (!receiver) return;
    try {
      const step = input.remaining > 0 && input.ready ? receiver.parse.next() : undefined;
      if (step?.done) {
        this.collectFlags();
        receiver.resolve(step.value as never);
      } else if (this.failure) throw this.failure;
      else if (this.interrupted) throw new Interrupted("The client sent an interrupt.");
      else return;
    } catch (error) {
      receiver.reject(error);
    }
    this.receiver = undefined;
  }

  private collectFlags(): void {
    const position = this.received - this.input.remaining;
    const touched = this.packets.filter(({ start }) => start < position);
    this.dataFlags = touched.reduce((all, { flags }) => all | flags, 0);
    this.packets = this.packets.filter(({ end }) => end > position);
  }
}
