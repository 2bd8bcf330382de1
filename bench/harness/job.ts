/** Logon options that both clients take. `tls` is for orawire alone. */
export interface Target {
  readonly user: string;
  readonly password: string;
  readonly connectString: string;
  readonly tls?: { readonly ca: string };
}

export type Task = "orders" | "numbers" | "all" | "insert" | "one" | "wide" | "start";

/** What one fresh process is to do. */
export interface Job {
  readonly client: "orawire" | "oracledb";
  readonly target: Target;
  readonly task: Task;
  /** Rows, or for "one" queries. */
  readonly count: number;
  /** The rows in one of oracledb's batches. Without it, oracledb keeps its defaults. */
  readonly batch?: number;
  /** Read with `for await`, one row at a time, and not by the batch. */
  readonly byRow?: boolean;
  /** Watch the event loop, which itself costs time. */
  readonly watchesLoop?: boolean;
  readonly nodeFlags?: readonly string[];
}

export interface Pauses {
  /** The longest gap between turns of the event loop, in milliseconds. */
  readonly stall: number;
  /** The most that the thread itself worked in one gap, garbage collection aside. */
  readonly busy: number;
}

/** It has pauses if the job watched the loop. */
export interface Measurement extends Partial<Pauses> {
  /** User and system time of all threads, in milliseconds. */
  readonly cpu: number;
  readonly wall: number;
  /** The process's peak resident memory, in MB. */
  readonly memory: number;
  /** The most rows in one batch, the first aside. */
  readonly largestBatch: number;
}
