import { parseArgs } from "node:util";
import type { Job, Measurement } from "./harness/job.js";
import { measurePairs, median } from "./harness/pairs.js";
import { runFresh, Stage, startServer } from "./harness/stage.js";
import { targetOf, withTables } from "./real-database.js";
import { type Results, sections, writeDocs } from "./report.js";
import type { Targets } from "./server/main.js";
import { COMPARISONS, COST_BASE, COSTS, type Plan, SCALES, type Workload } from "./workloads.js";

const NAMES = [...new Set([...COMPARISONS, ...COSTS, ...SCALES].map(({ name }) => name))];
const USAGE = `Usage: npm run bench -- [workload...] [options]

Workloads: ${NAMES.join(", ")} (all by default)

  --rounds N   pairs of runs for each workload (5)
  --size X     multiply each workload's rows by X (1)
  --batch N    the rows in one of oracledb's batches (1000)
  --url URL    use a real database: oracle://user:password@host:port/service
  --write      rewrite the figures and the chart of docs/performance.md`;

function refuse(problem: string): never {
  console.error(`${problem}\n\n${USAGE}`);
  process.exit(2);
}

function readArguments() {
  try {
    return parseArgs({
      allowPositionals: true,
      options: {
        rounds: { type: "string", default: "5" },
        size: { type: "string", default: "1" },
        batch: { type: "string", default: "1000" },
        url: { type: "string" },
        write: { type: "boolean" },
        help: { type: "boolean" },
      },
    });
  } catch (error) {
    refuse((error as Error).message);
  }
}

const { values: options, positionals: chosen } = readArguments();
const rounds = Number(options.rounds);
const size = Number(options.size);
const batch = Number(options.batch);
if (options.help) {
  console.log(USAGE);
  process.exit();
}
for (const name of chosen) if (!NAMES.includes(name)) refuse(`There is no workload "${name}".`);
if (![rounds, batch].every((value) => Number.isInteger(value) && value > 0) || !(size > 0)) {
  refuse("--rounds and --batch take a whole number above 0, and --size any number above 0.");
}
if (options.write && (chosen.length > 0 || options.url || size !== 1 || batch !== 1000)) {
  refuse("--write needs the whole benchmark as the page describes it. Only --rounds may differ.");
}

const sized = (plan: Plan): Plan =>
  plan.task === "start" ? plan : { ...plan, count: Math.ceil(plan.count * size) };

/** A real database has no second listener, and is spared the largest tables. */
function select<Kind extends Workload>(workloads: readonly Kind[]): Kind[] {
  return workloads
    .filter(({ name }) => chosen.length === 0 || chosen.includes(name))
    .filter(({ plan }) => !options.url || !(plan.via || plan.watchesLoop))
    .map((workload) => ({ ...workload, plan: sized(workload.plan) }));
}

const results: Results = { rounds, comparisons: [], costs: [], scales: [] };
const comparisons = select(COMPARISONS);
const costs = select(COSTS);
const stage = await Stage.create();
const program = await stage.install("bench/client/main.ts");
const bareProgram = await stage.install("bench/client/bare-socket.ts");

async function measureAll(targets: Partial<Targets>): Promise<void> {
  const run = (client: Job["client"], plan: Plan): Promise<Measurement> =>
    runFresh(program, { ...plan, client, target: targets[plan.via ?? "plain"] }, plan.nodeFlags);

  for (const workload of comparisons) {
    const { plan, metric, untuned, repeats = 1 } = workload;
    console.error(`Running ${workload.name}`);
    const paired = await measurePairs(
      rounds * repeats,
      async () => (await run("orawire", plan))[metric],
      async () => (await run("oracledb", untuned ? plan : { ...plan, batch }))[metric],
    );
    results.comparisons.push({ ...workload, ...paired });
    if (plan.task !== "one" || !targets.bare) continue;
    results.floor = await measurePairs(
      rounds,
      async () => (await run("orawire", plan)).cpu,
      async () => (await runFresh<Measurement>(bareProgram, { ...plan, target: targets.bare })).cpu,
    );
  }
  for (const workload of costs) {
    console.error(`Running ${workload.name}`);
    const paired = await measurePairs(
      rounds,
      async () => (await run("orawire", sized(COST_BASE))).cpu,
      async () => (await run("orawire", workload.plan)).cpu,
    );
    results.costs.push({ ...workload, ...paired });
  }
  for (const workload of select(SCALES)) {
    console.error(`Running ${workload.name}, ${workload.plan.count} rows`);
    const runs: Measurement[] = [];
    while (runs.length < rounds) runs.push(await run("orawire", workload.plan));
    const all = (field: keyof Measurement): number[] => runs.map((it) => it[field]!);
    results.scales.push({
      ...workload,
      cpu: median(all("cpu")),
      wall: median(all("wall")),
      stall: median(all("stall")),
      busy: Math.max(...all("busy")),
      memory: Math.max(...all("memory")),
      largestBatch: Math.max(...all("largestBatch")),
    });
  }
}

if (options.url) {
  const plain = targetOf(options.url);
  const rows = Math.max(0, ...[...comparisons, ...costs].map(({ plan }) => plan.count));
  await withTables(plain, rows, () => measureAll({ plain }));
} else {
  await measureAll(await startServer<Targets>("bench/server/main.ts"));
}
console.log(`\n${Object.values(sections(results)).filter(Boolean).join("\n\n")}`);
if (options.write) writeDocs(results);
