import { MAX_SCANNED } from "../../flow/bounds";
import type { Iteration } from "../../flow/loops";
import { iterationOfFoundIndex, iterationOfIndex, nodesWithin } from "../../flow/loops";
import { mayFollow } from "../../flow/order";
import { assignmentsTo, isSame, isSameTable, pathOf, throughLocals } from "../../flow/paths";
import { amountAdded, measuredList, offsetFromEnd, offsetOf } from "../../flow/positions";
import type { Expression, IndexNode, Node } from "../../syntax/ast";
import {
  assignedValue,
  contains,
  controlOf,
  descendants,
  functionOf,
  isAssigned,
  loopsOf,
  statementOf,
} from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table, Write } from "../../values/graph/objects";
import { NUMBER } from "../../values/kinds";
import { onlyClosureOf } from "../calls";
import { kindsOfKey } from "../keys";
import { sameSpellings } from "../occurrences";
import { hasItems, shapeOf } from "../shapes";
import { isAppend, listUseOf } from "../uses";
import { valueAtNode } from "../values";
import type { Hole } from "./hole";

/** Names for an end of a stack or a queue. */
const END_NAME =
  /^_*(?:n|sp|top|len|length|size|count|last|first|head|tail|front|back|depth|level)$|(?:len|size|count|top)$/i;

function isStepped(counter: Expression): boolean {
  return assignmentsTo(pathOf(counter)).some((target) => amountAdded(target) !== undefined);
}

/** Whether the key is a `while` loop's own index, which moves on whether or not the item is deleted. */
function isScanned(target: IndexNode): boolean {
  const { key } = target;
  const [loop] = loopsOf(target);
  const control = controlOf(target);
  if (key.type !== "Name" || !loop || control === loop || key.variable.owner !== functionOf(target)) return false;
  const steps = nodesWithin(key.variable.writes, loop);
  return (
    !END_NAME.test(key.name) &&
    steps.length > 0 &&
    steps.every((step) => amountAdded(step) === 1 && controlOf(step) !== control)
  );
}

/** Whether the function deletes from the list in no other place, so that `t[#t - 1] = nil` is not one of two pops. */
function isOnlyDeletion(analysis: Analysis, target: IndexNode): boolean {
  const owner = functionOf(target);
  return !sameSpellings(target.base).some((other) => {
    const isDeleted = other.parent?.type === "Index" && other.parent !== target && isAssigned(other.parent);
    return (isDeleted || listUseOf(analysis, other) === "table.remove") && contains(owner.range, other.range);
  });
}

/** Whether the key is a count or an end that the program keeps beside the list, as for a stack or a queue. */
function isKeptEnd({ key }: IndexNode): boolean {
  return [key, offsetOf(throughLocals(key)).base, offsetOf(key).base].some((end) => {
    const name =
      end.type === "Name" ? end.name : end.type === "Index" && end.key.type === "String" ? end.key.value : "";
    return END_NAME.test(name) || isStepped(end);
  });
}

/** Whether a test round the deletion compares its key with the length or a bound, so that only an end goes. */
function isAtTestedEnd(analysis: Analysis, target: IndexNode): boolean {
  for (let control = controlOf(target); control.type !== "Function"; control = controlOf(control.parent as Node)) {
    if (control.type !== "Clause" && control.type !== "While") break;
    const choice = control.parent?.type === "If" && control.type === "Clause" ? control.parent.clauses[0] : control;
    const test = control.condition ?? choice?.condition;
    for (const part of test ? descendants(analysis.tree, test) : []) {
      if (part.type !== "Binary" || !/^[<>=~]=?$/.test(part.operator)) continue;
      const [isLeft, isRight] = [isSame(part.left, target.key), isSame(part.right, target.key)];
      if (!isLeft && !isRight) continue;
      const isLength = measuredList(analysis, isLeft ? part.right : part.left) !== undefined;
      const isEquality = part.operator === "==" || part.operator === "~=";
      if (isEquality ? isLength : iterationOfIndex(analysis, target.key) !== undefined) return true;
    }
  }
  return false;
}

