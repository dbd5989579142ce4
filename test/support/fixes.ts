import type { Edit, Finding, ReportedFix, Span } from "../../rules";

/** What a span becomes after some edits. It takes in the edits that it touches. */
function shift([start, end]: Span, edits: readonly Edit[]): Span {
  let from = start;
  let to = end;
  for (const { range, text } of edits) {
    const growth = text.length - (range[1] - range[0]);
    if (range[1] < start) from += growth;
    else if (range[0] < start) from -= start - range[0];
    if (range[0] <= end) to += growth + Math.max(0, range[1] - end);
  }
  return [from, to];
}

/** Whether a fix removed its finding, given the findings of its file before and after. */
export function isGone(
  finding: Finding,
  fix: ReportedFix,
  before: readonly Finding[],
  after: readonly Finding[],
): boolean {
  const count = (findings: readonly Finding[], [start, end]: Span): number =>
    findings.filter(({ rule, range }) => rule === finding.rule && range[0] <= end && range[1] >= start).length;
  return count(after, shift(finding.range, fix.edits)) < count(before, finding.range);
}

/** Why an editor would refuse a fix's edits, if it would. */
export function editsProblem(text: string, fix: ReportedFix): string | undefined {
  let done = 0;
  for (const { range } of fix.edits.toSorted((a, b) => a.range[0] - b.range[0] || a.range[1] - b.range[1])) {
    if (range[0] < done || range[1] < range[0] || range[1] > text.length)
      return "has edits that overlap or leave the file";
    done = range[1];
  }
  return fix.edits.length === 0 ? "has no edits" : undefined;
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}
