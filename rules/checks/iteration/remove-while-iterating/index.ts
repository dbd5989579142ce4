import type { Edit, Fix, Place } from "../../../finding";
import { walkOf } from "../../../flow/loops";
import { meantCountdown } from "../../../model/countdowns";
import { note } from "../../../model/trail";
import type { Loop, Node, NumericForNode, Statement, Tree } from "../../../syntax/ast";
import { outerRange, skipForward, sourceOf } from "../../../syntax/source";
import { loopsOf, statementOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { asOperand, insert, isRepeatable, replace, statementGap, suggestion } from "../../edits";
import type { Context, Rule } from "../../rule";
import { code } from "../../wording";
import { headOf, rewriteWalk } from "../loop-edits";
import { isSearchForItem, type SkippingRemoval, skippingRemovals } from "./skipping-removals";

function countDown(tree: Tree, { start, limit, step }: NumericForNode): Edit[] | undefined {
  if (!isRepeatable(tree, start) && !isRepeatable(tree, limit)) return undefined;
  return [
    replace(outerRange(tree, start), sourceOf(tree, limit)),
    replace(outerRange(tree, limit), sourceOf(tree, start) + (step ? "" : ", -1")),
    ...(step ? [replace(outerRange(tree, step), "-1")] : []),
  ];
}

function walkBackwards(analysis: Analysis, loop: Loop): Fix | undefined {
  const { tree } = analysis;
  const walk = walkOf(analysis, loop);
  let edits = loop.type === "NumericFor" ? countDown(tree, loop) : undefined;
  if (walk && loop.type === "GenericFor")
    edits = rewriteWalk(tree, loop, walk, (index) => `${index} = #${asOperand(tree, walk.table)}, 1, -1`, "index");
  return edits && suggestion("Walk the list backwards", ...edits);
}

function breakAfter(tree: Tree, removal: Node, loop: Loop): Fix | undefined {
  const block = statementOf(removal)?.parent;
  const last = block?.type === "Clause" && loopsOf(removal)[0] === loop ? (block.body.at(-1) as Statement) : undefined;
  if (!last || last.type === "Goto" || last.type === "Return" || last.type === "Break") return undefined;
  const gap = statementGap(tree, last);
  const next = skipForward(tree, last.range[1]);
  const end = tree.text[next] === ";" ? next + 1 : last.range[1];
  // A comment at the end of the statement's line stays with it.
  const comment =
    gap === " " ? "" : (/^[ \t]*--(?!\[=*\[)[^\r\n]*/.exec(tree.text.slice(end, skipForward(tree, end)))?.[0] ?? "");
  return suggestion("Stop after the first removal", insert(end + comment.length, `${gap}break`));
}

function report(context: Context, loop: Loop, removal: SkippingRemoval): void {
  const { change, list, isCurrent } = removal;
  const { analysis } = context;
  const { tree } = analysis;
  const { node, inside, key } = change;
  const name = code(tree, list);
  const action =
    inside && node.type === "Call" ? `${code(tree, node.callee)} removes from ${name}` : `This removes from ${name}`;
  const overruns = loop.type === "NumericFor" ? ", and the loop runs past the end" : "";
  const effect =
    key || inside || change.isByValue
      ? `The next item moves down and is skipped${overruns}`
      : "The list ends early, so items are never visited";
  const remedy =
    loop.type === "While" || loop.type === "Repeat"
      ? "Add 1 to the counter only when nothing was removed."
      : isCurrent
        ? "Walk the list backwards, or `break` if only one item is to go."
        : "Use a `while` loop, or build a new list.";
  const isSearch = isSearchForItem(analysis, removal, loop);
  const fixes = [isCurrent ? walkBackwards(analysis, loop) : undefined, breakAfter(tree, node, loop)];
  context.report({
    range: node.range,
    evidence: inside ? "writes" : "certain",
    severity: isSearch ? "info" : undefined,
    message: `${action} while the loop walks it forwards. ${effect}. ${remedy}`,
    related: [
      note({ range: headOf(tree, loop) }, "This loop walks the list."),
      ...(inside ? [note(inside, "The item is removed here.")] : []),
    ],
    fixes,
  });
}

function reportSaved(context: Context, loop: Loop, { change, list }: SkippingRemoval, collected: Place): void {
  const { analysis } = context;
  context.report({
    range: change.node.range,
    evidence: "writes",
    message: `Each removal moves the later items of ${code(analysis.tree, list)} down, so the positions that were saved for them point at other items. Remove from the highest position to the lowest.`,
    related: [note(collected, "The positions are saved here, lowest first.")],
    fixes: [walkBackwards(analysis, loop)],
  });
}

function newReported(): Set<Node> {
  return new Set();
}

function check(loop: Loop, context: Context): void {
  // The missing step is the mistake, and with it the loop is right.
  if (loop.type === "NumericFor" && meantCountdown(context.analysis, loop)) return;
  // Lists that are kept in step lose their items in one block, which is one mistake.
  const blocks = new Set<Node | undefined>();
  for (const removal of skippingRemovals(context.analysis, loop)) {
    // Nested loops can walk the same list.
    const reported = context.analysis.once(newReported);
    if (reported.has(removal.change.node)) continue;
    reported.add(removal.change.node);
    const block = statementOf(removal.change.node)?.parent;
    if (blocks.has(block)) continue;
    blocks.add(block);
    if (removal.collected) reportSaved(context, loop, removal, removal.collected);
    else report(context, loop, removal);
  }
}

export const removeWhileIterating: Rule = {
  id: "remove-while-iterating",
  level: "warning",
  docs: {
    summary: "`table.remove` on the list that a forward loop walks.",
    explanation: `\`table.remove\` moves every later item down by one, while the loop moves on to the next position. The item after a removed one is
never looked at, so two neighbours that should both go leave one behind. \`for i = 1, #list\` also works its limit out only once,
and reads nil at the end. Assigning to the loop's variable changes nothing, and nor does saving the positions and removing them
afterwards, lowest first.

The removal may be in a function that the loop calls, such as a method by which the item leaves its owner's list.
A loop that ends after the removal, walks backwards, walks a copy, removes
only later items or puts an item back is left alone. A walk that does nothing but look for one item, as with \`item.id == id\`, is \`info\` unless the list is seen to hold a
value twice: it only goes wrong when two neighbours match.

The fixes walk the list backwards, which changes the order of the visits, or \`break\` after the first removal.`,
    wrong: `local numbers = { 1, 2, 2, 3 }
for index, number in ipairs(numbers) do
  if number == 2 then table.remove(numbers, index) end
end
print(table.concat(numbers, " "))`,
    right: `local numbers = { 1, 2, 2, 3 }
for index = #numbers, 1, -1 do
  if numbers[index] == 2 then table.remove(numbers, index) end
end
print(table.concat(numbers, " "))`,
  },
  nodes: { GenericFor: check, NumericFor: check, While: check, Repeat: check },
};
