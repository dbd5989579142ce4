import { scannable } from "../../flow/bounds";
import type { Fact } from "../../flow/conditions";
import { conditionOf, isRefuted, mentionedFacts, showsAbsent } from "../../flow/conditions";
import { remembered } from "../../flow/context";
import { factsAt, guardsOf } from "../../flow/guards";
import type { Iteration } from "../../flow/loops";
import { iterationOf, iterationOfFoundIndex, iterationOfIndex, nodesWithin } from "../../flow/loops";
import { alwaysPrecedes, alwaysRunsIn, mayFollow } from "../../flow/order";
import { assignmentsTo, isSame, isSameTable, pathOf, sameExpressions, throughLocals } from "../../flow/paths";
import { amountAdded, measuredList, offsetFromEnd, offsetOf } from "../../flow/positions";
import type { Expression, IndexNode, Node } from "../../syntax/ast";
import { assignedValue, contains, functionOf, lastName, loopsOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table, Write } from "../../values/graph/objects";
import { NUMBER } from "../../values/kinds";
import { onlyClosureOf, searchedList } from "../calls";
import { suggests } from "../guesses";
import { kindsOfKey } from "../keys";
import { hasItems, shapeOf } from "../shapes";
import { isAppend, isAppendedTo, isStoredIn, listUseOf } from "../uses";
import { mayBe, valueAtNode } from "../values";
import type { Hole } from "./hole";

function isStepped(counter: Expression): boolean {
  return assignmentsTo(pathOf(counter)).some((target) => amountAdded(target) !== undefined);
}

/** Whether the key is a `while` loop's own index, which moves on whether or not the item is deleted. */
function isScanned(analysis: Analysis, target: IndexNode): boolean {
  const scan = iterationOf(analysis, loopsOf(target)[0]);
  return (
    scan?.by === "counter" && isSame(scan.index, target.key) && alwaysRunsIn(analysis, scan.loop, target) === false
  );
}

/** The `t[k]` of `t[k] = nil`, given its `t`. */
export function deletionFrom(list: Expression): IndexNode | undefined {
  return isStoredIn(list) && assignedValue(list.parent as Node)?.type === "Nil"
    ? (list.parent as IndexNode)
    : undefined;
}

/** Whether the function deletes from the list in no other place, so that `t[#t - 1] = nil` is not one of two pops. */
function isOnlyDeletion(analysis: Analysis, target: IndexNode): boolean {
  const { range } = functionOf(target);
  const mayDelete = (list: Expression): boolean =>
    list !== target.base &&
    contains(range, list.range) &&
    (isStoredIn(list) || listUseOf(analysis, list) === "table.remove");
  return sameExpressions(target.base)?.some(mayDelete) === false;
}

/** Whether the key is a count or an end that the program keeps beside the list, as for a stack or a queue. */
function isKeptEnd({ key }: IndexNode): boolean {
  return [key, offsetOf(throughLocals(key)).base].some((end) => suggests(lastName(end), "keptEnd") || isStepped(end));
}

/** Whether a guard holds the key against the length or a bound, so that only an end goes, or shows that it is no number. */
function isHarmlessByGuard(analysis: Analysis, target: IndexNode): boolean {
  const { key } = target;
  const loop = iterationOfIndex(analysis, key);
  const isBound = (fact: Fact): boolean => {
    if (!("other" in fact)) return false;
    if (fact.relation === "==" || fact.relation === "~=")
      return isSame(fact.subject, key) && measuredList(analysis, fact.other) !== undefined;
    // A loop over a tail may hold each item against the position at which the tail starts.
    const isTail =
      loop?.low !== undefined && analysis.constantOf(loop.low) === undefined && isSame(fact.other, loop.low);
    return isTail || (loop !== undefined && isSame(fact.subject, key));
  };
  const isNoNumber = (fact: Fact): boolean =>
    "type" in fact && (fact.relation === "is" ? fact.type !== "number" : fact.type === "number");
  const guards = guardsOf(analysis, target);
  return (
    !guards ||
    guards.some(({ condition, holds }) => mentionedFacts(condition, holds).some(isBound)) ||
    factsAt(analysis, target, key).some(isNoNumber)
  );
}

