import type { Place } from "../../../finding";
import type { Fact } from "../../../flow/conditions";
import { isTypeTestedAnywhere } from "../../../flow/conditions";
import { guardFactsOf, guardsOf } from "../../../flow/guards";
import { isSame } from "../../../flow/paths";
import { closuresOf, onlyClosureOf } from "../../../model/calls";
import { type Contradiction, judgeComparator, oneSidedResult, tieOf } from "../../../model/comparators/contradictions";
import { BOTH } from "../../../model/comparators/trial";
import { parameterOf } from "../../../model/effects/parameters";
import { countOfResults } from "../../../model/effects/results";
import { evidenceAt, evidenceOfTable, evidenceOfType, weakest } from "../../../model/evidence";
import { suggests } from "../../../model/guesses";
import { itemsAt } from "../../../model/items";
import { hasMetamethod } from "../../../model/metatables";
import { metatableDoubts } from "../../../model/plain-tables";
import { closuresIn } from "../../../model/receivers";
import { hasReliableType } from "../../../model/reliable-types";
import { shapeOf } from "../../../model/shapes";
import { note } from "../../../model/trail";
import { isOnly, mayBe, valueAtNode, valueOfCell } from "../../../model/values";
import type { Expression, FunctionNode, Node, ReturnNode, Span } from "../../../syntax/ast";
import { outerRange, shorten, textOf } from "../../../syntax/source";
import { argumentsOf, lastName, rootOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Closure } from "../../../values/graph/objects";
import { NAMESAKE, NUMBER, STRING, TABLE, TRUE } from "../../../values/kinds";
import { insert, isIdentifier, suggestion } from "../../edits";
import type { Problem, Rule } from "../../rule";
import { code } from "../../wording";
import { onTableCall, type TableCall } from "../table-call";
import {
  askBoth,
  breakTie,
  dropNegation,
  isPlainOrder,
  makeStrict,
  mirrored,
  numberToBoolean,
} from "./comparator-fixes";

const EFFECT = '`table.sort` can raise "invalid order function", pass nil to the function or leave the list unsorted';
const REMEDY = "Return true only when the first item must come before the second, as `a < b` does.";
const MAX_SORT_FIXES = 3;
const ARITHMETIC = new Set(["+", "-", "*", "/"]);

function headOf({ range, parameters }: FunctionNode): Span {
  return [range[0], parameters.at(-1)?.range[1] ?? range[0] + "function".length];
}

function isNumber(analysis: Analysis, node: Expression): boolean {
  const value = valueAtNode(analysis, node);
  return (
    (node.type === "Binary" && ARITHMETIC.has(node.operator)) ||
    (node.type !== "Index" && node.type !== "Name" && value.kinds === NUMBER && isOnly(value, NUMBER))
  );
}

/**
 * Whether the comparator starts by putting one name before all others, and asks that of both items. It errs only
 * on that item against itself, and `table.sort` never takes the least of distinct items for its pivot.
 */
function pinsOneName(
  analysis: Analysis,
  { parameters: [a, b], returns }: FunctionNode,
  statement: ReturnNode,
): boolean {
  const isFixed = (name: Expression): boolean =>
    name.type === "String" || (name.type === "Name" && ![a, b].some((item) => item && isSame(name, item)));
  const pinOf = (facts: readonly Fact[], item: Expression | undefined) =>
    facts.flatMap((fact) =>
      fact.relation === "==" && "other" in fact && isFixed(fact.other) && item && isSame(rootOf(fact.subject), item)
        ? { test: fact.test, name: fact.other }
        : [],
    )[0];
  const facts = guardFactsOf(analysis, statement) ?? [];
  const pin = statement === returns[0] ? pinOf(facts, a) : undefined;
  if (!pin || !returns[1] || guardsOf(analysis, statement)?.length !== 1 || pin.test.parent?.type === "Logical")
    return false;
  const other = pinOf(guardFactsOf(analysis, returns[1]) ?? [], b)?.name;
  if (pin.name.type === "String") return other?.type === "String" && other.value === pin.name.value;
  return other !== undefined && isSame(pin.name, other);
}

