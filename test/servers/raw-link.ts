import { onTestFinished } from "vitest";
import { Writer } from "../../src/bytes/writer.js";
import { openLink } from "../../src/net/open.js";
import { writeCallHeader } from "../../src/protocol/call-header.js";
import { readReply } from "../../src/protocol/reply.js";

/** A logged-on link with no session on top, which sends whatever a test writes. */
export async function rawLink({ user, password, connectString }) {
  const { channel, call } = await openLink({ user, password, connectString });
  onTestFinished(() => channel.close(new Error("The test is over.")));
  /** Returns the reply, with the payload of its last packet in hexadecimal. */
  async function send(encode) {
    const out = new Writer();
    let hex;
    encode(out, call);
    channel.send(out.view());
    channel.onPacket = (_, packet) => (hex = Buffer.from(packet.subarray(10)).toString("hex"));
    return { ...(await channel.receive((input) => readReply(input, call))), hex };
  }
  return { channel, send, call: (code) => send((out) => writeCallHeader(out, code, call)) };
}
