import { loadField, loadView, storeIn } from "../graph/access";
import { Call, callUnknown } from "../graph/calls";
import {
  ANY_BOOLEAN,
  ANY_NIL,
  ANY_NUMBER,
  ANY_STRING,
  ANY_VALUE,
  Cell,
  constantCell,
  fixedCell,
  fixedConstant,
  NOTHING,
} from "../graph/cell";
import { escapeCell } from "../graph/escape";
import type { Graph } from "../graph/graph";
import { SetMetatable } from "../graph/metatables";
import type { CallSite } from "../graph/objects";
import { addSource, anyOf, dropFirst, pack, repeated, Tuple } from "../graph/tuple";
import { FALSE, FRACTION, NIL, NIL_SEEN, NIL_UNSEEN, NUMBER, OPEN, STRING, TRUTHY } from "../kinds";
import { argument, type Effects, give, gives } from "./effect";
import { standardModule } from "./globals";
import { hostValue } from "./host-values";
import { builtinCell } from "./members";
import { requiredModule } from "./module-names";

const NEXT = builtinCell("next");
const NEXT_ITEM = builtinCell("ipairs:next");

/** Calls the first argument with those from `firstArgument` on. */
function protectedCall(graph: Graph, site: CallSite, firstArgument: number): void {
  const results = new Tuple();
  const args = dropFirst(site.args, firstArgument);
  const inner = { place: site.place, node: site.node, args, argNodes: site.argNodes.slice(firstArgument), results };
  graph.watch(argument(graph, site, 0), new Call(inner, true));
  addSource(graph, site.results, pack([ANY_BOOLEAN], results));
  // The error may be anything, but programs read the second result when the call went well.
  give(graph, site, ANY_BOOLEAN, ERROR_VALUE);
}

const ERROR_VALUE = fixedCell(OPEN);

function select(graph: Graph, site: CallSite): void {
  const selector = fixedConstant(argument(graph, site, 0));
  if (selector === "#") give(graph, site, ANY_NUMBER);
  else if (typeof selector === "number" && Number.isInteger(selector) && selector > 0) {
    addSource(graph, site.results, dropFirst(site.args, selector));
  } else {
    const values = new Tuple();
    addSource(graph, values, dropFirst(site.args, 1));
    addSource(graph, site.results, repeated(graph, anyOf(graph, values)));
    if (!argument(graph, site, 0).numeric) graph.lastSteps.push(() => countIfAsked(graph, site));
  }
}

function countIfAsked(graph: Graph, site: CallSite): void {
  if (argument(graph, site, 0).kinds & (STRING | OPEN)) give(graph, site, ERROR_VALUE);
}

function tonumber(graph: Graph, site: CallSite): void {
  const result = new Cell();
  graph.watch(argument(graph, site, 0), {
    update(_graph: Graph, text: Cell): void {
      const fails = text.kinds & (FALSE | NIL_SEEN) ? NIL_SEEN : 0;
      const mayFail = text.kinds & ~(NUMBER | FRACTION) ? NIL : 0;
      graph.add(result, NUMBER | mayFail | fails | (text.kinds & FRACTION), undefined, site.place);
    },
  });
  give(graph, site, result);
}

function require(graph: Graph, site: CallSite): void {
  const name = fixedConstant(argument(graph, site, 0)) ?? (site.node && requiredModule(site.node));
  const standard = typeof name === "string" ? standardModule(graph, name) : undefined;
  if (standard) give(graph, site, standard, ANY_VALUE);
  else if (typeof name === "string") {
    const cell = graph.require(name);
    const ofHost = hostValue(graph, `${name}#`);
    if (ofHost) graph.flow(ofHost, cell);
    give(graph, site, cell, ANY_VALUE);
  } else callUnknown(graph, site);
}

export const BASE_EFFECTS: Effects = {
  assert(graph, site) {
    const rest = dropFirst(site.args, 1);
    escapeCell(graph, argument(graph, site, 1));
    addSource(graph, site.results, { ...rest, cells: [graph.filter(argument(graph, site, 0), TRUTHY), ...rest.cells] });
  },
  error: (graph, site) => escapeCell(graph, argument(graph, site, 0)),
  ipairs: (graph, site) => give(graph, site, NEXT_ITEM, argument(graph, site, 0), constantCell(0)),
  "ipairs:next"(graph, site) {
    give(graph, site, ANY_NUMBER, loadView(graph, argument(graph, site, 0), "items"));
    give(graph, site, ANY_NIL, NOTHING);
  },
  "each:next": (graph, site) => give(graph, site, loadView(graph, argument(graph, site, 0), "items")),
  pairs: (graph, site) => give(graph, site, NEXT, argument(graph, site, 0)),
  next(graph, site) {
    const table = argument(graph, site, 0);
    give(graph, site, loadView(graph, table, "keys"), loadView(graph, table, "own"));
  },
  pcall: (graph, site) => protectedCall(graph, site, 1),
  xpcall(graph, site) {
    escapeCell(graph, argument(graph, site, 1));
    protectedCall(graph, site, 2);
  },
  print: gives(),
  rawequal: gives(ANY_BOOLEAN),
  rawget(graph, site) {
    const table = argument(graph, site, 0);
    const name = fixedConstant(argument(graph, site, 1));
    give(graph, site, typeof name === "string" ? loadField(graph, table, name) : loadView(graph, table, "own"));
  },
  rawlen: gives(ANY_NUMBER),
  rawset(graph, site) {
    const [baseNode, keyNode, valueNode] = site.argNodes;
    const key = argument(graph, site, 1);
    const value = argument(graph, site, 2);
    const { place, node } = site;
    const constant = fixedConstant(key);
    const table = argument(graph, site, 0);
    storeIn(graph, table, { operation: "assign", place, node, constant, key, value, baseNode, keyNode, valueNode });
    give(graph, site, table);
  },
  require,
  select,
  setmetatable(graph, site) {
    const table = argument(graph, site, 0);
    graph.watch(table, new SetMetatable({ place: site.place, metatable: argument(graph, site, 1) }));
    give(graph, site, graph.filter(table, NIL_UNSEEN));
  },
  tonumber,
  tostring: gives(ANY_STRING),
  type: gives(ANY_STRING),
};
