import { MAX_SCANNED } from "../flow/bounds";
import { isSame } from "../flow/paths";
import type { Expression, NameNode } from "../syntax/ast";
import { firstAtOrAfter } from "../syntax/spans";
import { rootOf } from "../syntax/walk";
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

/** The path that starts at a name and has so many keys. */
function widen(name: NameNode, depth: number): Expression | undefined {
  let path: Expression = name;
  for (let step = 0; step < depth; step++) {
    if (path.parent?.type !== "Index" || path.parent.base !== path) return undefined;
    path = path.parent;
  }
  return path;
}

/** Each expression spelt like this name or path, itself included. It serves where the value is not known. */
export function sameSpellings(node: Expression): Expression[] {
  const root = rootOf(node);
  if (root.type !== "Name") return [node];
  let depth = 0;
  for (let part = node; part.type === "Index"; part = part.base) depth++;
  const { reads } = root.variable;
  const first = Math.max(0, firstAtOrAfter(reads, root.range[0]) - MAX_SCANNED / 2);
  const same: Expression[] = [];
  for (let i = first; i < Math.min(reads.length, first + MAX_SCANNED); i++) {
    const path = widen(reads[i] as NameNode, depth);
    if (path && isSame(path, node)) same.push(path);
  }
  return same;
}
