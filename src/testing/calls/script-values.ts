import { Writer } from "../../bytes/writer.js";
import { Decimal } from "../../types/decimal.js";
import { decoderFor } from "../../types/decoders.js";
import { type Encode, encoderFor } from "../../types/encoders.js";
import { inferType } from "../../types/infer.js";
import type { ObjectType } from "../../types/object-type.js";
import { CharsetForm, CharsetId, OracleType } from "../../types/oracle-type.js";
import type { ValueContext } from "../../types/value-options.js";
import type { ScriptRow, ScriptRows, SqlResult } from "../api.js";
import { type Bound, type Datum, ResultSet } from "./datum.js";
import type { ServerSession } from "./session.js";
import type { Column, FileCell, LobCell, ValueType } from "../engine/contract.js";
import { isLob, MAX_SHORT_BIND } from "../engine/values/cells.js";
import { nameOf, Types } from "../engine/values/sql-type.js";
import { imageFromJs, imageToJs } from "./object-images.js";
import { ora } from "../ora.js";
import { typeFromText } from "../script/type-text.js";
import { isXml } from "../wire/describe.js";

const FINEST_SCALE = 9;
const KEPT_SCRATCH_SIZE = 65536;
const TEXT: ValueType = { type: OracleType.Varchar, charsetForm: CharsetForm.Database };
const CLOB: ValueType = { ...TEXT, type: OracleType.Clob };

/** Converts between the server's values and the JavaScript values of scripts, as orawire would. */
export class Values {
  private readonly session: ServerSession;
  private readonly context: ValueContext;
  private readonly encoders = new WeakMap<ValueType, Encode>();
  private scratch = new Writer();
  /** The cursors that scripts were lent, so that one which is handed back stays the same cursor. */
  private static readonly results = new WeakMap<object, ResultSet>();

  constructor(session: ServerSession) {
    this.session = session;
    const { databaseTimeZone } = session.database.settings;
    // Inside the server all text is UTF-8.
    this.context = {
      timeZone: "UTC",
      databaseTimeZone,
      nationalCharsetId: CharsetId.Utf8,
      longJsonNames: true,
    };
  }

  toJs(type: ValueType & { readonly scale?: number }, datum: Datum | Datum[]): unknown {
    if (Array.isArray(datum)) return datum.map((element) => this.toJs(type, element));
    if (datum instanceof ResultSet) return this.lend(datum);
    const cell = this.session.cellOf(datum);
    if (cell === null || type.type === OracleType.Bfile) return cell;
    const bytes = cell instanceof Uint8Array ? cell : (cell as LobCell).content;
    const layout = this.layoutOf(type);
    if (layout) return imageToJs(layout, bytes, this.context);
    const form = this.codedAs(type);
    return decoderFor({ scale: FINEST_SCALE, ...form }, {}, this.context)(bytes, 0, bytes.length);
  }

  fromJs(type: ValueType, value: unknown): Datum {
    if (value === null || value === undefined) return null;
    if (type.type === OracleType.Cursor) return this.resultOf(value as ScriptRows);
    if (type.type === OracleType.Bfile) return value as FileCell;
    const layout = this.layoutOf(type);
    const form = this.codedAs(type);
    const isNumber =
      typeof value === "number" || typeof value === "bigint" || value instanceof Decimal;
    const { scratch: out, encoders } = this;
    if (!encoders.has(form)) encoders.set(form, encoderFor(form, this.context));
    out.length = 0;
    try {
      if (layout) return imageFromJs(layout, value, this.context);
      const given = isNumber && form.charsetForm !== CharsetForm.None ? String(value) : value;
      encoders.get(form)!(out, given);
    } catch (error) {
      throw ora(6502, `: ${(error as Error).message}`);
    }
    const bytes = out.bytes.slice(0, out.length);
    if (out.length > KEPT_SCRATCH_SIZE) this.scratch = new Writer();
    return isLob(type) ? { content: bytes } : bytes.length > 0 ? bytes : null;
  }

  /** For a bind, which may be an index-by array. */
  assign(bind: Bound, value: unknown): Datum | Datum[] {
    if (!Array.isArray(bind.value)) return this.fromJs(bind, value);
    return Array.from((value ?? []) as unknown[], (element) => this.fromJs(bind, element));
  }

  /** A bind of the type that the value suggests. */
  infer(value: unknown): Bound {
    // As a CLOB, long text escapes what real servers do to a client's long binds.
    if (typeof value === "string" && Buffer.byteLength(value) > MAX_SHORT_BIND) {
      return { ...CLOB, value: this.fromJs(CLOB, value) };
    }
    const type =
      value === null || value === undefined ? TEXT.type : (inferType(value) ?? OracleType.Json);
    const form = type === TEXT.type ? TEXT : { type, charsetForm: CharsetForm.None };
    return { ...form, value: this.fromJs(form, value) };
  }

