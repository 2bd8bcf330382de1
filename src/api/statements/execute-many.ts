import { DriverError, OracleError } from "../../errors.js";
import { FieldVersion } from "../../protocol/layout.js";
import { Direction } from "../../protocol/out-values.js";
import { StatementReply } from "../../protocol/statement-reply.js";
import type { ExecuteManyOptions } from "../options.js";
import type { Operation } from "../session/operation.js";
import { allOrNothing, type CommitMode } from "../session/writes.js";
import { withoutPasswords } from "../sql/passwords.js";
import type { BindBatch } from "./binds/bind-batch.js";
import { type RowEncoder, type RowGroup, RowGroups } from "./binds/row-groups.js";
import { type Command, newBatch, statementMode, takeCursor } from "./command.js";
import { endOf, executeRequest } from "./execute-request.js";
import { guardReply, hasOutBinds, type OutBinds, readOutBinds } from "./out-binds.js";
import type { ServerCursor } from "./server-cursor.js";
import {
  discardValue,
  handlerOfBind,
  needsCalls,
  prepareValues,
  type Temporary,
} from "./value-handlers.js";

/** A row of `executeMany` that failed under `batchErrors`. */
export interface BatchError extends OracleError {
  /** The row's place in the input, from 0. */
  readonly row: number;
}

/** What `executeMany` returns. */
export interface ExecuteManyResult<Out = Record<string, unknown>> {
  /** The rows that were changed in all. 0 for PL/SQL. */
  rowsAffected: number;
  /** With the option `rowCounts`, the rows that each set of values changed. */
  rowCounts: number[] | undefined;
  /** With the option `batchErrors`, the rows that failed. */
  errors: BatchError[];
  /** If there are OUT binds, what came back for each set of values. */
  out: Out[];
}

/** One statement run for many sets of values, in as many round trips as they need. */
export class ManyExecutions {
  readonly #operation: Operation;
  readonly #command: Command<ExecuteManyOptions>;
  readonly #result: ExecuteManyResult<OutBinds>;
  #cursor: ServerCursor | undefined;
  readonly #mode: CommitMode;
  /** The OUT values that came from the server, as against those that a block left alone. */
  readonly #made: unknown[] = [];

  constructor(operation: Operation, command: Command<ExecuteManyOptions>) {
    const { kind } = command.statement.scan;
    const { batchErrors, rowCounts } = command.options;
    if (kind !== "dml" && (kind !== "plsql" || batchErrors || rowCounts)) {
      throw new DriverError(
        "INVALID_ARGUMENT",
        "executeMany takes DML, or PL/SQL without `batchErrors` and `rowCounts`.",
      );
    }
    const { fieldVersion } = operation.logon.link.call.layout;
    if (rowCounts && fieldVersion < FieldVersion.V12_1) {
      throw new DriverError("UNSUPPORTED", "`rowCounts` needs Oracle 12.1.");
    }
    this.#operation = operation;
    this.#command = command;
    this.#mode = statementMode(operation, command, []);
    this.#result = { rowsAffected: 0, rowCounts: rowCounts ? [] : undefined, errors: [], out: [] };
  }

  /** `rows` are the groups that were taken when the call was made, or what will read them. */
  async run(rows: RowGroups | readonly RowGroup[]): Promise<ExecuteManyResult<OutBinds>> {
    try {
      await allOrNothing(this.#operation, this.#mode, () => this.#sendAll(rows));
      return this.#result;
    } catch (error) {
      discardValue(this.#made);
      throw error;
    } finally {
      this.#cursor?.release();
    }
  }

  async #sendAll(rows: RowGroups | readonly RowGroup[]): Promise<void> {
    const operation = this.#operation;
    const encoder = this.#encoder();
    if (rows instanceof RowGroups && rows.input.isCollection) rows = rows.takeAll(encoder);
    try {
      if (!(rows instanceof RowGroups)) {
        for (const group of rows) await this.#sendGroup(group);
        return;
      }
      const groups = rows;
      const pull = (): Promise<RowGroup> =>
        operation.awaitRows(
          () => groups.pull(),
          () => groups.row,
        );
      for (let group; !group?.last;) {
        await this.#sendGroup((group = groups.input.isAsync ? await pull() : groups.take(encoder)));
      }
    } catch (error) {
      this.#cursor?.discard();
      throw error;
    }
  }

  #encoder(): RowEncoder | undefined {
    const command = this.#command;
    const operation = this.#operation;
    const { logon } = operation;
    const { kind, returning } = command.statement.scan;
    if (kind !== "dml" || returning.length > 0) return undefined;
    return {
      newBatch: (size) => newBatch(command, logon, size ? logon.newWriter(size) : undefined),
      needsCalls: (value) => handlerOfBind(logon, value, kind) !== undefined,
    };
  }

