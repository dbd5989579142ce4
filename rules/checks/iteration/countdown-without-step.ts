import type { Fix } from "../../finding";
import { lengthIn } from "../../flow/positions";
import { literalNumber, meantCountdown, readsItems } from "../../model/countdowns";
import type { Expression, NumericForNode, Tree } from "../../syntax/ast";
import { outerRange } from "../../syntax/source";
import type { Analysis } from "../../values/analysis";
import { insert, replace, suggestion } from "../edits";
import type { Context, Rule } from "../rule";
import { code } from "../wording";
import { headOf } from "./loop-edits";

function addStep(tree: Tree, { limit, step }: NumericForNode, end: number): Fix {
  const title = "Count down with the step -1";
  if (step) return suggestion(title, insert(outerRange(tree, step)[0], "-"));
  // In `#t, 1 -1` only the comma is missing.
  if (limit.type === "Binary" && limit.operator === "-" && outerRange(tree, limit) === limit.range)
    return suggestion("Put a comma before the step", insert(outerRange(tree, limit.left)[1], ","));
  if (end === -1) return suggestion("Count down to 1", insert(outerRange(tree, limit)[0], "1, "));
  return suggestion(title, insert(outerRange(tree, limit)[1], ", -1"));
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
    evidence: !isFromEnd || end <= 1 ? "certain" : "use",
    message: `A \`for\` loop counts up unless its step is negative, so from ${code(tree, loop.start)} to ${end} it ${isFromEnd ? "does not run once the start is greater" : "never runs"}. Add the step: \`, -1\`.`,
    fixes: [stopAtOne(analysis, loop), addStep(tree, loop, end)],
  });
}

function checkCountUp(loop: NumericForNode, step: Expression, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const start = literalNumber(analysis, loop.start);
  const end = literalNumber(analysis, loop.limit);
  if (start === undefined || !(end === undefined ? start <= 1 && lengthIn(analysis, loop.limit) : start < end)) return;
  const [from, to] = [outerRange(tree, loop.start), outerRange(tree, loop.limit)];
  const swap = [replace(from, tree.text.slice(...to)), replace(to, tree.text.slice(...from))];
  context.report({
    range: headOf(tree, loop),
    evidence: "certain",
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
      const step = loop.step ? literalNumber(context.analysis, loop.step) : 1;
      if (step !== undefined && step > 0) checkCountdown(loop, context);
      else if (step !== undefined && step < 0 && loop.step) checkCountUp(loop, loop.step, context);
    },
  },
};