/** Whether the loop deletes every item that it passes, so that it clears the table or cuts it short. */
function clearsRange(analysis: Analysis, target: IndexNode, { loop, item }: Iteration): boolean {
  if (alwaysRunsIn(analysis, loop, target) !== false) return true;
  // `if item then t[i] = nil end` takes every item that there is.
  const lacksItem = (fact: Fact): boolean =>
    showsAbsent(fact) &&
    (isSame(throughLocals(fact.subject), target) || (item !== undefined && isSame(fact.subject, item)));
  const guards = guardsOf(analysis, target, loop) ?? [];
  return guards.every(({ condition, holds }) => isRefuted(conditionOf(condition, !holds), lacksItem));
}

/** Whether the loop deletes each item that it passes, so that the index at which it stops is an end of the list. */
function isEmptiedBy(analysis: Analysis, { loop }: Iteration, list: Expression): boolean {
  const deletions = sameExpressions(list)?.flatMap((other) => deletionFrom(other) ?? []);
  const inside = deletions && nodesWithin(deletions, loop);
  return !inside || (inside.length > 0 && alwaysRunsIn(analysis, loop, ...inside) !== false);
}

/** Whether the function also moves items, puts this one back, or goes on to replace the list. True when it is not known. */
function isRefilled(analysis: Analysis, target: IndexNode): boolean {
  const { range } = functionOf(target);
  const path = pathOf(target.base);
  const replaces = (list: Node): boolean =>
    contains(range, list.range) &&
    mayFollow(analysis, target, list, path?.root.declaration) &&
    !alwaysPrecedes(analysis, list, target);
  const refills = (list: Expression): boolean => {
    const slot = list.parent as IndexNode;
    if (!isStoredIn(list) || deletionFrom(list) || !contains(range, slot.range)) return false;
    if (isAppendedTo(analysis, list) || kindsOfKey(analysis, slot.key) & ~NUMBER) return false;
    return mayFollow(analysis, target, slot) || mayFollow(analysis, slot, target);
  };
  return (
    (scannable(assignmentsTo(path))?.some(replaces) ?? true) || (sameExpressions(target.base)?.some(refills) ?? true)
  );
}

/**
 * What `list[key] = nil` shows by itself: `position` where the key is an index of that very list, `key` where it may be
 * any position or key. Undefined where it pops, clears or compacts.
 */
export function deletionAt(analysis: Analysis, target: IndexNode): "position" | "key" | undefined {
  const { base, key } = target;
  if (key.type === "String" || key.type === "Number" || assignedValue(target)?.type !== "Nil") return undefined;
  const kinds = kindsOfKey(analysis, key);
  if ((kinds && !(kinds & NUMBER)) || (analysis.constantOf(key) as number) < 1) return undefined;
  const loop = iterationOfIndex(analysis, offsetOf(key).base);
  const fromEnd = offsetFromEnd(analysis, key, base);
  if (fromEnd !== undefined) return fromEnd < 0 && isOnlyDeletion(analysis, target) ? "position" : undefined;
  // `t[limit + 1] = nil` ends the list there on purpose.
  if (!loop && key.type === "Binary") return undefined;
  if (loop ? clearsRange(analysis, target, loop) : isKeptEnd(target) && !isScanned(analysis, target)) return undefined;
  if (isHarmlessByGuard(analysis, target) || isRefilled(analysis, target)) return undefined;
  const searched = searchedList(analysis, key);
  if (searched && isSameTable(searched, base)) return "position";
  const source = loop ?? (key.type === "Name" ? iterationOfFoundIndex(analysis, key.variable) : undefined);
  if (!loop && source && isEmptiedBy(analysis, source, base)) return undefined;
  return source?.table && source.by !== "pairs" && isSameTable(source.table, base) ? "position" : "key";
}

/** Whether a loop stores under a counter of its own, which is how a list is compacted. */
function compacts(analysis: Analysis, write: Write): boolean {
  const { operation, node, keyNode } = write;
  if (operation !== "assign" || !node || !keyNode || isAppend(analysis, write)) return false;
  const value = write.valueNode && throughLocals(write.valueNode);
  const isMoved = value?.type === "Index" && write.baseNode !== undefined && isSameTable(value.base, write.baseNode);
  return isMoved && loopsOf(node).length > 0;
}

