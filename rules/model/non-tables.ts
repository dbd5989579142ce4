import type { Place } from "../finding";
import { MAX_SCANNED, scannable } from "../flow/bounds";
import { isTestedForNil, isTestedForType, testsOf, usesOf } from "../flow/conditions";
import { remembered } from "../flow/context";
import { iterationOfIndex } from "../flow/loops";
import { alwaysPrecedes, alwaysRunsIn, mayFollow } from "../flow/order";
import { assignmentsTo, pathOf, sameExpressions, throughLocals } from "../flow/paths";
import type { CallNode, Expression, FunctionNode, NameNode, Node } from "../syntax/ast";
import { argumentsOf, assignedValue, functionOf, isCondition, loopsOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { CallSite } from "../values/graph/objects";
import { BOOLEAN, DECLARED, FUNCTION, NIL, NUMBER, PRESENT, STRING, TABLE } from "../values/kinds";
import { closuresOf, isCertainCallee, libraryFunction, onlyClosureOf, passingOf } from "./calls";
import { libraryUse } from "./uses";
import { isNil, isOnly, mayBe, valueAtNode } from "./values";

export interface NonTable {
  readonly type: "string" | "number" | "boolean" | "function" | "nil";
  readonly kinds: number;
  readonly certain: boolean;
}

/** The library functions whose first argument is a table. */
export const NEEDS_TABLE: readonly string[] = [
  ..."ipairs pairs next unpack".split(" "),
  ..."concat getn insert maxn move remove sort".split(" ").map((name) => `table.${name}`),
];

const TYPES_BY_KINDS = [
  ["string", STRING],
  ["number", NUMBER],
  ["function", FUNCTION],
  ["boolean", BOOLEAN],
] as const;

/** Whether the code anywhere asks what the value is, of `type` or of a predicate of its own, or else whether it is there. */
function isQuestioned(analysis: Analysis, node: Expression, mayBeMissing: boolean): boolean {
  const asks = (other: Expression): boolean => {
    const call = passingOf(other)?.call;
    if (isTestedForType(other) || (call && !libraryFunction(analysis, call) && isPredicate(call))) return true;
    return mayBeMissing && (testsOf(other).length > 0 || other.parent?.type === "Logical");
  };
  return sameExpressions(node)?.some(asks) ?? true;
}

function isPredicate(call: CallNode): boolean {
  return usesOf(call)?.some(isCondition) ?? true;
}

/** Whether each call of the function runs the node, provided that the loops round it make a pass. */
function isAlwaysReached(analysis: Analysis, node: Node, owner: FunctionNode): boolean {
  const [loop] = loopsOf(node);
  if (!alwaysRunsIn(analysis, loop ?? owner, node)) return false;
  if (!loop) return true;
  const head = loop.type === "GenericFor" ? loop.iterators[0] : loop.type === "NumericFor" ? loop.start : loop;
  return isAlwaysReached(analysis, head as Node, owner);
}

/** Whether its type follows from the code that makes it, and not only from the callers and stores that are in sight. */
function showsItsType(analysis: Analysis, node: Expression): boolean {
  const value = throughLocals(node);
  if (value.type === "Binary") return true;
  if (value.type === "Call")
    return libraryFunction(analysis, value) !== undefined || closuresOf(analysis, value.callee).length > 0;
  const declaration =
    value.type === "Name" && value.variable.kind === "parameter" ? value.variable.declaration : undefined;
  if (declaration?.parent?.type !== "Function") return false;
  const passed = analysis.closureOf(declaration.parent).parameters[declaration.parent.parameters.indexOf(declaration)];
  if (declaration.name === "self" || declaration.variable.writes.length > 0) return false;
  // What the callers that we see pass is enough where nothing can keep it from this use.
  const isReady = isTestedForNil(node.parent as Expression) || node.parent?.parent?.type === "Logical";
  return passed !== analysis.cellOf(declaration) || (!isReady && isAlwaysReached(analysis, node, declaration.parent));
}

/** A call that may be of several functions passes what suits the one that it is of. */
function mayBeMeantForAnother(analysis: Analysis, node: Expression): boolean {
  const value = throughLocals(node);
  if (value.type !== "Name" || value.variable.kind !== "parameter") return false;
  const isShared = ({ node: call }: CallSite): boolean => !!call && closuresOf(analysis, call.callee).length > 1;
  return analysis.closureOf(value.variable.owner).callers.some(isShared);
}

/** What the expression is, where it is certainly or likely no table. */
export function nonTableAt(analysis: Analysis, node: Expression): NonTable | undefined {
  // Where a `@return` and the use of the result disagree, the comment is the one that has never run.
  if (mayBe(analysis, node, TABLE | DECLARED | analysis.unknown)) return undefined;
  const value = valueAtNode(analysis, node);
  const certain = value.certainty === "certain";
  // A variable that is nil because a lookup missed is mostly guarded by a test of that lookup.
  if (isNil(value) && !value.nilCause && node.type !== "Index") return undefined;
  // With a nil base, the lookup raises before its result is used.
  if (node.type === "Index" && !mayBe(analysis, node.base, PRESENT)) return undefined;
  const [type, kinds] = isNil(value)
    ? (["nil", NIL] as const)
    : (TYPES_BY_KINDS.find(([, each]) => isOnly(value, each)) ?? []);
  if (!type || !kinds || (!certain && (kinds & (BOOLEAN | FUNCTION) || !showsItsType(analysis, node))))
    return undefined;
  if (mayBeMeantForAnother(analysis, node)) return undefined;
  return isQuestioned(analysis, node, (kinds & (NIL | BOOLEAN)) !== 0) ? undefined : { type, kinds, certain };
}

/** Whether other rules explain this value better: a list's index taken for its item, or the result of `table.sort`. */
export function hasOwnRule(analysis: Analysis, node: Expression): boolean {
  const loop = iterationOfIndex(analysis, node);
  if (loop && loop.by !== "count") return true;
  const writes = node.type === "Name" ? scannable(node.variable.writes) : [];
  return (
    !writes ||
    [throughLocals(node), ...writes.map(assignedValue)].some(
      (source) =>
        source?.type === "Call" && /^table\.(?:insert|sort|remove)$/.test(libraryFunction(analysis, source) ?? ""),
    )
  );
}

export interface NonTableArgument {
  readonly argument: Expression;
  readonly value: NonTable;
  readonly parameter: NameNode;
  readonly use: string;
  readonly place: Place;
}

/** Where a parameter always goes to a function that needs a table, unless that line is at fault for every caller. */
const useAsTable = remembered((analysis: Analysis, { variable }: NameNode): NameNode | undefined => {
  const { reads, writes, owner } = variable;
  if (writes.length > 0 || reads.length > MAX_SCANNED) return undefined;
  const read = reads.find((each) => NEEDS_TABLE.includes(libraryUse(analysis, each) ?? ""));
  return read &&
    isAlwaysReached(analysis, read, owner) &&
    !nonTableAt(analysis, read) &&
    !isQuestioned(analysis, read, true)
    ? read
    : undefined;
});

/** A value that is no table, passed to a function that always hands it to the table library, and gets tables from others. */
export function nonTableArguments(analysis: Analysis, call: CallNode): NonTableArgument[] {
  const { objects } = analysis.cellOf(call.callee);
  const owner = objects.length === 1 && objects[0]?.kind === "closure" ? objects[0].node : undefined;
  const found: NonTableArgument[] = [];
  if (!owner) return found;
  const passed = argumentsOf(call);
  for (let position = 0; position < Math.min(passed.length, owner.parameters.length); position++) {
    const argument = passed[position] as Expression;
    const parameter = owner.parameters[position] as NameNode;
    const read = mayBe(analysis, argument, TABLE | analysis.unknown) ? undefined : useAsTable(analysis, parameter);
    const value = read && nonTableAt(analysis, argument);
    if (value)
      found.push({ argument, value, parameter, use: libraryUse(analysis, read) as string, place: read.parent as Node });
  }
  return found;
}

/** For a call of a function that always returns a function which is written out: the first of those. */
function functionMadeBy(analysis: Analysis, call: CallNode): Expression | undefined {
  const maker = isCertainCallee(analysis, call) ? onlyClosureOf(analysis, call.callee) : undefined;
  const returns = maker?.node && !maker.fallsThrough ? scannable(maker.node.returns) : undefined;
  const results = returns?.map(({ values: [first] }) => first && throughLocals(first));
  return results?.every((result) => result?.type === "Function") ? results[0] : undefined;
}

/** The function or number, written out, that the expression was last given on every way to it. */
export function givenNonTable(analysis: Analysis, node: Expression): Expression | undefined {
  const targets = scannable(assignmentsTo(pathOf(node))) ?? [];
  const last = targets.findLast((target) => alwaysPrecedes(analysis, target, node));
  const isReplaced = (other: Node): boolean =>
    other !== last && (functionOf(other) !== functionOf(node) || mayFollow(analysis, other, node, last as Node));
  const given = last ? (targets.some(isReplaced) ? undefined : assignedValue(last)) : throughLocals(node);
  const value = given?.type === "Call" ? functionMadeBy(analysis, given) : given;
  // The `debug` library can give every function or number a `__newindex`.
  const mayHaveMetatable = (): boolean => analysis.tree.text.includes("debug.setmetatable");
  return (value?.type === "Function" || value?.type === "Number") && !mayHaveMetatable() ? value : undefined;
}
