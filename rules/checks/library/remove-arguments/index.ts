import type { Fix } from "../../../finding";
import { scannable } from "../../../flow/bounds";
import { iterationOfIndex, walkOf, walkOfItem } from "../../../flow/loops";
import { isSameTable, throughLocals } from "../../../flow/paths";
import { evidenceAt, evidenceOfType, weakest } from "../../../model/evidence";
import { writesNamed } from "../../../model/metatables";
import { possibleNil } from "../../../model/nils";
import { hasItems, shapeOf } from "../../../model/shapes";
import { note, trailOf } from "../../../model/trail";
import { isAppend } from "../../../model/uses";
import { isOnly, tablesOf, valueAtNode } from "../../../model/values";
import type { Expression } from "../../../syntax/ast";
import { localAt } from "../../../syntax/scopes";
import { outerRange, sourceOf, textOf } from "../../../syntax/source";
import { isMultiple } from "../../../syntax/walk";
import type { Table, Write } from "../../../values/graph/objects";
import { NUMBER, PRESENT } from "../../../values/kinds";
import {
  asOperand,
  freshName,
  isRepeatable,
  isStandardName,
  replace,
  statementGap,
  suggestion,
  wrap,
} from "../../edits";
import { layOut } from "../../indentation";
import type { Problem, Rule } from "../../rule";
import { silencing } from "../../silencing";
import { code } from "../../wording";
import {
  type BadPosition,
  badPosition,
  fractionalPosition,
  type NonPosition,
  nonPosition,
} from "../position-arguments";
import {
  assignInstead,
  dropArguments,
  isRewritable,
  items,
  onTableCall,
  outOfRange,
  type TableCall,
} from "../table-call";
import {
  isBestSoFar,
  isFromLibrary,
  isItemOf,
  isKeyInOtherBranch,
  isSearchInOwnList,
  isSureToBeFound,
} from "./positions";

/** The call as it is written, with another position and nothing after it. */
function callWith({ tree, call }: TableCall, position: Expression, text: string): string {
  return `${textOf(tree, [call.range[0], outerRange(tree, position)[0]])}${text})`;
}

function useLoopIndex({ analysis, tree }: TableCall, list: Expression, item: Expression): Fix | undefined {
  const walk = walkOfItem(analysis, item);
  if (!walk || !isSameTable(walk.table, list) || walk.index.variable.writes.length > 0) return undefined;
  const { index: key } = walk;
  const title = "Use the loop's index";
  if (key.name === "_" && key.variable.reads.length === 0) {
    const index = freshName(tree, "index");
    return suggestion(title, replace(key.range, index), replace(item.range, index));
  }
  const isVisible = localAt(tree, key.name, item.range[0]) === key.variable;
  return isVisible ? suggestion(title, replace(item.range, key.name)) : undefined;
}

function findThenRemove(subject: TableCall, list: Expression, item: Expression): Fix | undefined {
  const { tree, call } = subject;
  const canLoop = isRewritable(subject) && isRepeatable(tree, list) && isRepeatable(tree, item);
  if (!canLoop || !isStandardName(tree, "ipairs", call.range[0])) return undefined;
  const [index, other] = [freshName(tree, "index"), freshName(tree, "item")];
  const wanted = item.type === "Binary" || item.type === "Logical" ? asOperand(tree, item) : sourceOf(tree, item);
  const lines = [
    `for ${index}, ${other} in ipairs(${sourceOf(tree, list)}) do`,
    `\tif ${other} == ${wanted} then ${callWith(subject, item, index)} break end`,
    "end",
  ];
  return suggestion(
    "Find the value, then remove it",
    replace(call.range, layOut(tree, statementGap(tree, call), lines)),
  );
}

/** Whether it is a list that is never given this key, so that there is nothing to clear. */
function lacksKey({ analysis }: TableCall, list: Expression, key: Expression): boolean {
  const tables = tablesOf(analysis, list);
  const { constant } = valueAtNode(analysis, key);
  const lacks = (table: Table): boolean => {
    const { named, keyed, unknown } = shapeOf(analysis, table);
    const isNamed =
      typeof constant === "string"
        ? writesNamed(table, constant).length > 0
        : constant === undefined && named.length > 0;
    return hasItems(analysis, table) && !isNamed && keyed.length + unknown.length === 0;
  };
  return tables.length > 0 && tables.every(lacks);
}

function isKeyOf({ analysis }: TableCall, list: Expression, key: Expression): boolean {
  if (walkOf(analysis, iterationOfIndex(analysis, key)?.loop)) return true;
  return tablesOf(analysis, list).some((table) => {
    const { named, keyed } = shapeOf(analysis, table);
    return !hasItems(analysis, table) && named.length + keyed.length > 0;
  });
}

