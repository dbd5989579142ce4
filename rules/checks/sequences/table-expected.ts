import type { Fix, Related } from "../../finding";
import { definitionsOf } from "../../flow/definitions";
import { hasUnknownHost } from "../../model/absent";
import { isCertainCallee } from "../../model/calls";
import { evidenceAt, weakest } from "../../model/evidence";
import { kindsOfKey } from "../../model/keys";
import {
  givenNonTable,
  hasOwnRule,
  NEEDS_TABLE,
  type NonTable,
  nonTableArguments,
  nonTableAt,
} from "../../model/non-tables";
import { projectFact } from "../../model/project-facts";
import { note, trailOf } from "../../model/trail";
import { mayBe, valueAtNode } from "../../model/values";
import type { CallNode, Expression, IndexNode, Tree } from "../../syntax/ast";
import { hasComment, nameOf, outerRange, sourceOf } from "../../syntax/source";
import { argumentsOf, assignedValue, isAssigned, targetOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { FUNCTION, NUMBER, STRING, TABLE } from "../../values/kinds";
import { insert, isRepeatable, replace, suggestion, wrap } from "../edits";
import type { Context, Rule } from "../rule";
import { code } from "../wording";

function describe(tree: Tree, node: Expression, { type }: NonTable): string {
  return node.type === "Nil" ? "This is nil" : `${code(tree, node)} is ${type === "nil" ? type : `a ${type}`}`;
}

/** From Lua 5.3 on, these index a string like a table, and find nothing. */
const ON_STRINGS: Readonly<Record<string, string>> = {
  ipairs: "visits nothing",
  unpack: "gives only nils",
  "table.move": "moves only nils",
};

function effectOf({ environment }: Analysis, use: string, { type }: NonTable): string {
  const lenient = type === "string" ? ON_STRINGS[use] : undefined;
  if (!lenient || /^(?:5\.[12]|luajit|redis)$/.test(environment.runtime)) return "raises an error";
  return environment.runtime === "auto" ? `raises an error, or from Lua 5.3 on ${lenient}` : lenient;
}

/** The last of a local's reaching definitions. */
function givenAt(analysis: Analysis, node: Expression): Expression | undefined {
  return node.type === "Name" && node.variable.kind === "local" ? definitionsOf(analysis, node)?.at(-1) : undefined;
}

function causesOf(analysis: Analysis, node: Expression, value: NonTable): Related[] {
  const trail = trailOf(analysis, node, (cell) => (cell.kinds & value.kinds) !== 0);
  const given = trail.length === 0 ? givenAt(analysis, node) : undefined;
  return given
    ? [note(given, assignedValue(given) ? "It gets its value here." : "It is declared here, with no value.")]
    : trail;
}

function swapArguments(analysis: Analysis, call: CallNode, use: string): Fix | undefined {
  const { tree } = analysis;
  const [first, second, third] = call.args;
  if (!first || !second || third || (use !== "table.insert" && use !== "table.concat")) return undefined;
  const isTable = valueAtNode(analysis, second).tables.length > 0;
  if (!isTable || !isRepeatable(tree, first) || second.type === "Call") return undefined;
  return suggestion(
    "Put the table first",
    replace(outerRange(tree, first), sourceOf(tree, second)),
    replace(outerRange(tree, second), sourceOf(tree, first)),
  );
}

function makeTable(tree: Tree, given: Expression | undefined): Fix | undefined {
  const statement = given?.parent;
  if (!given || statement?.type !== "Local" || statement.targets.length > 1) return undefined;
  const [value] = statement.values;
  const title = `Start ${code(tree, given)} as an empty table`;
  if (value) return value.type === "Nil" ? suggestion(title, replace(value.range, "{}")) : undefined;
  return /^\s*</.test(tree.text.slice(given.range[1])) ? undefined : suggestion(title, insert(given.range[1], " = {}"));
}

function remedyFor(use: string, { type }: NonTable): string {
  if (type === "nil") return "Make the table first, with `{}`.";
  if (use.endsWith("pairs") && type === "string") return 'Walk a string\'s characters with `:gmatch(".")`.';
  if (use.endsWith("pairs") && type === "number") return "Count with `for i = 1, n do`.";
  return "Pass the table as its first argument.";
}

function checkCall(use: string): (call: CallNode, context: Context) => void {
  return (call, context) => {
    const { analysis } = context;
    const [first] = argumentsOf(call);
    const value = first && nonTableAt(analysis, first);
    // Lua's own `next` or `pairs` does nothing as a statement, so this is a host's function of that name.
    if (!first || !value || (call.parent?.type === "CallStatement" && !use.startsWith("table."))) return;
    const { tree } = analysis;
    const given = givenAt(analysis, first);
    const isArguments = first.type === "Vararg" && call.args.length === 1;
    if (hasOwnRule(analysis, first)) return;
    // A host's own `ipairs` may take one value for a list of one.
    const isLoop = use.endsWith("pairs") && value.type === "string";
    context.report({
      severity:
        isLoop && first.type === "Name" && first.variable.kind === "parameter" && analysis.once(hasUnknownHost)
          ? "info"
          : undefined,
      range: call.range,
      evidence: weakest(evidenceAt(analysis, first), isCertainCallee(analysis, call) ? "certain" : "writes"),
      message: `${describe(tree, first, value)}, not a table, so ${code(tree, call.callee)} ${effectOf(analysis, use, value)}. ${isArguments ? "Collect the arguments in a table first, with `{...}`." : remedyFor(use, value)}`,
      related: causesOf(analysis, first, value),
      fixes: [
        isArguments ? suggestion("Collect the arguments in a table", ...wrap(first.range, "{ ", " }")) : undefined,
        swapArguments(analysis, call, use),
        value.type === "nil" ? makeTable(tree, given) : undefined,
      ],
      unless: [
        use.startsWith("table.") ? projectFact.tableFunction(use.slice("table.".length)) : projectFact.global(use),
      ],
    });
  };
}

function checkArguments(call: CallNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  for (const { argument, value, parameter, use, place } of nonTableArguments(analysis, call)) {
    if (hasOwnRule(analysis, argument)) continue;
    context.report({
      range: argument.range,
      evidence: weakest(evidenceAt(analysis, argument), isCertainCallee(analysis, call) ? "certain" : "writes"),
      message: `${describe(tree, argument, value)}, but ${code(tree, call.callee)} hands its ${code(tree, parameter)} to \`${use}\`, which then ${effectOf(analysis, use, value)}. Pass a table.`,
      related: [note(place, "A table is needed here."), ...causesOf(analysis, argument, value)],
    });
  }
}

function takeCharacter(tree: Tree, node: IndexNode): Fix | undefined {
  const brackets = [outerRange(tree, node.base)[1], node.range[1]] as const;
  if (hasComment(tree, brackets) || !isRepeatable(tree, node.key)) return undefined;
  const position = node.key.type === "Number" && node.key.value === 0 ? "1" : sourceOf(tree, node.key);
  return suggestion("Take the character with `:sub`", replace(brackets, `:sub(${position}, ${position})`));
}

function checkIndex(node: IndexNode, context: Context): void {
  const { analysis } = context;
  const { base, key } = node;
  if (!mayBe(analysis, base, STRING) || mayBe(analysis, base, TABLE)) return;
  const value = kindsOfKey(analysis, key) === NUMBER ? nonTableAt(analysis, base) : undefined;
  if (value?.kinds !== STRING || hasOwnRule(analysis, base)) return;
  const { tree } = analysis;
  const isStore = isAssigned(node);
  if (!isStore && analysis.environment.api.hasTrait("indexed-strings")) return;
  const position = nameOf(tree, key);
  context.report({
    range: node.range,
    evidence: evidenceAt(analysis, base),
    message: isStore
      ? `${code(tree, base)} is a string, which cannot be changed, so this raises an error. Build a new string with \`:sub\` and \`..\`.`
      : `${code(tree, base)} is a string, not a list of characters, so ${code(tree, node)} is always nil. Take a character with \`:sub(${position}, ${position})\`.`,
    related: causesOf(analysis, base, value),
    fixes: isStore ? [] : [takeCharacter(tree, node)],
    unless: [projectFact.stringMetatable],
  });
}

function checkStore(target: IndexNode, context: Context): void {
  const { analysis } = context;
  const { base } = target;
  const given = mayBe(analysis, base, FUNCTION | NUMBER) ? givenNonTable(analysis, base) : undefined;
  if (!given) return;
  context.report({
    range: target.range,
    evidence: "writes",
    message: `${code(analysis.tree, base)} is a ${given.type.toLowerCase()} here, not a table, so storing a field in it raises an error. Keep the field in a table.`,
    related: [note(targetOf(given) ?? given, "It gets its value here.")],
  });
}

export const tableExpected: Rule = {
  id: "table-expected",
  level: "error",
  replaces: ["insert-arguments", "remove-arguments", "concat-arguments"],
  dependsOnRuntime: true,
  docs: {
    summary: "A string, number or nil where a table is needed.",
    explanation: `\`pairs\`, \`ipairs\`, \`next\`, \`unpack\` and the table library need a table as their first argument, and raise an error for anything
else. Strings are the exception that hides: \`s[i]\` is always nil, and from Lua 5.3 on \`ipairs(s)\` visits nothing, both in silence.
A function or a number cannot be given a field.

It is a warning where the type comes from an annotation, or from a function that other code could replace, and \`info\` for a
loop over a string argument in a file that an unknown host runs. A value whose type the
code tests is left alone. Where a function is right to expect a table and one caller passes something else, the finding is on
that call.

The fixes take a character with \`s:sub(i, i)\`, put swapped arguments in order, or start a variable as \`{}\`.`,
    wrong: `local word = "lua"
print(word[1])`,
    right: `local word = "lua"
print(word:sub(1, 1))`,
  },
  nodes: {
    Brackets: checkIndex,
    Call: checkArguments,
    Assign({ targets }, context) {
      for (const target of targets) if (target.type === "Index") checkStore(target, context);
    },
  },
  calls: Object.fromEntries(NEEDS_TABLE.map((use) => [use, checkCall(use)])),
};
