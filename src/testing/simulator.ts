import { ASYNC_DISPOSE } from "../api/disposal.js";
import { DriverError } from "../errors.js";
import { storedName } from "../identifiers.js";
import { CharsetId } from "../types/oracle-type.js";
import type { Simulator, SimulatorSnapshot, SqlBinds, SqlResult } from "./api.js";
import { Connection } from "./calls/connection.js";
import { Database } from "./calls/database.js";
import { ServerSession } from "./calls/session.js";
import { addDistributedPackages } from "./distributed/packages.js";
import { createEngine } from "./engine/index.js";
import { type ListenerTls, type Redirect, startListener } from "./listener/index.js";
import {
  acceptLogon,
  type Account,
  type NativeSecurity,
  type SimulatorVersion,
} from "./logon/index.js";
import { announcedZone } from "./logon/negotiation.js";
import { definePackageType } from "./engine/ddl/types.js";
import { databaseText } from "./calls/object-images.js";
import { addPickler } from "./calls/pickler.js";
import { Interpreter } from "./plsql/index.js";
import { addQueueAdministration } from "./queues/admin.js";

const RELEASES = {
  "11g": "11.2.0.4.0",
  "12c": "12.1.0.2.0",
  "19c": "19.3.0.0.0",
  "23ai": "23.6.0.24.10",
} as const;
const DEFAULT_MAX_OPEN_CURSORS = 300;

/** How a simulator is set up. Every option has a default. */
export interface SimulatorOptions extends NativeSecurity {
  /** The release to speak as: "23ai" by default. */
  readonly version?: SimulatorVersion;
  /** A port on 127.0.0.1. A free one by default. */
  readonly port?: number;
  /** "FREEPDB1" by default. */
  readonly serviceName?: string;
  /** The instance that it serves, and names at logon: "FREE" by default. */
  readonly instanceName?: string;
  /** The machine that it names at logon: "localhost" by default. */
  readonly hostName?: string;
  /** The main account: "scott" by default. */
  readonly user?: string;
  /** Its password: "tiger" by default. */
  readonly password?: string;
  /** More accounts. One with the name of `user` takes the main account's place. */
  readonly accounts?: readonly Account[];
  /** Listens for TLS (tcps) in place of plain TCP. */
  readonly tls?: ListenerTls;
  /** Sends every client on to another simulator. */
  readonly redirect?: Redirect;
  /** The largest packet to agree to (SDU): 8192 bytes by default. */
  readonly packetSize?: number;
  /** Agrees to network compression with clients that ask for it (12c on). */
  readonly compression?: boolean;
  /** `false` makes 23ai log on in the classic way. */
  readonly fastLogon?: boolean;
  /** `false` makes 23ai leave the end of replies unmarked, which also rules out pipelining. */
  readonly endOfResponse?: boolean;
  /** Oracle's id of the database character set: 873 (AL32UTF8) by default. */
  readonly charsetId?: number;
  /** Of the national one: 2000 (AL16UTF16, the default) or 871 (UTF8). */
  readonly nationalCharsetId?: number;
  /** DBTIMEZONE, an offset or a region: "+00:00" by default. */
  readonly databaseTimeZone?: string;
  /** Keeps tables in a bigfile tablespace, where `lastRowid` is spelt differently from a ROWID. */
  readonly bigfile?: boolean;
  /** `false` refuses clients that ask for a pooled server. */
  readonly drcp?: boolean;
  /** The editions that exist besides ORA$BASE. */
  readonly editions?: readonly string[];
  /** OPEN_CURSORS: 300 by default. */
  readonly maxOpenCursors?: number;
  /** The longest bind that is not a LONG: 32767 bytes by default, and 4000 on 11g. */
  readonly maxStringSize?: 4000 | 32767;
  /** Sends clients logical transaction ids, as a service with COMMIT_OUTCOME does (12c on). */
  readonly commitOutcome?: boolean;
  /** Keeps every call in `requests`. */
  readonly logRequests?: boolean;
}

/** Starts an in-memory stand-in for Oracle Database that listens on loopback. */
export async function startSimulator(options: SimulatorOptions = {}): Promise<Simulator> {
  return (await startServer(options)).simulator;
}

