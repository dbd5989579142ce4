import type { Place } from "../../../finding";
import { MAX_SCANNED, MAX_STEPS } from "../../../flow/bounds";
import { measuredList } from "../../../flow/positions";
import { libraryFunction } from "../../../model/calls";
import { isBehindOtherTest, possibleNil } from "../../../model/nils";
import { sameSpellings } from "../../../model/occurrences";
import { isRuledOut } from "../../../model/redis/losses";
import { mayBeKnownToExist, type Received, receivedAt } from "../../../model/redis/received";
import { shapeOf } from "../../../model/shapes";
import { isOnly, mayBe, tablesOf, valueAtNode } from "../../../model/values";
import type { CallNode, Expression, Node } from "../../../syntax/ast";
import { contains, controlOf, functionOf, isMultiple, loopsOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { MAX_OBJECTS } from "../../../values/bounds";
import type { Table } from "../../../values/graph/objects";
import { BOOLEAN, FALSE, TABLE } from "../../../values/kinds";
import type { CommandCall } from "../../../values/redis/script";

/** A value that Redis refuses as an argument. `missing` is the `false` of a missing value; `and` is that of `test and word`. */
export interface BadWord {
  readonly node: Expression;
  readonly kind: "table" | "boolean" | "nil" | "missing" | "and";
  readonly always: boolean;
  readonly certain: boolean;
  readonly cause?: Place;
}

function missingWord(analysis: Analysis, node: Expression): BadWord | undefined {
  const received = receivedAt(analysis, node);
  // Which fields a hash has is the program's own business.
  if (!received?.shape.optional || !received.isWhole || received.command.name === "HGET") return undefined;
  const isUnchecked = node.type === "Name" ? !isBehindOtherTest(analysis, node) : true;
  const owner = functionOf(received.command.node);
  const isUnconditional =
    controlOf(received.command.node) === owner && !owner.returns.some(({ id }) => id < received.command.node.id);
  if (!isUnchecked || !isUnconditional || mayBeKnownToExist(analysis, received.command)) return undefined;
  return { node, kind: "missing", always: false, certain: false, cause: received.command.node };
}

function judge(analysis: Analysis, node: Expression): BadWord | undefined {
  const nil = possibleNil(analysis, node);
  if (nil && !isRuledOut(analysis, nil.cause))
    return {
      node,
      kind: "nil",
      always: nil.always,
      certain: nil.always,
      cause: nil.cause === node ? undefined : nil.cause,
    };
  if (!mayBe(analysis, node, TABLE | BOOLEAN)) return undefined;
  const value = valueAtNode(analysis, node);
  const certain = value.certainty === "certain";
  if (isOnly(value, BOOLEAN))
    return certain || value.kinds & BOOLEAN & ~FALSE ? { node, kind: "boolean", always: true, certain } : undefined;
  if (isOnly(value, TABLE | FALSE)) return { node, kind: "table", always: true, certain };
  if (
    node.type === "Logical" &&
    node.operator === "and" &&
    isOnly(valueAtNode(analysis, node.left), BOOLEAN) &&
    mayBe(analysis, node.left, FALSE)
  )
    return { node, kind: "and", always: false, certain: false };
  return mayBe(analysis, node, FALSE) ? missingWord(analysis, node) : undefined;
}

/** What the callers pass, where the word is a parameter that reaches the command untested. */
function passedAs(analysis: Analysis, node: Expression): Expression[] | undefined {
  const declaration = node.type === "Name" && node.variable.writes.length === 0 ? node.variable.declaration : undefined;
  const owner = declaration?.parent;
  if (!declaration || owner?.type !== "Function") return undefined;
  const { callers } = analysis.closureOf(owner);
  if (callers.length === 0 || callers.some((caller) => !caller.node)) return undefined;
  if (controlOf(node) !== owner || isBehindOtherTest(analysis, node) || callers.length > MAX_SCANNED) return [];
  return callers.flatMap(({ argNodes }) => argNodes[owner.parameters.indexOf(declaration)] ?? []);
}

/** The values stored in the list that `unpack(list)` spreads, where no helper mixes in other lists'. */
function unpackedItems(analysis: Analysis, node: Expression): Expression[] {
  const isSpread = node.type === "Call" && node.args.length === 1 && libraryFunction(analysis, node) === "unpack";
  const [table, other] = isSpread ? tablesOf(analysis, node.args[0] as Expression) : [];
  if (!table || other || table.escaped || table.writes.length > MAX_OBJECTS) return [];
  const { counted, numbered } = shapeOf(analysis, table);
  const writes = [...numbered, ...counted];
  if (writes.some(({ operation, keyNode }) => operation === "assign" && keyNode?.type !== "Binary")) return [];
  return writes.flatMap(({ baseNode, valueNode }) =>
    valueNode && (!baseNode || tablesOf(analysis, baseNode).length === 1) ? valueNode : [],
  );
}

/** Each argument of the command that is, or may well be, neither a string nor a number. */
export function badWordsOf(analysis: Analysis, { words }: CommandCall): BadWord[] {
  const check = (node: Expression, depth: number): BadWord[] => {
    const passed = depth < MAX_STEPS / 2 ? passedAs(analysis, node) : undefined;
    if (passed) return passed.flatMap((each) => check(each, depth + 1));
    const bad = judge(analysis, node);
    return bad ? [bad] : [];
  };
  return words.flatMap((word, index) => {
    const isSpread =
      index === words.length - 1 &&
      word.type === "Call" &&
      isMultiple(analysis.tree, word) &&
      libraryFunction(analysis, word) === "unpack";
    if (!isSpread) return word.type === "Vararg" ? [] : check(word, 0);
    // A nil item only shortens the list.
    return unpackedItems(analysis, word)
      .flatMap((item) => check(item, 0))
      .filter(({ kind }) => kind !== "nil");
  });
}

/** Whether the script compares the list's length with a limit, and not only with 0. */
function isSizeTested(analysis: Analysis, list: Expression): boolean {
  const isLimited = (length: Node): boolean => {
    const test = length.parent;
    if (test?.type !== "Binary" || !/^(?:[<>]=?|==|%)$/.test(test.operator)) return false;
    const limit = analysis.constantOf(test.left === length ? test.right : test.left);
    return typeof limit !== "number" || limit > 1;
  };
  return sameSpellings(list).some(({ parent }) => {
    if (parent?.type !== "Unary" || parent.operator !== "#") return false;
    const holder = parent.parent;
    const alias = holder?.type === "Local" ? holder.targets[holder.values.indexOf(parent)] : undefined;
    return alias ? alias.variable.reads.slice(0, MAX_SCANNED).some(isLimited) : isLimited(parent);
  });
}

/** The list whose every item a loop visits. */
function walkedList(analysis: Analysis, loop: Node): Expression | undefined {
  if (loop.type === "NumericFor") return measuredList(analysis, loop.limit);
  const iterator = loop.type === "GenericFor" ? loop.iterators[0] : undefined;
  return iterator?.type === "Call" && /^i?pairs$/.test(libraryFunction(analysis, iterator) ?? "")
    ? iterator.args[0]
    : undefined;
}

function unboundedReply(analysis: Analysis, list: Expression): Received | undefined {
  const received = isSizeTested(analysis, list) ? undefined : receivedAt(analysis, list);
  return received?.isWhole && received.command.answer?.isUnbounded ? received : undefined;
}

/** The reply for each of whose items a loop adds one to the table. */
function copiedReply(analysis: Analysis, table: Table, use: Node): Received | undefined {
  for (const { node } of shapeOf(analysis, table).counted.slice(0, MAX_OBJECTS)) {
    const [loop] = node ? loopsOf(node) : [];
    if (
      !node ||
      !loop ||
      controlOf(node) !== loop ||
      contains(loop.range, use.range) ||
      contains(loop.range, table.place.range)
    )
      continue;
    const stops = loop.body.some(
      (statement) =>
        statement.type === "If" && statement.clauses.some(({ body }) => /Break|Return/.test(body.at(-1)?.type ?? "")),
    );
    const list = stops ? undefined : walkedList(analysis, loop);
    const received = list && unboundedReply(analysis, list);
    if (received) return received;
  }
  return undefined;
}

/** The command whose reply, of no set size, decides how long the list is. */
export function unboundedSource(analysis: Analysis, list: Expression): CommandCall | undefined {
  if (analysis.environment.runtime !== "redis" || isSizeTested(analysis, list)) return undefined;
  const [table, other] = tablesOf(analysis, list);
  const copied = table?.origin === "constructor" && !other ? copiedReply(analysis, table, list) : undefined;
  return (copied ?? unboundedReply(analysis, list))?.command;
}

/** Whether this `unpack` runs from a set position to the end of its list. */
export function unpacksAll(analysis: Analysis, { args: [, first, last] }: CallNode): boolean {
  return (!first || analysis.constantOf(first) !== undefined) && (!last || measuredList(analysis, last) !== undefined);
}
