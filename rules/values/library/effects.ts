import type { Graph } from "../graph/graph";
import type { CallSite } from "../graph/objects";
import { BASE_EFFECTS } from "./base-effects";
import type { Effect } from "./effect";
import { applyHostFunction } from "./host-effects";
import { REDIS_EFFECTS } from "./redis-effects";
import { SCALAR_EFFECTS } from "./scalar-effects";
import { TABLE_EFFECTS } from "./table-effects";

const EFFECTS = new Map([BASE_EFFECTS, TABLE_EFFECTS, SCALAR_EFFECTS, REDIS_EFFECTS].flatMap(Object.entries<Effect>));

export function applyBuiltin(graph: Graph, name: string, site: CallSite): void {
  const effect = EFFECTS.get(name);
  // A library function can be handed to another, as in `pcall(pcall, ...)`, without end.
  graph.later(() => (effect ? effect(graph, site) : applyHostFunction(graph, name, site)));
}
