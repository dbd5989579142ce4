import { isComparison, NEGATED, usesOf } from "../../../flow/conditions";
import { measuredList } from "../../../flow/positions";
import { emptinessTest, isTested } from "../../../model/emptiness";
import { hasMetamethod } from "../../../model/metatables";
import { isLengthOf } from "../../../model/uses";
import { valueAtNode } from "../../../model/values";
import type { BinaryNode, Expression, Tree, UnaryNode } from "../../../syntax/ast";
import { hasComment, outerRange } from "../../../syntax/source";
import { descendants, wholeCondition } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { insert, replace, spaceAt, suggestion } from "../../edits";
import type { Context, Rule } from "../../rule";
import { code } from "../../wording";
import { isMap, measureMap } from "../map-fixes";
import { guardsNothing } from "./empty-guards";

/** In `#t and #t > 0` the first test does nothing, and no harm. */
function isComparedToo(analysis: Analysis, length: Expression, list: Expression): boolean {
  const chain = wholeCondition(length);
  return descendants(analysis.tree, chain).some((part) => {
    if (!isComparison(part) || part.left === length.parent) return false;
    return isLengthOf(analysis, part.left, list) || isLengthOf(analysis, part.right, list);
  });
}

/** `not #t == 0` is `(not #t) == 0`. */
function reportComparison(tree: Tree, not: UnaryNode, test: BinaryNode, context: Context): void {
  const { operator, right } = test;
  const length = outerRange(tree, not.operand);
  const [keyword, between] = [
    [not.range[0], length[0]] as const,
    [outerRange(tree, not)[1], outerRange(tree, right)[0]] as const,
  ];
  const outcome = operator === "==" ? "is always false" : operator === "~=" ? "is always true" : "raises an error";
  const opposite = NEGATED[operator] as string;
  const canFix = !hasComment(tree, keyword) && !hasComment(tree, between);
  context.report({
    range: test.range,
    evidence: "certain",
    message: `\`not\` applies to ${code(tree, not.operand)} alone, and gives false, so ${code(tree, test)} ${outcome}. Compare with \`${opposite}\` and drop the \`not\`.`,
    fixes: [
      canFix
        ? suggestion(`Compare with \`${opposite}\``, replace(keyword, ""), replace(between, ` ${opposite} `))
        : undefined,
    ],
  });
}

function reportNegation(not: UnaryNode, list: Expression, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const test = not.parent;
  if (isComparison(test) && test.left === not && test.right.type !== "Boolean") {
    reportComparison(tree, not, test, context);
    return;
  }
  const length = outerRange(tree, not.operand);
  const keyword = [not.range[0], length[0]] as const;
  const needsParentheses = (test?.type === "Binary" || test?.type === "Unary") && outerRange(tree, not) === not.range;
  const [open, close] = needsParentheses ? ["(", ")"] : ["", ""];
  context.report({
    range: not.range,
    evidence: "certain",
    severity: guardsNothing(analysis, not.operand, list) ? "info" : "warning",
    message: `${code(tree, not)} is always false, because 0 counts as true in Lua. Test for an empty table with \`== 0\`.`,
    fixes: [
      hasComment(tree, keyword)
        ? undefined
        : suggestion("Compare with `== 0`", replace(keyword, open), insert(length[1], ` == 0${close}`)),
    ],
  });
}

/** Comparing the length would not help, since a map's is 0 whatever it holds. */
function reportOnMap(length: Expression, map: Expression, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const fallback = length.parent?.type === "Unary" ? length.parent : length;
  const test = emptinessTest(length)?.test ?? fallback;
  context.report({
    range: test.range,
    evidence: "certain",
    severity: guardsNothing(analysis, length, map) ? "info" : "warning",
    message: `${code(tree, length)} is a number, and every number counts as true in Lua, so ${code(tree, test)} does not tell whether ${code(tree, map)} is empty. Test a map with \`next\`.`,
    fixes: [measureMap(analysis, length, map)],
  });
}

function check(length: Expression, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  for (const use of usesOf(length) ?? []) {
    const list = isTested(use) ? measuredList(analysis, length) : undefined;
    if (!list || isComparedToo(analysis, use, list)) continue;
    if (valueAtNode(analysis, list).tables.some((table) => hasMetamethod(analysis, table, "__len") === "yes")) continue;
    if (use === length && isMap(analysis, list)) reportOnMap(length, list, context);
    else if (use.parent?.type === "Unary") reportNegation(use.parent, list, context);
    else {
      const end = use.range[1];
      context.report({
        range: use.range,
        evidence: "certain",
        severity: guardsNothing(analysis, use, list) ? "info" : "warning",
        message: `${code(tree, use)} is a number, and every number counts as true in Lua, 0 too. So this test passes even when ${code(tree, list)} is empty. Compare with \`> 0\`.`,
        fixes: [suggestion("Compare with `> 0`", insert(end, ` > 0${spaceAt(tree, end)}`))],
      });
    }
  }
}

export const lengthAsCondition: Rule = {
  id: "length-as-condition",
  level: "warning",
  docs: {
    summary: "`#t` or `not #t` as a condition.",
    explanation: `Only \`nil\` and \`false\` are false in Lua. A length is a number, so \`if #t then\` always passes and \`not #t\` never does, however
empty the table is. \`not #t == 0\` is the same mistake, because it means \`(not #t) == 0\`.

The rule follows a length into a local, and knows \`table.getn\` and \`rawlen\`. It leaves alone a length whose number is used, as in
\`t and #t or 0\`, and one that the same condition goes on to compare. It is \`info\` where the guarded code does nothing with an
empty list anyway.

The fixes compare with \`> 0\` or \`== 0\`, and test a map with \`next\`.`,
    wrong: `local errors = {}
if #errors then print("it failed") end`,
    right: `local errors = {}
if #errors > 0 then print("it failed") end`,
  },
  nodes: {
    Unary(node, context) {
      if (node.operator === "#") check(node, context);
    },
  },
  calls: { "table.getn": check, rawlen: check },
};
