import { expect, test } from "vitest";
import { ROOT } from "../scripts/entries.js";
import { run } from "./package/run.js";

// It times nothing here. Each client checks its values, so a server that has fallen behind fails.
test("the benchmark runs its workloads, and prints their table", async () => {
  const workloads = ["stream", "service", "mixed-insert", "arrow-scale"];
  const args = ["bench/run.ts", ...workloads, "--size", "0.002", "--rounds", "1"];
  const printed = await run(`${ROOT}node_modules/.bin/tsx`, args, ROOT);
  const titles = ["Stream 10 columns", "A service", "executeMany", "Arrow batches"];
  for (const title of titles) expect(printed).toContain(`| ${title}`);
});

test("it compares this tree with another build", async () => {
  const args = ["bench/against.ts", ROOT, "start", "blob", "--rounds", "1"];
  const printed = await run(`${ROOT}node_modules/.bin/tsx`, args, ROOT);
  expect(printed).toMatch(/\| start \| \d+ ms \| \d+ ms \| \d\.\d\d .*\n\| blob \| \d+ ms/);
});
