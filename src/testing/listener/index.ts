import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { ProtocolError } from "../../errors.js";
import { decodeAccept, Sdu } from "../../protocol/connect.js";
import { PacketSplitter, PacketType, TYPE_OFFSET } from "../../protocol/packet.js";
import { encodeAccept, encodeRedirect, encodeRefuse, encodeResend } from "./answers.js";
import { type ConnectRequest, readConnect } from "./connect-request.js";
import { LinkClosed, ServerLink } from "./link.js";
import { type ListenerTls, Wire } from "./wire.js";

export type { ConnectRequest } from "./connect-request.js";
export { Interrupted, LinkClosed, ServerLink } from "./link.js";
export type { ListenerTls } from "./wire.js";

/** The release that a simulator speaks as. "12c" is 12.1. */
export type ServerVersion = "11g" | "12c" | "19c" | "23ai";

const NET_VERSIONS = { "11g": 314, "12c": 315, "19c": 318, "23ai": 319 } as const;
const DEFAULT_INSTANCE = "FREE";
const LOOPBACK = "127.0.0.1";
const MAX_PACKET_BEFORE_ACCEPT = 0xffff;
const Refusal = {
  NoService: 12504,
  UnknownSid: 12505,
  UnknownService: 12514,
  UnknownInstance: 12521,
  Version: 12618,
} as const;

/** Another listener on this machine. */
export interface Redirect {
  /** Where the other simulator listens on 127.0.0.1. */
  readonly port: number;
  /** The listener's own protocol unless given. */
  readonly protocol?: "tcp" | "tcps";
  /** Send the address alone, as old listeners do, without connect data to use there. */
  readonly addressOnly?: boolean;
}

export interface ListenerOptions {
  /** "23ai" unless given. */
  readonly version?: ServerVersion | undefined;
  /** A free one unless given. */
  readonly port?: number | undefined;
  /** FREEPDB1 unless given. */
  readonly services?: readonly string[] | undefined;
  /** FREE unless given. */
  readonly instanceName?: string | undefined;
  /** FREE and the instance's name unless given. */
  readonly sids?: readonly string[] | undefined;
  /** The largest packet size to agree to: 8192 unless given, as on a real server. */
  readonly sdu?: number | undefined;
  /** On 23ai these two are offered unless `false`. */
  readonly fastLogon?: boolean | undefined;
  readonly endOfResponse?: boolean | undefined;
  /** Say in ACCEPT that native encryption or checksums are required. */
  readonly requireNativeServices?: boolean | undefined;
  readonly compression?: boolean | undefined;
  readonly tls?: ListenerTls | undefined;
  readonly redirect?: Redirect | undefined;
}

/** A running listener. Its fields that are not read-only may be changed at any time. */
export interface Listener {
  readonly host: string;
  readonly port: number;
  /** In any letter case. */
  services: string[];
  sids: string[];
  instanceName: string;
  /** Refuse every client with this error, such as 12516. */
  refuseWith: number | undefined;
  redirect: Redirect | undefined;
  /** Sees every well-formed CONNECT. */
  onConnect: ((request: ConnectRequest) => void) | undefined;
  /** Sees why a client was dropped: a malformed packet, or what `onLink` threw. */
  onFault: ((error: unknown) => void) | undefined;
  /** The accepted connections that are still open. */
  readonly links: ReadonlySet<ServerLink>;
  /** How many sockets are open, accepted or not. */
  readonly socketCount: number;
  /** Stops listening and drops every client. */
  close(): Promise<void>;
}

