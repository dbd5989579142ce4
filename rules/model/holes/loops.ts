import { MAX_STEPS, scannable } from "../../flow/bounds";
import type { Fact, Guard } from "../../flow/conditions";
import { asksPresence, mentionedFacts, showsPresent, testsOf } from "../../flow/conditions";
import { remembered } from "../../flow/context";
import { definitionsOf } from "../../flow/definitions";
import { graphOf } from "../../flow/graph";
import { factsAt, guardsOf } from "../../flow/guards";
import type { Iteration } from "../../flow/loops";
import { iterationOf, iterationOfIndex, nodesWithin } from "../../flow/loops";
import { startOf } from "../../flow/order";
import { assignmentsTo, isSame, isSameTable, pathOf, throughLocals } from "../../flow/paths";
import { amountAdded, offsetOf } from "../../flow/positions";
import type { Expression, Loop, Node } from "../../syntax/ast";
import { accessesOf, assignedValue, contains, descendants, fieldName, functionOf, loopsOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table, Write } from "../../values/graph/objects";
import { FALSE, NIL_SEEN } from "../../values/kinds";
import { originsOf } from "../origins";
import { hasItems, shapeOf } from "../shapes";
import { isAppend } from "../uses";
import { mayBe, tablesOf } from "../values";
import type { Hole } from "./hole";
import { nilItemAt, testedNilAt } from "./nil-items";
import { canSkip } from "./skips";

function visitsEveryPosition(analysis: Analysis, { by, table, step }: Iteration): boolean {
  if (by !== "pairs") return step === 1 || table !== undefined;
  return !table || tablesOf(analysis, table).every((walked) => hasItems(analysis, walked));
}

/** How a store's position moves on. */
interface Pass {
  readonly loop: Loop;
  /** The assignment that adds 1 to a running counter. Absent where the key is the loop's own index. */
  readonly step?: Node;
  /** The tests of this pass that the store has passed, and the step has not. */
  readonly guards: readonly Guard[];
}

function passOf(analysis: Analysis, { node, keyNode }: Write): Pass | undefined {
  const inner = node && loopsOf(node)[0];
  if (!inner || !keyNode) return undefined;
  const { base: key } = offsetOf(keyNode);
  const index = iterationOfIndex(analysis, key);
  if (index) {
    const { loop } = index;
    const isWhole = functionOf(loop) === functionOf(node) && visitsEveryPosition(analysis, index);
    const guards = isWhole ? guardsOf(analysis, node, loop) : undefined;
    return guards && { loop, guards };
  }
  const [step, another] = nodesWithin(assignmentsTo(pathOf(key)), inner);
  if (!step || another || amountAdded(step) !== 1 || functionOf(step) !== functionOf(node)) return undefined;
  const [own, shared] = [guardsOf(analysis, node, inner), guardsOf(analysis, step, inner)];
  // A counter with a test of its own stays where it is when there is nothing to keep.
  if (!own || !shared?.every((guard) => own.includes(guard))) return undefined;
  return { loop: inner, step, guards: own.filter((guard) => !shared.includes(guard)) };
}

/** Whether the test is for `list[key]`, in a list that has an item at every position up to its end. */
function findsEnd(analysis: Analysis, fact: Fact, key: Expression): boolean {
  const item = throughLocals(fact.subject);
  const lists =
    asksPresence(fact) && item.type === "Index" && isSame(item.key, key) ? tablesOf(analysis, item.base) : [];
  const keepsDense = (write: Write): boolean =>
    !(write.value.kinds & (FALSE | NIL_SEEN)) && (!write.keyNode || isAppend(analysis, write));
  return lists.length > 0 && lists.every(({ writes }) => scannable(writes)?.every(keepsDense) ?? true);
}

/** What a guard asks. A local that holds a test is left out, since the facts of that test are there too. */
function askedBy({ condition, holds }: Guard): Fact[] {
  return mentionedFacts(condition, holds).filter(({ subject, test }) => {
    const held = subject === test ? throughLocals(subject) : subject;
    return held === subject || held.type === "Call";
  });
}

