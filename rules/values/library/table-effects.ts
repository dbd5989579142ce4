import { createFills, insertGivesPosition } from "../../hosts/standard-library";
import { loadView, storeIn } from "../graph/access";
import { Call } from "../graph/calls";
import { ANY_NIL, ANY_NUMBER, ANY_STRING, Cell, NOTHING, objectCell } from "../graph/cell";
import type { Graph } from "../graph/graph";
import { addWrite, givenWrite } from "../graph/heap";
import type { CallSite, Write } from "../graph/objects";
import { addSource, anyOf, pack, repeated, Tuple } from "../graph/tuple";
import { NOT_NIL, UNKNOWN } from "../kinds";
import { argument, type Effects, give, gives, madeByCall } from "./effect";
import { applyHostFunction } from "./host-effects";

/** Positions of the table, the key and the value among the arguments. */
interface Roles {
  readonly base: number;
  readonly key?: number;
  readonly value?: number;
}

function change(graph: Graph, site: CallSite, operation: Write["operation"], value: Cell, roles: Roles): void {
  const nodeAt = (position: number | undefined): Write["baseNode"] =>
    position === undefined ? undefined : site.argNodes[position];
  const write: Write = {
    operation,
    place: site.place,
    node: site.node,
    constant: undefined,
    key: ANY_NUMBER,
    value,
    baseNode: nodeAt(roles.base),
    keyNode: nodeAt(roles.key),
    valueNode: nodeAt(roles.value),
  };
  storeIn(graph, argument(graph, site, roles.base), write);
}

function items(graph: Graph, site: CallSite): Cell {
  return loadView(graph, argument(graph, site, 0), "items");
}

function insert(graph: Graph, site: CallSite): void {
  give(graph, site, ...(insertGivesPosition(graph.environment.api) ? [ANY_NUMBER] : []));
  const { cells, tail } = site.args;
  const hasPosition = cells.length + (tail ? 1 : 0) >= 3;
  let value = argument(graph, site, hasPosition ? 2 : 1);
  if (tail && cells.length < 3) {
    // How many values the call at the end gives decides which of the two forms this is.
    const expected = value;
    value = new Cell();
    graph.flow(expected, value);
    graph.flow(argument(graph, site, hasPosition ? 1 : 2), value, NOT_NIL & ~UNKNOWN);
  }
  change(
    graph,
    site,
    hasPosition ? "insert" : "append",
    value,
    hasPosition ? { base: 0, key: 1, value: 2 } : { base: 0, value: 1 },
  );
}

function unpack(graph: Graph, site: CallSite): void {
  addSource(graph, site.results, repeated(graph, items(graph, site)));
}

function create(graph: Graph, site: CallSite): void {
  give(graph, site, objectCell(madeByCall(site)));
}

export const TABLE_EFFECTS: Effects = {
  "table.clear"(graph, site) {
    change(graph, site, "remove", NOTHING, { base: 0 });
    give(graph, site);
  },
  "table.concat": gives(ANY_STRING),
  "table.create": (graph, site) =>
    site.argNodes.length > 1 && createFills(graph.environment.api)
      ? applyHostFunction(graph, "table.create", site)
      : create(graph, site),
  "table.new": create,
  "table.getn": gives(ANY_NUMBER),
  "table.maxn": gives(ANY_NUMBER),
  "table.insert": insert,
  "table.move"(graph, site) {
    const hasTarget = site.args.cells.length > 4 || site.args.tail !== undefined;
    const moved = items(graph, site);
    const mayStay = !hasTarget || !site.args.cells[4]?.fixed || site.args.cells[4].objects.length === 0;
    for (const base of [...(hasTarget ? [4] : []), ...(mayStay ? [0] : [])]) {
      change(graph, site, "fill", moved, { base });
      give(graph, site, graph.filter(argument(graph, site, base), NOT_NIL));
    }
  },
  "table.pack"(graph, site) {
    const table = madeByCall(site);
    const values = new Tuple();
    addSource(graph, values, site.args);
    addWrite(graph, table, givenWrite(site.place, ANY_NUMBER, anyOf(graph, values), "fill"));
    addWrite(graph, table, givenWrite(site.place, "n", ANY_NUMBER));
    give(graph, site, objectCell(table));
  },
  "table.remove"(graph, site) {
    change(graph, site, "remove", NOTHING, { base: 0, key: 1 });
    give(graph, site, items(graph, site));
  },
  "table.sort"(graph, site) {
    change(graph, site, "sort", NOTHING, { base: 0 });
    give(graph, site, ANY_NIL);
    if (site.args.cells.length < 2 && !site.args.tail) return;
    const item = items(graph, site);
    const comparison = {
      place: site.place,
      node: undefined,
      args: pack([item, item]),
      argNodes: [],
      results: new Tuple(),
    };
    graph.watch(argument(graph, site, 1), new Call(comparison, true));
  },
  "table.unpack": unpack,
  unpack,
};
