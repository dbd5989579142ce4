import { readdirSync, readFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { hostLanguageOf } from "../../rules";
import { markdownTable, percent } from "../support/table";
import type { Build } from "./build";
import { hashOf } from "./cache";
import { revisionTree } from "./clones";
import { isLoud } from "./corpus";
import { isRight, judgementKey } from "./judgements";
import { readProjectJudgements, readProjects } from "./lists";
import type { Kind } from "./plant";
import { findingsOf, type Plant, placeOf, type Tree } from "./tree";

export const EMBEDDED_LISTS = "test/corpus/embedded";

/** These look only at a line's text, so that a script which lualint overlooks gets its plants too. */
const KINDS: readonly Kind[] = [
  {
    rule: "zero-index",
    from: /(?<before>(?:redis\.p?call\(|\blocal \w+ *= *).*?\b(?:KEYS|ARGV)\[)1\]/,
    to: "$<before>0]",
  },
  { rule: "colon-call-on-plain-table", from: /\btable\.insert\((\w+), */, to: "$1:insert(" },
  { rule: "colon-call-on-plain-table", from: /_by_lua_block *\{/, to: "$& local ids = {} ids:insert(1);" },
  { rule: "append-overwrites-last", from: /\b(\w+)\[ *#\1 *\+ *1 *\] *=/, to: "$1[#$1] =" },
  { rule: "length-as-condition", from: /\bif (#\w+) *> *0 then/, to: "if $1 then" },
  { rule: "redis-reply-shape", from: /(\bif \(?\w+ *[=~]= *)false(\)? then)/, to: "$1nil$2" },
  { rule: "redis-reply-shape", from: /(\bif \(?redis\.call\([^()]*\)) *== *1(\)? then)/, to: "$1$2" },
  { rule: "redis-truncated-reply", from: /^(\s*return )\{ *(\w+(?:, *\w+)+) *\}(?=\s*$|")/, to: "$1$2" },
  { rule: "unavailable-function", from: /(redis\.call\(.*[ ,])unpack\(/, to: "$1table.unpack(" },
];
const COMMENT = /^\s*(?:\/\/|\/?\*|#|--)/;

const isHost = (file: string): boolean => hostLanguageOf(file) !== undefined;

export function embeddedTrees(lists: string, clones: string | undefined): Tree[] {
  const judgements = readProjectJudgements(lists);
  return readProjects(lists).map((project) => ({ ...revisionTree({ ...project, hosts: true }, clones), judgements }));
}

/** One on every line that has a place for it. */
function plantsOf({ from, to }: Kind, lines: ReadonlyMap<string, readonly string[]>): Plant[] {
  return [...lines].flatMap(([file, list]) =>
    list.flatMap((code, index) =>
      from.test(code) && !COMMENT.test(code) ? { file, line: index + 1, code: code.replace(from, to) } : [],
    ),
  );
}

function hostLines(folder: string): Map<string, string[]> {
  const paths = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && isHost(entry.name))
    .map((entry) => join(entry.parentPath, entry.name));
  return new Map(
    paths.sort().map((path) => [relative(folder, path).replaceAll(sep, "/"), readFileSync(path, "latin1").split("\n")]),
  );
}

function measure(build: Build, tree: Tree, isVerbose: boolean) {
  const untouched = findingsOf(build, tree);
  const before = new Set(untouched.map(placeOf));
  const lines = hostLines(tree.folder());
  const counts = { planted: 0, found: 0, findings: 0, right: 0 };
  for (const kind of KINDS) {
    const plants = plantsOf(kind, lines);
    if (plants.length === 0) continue;
    const targets = [...new Set(plants.map(({ file }) => file))];
    const fresh = findingsOf(build, { ...tree, id: hashOf([tree.id, plants]), plants, targets }).filter(
      (finding) => finding.rule === kind.rule && isLoud(finding) && !before.has(placeOf(finding)),
    );
    for (const { file, line, code } of plants) {
      counts.planted++;
      if (fresh.some((finding) => finding.file === file && finding.line === line)) counts.found++;
      else if (isVerbose) console.log(`missed ${kind.rule} ${tree.name}/${file}:${line}\n  ${code.trim()}`);
    }
  }
  for (const finding of untouched.filter(({ severity }) => severity !== "info")) {
    const verdict = tree.judgements.get(judgementKey(tree.name, finding))?.verdict;
    counts.findings++;
    if (isRight(verdict)) counts.right++;
    else if (isVerbose) console.log(`${verdict ?? "unjudged"} ${tree.name}\t${placeOf(finding)}\n  ${finding.message}`);
  }
  return counts;
}

/** Prints what lualint finds in the scripts that projects keep in other languages' files. Gives what falls short. */
export function measureEmbedded(build: Build, trees: readonly Tree[], least: number, isVerbose: boolean): string[] {
  const results = trees.map((tree) => ({ name: tree.name, ...measure(build, tree, isVerbose) }));
  const rows = results.map(({ name, planted, found, findings, right }) => [
    name,
    planted,
    found,
    percent(found, planted),
    findings,
    right,
  ]);
  console.log(markdownTable(["Project", "Planted", "Found", "Share", "Findings", "Right"], rows));
  return results.flatMap(({ name, planted, found, findings, right }) => [
    ...(100 * found < least * planted ? [`${name}: less than ${least}% found`] : []),
    ...(100 * right < least * findings ? [`${name}: less than ${least}% right`] : []),
  ]);
}
