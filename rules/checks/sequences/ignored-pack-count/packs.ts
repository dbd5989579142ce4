import { remembered } from "../../../flow/context";
import { isSameTable } from "../../../flow/paths";
import { libraryFunction } from "../../../model/calls";
import { nilTestInLoop } from "../../../model/holes/nil-loops";
import type { ListRead } from "../../../model/list-reads";
import { mayBe, tablesOf } from "../../../model/values";
import type { Expression, Node } from "../../../syntax/ast";
import { descendants, fieldName, isMultiple } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table } from "../../../values/graph/objects";
import { NIL, NIL_SEEN, OPEN } from "../../../values/kinds";

/** A search that fails gives one nil, but then there is nothing to lose. */
const GIVES_NO_NIL = new Set([
  "string.find",
  "string.match",
  "string.byte",
  "string.unpack",
  "string.gsub",
  "math.modf",
]);

/** What `table.pack(...)` or `{ n = select("#", ...), ... }` is given. */
function packedValues(analysis: Analysis, { node }: Table): readonly Expression[] | undefined {
  if (node?.type === "Call") return libraryFunction(analysis, node) === "table.pack" ? node.args : undefined;
  if (node?.type !== "Table" || node.fields.length !== 2) return undefined;
  const [count, values] = node.fields.map(({ value }) => value);
  const isCount =
    fieldName(node.fields[0]) === "n" &&
    count?.type === "Call" &&
    libraryFunction(analysis, count) === "select" &&
    count.args[0] !== undefined &&
    analysis.constantOf(count.args[0]) === "#";
  return isCount && values?.type === "Vararg" ? [values] : undefined;
}

/** A table that is changed afterwards has a stale `n`. */
const isPackWithNils = remembered((analysis: Analysis, table: Table): boolean => {
  const values = packedValues(analysis, table);
  if (!values || table.metatableSets || table.writes.length > 2) return false;
  return values.some((value) => {
    if (value !== values.at(-1) || !isMultiple(analysis.tree, value)) return mayBe(analysis, value, NIL | OPEN);
    return value.type !== "Call" || !GIVES_NO_NIL.has(libraryFunction(analysis, value) ?? "");
  });
});

/** The packed values that the expression is, where some may be nil and the function does not compare `#` with `n`. */
export function packAt(analysis: Analysis, node: Expression): Table | undefined {
  const tables = tablesOf(analysis, node);
  if (tables.length === 0 || !tables.every((table) => table.writes.length === 2 && isPackWithNils(analysis, table)))
    return undefined;
  const whole = node.parent?.parent;
  const isCount = (part: Node): boolean =>
    part.type === "Index" && fieldName(part) === "n" && isSameTable(part.base, node);
  const isCompared = whole?.type === "Binary" && descendants(analysis.tree, whole).some(isCount);
  return isCompared ? undefined : tables[0];
}

/** Whether a nil is seen among the values or tested for, or they are an unknown function's results, which may be `nil, message`. */
export function expectsNil(analysis: Analysis, table: Table, read: ListRead): boolean {
  if (table.writes.some(({ value }) => value.kinds & NIL_SEEN) || nilTestInLoop(analysis, read)) return true;
  return read.reader.parent?.type === "Return" && packedValues(analysis, table)?.at(-1)?.type === "Call";
}
