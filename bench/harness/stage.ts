import { execFile, fork } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { build } from "esbuild";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** A temporary project with oracledb and a build of orawire installed. It goes on exit. */
export class Stage {
  readonly folder = mkdtempSync(join(tmpdir(), "orawire-bench-"));

  private constructor() {
    process.on("exit", () => rmSync(this.folder, { recursive: true, force: true }));
  }

  /** With the package that is already built in `folder`. */
  static with(folder: string): Stage {
    return new Stage().link(resolve(folder));
  }

  /** Builds from a copy of the sources, so that neither dist/ nor a later edit plays a part. */
  static async create(): Promise<Stage> {
    const stage = new Stage();
    const source = join(stage.folder, "source");
    for (const name of ["src", "scripts", "package.json", "tsconfig.json"]) {
      cpSync(join(ROOT, name), join(source, name), { recursive: true });
    }
    symlinkSync(join(ROOT, "node_modules"), join(source, "node_modules"), "junction");
    await (await import(pathToFileURL(join(source, "scripts/build/node.ts")).href)).buildForNode();
    return stage.link(source);
  }

  private link(orawire: string): this {
    const modules = join(this.folder, "node_modules");
    mkdirSync(modules);
    symlinkSync(orawire, join(modules, "orawire"), "junction");
    symlinkSync(join(ROOT, "node_modules/oracledb"), join(modules, "oracledb"), "junction");
    return this;
  }

  /** Turns a TypeScript program into one file that plain Node runs here, and gives its path. */
  async install(entry: string): Promise<string> {
    const outfile = join(this.folder, entry.replace(/\.ts$/, ".mjs"));
    await build({
      entryPoints: [join(ROOT, entry)],
      outfile,
      bundle: true,
      format: "esm",
      platform: "node",
      external: ["orawire", "oracledb"],
      tsconfigRaw: {},
    });
    return outfile;
  }
}

/** Runs a program in a fresh process, with `job` in BENCH_JOB, and gives the JSON that it prints. */
export async function runFresh<Result>(
  program: string,
  job: unknown,
  flags: readonly string[] = [],
  runtime = process.execPath,
): Promise<Result> {
  // oracledb reads dates in the local zone. Passwords stay off the command line.
  const env = { ...process.env, TZ: "UTC", BENCH_JOB: JSON.stringify(job) };
  const { stdout } = await promisify(execFile)(runtime, [...flags, program], { env });
  return JSON.parse(stdout) as Result;
}

/** Starts a TypeScript server in a process of its own, and gives the first message that it sends. */
export async function startServer<Message>(entry: string): Promise<Message> {
  const child = fork(join(ROOT, entry), { execArgv: ["--import", "tsx"], cwd: ROOT });
  const [message] = await Promise.race([once(child, "message"), once(child, "exit")]);
  if (typeof message !== "object" || !message) throw new Error(`${entry} did not start.`);
  child.unref();
  child.channel?.unref();
  return message as Message;
}
