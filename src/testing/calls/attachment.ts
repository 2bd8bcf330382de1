import type { Writer } from "../../bytes/writer.js";
import { MessageType } from "../../protocol/codes.js";
import { FieldVersion } from "../../protocol/layout.js";
import { setParameter } from "../engine/index.js";
import type { ServerLink } from "../listener/index.js";
import type { LoggedOnClient } from "../logon/index.js";
import { fromTemplate } from "../ora.js";
import { type SessionReturn, writeSessionReturn } from "../wire/replies.js";
import type { Database } from "./database.js";
import { type Owner, ServerSession } from "./session.js";

const SHUTDOWN_NOTICE = 12572;
/** The kind of server piggyback that names a pooled server's process. */
const PROCESS_ID = 2;
const POOL_CRASH = "internal error code, arguments: [kpplsPreProcessState:1], [21], [%s]";

export interface Pipeline {
  readonly abortsOnError: boolean;
  failed: boolean;
}

/** Ties a connection to its session. Under DRCP it has one only between a call and a release. */
export class Attachment implements Owner {
  readonly link: ServerLink;
  readonly client: LoggedOnClient;
  session: ServerSession | undefined;
  pipeline: Pipeline | undefined;
  /** The client has logged off, or given up its pooled session for good. */
  finished = false;
  /** The server's process has died, and the connection goes with it. */
  crashed = false;
  private readonly database: Database;
  /** Which pooled session the client was given, until a reply has told it. */
  private news: SessionReturn | undefined;
  private replied = false;
  private attachedBefore = false;
  private busy = false;
  private noticeDue = false;

  constructor(database: Database, link: ServerLink, client: LoggedOnClient) {
    this.database = database;
    this.link = link;
    this.client = client;
  }

  attach(): ServerSession {
    if (this.session) return this.session;
    const { database, client } = this;
    const id = (): number => (this.attachedBefore ? database.nextSessionId() : client.sessionId);
    const session = this.takeFromPool() ?? new ServerSession(database, id(), client.user);
    const changed = session.owner !== this;
    if (changed) this.prepare(session);
    if (client.pooled) this.news = { id: session.id, serial: client.serialNumber, changed };
    database.sessions.add(session);
    database.outcomes?.follow(session);
    this.attachedBefore = true;
    return (this.session = session);
  }

  /** 11.2's pool is made for Oracle's C clients. It survives only the first call of any other. */
  admit(functionCode: number): void {
    const { pooled, layout } = this.client;
    this.crashed = pooled && this.replied && layout.serverFieldVersion < FieldVersion.V12_1;
    if (this.crashed) throw fromTemplate(600, POOL_CRASH, [functionCode]);
  }

  /** Writes what a pooled server says ahead of a reply. */
  writeNews(out: Writer, { id }: ServerSession): void {
    const { news, client } = this;
    if (news) {
      writeSessionReturn(out, news);
      const processId = Buffer.from(String(id));
      out.uint8(MessageType.ServerPiggyback);
      out.uint8(PROCESS_ID);
      out.ub2(processId.length);
      out.value(processId);
    } else if (client.pooledImplicitly) {
      // Every later reply claims another session, even while the client's cursors are still open.
      writeSessionReturn(out, { id, serial: client.serialNumber, changed: true });
    }
  }

  markReplied(): void {
    this.news = undefined;
    this.replied = true;
  }

  release(): void {
    const { session } = this;
    if (!session) return;
    session.finishTransaction("rollback");
    this.database.pool.set(session, this.poolKey);
    this.session = undefined;
  }

  /** A notice must not land inside a reply, nor between a break and its reset. */
  setBusy(busy: boolean): void {
    this.busy = busy;
    if (this.noticeDue) this.notifyShutdown();
  }

  notifyShutdown(): void {
    this.noticeDue = this.busy;
    if (!this.busy) this.link.sendNotice(SHUTDOWN_NOTICE);
  }

  private get poolKey(): string {
    return JSON.stringify([this.client.user, this.client.attributes.connectionClass]);
  }

  private takeFromPool(): ServerSession | undefined {
    const { pool } = this.database;
    const wantsNew = this.client.attributes.purity === "new" && !this.attachedBefore;
    if (!this.client.pooled || wantsNew) return undefined;
    const idle = [...pool.keys()].filter((session) => pool.get(session) === this.poolKey);
    const session = idle.find(({ owner }) => owner === this) ?? idle[0];
    if (session) pool.delete(session);
    return session;
  }

  private prepare(session: ServerSession): void {
    const { attributes: asked, proxyUser = "" } = this.client;
    const { attributes } = session.engine;
    session.owner = this;
    session.forgetHandles();
    attributes.edition = asked.edition;
    attributes.timeZone = asked.timeZone;
    for (const [name, value] of Object.entries(asked.nls))
      setParameter(attributes.parameters, name, value);
    const environment = {
      PROXY_USER: proxyUser,
      OS_USER: asked.osUser,
      HOST: asked.machine,
      TERMINAL: asked.terminal,
      CLIENT_PROGRAM_NAME: asked.program,
      CLIENT_DRIVER: asked.driverName,
      SERIAL: String(this.client.serialNumber),
      NETWORK_PROTOCOL: this.link.secure ? "tcps" : "tcp",
      ISDBA: this.client.privilege === "sysdba" ? "TRUE" : "FALSE",
    };
    for (const [name, value] of Object.entries(environment)) {
      attributes.context.set(`USERENV.${name}`, value);
    }
    for (const { namespace, name, value } of asked.appContext) {
      attributes.context.set(`${namespace}.${name}`.toUpperCase(), value);
    }
  }
}
