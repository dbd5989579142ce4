import type { Edit } from "../../../finding";
import { evidenceAt } from "../../../model/evidence";
import { areLists } from "../../../model/items";
import { namesOf } from "../../../model/names";
import { nonTableAt } from "../../../model/non-tables";
import { projectFact } from "../../../model/project-facts";
import { trailOfTable } from "../../../model/trail";
import { isCertainly } from "../../../model/values";
import type { Expression, Tree } from "../../../syntax/ast";
import { hasComment, nameOf, outerRange } from "../../../syntax/source";
import { fieldName, isAssigned } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { NUMBER, STRING, TABLE } from "../../../values/kinds";
import { insert, onlyMeaning, replace, spaceAt, suggestion } from "../../edits";
import type { Rule } from "../../rule";
import { code } from "../../wording";
import { listsWithoutField } from "./length-fields";

/** What other languages, and Lua 5.0, call a list's length. */
const LENGTH_NAMES = new Set(["length", "size", "count", "n", "len", "Length", "Count"]);

function useOperator(tree: Tree, whole: Expression, list: Expression): Edit[] | undefined {
  const { parent } = whole;
  const rest = [outerRange(tree, list)[1], whole.range[1]] as const;
  const isOperand = parent?.type === "Binary" && parent.operator === "^" && parent.left === whole;
  const isHead =
    parent?.type === "CallStatement" ||
    (parent?.type === "Index" && parent.base === whole) ||
    (parent?.type === "Call" && parent.callee === whole);
  if (isHead || hasComment(tree, rest)) return undefined;
  const space = spaceAt(tree, whole.range[1]);
  return [insert(whole.range[0], isOperand ? "(#" : "#"), replace(rest, isOperand ? ")" : space)];
}

/** Whether a nil in this place raises: it is called, bounds a loop, or is an operand beside a number or a string, which has no metamethod for it. */
function refusesNil(analysis: Analysis, node: Expression): boolean {
  const { parent } = node;
  if (parent?.type === "Call") return parent.callee === node;
  if (parent?.type !== "Binary") return parent?.type === "NumericFor";
  const other = parent.left === node ? parent.right : parent.left;
  return parent.operator !== "==" && parent.operator !== "~=" && isCertainly(analysis, other, NUMBER | STRING);
}

export const lengthProperty: Rule = {
  id: "length-property",
  level: "warning",
  docs: {
    summary: "`.length`, `.size`, `.count` or `.n` read from a list that has no such field.",
    explanation: `A Lua list does not keep its length in a field. \`list.length\` looks up the key \`"length"\`, finds nothing and gives nil. The length
is \`#list\`, and the same goes for a string.

A table that is given the field anywhere, one with a metatable, and code that is ready for the field to be missing, as in
\`t.n or #t\`, are left alone.

The fix uses \`#\`. It is safe for \`.length\` on a list that no unknown code can reach, where the nil is certain to raise, as in
\`for i = 1, list.length\`.`,
    wrong: `local names = { "ann", "bo" }
print(names.length)`,
    right: `local names = { "ann", "bo" }
print(#names)`,
  },
  nodes: {
    Index(node, context) {
      const name = fieldName(node);
      if (name === undefined || !LENGTH_NAMES.has(name) || node.style === "colon" || isAssigned(node)) return;
      const { analysis } = context;
      const { tree } = analysis;
      const { base, parent } = node;
      const isString = name !== "len" && name !== "n" && nonTableAt(analysis, base)?.kinds === STRING;
      const tables = isString ? [] : listsWithoutField(analysis, node, name);
      const [table] = tables;
      if (!table && !isString) return;
      const call = parent?.type === "Call" && parent.callee === node ? parent : undefined;
      if (call && call.args.length > 0) return;
      const escaped = tables.filter((each) => each.escaped);
      // Beside other named fields, it may be one that was left out.
      const isSure = name.toLowerCase() === "length" && escaped.length === 0 && areLists(analysis, tables);
      const length = `\`#${nameOf(tree, base)}\``;
      const edits = useOperator(tree, call ?? node, base);
      const metatables = escaped.flatMap((each) => namesOf(analysis, each)).map(projectFact.metatable);
      context.report({
        range: node.range,
        evidence: evidenceAt(analysis, base),
        message: `${code(tree, base)} is a ${table ? "list" : "string"} with no field \`${name}\`, so ${code(tree, node)} is nil. Its length is ${length}.`,
        raises: isSure && isCertainly(analysis, base, TABLE) && refusesNil(analysis, node),
        related: table && trailOfTable(analysis, base, table),
        fixes: [edits && (isSure ? onlyMeaning : suggestion)(`Use ${length}`, ...edits)],
        unless: isString
          ? [projectFact.method(name), projectFact.stringMetatable]
          : escaped.length > 0
            ? [projectFact.field(name), ...metatables]
            : [],
      });
    },
  },
};
