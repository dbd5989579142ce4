import { MAX_SCANNED } from "../../flow/bounds";
import { usesOf } from "../../flow/conditions";
import { iterationOf } from "../../flow/loops";
import { isSameTable, throughLocals } from "../../flow/paths";
import type { Expression, Node } from "../../syntax/ast";
import { assignedValue, contains, isCondition } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { FALSE, NIL, OPEN, TRUE } from "../../values/kinds";
import { libraryFunction } from "../calls";
import { type ListRead, listReadOf } from "../list-reads";
import { mayBe } from "../values";
import { holesAt } from "./holes";

/** Whether the code round the expression shows that it may be missing. */
function isTestedForNil(analysis: Analysis, node: Expression): boolean {
  const { parent } = node;
  if (parent?.type === "Binary") return parent.left.type === "Nil" || parent.right.type === "Nil";
  if (parent?.type === "Call" && libraryFunction(analysis, parent) === "type") {
    const test = parent.parent;
    return test?.type === "Binary" && analysis.constantOf(test.right) === "nil";
  }
  return isCondition(node) || (parent?.type === "Logical" && parent.left === node);
}

/** Where the loop that this read drives tests its item for nil. */
export function nilTestInLoop(analysis: Analysis, { list, use, reader }: ListRead): Expression | undefined {
  const loop = use === "ipairs" || use === "length" ? iterationOf(analysis, reader.parent)?.loop : undefined;
  if (!loop) return undefined;
  const index = iterationOf(analysis, loop)?.index;
  const lookups = (index?.variable.reads ?? [])
    .slice(0, MAX_SCANNED)
    .flatMap(({ parent }) =>
      parent?.type === "Index" && isSameTable(parent.base, list) && !assignedValue(parent)
        ? (usesOf(parent) ?? [])
        : [],
    );
  const item = loop.type === "GenericFor" ? loop.variables[1]?.variable : undefined;
  const [changed] = item?.writes ?? [];
  const reads = (item?.reads ?? [])
    .slice(0, MAX_SCANNED)
    .filter((read) => !changed || read.id < (changed.parent as Node).id);
  return [...reads, ...lookups].find((node) => contains(loop.range, node.range) && isTestedForNil(analysis, node));
}

/** A test of a value that may be a boolean need not be about nil. */
function mayBeFlag(analysis: Analysis, value: Expression): boolean {
  const origin = throughLocals(value);
  return (
    mayBe(analysis, value, TRUE) ||
    (mayBe(analysis, value, FALSE) && !mayBe(analysis, value, OPEN)) ||
    (origin.type === "Logical" && origin.operator === "or")
  );
}

/** For `ipairs({ a, b })` whose loop starts by testing the item: the test, and the values before the last that may be nil. */
export function nilExpectedAmongItems(
  analysis: Analysis,
  list: Expression,
): { read: ListRead; test: Expression; values: Expression[] } | undefined {
  const table = throughLocals(list);
  if (table.type !== "Table" || table.fields.length < 2 || table.fields.some(({ key }) => key)) return undefined;
  const read = listReadOf(analysis, list);
  const test = read && nilTestInLoop(analysis, read);
  if (!read || !test || holesAt(analysis, list).length > 0) return undefined;
  const items = table.fields.map(({ value }) => value);
  if (test.parent?.type !== "Binary" && items.some((value) => mayBeFlag(analysis, value))) return undefined;
  const values = items.slice(0, -1).filter((value) => mayBe(analysis, value, NIL | OPEN) && value.type !== "Logical");
  return values.length > 0 ? { read, test, values } : undefined;
}
