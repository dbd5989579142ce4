import { alternativesOf, argumentIn, hasWord, signatureIn } from "../../hosts/api";
import type { AnnotatedType, NamedType, Signature } from "../../syntax/annotation-types";
import { loadView, storeIn } from "../graph/access";
import { Call, callUnknown } from "../graph/calls";
import { ANY_NUMBER, ANY_VALUE, Cell, NOTHING } from "../graph/cell";
import { copyOf } from "../graph/copies";
import type { Graph } from "../graph/graph";
import { givenWrite, watchTables } from "../graph/heap";
import type { CallSite, Write } from "../graph/objects";
import { addSource, addToAll, anyOf, dropFirst, type Pack, pack, Tuple } from "../graph/tuple";
import { NIL, NIL_SEEN, NIL_UNSEEN, NUMBER, OPEN } from "../kinds";
import { argument } from "./effect";
import { describe, type Source } from "./host-values";
import { builtinCell } from "./members";

const CHANGES: readonly (readonly [word: string, operation: Write["operation"], key: Cell, value: Cell])[] = [
  ["appends", "fill", ANY_NUMBER, ANY_VALUE],
  ["stores", "assign", ANY_VALUE, ANY_VALUE],
  ["removes", "remove", ANY_NUMBER, NOTHING],
  ["clears", "remove", ANY_NUMBER, NOTHING],
  ["sorts", "sort", ANY_NUMBER, NOTHING],
];

/** The iterator of an `each<N>`. */
const NEXT_VALUE = builtinCell("each:next");

/** Values of these types, and then any others. */
function openPack(graph: Graph, cells: readonly Cell[]): Pack {
  const rest = new Tuple();
  addToAll(graph, rest, OPEN);
  return pack(cells, rest);
}

function parameterCells(graph: Graph, { parameters }: Signature, source: Source): Cell[] {
  return parameters
    .filter(({ name }) => name !== "...")
    .map(({ type }) => {
      const cell = new Cell();
      describe(graph, cell, type, { host: source.host, place: source.place });
      return cell;
    });
}

function callBack(graph: Graph, callee: Cell, cells: readonly Cell[], source: Source): void {
  const site = { place: source.place, node: undefined, args: openPack(graph, cells), argNodes: [] };
  graph.watch(callee, new Call({ ...site, results: new Tuple() }, true));
}

function itemsOf(graph: Graph, site: CallSite, position: number): Cell {
  return loadView(graph, argument(graph, site, position), "items");
}

function pass(graph: Graph, site: CallSite, { parameters }: Signature, position: number, source: Source): void {
  const type = parameters[position]?.type as AnnotatedType;
  const passed = (): Cell => argument(graph, site, position);
  for (const [word, operation, key, anyValue] of CHANGES) {
    if (!hasWord(type, word)) continue;
    const item = word === "appends" ? parameters.findIndex((other) => hasWord(other.type, "item")) : -1;
    const value = item < 0 ? anyValue : argument(graph, site, item);
    const write = { ...givenWrite(site.place, key, value, operation), node: site.node };
    storeIn(graph, passed(), { ...write, baseNode: site.argNodes[position] });
  }
  if (hasWord(type, "freezes")) watchTables(graph, passed(), (table) => (table.frozenBy ??= site));
  if (hasWord(type, "visits")) callBack(graph, passed(), [itemsOf(graph, site, 0)], source);
  for (const alternative of alternativesOf(type)) {
    const callback = signatureIn(alternative);
    if (callback?.parameters.length) callBack(graph, passed(), parameterCells(graph, callback, source), source);
  }
}

/** `copy<N>`, `merge<N>` or a deep one of them. */
function copy(graph: Graph, site: CallSite, { name }: NamedType, position: number): Cell {
  const isDeep = name.startsWith("deep");
  if (name.endsWith("copy")) return copyOf(graph, site, [argument(graph, site, position)], isDeep);
  const { cells, tail } = dropFirst(site.args, position);
  return copyOf(graph, site, tail ? [...cells, anyOf(graph, tail)] : cells, isDeep);
}

function result(graph: Graph, site: CallSite, type: AnnotatedType, source: Source): Cell {
  const cell = new Cell();
  graph.add(cell, OPEN);
  for (const one of alternativesOf(type)) {
    const position = one.form === "name" ? argumentIn(one) : undefined;
    if (hasWord(one, "found")) graph.add(cell, NUMBER | NIL | NIL_SEEN, undefined, site.place);
    else if (position === undefined) describe(graph, cell, one, source);
    else if (hasWord(one, "item")) graph.flow(itemsOf(graph, site, position), cell, NIL_UNSEEN);
    else if (hasWord(one, "same")) graph.flow(argument(graph, site, position), cell, NIL_UNSEEN);
    else graph.flow(copy(graph, site, one as NamedType, position), cell);
  }
  return cell;
}

/** Carries out a call of a host's function, as its signature describes it. */
export function applyHostFunction(graph: Graph, name: string, site: CallSite): void {
  const entry = graph.environment.api.entry(name);
  const signature = signatureIn(entry?.type);
  if (!entry || !signature) {
    callUnknown(graph, site);
    return;
  }
  const source = { host: entry.host, place: site.place, node: site.node };
  for (const position of signature.parameters.keys()) pass(graph, site, signature, position, source);
  const results = signature.results.flatMap((type) =>
    hasWord(type, "each")
      ? [NEXT_VALUE, argument(graph, site, argumentIn(type as NamedType) ?? 0)]
      : result(graph, site, type, source),
  );
  addSource(graph, site.results, openPack(graph, results));
}