  columnsOf({ columns }: Partial<ScriptRows>): Column[] {
    if (!columns) throw new TypeError("A scripted query must give its columns.");
    const pairs: readonly (readonly [string, string])[] = Array.isArray(columns)
      ? columns
      : Object.entries(columns);
    return pairs.map(([name, text]) => {
      const type = typeFromText(text);
      if (type.typeName && !isXml(type.typeName)) this.session.database.registerType(type.typeName);
      return { ...type, name, nullable: true, isJson: type.type === OracleType.Json };
    });
  }

  resultOf(source: Partial<ScriptRows>): ResultSet {
    const known = source.rows && Values.results.get(source.rows);
    if (known) return known;
    const columns = this.columnsOf(source);
    const { rows = [] } = source;
    const convert = (row: ScriptRow): Datum[] =>
      columns.map((column, at) => {
        const value = Array.isArray(row) ? row[at] : (row as Record<string, unknown>)[column.name];
        return fitted(column, this.fromJs(column, value));
      });
    function* each(): Generator<Datum[]> {
      for (const row of rows as Iterable<ScriptRow>) yield convert(row);
    }
    async function* eachAwaited(): AsyncGenerator<Datum[]> {
      for await (const row of rows) yield convert(row);
    }
    return new ResultSet(columns, Symbol.iterator in rows ? each() : eachAwaited());
  }

  /** Reads a whole result, for SQL that a script runs. */
  async collect(result: ResultSet): Promise<Omit<SqlResult, "rowsAffected">> {
    const cells: Datum[][] = [];
    await result.fill(cells, Infinity);
    const rows = cells.map((row) => this.record(result, row));
    return { columns: describe(result.columns), rows };
  }

  private lend(result: ResultSet): ScriptRows {
    const record = (row: Datum[]): ScriptRow => this.record(result, row);
    const rows = {
      async *[Symbol.asyncIterator]() {
        for (let batch: Datum[][]; await result.fill((batch = []), 1), batch[0];)
          yield record(batch[0]);
      },
    };
    Values.results.set(rows, result);
    return { columns: describe(result.columns), rows };
  }

  private record({ columns }: ResultSet, row: Datum[]): Record<string, unknown> {
    return Object.fromEntries(
      columns.map((column, at) => [column.name, this.toJs(column, row[at]!)]),
    );
  }

  private layoutOf({ typeName }: ValueType): ObjectType | undefined {
    return this.session.database.engine.namedTypes.layoutOf(typeName);
  }

  /** Rowids and XML are text to a script, and an object of no defined type is its image. */
  private codedAs<T extends ValueType>(type: T): T | ValueType {
    if (type.type === OracleType.Rowid || type.type === OracleType.Urowid || isXml(type.typeName))
      return TEXT;
    return type.type === OracleType.Object
      ? { type: OracleType.Raw, charsetForm: CharsetForm.None }
      : type;
  }
}

function describe(columns: readonly Column[]): [string, string][] {
  return columns.map((column) => [column.name, textOfType(column)]);
}

/** Text that `typeFromText` turns into the same type again. */
function textOfType(column: Column): string {
  const { type, precision, scale, byteSize, charSize, typeName } = column;
  const name = nameOf(column);
  if (typeName) return `${typeName.schema}.${typeName.name}`;
  switch (type) {
    case OracleType.Cursor:
      return "SYS_REFCURSOR";
    case OracleType.Varchar:
    case OracleType.Char:
      if (byteSize === 0) return "NULL";
      return `${name}(${charSize}${column.charsetForm === CharsetForm.Database && byteSize > charSize ? " CHAR" : ""})`;
    case OracleType.Raw:
      return `RAW(${byteSize})`;
    case OracleType.Number:
      return precision === 0 || scale === Types.number.scale
        ? name
        : `${name}(${precision},${scale})`;
    default:
      return name.replace("TIMESTAMP", `TIMESTAMP(${scale})`);
  }
}

/** Holds a scripted value to its column's declared size, as clients rely on that. */
function fitted(column: Column, datum: Datum): Datum {
  const { type, byteSize, charSize, charsetForm, name } = column;
  const sized = type === OracleType.Varchar || type === OracleType.Char || type === OracleType.Raw;
  if (!sized || !(datum instanceof Uint8Array)) return datum;
  const inCharacters =
    charsetForm === CharsetForm.National || (charSize > 0 && byteSize > charSize);
  const size = inCharacters ? Buffer.from(datum).toString().length : datum.length;
  const room = (inCharacters ? charSize : byteSize) - size;
  if (room < 0) throw ora(6502, `: a scripted value is too long for the column ${name}`);
  return type === OracleType.Char ? Buffer.concat([datum, Buffer.alloc(room, " ")]) : datum;
}
