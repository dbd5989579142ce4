import { scannable } from "../../../flow/bounds";
import { isComparison, usesOf } from "../../../flow/conditions";
import { iterationOf } from "../../../flow/loops";
import { alwaysRunsIn, mayStopEarly } from "../../../flow/order";
import { isSame, sameExpressions, throughLocals } from "../../../flow/paths";
import { measuredList } from "../../../flow/positions";
import { isText } from "../../../hosts/redis/reply-shapes";
import { libraryFunction } from "../../../model/calls";
import type { Origin } from "../../../model/origins";
import { originAt, originsOf } from "../../../model/origins";
import type { Received } from "../../../model/redis/received";
import { receivedAt, receivedFrom, scriptOriginsOf, sendsCommands } from "../../../model/redis/received";
import { shapeOf } from "../../../model/shapes";
import { listUseOf } from "../../../model/uses";
import { tablesOf } from "../../../model/values";
import type { CallNode, Expression, Loop, Node } from "../../../syntax/ast";
import { contains, loopsOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table } from "../../../values/graph/objects";
import type { CommandCall } from "../../../values/redis/script";

/** Why nothing limits the size of a list. */
export interface Growth {
  /**
   * - `reply`: it is a reply that grows with the data, or a copy of one
   * - `stored`: it is as long as a number in a reply says
   * - `range`: it is a reply that ends at a computed position
   */
  readonly kind: "reply" | "stored" | "range";
  readonly command: CommandCall;
}

/** Operators and conversions that a number is followed back through. Each may lead to two others. */
const MAX_ARITHMETIC_DEPTH = 6;
const KEEPS_SIZE = /^(?:tonumber|math\.(?:floor|ceil|abs|max))$/;
const COUNTS_ITEMS = /^(?:[HLX]LEN|[SZ]CARD|ZCOUNT|ZLEXCOUNT)$/;

/** Whether the script compares the number with a limit, and not only with 0 or 1. True when not known. */
function isLimited(analysis: Analysis, number: Expression): boolean {
  const isHeldToLimit = (read: Expression): boolean => {
    const test = read.parent;
    if (test?.type !== "Binary" || (test.operator !== "%" && !isComparison(test))) return false;
    const other = test.left === read ? test.right : test.left;
    const limit = analysis.constantOf(other);
    return other.type !== "Nil" && other.type !== "Boolean" && (typeof limit !== "number" || limit > 1);
  };
  return (number.type === "Name" ? scannable(number.variable.reads) : usesOf(number))?.some(isHeldToLimit) ?? true;
}

function isSizeTested(analysis: Analysis, list: Expression): boolean {
  const isMeasured = (read: Expression): boolean =>
    listUseOf(analysis, read) === "length" && isLimited(analysis, read.parent as Expression);
  return sameExpressions(list)?.some(isMeasured) ?? true;
}

/** The stored number, or the count of stored items, that a number is computed from with nothing to hold it down. */
function storedIn(analysis: Analysis, number: Expression, depth: number = 0): Received | undefined {
  if (depth > MAX_ARITHMETIC_DEPTH || isLimited(analysis, number)) return undefined;
  const inner = (part: Expression): Received | undefined => storedIn(analysis, part, depth + 1);
  const fromOrigin = (origin: Origin): Received | undefined => {
    const { node } = origin;
    const received = receivedFrom(analysis, origin);
    if (received)
      return isText(received.shape) || COUNTS_ITEMS.test(received.command.name ?? "") ? received : undefined;
    if (node !== number && isLimited(analysis, node)) return undefined;
    if (node.type === "Call")
      return KEEPS_SIZE.test(libraryFunction(analysis, node) ?? "") ? node.args.map(inner).find(Boolean) : undefined;
    if (node.type !== "Binary" || !"+-*/".includes(node.operator)) return undefined;
    const left = inner(node.left);
    if (left || node.operator === "/") return left;
    const right = inner(node.right);
    if (node.operator !== "-") return right;
    // `limit - count` is no more than the limit, but `now - last` is as large as `last` is old.
    return right && isText(right.shape) && analysis.constantOf(node.left) === undefined ? right : undefined;
  };
  const origins = scriptOriginsOf(analysis, originAt(number));
  return origins.length > MAX_ARITHMETIC_DEPTH ? undefined : origins.map(fromOrigin).find(Boolean);
}

