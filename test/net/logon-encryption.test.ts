import { describe, expect, test } from "vitest";
import { offersNativeServices } from "../../src/net/logon.js";
import { planSecurity } from "../../src/net/logon-encryption.js";
import { Marker } from "../../src/protocol/packet.js";
import { Interrupted } from "../../src/testing/listener/index.js";
import { failure, HR, startLogonServer } from "../support/logon.js";

const REQUIRED = { encryption: "required", checksum: "required" };
const LEVELS = ["rejected", "accepted", "requested", "required"];
const TEXT = "a secret that is long enough to fill several packets. ".repeat(400);

function* readLine(input) {
  let line = "";
  while (!line.endsWith("\n")) {
    while (input.remaining === 0) yield;
    line += Buffer.from(input.view(input.remaining)).toString();
  }
  return line.slice(0, -1);
}

/** Echoes lines. "fail" is broken off in mid-reply, and "wait" lasts until an interrupt. */
async function echo(link) {
  for (;;) {
    let line = await link.receive(readLine);
    if (line === "wait") {
      expect(await failure(link.receive(readLine))).toBeInstanceOf(Interrupted);
      await link.breakOff();
      line = "interrupted";
    } else if (line === "fail") {
      link.send(Buffer.from("half a reply"));
      link.sendMarker(Marker.Break);
      link.send(Buffer.from("a packet that the break discards"));
      await link.breakOff(Marker.Reset);
      line = "failed";
    }
    link.send(Buffer.from(`${line}\n`));
  }
}

function say({ channel }, line) {
  channel.send(Buffer.from(`${line}\n`));
  return channel.receive(readLine);
}

/** Lets `edit` change the server's answer to the offer, given as hexadecimal. */
const answering = (edit) => (link) => {
  const send = link.send.bind(link);
  link.send = (bytes) => {
    link.send = send;
    send(Buffer.from(edit(Buffer.from(bytes).toString("hex")), "hex"));
  };
};

describe("a protected link", () => {
  test.each([
    ["AES256", "SHA256"],
    ["AES192", "SHA384"],
    ["AES128", "SHA512"],
    ["AES256", "SHA1"],
    ["AES256", undefined],
    [undefined, "SHA256"],
    ["RC4_256", "MD5"],
    ["RC4_128", "SHA1"],
    ["RC4_56", undefined],
    ["RC4_40", "SHA256"],
    ["DES", "MD5"],
  ])("with %s and %s carries data, an error and an interrupt", async (encryption, checksum) => {
    const server = await startLogonServer({
      serve: echo,
      encryption: encryption ? "required" : "rejected",
      encryptionTypes: [encryption],
      checksum: checksum ? "required" : "rejected",
      checksumTypes: [checksum],
    });
    const link = await server.open({ ...HR, allowWeakAlgorithms: true });
    expect(link.server).toMatchObject({ encryption, checksum });
    const packets = [];
    link.channel.onPacket = (_, bytes) => packets.push(Buffer.from(bytes));
    expect(await say(link, TEXT)).toBe(TEXT);
    expect(packets.some((packet) => packet.includes("secret"))).toBe(!encryption);
    expect(Math.max(...packets.map(({ length }) => length))).toBeLessThanOrEqual(8192);
    expect(await say(link, "fail")).toBe("failed");
    const waiting = say(link, "wait");
    link.channel.interrupt();
    expect(await waiting).toBe("interrupted");
    expect(await say(link, "still there")).toBe("still there");
    expect(server.faults).toEqual([]);
  });

  test.each([
    ["11g", "SHA1"],
    ["19c", "SHA256"],
    ["23ai", "SHA256"],
  ])("needs no setting when %s requires it", async (version, checksum) => {
    const server = await startLogonServer({
      version,
      ...REQUIRED,
      listener: { requireNativeServices: true },
    });
    expect((await server.open()).server).toMatchObject({ encryption: "AES256", checksum });
    expect(await failure(server.open({ ...HR, password: "wrong" }))).toMatchObject({
      errorNum: 1017,
    });
  });

  test("ends at the first changed packet", async () => {
    const server = await startLogonServer({ ...REQUIRED, serve: echo });
    const link = await server.open();
    const [{ cipher }] = server.listener.links;
    const seal = cipher.seal.bind(cipher);
    cipher.seal = (payload) => seal(payload).map((byte, at) => byte ^ Number(at === 0));
    expect(await failure(say(link, "pay 100"))).toMatchObject({
      code: "ENCRYPTION",
      reason: "bad-checksum",
    });
    expect(link.channel.failure).toBeDefined();
  });

  test("takes no plain packet", async () => {
    const server = await startLogonServer({ ...REQUIRED, serve: echo });
    const link = await server.open();
    [...server.listener.links][0].cipher.seal = (payload) => payload;
    expect(await failure(say(link, "pay 100"))).toMatchObject({ reason: "bad-checksum" });
  });
});

