import type { Place } from "../../../finding";
import { MAX_STEPS } from "../../../flow/bounds";
import type { Fact } from "../../../flow/conditions";
import { testsOf } from "../../../flow/conditions";
import { remembered } from "../../../flow/context";
import { guardFactsOf } from "../../../flow/guards";
import { dependsOn, iterationOf, iterationOfIndex, nodesWithin, variesIn, walkOfItem } from "../../../flow/loops";
import { goesOn } from "../../../flow/passes";
import { isSame, isSameTable, pathOf, throughLocals } from "../../../flow/paths";
import { offsetFromEnd, offsetOf } from "../../../flow/positions";
import {
  actionsIn,
  type Change,
  changesIn,
  changesTo,
  isSteadyIn,
  removalsByIdentity,
  removalsThroughOwner,
  removesAnything,
} from "../../../model/effects/changes";
import { handOffsOf } from "../../../model/effects/hand-offs";
import { suggests } from "../../../model/guesses";
import { isAppend } from "../../../model/uses";
import { tablesOf } from "../../../model/values";
import type { Expression, Loop, Node, Variable } from "../../../syntax/ast";
import { firstAtOrAfter } from "../../../syntax/spans";
import { argumentsOf, bodyOf, isAssigned, lastName, loopsOf, rootOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table, Write } from "../../../values/graph/objects";
import { TABLE } from "../../../values/kinds";

/** A removal that moves the next item to a position which the loop has already passed. */
export interface SkippingRemoval {
  readonly change: Change;
  readonly list: Expression;
  /** Whether it removes the item that the loop is at, so that walking backwards mends it. */
  readonly isCurrent: boolean;
  /** For a loop over saved positions: where they were collected, in rising order. */
  readonly collected?: Place;
}

/** How far the position is from the loop's own, where that shows. */
function distance(position: Expression | undefined, counter: Variable): number | undefined {
  if (!position) return undefined;
  const { base, by } = offsetOf(throughLocals(position));
  const name = throughLocals(base);
  return name.type === "Name" && name.variable === counter ? by : undefined;
}

function readsItem(counter: Variable, list: Expression, loop: Node): boolean {
  return nodesWithin(counter.reads, loop).some((read) => {
    const { parent } = read;
    return parent?.type === "Index" && parent.key === read && !isAssigned(parent) && isSameTable(parent.base, list);
  });
}

function judge(
  analysis: Analysis,
  change: Change,
  list: Expression,
  variables: readonly Variable[],
): SkippingRemoval[] {
  const { key, node } = change;
  const searches = change.inside || change.isByValue;
  const away = distance(key, variables[0] as Variable);
  if (away !== undefined) return away <= 0 ? [{ change, list, isCurrent: away === 0 }] : [];
  if (!searches && (!key || key.type === "Number")) return [{ change, list, isCurrent: false }];
  // The position is searched for, here or in the callee, and the item that the loop is at is what is looked for.
  const search = searches ? node : key && throughLocals(key);
  const isCurrent =
    search?.type === "Call" && argumentsOf(search).some((argument) => dependsOn(analysis, argument, variables));
  return isCurrent ? [{ change, list, isCurrent }] : [];
}

function removalsFrom(analysis: Analysis, list: Expression, loop: Loop): Change[] {
  const changes = analysis.once(removesAnything) ? changesTo(analysis, list, loop) : [];
  const direct = changes.filter(({ kind }) => kind === "remove");
  if (direct.length > 0) return direct;
  const item = analysis.once(removesAnything) ? iterationOf(analysis, loop)?.item : undefined;
  const byOwner = item ? removalsThroughOwner(analysis, list, loop, item.variable) : [];
  return byOwner.length > 0 ? byOwner : removalsByIdentity(analysis, list, loop);
}

/** The list of a removal that the loop makes itself. */
function removedFrom({ kind, node, inside }: Change): Expression | undefined {
  return kind === "remove" && !inside && node.type === "Call" ? argumentsOf(node)[0] : undefined;
}

