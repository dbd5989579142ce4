import { MAX_SCANNED, scannable } from "../../flow/bounds";
import type { Expression } from "../../syntax/ast";
import { fieldName } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table, Write } from "../../values/graph/objects";
import { tablesOf } from "../values";
import type { Hole } from "./hole";
import { holesOf, reaches } from "./holes";
import { holeFromLoop } from "./loops";

/** Tables within tables that are looked into. */
const MAX_NESTING = 3;

export interface NestedHole {
  readonly table: Table;
  readonly hole: Hole;
  /** The inner list, as the write that makes the hole names it. */
  readonly list: Expression;
}

/** One constructor in a helper makes many lists. Where all are filled as fields, those of this field are told by its name. */
function holeInField(analysis: Analysis, table: Table, owner: Table, { constant }: Write): Hole | undefined {
  const isOwn = ({ baseNode }: Write): boolean =>
    baseNode?.type === "Index" &&
    fieldName(baseNode) === constant &&
    analysis.cellOf(baseNode.base).objects.includes(owner);
  const isByField = scannable(table.writes)?.every(({ baseNode }) => fieldName(baseNode) !== undefined);
  return isByField && !table.untracked ? holeFromLoop(analysis, table, isOwn) : undefined;
}

/** The holes that skipped or deleted items leave in lists inside the expression's tables. A nil item may be meant as `null`. */
export function nestedHolesAt(analysis: Analysis, node: Expression): NestedHole[] {
  const depths = new Map(tablesOf(analysis, node).map((table) => [table, 0]));
  const found: NestedHole[] = [];
  for (const [owner, depth] of depths) {
    for (const write of (depth < MAX_NESTING && scannable(owner.writes)) || []) {
      for (const table of write.valueNode ? tablesOf(analysis, write.valueNode) : []) {
        if (!depths.has(table) && depths.size < MAX_SCANNED) depths.set(table, depth + 1);
        const own = write.valueNode?.type === "Call" ? holeInField(analysis, table, owner, write) : undefined;
        for (const hole of own ? [own] : holesOf(analysis, table)) {
          const list = hole.kind === "filtered" || hole.kind === "deleted" ? hole.write?.baseNode : undefined;
          if (list && reaches(analysis, table, hole, node)) found.push({ table, hole, list });
        }
      }
    }
  }
  return found;
}
