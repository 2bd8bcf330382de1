import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import type { InputOptions } from "rolldown";
import { ENTRIES, ROOT, sourceOf } from "../entries.js";

export const DIST = `${ROOT}dist/`;

const { dependencies } = JSON.parse(readFileSync(`${ROOT}package.json`, "utf8"));

export function write(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

/** Runtime modules and `dependencies` are imported. Any other library is copied into dist/. */
export function isExternal(id: string): boolean {
  return (
    /^(node|cloudflare):/.test(id) ||
    Object.keys(dependencies).some(
      (name) => id.startsWith(`${name}/`) || (id === name && name !== "node-forge"),
    )
  );
}

/** What every build has in common. `platform` is a folder of src/platform. */
export function inputOptions(platform: string): InputOptions {
  const aliases = new Map([
    ["#platform", sourceOf(`platform/${platform}/index`)],
    ["node-forge", `${ROOT}scripts/shims/node-forge.js`],
    ...ENTRIES.map(({ specifier, module }) => [specifier, sourceOf(module)] as const),
  ]);
  if (platform === "cloudflare") {
    aliases.set("./row-generator.js", `${ROOT}scripts/shims/row-generator.js`);
  }
  return {
    cwd: ROOT,
    external: isExternal,
    plugins: [{ name: "aliases", resolveId: (id) => aliases.get(id) }],
    transform: { target: "es2022" },
    checks: { pluginTimings: false },
    onLog(level, log, report) {
      report(log.code === "UNRESOLVED_IMPORT" ? "error" : level, log);
    },
  };
}
