import type { Expression, GenericForNode, NameNode, Node, NumericForNode } from "../syntax/ast";
import { assignedValue, isAssigned, isSame } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { MAX_SCANNED } from "../values/bounds";
import type { Write } from "../values/graph/objects";
import { sameSpellings } from "./occurrences";
import { lengthIn, offsetOf, throughLocals, walkOf } from "./walks";

/** A loop whose first variable is a position or a key. */
export interface IndexLoop {
  readonly node: NumericForNode | GenericForNode;
  readonly walk: "count" | "ipairs" | "pairs";
  /** The table that it walks, or whose length it counts to or from. */
  readonly list: Expression | undefined;
}

/** The local that is given the expression and never another value. */
function holderOf(node: Expression): NameNode | undefined {
  const { parent } = node;
  const name = parent?.type === "Local" ? parent.targets[parent.values.indexOf(node)] : undefined;
  return name?.variable.writes.length === 0 ? name : undefined;
}

/** The expression itself, or the reads of the local that holds it. */
export function usesOf(node: Expression): readonly Expression[] {
  return holderOf(node)?.variable.reads.slice(0, MAX_SCANNED) ?? [node];
}

/** The `t` of `#t`, `table.getn(t)` or `rawlen(t)`, also where a local holds the length. */
export function measuredList(analysis: Analysis, node: Expression): Expression | undefined {
  const length = lengthIn(analysis, node);
  return length?.by === 0 ? length.base : undefined;
}

/** Whether two expressions are spelt alike, local aliases aside. */
export function isSameList(a: Expression, b: Expression): boolean {
  return isSame(a, b) || isSame(throughLocals(a), throughLocals(b)) || throughLocals(a) === throughLocals(b);
}

/** The `n` of a key that is `#list + n`. */
export function offsetFromEnd(analysis: Analysis, key: Expression, list: Expression): number | undefined {
  const length = lengthIn(analysis, key);
  return length && isSameList(length.base, list) ? length.by : undefined;
}

export function isAppend(analysis: Analysis, { operation, keyNode, baseNode }: Write): boolean {
  if (operation !== "assign") return operation === "append";
  return keyNode !== undefined && baseNode !== undefined && offsetFromEnd(analysis, keyNode, baseNode) === 1;
}

export function indexLoop(analysis: Analysis, node: Node | undefined): IndexLoop | undefined {
  if (node?.type === "NumericFor") {
    const length = lengthIn(analysis, node.limit) ?? lengthIn(analysis, node.start);
    return { node, walk: "count", list: length?.base };
  }
  const walk = walkOf(analysis, node);
  return walk && { node: node as GenericForNode, walk: walk.by, list: walk.table };
}

/** The loop whose index or key the expression is. */
export function loopOfIndex(analysis: Analysis, key: Expression): IndexLoop | undefined {
  const name = throughLocals(key);
  if (name.type !== "Name" || name.variable.kind !== "loop") return undefined;
  const { declaration } = name.variable;
  const loop = declaration?.parent;
  return loop?.type === "GenericFor" && loop.variables[0] !== declaration ? undefined : indexLoop(analysis, loop);
}

/** The loop whose index a variable remembers, as in `if item == wanted then found = i end`. */
export function loopOfFoundIndex(analysis: Analysis, key: Expression): IndexLoop | undefined {
  if (key.type !== "Name") return undefined;
  for (const write of key.variable.writes.slice(0, MAX_SCANNED)) {
    const value = assignedValue(write);
    const loop = value && loopOfIndex(analysis, value);
    if (loop) return loop;
  }
  return undefined;
}

/** The assignments to a variable, or to a field by its spelling. */
export function assignmentsTo(node: Expression): Expression[] {
  if (node.type === "Name") return node.variable.writes.slice(0, MAX_SCANNED);
  return node.type === "Index" ? sameSpellings(node).filter(isAssigned) : [];
}

/** The number that an assignment adds to its target, as in `n = n + 1`. */
export function amountAdded(target: Expression): number | undefined {
  const value = assignedValue(target);
  const sum = value && offsetOf(value);
  return sum && sum.by !== 0 && isSame(sum.base, target) ? sum.by : undefined;
}
