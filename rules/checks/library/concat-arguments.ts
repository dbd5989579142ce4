import type { Edit, Fix } from "../../finding";
import type { Guard } from "../../flow/conditions";
import { isComparison, isTestedForType, showsAbsent, testsOf } from "../../flow/conditions";
import { guardFactsOf, guardsOf } from "../../flow/guards";
import { mayFollow } from "../../flow/order";
import { assignmentsTo, pathOf, sameExpressions } from "../../flow/paths";
import { evidenceAt, weakest } from "../../model/evidence";
import { itemsAt } from "../../model/items";
import { hasMetamethod } from "../../model/metatables";
import type { Origin } from "../../model/origins";
import { originsOf } from "../../model/origins";
import { note, trailOfTable } from "../../model/trail";
import { isOnly, mayBe, tablesOf, type Value, valueOfCell } from "../../model/values";
import type { Expression, Node } from "../../syntax/ast";
import { hasComment, outerRange, sourceOf } from "../../syntax/source";
import { functionOf, statementOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Write } from "../../values/graph/objects";
import { BOOLEAN, FALSE, FUNCTION, OPEN, TABLE, TRUE } from "../../values/kinds";
import {
  asOperand,
  freshName,
  insertStatementBefore,
  isRepeatable,
  isStandardName,
  replace,
  statementGap,
  suggestion,
} from "../edits";
import type { Problem, Rule } from "../rule";
import { code } from "../wording";
import { nonPosition } from "./position-arguments";
import { canRunFirst, isRewritable, onTableCall, type TableCall } from "./table-call";

/** Builds a new list before the call's statement, from the items of some lists. */
function collect(subject: TableCall, name: string, lists: readonly Expression[], convert?: string): Edit | undefined {
  const { tree, call } = subject;
  const statement = statementOf(call);
  const canMove = canRunFirst(tree, call) && lists.every((list) => isRepeatable(tree, list));
  const needed = convert ? ["ipairs", convert] : ["ipairs"];
  if (!statement || !canMove || !needed.every((global) => isStandardName(tree, global, call.range[0])))
    return undefined;
  const item = convert ? `${convert}(item)` : "item";
  const loops = lists.map(
    (list) => `for _, item in ipairs(${sourceOf(tree, list)}) do ${name}[#${name} + 1] = ${item} end`,
  );
  return insertStatementBefore(tree, call, [`local ${name} = {}`, ...loops].join(statementGap(tree, statement)));
}

function joinLists(subject: TableCall, list: Expression, other: Expression): Fix | undefined {
  const { tree, call, args } = subject;
  if (hasComment(tree, call.range)) return undefined;
  if (!isRewritable(subject)) {
    const name = freshName(tree, "joined");
    const built = collect(subject, name, args);
    return built && suggestion("Join the lists in a new one", built, replace(call.range, name));
  }
  const target = asOperand(tree, list);
  const item = freshName(tree, "item");
  const canLoop =
    args.length === 2 &&
    isRepeatable(tree, list) &&
    !/\b_\b/.test(target) &&
    isStandardName(tree, "ipairs", call.range[0]);
  const loop = `for _, ${item} in ipairs(${sourceOf(tree, other)}) do ${target}[#${target} + 1] = ${item} end`;
  return canLoop ? suggestion("Append the items in a loop", replace(call.range, loop)) : undefined;
}

function typeOf(value: Value): string | undefined {
  if (isOnly(value, TABLE)) return "table";
  if (isOnly(value, FUNCTION)) return "function";
  return isOnly(value, BOOLEAN) && (value.kinds & TRUE || value.certainty === "certain") ? "boolean" : undefined;
}

/** Whether each runs under a test of its own, so that the two may never run together. */
function mayExclude(analysis: Analysis, write: Node | undefined, call: Node): boolean {
  if (!write) return false;
  const [stored, joined] = [guardsOf(analysis, write), guardsOf(analysis, call)];
  if (!stored || !joined) return true;
  const goesBeyond = (own: readonly Guard[], others: readonly Guard[]): boolean =>
    own.some((guard) => !others.some(({ condition, holds }) => condition === guard.condition && holds === guard.holds));
  return goesBeyond(stored, joined) && goesBeyond(joined, stored);
}

function checkItems(subject: TableCall, list: Expression): Problem | undefined {
  const { analysis, tree, call } = subject;
  const { writes, exact } = itemsAt(analysis, list, BOOLEAN | TABLE | FUNCTION);
  const typeOfItem = (write: Write): string | undefined => {
    // What a field or parameter was seen to hold may be converted or ruled out by a test that we cannot follow.
    const isGuess = write.value.kinds & OPEN && write.operation !== "declare" && write.valueNode?.type !== "Table";
    const type = isGuess ? undefined : typeOf(valueOfCell(analysis, write.value));
    return type && (exact || !mayExclude(analysis, write.node, call)) ? type : undefined;
  };
  const wrong = writes.map((some) => some.find(typeOfItem));
  const [first] = wrong;
  if (!first || wrong.includes(undefined)) return undefined;
  const type = typeOfItem(first);
  const name = freshName(tree, "texts");
  // Without `__tostring`, a table or a function would be joined as its address.
  const hasText =
    type === "boolean" ||
    valueOfCell(analysis, first.value).tables.some((table) => hasMetamethod(analysis, table, "__tostring") !== "no");
  const built =
    hasText && call.args[0] === list && call.style === "parentheses"
      ? collect(subject, name, [list], "tostring")
      : undefined;
  return {
    range: list.range,
    evidence: exact ? "certain" : weakest("writes", evidenceAt(analysis, list)),
    message: `${code(tree, list)} holds a ${type}, and ${code(tree, call.callee)} joins only strings and numbers, so it raises "invalid value". ${type === "table" ? "Make a list of the text that you want from each item." : "Convert the items with `tostring`."}`,
    related: [note(first.place, `The ${type} becomes an item here.`)],
    fixes: [built && suggestion("Convert the items with `tostring`", built, replace(outerRange(tree, list), name))],
  };
}