/** In `a.x < b.x or a.x + a.y < b.x + b.y` the second key is made from the first, so the two may always agree. */
function hasLinkedKeys(result: Expression): boolean {
  if (result.type !== "Logical" || result.left.type !== "Binary" || result.right.type !== "Binary") return false;
  const [first, second] = [result.left, result.right];
  const isMadeFrom = (key: Expression, part: Expression): boolean =>
    key.type === "Binary" && key.operator === "+" && [key.left, key.right].some((term) => isSame(term, part));
  return (
    first.operator === second.operator && isMadeFrom(second.left, first.left) && isMadeFrom(second.right, first.right)
  );
}

function describe(analysis: Analysis, comparator: FunctionNode, found: Contradiction): Problem {
  const { tree } = analysis;
  const statement = found.returns.toSorted((a, b) => a.id - b.id)[0] as Contradiction["returns"][0];
  const result = statement.values[0] as Expression;
  const isAlone = comparator.returns.length === 1;
  const { range } = result;
  const strict = makeStrict(analysis, comparator);
  const negation = isAlone ? dropNegation(tree, comparator, result) : undefined;
  if (found.looksAt !== BOTH && found.isEqual) {
    const sees = found.looksAt === 0 ? "without looking at either item" : "after looking at only one of the two items";
    return {
      range,
      evidence: "certain",
      severity: pinsOneName(analysis, comparator, statement) ? "info" : "warning",
      message: `The comparator can say "comes first" here ${sees}, so it says that of two equal items too, and ${EFFECT}. ${found.looksAt === 0 ? "To shuffle a list, swap its items in a loop." : "Compare the two items with each other."}`,
      fixes: [isAlone ? askBoth(tree, comparator, result) : undefined],
    };
  }
  if (found.isEqual) {
    return {
      range,
      evidence: "certain",
      severity: isAlone && (strict ?? negation) ? undefined : "warning",
      message: `The comparator returns true here for equal items, so ${EFFECT}. ${REMEDY}`,
      fixes: [strict ?? negation],
    };
  }
  return {
    range,
    evidence: hasLinkedKeys(result) ? "use" : "certain",
    severity: "warning",
    message: `The comparator can return true for two items in both orders, so ${EFFECT}. Let a later test decide only when the earlier ones find a tie.`,
    related: found.returns
      .filter((other) => other !== statement)
      .map((other) => note(other, "It returns true for the other order here.")),
    fixes: [strict ?? (isAlone ? breakTie(tree, result) : undefined)],
  };
}

/** Whether it is a test like `<=`, whose opposite is a right comparator. */
function mayAllowTies(analysis: Analysis, callee: Expression): boolean {
  return (
    suggests(lastName(callee), "looseOrder") ||
    closuresOf(analysis, callee).some(({ node }) => {
      const verdict = node && judgeComparator(analysis, node);
      return typeof verdict === "object" && verdict.isEqual;
    })
  );
}

/** The `not less(a, b)` of a comparator that reverses another. */
function reversal(analysis: Analysis, { parameters, returns }: FunctionNode): Expression | undefined {
  const result = returns.length === 1 ? returns[0]?.values[0] : undefined;
  const call = result?.type === "Unary" && result.operator === "not" ? result.operand : undefined;
  if (call?.type !== "Call" || call.args.length !== 2 || parameters.length !== 2) return undefined;
  if (mayAllowTies(analysis, call.callee)) return undefined;
  return parameters.every(({ variable }) => call.args.some((one) => one.type === "Name" && one.variable === variable))
    ? result
    : undefined;
}

/** For `return before(a.x, b.x)`: where `before` is true for equal values. */
function delegatedTie(analysis: Analysis, { parameters }: FunctionNode, result: Expression): Place | undefined {
  if (result.type !== "Call" || argumentsOf(result).length !== 2) return undefined;
  const roots = argumentsOf(result).map(rootOf);
  const closure = onlyClosureOf(analysis, result.callee);
  if (!closure || !parameters.every((parameter) => roots.some((root) => isSame(root, parameter)))) return undefined;
  const range = closure.node ? tieOf(analysis, closure.node)?.range : closure.foreign?.allowsTies;
  return range && { file: closure.place.file, range };
}

/** For `return before(a.x, b.x)`: the file's functions that `before` may be, which have to be strict orders too. */
function delegatesOf(analysis: Analysis, comparator: FunctionNode, result: Expression): FunctionNode[] {
  const { tree } = analysis;
  const [left, right, third] = result.type === "Call" ? argumentsOf(result) : [];
  if (result.type !== "Call" || !left || !right || third || isSame(left, right)) return [];
  if (textOf(tree, right.range) !== mirrored(tree, comparator, left)) return [];
  const closures = mayBe(analysis, result.callee, NAMESAKE) ? [] : closuresIn(analysis.cellOf(result.callee));
  return closures.flatMap(({ node }) =>
    node?.parameters.length === 2 && !node.isVararg && !node.isMethod ? node : [],
  );
}

