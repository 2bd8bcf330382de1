// Runs one job in this fresh process, and prints its measurement.
import type { Job, Measurement, Pauses } from "../harness/job.js";
import { peakMemory } from "../harness/memory.js";
import { watchPauses } from "./pauses.js";
import { check, prepare, Tally } from "./tasks.js";
import { withOracledb } from "./with-oracledb.js";
import { withOrawire } from "./with-orawire.js";

/** Each task first runs untimed at this share of its size, but no more than the limit. */
const WARM_UP_SHARE = 0.2;
const WARM_UP_LIMIT = 100_000;

function startClock(): () => Pick<Measurement, "cpu" | "wall"> {
  const cpuBefore = process.cpuUsage();
  const start = performance.now();
  return () => {
    const wall = performance.now() - start;
    const { user, system } = process.cpuUsage(cpuBefore);
    return { cpu: (user + system) / 1000, wall };
  };
}

const job = JSON.parse(process.env["BENCH_JOB"]!) as Job;
const work = prepare(job, job.count);
const tally = new Tally();
// Or else the client would pay for collecting what was made for it.
if (job.task === "insert") globalThis.gc!();

let stopWatching: (() => Promise<Pauses>) | undefined;
let stopClock = startClock();
const driver = await (job.client === "orawire" ? withOrawire(job) : withOracledb(job));
if (job.task !== "start") {
  await prepare(job, Math.min(Math.ceil(job.count * WARM_UP_SHARE), WARM_UP_LIMIT))(
    driver,
    new Tally(),
  );
  if (job.watchesLoop) stopWatching = await watchPauses();
  stopClock = startClock();
}
await work(driver, tally);
const measurement: Measurement = {
  ...stopClock(),
  ...(await stopWatching?.()),
  memory: (await peakMemory()) / 1e6,
  largestBatch: tally.largestBatch,
};

await check(job, driver, tally);
await driver.close();
console.log(JSON.stringify(measurement));
