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
 * `npm run corpus -- projects` counts them by rule and kind.
 */
const EARNED: Readonly<Record<string, Levels>> = {
  // Sequences. The same path is filled or looked up by key, and is read as a list in this one place.
  "length-of-map": { use: "warning" },
  "ipairs-on-map": { use: "warning" },
  "list-call-on-map": { use: "warning" },
  // A path that is appended to, or walked by position, and cleared with nil.
  "nil-hole": { use: "warning" },
  // Too few to count: each sign shows that there is no item which the store could be meant to replace.
  "append-overwrites-last": { use: "warning" },
  // `T[]` is also written for a host's vectors and for C arrays.
  "zero-index": { annotation: "info" },
  // The table library, and Redis. These have too few findings to count, so each says why its uses leave no doubt.
  // No number has fields.
  "insert-arguments": { use: "warning" },
  // The same, or the position is an item of the very list, or a key that the other branch stores under.
  "remove-arguments": { use: "warning" },
  // The removed item takes the list's place, and is then read as the list.
  "table-call-result": { use: "warning" },
  // Nobody measures the library, or inserts into it.
  "shadowed-table-library": { use: "warning" },
  // The script itself reads the keys that Redis drops.
  "redis-dropped-keys": { use: "warning" },
  // Iteration, keys and methods.
  // The same access path is a plain table in the same file, and the name is one that people expect of lists.
  "colon-call-on-plain-table": { use: "warning" },
  // `self.name()`, where `name` is a method wherever it is defined or called.
  "dot-colon-mismatch": { use: "warning" },
  // One of the two uses must raise.
  "missing-iterator": { use: "warning" },
  // As written, these loops never use the items that they are about.
  "countdown-without-step": { use: "warning" },
  "key-value-mixup": { use: "warning" },
  "field-or-variable": { use: "warning" },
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
