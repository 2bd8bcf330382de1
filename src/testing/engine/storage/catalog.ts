import { ora, oraAt, quoted } from "../errors.js";
import type { Unit } from "../stored-code.js";
import type {
  ConstraintState,
  Lifetime,
  SequenceOptions,
  StoredExpression,
  ViewOption,
} from "../syntax/ast-ddl.js";
import { type Clauses, isCall, type Name, type ObjectName, type Query } from "../syntax/ast.js";
import { conjuncts } from "../syntax/walk.js";
import type { TypeName } from "../values/cell-types.js";
import type { Value } from "../values/codec.js";
import { BIGFILE } from "../values/rowids.js";
import type { SqlType } from "../values/sql-type.js";
import { NamedTypes } from "./named-types.js";
import type { Row, Transaction, Version } from "./transaction.js";

const SMALL_FILE = 12;

interface SchemaObject {
  readonly id: number;
  readonly schema: string;
  name: string;
  comment?: string;
}

export interface TableColumn {
  name: string;
  /** Its place in a row's values. A dropped column's slot is never used again. */
  readonly slot: number;
  type: SqlType;
  nullable: boolean;
  /** The name of its NOT NULL constraint. */
  notNullName?: string;
  /** Its value is computed whenever its row is written. */
  virtual?: StoredExpression;
  /** `*` passes it over. An "index" column holds a key of a function-based index. */
  hidden?: "invisible" | "index";
  default?: StoredExpression;
  defaultOnNull?: boolean;
  identity?: { readonly always: boolean; readonly sequence: Sequence };
  comment?: string;
}

/** The rows of a table by the values of some columns. */
export interface Key {
  name: string;
  readonly table: Table;
  readonly columns: readonly TableColumn[];
  readonly descending?: readonly boolean[];
  readonly entries: Map<string, Set<Version>>;
}

export interface Constraint extends Key, ConstraintState {
  /** An "index" is a unique index, which binds like a constraint but is not listed as one. */
  readonly kind: "primary" | "unique" | "index" | "foreign" | "check";
  condition?: StoredExpression;
  /** A foreign key's columns are in the order of its parent's. */
  readonly parent?: Constraint;
  /** The index that was there before the key, and that serves it in place of one of its own. */
  readonly index?: Key;
  readonly onDelete?: "CASCADE" | "SET NULL";
}

export interface Table extends SchemaObject {
  readonly kind: "TABLE";
  columns: TableColumn[];
  constraints: Constraint[];
  /** Indexes that are not unique. */
  indexes: Key[];
  slots: number;
  readonly temporary?: Lifetime;
  /** The relative file number in its ROWIDs. */
  readonly file: number;
  isIndexOrganized?: boolean;
  /** Only the dictionary shows it. */
  isPartitioned?: boolean;
  readonly rows: Map<number, Row>;
  /** The open transactions that have changed or locked something in it. */
  readonly writers: Set<Transaction>;
  lockedBy?: Transaction;
}

export interface View extends SchemaObject {
  readonly kind: "VIEW";
  readonly query: Query;
  readonly text: string;
  readonly option?: ViewOption;
  readonly columns: readonly Pick<TableColumn, "name" | "type" | "nullable" | "comment">[];
}

export interface Sequence
  extends SchemaObject, Required<Omit<SequenceOptions, "start" | "restart">> {
  readonly kind: "SEQUENCE";
  min: bigint;
  max: bigint;
  next: bigint;
}

export type CatalogObject = Table | View | Sequence;

export interface Synonym {
  readonly schema: string;
  readonly name: string;
  readonly target: TypeName;
}

/** In a temporary table, the slot that holds the id of the row's session. */
export const SESSION_SLOT = 0;
export const PRIVATE_PREFIX = "ORA$PTT_";

/** The objects of every schema. */
export class Catalog {
  readonly objects = new Set<CatalogObject>();
  /** Procedures, functions, packages and triggers. */
  readonly units = new Set<Unit>();
  /** The schema of a public one is PUBLIC. */
  readonly synonyms = new Set<Synonym>();
  /** Named types, as SCHEMA.NAME. */
  readonly types = new Set(["SYS.XMLTYPE"]);
  /** The definitions of those that have one, and of the types in packages. */
  readonly namedTypes: NamedTypes = new NamedTypes(this);
  /** Grows with every change. */
  version = 0;
  readonly release: number;
  readonly #file: number;
  #lastId = 70_000;

  constructor(release: number, isBigfile = false) {
    this.release = release;
    this.#file = isBigfile ? BIGFILE : SMALL_FILE;
  }

  nextId(): number {
    return ++this.#lastId;
  }

  get tables(): Table[] {
    return [...this.objects].filter((object) => object.kind === "TABLE");
  }

  find({ schema, name }: Omit<ObjectName, "at">, current: string): CatalogObject | undefined {
    for (const object of this.objects) {
      if (object.name === name && object.schema === (schema ?? current)) return object;
    }
    return undefined;
  }

