import { readFileSync, writeFileSync } from "node:fs";
import { cpus, loadavg, totalmem, type } from "node:os";
import { join } from "node:path";
import { drawChart } from "./chart.js";
import type { Measurement } from "./harness/job.js";
import type { Paired } from "./harness/pairs.js";
import { ROOT } from "./harness/stage.js";
import type { Comparison, Workload } from "./workloads.js";

export interface Results {
  readonly rounds: number;
  readonly comparisons: (Comparison & Paired)[];
  readonly costs: (Workload & Paired)[];
  readonly scales: (Workload & Measurement)[];
  /** The one-row query, and as many exchanges over a bare socket. */
  floor?: Paired;
}

const whole = (value: number): string => Math.round(value).toLocaleString("en-US");
const time = (value: number): string => `${value < 100 ? value.toFixed(1) : whole(value)} ms`;
const times = ({ ratio, lowest, highest }: Paired): string =>
  `**${ratio.toFixed(1)}** (${lowest.toFixed(1)} to ${highest.toFixed(1)})`;

function table(head: readonly string[], rows: readonly (readonly string[])[]): string {
  if (rows.length === 0) return "";
  const line = (cells: readonly string[]): string => `| ${cells.join(" | ")} |`;
  return [line(head), `|${"---|".repeat(head.length)}`, ...rows.map(line)].join("\n");
}

function machine(rounds: number): string {
  const { version } = JSON.parse(
    readFileSync(join(ROOT, "node_modules/oracledb/package.json"), "utf8"),
  );
  const hardware = `${cpus().length} cores of ${cpus()[0]?.model.trim()}`;
  return (
    `Measured on ${hardware} with ${whole(totalmem() / 2 ** 30)} GB, ${type()} ${process.arch}, ` +
    `Node ${process.versions.node} and \`oracledb\` ${version}, over ${rounds} rounds. ` +
    `The load average over the last five minutes was ${loadavg()[1]!.toFixed(1)}.`
  );
}

/** Markdown, by the name of its place in docs/performance.md. */
export function sections(results: Results): Record<string, string> {
  const { rounds, comparisons, costs, scales, floor } = results;
  return {
    comparisons: table(
      ["Workload", "Rows", "Measure", "orawire", "`oracledb`", "Times better", "Target"],
      comparisons.map((it) => [
        it.title,
        whole(it.plan.count),
        it.metric === "cpu" ? "CPU" : "Elapsed",
        time(it.first),
        time(it.second),
        times(it),
        it.target ? `${it.target}, ${it.ratio >= it.target ? "met" : "missed"}` : "",
      ]),
    ),
    floor: floor
      ? `As many exchanges over a bare socket, with no protocol, take ${time(floor.second)}: ` +
        `${whole(floor.ratio * 100)}% of what the one-row query costs orawire.`
      : "",
    costs: table(
      ["Condition", "CPU", "Times the plain run's"],
      costs.map((it) => [it.title, time(it.second), times(it)]),
    ),
    scales: table(
      ["Workload", "Rows", "CPU for a row", "Peak memory", "Longest pause", "Longest decode"],
      scales.map((it) => [
        it.title + (it.largestBatch ? `, at most ${it.largestBatch} in a fetch` : ""),
        whole(it.plan.count),
        `${whole((it.cpu * 1e6) / it.plan.count)} ns`,
        `${whole(it.memory)} MB`,
        time(it.stall!),
        time(it.busy!),
      ]),
    ),
    machine: machine(rounds),
  };
}

/** Replaces what stands between `<!-- name -->` and `<!-- /name -->`, and draws the chart again. */
export function writeDocs(results: Results): void {
  const path = join(ROOT, "docs/performance.md");
  let page = readFileSync(path, "utf8");
  for (const [name, text] of Object.entries(sections(results))) {
    const place = new RegExp(`(?<=<!-- ${name} -->).*(?=<!-- /${name} -->)`, "s");
    if (!place.test(page)) throw new Error(`docs/performance.md has no place for the ${name}.`);
    page = page.replace(place, () => `\n\n${text}\n\n`);
  }
  writeFileSync(path, page);
  writeFileSync(join(ROOT, "docs/performance.svg"), drawChart(results.comparisons));
}
