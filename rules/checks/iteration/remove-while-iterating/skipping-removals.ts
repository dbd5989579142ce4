import type { Place } from "../../../finding";
import { MAX_STEPS } from "../../../flow/bounds";
import {
  dependsOn,
  iterationOf,
  iterationOfIndex,
  nodesWithin,
  variesIn,
  walkOf,
  walkOfItem,
} from "../../../flow/loops";
import { goesOn } from "../../../flow/passes";
import { isSameTable, throughLocals } from "../../../flow/paths";
import { lengthIn, offsetOf } from "../../../flow/positions";
import { libraryFunction } from "../../../model/calls";
import {
  actionsIn,
  type Change,
  changesIn,
  changesTo,
  isSteadyIn,
  removalsByIdentity,
  removesAnything,
} from "../../../model/changes";
import { handOffsOf } from "../../../model/hand-offs";
import { isAppend } from "../../../model/uses";
import { mayBe, tablesOf } from "../../../model/values";
import type { ClauseNode, Expression, Loop, Node, Variable } from "../../../syntax/ast";
import { firstAtOrAfter } from "../../../syntax/spans";
import {
  argumentsOf,
  bodyOf,
  descendants,
  fieldName,
  functionOf,
  isAssigned,
  loopsOf,
  statementOf,
} from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Write } from "../../../values/graph/objects";
import { NUMBER, STRING } from "../../../values/kinds";

/** A removal that moves the next item to a position which the loop has already passed. */
export interface SkippingRemoval {
  readonly change: Change;
  readonly list: Expression;
  /** Whether it removes the item that the loop is at, so that walking backwards mends it. */
  readonly isCurrent: boolean;
  /** For a loop over saved positions: where they were collected, in rising order. */
  readonly collected?: Place;
}

/** How far the position is from the loop's own, where it is spelt that way. */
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
  const { key, node, inside } = change;
  const away = distance(key, variables[0] as Variable);
  if (away !== undefined) return away <= 0 ? [{ change, list, isCurrent: away === 0 }] : [];
  if (!inside && (!key || key.type === "Number")) return [{ change, list, isCurrent: false }];
  // The position is searched for, here or in the callee, and the item that the loop is at is what is looked for.
  const search = inside ? node : key && throughLocals(key);
  const isCurrent =
    search?.type === "Call" && argumentsOf(search).some((argument) => dependsOn(analysis, argument, variables));
  return isCurrent ? [{ change, list, isCurrent }] : [];
}

function removalsFrom(analysis: Analysis, list: Expression, loop: Loop): Change[] {
  const changes = analysis.once(removesAnything) ? changesTo(analysis, list, loop) : [];
  const spelt = changes.filter(({ kind }) => kind === "remove");
  return spelt.length > 0 ? spelt : removalsByIdentity(analysis, list, loop);
}

