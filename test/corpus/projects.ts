import { markdownTable, type Row } from "../support/table";
import { cached } from "./cache";
import { revisionTree } from "./clones";
import { countLines, isLoud } from "./corpus";
import { describe, type Judged, judgedFindings, selectedJudgements } from "./findings";
import { isRight, VERDICTS } from "./judgements";
import { readDialectProjects, readProjectJudgements, readProjects } from "./lists";
import type { Selection, Tree } from "./tree";

/** One cause that repeats through one project must not decide the figure. */
const MOST_PER_RULE_AND_PROJECT = 5;
/** In percent: silence must not pass for precision. */
const LEAST_FAULTS_KEPT = 80;

export function projectTrees(lists: string, clones: string | undefined): Tree[] {
  const judgements = readProjectJudgements(lists);
  return readProjects(lists).map((project) => ({ ...revisionTree(project, clones), judgements }));
}

export function dialectTrees(lists: string, clones: string | undefined): Tree[] {
  const judgements = readProjectJudgements(lists, "dialect-judgements.tsv");
  return readDialectProjects(lists).map((project) => ({ ...revisionTree(project, clones), judgements }));
}

/** Rounded down, so that a figure never claims too much. */
export function share(part: number, whole: number): number {
  // Sums of fractions fall a little short.
  return whole === 0 ? 0 : Math.floor((100 * part) / whole + 1e-9);
}

interface Counted {
  readonly project: string;
  readonly rule: string;
  readonly isGood: boolean;
}

function counted(finding: Judged) {
  const verdict = finding.judgement?.verdict;
  return { ...finding, verdict, project: finding.tree.name, isGood: isRight(verdict) };
}

const TALLY = [...VERDICTS, "unjudged", "Right"];

function tally(findings: readonly ReturnType<typeof counted>[]): Row {
  return [
    ...[...VERDICTS, undefined].map((wanted) => findings.filter(({ verdict }) => verdict === wanted).length),
    findings.length > 0 ? `${weightedShare(findings)}%` : "-",
  ];
}

function weightedShare(items: readonly Counted[]): number {
  let good = 0;
  let all = 0;
  for (const { project, rule, isGood } of items) {
    const alike = items.filter((other) => other.project === project && other.rule === rule);
    const weight = Math.min(1, MOST_PER_RULE_AND_PROJECT / alike.length);
    all += weight;
    if (isGood) good += weight;
  }
  return share(good, all);
}

/** Rows for each rule and kind of evidence. The `info` findings that are judged show whether a kind could be raised. */
function evidenceRows(findings: readonly Judged[]): Row[] {
  const kindOf = ({ rule, evidence = "-" }: Judged): string => `${rule}\t${evidence}`;
  return [...new Set(findings.map(kindOf))].sort().map((kind) => {
    const group = findings.filter((finding) => kindOf(finding) === kind);
    const loud = group.filter(isLoud).map(counted);
    const infos = group.filter((finding) => !isLoud(finding)).map(counted);
    const judged = infos.filter(({ verdict }) => verdict);
    return [
      ...kind.split("\t"),
      ...tally(loud),
      infos.length,
      judged.length > 0 ? `${judged.filter(({ isGood }) => isGood).length} of ${judged.length}` : "-",
    ];
  });
}

function infoRows(trees: readonly Tree[], findings: readonly Judged[]): Row[] {
  return trees.map((tree) => {
    const lines = cached("lines", tree.id, () => countLines(tree.folder()));
    const infos = findings.filter((finding) => finding.tree === tree && finding.severity === "info").length;
    return [tree.name, lines, infos, lines > 0 ? ((1000 * infos) / lines).toFixed(2) : "-"];
  });
}

/** Prints precision on the public projects, and gives what falls short. A finding that is not judged counts as wrong. */
export function measureProjects(selection: Selection, least: number, context: number | undefined): string[] {
  const all = judgedFindings(selection);
  const loud = all.filter(isLoud).map(counted);
  const reported = new Set(loud.map(({ key }) => key));
  const faults = selectedJudgements(selection)
    .filter(([, { verdict }]) => verdict === "fault")
    .map(([key, { packageName, rule }]) => ({ key, project: packageName, rule, isGood: reported.has(key) }));
  if (context !== undefined) {
    for (const finding of loud) if (!finding.isGood) console.log(`${describe(finding, context)}\n`);
    for (const { key, isGood } of faults) if (!isGood) console.log(`lost ${key}`);
  }

  const row = (title: string, has: (item: Counted) => boolean): Row => {
    const known = faults.filter(has);
    return [title, ...tally(loud.filter(has)), `${known.filter(({ isGood }) => isGood).length} of ${known.length}`];
  };
  const rules = [...new Set([...loud, ...faults].map(({ rule }) => rule))].sort();
  const rows = [...rules.map((id) => row(id, ({ rule }) => rule === id)), row("all", () => true)];
  const byEvidence = evidenceRows(all.filter(({ rule }) => rule !== "syntax-error"));
  console.log(`${markdownTable(["Project", "Lines", "Infos", "In 1,000 lines"], infoRows(selection.trees, all))}\n`);
  console.log(`${markdownTable(["Rule", "Evidence", ...TALLY, "Infos", "Judged infos right"], byEvidence)}\n`);
  console.log(markdownTable(["Rule", ...TALLY, "Faults kept"], rows));

  const right = weightedShare(loud);
  const kept = weightedShare(faults);
  const untrue = loud.filter(({ verdict }) => verdict === "false");
  const falseErrors = untrue.filter(({ severity }) => severity === "error").length;
  const safeFixes = untrue.filter(({ fixes }) => fixes.some(({ safe }) => safe)).length;
  const unjudged = loud.filter(({ verdict }) => !verdict).length;
  const infos = all.filter(({ severity }) => severity === "info").length;
  console.log(
    `\n${right}% right; ${kept}% of the known faults kept; ${unjudged} unjudged, ${falseErrors} false errors, ` +
      `${safeFixes} safe fixes on false findings, ${infos} infos`,
  );
  if (least === 0) return [];
  return [
    right < least && `less than ${least}% right`,
    faults.length > 0 && kept < LEAST_FAULTS_KEPT && `less than ${LEAST_FAULTS_KEPT}% of the known faults kept`,
    falseErrors > 0 && "an error is false",
    safeFixes > 0 && "a false finding has a safe fix",
  ].filter((shortfall) => shortfall !== false);
}
