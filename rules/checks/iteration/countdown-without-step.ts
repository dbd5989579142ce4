import type { Fix } from "../../finding";
import { nodesWithin } from "../../flow/loops";
import { sameExpressions } from "../../flow/paths";
import { lengthIn } from "../../flow/positions";
import { isAppendedTo } from "../../model/uses";
import type { Expression, NumericForNode, Tree } from "../../syntax/ast";
import { outerRange } from "../../syntax/source";
import { assignedValue, isAssigned, rootOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { insert, replace, suggestion } from "../edits";
import type { Context, Rule } from "../rule";
import { code, errorIf } from "../wording";
import { headOf } from "./loop-edits";

/** The value of an expression that has only literals. A named constant is a setting, for which an empty loop may be right. */
function literal(analysis: Analysis, node: Expression): number | undefined {
  const parts = node.type === "Unary" ? [node.operand] : node.type === "Binary" ? [node.left, node.right] : [node];
  const value = parts.every(({ type }) => type === "Number") ? analysis.constantOf(node) : undefined;
  return typeof value === "number" ? value : undefined;
}

function readsItems(loop: NumericForNode): boolean {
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

function addStep(tree: Tree, { limit, step }: NumericForNode, end: number): Fix {
  const title = "Count down with the step -1";
  if (step) return suggestion(title, insert(outerRange(tree, step)[0], "-"));
  // In `#t, 1 -1` only the comma is missing.
  if (limit.type === "Binary" && limit.operator === "-" && outerRange(tree, limit) === limit.range)
    return suggestion("Put a comma before the step", insert(outerRange(tree, limit.left)[1], ","));
  if (end === -1) return suggestion("Count down to 1", insert(outerRange(tree, limit)[0], "1, "));
  return suggestion(title, insert(outerRange(tree, limit)[1], ", -1"));
}

interface Countdown {
  readonly end: number;
  /** Whether it starts at a list's length. */
  readonly isFromEnd: boolean;
}

/** For a loop with a positive step: its author meant it to count down. */
export function meantCountdown(analysis: Analysis, loop: NumericForNode): Countdown | undefined {
  const end = literal(analysis, loop.limit);
  if (end === undefined) return undefined;
  const start = end <= 1 ? analysis.constantOf(loop.start) : literal(analysis, loop.start);
  const length = lengthIn(analysis, loop.start);
  // `for i = #t, 3` pads a list, and stops short of a long one on purpose.
  const isFromEnd = length !== undefined && length.by <= 0 && (end <= 1 || (end === 2 && readsItems(loop)));
  if (isFromEnd && end >= 0 && grows(analysis, length.base, loop)) return undefined;
  return isFromEnd || (typeof start === "number" && start > end) ? { end, isFromEnd } : undefined;
}

/** With only a step, `for i = #t, 0` would go on to `t[0]`. */
function stopAtOne(analysis: Analysis, loop: NumericForNode): Fix | undefined {
  const { limit, start, step } = loop;
  const isToZero = !step && limit.type === "Number" && limit.value === 0 && lengthIn(analysis, start)?.by === 0;
  return isToZero && readsItems(loop)
    ? suggestion("Count down to 1", replace(outerRange(analysis.tree, limit), "1, -1"))
    : undefined;
}

function checkCountdown(loop: NumericForNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const countdown = meantCountdown(analysis, loop);
  if (!countdown) return;
  const { end, isFromEnd } = countdown;
  context.report({
    range: headOf(tree, loop),
    severity: errorIf(!isFromEnd || end <= 1),
    message: `A \`for\` loop counts up unless its step is negative, so from ${code(tree, loop.start)} to ${end} it ${isFromEnd ? "does not run once the start is greater" : "never runs"}. Add the step: \`, -1\`.`,
    fixes: [stopAtOne(analysis, loop), addStep(tree, loop, end)],
  });
}

function checkCountUp(loop: NumericForNode, step: Expression, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const start = literal(analysis, loop.start);
  const end = literal(analysis, loop.limit);
  if (start === undefined || !(end === undefined ? start <= 1 && lengthIn(analysis, loop.limit) : start < end)) return;
  const [from, to] = [outerRange(tree, loop.start), outerRange(tree, loop.limit)];
  const swap = [replace(from, tree.text.slice(...to)), replace(to, tree.text.slice(...from))];
  context.report({
    range: headOf(tree, loop),
    message: `With the step ${code(tree, step)} the loop counts down, so from ${start} to ${code(tree, loop.limit)} it does not run once the limit is greater. Start at the high end.`,
    fixes: [suggestion("Swap the start and the limit", ...swap)],
  });
}

export const countdownWithoutStep: Rule = {
  id: "countdown-without-step",
  level: "error",
  docs: {
    summary: "A `for` loop that is meant to count down, but has no negative step.",
    explanation: `A numeric \`for\` adds 1 on each pass unless it is given a step, and does not run at all when it starts beyond its limit. So
\`for i = #list, 1 do\` skips every list of two or more items, without an error. The same goes for \`for i = 1, #list, -1 do\`, which
has the step but starts at the wrong end.

A loop that pads a list, such as \`for i = #list + 1, 3 do\`, is left alone.

The fix adds the step, or swaps the start and the limit.`,
    wrong: `local steps = { "wake", "wash" }
for i = #steps, 1 do print(steps[i]) end`,
    right: `local steps = { "wake", "wash" }
for i = #steps, 1, -1 do print(steps[i]) end`,
  },
  nodes: {
    NumericFor(loop, context) {
      const step = loop.step ? literal(context.analysis, loop.step) : 1;
      if (step !== undefined && step > 0) checkCountdown(loop, context);
      else if (step !== undefined && step < 0 && loop.step) checkCountUp(loop, loop.step, context);
    },
  },
};
