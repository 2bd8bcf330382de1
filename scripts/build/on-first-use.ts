import type { OutputChunk, Plugin } from "rolldown";
import { sourceOf } from "../entries.js";

const INDEX = sourceOf("index");
const CORE = "./_core.cjs";
const CORE_IMPORT = `const require_core = require("${CORE}");`;

/** The modules of src/index.ts that a plain query does not need. They export functions alone. */
const PARTS: Readonly<Record<string, RegExp>> = {
  pool: /\/(pool|pipeline)\//,
  features: /\/(direct-path|distributed|notification|queue)\/|\/scroll\.js$/,
};

const fileOf = (part: string): string => `_${part}.cjs`;
const idOf = (part: string): string => `${INDEX}.${part}.ts`;

/**
 * Moves each part to a file that is compiled when one of its functions is first called. The file
 * is handed the core: after Jest's `resetModules`, its own `require` would load a second copy.
 */
export function loadOnFirstUse(): Plugin {
  const partSources = new Map<string, string>();
  const files = Object.keys(PARTS).map(fileOf);
  return {
    name: "load-on-first-use",
    resolveId(id) {
      if (partSources.has(id)) return id;
      return id === CORE || files.includes(id.slice(2)) ? { id, external: true } : null;
    },
    load: (id) => partSources.get(id),
    transform: {
      filter: { id: INDEX },
      handler(code) {
        code += `const core = require("${CORE}");\n`;
        for (const [part, pattern] of Object.entries(PARTS)) {
          const statements = [...code.matchAll(/^export \{([^}]+)\} from "(.+)";\n/gm)].filter(
            ([, , path]) => pattern.test(path!),
          );
          code += `let ${part};\n`;
          for (const [statement, list] of statements) {
            code = code.replace(statement, "");
            for (const name of valueNames(list!)) code += forwarder(name, part);
          }
          partSources.set(idOf(part), statements.map(([statement]) => statement).join(""));
          this.emitFile({ type: "chunk", id: idOf(part), fileName: fileOf(part) });
        }
        return code;
      },
    },
    generateBundle(_, bundle) {
      for (const file of files) takeCoreAsArgument(bundle[file] as OutputChunk);
    },
  };
}

const valueNames = (list: string): string[] =>
  list
    .split(",")
    .map((name) => name.trim())
    .filter((name) => /^\w+$/.test(name));

const forwarder = (name: string, part: string): string =>
  `export function ${name}(...args) {
    return (${part} ??= require("./${fileOf(part)}")(core)).${name}(...args);
  }\n`;

function takeCoreAsArgument(chunk: OutputChunk): void {
  const other = chunk.imports.find((file) => `./${file}` !== CORE);
  if (other) throw new Error(`${chunk.fileName} needs ${other}, which belongs in the core.`);
  // The brackets make V8 compile the function at once, and so read its text only once.
  chunk.code = `module.exports = (function (require_core) {
${chunk.code.replace(CORE_IMPORT, "const exports = {};")}
return exports;
});
`;
}