/** Whether the guard looks at the table that is being filled, so that it may skip only what is filled already. */
function looksAtTable(analysis: Analysis, guard: Guard, table: Expression): boolean {
  const isSlot = (node: Node | undefined): boolean => node?.type === "Index" && isSameTable(node.base, table);
  const holdsSlot = (node: Node): boolean =>
    node.type === "Name" && (definitionsOf(analysis, node)?.some((name) => isSlot(assignedValue(name))) ?? true);
  return askedBy(guard).some(({ subject }) => descendants(analysis.tree, subject).some(isSlot) || holdsSlot(subject));
}

/** Whether the guard can go either way from pass to pass. One that bounds the index only cuts the list short. */
function picksItems(analysis: Analysis, guard: Guard, loop: Loop, key: Expression): boolean {
  const facts = askedBy(guard);
  if (facts.every((fact) => findsEnd(analysis, fact, key))) return false;
  if (facts.some(({ subject, relation }) => /^[<>]/.test(relation) && isSame(subject, key))) return false;
  const names = facts
    .flatMap(({ subject }) => descendants(analysis.tree, subject))
    .filter((part) => part.type === "Name");
  // A copy made with `pairs` that leaves out some keys or types keeps the items.
  const sortsFields =
    facts.some((fact) => "type" in fact && fact.type !== "nil") || names.some((name) => isSame(name, key));
  if (sortsFields && iterationOfIndex(analysis, key)?.by === "pairs") return false;
  return names.some(({ variable: { declaration } }) => declaration && contains(loop.range, declaration.range));
}

/** Whether the table outlives the function that fills it, and that function asks which positions are filled so far. */
function isGatheredOverCalls(table: Expression, loop: Loop): boolean {
  if (table.type !== "Name") return false;
  const { declaration, reads } = table.variable;
  const owner = functionOf(loop);
  if (!declaration || contains(owner.range, declaration.range)) return false;
  return accessesOf(scannable(reads) ?? []).some(
    (slot) => fieldName(slot) === undefined && functionOf(slot) === owner && testsOf(slot).some(asksPresence),
  );
}

/** The tests that a store has passed since its position moved on. Undefined where it may be skipped for good reason. */
function filtersOf(analysis: Analysis, write: Write, loop: Loop): readonly Guard[] | undefined {
  const { node } = write;
  // A search in an inner loop may well be known to succeed.
  if (node?.type !== "Index" || loopsOf(node)[0] !== loop) return undefined;
  // A store into the list that the loop walks, or into one from elsewhere, replaces an item.
  const walked = iterationOf(analysis, loop)?.table;
  if ((walked && isSameTable(walked, node.base)) || mayBe(analysis, node.base, analysis.unknown)) return undefined;
  // `group = t[i] or {}` gathers from many runs of the loop, and each may fill other positions.
  const value = write.valueNode && throughLocals(write.valueNode);
  if (value?.type === "Logical" && isSame(value.left, node)) return undefined;
  if (isGatheredOverCalls(node.base, loop)) return undefined;
  const guards = passOf(analysis, write)?.guards;
  return guards?.some((guard) => looksAtTable(analysis, guard, node.base)) ? undefined : guards;
}

