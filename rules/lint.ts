import { type AnalysedFile, analyse } from "./analyse";
import { runRules } from "./checks/run";
import { checkLuaStrings } from "./embedded";
import type { Finding } from "./finding";
import type { LintOptions } from "./options";
import { concludeAlone, type Report, reportOf } from "./report";
import { link } from "./summary/link";
import { importsOfLoneFile } from "./summary/questions";
import { isDefinitionFile } from "./syntax/annotations";
import type { Imports } from "./values/foreign";

/** Adds what other files give, and runs the rules. Call it once for an analysed file. */
export function check(file: AnalysedFile, imports: Imports): Report {
  link(file.analysis, file.summary, imports);
  if (isDefinitionFile(file.parsed.tree)) return { candidates: [], levels: undefined };
  const { findings, coverage } = checkLuaStrings(file.parsed.tree, file.options);
  const inScripts = findings.map((finding) => ({ finding, unless: [] }));
  return { ...reportOf(file, runRules(file.analysis, file.options).concat(inScripts)), coverage };
}

/** Lints a text that is a project of its own. */
export function lint(text: string, options: LintOptions): Finding[] {
  const file = analyse(text, options);
  return concludeAlone(file, check(file, importsOfLoneFile(file.summary)));
}
