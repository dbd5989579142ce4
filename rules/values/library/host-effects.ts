import { alternativesOf, argumentIn, hasWord, signatureIn } from "../../hosts/api";
import type { AnnotatedType, NamedType, Signature } from "../../syntax/annotation-types";
import { storeIn } from "../graph/access";
import { Call, callUnknown } from "../graph/calls";
import { ANY_NUMBER, ANY_VALUE, Cell, NOTHING } from "../graph/cell";
import { copyOf } from "../graph/copies";
import type { Graph } from "../graph/graph";
import { givenWrite } from "../graph/heap";
import type { CallSite, Write } from "../graph/objects";
import { addSource, addToAll, anyOf, dropFirst, type Pack, pack, Tuple } from "../graph/tuple";
import { NIL_UNSEEN, OPEN } from "../kinds";
import { argument } from "./effect";
import { describe, type Source } from "./host-values";

const CHANGES: readonly (readonly [word: string, operation: Write["operation"], key: Cell, value: Cell])[] = [
  ["appends", "fill", ANY_NUMBER, ANY_VALUE],
  ["stores", "assign", ANY_VALUE, ANY_VALUE],
  ["removes", "remove", ANY_NUMBER, NOTHING],
  ["clears", "remove", ANY_NUMBER, NOTHING],
  ["sorts", "sort", ANY_NUMBER, NOTHING],
];

/** Values of these types, and then any others. */
function openPack(graph: Graph, cells: readonly Cell[]): Pack {
  const rest = new Tuple();
  addToAll(graph, rest, OPEN);
  return pack(cells, rest);
}

function callBack(graph: Graph, callee: Cell, { parameters }: Signature, source: Source): void {
  const cells = parameters
    .filter(({ name }) => name !== "...")
    .map(({ type }) => {
      const cell = new Cell();
      describe(graph, cell, type, { host: source.host, place: source.place });
      return cell;
    });
  const site = { place: source.place, node: undefined, args: openPack(graph, cells), argNodes: [] };
  graph.watch(callee, new Call({ ...site, results: new Tuple() }, true));
}

function pass(graph: Graph, site: CallSite, position: number, type: AnnotatedType, source: Source): void {
  for (const [word, operation, key, value] of CHANGES) {
    if (!hasWord(type, word)) continue;
    const write = { ...givenWrite(site.place, key, value, operation), node: site.node };
    storeIn(graph, argument(graph, site, position), { ...write, baseNode: site.argNodes[position] });
  }
  for (const alternative of alternativesOf(type)) {
    const callback = signatureIn(alternative);
    if (callback?.parameters.length) callBack(graph, argument(graph, site, position), callback, source);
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
    if (position === undefined) describe(graph, cell, one, source);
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
  for (const [position, { type }] of signature.parameters.entries()) pass(graph, site, position, type, source);
  const results = signature.results.map((type) => result(graph, site, type, source));
  addSource(graph, site.results, openPack(graph, results));
}
