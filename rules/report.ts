import type { AnalysedFile } from "./analyse";
import { inCartridgeWords } from "./cartridge-findings";
import { RULES } from "./checks";
import type { Candidate } from "./checks/run";
import { trueToDialect } from "./dialect-findings";
import type { Finding } from "./finding";
import type { LintOptions } from "./options";
import { type Entry, suppress } from "./suppression/suppress";
import type { Span } from "./syntax/ast";
import type { Parsed } from "./syntax/parse";
import { overlapTest } from "./syntax/spans";
import { MADE_UP_NAME } from "./syntax/tokens";

/** How much of the Lua in a file's strings was checked. */
export interface Coverage {
  readonly checked: number;
  /** Where each script starts that could not be read as Lua. */
  readonly unread: readonly Span[];
}

/** What checking one file leaves: plain data, which can cross threads and outlive the tree. */
export interface Report {
  readonly candidates: readonly Entry[];
  readonly levels: LintOptions["levels"];
  readonly coverage?: Coverage;
}

const REPLACES = new Map(
  RULES.map(({ id, replaces = [] }) => [
    id,
    [...replaces, ...RULES.flatMap((other) => (other.yieldsTo?.includes(id) ? other.id : []))],
  ]),
);

function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

function byPosition({ finding: a }: Candidate, { finding: b }: Candidate): number {
  return (
    a.range[0] - b.range[0] ||
    a.range[1] - b.range[1] ||
    compareText(a.rule, b.rule) ||
    compareText(a.message, b.message)
  );
}

/** Rules saw recovery's guess there, not the user's code, so neither their findings nor their edits can be trusted. */
function outsideDamage({ damaged, problems }: Parsed, candidates: readonly Candidate[]): readonly Candidate[] {
  if (damaged.length === 0) return candidates;
  // What recovery made up has an empty range at the end of its span.
  const isDamaged = overlapTest(damaged.map(([start, end]) => [start, end + 1]));
  const causes = new Set(problems.map((problem) => problem.range));
  return candidates.flatMap(({ finding, unless }) => {
    if (causes.has(finding.range)) return { finding, unless };
    if (isDamaged(finding.range) || MADE_UP_NAME.test(finding.message)) return [];
    const fixes = finding.fixes.filter(
      ({ edits }) => !edits.some(({ range, text }) => isDamaged(range) || MADE_UP_NAME.test(text)),
    );
    return { finding: { ...finding, fixes }, unless };
  });
}

/** Does all that needs the file's text. */
export function reportOf(file: AnalysedFile, candidates: readonly Candidate[]): Report {
  const sorted = trueToDialect(file.parsed, outsideDamage(file.parsed, candidates))
    .map((candidate) =>
      file.environment.runtime === "pico8" ? inCartridgeWords(file.parsed.tree, candidate) : candidate,
    )
    .sort(byPosition);
  return { candidates: suppress(file, sorted), levels: file.options.levels };
}

function withoutReplaced(entries: readonly Entry[]): Entry[] {
  const taken = new Map<string, Span[]>();
  for (const { finding } of entries) {
    for (const rule of REPLACES.get(finding.rule) ?? []) {
      if (!taken.has(rule)) taken.set(rule, []);
      taken.get(rule)?.push(finding.range);
    }
  }
  const tests = new Map([...taken].map(([rule, spans]) => [rule, overlapTest(spans)]));
  return entries.filter(({ finding }) => !tests.get(finding.rule)?.(finding.range));
}

/** The findings, in order of position. `holds` says whether any file of the project has a fact in its summary. */
export function conclude({ candidates, levels }: Report, holds: (fact: string) => boolean): Finding[] {
  const standing = withoutReplaced(candidates.filter((candidate) => !candidate.unless.some(holds))).sort(byPosition);
  return standing.flatMap((entry, index) => {
    const severity = levels?.[entry.finding.rule] ?? entry.finding.severity;
    const isRepeat = index > 0 && byPosition(standing[index - 1] as Entry, entry) === 0;
    return entry.isHidden || isRepeat || severity === "off" ? [] : { ...entry.finding, severity };
  });
}

/** The findings of a file that is a project of its own. */
export function concludeAlone(file: AnalysedFile, report: Report): Finding[] {
  return conclude(report, (fact) => file.summary.index.has(fact));
}