describe("levels", () => {
  // Oracle's table: the client's level by row, the server's by column.
  const OUTCOMES = ["off off off fail", "off off on on", "off on on on", "fail on on on"];
  const cases = LEVELS.flatMap((client, row) =>
    LEVELS.map((server, column) => [client, server, OUTCOMES[row].split(" ")[column]]),
  );

  test.each(cases)("client %s and server %s: %s", async (client, level, outcome) => {
    const server = await startLogonServer({ encryption: level });
    const result = await server.open({ ...HR, encryption: client }).then(
      (link) => (link.server.encryption ? "on" : "off"),
      (error) => (error.reason === "level-conflict" ? "fail" : error),
    );
    expect(result).toBe(outcome);
    expect(server.requests).toHaveLength(outcome === "fail" ? 0 : 2);
  });

  test("options win over sqlnet.ora, whose unusable algorithms are passed over", () => {
    const settings = {
      encryption: "required",
      checksum: "rejected",
      encryptionTypes: ["RC4_256", "3DES168", "AES128"],
    };
    const plan = planSecurity({ checksum: "requested", checksumTypes: ["sha512"] }, settings);
    expect(plan).toMatchObject({
      encryption: { level: "required", algorithms: [{ name: "AES128" }] },
      checksum: { level: "requested", algorithms: [{ name: "SHA512" }] },
    });
    expect(offersNativeServices({}, settings)).toBe(true);
    expect(offersNativeServices({ encryption: "rejected" }, settings)).toBe(false);
  });

  test("a client that rejects both is told that the server requires them", async () => {
    const server = await startLogonServer({
      ...REQUIRED,
      listener: { requireNativeServices: true },
    });
    const error = await failure(
      server.open({ ...HR, encryption: "rejected", checksum: "rejected" }),
    );
    expect(error).toMatchObject({ code: "ENCRYPTION", reason: "level-conflict" });
  });

  test.each([{ encryptionTypes: ["RC4_256"] }, { checksumTypes: ["MD5"] }])(
    "a server with only %j shares no algorithm by default",
    async (types) => {
      const error = await failure((await startLogonServer({ ...REQUIRED, ...types })).open());
      expect(error).toMatchObject({ code: "ENCRYPTION", reason: "no-common-algorithm" });
      expect(error.message).toMatch(/shares no .* algorithm.*ORA-12650.*AES256/);
    },
  );

  test("a server that hangs up on the offer is reported with what was offered", async () => {
    const server = await startLogonServer({ prepare: (link) => (link.send = () => link.close()) });
    const error = await failure(server.open());
    expect(error).toMatchObject({
      code: "CONNECTION_LOST",
      message: expect.stringMatching(/share no algorithm.*AES256/),
    });
  });
});

describe("nothing is sent after a server's faulty choice", () => {
  const chooses = (id, other) => (text) => text.replace(`00010002${id}`, `00010002${other}`);
  test.each([
    ["no cipher", chooses("11", "00"), "not-agreed"],
    ["no checksum", chooses("05", "00"), "not-agreed"],
    ["a cipher that was not offered", chooses("11", "01"), "not-offered"],
    ["no key", (text) => text.replace("00030008", "00030002"), "bad-key-exchange"],
    [
      "a generator of 1",
      (text) => text.replace(`${"00".repeat(255)}02`, `${"00".repeat(255)}01`),
      "bad-key-exchange",
    ],
  ])("%s", async (_, edit, reason) => {
    const server = await startLogonServer({ prepare: answering(edit) });
    expect(await failure(server.open({ ...HR, ...REQUIRED }))).toMatchObject({
      code: "ENCRYPTION",
      reason,
    });
    expect(server.requests).toEqual([]);
  });

  test("an ACCEPT that skips the negotiation", async () => {
    const server = await startLogonServer();
    // The listener reads the offer from this byte after it has shown the request.
    server.listener.onConnect = (request) => (request.services = 0);
    expect(await failure(server.open({ ...HR, ...REQUIRED }))).toMatchObject({
      reason: "not-agreed",
    });
    expect(server.requests).toEqual([]);
  });
});
