import { chmodSync, copyFileSync, mkdirSync } from "node:fs";
import { build, type OutputChunk, type Plugin } from "rolldown";
import { CLI, ENTRIES, type Entry, ROOT, sourceOf } from "../entries.js";
import { DIST, inputOptions, isExternal, SOURCE_MAPS, write } from "./shared.js";

const OUT = `${DIST}node/`;
const SQL_JS = "./sql.js/sql-wasm.cjs";
/** Native add-ons that ws uses if they happen to be installed. */
const WS_ADD_ONS = ["bufferutil", "utf-8-validate"];

/**
 * CommonJS with thin ESM wrappers, so that `import` and `require` share one copy on every Node 20.
 * Gives the modules that went into it.
 */
export async function buildForNode(): Promise<string[]> {
  const common = inputOptions("node");
  const core = new Set<string>();
  const { output } = await build({
    ...common,
    input: {
      ...Object.fromEntries(ENTRIES.map((entry) => [stemOf(entry), sourceOf(entry.module)])),
      cli: CLI,
    },
    platform: "node",
    external: (id) => isExternal(id) || WS_ADD_ONS.includes(id),
    plugins: [common.plugins, vendoredSqlJs, staticImportsOf(sourceOf("index"), core)],
    preserveEntrySignatures: "strict",
    output: {
      dir: OUT,
      format: "cjs",
      strict: true,
      exports: "named",
      entryFileNames: "[name].cjs",
      chunkFileNames: "_[name].cjs",
      // Jest and other CommonJS sandboxes have no `import()`.
      dynamicImportInCjs: false,
      comments: false,
      // One other character makes Node decode the whole file, and hold it in two bytes for each.
      charset: "ascii",
      intro: ({ name }) => peerCheck(ENTRIES.find((entry) => stemOf(entry) === name)),
      ...SOURCE_MAPS,
      // Start-up reads one file, however many entry points share its parts.
      codeSplitting: { groups: [{ name: "core", test: (id) => core.has(id) }] },
    },
  });
  const chunks = output.filter((file): file is OutputChunk => file.type === "chunk");
  for (const entry of ENTRIES) {
    wrap(entry, chunks.find(({ fileName }) => fileName === `${stemOf(entry)}.cjs`)!.exports);
  }
  write(`${DIST}bin.cjs`, '#!/usr/bin/env node\nrequire("./node/cli.cjs");\n');
  chmodSync(`${DIST}bin.cjs`, 0o755);
  copySqlJs();
  return chunks.flatMap(({ moduleIds }) => moduleIds);
}

const stemOf = ({ name, mutable }: Entry): string => (mutable ? `${name}-exports` : name);

/** Node's own error for an absent peer would not say that it is the user's to install. */
function peerCheck(entry: Entry | undefined): string {
  if (!entry?.peer) return "";
  const { specifier, peer } = entry;
  const message = `${specifier} needs the ${peer} package. Run \`npm install ${peer}\`.`;
  const error = `new (require("./index.cjs").DriverError)("UNSUPPORTED", ${JSON.stringify(message)}, { reason: "missing-peer", cause })`;
  return `try { require.resolve("${peer}"); } catch (cause) { throw ${error}; }`;
}

function wrap(entry: Entry, exported: readonly string[]): void {
  const names = exported.filter((name) => name !== "default");
  const lines = [
    // On Node 20, a CommonJS file that throws under `import` ends the process, even if it is caught.
    ...(entry.peer
      ? [
          'import { createRequire } from "node:module";',
          `const entry = createRequire(import.meta.url)("./${stemOf(entry)}.cjs");`,
        ]
      : [`import entry from "./${stemOf(entry)}.cjs";`]),
    `export const { ${names.join(", ")} } = entry;`,
    ...(exported.includes("default") ? ["export default entry.default;"] : []),
  ];
  write(`${OUT}${entry.name}.mjs`, `${lines.join("\n")}\n`);
  if (!entry.mutable) return;
  // Through `imports` in package.json, which gives a bundler the ESM copy that `import` would reach.
  write(`${OUT}${entry.name}.cjs`, `module.exports = require("#${entry.name}").default;\n`);
}

/** Fills `found` with every module that loads when `start` does. */
function staticImportsOf(start: string, found: Set<string>): Plugin {
  return {
    name: "static-imports",
    buildEnd() {
      found.add(start);
      for (const id of found) this.getModuleInfo(id)?.importedIds.forEach((it) => found.add(it));
      found.delete(start);
    },
  };
}

const vendoredSqlJs: Plugin = {
  name: "vendored-sql.js",
  resolveId: (id) => (id === "sql.js" ? { id: SQL_JS, external: true } : null),
};

/** Two of its files, out of 30 MB. The loader finds the WebAssembly beside itself. */
function copySqlJs(): void {
  const from = `${ROOT}node_modules/sql.js/`;
  mkdirSync(`${OUT}sql.js`);
  copyFileSync(`${from}dist/sql-wasm.js`, `${OUT}${SQL_JS}`);
  copyFileSync(`${from}dist/sql-wasm.wasm`, `${OUT}sql.js/sql-wasm.wasm`);
  copyFileSync(`${from}LICENSE`, `${OUT}sql.js/LICENSE`);
}
