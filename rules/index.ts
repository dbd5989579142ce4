export { type AnalysedFile, analyse } from "./analyse";
export { RULE_GROUPS, RULES } from "./checks";
export { type Description, describeAt } from "./describe";
export { checkEmbedded, describeEmbedded, describeLuaString, lintEmbedded } from "./embedded";
export { type HostLanguage, hostLanguageOf, mayHoldScript } from "./embedded/hosts";
export {
  applyEdits,
  type Edit,
  type Finding,
  type Place,
  type Related,
  type ReportedFix,
  type Severity,
} from "./finding";
export type { DetectedHost, Environment } from "./hosts/environment";
export { HOSTS } from "./hosts/hosts";
export { isBuiltInModule, runtimeName } from "./hosts/runtimes";
export { check, lint } from "./lint";
export { isTestFile } from "./model/guesses";
export { isSharedByTests } from "./model/project-facts";
export { type HostChoice, type LintOptions, RUNTIMES, type Runtime, type Typing } from "./options";
export { type Coverage, conclude, type Report } from "./report";
export { outlineOf } from "./summary/outline";
export { Answerer, type SummarySource } from "./summary/questions";
export { disableEdit } from "./suppression/disable-edit";
export type { Span } from "./syntax/ast";
export { LimitError, SearchLimitError } from "./syntax/limits";
export { FILE, type Found, type Imports, type Question, RELATIVE, type Summary } from "./values/foreign";
