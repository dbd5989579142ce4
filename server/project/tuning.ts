import { createRequire } from "node:module";

/** That of Node 24, the latest that the system tests run. V8 prints an error for a flag that it no longer knows. */
const LAST_V8_TESTED = 13;

const FLAGS = [
  // A tree lives long enough for V8 to start making all nodes in the old generation, where dead trees then pile up.
  "--no-allocation-site-pretenuring",
  // With its usual inlining, the optimising compiler takes a quarter of a run's CPU time.
  // Not --max-inlined-bytecode-size: changing that while a function is being compiled aborts the process.
  "--max-inlined-bytecode-size-cumulative=150",
];

/** Suits the engine, in all threads, to checking many files. Call it before workers start. */
export function tuneEngine(): void {
  if (Number.parseInt(process.versions.v8, 10) > LAST_V8_TESTED) return;
  // Loading this module takes a small run several milliseconds.
  const { setFlagsFromString } = createRequire(__filename)("node:v8") as typeof import("node:v8");
  for (const flag of FLAGS) setFlagsFromString(flag);
}