/** Whether every pass of the loop deletes, so that it clears the table or cuts it short. */
function clearsRange(target: IndexNode, loop: Iteration): boolean {
  const control = controlOf(target);
  if (control === loop.loop) return true;
  // `if item then t[i] = nil end` takes every item that there is.
  const test = control.type === "Clause" && control.parent?.parent === loop.loop ? control.condition : undefined;
  const item =
    test &&
    throughLocals(test.type === "Binary" && test.operator === "~=" && test.right.type === "Nil" ? test.left : test);
  const variable = loop.loop.type === "GenericFor" ? loop.loop.variables[1]?.variable : undefined;
  if (item && (isSame(item, target) || (item.type === "Name" && item.variable === variable))) return true;
  // `for i = #t, 1, -1 do if blank(t[i]) then t[i] = nil else break end end` trims the end.
  const clauses = control.parent?.type === "If" ? control.parent.clauses : [];
  const stops = (last: Node | undefined): boolean => last?.type === "Break" || last?.type === "Return";
  return clauses.some((clause) => clause !== control && stops(clause.body.at(-1)));
}

/** Whether the loop deletes each item that it passes, so that the index at which it stops is an end of the list. */
function isEmptiedBy({ loop: node }: Iteration, list: Expression): boolean {
  return sameSpellings(list).some(
    ({ parent }) => parent?.type === "Index" && assignedValue(parent)?.type === "Nil" && controlOf(parent) === node,
  );
}

/** Whether the function also moves items, puts this one back, or goes on to replace the list. */
function isRefilled(analysis: Analysis, target: IndexNode): boolean {
  const owner = functionOf(target);
  const isReplacement = (list: Expression): boolean => list.id > target.id && contains(owner.range, list.range);
  if (target.base.type === "Name" && target.base.variable.writes.slice(0, MAX_SCANNED).some(isReplacement)) return true;
  return sameSpellings(target.base).some((base) => {
    if (isAssigned(base)) return isReplacement(base);
    const slot = base.parent;
    if (slot?.type !== "Index" || slot.base !== base || slot.key.type === "String" || !isAssigned(slot)) return false;
    if (assignedValue(slot)?.type === "Nil" || !contains(owner.range, slot.range)) return false;
    if (offsetFromEnd(analysis, slot.key, base) === 1 || kindsOfKey(analysis, slot.key) & ~NUMBER) return false;
    return (
      statementOf(slot) === statementOf(target) ||
      mayFollow(analysis, target, slot) ||
      mayFollow(analysis, slot, target)
    );
  });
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
  if (loop ? clearsRange(target, loop) : !isScanned(target) && isKeptEnd(target)) return undefined;
  if (isAtTestedEnd(analysis, target) || isRefilled(analysis, target)) return undefined;
  const source = loop ?? (key.type === "Name" ? iterationOfFoundIndex(analysis, key.variable) : undefined);
  if (!loop && source && isEmptiedBy(source, base)) return undefined;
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
  if (isTouchedOtherwise || position < 1 || isAtTestedEnd(analysis, write.node as IndexNode)) return false;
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
export function handsOutPositions(table: Table): boolean {
  return table.writes.slice(0, MAX_SCANNED).some(({ node, keyNode, valueNode }) => {
    const returns = node && keyNode && valueNode?.type !== "Nil" ? functionOf(node).returns : [];
    return returns.some(({ values: [result] }) => result && keyNode && isSame(result, keyNode));
  });
}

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
  return (!hasOtherKeys || kindsOfKey(analysis, key) === NUMBER) && tables.every(isList);
}

/** Each `t[i] = nil` that can leave a hole in the table. */
export function holesByDeletion(analysis: Analysis, table: Table): Hole[] {
  const { cleared, counted, numbered, keyed, unknown } = shapeOf(analysis, table);
  if (cleared.length === 0 || counted.length > MAX_SCANNED || counted.some((write) => compacts(analysis, write)))
    return [];
  // One constructor in a copying helper stands for every copy, be it of a list or of a map.
  const isCopy = [...counted, ...keyed, ...unknown].some((write) => copiesKeyOfParameter(analysis, write));
  const isList =
    !isCopy &&
    (numbered.some(({ constant }) => constant === 1) || counted.some((write) => addsInOrder(analysis, write)));
  const hasOtherKeys = keyed.length > 0 || unknown.length > 0;
  return cleared.slice(0, MAX_SCANNED).flatMap((write): Hole[] => {
    const { node, constant, place } = write;
    if (node?.type !== "Index" || write.valueNode?.type !== "Nil" || typeof constant === "string") return [];
    const hole: Hole = { kind: "deleted", place, write, position: constant, always: false };
    if (constant !== undefined) return deletedAtConstant(analysis, table, write, constant) ? [hole] : [];
    const deletion = deletionAt(analysis, node);
    const isPosition = deletion === "key" && isList && isForPosition(analysis, node, hasOtherKeys);
    return deletion === "position" || isPosition ? [hole] : [];
  });
}
