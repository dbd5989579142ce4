import { markdownTable, type Row } from "../support/table";
import { type BugTree, isAboutBug } from "./bugs";
import type { Build } from "./build";
import { type CorpusFinding, isLoud } from "./corpus";
import { excerpt } from "./findings";
import { isRight, judgementKey } from "./judgements";
import { freshFindings, isAboutPlant, type PlantedTree } from "./plant";
import { findingsOf, placeOf, type Tree, textOf } from "./tree";

type AnyTree = Tree | PlantedTree | BugTree;

export interface DiffOptions {
  readonly base: Build;
  readonly build: Build;
  readonly hasRule: (rule: string) => boolean;
  /** Lints only the files in which the base has a finding, so that it misses what is added elsewhere. */
  readonly quick: boolean;
  readonly context: number;
}

const KINDS = ["added", "lost", "changed"] as const;

interface Change {
  readonly kind: (typeof KINDS)[number];
  /** As it is now; for a lost one, as it was. */
  readonly finding: CorpusFinding;
  readonly before?: CorpusFinding;
}

/** All that is compared, besides the place. */
function gist({ severity, message, fixes }: CorpusFinding): string {
  const safety = fixes.map(({ safe }) => (safe ? "safe fix" : "suggestion"));
  return `${severity}: ${message} (${safety.join(", ") || "no fix"})`;
}

function take<Item>(items: Item[], matches: (item: Item) => boolean): Item | undefined {
  const index = items.findIndex(matches);
  return index < 0 ? undefined : items.splice(index, 1)[0];
}

/** A finding is the same one while it keeps its file, line and rule. */
function changesBetween(before: readonly CorpusFinding[], after: readonly CorpusFinding[]): Change[] {
  const unmatched = [...before];
  const different = after.filter(
    (finding) => !take(unmatched, (old) => placeOf(old) === placeOf(finding) && gist(old) === gist(finding)),
  );
  const changes = different.map((finding): Change => {
    const old = take(unmatched, (each) => placeOf(each) === placeOf(finding));
    return { kind: old ? "changed" : "added", finding, before: old };
  });
  return [...changes, ...unmatched.map((finding): Change => ({ kind: "lost", finding }))];
}

function changesIn(tree: AnyTree, { base, build, hasRule, quick }: DiffOptions): Change[] {
  const isPlanted = "original" in tree;
  const before = (isPlanted ? freshFindings(base, tree) : findingsOf(base, tree)).filter(({ rule }) => hasRule(rule));
  const files = quick ? [...new Set(before.map(({ file }) => file))].sort() : undefined;
  if (files?.length === 0) return [];
  // What a build also reports without the plants belongs to the untouched tree's diff.
  const untouched = isPlanted ? [base, build].flatMap((each) => findingsOf(each, tree.original, files)) : [];
  const known = new Set(untouched.map(placeOf));
  const after = findingsOf(build, tree, files).filter(({ rule }) => hasRule(rule));
  return changesBetween(before, after).filter(({ finding }) => !known.has(placeOf(finding)));
}

/** What is known of a finding, and whether that makes it worth reporting. */
function labelOf(tree: AnyTree, finding: CorpusFinding): { text: string; isTrue: boolean } {
  if ("original" in tree && tree.plants.some((plant) => isAboutPlant(finding, tree.kind, plant)))
    return { text: "planted", isTrue: true };
  if ("bug" in tree && isAboutBug(finding, tree.bug)) return { text: `real bug: ${tree.bug.summary}`, isTrue: true };
  const judgement = tree.judgements.get(judgementKey(tree.name, finding));
  const text = judgement ? `${judgement.verdict}: ${judgement.reason}` : "unjudged";
  return { text, isTrue: isRight(judgement?.verdict) };
}

function titleOf(tree: AnyTree, { file, line, rule }: CorpusFinding): string {
  const origin = "original" in tree ? `(planted ${tree.kind.rule}) ` : "bug" in tree ? `(bug ${tree.bug.id}) ` : "";
  return `${origin}${tree.name}/${file}:${line} ${rule}`;
}

/** Prints each finding that differs between two builds, then counts by rule. Gives the true ones that went quiet. */
export function diffBuilds(trees: readonly AnyTree[], options: DiffOptions): string[] {
  if (options.base.hash === options.build.hash) {
    console.log("The two builds are the same.");
    return [];
  }
  const all: (Change & { title: string; isLoss: boolean })[] = [];
  for (const tree of trees) {
    for (const change of changesIn(tree, options)) {
      const { kind, finding, before } = change;
      const title = titleOf(tree, finding);
      const label = labelOf(tree, finding);
      console.log(`${kind} ${title} [${label.text}]`);
      if (before) console.log(`  - ${gist(before)}`);
      console.log(`  ${kind === "lost" ? "-" : "+"} ${gist(finding)}`);
      console.log(`${excerpt(textOf(tree, finding.file), finding.line, options.context)}\n`);
      const wentQuiet = kind === "lost" || (before !== undefined && isLoud(before) && !isLoud(finding));
      all.push({ ...change, title, isLoss: label.isTrue && wentQuiet });
    }
  }
  const row = (title: string, changes: typeof all): Row => [
    title,
    ...KINDS.map((wanted) => changes.filter(({ kind }) => kind === wanted).length),
    changes.filter(({ isLoss }) => isLoss).length,
  ];
  const rules = [...new Set(all.map(({ finding }) => finding.rule))].sort();
  const rows = rules.map((rule) =>
    row(
      rule,
      all.filter(({ finding }) => finding.rule === rule),
    ),
  );
  console.log(markdownTable(["Rule", ...KINDS, "true, and lost or now info"], [...rows, row("all", all)]));
  return all.filter(({ isLoss }) => isLoss).map(({ title }) => `a true finding is lost or now info: ${title}`);
}
