import { FUNCTION, OPEN, TABLE, UNKNOWN } from "../kinds";
import { loadField, loadView } from "./access";
import type { Cell } from "./cell";
import { escapeObject } from "./escape";
import type { Graph } from "./graph";
import { fieldsOf, watchTables } from "./heap";
import { metatablesCell } from "./metatables";
import type { Table } from "./objects";
import { addSource, addToAll, pack, type Tuple } from "./tuple";

/** With one of these, a table decides for itself what a `for` gets from it. */
const ITERATING_METAMETHODS = ["__iter", "__call"];

export function iteratesItself({ metatables }: Table): boolean {
  const iterates = (metatable: Table): boolean =>
    ITERATING_METAMETHODS.some((name) => fieldsOf(metatable).get(name)?.writes.length);
  return metatables?.objects.some((object) => object.kind === "table" && iterates(object)) ?? false;
}

/** Gives the variables of `for key, value in walked` the keys and values of the tables that it can be. */
export function walkDirectly(graph: Graph, walked: Cell, variables: Tuple): void {
  const tables = graph.filter(walked, TABLE);
  addSource(graph, variables, pack([loadView(graph, tables, "keys"), loadView(graph, tables, "own")]));
  watchTables(graph, tables, (table) => {
    const update = (_graph: Graph, { kinds }: Cell): void => {
      if (!(kinds & (FUNCTION | UNKNOWN))) return;
      escapeObject(graph, table);
      addToAll(graph, variables, OPEN | UNKNOWN);
    };
    for (const name of ITERATING_METAMETHODS)
      graph.watch(loadField(graph, metatablesCell(graph, table), name), { update });
  });
}
