import { formatRowid } from "../../../types/rowid.js";
import { logicalRowid } from "../values/rowids.js";
import type { Table } from "./catalog.js";
import type { Row, Transaction, Version } from "./transaction.js";

/** What one commit, or one DDL statement, did to a table. */
export interface TableChange {
  readonly id: number;
  /** SCHEMA.NAME. */
  readonly name: string;
  readonly rows: { readonly rowid: string; readonly operation: "insert" | "update" | "delete" }[];
  readonly ddl?: "alter" | "drop";
}

const SLOTS_PER_BLOCK = 256;

export function rowidOf({ row, values }: Version): string {
  const key =
    row.table.isIndexOrganized && row.table.constraints.find(({ kind }) => kind === "primary");
  if (key) return logicalRowid(key.columns.map(({ slot }) => values[slot]!));
  const block = Math.floor(row.id / SLOTS_PER_BLOCK);
  const { id: object, file } = row.table;
  return formatRowid({ object, file, block, slot: row.id % SLOTS_PER_BLOCK });
}

export function changeOf({ id, schema, name }: Table, ddl?: TableChange["ddl"]): TableChange {
  return { id, name: `${schema}.${name}`, rows: [], ddl };
}

/** The net effect of a transaction on the rows that it has locked. */
export function changesBy(transaction: Transaction, rows: Iterable<Row>): TableChange[] {
  const changes = new Map<Table, TableChange>();
  for (const row of rows) {
    const versions = [...row.versions];
    const had = versions.some((it) => it.deleter === transaction && it.creator !== transaction);
    const has = versions.some((it) => it.creator === transaction && !it.deleter);
    if (!had && !has) continue;
    if (!changes.has(row.table)) changes.set(row.table, changeOf(row.table));
    const operation = had ? (has ? "update" : "delete") : "insert";
    changes.get(row.table)!.rows.push({ rowid: rowidOf(versions.at(-1)!), operation });
  }
  return [...changes.values()];
}
