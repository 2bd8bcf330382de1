import { createHash, randomBytes } from "node:crypto";
import { parseRowid, type PhysicalRowid } from "../../../types/rowid.js";
import { INSTANCE_NAME } from "../database.js";
import { ora, oraAt, unsupported } from "../errors.js";
import type { Run } from "../run.js";
import type { Expression } from "../syntax/ast.js";
import { type Exact, exact } from "../values/arithmetic.js";
import { bytesOf, decode, numberValue, type Value } from "../values/codec.js";
import {
  characters,
  familyOf,
  isNational,
  sized,
  type SqlType,
  Types,
} from "../values/sql-type.js";
import { constant, type Typed, widerOf } from "./compiler.js";
import { compare } from "./conditions.js";
import { comparisonKey } from "./keys.js";
import {
  anyText,
  type Builtin,
  type Builtins,
  checkArity,
  coerce,
  converter,
  define,
  type Site,
  whole,
} from "./signature.js";

const GUID_SIZE = 16;

/** Converts every value to the first one's kind of type, as NVL and DECODE do. */
function likeFirst({ compiler, at }: Site, values: readonly Typed[]): Typed[] {
  const types = values.map(({ type }) => type).filter((type) => familyOf(type) !== "null");
  const common = types.reduce(
    (a, b) => widerOf(a, b) ?? (familyOf(a) === "text" ? anyText(a) : a),
    types[0] ?? Types.null,
  );
  return values.map((value) => compiler.convert(value, common, at));
}

/** `results` has one more item than `tests`: the value if none holds. */
function choose(tests: readonly string[], results: readonly Typed[]): Typed {
  const branches = tests.map((test, index) => `when ${test} then ${results[index]!.sql}`);
  return {
    type: results[0]!.type,
    sql: `case ${branches.join(" ")} else ${results[tests.length]?.sql ?? "null"} end`,
  };
}

function coalesce(values: readonly Typed[]): Typed {
  return { type: values[0]!.type, sql: `coalesce(${values.map(({ sql }) => sql).join()})` };
}

/** Splits (test, result, test, result, otherwise?) into its tests and its results. */
function branches<T>(items: readonly T[]): [T[], T[]] {
  const isTest = (index: number): boolean => index % 2 === 0 && index < items.length - 1;
  return [items.filter((_, index) => isTest(index)), items.filter((_, index) => !isTest(index))];
}

function extreme(name: "min" | "max"): Builtin {
  return (site, ...args) => {
    checkArity(site, 1, Infinity);
    const values = likeFirst(site, args);
    const keys = values.map((value) => comparisonKey(site.compiler, value, site.at));
    if (args.length === 1) return values[0]!;
    const best = `${name}(${keys.join()})`;
    if (keys[0] === values[0]!.sql) return { type: values[0]!.type, sql: best };
    return choose(
      keys.map((key) => `${key} = ${best}`),
      values,
    );
  };
}

/** The bytes of a value as a table holds them. */
function storedBytes(type: SqlType, value: NonNullable<Value>): Uint8Array {
  if (typeof value === "number") return Uint8Array.of(value);
  if (typeof value !== "string") return value;
  return isNational(type) ? Buffer.from(value, "utf16le").swap16() : bytesOf(value);
}

function rowidPart(part: keyof PhysicalRowid): Builtin {
  return define(["rowid"], Types.number, (_run, text: string) => {
    const rowid = parseRowid(text);
    if (!rowid) throw ora(1410);
    return exact(rowid[part]);
  });
}

/** How the rest of Oracle's parameters begin. */
const USERENV_KEYS =
  /^(APPLICATION|AUDITED|AUTHENTICAT|BG_|CDB_|CLIENT_|CON_|CURRENT_|DB|DRAIN|ENTERPRISE|ENTRYID|FG_|GLOBAL_|HOST|IDENTIFICATION|IP_|IS_|LANG|LDAP|MULTIFACTOR|NETWORK|ORACLE_|OS_|PID|PLATFORM|POLICY|PROXY_|RESET|SCHEDULER|SESSION|STANDBY|STATEMENTID|TERMINAL|TLS_|UNIFIED)/;

