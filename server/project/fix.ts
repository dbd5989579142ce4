import { applyEdits, type Edit, type Finding, type ReportedFix } from "../../rules";

/** Fixes that overlap wait for a later pass. This ends a cycle of fixes that undo each other. */
const MAX_PASSES = 100;
/** How often a pass whose fixes break the file together is tried with fewer of them. */
const MAX_RETRIES = 32;

export interface Fixed {
  readonly text: string;
  /** How many fixes were applied. */
  readonly count: number;
  /** Fixes were left out because the result would not parse, or they never settled. */
  readonly blocked: boolean;
}

interface State {
  readonly text: string;
  readonly findings: readonly Finding[];
  readonly count: number;
}

export function chooseFix(finding: Finding, unsafe: boolean): ReportedFix | undefined {
  return finding.fixes.find((fix) => fix.safe) ?? (unsafe ? finding.fixes.find((fix) => !fix.onlySilences) : undefined);
}

function syntaxErrors(findings: readonly Finding[]): number {
  return findings.filter((finding) => finding.rule === "syntax-error").length;
}

/** The fixes that can be applied together: none touches another's edits, or the code that another was made for. */
function compatible({ text, findings }: State, unsafe: boolean): (readonly Edit[])[] {
  const taken = new Uint8Array(text.length + 1);
  const chosen: (readonly Edit[])[] = [];
  for (const finding of findings) {
    const edits = chooseFix(finding, unsafe)?.edits ?? [];
    const spans = [finding.range, ...edits.map((edit) => edit.range)];
    if (edits.length === 0 || spans.some(([start, end]) => taken.subarray(start, end + 1).includes(1))) continue;
    for (const [start, end] of spans) taken.fill(1, start, end + 1);
    chosen.push(edits);
  }
  return chosen;
}

/** Applies fixes until none is left. The result parses, or else it is the text that came in. */
export function fixText(
  text: string,
  lint: (text: string) => readonly Finding[],
  parses: (text: string) => boolean,
  unsafe: boolean,
): Fixed {
  let state: State = { text, findings: lint(text), count: 0 };
  const foundAtFirst = state.findings.length;
  let retries = MAX_RETRIES;
  let blocked = false;

  /** Applies the fixes, or failing that the first part of them that does no harm. */
  function attempt(fixes: readonly (readonly Edit[])[]): State | undefined {
    const changed = applyEdits(state.text, fixes.flat());
    const findings = lint(changed);
    const harms = syntaxErrors(state.findings) === 0 && syntaxErrors(findings) > 0;
    if (!harms) return { text: changed, findings, count: state.count + fixes.length };
    blocked = true;
    if (fixes.length === 1 || retries-- <= 0) return undefined;
    const half = fixes.length >> 1;
    return attempt(fixes.slice(0, half)) ?? attempt(fixes.slice(half));
  }

  let passes = 0;
  for (; passes < MAX_PASSES; passes++) {
    const fixes = compatible(state, unsafe);
    const next = fixes.length > 0 ? attempt(fixes) : undefined;
    if (!next || next.text === state.text) break;
    state = next;
  }
  const isCycle = passes === MAX_PASSES && state.findings.length >= foundAtFirst;
  if (isCycle || (state.text !== text && !parses(state.text))) return { text, count: 0, blocked: true };
  return { text: state.text, count: state.count, blocked };
}
