import { basename, resolve } from "node:path";
import { parseArgs } from "node:util";
import { RULE_GROUPS } from "../../rules";
import { findRule } from "../../rules/reference";
import { type BugTree, bugTrees, measureBugs } from "./bugs";
import { findBuild, forkPoint } from "./build";
import { DEFAULT_CORPUS } from "./corpus";
import { measureDialects } from "./dialects";
import { diffBuilds } from "./diff";
import { EMBEDDED_LISTS, embeddedTrees, measureEmbedded } from "./embedded";
import { fetchCorpus } from "./fetch";
import { listFindings, measurePrecision } from "./findings";
import { checkFixes } from "./fixes";
import { DEFAULT_LISTS } from "./lists";
import { KINDS, measureRecall, withPlants } from "./plant";
import { dialectTrees, measureProjects, projectTrees } from "./projects";
import { corpusTrees, type Selection, type Tree } from "./tree";

const USAGE = `npm run corpus -- COMMAND [OPTION...]

  fetch [deb:NAME | npm:NAME@VERSION]...     download the corpus, or other packages
  findings [--unjudged] [--rows]             list findings with their source, or as rows to judge
  precision                                  count findings and verdicts by rule
  projects [--verbose] [--at-least PERCENT]  measure precision on the public projects
  dialects [--verbose] [--at-least PERCENT]  count the files that are read in projects of Luau and other dialects
  bugs [--verbose] [--at-least PERCENT]      count the real bugs that are found
  plant [--verbose] [--at-least PERCENT]     plant mistakes and count those found; --verbose lists the misses
  embedded [--verbose] [--at-least PERCENT]  plant mistakes and count right findings in other languages' files
  fixes [--verbose]                          apply each fix to the code and to planted mistakes
  diff [--base BUILD] [--quick]              list the findings that differ from those of main, or of another build

  --set corpus,projects,dialects   for diff: corpus,projects,plants,project-plants,bugs
  --rule A,B   --group NAME   --package A,B   --seed 1,2   --context LINES
  --build BUILD   --corpus FOLDER   --lists FOLDER   --clones FOLDER

A BUILD is a git revision, or a folder with a built lualint.`;

const OPTIONS = {
  corpus: { type: "string", default: DEFAULT_CORPUS },
  lists: { type: "string" },
  clones: { type: "string" },
  build: { type: "string", default: "." },
  base: { type: "string" },
  set: { type: "string" },
  rule: { type: "string" },
  group: { type: "string" },
  package: { type: "string" },
  seed: { type: "string", default: "1" },
  context: { type: "string", default: "1" },
  "at-least": { type: "string", default: "0" },
  unjudged: { type: "boolean" },
  rows: { type: "boolean" },
  verbose: { type: "boolean" },
  quick: { type: "boolean" },
} as const;

type Options = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>["values"];

const PLAIN_SETS = ["corpus", "projects", "dialects"];
const DIFF_SETS = ["corpus", "plants", "projects", "bugs"];

function rulesOfGroup(name: string): string[] {
  const group = RULE_GROUPS.find(({ title }) => title.toLowerCase().includes(name.toLowerCase()));
  if (!group) throw new Error(`No group's title has "${name}"`);
  return group.rules.map(({ id }) => id);
}

function ruleFilter({ group, rule }: Options): (rule: string) => boolean {
  const rules = group ? rulesOfGroup(group) : rule?.split(",");
  const unknown = rules?.find((id) => !findRule(id));
  if (unknown) throw new Error(`There is no rule "${unknown}"`);
  return (id) => rules?.includes(id) ?? true;
}

function numberOf(options: Options, name: "context" | "at-least"): number {
  if (!/^\d+$/.test(options[name])) throw new Error(`--${name} takes a whole number, not "${options[name]}"`);
  return Number(options[name]);
}

function listsAndClones({ lists = DEFAULT_LISTS, clones = process.env.LUALINT_CLONES }: Options) {
  return [lists, clones ? resolve(clones) : undefined] as const;
}

/** A project answers to OWNER/NAME and to NAME, and a bug to its id too. */
function isNamed(tree: Tree | BugTree, name: string): boolean {
  return name === tree.name || name === basename(tree.name) || ("bug" in tree && name === tree.bug.id);
}

