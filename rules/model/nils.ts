import { addTo } from "../collections";
import type { Place } from "../finding";
import { scannable } from "../flow/bounds";
import { isTestedForNil } from "../flow/conditions";
import { remembered } from "../flow/context";
import { definitionsOf } from "../flow/definitions";
import { guardsOf, hasSurvivedUse, isKnownPresent } from "../flow/guards";
import { alwaysFollows, alwaysPrecedes, mayFollow } from "../flow/order";
import type { CallNode, Expression, FunctionNode, Node } from "../syntax/ast";
import { functionOf, lastName, rootOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { NIL_SEEN } from "../values/kinds";
import { closuresOf } from "./calls";
import { suggests } from "./guesses";
import { isNil, mayBe, valueAtNode } from "./values";

export interface PossibleNil {
  readonly cause: Place;
  readonly always: boolean;
}

function statementCalls({ tree }: Analysis): Map<FunctionNode, CallNode[]> {
  const calls = new Map<FunctionNode, CallNode[]>();
  for (const { call } of tree.ofType.CallStatement) addTo(calls, functionOf(call), call);
  return calls;
}

/** A function of this file is judged by its body, whatever it is called. */
function unseenCalls(analysis: Analysis, owner: FunctionNode, what: "raising" | "assertion"): CallNode[] {
  return (analysis.once(statementCalls).get(owner) ?? []).filter(
    ({ callee }) =>
      (suggests(lastName(callee), what) || suggests(lastName(rootOf(callee)), what)) &&
      !analysis.libraryName(callee) &&
      closuresOf(analysis, callee).every(({ node }) => !node),
  );
}

/** A function's calls of code that we cannot see, and that by its name may never return: `util.fatal("none")`. */
export const suspectedExitsIn = remembered((analysis: Analysis, owner: FunctionNode) =>
  scannable(unseenCalls(analysis, owner, "raising")),
);

/** Those, and the ones that by their name may raise when they see fit: `validate(options)`. */
export const suspectedChecksIn = remembered((analysis: Analysis, owner: FunctionNode) =>
  scannable([...unseenCalls(analysis, owner, "raising"), ...unseenCalls(analysis, owner, "assertion")]),
);

/** Whether the read may be what keeps nil from the use: a test that can lead elsewhere, or a call that may be a check. */
function mayCheck(analysis: Analysis, read: Expression, use: Expression): boolean {
  const { parent } = read;
  if (parent?.type === "Call" && (parent.parent?.type === "CallStatement" || isTestedForNil(parent))) return true;
  return isTestedForNil(read) && !alwaysFollows(analysis, read, use);
}

/**
 * Whether a test that we cannot connect with the variable stands between its nil and this use, as in
 * `if found then use(index) end`. The test may well rule the nil out. True when it is not known.
 */
export function isBehindOtherTest(analysis: Analysis, node: Expression): boolean {
  if (node.type !== "Name") return false;
  const { declaration, reads } = node.variable;
  const owner = functionOf(node);
  if (!declaration || functionOf(declaration) !== owner) return true;
  const definitions = definitionsOf(analysis, node);
  const guards = guardsOf(analysis, node);
  const checks = suspectedChecksIn(analysis, owner);
  if (!definitions || !guards || !checks || !scannable(reads)) return true;
  const assignments = definitions.flatMap((name) => (name === declaration ? [] : (name.parent as Node)));
  const start = declaration.parent?.type === "Local" ? declaration.parent : declaration;
  const comesLater = (test: Node): boolean =>
    (assignments.length > 0 ? assignments : [start]).some((given) => !alwaysPrecedes(analysis, test, given));
  const standsBetween = (test: Node): boolean =>
    functionOf(test) === owner && mayFollow(analysis, test, node, start) && comesLater(test);
  return (
    guards.some(({ condition }) => comesLater(condition)) ||
    checks.some(standsBetween) ||
    reads.some((read) => read.parent !== node.parent && standsBetween(read) && mayCheck(analysis, read, node))
  );
}

/** Evidence that the program itself can make the expression nil. A lookup that may miss is not that. */
export function possibleNil(analysis: Analysis, node: Expression): PossibleNil | undefined {
  if (!mayBe(analysis, node, NIL_SEEN)) return undefined;
  const value = valueAtNode(analysis, node);
  if (!value.nilCause) return undefined;
  const always = isNil(value);
  const isRuledOut =
    !always &&
    (isKnownPresent(analysis, node) || hasSurvivedUse(analysis, node) !== false || isBehindOtherTest(analysis, node));
  return isRuledOut ? undefined : { cause: value.nilCause, always };
}
