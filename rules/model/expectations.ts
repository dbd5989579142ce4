import type { CallNode, Expression, FunctionNode, Node, Span } from "../syntax/ast";
import { textOf } from "../syntax/source";
import { functionOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { libraryFunction } from "./calls";
import { specialStores } from "./metamethods";

/** How test libraries spell "this function must raise". */
const EXPECTS_ERROR =
  /(?:assert|check|expect|should|must|has|test)\w*?[._]?(?:err|fail|raise|throw)|\b(?:throws|raises|fails|errors)\b|pcall_err/i;
const EXPECTS_NO_ERROR = /(?:\b|_)(?:no|not|never)(?:\b|_)|No[A-Z]|Not[A-Z]/;
const ASSERTION = /^(?:\w+\.)?(?:assert|expect)/i;
const DENIAL = /false|falsy|nil|not/i;
const MAX_CALLEE_LENGTH = 60;

function spellingOf({ tree }: Analysis, { callee }: CallNode): string {
  return callee.range[1] - callee.range[0] > MAX_CALLEE_LENGTH ? "" : textOf(tree, callee.range);
}

/** The truth that an assertion expects of the expression, as `assert(not x)` and `assert.is_nil(x)` expect none. */
export function assertedTruth(analysis: Analysis, node: Expression): boolean | undefined {
  let claim: Node = node;
  while (claim.parent?.type === "Logical" && claim.parent.operator === "and") claim = claim.parent;
  const { parent } = claim;
  if (parent?.type === "Unary" && parent.operator === "not") {
    const truth = parent.parent?.type === "Unary" ? undefined : assertedTruth(analysis, parent);
    return truth === undefined ? undefined : !truth;
  }
  if (parent?.type !== "Call" || parent.args[0] !== claim) return undefined;
  if (libraryFunction(analysis, parent) === "assert") return true;
  const spelling = spellingOf(analysis, parent);
  if (!ASSERTION.test(spelling)) return undefined;
  const denials = spelling.split(DENIAL).length - 1;
  return denials > 0 ? denials % 2 === 0 : /true|truthy/i.test(spelling) || undefined;
}

function expectsError(analysis: Analysis, call: CallNode): boolean {
  if (!/^x?pcall$/.test(libraryFunction(analysis, call) ?? "")) {
    const spelling = spellingOf(analysis, call);
    return EXPECTS_ERROR.test(spelling) && !EXPECTS_NO_ERROR.test(spelling);
  }
  const status = call.parent?.type === "Local" ? call.parent.targets[0]?.variable.reads[0] : call;
  return status !== undefined && assertedTruth(analysis, status) === false;
}

/** The functions that a test runs to see them raise. Their mistakes are made on purpose. */
export function provokedErrors(analysis: Analysis): Span[] {
  return analysis.tree.ofType.Function.filter(
    ({ parent }) => parent?.type === "Call" && expectsError(analysis, parent),
  ).map(({ range }) => range);
}

/** What runs a function and goes on if it raises. */
const CATCHERS = /^(?:x?pcall|coroutine\.(?:create|wrap))$/;

/** The functions whose errors this file may catch: those given to `pcall`, a coroutine or a test, and all that they call. */
export function caughtErrors(analysis: Analysis): Span[] {
  const { Call: calls, Function: functions, GenericFor: loops } = analysis.tree.ofType;
  const functionsAt = (node: Expression): FunctionNode[] =>
    analysis.cellOf(node).objects.flatMap((object) => (object.kind === "closure" && object.node) || []);
  const catchers = calls.filter(
    (call) =>
      CATCHERS.test(libraryFunction(analysis, call) ?? spellingOf(analysis, call)) || expectsError(analysis, call),
  );
  const caught = new Set(catchers.flatMap(({ args }) => args.flatMap(functionsAt)));
  if (caught.size === 0) return [];
  // A metamethod runs with no call to show it.
  for (const store of specialStores(analysis))
    for (const node of functionsAt(store.type === "Field" ? store.value : store)) caught.add(node);
  const reached = new Map<FunctionNode, FunctionNode[]>();
  const link = (from: Node, to: FunctionNode): void => {
    const owner = functionOf(from);
    if (!reached.get(owner)?.push(to)) reached.set(owner, [to]);
  };
  for (const node of functions) if (node.parent) link(node.parent, node);
  for (const call of calls) for (const node of [call.callee, ...call.args].flatMap(functionsAt)) link(call, node);
  for (const loop of loops) for (const node of loop.iterators.flatMap(functionsAt)) link(loop, node);
  // A set's iterator also visits what is added on the way.
  for (const node of caught) for (const next of reached.get(node) ?? []) caught.add(next);
  return [...caught].map(({ range }) => range);
}