  findSynonym(schema: string, name: string): Synonym | undefined {
    return [...this.synonyms].find((synonym) => synonym.name === name && synonym.schema === schema);
  }

  /** As `find`, but also through synonyms. */
  resolve(name: Omit<ObjectName, "at">, current: string): CatalogObject | undefined {
    for (let hops = 0; hops <= this.synonyms.size; hops++) {
      const object = this.find(name, current);
      const synonym =
        this.findSynonym(name.schema ?? current, name.name) ??
        (name.schema ? undefined : this.findSynonym("PUBLIC", name.name));
      if (object || !synonym) return object;
      name = synonym.target;
    }
    throw ora(1775);
  }

  /** ORA-00942 unless the name is a table's. */
  table(name: ObjectName, current: string): Table {
    const object = this.resolve(name, current);
    if (object?.kind !== "TABLE") throw this.missing(name, current);
    return object;
  }

  /** From 23ai the message names the object. */
  missing({ schema, name, at }: ObjectName, current: string): Error {
    return oraAt(at, 942, this.release >= 23 ? `${quoted(schema ?? current, name)} ` : "");
  }

  triggersOn(table: Table): Unit[] {
    return [...this.units].filter(({ trigger }) => trigger?.tableId === table.id);
  }

  /** Whether a procedure, function or package has the name, which a table then cannot take. */
  hasUnit({ schema, name }: Omit<ObjectName, "at">, current: string): boolean {
    return [...this.units].some(
      (unit) => !unit.trigger && unit.name === name && unit.schema === (schema ?? current),
    );
  }

  /** The foreign keys that point at a table. */
  childrenOf(table: Table): Constraint[] {
    const tables = new Set([table, ...this.tables]);
    return [...tables].flatMap(({ constraints }) =>
      constraints.filter(({ parent }) => parent?.table === table),
    );
  }

  newTable(schema: string, name: string, temporary?: Lifetime): Table {
    const parts = {
      columns: [],
      constraints: [],
      indexes: [],
      temporary,
      file: this.#file,
      slots: temporary ? SESSION_SLOT + 1 : 0,
    };
    return {
      kind: "TABLE",
      id: this.nextId(),
      schema,
      name,
      ...parts,
      rows: new Map(),
      writers: new Set(),
    };
  }
}

/** ORA-00904 unless the table has the column. */
export function columnOf<C extends { name: string }>(
  table: { readonly columns: readonly C[] },
  { name, at }: Name,
): C {
  const column = table.columns.find((candidate) => candidate.name === name);
  if (!column) throw oraAt(at, 904, quoted(name));
  return column;
}

/** The columns that `*` and an INSERT without a list stand for. */
export function visibleColumns<C extends Pick<TableColumn, "name" | "hidden">>(table: {
  readonly columns: readonly C[];
}): C[] {
  return table.columns.filter(({ hidden }) => !hidden);
}

/** Whether NOT NULL or an enabled primary key forbids NULL. */
export function isMandatory(table: Table, column: TableColumn): boolean {
  const isKey = (key: Constraint): boolean =>
    key.kind === "primary" && !key.disabled && key.columns.includes(column);
  return !column.nullable || table.constraints.some(isKey);
}

/** The clauses of the column's IS JSON check, if it has one. */
export function jsonCheckOf({ constraints }: Table, { name }: TableColumn): Clauses | undefined {
  for (const test of constraints.flatMap(({ condition }) => conjuncts(condition?.value))) {
    if (!isCall(test, "IS JSON")) continue;
    const [value] = test.args;
    if (value?.kind === "reference" && value.parts.at(-1) === name) return test.clauses;
  }
  return undefined;
}

/** A table's indexes. A primary or unique key is one too, unless it uses another. */
export function indexesOf({ constraints, indexes }: Table): Key[] {
  return [...constraints.filter((key) => !key.parent && !key.condition && !key.index), ...indexes];
}

/** A column as ORA-01400 and ORA-12899 name it. */
export function columnLabel(table: Table, column: TableColumn): string {
  return quoted(table.schema, table.name, column.name);
}

/** A constraint as its violations name it. */
export function keyLabel(key: Key): string {
  return `${key.table.schema}.${key.name}`;
}

/** A row's entry in a key; undefined for a check, and where NULLs exempt the row. */
export function entryOf(key: Constraint, values: readonly Value[]): string | undefined {
  if (key.kind === "check") return undefined;
  const parts = key.columns.map(({ slot }) => values[slot] ?? null);
  const isNull = (part: Value): boolean => part === null;
  if (key.kind === "foreign" ? parts.some(isNull) : parts.every(isNull)) return undefined;
  if (key.table.temporary) parts.push(values[SESSION_SLOT]!);
  return JSON.stringify(parts.map((part) => (part instanceof Uint8Array ? part.join() : part)));
}
