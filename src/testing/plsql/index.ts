/**
 * The PL/SQL interpreter. `syntax` parses source into trees, and `compile` resolves their names and
 * types and turns them into closures. Those run as generators, so that code which waits can also
 * be called from inside a SQL statement.
 */

import type { Database as Server } from "../calls/database.js";
import { defineProgram, type Program } from "../calls/datum.js";
import type { ServerSession } from "../calls/session.js";
import type { Database } from "../engine/database.js";
import type { Steps } from "../engine/steps.js";
import type * as engine from "../engine/stored-code.js";
import type { Outline } from "../script/outline.js";
import type { Scripts } from "../script/scripts.js";
import { blockProgram } from "./block.js";
import { executeCodeDdl } from "./ddl.js";
import { failure, locate } from "./errors.js";
import { Library } from "./library.js";
import { immediate, Runtime } from "./runtime.js";
import { findFunction } from "./sql-functions.js";
import { parseCodeDdl } from "./syntax/parse-ddl.js";
import { fire, isFiredBy } from "./triggers.js";
import { toSqlType } from "./types.js";

export class Interpreter implements engine.Interpreter {
  readonly #database: Database;
  readonly #scripts: Scripts;
  readonly #sessions: ReadonlyMap<number, ServerSession>;
  readonly #runtimes = new WeakMap<ServerSession, Runtime>();
  #current: { version: string; library: Library } | undefined;

  constructor({ engine, scripts, byEngineId }: Server) {
    this.#database = engine.database;
    this.#scripts = scripts;
    this.#sessions = byEngineId;
  }

  /** Undefined unless the statement is a block, a CALL, or DDL on stored code. */
  prepare(session: ServerSession, outline: Outline): Program | undefined {
    const database = this.#database;
    session.requireAlive();
    if (outline.kind === "plsql")
      return blockProgram(this.#runtimeOf(session.engine.id), this.#library, outline);
    const statement = outline.kind === "ddl" && parseCodeDdl(outline.sql, database.catalog.release);
    if (!statement) return undefined;
    return defineProgram({
      command: `${statement.verb} ${statement.kind}`,
      forUpdate: false,
      describe: async () => [],
      perform: immediate(() => {
        session.finishTransaction("commit");
        const { currentSchema } = session.engine.attributes;
        const isValid = executeCodeDdl(
          { database, library: this.#library, currentSchema },
          statement,
        );
        return { rowsAffected: 0, compileWarning: !isValid };
      }),
    });
  }

  findFunction(call: engine.FunctionCall): engine.StoredFunction | undefined {
    return findFunction(this.#library(), call, this.#runtimeOf);
  }

  *fire(sessionId: number, event: engine.TriggerEvent): Steps<void> {
    const runtime = this.#runtimeOf(sessionId);
    if (runtime.server.engine.loadsDirectly) return;
    for (const unit of [...this.#database.catalog.units]) {
      if (!unit.trigger || !isFiredBy(unit.trigger, event)) continue;
      yield* runtime.insideSql(fire(runtime, this.#library().compile(unit), event));
    }
  }

  errorsOf(unit: engine.Unit): engine.CompileError[] {
    const { tokens, mistakes } = this.#library().compile(unit).scope.source;
    return mistakes.map((found) => locate(tokens.sql, found));
  }

  subprogramsOf(unit: engine.Unit): string[] {
    const members =
      unit.kind === "PACKAGE" ? [...this.#library().compile(unit).scope.names.values()] : [];
    return members.flatMap((entity) =>
      entity.kind === "subprograms" ? entity.overloads.map(({ name }) => name) : [],
    );
  }

  argumentsOf(unit: engine.Unit): engine.Argument[] {
    if (unit.trigger || unit.kind.endsWith("BODY")) return [];
    return [...this.#library().compile(unit).scope.names.values()]
      .flatMap((entity) => (entity.kind === "subprograms" ? entity.overloads : []))
      .flatMap(({ name: subprogram, parameters, returns }): engine.Argument[] => [
        ...(returns
          ? [{ subprogram, position: 0, type: toSqlType(returns), mode: "OUT" as const }]
          : []),
        ...parameters.map(({ name, type, reads, writes }, index): engine.Argument => {
          const mode = !writes ? "IN" : reads ? "IN/OUT" : "OUT";
          return { subprogram, name, position: index + 1, type: toSqlType(type), mode };
        }),
      ]);
  }

  readonly #runtimeOf = (sessionId: number): Runtime => {
    const session = this.#sessions.get(sessionId);
    if (!session) throw failure(28);
    if (!this.#runtimes.has(session)) this.#runtimes.set(session, new Runtime(session));
    return this.#runtimes.get(session)!;
  };

  readonly #library = (): Library => {
    const version = `${this.#database.catalog.version} ${this.#scripts.version}`;
    if (this.#current?.version !== version)
      this.#current = { version, library: new Library(this.#database, this.#scripts) };
    return this.#current.library;
  };
}
