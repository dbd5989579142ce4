import { MAX_SCANNED } from "../../flow/bounds";
import { MAX_OBJECTS } from "../bounds";
import { OPEN, UNKNOWN } from "../kinds";
import type { Cell } from "./cell";
import { escapeObject } from "./escape";
import type { Graph } from "./graph";
import type { HeapObject, Table } from "./objects";

function leadsToChange(start: Cell): boolean {
  const cells = new Set([start]);
  let steps = 0;
  for (const cell of cells) {
    for (const { target, changesTables } of cell.watchers ?? []) {
      if (changesTables || ++steps > MAX_SCANNED) return true;
      if (target) cells.add(target);
    }
  }
  return false;
}

function watchOverflow(graph: Graph, cell: Cell, tables: Table[]): void {
  cell.overflow = tables;
  graph.lastSteps.push(() => {
    cell.overflow = undefined;
    if (tables.every(({ untracked }) => untracked) || !leadsToChange(cell)) return;
    for (const table of tables) table.untracked = true;
  });
}

/**
 * A full cell turns unknown, and the object escapes. A table then misses the writes made through the cell, so it is
 * untracked, unless there are none: a helper that only reads may have any number of callers.
 */
export function widen(graph: Graph, cell: Cell, object: HeapObject): void {
  graph.add(cell, OPEN | UNKNOWN);
  escapeObject(graph, object);
  if (object.kind !== "table" || object.untracked) return;
  if (!cell.overflow) watchOverflow(graph, cell, [object]);
  // The same few tables mostly come by many ways.
  else if (!cell.overflow.includes(object, -MAX_OBJECTS)) cell.overflow.push(object);
}
