import type { Place } from "../../finding";
import { type ApiEntry, memberPath } from "../../hosts/api";
import type { HostData } from "../../hosts/format";
import type { AnnotatedType, Entry, NamedType } from "../../syntax/annotation-types";
import type { CallNode } from "../../syntax/ast";
import { ANY_NUMBER, ANY_VALUE, Cell, fixedCell } from "../graph/cell";
import type { Graph } from "../graph/graph";
import { addWrite, givenWrite } from "../graph/heap";
import { Table } from "../graph/objects";
import { KINDS_BY_TYPE_NAME, NIL, NUMBER, OPEN, UNKNOWN } from "../kinds";
import { libraryMember } from "./members";

/** Where a host's tables come into the program. */
export interface Source {
  readonly host: HostData;
  readonly place: Place;
  readonly node?: CallNode;
}

export const NOWHERE: Place = { range: [0, 0] };
const MAX_NESTING = 4;
/** A nil that a manual allows is mostly for a failure that the program has ruled out, so it is no evidence. */
const KINDS: ReadonlyMap<string, number> = new Map([...KINDS_BY_TYPE_NAME, ["nil", NIL]]);
const OPEN_NUMBER = fixedCell(NUMBER | OPEN);

/** It knows its members, and says nothing of what it is: many of a host's objects are userdata, or have metamethods. */
export function hostObject(graph: Graph, path: string): Table {
  let table = graph.libraries.get(path);
  if (!table) {
    table = new Table("stand-in", NOWHERE, undefined);
    table.escaped = true;
    table.hostPath = path;
    table.members = hostMember.bind(undefined, graph, path);
    graph.libraries.set(path, table);
  }
  return table;
}

/** Only a list is known to be a plain table, with nothing in it but its items. */
function newTable({ host, place, node }: Source, isList: boolean, keys?: "sparse" | "from0"): Table {
  const table = new Table(isList ? "call" : "annotation", place, isList ? node : undefined);
  table.host = { title: host.title, keys };
  table.escaped = !isList || !node;
  return table;
}

function isPosition({ key }: Entry): boolean {
  return typeof key !== "string" && key.form === "name" && key.name === "integer";
}

function inner(graph: Graph, type: AnnotatedType, { host, place }: Source, depth: number): Cell {
  const cell = new Cell();
  describe(graph, cell, type, { host, place }, depth + 1);
  return cell;
}

function tableOf(graph: Graph, entries: readonly Entry[], source: Source, depth: number): Table {
  const table = newTable(source, entries.every(isPosition));
  for (const entry of entries) {
    const value = inner(graph, entry.value, source, depth);
    const key = typeof entry.key === "string" ? entry.key : inner(graph, entry.key, source, depth);
    const write = isPosition(entry)
      ? givenWrite(source.place, ANY_NUMBER, value, "fill")
      : givenWrite(source.place, key, value, "declare");
    addWrite(graph, table, write);
  }
  return table;
}

function describeNamed(graph: Graph, cell: Cell, type: NamedType, source: Source, depth: number): void {
  const { api } = graph.environment;
  const { name, arguments: [item] = [] } = type;
  const kinds = KINDS.get(name);
  const alias = api.entry(name)?.type;
  if (kinds) graph.add(cell, kinds);
  else if (item && (name === "sparse" || name === "from0")) {
    const table = newTable(source, false, name);
    const value = inner(graph, item, source, depth);
    addWrite(graph, table, givenWrite(source.place, name === "sparse" ? ANY_VALUE : OPEN_NUMBER, value, "declare"));
    if (name === "from0") addWrite(graph, table, givenWrite(source.place, 0, value, "declare"));
    graph.addObject(cell, table);
  } else if (name !== "table" && api.isNamespace(name)) {
    graph.add(cell, UNKNOWN);
    graph.addObject(cell, hostObject(graph, name));
  } else if (alias && !(alias.form === "name" && alias.signature)) describe(graph, cell, alias, source, depth + 1);
  else graph.add(cell, UNKNOWN);
}

/** Adds what a type of the host's data says. A manual can be out of date, so it is never certain. */
export function describe(graph: Graph, cell: Cell, type: AnnotatedType, source: Source, depth: number = 0): void {
  graph.add(cell, OPEN);
  if (depth > MAX_NESTING) graph.add(cell, UNKNOWN);
  else if (type.form === "union") for (const member of type.members) describe(graph, cell, member, source, depth);
  else if (type.form === "table") graph.addObject(cell, tableOf(graph, type.entries, source, depth));
  else describeNamed(graph, cell, type, source, depth);
}

function describeEntry(graph: Graph, cell: Cell, path: string, { host, type }: ApiEntry): void {
  if (type.form === "name" && type.signature) graph.addObject(cell, { kind: "builtin", name: path });
  // Of a bare `function` nothing is known, so the project's own definition of it speaks alone.
  else if (
    type.form === "table" ||
    type.form === "union" ||
    type.arguments ||
    !/^(?:function|table|any)$/.test(type.name)
  )
    describe(graph, cell, type, { host, place: NOWHERE });
}

function newValues(): Map<string, Cell> {
  return new Map();
}

/** What the file's hosts keep at a path: a global, a member, or `MODULE#`. */
export function hostValue(graph: Graph, written: string): Cell | undefined {
  const { api } = graph.environment;
  if (!api.has(written)) return undefined;
  const path = api.resolve(written);
  const entry = api.entry(path);
  if (!entry && !api.isNamespace(path)) {
    const [first = "", member] = path.split(".");
    return member === undefined ? libraryMember("", first) : libraryMember(first, member);
  }
  const values = graph.memo.get(newValues, graph);
  let cell = values.get(path);
  if (!cell) {
    cell = new Cell();
    values.set(path, cell);
    graph.add(cell, OPEN);
    if (entry) describeEntry(graph, cell, path, entry);
    if (api.isNamespace(path)) graph.addObject(cell, hostObject(graph, path));
  }
  return cell;
}

export function hostMember(graph: Graph, owner: string, name: string): Cell | undefined {
  return hostValue(graph, memberPath(owner, name));
}

export function hostGlobal(graph: Graph, name: string): Cell | undefined {
  return graph.environment.api.hasGlobal(name) ? hostValue(graph, name) : undefined;
}