/** Removals at the counter itself, from any list that stays the same: the loop's limit does not matter. */
function removalsAtCounter(analysis: Analysis, loop: Loop, counter: Variable): SkippingRemoval[] {
  return changesIn(analysis, loop).flatMap((change) => {
    const list = removedFrom(change);
    return list && distance(change.key, counter) === 0 && isSteadyIn(list, loop)
      ? [{ change, list, isCurrent: true }]
      : [];
  });
}

/** Where a list gets the positions of another from a forward loop over it, if it gets nothing else and keeps its order. */
function risingPositions(analysis: Analysis, positions: Expression, list: Expression): Place | undefined {
  const [table, another] = tablesOf(analysis, positions);
  if (!table || another || table.writes.length > MAX_STEPS || handOffsOf(analysis, table).length > 0) return undefined;
  const isRising = (write: Write): boolean => {
    const source =
      write.valueNode && isAppend(analysis, write) ? iterationOfIndex(analysis, write.valueNode) : undefined;
    if (!source?.table || !write.node || !isSameTable(source.table, list)) return false;
    return (
      (source.loop.type === "GenericFor" || iterationOf(analysis, source.loop)?.step === 1) &&
      goesOn(analysis, write.node, source.loop)
    );
  };
  return table.writes.every(isRising) ? table.writes[0]?.place : undefined;
}

/** `for _, i in ipairs(doomed) do table.remove(list, i) end` spoils the later positions just as a direct walk does. */
function removalsAtSavedPositions(analysis: Analysis, loop: Loop): SkippingRemoval[] {
  const isForward =
    analysis.once(removesAnything) && (loop.type === "GenericFor" || iterationOf(analysis, loop)?.step === 1);
  return (isForward ? changesIn(analysis, loop) : []).flatMap((change) => {
    const { key } = change;
    const list = removedFrom(change);
    if (!list || !key) return [];
    const saved = throughLocals(key);
    const isCounted = saved.type === "Index" && iterationOfIndex(analysis, saved.key)?.loop === loop;
    const walk = walkOfItem(analysis, saved);
    const positions = isCounted ? saved.base : walk?.loop === loop ? walk.table : undefined;
    const collected = positions && isSteadyIn(list, loop) ? risingPositions(analysis, positions, list) : undefined;
    return collected ? [{ change, list, isCurrent: true, collected }] : [];
  });
}

function candidates(analysis: Analysis, loop: Loop): SkippingRemoval[] {
  const removes = analysis.once(removesAnything) && changesIn(analysis, loop).some(({ kind }) => kind === "remove");
  const iteration =
    removes || loop.type === "GenericFor" || loop.type === "NumericFor" ? iterationOf(analysis, loop) : undefined;
  if (!iteration || (iteration.by === "count" && iteration.step !== 1)) return [];
  const { by, table, index, item } = iteration;
  const counter = index.variable;
  const atCounter = removes && (by === "count" || by === "counter") ? removalsAtCounter(analysis, loop, counter) : [];
  if (by === "counter") return atCounter.filter(({ list }) => readsItem(counter, list, loop));
  if (!table || atCounter.length > 0 || (by === "count" && !readsItem(counter, table, loop))) return atCounter;
  const variables = item ? [counter, item.variable] : [counter];
  return removalsFrom(analysis, table, loop).flatMap((change) => judge(analysis, change, table, variables));
}

/** Whether an item goes back in at the same place or before it, so that later items stay where they were. */
function isPutBack(analysis: Analysis, { change }: SkippingRemoval, loop: Loop): boolean {
  const isInsertion = ({ kind, path, node }: Change): boolean =>
    kind === "append" && path === change.path && node.type === "Call" && node.args.length > 2;
  return changesIn(analysis, loop).some(
    (other) => isInsertion(other) && loopsOf(other.node).includes(loopsOf(change.node)[0] as Loop),
  );
}

/** Whether the removal is repeated until the position holds an item that stays: `while bad(t[i]) do remove(t, i) end`. */
function isRetried({ change }: SkippingRemoval, loop: Loop): boolean {
  const [inner] = loopsOf(change.node);
  const position = change.key?.type === "Name" ? change.key.variable : undefined;
  const isWhile = inner !== loop && (inner?.type === "While" || inner?.type === "Repeat");
  return (
    isWhile &&
    position !== undefined &&
    !variesIn(position, inner) &&
    nodesWithin(position.reads, inner.condition).length > 0
  );
}