/** `t[2] = nil` on a list that is appended to, or that is written with a later item. */
function deletedAtConstant(analysis: Analysis, table: Table, write: Write, position: number): boolean {
  const { numbered, counted, cleared } = shapeOf(analysis, table);
  const isTouchedOtherwise =
    cleared.some((other) => other !== write && typeof other.constant === "number") ||
    numbered.some((other) => other.operation === "assign") ||
    counted.some((other) => other.operation === "assign" && !isAppend(analysis, other));
  if (isTouchedOtherwise || position < 1 || isHarmlessByGuard(analysis, write.node as IndexNode)) return false;
  // Where a name stands for several lists in turn, the position may be the last of the one that it holds then.
  const endsThere = (other: Table): boolean => {
    const shape = shapeOf(analysis, other);
    return shape.counted.length === 0 && shape.numbered.at(-1)?.constant === position;
  };
  if (valueAtNode(analysis, (write.node as IndexNode).base).tables.some(endsThere)) return false;
  return (
    numbered.some(({ constant }) => (constant as number) > position) ||
    counted.some((other) => isAppend(analysis, other))
  );
}

/** An append, or a store under a loop's index or a running counter. */
function addsInOrder(analysis: Analysis, write: Write): boolean {
  const { operation, keyNode } = write;
  if (operation !== "assign" || isAppend(analysis, write)) return true;
  const loop = keyNode && iterationOfIndex(analysis, keyNode);
  return loop ? loop.by !== "pairs" : keyNode !== undefined && isStepped(resultOf(analysis, keyNode) ?? keyNode);
}

/** The one expression that a call of the program's own function returns, as in `local id = next_id()`. */
function resultOf(analysis: Analysis, node: Expression): Expression | undefined {
  const call = throughLocals(node);
  const closure = call.type === "Call" ? onlyClosureOf(analysis, call.callee) : undefined;
  const returns = closure?.node?.returns ?? [];
  return returns.length === 1 ? returns[0]?.values[0] : undefined;
}

/** Whether a function returns the position at which it stores an item. Moving the items would spoil such ids. */
export const handsOutPositions = remembered((_analysis: Analysis, { writes }: Table): boolean =>
  writes.some(({ node, keyNode, valueNode }) => {
    if (!node || !keyNode || valueNode?.type === "Nil") return false;
    return (
      scannable(functionOf(node).returns)?.some(({ values: [result] }) => result && isSame(result, keyNode)) ?? true
    );
  }),
);

function copiesKeyOfParameter(analysis: Analysis, { keyNode }: Write): boolean {
  const loop = keyNode && iterationOfIndex(analysis, keyNode);
  return loop?.by === "pairs" && loop.table?.type === "Name" && loop.table.variable.kind === "parameter";
}

/** A key is a position only where it can be nothing else: a generic helper deletes from maps too. */
function isForPosition(analysis: Analysis, { base, key }: IndexNode, hasOtherKeys: boolean): boolean {
  const isList = (table: Table): boolean =>
    hasItems(analysis, table) || table.writes.every((write) => write.valueNode?.type === "Nil");
  const { tables, certainty } = valueAtNode(analysis, base);
  if (certainty === "partial" && base.type === "Name" && base.variable.kind === "parameter") return false;
  const isOneList = !hasOtherKeys && certainty !== "partial" && tables.length === 1;
  return (isOneList || (mayBe(analysis, key, NUMBER) && kindsOfKey(analysis, key) === NUMBER)) && tables.every(isList);
}

/** Each `t[i] = nil` that can leave a hole in the table. */
export function holesByDeletion(analysis: Analysis, table: Table): Hole[] {
  const { cleared, counted, numbered, keyed, unknown } = shapeOf(analysis, table);
  if (
    cleared.length === 0 ||
    !scannable(cleared) ||
    !scannable(counted) ||
    counted.some((write) => compacts(analysis, write))
  )
    return [];
  // One constructor in a copying helper stands for every copy, be it of a list or of a map.
  const isCopy = [...counted, ...keyed, ...unknown].some((write) => copiesKeyOfParameter(analysis, write));
  const isList =
    !isCopy &&
    (numbered.some(({ constant }) => constant === 1) || counted.some((write) => addsInOrder(analysis, write)));
  const hasOtherKeys = keyed.length > 0 || unknown.length > 0;
  return cleared.flatMap((write): Hole[] => {
    const { node, constant, place } = write;
    if (node?.type !== "Index" || write.valueNode?.type !== "Nil" || typeof constant === "string") return [];
    const hole: Hole = { kind: "deleted", place, write, position: constant, always: false };
    if (constant !== undefined) return deletedAtConstant(analysis, table, write, constant) ? [hole] : [];
    const deletion = deletionAt(analysis, node);
    const isPosition = deletion === "key" && isList && isForPosition(analysis, node, hasOtherKeys);
    return deletion === "position" || isPosition ? [hole] : [];
  });
}
