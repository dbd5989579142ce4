import type { Evidence, Fix, Place } from "../../finding";
import { showsPresent } from "../../flow/conditions";
import { factsAt } from "../../flow/guards";
import { closuresOf, isCertainCallee, libraryFunction, onlyClosureOf } from "../../model/calls";
import { countOfValues } from "../../model/effects/results";
import { evidenceOfType, weakest } from "../../model/evidence";
import { suggests } from "../../model/guesses";
import { note } from "../../model/trail";
import { isCertainly, isOnly, tablesOf, valueAtNode } from "../../model/values";
import type { CallNode, Expression, Node } from "../../syntax/ast";
import { outerRange, sourceOf, textOf } from "../../syntax/source";
import { argumentsOf, functionOf, isMultiple, lastName, rootOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { BOOLEAN, FUNCTION, NUMBER, TABLE } from "../../values/kinds";
import { freshName, isRepeatable, isStandardName, onlyMeaning, replace, suggestion, wrap } from "../edits";
import type { Problem, Rule } from "../rule";
import { code } from "../wording";
import { isRewritable, onTableCall, type TableCall } from "./table-call";

interface Source {
  readonly gives: string;
  /** The other values are a by-product, so the first is all that anyone inserts. */
  readonly hasOneUse?: boolean;
}

const SOURCES: Readonly<Record<string, Source>> = {
  assert: { gives: "all its arguments, the message too", hasOneUse: true },
  next: { gives: "a key and its value" },
  pcall: { gives: "true or false before the function's results" },
  require: { gives: "the module and, when it first loads it, its file", hasOneUse: true },
  "string.find": { gives: "where the match starts and where it ends" },
  "string.gsub": { gives: "the new string and the number of replacements", hasOneUse: true },
  "string.match": { gives: "one value for each capture" },
  "string.unpack": { gives: "the next position after the values" },
  unpack: { gives: "every item as a value of its own" },
  xpcall: { gives: "true or false before the function's results" },
};

function libraryAt(analysis: Analysis, place: Place): string | undefined {
  const node = place as Node;
  return node.type === "Call" ? libraryFunction(analysis, node) : undefined;
}

/** A helper that ends by calling its callback may do so for other callers only. */
function isInCallback(place: Place, call: CallNode): boolean {
  const owner = "type" in place ? functionOf(place as Node) : undefined;
  return owner?.parent?.type === "Call" && owner !== functionOf(call);
}

/** Whether the function gives its further results only for an argument that this call leaves out. */
function isNotAskedFor(analysis: Analysis, place: Place, call: CallNode): boolean {
  const given = argumentsOf(call);
  const last = given.at(-1);
  if (!("type" in place) || (last && isMultiple(analysis.tree, last))) return false;
  const omitted = onlyClosureOf(analysis, call.callee)?.node?.parameters.slice(given.length) ?? [];
  return omitted.some(
    (name) => name.variable.writes.length === 0 && factsAt(analysis, place as Node, name).some(showsPresent),
  );
}

/** `return position, value`, by the first one's name or because the second is the function's own argument. */
function givesPositionAndValue(place: Place, call: CallNode): boolean {
  const node = place as Node;
  const [first, value, more] = node.type === "Return" ? node.values : [call.callee];
  return (
    suggests(lastName(first), "position") || (!more && value?.type === "Name" && value.variable.kind === "parameter")
  );
}

/** In `return item, rest(i + 1)`, the arguments decide whether the recursion gives any further value. */
function endsInRecursion(analysis: Analysis, place: Place): boolean {
  const node = place as Node;
  const rest = node.type === "Return" && node.values.length === 2 ? node.values[1] : undefined;
  return (
    rest?.type === "Call" &&
    isMultiple(analysis.tree, rest) &&
    onlyClosureOf(analysis, rest.callee)?.node === functionOf(node)
  );
}

function insertInLoop(subject: TableCall, values: CallNode): Fix | undefined {
  const { tree, call, args } = subject;
  const [list, another] = values.args;
  const canLoop = isRewritable(subject) && isRepeatable(tree, args[0] as Expression) && args.length === 2;
  if (!list || another || !canLoop || !isStandardName(tree, "ipairs", call.range[0])) return undefined;
  const item = freshName(tree, "item");
  const start = textOf(tree, [call.range[0], outerRange(tree, values)[0]]);
  const loop = `for _, ${item} in ipairs(${sourceOf(tree, list)}) do ${start}${item}) end`;
  return suggestion("Insert each item in a loop", replace(call.range, loop));
}

/** A file that adds to a global which the project never makes may not be the one that this code runs with. */
function evidenceOfCallee(analysis: Analysis, { callee }: CallNode, library: string | undefined): Evidence {
  if (library) return "writes";
  const root = rootOf(callee);
  const isSupplied =
    root !== callee &&
    root?.type === "Name" &&
    root.variable.kind === "global" &&
    tablesOf(analysis, root).length === 0;
  const isForeign = closuresOf(analysis, callee).every(({ node }) => !node);
  return isSupplied && isForeign ? "namesake" : weakest("writes", evidenceOfType(analysis, callee));
}

function check(subject: TableCall): Problem | undefined {
  const { analysis, tree, call, args } = subject;
  const last = args.at(-1);
  if (last?.type !== "Call" || args.length < 2 || args.length > 3) return undefined;
  const { least, several } = countOfValues(analysis, last);
  if (!several || isInCallback(several, call) || isNotAskedFor(analysis, several, last)) return undefined;
  if (endsInRecursion(analysis, several)) return undefined;
  const library = libraryAt(analysis, several);
  const source = SOURCES[library ?? ""];
  const isDirect = several === last;
  const isPosition = args.length === 2 && isOnly(valueAtNode(analysis, last), NUMBER);
  if (isPosition && !library && givesPositionAndValue(several, last)) return undefined;
  const effect =
    args.length === 3
      ? "gets too many arguments and raises an error"
      : `takes the first for a position${isPosition ? "" : " and raises an error"}`;
  const gives = source ? `${isDirect ? "" : `what \`${library}\` does: `}${source.gives}` : "more than one value";
  const isList = isDirect && library === "unpack";
  const keepFirst = (source?.hasOneUse ? onlyMeaning : suggestion)(
    "Keep only the first value",
    ...wrap(last.range, "(", ")"),
  );
  const isCertain = least > 1 && isCertainCallee(analysis, last);
  return {
    range: last.range,
    evidence: isCertain ? "certain" : evidenceOfCallee(analysis, last, library),
    // A string of digits passes for a position.
    raises: isCertain && (args.length === 3 || isCertainly(analysis, last, TABLE | FUNCTION | BOOLEAN)),
    message: `${code(tree, last.callee)} ${least > 1 ? "returns" : "can return"} ${gives}, so ${code(tree, call.callee)} ${effect}. ${isList ? "Insert the items in a loop." : "Put the call in parentheses to keep only its first value."}`,
    related: isDirect ? [] : [note(several, "Several values are returned here.")],
    fixes: [isList ? insertInLoop(subject, last) : undefined, keepFirst],
  };
}

export const insertMultipleValues: Rule = {
  id: "insert-multiple-values",
  level: "error",
  replaces: ["insert-arguments"],
  dependsOnRuntime: true,
  docs: {
    summary: "A call that gives several values as the last argument of `table.insert`.",
    explanation: `A call at the end of an argument list passes on all its results. With one more argument, \`table.insert(list, value)\` becomes
\`table.insert(list, position, value)\`: it raises an error or, when the first result is a number, inserts the wrong value in the
wrong place.

\`gsub\` also returns a count, \`find\` an end position, \`match\` each capture, \`assert\` its message and, from Lua 5.4 on, \`require\` a
file name. \`unpack\`, \`string.unpack\`, \`next\` and \`pcall\` give several values too, and so does any function that ends in
\`return text:gsub(...)\`, in this file or another. It is a warning where only some calls give several. A function whose second
value only explains a failure (\`return nil, message\`) is left alone.

The fix puts the call in parentheses, which keep its first value. It is safe for \`gsub\`, \`assert\` and \`require\` where the
call is certain to raise, which a string is not: \`"1"\` passes for a position. For \`unpack\`, another fix inserts the items in a loop.`,
    wrong: `local slugs = {}
table.insert(slugs, string.gsub("my title", " ", "-"))
print(slugs[1])`,
    right: `local slugs = {}
table.insert(slugs, (string.gsub("my title", " ", "-")))
print(slugs[1])`,
  },
  calls: onTableCall("insert", check),
};
