import { onTestFinished } from "vitest";
import { PacketType, TYPE_OFFSET } from "../../src/protocol/packet.js";
import { Proxy } from "../faults/proxy.js";

const DELAY = 100;

/**
 * Gives a way to the simulator on which its markers arrive late. When the answer to an interrupt
 * comes at once, JDBC fails to send its reset about once in a hundred times, and then times out.
 */
export async function withLateMarkers({ connectString, port, user, password }) {
  const proxy = await Proxy.start(port);
  onTestFinished(() => proxy.close());
  proxy.judge = (packet, from, line) => {
    if (from !== "server" || packet[TYPE_OFFSET] !== PacketType.Marker) return undefined;
    setTimeout(() => line.resume(), DELAY);
    return { kind: "stall", after: 0 };
  };
  return { connectString: connectString.replace(`:${port}`, `:${proxy.port}`), user, password };
}
