import type { Fact } from "../../../flow/conditions";
import { mentionedFacts, showsPresent } from "../../../flow/conditions";
import { guardFactsOf } from "../../../flow/guards";
import { iterationOf } from "../../../flow/loops";
import { isSameTable, throughLocals } from "../../../flow/paths";
import { libraryFunction } from "../../../model/calls";
import type { Expression, Statement } from "../../../syntax/ast";
import type { Analysis } from "../../../values/analysis";

function isItemOf(analysis: Analysis, node: Expression, list: Expression): boolean {
  const item = node.type === "Call" && libraryFunction(analysis, node) === "tonumber" ? node.args[0] : node;
  return item?.type === "Index" && isSameTable(item.base, list);
}

/** Whether the statement does nothing when the list is empty: it walks the list, takes an item, or is guarded by one. */
function isIdle(analysis: Analysis, statement: Statement, list: Expression): boolean {
  const walked = iterationOf(analysis, statement)?.table;
  if (walked && isSameTable(walked, list)) return true;
  const hasItem = (fact: Fact): boolean => showsPresent(fact) && isItemOf(analysis, throughLocals(fact.subject), list);
  if (guardFactsOf(analysis, statement)?.some(hasItem)) return true;
  const isAboutItems = (node: Expression): boolean =>
    mentionedFacts(node, true).every(({ subject }) => subject.type === "Name" || isItemOf(analysis, subject, list));
  if (statement.type === "Local") return statement.values.every(isAboutItems);
  return (
    statement.type === "If" &&
    statement.clauses.every(
      ({ condition, body }) =>
        (!condition || isAboutItems(condition)) && body.every((each) => isIdle(analysis, each, list)),
    )
  );
}

/** Whether the length is the whole test of an `if` that would do nothing with an empty list, whichever way it went. */
export function guardsNothing(analysis: Analysis, length: Expression, list: Expression): boolean {
  const clause = length.parent?.type === "Unary" ? length.parent.parent : length.parent;
  const clauses = clause?.type === "Clause" && clause.parent?.type === "If" ? clause.parent.clauses : [];
  const [branch, other] = clauses.filter(({ body }) => body.length > 0);
  const isTaken = branch !== undefined && (branch === clause) === (clause === length.parent);
  return isTaken && !other && branch.body.every((statement) => isIdle(analysis, statement, list));
}
