import { MAX_STEPS } from "../../../flow/bounds";
import { iterationOfIndex } from "../../../flow/loops";
import { alwaysPrecedes } from "../../../flow/order";
import { isSameTable, sameExpressions } from "../../../flow/paths";
import { showsAllKeys } from "../../../model/absent";
import { contentsAt } from "../../../model/contents";
import { writesNamed } from "../../../model/metatables";
import type { MissingSubtable } from "../../../model/subtables";
import { leadsToStore, neverMade } from "../../../model/subtables";
import { mayBe, tablesOf, valueAtNode, valueOfCell } from "../../../model/values";
import type { Expression, IndexNode } from "../../../syntax/ast";
import { accessOf, isAssigned } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table } from "../../../values/graph/objects";
import { PRESENT } from "../../../values/kinds";

/** A subtable that is made only later, or a row past the end of the list. */
function notYetMade(analysis: Analysis, inner: IndexNode): MissingSubtable | undefined {
  const key = analysis.constantOf(inner.key);
  const { fixed, objects } = analysis.cellOf(inner.base);
  const made = objects[0];
  if (key === undefined || !fixed || made?.kind !== "table" || !leadsToStore(inner)) return undefined;
  // Most subtables are plainly made first, which spares the replay.
  const [first] = typeof key === "string" ? writesNamed(made, key) : [];
  if (first?.node && (first.node.type === "Field" || alwaysPrecedes(analysis, first.node, inner))) return undefined;
  const contents = contentsAt(analysis, inner.base);
  return contents && !contents.slots.has(key) ? { table: contents.table, certain: true, unless: [] } : undefined;
}

/** For the `a.b` of `a.b.c`. */
export function missingSubtableAt(analysis: Analysis, inner: IndexNode): MissingSubtable | undefined {
  if (analysis.cellOf(inner.base).objects[0]?.kind !== "table") return undefined;
  const missing = mayBe(analysis, inner, PRESENT) ? notYetMade(analysis, inner) : neverMade(analysis, inner);
  // Code that tests for it, or hands it on, expects that it may be missing.
  const isExpected = (other: Expression): boolean => !accessOf(other) && !isAssigned(other);
  if (!missing || sameExpressions(inner)?.some(isExpected) !== false) return undefined;
  // A loop over the table itself only comes to the rows that it has.
  const walked = iterationOfIndex(analysis, inner.key)?.table;
  return walked && isSameTable(walked, inner.base) ? undefined : missing;
}

/** The steps of a key such as `"window.width"`, where the table lacks that key and has that path. */
export function pathInKey(analysis: Analysis, lookup: IndexNode, key: string): string[] | undefined {
  const steps = key.split(".");
  let tables = steps.length <= MAX_STEPS ? tablesOf(analysis, lookup.base) : [];
  const lacksKey = (table: Table): boolean =>
    showsAllKeys(analysis, table, lookup.base) &&
    !table.hasComputedKeys &&
    writesNamed(table, key).every((write) => write.node === lookup);
  if (!tables.every(lacksKey) || valueAtNode(analysis, lookup.base).certainty === "partial") return undefined;
  for (const step of steps) {
    const [write] = tables.flatMap((table) => writesNamed(table, step).slice(0, 1));
    if (!write) return undefined;
    tables = valueOfCell(analysis, write.value).tables;
  }
  return steps;
}