function checkFunction(analysis: Analysis, closure: Closure, comparator: FunctionNode): Problem | undefined {
  const { tree } = analysis;
  if (isPlainOrder(tree, comparator)) return undefined;
  const results = comparator.returns.flatMap(({ values }) => values.slice(0, 1));
  const [first] = results;
  if (!first) {
    const message = `The comparator returns nothing, so \`table.sort\` takes all items for equal and does not order them. ${REMEDY}`;
    return closure.fallsThrough ? { range: headOf(comparator), evidence: "certain", message } : undefined;
  }
  const alwaysReturns = !closure.fallsThrough && results.length === comparator.returns.length;
  const hasNegative = results.some((result) => result.type === "Unary");
  if ((alwaysReturns || hasNegative) && results.every((result) => isNumber(analysis, result))) {
    return {
      range: first.range,
      evidence: "certain",
      message: `The comparator returns a number, and every number counts as true in Lua, so ${EFFECT}. ${REMEDY}`,
      fixes: [numberToBoolean(tree, results)],
    };
  }
  const [, , third] = comparator.parameters;
  if (comparator.isMethod && third?.variable.reads.length && !parameterOf(analysis, closure, 2)?.isOptional) {
    const message = `\`table.sort\` passes two items and no \`self\`, so this method's \`${shorten(third.name)}\` is nil. Define it with a dot, or pass a function that calls it.`;
    return { range: third.range, evidence: "writes", message };
  }
  const delegated = results.length === 1 ? delegatedTie(analysis, comparator, first) : undefined;
  if (delegated) {
    const message = `The comparator returns true here for equal items, so ${EFFECT}. ${REMEDY}`;
    return {
      range: first.range,
      evidence: "writes",
      message,
      related: [note(delegated, "This is true for equal items.")],
    };
  }
  const checked = analysis.once(newChecked);
  for (const delegate of comparator.returns.length === 1 ? delegatesOf(analysis, comparator, first) : []) {
    const verdict = checked.has(delegate) ? undefined : judgeComparator(analysis, delegate);
    if (typeof verdict !== "object") continue;
    checked.add(delegate);
    const problem = describe(analysis, delegate, verdict);
    const related = [...(problem.related ?? []), note(first, "A comparator returns its result here.")];
    return { ...problem, evidence: "writes", related };
  }
  const negated = reversal(analysis, comparator);
  if (negated) {
    return {
      range: negated.range,
      evidence: "writes",
      message: `The opposite of a comparator is true for equal items, so ${EFFECT}. To reverse the order, swap the two items.`,
      fixes: [dropNegation(tree, comparator, negated)],
    };
  }
  if (comparator.isVararg || comparator.isMethod) return undefined;
  const tried = judgeComparator(analysis, comparator);
  const verdict = tried === "unknown" ? oneSidedResult(comparator) : tried;
  if (typeof verdict === "object") return describe(analysis, comparator, verdict);
  if (verdict !== "never") return undefined;
  const message = `The comparator is never true, so \`table.sort\` takes all items for equal and does not order them. ${REMEDY}`;
  return { range: first.range, evidence: "certain", severity: "warning", message };
}

function newChecked(): Set<Node> {
  return new Set();
}

function checkComparator({ analysis, tree, call }: TableCall, given: Expression): Problem | undefined {
  const value = valueAtNode(analysis, given);
  if (
    isOnly(value, STRING | NUMBER | TABLE | TRUE) &&
    hasReliableType(analysis, given) &&
    !isTypeTestedAnywhere(given)
  ) {
    return {
      range: given.range,
      evidence: evidenceOfType(analysis, given),
      message: `The second argument of ${code(tree, call.callee)} must be a function, so ${code(tree, given)} raises an error. For a descending order, pass \`function(a, b) return a > b end\`.`,
    };
  }
  const checked = analysis.once(newChecked);
  for (const closure of closuresOf(analysis, given)) {
    const { node } = closure;
    if (!node && countOfResults(analysis, closure).most === 0) {
      const message = `${code(tree, given)} returns nothing, so ${code(tree, call.callee)} does not order the items. ${REMEDY}`;
      return {
        range: given.range,
        evidence: weakest("writes", evidenceOfType(analysis, given)),
        message,
        related: [note(closure.place, "It is defined here.")],
      };
    }
    const tie = closure.foreign?.allowsTies;
    if (tie) {
      return {
        range: given.range,
        evidence: weakest("writes", evidenceOfType(analysis, given)),
        message: `${code(tree, given)} returns true for equal items, so ${EFFECT}. ${REMEDY}`,
        related: [note({ file: closure.place.file, range: tie }, "This is true for equal items.")],
      };
    }
    if (!node || checked.has(node)) continue;
    checked.add(node);
    const problem = checkFunction(analysis, closure, node);
    const use = node === given ? [] : [note(given, "It is used to sort here.")];
    if (!problem) continue;
    return { ...problem, related: [...(problem.related ?? []), ...use] };
  }
  return undefined;
}

