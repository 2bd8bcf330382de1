import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { publint } from "publint";
import { formatMessage } from "publint/utils";
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from "vitest";
import { ENTRIES, ROOT, sourceOf } from "../../scripts/entries.js";
import { startSimulator } from "../../src/testing/index.js";
import { createAuthority } from "../support/certificates.js";
import { p12Wallet } from "../support/wallets.js";
import { ANSWER, emptyFolder, IMPORTING, REQUIRING } from "./programs.js";
import { bundle, project, put } from "./project.js";
import { node, run } from "./run.js";

const installed = join(project, "node_modules/orawire");
const manifest = JSON.parse(readFileSync(join(installed, "package.json"), "utf8"));

let plain, secure, withWallet;
beforeAll(async () => {
  const authority = createAuthority();
  const { key, cert } = authority.client();
  plain = await startSimulator();
  secure = await startSimulator({ tls: { ...authority.server(), clientCa: authority.cert } });
  // RC2, so that every part of node-forge that the package takes is used.
  const wallet = p12Wallet({ key, certificates: [cert, authority.cert] }, "pw", { cipher: "rc2" });
  withWallet = { ORAWIRE_URL: secure.url, WALLET: put("ewallet.p12", wallet) };
});
afterAll(() => Promise.all([plain.close(), secure.close()]));

