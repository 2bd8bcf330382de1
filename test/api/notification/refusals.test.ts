import { expect, onTestFinished, test, vi } from "vitest";
import { scopeOf } from "../../../src/api/handles/scope-handle.js";
import { perform } from "../../../src/api/session/perform.js";
import { encodeUtf8 } from "../../../src/bytes/utf8.js";
import { subscribe } from "../../../src/index.js";
import { encodeExecute, Step } from "../../../src/protocol/execute.js";
import { registryOf } from "../../../src/testing/notification/functions.js";
import { failureOf, simulated } from "../../support/simulated.js";

test("an account without CHANGE NOTIFICATION is told so, and keeps no connection", async () => {
  const { sim, db } = await simulated();
  await db.close();
  sim.inject({ call: "subscribe", error: 29972 });
  expect((await failureOf(subscribe(sim.url, "select 1 from dual"))).code).toBe("ORA-29972");
  await vi.waitFor(() => expect(sim.openSockets).toBe(0));
});

test("the simulator ends a session that registers anything but a query", async () => {
  const { sim, db, database } = await simulated();
  await db.execute("create table t (id number)");
  const changes = await subscribe(sim.url, "select id from t");
  onTestFinished(() => changes.close());
  const [id] = registryOf(database).byId.keys();
  const request = {
    steps: Step.Execute,
    cursorId: 0,
    sql: encodeUtf8("delete from t"),
    count: 1,
    binds: [],
    kind: "dml",
    registrationId: BigInt(id),
  };
  const sent = perform(scopeOf(db), { name: "execute", role: "write" }, {}, (operation) =>
    operation.trip({ encode: (out, call) => encodeExecute(out, call, request) }),
  );
  expect((await failureOf(sent)).message).toContain("ORA-03137");
});
