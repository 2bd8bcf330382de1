import type { OutputChunk, Plugin } from "rolldown";

const EXPORT_GETTER =
  /^Object\.defineProperty\(exports, "(\w+)", \{\s+enumerable: true,\s+get: function\(\) \{\s+return ([\w$]+);\s+\}\s+\}\);\n/gm;
const RUNTIME_IMPORT = 'const require_rolldown_runtime = require("./_rolldown-runtime.cjs");\n';
const BUILT_IN_AS_ESM = /require_rolldown_runtime\.__toESM\((require\("node:[\w/]+"\))\)/g;

/** Rewrites what is slow to load in the one file that every start-up reads. */
export const quickCore: Plugin = {
  name: "quick-core",
  generateBundle(_, bundle) {
    const core = bundle["_core.cjs"] as OutputChunk;
    core.code = inAscii(withoutRuntime(withPlainExports(core.code)));
  },
};

/** One object in place of a getter for each name, which only a variable that changes would need. */
function withPlainExports(code: string): string {
  const members: string[] = [];
  const body = code.replace(EXPORT_GETTER, (_, name: string, local: string) => {
    if (code.includes(`\nlet ${local}`)) throw new Error(`The core exports the variable ${local}.`);
    members.push(name === local ? name : `${name}: ${local}`);
    return "";
  });
  if (body.includes("defineProperty(exports")) throw new Error("An export of the core was missed.");
  return `${body}module.exports = { ${members.join(", ")} };\n`;
}

/** Saves a file. The core reads only named members of the built-in modules that it imports late. */
function withoutRuntime(code: string): string {
  const body = code.replace(RUNTIME_IMPORT, "").replace(BUILT_IN_AS_ESM, "$1");
  if (body.includes("require_rolldown_runtime")) throw new Error("The core needs the runtime.");
  return body;
}

/** One other character would make V8 decode, hold and scan the whole file as two-byte text. */
function inAscii(code: string): string {
  return code.replace(
    /[\x80-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