function checkItems({ analysis, tree, call }: TableCall, list: Expression): Problem | undefined {
  const { writes, exact } = itemsAt(analysis, list, TABLE);
  const all = writes.flat();
  const values = all.map((write) => valueOfCell(analysis, write.value));
  const tables = values.flatMap((value) => value.tables);
  const [first] = all;
  const mayBeSeveral = all.length > 1 || (!exact && first?.operation !== "field");
  if (
    !first ||
    !mayBeSeveral ||
    writes.some((some) => some.length === 0) ||
    !values.every((value) => isOnly(value, TABLE))
  )
    return undefined;
  if (
    !tables[0] ||
    !tables.every((table) => table.origin === "constructor" && hasMetamethod(analysis, table, "__lt") === "no")
  )
    return undefined;
  if (!all.every(({ valueNode }) => !valueNode || hasReliableType(analysis, valueNode))) return undefined;
  const fields = shapeOf(analysis, tables[0])
    .named.slice(0, MAX_SORT_FIXES)
    .filter((write) => isIdentifier(`${write.constant}`) && !(write.value.kinds & (TABLE | TRUE)));
  const end = outerRange(tree, list)[1];
  const sortBy = (name: unknown): string => `, function(a, b) return a.${name} < b.${name} end`;
  const canFix = call.style === "parentheses" && call.args[0] === list;
  return {
    range: call.range,
    evidence: exact ? weakest(...tables.map(evidenceOfTable)) : weakest("writes", evidenceAt(analysis, list)),
    message: `The items of ${code(tree, list)} are tables, which have no order, so ${code(tree, call.callee)} raises "attempt to compare two table values". Pass a function that compares them.`,
    related: [note(first.place, "A table becomes an item here.")],
    fixes: canFix
      ? fields.map(({ constant }) => suggestion(`Sort by \`${constant}\``, insert(end, sortBy(constant))))
      : [],
    unless: metatableDoubts(analysis, tables),
  };
}

function check(subject: TableCall): Problem | undefined {
  const [list, comparator] = subject.args;
  return comparator ? checkComparator(subject, comparator) : list && checkItems(subject, list);
}

export const sortComparator: Rule = {
  id: "sort-comparator",
  level: "error",
  docs: {
    summary: "A comparator for `table.sort` that is not a strict order, or none for items that need one.",
    explanation: `A comparator returns true when its first item must come before its second, and so never for two items in both orders.
\`table.sort\` relies on that, and compares an item with itself too. With any other function it can raise "invalid order function
for sorting", call the function with nil or leave the list unsorted, often only once the list is long enough.

lualint follows the function's branches for the kinds of pairs that it can tell apart. That finds \`<=\` and \`not (a < b)\`, keys
joined by a bare \`or\`, \`descending and a > b or a < b\`, a path that looks at one item or at neither, true for any two that differ, a number as the result and no
result at all. It is a warning where only some items take the faulty path. It is an \`info\` where one name is put before all others and only a second
item of that name would, or where the second key is a sum that holds the first, since the two may always agree. A field that is asked of one item only, such as a direction, is taken to be the same for all.
\`<=\` is right once equal items are ruled out. A list
of tables without \`__lt\` needs a comparator.

The fixes make the comparison strict, turn a number into a comparison, add the test for a tie, or sort by a field.`,
    wrong: `local ranks = { 1, 1, 1, 1, 1 }
table.sort(ranks, function(a, b) return a <= b end)`,
    right: `local ranks = { 1, 1, 1, 1, 1 }
table.sort(ranks, function(a, b) return a < b end)`,
  },
  calls: onTableCall("sort", check),
};
