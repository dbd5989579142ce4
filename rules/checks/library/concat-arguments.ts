import type { Edit, Fix } from "../../finding";
import type { Guard } from "../../flow/conditions";
import { guardsOf } from "../../flow/guards";
import { evidenceAt, weakest } from "../../model/evidence";
import { itemsAt } from "../../model/items";
import { hasMetamethod } from "../../model/metatables";
import { note, trailOfTable } from "../../model/trail";
import { isOnly, tablesOf, type Value, valueOfCell } from "../../model/values";
import type { Expression, Node } from "../../syntax/ast";
import { hasComment, outerRange, sourceOf } from "../../syntax/source";
import { statementOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Write } from "../../values/graph/objects";
import { BOOLEAN, FUNCTION, OPEN, TABLE, TRUE } from "../../values/kinds";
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
  return bounds.length === 0 ? checkItems(subject, list) : undefined;
}

export const concatArguments: Rule = {
  id: "concat-arguments",
  level: "error",
  docs: {
    summary: "`table.concat` with a table as the separator, or over items that are not strings or numbers.",
    explanation: `\`table.concat(list, separator, first, last)\` makes one string from a list of strings and numbers. It does not join two lists, and
it does not convert booleans, tables or functions, not even those with \`__tostring\`: each of these raises an error.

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