function checkValue(
  subject: TableCall,
  list: Expression,
  position: Expression,
  given: NonPosition | undefined,
): Problem {
  const { analysis, tree, call } = subject;
  const isList = lacksKey(subject, list, position);
  const isKey = !isList && isKeyOf(subject, list, position);
  const clear = isList ? undefined : assignInstead(subject, "Clear the key", position, "nil");
  const index = useLoopIndex(subject, list, position);
  const what = !given ? `an item of ${code(tree, list)}` : given.is === "item" ? "not a number" : given.is;
  const effect = given ? 'raises "number expected"' : "raises an error, or removes another item if that is a number";
  const remedy = isKey
    ? "Remove a key by assigning nil to it."
    : index
      ? "Pass the loop's index."
      : "Find the value's position first.";
  const isWord = given?.is === "a string";
  return {
    range: position.range,
    evidence: given?.evidence ?? "use",
    message: `${code(tree, call.callee)} takes a position, but ${code(tree, position)} is ${what}, so the call ${effect}. ${remedy}`,
    related: trailOf(analysis, position, (cell) => (cell.kinds & PRESENT) !== 0),
    fixes: isKey ? [clear] : index ? [index] : [findThenRemove(subject, list, position), isWord ? clear : undefined],
  };
}

function checkRange(subject: TableCall, list: Expression, position: Expression, bad: BadPosition): Problem | undefined {
  const { analysis, tree, call } = subject;
  if (bad.is === "fraction" || bad.is === "division") return fractionalPosition(subject, position, bad);
  const { range } = position;
  const name = code(tree, list);
  const written = code(tree, position);
  const effect = bad.is === "next" ? "removes nothing" : outOfRange(analysis, "removes nothing");
  if (bad.is === "zero") {
    // While a table's length is 0, Lua does take out an item that was stored at 0.
    const mayStoreAtZero = (write: Write): boolean =>
      write.keyNode !== undefined && !write.constant && !isAppend(analysis, write);
    return {
      range,
      evidence: valueAtNode(analysis, list).tables.some(({ writes }) => scannable(writes)?.some(mayStoreAtZero) ?? true)
        ? "writes"
        : "certain",
      message: `Lists start at 1, so while ${name} has items, removing at 0 ${effect}. Use position 1 for the first item.`,
      fixes: [suggestion("Remove at position 1", replace(range, "1"))],
    };
  }
  const reason =
    bad.is === "negative"
      ? "Positions do not count from the end"
      : bad.length === undefined
        ? `The last item of ${name} is at its length`
        : `${name} has ${items(bad.length)} here`;
  const drop = call.args[0] === list ? dropArguments(tree, list, position) : undefined;
  const isValue = bad.length !== undefined;
  return {
    range,
    evidence: "certain",
    message: `${reason}, so removing at ${written} ${effect}. ${isValue ? "Pass the item's position, not its value." : "Leave the position out to remove the last item."}`,
    fixes: [
      isValue ? findThenRemove(subject, list, position) : undefined,
      drop && suggestion("Remove the last item", drop),
    ],
  };
}

function guard(subject: TableCall, position: Expression): Fix | undefined {
  const { tree, call } = subject;
  if (call.parent?.type !== "CallStatement") return undefined;
  const title = "Remove only when it was found";
  if (isRepeatable(tree, position))
    return suggestion(title, ...wrap(call.range, `if ${sourceOf(tree, position)} then `, " end"));
  if (!isRewritable(subject) || !isRepeatable(tree, subject.args[0] as Expression)) return undefined;
  const name = freshName(tree, "position");
  const test = `if ${name} then ${callWith(subject, position, name)} end`;
  return suggestion(title, replace(call.range, `do local ${name} = ${sourceOf(tree, position)} ${test} end`));
}

function checkKey(subject: TableCall, list: Expression, key: Expression): Problem {
  const { tree, call } = subject;
  return {
    range: key.range,
    evidence: "use",
    message: `${code(tree, key)} is used as a key of ${code(tree, list)}, but ${code(tree, call.callee)} takes a position in a list: it moves other entries down, or removes nothing, or raises an error. Remove a key by assigning nil to it.`,
    fixes: [assignInstead(subject, "Clear the key", key, "nil")],
  };
}

