import type { Entries } from "./net-file.js";
import {
  compression,
  count,
  duration,
  flag,
  minutes,
  oneOf,
  readFields,
  sdu,
  text,
} from "./options.js";
import type { Table } from "./options.js";
import { Scanner, childrenOf, find, type Node } from "./syntax.js";
import type { DescriptionOptions, NetSettings, SecurityLevel } from "./target.js";

const TRACE_LEVELS: Readonly<Record<string, number>> = { OFF: 0, USER: 4, ADMIN: 10, SUPPORT: 16 };
const MAX_TRACE_LEVEL = 16;

const level = (node: Node): SecurityLevel =>
  oneOf(node, "rejected", "accepted", "requested", "required");

const list = (node: Node): string[] | undefined =>
  node.text.toUpperCase().match(/[^\s,"']+/g) ?? undefined;

const SETTINGS: Table<NetSettings> = {
  "SQLNET.ENCRYPTION_CLIENT": ["encryption", level],
  "SQLNET.ENCRYPTION_TYPES_CLIENT": ["encryptionTypes", list],
  "SQLNET.CRYPTO_CHECKSUM_CLIENT": ["checksum", level],
  "SQLNET.CRYPTO_CHECKSUM_TYPES_CLIENT": ["checksumTypes", list],
  "SQLNET.ALLOW_WEAK_CRYPTO": ["allowWeakCrypto", flag],
  "SQLNET.WALLET_OVERRIDE": ["walletOverride", flag],
  TRACE_LEVEL_CLIENT: [
    "traceLevel",
    (node) => TRACE_LEVELS[node.text.toUpperCase()] ?? count(node, MAX_TRACE_LEVEL),
  ],
  TRACE_DIRECTORY_CLIENT: ["traceDirectory", text],
  "NAMES.DIRECTORY_PATH": ["directoryPath", list],
  "NAMES.DEFAULT_DOMAIN": ["defaultDomain", (node) => node.text || undefined],
};

const DEFAULTS: Table<DescriptionOptions> = {
  "SQLNET.OUTBOUND_CONNECT_TIMEOUT": ["connectTimeoutMs", duration],
  "TCP.CONNECT_TIMEOUT": ["transportConnectTimeoutMs", duration],
  "SQLNET.EXPIRE_TIME": ["expireTimeMinutes", minutes],
  "SQLNET.COMPRESSION": ["compression", compression],
  DEFAULT_SDU_SIZE: ["sdu", sdu],
  SSL_SERVER_DN_MATCH: ["sslServerDnMatch", flag],
  SSL_ALLOW_WEAK_DN_MATCH: ["sslAllowWeakDnMatch", flag],
  USE_SNI: ["useSni", flag],
  WALLET_LOCATION: ["walletLocation", walletDirectory],
};

/** The file is often shared with a server, so only the settings used here have to be well formed. */
export function readSettings(entries: Entries = new Map()): NetSettings {
  const nodes: Node[] = [];
  for (const [name, span] of entries) {
    if (!SETTINGS[name] && !DEFAULTS[name]) continue;
    const scanner = new Scanner(span);
    if (/^\s*\([^()]*=/.test(scanner.rest)) {
      nodes.push({ ...span, name, text: "", children: scanner.parameters() });
    } else {
      // Any value may stand in parentheses, as lists do.
      const isWrapped = scanner.take(/\s*\(/y);
      nodes.push(scanner.value(name, isWrapped ? /[^()]*/y : /.*/sy));
      if (isWrapped) scanner.close(span);
    }
    scanner.finish();
  }
  return { ...readFields(SETTINGS, nodes), defaults: readFields(DEFAULTS, nodes) };
}

/** `(SOURCE=(METHOD=FILE)(METHOD_DATA=(DIRECTORY=path)))`. Other methods name no folder. */
function walletDirectory(node: Node): string | undefined {
  const methodData = childrenOf(childrenOf(node.children, "SOURCE"), "METHOD_DATA");
  return (find(methodData, "DIRECTORY") ?? node).text || undefined;
}
