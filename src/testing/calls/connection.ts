import { Writer } from "../../bytes/writer.js";
import { ProtocolError } from "../../errors.js";
import { FunctionCode, MessageType } from "../../protocol/codes.js";
import { FieldVersion } from "../../protocol/layout.js";
import { DATA_HEADER_SIZE, DataFlag, Marker } from "../../protocol/packet.js";
import type { LoggedMessage } from "../api.js";
import { concludeGlobal } from "../distributed/functions.js";
import { Interrupted, LinkClosed, type ServerLink } from "../listener/index.js";
import type { LoggedOnClient } from "../logon/index.js";
import { ora, toOracleError } from "../ora.js";
import { applyFault, type Waiting } from "../script/faults.js";
import { writeEndOfCall, writeStatus } from "../wire/end-of-call.js";
import { malformed, MalformedRequest } from "../wire/fields.js";
import { writeParameters } from "../wire/replies.js";
import { Attachment, type Pipeline } from "./attachment.js";
import type { Call } from "./call.js";
import { statusAfter } from "./call-status.js";
import type { Database } from "./database.js";
import { type Header, logEntry, type Message, readMessage, watched } from "./request.js";
import type { ServerSession } from "./session.js";

/** Among CONNECT's service options. */
const URGENT_DATA = 0x0400;
/** How long to wait for the rest of a request that stopped short of filling a packet. */
const TRUNCATION_WAIT = 1000;
/** A real server hangs up after reporting one of these. */
const FATAL_ERRORS: readonly number[] = [28, 1012, 1089, 2396, 3137];

/** A request as far as it has been read. */
interface Exchange extends Header {
  readonly call: Call;
  /** Its messages, if requests are logged. The call itself comes last. */
  readonly messages: LoggedMessage[];
  size: number;
  dataFlags: number;
  whollyRead: boolean;
  /** The pipeline that this request ends. */
  endedPipeline?: Pipeline | undefined;
}

/** Serves one logged-on client, a request at a time, until it leaves. */
export class Connection {
  private readonly database: Database;
  private readonly link: ServerLink;
  private readonly attachment: Attachment;
  private replies = 0;
  /** An injected fault is under way, which itself says whether it hears an interrupt. */
  private faulting = false;

  constructor(database: Database, link: ServerLink, client: LoggedOnClient) {
    this.database = database;
    this.link = link;
    this.attachment = new Attachment(database, link, client);
    link.input.wideChunks = client.layout.wideChunks;
  }

  async serve(): Promise<void> {
    const { link, attachment } = this;
    attachment.attach();
    link.onInterrupt = () => this.passInterrupt();
    // A pooled client may release its session and hang up at once, so its requests are read first.
    void link.closed.then(() => setImmediate(() => attachment.session?.end()));
    try {
      while (!attachment.finished) {
        await link.drain();
        await this.serveRequest();
        attachment.setBusy(false);
      }
    } finally {
      attachment.session?.end();
    }
    // The client hangs up. Whatever it sends instead has no session to go to.
    await link.receive((input) => input.whole((from) => from.uint8())).catch(() => {});
    link.close();
  }

  /**
   * Only 23ai hears an in-band interrupt while it waits for a lock, and 11.2 hears none during a
   * call. A client that offers urgent data would use that with a real server, and so is always heard.
   */
  private passInterrupt(): void {
    const { session, client } = this.attachment;
    const { serverFieldVersion } = client.layout;
    const urgent = (this.link.request.serviceOptions & URGENT_DATA) !== 0;
    if (urgent || this.faulting || serverFieldVersion >= FieldVersion.V23_1) session?.interrupt();
    else if (serverFieldVersion >= FieldVersion.V12_1) session?.interrupt({ inLockWait: false });
  }

  private async serveRequest(): Promise<void> {
    const { link, attachment } = this;
    let idleInterrupt: unknown;
    try {
      await link.receive((input) => input.whole((from) => (from.position = from.skip(1))));
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
      idleInterrupt = error;
    }
    if (idleInterrupt && attachment.pipeline) return void (link.interrupted = false);
    attachment.setBusy(true);
    const exchange = this.begin();
    try {
      if (idleInterrupt) throw idleInterrupt;
      await this.perform(exchange);
    } catch (error) {
      if (error instanceof LinkClosed) throw error;
      await this.fail(exchange, error, idleInterrupt ? Marker.Reset : Marker.Break);
    }
    exchange.call.session.resume();
  }