function storedGrowth(analysis: Analysis, number: Expression | undefined): Growth | undefined {
  const command = number && storedIn(analysis, number)?.command;
  return command && { kind: "stored", command };
}

function isComputed(analysis: Analysis, number: Expression): boolean {
  const isOpen = (part: Expression): boolean =>
    analysis.constantOf(part) === undefined &&
    !isLimited(analysis, part) &&
    !originsOf(analysis, part).some(
      ({ node }) => node.type === "Call" && libraryFunction(analysis, node) === "math.min",
    );
  const value = throughLocals(number);
  return value.type === "Binary" && value.operator !== "%" && [value.left, value.right].some(isOpen);
}

function growthOfReply(analysis: Analysis, list: Expression): Growth | undefined {
  const received = isSizeTested(analysis, list) ? undefined : receivedAt(analysis, list);
  if (!received?.isWhole) return undefined;
  const { command } = received;
  if (command.answer?.isUnbounded) return { kind: "reply", command };
  if (!command.answer?.hasOpenEnd) return undefined;
  const end =
    command.words[0] === command.node.args[0] && command.words[1] === command.key ? command.words[3] : undefined;
  // A helper hides the end, and so it is no plain number of the caller's.
  return storedGrowth(analysis, end) ?? (!end || isComputed(analysis, end) ? { kind: "range", command } : undefined);
}

/** What decides the number of passes of a loop that adds an item to the table on each. */
function growthOfTable(analysis: Analysis, table: Table, use: Node): Growth | undefined {
  for (const { node } of scannable(shapeOf(analysis, table).counted) ?? []) {
    const [loop] = node ? loopsOf(node) : [];
    if (!node || !loop || contains(loop.range, use.range) || contains(loop.range, table.place.range)) continue;
    const { table: list, low, high } = iterationOf(analysis, loop) ?? {};
    const count = low && analysis.constantOf(low) !== undefined ? high : undefined;
    const growth = list ? growthOfReply(analysis, list) : storedGrowth(analysis, count);
    if (growth && alwaysRunsIn(analysis, loop, node) && !mayStopEarly(analysis, loop)) return growth;
  }
  return undefined;
}

export function growthOf(analysis: Analysis, list: Expression): Growth | undefined {
  if (!sendsCommands(analysis) || isSizeTested(analysis, list)) return undefined;
  const [table, other] = tablesOf(analysis, list);
  const filled = table?.origin === "constructor" && !other ? growthOfTable(analysis, table, list) : undefined;
  const growth = filled ?? growthOfReply(analysis, list);
  return growth?.command.isClient ? undefined : growth;
}

/** The loop round the list's `unpack`, where it counts that list in batches and never reads its own variables. */
export function ignoredBatches(analysis: Analysis, list: Expression): Loop | undefined {
  const [loop] = loopsOf(list);
  const isLength = (node: Expression): boolean => {
    const measured = measuredList(analysis, node);
    return measured !== undefined && isSame(measured, list);
  };
  const isBatchSize = (node: Expression | undefined): boolean => Number(node && analysis.constantOf(node)) > 1;
  if (loop?.type === "NumericFor")
    return isLength(loop.limit) && isBatchSize(loop.step) && loop.variable.variable.reads.length === 0
      ? loop
      : undefined;
  if (loop?.type !== "GenericFor" || loop.variables.some(({ variable }) => variable.reads.length > 0)) return undefined;
  const [iterator] = loop.iterators;
  return iterator?.type === "Call" && iterator.args.some(isLength) && iterator.args.some(isBatchSize)
    ? loop
    : undefined;
}

/** Whether this `unpack` runs from a set position to the end of its list. */
export function unpacksAll(analysis: Analysis, { args: [, first, last] }: CallNode): boolean {
  return (!first || analysis.constantOf(first) !== undefined) && (!last || measuredList(analysis, last) !== undefined);
}
