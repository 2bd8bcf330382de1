import type { Engine, EngineOptions } from "./contract.js";
import type { Database } from "./database.js";
import { loadSqlite } from "./load-sqlite.js";
import { Session } from "./session.js";
import { Catalog } from "./storage/catalog.js";
import { saveDatabase } from "./storage/snapshot.js";
import { Store } from "./storage/store.js";

export type * from "./contract.js";
export { setParameter } from "./values/nls.js";

/** Starts an empty in-memory database. */
export async function createEngine(options: EngineOptions = {}): Promise<Engine> {
  const { version = "23.6.0.24.10", timeZone = "+00:00", databaseName = "FREEPDB1" } = options;
  const catalog = new Catalog(parseInt(version), options.bigfile);
  const store = new Store(await loadSqlite());
  const sessions = new Set<Session>();
  const database: Database = {
    name: databaseName,
    version,
    timeZone,
    catalog,
    store,
    sessions,
    prepared: new Set(),
    dictionary: new Map(),
  };
  let lastSessionId = 0;
  return {
    get schemaVersion() {
      return catalog.version;
    },
    database,
    namedTypes: catalog.namedTypes,
    prepared: database.prepared,
    watch(watcher) {
      store.watchers.add(watcher);
      return () => void store.watchers.delete(watcher);
    },
    openSession: ({ user }) => new Session(database, ++lastSessionId, user),
    registerType: ({ schema, name }) => void catalog.types.add(`${schema}.${name}`),
    snapshot() {
      const restore = saveDatabase(database);
      return () => {
        for (const session of sessions) session.rollback();
        restore();
      };
    },
    close() {
      for (const session of sessions) session.close();
      store.close();
    },
  };
}