  private begin(): Exchange {
    const { database, attachment } = this;
    const session = attachment.attach();
    const { layout } = attachment.client;
    const { nationalCharsetId } = database.settings;
    const out = new Writer(256);
    out.wideChunks = layout.wideChunks;
    const call = { database, attachment, session, layout, nationalCharsetId, out };
    session.resume();
    if (this.link.interrupted) this.passInterrupt();
    return {
      call: { ...call, end: {}, undo: [], flushOutBinds: false },
      messages: [],
      sequence: 0,
      token: 0,
      size: 0,
      dataFlags: 0,
      whollyRead: false,
    };
  }

  private async perform(exchange: Exchange): Promise<void> {
    const { attachment, database } = this;
    const { call } = exchange;
    const { session } = call;
    const wasPipelined = attachment.pipeline !== undefined;
    // A piggyback has no reply of its own, so its error becomes the call's.
    let failure: unknown;
    let message = await this.receive(exchange);
    for (; message.carrier === MessageType.Piggyback; message = await this.receive(exchange)) {
      try {
        await message.entry.run(call, message.fields, message.carrier);
      } catch (error) {
        if (error instanceof MalformedRequest) throw error;
        failure ??= error;
      }
    }
    const { entry, fields, carrier } = message;
    const oneWay = carrier === MessageType.OneWayFunction;
    const pipelined = attachment.pipeline && entry.code !== FunctionCode.PipelineEnd;
    if (entry.code === FunctionCode.PipelineEnd) {
      exchange.endedPipeline = attachment.pipeline;
      attachment.pipeline = undefined;
    }
    this.link.inPipeline = attachment.pipeline !== undefined;
    const sql = entry.sql?.(call, fields);
    const logged = exchange.messages.pop();
    if (logged) {
      database.requests.push({
        ...logged,
        session: session.id,
        sql,
        piggybacks: exchange.messages,
      });
    }
    if (pipelined) checkPipelined(exchange, wasPipelined);
    else if (!oneWay && this.link.input.remaining > 0) malformed("bytes after the end of a call");
    exchange.whollyRead = true;
    attachment.admit(entry.code);
    if (oneWay) {
      // Nobody waits for an answer, so a killed session is reported at the next call.
      if (!session.ended) await entry.run(call, fields, carrier);
      return;
    }
    session.requireAlive();
    if (pipelined && attachment.pipeline!.failed) throw ora(43610);
    if (failure) throw failure;

    this.writeOpening(call.out, exchange);
    const fault = database.faults.take(entry.name, sql, session.id);
    if (fault) await this.applyFault(fault, "before", session);
    await entry.run(call, fields, carrier);
    if (fault) await this.applyFault(fault, "after", session);
    this.finish(call.out, exchange, entry.endsWithStatus ? entry.code : undefined);
  }

  private async applyFault(
    fault: Waiting,
    moment: "before" | "after",
    session: ServerSession,
  ): Promise<void> {
    if ((fault.fault.when ?? "before") !== moment) return;
    this.faulting = true;
    if (this.link.interrupted) this.passInterrupt();
    await applyFault(fault, session, this.link).finally(() => (this.faulting = false));
  }

  /** Reads one message. It waits only so long for the rest of a short request. */
  private async receive(exchange: Exchange): Promise<Message> {
    const { link } = this;
    const parts: Uint8Array[] | undefined = this.database.settings.logRequests ? [] : undefined;
    let timer: NodeJS.Timeout | undefined;
    const message = await new Promise<Message>((resolve, reject) => {
      const awaitRest = (): void => {
        if (exchange.size + link.input.remaining >= link.accept.sdu / 2) return;
        timer = setTimeout(
          reject,
          TRUNCATION_WAIT,
          new MalformedRequest("the request stops short"),
        );
      };
      const watch = (taken: Uint8Array, done: boolean): void => {
        clearTimeout(timer);
        exchange.size += taken.length;
        parts?.push(taken.slice());
        if (!done) awaitRest();
      };
      if (link.input.remaining === 0) awaitRest();
      link
        .receive((input) => watched(input, readMessage(input, exchange.call, exchange), watch))
        .then(resolve, reject);
    }).finally(() => clearTimeout(timer));
    exchange.dataFlags |= link.dataFlags;
    if (parts) exchange.messages.push(logEntry(message, parts));
    return message;
  }

