import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { connect } from "../../src/index.js";
import { startSimulator } from "../../src/testing/index.js";
import { run } from "../package/run.js";
import { casesFor, JDBC_CASES } from "./cases.js";
import { compare } from "./compare.js";
import { withLateMarkers } from "./late-markers.js";
import { describeClient, startPeer } from "./peer.js";
import { JAVA_OPTIONS, JDBC_DRIVER } from "./programs.js";

const AES = ["AES256", "AES192", "AES128"];
const RC4 = ["RC4_256", "RC4_128", "RC4_56", "RC4_40"];
const SHA2 = ["SHA256", "SHA384", "SHA512"];
const EVERY_ALGORITHM = {
  "oracle.net.encryption_types_client": `(${[...AES, ...RC4, "DES56C"]})`,
  "oracle.net.crypto_checksum_types_client": `(${[...SHA2, "SHA1", "MD5"]})`,
};

/** Every pair in which there is a cipher, a checksum or both. */
const pairs = (ciphers, checksums) =>
  ["", ...ciphers].flatMap((cipher) => ["", ...checksums].map((sum) => [cipher, sum])).slice(1);

const requiring = (cipher, checksum) => ({
  ...(cipher && { encryption: "required", encryptionTypes: [cipher] }),
  ...(checksum && { checksum: "required", checksumTypes: [checksum] }),
});

describeClient("Oracle's JDBC driver", (bin) => {
  let classes, jdbc;

  beforeAll(async () => {
    classes = mkdtempSync(join(tmpdir(), "orawire-jdbc-"));
    const folder = join(import.meta.dirname, "jdbc");
    const options = ["-encoding", "UTF-8", "-cp", JDBC_DRIVER, "-d", classes];
    await run(`${bin}/javac`, [...options, ...readdirSync(folder)], folder);
    const path = [classes, JDBC_DRIVER].join(delimiter);
    const peer = startPeer(`${bin}/java`, [...JAVA_OPTIONS, "-cp", path, "Main"]);
    jdbc = {
      ...peer,
      run: async (name, oracle, properties) =>
        peer.run(name, name === "cancel" ? await withLateMarkers(oracle) : oracle, properties),
    };
  });

  afterAll(async () => {
    await jdbc?.close();
    rmSync(classes, { recursive: true });
  });

  describe.each(["11g", "12c", "19c", "23ai"])("and orawire on %s", (version) => {
    const verifiers = version === "11g" ? ["10g", "11g"] : ["10g", "11g", "12c"];
    const olderChecksums = [...(version === "11g" ? [] : SHA2), "SHA1", "MD5"];

    // The size of the key that is folded in depends on the verifier.
    describe.each([
      ["a plain link", {}],
      ["the older encryption", requiring("AES256", "SHA1")],
      ["the stronger encryption", { ...requiring("AES256", "SHA256"), allowWeakCrypto: false }],
    ])("over %s", (_, security) => {
      test.each(verifiers)("log on with the %s verifier", (verifier) =>
        compare(jdbc, {
          name: "logon",
          expected: ["SCOTT", parseInt(version)],
          server: {
            version,
            ...security,
            accounts: [{ user: "SCOTT", password: "tiger", verifier }],
          },
          options: { allow10gVerifier: true },
        }),
      );
    });

    test.each(casesFor(version, JDBC_CASES))("$name", (given) =>
      compare(jdbc, { ...given, server: { version, ...given.server } }),
    );

    const protect = (cipher, checksum, allowWeakCrypto) =>
      compare(jdbc, {
        name: "encryption",
        expected: [cipher, checksum, true, 942, true, 942, true],
        server: { version, ...requiring(cipher, checksum), allowWeakCrypto },
        properties: EVERY_ALGORITHM,
        options: { allowWeakAlgorithms: allowWeakCrypto },
      });

    test.each(pairs([...AES, ...RC4, "DES"], olderChecksums))(
      "the older scheme with %j and %j",
      (cipher, checksum) => protect(cipher, checksum, true),
    );

    test.each(pairs(AES, SHA2))("the stronger scheme with %j and %j", (cipher, checksum) =>
      protect(cipher, checksum, false),
    );
  });

  test("compresses as orawire does", () =>
    compare(jdbc, {
      ...casesFor("19c", []).find(({ name }) => name === "lobs"),
      server: { version: "19c", compression: true },
      properties: {
        "oracle.net.networkCompression": "on",
        "oracle.net.networkCompressionLevels": "(high)",
      },
      options: { compression: true },
    }));

  test("cancels a call on 11g, where orawire has to give up the connection", async () => {
    const oracle = await startSimulator({ version: "11g" });
    onTestFinished(() => oracle.close());
    expect(await jdbc.run("cancel", oracle)).toEqual(["true", "alive"]);
    const db = await connect(oracle.url);
    const sleep = db.execute("begin dbms_lock.sleep(60); end;", [], { timeout: 200 });
    await expect(sleep).rejects.toMatchObject({ code: "TIMEOUT", outcomeUnknown: true });
    await db.close();
  });

  test.each([
    ["a wrong password", {}, { password: "lion" }, "ORA-01017"],
    [
      "no common cipher",
      requiring("AES256"),
      { "oracle.net.encryption_types_client": "(AES128)" },
      "12650",
    ],
    [
      "a conflict of levels",
      requiring("AES256"),
      { "oracle.net.encryption_client": "REJECTED" },
      "12660",
    ],
  ])("understands the refusal of %s", async (_, server, properties, message) => {
    const oracle = await startSimulator(server);
    onTestFinished(() => oracle.close());
    await expect(jdbc.run("logon", oracle, properties)).rejects.toThrow(message);
  });
});
