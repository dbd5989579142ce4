import type { Place } from "../../finding";
import { showsPresent } from "../../flow/conditions";
import { remembered } from "../../flow/context";
import { factsAt, guardsOf } from "../../flow/guards";
import { isSame, tablePathOf } from "../../flow/paths";
import type { CallNode, Expression, Node, Variable } from "../../syntax/ast";
import { fieldName, isAssigned } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { ListUse } from "../../values/foreign";
import { callsPassingTables, onlyClosureOf } from "../calls";
import { listsRequiredBy } from "../effects/parameters";
import { listReads } from "../list-reads";
import { isFoundEmpty, isWalkedByKey } from "../uses";
import { type MapEvidence, mapAt } from "./maps";

export interface MisreadArgument {
  readonly call: CallNode;
  readonly argument: Expression;
  readonly map: MapEvidence;
  readonly parameter: string;
  readonly use: ListUse;
  readonly place: Place;
}

/** The `x` in the braces of `x = { x }`, `#x > 0 and x or { x }` or a guarded `return { x }`. */
function isWrapped(analysis: Analysis, node: Expression): boolean {
  const list = node.parent?.type === "Field" && !node.parent.key ? node.parent.parent : undefined;
  const holder = list?.parent;
  if (holder?.type === "Return") return guardsOf(analysis, holder)?.length !== 0;
  return holder?.type === "Logical" || (holder?.type === "Assign" && isSame(holder.targets[0] as Expression, node));
}

/** The first `t` of `t[1] or t.name`. */
function isOptionalItem(node: Expression): boolean {
  const item = node.parent;
  const choice = item?.type === "Index" && item.key.type === "Number" ? item.parent : undefined;
  const sides = choice?.type === "Logical" && choice.operator === "or" ? [choice.left, choice.right] : [];
  return sides.some((side) => side.type === "Index" && side.key.type === "String" && isSame(side.base, node));
}

/** The `t` of a `t.name` that is read where `#t` was found to be 0: the test tells a record from a list. */
function isRecordWhenEmpty(analysis: Analysis, node: Expression): boolean {
  return (
    fieldName(node.parent) !== undefined && !isAssigned(node.parent as Node) && isFoundEmpty(analysis, node) === true
  );
}

/** Whether a guard has found an item in it, as `if t[1] then` has. */
export function isTestedForItems(analysis: Analysis, node: Expression): boolean {
  const first = tablePathOf(node)?.extend("[]", 1);
  return first !== undefined && factsAt(analysis, node, first).some(showsPresent);
}

/** Whether a parameter is read both as a list and by its keys, or is put in a list if it is none. */
const isReadBothWays = remembered(
  (analysis: Analysis, { kind, reads }: Variable): boolean =>
    kind === "parameter" &&
    reads.some(
      (read) =>
        isWalkedByKey(analysis, read) ||
        isWrapped(analysis, read) ||
        isOptionalItem(read) ||
        isRecordWhenEmpty(analysis, read),
    ),
);

export function takesListsAndMaps(analysis: Analysis, node: Expression): boolean {
  return (
    node.type === "Name" &&
    isReadBothWays(analysis, node.variable) &&
    !analysis.built.annotated.isKeyedByStrings(node.variable)
  );
}

/** Maps that a call passes to a function which wants a list. If all its callers pass maps, the function is at fault instead. */
function misreadIn(analysis: Analysis, call: CallNode): MisreadArgument[] {
  const closure = onlyClosureOf(analysis, call.callee);
  if (!closure) return [];
  return listsRequiredBy(analysis, call, closure).flatMap(({ argument, parameter, use, place }) => {
    const map = mapAt(analysis, argument, use);
    const isFoundInside =
      map &&
      place.file === undefined &&
      analysis.once(listReads).some(({ reader, list }) => reader.range === place.range && mapAt(analysis, list, use));
    return map && !isFoundInside ? { call, argument, map, parameter, use, place } : [];
  });
}

/** For `Analysis.once`. */
export function misreadMapArguments(analysis: Analysis): MisreadArgument[] {
  return analysis.once(callsPassingTables).flatMap((call) => misreadIn(analysis, call));
}
