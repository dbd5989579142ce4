import { addTo } from "../collections";
import type { Fact } from "../flow/conditions";
import { factsOf } from "../flow/conditions";
import { globalNameOf } from "../flow/paths";
import { hasTrait } from "../hosts/hosts";
import type { CallNode, Expression, FunctionNode, Node, Span } from "../syntax/ast";
import { textOf } from "../syntax/source";
import { functionOf, wholeCondition } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { libraryFunction } from "./calls";
import { suggests, wordsOf } from "./guesses";
import { specialStores } from "./metamethods";

const MAX_CALLEE_LENGTH = 60;

function calleeText({ tree }: Analysis, { callee }: CallNode): string {
  return callee.range[1] - callee.range[0] > MAX_CALLEE_LENGTH ? "" : textOf(tree, callee.range);
}

/** The truth that a call demands of its first argument. */
function demandedTruth(analysis: Analysis, call: CallNode): boolean | undefined {
  if (libraryFunction(analysis, call) === "assert") return true;
  const name = calleeText(analysis, call);
  if (!suggests(name, "assertion")) return undefined;
  const denials = wordsOf(name).filter((word) => suggests(word, "denial")).length;
  return denials > 0 ? denials % 2 === 0 : suggests(name, "truth") || undefined;
}

/** The truth that an assertion expects of the expression, as `assert(not x)` and `assert.is_nil(x)` expect none. */
export function assertedTruth(analysis: Analysis, node: Expression): boolean | undefined {
  const claim = wholeCondition(node);
  const { parent } = claim;
  const demanded = parent?.type === "Call" && parent.args[0] === claim ? demandedTruth(analysis, parent) : undefined;
  const factAbout = (facts: Fact[]): Fact | undefined => facts.find(({ test }) => test === node);
  const asserted = demanded === undefined ? undefined : factAbout(factsOf(claim, demanded));
  return asserted && asserted.relation === factAbout(factsOf(node, true))?.relation;
}

/** `if ok then error("no error") end`. */
function raisesIfTrue(analysis: Analysis, status: Expression): boolean {
  const clause = wholeCondition(status).parent;
  const last = clause?.type === "Clause" ? clause.body.at(-1) : undefined;
  return (
    last?.type === "CallStatement" &&
    analysis.neverReturns(last.call) &&
    factsOf(wholeCondition(status), true).some(({ test, relation }) => test === status && relation === "truthy")
  );
}

function expectsError(analysis: Analysis, call: CallNode): boolean {
  if (!/^x?pcall$/.test(libraryFunction(analysis, call) ?? "")) {
    const name = calleeText(analysis, call);
    const isExpected = suggests(name, "raises") || (suggests(name, "assertion") && suggests(name, "failure"));
    return isExpected && !suggests(name, "negation");
  }
  const status = call.parent?.type === "Local" ? call.parent.targets[0]?.variable.reads[0] : call;
  return status !== undefined && (assertedTruth(analysis, status) === false || raisesIfTrue(analysis, status));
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
      CATCHERS.test(libraryFunction(analysis, call) ?? globalNameOf(call.callee) ?? "") || expectsError(analysis, call),
  );
  const caught = new Set(catchers.flatMap(({ args }) => args.flatMap(functionsAt)));
  if (caught.size === 0) return [];
  // A metamethod runs with no call to show it.
  for (const store of specialStores(analysis))
    for (const node of functionsAt(store.type === "Field" ? store.value : store)) caught.add(node);
  const reached = new Map<FunctionNode, FunctionNode[]>();
  const link = (from: Node, to: FunctionNode): void => addTo(reached, functionOf(from), to);
  for (const node of functions) if (node.parent) link(node.parent, node);
  for (const call of calls) for (const node of [call.callee, ...call.args].flatMap(functionsAt)) link(call, node);
  for (const loop of loops) for (const node of loop.iterators.flatMap(functionsAt)) link(loop, node);
  // A set's iterator also visits what is added on the way.
  for (const node of caught) for (const next of reached.get(node) ?? []) caught.add(next);
  return [...caught].map(({ range }) => range);
}

/** Whether the file is written for a test runner, and so may pass odd values on purpose. */
export function isTestCode({ environment }: Analysis): boolean {
  return environment.api.hosts.some((host) => hasTrait(host, "test-runner"));
}
