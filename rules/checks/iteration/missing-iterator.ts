import type { Evidence, Fix } from "../../finding";
import { isTypeTestedAnywhere } from "../../flow/conditions";
import { sameExpressions } from "../../flow/paths";
import { evidenceAt } from "../../model/evidence";
import { suggests } from "../../model/guesses";
import { areLists } from "../../model/items";
import { type BareTable, bareTableAt } from "../../model/plain-tables";
import { factsOfTrait } from "../../model/project-facts";
import { note } from "../../model/trail";
import { isWalkedByKey, listUseOf } from "../../model/uses";
import { mayBe, valueAtNode } from "../../model/values";
import type { Expression, GenericForNode, NumericForNode } from "../../syntax/ast";
import { outerRange } from "../../syntax/source";
import type { Analysis } from "../../values/analysis";
import { FUNCTION, NUMBER, STRING } from "../../values/kinds";
import { insert, isStandardName, spaceBefore, suggestion, wrap } from "../edits";
import type { Context, Rule } from "../rule";
import { isMap, measureMap } from "../sequences/map-fixes";
import { code } from "../wording";

/** For a value that is not known: another use of its path which only a table allows. */
function tableByUse(
  analysis: Analysis,
  node: Expression,
  shows: (other: Expression) => boolean,
): BareTable | undefined {
  if ((node.type !== "Name" && node.type !== "Index") || mayBe(analysis, node, FUNCTION | NUMBER | STRING))
    return undefined;
  if (node.type === "Name" && node.variable.writes.length > 0) return undefined;
  const use = sameExpressions(node)?.find((other) => other !== node && shows(other));
  if (!use || valueAtNode(analysis, node).tables.length > 0 || isTypeTestedAnywhere(node)) return undefined;
  return { tables: [], certain: false, causes: [note(use, "It is used as a table here.")], unless: [] };
}

function evidenceOf(analysis: Analysis, node: Expression, { tables }: BareTable): Evidence {
  return tables.length > 0 ? evidenceAt(analysis, node) : "use";
}

function checkGeneric(loop: GenericForNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const [table, state] = loop.iterators;
  if (!table || state || analysis.environment.api.hasTrait("direct-iteration")) return;
  const shows = (other: Expression): boolean =>
    (listUseOf(analysis, other) ?? "length") !== "length" || isWalkedByKey(analysis, other);
  const bare = bareTableAt(analysis, table, "__call") ?? tableByUse(analysis, table, shows);
  if (!bare) return;
  const [first, second] = loop.variables;
  const ofList = areLists(analysis, bare.tables);
  const walkWith = (iterator: string): Fix | undefined => {
    if (!first || !isStandardName(tree, iterator, table.range[0])) return undefined;
    const space = spaceBefore(tree, table.range);
    // One variable over a list is meant to get the items, as in other languages.
    const skipsIndex = ofList && !second && !suggests(first.name, "loopKey") ? [insert(first.range[0], "_, ")] : [];
    return suggestion(`Loop with \`${iterator}\``, ...skipsIndex, ...wrap(table.range, `${space}${iterator}(`, ")"));
  };
  context.report({
    range: table.range,
    evidence: evidenceOf(analysis, table, bare),
    message: `${code(tree, table)} is a table, but \`for ... in\` needs a function, so the loop raises "attempt to call a table value". Loop with \`${ofList ? "ipairs" : "pairs"}\`.`,
    related: bare.causes,
    fixes: ofList ? [walkWith("ipairs"), walkWith("pairs")] : [walkWith("pairs")],
    unless: [...bare.unless, ...factsOfTrait("direct-iteration")],
  });
}

function checkNumeric(loop: NumericForNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const isIndexedByLoop = (other: Expression): boolean => {
    const key = other.parent?.type === "Index" && other.parent.base === other ? other.parent.key : undefined;
    return key?.type === "Name" && key.variable === loop.variable.variable;
  };
  for (const bound of [loop.start, loop.limit]) {
    const bare = bareTableAt(analysis, bound) ?? tableByUse(analysis, bound, isIndexedByLoop);
    if (!bare) continue;
    context.report({
      range: bound.range,
      evidence: evidenceOf(analysis, bound, bare),
      message: `${code(tree, bound)} is a table, but a counting loop needs a number, so it raises an error. ${isMap(analysis, bound) ? "Loop with `pairs`." : "Use `#` for its length."}`,
      related: bare.causes,
      fixes: [
        isMap(analysis, bound)
          ? measureMap(analysis, bound, bound)
          : suggestion(
              "Use the list's length",
              ...(bound.type === "Logical" ? wrap(bound.range, "#(", ")") : [insert(outerRange(tree, bound)[0], "#")]),
            ),
      ],
    });
  }
}

export const missingIterator: Rule = {
  id: "missing-iterator",
  level: "error",
  docs: {
    summary: "A table where a `for` loop needs an iterator or a number.",
    explanation: `\`for key, value in t do\` calls \`t\` as a function, and \`for i = 1, t do\` needs a number. With a table, both raise an error. Lua
walks a table with \`ipairs(t)\` or \`pairs(t)\`, and gives its length as \`#t\`.

It is a warning where the only evidence is how the value is used nearby. A table with \`__call\` is left alone, and so is a project
for Roblox, whose \`for\` takes a table.

The fixes add \`ipairs\`, \`pairs\` or \`#\`.`,
    wrong: `local names = { "ann", "bo" }
for _, name in names do print(name) end`,
    right: `local names = { "ann", "bo" }
for _, name in ipairs(names) do print(name) end`,
  },
  nodes: { GenericFor: checkGeneric, NumericFor: checkNumeric },
};