describe("on Node", () => {
  test.each([
    ["query.mjs", IMPORTING],
    ["query.cjs", REQUIRING],
  ])("%s queries, also with a wallet", async (name, program) => {
    const args = [put(name, program)];
    expect(await node(args, project, { ORAWIRE_URL: plain.url })).toBe(ANSWER);
    expect(await node(args, project, withWallet)).toBe(ANSWER);
  });

  test.each(ENTRIES)("import and require reach one copy of $specifier", async (entry) => {
    const program = `
      import assert from "node:assert";
      import { createRequire } from "node:module";
      import * as imported from "${entry.specifier}";
      const required = createRequire(import.meta.url)("${entry.specifier}");
      const names = Object.keys(imported).filter((name) => name !== "default");
      for (const name of names) assert.strictEqual(imported[name], required[name], name);
      if (${entry.mutable}) assert.strictEqual(imported.default, required);
      console.log(JSON.stringify(names));`;
    // As on the first releases of Node 20.
    const flags = "require_module" in process.features ? ["--no-experimental-require-module"] : [];
    const names = JSON.parse(await node([...flags, put(`${entry.name}.mjs`, program)], project));
    const source = Object.keys(await import(sourceOf(entry.module)));
    expect(names).toEqual(source.filter((name) => name !== "default").sort());
  });

  test("a plain query loads only the core and cryptography, and no TLS", async () => {
    const report = `
      process.on("exit", () => console.log(JSON.stringify({
        files: Object.keys(require.cache).filter((file) => file.includes("node_modules")),
        tls: process.moduleLoadList.includes("NativeModule tls"),
      })));`;
    const args = [put("loaded.cjs", REQUIRING + report)];
    const printed = await node(args, project, { ORAWIRE_URL: plain.url });
    const { files, tls } = JSON.parse(printed.replace(ANSWER, ""));
    expect(files.map((file) => basename(file)).sort()).toEqual([
      "_core.cjs",
      "_crypto.cjs",
      "_rolldown-runtime.cjs",
      "index.cjs",
    ]);
    expect(tls).toBe(false);
  });

  test("a stack trace leads through the source maps to a file that the package holds", async () => {
    const program = `
      try { require("orawire").parseConnectString("(("); } catch ({ stack }) { console.log(stack); }`;
    const stack = await node(["--enable-source-maps", put("stack.cjs", program)], project);
    const [, file, line] = /([^\s(]+\/orawire\/src\/\S+\.ts):(\d+)/.exec(stack);
    expect(readFileSync(file, "utf8").split("\n")[line - 1]).toContain("new DriverError");
  });

  test("the packed simulator runs SQL, and shares the client's classes", async () => {
    const program = `
      const { connect, OracleError } = require("orawire");
      require("orawire/testing").startSimulator().then(async (simulator) => {
        const db = await connect(simulator.url);
        console.log(JSON.stringify(await db.query("select 1 + 1 as two from dual")));
        const error = await simulator.execute("select * from nowhere").catch((error) => error);
        console.log(OracleError.prototype.isPrototypeOf(error), error.code);
        await db.close();
        await simulator.close();
      });`;
    expect(await node([put("simulator.cjs", program)], project)).toBe(`${ANSWER}true ORA-00942\n`);
  });

  test("the command runs", async () => {
    const command = join(project, "node_modules/.bin/orawire");
    const printed = await run(command, ["query", "select 40 + 2 as n from dual"], project, {
      ORAWIRE_URL: plain.url,
    });
    expect(printed).toContain("42");
    expect(await run(command, ["--version"], project)).toContain(manifest.version);
  });

  test("the command's relay serves Node's own WebSocket", async () => {
    const token = "a token that is long enough";
    const args = [join(installed, manifest.bin.orawire), "relay", `127.0.0.1:${plain.port}`];
    const relay = spawn(process.execPath, [...args, "--port", "0"], {
      env: { ...process.env, ORAWIRE_RELAY_TOKEN: token },
      stdio: ["ignore", "pipe", "inherit"],
    });
    onTestFinished(() => void relay.kill("SIGKILL"));
    const [url] = /ws:\S+/.exec(await once(relay.stdout, "data"));
    const program = `
      import { connect, webSocketTransport } from "orawire";
      const transport = webSocketTransport("${url}", { token: "${token}" });
      const db = await connect("${plain.url}", { transport });
      console.log(JSON.stringify(await db.query("select 1 + 1 as two from dual")));
      await db.close();`;
    const flags = "WebSocket" in globalThis ? [] : ["--experimental-websocket"];
    expect(await node([...flags, put("relayed.mjs", program)], project)).toBe(ANSWER);
    relay.kill("SIGTERM");
    expect(await once(relay, "exit")).toEqual([0, null]);
  });
});

describe.each(["esm", "cjs"] as const)("bundled by esbuild as %s", (format) => {
  async function bundled(name, program) {
    const { code } = await bundle(put(`${format}-${name}`, program), { platform: "node", format });
    // Far from any node_modules, so that whatever was left out is missed.
    const file = join(emptyFolder(), format === "esm" ? "bundle.mjs" : "bundle.cjs");
    writeFileSync(file, code);
    return (env = {}) => node([file], dirname(file), env);
  }

  test.each([
    ["import.mjs", IMPORTING],
    ["require.cjs", REQUIRING],
  ])("%s queries, also with a wallet", async (name, program) => {
    const start = await bundled(name, program);
    expect(await start({ ORAWIRE_URL: plain.url })).toBe(ANSWER);
    expect(await start(withWallet)).toBe(ANSWER);
  });

  test("legacy character sets load", async () => {
    const program = `
      import { legacyCharset } from "./node_modules/orawire/dist/module/src/platform/node/charsets.js";
      const WE8MSWIN1252 = 178, JA16SJIS = 832;
      console.log(legacyCharset(WE8MSWIN1252).decode(Uint8Array.of(0x80), 0, 1));
      console.log(legacyCharset(JA16SJIS).decode(Uint8Array.of(0x82, 0xa0), 0, 2));`;
    expect(await (await bundled("charsets.mjs", program))()).toBe("€\nあ\n");
  });

  test("orawire/oracledb is one mutable object", async () => {
    put("setter.cjs", 'require("orawire/oracledb").maxRows = 7;');
    const program = `
      import "./setter.cjs";
      import oracledb from "orawire/oracledb";
      console.log(oracledb.maxRows);`;
    expect(await (await bundled("mutable.mjs", program))()).toBe("7\n");
  });
});

describe("the package", () => {
  test("has no install script", () => {
    expect(Object.keys(manifest.scripts).filter((name) => /install$/.test(name))).toEqual([]);
  });

  test("carries the licences of what it copies", () => {
    const notices = readFileSync(join(installed, "dist/THIRD-PARTY-NOTICES.txt"), "utf8");
    expect(notices).toMatch(/^# sql\.js .*\n\n[^#]*Permission is hereby granted/m);
  });

  test("passes publint", async () => {
    const { messages, pkg } = await publint({ pkgDir: installed, pack: false, level: "warning" });
    expect(messages.map((message) => formatMessage(message, pkg))).toEqual([]);
  });

  test("passes @arethetypeswrong/cli", async () => {
    const entries = ENTRIES.map(({ specifier }) => specifier.replace("orawire", "."));
    const args = [inject("tarball"), "--no-definitely-typed", "--entrypoints", ...entries];
    expect(await run(`${ROOT}node_modules/.bin/attw`, args, project)).toContain("No problems");
  });

  test("has types that compile for ESM and for CommonJS", async () => {
    const program = `
      ${ENTRIES.map(({ name, specifier }) => `import * as ${name} from "${specifier}";`).join("")}
      import { connect } from "orawire";
      // @ts-expect-error -- which also shows that the types are not "any"
      connect(1521);
      const { DB, USER, PASSWORD, WALLET } = process.env;
      connect({ connectString: DB, user: USER, password: PASSWORD, wallet: WALLET });
      import db from "orawire/oracledb"; db.autoCommit = true;`;
    const compilerOptions = {
      module: "node16",
      strict: true,
      exactOptionalPropertyTypes: true,
      noEmit: true,
      lib: ["es2022"],
      types: ["node"],
      typeRoots: [`${ROOT}node_modules/@types`],
    };
    const files = [put("types/esm.mts", program), put("types/common.cts", program)];
    const config = put("types/tsconfig.json", JSON.stringify({ compilerOptions, files }));
    expect(await node([`${ROOT}node_modules/typescript/bin/tsc`, "-p", config], project)).toBe("");
  });
});
