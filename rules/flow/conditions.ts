import type { BinaryNode, CallNode, Expression, Node } from "../syntax/ast";
import { firstAtOrAfter } from "../syntax/spans";
import { contains, functionOf, holderOf, isCondition, loopsOf, onlyValue } from "../syntax/walk";
import { MAX_CONDITION_DEPTH, scannable } from "./bounds";
import {
  type AccessPath,
  assignmentsTo,
  globalNameOf,
  isSame,
  operandOf,
  pathOf,
  sameExpressions,
  throughLocals,
} from "./paths";

export type Comparison = "==" | "~=" | "<" | "<=" | ">" | ">=";

/**
 * One thing that a test shows. However it is written, `nil ~= x` and `not (x == nil)` give `x` `is not` `nil`, and
 * `type(x) == "table"` gives `x` `is` `table`. A literal is never the subject.
 */
export type Fact = { readonly subject: Expression; readonly test: Expression } & (
  | { readonly relation: "truthy" | "falsy" }
  | { readonly relation: "is" | "is not"; readonly type: string }
  | { readonly relation: Comparison; readonly other: Expression }
);

/** The normal form, with every `not` pushed down to the facts. Empty `all` is no knowledge; empty `any` cannot hold. */
export type Condition = Fact | { readonly relation: "all" | "any"; readonly parts: readonly Condition[] };

/** A condition, and the way that it went. */
export interface Guard {
  readonly condition: Expression;
  readonly holds: boolean;
}

const NO_KNOWLEDGE: Condition = { relation: "all", parts: [] };
const IMPOSSIBLE: Condition = { relation: "any", parts: [] };
export const NEGATED: Readonly<Record<string, Comparison>> = {
  "==": "~=",
  "~=": "==",
  "<": ">=",
  "<=": ">",
  ">": "<=",
  ">=": "<",
};
export const MIRRORED: Readonly<Record<string, Comparison>> = {
  "==": "==",
  "~=": "~=",
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
};

export function isComparison(node: Node | undefined): node is BinaryNode {
  return node?.type === "Binary" && node.operator in NEGATED;
}

/** The assignments that can change what the path means after `from` and before `to`, judged by where they stand. */
export function assignmentsBetween(path: AccessPath, from: Node, to: Node): Node[] {
  const isElsewhere = functionOf(from) !== functionOf(to);
  const loop = loopsOf(to).findLast(({ range }) => !contains(range, from.range));
  const end = isElsewhere ? Number.POSITIVE_INFINITY : (loop ?? to).id;
  return path.parts().flatMap((part) => {
    const targets = assignmentsTo(part);
    const later = targets.slice(
      Math.max(0, firstAtOrAfter(targets, from.range[0]) - 1),
      firstAtOrAfter(targets, isElsewhere ? end : (loop ?? to).range[1]),
    );
    // An assignment takes effect after its values, so the statement stands for it.
    return later.map(({ parent }) => parent as Node).filter(({ id }) => id > from.id && id < end);
  });
}

function isUnchanged(subject: Expression, until: Node): boolean {
  const path = pathOf(subject);
  return path !== undefined && assignmentsBetween(path, subject, until).length === 0;
}

/** `typeof` is Luau's. */
const TYPE_FUNCTIONS = ["type", "typeof"];
/** Garry's Mod's globals that test for one type. */
const TYPE_PREDICATES = new Map(["table", "string", "number", "function"].map((type) => [`is${type}`, type]));
/** The globals that are asked about their argument's type. */
export const TYPE_TESTS: readonly string[] = [...TYPE_FUNCTIONS, ...TYPE_PREDICATES.keys()];

/** The `x` of `type(x)`, also where a local holds the result. */
function typeSubject(node: Expression): Expression | undefined {
  const call = throughLocals(node);
  const subject =
    call.type === "Call" &&
    call.args.length === 1 &&
    TYPE_FUNCTIONS.includes(globalNameOf(call.callee) ?? "") &&
    call.args[0];
  return subject && (call === node || isUnchanged(subject, node)) ? subject : undefined;
}

