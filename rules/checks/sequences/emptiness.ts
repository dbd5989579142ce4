import { libraryFunction } from "../../model/calls";
import type { BinaryNode, Expression, Node } from "../../syntax/ast";
import { isCondition } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";

/** Comparisons with the length on the left, by whether they hold for an empty table. */
const EMPTINESS: Readonly<Record<string, boolean>> = {
  "== 0": true,
  "<= 0": true,
  "< 1": true,
  "~= 0": false,
  "> 0": false,
  ">= 1": false,
};
const MIRRORED: Readonly<Record<string, string>> = { "<": ">", ">": "<", "<=": ">=", ">=": "<=" };

export interface EmptinessTest {
  readonly test: Expression;
  /** Whether its author means it to hold for an empty table. */
  readonly isEmpty: boolean;
}

/** Whether only its truth is used. In `t and #t or 0` the number is. */
export function isTested(analysis: Analysis, node: Expression): boolean {
  let current: Node = node;
  for (; current.parent?.type === "Logical"; current = current.parent)
    if (current.parent.operator === "and" && current.parent.left === current) return true;
  const call = current.parent;
  return (
    isCondition(node) ||
    (call?.type === "Call" &&
      call.args[0] === current &&
      call.parent?.type === "CallStatement" &&
      libraryFunction(analysis, call) === "assert")
  );
}

function holdsForEmpty(test: BinaryNode, side: Expression): boolean | undefined {
  const [other, operator] =
    test.left === side ? [test.right, test.operator] : [test.left, MIRRORED[test.operator] ?? test.operator];
  if (other.type === "Table") return other.fields.length === 0 ? EMPTINESS[`${operator} 0`] : undefined;
  return other.type === "Number" ? EMPTINESS[`${operator} ${other.value}`] : undefined;
}

/** The test of whether a table is empty that a length is part of: `#t > 0`, or a slip such as `not #t` or `#t == {}`. */
export function emptinessTest(analysis: Analysis, length: Expression): EmptinessTest | undefined {
  const { parent } = length;
  const side = parent?.type === "Unary" && parent.operator === "not" ? parent : length;
  const test = side.parent;
  if (test?.type === "Binary") {
    const holds = holdsForEmpty(test, side);
    return holds === undefined ? undefined : { test, isEmpty: side === length ? holds : !holds };
  }
  return side !== length || isTested(analysis, length) ? { test: side, isEmpty: side !== length } : undefined;
}
