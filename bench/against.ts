// Runs the same workloads on this tree and on another build of orawire, to find what got slower.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import type { LoadJob } from "./direct-path/client.js";
import type { Measurement, Target } from "./harness/job.js";
import { measurePairs } from "./harness/pairs.js";
import { runFresh, Stage, startServer } from "./harness/stage.js";
import type { LobJob } from "./lobs/client.js";
import type { Targets } from "./server/main.js";
import { type Comparison, COMPARISONS, COSTS, MIXED_COMPARISONS } from "./workloads.js";

interface Case {
  readonly name: string;
  readonly client: string;
  readonly server: string;
  /** Runs the installed client once, and gives its time in milliseconds. */
  readonly time: (program: string, announced: never) => Promise<number>;
}

function ofWorkload({ name, plan, metric = "cpu" }: Comparison): Case {
  return {
    name,
    client: "bench/client/main.ts",
    server: "bench/server/main.ts",
    async time(program, targets: Targets) {
      const job = { ...plan, client: "orawire", target: targets[plan.via ?? "plain"] };
      return (await runFresh<Measurement>(program, job, plan.nodeFlags))[metric];
    },
  };
}

function ofLoad(name: string, source: LoadJob["source"]): Case {
  return {
    name,
    client: "bench/direct-path/client.ts",
    server: "bench/direct-path/server.ts",
    async time(program, target: Target) {
      const job: LoadJob = { client: "orawire", source, target, count: 300_000 };
      return 1000 * (await runFresh<number>(program, job, ["--expose-gc"]));
    },
  };
}

/** Binding 10 MB inline, and fetching it. */
function ofLob(name: string, type: LobJob["type"]): Case {
  return {
    name,
    client: "bench/lobs/client.ts",
    server: "bench/lobs/server.ts",
    async time(program, target: Target) {
      const job: LobJob = { target, task: "once:10", type };
      const [bind, fetch] = await runFresh<[number, number]>(program, job);
      return bind + fetch;
    },
  };
}

const CASES = [
  ...[...COMPARISONS, ...MIXED_COMPARISONS, ...COSTS]
    .filter(({ name }) => !name.endsWith("-python"))
    .map(ofWorkload),
  ofLoad("direct-array", "array"),
  ofLoad("direct-async", "async iterable"),
  ofLob("blob", "BLOB"),
  ofLob("clob", "CLOB"),
];
const NAMES = CASES.map(({ name }) => name);

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: "string", default: "9" } },
});
const [folder = "", ...chosen] = positionals;
const rounds = Number(values.rounds);
if (
  !existsSync(join(folder, "dist")) ||
  !(Number.isInteger(rounds) && rounds > 0) ||
  chosen.some((name) => !NAMES.includes(name))
) {
  console.error(`Usage: npm run bench:against -- FOLDER [workload...] [--rounds N]

FOLDER holds a built orawire package. The workloads are ${NAMES.join(", ")}.`);
  process.exit(2);
}

const [other, own] = [Stage.with(folder), await Stage.create()];
const servers = new Map<string, unknown>();
console.log("| Workload | The other build | This tree | Share of its time (range) |");
console.log("|---|---|---|---|");
for (const { name, client, server, time } of CASES) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  if (!servers.has(server)) servers.set(server, await startServer(server));
  const on = async (stage: Stage): Promise<() => Promise<number>> => {
    const program = await stage.install(client);
    return () => time(program, servers.get(server) as never);
  };
  const pairs = await measurePairs(rounds, await on(other), await on(own));
  const { first, second, ratio, lowest, highest } = pairs;
  const share = `${ratio.toFixed(2)} (${lowest.toFixed(2)} to ${highest.toFixed(2)})`;
  console.log(`| ${name} | ${first.toFixed(0)} ms | ${second.toFixed(0)} ms | ${share} |`);
}
