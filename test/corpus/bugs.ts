import { markdownTable, type Row } from "../support/table";
import type { Build } from "./build";
import { revisionTree } from "./clones";
import { type CorpusFinding, isLoud } from "./corpus";
import { type Bug, readBugs } from "./lists";
import { share } from "./projects";
import { findingsOf, type Tree } from "./tree";

/** The parent of a bug's fix. */
export interface BugTree extends Tree {
  readonly bug: Bug;
  readonly fixed: Tree;
}

export function bugTrees(lists: string, clones: string | undefined): BugTree[] {
  return readBugs(lists).map((bug) => {
    const fix = { repo: bug.repo, commit: bug.fixCommit };
    const fixed = revisionTree(fix, clones, bug.file);
    return { ...revisionTree({ ...fix, parent: true }, clones, bug.file), bug, fixed };
  });
}

function rulesOf({ rules }: Bug): string[] {
  return [...new Set(rules.map((rule) => rule.replace(/^new:.*/, "new")))];
}

function fits({ rule }: CorpusFinding, bug: Bug): boolean {
  return rulesOf(bug).some((listed) => listed === "new" || listed === rule);
}

/** Whether a finding of a fitting rule, or one of its causes, is on the bug's lines. */
export function isAboutBug(finding: CorpusFinding, bug: Bug): boolean {
  const touches = ({ file, line }: { file: string; line: number }): boolean =>
    file === bug.file && bug.lines.some(([from, to]) => line >= from && line <= to);
  return fits(finding, bug) && [finding, ...finding.related].some(touches);
}

/** An error or warning must be about the bug, and the real fix must take one such finding away. */
function isFound(build: Build, tree: BugTree): boolean {
  const fitting = (code: Tree): CorpusFinding[] =>
    findingsOf(build, code).filter((finding) => isLoud(finding) && fits(finding, tree.bug));
  const before = fitting(tree);
  return before.some((finding) => isAboutBug(finding, tree.bug)) && fitting(tree.fixed).length < before.length;
}

/** Prints how many real bugs lualint finds, and gives that as a percentage. A bug is in the row of each of its rules. */
export function measureBugs(build: Build, trees: readonly BugTree[], verbose: boolean): number {
  const bugs = trees.map((tree) => tree.bug);
  const found = trees.filter((tree) => isFound(build, tree)).map((tree) => tree.bug);
  for (const bug of verbose ? bugs : [])
    console.log(`${found.includes(bug) ? "found " : "missed"} ${bug.id} ${bug.repo} ${bug.file} ${bug.summary}`);
  const row = (rule: string): Row => [
    rule,
    ...[bugs, found].map((list) => list.filter((bug) => rulesOf(bug).includes(rule)).length),
  ];
  console.log(markdownTable(["Rule", "Bugs", "Found"], [...new Set(bugs.flatMap(rulesOf))].sort().map(row)));
  const percentage = share(found.length, bugs.length);
  console.log(`\n${found.length} of ${bugs.length} real bugs found in their own projects (${percentage}%)`);
  return percentage;
}
