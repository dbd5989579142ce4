import { OPEN } from "../kinds";
import type { Cell } from "./cell";
import type { Graph } from "./graph";
import type { Closure, HeapObject, Table } from "./objects";
import { addToAll, anyOf, type Pack } from "./tuple";

export function escapeObjects(graph: Graph, cell: Cell, from: number, to: number): void {
  for (let i = from; i < to; i++) escapeObject(graph, cell.objects[i] as HeapObject);
}

/** Whatever the cell holds, now or later, can be reached by code that we cannot see. */
export function escapeCell(graph: Graph, cell: Cell): void {
  if (cell.escapes) return;
  if (!cell.fixed) cell.escapes = true;
  escapeObjects(graph, cell, 0, cell.delivered);
}

export function escapePack(graph: Graph, values: Pack): void {
  for (const cell of values.cells) escapeCell(graph, cell);
  if (values.tail) escapeCell(graph, anyOf(graph, values.tail));
}

export function escapeObject(graph: Graph, object: HeapObject): void {
  if (object.kind === "builtin" || object.escaped) return;
  object.escaped = true;
  graph.later(() => (object.kind === "table" ? openTable(graph, object) : openClosure(graph, object)));
}

function openTable(graph: Graph, table: Table): void {
  for (const write of table.writes) {
    escapeCell(graph, write.key);
    escapeCell(graph, write.value);
  }
  if (table.fields) for (const field of table.fields.values()) if (field.cell) graph.add(field.cell, OPEN);
  if (table.views) for (const view of Object.values(table.views)) graph.add(view, OPEN);
  if (table.metatableSets) for (const set of table.metatableSets) escapeCell(graph, set.metatable);
}

function openClosure(graph: Graph, closure: Closure): void {
  for (const parameter of closure.parameters) graph.add(parameter, OPEN);
  if (closure.varargs) addToAll(graph, closure.varargs, OPEN);
  if (closure.results.sources) for (const values of closure.results.sources) escapePack(graph, values);
}
