import { type AnalysedFile, analyse } from "../analyse";
import { runRules } from "../checks/run";
import { type Description, describeAt } from "../describe";
import type { Finding, ReportedFix } from "../finding";
import type { LintOptions } from "../options";
import { concludeAlone, reportOf } from "../report";
import { link } from "../summary/link";
import type { Tree } from "../syntax/ast";
import { parses } from "../syntax/parse";
import { NO_IMPORTS } from "../values/foreign";
import type { HostLanguage } from "./hosts";
import type { Script } from "./script";
import { hostScripts, longStringScripts, scriptAt } from "./scripts";

const API_GLOBALS = ["redis", "server", "KEYS", "ARGV"];

/** A string is a script when it parses as Lua, and uses the script API outside its comments and strings. */
function analyseScript(script: Script, { path, levels, onRuleError }: LintOptions): AnalysedFile | undefined {
  if (!parses(script.lua)) return undefined;
  const file = analyse(script.lua, { path, levels, onRuleError, runtime: "redis" });
  if (!API_GLOBALS.some((name) => file.parsed.tree.globals.has(name))) return undefined;
  link(file.analysis, file.summary, NO_IMPORTS);
  return file;
}

function hostFix(script: Script, fix: ReportedFix): ReportedFix[] {
  const edits = fix.edits.flatMap((edit) => script.hostEdit(edit) ?? []);
  return edits.length === fix.edits.length ? [{ ...fix, title: script.reword(fix.title), edits }] : [];
}

function lintScript(script: Script, options: LintOptions): Finding[] {
  const file = analyseScript(script, options);
  const findings = file ? concludeAlone(file, reportOf(file, runRules(file.analysis, file.options))) : [];
  return findings
    .filter(({ range }) => !script.isHole(range))
    .map((finding) => ({
      ...finding,
      message: script.reword(finding.message),
      range: script.toHost(finding.range),
      related: finding.related.map(({ message, range }) => ({
        message: script.reword(message),
        range: script.toHost(range),
      })),
      fixes: finding.fixes.flatMap((fix) => hostFix(script, fix)),
    }));
}

/** The findings of the Redis scripts in a file of another language, at that file's offsets. */
export function lintEmbedded(text: string, language: HostLanguage, options: LintOptions): Finding[] {
  return hostScripts(text, language)
    .flatMap((script) => lintScript(script, options))
    .sort((a, b) => a.range[0] - b.range[0]);
}

export function lintLongStrings(tree: Tree, options: LintOptions): Finding[] {
  return longStringScripts(tree).flatMap((script) => lintScript(script, options));
}

/** `describeAt` for an offset inside a script of a host file. */
export function describeEmbedded(
  text: string,
  language: HostLanguage,
  options: LintOptions,
  hostOffset: number,
): Description | undefined {
  const found = scriptAt(hostScripts(text, language), hostOffset);
  const file = found && analyseScript(found.script, options);
  const description = file && describeAt(file, found.offset);
  if (!found || !description) return undefined;
  const { script } = found;
  return {
    range: script.toHost(description.range),
    title: script.reword(description.title),
    facts: description.facts.map((fact) => ({
      text: script.reword(fact.text),
      place: fact.place && { range: script.toHost(fact.place.range) },
    })),
  };
}
