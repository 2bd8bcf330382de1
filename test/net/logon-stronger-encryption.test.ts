import { describe, expect, test } from "vitest";
import { planSecurity } from "../../src/net/logon-encryption.js";
import { readNetFile } from "../../src/net/target/net-file.js";
import { readSettings } from "../../src/net/target/settings.js";
import { failure, HR, startLogonServer } from "../support/logon.js";

const REQUIRED = { encryption: "required", checksum: "required" };
const STRICT = { ...REQUIRED, allowWeakCrypto: false };

/** A server that also counts its connections. */
async function start(options) {
  const links = [];
  const server = await startLogonServer({
    listener: { requireNativeServices: true },
    prepare: (link) => links.push(link),
    ...options,
  });
  return { ...server, links };
}

/** Makes a call, and gives the last byte of its packet and of the reply's. */
async function foldingBytes({ channel }) {
  const bytes = [];
  channel.onPacket = (_, packet) => bytes.push(packet.at(-1));
  channel.send(Uint8Array.of(3, 147, 0, 0));
  await channel.receive((input) => input.whole((from) => from.skip(from.remaining)));
  return bytes;
}

describe("a server that forbids the older scheme", () => {
  test.each(["11g", "12c", "19c", "23ai"])("is reached with no setting on %s", async (version) => {
    const server = await start({ version, ...STRICT });
    const link = await server.open();
    expect(link.server).toMatchObject({ encryption: "AES256", checksum: "SHA256" });
    // Only the last connection got as far as a logon.
    expect([server.links.length, server.requests.length]).toEqual([3, 2]);
  });

  test("gets folded keys from the first call after logon", async () => {
    expect(await foldingBytes(await (await start(STRICT)).open())).toEqual([1, 1]);
  });

  test("shuts out someone who made the key exchange but lacks the logon's key", async () => {
    const server = await start(STRICT);
    const link = await server.open();
    server.links.at(-1).cipher.expectFolding(new Uint8Array(32));
    expect(await failure(foldingBytes(link))).toMatchObject({ code: "CONNECTION_LOST" });
    expect(server.faults).toMatchObject([{ reason: "bad-checksum" }]);
  });

  test("gets unfolded keys after a logon without a password", async () => {
    const server = await start({ ...STRICT, accounts: [{ user: "HR", osUser: "ada" }] });
    const link = await server.open({ externalAuth: true, osUser: "ada" });
    expect(await foldingBytes(link)).toEqual([0, 0]);
  });

  test("sees a wrong password only once", async () => {
    const server = await start(STRICT);
    expect(await failure(server.open({ ...HR, password: "no" }))).toMatchObject({ errorNum: 1017 });
    expect(server.requests).toHaveLength(2);
  });

  test("explains ORA-12269 where the listed algorithms rule the stronger scheme out", async () => {
    const error = await failure((await start(STRICT)).open({ ...HR, checksumTypes: ["SHA1"] }));
    expect(error).toMatchObject({
      code: "ENCRYPTION",
      reason: "refused",
      cause: { errorNum: 12269 },
    });
    expect(error.message).toMatch(
      /ORA-12269.*ALLOW_WEAK_CRYPTO_CLIENTS.*SHA256 to `checksumTypes`/,
    );
  });

  test("is not offered SHA-1", async () => {
    const server = await start({ ...STRICT, checksumTypes: ["SHA1"] });
    expect(await failure(server.open())).toMatchObject({ reason: "no-common-algorithm" });
  });

  test("is not dialled for ever if it refuses both schemes", async () => {
    const refusal = "deadbeef0015000000000001000002000000002fed";
    let dialled = 0;
    const server = await start({
      ...STRICT,
      prepare(link) {
        dialled++;
        const send = link.send.bind(link);
        link.send = () => send(Buffer.from(refusal, "hex"));
      },
    });
    const error = await failure(server.open({ ...HR, ...REQUIRED }));
    expect(error.message).toMatch(/ORA-12269.*Connect with TLS/);
    expect(dialled).toBe(2);
  });
});

test("a server that takes the older scheme gets it at once, unfolded", async () => {
  const server = await start({ ...REQUIRED, checksumTypes: ["SHA1"] });
  expect(await foldingBytes(await server.open({ ...HR, ...REQUIRED }))).toEqual([0, 0]);
  expect(server.links).toHaveLength(1);
});

describe("`allowWeakCrypto: false`", () => {
  test("offers the stronger scheme at once", async () => {
    const server = await start(STRICT);
    expect(await foldingBytes(await server.open({ ...HR, ...STRICT }))).toEqual([1, 1]);
    expect(server.links).toHaveLength(1);
  });

  test("sends no logon to a server that has only the older scheme", async () => {
    const server = await start(REQUIRED);
    const error = await failure(server.open({ ...HR, ...STRICT }));
    expect(error).toMatchObject({ code: "ENCRYPTION", reason: "weak-server" });
    expect(server.requests).toEqual([]);
  });

  test("refuses a list with no usable algorithm", () => {
    const options = { ...STRICT, allowWeakAlgorithms: true, encryptionTypes: ["RC4_256"] };
    expect(() => planSecurity(options, {})).toThrow(/list an AES cipher/);
  });

  test("can come from sqlnet.ora, and the option wins", async () => {
    const files = { read: async () => Buffer.from("SQLNET.ALLOW_WEAK_CRYPTO = FALSE") };
    const settings = readSettings(await readNetFile(files, "sqlnet.ora"));
    expect(planSecurity({}, settings).strong).toBe(true);
    expect(planSecurity({ allowWeakCrypto: true }, settings).strong).toBe(false);
  });
});
