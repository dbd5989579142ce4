import { MAX_SCANNED } from "../../flow/bounds";
import type { Iteration } from "../../flow/loops";
import { iterationOfIndex } from "../../flow/loops";
import { assignmentsTo, isSame, isSameTable, pathOf, throughLocals } from "../../flow/paths";
import { amountAdded, offsetOf } from "../../flow/positions";
import type { Expression, Loop, Node, Statement } from "../../syntax/ast";
import { bodyOf, contains, controlOf, descendants, functionOf, loopsOf, statementOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table, Write } from "../../values/graph/objects";
import { FALSE, NIL_SEEN } from "../../values/kinds";
import { hasItems, shapeOf } from "../shapes";
import { isAppend } from "../uses";
import { tablesOf } from "../values";
import type { Hole } from "./hole";
import { nilItemAt } from "./nil-items";
import { alwaysRunsOneOf, isExit } from "./positions";

/** The statement that adds 1 to a counter on each pass of the loop. */
function incrementIn(loop: Loop, counter: Expression): Statement | undefined {
  const changes = assignmentsTo(pathOf(counter)).filter((target) => contains(loop.range, target.range));
  const [change] = changes;
  return change && changes.length === 1 && amountAdded(change) === 1 ? statementOf(change) : undefined;
}

function visitsEveryPosition(analysis: Analysis, { loop: node, by: walk, table: list }: Iteration): boolean {
  if (node.type === "NumericFor") return !node.step || analysis.constantOf(node.step) === 1 || list !== undefined;
  return !list || walk === "ipairs" || tablesOf(analysis, list).every((table) => hasItems(analysis, table));
}

/** The statements between one position and the next, for a key that is a loop's index or a running counter. */
function passOf(analysis: Analysis, { node, keyNode }: Write): { loop: Loop; body: readonly Statement[] } | undefined {
  if (!node || !keyNode) return undefined;
  const { base: key } = offsetOf(keyNode);
  const index = iterationOfIndex(analysis, key);
  const [loop] = loopsOf(node);
  if (!loop) return undefined;
  if (index)
    return functionOf(index.loop) === functionOf(node) && visitsEveryPosition(analysis, index)
      ? { loop: index.loop, body: index.loop.body }
      : undefined;
  const holder = incrementIn(loop, key)?.parent;
  const body = holder && contains(holder.range, node.range) ? bodyOf(holder) : undefined;
  return body && { loop, body };
}

/** Whether the test is `list[key]`, for a list that has an item at every position up to its end. */
function findsEnd(analysis: Analysis, condition: Expression, key: Expression): boolean {
  const tested = condition.type === "Binary" && condition.right.type === "Nil" ? condition.left : condition;
  const item = throughLocals(tested);
  const lists = item.type === "Index" && isSame(item.key, key) ? tablesOf(analysis, item.base) : [];
  const keepsDense = (write: Write): boolean =>
    !(write.value.kinds & (FALSE | NIL_SEEN)) && (!write.keyNode || isAppend(analysis, write));
  return lists.length > 0 && lists.every(({ writes }) => writes.length <= MAX_SCANNED && writes.every(keepsDense));
}

/** Whether the test can go either way from pass to pass. One that bounds the index only cuts the list short. */
function picksItems(analysis: Analysis, condition: Expression, loop: Loop, write: Write): boolean {
  const { base: key } = offsetOf(write.keyNode as Expression);
  if (findsEnd(analysis, condition, key)) return false;
  const parts = descendants(analysis.tree, condition);
  const isAboutSlot = (part: Node): boolean =>
    (part.type === "Index" && isSameTable(part.base, write.baseNode as Expression)) ||
    (part.type === "Binary" && /^[<>]/.test(part.operator) && (isSame(part.left, key) || isSame(part.right, key)));
  const varies = (part: Node): boolean =>
    part.type === "Name" &&
    part.variable.declaration !== undefined &&
    contains(loop.range, part.variable.declaration.range);
  // A copy made with `pairs` that leaves out some keys or types keeps the items.
  const sortsFields = (part: Node): boolean => part.type === "Name" && (part.name === "type" || isSame(part, key));
  const isCopy = iterationOfIndex(analysis, key)?.by === "pairs" && parts.some(sortsFields);
  return parts.some(varies) && !parts.some(isAboutSlot) && !isCopy;
}

