import type { Fix, Related } from "../../finding";
import { scannable } from "../../flow/bounds";
import { testsOf } from "../../flow/conditions";
import { iterationOfIndex } from "../../flow/loops";
import { mayFollow } from "../../flow/order";
import { isSame, isSameTable, sameExpressions } from "../../flow/paths";
import { offsetOf } from "../../flow/positions";
import { argumentIn, signatureIn } from "../../hosts/api";
import { insertGivesPosition } from "../../hosts/standard-library";
import { effectOn, libraryCalls, libraryFunction } from "../../model/calls";
import { hasItems } from "../../model/shapes";
import { note } from "../../model/trail";
import { listUseOf } from "../../model/uses";
import { isOnly, mayBe, valueAtNode } from "../../model/values";
import type { CallNode, Expression, Node, ReturnNode } from "../../syntax/ast";
import { hasComment, outerRange, sourceOf, textOf } from "../../syntax/source";
import { functionOf, loopsOf, onlyValue, statementOf, targetOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { NUMBER, STRING, TABLE } from "../../values/kinds";
import { insertStatementBefore, isRepeatable, replace, suggestion } from "../edits";
import type { Context, Problem, Rule } from "../rule";
import { code } from "../wording";
import { canRunFirst, onTableCall, type TableCall } from "./table-call";

function isAssignedBack({ call, args: [list] }: TableCall): boolean {
  const target = targetOf(call);
  return call.parent?.type === "Assign" && target !== undefined && list !== undefined && isSame(target, list);
}

function callAlone(subject: TableCall): Fix | undefined {
  const { tree, call, args } = subject;
  const [list] = args;
  const statement = statementOf(call);
  if (!list || !statement || tree.text[call.range[0]] === "(") return undefined;
  if (
    isAssignedBack(subject) &&
    statement.type === "Assign" &&
    statement.targets.length + statement.values.length === 2
  ) {
    const before = [statement.range[0], call.range[0]] as const;
    if (hasComment(tree, before) || outerRange(tree, call) !== call.range) return undefined;
    return suggestion("Drop the assignment", replace(before, ""));
  }
  if (!canRunFirst(tree, call) || !isRepeatable(tree, list)) return undefined;
  const first = insertStatementBefore(tree, call, textOf(tree, call.range));
  return suggestion("Call it first, then use the list", first, replace(call.range, sourceOf(tree, list)));
}

function isDiscarded(call: Node): boolean {
  const { parent } = call;
  if (parent?.type === "Logical") return true;
  const target = call.type === "Call" ? targetOf(call) : undefined;
  const isUnread =
    target?.type === "Name" &&
    (target.name === "_" || (target.variable.kind !== "global" && target.variable.reads.length === 0));
  return parent?.type === "CallStatement" || isUnread;
}

/** Whether the list is a local's own table, which nothing but the library and its own fields ever sees. */
function isPrivate(analysis: Analysis, list: Expression): boolean {
  if (list.type !== "Name" || onlyValue(list)?.type !== "Table" || list.variable.readInClosure) return false;
  const staysHere = (read: Expression): boolean =>
    (read.parent?.type === "Index" && read.parent.base === read) || listUseOf(analysis, read) !== undefined;
  return list.variable.kind === "local" && scannable(list.variable.reads)?.every(staysHere) === true;
}

/** A tail call may only end its function. It is a mistake where a caller wants the result, or nothing else gets the list. */
function wantedBy(analysis: Analysis, statement: ReturnNode, list: Expression): Related[] | undefined {
  if (isPrivate(analysis, list)) return [];
  const owner = functionOf(statement);
  const user = analysis.closureOf(owner).callers.find(({ node }) => {
    const isDirect =
      node && analysis.cellOf(node.callee).objects.every((object) => object === analysis.closureOf(owner));
    if (!isDirect || node.parent?.type === "Return" || isDiscarded(node)) return false;
    // A walk tests its callback's result only to see whether to stop.
    return !(owner.parent?.type === "Call" && testsOf(node).length > 0);
  });
  return user && owner.returns.length === 1 ? [note(user.place, "The result is used here.")] : undefined;
}

/** `recent[11] = table.insert(recent, 1, item)` uses the nil to drop the item that was pushed out. */
function dropsOverflow({ call, args: [list, position, item] }: TableCall): boolean {
  const target = targetOf(call);
  if (!list || !item || position?.type !== "Number" || target?.type !== "Index" || target.key.type !== "Number")
    return false;
  return isSameTable(target.base, list) && (target.key.value ?? 0) > (position.value ?? 0);
}

function checkNoResult(subject: TableCall): Problem | undefined {
  const { analysis, tree, call, args } = subject;
  const [list] = args;
  const { parent } = call;
  const assignsBack = isAssignedBack(subject);
  if (!list || (isDiscarded(call) && !assignsBack)) return undefined;
  const related = parent?.type === "Return" ? wantedBy(analysis, parent, list) : [];
  if (!related) return undefined;
  const target = targetOf(call);
  const givesPosition =
    insertGivesPosition(analysis.environment.api) && libraryFunction(analysis, call) === "table.insert";
  if (givesPosition && !assignsBack) return undefined;
  const result = givesPosition ? "the item's position" : "nothing";
  const effect = target
    ? `${code(tree, target)} becomes ${givesPosition ? "a number" : "nil"}`
    : "there is no value here";
  return {
    range: call.range,
    evidence: "certain",
    severity: dropsOverflow(subject) ? "info" : undefined,
    message: `${code(tree, call.callee)} changes ${code(tree, list)} in place and returns ${result}, so ${effect}. Call it as a statement of its own, then use ${code(tree, list)}.`,
    related,
    fixes: [callAlone(subject)],
  };
}

/** `node = table.remove(node)` can be a step down a tree, and `result = table.remove(result)` can unwrap one item. */
function wantsListBack({ analysis, call, args }: TableCall, list: Expression): boolean {
  const item = valueAtNode(analysis, call);
  const takesAnEnd = args.length < 2 || args[1]?.type === "Number";
  const mayDescend = item.certainty === "partial" && takesAnEnd && loopsOf(call).length > 0;
  if (mayDescend || item.tables.some((table) => hasItems(analysis, table))) return false;
  if (list.type !== "Name" || list.variable.kind === "global" || list.variable.owner !== functionOf(call)) return true;
  const readsAsList = (node: Expression): boolean =>
    listUseOf(analysis, node) !== undefined || (node.parent?.type === "Index" && node.parent.key.type === "Number");
  return (
    !takesAnEnd ||
    (sameExpressions(list) ?? []).some((node) => node !== list && readsAsList(node) && mayFollow(analysis, call, node))
  );
}

function isTakenForList(analysis: Analysis, target: Expression): boolean {
  if (target.type !== "Name" || target.variable.writes.length > 0) return false;
  return (scannable(target.variable.reads) ?? []).some((node) => (listUseOf(analysis, node) ?? "length") !== "length");
}

/** `rows[i] = table.remove(rows[i - 1])`, where the rows hold plain values: the next pass takes that value for a row. */
function isStoredAsNextRow(analysis: Analysis, call: CallNode, list: Expression, target: Expression): boolean {
  if (list.type !== "Index" || target.type !== "Index" || !isSameTable(list.base, target.base)) return false;
  return (
    iterationOfIndex(analysis, target.key) !== undefined &&
    isSame(offsetOf(list.key).base, target.key) &&
    mayBe(analysis, call, STRING | NUMBER) &&
    !mayBe(analysis, call, TABLE)
  );
}

function checkRemove(subject: TableCall): Problem | undefined {
  const { analysis, tree, call, args } = subject;
  const [list] = args;
  const target = targetOf(call);
  if (!list || !target) return undefined;
  const isScalar = isOnly(valueAtNode(analysis, call), STRING | NUMBER);
  const isWrong = isAssignedBack(subject)
    ? wantsListBack(subject, list)
    : (isScalar && isTakenForList(analysis, target)) || isStoredAsNextRow(analysis, call, list, target);
  if (!isWrong) return undefined;
  return {
    range: call.range,
    evidence: isScalar ? "certain" : "use",
    message: `${code(tree, call.callee)} changes ${code(tree, list)} in place and returns the removed item, so ${code(tree, target)} becomes that item, not the list. Call it as a statement of its own.`,
    fixes: [callAlone(subject)],
  };
}

/** Whether a host's function gives a new table that is made from its arguments. */
function givesCopy(analysis: Analysis, name: string): boolean {
  const [result] = signatureIn(analysis.environment.api.entry(name)?.type)?.results ?? [];
  return result?.form === "name" && /copy|merge/.test(result.name) && argumentIn(result) !== undefined;
}

function checkDroppedCopies(context: Context): void {
  const { analysis } = context;
  if (analysis.environment.api.hosts.length === 0) return;
  for (const [name, calls] of libraryCalls(analysis)) {
    for (const call of givesCopy(analysis, name) ? calls : []) {
      if (call.parent?.type !== "CallStatement" || call.args.some((passed) => effectOn(analysis, passed) !== "reads"))
        continue;
      context.report({
        range: call.range,
        evidence: "host",
        message: `${code(analysis.tree, call.callee)} returns a new table and changes none of its arguments, so this call does nothing. Assign its result.`,
      });
    }
  }
}

export const tableCallResult: Rule = {
  id: "table-call-result",
  level: "error",
  replaces: ["table-expected"],
  docs: {
    summary: "Using the result of `table.insert` or `table.sort`, or taking the result of `table.remove` for the list.",
    explanation: `These functions change the list that they are given. \`table.insert\` and \`table.sort\` return nothing, so
\`list = table.sort(list)\` throws the list away. \`table.remove\` returns the item that it removed.

\`return table.insert(list, value)\` as a way to end a function is left alone, unless a caller uses the result or nothing else gets
the list. So are \`table.insert(list, value) or list\` and a step down a tree with \`node = table.remove(node)\`.
Storing the nil in a later place of the same list, which keeps the list to a fixed length, is an \`info\`.

In Garry's Mod, \`table.insert\` returns the position, so only assigning that to the list itself is reported.

The opposite mistake is a warning: dropping the result of a host's function that only makes a new table, such as \`vim.tbl_extend\`.

The fix makes the call a statement of its own, and uses the list where the result was.`,
    wrong: `local names = { "bo", "ann" }
names = table.sort(names)
print(names[1])`,
    right: `local names = { "bo", "ann" }
table.sort(names)
print(names[1])`,
  },
  file: checkDroppedCopies,
  calls: {
    ...onTableCall("insert", checkNoResult),
    ...onTableCall("sort", checkNoResult),
    ...onTableCall("remove", checkRemove),
  },
};
