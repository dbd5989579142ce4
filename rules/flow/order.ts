import type { FunctionNode, Loop, Node } from "../syntax/ast";
import { functionOf } from "../syntax/walk";
import { MAX_SEARCHED_BLOCKS } from "./bounds";
import type { Guard } from "./conditions";
import type { FlowContext } from "./context";
import { type Block, type FlowGraph, graphOf, type LoopBlocks, type Point } from "./graph";

/** What a path may not do. */
export interface Limits {
  readonly avoiding?: readonly Point[];
  /** Keeps to this loop. */
  readonly within?: LoopBlocks;
  readonly isRuledOut?: (guard: Guard) => boolean;
}

export function startOf(block: Block): Point {
  return { block, id: -1 };
}

/** Whether some path leads from one point to the other. Undefined when the search is cut short. */
export function hasPath(
  from: Point,
  to: Point,
  { avoiding = [], within, isRuledOut }: Limits = {},
): boolean | undefined {
  const isStopped = (block: Block, after: number, before: number): boolean =>
    avoiding.some((point) => point.block === block && point.id > after && point.id < before);
  if (from.block === to.block && from.id < to.id) return !isStopped(from.block, from.id, to.id);
  if (isStopped(from.block, from.id, Number.POSITIVE_INFINITY)) return false;
  // A block that dominates the goal leads to it, and not by way of anything that dominates that block.
  const leadsThere = (block: Block): boolean =>
    !within &&
    !isRuledOut &&
    block.dominates(to.block) &&
    avoiding.every((point) => point.block !== block && point.block.dominates(block));
  const seen = new Set(from.block.successors);
  for (const block of seen) {
    if (block.index > to.block.horizon) continue;
    if (within && (block.index < within.head.index || block.index >= within.end.index)) continue;
    if (block.guard && isRuledOut?.(block.guard)) continue;
    if (block === to.block ? !isStopped(block, -1, to.id) : leadsThere(block)) return true;
    if (seen.size > MAX_SEARCHED_BLOCKS) return undefined;
    if (!isStopped(block, -1, Number.POSITIVE_INFINITY)) for (const next of block.successors) seen.add(next);
  }
  return false;
}

function sharedGraph(context: FlowContext, a: Node, b: Node): FlowGraph | undefined {
  const owner = functionOf(a);
  return owner === functionOf(b) ? graphOf(context, owner) : undefined;
}

/**
 * Whether `later` can run after `earlier` in one call of their function, with none of `avoiding` between them; true
 * across functions, and when it is not known. To ask about one table, avoid its constructor. A store takes effect at its
 * statement, not at its target.
 */
export function mayFollow(
  context: FlowContext,
  earlier: Node,
  later: Node,
  ...avoiding: (Node | undefined)[]
): boolean {
  const graph = sharedGraph(context, earlier, later);
  if (!graph) return true;
  const owner = functionOf(earlier);
  const points = avoiding.flatMap((node) => (node && functionOf(node) === owner ? graph.pointOf(node) : []));
  // A constructor's own fields are stored in the table that it makes.
  const from = earlier.type === "Field" ? (earlier.parent as Node) : earlier;
  return hasPath(graph.pointOf(from), graph.pointOf(later), { avoiding: points }) ?? true;
}

/** Whether `earlier` has always run in this call when `later` runs: it dominates it. */
export function alwaysPrecedes(context: FlowContext, earlier: Node, later: Node): boolean {
  const graph = sharedGraph(context, earlier, later);
  if (!graph) return false;
  const [first, second] = [graph.pointOf(earlier), graph.pointOf(later)];
  return first.block === second.block ? first.id < second.id : first.block.dominates(second.block);
}

/** Whether, once `earlier` has run, one of `later` runs before the function returns or `earlier` runs again. False when not known. */
export function alwaysFollows(context: FlowContext, earlier: Node, ...later: Node[]): boolean {
  const owner = functionOf(earlier);
  const graph = graphOf(context, owner);
  const from = graph.pointOf(earlier);
  const avoiding = later.filter((node) => functionOf(node) === owner).map((node) => graph.pointOf(node));
  return [startOf(graph.exit), from].every((end) => hasPath(from, end, { avoiding }) === false);
}

/** Whether each of the two runs exactly when the other does, errors aside. */
export function runTogether(context: FlowContext, a: Node, b: Node): boolean {
  const [first, second] = alwaysPrecedes(context, a, b) ? [a, b] : [b, a];
  if (a === b) return true;
  return (
    alwaysPrecedes(context, first, second) &&
    alwaysFollows(context, first, second) &&
    !mayFollow(context, second, second, first)
  );
}

/**
 * Whether one of the nodes runs in each call of a function that returns, or in each pass of a loop that leads to another.
 * Undefined when it is not known.
 */
export function alwaysRunsIn(context: FlowContext, scope: FunctionNode | Loop, ...nodes: Node[]): boolean | undefined {
  const owner = scope.type === "Function" ? scope : functionOf(scope);
  const graph = graphOf(context, owner);
  const within = graph.loops.get(scope);
  const avoiding = nodes.filter((node) => functionOf(node) === owner).map((node) => graph.pointOf(node));
  const [from, to] = within ? [within.body, within.head] : [graph.entry, graph.exit];
  const isSkipped = hasPath(startOf(from), startOf(to), { avoiding, within });
  return isSkipped === undefined ? undefined : !isSkipped;
}

/** Whether a `break`, `return` or `goto` can end the loop in the middle of a pass. */
export function mayStopEarly(context: FlowContext, loop: Loop): boolean {
  const { blocks, loops } = graphOf(context, functionOf(loop));
  const { head, body, end } = loops.get(loop) as LoopBlocks;
  const isOutside = ({ index }: Block): boolean => index < head.index || index >= end.index;
  return blocks.slice(body.index, end.index).some((block) => body.dominates(block) && block.successors.some(isOutside));
}
