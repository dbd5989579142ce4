import type { Expression } from "../syntax/ast";
import type { Analysis } from "../values/analysis";
import type { HeapObject, Table } from "../values/graph/objects";

function indexOccurrences({ tree, built }: Analysis): Map<Table, Expression[]> {
  const occurrences = new Map<Table, Expression[]>();
  for (let id = 0; id < built.cells.length; id++) {
    const objects = built.cells[id]?.objects;
    if (!objects) continue;
    for (let i = 0; i < objects.length; i++) {
      const object = objects[i] as HeapObject;
      if (object.kind !== "table") continue;
      const node = tree.nodes[id] as Expression;
      const nodes = occurrences.get(object);
      if (nodes) nodes.push(node);
      else occurrences.set(object, [node]);
    }
  }
  return occurrences;
}

/** Each expression of this file that can be the table, and each name or field that is given it. */
export function occurrencesOf(analysis: Analysis, table: Table): readonly Expression[] {
  return analysis.once(indexOccurrences).get(table) ?? [];
}
