import { isComparison } from "../../../flow/conditions";
import type { Walk } from "../../../flow/loops";
import { walkOf } from "../../../flow/loops";
import { mapAt } from "../../../model/maps/maps";
import { factsOfTrait } from "../../../model/project-facts";
import { note } from "../../../model/trail";
import { mayBe } from "../../../model/values";
import type { Expression, GenericForNode } from "../../../syntax/ast";
import { STRING } from "../../../values/kinds";
import { isStandardName, replace, suggestion } from "../../edits";
import type { Context, Problem, Rule } from "../../rule";
import { code } from "../../wording";
import { headOf, walkCopiedKeys } from "../loop-edits";
import { earlierSort, unorderedOutput } from "./visible-order";

function report(context: Context, problem: Omit<Problem, "evidence">): void {
  if (context.analysis.environment.api.hasTrait("ordered-pairs")) return;
  context.report({ ...problem, evidence: "writes", unless: factsOfTrait("ordered-pairs") });
}

function checkStart(table: Expression | undefined, start: Expression | undefined, context: Context): boolean {
  const { analysis } = context;
  const key = table && start?.type !== "Name" && start ? analysis.constantOf(start) : undefined;
  if (!table || !start || typeof key !== "string") return false;
  report(context, {
    range: start.range,
    message: `The keys of ${code(analysis.tree, table)} are in no set order, so which of them come after ${code(analysis.tree, start)} can change from run to run. Keep the order in a list.`,
  });
  return true;
}

function checkSorted(loop: GenericForNode, { table }: Walk, context: Context): boolean {
  const { analysis } = context;
  const { tree } = analysis;
  const sort = earlierSort(analysis, table);
  // Sorting a map is list-call-on-map's.
  if (!sort || mapAt(analysis, table, "table.sort")) return sort !== undefined;
  const [iterator] = loop.iterators;
  // Without `pairs`, Luau walks a list in its order.
  if (iterator === table) return true;
  const canFix = iterator?.type === "Call" && isStandardName(tree, "ipairs", iterator.range[0]);
  report(context, {
    range: headOf(tree, loop),
    message: `${code(tree, table)} is sorted, but \`pairs\` does not promise to keep a list's order. Use \`ipairs\`.`,
    related: [note(sort, "It is sorted here.")],
    fixes: [canFix ? suggestion("Use `ipairs`", replace(iterator.callee.range, "ipairs")) : undefined],
  });
  return true;
}

function check(loop: GenericForNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const walk = walkOf(analysis, loop);
  if (walk?.by !== "pairs" || checkStart(walk.table, loop.iterators[2], context) || checkSorted(loop, walk, context))
    return;
  const output = unorderedOutput(analysis, loop, walk);
  if (!output) return;
  const keys = mapAt(analysis, walk.table, "ipairs")?.keys;
  const canSort =
    keys === "names" || keys === "strings" || (keys === "numbers" && !mayBe(analysis, walk.index, STRING));
  const edits = canSort ? walkCopiedKeys(tree, loop, walk, true) : undefined;
  report(context, {
    range: headOf(tree, loop),
    message: `${loop.iterators[0] === walk.table ? "The loop" : "`pairs`"} visits the keys of ${code(tree, walk.table)} in no set order, so the ${output.how === "printed" ? "lines that are printed" : "parts of the text"} can change places from run to run. If the order matters, sort the keys first.`,
    related: [note(output.node, "The order shows here.")],
    fixes: [edits && suggestion("Sort the keys first", ...edits)],
  });
}

export const pairsOrder: Rule = {
  id: "pairs-order",
  level: "info",
  docs: {
    summary: "Output whose order comes from `pairs`, which has none.",
    explanation: `A table does not remember the order in which its keys were written. \`pairs\` and \`next\` visit them in an order that differs
between versions of Lua, and often between runs of one program.

The rule reports a loop over a map that prints on every pass, or builds a text that is never sorted; \`pairs\` over a list that was
just sorted; and \`next\` from a chosen key. A project for Factorio, whose \`pairs\` keeps the order, is left alone.

The fixes sort the keys first, or use \`ipairs\`.`,
    wrong: `local days = { jan = 31, feb = 28, mar = 31 }
for month, count in pairs(days) do print(month, count) end`,
    right: `local days = { jan = 31, feb = 28, mar = 31 }
for _, month in ipairs({ "jan", "feb", "mar" }) do print(month, days[month]) end`,
  },
  nodes: { GenericFor: check },
  calls: {
    next(call, context) {
      // `next(t, "id") == nil` is part of asking whether that is the only key.
      if (!isComparison(call.parent)) checkStart(call.args[0], call.args[1], context);
    },
  },
};
