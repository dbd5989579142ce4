import { remembered } from "../flow/context";
import type { Expression } from "../syntax/ast";
import type { Analysis } from "../values/analysis";
import type { Table } from "../values/graph/objects";
import { PRESENT } from "../values/kinds";
import { isOnly, tablesOf, type Value, valueOfCell } from "./values";

/** One value for each mix of kinds that the table is given. */
const valuesOf = remembered((analysis: Analysis, { writes }: Table): Value[] => {
  const values = writes.map(({ value }) => valueOfCell(analysis, value));
  return [...new Map(values.map((value) => [`${value.kinds} ${value.certainty}`, value])).values()];
});

function storedValues(analysis: Analysis, node: Expression): Value[] {
  return tablesOf(analysis, node)
    .flatMap((table) => valuesOf(analysis, table))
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
