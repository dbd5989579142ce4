import { type AnalysedFile, analyse } from "../analyse";
import { runRules } from "../checks/run";
import { type Description, describeAt } from "../describe";
import type { Finding, ReportedFix } from "../finding";
import { couldBeScript } from "../hosts/redis/recognise";
import type { LintOptions } from "../options";
import { type Coverage, concludeAlone, reportOf } from "../report";
import { link } from "../summary/link";
import type { Span, Tree } from "../syntax/ast";
import { parses } from "../syntax/parse";
import { NO_IMPORTS } from "../values/foreign";
import type { HostLanguage } from "./hosts";
import type { Script } from "./script";
import { hostScripts, luaStringScripts, scriptAt } from "./scripts";

const API_GLOBALS = ["redis", "server", "KEYS", "ARGV"];

/** A text with this is meant for Redis, even where it does not parse. Prose may mention `KEYS[1]`. */
const CALLS_REDIS = /\b(?:redis|server)\.p?call\s*\(\s*[^\s).]/;
const OPENRESTY = { name: "openresty", reason: "it is in nginx's configuration" };

export interface Embedded {
  readonly findings: Finding[];
  readonly coverage: Coverage;
}

/** A string is a script when it parses as Lua, and uses the script API outside its comments and strings or is sent to Redis. */
function analyseScript({ lua, kind }: Script, options: LintOptions): AnalysedFile | undefined {
  if (!parses(lua)) return undefined;
  const { path, levels, onRuleError, hosts = [] } = options;
  const file = analyse(
    lua,
    kind === "nginx"
      ? { ...options, runtime: "luajit", hosts: [OPENRESTY, ...hosts] }
      : { path, levels, onRuleError, runtime: "redis" },
  );
  const { tree } = file.parsed;
  if (kind === "redis" && !API_GLOBALS.some((name) => tree.globals.has(name))) return undefined;
  if (kind === "sent" && !couldBeScript(tree)) return undefined;
  link(file.analysis, file.summary, NO_IMPORTS);
  return file;
}

function hostFix(script: Script, fix: ReportedFix): ReportedFix[] {
  const edits = fix.edits.flatMap((edit) => script.hostEdit(edit) ?? []);
  return edits.length === fix.edits.length ? [{ ...fix, title: script.reword(fix.title), edits }] : [];
}

function lintScript(script: Script, file: AnalysedFile): Finding[] {
  const inner = script.kind === "nginx" ? checkLuaStrings(file.parsed.tree, file.options).findings : [];
  const candidates = runRules(file.analysis, file.options).concat(inner.map((finding) => ({ finding, unless: [] })));
  return concludeAlone(file, reportOf(file, candidates))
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

function checkScripts(scripts: readonly Script[], options: LintOptions): Embedded {
  // A constant that several scripts take in gives its findings once.
  const findings = new Map<string, Finding>();
  const unread: Span[] = [];
  let checked = 0;
  for (const script of scripts) {
    const { lua, kind, isFragment } = script;
    const file = analyseScript(script, options);
    for (const finding of file ? lintScript(script, file) : []) {
      const key = `${finding.range} ${finding.rule} ${finding.message}`;
      if (!findings.has(key)) findings.set(key, finding);
    }
    if (isFragment) continue;
    if (file) checked++;
    else if ((kind === "nginx" || CALLS_REDIS.test(lua)) && !parses(lua)) {
      const start = Math.max(0, lua.search(/\S/));
      unread.push(script.toHost([start, start]));
    }
  }
  return { findings: [...findings.values()].sort((a, b) => a.range[0] - b.range[0]), coverage: { checked, unread } };
}

/** Checks the scripts in a file of another language. The findings are at that file's offsets. */
export function checkEmbedded(text: string, language: HostLanguage, options: LintOptions): Embedded {
  return checkScripts(hostScripts(text, language), options);
}

export function lintEmbedded(text: string, language: HostLanguage, options: LintOptions): Finding[] {
  return checkEmbedded(text, language, options).findings;
}

export function checkLuaStrings(tree: Tree, options: LintOptions): Embedded {
  return checkScripts(luaStringScripts(tree), options);
}

/** `describeAt` for an offset inside a script of a host file. */
export function describeEmbedded(
  text: string,
  language: HostLanguage,
  options: LintOptions,
  hostOffset: number,
): Description | undefined {
  return describeScript(hostScripts(text, language), options, hostOffset);
}

/** The same for a script in a string of a Lua file. */
export function describeLuaString({ parsed, options }: AnalysedFile, offset: number): Description | undefined {
  return describeScript(luaStringScripts(parsed.tree), options, offset);
}

function describeScript(scripts: readonly Script[], options: LintOptions, hostOffset: number): Description | undefined {
  const found = scriptAt(scripts, hostOffset);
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
