import type { AnalysedFile } from "../analyse";
import type { Candidate } from "../checks/run";
import { unusedSuppression } from "../checks/source/unused-suppression";
import { readDirectives, type Word } from "../syntax/directives";
import { Disables } from "./disables";
import { faultOf } from "./unused";

export interface Entry extends Candidate {
  /** A comment hides it. It still replaces other rules' findings, since it is the same mistake. */
  readonly isHidden?: boolean;
}

/**
 * Applies a file's disable comments to candidates in order of position, and adds those of `unused-suppression`.
 * A comment counts as used even if another file later withdraws its finding: linting a file without the rest of its
 * project must not call for a comment that linting the project calls unused.
 */
export function suppress({ parsed, options }: AnalysedFile, candidates: readonly Candidate[]): readonly Entry[] {
  const { tree } = parsed;
  const directives = tree.memo.get(readDirectives, tree);
  if (directives.length === 0) return candidates;
  const disables = new Disables(tree, directives);
  const entries = candidates.map((one) => ({
    ...one,
    isHidden: disables.hides(one.finding.rule, one.finding.range[0]),
  }));
  disables.moveTo(tree.text.length);

  // In a broken file, the finding that a comment is there for may be missing.
  const isIdle = (word: Word): boolean =>
    parsed.problems.length === 0 &&
    !disables.used.has(word) &&
    word.text !== unusedSuppression.id &&
    options.levels?.[word.text] !== "off";
  const again = new Disables(tree, directives);
  const faults = directives
    .flatMap((directive) => faultOf(tree.text, directive, isIdle) ?? [])
    .filter(({ rule, range }) => !again.hides(rule, range[0], true));
  return [...entries, ...faults.map((finding) => ({ finding, unless: [] }))];
}