  private async fail(exchange: Exchange, cause: unknown, opening: number): Promise<void> {
    const { link, attachment } = this;
    const { call } = exchange;
    const { session } = call;
    const pipeline = attachment.pipeline ?? exchange.endedPipeline;
    const broken =
      cause instanceof MalformedRequest || (cause instanceof ProtocolError && !exchange.whollyRead);
    let error = toOracleError(cause);
    if (broken) error = ora(3137, cause.message);
    else if (session.ended) error = ora(28);
    else if (cause instanceof Interrupted) error = ora(1013);
    for (const undo of call.undo) undo();
    if (pipeline) {
      pipeline.failed = pipeline.abortsOnError;
      link.interrupted = false;
      link.sendMarker();
    } else {
      // What has filled a packet is already on its way when a real server meets an error.
      const sent = call.out.length - (call.out.length % (link.packetSize - DATA_HEADER_SIZE));
      if (sent > 0) link.send(call.out.view().subarray(0, sent));
      await link.breakOff(opening);
      if (call.flushOutBinds && !(await this.flushOutBinds())) {
        error = ora(3137, "opiexe: protocol violation");
        await link.breakOff();
      }
    }
    const { cursorId, commandType, rowCount, successfulIterations } = call.end;
    const { errorNum, message, offset: errorOffset } = error;
    const end = {
      cursorId,
      commandType,
      rowCount,
      successfulIterations,
      errorNum,
      message,
      errorOffset,
    };
    const out = new Writer(256);
    this.writeOpening(out, exchange);
    if (call.partialResults) writeParameters(out, call.partialResults);
    this.finish(out, { ...exchange, call: { ...call, end } });
    // In a pipeline nothing shows where an unread request ends.
    if (
      FATAL_ERRORS.includes(errorNum) ||
      attachment.crashed ||
      (pipeline && !exchange.whollyRead)
    ) {
      link.close();
      throw new LinkClosed();
    }
  }

  /** Returns false if the client sent its next request in place of the echo. */
  private async flushOutBinds(): Promise<boolean> {
    const { link } = this;
    // It comes in the middle of a call, so even 23ai does not flag it as the end of a response.
    link.send(Uint8Array.of(MessageType.FlushOutBinds));
    const echo = await link
      .receive((input) => input.whole((from) => from.uint8()))
      .catch(async (error) => {
        if (!(error instanceof Interrupted)) throw error;
        await link.breakOff();
        return MessageType.FlushOutBinds;
      });
    return echo === MessageType.FlushOutBinds;
  }

  private writeOpening(out: Writer, { token, call }: Exchange): void {
    if (token !== 0) {
      out.uint8(MessageType.Token);
      out.ub8(token);
    }
    this.attachment.writeNews(out, call.session);
  }

  /** `bareCall` is the function's code, if a bare status ends its reply. */
  private finish(out: Writer, { call, sequence: callNumber }: Exchange, bareCall?: number): void {
    const { layout, session } = call;
    call.database.outcomes?.report(out, call);
    const inTransaction =
      !session.ended && (concludeGlobal(out, call) || session.engine.inTransaction);
    const callStatus = statusAfter(call, inTransaction, bareCall);
    const sequence = bareCall === FunctionCode.Logoff ? 0 : ++this.replies & 0xffff;
    if (bareCall !== undefined) writeStatus(out, callStatus, sequence);
    else writeEndOfCall(out, layout, { ...call.end, callStatus, sequence, callNumber });
    if (layout.endOfResponse) out.uint8(MessageType.EndOfResponse);
    this.attachment.markReplied();
    if (this.attachment.finished) session.end();
    this.link.send(out.view(), layout);
  }
}

function checkPipelined({ dataFlags, token }: Exchange, wasPipelined: boolean): void {
  if (!wasPipelined && !(dataFlags & DataFlag.BeginPipeline))
    malformed("no flag begins the pipeline");
  if (!(dataFlags & DataFlag.EndOfRequest)) malformed("no flag ends a pipelined call");
  if (token === 0) malformed("a pipelined call has no token");
}