/** Listens on loopback, and hands each accepted connection to `onLink`. If that throws, it is dropped. */
export async function startListener(
  options: ListenerOptions,
  onLink: (link: ServerLink) => unknown,
): Promise<Listener> {
  const { version = "23ai", instanceName = DEFAULT_INSTANCE, tls } = options;
  if (!Object.hasOwn(NET_VERSIONS, version)) {
    throw new RangeError(`The version must be one of ${Object.keys(NET_VERSIONS).join(", ")}.`);
  }
  const tlsModule = tls && (await import("node:tls"));
  // An unusable key should fail here, not when a client comes.
  tlsModule?.createSecureContext({ key: tls?.key, cert: tls?.cert });
  const sockets = new Set<Socket>();
  const links = new Set<ServerLink>();

  function* greet(wire: Wire): Generator<void, void, Uint8Array> {
    let request = yield* readConnect();
    listener.onConnect?.(request);
    const refusal = listener.refuseWith ?? findRefusal(request, listener, NET_VERSIONS[version]);
    if (refusal !== undefined || listener.redirect) {
      wire.write(refusal === undefined ? redirect(request) : encodeRefuse(refusal));
      return wire.end();
    }
    const again = tls?.secondHandshake;
    if (version !== "23ai" || again) {
      wire.write(encodeResend(Boolean(again)));
      if (again) wire.startTls(tlsModule!, again === true ? tls : { ...tls, ...again });
      request = yield* readConnect();
      listener.onConnect?.(request);
    }
    const packet = encodeAccept(request, {
      version: NET_VERSIONS[version],
      sdu: options.sdu ?? Sdu.Default,
      fastLogon: options.fastLogon ?? true,
      endOfResponse: options.endOfResponse ?? true,
      requireNativeServices: options.requireNativeServices ?? false,
      compression: options.compression,
    });
    wire.write(packet);
    void serve(new ServerLink(wire, request, decodeAccept(packet, request)));
  }

  function redirect(request: ConnectRequest): Uint8Array {
    const { port, protocol = tls ? "tcps" : "tcp", addressOnly } = listener.redirect!;
    const address = `(ADDRESS=(PROTOCOL=${protocol})(HOST=${LOOPBACK})(PORT=${port}))`;
    return encodeRedirect(address, addressOnly ? undefined : request.data);
  }

  async function serve(link: ServerLink): Promise<void> {
    links.add(link);
    void link.closed.then(({ cause }) => {
      links.delete(link);
      if (cause !== undefined) listener.onFault?.(cause);
    });
    try {
      await onLink(link);
    } catch (error) {
      if (!(error instanceof LinkClosed)) link.destroy(error);
    }
  }

  const server = createServer((socket) => {
    sockets.add(socket.on("close", () => sockets.delete(socket)));
    const wire = new Wire(socket);
    if (tls) wire.startTls(tlsModule!, tls);
    const greeting = greet(wire);
    greeting.next();
    const splitter = new PacketSplitter(false, MAX_PACKET_BEFORE_ACCEPT, (bytes, start, end) => {
      greeting.next(new Uint8Array(bytes.subarray(start, end)));
    });
    let received = 0;
    wire.onData = (bytes) => {
      try {
        // Another protocol is dropped at once, not after as many bytes as its "length" claims.
        if ((bytes[TYPE_OFFSET - received] ?? PacketType.Connect) !== PacketType.Connect) {
          throw new ProtocolError("The first packet is not CONNECT.");
        }
        received += bytes.length;
        splitter.push(bytes);
      } catch (error) {
        socket.destroy();
        listener.onFault?.(error);
      }
    };
  });
  await once(server.listen(options.port ?? 0, LOOPBACK), "listening");

  const listener: Listener = {
    host: LOOPBACK,
    port: (server.address() as AddressInfo).port,
    services: [...(options.services ?? ["FREEPDB1"])],
    sids: [...(options.sids ?? new Set([DEFAULT_INSTANCE, instanceName]))],
    instanceName,
    refuseWith: undefined,
    redirect: options.redirect,
    onConnect: undefined,
    onFault: undefined,
    links,
    get socketCount() {
      return sockets.size;
    },
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const link of links) link.destroy();
      for (const socket of sockets) socket.destroy();
      await closed;
    },
  };
  return listener;
}

function findRefusal(
  request: ConnectRequest,
  listener: Listener,
  version: number,
): number | undefined {
  const has = (names: string[], name: string): boolean =>
    names.some((known) => known.toUpperCase() === name.toUpperCase());
  const { serviceName, sid, instanceName } = request;
  if (request.lowestVersion > version) return Refusal.Version;
  if (serviceName) {
    if (!has(listener.services, serviceName)) return Refusal.UnknownService;
    const served = !instanceName || has([listener.instanceName], instanceName);
    return served ? undefined : Refusal.UnknownInstance;
  }
  if (sid) return has(listener.sids, sid) ? undefined : Refusal.UnknownSid;
  return Refusal.NoService;
}