function predicateFact(call: CallNode, holds: boolean): Fact | undefined {
  const { 0: subject } = call.args;
  const callee = throughLocals(call.callee);
  const type = callee.type === "Name" ? TYPE_PREDICATES.get(globalNameOf(callee) ?? "") : undefined;
  return subject && type ? { subject, test: call, relation: holds ? "is" : "is not", type } : undefined;
}

function isLiteral({ type }: Expression): boolean {
  return type === "Nil" || type === "Boolean" || type === "Number" || type === "String";
}

function compare(test: BinaryNode, subject: Expression, relation: Comparison, other: Expression): Fact {
  if (relation !== "==" && relation !== "~=") return { subject, test, relation, other };
  const name =
    other.type === "Nil" ? "nil" : other.type === "String" || other.type === "Name" ? operandOf(other) : undefined;
  const typed = other.type === "Nil" ? subject : typeof name === "string" ? typeSubject(subject) : undefined;
  return typed
    ? { subject: typed, test, relation: relation === "==" ? "is" : "is not", type: name as string }
    : { subject, test, relation, other };
}

/** One fact for each side that is no literal. */
function comparisonFacts(test: BinaryNode, holds: boolean): Fact[] {
  const { left, right } = test;
  const relation = holds ? (test.operator as Comparison) : (NEGATED[test.operator] as Comparison);
  const facts = isLiteral(left) ? [] : [compare(test, left, relation, right)];
  if (!isLiteral(right)) facts.push(compare(test, right, MIRRORED[relation] as Comparison, left));
  return facts;
}

/** What is so when the expression is true, or when it is not. A local that holds a test gives the facts of that test too. */
export function conditionOf(node: Expression, holds: boolean, depth: number = 0): Condition {
  if (depth > MAX_CONDITION_DEPTH) return NO_KNOWLEDGE;
  if (node.type === "Unary" && node.operator === "not") return conditionOf(node.operand, !holds, depth + 1);
  if (node.type === "Logical" && !node.isChoice) {
    const parts = [conditionOf(node.left, holds, depth + 1), conditionOf(node.right, holds, depth + 1)];
    return { relation: holds === (node.operator === "and") ? "all" : "any", parts };
  }
  if (node.type === "Binary" && node.operator in NEGATED) {
    const parts = comparisonFacts(node, holds);
    return parts.length === 1 ? (parts[0] as Fact) : { relation: "all", parts };
  }
  const asked = node.type === "Call" && predicateFact(node, holds);
  if (asked) return asked;
  if (node.type === "Boolean" || node.type === "Nil")
    return (node.type === "Boolean" && node.value) === holds ? NO_KNOWLEDGE : IMPOSSIBLE;
  const own: Fact = { subject: node, test: node, relation: holds ? "truthy" : "falsy" };
  const held = node.type === "Name" && node.variable.kind === "local" ? onlyValue(node) : undefined;
  // A constant flag is a setting: the branch that it switches off is still code to be checked.
  if (!held || isLiteral(held) || held.type === "Table" || held.type === "Function") return own;
  return { relation: "all", parts: [own, conditionOf(held, holds, depth + 1)] };
}

function collect(condition: Condition, all: boolean, facts: Fact[]): Fact[] {
  if (!("parts" in condition)) facts.push(condition);
  else if (all || condition.relation === "all") for (const part of condition.parts) collect(part, all, facts);
  return facts;
}

/** The facts that are each sure when the expression is true, or when it is not. */
export function factsOf(node: Expression, holds: boolean): Fact[] {
  return collect(conditionOf(node, holds), false, []);
}

/** Every fact that the condition mentions, the alternatives of an `or` too. */
export function mentionedFacts(node: Expression, holds: boolean): Fact[] {
  return collect(conditionOf(node, holds), true, []);
}

/** Whether the condition cannot hold, given an answer for each of its facts. */
export function isRefuted(condition: Condition, refutes: (fact: Fact) => boolean): boolean {
  if (!("parts" in condition)) return refutes(condition);
  const test = (part: Condition): boolean => isRefuted(part, refutes);
  return condition.relation === "all" ? condition.parts.some(test) : condition.parts.every(test);
}

/** Whether the fact shows that its subject is not nil. */
export function showsPresent(fact: Fact): boolean {
  if ("type" in fact) return (fact.relation === "is") !== (fact.type === "nil");
  if (fact.relation === "==") return isLiteral(fact.other);
  return fact.relation !== "falsy" && fact.relation !== "~=";
}

