import type { AssignNode, Expression, Loop, Node } from "../syntax/ast";
import { assignedValue, functionOf, isCondition } from "../syntax/walk";
import { scannable } from "./bounds";
import { conditionOf, type Fact, factsOf, type Guard, implies, isRefuted } from "./conditions";
import { type FlowContext, remembered } from "./context";
import { graphOf, type Point } from "./graph";
import { guardFactsOf, guardsOf } from "./guards";
import { nodesWithin, variesIn } from "./loops";
import { hasPath, startOf } from "./order";
import { type AccessPath, pathOf } from "./paths";

/** An assignment that a later test may look at: `found = true`. */
interface Flag {
  readonly path: AccessPath;
  readonly value: Expression | undefined;
  readonly guards: readonly Guard[];
}

function sortedAssignments({ tree }: FlowContext): AssignNode[] {
  return tree.ofType.Assign.toSorted((a, b) => a.range[0] - b.range[0]);
}

const flagsIn = remembered((context: FlowContext, loop: Loop): Flag[] | undefined => {
  const owner = functionOf(loop);
  return scannable(nodesWithin(context.once(sortedAssignments), loop))?.flatMap((statement) => {
    const guards = functionOf(statement) === owner ? guardsOf(context, statement, loop) : undefined;
    return statement.targets.flatMap((target) => {
      const path = pathOf(target);
      return path && guards ? { path, value: assignedValue(target), guards } : [];
    });
  });
});

function isSet({ value }: Flag): boolean {
  return value?.type !== "Nil" && !(value?.type === "Boolean" && !value.value);
}

/** Any value but `false` and nil is taken for true, which errs towards a loop that ends. */
function refutes(flag: Flag | undefined, fact: Fact): boolean {
  if (!flag) return false;
  const { value } = flag;
  if (fact.relation === "truthy" || fact.relation === "falsy") return isSet(flag) === (fact.relation === "falsy");
  if ("type" in fact) return fact.type === "nil" && (value?.type === "Nil") !== (fact.relation === "is");
  if (!("other" in fact) || fact.other.type !== "Boolean") return false;
  const isEqual = value?.type === "Boolean" && value.value === fact.other.value;
  return isEqual !== (fact.relation === "==");
}

/** The flags that a pass sets whenever it runs the node: those whose tests follow from the node's own. */
function flagsSetWith(
  context: FlowContext,
  node: Node,
  loop: Loop,
  flags: readonly Flag[],
): Map<AccessPath | undefined, Flag> {
  const own = guardsOf(context, node, loop) ?? [];
  const known = guardFactsOf(context, node, loop) ?? [];
  const follows = (guard: Guard): boolean => {
    const wanted = own.includes(guard) ? undefined : factsOf(guard.condition, guard.holds);
    return !wanted || (wanted.length > 0 && wanted.every((fact) => known.some((each) => implies(each, fact))));
  };
  const set = flags.filter(
    ({ guards, value }) => (guards.length > 0 || value?.type === "Boolean") && guards.every(follows),
  );
  return new Map(set.sort((a, b) => a.guards.length - b.guards.length).map((flag) => [flag.path, flag]));
}

/**
 * Whether the node can run again on a later pass of the loop. Flags count: `found = true` beside it, with a later
 * `if found then break end`, ends the loop. False when it is not known.
 */
export function goesOn(context: FlowContext, node: Node, loop: Loop): boolean {
  const graph = graphOf(context, functionOf(loop));
  const within = graph.loops.get(loop);
  const all = flagsIn(context, loop);
  if (!within || !all) return false;
  const flags = flagsSetWith(context, node, loop, all);
  const isRuledOut = ({ condition, holds }: Guard): boolean =>
    isRefuted(conditionOf(condition, holds), (fact) => refutes(flags.get(pathOf(fact.subject)), fact));
  const here = graph.pointOf(node);
  const head = startOf(within.head);
  const leadsOn = (from: Point, holds?: boolean): boolean => {
    const isOtherWay = (guard: Guard): boolean =>
      factsOf(guard.condition, guard.holds).some(
        ({ subject, relation }) => subject === node && (relation === "truthy") !== holds,
      );
    const limits = {
      within,
      isRuledOut: (guard: Guard) => isRuledOut(guard) || (holds !== undefined && isOtherWay(guard)),
    };
    return hasPath(from, head, limits) === true;
  };
  // A call that is tested mostly says whether it did anything, and one of the branches acts on that.
  if (!(isCondition(node) ? leadsOn(here, true) && leadsOn(here, false) : leadsOn(here))) return false;
  for (const [path, flag] of flags) {
    const isReset = all.some((other) => other.path === path && isSet(other) !== isSet(flag));
    const isNew = flag.path.parts().some((part) => part !== path && !part.base && variesIn(part.root, loop));
    const isInner = (flag.path.root.declaration?.range[0] ?? -1) >= loop.range[0];
    if (isReset || isNew || isInner) flags.delete(path);
  }
  return hasPath(head, here, { within, isRuledOut }) === true;
}