function sysContext(run: Run, namespace: string, key: string): string {
  const { id, user, attributes } = run.session;
  const set = attributes.context.get(`${namespace}.${key}`.toUpperCase());
  if (set !== undefined || namespace.toUpperCase() !== "USERENV") return set ?? "";
  const { name } = run.database;
  const facts: Record<string, string> = {
    SESSION_USER: user,
    CURRENT_USER: user,
    AUTHENTICATED_IDENTITY: user,
    CURRENT_SCHEMA: attributes.currentSchema,
    SID: String(id),
    SESSIONID: String(id),
    MODULE: attributes.module,
    ACTION: attributes.action,
    CLIENT_INFO: attributes.clientInfo,
    CLIENT_IDENTIFIER: attributes.clientIdentifier,
    CURRENT_EDITION_NAME: attributes.edition,
    SESSION_EDITION_NAME: attributes.edition,
    DB_NAME: name,
    DB_UNIQUE_NAME: name,
    CON_NAME: name,
    SERVICE_NAME: name,
    INSTANCE_NAME,
    ISDBA: user === "SYS" ? "TRUE" : "FALSE",
    ...{ INSTANCE: "1", SERVER_HOST: "localhost", DATABASE_ROLE: "PRIMARY", CON_ID: "3" },
    // These have no value until a client sets one, or outside a cloud service.
    ...{ PROXY_USER: "", ECID: "", CLOUD_SERVICE: "", DB_DOMAIN: "" },
    LANGUAGE: `${run.parameter("NLS_LANGUAGE")}_${run.parameter("NLS_TERRITORY")}.AL32UTF8`,
  };
  const upper = key.toUpperCase();
  if (Object.hasOwn(facts, upper)) return facts[upper]!;
  if (upper.startsWith("NLS_") && attributes.parameters.has(upper)) return run.parameter(upper);
  if (upper === "LANG" && run.parameter("NLS_LANGUAGE") === "AMERICAN") return "US";
  throw USERENV_KEYS.test(upper) ? unsupported(`the USERENV parameter ${upper}`) : ora(2003);
}

