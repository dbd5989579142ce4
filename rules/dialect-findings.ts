import type { Candidate } from "./checks/run";
import { applyEdits, type Edit, type ReportedFix } from "./finding";
import type { Span, Tree } from "./syntax/ast";
import { type Parsed, parses } from "./syntax/parse";
import { firstAtOrAfter, overlapTest } from "./syntax/spans";
import { MADE_UP_NAME } from "./syntax/tokens";

/** How much text may be parsed again to try one file's fixes. Those that are left are not offered. */
const MAX_TRIED_LENGTH = 8_000_000;

/** The edits' text, widened to whole statements of the main chunk. */
function statementsRound({ main: { body } }: Tree, edits: readonly Edit[]): Span {
  const start = Math.min(...edits.map(({ range }) => range[0]));
  const end = Math.max(...edits.map(({ range }) => range[1]));
  const [first, last] = [start, end].map((offset) => body[firstAtOrAfter(body, offset + 1) - 1]?.range);
  return [first?.[0] ?? start, Math.max(end, last?.[1] ?? end)];
}

/** Rules see the Lua that a dialect's syntax stands for. This drops what holds only for that Lua and not for the text. */
export function trueToDialect(
  { tree, dialect, problems }: Parsed,
  candidates: readonly Candidate[],
): readonly Candidate[] {
  if (!dialect) return candidates;
  const compounds = tree.ofType.Assign.filter(({ compound }) => compound);
  const isReadTwice = overlapTest(compounds.map(({ range, compound }) => [range[0], (compound as Span)[0]]));
  const touchesOperator = overlapTest(compounds.map(({ compound }) => compound as Span));
  let budget = MAX_TRIED_LENGTH;

  const stillParses = (edits: readonly Edit[]): boolean => {
    const [start, end] = statementsRound(tree, edits);
    budget -= end - start;
    if (budget < 0) return false;
    const code = tree.text.slice(start, end);
    const moved = edits.map(({ range, text }): Edit => ({ range: [range[0] - start, range[1] - start], text }));
    return parses(applyEdits(code, moved), dialect) || (problems.length > 0 && !parses(code, dialect));
  };

  const mend = (fix: ReportedFix): ReportedFix | [] => {
    // A compound assignment's target is a read and a write, so a rule may edit it as both.
    const keyOf = ({ range, text }: Edit, index: number): string =>
      isReadTwice(range) ? `${range} ${text}` : `${index}`;
    const edits = [...new Map(fix.edits.map((edit, index) => [keyOf(edit, index), edit])).values()];
    const isFaithful = edits.every(({ range, text }) => {
      const losesOperator = range[0] < range[1] && touchesOperator(range) && !text.includes("=");
      return !losesOperator && !MADE_UP_NAME.test(text);
    });
    return isFaithful && stillParses(edits) ? { ...fix, edits } : [];
  };

  const seen = new Set<string>();
  return candidates.flatMap((candidate) => {
    const { finding } = candidate;
    if (finding.rule === "syntax-error") return candidate;
    const key = `${finding.rule} ${finding.range}`;
    if (MADE_UP_NAME.test(finding.message) || (seen.has(key) && isReadTwice(finding.range))) return [];
    seen.add(key);
    return { ...candidate, finding: { ...finding, fixes: finding.fixes.flatMap(mend) } };
  });
}
