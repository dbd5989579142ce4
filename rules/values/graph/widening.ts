import { MAX_SCANNED } from "../../flow/bounds";
import { MAX_OBJECTS } from "../bounds";
import { OPEN, TABLE, UNKNOWN } from "../kinds";
import type { Cell } from "./cell";
import { escapeObject } from "./escape";
import type { Graph } from "./graph";
import type { HeapObject, Table, Write } from "./objects";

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

/** Which sorts of key a table has, whether its items are tables, and whether it has a metatable. */
function layoutOf({ writes, metatableSets }: Pick<Table, "writes" | "metatableSets">): number {
  const sortOf = ({ constant, key, value }: Write): number =>
    typeof constant === "string"
      ? 1
      : constant === 0
        ? 2
        : constant !== undefined || key.numeric
          ? 4 | (value.kinds & TABLE ? 32 : 0)
          : 8;
  return writes.length > MAX_SCANNED
    ? -1
    : writes.reduce((layout, write) => layout | sortOf(write), metatableSets ? 16 : 0);
}

/** Its layout now, and as its constructor has it: the writes through a full cell do not reach the tables left out of it. */
function layoutsOf(object: HeapObject): number[] {
  if (object.kind !== "table" || object.load || layoutOf(object) < 0) return [];
  const { writes, metatableSets } = object;
  const made = layoutOf({ writes: writes.filter(({ operation }) => operation === "field"), metatableSets });
  return made > 0 ? [layoutOf(object), made] : [layoutOf(object)];
}

function watchOverflow(graph: Graph, cell: Cell, tables: Table[]): void {
  cell.overflow = tables;
  graph.lastSteps.push(() => {
    cell.overflow = undefined;
    const layouts = cell.objects.flatMap(layoutsOf);
    const isAlike = (table: Table): boolean =>
      !table.load && !table.untracked && layoutOf(table) >= 0 && layouts.includes(layoutOf(table));
    if (!tables.every(isAlike)) graph.add(cell, UNKNOWN);
    if (tables.every(({ untracked }) => untracked) || !leadsToChange(cell)) return;
    for (const table of tables) table.untracked = true;
  });
}

/**
 * A full cell keeps what its tables share: those in it stand for any more that are laid out alike, and one of another
 * kind makes it unknown. The object escapes. A table then misses the writes made through the cell, so it is untracked,
 * unless there are none: a helper that only reads may have any number of callers.
 */
export function widen(graph: Graph, cell: Cell, object: HeapObject): void {
  graph.add(cell, object.kind === "table" ? OPEN : OPEN | UNKNOWN);
  escapeObject(graph, object);
  if (object.kind !== "table") return;
  if (!cell.overflow) watchOverflow(graph, cell, [object]);
  // The same few tables mostly come by many ways.
  else if (!cell.overflow.includes(object, -MAX_OBJECTS)) cell.overflow.push(object);
}
