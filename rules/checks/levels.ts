import type { Evidence, Finding, Severity } from "../finding";
import type { Problem, Rule } from "./rule";

type Levels = Partial<Record<Evidence, Severity>>;

/** The highest level of each kind of evidence, for a rule that `EARNED` does not list. */
const USUAL: Required<Levels> = {
  certain: "error",
  writes: "warning",
  test: "warning",
  use: "info",
  annotation: "warning",
  host: "warning",
  namesake: "info",
  name: "info",
};

/**
 * Where a rule's findings on public projects have earned another level: a warning is right nine times in ten.
 * `npm run corpus -- projects` counts them, and docs/accuracy.md has the table.
 */
const EARNED: Readonly<Record<string, Levels>> = {
  // Sequences.
  // The table library, and Redis.
  // Iteration, keys and methods.
};

const ORDER: readonly Severity[] = ["info", "warning", "error"];

/** The lowest of the rule's own level, what its evidence has earned, and what the finding itself allows. */
export function levelOf(
  rule: Rule,
  { evidence, severity = "error" }: Pick<Finding, "evidence"> & Pick<Problem, "severity">,
): Severity {
  const levels = [rule.level, EARNED[rule.id]?.[evidence] ?? USUAL[evidence], severity];
  return ORDER.find((level) => levels.includes(level)) as Severity;
}
