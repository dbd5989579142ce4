import { MAX_SCANNED } from "../../flow/bounds";
import { isOnly, tablesOf, type Value, valueOfCell } from "../../model/values";
import type { Expression } from "../../syntax/ast";
import type { Analysis } from "../../values/analysis";
import { PRESENT } from "../../values/kinds";

function storedValues(analysis: Analysis, table: Expression): Value[] {
  return tablesOf(analysis, table)
    .flatMap(({ writes }) => writes.slice(0, MAX_SCANNED).map(({ value }) => valueOfCell(analysis, value)))
    .filter(({ kinds, certainty }) => kinds & PRESENT || certainty === "partial");
}

/** Whether the table is given a value of these kinds. */
export function holdsKinds(analysis: Analysis, table: Expression, kinds: number): boolean {
  return storedValues(analysis, table).some((value) => isOnly(value, kinds));
}

/** Whether it is given values, and all are of these kinds. */
export function holdsOnly(analysis: Analysis, table: Expression, kinds: number): boolean {
  const values = storedValues(analysis, table);
  return values.length > 0 && values.every((value) => isOnly(value, kinds));
}
