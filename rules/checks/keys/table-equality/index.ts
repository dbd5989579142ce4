import type { Edit, Fix, Related } from "../../../finding";
import { measuredList } from "../../../flow/positions";
import { evidenceAt, weakest } from "../../../model/evidence";
import { trailOfTable } from "../../../model/trail";
import { isOnly, mayBe, tablesOf, valueAtNode } from "../../../model/values";
import type { BinaryNode, Expression, Tree } from "../../../syntax/ast";
import { hasComment, nameOf, outerRange, sourceOf } from "../../../syntax/source";
import { isMultiple } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { BOOLEAN, FUNCTION, NIL_SEEN, NUMBER, STRING, TABLE, TRUE } from "../../../values/kinds";
import { isRepeatable, isStandardName, quoted, replace, spaceAt, suggestion, wrap } from "../../edits";
import type { Rule } from "../../rule";
import { isMap, measureMap } from "../../sequences/map-fixes";
import { code } from "../../wording";
import { areNeverSame, comparesWithNewTable } from "./comparisons";

const NOT_TABLE = TRUE | NUMBER | STRING | FUNCTION;

function replaceWord(tree: Tree, { range }: Expression, word: string): Edit {
  return replace(range, spaceAt(tree, range[0] - 1) + word + spaceAt(tree, range[1]));
}

function useNext(analysis: Analysis, node: BinaryNode, empty: Expression, other: Expression): Fix | undefined {
  const { tree } = analysis;
  const [start] = node.range;
  if (!isStandardName(tree, "next", start)) return undefined;
  const title = `Test \`next(...) ${node.operator} nil\``;
  const range = outerRange(tree, other);
  const [open, close] = other.type === "Call" && isMultiple(tree, other) ? ["((", "))"] : ["(", ")"];
  if (!mayBe(analysis, other, NIL_SEEN | NOT_TABLE))
    return suggestion(
      title,
      ...wrap(range, `${spaceAt(tree, range[0] - 1)}next${open}`, close),
      replaceWord(tree, empty, "nil"),
    );
  // `next` raises for anything but a table.
  if (!isRepeatable(tree, other) || !isStandardName(tree, "type", start) || hasComment(tree, node.range))
    return undefined;
  const { operator, parent } = node;
  const [name, joint] = [sourceOf(tree, other), operator === "==" ? "and" : "or"];
  const test = `type(${name}) ${operator} ${quoted(tree, "table")} ${joint} next(${name}) ${operator} nil`;
  const isOperand = (parent?.type === "Logical" || parent?.type === "Binary") && outerRange(tree, node) === node.range;
  return suggestion(`${title} if it is a table`, replaceWord(tree, node, isOperand ? `(${test})` : test));
}

/** The remedy for a comparison with `{}`, and its fix. What "empty" means depends on the other side. */
function testEmpty(analysis: Analysis, node: BinaryNode, empty: Expression, other: Expression): [string, Fix?] {
  const { tree } = analysis;
  const { operator } = node;
  const canFix = !hasComment(tree, empty.range);
  const compareWith = (value: string): [string, Fix?] => [
    `Compare with \`${value}\`.`,
    canFix ? suggestion(`Compare with \`${value}\``, replaceWord(tree, empty, value)) : undefined,
  ];
  const measured = measuredList(analysis, other);
  if (measured && other.type !== "Name" && isMap(analysis, measured))
    return [`Test \`next(${nameOf(tree, measured)}) ${operator} nil\`.`, measureMap(analysis, other, measured)];
  if (measured) return compareWith("0");
  const value = valueAtNode(analysis, other);
  if (isOnly(value, STRING)) return compareWith(quoted(tree, ""));
  if (isOnly(value, NOT_TABLE | BOOLEAN))
    return [`${code(tree, other)} is not a table: compare it with a value of its own type.`];
  return [
    `Test \`next(${nameOf(tree, other)}) ${operator} nil\`.`,
    canFix ? useNext(analysis, node, empty, other) : undefined,
  ];
}

function causesOf(analysis: Analysis, sides: readonly Expression[]): Related[] {
  return sides.flatMap((side) =>
    tablesOf(analysis, side)
      .slice(0, 1)
      .flatMap((table) => trailOfTable(analysis, side, table)),
  );
}

export const tableEquality: Rule = {
  id: "table-equality",
  level: "warning",
  docs: {
    summary: "`==` or `~=` between tables that can never be the same one.",
    explanation: `\`==\` asks whether two tables are one and the same, not whether they hold the same things. A constructor makes a new table, so
\`t == {}\` is always false, and so is a comparison of two lists that were made apart. Test \`next(t) == nil\` for an empty table, and
compare the items one by one otherwise.

Tables with \`__eq\`, markers that are stored and recognised later, and assertions that a copy is not its original are left alone.

The fix for \`{}\` uses \`next\`, behind a test of the type where lualint sees that the value may not be a table. A length is
compared with 0 instead, and a string with the empty one.`,
    wrong: `local basket = {}
if basket == {} then print("empty") end`,
    right: `local basket = {}
if next(basket) == nil then print("empty") end`,
  },
  nodes: {
    Binary(node, context) {
      const { operator, left, right } = node;
      if (operator !== "==" && operator !== "~=") return;
      const { analysis } = context;
      const { tree } = analysis;
      if (!mayBe(analysis, left, TABLE) && !mayBe(analysis, right, TABLE)) return;
      const outcome = `this is always ${operator === "~="}`;
      const fresh = comparesWithNewTable(analysis, node);
      if (fresh) {
        const other = fresh === left ? right : left;
        const isEmpty = fresh.type === "Table" && fresh.fields.length === 0;
        const [remedy, fix] = isEmpty ? testEmpty(analysis, node, fresh, other) : ["Compare the items one by one."];
        context.report({
          range: node.range,
          evidence: evidenceAt(analysis, fresh),
          message: `${code(tree, fresh)} makes a new table, and \`${operator}\` does not look at contents, so ${outcome}. ${remedy}`,
          related: causesOf(analysis, [fresh]),
          fixes: [fix],
        });
      } else if (areNeverSame(analysis, node)) {
        context.report({
          range: node.range,
          evidence: weakest(evidenceAt(analysis, left), evidenceAt(analysis, right)),
          message: `${code(tree, left)} and ${code(tree, right)} are two different tables, and \`${operator}\` does not look at contents, so ${outcome}. Compare the items one by one.`,
          related: causesOf(analysis, [left, right]),
        });
      }
    },
  },
};
