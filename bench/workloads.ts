import type { Job } from "./harness/job.js";
import type { Targets } from "./server/main.js";

/** A job, short of its client. It runs against the plain listener unless `via` names another. */
export type Plan = Omit<Job, "client" | "target"> & { readonly via?: keyof Targets };

export interface Workload {
  /** For choosing it on the command line. */
  readonly name: string;
  readonly title: string;
  readonly plan: Plan;
}

/** orawire against oracledb. */
export interface Comparison extends Workload {
  readonly metric: "cpu" | "wall";
  /** How many times better orawire is meant to be. */
  readonly target?: number;
  /** oracledb is left at its defaults. */
  readonly untuned?: boolean;
  /** A run this short needs several times the rounds for a steady median. */
  readonly repeats?: number;
}

const STREAM: Plan = { task: "orders", count: 1_000_000 };

export const COMPARISONS: readonly Comparison[] = [
  { name: "stream", title: "Stream 10 columns", plan: STREAM, metric: "cpu", target: 8 },
  {
    name: "by-row",
    title: "The same, row by row",
    plan: { ...STREAM, byRow: true },
    metric: "cpu",
  },
  {
    name: "numbers",
    title: "Stream 5 NUMBER columns",
    plan: { task: "numbers", count: 2_000_000 },
    metric: "cpu",
    target: 10,
  },
  {
    name: "all",
    title: "Fetch into one array",
    plan: { task: "all", count: 200_000 },
    metric: "cpu",
    target: 4,
    repeats: 3,
  },
  {
    name: "insert",
    title: "executeMany",
    plan: { task: "insert", count: 100_000, nodeFlags: ["--expose-gc"] },
    metric: "cpu",
    target: 5,
    repeats: 3,
  },
  {
    name: "one",
    title: "A cached one-row query",
    plan: { task: "one", count: 50_000 },
    metric: "cpu",
    target: 2.5,
  },
  {
    name: "latency",
    title: "Fetch with 5 ms of latency",
    plan: { task: "all", count: 10_000, via: "distant" },
    metric: "wall",
    target: 8,
    untuned: true,
  },
  {
    name: "start",
    title: "Import, connect, first row",
    plan: { task: "start", count: 1 },
    metric: "wall",
    target: 2,
    repeats: 5,
  },
];

/** orawire against itself: each is `COST_BASE` with one thing changed. */
export const COST_BASE = STREAM;
export const COSTS: readonly Workload[] = [
  { name: "tls", title: "TLS", plan: { ...STREAM, via: "tls" } },
  {
    name: "encryption",
    title: "Native encryption (AES256, SHA256)",
    plan: { ...STREAM, via: "encrypted" },
  },
  {
    name: "no-codegen",
    title: "Without generated code",
    plan: { ...STREAM, nodeFlags: ["--disallow-code-generation-from-strings"] },
  },
];

/** orawire alone: how time, memory and pauses grow. */
export const SCALES: readonly Workload[] = [
  ...[100_000, 1_000_000, 10_000_000].map((count) => ({
    name: "scale",
    title: "Stream 10 columns",
    plan: { ...STREAM, count, watchesLoop: true },
  })),
  {
    name: "scale",
    title: "Fetch into one array",
    plan: { task: "all", count: 200_000, watchesLoop: true },
  },
  {
    name: "wide",
    title: "Stream rows of 32 kB",
    plan: { task: "wide", count: 20_000, watchesLoop: true },
  },
];
