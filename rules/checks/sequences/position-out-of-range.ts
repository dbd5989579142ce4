import type { Fix } from "../../finding";
import { suggestion } from "../../finding";
import { MAX_SCANNED } from "../../flow/bounds";
import { isTestedForNil } from "../../flow/conditions";
import { guardsOf } from "../../flow/guards";
import type { Iteration } from "../../flow/loops";
import { iterationOfIndex } from "../../flow/loops";
import { globalNameOf, isSame, isSameTable, sameExpressions, tablePathOf } from "../../flow/paths";
import { isNextPosition, lengthIn, offsetOf } from "../../flow/positions";
import { showsAllKeys } from "../../model/absent";
import { changesIn } from "../../model/effects/changes";
import { evidenceAt } from "../../model/evidence";
import { failingUseOf } from "../../model/nil-uses";
import { hasItems } from "../../model/shapes";
import { note, trailOfTable } from "../../model/trail";
import { isAppend } from "../../model/uses";
import { tablesOf, valueAtNode } from "../../model/values";
import type { Expression, IndexNode, Tree } from "../../syntax/ast";
import { hasComment, nameOf, shorten, sourceOf } from "../../syntax/source";
import { functionOf, isAssigned, loopsOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table } from "../../values/graph/objects";
import { isRepeatable, replace } from "../edits";
import type { Context, Rule } from "../rule";
import { code } from "../wording";

/** Whether no table that it is known to be has keys beside its items, or a metatable that could supply them. */
function isPlainList(analysis: Analysis, list: Expression): boolean {
  const { tables } = valueAtNode(analysis, list);
  const hasOnlyItems = (table: Table): boolean =>
    !table.metatableSets &&
    !table.host?.keys &&
    table.writes.length <= MAX_SCANNED &&
    table.writes.every(
      (write) =>
        write.operation !== "assign" ||
        typeof write.constant === "string" ||
        isAppend(analysis, write) ||
        iterationOfIndex(analysis, write.keyNode ?? list)?.by === "ipairs",
    );
  return tables.every(hasOnlyItems);
}

function checkNegative(node: IndexNode, position: number, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const { base, key } = node;
  const tables = tablesOf(analysis, base);
  const isFromOne = (table: Table): boolean =>
    hasItems(analysis, table) &&
    showsAllKeys(analysis, table, base) &&
    table.writes.every(
      ({ constant, keyNode, operation }) => !(Number(constant) < 1) && !(keyNode && operation === "field"),
    );
  // The interpreter keeps its own arguments at the negative positions of `arg`.
  if (
    !tables[0] ||
    !tables.every(isFromOne) ||
    !isPlainList(analysis, base) ||
    isTestedForNil(node) ||
    globalNameOf(base) === "arg"
  )
    return;
  const last = `#${sourceOf(tree, base)}${position < -1 ? ` - ${-position - 1}` : ""}`;
  context.report({
    range: node.range,
    evidence: evidenceAt(analysis, base),
    message: `A negative position does not count from the end of a list, so ${code(tree, node)} is nil. Use \`${shorten(last)}\`.`,
    related: trailOfTable(analysis, base, tables[0]),
    fixes: [isRepeatable(tree, base) ? suggestion("Count from the end", replace(key.range, last)) : undefined],
  });
}

function checkAfterEnd(node: IndexNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const isStored = sameExpressions(node)?.some(isAssigned) ?? true;
  if (isStored || !failingUseOf(analysis, node) || !isPlainList(analysis, node.base)) return;
  context.report({
    range: node.range,
    evidence: "certain",
    message: `A list has nothing after its last item, so ${code(tree, node)} is nil, and using it raises an error. Store an item there first, or use \`#${nameOf(tree, node.base)}\` for the last one.`,
  });
}

/** Ends the loop so many passes earlier. */
function stopEarlier(tree: Tree, { loop, high, table }: Iteration, excess: number): Fix | undefined {
  if (loop.type !== "NumericFor" || !high || !table || hasComment(tree, high.range)) return undefined;
  const { base, by } = offsetOf(high);
  const end = `${sourceOf(tree, base)}${by === excess ? "" : ` - ${excess - by}`}`;
  return suggestion(`End the loop at \`${shorten(end)}\``, replace(high.range, end));
}

function checkLastPass(node: IndexNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const { base: index, by } = offsetOf(node.key);
  const iteration = iterationOfIndex(analysis, index);
  if (!iteration?.table || Math.abs(iteration.step ?? 0) !== 1 || iteration.index.variable.writes.length > 0) return;
  const { loop, table, high } = iteration;
  const end = high ? lengthIn(analysis, high)?.by : 0;
  const excess = (end ?? Number.NEGATIVE_INFINITY) + by;
  // A length that was taken earlier may be from before the list grew.
  if (excess < 1 || !isSameTable(table, node.base) || (high && offsetOf(high).base.type === "Name")) return;
  const use = failingUseOf(analysis, node);
  // Any test on the way may be what keeps the last pass from it.
  if (
    !use ||
    functionOf(use) !== functionOf(loop) ||
    guardsOf(analysis, use, loop)?.length !== 0 ||
    loopsOf(use)[0] !== loop
  )
    return;
  if (
    !isPlainList(analysis, table) ||
    changesIn(analysis, loop).some(
      ({ path, kind, key }) => path === tablePathOf(table) && !(kind === "store" && key && isSame(key, index)),
    )
  )
    return;
  context.report({
    range: node.range,
    evidence: "certain",
    message: `When \`${iteration.index.name}\` is \`${high ? nameOf(tree, high) : `#${nameOf(tree, table)}`}\`, ${code(tree, node)} is past the end of the list. It is nil, and using it raises an error. End the loop earlier.`,
    related: [note(iteration.index, "The loop is here.")],
    fixes: [stopEarlier(tree, iteration, excess)],
  });
}

export const positionOutOfRange: Rule = {
  id: "position-out-of-range",
  level: "warning",
  isAboutRaising: true,
  yieldsTo: ["missing-subtable"],
  docs: {
    summary: "A read of a list that is sure to miss.",
    explanation: `A list has its items at 1 to \`#list\`, and gives nil anywhere else. A negative position does not count from the end, as it does
for strings and in Python. A loop to \`#list + 1\`, and \`list[i + 1]\` on a loop's last pass, read one place too far.

A read that is tested for nil, or that stands behind any test in its loop, is left alone. So is a loop that changes the list.

The fixes count from \`#list\`, or end the loop earlier.`,
    wrong: `local heights = { 3, 5, 8 }
for at = 1, #heights do print(heights[at + 1] - heights[at]) end`,
    right: `local heights = { 3, 5, 8 }
for at = 1, #heights - 1 do print(heights[at + 1] - heights[at]) end`,
  },
  nodes: {
    Brackets(node, context) {
      const { analysis } = context;
      const { key } = node;
      if (key.type === "String" || key.type === "Number" || isAssigned(node)) return;
      const position = key.type === "Unary" ? analysis.constantOf(key) : undefined;
      if (typeof position === "number" && position < 0) checkNegative(node, position, context);
      else if (key.type === "Binary" && offsetOf(key).base.type === "Unary" && isNextPosition(analysis, key, node.base))
        checkAfterEnd(node, context);
      else checkLastPass(node, context);
    },
  },
};