/** A position that is used up by a pass which makes none of the table's stores. */
function filtered(analysis: Analysis, writes: readonly Write[], write: Write, key: Expression): Hole | undefined {
  const pass = passOf(analysis, write);
  if (!pass || writes.length > MAX_STEPS || !writes.every(({ keyNode }) => keyNode && isSame(keyNode, key)))
    return undefined;
  const { loop, step } = pass;
  const filters = writes.map((each) => filtersOf(analysis, each, loop));
  if (filters.includes(undefined)) return undefined;
  const guards = filters.flatMap((each) => each ?? []);
  // Cases with a store each may well cover everything, so of several stores only a test round a whole choice counts.
  const isShared = (guard: Guard): boolean =>
    writes.length === 1 || guards.indexOf(guard) !== guards.lastIndexOf(guard);
  const others = guards.filter((guard) => !isShared(guard) || !picksItems(analysis, guard, loop, offsetOf(key).base));
  const graph = graphOf(analysis, functionOf(loop));
  const within = graph.loops.get(loop);
  if (!within || others.length === guards.length) return undefined;
  const isRuledOut = (way: Guard): boolean =>
    !guards.includes(way) && others.some(({ condition }) => condition === way.condition);
  const start = step ? graph.pointOf(step) : startOf(within.head);
  const stores = writes.map(({ node }) => node as Node);
  return canSkip(analysis, stores, start, start, { within, isRuledOut })
    ? { kind: "filtered", place: write.place, write, always: false }
    : undefined;
}

function nilUnderCounter(analysis: Analysis, write: Write): Hole | undefined {
  const { valueNode, place } = write;
  const nil = valueNode && (nilItemAt(analysis, valueNode) ?? testedNilAt(analysis, valueNode));
  if (!nil || nil.always || !passOf(analysis, write)) return undefined;
  return { kind: "counted", place, write, always: false, nilCause: nil.cause };
}

/** `for i = 1, n, 2 do t[i] = v end` and `t[2 * i] = v` fill every other position. */
function striding(analysis: Analysis, write: Write): Hole | undefined {
  const { base: key } = offsetOf(write.keyNode as Expression);
  const [index, factor] =
    key.type === "Binary" && key.operator === "*"
      ? key.left.type === "Number"
        ? [key.right, key.left]
        : [key.left, key.right]
      : [key];
  const loop = iterationOfIndex(analysis, index);
  const stride = factor ? analysis.constantOf(factor) : loop?.step;
  const isWide = loop && loop.by !== "pairs" && (stride as number) > 1;
  const isOnlyLoop = write.node && loopsOf(write.node).length === 1;
  return isWide && isOnlyLoop ? { kind: "gap", place: write.place, write, always: true } : undefined;
}

/**
 * A store that another function makes for one pass of a loop, as a callback does, and only when it has a value. It may be
 * that a failure ends the whole job, so this is a hole only for a reader that expects one.
 */
export const holeFromCallback = remembered((analysis: Analysis, table: Table): Hole | undefined => {
  const { writes, node: made } = table;
  const isElsewhere = ({ operation, node }: Write): boolean =>
    operation === "assign" && !!node && !!made && functionOf(node) !== functionOf(made);
  if (writes.length > MAX_STEPS || !writes.every(isElsewhere)) return undefined;
  const isOptional = ({ valueNode }: Write): boolean =>
    valueNode !== undefined && factsAt(analysis, valueNode, valueNode).some(showsPresent);
  const isForPass = ({ keyNode }: Write): boolean =>
    keyNode !== undefined &&
    originsOf(analysis, keyNode).some(({ node }) => {
      const iteration = iterationOfIndex(analysis, node);
      return iteration !== undefined && visitsEveryPosition(analysis, iteration);
    });
  const write = writes.every(isOptional) ? writes.find(isForPass) : undefined;
  return write && { kind: "filtered", place: write.place, write, always: false };
});

/** A hole that a loop leaves as it fills the table by position. `isOwn` picks one list of those that a helper makes. */
export function holeFromLoop(
  analysis: Analysis,
  table: Table,
  isOwn: (write: Write) => boolean = () => true,
): Hole | undefined {
  const { counted, numbered, unknown } = shapeOf(analysis, table);
  const writes = [...counted, ...unknown].filter((write) => write.operation !== "declare" && isOwn(write));
  const assigned = writes.filter(({ operation }) => operation === "assign");
  const [first, second] = assigned;
  if (!first?.keyNode) return undefined;
  const hole = second ? undefined : nilUnderCounter(analysis, first);
  if (hole || assigned.length < writes.length || numbered.length > 0) return hole;
  return (second ? undefined : striding(analysis, first)) ?? filtered(analysis, writes, first, first.keyNode);
}
