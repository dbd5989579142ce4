import { evidenceAt, weakest } from "../../../model/evidence";
import { projectFact } from "../../../model/project-facts";
import { note } from "../../../model/trail";
import { mayBe } from "../../../model/values";
import type { Expression, FieldNode, IndexNode } from "../../../syntax/ast";
import { localAt } from "../../../syntax/scopes";
import { nameOf, outerRange, shorten, skipForward } from "../../../syntax/source";
import { fieldName, isAssigned } from "../../../syntax/walk";
import { OPEN } from "../../../values/kinds";
import { quoted, replace, suggestion, wrap } from "../../edits";
import type { Context, Rule } from "../../rule";
import { code, examples } from "../../wording";
import { bareWordsIn, fieldMeantBy, keyedTwinOf, mayMeanVariable, meansVariable } from "./misnamed-keys";

function checkBrackets(lookup: IndexNode | FieldNode, context: Context): void {
  const { key } = lookup;
  if (key?.type !== "Name" || key.variable.kind !== "global") return;
  const { analysis } = context;
  const { tree } = analysis;
  const isField = lookup.type === "Field";
  const field = fieldMeantBy(analysis, isField ? (lookup.parent as Expression) : lookup.base, key);
  if (!field) return;
  const effect = isField || isAssigned(lookup) ? "raises an error" : "finds nothing";
  const meant = isField ? `${shorten(key.name)} = ...` : `${nameOf(tree, lookup.base)}.${shorten(key.name)}`;
  context.report({
    range: isField ? key.range : lookup.range,
    evidence: "writes",
    message: `In brackets, ${code(tree, key)} is a variable, and there is none of that name, so this ${effect}. For the field, write \`${meant}\`.`,
    related: [note(field, "The field is named here.")],
    fixes: [suggestion("Put the name in quotes", replace(key.range, quoted(tree, key.name)))],
    unless: [projectFact.global(key.name)],
  });
}

function checkDot(access: IndexNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const name = fieldName(access) as string;
  const variable = mayMeanVariable(analysis, access, name) ? localAt(tree, name, access.range[0]) : undefined;
  if (!variable?.declaration || !meansVariable(analysis, access, variable)) return;
  const dot = skipForward(tree, outerRange(tree, access.base)[1]);
  const effect = isAssigned(access) ? "stores everything under" : "looks up";
  context.report({
    range: access.range,
    evidence: isAssigned(access) ? "use" : weakest("writes", evidenceAt(analysis, access.base)),
    message: `${code(tree, access)} ${effect} the key \`"${shorten(name)}"\`, not the value of the variable \`${shorten(name)}\`. Write \`${nameOf(tree, access.base)}[${shorten(name)}]\`.`,
    related: [note(variable.declaration, "The variable is declared here.")],
    fixes: [suggestion("Use brackets", replace([dot, dot + 1], "["), replace(access.key.range, `${name}]`))],
    unless: isAssigned(access) || !mayBe(analysis, access, OPEN) ? [] : [projectFact.field(name)],
  });
}

function checkField(field: FieldNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const { key } = field;
  // A key in brackets starts after its field does.
  const twin = key?.range[0] === field.range[0] ? keyedTwinOf(analysis, field) : undefined;
  if (!twin || !key) return;
  const name = nameOf(tree, twin.key);
  context.report({
    range: key.range,
    evidence: "use",
    message: `This stores under the key \`"${name}"\`, while ${code(tree, twin)} stores the same under the value of the variable \`${name}\`. Write \`[${name}] = ...\`.`,
    related: [note(twin, "The variable is the key here.")],
    fixes: [suggestion("Use brackets", ...wrap(key.range, "[", "]"))],
  });
}

export const fieldOrVariable: Rule = {
  id: "field-or-variable",
  level: "warning",
  docs: {
    summary: "`t[name]` where `t.name` was meant, or the reverse; bare words where strings were meant.",
    explanation: `\`t.name\` is short for \`t["name"]\`: the key is the word itself. In \`t[name]\` the key is what the variable \`name\` holds. Mix
them up, and the lookup gives nil. A word without quotes in a constructor is a variable too, so \`{ rice, beans }\` is an empty table.

The rule reports \`t[name]\` where the project defines no \`name\` and the table has that field. It reports \`t.name\` where the table
lacks that field and a variable \`name\` holds one of its keys, and \`t.key = value\` where a loop's or function's \`key\` is otherwise
unused. It reports \`t = { name = value }\` beside a \`t[name] = value\`. It reports a list made only of words that the project does not use anywhere else. Constants in capitals may be the host's,
and are left alone.

The fixes add the quotes or the brackets.`,
    wrong: `local prices = { tea = 2 }
local item = "tea"
print(prices.item)`,
    right: `local prices = { tea = 2 }
local item = "tea"
print(prices[item])`,
  },
  nodes: {
    Index: (node, context) => (node.style === "dot" ? checkDot(node, context) : checkBrackets(node, context)),
    Field: (node, context) => (node.key?.type === "String" ? checkField(node, context) : checkBrackets(node, context)),
    Table(node, context) {
      const { analysis } = context;
      const words = bareWordsIn(analysis, node);
      if (words.length === 0) return;
      const names = words.map((word) => word.name);
      context.report({
        range: node.range,
        evidence: "writes",
        message: `Without quotes, ${examples(names)} are variables, and there are none of those names, so this table is empty. Put the words in quotes.`,
        fixes: [
          suggestion(
            "Put the words in quotes",
            ...words.map((word) => replace(word.range, quoted(analysis.tree, word.name))),
          ),
        ],
        unless: names.flatMap((name) => [projectFact.global(name), projectFact.globalRead(name)]),
      });
    },
  },
};
