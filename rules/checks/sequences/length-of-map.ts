import { emptinessTest } from "../../model/emptiness";
import type { MapEvidence } from "../../model/maps/maps";
import { isSizeHint } from "../../model/uses";
import type { Expression } from "../../syntax/ast";
import { shorten, textOf } from "../../syntax/source";
import { argumentsOf } from "../../syntax/walk";
import type { Context, Rule } from "../rule";
import { measureMap } from "./map-fixes";
import { checkArguments, describeMap, mayHavePositions, misreadMap } from "./map-misuse";

/** A function whose result has several shapes is often declared with only some of them, and its caller knows which it gets. */
function isFieldOfDeclaredResult(table: Expression, { evidence }: MapEvidence): boolean {
  return evidence === "annotation" && table.type === "Index" && table.base.type === "Call";
}

function check(length: Expression, table: Expression | undefined, context: Context): void {
  const { analysis } = context;
  const map = table && misreadMap(analysis, table, "length");
  if (!table || !map) return;
  const { tree } = analysis;
  const text = `\`${shorten(textOf(tree, length.range))}\``;
  const isZero = map.keys !== "numbers" && !mayHavePositions(map);
  const emptiness = emptinessTest(length);
  const isLimit = length.parent?.type === "NumericFor" && length.parent.limit === length;
  const remedy = emptiness
    ? "Test for an empty table with `next(t) == nil`."
    : isLimit
      ? "Loop with `pairs`."
      : "Count with `pairs`.";
  context.report({
    range: length.range,
    evidence: map.evidence,
    severity:
      isSizeHint(analysis, length) || isFieldOfDeclaredResult(table, map) ? "info" : isZero ? undefined : "warning",
    message: `${describeMap(analysis, table, map)}, so ${text} ${isZero ? "is always 0" : "does not count its entries"}. ${remedy}`,
    related: map.causes,
    fixes: [measureMap(analysis, length, table)],
    unless: map.unless,
  });
}

export const lengthOfMap: Rule = {
  id: "length-of-map",
  level: "error",
  docs: {
    summary: "`#` on a table whose keys are not 1, 2, 3.",
    explanation: `\`#t\`, \`table.getn(t)\` and \`rawlen(t)\` count only the keys 1, 2, 3 and so on. On a table keyed by names, by strings
such as \`"1"\` or \`tostring(n)\`, or by other tables, they give 0 however much it holds, and no error is raised.

It is a warning where code that lualint cannot see could add items, and for a set or lookup table whose keys are of unknown
type, or one that the host supplies, such as \`ngx.req.get_headers()\`.
It is \`info\` where only an annotation describes a field of a call's result.
A table with \`__len\`, a list that also has named fields, and a function that handles both lists and maps are left alone.
Where a function is right to use \`#\` and one caller passes it a map, the finding is on that call.

The fixes test for an empty table with \`next\`, turn a counting loop into a \`pairs\` loop, or add a function that counts keys.`,
    wrong: `local ages = { ann = 31, bo = 27 }
if #ages == 0 then print("nobody here") end`,
    right: `local ages = { ann = 31, bo = 27 }
if next(ages) == nil then print("nobody here") end`,
  },
  nodes: {
    Unary(node, context) {
      if (node.operator === "#") check(node, node.operand, context);
    },
  },
  file: (context) => checkArguments(context, ["length"], "does not count such keys"),
  calls: {
    "table.getn": (call, context) => check(call, argumentsOf(call)[0], context),
    rawlen: (call, context) => check(call, argumentsOf(call)[0], context),
  },
};
