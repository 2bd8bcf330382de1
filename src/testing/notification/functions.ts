import { FunctionCode } from "../../protocol/codes.js";
import { FieldVersion } from "../../protocol/layout.js";
import { type Call, defineFunction } from "../calls/call.js";
import type { Database } from "../calls/database.js";
import { takeBind } from "../calls/marshal.js";
import { ora } from "../ora.js";
import type { ExecuteRequest } from "../wire/execute-request.js";
import { malformed, readFields } from "../wire/fields.js";
import { Registration } from "./registration.js";
import { queryIdBytes, readSubscribe, type SubscribeRequest, writeRegistered } from "./wire.js";

const Action = { Register: 1, Unregister: 2 } as const;
const CLIENT_INITIATED = 4;
const CHANGE_NAMESPACE = 2;
const START_LISTENING = 1;

interface Registry {
  readonly byId: Map<number, Registration>;
  /** Of a registration or a query. */
  lastId: number;
}

const registries = new WeakMap<Database, Registry>();

export function registryOf(database: Database): Registry {
  if (!registries.has(database)) registries.set(database, { byId: new Map(), lastId: 300 });
  return registries.get(database)!;
}

function ownRegistration({ database, session }: Call, id: number): Registration {
  const registration = registryOf(database).byId.get(id);
  if (registration?.user !== session.engine.user) throw ora(29970);
  return registration;
}

function subscribe(call: Call, request: SubscribeRequest): void {
  const { database, session } = call;
  if (request.mode !== CLIENT_INITIATED) throw ora(3001, "notifications that the server dials");
  if (request.namespace !== CHANGE_NAMESPACE) throw ora(3001, "notifications of queues");
  if (request.action === Action.Unregister) {
    const registration = ownRegistration(call, request.id);
    if (request.clientId !== registration.clientId) malformed("the registration's client id");
    return registration.end();
  }
  if (request.action !== Action.Register || request.id !== 0 || request.hasClientId) {
    malformed("a new registration's action or id");
  }
  const registry = registryOf(database);
  const id = ++registry.lastId;
  const forget = (): void => void registry.byId.delete(id);
  const registration = new Registration(database.engine, id, session.engine.user, request, forget);
  registry.byId.set(id, registration);
  writeRegistered(call.out, id, registration.clientId);
}

/** Adds an execute's query to the registration that it names, if any. Returns the reply's part. */
export function registerQuery(call: Call, request: ExecuteRequest): Uint8Array | undefined {
  const { session, database } = call;
  const { engine } = session;
  const registrationId = request.registrationHigh * 2 ** 32 + request.registrationLow;
  if (registrationId === 0) return undefined;
  const registration = ownRegistration(call, registrationId);
  const statement = engine.prepare(session.cursors.get(call.end.cursorId!).outline.sql);
  if (statement.kind !== "query") malformed("a registration for what is not a query");
  if (engine.inTransaction) throw ora(29975);
  const binds = request.binds
    .map((bind, at) => takeBind(call, bind, request.rows[0]![at]))
    .map((bind) => ({ ...bind, value: session.cellOf(bind.value) }));
  const id = ++registryOf(database).lastId;
  const tables = engine.tablesOf(statement, binds);
  registration.add({ id, schema: engine.attributes.currentSchema, statement, binds, tables });
  return registration.isQueryLevel ? queryIdBytes(id) : undefined;
}

export const notificationFunctions = [
  defineFunction({
    code: FunctionCode.Subscribe,
    name: "subscribe",
    read(input, { layout }) {
      if (layout.fieldVersion < FieldVersion.V19_1) throw ora(3001, "notifications before 19c");
      return input.whole((from) => readSubscribe(from, layout));
    },
    run: subscribe,
  }),
  defineFunction({
    code: FunctionCode.Notify,
    name: "listen",
    read: (request) =>
      request.whole((input) => ({
        clientId: input.announcedText(),
        ...readFields(input, { action: "uint8", more: "ub4" }),
      })),
    async run({ database, session, attachment: { link } }, { clientId, action, more }) {
      if (link.request.server !== "emon") malformed("listening needs (SERVER=EMON)");
      if (action !== START_LISTENING || more !== 0) malformed("the request to listen");
      const registrations = [...registryOf(database).byId.values()];
      const registration = registrations.find((known) => known.clientId === clientId);
      if (registration?.user !== session.engine.user) throw ora(29970);
      registration.listen(link);
      // The reply lasts as long as the connection.
      throw await session.interruptible(link.closed);
    },
  }),
];
