import { once } from "node:events";
import { connect as openSocket } from "node:net";
import { setTimeout } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { connect } from "../../src/index.js";
import { encodeConnect } from "../../src/protocol/connect.js";
import { descriptor, listen } from "../net/peers.js";
import { hex } from "../support/bytes.js";
import { startLogonServer } from "../support/logon.js";
import { failureOf, simulated } from "../support/simulated.js";

const connectPackets = (text) =>
  encodeConnect({ data: Buffer.from(text), sdu: 8192 }).map((packet) => Buffer.from(packet));

/** A bare socket, and all that it has received since the last look. */
async function dialled({ port }) {
  const socket = openSocket(port, "127.0.0.1").on("error", () => {});
  onTestFinished(() => void socket.destroy());
  const chunks = [];
  await once(
    socket.on("data", (bytes) => chunks.push(bytes)),
    "connect",
  );
  return { socket, taken: () => hex(Buffer.concat(chunks.splice(0))) };
}

describe("an instance", () => {
  async function instanceReached({ user, password, port }, connectData) {
    const address = `(ADDRESS=(PROTOCOL=tcp)(HOST=127.0.0.1)(PORT=${port}))`;
    const connectString = `(DESCRIPTION=${address}(CONNECT_DATA=${connectData}))`;
    const db = await connect({ user, password, connectString });
    onTestFinished(() => db.close());
    return db.server.instanceName;
  }

  test.each(["11g", "23ai"])("that %s does not know is ORA-12521", async (version) => {
    const { sim } = await simulated({ version, instanceName: "ORCL1" });
    const named = (name) => instanceReached(sim, `(SERVICE_NAME=FREEPDB1)(INSTANCE_NAME=${name})`);
    expect(await named("orcl1")).toBe("ORCL1");
    expect((await failureOf(named("FREE"))).message).toMatch(/12521/);
  });

  test("can be reached by its name as a SID", async () => {
    const { sim } = await simulated({ instanceName: "ORCL1" });
    expect(await instanceReached(sim, "(SID=ORCL1)")).toBe("ORCL1");
  });
});

test("a descriptor of 231 bytes inside CONNECT gets no answer", async () => {
  const listener = await listen();
  const text = descriptor().padEnd(231);
  const [head, data] = connectPackets(text);
  const overfull = Buffer.concat([head, Buffer.from(text)]);
  overfull.writeUInt16BE(overfull.length);
  const { socket, taken } = await dialled(listener);
  socket.write(overfull);
  await setTimeout(100);
  expect([taken(), socket.closed, listener.connects]).toEqual(["", false, []]);
  socket.write(data);
  await expect.poll(() => listener.accepted).toHaveLength(1);
});

test("a break is followed by its reset before the client has answered", async () => {
  const { listener } = await startLogonServer();
  const { socket, taken } = await dialled(listener);
  socket.write(connectPackets(descriptor())[0]);
  await once(socket, "data");
  taken();
  const [link] = listener.links;
  let ended = false;
  const exchange = link.breakOff().then(() => (ended = true));
  await once(socket, "data");
  expect([taken(), ended]).toEqual(["0000000b0c2000000100010000000b0c200000010002", false]);
  socket.write(Buffer.from("0000000b0c000000010002", "hex"));
  await exchange;
});

test("11.2 fills the packets of a long reply to 8155 bytes", async () => {
  const { open, listener } = await startLogonServer({ version: "11g" });
  const { channel } = await open();
  const sizes = [];
  channel.onPacket = (_, packet) => sizes.push(packet.length);
  const [link] = listener.links;
  link.send(new Uint8Array(20_000));
  await expect.poll(() => sizes).toEqual([8155, 8155, 3720]);
});
