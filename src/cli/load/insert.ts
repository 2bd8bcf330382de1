import { bind, type Connection, type TypeName } from "orawire";
import { BOUND_AS, UNBINDABLE } from "../../arrow/load/bound-as.js";
import { isUnicode } from "../connection.js";
import { badData, located } from "../failure.js";
import type { Row } from "./convert.js";
import type { Table } from "./table.js";

const BATCH_ROWS = 5000;
const BATCH_WEIGHT = 4 * 1024 * 1024;
const CHARACTERS_PER_TEST = 500;

/** Inserts in batches, and leaves the commit to the caller. */
export async function insertRows(
  db: Connection,
  table: Table,
  rows: AsyncIterable<Row>,
  signal: AbortSignal,
  onProgress: (rows: number) => void,
): Promise<void> {
  const testedCharacters = new Set<string>();
  let batch: Row[] = [];
  let weight = 0;
  let count = 0;
  const send = async (): Promise<void> => {
    await requireStorable(db, batch, testedCharacters, signal);
    await insertBatch(db, table, batch, signal);
    onProgress((count += batch.length));
    batch = [];
    weight = 0;
  };
  for await (const row of rows) {
    if (batch.length > 0 && row.columns !== batch[0]!.columns) await send();
    batch.push(row);
    weight += row.weight;
    if (batch.length >= BATCH_ROWS || weight >= BATCH_WEIGHT) await send();
  }
  if (batch.length > 0) await send();
}

async function insertBatch(
  db: Connection,
  table: Table,
  batch: readonly Row[],
  signal: AbortSignal,
): Promise<void> {
  const { columns, line: first } = batch[0]!;
  const last = batch.at(-1)!.line;
  const names = columns.map(({ name }) => `"${name}"`);
  // No value is read for the others, so only NULL gets this far.
  const sent = [...columns.keys()].filter((at) => !UNBINDABLE.test(columns[at]!.type));
  const slots = columns.map((_, at) => (sent.includes(at) ? `:${at + 1}` : "null"));
  const types = columns.map(({ type }) => BOUND_AS[type] ?? (type as TypeName));
  const { errors } = await db
    .executeMany(
      `insert into ${table.sql} (${names.join(", ")}) values (${slots.join(", ")})`,
      batch.map(({ values }) => sent.map((at) => bind.as(values[at], types[at]!))),
      { signal, batchErrors: true },
    )
    .catch((error: unknown) => {
      throw located(first === last ? `Line ${first}` : `Lines ${first} to ${last}`, error);
    });
  if (errors[0]) throw located(`Line ${batch[errors[0].row]!.line}`, errors[0]);
}

/**
 * A database that is not in Unicode puts a question mark, or a like letter, for a character that it
 * lacks, and reports nothing. So each character is first sent there and back.
 */
async function requireStorable(
  db: Connection,
  batch: readonly Row[],
  tested: Set<string>,
  signal: AbortSignal,
): Promise<void> {
  if (isUnicode(db)) return;
  const places = new Map<string, string>();
  for (const { line, columns, values } of batch) {
    for (const [at, { name, type }] of columns.entries()) {
      if (!/^(VARCHAR2|CHAR|CLOB|LONG)$/.test(type)) continue;
      for (const character of (values[at] as string | null)?.match(/\P{ASCII}/gu) ?? []) {
        if (!tested.has(character)) places.set(character, `Line ${line}, column ${name}`);
        tested.add(character);
      }
    }
  }
  for (const untested = [...places.keys()]; untested.length > 0;) {
    const sent = untested.splice(0, CHARACTERS_PER_TEST);
    const text = "select :characters as kept from dual";
    const [row] = await db.query<{ KEPT: string }>(text, [sent.join(" ")], { signal });
    const kept = row!.KEPT.split(" ");
    const lost = sent.find((character, at) => kept[at] !== character);
    if (lost) throw badData(`${places.get(lost)}: the database's character set has no "${lost}".`);
  }
}
