import type { Fix, ReportedFix } from "../finding";
import { changesEnvironment } from "../model/absent";
import { caughtErrors } from "../model/expectations";
import type { Span } from "../syntax/ast";
import { overlapTest } from "../syntax/spans";
import type { Analysis } from "../values/analysis";

function caughtTest(analysis: Analysis): (range: Span) => boolean {
  return overlapTest(caughtErrors(analysis));
}

/** Whether code that a rule expects to raise stops the program: its standard names are Lua's own, and the file does not catch the error. */
export function isFatalAt(analysis: Analysis, range: Span): boolean {
  return !analysis.once(changesEnvironment) && !analysis.once(caughtTest)(range);
}

/** The one place where a fix becomes safe. `stopsProgram` says that no working program runs the code as it is written. */
export function judged({ ground, ...fix }: Fix, stopsProgram: boolean): ReportedFix {
  return { ...fix, safe: ground === "sameBehaviour" || (ground === "onlyMeaning" && stopsProgram) };
}
