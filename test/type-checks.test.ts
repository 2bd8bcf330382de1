// tsconfig.json covers the source alone. The other typed files are checked here, under its options.
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { beforeAll, expect, test } from "vitest";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const PATTERNS = ["test/**/*.types.ts", "scripts", "examples"];

const { config } = ts.readConfigFile(`${ROOT}tsconfig.json`, ts.sys.readFile);
const project = (include) => ts.parseJsonConfigFileContent({ ...config, include }, ts.sys, ROOT);

let program;
beforeAll(() => {
  const { fileNames, options } = project(PATTERNS);
  program = ts.createProgram(fileNames, options);
});

test.each(PATTERNS)("%s has no type error", { timeout: 120_000 }, (pattern) => {
  const files = project([pattern]).fileNames.map((name) => program.getSourceFile(name));
  const faults = files.flatMap((file) => [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
  ]);
  expect(files.length).toBeGreaterThan(0);
  expect(ts.formatDiagnostics(faults, ts.createCompilerHost({}))).toBe("");
});

test("options take `undefined` under exactOptionalPropertyTypes", { timeout: 120_000 }, () => {
  const { fileNames, options } = project(["test/api/options.types.ts"]);
  const exact = ts.createProgram(fileNames, { ...options, exactOptionalPropertyTypes: true });
  const faults = exact.getSemanticDiagnostics(exact.getSourceFile(fileNames[0]));
  expect(ts.formatDiagnostics(faults, ts.createCompilerHost({}))).toBe("");
});
