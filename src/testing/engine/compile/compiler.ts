import { OracleType } from "../../../types/oracle-type.js";
import type { Database, SessionState } from "../database.js";
import { type ErrorNumber, oraAt } from "../errors.js";
import type { Routine, Run } from "../run.js";
import type { CatalogObject, TableColumn } from "../storage/catalog.js";
import { escapeText } from "../storage/escape.js";
import type { ViewOption } from "../syntax/ast-ddl.js";
import type { Expression, ObjectName, Query } from "../syntax/ast.js";
import { decode, encode, hexOf, type Native, type Value } from "../values/codec.js";
import { constraint, conversion } from "../values/convert.js";
import { longBindConversion } from "../values/long-binds.js";
import {
  familyOf,
  isNational,
  MAX_TEXT_BYTES,
  nameOf,
  type SqlType,
  Types,
} from "../values/sql-type.js";
import type { Relation, Scope } from "./scope.js";

/** An expression in SQLite's SQL, with its Oracle type. */
export interface Typed {
  readonly sql: string;
  readonly type: SqlType;
  /** Only a column can be known not to be NULL. */
  readonly nullable?: boolean;
  readonly isJson?: boolean;
  readonly isOson?: boolean;
  readonly isBind?: boolean;
  /** The table's column that it is, unchanged. DML on a view writes to that. */
  readonly base?: TableColumn;
  /** Set on a value of JSON's dot notation, so that a further step can lengthen its path. */
  readonly dotted?: { readonly document: Typed; readonly path: string };
}

/** Computes a value from its arguments' native forms. */
export type Computation = (run: Run, ...args: never[]) => Native | null;

export const NULL: Typed = { sql: "null", type: Types.null };

/** Among numbers, and among dates and timestamps, the type that comes later here wins. */
const PRECEDENCE = [
  Types.number,
  Types.float,
  Types.double,
  Types.date,
  Types.timestamp,
  Types.local,
  Types.zoned,
];

/**
 * Turns one statement into SQLite's SQL. SQLite joins, groups and sorts; whatever must behave as on
 * Oracle becomes a call back into JavaScript.
 */
export abstract class Compiler {
  readonly database: Database;
  readonly bindTypes: readonly SqlType[];
  readonly routines: Routine[] = [];
  /** The dictionary views to fill before the statement runs. */
  readonly dictionaries = new Set<string>();
  /** The ids of the tables that are read. */
  readonly tables = new Set<number>();
  /** The views being expanded. */
  readonly views = new Set<CatalogObject>();
  /** The options of the views that have been expanded. */
  readonly viewOptions = new Set<ViewOption | undefined>();
  /** Where unqualified names are looked up. It changes inside a view. */
  schema: string;
  /** The longest text that a function may return. PL/SQL allows more than SQL. */
  maxTextBytes = MAX_TEXT_BYTES;
  /** Whose collation and private tables apply. */
  readonly session: SessionState | undefined;
  #aliases = 0;

  constructor(
    database: Database,
    schema: string,
    bindTypes: readonly SqlType[] = [],
    session?: SessionState,
  ) {
    this.session = session;
    this.database = database;
    this.schema = schema;
    this.bindTypes = bindTypes;
  }

  abstract expression(scope: Scope, expression: Expression): Typed;

  abstract query(scope: Scope, query: Query): Relation;

  /** The table, view or sequence that a name means in a statement. */
  find(name: Omit<ObjectName, "at">): CatalogObject | undefined {
    return (
      this.session?.privateTables.get(name.name) ?? this.database.catalog.resolve(name, this.schema)
    );
  }

  newAlias(): string {
    return `a${++this.#aliases}`;
  }

  /** Calls `routine` with SQLite's own values. */
  routine(routine: Routine, ...args: string[]): string {
    return `js(${[this.routines.push(routine) - 1, ...args].join()})`;
  }

  /** Calls `compute` with stored values, NULLs included. */
  stored(type: SqlType, args: readonly Typed[], compute: Routine): Typed {
    const routine: Routine = (run, cells) =>
      run.hold(
        type,
        compute(
          run,
          args.map((arg, index) => run.resolve(arg.type, cells[index])),
        ),
      );
    return { type, sql: this.routine(routine, ...args.map(({ sql }) => sql)) };
  }

