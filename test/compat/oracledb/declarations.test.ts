import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import ts from "typescript";
import { expect, onTestFinished, test } from "vitest";
import { moduleObject } from "../../../scripts/build/types.js";

const EXPORTS = `
interface Settings {
  /** Commits. */
  autoCommit: boolean;
  /**
   * Two
   * lines.
   * @deprecated Has no effect.
   */
  events: boolean;
  bare: number;
}
declare const driver: { thin: boolean } & Settings;
export default driver;
`;
const PROGRAM =
  'import driver = require("./driver.cjs"); driver.autoCommit; driver.events; driver.bare;';

test("an editor shows the doc comment of a setting", () => {
  const folder = mkdtempSync(join(tmpdir(), "orawire-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, "program.cts");
  writeFileSync(file, PROGRAM);
  writeFileSync(join(folder, "all.d.cts"), EXPORTS);
  writeFileSync(join(folder, "driver.d.cts"), moduleObject(`${folder}/`, "driver", "all"));
  const service = ts.createLanguageService({
    fileExists: ts.sys.fileExists,
    readFile: ts.sys.readFile,
    getCompilationSettings: () => ({ module: ts.ModuleKind.NodeNext, noLib: true, types: [] }),
    getCurrentDirectory: () => folder,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => [file],
    getScriptSnapshot: (path) => ts.ScriptSnapshot.fromString(ts.sys.readFile(path) ?? ""),
    getScriptVersion: () => "",
  });
  const hover = (name) => service.getQuickInfoAtPosition(file, PROGRAM.indexOf(name));

  expect(hover("autoCommit")).toMatchObject({ documentation: [{ text: "Commits." }] });
  expect(ts.displayPartsToString(hover("events").documentation)).toBe("Two\nlines.");
  expect(hover("events").tags).toMatchObject([{ name: "deprecated" }]);
  expect(hover("bare").documentation).toEqual([]);
});
