import type { Fix } from "../../../finding";
import { isSame } from "../../../flow/paths";
import { evidenceAt, weakest } from "../../../model/evidence";
import { onlyResetsField } from "../../../model/plain-tables";
import { tablesOf } from "../../../model/values";
import type { CallNode, IndexNode } from "../../../syntax/ast";
import { shorten } from "../../../syntax/source";
import { fieldName, lastName } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { isStandardName, spaceBefore, suggestion, wrap } from "../../edits";
import type { Rule } from "../../rule";
import { code } from "../../wording";
import { advisedCall, isLibraryMethod, rewriteMethodCall } from "./method-rewrites";
import { type MissingMethod, missingListFunctionAt, missingMethodAt } from "./missing-methods";

function describe({ evidence, tables, isPartial }: MissingMethod): string {
  if (tables.length > 0) return `${isPartial ? "can be" : "is"} a plain table, which has`;
  return `${evidence === "namesake" ? "is named like a field that holds a plain table" : "is used as a plain table elsewhere"}, and such a table has`;
}

function attachLibrary({ tree }: Analysis, { tables }: MissingMethod): Fix | undefined {
  const [table, another] = tables;
  const made = table?.node;
  if (made?.type !== "Table" || another || table?.metatableSets) return undefined;
  if (!["setmetatable", "table"].every((name) => isStandardName(tree, name, made.range[0]))) return undefined;
  const isBareArgument = made.parent?.type === "Call" && made.parent.style === "table";
  const space = spaceBefore(tree, made.range);
  const [before, after] = isBareArgument ? ["(", ")"] : [space, ""];
  return suggestion(
    "Give the table the functions of `table` as methods",
    ...wrap(made.range, `${before}setmetatable(`, `, { __index = table })${after}`),
  );
}

/** `list.length()` and a variable named `table` have rules of their own, and `list.insert(list, x)` is no method call. */
function dotCallOnList(analysis: Analysis, call: CallNode, callee: IndexNode): MissingMethod | undefined {
  const missing = missingListFunctionAt(analysis, callee);
  if (!missing) return undefined;
  const { base } = callee;
  const [first] = call.args;
  const isOtherMistake =
    advisedCall(analysis, call, base, fieldName(callee) ?? "")?.startsWith("#") ||
    lastName(base) === "table" ||
    (first !== undefined && isSame(first, base));
  return isOtherMistake ? undefined : missing;
}

export const colonCallOnPlainTable: Rule = {
  id: "colon-call-on-plain-table",
  level: "error",
  docs: {
    summary: "A method call on a table that has no such method.",
    explanation: `\`list:insert(x)\` looks for a field \`insert\` in \`list\`. Strings have methods, but a table has only what you put in it or
give it through a metatable, so the call raises an error. That goes for the names of the \`table\` library, for those of other
languages (\`push\`, \`pop\`, \`append\`, \`join\`, \`len\`) and for any other that the table lacks. The list names are
reported after a dot too, as in \`list.push(x)\`.

It is a warning where code that lualint cannot see could add the method, where a plain table is only one of the things that the
receiver can be, or where only its other uses show what it is. It is \`info\` where only another
table's field of the same name is known to be plain, or where one branch resets a field of an unknown object. An object of which nothing is known is left alone, and so is a
method that is tested before it is called.

The first fix calls the library's function, or uses \`#\`. It is safe where the call is certain to raise, and the name and the
arguments are the library's own. The second gives the table \`{ __index = table }\` as its metatable.`,
    wrong: `local names = {}
names:insert("ann")
print(names[1])`,
    right: `local names = {}
table.insert(names, "ann")
print(names[1])`,
  },
  nodes: {
    Call(call, context) {
      const { callee } = call;
      if (callee.type !== "Index" || callee.style === "bracket") return;
      const { analysis } = context;
      const hasColon = callee.style === "colon";
      const missing = hasColon ? missingMethodAt(analysis, callee) : dotCallOnList(analysis, call, callee);
      if (!missing) return;
      const evidence = weakest(missing.evidence, evidenceAt(analysis, callee.base));
      const name = fieldName(callee) as string;
      const advised = advisedCall(analysis, call, callee.base, name);
      const remedy = advised ? `Write \`${advised}\`.` : "Check the name, or define the method before it is called.";
      const [table, another] = tablesOf(analysis, callee.base);
      context.report({
        range: callee.range,
        evidence,
        severity: table && !another && onlyResetsField(analysis, table, callee) ? "info" : undefined,
        raises: evidence === "certain",
        message: `${code(analysis.tree, callee.base)} ${describe(missing)} no method \`${shorten(name)}\`, so this call raises an error. ${remedy}`,
        related: missing.causes,
        fixes: [
          rewriteMethodCall(analysis, call, name),
          hasColon && isLibraryMethod(name) && name !== "unpack" ? attachLibrary(analysis, missing) : undefined,
        ],
        unless: missing.unless,
      });
    },
  },
};
