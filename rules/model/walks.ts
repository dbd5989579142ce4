import type { Expression, Loop, NameNode, Node, NumericForNode, Variable } from "../syntax/ast";
import { firstAtOrAfter } from "../syntax/spans";
import { onlyValue } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { MAX_SCANNED, MAX_STEPS } from "../values/bounds";
import { libraryFunction } from "./calls";
import { remembered } from "./remembered";
import { constantOf } from "./values";

/** A generic `for` over a table. `pairs` is `next` too. */
export interface Walk {
  readonly by: "ipairs" | "pairs";
  readonly table: Expression;
  readonly key: NameNode;
  readonly value: NameNode | undefined;
}

export function walkOf(analysis: Analysis, loop: Node | undefined): Walk | undefined {
  if (loop?.type !== "GenericFor") return undefined;
  const { 0: iterator, 1: state } = loop.iterators;
  const { 0: key, 1: value } = loop.variables;
  if (!iterator || !key) return undefined;
  if (iterator.type !== "Call") {
    const object = analysis.cellOf(iterator).objects[0];
    const isNext = object?.kind === "builtin" && object.name === "next";
    return isNext && state ? { by: "pairs", table: state, key, value } : undefined;
  }
  const by = libraryFunction(analysis, iterator);
  const table = iterator.args[0];
  return table && (by === "ipairs" || by === "pairs") ? { by, table, key, value } : undefined;
}

/** The walk whose value variable the expression is, unchanged. */
export function walkOfItem(analysis: Analysis, node: Expression): Walk | undefined {
  if (node.type !== "Name" || node.variable.writes.length > 0) return undefined;
  const walk = walkOf(analysis, node.variable.declaration?.parent);
  return walk?.value?.variable === node.variable ? walk : undefined;
}

/** What the expression is once locals that are never assigned again are replaced by their values. */
export function throughLocals(node: Expression): Expression {
  let current = node;
  for (let step = 0; step < MAX_STEPS && current.type === "Name" && current.variable.kind === "local"; step++) {
    const value = onlyValue(current);
    if (!value) break;
    current = value;
  }
  return current;
}

export interface Offset {
  readonly base: Expression;
  readonly by: number;
}

/** Splits `base + 2` or `base - 1`. Anything else is its own base. */
export function offsetOf(node: Expression): Offset {
  if (node.type !== "Binary" || (node.operator !== "+" && node.operator !== "-")) return { base: node, by: 0 };
  const { left, right, operator } = node;
  if (right.type === "Number" && right.value !== undefined)
    return { base: left, by: operator === "+" ? right.value : -right.value };
  const by = operator === "+" && left.type === "Number" ? left.value : undefined;
  return by === undefined ? { base: node, by: 0 } : { base: right, by };
}

/** The `t` and `-1` of `#t - 1`, also by way of `table.getn` or a local that holds the length. */
export function lengthIn(analysis: Analysis, node: Expression): Offset | undefined {
  const { base, by } = offsetOf(throughLocals(node));
  const length = throughLocals(base);
  if (length.type === "Unary") return length.operator === "#" ? { base: length.operand, by } : undefined;
  if (length.type !== "Call" || !length.args[0]) return undefined;
  const name = libraryFunction(analysis, length);
  return name === "table.getn" || name === "rawlen" ? { base: length.args[0], by } : undefined;
}

/** Undefined when it is not known. */
export function stepOf(analysis: Analysis, loop: NumericForNode): number | undefined {
  const step = loop.step ? constantOf(analysis, loop.step) : 1;
  return typeof step === "number" ? step : undefined;
}

/** Those of the names, which are in order of position, that stand inside the node. */
export function namesWithin(names: readonly NameNode[], node: Node): NameNode[] {
  const first = firstAtOrAfter(names, node.range[0]);
  return names.slice(first, Math.min(firstAtOrAfter(names, node.range[1]), first + MAX_SCANNED));
}

/** Whether the variable can hold something else on the loop's next pass. */
export function variesIn(variable: Variable, loop: Loop): boolean {
  const start = variable.declaration?.range[0] ?? -1;
  return (start >= loop.range[0] && start < loop.range[1]) || namesWithin(variable.writes, loop).length > 0;
}

/** The `i` of a `while` loop whose every pass runs `i = i + 1`, and nothing else that changes it. */
export const counterOf = remembered((_analysis: Analysis, loop: Loop): Variable | undefined => {
  for (const statement of loop.body) {
    if (statement.type !== "Assign") continue;
    const [target] = statement.targets;
    const { base, by } = offsetOf(statement.values[0] as Expression);
    if (target?.type !== "Name" || base.type !== "Name" || base.variable !== target.variable || by !== 1) continue;
    const { variable } = target;
    if (!variable.writtenInClosure && namesWithin(variable.writes, loop).length === 1) return variable;
  }
  return undefined;
});
