import { markdownTable, percent, type Row } from "../support/table";
import { type CorpusFinding, countLines } from "./corpus";
import { isRight, type Judgement, judgementKey, VERDICTS } from "./judgements";
import { findingsOf, type Selection, type Tree, textOf } from "./tree";

const LEAST_PRECISION = 0.95;
const LINES_PER_INFO = 1000;

export interface Judged extends CorpusFinding {
  readonly tree: Tree;
  readonly key: string;
  readonly judgement: Judgement | undefined;
}

/** Sorted by rule. */
export function judgedFindings({ build, trees, hasRule }: Selection): Judged[] {
  const findings = trees.flatMap((tree) =>
    findingsOf(build, tree).map((finding) => {
      const key = judgementKey(tree.name, finding);
      return { ...finding, tree, key, judgement: tree.judgements.get(key) };
    }),
  );
  return findings.filter(({ rule }) => hasRule(rule)).sort((a, b) => a.rule.localeCompare(b.rule));
}

/** The judgements of the selected trees and rules, by key. */
export function selectedJudgements({ trees, hasRule }: Selection): [string, Judgement][] {
  return trees.flatMap(({ name, judgements }) =>
    [...judgements].filter(([, { packageName, rule }]) => packageName === name && hasRule(rule)),
  );
}

/** A line and its neighbours, numbered. */
export function excerpt(text: string, line: number, context: number): string {
  const first = Math.max(1, line - context);
  const lines = text.split(/\r\n?|\n/).slice(first - 1, line + context);
  const numbered = lines.map((code, index) => {
    const number = first + index;
    return `${number === line ? ">" : " "} ${String(number).padStart(5)} | ${code.slice(0, 160).replaceAll("\t", "  ")}`;
  });
  return numbered.join("\n");
}

export function describe(
  { tree, file, line, rule, severity, evidence, message, related, judgement }: Judged,
  context: number,
): string {
  const causes = related.map((cause) => {
    const code = excerpt(textOf(tree, cause.file), cause.line, 0).replace(">", " ");
    return `  ${cause.file === file ? "" : `${cause.file}: `}${cause.message}\n${code}`;
  });
  return [
    `${tree.name}/${file}:${line} ${rule}:${severity} (${evidence}) [${judgement ? `${judgement.verdict}: ${judgement.reason}` : "unjudged"}]`,
    `  ${message}`,
    excerpt(textOf(tree, file), line, context),
    ...causes,
  ].join("\n");
}

export function listFindings(
  selection: Selection,
  options: { unjudged?: boolean; rows?: boolean; context: number },
): void {
  const findings = judgedFindings(selection).filter(({ judgement }) => !(options.unjudged && judgement));
  for (const finding of findings)
    console.log(options.rows ? `${finding.key}\t` : `${describe(finding, options.context)}\n`);
  console.error(`${findings.length} findings`);
}

/** Counts the errors and warnings that were judged, and those of them that were worth reporting. */
function precisionOf(findings: readonly Judged[]): [right: number, judged: number] {
  const judged = findings.filter(({ severity, judgement }) => severity !== "info" && judgement);
  return [judged.filter(({ judgement }) => isRight(judgement?.verdict)).length, judged.length];
}

const SEVERITIES = ["error", "warning", "info"];

function countsRow(title: string, findings: readonly Judged[]): Row {
  return [
    title,
    ...SEVERITIES.map((level) => findings.filter(({ severity }) => severity === level).length),
    ...[...VERDICTS, undefined].map(
      (verdict) => findings.filter(({ judgement }) => judgement?.verdict === verdict).length,
    ),
    percent(...precisionOf(findings)),
  ];
}

/** Prints counts and precision by rule, and gives what falls short of the targets. */
export function measurePrecision(selection: Selection): string[] {
  const findings = judgedFindings(selection);
  const rules = [...new Set(findings.map(({ rule }) => rule))];
  const byRule = rules.map((id) => [id, findings.filter(({ rule }) => rule === id)] as const);
  const rows = [...byRule.map(([rule, group]) => countsRow(rule, group)), countsRow("all", findings)];
  const lines = selection.trees.reduce((sum, tree) => sum + countLines(tree.folder()), 0);
  const infos = findings.filter(({ severity }) => severity === "info").length;
  console.log(markdownTable(["Rule", ...SEVERITIES, ...VERDICTS, "unjudged", "Precision"], rows));
  console.log(`\n${lines} lines, with ${((1000 * infos) / lines).toFixed(2)} \`info\` findings in 1,000.`);

  const shortfalls: string[] = [];
  for (const [rule, group] of byRule) {
    const [right, judged] = precisionOf(group);
    if (right < LEAST_PRECISION * judged) shortfalls.push(`${rule}: only ${right} of ${judged} are faults or luck`);
  }
  for (const { key, severity, judgement } of findings) {
    if (!judgement) shortfalls.push(`unjudged: ${key}`);
    else if (severity === "error" && judgement.verdict === "false") shortfalls.push(`a false error: ${key}`);
  }
  if (infos * LINES_PER_INFO > lines) shortfalls.push(`more than one info in ${LINES_PER_INFO} lines`);
  const reported = new Set(findings.map(({ key }) => key));
  for (const [key, { verdict }] of selectedJudgements(selection))
    if (!reported.has(key)) shortfalls.push(`judged (${verdict}) but no longer reported: ${key}`);
  return shortfalls;
}
