import { factsOf, testsOf, usesOf } from "../flow/conditions";
import type { Expression } from "../syntax/ast";
import { holderOf } from "../syntax/walk";
import { showsEmpty } from "./uses";

export interface EmptinessTest {
  readonly test: Expression;
  /** Whether its author means it to hold for an empty table. */
  readonly isEmpty: boolean;
}

/** Whether only its truth is used. In `t and #t or 0` the number is. */
export function isTested(node: Expression): boolean {
  const { parent } = node;
  if (parent?.type === "Logical") {
    const uses = parent.operator === "and" && parent.left === node ? undefined : (usesOf(parent) ?? []);
    return !uses || (uses.length > 0 && uses.every(isTested));
  }
  const isResultUsed = parent?.type === "Call" && parent.parent?.type !== "CallStatement";
  return !holderOf(node) && !isResultUsed && testsOf(node).some(({ relation }) => relation === "truthy");
}

/** The test of whether a table is empty that a length is part of: `#t > 0`, or a slip such as `not #t` or `#t == {}`. */
export function emptinessTest(length: Expression): EmptinessTest | undefined {
  const { parent } = length;
  const side = parent?.type === "Unary" && parent.operator === "not" ? parent : length;
  const test = side.parent;
  if (test?.type === "Binary") {
    const fact = factsOf(test, true).find(({ subject }) => subject === side);
    const holds = fact && showsEmpty(fact);
    return holds === undefined ? undefined : { test, isEmpty: side === length ? holds : !holds };
  }
  return side !== length || isTested(length) ? { test: side, isEmpty: side !== length } : undefined;
}