function checkNil(subject: TableCall, list: Expression, position: Expression): Problem | undefined {
  const { analysis, tree } = subject;
  // A function that passes its own optional position on means to remove the last item without one.
  if (position.type === "Name" ? position.variable.kind === "parameter" : position.type !== "Call") return undefined;
  // So does one that spells the nil out, as in `count and #list - count or nil`.
  const chosen = throughLocals(position);
  if (chosen.type === "Logical" && chosen.right.type === "Nil") return undefined;
  const nil = possibleNil(analysis, position);
  if (!nil || nil.always || isBestSoFar(analysis, nil.cause) || isSureToBeFound(analysis, position, list))
    return undefined;
  return {
    range: position.range,
    evidence: weakest("writes", evidenceAt(analysis, position)),
    // In released code, a program's own search nearly always looks for what is known to be there.
    severity: isFromLibrary(analysis, position) && !isSearchInOwnList(position, list) ? undefined : "info",
    message: `${code(tree, position)} can be nil, and then the call removes the last item of ${code(tree, list)}. Test the position first.`,
    related: [note(nil.cause, "The nil comes from here.")],
    fixes: [guard(subject, position)],
  };
}

function checkExtra(subject: TableCall, position: Expression, extra: Expression): Problem {
  const { analysis, tree, call, args } = subject;
  const canRepeat =
    args.length === 3 && isRewritable(subject) && args.slice(0, 2).every((one) => isRepeatable(tree, one));
  const usesBlank = args.some((one) => /\b_\b/.test(sourceOf(tree, one)));
  const loop = `for _ = 1, ${sourceOf(tree, extra)} do ${callWith(subject, position, sourceOf(tree, position))} end`;
  const drop =
    args.slice(2).every((one) => isRepeatable(tree, one)) && dropArguments(tree, position, args.at(-1) as Expression);
  const isCount = isOnly(valueAtNode(analysis, extra), NUMBER) && analysis.constantOf(extra) !== 1;
  return {
    range: extra.range,
    evidence: isCount && extra.type !== "Number" ? weakest("writes", evidenceOfType(analysis, extra)) : "certain",
    severity: isCount ? undefined : "info",
    message: `${code(tree, call.callee)} removes one item and ignores its third argument, ${code(tree, extra)}. ${isCount ? "Call it once for each item." : "Leave it out."}`,
    fixes: [
      isCount && canRepeat && !usesBlank
        ? suggestion("Remove that many items in a loop", replace(call.range, loop))
        : undefined,
      drop ? (isCount ? silencing("drop the argument", drop) : suggestion("Drop the argument", drop)) : undefined,
    ],
  };
}

function check(subject: TableCall): Problem | undefined {
  const { analysis, tree, args } = subject;
  const [list, position, extra] = args;
  if (!list || !position) return undefined;
  const given = nonPosition(analysis, position);
  if (given || isItemOf(analysis, position, list)) return checkValue(subject, list, position, given);
  if (isKeyInOtherBranch(analysis, position, list)) return checkKey(subject, list, position);
  const bad = badPosition(analysis, position, list);
  const problem = bad ? checkRange(subject, list, position, bad) : checkNil(subject, list, position);
  if (problem && extra) return { ...problem, fixes: [] };
  return problem ?? (extra && !isMultiple(tree, extra) ? checkExtra(subject, position, extra) : undefined);
}

export const removeArguments: Rule = {
  id: "remove-arguments",
  level: "error",
  replaces: ["list-call-on-map", "zero-index", "remove-while-iterating"],
  docs: {
    summary: "`table.remove` given a value, a key, a count, or a position that the list does not have.",
    explanation: `\`table.remove(list, position)\` removes the one item at a position from 1 to \`#list\`. It does not look for a value, clear a key
or take a count.

A value or key in place of the position raises an error, unless it is a number: then another item goes. Position 0, a negative
one or one out of range raises an error from Lua 5.2 on, and removes nothing on Lua 5.1, LuaJIT and Redis. Only an empty list
takes position 0. A third argument is ignored, which is an \`info\` unless it is a count. A nil position
removes the last item, so an untested search result is reported, as \`info\`: what is looked for is mostly known to be there. A function that passes on its own optional parameter is left
alone.

The result of Luau's \`table.find\` is a warning, unless a function looks for a computed value in a list of its own.

The fixes use the loop's index, search for the value first, assign nil to a map's key, or test the position.`,
    wrong: `local fruit = { "fig", "plum" }
table.remove(fruit, "fig")
print(fruit[1])`,
    right: `local fruit = { "fig", "plum" }
for index, name in ipairs(fruit) do
  if name == "fig" then
    table.remove(fruit, index)
    break
  end
end
print(fruit[1])`,
  },
  calls: onTableCall("remove", check),
};
