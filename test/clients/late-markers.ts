import { once } from "node:events";
import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";
import { PacketType, TYPE_OFFSET } from "../../src/protocol/packet.js";

const DELAY = 100;

/**
 * Gives a way to the simulator on which its markers arrive late. When the answer to an interrupt
 * comes at once, JDBC fails to send its reset about once in a hundred times, and then times out.
 */
export async function withLateMarkers({ connectString, port, user, password }) {
  const relay = createServer((client) => {
    const server = connect(port, "127.0.0.1");
    client.pipe(server);
    // Nothing can overtake the markers, since the server waits for the reset.
    server.on("data", (bytes) => {
      if (bytes[TYPE_OFFSET] === PacketType.Marker) setTimeout(() => client.write(bytes), DELAY);
      else client.write(bytes);
    });
    client.on("error", () => {}).on("close", () => server.destroy());
    server.on("error", () => {}).on("close", () => client.destroy());
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void relay.close());
  const relayed = connectString.replace(`:${port}`, `:${relay.address().port}`);
  return { connectString: relayed, user, password };
}