/** Also returns the state behind the public object. */
export async function startServer(
  options: SimulatorOptions,
): Promise<{ simulator: Simulator; database: Database }> {
  const {
    version = "23ai",
    serviceName = "FREEPDB1",
    user = "scott",
    password = "tiger",
  } = options;
  if (!Object.hasOwn(RELEASES, version)) {
    const choices = Object.keys(RELEASES).join(", ");
    throw new DriverError("INVALID_ARGUMENT", `The simulator's version must be one of ${choices}.`);
  }
  const settings = {
    charsetId: options.charsetId ?? CharsetId.Utf8,
    nationalCharsetId: options.nationalCharsetId ?? CharsetId.Utf16,
    databaseTimeZone: options.databaseTimeZone ?? "+00:00",
    maxOpenCursors: options.maxOpenCursors ?? DEFAULT_MAX_OPEN_CURSORS,
    logRequests: options.logRequests ?? false,
    commitOutcome: options.commitOutcome === true && version !== "11g",
  };
  announcedZone(settings.databaseTimeZone);
  const owner = storedName(user);
  const accounts = [...(options.accounts ?? [])];
  if (!accounts.some((account) => account.user === owner)) accounts.push({ user: owner, password });

  const engine = await createEngine({
    version: RELEASES[version],
    timeZone: settings.databaseTimeZone,
    bigfile: options.bigfile,
  });
  const database = new Database(engine, settings, await databaseText(settings.charsetId));
  database.plsql = engine.database.interpreter = new Interpreter(database);
  if (version !== "11g") addPickler(database);
  addQueueAdministration(database);
  addDistributedPackages(database);
  const listening = {
    ...options,
    services: [serviceName],
    sdu: options.packetSize,
    requireNativeServices: options.encryption === "required" || options.checksum === "required",
  };
  const listener = await startListener(listening, async (link) => {
    const sessionId = database.nextSessionId();
    const client = await acceptLogon(link, {
      ...options,
      ...settings,
      version,
      serviceName,
      accounts,
      sessionId,
    });
    if (client) await new Connection(database, link, client).serve();
  }).catch((error) => {
    engine.close();
    throw error;
  });

  let closing: Promise<void> | undefined;
  async function close(): Promise<void> {
    await listener.close();
    for (const session of database.byEngineId.values()) session.end();
    database.globals.close();
    engine.close();
  }

  function requireOpen(): void {
    if (closing) throw new DriverError("CLOSED", "The simulator is closed.");
  }

  function snapshot(): SimulatorSnapshot {
    requireOpen();
    const restoreEngine = engine.snapshot();
    return {
      restore() {
        requireOpen();
        for (const session of database.sessions) session.finishTransaction("rollback");
        restoreEngine();
      },
    };
  }

  async function execute(sql: string, binds?: SqlBinds): Promise<SqlResult> {
    requireOpen();
    const session = new ServerSession(database, 0, owner);
    try {
      const result = await session.view.execute(sql, binds);
      session.finishTransaction("commit");
      return result;
    } finally {
      session.end();
    }
  }

  const address = `${listener.host}:${listener.port}/${serviceName}`;
  const login = `${encodeURIComponent(user)}:${encodeURIComponent(password)}`;
  const simulator: Simulator = {
    user,
    password,
    connectString: options.tls ? `tcps://${address}` : address,
    url: `oracle://${login}@${address}${options.tls ? "?protocol=tcps" : ""}`,
    port: listener.port,
    get openSockets() {
      return listener.socketCount;
    },
    get sessions() {
      return [...database.sessions].map((session) => session.view);
    },
    requests: database.requests,
    execute,
    snapshot,
    script: (sql, answer) => database.scripts.addStatement(sql, answer),
    procedure: (name, signature, body) => database.scripts.addProcedure(name, signature, body),
    defineType: (name, definition) => definePackageType(engine.namedTypes, owner, name, definition),
    inject: (fault) => database.faults.add(fault),
    refuseConnections(errorNum) {
      listener.refuseWith = errorNum;
      return { remove: () => (listener.refuseWith = undefined) };
    },
    addFile(directory, fileName, content) {
      const key = JSON.stringify({ directory, fileName });
      database.files.set(key, Buffer.from(content));
      return { remove: () => database.files.delete(key) };
    },
    close: () => (closing ??= close()),
    [ASYNC_DISPOSE]: () => simulator.close(),
  };
  return { simulator, database };
}
