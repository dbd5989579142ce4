import type { Fix } from "../../../finding";
import { projectFact } from "../../../model/project-facts";
import { note } from "../../../model/trail";
import type { Node, TableNode, Tree } from "../../../syntax/ast";
import { hasComment, skipForward, sourceOf, textOf } from "../../../syntax/source";
import { contains, fieldName } from "../../../syntax/walk";
import { insert, statementGap, suggestion } from "../../edits";
import type { Rule } from "../../rule";
import { insertStatementAfter, removeField } from "../../statement-edits";
import { code } from "../../wording";
import { type SelfReference, selfReferenceIn } from "./self-references";

function declareFirst(tree: Tree, { target }: SelfReference): Fix | undefined {
  const statement = target?.parent;
  if (target?.type !== "Name" || statement?.type !== "Local" || statement.targets.length > 1) return undefined;
  // A `<const>` local cannot be assigned later.
  if (tree.text[skipForward(tree, target.range[1])] !== "=") return undefined;
  const edit = insert(target.range[1], statementGap(tree, statement) + target.name);
  return suggestion(`Declare \`${target.name}\` first`, edit);
}

function setAfterwards(tree: Tree, made: TableNode, { read, target }: SelfReference): Fix | undefined {
  const field = made.fields.find(({ range }) => contains(range, read.range));
  const statement = target?.parent;
  if (!target || !statement || field?.style !== "name" || hasComment(tree, field.range)) return undefined;
  const removal = removeField(tree, field);
  const line = `${textOf(tree, target.range)}.${fieldName(field)} = ${sourceOf(tree, field.value)}`;
  return (
    removal && suggestion("Set the field after the constructor", removal, insertStatementAfter(tree, statement, line))
  );
}

function describe(tree: Tree, { read, inside, target }: SelfReference): string {
  const name = code(tree, read);
  const effect = read.parent?.type === "Index" ? `${code(tree, read.parent)} raises an error` : "this is nil";
  if (target && inside)
    return `The local ${name} exists only after its statement, so in this function ${name} is an undefined global, and ${effect}. Declare it first, on a line of its own.`;
  if (target) return `${name} does not exist until its constructor has ended, so ${effect}. Set this field afterwards.`;
  return inside
    ? `This function has no ${name}, so ${effect}. Give it ${name} as its first parameter, and call it with a colon.`
    : `A constructor has no ${name}, so ${effect}. Set this field afterwards, using the table's name.`;
}

export const constructorSelfReference: Rule = {
  id: "constructor-self-reference",
  level: "error",
  docs: {
    summary: "A table's own name, `this` or `self` inside its constructor, where it is not defined.",
    explanation: `A table exists only once its constructor has ended, so one field cannot be worked out from another. And a \`local\` is in scope
only after its statement, so in the constructor's functions the name means a global, which is nil. Lua has no \`this\`, and \`self\`
is only a parameter.

An outer variable of the same name is left alone, and so is a copy of a host's global, as in \`local ngx = { log = ngx.log }\`. It
is a warning for \`this\` and \`self\`, which some hosts define, and in functions, which may run later.

The fix for a function declares the local first. For any other field it moves the field after the constructor. Neither is safe,
since a host may supply a global of that name.`,
    wrong: `local counter = { n = 1, get = function() return counter.n end }
print(counter.get())`,
    right: `local counter
counter = { n = 1, get = function() return counter.n end }
print(counter.get())`,
  },
  file(context) {
    const { analysis } = context;
    const { tree } = analysis;
    const reported = new Set<Node>();
    for (const table of analysis.tables) {
      const reference = selfReferenceIn(analysis, table);
      if (!reference || reported.has(reference.read)) continue;
      const { read, inside, target } = reference;
      const made = table.node as TableNode;
      reported.add(read);
      context.report({
        range: read.range,
        evidence: target?.type === "Name" && !inside && target.variable.kind !== "global" ? "certain" : "writes",
        message: describe(tree, reference),
        related: target ? [note(target, "It is given the table here, once the constructor has ended.")] : [],
        fixes: [inside ? declareFirst(tree, reference) : setAfterwards(tree, made, reference)],
        unless:
          read.type === "Name" && read.variable.kind === "global" && read.variable.writes.length === 0
            ? [projectFact.global(read.name)]
            : [],
      });
    }
  },
};
