import type { Expression } from "../syntax/ast";
import { assignedValue } from "../syntax/walk";
import type { FlowContext } from "./context";
import { isSame, isSameTable, throughLocals } from "./paths";

/** A position, as a base plus a constant. */
export interface Offset {
  readonly base: Expression;
  readonly by: number;
}

/** Splits `base + 2`, `2 + base` or `base - 1`. Anything else is its own base. */
export function offsetOf(node: Expression): Offset {
  if (node.type !== "Binary" || (node.operator !== "+" && node.operator !== "-")) return { base: node, by: 0 };
  const { left, right, operator } = node;
  const added = right.type === "Number" ? right.value : undefined;
  if (typeof added === "number") return { base: left, by: operator === "+" ? added : -added };
  const by = operator === "+" && left.type === "Number" ? left.value : undefined;
  return by === undefined ? { base: node, by: 0 } : { base: right, by };
}

/** The `t` and `-1` of `#t - 1`, also by way of `table.getn`, `rawlen` or a local that holds the length. */
export function lengthIn(context: FlowContext, node: Expression): Offset | undefined {
  const { base, by } = offsetOf(throughLocals(node));
  const length = throughLocals(base);
  if (length.type === "Unary") return length.operator === "#" ? { base: length.operand, by } : undefined;
  if (length.type !== "Call" || !length.args[0]) return undefined;
  const name = context.libraryName(length.callee);
  return name === "table.getn" || name === "rawlen" ? { base: length.args[0], by } : undefined;
}

/** The `t` of an expression that is its length. */
export function measuredList(context: FlowContext, node: Expression): Expression | undefined {
  const length = lengthIn(context, node);
  return length?.by === 0 ? length.base : undefined;
}

/** The `n` of a key that is `#list + n`. */
export function offsetFromEnd(context: FlowContext, key: Expression, list: Expression): number | undefined {
  const length = lengthIn(context, key);
  return length && isSameTable(length.base, list) ? length.by : undefined;
}

/** The number that an assignment adds to its target, as in `n = n + 1`. */
export function amountAdded(target: Expression): number | undefined {
  const value = assignedValue(target);
  const sum = value && offsetOf(value);
  return sum && sum.by !== 0 && isSame(sum.base, target) ? sum.by : undefined;
}

/** Whether the key is `#list + 1`. */
export function isNextPosition(context: FlowContext, key: Expression, list: Expression): boolean {
  return offsetFromEnd(context, key, list) === 1;
}
