import { connect as openSocket } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { connect, createPool } from "../../src/index.js";
import { FunctionCode } from "../../src/protocol/codes.js";
import { serve } from "../net/peers.js";
import { failureOf, simulated } from "../support/simulated.js";
import { connectTo } from "../testing/support.js";
import { rawLink } from "./raw-link.js";

const at = (sim, suffix) => ({ ...sim, connectString: sim.connectString + suffix });
const ROWS = "select level n from dual connect by level <= 5";

test("the first reply names the session and then the server's process", async () => {
  const { sim } = await simulated({ version: "19c" });
  const { call } = await rawLink(at(sim, ":pooled"));
  const [first, second] = [await call(FunctionCode.Ping), await call(FunctionCode.Ping)];
  expect(first.hex).toMatch(/^1704.*17020101013209/);
  expect(second.hex).toMatch(/^09/);
});

test("a password change is refused before the old password is checked", async () => {
  const { sim } = await simulated();
  const db = await connect(`${sim.url}:pooled`);
  onTestFinished(() => db.close());
  expect((await failureOf(db.changePassword("wrong", "lion"))).code).toBe("ORA-56609");
});

test("11.2's pooled server dies at the second call", async () => {
  const { sim } = await simulated({ version: "11g" });
  // The client would refuse to ask 11.2 for a pooled server.
  const relay = await serve((client) => {
    const server = openSocket(sim.port, "127.0.0.1").on("error", () => {});
    const edit = (text) => text.replace(/SERVER=shared/i, "SERVER=pooled");
    client.on("data", (bytes) => server.write(edit(bytes.toString("latin1")), "latin1"));
    client.on("close", () => server.destroy());
    server.pipe(client);
  });
  const { call, channel } = await rawLink({ ...sim, connectString: `${relay.url}:shared` });
  expect((await call(FunctionCode.Ping)).end).toBeUndefined();
  expect((await call(FunctionCode.Commit)).end.message).toMatch(
    /^ORA-00600: .* \[kpplsPreProcessState:1\], \[21\], \[14\]/,
  );
  await expect.poll(() => channel.failure?.code).toBe("CONNECTION_LOST");
});

describe("implicit pooling", () => {
  test("an unknown boundary is ORA-24545", async () => {
    const { sim } = await simulated();
    const suffix = ":pooled?pool_boundary=request";
    expect((await failureOf(connect(sim.url + suffix))).code).toBe("ORA-24545");
  });

  test.each([
    ["a dedicated server", "23ai", ""],
    ["19c", "19c", ":pooled"],
  ])("%s ignores the boundary", async (_, version, server) => {
    const { sim } = await simulated({ version });
    const { call } = await rawLink(at(sim, `${server}?pool_boundary=request`));
    await call(FunctionCode.Ping);
    expect((await call(FunctionCode.Ping)).news).toEqual([]);
  });

  test("every reply claims another session, and message 4 has a status of two bytes", async () => {
    const { sim } = await simulated();
    const { call } = await rawLink(at(sim, ":pooled?pool_boundary=Statement"));
    await call(FunctionCode.Ping);
    sim.inject({ call: "ping", error: 1476 });
    for (const callStatus of [0x4001, 1]) {
      const news = [{ kind: "session", changed: true }];
      expect(await call(FunctionCode.Ping)).toMatchObject({ callStatus, news });
    }
  });

  describe.each(["statement", "transaction"])("by %s", (boundary) => {
    const suffix = `:pooled?pool_boundary=${boundary}`;

    test("a pool keeps its cursors through a query of several fetches", async () => {
      const { sim } = await simulated();
      const pool = createPool(sim.url + suffix, { max: 1 });
      onTestFinished(() => pool.close());
      for (let loan = 0; loan < 3; loan++) {
        expect(await pool.query(ROWS, [], { prefetchRows: 1, fetchSize: 2 })).toHaveLength(5);
      }
      expect(sim.requests.filter(({ name }) => name === "fetch").length).toBeGreaterThan(3);
    });

    test("oracledb reads the replies", async () => {
      const { sim } = await simulated();
      const db = await connectTo(at(sim, suffix));
      for (let run = 0; run < 2; run++) {
        expect((await db.execute(ROWS, [], { fetchArraySize: 2 })).rows).toHaveLength(5);
      }
    });
  });
});
