import type { Expression, Loop, NameNode, Node, Variable } from "../syntax/ast";
import { firstAtOrAfter } from "../syntax/spans";
import { assignedValue, descendants, isLoop, onlyValue } from "../syntax/walk";
import { type FlowContext, remembered } from "./context";
import { alwaysRunsIn } from "./order";
import { throughLocals } from "./paths";
import { amountAdded, lengthIn } from "./positions";

/** Locals that are followed back, one from the other. Each may lead to several. */
const MAX_DEPENDENCY_DEPTH = 4;

/** What a loop walks, and how. */
export interface Iteration {
  readonly loop: Loop;
  /** `pairs` is also `next`, and a bare table. `count` is a numeric `for`; `counter` is another loop that adds 1 to a variable on each pass. */
  readonly by: "ipairs" | "pairs" | "count" | "counter";
  /** The table that it walks, or whose length it counts to or from. */
  readonly table: Expression | undefined;
  /** The position or key: its declaration, or for a counter the target that steps it. */
  readonly index: NameNode;
  readonly item?: NameNode;
  /** How far the position moves on each pass. Absent for `pairs`, and where it is not known. */
  readonly step?: number;
  /** The two ends of a `count`. */
  readonly low?: Expression;
  readonly high?: Expression;
}

/** An iteration with `ipairs` or `pairs`. */
export interface Walk extends Iteration {
  readonly by: "ipairs" | "pairs";
  readonly table: Expression;
}

/** Those of the nodes, which are in order of position, that stand inside another. */
export function nodesWithin<Inner extends Node>(nodes: readonly Inner[], outer: Node): Inner[] {
  return nodes.slice(firstAtOrAfter(nodes, outer.range[0]), firstAtOrAfter(nodes, outer.range[1]));
}

function countWithin(nodes: readonly Node[], { range }: Node): number {
  return firstAtOrAfter(nodes, range[1]) - firstAtOrAfter(nodes, range[0]);
}

/** Whether the variable can hold something else on the loop's next pass. */
export function variesIn(variable: Variable, loop: Loop): boolean {
  const start = variable.declaration?.range[0] ?? -1;
  return (start >= loop.range[0] && start < loop.range[1]) || countWithin(variable.writes, loop) > 0;
}

function counterOf(context: FlowContext, loop: Loop): NameNode | undefined {
  const steps = loop.body.flatMap(function assignments(statement): readonly Node[] {
    if (statement.type === "Assign") return statement.targets;
    return statement.type === "If" ? statement.clauses.flatMap(({ body }) => body.flatMap(assignments)) : [];
  });
  return steps.find(
    (target): target is NameNode =>
      target.type === "Name" &&
      amountAdded(target) === 1 &&
      !target.variable.writtenInClosure &&
      countWithin(target.variable.writes, loop) === 1 &&
      alwaysRunsIn(context, loop, target) === true,
  );
}

const describe = remembered((context: FlowContext, loop: Loop): Iteration | undefined => {
  if (loop.type === "GenericFor") {
    const { 0: iterator, 1: state } = loop.iterators;
    const { 0: index, 1: item } = loop.variables;
    if (!iterator || !index) return undefined;
    if (!state && context.isWalkedDirectly(iterator)) return { loop, by: "pairs", table: iterator, index, item };
    const isCall = iterator.type === "Call";
    const name = context.libraryName(isCall ? iterator.callee : iterator);
    const by = isCall ? name : name === "next" ? "pairs" : undefined;
    const table = isCall ? iterator.args[0] : state;
    if (!table || (by !== "ipairs" && by !== "pairs")) return undefined;
    return { loop, by, table, index, item, step: by === "ipairs" ? 1 : undefined };
  }
  if (loop.type === "NumericFor") {
    const { start, limit, variable: index } = loop;
    const constant = loop.step ? context.constantOf(loop.step) : 1;
    const step = typeof constant === "number" ? constant : undefined;
    const [low, high] = (step ?? (loop.step?.type === "Unary" ? -1 : 1)) < 0 ? [limit, start] : [start, limit];
    const table = (lengthIn(context, limit) ?? lengthIn(context, start))?.base;
    return { loop, by: "count", table, index, step, low, high };
  }
  const index = counterOf(context, loop);
  return index && { loop, by: "counter", table: undefined, index, step: 1 };
});

/** Undefined for what is no loop, and for a loop with neither a position nor a known iterator. */
export function iterationOf(context: FlowContext, node: Node | undefined): Iteration | undefined {
  return node && isLoop(node) ? describe(context, node) : undefined;
}

export function walkOf(context: FlowContext, node: Node | undefined): Walk | undefined {
  return node?.type === "GenericFor" ? (describe(context, node) as Walk | undefined) : undefined;
}

/** The `for` whose position or key the expression is. */
export function iterationOfIndex(context: FlowContext, key: Expression): Iteration | undefined {
  const name = throughLocals(key);
  const declaration = name.type === "Name" && name.variable.kind === "loop" ? name.variable.declaration : undefined;
  const iteration = iterationOf(context, declaration?.parent);
  return iteration?.index === declaration ? iteration : undefined;
}

/** The walk whose item the expression is, unchanged. */
export function walkOfItem(context: FlowContext, node: Expression): Walk | undefined {
  if (node.type !== "Name" || node.variable.writes.length > 0) return undefined;
  const walk = walkOf(context, node.variable.declaration?.parent);
  return walk?.item?.variable === node.variable ? walk : undefined;
}

/** The `for` whose position a variable remembers, as in `if item == wanted then found = i end`. */
export const iterationOfFoundIndex = remembered((context: FlowContext, { writes }: Variable): Iteration | undefined => {
  for (const write of writes) {
    const value = assignedValue(write);
    const iteration = value && iterationOfIndex(context, value);
    if (iteration) return iteration;
  }
  return undefined;
});

/** Whether the expression is made from variables that the loop sets, directly or by way of its locals. */
export function dependsOn(
  context: FlowContext,
  node: Expression,
  variables: readonly Variable[],
  depth: number = 0,
): boolean {
  return descendants(context.tree, node).some((part) => {
    if (part.type !== "Name") return false;
    if (variables.includes(part.variable)) return true;
    const value = depth < MAX_DEPENDENCY_DEPTH && part.variable.kind === "local" ? onlyValue(part) : undefined;
    const isInside = value !== undefined && value.range[0] > (variables[0]?.declaration?.range[0] ?? 0);
    return isInside && value.type !== "Function" && dependsOn(context, value, variables, depth + 1);
  });
}
