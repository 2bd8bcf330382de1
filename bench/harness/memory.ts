const KIB = 1024;

/** The most bytes that this process has had resident. */
export async function peakMemory(): Promise<number> {
  // Imported late, or the start-up workload would find the module already loaded.
  const { readFile } = await import("node:fs/promises");
  // On Linux `maxRSS` is never below the size of the parent process, so the kernel is asked.
  const status = await readFile("/proc/self/status", "latin1").catch(() => "");
  return Number(/^VmHWM:\s*(\d+)/m.exec(status)?.[1] ?? process.resourceUsage().maxRSS) * KIB;
}
