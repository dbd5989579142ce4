import type { Fix } from "../../finding";
import { evidenceAt, evidenceOfType, weakest } from "../../model/evidence";
import { holdsKinds } from "../../model/held-kinds";
import { type BareTable, bareTableAt } from "../../model/plain-tables";
import { hasReliableType } from "../../model/reliable-types";
import { hasItems, shapeOf } from "../../model/shapes";
import { isOnly, mayBe, valueAtNode } from "../../model/values";
import type { BinaryNode, Expression, Tree, UnaryNode } from "../../syntax/ast";
import { outerRange } from "../../syntax/source";
import type { Analysis } from "../../values/analysis";
import { BOOLEAN, FUNCTION, NUMBER, STRING, TABLE } from "../../values/kinds";
import { insert, isStandardName, quoted, spaceBefore, suggestion, wrap } from "../edits";
import type { Context, Rule } from "../rule";
import { isMap, measureMap } from "../sequences/map-fixes";
import { code } from "../wording";

const ORDERS = new Set(["<", "<=", ">", ">="]);

function isNamedOnly(analysis: Analysis, { tables }: BareTable): boolean {
  return tables.every((table) => !hasItems(analysis, table) && shapeOf(analysis, table).named.length > 0);
}

/** Whether the operand cannot bring a metamethod that takes the table. */
function isInert(analysis: Analysis, operation: BinaryNode, other: Expression): boolean {
  const value = valueAtNode(analysis, other);
  // LPeg looks a match up with `pattern / table`, and a pattern passes for a number where it is built by arithmetic.
  if (
    operation.operator === "/" &&
    other === operation.left &&
    value.certainty !== "certain" &&
    !mayBe(analysis, other, TABLE)
  )
    return false;
  if (operation.operator !== "..") {
    // Programs give strings a `%` that takes a table.
    return (
      (ORDERS.has(operation.operator)
        ? isOnly(value, NUMBER | STRING)
        : isOnly(value, NUMBER) && hasReliableType(analysis, other)) || bareTableAt(analysis, other) !== undefined
    );
  }
  const { parent } = operation;
  const isInText = parent?.type === "Binary" && parent.operator === ".." && parent.left.type === "String";
  const startsWithText = other.type === "Binary" && other.operator === ".." && other.left.type === "String";
  return (
    isOnly(value, NUMBER | STRING) ||
    ((isInText || startsWithText) && !mayBe(analysis, other, TABLE)) ||
    bareTableAt(analysis, other) !== undefined
  );
}

function measure(tree: Tree, operation: BinaryNode, tables: readonly Expression[]): Fix {
  const edits = tables.flatMap((table) =>
    operation.operator === "^" ? wrap(outerRange(tree, table), "(#", ")") : [insert(outerRange(tree, table)[0], "#")],
  );
  return suggestion("Use the list's length", ...edits);
}

function joinItems(tree: Tree, table: Expression): Fix | undefined {
  if (!isStandardName(tree, "table", table.range[0])) return undefined;
  const space = spaceBefore(tree, table.range);
  const edits = wrap(table.range, `${space}table.concat(`, `, ${quoted(tree, ", ")})`);
  return suggestion("Join its items with `table.concat`", ...edits);
}

function advice(
  analysis: Analysis,
  node: BinaryNode,
  table: Expression,
  bare: BareTable,
  both: boolean,
): [string, Fix?] {
  const { tree } = analysis;
  const joinsLists = both && (node.operator === ".." || node.operator === "+");
  if (isNamedOnly(analysis, bare)) return ["Use one of its fields."];
  if (joinsLists) return ["To join two lists, append the items in a loop."];
  if (isMap(analysis, table))
    return node.operator === ".." || both
      ? ["Use one of its values."]
      : ["Count its keys, or use one of its values.", measureMap(analysis, table, table)];
  if (node.operator === ".." && holdsKinds(analysis, table, BOOLEAN | TABLE | FUNCTION))
    return ["Make a text from its items first."];
  if (node.operator === "..") return ["Join its items with `table.concat`, or pick one.", joinItems(tree, table)];
  return ["Use `#` for its length, or pick an item.", measure(tree, node, both ? [node.left, node.right] : [table])];
}

function checkBinary(node: BinaryNode, context: Context): void {
  const { analysis } = context;
  const { left, right, operator } = node;
  if (!(mayBe(analysis, left, TABLE) || mayBe(analysis, right, TABLE)) || operator === "==" || operator === "~=")
    return;
  const [first, second] = [bareTableAt(analysis, left), bareTableAt(analysis, right)];
  const bare = first ?? second;
  const [table, other] = first ? [left, right] : [right, left];
  if (!bare || !isInert(analysis, node, other)) return;
  const both = first !== undefined && second !== undefined;
  const verb = operator === ".." ? "concatenate" : ORDERS.has(operator) ? "compare" : "perform";
  const [remedy, fix] = advice(analysis, node, table, bare, both);

  context.report({
    range: table.range,
    evidence: weakest(
      evidenceAt(analysis, table),
      both ? evidenceAt(analysis, other) : evidenceOfType(analysis, other),
    ),
    message: `${code(analysis.tree, table)} is a table, so \`${operator}\` raises ${verb === "perform" ? "an error" : `"attempt to ${verb}"`}. ${remedy}`,
    related: bare.causes,
    fixes: [fix],
    unless: [...bare.unless, ...(second?.unless ?? [])],
  });
}

function checkUnary({ operator, operand }: UnaryNode, context: Context): void {
  const { analysis } = context;
  const bare = operator === "-" || operator === "~" ? bareTableAt(analysis, operand) : undefined;
  if (!bare) return;
  context.report({
    range: operand.range,
    evidence: evidenceAt(analysis, operand),
    message: `${code(analysis.tree, operand)} is a table, so \`${operator}\` raises an error. Use one of its fields or items.`,
    related: bare.causes,
    unless: bare.unless,
  });
}

export const tableOperator: Rule = {
  id: "table-operator",
  level: "error",
  docs: {
    summary: "`..`, arithmetic or `<` on a table that has no metatable.",
    explanation: `Operators do not look inside a table. \`..\` neither prints a table nor joins two lists, \`+\` does not add their items, and \`<\` does
not compare their lengths: each raises an error.

A table with a metatable is left alone, and so is an operation whose other side may bring a metamethod, such as an LPeg pattern.
It is a warning where code that lualint cannot see could set a metatable.

The fixes use the list's length, or join its items with \`table.concat\`.`,
    wrong: `local guests = { "ann", "bo" }
print("Guests: " .. guests)`,
    right: `local guests = { "ann", "bo" }
print("Guests: " .. table.concat(guests, ", "))`,
  },
  nodes: { Binary: checkBinary, Unary: checkUnary },
};
