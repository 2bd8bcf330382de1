import { textCodec } from "../../bytes/charsets.js";
import { encodeUtf8 } from "../../bytes/utf8.js";
import { OracleError } from "../../errors.js";
import { storedName } from "../../identifiers.js";
import { FunctionCode } from "../../protocol/codes.js";
import { encodeBoolean } from "../../types/boolean.js";
import { CharsetForm, CharsetId, OracleType } from "../../types/oracle-type.js";
import { type Call, defineFunction } from "../calls/call.js";
import type { Cursor } from "../calls/cursors.js";
import type { Program } from "../calls/datum.js";
import type { Column } from "../engine/contract.js";
import { written } from "../engine/values/codec.js";
import { ora } from "../ora.js";
import { malformed } from "../wire/fields.js";
import { readStream } from "./stream.js";
import type { PrepareRequest } from "./wire.js";
import { readEnding, readLoad, readPrepare, writeNoValues, writePrepared } from "./wire.js";

const { Varchar, Char, Long, LongRaw, Clob, Blob, Json, Vector } = OracleType;
const TEXT_TYPES: readonly number[] = [Varchar, Char, Long, Clob];
const NOT_IN_FAST_ROWS: readonly number[] = [Long, LongRaw, Clob, Blob, Json, Vector];
const FIRST_MULTI_BYTE_SET = 800;
const NO_SUCH_TABLE = 942;
const Ending = { Abort: 1, Finish: 2 } as const;

/** An open load. Its rows are inserted in a transaction that holds the table's lock. */
interface Load {
  readonly columns: readonly Column[];
  readonly insert: Program;
  readonly transactionId: number;
  rows: number;
}

const loads = new WeakMap<Cursor, Load>();

function exact(name: string): string {
  return storedName(name).replaceAll('"', "");
}

async function prepare(call: Call, request: PrepareRequest): Promise<void> {
  const { session, end } = call;
  const schema = exact(request.schema ?? session.engine.attributes.currentSchema);
  const table = `"${schema}"."${exact(request.table)}"`;
  const list = request.columns.map((name) => `"${exact(name)}"`).join();
  const columns = await session.atomically(async () => {
    try {
      const described = await session.prepare(`select ${list} from ${table}`).describe();
      await session.prepare(`lock table ${table} in exclusive mode`).run([]);
      return described;
    } catch (error) {
      const isMissing = error instanceof OracleError && error.errorNum === NO_SUCH_TABLE;
      throw isMissing ? ora(39826, schema, exact(request.table)) : error;
    }
  });
  const places = columns.map((_, at) => `:${at + 1}`).join();
  const insert = session.prepare(`insert into ${table} (${list}) values (${places})`);
  const cursor = session.cursors.open();
  loads.set(cursor, { columns, insert, transactionId: session.engine.transactionId, rows: 0 });
  end.cursorId = cursor.id;
  writePrepared(call.out, call, columns, cursor.id);
}

function loadOf({ session }: Call, cursorId: number): Load {
  const load = loads.get(session.cursors.get(cursorId));
  if (load?.transactionId !== session.engine.transactionId) throw ora(1001);
  return load;
}

/** From the form that a value is stored in to the one that the engine takes. */
function toBind({ database }: Call, column: Column, stored: Uint8Array): Uint8Array {
  if (column.type === OracleType.Boolean) {
    if (stored.length !== 1 || stored[0]! > 1) malformed("a BOOLEAN is not one byte of 0 or 1");
    return written((out) => encodeBoolean(out, stored[0] === 1));
  }
  if (!TEXT_TYPES.includes(column.type)) return stored;
  const { charsetId, nationalCharsetId } = database.settings;
  const isNational = column.charsetForm === CharsetForm.National;
  let codec = isNational ? textCodec(nationalCharsetId) : database.text;
  if (column.type === Clob && (isNational || charsetId >= FIRST_MULTI_BYTE_SET)) {
    codec = textCodec(CharsetId.Utf16);
  }
  return encodeUtf8(codec.decode(stored, 0, stored.length));
}

export const directPathFunctions = [
  defineFunction({
    code: FunctionCode.DirectPathPrepare,
    name: "prepareLoad",
    read: (input) => input.whole(readPrepare),
    run: prepare,
  }),
  defineFunction({
    code: FunctionCode.DirectPathLoad,
    name: "load",
    read: readLoad,
    async run(call, { cursorId, stream }) {
      const load = loadOf(call, cursorId);
      const { columns } = load;
      const { engine } = call.session;
      const allowsFast = !columns.some(({ type }) => NOT_IN_FAST_ROWS.includes(type));
      call.end.cursorId = cursorId;
      call.end.rowCount = 0;
      for (const { cells, fast } of readStream(stream)) {
        if (cells.length !== columns.length) malformed(`a row has ${cells.length} cells`);
        if (fast && !allowsFast) malformed("a fast row holds a long type");
        const binds = columns.map((column, at) => {
          const { type, charsetForm } = column;
          return { type, charsetForm, value: cells[at] ? toBind(call, column, cells[at]) : null };
        });
        engine.loadsDirectly = true;
        await load.insert.run(binds).finally(() => (engine.loadsDirectly = false));
        call.end.rowCount++;
        load.rows++;
      }
      writeNoValues(call.out);
    },
  }),
  defineFunction({
    code: FunctionCode.DirectPathOperation,
    name: "endLoad",
    read: (input) => input.whole(readEnding),
    run(call, { cursorId, ending }) {
      const { session } = call;
      const finishes = ending === Ending.Finish;
      if (!finishes && ending !== Ending.Abort) malformed(`direct path operation ${ending}`);
      const { rows } = loadOf(call, cursorId);
      session.cursors.close(cursorId);
      session.finishTransaction(finishes ? "commit" : "rollback");
      call.end.rowCount = finishes ? rows : 0;
      writeNoValues(call.out);
    },
  }),
];