/** Whether the callee removes only under a test of a flag that is set before the loop, and so can put the removal off. */
function isLockedOut(analysis: Analysis, { change: { inside } }: SkippingRemoval, loop: Loop): boolean {
  if (!inside || !("type" in inside)) return false;
  const block = bodyOf(loop.parent) ?? [];
  const position = firstAtOrAfter(block, loop.range[0]);
  const flags = block
    .slice(Math.max(0, position - MAX_STEPS), position)
    .flatMap((statement) =>
      statement.type === "Assign" ? statement.targets.flatMap((target) => lastName(target) ?? []) : [],
    );
  return guardFactsOf(analysis, inside as Node)?.some(({ subject }) => flags.includes(lastName(subject) ?? "")) ?? true;
}

/** Whether it only runs at the last position, after which there is nothing to skip. */
function isAtEnd(analysis: Analysis, { change, list }: SkippingRemoval, loop: Loop): boolean {
  const index = iterationOf(analysis, loop)?.index;
  const meet = (one: Expression, other: Expression): boolean =>
    index !== undefined && isSame(one, index) && offsetFromEnd(analysis, other, list) === 0;
  const saysSo = (fact: Fact): boolean =>
    fact.relation === "==" && (meet(fact.subject, fact.other) || meet(fact.other, fact.subject));
  return guardFactsOf(analysis, change.node, loop)?.some(saysSo) ?? false;
}

export function skippingRemovals(analysis: Analysis, loop: Loop): SkippingRemoval[] {
  return candidates(analysis, loop)
    .concat(removalsAtSavedPositions(analysis, loop))
    .filter(
      (found) =>
        goesOn(analysis, found.change.node, loop) &&
        !isRetried(found, loop) &&
        !isAtEnd(analysis, found, loop) &&
        !isPutBack(analysis, found, loop) &&
        !isLockedOut(analysis, found, loop),
    );
}

/** Whether the test compares the item, or a field of it, with something that is looked for. A constant picks a kind of item. */
function identifies(fact: Fact, isItem: (node: Expression) => boolean): boolean {
  const { subject } = fact;
  const isComparer =
    subject.type === "Call" && fact.relation === "truthy" && suggests(lastName(subject.callee), "equality");
  const sides = fact.relation === "==" ? [subject, fact.other] : isComparer ? argumentsOf(subject) : [];
  const [wanted, another] = sides.filter((side) => !isItem(side));
  if (sides.length !== 2 || !wanted || another) return false;
  return pathOf(wanted) !== undefined && !suggests(lastName(wanted), "constant");
}

/** Whether a list of plain values is given one of them twice. */
const holdsRepeats = remembered((_analysis: Analysis, { writes }: Table): boolean => {
  const constants = writes.flatMap(({ value }) => value.constant ?? []);
  return new Set(constants).size < constants.length && !writes.some(({ value }) => value.kinds & TABLE);
});

/**
 * Whether a walk only looks for one item, as `if item == wanted` or `if item.id == id` does. A list seldom holds two
 * such items in a row, and otherwise the skipped item does not matter.
 */
export function isSearchForItem(analysis: Analysis, { change, list }: SkippingRemoval, loop: Loop): boolean {
  const { index, item } = iterationOf(analysis, loop) ?? {};
  // A counting loop runs past the end, where a field of `list[i]` raises an error.
  const isItem = (node: Expression): boolean =>
    (item !== undefined && isSame(rootOf(node), item)) ||
    (index !== undefined && node.type === "Index" && isSame(node.key, index) && isSameTable(node.base, list));
  const isForIt = (node: Node): boolean =>
    guardFactsOf(analysis, node, loop)?.some((fact) => identifies(fact, isItem)) ?? false;
  const isInTest = (node: Node): boolean => node.type === "Call" && testsOf(node).length > 0;
  return (
    isForIt(change.node) &&
    actionsIn(analysis, loop).every((node) => isForIt(node) || isInTest(node)) &&
    !tablesOf(analysis, list).some((table) => holdsRepeats(analysis, table))
  );
}
