import type { Place } from "../../finding";
import { MAX_POSITIONS } from "../bounds";
import { ALL, NIL, NIL_UNSEEN } from "../kinds";
import { ANY_NIL, Cell, nilCell } from "./cell";
import type { Graph } from "./graph";

/** A list of values as written: some single ones, and perhaps a call or `...` at the end. */
export interface Pack {
  readonly cells: readonly Cell[];
  readonly tail: Tuple | undefined;
  /** How many of the tail's values are left out. */
  readonly skip: number;
  /** What to blame for a value that the list is too short to have. */
  readonly place: Place | undefined;
}

/** The results of a call or a function, or its `...`. A position gets a cell when it is first asked for. */
export class Tuple {
  cells: (Cell | undefined)[] | undefined = undefined;
  any: Cell | undefined = undefined;
  sources: Pack[] | undefined = undefined;
  /** Kinds that every position has. */
  kinds = 0;
  /** What the first position lets in. */
  firstMask = ALL;
}

export function pack(cells: readonly Cell[], tail?: Tuple, place?: Place): Pack {
  return { cells, tail, skip: 0, place };
}

export function dropFirst(values: Pack, count: number): Pack {
  const skip = values.skip + Math.max(0, count - values.cells.length);
  return { cells: values.cells.slice(count), tail: values.tail, skip, place: values.place };
}

export function valueAt(graph: Graph, values: Pack, position: number): Cell {
  const cell = values.cells[position];
  if (cell) return cell;
  if (values.tail) return tupleAt(graph, values.tail, position - values.cells.length + values.skip);
  return values.place ? nilCell(values.place) : ANY_NIL;
}

/** A later result is mostly nil in step with the first, as in `value, err`, so its nil is no evidence. */
function connect(graph: Graph, tuple: Tuple, source: Pack, cell: Cell, position: number): void {
  graph.flow(valueAt(graph, source, position), cell, position === 0 ? tuple.firstMask : NIL_UNSEEN);
}

function connectLater(graph: Graph, tuple: Tuple, sources: readonly Pack[], cell: Cell, position: number): void {
  graph.later(() => {
    for (let i = 0; i < sources.length; i++) connect(graph, tuple, sources[i] as Pack, cell, position);
  });
}

function connectAny(graph: Graph, source: Pack, any: Cell): void {
  for (const cell of source.cells) graph.flow(cell, any, NIL_UNSEEN);
  if (source.tail) graph.flow(anyOf(graph, source.tail), any);
}

export function tupleAt(graph: Graph, tuple: Tuple, position: number): Cell {
  if (position >= MAX_POSITIONS) {
    const beyond = new Cell();
    graph.add(beyond, NIL);
    graph.flow(anyOf(graph, tuple), beyond);
    return beyond;
  }
  const known = tuple.cells?.[position];
  if (known) return known;
  const cell = graph.source();
  // Most tuples are asked for one value only, and an array that grows takes room for seventeen.
  if (!tuple.cells && position === 0) tuple.cells = [cell];
  else {
    tuple.cells ??= [];
    tuple.cells[position] = cell;
  }
  graph.add(cell, tuple.kinds);
  if (tuple.sources) connectLater(graph, tuple, tuple.sources.slice(), cell, position);
  return cell;
}

/** The union of all the values. */
export function anyOf(graph: Graph, tuple: Tuple): Cell {
  if (tuple.any) return tuple.any;
  const any = graph.source();
  tuple.any = any;
  graph.add(any, tuple.kinds);
  const sources = tuple.sources?.slice();
  if (sources) {
    graph.later(() => {
      for (const source of sources) connectAny(graph, source, any);
    });
  }
  return any;
}

export function addSource(graph: Graph, tuple: Tuple, source: Pack): void {
  if (tuple.sources) tuple.sources.push(source);
  else tuple.sources = [source];
  const { cells, any } = tuple;
  for (let position = 0; cells && position < cells.length; position++) {
    const cell = cells[position];
    if (cell) connect(graph, tuple, source, cell, position);
  }
  if (any) connectAny(graph, source, any);
}

export function addToAll(graph: Graph, tuple: Tuple, kinds: number): void {
  if (!(kinds & ~tuple.kinds)) return;
  tuple.kinds |= kinds;
  if (tuple.cells) for (const cell of tuple.cells) if (cell) graph.add(cell, kinds);
  if (tuple.any) graph.add(tuple.any, kinds);
}

/** Any number of values, each of which is `item` or missing. */
export function repeated(graph: Graph, item: Cell): Pack {
  const tuple = new Tuple();
  const values = pack([item], tuple);
  tuple.kinds = NIL;
  addSource(graph, tuple, values);
  return pack([], tuple);
}
