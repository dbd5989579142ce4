import { addTo } from "../../collections";
import type { FunctionNode, Node, Tree } from "../../syntax/ast";
import type { Parsed } from "../../syntax/parse";
import { fieldName, functionOf, isAssigned } from "../../syntax/walk";
import { Call } from "../graph/calls";
import { escapeCell, escapeObject } from "../graph/escape";
import type { Graph } from "../graph/graph";
import type { Closure } from "../graph/objects";
import { addToAll, anyOf, Tuple } from "../graph/tuple";
import { OPEN } from "../kinds";
import { isLibrary } from "../library/members";
import { Annotated } from "./annotated";
import { Builder } from "./builder";
import { buildBody } from "./functions";
import { buildBlock } from "./statements";

function damagedNames({ tree, damaged }: Parsed): Set<string> {
  return new Set(damaged.flatMap(([start, end]) => tree.text.slice(start, end).match(/[A-Za-z_]\w*/g) ?? []));
}

function findReplacedMembers(tree: Tree, replaced: Set<string>): void {
  for (const variable of tree.variables) {
    if (!variable.hasFieldWrites || !isLibrary(variable.name)) continue;
    for (const { parent } of variable.reads)
      if (parent && isAssigned(parent)) replaced.add(`${variable.name}.${fieldName(parent)}`);
  }
}

/** A function that nothing calls yet will be called with something, not with no value at all. */
function openUncalled(graph: Graph, tree: Tree): void {
  const callees = new Map<FunctionNode, FunctionNode[]>();
  const reached = new Set<FunctionNode>();
  const reach = (start: FunctionNode): void => {
    for (const pending = [start]; pending.length > 0; ) {
      const node = pending.pop() as FunctionNode;
      if (!reached.has(node)) for (const callee of callees.get(node) ?? []) pending.push(callee);
      reached.add(node);
    }
  };
  for (const [node, { escaped, callers }] of graph.closures)
    if (!escaped) for (const { place } of callers) addTo(callees, functionOf(place as Node), node);
  for (const [node, { escaped }] of graph.closures) if (escaped || node === tree.main) reach(node);
  // Callers mostly come later or further out, and opening one gives its helpers their values.
  for (const node of tree.ofType.Function.toReversed()) {
    if (reached.has(node)) continue;
    escapeObject(graph, graph.closures.get(node) as Closure);
    reach(node);
  }
}

/** One walk of the tree gives every expression a cell, and the graph its edges. */
export function build(graph: Graph, parsed: Parsed): Builder {
  const { tree } = parsed;
  const builder = new Builder(graph, tree, new Annotated(graph, tree), damagedNames(parsed), buildBlock);
  findReplacedMembers(tree, builder.replacedMembers);
  const main = builder.closure;
  buildBody(builder, main, tree.main);
  addToAll(graph, main.varargs ?? new Tuple(), OPEN);
  // What a Redis script returns goes to the client, and no Lua code sees it again.
  if (graph.environment.runtime !== "redis") escapeCell(graph, anyOf(graph, main.results));
  for (const { callee, site } of builder.calls) graph.watch(callee, new Call(site));
  graph.lastSteps.push(() => openUncalled(graph, tree));
  return builder;
}
