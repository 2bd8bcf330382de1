import { expect, onTestFinished, test } from "vitest";
import { Writer } from "../../src/bytes/writer.js";
import { dial } from "../../src/net/dial.js";
import { LogonExchange } from "../../src/net/logon-exchange.js";
import { parseConnectString } from "../../src/net/target/parse.js";
import { FunctionCode, MessageType } from "../../src/protocol/codes.js";
import { FieldVersion } from "../../src/protocol/layout.js";
import { Compiled } from "../../src/protocol/negotiation/capabilities.js";
import { encodeProtocol } from "../../src/protocol/negotiation/protocol-message.js";
import { descriptor } from "../net/peers.js";
import { failure, startLogonServer } from "../support/logon.js";

/** The message type, two character sets, the flags and the list's length. */
const CAPABILITIES_AT = 7;

/** Changes one capability in the client's offer as it arrives. */
const claiming = (position, value) => (link) => {
  const append = link.input.append.bind(link.input);
  link.input.append = (bytes) => {
    if (bytes[0] === MessageType.DataTypes) bytes[CAPABILITIES_AT + position] = value;
    append(bytes);
  };
};

/** Keeps the text of each reply. */
const recording = (replies) => (link) => {
  const send = link.send.bind(link);
  link.send = (bytes, options) => {
    replies.push(Buffer.from(bytes).toString("latin1"));
    send(bytes, options);
  };
};

test.each([
  [FieldVersion.V12_1, 30],
  [FieldVersion.V12_2, 128],
])("at field version %i, 19c leaves identifiers at %i bytes", async (agreed, length) => {
  const prepare = claiming(Compiled.FieldVersion, agreed);
  const { open } = await startLogonServer({ version: "19c", prepare });
  expect((await open()).server.maxIdentifierLength).toBe(length);
});

test.each([
  ["19c", false],
  ["23ai", true],
])("%s gives the unique name a second time: %s", async (version, twice) => {
  const replies = [];
  await (await startLogonServer({ version, prepare: recording(replies) })).open();
  expect(replies.at(-1)).toContain("AUTH_SC_DBUNIQUE_NAME");
  expect(replies.at(-1).includes("AUTH_SC_REAL_DBUNIQUE_NAME")).toBe(twice);
});

test("the first logical transaction id comes with the challenge", async () => {
  const replies = [];
  const options = { commitOutcome: true, sessionId: 9, prepare: recording(replies) };
  const link = await (await startLogonServer(options)).open();
  const piggyback = "\x17\x07\x01\x08\x08\0\0\0\x09\0\0\0\0";
  expect(replies.map((reply) => reply.includes(piggyback))).toEqual([true, false]);
  expect([...link.logicalTransactionId]).toEqual([0, 0, 0, 9, 0, 0, 0, 0]);
});

test("23ai takes a fast logon after a protocol message that came alone", async () => {
  const replies = [];
  const server = await startLogonServer({ prepare: recording(replies) });
  const description = parseConnectString(server.connectString);
  const connect = { data: Buffer.from(descriptor()), sdu: 8192 };
  const plan = { description, address: description.addresses[0], connect, onStep() {} };
  const { channel, accept } = await dial(plan, new AbortController().signal);
  onTestFinished(() => channel.close(new Error("The test is over.")));
  const exchange = new LogonExchange(channel, accept);
  const out = new Writer();
  encodeProtocol(out);
  channel.send(out.view());
  await channel.receive((input) => exchange.negotiation.readAnswer(input, MessageType.Protocol));
  const first = { functionCode: FunctionCode.LogonChallenge, user: "hr", mode: 1, pairs: [] };
  expect((await exchange.open(first)).text("AUTH_SESSKEY")).toHaveLength(64);
  expect(replies).toHaveLength(2);
});

test("11.2's pool refuses a client that does not claim DRCP", async () => {
  const pooled = (link) => (link.request.server = "pooled");
  const prepare = (link) => (pooled(link), claiming(Compiled.Oci2, 0x0c)(link));
  const refusing = await startLogonServer({ version: "11g", prepare });
  expect(await failure(refusing.open())).toMatchObject({ errorNum: 56606 });
  const admitting = await startLogonServer({ version: "11g", prepare: pooled });
  await admitting.open();
  expect(admitting.clients).toMatchObject([{ pooled: true }]);
});
