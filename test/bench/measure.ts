import { spawnSync } from "node:child_process";

export interface Cost {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly mebibytes: number;
}

export interface Job {
  readonly command: readonly string[];
  readonly folder: string;
  /** The highest exit status with which it has done its work; 1 unless given. */
  readonly worstStatus?: number;
  /** Done before each run, and not timed. */
  readonly prepare?: () => void;
}

/** The nearest-rank percentile. */
export function percentile(values: readonly number[], rank: number): number {
  return values.toSorted((a, b) => a - b)[Math.max(0, Math.ceil((values.length * rank) / 100) - 1)] as number;
}

function runOnce({ command, folder, worstStatus = 1, prepare }: Job): Cost {
  prepare?.();
  const start = performance.now();
  const run = spawnSync("time", ["--format", "%U %S %M", ...command], {
    cwd: folder,
    encoding: "utf8",
    stdio: ["ignore", "ignore", "pipe"],
  });
  const seconds = (performance.now() - start) / 1000;
  if (run.error) throw new Error(`GNU time (Debian's package "time") did not start: ${run.error.message}`);
  if (run.status === null || run.status > worstStatus) throw new Error(`${command.join(" ")} failed: ${run.stderr}`);
  const [user = 0, system = 0, kibibytes = 0] = (run.stderr.trim().split("\n").at(-1) ?? "").split(" ").map(Number);
  return { seconds, cpuSeconds: user + system, mebibytes: kibibytes / 1024 };
}

/** Runs whole processes, taking turns so that a noisy moment hits them alike. Gives median times and the peak memory. */
export function measure<const Jobs extends readonly Job[]>(jobs: Jobs, runs: number): { [Index in keyof Jobs]: Cost } {
  const rounds = Array.from({ length: runs }, () => jobs.map(runOnce));
  return jobs.map((_, index) => {
    const of = (field: keyof Cost): number[] => rounds.map((round) => (round[index] as Cost)[field]);
    return {
      seconds: percentile(of("seconds"), 50),
      cpuSeconds: percentile(of("cpuSeconds"), 50),
      mebibytes: Math.max(...of("mebibytes")),
    };
  }) as { [Index in keyof Jobs]: Cost };
}
