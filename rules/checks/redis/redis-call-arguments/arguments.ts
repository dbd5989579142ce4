import type { Evidence, Place } from "../../../finding";
import { scannable } from "../../../flow/bounds";
import { alwaysRunsIn } from "../../../flow/order";
import { libraryFunction } from "../../../model/calls";
import { evidenceOfType, weakest } from "../../../model/evidence";
import { isBehindOtherTest, possibleNil } from "../../../model/nils";
import { isRuledOut } from "../../../model/redis/losses";
import { mayBeKnownToExist, receivedAt } from "../../../model/redis/received";
import { shapeOf } from "../../../model/shapes";
import { isOnly, mayBe, tablesOf, valueAtNode } from "../../../model/values";
import type { Expression } from "../../../syntax/ast";
import { functionOf, isMultiple } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { MAX_OBJECTS } from "../../../values/bounds";
import { BOOLEAN, FALSE, TABLE } from "../../../values/kinds";
import type { CommandCall } from "../../../values/redis/script";

/** A value that Redis refuses as an argument. `missing` is the `false` of a missing value; `and` is that of `test and word`. */
export interface BadWord {
  readonly node: Expression;
  readonly kind: "table" | "boolean" | "nil" | "missing" | "and";
  readonly always: boolean;
  readonly evidence: Evidence;
  readonly cause?: Place;
}

/** Helpers that an argument is followed out of. */
const MAX_WRAPPERS = 4;

function missingWord(analysis: Analysis, node: Expression): BadWord | undefined {
  const received = receivedAt(analysis, node);
  // Which fields a hash has is the program's own business.
  if (!received?.shape.optional || !received.isWhole || received.command.name === "HGET") return undefined;
  const isUnchecked = node.type === "Name" ? !isBehindOtherTest(analysis, node) : true;
  const isUnconditional = alwaysRunsIn(analysis, functionOf(received.command.node), received.command.node);
  if (!isUnchecked || !isUnconditional || mayBeKnownToExist(analysis, received.command)) return undefined;
  return { node, kind: "missing", always: false, evidence: "host", cause: received.command.node };
}

function judge(analysis: Analysis, node: Expression): BadWord | undefined {
  const nil = possibleNil(analysis, node);
  if (nil && !isRuledOut(analysis, nil.cause))
    return {
      node,
      kind: "nil",
      always: nil.always,
      evidence: nil.always ? "certain" : weakest("writes", evidenceOfType(analysis, node)),
      cause: nil.cause === node ? undefined : nil.cause,
    };
  if (!mayBe(analysis, node, TABLE | BOOLEAN)) return undefined;
  const value = valueAtNode(analysis, node);
  const evidence = evidenceOfType(analysis, node);
  if (isOnly(value, BOOLEAN))
    return evidence === "certain" || value.kinds & BOOLEAN & ~FALSE
      ? { node, kind: "boolean", always: true, evidence }
      : undefined;
  if (isOnly(value, TABLE | FALSE)) return { node, kind: "table", always: true, evidence };
  if (
    node.type === "Logical" &&
    node.operator === "and" &&
    isOnly(valueAtNode(analysis, node.left), BOOLEAN) &&
    mayBe(analysis, node.left, FALSE)
  )
    return { node, kind: "and", always: false, evidence: "writes" };
  return mayBe(analysis, node, FALSE) ? missingWord(analysis, node) : undefined;
}

/** What the callers pass, where the word is a parameter that reaches the command untested. */
function passedAs(analysis: Analysis, node: Expression): Expression[] | undefined {
  const declaration = node.type === "Name" && node.variable.writes.length === 0 ? node.variable.declaration : undefined;
  const owner = declaration?.parent;
  if (!declaration || owner?.type !== "Function") return undefined;
  const { callers } = analysis.closureOf(owner);
  if (callers.length === 0 || callers.some((caller) => !caller.node)) return undefined;
  if (!scannable(callers) || !alwaysRunsIn(analysis, owner, node) || isBehindOtherTest(analysis, node)) return [];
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
    const passed = depth < MAX_WRAPPERS ? passedAs(analysis, node) : undefined;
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