  /** Calls `compute` with native values. A NULL argument gives NULL, unless `takesNull`. */
  native(type: SqlType, args: readonly Typed[], compute: Computation, takesNull = false): Typed {
    return this.stored(type, args, (run, values) => {
      if (!takesNull && values.includes(null)) return null;
      const natives = values.map((value, index) =>
        value === null ? null : decode(args[index]!.type, value, run),
      );
      const result = compute(run, ...(natives as never[]));
      return result === null ? null : encode(type, result, run);
    });
  }

  /** As a subquery, it is evaluated once and can drive an index. */
  bind(index: number): Typed {
    const type = this.bindTypes[index] ?? Types.text;
    const { sql } = this.stored(type, [], (run) => run.binds[index] ?? null);
    return { type, sql: `(select ${sql})`, isBind: true };
  }

  /** Oracle's implicit conversion. It leaves sizes unchecked. */
  convert(value: Typed, type: SqlType, at: number): Typed {
    const isLongBind = value.isBind && value.type.type === OracleType.Long;
    const convert =
      (isLongBind && longBindConversion(type, this.database.catalog.release)) ||
      conversion(value.type, type);
    if (!convert) throw inconsistent(type, value.type, at);
    if (convert === "same") return { sql: value.sql, type };
    return this.stored(type, [value], (run, [item]) => (item == null ? null : convert(item, run)));
  }

  /** Converts, and then enforces the type's sizes: for a column if one is named, else as CAST. */
  assign(value: Typed, type: SqlType, at: number, column?: string): Typed {
    const converted = this.convert(value, type, at);
    const fit = constraint(type, column);
    if (!fit) return converted;
    return this.stored(type, [converted], (run, [item]) => {
      if (item == null) return null;
      const fitted = fit(item, run);
      return run.session.loadsDirectly && value.isBind && familyOf(type) === "text" ? item : fitted;
    });
  }

  /** Gives the branches of a CASE or a set operation one type. Only a bind may change its family. */
  unify(values: readonly Typed[], at: number, error: ErrorNumber = 932): Typed[] {
    const typed = values.filter(({ type }) => familyOf(type) !== "null");
    const firm = typed.filter(({ isBind, type }) => !isBind || familyOf(type) !== "text");
    const types = (firm.length > 0 ? firm : typed).map(({ type }) => type);
    const common = types.reduce((a, b) => {
      const wider = widerOf(a, b);
      if (!wider) throw error === 932 ? inconsistent(a, b, at) : oraAt(at, error);
      return wider;
    }, types[0] ?? Types.null);
    const widest = typed.reduce(
      (a, { type }) => (familyOf(type) === familyOf(a) ? widerOf(a, type)! : a),
      common,
    );
    return values.map((value) => this.convert(value, widest, at));
  }
}

export function inconsistent(expected: SqlType | undefined, got: SqlType, at: number): Error {
  const label = (type: SqlType): string => (familyOf(type) === "text" ? "CHAR" : nameOf(type));
  return oraAt(at, 932, expected ? label(expected) : "-", label(got));
}

/** A value that is known now. */
export function constant(type: SqlType, value: Value): Typed {
  if (value instanceof Uint8Array) return { type, sql: `x'${hexOf(value)}'` };
  if (typeof value !== "string")
    return { type, sql: value === null ? "null" : value ? "true" : "false" };
  const text = escapeText(value) as string;
  return { type, sql: `'${text.replaceAll("'", "''").replaceAll("\0", "'||char(0)||'")}'` };
}

/** The type that holds the values of both, if they are of a kind. */
export function widerOf(a: SqlType, b: SqlType): SqlType | undefined {
  const families = [familyOf(a), familyOf(b)];
  const isNumeric = families.every((family) => family === "number" || family === "float");
  if (families[0] !== families[1] && !isNumeric) return undefined;
  if (
    a.type === b.type &&
    a.precision === b.precision &&
    a.scale === b.scale &&
    a.byteSize === b.byteSize
  )
    return a;
  if (families[0] === "text") {
    const charSize = Math.max(a.charSize, b.charSize);
    const national = [a, b].find(isNational);
    const byteSize = national ? charSize * 2 : Math.max(a.byteSize, b.byteSize);
    return { ...(national ?? a), type: OracleType.Varchar, charSize, byteSize };
  }
  if (families[0] === "months" || families[0] === "duration") return Types[families[0]];
  const ranked = PRECEDENCE.findLast(({ type }) => type === a.type || type === b.type);
  return ranked ?? (a.byteSize >= b.byteSize ? a : b);
}
