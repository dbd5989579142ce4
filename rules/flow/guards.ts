import { addTo } from "../collections";
import type { Expression, FunctionNode, Loop, Node } from "../syntax/ast";
import { functionOf } from "../syntax/walk";
import { MAX_SCANNED } from "./bounds";
import { assignmentsBetween, type Fact, factsOf, type Guard, showsPresent } from "./conditions";
import { type FlowContext, remembered } from "./context";
import { type Block, graphOf } from "./graph";
import { alwaysPrecedes, mayFollow } from "./order";
import { type AccessPath, pathOf, sameExpressions } from "./paths";

/**
 * The tests of its function that the node has passed, the last first: branches round it, early exits before it, `assert`,
 * `and` and `or`. With a loop, only those of this pass. Undefined when they are too many.
 */
export function guardsOf(context: FlowContext, node: Node, loop?: Loop): Guard[] | undefined {
  const graph = graphOf(context, functionOf(node));
  const start = loop && graph.loops.get(loop)?.body;
  const guards: Guard[] = [];
  const { block: here } = graph.pointOf(node);
  for (let block = here.guard ? here : here.guarded; block && (!start || start.dominates(block)); block = block.guarded)
    if (guards.push(block.guard as Guard) > MAX_SCANNED) return undefined;
  return guards;
}

/** What those tests showed when they ran. `factsAt` knows whether it still holds. */
export function guardFactsOf(context: FlowContext, node: Node, loop?: Loop): Fact[] | undefined {
  return guardsOf(context, node, loop)?.flatMap(({ condition, holds }) => factsOf(condition, holds));
}

interface Established {
  readonly fact: Fact;
  readonly block: Block;
}

const factsByPath = remembered((context: FlowContext, owner: FunctionNode): Map<AccessPath, Established[]> => {
  const index = new Map<AccessPath, Established[]>();
  for (const block of graphOf(context, owner).blocks) {
    for (const fact of block.guard ? factsOf(block.guard.condition, block.guard.holds) : []) {
      const path = pathOf(fact.subject);
      if (path) addTo(index, path, { fact, block });
    }
  }
  return index;
});

function factsOfPath(context: FlowContext, node: Node, path: AccessPath): Fact[] {
  const facts: Fact[] = [];
  for (let at = node; at.parent; at = functionOf(at)) {
    const owner = functionOf(at);
    const established = factsByPath(context, owner).get(path) ?? [];
    const here = established.length > 0 ? graphOf(context, owner).pointOf(at).block : undefined;
    for (const { fact, block } of established) {
      if (!block.dominates(here as Block)) continue;
      const changes = assignmentsBetween(path, fact.test, node);
      const isStale =
        changes.length > MAX_SCANNED || changes.some((change) => mayFollow(context, change, node, fact.test));
      if (!isStale) facts.push(fact);
    }
  }
  return facts;
}

/**
 * What tests have shown of an access path when the node runs, however far back they stand, also round a closure. An
 * assignment to the path ends a fact. A call does not, though it may change a field: the author trusts the test too.
 */
export function factsAt(context: FlowContext, node: Node, subject: Expression | AccessPath): Fact[] {
  const path = "root" in subject ? subject : pathOf(subject);
  return path ? factsOfPath(context, node, path) : [];
}

/** Whether a test has shown that the expression is not nil here. */
export function isKnownPresent(context: FlowContext, node: Expression): boolean {
  return factsAt(context, node, node).some(showsPresent);
}

/** Whether a test of its type has shown that the expression is no table here. */
export function isKnownNonTable(context: FlowContext, node: Expression): boolean {
  return factsAt(context, node, node).some(
    (fact) => "type" in fact && (fact.relation === "is") !== (fact.type === "table"),
  );
}

/** Whether Lua raises an error where this value is nil: it is indexed, called, measured, put in order or computed with. */
export function raisesOnNil(node: Expression): boolean {
  const { parent } = node;
  if (parent?.type === "Index") return parent.base === node;
  if (parent?.type === "Call") return parent.callee === node;
  return (parent?.type === "Unary" || parent?.type === "Binary") && !["not", "==", "~="].includes(parent.operator);
}

/** Whether a use that nil would not have survived has always run on this value. Undefined when its uses are too many. */
export function hasSurvivedUse(context: FlowContext, node: Expression): boolean | undefined {
  const path = pathOf(node);
  if (!path) return false;
  return sameExpressions(node)?.some(
    (use) =>
      raisesOnNil(use) &&
      alwaysPrecedes(context, use.parent as Node, node) &&
      !assignmentsBetween(path, use, node).some((change) => mayFollow(context, change, node, use)),
  );
}
