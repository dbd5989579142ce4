import type { Fix, ReportedFix } from "../finding";

/** The one place where a fix becomes safe. `stopsProgram` says that no working program runs the code as it is written. */
export function judged({ ground, ...fix }: Fix, stopsProgram: boolean): ReportedFix {
  return { ...fix, safe: ground === "sameBehaviour" || (ground === "onlyMeaning" && stopsProgram) };
}