  async #sendGroup(group: RowGroup): Promise<void> {
    const operation = this.#operation;
    const command = this.#command;
    const { logon } = operation;
    const { statement } = command;
    if (group.failure) throw group.failure.error;
    // The first row shows whether RETURNING asks for something that needs a transaction.
    if (group.start === 0) statementMode(operation, command, group.rows[0] ?? []);
    const temporaries: Temporary[] = [];
    try {
      if (group.batch) await this.#sendBatch(group.batch, group.start, group.last, temporaries);
      const sent = group.rows.slice();
      for (const [index, values] of group.rows.entries()) {
        if (!needsCalls(logon, values, statement.scan.kind)) continue;
        const row = group.start + index;
        sent[index] = await prepareValues(operation, statement, values, temporaries, row);
      }
      for (let next = 0; next < sent.length;) {
        const first = next;
        const batch = newBatch(command, logon);
        while (next < sent.length && batch.add(sent[next]!, group.start + next)) next++;
        const last = group.last && next === sent.length;
        const outRows = await this.#sendBatch(batch, group.start + first, last, temporaries);
        if (!hasOutBinds(sent[first]!)) continue;
        for (let row = first; row < next; row++) {
          const binds = { given: group.rows[row]!, sent: sent[row]!, keys: group.keys[row] };
          const cells = outRows[row - first];
          const out = await readOutBinds(
            operation,
            command,
            this.#cursor!,
            binds,
            cells,
            this.#made,
          );
          this.#result.out.push(out);
        }
      }
    } finally {
      for (const temporary of temporaries) temporary.release();
    }
  }

  async #sendBatch(
    batch: BindBatch,
    start: number,
    last: boolean,
    temporaries: Temporary[],
  ): Promise<NonNullable<StatementReply["outRows"]>> {
    const operation = this.#operation;
    const result = this.#result;
    const { statement, options } = this.#command;
    const { batchErrors, rowCounts } = options;
    const { layout } = operation.logon.link.call;
    const isPlsql = statement.scan.kind === "plsql";
    const cursor = (this.#cursor ??= takeCursor(operation, this.#command));
    const outRows: NonNullable<StatementReply["outRows"]> = [];
    for (let from = 0; from < batch.count;) {
      const declared = cursor.declare(batch.slots);
      // PL/SQL runs alone until the server has said which binds are OUT, and always with IN OUT.
      const alone =
        isPlsql && (!declared || Array.from(cursor.directions ?? []).includes(Direction.InOut));
      const to = alone ? from + 1 : batch.count;
      const commits = this.#mode.commits && last && to === batch.count;
      const mode = { commits, holds: this.#mode.holds };
      const body = new StatementReply(cursor, layout, [], rowCounts);
      const execution = { batch, from, to, declared, mode, batchErrors, rowCounts };
      const reply = await operation
        .trip(executeRequest(cursor, execution, body))
        .finally(() => guardReply(operation, body, temporaries, false));
      const end = endOf(operation, reply);
      if (!isPlsql) result.rowsAffected += end.rowCount;
      for (const count of body.rowCounts ?? []) result.rowCounts!.push(count);
      // Batch errors void the commit flag, and no recording shows 11.2 reporting the open work.
      if (commits && end.errorNum) operation.outcome.hasOwnWork = true;
      // The server reports the violations of unique keys last.
      const failures = [...end.batchFailures].sort((a, b) => a.row - b.row);
      for (const { errorNum, message, row } of failures) {
        const error = new OracleError(errorNum, message, { sql: withoutPasswords(statement.text) });
        result.errors.push(Object.assign(error, { row: start + from + row }));
      }
      body.outRows?.forEach((cells, index) => (outRows[from + index] = cells));
      from = to;
    }
    return outRows;
  }
}