export const GENERAL_FUNCTIONS: Builtins = {
  CASE: (site, ...args) => {
    const [tests, results] = branches(args);
    const [written] = branches<Expression>(site.nodes);
    const wrong = tests.findIndex(({ type }) => familyOf(type) !== "boolean");
    if (wrong >= 0) throw oraAt(written[wrong]!.at, 920);
    // A text bind, even a NULL one, does not take the type of the other results.
    const firm = results.map((result) => ({ ...result, isBind: false }));
    return choose(
      tests.map(({ sql }) => sql),
      site.compiler.unify(firm, site.at),
    );
  },
  DECODE: (site, subject, ...args) => {
    checkArity(site, 3, Infinity);
    const [sought, results] = branches(args);
    return choose(
      sought.map((value) => compare(site.compiler, "is", subject, value, site.at)),
      likeFirst(site, results),
    );
  },
  NVL: (site, ...args) => {
    checkArity(site, 2);
    return coalesce(likeFirst(site, args));
  },
  NVL2: (site, subject, ...results) => {
    checkArity(site, 3);
    return choose([`${subject.sql} is not null`], likeFirst(site, results));
  },
  COALESCE: (site, ...args) => {
    checkArity(site, 2, Infinity);
    return coalesce(site.compiler.unify(args, site.at));
  },
  NULLIF: (site, value, other) => {
    checkArity(site, 2);
    const [first] = site.nodes;
    if (first?.kind === "literal" && first.type === "null") throw oraAt(first.at, 932, "-", "CHAR");
    return choose([`(${compare(site.compiler, "=", value, other, site.at)}) is not true`], [value]);
  },
  LNNVL: (site, test) => {
    checkArity(site, 1);
    if (familyOf(test.type) !== "boolean") throw oraAt(site.at, 920);
    return { type: Types.boolean, sql: `(${test.sql} is not true)` };
  },
  GREATEST: extreme("max"),
  LEAST: extreme("min"),

  USER: define([], characters(128), (run) => run.session.user),
  SYS_CONTEXT: define(["text", "text", "number"], characters(256), sysContext, 2),
  USERENV: define(["text"], characters(256), (run, key: string) => sysContext(run, "USERENV", key)),
  SYS_GUID: define([], sized(Types.raw, GUID_SIZE), () => randomBytes(GUID_SIZE)),
  DUMP: (site, value, radix) => {
    checkArity(site, 1, 2);
    const args = [value, ...(radix ? [coerce(site, radix, "number")] : [])];
    comparisonKey(site.compiler, value, site.at);
    return site.compiler.stored(Types.text, args, (run, [stored = null, base]) => {
      if (stored === null) return "NULL";
      const digits = base ? whole(decode(Types.number, base, run) as Exact) : 10;
      if (![8, 10, 16].includes(digits)) throw unsupported("this format of DUMP");
      const bytes = [...storedBytes(value.type, stored)].map((byte) => byte.toString(digits));
      return `Typ=${value.type.type} Len=${bytes.length}: ${bytes.join()}`;
    });
  },
  VSIZE: (site, value) => {
    checkArity(site, 1);
    return site.compiler.stored(Types.number, [value], (_run, [stored]) =>
      stored == null ? null : numberValue(exact(storedBytes(value.type, stored).length)),
    );
  },
  STANDARD_HASH: (site, value, method = constant(Types.text, "SHA1")) => {
    checkArity(site, 1, 2);
    comparisonKey(site.compiler, value, site.at);
    return site.compiler.stored(Types.raw, [value, method], (_run, [stored, name]) => {
      if (!/^(MD5|SHA(1|256|384|512))$/.test(String(name))) throw oraAt(site.at, 1760);
      const bytes = stored == null ? "" : storedBytes(value.type, stored);
      return createHash(String(name)).update(bytes).digest();
    });
  },
  "DBMS_ROWID.ROWID_OBJECT": rowidPart("object"),
  "DBMS_ROWID.ROWID_RELATIVE_FNO": rowidPart("file"),
  "DBMS_ROWID.ROWID_BLOCK_NUMBER": rowidPart("block"),
  "DBMS_ROWID.ROWID_ROW_NUMBER": rowidPart("slot"),
  ROWIDTOCHAR: converter(characters(18)),
  CHARTOROWID: converter(Types.rowid),
  TO_BOOLEAN: converter(Types.boolean),

  EMPTY_CLOB: define([], Types.clob, () => ""),
  EMPTY_BLOB: define([], Types.blob, () => new Uint8Array()),
  TO_CLOB: (site, ...args) => {
    if (args.length > 1) throw unsupported("TO_CLOB with a character set", site.at);
    return converter(Types.clob)(site, ...args);
  },
  TO_NCLOB: converter(Types.nclob),
  TO_LOB: (site, value) =>
    converter(familyOf(value.type) === "blob" ? Types.blob : Types.clob)(site, value),
  TO_BLOB: converter(Types.blob),
  BFILENAME: define(
    ["text", "text"],
    Types.bfile,
    (_run, directory: string, name: string) => `${directory}\0${name}`,
  ),
  XMLTYPE: converter(Types.xml),
  "XMLTYPE.CREATEXML": converter(Types.xml),
  "XMLTYPE.GETCLOBVAL": converter(Types.clob),
  ".GETCLOBVAL": converter(Types.clob),
  ".GETSTRINGVAL": converter(Types.text),

  JSON: converter(Types.json),
};