/** The test in `if test then goto continue end`, before the write. */
function skipBefore(body: readonly Statement[], write: Node): Expression | undefined {
  for (const statement of body) {
    if (statement.id > write.id) break;
    const [clause] = statement.type === "If" ? statement.clauses : [];
    const jump = clause?.body.at(-1);
    if (jump?.type === "Goto" && jump.target && jump.target.id > write.id && jump.target.parent === statement.parent)
      return clause?.condition;
  }
  return undefined;
}

function filtered(analysis: Analysis, writes: readonly Write[]): Hole | undefined {
  const [write] = writes;
  const pass = write && passOf(analysis, write);
  if (!write?.node || !write.keyNode || !pass) return undefined;
  const { loop, body } = pass;
  const { keyNode } = write;
  if (
    !writes.every((other) => other.keyNode && isSame(other.keyNode, keyNode) && contains(loop.range, other.place.range))
  )
    return undefined;
  // `group = t[i] or {}` gathers from many runs of the loop, and each may fill other positions.
  const value = write.valueNode && throughLocals(write.valueNode);
  if (value?.type === "Logical" && write.node.type === "Index" && isSame(value.left, write.node)) return undefined;
  const hole: Hole = { kind: "filtered", place: write.place, write, always: false };
  const skip = writes.length === 1 ? skipBefore(body, write.node) : undefined;
  if (skip) return picksItems(analysis, skip, loop, write) ? hole : undefined;
  const clause = controlOf(write.node);
  if (clause.type !== "Clause" || clause.parent?.type !== "If" || clause.body === body) return undefined;
  if (alwaysRunsOneOf(body, new Set(writes.map(({ node }) => node && statementOf(node))), isExit)) return undefined;
  // A search in an inner loop, or a choice among several cases, may well be known to succeed.
  const { clauses } = clause.parent;
  const test = clauses[0]?.condition;
  const isPlainChoice = clauses.filter(({ condition }) => condition).length === 1 && loopsOf(write.node)[0] === loop;
  return test && isPlainChoice && picksItems(analysis, test, loop, write) ? hole : undefined;
}

function nilUnderCounter(analysis: Analysis, write: Write): Hole | undefined {
  const { valueNode, place } = write;
  const nil = valueNode && nilItemAt(analysis, valueNode);
  if (!nil || nil.always || !passOf(analysis, write)) return undefined;
  return { kind: "counted", place, write, always: false, nilCause: nil.cause };
}

/** `for i = 1, n, 2 do t[i] = v end` and `t[2 * i] = v` fill every other position. */
function striding(analysis: Analysis, write: Write): Hole | undefined {
  const { base: key } = offsetOf(write.keyNode as Expression);
  const [index, factor] =
    key.type === "Binary" && key.operator === "*"
      ? key.left.type === "Number"
        ? [key.right, key.left]
        : [key.left, key.right]
      : [key];
  const loop = iterationOfIndex(analysis, index);
  const stride = factor ?? (loop?.loop.type === "NumericFor" ? loop.loop.step : undefined);
  const isWide = loop && loop.by !== "pairs" && stride && (analysis.constantOf(stride) as number) > 1;
  const isOnlyLoop = write.node && loopsOf(write.node).length === 1;
  return isWide && isOnlyLoop ? { kind: "gap", place: write.place, write, always: true } : undefined;
}

/** A hole that a loop leaves as it fills the table by position. */
export function holeFromLoop(analysis: Analysis, table: Table): Hole | undefined {
  const { counted, numbered, unknown } = shapeOf(analysis, table);
  const writes = [...counted, ...unknown].filter(({ operation }) => operation !== "declare");
  if (writes.length === 0 || writes.length > MAX_SCANNED) return undefined;
  const assigned = writes.filter(({ operation }) => operation === "assign");
  const [only] = assigned;
  const hole = only && assigned.length === 1 ? nilUnderCounter(analysis, only) : undefined;
  if (hole || assigned.length < writes.length || numbered.length > 0) return hole;
  return (only?.keyNode && writes.length === 1 ? striding(analysis, only) : undefined) ?? filtered(analysis, writes);
}
