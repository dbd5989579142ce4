import type { Fix } from "../../../finding";
import { writesNamed } from "../../../model/metatables";
import { namesOf } from "../../../model/names";
import { projectFact } from "../../../model/project-facts";
import { closuresIn } from "../../../model/receivers";
import { note } from "../../../model/trail";
import { tablesOf } from "../../../model/values";
import type { CallNode, Expression, Node } from "../../../syntax/ast";
import { nameOf, shorten, sourceOf, textOf } from "../../../syntax/source";
import { fieldName, functionOf, isRunOnceByStatement, targetOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table } from "../../../values/graph/objects";
import { FUNCTION } from "../../../values/kinds";
import { insertStatementBefore, isRepeatable, replace, suggestion, wrap } from "../../edits";
import type { Context, Problem, Rule } from "../../rule";
import { insertStatementAfter } from "../../statement-edits";
import { code } from "../../wording";
import { borrowedFromHost, type UnreachableMember, unreachableMemberAt } from "./unreachable-members";

function newReported(): Set<Table> {
  return new Set();
}

/** The name that a class is given where it is made, as in `local Class = {}` or `M.Class = setmetatable({}, Base)`. */
function declaredName(made: Node | undefined): Expression | undefined {
  const value = made?.parent?.type === "Call" && made.parent.args[0] === made ? made.parent : made;
  return value && targetOf(value as Expression);
}

function addIndex({ tree }: Analysis, call: CallNode, { metatable, write }: UnreachableMember): Fix | undefined {
  const argument = call.args[1] as Expression;
  if (write.constant === "__call") {
    const key = write.node?.type === "Field" && write.node.style === "name" ? write.node.key : undefined;
    const takesKey = closuresIn(write.value).every(({ node }) => node?.parameters.length === 2);
    return key && takesKey ? suggestion("Rename `__call` to `__index`", replace(key.range, "__index")) : undefined;
  }
  if (argument.type === "Table") {
    if (argument.fields.some((field) => fieldName(field)?.startsWith("__"))) return undefined;
    return suggestion("Put the fields under `__index`", ...wrap(argument.range, "{ __index = ", " }"));
  }
  const isSelf = argument.type === "Name" && argument.variable.kind === "parameter";
  const declared = isSelf ? undefined : declaredName(metatable.node);
  const named = declared ?? argument;
  if (!isRepeatable(tree, named) || (named.type !== "Name" && named.type !== "Index")) return undefined;
  const name = named.type === "Name" ? named.name : sourceOf(tree, named);
  const line = `${name}.__index = ${name}`;
  const title = `Add \`${shorten(name)}.__index = ${shorten(name)}\``;
  if (declared?.parent) return suggestion(title, insertStatementAfter(tree, declared.parent, line));
  return isRunOnceByStatement(call) && !name.startsWith("(")
    ? suggestion(title, insertStatementBefore(tree, call, line))
    : undefined;
}

function describe({ tree }: Analysis, argument: Expression, { write, use }: UnreachableMember): string {
  if (write.constant === "__call" && use)
    return `This metatable has \`__call\` but no \`__index\`, so ${code(tree, use)} finds no method and raises an error. \`__call\` runs when the table is called; a missing field goes to \`__index(table, key)\`.`;
  const member = `\`${shorten(`${write.constant}`)}\``;
  const effect =
    write.value.kinds & FUNCTION ? `calling ${member} on the table raises an error` : `the table's ${member} is nil`;
  if (argument.type === "Table")
    return `This metatable has no \`__index\`, so Lua never looks for fields in it, and ${effect}. Write \`{ __index = { ... } }\`.`;
  const name = nameOf(tree, argument);
  return `\`${name}\` has no \`__index\`, so Lua never looks for fields in it, and ${effect}. Add \`${name}.__index = ${name}\`.`;
}

/** `setmetatable(Class, object)`: the first has the `__index`, and the second is new and holds only data. */
function swappedArguments(analysis: Analysis, call: CallNode, metatable: Table): Problem | undefined {
  const { tree } = analysis;
  const [first, second] = call.args as [Expression, Expression];
  const isClass = tablesOf(analysis, first).some((table) => writesNamed(table, "__index").length > 0);
  const isObject =
    metatable.node &&
    functionOf(metatable.node).parent &&
    !metatable.writes.some(({ value }) => value.kinds & FUNCTION);
  if (!isClass || !isObject) return undefined;
  const edits = [replace(first.range, textOf(tree, second.range)), replace(second.range, textOf(tree, first.range))];
  return {
    range: call.range,
    evidence: "writes",
    message: `\`setmetatable\` takes the object first and its class second, so ${code(tree, second)} gets none of the methods of ${code(tree, first)}. Swap the two.`,
    fixes: [suggestion("Swap the arguments", ...edits)],
  };
}

function checkHostEntry(call: CallNode, context: Context): void {
  const { analysis } = context;
  const [, argument] = call.args;
  const method = argument && borrowedFromHost(analysis, argument);
  if (!argument || !method) return;
  const name = nameOf(analysis.tree, argument);
  context.report({
    range: call.range,
    evidence: "host",
    message: `\`${name}\` is a definition that the host keeps, with no \`__index\`, so Lua never looks for fields in it. Write \`{ __index = ${name} }\`.`,
    related: [note(method, "It holds methods, such as this one.")],
    fixes: [suggestion("Put it under `__index`", ...wrap(argument.range, "{ __index = ", " }"))],
  });
}

export const missingIndexMetamethod: Rule = {
  id: "missing-index-metamethod",
  level: "error",
  docs: {
    summary: "A metatable that holds methods or defaults, and no `__index` to find them by.",
    explanation: `Lua does not look in a metatable for a missing field. It looks in the metatable's \`__index\`. Without that, an object
has none of its class's methods or defaults. \`__index\` is not inherited either: a subclass needs its own.

The finding is on the first \`setmetatable\` that uses the class. It is an error where lualint sees a call that must fail, and
otherwise a warning. A metatable that holds only operators, or functions without \`self\` that nothing looks up through an object,
is left alone, and so is one that unseen code may complete. A definition from a host's registry, such as an entity of Luanti, has
no \`__index\` either.

The fix adds \`Class.__index = Class\`. It is not safe, since it changes every lookup in the objects, not only the one that fails.`,
    wrong: `local Unit = {}
function Unit.new() return setmetatable({}, Unit) end
function Unit:name() return "unit" end
print(Unit.new():name())`,
    right: `local Unit = {}
Unit.__index = Unit
function Unit.new() return setmetatable({}, Unit) end
function Unit:name() return "unit" end
print(Unit.new():name())`,
  },
  calls: {
    setmetatable(call, context) {
      const { analysis } = context;
      const reported = analysis.once(newReported);
      const found = unreachableMemberAt(analysis, call, reported);
      if (!found) {
        checkHostEntry(call, context);
        return;
      }
      reported.add(found.metatable);
      const { write, use } = found;
      const swapped = swappedArguments(analysis, call, found.metatable);
      if (swapped) {
        context.report(swapped);
        return;
      }
      context.report({
        range: call.range,
        evidence: found.evidence,
        message: describe(analysis, call.args[1] as Expression, found),
        related: [
          ...(use ? [note(use, "It is looked up here.")] : []),
          note(write.place, `\`${shorten(`${write.constant}`)}\` is defined here.`),
        ],
        fixes: [addIndex(analysis, call, found)],
        unless:
          found.metatable.place.file === undefined
            ? namesOf(analysis, found.metatable).map(projectFact.index)
            : [projectFact.field("__index")],
      });
    },
  },
};
