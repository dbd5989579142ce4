import { OPEN } from "../kinds";
import { Cell, type Watcher } from "./cell";
import { escapeCell, escapeObject } from "./escape";
import type { Graph } from "./graph";
import { addPrototype, ensureLoaded, fieldCell } from "./heap";
import type { HeapObject, MetatableSet, Table } from "./objects";

/** Watches a metatable's `__index` for one table that has the metatable. */
class IndexLink implements Watcher {
  constructor(private readonly table: Table) {}

  update(graph: Graph, index: Cell, from: number, to: number): void {
    if (index.kinds & OPEN) escapeObject(graph, this.table);
    for (let i = from; i < to; i++) {
      const object = index.objects[i] as HeapObject;
      if (object.kind === "table") addPrototype(graph, this.table, object);
      else escapeObject(graph, this.table);
    }
  }
}

/** Metamethods are not followed: a table that has any counts as reached by unknown code. */
class MetatableLink implements Watcher {
  constructor(private readonly table: Table) {}

  update(graph: Graph, cell: Cell, from: number, to: number): void {
    const { table } = this;
    if (cell.kinds & OPEN) escapeObject(graph, table);
    for (let i = from; i < to; i++) {
      const metatable = cell.objects[i] as HeapObject;
      if (metatable.kind !== "table") continue;
      ensureLoaded(metatable);
      metatable.users ??= [];
      metatable.users.push(table);
      if (metatable.hasMetamethods) escapeObject(graph, table);
      graph.watch(fieldCell(graph, metatable, "__index"), new IndexLink(table));
    }
  }
}

export function metatablesCell(graph: Graph, table: Table): Cell {
  if (!table.metatables) {
    table.metatables = new Cell();
    graph.watch(table.metatables, new MetatableLink(table));
  }
  return table.metatables;
}

export function addMetatable(graph: Graph, table: Table, set: MetatableSet): void {
  table.metatableSets ??= [];
  table.metatableSets.push(set);
  if (table.escaped) escapeCell(graph, set.metatable);
  graph.flow(set.metatable, metatablesCell(graph, table));
}

/** Watches the first argument of `setmetatable`. */
export class SetMetatable implements Watcher {
  readonly changesTables = true;

  constructor(private readonly set: MetatableSet) {}

  update(graph: Graph, cell: Cell, from: number, to: number): void {
    if (cell.kinds & OPEN) escapeCell(graph, this.set.metatable);
    for (let i = from; i < to; i++) {
      const table = cell.objects[i] as HeapObject;
      if (table.kind === "table") addMetatable(graph, table, this.set);
    }
  }
}
