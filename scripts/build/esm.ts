import { build, type Plugin } from "rolldown";
import { esmExternalRequirePlugin } from "rolldown/plugins";
import { ENTRIES, ROOT, sourceOf } from "../entries.js";
import { inlineConstants } from "./constants.js";
import { DIST, inputOptions, isExternal, write } from "./shared.js";

/** What iconv-lite requires of Node. */
const NODE_MODULES = ["buffer", "stream", "string_decoder"];

/** Inlining a constant leaves its import bare, and esbuild warns of that in a linked package. */
const withoutBareImports: Plugin = {
  name: "without-bare-imports",
  generateBundle(_, bundle) {
    for (const file of Object.values(bundle)) {
      if (file.type === "chunk") file.code = file.code.replace(/^import "\.[^"]+";\n/gm, "");
    }
  },
};

/**
 * ESM for bundlers, a file for each module so that unused features drop out whole.
 * Gives the modules that went into it.
 */
export async function buildForBundlers(platform: string, folder: string): Promise<string[]> {
  const entries = ENTRIES.filter(({ portable }) => portable);
  const common = inputOptions(platform);
  const { output } = await build({
    ...common,
    input: Object.fromEntries(entries.map(({ name, module }) => [name, sourceOf(module)])),
    platform: "neutral",
    resolve: { mainFields: ["module", "main"] },
    // Its calls of `require` would fail in a user's ESM bundle, so it is copied with imports for them.
    external: (id) => id !== "iconv-lite" && isExternal(id),
    plugins: [
      common.plugins,
      inlineConstants,
      withoutBareImports,
      esmExternalRequirePlugin({ external: NODE_MODULES }),
    ],
    optimization: { inlineConst: { mode: "all" } },
    output: {
      dir: `${DIST}${folder}`,
      format: "esm",
      preserveModules: true,
      preserveModulesRoot: ROOT,
      // npm would leave a folder named node_modules out of the package.
      entryFileNames: ({ name }) => `${name.replaceAll("node_modules", "vendor")}.js`,
      comments: { jsdoc: false, legal: false },
      // Names and lines are kept, for stack traces.
      minify: {
        compress: { target: "es2022" },
        mangle: false,
        codegen: { removeWhitespace: false },
      },
    },
  });
  for (const { name, mutable } of platform === "node" ? [] : entries) {
    const value = `require("./${name}.js")${mutable ? ".default" : ""}`;
    write(`${DIST}${folder}/${name}.cjs`, `module.exports = ${value};\n`);
  }
  return output.flatMap((file) => (file.type === "chunk" ? file.moduleIds : []));
}
