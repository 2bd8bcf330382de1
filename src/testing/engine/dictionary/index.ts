import type { Database } from "../database.js";
import { unsupported } from "../errors.js";
import type { Run } from "../run.js";
import type { Table } from "../storage/catalog.js";
import { words } from "../syntax/lacking.js";
import { exact } from "../values/arithmetic.js";
import { numberValue, type Value } from "../values/codec.js";
import { Types } from "../values/sql-type.js";
import { DATABASE_VIEWS } from "./database.js";
import { SCHEMA_VIEWS } from "./schema.js";
import { CODE_VIEWS } from "./stored-code.js";
import { TYPE_VIEWS } from "./types.js";
import type { DictionaryView, Fact } from "./view.js";

/** The ALL_, DBA_ and USER_ views. The first column is the owner, which a USER_ view filters on. */
const OWNED: Readonly<Record<string, DictionaryView>> = {
  ...SCHEMA_VIEWS,
  ...TYPE_VIEWS,
  ...CODE_VIEWS,
};

/** Common views that the engine lacks. Any other name may be that of a table that is missing. */
const LACKING_SUBJECTS = words(`(TAB|COL|SYS)_PRIVS(_MADE|_RECD)? (TAB|IND|LOB)_(SUB)?PARTITIONS
  (TAB|TAB_COL|IND)_STATISTICS (SUB)?PART_(TABLES|INDEXES|KEY_COLUMNS) DEPENDENCIES LOBS SEGMENTS
  EXTENTS FREE_SPACE DATA_FILES TABLESPACES DB_LINKS DIRECTORIES JOBS SCHEDULER_[A-Z_]+ MVIEW_[A-Z_]+
  QUEUES QUEUE_TABLES NESTED_TABLES EXTERNAL_TABLES OBJECT_TABLES ALL_TABLES CLUSTERS CATALOG
  EDITIONS POLICIES TRIGGER_COLS TYPE_METHODS IDENTIFIERS PLSQL_OBJECT_SETTINGS JSON_COLUMNS
  UPDATABLE_COLUMNS TS_QUOTAS`);
const LACKING_VIEWS = words(`G?V_?\\$.+ CDB_.+ DBA_(ROLES|PROFILES|REGISTRY) SESSION_(PRIVS|ROLES)
  ROLE_(SYS|TAB|ROLE)_PRIVS DICT DICTIONARY DICT_COLUMNS TAB TABS CAT COLS PLAN_TABLE RECYCLEBIN
  NLS_INSTANCE_PARAMETERS`);
const LACKING = new RegExp(
  `^((ALL|DBA|USER)_(${LACKING_SUBJECTS.join("|")})|${LACKING_VIEWS.join("|")})$`,
);

/** They came with 12.1. */
const PACKAGE_TYPE_VIEWS = /^(ALL|DBA|USER)_PLSQL_(TYPES|TYPE_ATTRS|COLL_TYPES)$/;

function definitionOf(name: string): DictionaryView | undefined {
  const [, reach, subject = ""] = /^(ALL|DBA|USER)_([A-Z_]+)$/.exec(name) ?? [];
  const owned = OWNED[subject];
  if (!owned) return Object.hasOwn(DATABASE_VIEWS, name) ? DATABASE_VIEWS[name] : undefined;
  if (reach !== "USER") return owned;
  // Of the USER_ views, only those of constraints keep their owner column.
  const skipped = subject.startsWith("CONS") ? 0 : 1;
  return {
    columns: owned.columns.split(/\s+/).slice(skipped).join(" "),
    rows: (run) =>
      owned
        .rows(run)
        .filter(([owner]) => owner === run.session.user)
        .map((row) => row.slice(skipped)),
  };
}

/** The table that stands for a dictionary view. It is filled each time that it is read. */
export function findDictionaryView(database: Database, name: string): Table | undefined {
  if (database.catalog.release < 12 && PACKAGE_TYPE_VIEWS.test(name)) return undefined;
  const definition = definitionOf(name);
  if (!definition && LACKING.test(name)) throw unsupported(`the view ${name}`);
  if (definition && !database.dictionary.has(name)) {
    const table = database.catalog.newTable("SYS", name);
    table.columns = definition.columns.split(/\s+/).map((column, slot) => ({
      name: column.replace(/[#@]$/, ""),
      type: column.endsWith("#") ? Types.number : column.endsWith("@") ? Types.raw : Types.text,
      slot,
      nullable: true,
    }));
    database.dictionary.set(name, table);
  }
  return database.dictionary.get(name);
}

export function fillDictionaryView(run: Run, name: string): void {
  const toValue = (fact: Fact): Value =>
    typeof fact === "number" || typeof fact === "bigint" ? numberValue(exact(fact)) : fact || null;
  const rows = definitionOf(name)!.rows(run);
  run.database.store.fill(
    run.database.dictionary.get(name)!,
    rows.map((row) => row.map(toValue)),
  );
}
