import type { Place } from "../../finding";
import { isSame } from "../../flow/paths";
import type { CallNode, Expression } from "../../syntax/ast";
import { argumentsOf, controlOf, isAssigned } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { ListUse } from "../../values/foreign";
import { TABLE } from "../../values/kinds";
import { callsPassingTables, onlyClosureOf } from "../calls";
import { parameterOf } from "../effects/parameters";
import { sameSpellings } from "../occurrences";
import { isWalkedByKey } from "../uses";
import { mayBe } from "../values";
import { type MapEvidence, mapAt } from "./maps";

export interface MisreadArgument {
  readonly call: CallNode;
  readonly argument: Expression;
  readonly map: MapEvidence;
  readonly parameter: string;
  readonly use: ListUse;
  readonly place: Place;
}

/** The `x` in the braces of `x = { x }`, `#x > 0 and x or { x }` or an early `return { x }`. */
function isWrapped(node: Expression): boolean {
  const list = node.parent?.type === "Field" && !node.parent.key ? node.parent.parent : undefined;
  const holder = list?.parent;
  if (holder?.type === "Return") return holder.parent?.type === "Clause";
  return holder?.type === "Logical" || (holder?.type === "Assign" && isSame(holder.targets[0] as Expression, node));
}

/** The first `t` of `t[1] or t.name`. */
function isOptionalItem(node: Expression): boolean {
  const item = node.parent;
  const choice = item?.type === "Index" && item.key.type === "Number" ? item.parent : undefined;
  const sides = choice?.type === "Logical" && choice.operator === "or" ? [choice.left, choice.right] : [];
  return sides.some((side) => side.type === "Index" && side.key.type === "String" && isSame(side.base, node));
}

/** The `t` of a `t.name` that is read just where a test has found `#t` to be 0: the test tells a record from a list. */
function isRecordWhenEmpty(node: Expression): boolean {
  const field = node.parent;
  if (field?.type !== "Index" || field.key.type !== "String" || isAssigned(field)) return false;
  const clause = controlOf(node);
  if (clause.type !== "Clause" || clause.parent?.type !== "If") return false;
  const { clauses } = clause.parent;
  const test = clause.condition ?? clauses.at(-2)?.condition;
  if (test?.type !== "Binary" || test.right.type !== "Number" || test.right.value !== 0) return false;
  const { left, operator } = test;
  const isEmptyHere = clause.condition ? operator === "==" : operator === ">" || operator === "~=";
  return isEmptyHere && left.type === "Unary" && left.operator === "#" && isSame(left.operand, node);
}

/** Whether a test round the expression has found an item in it, as `if t[1] then` has. */
export function isTestedForItems(node: Expression): boolean {
  const clause = controlOf(node);
  const test = clause.type === "Clause" ? clause.condition : undefined;
  const item = test?.type === "Binary" && test.operator === "~=" && test.right.type === "Nil" ? test.left : test;
  return item?.type === "Index" && item.key.type === "Number" && isSame(item.base, node);
}

/** Whether the expression is a parameter that its function reads both as a list and by its keys, or puts in a list if it is none. */
export function takesListsAndMaps(analysis: Analysis, node: Expression): boolean {
  if (node.type !== "Name" || node.variable.kind !== "parameter") return false;
  return sameSpellings(node).some(
    (other) => isWalkedByKey(analysis, other) || isWrapped(other) || isOptionalItem(other) || isRecordWhenEmpty(other),
  );
}

/** Maps that a call passes to a function which wants a list. If all its callers pass maps, the function is at fault instead. */
function misreadIn(analysis: Analysis, call: CallNode): MisreadArgument[] {
  const closure = onlyClosureOf(analysis, call.callee);
  if (!closure) return [];
  return argumentsOf(call).flatMap((argument, position) => {
    const parameter = mayBe(analysis, argument, TABLE) ? parameterOf(analysis, closure, position) : undefined;
    if (!parameter?.asList || parameter.mayChange) return [];
    const { use, place } = parameter.asList;
    const map = mapAt(analysis, argument, use);
    const declared = closure.node?.parameters[position];
    return map && !(declared && mapAt(analysis, declared, use))
      ? [{ call, argument, map, parameter: parameter.name, use, place }]
      : [];
  });
}

/** For `Analysis.once`. */
export function misreadMapArguments(analysis: Analysis): MisreadArgument[] {
  return analysis.once(callsPassingTables).flatMap((call) => misreadIn(analysis, call));
}
