import type { Cell } from "../graph/cell";
import type { Graph } from "../graph/graph";
import { type CallSite, Table } from "../graph/objects";
import { addSource, pack, valueAt } from "../graph/tuple";

/** What calling a library function does to the graph. */
export type Effect = (graph: Graph, site: CallSite) => void;

export type Effects = Readonly<Record<string, Effect>>;

export function argument(graph: Graph, site: CallSite, position: number): Cell {
  return valueAt(graph, site.args, position);
}

export function give(graph: Graph, site: CallSite, ...results: Cell[]): void {
  addSource(graph, site.results, pack(results));
}

/** For a function that keeps none of its arguments. */
export function gives(...results: Cell[]): Effect {
  const values = pack(results);
  return (graph, site) => addSource(graph, site.results, values);
}

export function sameEffect(library: string, names: string, effect: Effect): Effects {
  return Object.fromEntries(names.split(" ").map((name) => [`${library}.${name}`, effect]));
}

export function madeByCall(site: CallSite): Table {
  return new Table("call", site.place, site.node);
}
