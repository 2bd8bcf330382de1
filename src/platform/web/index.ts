import type { Platform } from "../platform.js";
import { webCrypto } from "./crypto.js";

/** A runtime with web standards alone. It has no sockets, so it needs the `transport` option. */
export const platform: Platform = {
  env: () => undefined,
  identity: () => ({ program: "orawire", machine: "web", osUser: "unknown", pid: 0 }),
  loadCrypto: async () => webCrypto,
  hasDes: false,
};
