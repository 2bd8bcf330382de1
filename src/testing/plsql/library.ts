import type { Database } from "../engine/database.js";
import { unsupported } from "../engine/errors.js";
import type { Unit, UnitKind } from "../engine/stored-code.js";
import type { Scripts } from "../script/scripts.js";
import { mistake } from "./errors.js";
import type { Found, Globals } from "./scope.js";
import { scriptedOverloads } from "./scripted.js";
import { attachNatives, SUPPLIED } from "./supplied/index.js";
import { type CompiledTrigger, compileTrigger } from "./triggers.js";
import { fromSqlType, named } from "./types.js";
import {
  type Compiled,
  compilePackageBody,
  compileSpecification,
  compileSubprogram,
  isValid,
  recordingMistakes,
  uncompiled,
} from "./units.js";

/** The kinds that share one namespace with tables. */
export const CALLABLE: readonly UnitKind[] = ["PROCEDURE", "FUNCTION", "PACKAGE"];

export function findUnit(
  { catalog }: Database,
  kinds: readonly UnitKind[],
  schema: string,
  name: string,
): Unit | undefined {
  return [...catalog.units].find(
    (unit) => unit.name === name && unit.schema === schema && kinds.includes(unit.kind),
  );
}

/**
 * The stored code of one version of the catalog. A unit is compiled when it is first needed, so
 * any DDL revalidates all that depends on it.
 */
export class Library implements Globals {
  readonly database: Database;
  readonly #scripts: Scripts;
  readonly #compiled = new Map<Unit, CompiledTrigger>();

  constructor(database: Database, scripts: Scripts) {
    this.database = database;
    this.#scripts = scripts;
  }

  compile(unit: Unit): CompiledTrigger {
    const known = this.#compiled.get(unit);
    if (known) return known;
    const compiled = uncompiled(this, unit);
    const other = (kind: UnitKind): Compiled | undefined => {
      const found = findUnit(this.database, [kind], unit.schema, unit.name);
      return found && this.compile(found);
    };
    this.#compiled.set(unit, compiled);
    recordingMistakes(compiled, () => {
      if (unit.kind === "PACKAGE") compileSpecification(compiled, () => other("PACKAGE BODY"));
      else if (unit.kind === "PACKAGE BODY") compilePackageBody(compiled, other("PACKAGE"));
      else if (unit.trigger) compileTrigger(compiled, unit.trigger);
      else compileSubprogram(compiled);
    });
    attachNatives(compiled);
    return compiled;
  }

  /** A scripted procedure hides stored code of the same name, so that a test can stand in for it. */
  find(path: readonly string[], schema: string, at: number): Found | undefined {
    const { namedTypes } = this.database.catalog;
    const scripted = this.#scripts.findProcedure(path);
    if (scripted) {
      return {
        entity: { kind: "subprograms", overloads: scriptedOverloads(namedTypes, scripted) },
        rest: [],
      };
    }
    const [first = "", second = ""] = path;
    const stored =
      this.#inUnit(
        this.#callable(schema, first) ?? this.#callable("PUBLIC", first),
        path.slice(1),
        at,
      ) ?? this.#inUnit(this.#callable(first, second), path.slice(2), at);
    return (
      stored ??
      this.#supplied(first === "SYS" ? path.slice(1) : path, at) ??
      this.#type(path, schema)
    );
  }

  /** A procedure, a function or a package, by its own name or by a synonym. */
  #callable(schema: string, name: string): Unit | undefined {
    const { target = { schema, name } } = this.database.catalog.findSynonym(schema, name) ?? {};
    return findUnit(this.database, CALLABLE, target.schema, target.name);
  }

  #inUnit(unit: Unit | undefined, path: readonly string[], at: number): Found | undefined {
    if (!unit) return undefined;
    const compiled = this.compile(unit);
    if (!isValid(compiled)) throw mistake(at, 905, `${unit.schema}.${unit.name}`);
    const [name = "", ...rest] = unit.kind === "PACKAGE" ? path : [unit.name, ...path];
    const entity = compiled.scope.names.get(name);
    if (!entity) throw name ? mistake(at, 302, name) : mistake(at, 221, unit.name);
    return { entity, rest };
  }

  /** The members of DBMS_STANDARD need no package's name before them. */
  #supplied(path: readonly string[], at: number): Found | undefined {
    const [packageName = "", name = "", ...rest] =
      path.length === 1 ? ["DBMS_STANDARD", ...path] : path;
    const { unit, since } = SUPPLIED.get(packageName) ?? {};
    if (this.database.catalog.release < (since?.get(name) ?? 0)) throw mistake(at, 302, name);
    const entity = unit && this.compile(unit).scope.names.get(name);
    return entity && { entity, rest };
  }

  #type(path: readonly string[], schema: string): Found | undefined {
    const { namedTypes } = this.database.catalog;
    const definition = namedTypes.resolve(path, schema);
    if (
      !definition &&
      path.length > 1 &&
      namedTypes.layoutOf(namedTypes.resolve(path.slice(0, -1), schema))
    ) {
      throw unsupported("the methods of object types");
    }
    if (!namedTypes.layoutOf(definition)) return undefined;
    return {
      entity: { kind: "type", type: fromSqlType(namedTypes, named(definition!)) },
      rest: [],
    };
  }
}
