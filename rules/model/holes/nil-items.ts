import type { Place } from "../../finding";
import { scannable } from "../../flow/bounds";
import type { Fact } from "../../flow/conditions";
import { asksPresence, showsPresent } from "../../flow/conditions";
import { remembered } from "../../flow/context";
import { factsAt, guardFactsOf, guardsOf, hasSurvivedUse } from "../../flow/guards";
import { alwaysRunsIn, mayFollow, runTogether } from "../../flow/order";
import { isSame, throughLocals } from "../../flow/paths";
import type { CallNode, Expression, FunctionNode, Node } from "../../syntax/ast";
import { textOf } from "../../syntax/source";
import { accessOf, contains, functionOf, loopsOf, onlyValue, statementOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { FALSE, NIL, OPEN, TRUE } from "../../values/kinds";
import { closuresOf, libraryFunction, onlyClosureOf } from "../calls";
import { suggests } from "../guesses";
import { type PossibleNil, possibleNil, suspectedChecksIn } from "../nils";
import { mayBe } from "../values";

/** `os.getenv("HOME")` is set wherever the program is meant to run. */
function readsUsualVariable(analysis: Analysis, node: Node | undefined): boolean {
  const name = node?.type === "Call" && libraryFunction(analysis, node) === "os.getenv" ? node.args[0] : undefined;
  return name !== undefined && suggests(String(analysis.constantOf(name)), "usualVariable");
}

/** A search or a single test runs off the end when it finds nothing. A choice among cases is meant to cover them all. */
function mayFindNothing(analysis: Analysis, { body, returns }: FunctionNode): boolean {
  const last = body.at(-1);
  if (last?.type !== "NumericFor") return last?.type !== "If" || last.clauses.length === 1;
  const isLastPass = (fact: Fact): boolean =>
    fact.relation === "==" &&
    [fact.subject, fact.other].every((side) => isSame(side, last.variable) || isSame(side, last.limit));
  return !returns.some(
    (exit) => contains(last.range, exit.range) && guardFactsOf(analysis, exit, last)?.some(isLastPass),
  );
}

/** Whether the nil is an everyday result of the very function that is called, and not a failure or one from far away. */
function isEveryday(analysis: Analysis, node: Expression, cause: Place): boolean {
  if (cause.file !== undefined) return false;
  const origin = "type" in cause ? (cause as Node) : undefined;
  if (readsUsualVariable(analysis, origin)) return false;
  const statement = origin && statementOf(origin);
  const isResult = statement
    ? statement.type === "Return" && origin.type !== "Call"
    : textOf(analysis.tree, cause.range) === "end";
  if (!isResult || (statement && contains(statement.range, node.range))) return true;
  const call = throughLocals(node);
  const closure = call.type === "Call" ? onlyClosureOf(analysis, call.callee) : undefined;
  if (!closure?.node || !contains(closure.node.range, cause.range)) return false;
  return statement?.type === "Return" ? statement.values.length <= 1 : mayFindNothing(analysis, closure.node);
}

/** `options.quiet and "-q"` is nil, not false, when the option is missing. */
function missingOption(analysis: Analysis, node: Expression): PossibleNil | undefined {
  if (node.type !== "Logical" || node.operator !== "and" || node.left.type !== "Index") return undefined;
  const isOption =
    mayBe(analysis, node.left, NIL) && !mayBe(analysis, node.left, FALSE) && mayBe(analysis, node.left, OPEN);
  return isOption ? { cause: node.left, always: false } : undefined;
}

/** Whether there is any evidence that the value may be nil, however rarely. */
export function mayBeMissing(analysis: Analysis, node: Expression): boolean {
  return (possibleNil(analysis, node) ?? missingOption(analysis, node)) !== undefined;
}

/** The `c` of `c and x` and of `c and x or nil`. */
export function switchOf(node: Expression | undefined): Expression | undefined {
  const choice = node?.type === "Logical" && node.operator === "or" ? node.left : node;
  return choice?.type === "Logical" && choice.operator === "and" ? choice.left : undefined;
}

/** Evidence that a value which is put in a list is nil in ordinary runs. */
export function nilItemAt(analysis: Analysis, node: Expression): PossibleNil | undefined {
  const nil = possibleNil(analysis, node) ?? missingOption(analysis, node);
  return nil && (nil.always || isEveryday(analysis, node, nil.cause)) ? nil : undefined;
}

/** A test of a value that may be a boolean need not be about nil. */
export function mayBeFlag(analysis: Analysis, value: Expression): boolean {
  const origin = throughLocals(value);
  return (
    mayBe(analysis, value, TRUE) ||
    (mayBe(analysis, value, FALSE) && !mayBe(analysis, value, OPEN)) ||
    (origin.type === "Logical" && origin.operator === "or")
  );
}

/** The author's own word that a local may be nil here: `if entry then ... end` stands beside this use, and not round it. */
export function testedNilAt(analysis: Analysis, node: Expression): PossibleNil | undefined {
  if (node.type !== "Name" || !onlyValue(node) || !mayBe(analysis, node, NIL | OPEN)) return undefined;
  const reads = scannable(node.variable.reads) ?? [];
  const isObject = reads.some(accessOf) && !mayBeFlag(analysis, node);
  const test = reads.find((read) => {
    const choice = read === node ? undefined : statementOf(read);
    const clauses = choice?.type === "If" ? choice.clauses : [];
    const condition = clauses[0]?.condition;
    // A branch for the missing value may well deal with it.
    const [first, another] = clauses.flatMap(({ body }) => body[0] ?? []);
    if (!condition || !first || another || !runTogether(analysis, condition, node)) return false;
    const isTest = (fact: Fact): boolean => fact.subject === read && asksPresence(fact) && showsPresent(fact);
    return factsAt(analysis, first, read).some((fact) => isTest(fact) && (isObject || "type" in fact));
  });
  return test && hasSurvivedUse(analysis, node) === false ? { cause: test, always: false } : undefined;
}

/** Whether the function ends with a loop that returns what is equal to something. Other loops are mostly sure to return. */
const endsWithSearch = remembered((analysis: Analysis, { body, returns }: FunctionNode): boolean => {
  const loop = body.at(-1);
  if (loop?.type !== "GenericFor" && loop?.type !== "NumericFor") return false;
  return returns.every((exit) =>
    guardFactsOf(analysis, exit, loop)?.some((fact) => fact.relation === "==" && fact.other.type !== "Number"),
  );
});

/** The `end` that a search runs into, where no test in the caller can have ruled that out. */
export function failedSearchAt(analysis: Analysis, call: CallNode): Place | undefined {
  const cause = nilItemAt(analysis, call)?.cause;
  const search = cause && closuresOf(analysis, call.callee)[0]?.node;
  if (!search || cause.range[1] !== search.range[1] || !endsWithSearch(analysis, search)) return undefined;
  const owner = functionOf(call);
  const isUntested =
    guardsOf(analysis, call)?.length === 0 &&
    alwaysRunsIn(analysis, owner, loopsOf(call).at(-1) ?? call) &&
    suspectedChecksIn(analysis, owner)?.every((check) => !mayFollow(analysis, check, call));
  return isUntested ? cause : undefined;
}
