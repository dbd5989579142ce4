import type { Place } from "../../../finding";
import { scannable } from "../../../flow/bounds";
import type { Fact, Guard } from "../../../flow/conditions";
import { isOrdering, isTypeTestedAnywhere, mentionedFacts } from "../../../flow/conditions";
import { guardFactsOf, guardsOf } from "../../../flow/guards";
import { walkOfItem } from "../../../flow/loops";
import { isSame, isSameTable, operandOf, sameExpressions, throughLocals } from "../../../flow/paths";
import { libraryFunction, passingOf } from "../../../model/calls";
import { isAppendedTo, listUseOf } from "../../../model/uses";
import { isOnly, valueAtNode } from "../../../model/values";
import type { Expression, NameNode, Node } from "../../../syntax/ast";
import { argumentsOf, contains, functionOf, isAssigned } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { NUMBER } from "../../../values/kinds";
import { isNamedLikePosition } from "../position-arguments";

/** Whether the expression is one of the list's items: its loop's value, `list[i]`, or a variable that is appended to it. */
export function isItemOf(analysis: Analysis, node: Expression, list: Expression): boolean {
  const walked = walkOfItem(analysis, node)?.table;
  if (walked) return isSameTable(walked, list);
  const origin = throughLocals(node);
  // Under a key that is no position, a list may well keep its items' positions.
  if (origin.type === "Index")
    return isOnly(valueAtNode(analysis, origin.key), NUMBER) && isSameTable(origin.base, list);
  if (node.type !== "Name" || node.variable.writes.length > 0) return false;
  return (scannable(node.variable.reads) ?? []).some((read) => {
    const passing = passingOf(read);
    const table = passing?.position === 1 ? argumentsOf(passing.call)[0] : undefined;
    return table !== undefined && isAppendedTo(analysis, table) && isSameTable(table, list);
  });
}

/** Whether the other outcome of a test stores under this key, in a table that nothing else takes for a list. */
export function isKeyInOtherBranch(analysis: Analysis, key: Expression, list: Expression): boolean {
  if (key.type !== "Name" || isNamedLikePosition(key) || isTypeTestedAnywhere(key)) return false;
  const others = sameExpressions(list)?.filter((other) => other !== list);
  if (!others || others.some((other) => listUseOf(analysis, other) || isAppendedTo(analysis, other))) return false;
  // A test of the whole table, such as `isList(t)`, tells lists from maps.
  const asksKind = (condition: Expression): boolean =>
    mentionedFacts(condition, true).some(({ subject }) => {
      const call = throughLocals(subject);
      return call.type === "Call" && call.args.length === 1 && others.includes(call.args[0] as Expression);
    });
  const isOtherWay = ({ condition, holds }: Guard): boolean =>
    !asksKind(condition) &&
    guardsOf(analysis, key)?.some((own) => own.condition === condition && own.holds !== holds) === true;
  return others.some(
    ({ parent }) =>
      parent?.type === "Index" &&
      isAssigned(parent) &&
      isSame(parent.key, key) &&
      guardsOf(analysis, parent)?.some(isOtherWay),
  );
}

/** Whether a nil is only the start of a search for the best item, which any list with an item ends. */
export function isBestSoFar(analysis: Analysis, cause: Place): boolean {
  const node = cause as Node;
  const name =
    node.type === "Nil" && node.parent?.type === "Local" ? node.parent.targets[node.parent.values.indexOf(node)] : node;
  if (name?.type !== "Name") return false;
  const isRanked = (write: NameNode): boolean => {
    const [guard] = guardsOf(analysis, write) ?? [];
    return guard !== undefined && mentionedFacts(guard.condition, guard.holds).some(isOrdering);
  };
  return scannable(name.variable.writes)?.some(isRanked) ?? true;
}

/** Whether a search is under a test that looks at its list, or is for an item that an enclosing function put there. */
export function isSureToBeFound(analysis: Analysis, position: Expression, list: Expression): boolean {
  const search = throughLocals(position);
  if (search.type !== "Call") return false;
  const looksAtList = ({ subject }: Fact): boolean =>
    subject.type === "Call" && argumentsOf(subject).some((passed) => isSameTable(passed, list));
  const isAddedOutside = (other: Expression): boolean => {
    const adder = functionOf(other);
    const isOuter = adder.parent !== undefined && adder !== functionOf(search) && contains(adder.range, search.range);
    return isOuter && isAppendedTo(analysis, other);
  };
  return (
    (guardFactsOf(analysis, search)?.some(looksAtList) ?? true) || (sameExpressions(list)?.some(isAddedOutside) ?? true)
  );
}

/** Whether the library searches for a computed value, for a list that is the function's own. Its author knows what is in it. */
export function isSearchInOwnList(position: Expression, list: Expression): boolean {
  const search = throughLocals(position);
  const wanted = search.type === "Call" ? search.args.at(-1) : undefined;
  if (!wanted || typeof operandOf(wanted) === "string" || list.type !== "Name") return false;
  const isOwn = list.variable.kind === "local" && list.variable.owner === functionOf(position);
  return isOwn && throughLocals(list).type !== "Index";
}

export function isFromLibrary(analysis: Analysis, position: Expression): boolean {
  const cause = valueAtNode(analysis, position).nilCause as Node | undefined;
  return cause?.type === "Call" && libraryFunction(analysis, cause) !== undefined;
}
