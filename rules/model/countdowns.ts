import { nodesWithin } from "../flow/loops";
import { sameExpressions } from "../flow/paths";
import { lengthIn } from "../flow/positions";
import type { Expression, NumericForNode } from "../syntax/ast";
import { assignedValue, isAssigned, rootOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { isAppendedTo } from "./uses";

/** The value of an expression that has only literals. A named constant is a setting, for which an empty loop may be right. */
export function literalNumber(analysis: Analysis, node: Expression): number | undefined {
  const parts = node.type === "Unary" ? [node.operand] : node.type === "Binary" ? [node.left, node.right] : [node];
  const value = parts.every(({ type }) => type === "Number") ? analysis.constantOf(node) : undefined;
  return typeof value === "number" ? value : undefined;
}

export function readsItems(loop: NumericForNode): boolean {
  return nodesWithin(loop.variable.variable.reads, loop).some(
    ({ parent }) => parent?.type === "Index" && !isAssigned(parent),
  );
}

/** Whether the loop only adds to what it measures, with no use for its counter. */
function grows(analysis: Analysis, measured: Expression, loop: NumericForNode): boolean {
  const root = rootOf(measured);
  if (loop.variable.variable.reads.length > 0 || root.type !== "Name") return false;
  const same = sameExpressions(measured);
  const isAddedTo = (use: Expression): boolean => isAppendedTo(analysis, use) || assignedValue(use)?.type === "Binary";
  return !same || [...nodesWithin(root.variable.writes, loop), ...nodesWithin(same, loop)].some(isAddedTo);
}

interface Countdown {
  readonly end: number;
  /** Whether it starts at a list's length. */
  readonly isFromEnd: boolean;
}

/** For a loop with a positive step: its author meant it to count down. */
export function meantCountdown(analysis: Analysis, loop: NumericForNode): Countdown | undefined {
  const end = literalNumber(analysis, loop.limit);
  if (end === undefined) return undefined;
  const start = end <= 1 ? analysis.constantOf(loop.start) : literalNumber(analysis, loop.start);
  const length = lengthIn(analysis, loop.start);
  // `for i = #t, 3` pads a list, and stops short of a long one on purpose.
  const isFromEnd = length !== undefined && length.by <= 0 && (end <= 1 || (end === 2 && readsItems(loop)));
  if (isFromEnd && end >= 0 && grows(analysis, length.base, loop)) return undefined;
  return isFromEnd || (typeof start === "number" && start > end) ? { end, isFromEnd } : undefined;
}