/** The `test` of an item `test and text`, where it gives false, and not nil, when it fails. */
function falseSwitchOf(analysis: Analysis, item: Expression): Expression | undefined {
  if (item.type !== "Logical" || item.operator !== "and" || !mayBe(analysis, item.left, FALSE)) return undefined;
  const hasDefault = (node: Expression): boolean => node.type === "Logical" && node.operator === "or";
  const givesFalse = ({ node }: Origin): boolean =>
    isComparison(node) || (node.type === "Unary" && node.operator === "not");
  return originsOf(analysis, item.left, hasDefault).some(givesFalse) ? item.left : undefined;
}

/** The function's later test of whether the item is a table, which a table would never get to. */
function laterTableTest(analysis: Analysis, item: Expression, call: Node): Expression | undefined {
  const value = item.type === "Logical" && item.operator === "or" ? item.left : item;
  if ((value.type !== "Name" && value.type !== "Index") || assignmentsTo(pathOf(value)).length > 0) return undefined;
  const tests = sameExpressions(value)?.filter(isTestedForType) ?? [];
  const isLater = (test: Expression): boolean =>
    functionOf(test) === functionOf(call) && mayFollow(analysis, call, test) && !mayFollow(analysis, test, value);
  const asksForTable = (test: Expression): boolean =>
    testsOf(test).some((fact) => "type" in fact && fact.type === "table");
  return tests.every(isLater) ? tests.find(asksForTable) : undefined;
}

/** An item that is text in some runs only. */
function checkMixedItems({ analysis, tree, call }: TableCall, list: Expression): Problem | undefined {
  const effect = `${code(tree, call.callee)} joins only strings and numbers, so it then raises "invalid value"`;
  for (const { valueNode: item, node } of itemsAt(analysis, list, FALSE | OPEN).writes.flat()) {
    if (!item) continue;
    const test = falseSwitchOf(analysis, item);
    const typeTest = test ? undefined : laterTableTest(analysis, item, call);
    if ((!test && !typeTest) || mayExclude(analysis, node, call)) continue;
    if (test)
      return {
        range: list.range,
        evidence: weakest("writes", evidenceAt(analysis, list)),
        message: `This list holds \`false\` when ${code(tree, test)} fails, and ${effect}. Append the item only when the test holds.`,
        related: [note(item, "This item is false when its test fails.")],
      };
    return {
      range: list.range,
      evidence: weakest("test", evidenceAt(analysis, list)),
      // A test on the way here may be what keeps the table out, unless it only finds something else missing.
      severity: guardFactsOf(analysis, item)?.every(showsAbsent) ? undefined : "info",
      message: `The function is ready for ${code(tree, typeTest as Expression)} to be a table, but it is an item of this list too, and ${effect}. Take the text out of it first.`,
      related: [
        note(item, "It becomes an item here."),
        note(typeTest as Expression, "It is tested for being a table here."),
      ],
    };
  }
  return undefined;
}

function check(subject: TableCall): Problem | undefined {
  const { analysis, tree, call, args } = subject;
  const [list, separator, ...bounds] = args;
  if (!list) return undefined;
  const name = code(tree, call.callee);
  const given = separator && nonPosition(analysis, separator);
  if (separator && given && given.is !== "a string" && given.is !== "item") {
    const [table] = tablesOf(analysis, separator);
    // With a string first, the arguments are swapped, and table-expected says so.
    if (table && tablesOf(analysis, list).length === 0 && list.type === "String") return undefined;
    return {
      range: separator.range,
      evidence: given.evidence,
      message: `${name} turns one list into a string, and its second argument is the text between the items. ${code(tree, separator)} is ${given.is}, so it raises "string expected". ${table ? "To join lists, append the items in a loop." : "Pass a string."}`,
      related: table ? trailOfTable(analysis, separator, table) : [],
      fixes: [table && joinLists(subject, list, separator)],
    };
  }
  for (const bound of bounds.slice(0, 2)) {
    const wrong = nonPosition(analysis, bound);
    if (!wrong || wrong.is === "item") continue;
    return {
      range: bound.range,
      evidence: wrong.evidence,
      message: `After the separator, ${name} takes the first and last position. ${code(tree, bound)} is ${wrong.is}, so it raises "number expected". Put all the text in the list.`,
    };
  }
  return bounds.length === 0 ? (checkItems(subject, list) ?? checkMixedItems(subject, list)) : undefined;
}

export const concatArguments: Rule = {
  id: "concat-arguments",
  level: "error",
  docs: {
    summary: "`table.concat` with a table as the separator, or over items that are not strings or numbers.",
    explanation: `\`table.concat(list, separator, first, last)\` makes one string from a list of strings and numbers. It does not join two lists, and
it does not convert booleans, tables or functions, not even those with \`__tostring\`: each of these raises an error. So does an
optional part written as \`count > 0 and text\`, which is \`false\` when its test fails, and an item that the function goes on to
test for being a table.

A list whose items may be replaced or removed before the call is left alone. So are a call that names its positions, and an item
that is added under one test and joined under another.

The fixes join the lists with a loop, or convert booleans and objects that have \`__tostring\` with \`tostring\`.`,
    wrong: `local answers = { "yes", true }
print(table.concat(answers, ", "))`,
    right: `local answers = { "yes", tostring(true) }
print(table.concat(answers, ", "))`,
  },
  calls: onTableCall("concat", check),
};
