import { isTestedForNil } from "../../../flow/conditions";
import { sameExpressions } from "../../../flow/paths";
import { closuresOf, libraryFunction, passingOf } from "../../../model/calls";
import { handOffsOf } from "../../../model/effects/hand-offs";
import { parameterOf } from "../../../model/effects/parameters";
import { assertedTruth } from "../../../model/expectations";
import { hasOwnField, isPlain } from "../../../model/metatables";
import { hasItems, shapeOf } from "../../../model/shapes";
import { libraryUse } from "../../../model/uses";
import { tablesOf } from "../../../model/values";
import type { Expression, IndexNode } from "../../../syntax/ast";
import { targetOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table } from "../../../values/graph/objects";

function isListWithout(analysis: Analysis, table: Table, name: string): boolean {
  if (!hasItems(analysis, table)) return false;
  const { named, keyed, unknown } = shapeOf(analysis, table);
  if (table.origin === "annotation") return !table.untracked && named.length + keyed.length + unknown.length === 0;
  return (
    isPlain(analysis, table) && hasOwnField(analysis, table, name) === "no" && handOffsOf(analysis, table).length === 0
  );
}

/** Whether the value is tested, here or by the function that it is passed to. */
function isTested(analysis: Analysis, node: Expression): boolean {
  if (isTestedForNil(node)) return assertedTruth(analysis, node) !== true;
  const passing = passingOf(node);
  if (!passing) return false;
  const { call, position } = passing;
  return libraryFunction(analysis, call) === "tonumber"
    ? isTested(analysis, call)
    : closuresOf(analysis, call.callee).some((closure) => parameterOf(analysis, closure, position)?.isOptional);
}

/** Whether the program is ready for the field to be missing, as in `t.n or #t` and `unpack(t, 1, t.n)`. */
function isOptional(analysis: Analysis, field: IndexNode): boolean {
  const list = passingOf(field)?.call.args[0];
  if (list && list !== field && /^(?:unpack|table\.concat)$/.test(libraryUse(analysis, list) ?? "")) return true;
  const holder = targetOf(field);
  return [field, ...(holder ? [holder] : [])].some(
    (node) => sameExpressions(node)?.some((use) => isTested(analysis, use)) ?? true,
  );
}

/** The lists that a field is read from, where none of them ever gets it and the program counts on a value. */
export function listsWithoutField(analysis: Analysis, field: IndexNode, name: string): readonly Table[] {
  const tables = tablesOf(analysis, field.base);
  const isMissing = tables.length > 0 && tables.every((table) => isListWithout(analysis, table, name));
  return isMissing && !isOptional(analysis, field) ? tables : [];
}
