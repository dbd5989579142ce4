import { iterationOf } from "../../../flow/loops";
import { isSame, isSameTable } from "../../../flow/paths";
import { libraryFunction } from "../../../model/calls";
import type { Expression, Statement } from "../../../syntax/ast";
import type { Analysis } from "../../../values/analysis";

/** Whether the statements take an item of the list into a local, and do all the rest under a test that it is there. */
function testsItem(analysis: Analysis, [local, choice, more]: readonly Statement[], list: Expression): boolean {
  if (local?.type !== "Local" || choice?.type !== "If" || more || choice.clauses.length > 1) return false;
  const [value] = local.values;
  const item = value?.type === "Call" && libraryFunction(analysis, value) === "tonumber" ? value.args[0] : value;
  const test = choice.clauses[0]?.condition;
  const tested = test?.type === "Binary" && test.operator === "~=" && test.right.type === "Nil" ? test.left : test;
  const [name] = local.targets;
  return item?.type === "Index" && isSameTable(item.base, list) && !!tested && !!name && isSame(tested, name);
}

/** Whether the expression is the whole test of a lone `if`, whose body does nothing anyway when the list is empty. */
export function guardsNothing(analysis: Analysis, test: Expression, list: Expression): boolean {
  const clause = test.parent;
  if (clause?.type !== "Clause" || clause.parent?.type !== "If" || clause.parent.clauses.length > 1) return false;
  const isWalk = (statement: Statement): boolean => {
    const walked = iterationOf(analysis, statement)?.table;
    return walked !== undefined && isSameTable(walked, list);
  };
  return clause.body.every(isWalk) || testsItem(analysis, clause.body, list);
}