function narrow<Some extends Tree>(trees: readonly Some[], options: Options): readonly Some[] {
  const names = options.package?.split(",");
  const unknown = names?.find((name) => !trees.some((tree) => isNamed(tree, name)));
  if (unknown !== undefined) throw new Error(`There is no package or project "${unknown}" in the chosen sets`);
  return names ? trees.filter((tree) => names.some((name) => isNamed(tree, name))) : trees;
}

function treesOf(set: string, options: Options): Tree[] {
  if (set === "bugs") return bugTrees(...listsAndClones(options));
  if (set === "dialects") return dialectTrees(...listsAndClones(options));
  return set.startsWith("project") ? projectTrees(...listsAndClones(options)) : corpusTrees(resolve(options.corpus));
}

function setsOf(list: string, allowed: readonly string[]): string[] {
  const sets = list.split(",");
  const unknown = sets.find((set) => !allowed.includes(set));
  if (unknown !== undefined) throw new Error(`"${unknown}" is not one of this command's sets: ${allowed.join(", ")}`);
  return sets;
}

function select(options: Options, allowed = PLAIN_SETS): Selection {
  const hasRule = ruleFilter(options);
  const sets = setsOf(options.set ?? (options.lists || !allowed.includes("corpus") ? "projects" : "corpus"), allowed);
  const trees = sets.flatMap((set) => treesOf(set, options));
  return { hasRule, trees: narrow(trees, options), build: findBuild(options.build) };
}

function diff(options: Options): string[] {
  const hasRule = ruleFilter(options);
  const sets = options.set ? setsOf(options.set, [...DIFF_SETS, "project-plants"]) : DIFF_SETS;
  const bySet = sets.map((set) => ({ set, trees: treesOf(set, options) }));
  const chosen = narrow(
    bySet.flatMap(({ trees }) => trees),
    options,
  );
  const planted = (tree: Tree): Tree[] =>
    KINDS.filter(({ rule }) => hasRule(rule)).flatMap((kind) =>
      options.seed.split(",").flatMap((seed) => withPlants(tree, kind, seed) ?? []),
    );
  const trees = bySet.flatMap(({ set, trees }) =>
    trees.filter((tree) => chosen.includes(tree)).flatMap((tree) => (set.endsWith("plants") ? planted(tree) : [tree])),
  );
  return diffBuilds(trees, {
    hasRule,
    quick: options.quick ?? false,
    context: numberOf(options, "context"),
    build: findBuild(options.build),
    base: findBuild(options.base ?? forkPoint()),
  });
}

/** Gives what falls short. */
function run(): string[] {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  const [command, ...specifiers] = positionals;
  if (command !== "fetch" && specifiers.length > 0) throw new Error(`"${specifiers[0]}" is not an option\n\n${USAGE}`);
  const seeds = values.seed.split(",");
  const context = numberOf(values, "context");
  const verboseContext = values.verbose ? context : undefined;
  const least = numberOf(values, "at-least");
  const enough = (found: number): string[] => (found < least ? [`less than ${least}% found`] : []);
  switch (command) {
    case "fetch":
      fetchCorpus(resolve(values.corpus), specifiers);
      return [];
    case "findings":
      listFindings(select(values), { ...values, context });
      return [];
    case "precision":
      return measurePrecision(select(values));
    case "projects":
      return measureProjects(select(values, ["projects", "dialects"]), least, verboseContext);
    case "dialects": {
      const read = measureDialects(findBuild(values.build), ...listsAndClones(values), values.verbose ?? false);
      return read < least ? [`less than ${least}% read`] : [];
    }
    case "bugs": {
      const hasRule = ruleFilter(values);
      const trees = narrow(bugTrees(...listsAndClones(values)), values).filter(({ bug }) => bug.rules.some(hasRule));
      return enough(measureBugs(findBuild(values.build), trees, values.verbose ?? false));
    }
    case "plant":
      return enough(measureRecall(select(values), { seeds, context: verboseContext }));
    case "embedded": {
      const trees = embeddedTrees(...listsAndClones({ ...values, lists: values.lists ?? EMBEDDED_LISTS }));
      return measureEmbedded(findBuild(values.build), narrow(trees, values), least, values.verbose ?? false);
    }
    case "fixes":
      return checkFixes(select(values), seeds, verboseContext);
    case "diff":
      return diff(values);
    default:
      throw new Error(USAGE);
  }
}

try {
  const shortfalls = run();
  if (shortfalls.length > 0) console.log(`\n${shortfalls.join("\n")}`);
  process.exitCode = shortfalls.length > 0 ? 1 : 0;
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 2;
}
