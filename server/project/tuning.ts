import { readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism, constants, getPriority, setPriority } from "node:os";
import { runInNewContext } from "node:vm";

/** V8 complains of a flag that it does not know, so later releases are left as they are. */
const LAST_NODE_TRIED = 24;

const FLAGS = [
  // A tree lives long enough for V8 to start making all nodes in the old generation, where dead trees then pile up.
  "--no-allocation-site-pretenuring",
  "--heap-growing-percent=100",
  // A helper that has to wait for a core holds up the whole collection.
  "--no-parallel-scavenge",
  // `collectYoung` takes the place of the collection that V8 would start after a check, while its tree is alive.
  "--expose-gc",
  "--no-minor-gc-task",
  // With its usual inlining, the optimising compiler takes a third of a run's CPU time.
  // Not --max-inlined-bytecode-size: changing that while a function is being compiled aborts the process.
  "--max-inlined-bytecode-size-cumulative=150",
];

const HELPER_THREADS = 4;
/** At this, the four together weigh about as much as one other thread. */
const HELPER_NICENESS = 6;

type Collector = (options: { type: "minor" }) => void;

let collector: Collector | undefined;

/** Node compiles on four threads however few cores there are, and they then keep the checking thread waiting. */
function giveWayToThisThread(): void {
  if (availableParallelism() > HELPER_THREADS) return;
  try {
    const priority = Math.min(getPriority() + HELPER_NICENESS, constants.priority.PRIORITY_LOW);
    for (const id of readdirSync("/proc/self/task").map(Number)) if (id !== process.pid) setPriority(id, priority);
  } catch {
    // Only Linux lists a process's threads there, and gives each a priority of its own.
  }
}

/** Suits the engine, in all threads, to checking many files, or one file many times. Call it before workers start. */
export function tuneEngine(): void {
  if (Number.parseInt(process.versions.node, 10) > LAST_NODE_TRIED) return;
  // Loading this module takes a small run several milliseconds.
  const { setFlagsFromString } = createRequire(__filename)("node:v8") as typeof import("node:v8");
  for (const flag of FLAGS) setFlagsFromString(flag);
  giveWayToThisThread();
}

/** Empties the young generation. That is nearly free while no tree is alive, and slow in the middle of a check. */
export function collectYoung(): void {
  // V8 gives `gc` only to contexts that are made after the flag is set.
  collector ??= (runInNewContext("globalThis.gc") as Collector | undefined) ?? (() => {});
  collector({ type: "minor" });
}
