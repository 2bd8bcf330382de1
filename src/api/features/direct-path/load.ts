import { DriverError, OracleError } from "../../../errors.js";
import {
  encodeEnding,
  encodeLoad,
  encodePrepare,
  LoadEnding,
  type PreparedLoad,
  readPrepared,
  readValues,
} from "../../../protocol/direct-path/messages.js";
import { RowStream } from "../../../protocol/direct-path/stream.js";
import { ParametersReply } from "../../../protocol/parameters-reply.js";
import { OracleType } from "../../../types/oracle-type.js";
import type { Operation } from "../../session/operation.js";
import { OraError } from "../../session/server-errors.js";
import { undoOwnWork } from "../../session/writes.js";
import { learnDatabaseZone } from "../../values/local-zone.js";
import { storedTextContext } from "../../values/stored-text.js";
import type { DirectLoadOptions, DirectLoadProgress } from "./api.js";
import { formatsFor, type LoadContext } from "./cell-formats.js";
import type { RowFeed, Sink } from "./row-source.js";
import { type DirectLoadTarget, namesOf } from "./target.js";

/** One load, from preparing it to committing it or undoing it. */
export class Load {
  private readonly operation: Operation;
  private readonly source: RowFeed;
  private readonly options: DirectLoadOptions;
  /** 0 unless the server holds a load open. */
  private cursorId = 0;
  private finishing = false;
  private sent: DirectLoadProgress = { rows: 0, bytes: 0 };

  constructor(operation: Operation, source: RowFeed, options: DirectLoadOptions) {
    this.operation = operation;
    this.source = source;
    this.options = options;
  }

  async run(target: DirectLoadTarget): Promise<DirectLoadProgress> {
    const { operation, source } = this;
    const { transaction } = operation;
    if (transaction.holdsWork || transaction.hasWork) throw workIsOpen();
    try {
      const sink = await this.open(target);
      while (!source.done) {
        if (source.isAsync)
          await operation.awaitRows(
            () => source.fillAsync(sink),
            () => source.count,
          );
        else source.fill(sink);
        if (sink.stream.out.length > 0) await this.send(sink.stream);
      }
      this.finishing = true;
      await this.end(LoadEnding.Finish);
      return this.sent;
    } catch (error) {
      await this.undo();
      throw error;
    }
  }

  private async open(target: DirectLoadTarget): Promise<Sink> {
    const { operation } = this;
    const { logon } = operation;
    const { charsetId } = logon.link.server;
    const stored = await storedTextContext(logon, this.options.timeZone);
    let { columns } = await this.prepare(target);
    const hasLocalZone = columns.some(({ type }) => type === OracleType.TimestampWithLocalZone);
    if (hasLocalZone && logon.context.databaseTimeZone === "") {
      // No driver is known to run SQL while a load is open.
      await this.end(LoadEnding.Abort);
      await learnDatabaseZone(operation);
      ({ columns } = await this.prepare(target));
    }
    const { databaseTimeZone } = logon.context;
    const context: LoadContext = { ...stored, databaseTimeZone, charsetId };
    return { columns, stream: new RowStream(formatsFor(logon, columns, context)) };
  }

  private async prepare(target: DirectLoadTarget): Promise<PreparedLoad> {
    const { operation } = this;
    const { call } = operation.logon.link;
    const names = await namesOf(operation, target);
    const body = new ParametersReply((input) =>
      input.whole((from) => readPrepared(from, call.layout, names.columns.length)),
    );
    await operation.trip({
      encode: (out, call) => encodePrepare(out, call, names),
      body,
      effect: "write",
    });
    const prepared = body.value;
    if (!prepared?.cursorId || prepared.columns.length !== names.columns.length) {
      throw operation.malformed("The server did not describe the load that it prepared.");
    }
    this.cursorId = prepared.cursorId;
    return prepared;
  }

  private async send({ out: rows }: RowStream): Promise<void> {
    const { count } = this.source;
    try {
      await this.operation.trip({
        encode: (out, call) => encodeLoad(out, call, this.cursorId, rows.view()),
        body: new ParametersReply((input) => input.whole(readValues)),
        accepts: (end) => end.errorNum === OraError.NoDataFound,
      });
    } catch (error) {
      if (!(error instanceof OracleError)) throw error;
      throw Object.assign(error, { rowRange: [this.sent.rows, count - 1] });
    }
    this.sent = { rows: count, bytes: this.sent.bytes + rows.length };
    rows.length = 0;
    this.options.onProgress?.({ ...this.sent });
  }

  private async end(ending: number): Promise<void> {
    await this.operation.trip({
      encode: (out, call) => encodeEnding(out, call, this.cursorId, ending),
      body: new ParametersReply((input) => input.whole(readValues)),
      effect: ending === LoadEnding.Finish ? "commit" : "rollback",
      cleansUp: ending === LoadEnding.Abort,
    });
    this.cursorId = 0;
  }

  /** Never rejects. A load that cannot be aborted is dropped along with the connection. */
  private async undo(): Promise<void> {
    const { operation } = this;
    const { logon, transaction, outcome } = operation;
    if (!outcome.hasOwnWork) return;
    await operation.turn.retake();
    if (this.cursorId !== 0 && logon.isOpen) {
      await this.end(LoadEnding.Abort).catch((error: Error) => {
        // A finish that failed may have ended the load already.
        if (!this.finishing) logon.link.channel.close(error);
      });
    }
    outcome.hasOwnWork = transaction.hasWork;
    await undoOwnWork(operation);
  }
}

export function workIsOpen(): DriverError {
  return new DriverError(
    "TRANSACTION_ACTIVE",
    "directLoad commits when it finishes, so it cannot run while work is open. " +
      "Commit or roll back first, or use executeMany.",
  );
}