/** Whether the fact shows that its subject is nil, or nil or false. */
export function showsAbsent(fact: Fact): boolean {
  return fact.relation === "falsy" || (fact.relation === "is" && fact.type === "nil");
}

/** Whether the test asks if its subject is there, whichever way it goes. */
export function asksPresence(fact: Fact): boolean {
  return "type" in fact ? fact.type === "nil" : !("other" in fact);
}

/** Whether it is a test with `<` or one of its kin. */
export function isOrdering(fact: Fact): boolean {
  return "other" in fact && fact.relation !== "==" && fact.relation !== "~=";
}

const ALSO_HOLDS: Readonly<Record<string, readonly string[]>> = {
  "==": ["<=", ">="],
  "<": ["<=", "~="],
  ">": [">=", "~="],
};

export function implies(known: Fact, wanted: Fact): boolean {
  const path = pathOf(known.subject);
  if (known.subject !== wanted.subject && (!path || path !== pathOf(wanted.subject))) return false;
  if (wanted.relation === "is not" && wanted.type === "nil") return showsPresent(known);
  if (wanted.relation === "falsy") return showsAbsent(known);
  if ("other" in known && "other" in wanted) {
    const follows = known.relation === wanted.relation || ALSO_HOLDS[known.relation]?.includes(wanted.relation);
    return follows === true && (known.other === wanted.other || isSame(known.other, wanted.other));
  }
  return known.relation === wanted.relation && ("type" in known && known.type) === ("type" in wanted && wanted.type);
}

/** Whether only the truth of the value matters here: in a condition, before `and` or `or`, or in `assert`. */
function isTruthTested(node: Expression): boolean {
  const { parent } = node;
  if (parent?.type === "Logical" && parent.left === node) return true;
  if (parent?.type === "Index" && parent.isSafe) return parent.base === node;
  let whole: Node = node;
  while (whole.parent?.type === "Logical") whole = whole.parent;
  const call = whole.parent;
  return (
    isCondition(node) || (call?.type === "Call" && call.args[0] === whole && globalNameOf(call.callee) === "assert")
  );
}

/** The expression itself, or the reads of the local that holds it. Undefined when those are too many. */
export function usesOf(node: Expression): readonly Expression[] | undefined {
  const holder = holderOf(node);
  return holder ? scannable(holder.variable.reads) : [node];
}

function testAt(node: Expression): Fact[] {
  const { parent } = node;
  if (isComparison(parent)) return comparisonFacts(parent, true).filter(({ subject }) => subject === node);
  if (parent?.type === "Call" && typeSubject(parent) === node) {
    const facts = (usesOf(parent) ?? []).flatMap((use) =>
      isComparison(use.parent) ? comparisonFacts(use.parent, true) : [],
    );
    const typed = facts.filter(({ subject }) => subject === node);
    return typed.length > 0 ? typed : [{ subject: node, test: parent, relation: "is", type: "" }];
  }
  const asked = parent?.type === "Call" && parent.args[0] === node ? predicateFact(parent, true) : undefined;
  if (asked) return [asked];
  return isTruthTested(node) ? [{ subject: node, test: node, relation: "truthy" }] : [];
}

/**
 * What the code asks of this very value: where it stands, or through the local that holds it. Which way each test is
 * written says nothing, so read only what is asked. `type(x)` that is compared with no literal has the type "".
 */
export function testsOf(node: Expression): Fact[] {
  return holderOf(node)?.variable.reads.flatMap(testAt) ?? testAt(node);
}

/** Whether the code is ready for this very value to be missing. */
export function isTestedForNil(node: Expression): boolean {
  return testsOf(node).some(asksPresence);
}

/** Whether the code asks `type` about this very value. */
export function isTestedForType(node: Expression): boolean {
  return testsOf(node).some((fact) => "type" in fact && fact.type !== "nil");
}

/** Whether the code asks `type` about the expression, here or elsewhere, so that it may be of several types. True when not known. */
export function isTypeTestedAnywhere(node: Expression): boolean {
  return sameExpressions(node)?.some(isTestedForType) ?? true;
}
