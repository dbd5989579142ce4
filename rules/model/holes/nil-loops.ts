import type { Fact } from "../../flow/conditions";
import { asksPresence, testsOf } from "../../flow/conditions";
import { definitionsOf } from "../../flow/definitions";
import { iterationOf } from "../../flow/loops";
import { isSameTable, throughLocals } from "../../flow/paths";
import type { Expression } from "../../syntax/ast";
import { fieldName } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { NIL, NIL_SEEN, OPEN } from "../../values/kinds";
import { assertedTruth } from "../expectations";
import { type ListRead, listReadOf } from "../list-reads";
import { mayBe } from "../values";
import { holesAt } from "./holes";
import { mayBeFlag } from "./nil-items";

/** The test for nil that the loop which this read drives makes of its item. */
export function nilTestInLoop(analysis: Analysis, { list, use, reader }: ListRead): Fact | undefined {
  const iteration = use === "ipairs" || use === "length" ? iterationOf(analysis, reader.parent) : undefined;
  if (!iteration) return undefined;
  const { index, item } = iteration;
  const reads = (item?.variable.reads ?? []).filter((read) =>
    definitionsOf(analysis, read)?.every((name) => name === item),
  );
  const lookups = index.variable.reads.flatMap(({ parent }) =>
    parent?.type === "Index" && isSameTable(parent.base, list) ? parent : [],
  );
  return [...reads, ...lookups]
    .filter((value) => assertedTruth(analysis, value) !== true)
    .flatMap(testsOf)
    .find(asksPresence);
}

/** For `ipairs({ a, b })` whose loop starts by testing the item: the test, and the values before the last that may be nil. */
export function nilExpectedAmongItems(
  analysis: Analysis,
  list: Expression,
): { read: ListRead; test: Fact; values: Expression[] } | undefined {
  const table = throughLocals(list);
  if (table.type !== "Table" || table.fields.length < 2 || table.fields.some(({ key }) => key)) return undefined;
  const read = listReadOf(analysis, list);
  const test = read && nilTestInLoop(analysis, read);
  if (!read || !test || holesAt(analysis, list).length > 0) return undefined;
  const items = table.fields.map(({ value }) => value);
  if (test.relation === "truthy" && items.some((value) => mayBeFlag(analysis, value))) return undefined;
  const values = items.slice(0, -1).filter((value) => mayBe(analysis, value, NIL | OPEN) && value.type !== "Logical");
  return values.length > 0 ? { read, test, values } : undefined;
}

function assignedFields({ tree }: Analysis): Set<string | undefined> {
  return new Set(tree.ofType.Assign.flatMap(({ targets }) => targets.flatMap((target) => fieldName(target) ?? [])));
}

/** Whether they are fields that this file sets, and never to nil, so that a test may only be for an object not yet set up. */
export function areSetTogether(analysis: Analysis, values: readonly Expression[]): boolean {
  return values.every(
    (value) => analysis.once(assignedFields).has(fieldName(value)) && !mayBe(analysis, value, NIL_SEEN),
  );
}
