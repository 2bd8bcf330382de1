import { channel } from "node:diagnostics_channel";
import { appendFileSync } from "node:fs";
import { isIP } from "node:net";
import { hostname, userInfo } from "node:os";
import { basename, dirname, resolve } from "node:path";
import { configure } from "../../net/target/configure.js";
import type { Crypto } from "../../protocol/crypto.js";
import type { ClientIdentity, Platform } from "../platform.js";
import { openSocket } from "./socket.js";

const UNKNOWN = "unknown";
const OWNER_ONLY = 0o600;

const env = (name: string): string | undefined => ifPermitted(() => process.env[name]);
const files = { read: readFile, resolve, dirname };

let identity: ClientIdentity | undefined;
let crypto: Promise<Crypto> | undefined;

/** Node, Bun and Deno. What a plain connection does not need is imported on first use. */
export const platform: Platform = {
  env,
  files,
  configure: (...request) => configure({ env, files }, ...request),
  identity: () =>
    (identity ??= {
      program: ifPermitted(() => basename(process.argv[1] ?? process.execPath)) || UNKNOWN,
      machine: ifPermitted(hostname) || UNKNOWN,
      osUser: ifPermitted(() => userInfo().username) || UNKNOWN,
      pid: process.pid,
    }),
  lookup,
  openSocket,
  wallets: () => import("./wallet/index.js"),
  compressor: async () => (await import("./compression.js")).ZlibPackets,
  legacyCharset: async (charsetId) => (await import("./charsets.js")).legacyCharset(charsetId),
  // Written at once, so that the trace of a process that crashes is whole.
  traceFile: (directory) => (line) =>
    appendFileSync(resolve(directory, `orawire_${process.pid}.trc`), `${line}\n`, {
      mode: OWNER_ONLY,
    }),
  warn: (message) => process.emitWarning(message),
  diagnostics: channel,
  loadCrypto: () => (crypto ??= import("./crypto.js").then(({ nodeCrypto }) => nodeCrypto)),
  hasDes: true,
};

/** Deno throws without the permission, and `userInfo` does in a container with no such user. */
function ifPermitted<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

async function readFile(path: string, limit = Infinity): Promise<Uint8Array | undefined> {
  const files = await import("node:fs/promises");
  try {
    const chunks: Buffer[] = [];
    const file = await files.open(path);
    for await (const chunk of file.createReadStream({ end: limit })) chunks.push(chunk);
    return Buffer.concat(chunks);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" || code === "ENOTDIR") return undefined;
    throw error;
  }
}

async function lookup(host: string): Promise<string[]> {
  if (isIP(host)) return [host];
  const dns = await import("node:dns/promises");
  const found = await dns.lookup(host, { all: true });
  return [...new Set(found.map(({ address }) => address))];
}
