import type { Edit, Finding, Span } from "../../rules";
import { changeBetween } from "./text-changes";

export interface Snapshot {
  readonly text: string;
  readonly findings: readonly Finding[];
}

export function isSyntaxError(finding: Finding): boolean {
  return finding.rule === "syntax-error";
}

interface LineChange extends Edit {
  /** In the new text. */
  readonly line: Span;
}

function changeOfOneLine(before: string, after: string): LineChange | undefined {
  const { range, text } = changeBetween(before, after);
  if (/[\r\n]/.test(before.slice(...range).trim()) || /[\r\n]/.test(text.trim())) return undefined;
  return { range, text, line: lineAround(after, range[0] + text.length - text.trimStart().length) };
}

/**
 * What to show for a text that could not all be read, given the last one that could. An unfinished line takes its share
 * of the evidence with it, so while that line is all that differs, the findings on other lines stay as they were.
 */
export function steadyFindings(whole: Snapshot, broken: Snapshot): readonly Finding[] {
  const change = changeOfOneLine(whole.text, broken.text);
  if (!change) return broken.findings;

  const { range, line } = change;
  const growth = broken.text.length - whole.text.length;
  const moveSpan = ([start, end]: Span): Span => [
    start >= range[1] ? start + growth : Math.min(start, range[0]),
    end > range[1] ? end + growth : Math.min(end, range[0]),
  ];
  const isOnLine = ({ range: [start] }: Finding): boolean => start >= line[0] && start <= line[1];
  const key = (finding: Finding): string => `${finding.rule} ${finding.range[0]}`;
  const fresh = new Map(broken.findings.map((finding) => [key(finding), finding]));

  const kept = whole.findings
    .map((finding): Finding => {
      const related = finding.related.map((place) => (place.file ? place : { ...place, range: moveSpan(place.range) }));
      const moved = { ...finding, range: moveSpan(finding.range), related };
      // Only a fix made for the present text is offered.
      return { ...moved, fixes: fresh.get(key(moved))?.fixes ?? [] };
    })
    .filter((finding) => !isOnLine(finding) && !isSyntaxError(finding));
  const own = broken.findings.filter((finding) => isOnLine(finding) && !isSyntaxError(finding));
  const errors = broken.findings.filter(isSyntaxError).slice(0, whole.findings.filter(isSyntaxError).length + 1);
  return [...kept, ...own, ...errors].sort((a, b) => a.range[0] - b.range[0]);
}

function lineAround(text: string, offset: number): Span {
  const isBreak = (at: number): boolean => text[at] === "\n" || text[at] === "\r";
  let start = offset;
  let end = offset;
  while (start > 0 && !isBreak(start - 1)) start--;
  while (end < text.length && !isBreak(end)) end++;
  return [start, end];
}
