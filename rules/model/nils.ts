import type { Place } from "../finding";
import { MAX_SCANNED } from "../flow/bounds";
import type { CallNode, Expression, Node } from "../syntax/ast";
import { textOf } from "../syntax/source";
import { firstAtOrAfter } from "../syntax/spans";
import { contains, controlOf, fieldName, functionOf, isCondition, rootOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { NIL_SEEN } from "../values/kinds";
import { isNil, mayBe, valueAtNode } from "./values";

export interface PossibleNil {
  readonly cause: Place;
  readonly always: boolean;
}

/** By their names, these raise an error when they see fit, and always. */
const CHECKING_NAME = /^_*(?:assert|validate|ensure|expect|check_?(?:arg|type))|^checks?$/i;
const LEAVING_NAME = /(?:^|_)(?:abort|bail|die|exit|fail|fatal|panic|quit|raise|throw|usage)|(?:arg|type)_?error/i;

/** Where each function tests something and may leave: `if bad then return end`, `assert(ok)`. */
function earlyExits({ tree }: Analysis): Node[] {
  const { CallStatement, Return, Break, Goto } = tree.ofType;
  const checks = CallStatement.filter(({ call, parent }) => {
    const { callee } = call;
    const root = rootOf(callee);
    const name = callee.type === "Name" ? callee.name : (fieldName(callee) ?? "");
    const isAssertion = CHECKING_NAME.test(name) || (root.type === "Name" && root.name === "assert");
    return (
      isAssertion ||
      (callee.type === "Name" && name === "error") ||
      (parent?.type === "Clause" && LEAVING_NAME.test(name))
    );
  });
  const jumps = [...Return, ...Break, ...Goto].filter((node) => node.parent?.type === "Clause");
  return [...checks, ...jumps].sort((a, b) => a.range[0] - b.range[0]);
}

/**
 * Whether a test that we cannot connect with the variable stands between its nil and this use, as in
 * `if found then use(index) end`. The test may well rule the nil out.
 */
export function isBehindOtherTest(analysis: Analysis, node: Expression): boolean {
  if (node.type === "Call") return isTestedFirst(analysis, node);
  if (node.type !== "Name") return false;
  const { declaration, writes, reads } = node.variable;
  if (!declaration || functionOf(declaration) !== functionOf(node)) return true;
  const control = controlOf(node);
  const isLoopOnly = control.type === "GenericFor" || control.type === "NumericFor";
  if (!contains((isLoopOnly ? controlOf(control) : control).range, declaration.range)) return true;
  const given = writes.slice(0, MAX_SCANNED).findLast((write) => write.id < node.id) ?? declaration;
  const exits = analysis.once(earlyExits);
  const start = (given.parent as Node).type === "Function" ? given.range[1] : outermostEnd(given, node);
  const exit = exits[firstAtOrAfter(exits, start)];
  if (exit && exit.range[1] <= node.range[0]) return true;
  // A function that is handed the variable may be the one that checks it.
  return reads
    .slice(0, MAX_SCANNED)
    .some((read) => read.id > given.id && read.id < node.id && read.parent?.type === "Call" && isCheck(read.parent));
}

/** Whether any branch, `while` or early exit of its function decides that the node runs. */
export function isBehindAnyTest(analysis: Analysis, node: Node): boolean {
  const owner = functionOf(node);
  for (let at = node.parent; at && at !== owner; at = at.parent)
    if (at.type === "Clause" || at.type === "While") return true;
  const exits = analysis.once(earlyExits);
  const next = firstAtOrAfter(exits, node.range[0]);
  return exits.slice(Math.max(0, next - MAX_SCANNED), next).some((exit) => functionOf(exit) === owner);
}

/** Whether a test round the call makes the same call, as in `if find(x) then use(find(x)) end`. */
function isTestedFirst({ tree }: Analysis, call: CallNode): boolean {
  const spelling = textOf(tree, call.range);
  for (let at = call.parent; at && at.type !== "Function"; at = at.parent) {
    const test = at.type === "Clause" || at.type === "While" ? at.condition : undefined;
    if (test && !contains(test.range, call.range) && textOf(tree, test.range).includes(spelling)) return true;
  }
  return false;
}

function isCheck(call: Node): boolean {
  return isCondition(call) || call.parent?.type === "CallStatement";
}

/** The end of the largest statement that holds `inner` but not `use`. */
function outermostEnd(inner: Node, use: Node): number {
  let node = inner;
  while (node.parent && !contains(node.parent.range, use.range)) node = node.parent;
  return node.range[1];
}

/** Evidence that the program itself can make the expression nil. A lookup that may miss is not that. */
export function possibleNil(analysis: Analysis, node: Expression): PossibleNil | undefined {
  if (!mayBe(analysis, node, NIL_SEEN)) return undefined;
  const value = valueAtNode(analysis, node);
  if (!value.nilCause) return undefined;
  const always = isNil(value);
  return always || !isBehindOtherTest(analysis, node) ? { cause: value.nilCause, always } : undefined;
}
