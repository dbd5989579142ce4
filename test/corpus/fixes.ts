import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { applyEdits, type ReportedFix } from "../../rules";
import { editsProblem, isGone } from "../support/fixes";
import type { FileFinding } from "../support/lint-files";
import { compileError, LUA_VERSIONS, type LuaVersion } from "../support/lua";
import { markdownTable } from "../support/table";
import type { Build } from "./build";
import { lintFolder, readText } from "./corpus";
import { excerpt } from "./findings";
import { freshFindings, KINDS, withPlants } from "./plant";
import { findingsOf, inCopyOf, type Selection, type Tree } from "./tree";

interface Trial {
  readonly finding: FileFinding;
  readonly fix: ReportedFix;
  readonly fixed: string;
  readonly problem: string | undefined;
}

/** A file's fixes, and what each is compared with. */
interface Subject {
  readonly file: string;
  readonly bytes: Buffer;
  readonly text: string;
  /** Those that compile it. */
  readonly versions: readonly LuaVersion[];
  readonly fixes: readonly { finding: FileFinding; fix: ReportedFix }[];
}

function subjectOf(folder: string, file: string, findings: readonly FileFinding[]): Subject {
  const text = readText(join(folder, file));
  return {
    file,
    bytes: readFileSync(join(folder, file)),
    text,
    versions: LUA_VERSIONS.filter((version) => !compileError(text, version)),
    fixes: findings
      .filter((finding) => finding.file === file)
      .flatMap((finding) => finding.fixes.map((fix) => ({ finding, fix }))),
  };
}

/** Applies each fix alone to its file. A round takes one fix from every file, so that one run of lualint checks them all. */
function tryFixes({ command }: Build, folder: string, findings: readonly FileFinding[]): Trial[] {
  const files = [...new Set(findings.filter(({ fixes }) => fixes.length > 0).map(({ file }) => file))];
  const before = lintFolder(folder, files, command);
  const trials: Trial[] = [];
  const subjects = files.map((file) => subjectOf(folder, file, findings));
  for (let round = 0; ; round++) {
    const turns = subjects.flatMap((subject) => {
      const turn = subject.fixes[round];
      return turn ? [{ ...subject, ...turn, fixed: applyEdits(subject.text, turn.fix.edits) }] : [];
    });
    if (turns.length === 0) return trials;
    for (const { file, fixed } of turns) writeFileSync(join(folder, file), fixed);
    const after = lintFolder(
      folder,
      turns.map(({ file }) => file),
      command,
    );
    for (const { file, bytes, text, versions, finding, fix, fixed } of turns) {
      writeFileSync(join(folder, file), bytes);
      const inFile = (all: readonly FileFinding[]): FileFinding[] => all.filter((other) => other.file === file);
      const syntaxErrors = (all: readonly FileFinding[]): number =>
        inFile(all).filter(({ rule }) => rule === "syntax-error").length;
      const problem =
        editsProblem(text, fix) ??
        versions.map((version) => compileError(fixed, version)?.concat(` on Lua ${version}`)).find(Boolean) ??
        (syntaxErrors(after) > syntaxErrors(before) ? "leaves a syntax error" : undefined) ??
        (isGone(finding, fix, inFile(before), inFile(after)) ? undefined : "leaves its finding");
      trials.push({ finding, fix, fixed, problem });
    }
  }
}

/** Tries every fix on the corpus and on its planted mistakes, and gives the failures. */
export function checkFixes(
  { build, trees, hasRule }: Selection,
  seeds: readonly string[],
  context: number | undefined,
): string[] {
  const all: Trial[] = [];
  const failures: string[] = [];
  const check = (label: string, tree: Tree, findings: readonly FileFinding[]): void => {
    const fixable = findings.filter(({ rule, fixes }) => hasRule(rule) && fixes.length > 0);
    if (fixable.length === 0) return;
    for (const trial of inCopyOf(tree, (folder) => tryFixes(build, folder, fixable))) {
      const { finding, fix, fixed, problem } = trial;
      const title = `${label}/${finding.file}:${finding.line} ${finding.rule} "${fix.title}"`;
      if (problem) failures.push(`${title}: ${problem}\n${excerpt(fixed, finding.line, context ?? 2)}`);
      else if (context !== undefined) console.log(`${title}\n${excerpt(fixed, finding.line, context)}`);
      all.push({ ...trial, fixed: "" });
    }
  };
  for (const tree of trees) {
    check(tree.name, tree, findingsOf(build, tree));
    for (const kind of KINDS.filter(({ rule }) => hasRule(rule))) {
      for (const planted of seeds.flatMap((seed) => withPlants(tree, kind, seed) ?? []))
        check(`(planted ${kind.rule}) ${tree.name}`, planted, freshFindings(build, planted));
    }
  }
  const row = (title: string, trials: readonly Trial[]) => [
    title,
    trials.length,
    trials.filter(({ problem }) => problem).length,
  ];
  const rules = [...new Set(all.map(({ finding }) => finding.rule))].sort();
  const rows = rules.map((rule) =>
    row(
      rule,
      all.filter(({ finding }) => finding.rule === rule),
    ),
  );
  console.log(markdownTable(["Rule", "Fixes applied", "Failed"], [...rows, row("all", all)]));
  return failures;
}
