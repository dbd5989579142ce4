import { remembered } from "../../../flow/context";
import { isHandedOffBefore } from "../../../model/absent";
import { assertedTruth } from "../../../model/expectations";
import { suggests } from "../../../model/guesses";
import { freshTableOf } from "../../../model/identity";
import { hasMetamethod, isPlain } from "../../../model/metatables";
import { tablesOf, valueAtNode } from "../../../model/values";
import type { BinaryNode, Expression } from "../../../syntax/ast";
import { onlyValue } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table } from "../../../values/graph/objects";

/** `assert(copy ~= original)` asks about identity, and expects the answer that it gets. */
function assertsDifference(analysis: Analysis, node: BinaryNode): boolean {
  return assertedTruth(analysis, node) === (node.operator === "~=");
}

/** The side of `==` or `~=` that makes a new table, where no `__eq` is in sight. */
export function comparesWithNewTable(analysis: Analysis, node: BinaryNode): Expression | undefined {
  const sides = [node.right, node.left];
  const fresh = sides.find((side) => freshTableOf(analysis, side));
  if (!fresh || assertsDifference(analysis, node)) return undefined;
  const mayHaveEquality = (side: Expression): boolean =>
    valueAtNode(analysis, side).tables.some(
      (table) => table.metatableSets && hasMetamethod(analysis, table, "__eq") !== "no",
    );
  return sides.some(mayHaveEquality) ? undefined : fresh;
}

/** What kind of data it holds: its field names, and whether it has items. */
const layoutOf = remembered((_analysis: Analysis, table: Table): string => {
  const keys = table.writes.map(({ constant }) => (typeof constant === "string" ? constant : ""));
  return JSON.stringify([...new Set(keys)].sort());
});

/** Whether the sides are plain tables of one layout that are made in different places. */
export function areNeverSame(analysis: Analysis, node: BinaryNode): boolean {
  const [left, right] = [node.left, node.right].map((side) =>
    valueAtNode(analysis, side).certainty === "certain" || (side.type === "Name" && onlyValue(side)?.type === "Table")
      ? tablesOf(analysis, side)
      : [],
  ) as [readonly Table[], readonly Table[]];
  if (!left[0] || !right[0] || left.some((table) => right.includes(table)) || assertsDifference(analysis, node))
    return false;
  const isData = (table: Table): boolean =>
    table.origin === "constructor" && isPlain(analysis, table) && !isHandedOffBefore(analysis, table, node);
  if (!left.every(isData) || !right.every(isData)) return false;
  // Members of an enumeration are told apart by identity, and some may never be compared with themselves.
  const isMember = (table: Table): boolean =>
    table.node?.parent?.type === "Field" && table.node.parent.key !== undefined;
  if (left.every(isMember) && right.every(isMember) && left[0].node?.parent?.parent === right[0].node?.parent?.parent)
    return false;
  const isEmpty = (table: Table): boolean => table.writes.length === 0;
  if (left.every(isEmpty) || right.every(isEmpty))
    return [node.left, node.right].some((side) => side.type === "Name" && suggests(side.name, "empty"));
  return left.some((one) => right.some((other) => layoutOf(analysis, one) === layoutOf(analysis, other)));
}