/** Removals at the counter itself, from any list that stays the same: the loop's limit does not matter. */
function removalsAtCounter(analysis: Analysis, loop: Loop, counter: Variable): SkippingRemoval[] {
  const isPosition =
    analysis.once(removesAnything) && nodesWithin(counter.reads, loop).some(({ parent }) => parent?.type === "Call");
  return (isPosition ? changesIn(analysis, loop) : []).flatMap((change) => {
    const { kind, node, key, inside } = change;
    const list = kind === "remove" && !inside && node.type === "Call" ? argumentsOf(node)[0] : undefined;
    return list && distance(key, counter) === 0 && isSteadyIn(list, loop) ? [{ change, list, isCurrent: true }] : [];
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
    loop.type === "GenericFor" || (loop.type === "NumericFor" && iterationOf(analysis, loop)?.step === 1);
  return (isForward && analysis.once(removesAnything) ? actionsIn(analysis, loop) : []).flatMap((node) => {
    const [list, key] =
      node.type === "Call" && libraryFunction(analysis, node) === "table.remove" ? argumentsOf(node) : [];
    if (!list || !key) return [];
    const saved = throughLocals(key);
    const isCounted = saved.type === "Index" && iterationOfIndex(analysis, saved.key)?.loop === loop;
    const walk = walkOfItem(analysis, saved);
    const positions = isCounted ? saved.base : walk?.index.parent === loop ? walk.table : undefined;
    const collected = positions && isSteadyIn(list, loop) ? risingPositions(analysis, positions, list) : undefined;
    return collected
      ? [{ change: { kind: "remove", path: [], node, key } as const, list, isCurrent: true, collected }]
      : [];
  });
}

function candidates(analysis: Analysis, loop: Loop): SkippingRemoval[] {
  if (loop.type === "GenericFor") {
    const list = walkOf(analysis, loop)?.table;
    const variables = loop.variables.map(({ variable }) => variable);
    return list ? removalsFrom(analysis, list, loop).flatMap((change) => judge(analysis, change, list, variables)) : [];
  }
  if (loop.type !== "NumericFor") {
    const counter = iterationOf(analysis, loop)?.index.variable;
    const found = counter ? removalsAtCounter(analysis, loop, counter) : [];
    return found.filter(({ list }) => counter && readsItem(counter, list, loop));
  }
  const counter = loop.variable.variable;
  if (iterationOf(analysis, loop)?.step !== 1) return [];
  const list = lengthIn(analysis, loop.limit)?.base;
  const atCounter = removalsAtCounter(analysis, loop, counter);
  if (!list || atCounter.length > 0 || !readsItem(counter, list, loop)) return atCounter;
  return removalsFrom(analysis, list, loop).flatMap((change) => judge(analysis, change, list, [counter]));
}

/** Whether an item goes back in at the same place or before it, so that later items stay where they were. */
function isPutBack(analysis: Analysis, { change, list }: SkippingRemoval, loop: Loop): boolean {
  return actionsIn(analysis, loop).some((node) => {
    if (node.type !== "Call" || libraryFunction(analysis, node) !== "table.insert") return false;
    const [table, , value] = argumentsOf(node);
    return table && value && isSameTable(table, list) && loopsOf(node).includes(loopsOf(change.node)[0] as Loop);
  });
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

/** Whether the callee first tests a flag that is set just before the loop, and so can put the removal off. */
function isLockedOut({ tree }: Analysis, { change: { inside } }: SkippingRemoval, loop: Loop): boolean {
  if (!inside || !("type" in inside)) return false;
  const lastName = (node: Node): string | undefined => (node.type === "Name" ? node.name : fieldName(node));
  const block = bodyOf(loop.parent) ?? [];
  const position = firstAtOrAfter(block, loop.range[0]);
  const flags = block
    .slice(Math.max(0, position - MAX_STEPS), position)
    .flatMap((statement) => (statement.type === "Assign" ? statement.targets.map(lastName) : []));
  const isFlag = (node: Node): boolean => lastName(node) !== undefined && flags.includes(lastName(node));
  const testsFlag = ({ condition }: ClauseNode): boolean => !!condition && descendants(tree, condition).some(isFlag);
  return functionOf(inside as Node)
    .body.slice(0, MAX_STEPS)
    .some((node) => node.type === "If" && node.range[0] < inside.range[0] && node.clauses.slice(0, 2).some(testsFlag));
}

export function skippingRemovals(analysis: Analysis, loop: Loop): SkippingRemoval[] {
  return candidates(analysis, loop)
    .concat(removalsAtSavedPositions(analysis, loop))
    .filter(
      (found) =>
        goesOn(analysis, found.change.node, loop) &&
        !isRetried(found, loop) &&
        !isPutBack(analysis, found, loop) &&
        !isLockedOut(analysis, found, loop),
    );
}

const IDENTIFYING_FIELD = /(?:^|_)(?:id|guid|uid|uuid|key|handle|port|portno)$|[a-z](?:Id|ID)$/;

function identifies(analysis: Analysis, test: Expression, item: Variable, depth: number = 0): boolean {
  if (test.type === "Logical" && test.operator === "and" && depth < MAX_STEPS)
    return [test.left, test.right].some((side) => identifies(analysis, side, item, depth + 1));
  if (test.type !== "Binary" || test.operator !== "==") return false;
  const sides = [test.left, test.right];
  const isItem = (side: Expression): boolean => side.type === "Name" && side.variable === item;
  const isObject = (side: Expression): boolean => side.type !== "Boolean" && !mayBe(analysis, side, STRING | NUMBER);
  const isIdentity = (side: Expression): boolean =>
    side.type === "Index" && isItem(side.base) && IDENTIFYING_FIELD.test(fieldName(side) ?? "");
  const isLiteral = sides.some(({ type }) => type === "String" || type === "Number");
  return (sides.some(isItem) && sides.every(isObject)) || (sides.some(isIdentity) && !isLiteral);
}

/**
 * Whether a walk only looks for one object, as `if item == wanted` or `if item.id == id` does. A list seldom holds an
 * object twice in a row, and otherwise the skipped item does not matter.
 */
export function isSearchForObject(analysis: Analysis, { change }: SkippingRemoval, loop: Loop): boolean {
  const item = walkOf(analysis, loop)?.item?.variable;
  const [only, more] = loop.body;
  const [clause, otherwise] = only?.type === "If" && !more ? only.clauses : [];
  const isWholeBody = !otherwise && statementOf(change.node)?.parent === clause;
  return (
    isWholeBody && item !== undefined && clause?.condition !== undefined && identifies(analysis, clause.condition, item)
  );
}
