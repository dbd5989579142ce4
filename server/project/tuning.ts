import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** V8 complains of a flag that it does not know, so later releases are left as they are. */
const LAST_NODE_TRIED = 24;

const FLAGS = [
  // A tree lives long enough for V8 to start making all nodes in the old generation, where dead trees then pile up.
  "--no-allocation-site-pretenuring",
  "--heap-growing-percent=100",
  // With its usual inlining, the optimising compiler takes a third of a run's CPU time.
  // Not --max-inlined-bytecode-size: changing that while a function is being compiled aborts the process.
  "--max-inlined-bytecode-size-cumulative=150",
];

type Collector = (options: { type: "minor" }) => void;

const isTried = Number.parseInt(process.versions.node, 10) <= LAST_NODE_TRIED;
let collector: Collector | undefined;

/** Suits the engine, in all threads, to checking many files, or one file many times. */
export function tuneEngine(): void {
  if (isTried) for (const flag of FLAGS) setFlagsFromString(flag);
}

/** Lets `collectYoung` work. V8 gives `gc` only to contexts that are made after the flag is set. */
export function exposeCollector(): void {
  if (!isTried) return;
  setFlagsFromString("--expose-gc");
  collector = runInNewContext("globalThis.gc") as Collector | undefined;
}

/** Empties the young generation. That is nearly free while no tree is alive, and slow in the middle of a check. */
export function collectYoung(): void {
  collector?.({ type: "minor" });
}
