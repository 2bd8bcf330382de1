import { connect } from "cloudflare:sockets";
import { DriverError } from "../../errors.js";
import type { Platform, Socket, SocketRequest } from "../platform.js";
import { StreamSocket } from "../stream-socket.js";
import { handshakeOnOpening, refuseTlsSettings } from "../unsupported.js";
import { webCrypto } from "../web/crypto.js";

declare const WebSocketPair: new () => { 0: { readonly readyState: number } };

const HERE = "on Cloudflare Workers";

/** Cloudflare Workers, with or without Node compatibility. */
export const platform: Platform = {
  env: () => undefined,
  identity: () => ({ program: "orawire", machine: "cloudflare", osUser: "worker", pid: 0 }),
  openSocket,
  markRequest,
  loadCrypto: async () => webCrypto,
  hasDes: false,
};

/** A request has no id, but the runtime refuses to look at a WebSocket that another one made. */
function markRequest(): () => boolean {
  const mark = new WebSocketPair()[0];
  return () => {
    try {
      return mark.readyState >= 0;
    } catch {
      return false;
    }
  };
}

/** The runtime shakes hands as it connects, and verifies the name against public authorities. */
async function openSocket({ host, port, tls, proxied, signal }: SocketRequest): Promise<Socket> {
  if (tls) refuseTlsSettings(tls, HERE);
  if (tls && proxied) {
    throw new DriverError("UNSUPPORTED", `TLS through a proxy is not possible ${HERE}.`);
  }
  signal.throwIfAborted();
  const socket = connect(
    { hostname: host.includes(":") ? `[${host}]` : host, port },
    { secureTransport: tls ? "on" : "off", allowHalfOpen: false },
  );
  // The same failure reaches `opened` or the reader.
  socket.closed.catch(() => {});
  const stream = new StreamSocket(socket, { ownBuffer: true, release: () => socket.close() });
  // Also runs when opening fails.
  signal.addEventListener("abort", () => stream.close());
  await socket.opened.catch((cause: Error) => {
    // The runtime does not tell a bad certificate from a dead address.
    const hint = "; the certificate must be from a public authority, and for this name";
    throw tls ? new Error(cause.message + hint, { cause }) : cause;
  });
  return Object.assign(stream, { startTls: handshakeOnOpening(tls !== undefined, HERE) });
}
