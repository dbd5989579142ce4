import { addTo } from "../../collections";
import type { Place } from "../../finding";
import { scannable } from "../../flow/bounds";
import { showsPresent } from "../../flow/conditions";
import { factsAt } from "../../flow/guards";
import { iterationOf, iterationOfIndex } from "../../flow/loops";
import { alwaysPrecedes, mayFollow } from "../../flow/order";
import type { AccessPath } from "../../flow/paths";
import { assignmentsTo, isSameTable, pathOf, sameExpressions, throughLocals } from "../../flow/paths";
import type { CallNode, Expression, IndexNode, Node } from "../../syntax/ast";
import { argumentsOf, assignedValue, contains, functionOf, targetOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { ReadUse } from "../../values/foreign";
import type { Table } from "../../values/graph/objects";
import { TABLE } from "../../values/kinds";
import { callsPassingTables, libraryFunction, onlyClosureOf } from "../calls";
import { parameterOf } from "../effects/parameters";
import { isEmptinessTest, isForAppending, type ListRead, listReadOf, listReads } from "../list-reads";
import { takesListsAndMaps } from "../maps/parameters";
import { hasMetamethod, writesNamed } from "../metatables";
import { isAppendedTo, isStoredIn, isWalkedByKey } from "../uses";
import { mayBe, tablesOf } from "../values";
import { deletionAt, deletionFrom } from "./deletions";
import { type Hole, holesAt, holesOf } from "./holes";
import { holeFromCallback } from "./loops";
import { nestedHolesAt } from "./nested";
import { nilTestInLoop } from "./nil-loops";
import { widenedPathOf } from "./widened-paths";

/** A list with a hole, where it is read as if it had none. */
export interface HoleRead {
  readonly hole: Hole;
  /** Absent where the list is known only by its access path. */
  readonly table: Table | undefined;
  readonly list: Expression;
  readonly use: ReadUse;
  readonly hasOtherReads?: boolean;
  /** Absent where the list is read `elsewhere`. */
  readonly read?: ListRead;
  /** In a helper that the list is passed to, in the file that makes it, or before the hole is made. */
  readonly elsewhere?: { readonly call?: CallNode; readonly place: Place };
}

function hidesHoles(analysis: Analysis, table: Table): boolean {
  return (
    table.metatableSets !== undefined &&
    ["__len", "__ipairs"].some((name) => hasMetamethod(analysis, table, name) !== "no")
  );
}

function isHarmed(read: ListRead, hole: Hole): boolean {
  // `#t + 1` is always a free position, which is all that a table of slots asks.
  if (isForAppending(read)) return hole.kind === "nil-item" || hole.kind === "gap";
  return !isEmptinessTest(read) || hole.position === undefined || hole.position === 1;
}

/** Whether the function takes its parameter for a list whoever calls it, so that a bad list is the caller's fault. */
function isCallersFault(analysis: Analysis, list: Expression, hole: Hole): boolean {
  const origin = throughLocals(list);
  if (origin.type === "Call" && libraryFunction(analysis, origin) === "select")
    return hole.place.file !== undefined || !contains(functionOf(list).range, hole.place.range);
  if (list.type !== "Name" || list.variable.kind !== "parameter") return false;
  const { owner, declaration } = list.variable;
  if (hole.place.file === undefined && contains(owner.range, hole.place.range)) return false;
  const parameter =
    declaration && parameterOf(analysis, analysis.closureOf(owner), owner.parameters.indexOf(declaration));
  return (parameter?.asList !== undefined && !parameter.mayChange) || takesListsAndMaps(analysis, list);
}

function readsOfTables(analysis: Analysis, read: ListRead): HoleRead[] {
  const { list, use } = read;
  return holesAt(analysis, list)
    .filter(
      ({ table, hole }) =>
        isHarmed(read, hole) && !hidesHoles(analysis, table) && !isCallersFault(analysis, list, hole),
    )
    .map(({ table, hole }) => ({ hole, table, list, use, read }));
}

/** An encoder reads the lists inside its argument too, and asks no metamethod. */
function readsOfInnerLists(analysis: Analysis, read: ListRead): HoleRead[] {
  return nestedHolesAt(analysis, read.list).map((found) => ({ ...found, use: read.use, read }));
}

/** A loop that tests its item for nil, over a list that callbacks fill only when they succeed. */
function readsExpectingHoles(analysis: Analysis, read: ListRead): HoleRead[] {
  const { list, use } = read;
  const [table, another] = tablesOf(analysis, list);
  const hole = table && !another && !table.metatableSets ? holeFromCallback(analysis, table) : undefined;
  return hole && nilTestInLoop(analysis, read) ? [{ hole, table, list, use, read }] : [];
}

function readsByHelper(analysis: Analysis, call: CallNode): HoleRead[] {
  const closure = onlyClosureOf(analysis, call.callee);
  if (!closure) return [];
  return argumentsOf(call).flatMap((list, position) => {
    const parameter = mayBe(analysis, list, TABLE) ? parameterOf(analysis, closure, position) : undefined;
    if (!parameter?.asList || parameter.mayChange) return [];
    const { use, place } = parameter.asList;
    return (
      holesAt(analysis, list)
        .filter(({ table, hole }) => !hidesHoles(analysis, table) && !isCallersFault(analysis, list, hole))
        // The helper may go by the count that the table carries.
        .filter(({ table }) => writesNamed(table, "n").length === 0)
        .filter(({ hole }) => !closure.node || !contains(closure.node.range, hole.place.range))
        .map(({ table, hole }) => ({ hole, table, list, use, elsewhere: { call, place } }))
    );
  });
}

/** Whether the file appends to this path, and stores in it under no other computed key. */
function isUsedAsList(analysis: Analysis, list: Expression, reads: readonly ListRead[]): boolean {
  const isKeyed = (other: Expression): boolean =>
    isStoredIn(other) && !deletionFrom(other) && !isAppendedTo(analysis, other);
  return (
    reads.some((read) => read.use === "table.insert" || isForAppending(read)) &&
    sameExpressions(list)?.some(isKeyed) === false
  );
}

/** A field or a parameter is still there on the next call; a local that holds a call's result need not be. */
function mayBeReadAfter(analysis: Analysis, deletion: Node, reader: Node, { root, base }: AccessPath): boolean {
  const owner = functionOf(deletion);
  const isOwn = !base && root.owner === owner && root.kind !== "global";
  if (owner.parent && (!isOwn || root.kind === "parameter")) return true;
  return mayFollow(analysis, deletion, reader, isOwn ? root.declaration : undefined);
}

/** Whether only a later call could meet the hole, while this one goes on to walk the table by key, as one with holes. */
function isMeantToBeSparse(analysis: Analysis, { hole, read }: HoleRead): boolean {
  const target = hole.kind === "deleted" && "type" in hole.place ? (hole.place as Node) : undefined;
  if (target?.type !== "Index" || !read || mayFollow(analysis, target, read.reader)) return false;
  const walksOn = (other: Expression): boolean =>
    isWalkedByKey(analysis, other) && functionOf(other) === functionOf(target) && mayFollow(analysis, target, other);
  return sameExpressions(target.base)?.some(walksOn) ?? true;
}

/** Whether a guard has shown that the hole's position is filled when the list is read. */
function isShownFilled(analysis: Analysis, { hole: { position }, list }: HoleRead): boolean {
  const slot = position === undefined ? undefined : pathOf(list)?.extend("[]", position);
  return slot !== undefined && factsAt(analysis, list, slot).some(showsPresent);
}

function readsByPath(analysis: Analysis, deletions: readonly IndexNode[]): HoleRead[] {
  const byPath = new Map<AccessPath | undefined, ListRead[]>();
  for (const read of deletions.length > 0 ? analysis.once(listReads) : [])
    addTo(byPath, widenedPathOf(analysis, read.list), read);
  return deletions.flatMap((target) => {
    const path = widenedPathOf(analysis, target.base);
    const reads = path && byPath.get(path);
    const deletion = reads && scannable(reads) && deletionAt(analysis, target);
    if (!deletion || (deletion === "key" && !isUsedAsList(analysis, target.base, reads))) return [];
    const hole: Hole = { kind: "deleted", place: target, always: false };
    return reads
      .filter((read) => isHarmed(read, hole) && mayBeReadAfter(analysis, target, read.reader, path))
      .map((read) => ({ hole, table: undefined, list: read.list, use: read.use, read }));
  });
}

/** A deletion by its own index from a list that is not known, and that is then handed on. The loop shows how it is read. */
function readAfterHandOff(analysis: Analysis, target: IndexNode): HoleRead | undefined {
  const { base, key } = target;
  const loop = deletionAt(analysis, target) === "position" ? iterationOfIndex(analysis, key) : undefined;
  const others = loop?.table && sameExpressions(base);
  if (!loop?.table || !others || others.some((other) => isWalkedByKey(analysis, other))) return undefined;
  const isHandedOn = (other: Expression): boolean =>
    (other.parent?.type === "Return" || (other.parent?.type === "Call" && !libraryFunction(analysis, other.parent))) &&
    mayFollow(analysis, target, other) &&
    !alwaysPrecedes(analysis, other, target);
  const isBorrowed =
    base.type === "Name" && base.variable.writes.some((write) => assignedValue(write)?.type === "Index");
  if (!isBorrowed && !others.some(isHandedOn)) return undefined;
  const hole: Hole = { kind: "deleted", place: target, always: false };
  return {
    hole,
    table: undefined,
    list: base,
    use: loop.by === "ipairs" ? "ipairs" : "length",
    elsewhere: { place: loop.table },
  };
}

/** A helper deletes some of the items that it walks, and its caller goes on to read that argument as a list. */
function readsInCallers(analysis: Analysis, target: IndexNode): HoleRead[] {
  const { base, key } = target;
  if (base.type !== "Name" || base.variable.kind !== "parameter" || base.variable.writes.length > 0) return [];
  const walked = iterationOfIndex(analysis, key)?.table;
  if (!walked || !isSameTable(walked, base) || !deletionAt(analysis, target)) return [];
  const { owner } = base.variable;
  const position = owner.parameters.findIndex(({ variable }) => variable === base.variable);
  const hole: Hole = { kind: "deleted", place: target, always: false };
  return (scannable(analysis.closureOf(owner).callers) ?? []).flatMap(({ node: call, argNodes }) => {
    const passed = argNodes[position];
    if (!call || !passed || assignmentsTo(pathOf(passed)).length > 0) return [];
    return (sameExpressions(passed) ?? []).flatMap((list) => {
      const read = functionOf(list) === functionOf(call) ? listReadOf(analysis, list) : undefined;
      const isHarmful = read && HARM.includes(read.use) && alwaysPrecedes(analysis, call, read.reader);
      return isHarmful ? { hole, table: undefined, list, use: read.use, read } : [];
    });
  });
}

/** A deletion from another file's list, which that file reads. */
function readsInItsFile(analysis: Analysis, target: IndexNode): HoleRead[] {
  return analysis.cellOf(target.base).objects.flatMap((table) => {
    const read = table.kind === "table" ? table.sequence?.read : undefined;
    const hole = read && table.kind === "table" && holesOf(analysis, table).find(({ place }) => place === target);
    if (!hole || hidesHoles(analysis, table)) return [];
    return [
      {
        hole,
        table,
        list: target.base,
        use: read.use,
        elsewhere: { place: { file: table.place.file, range: read.range } },
      },
    ];
  });
}

const HARM: readonly ReadUse[] = ["ipairs", "table.concat", "unpack", "table.sort", "cjson.encode"];

/** Lower for a read that shows the mistake better. The loop that makes a hole meets it only the next time. */
function rankOf(analysis: Analysis, { hole, list, use, read }: HoleRead): number {
  if (read && isForAppending(read)) return 4;
  const isOwnLoop =
    hole.place.file === undefined &&
    functionOf(list).parent !== undefined &&
    contains(functionOf(list).range, hole.place.range) &&
    list.range[0] < hole.place.range[0];
  const isTraversal = HARM.includes(use) || iterationOf(analysis, read?.reader.parent)?.by === "count";
  return (isOwnLoop ? 2 : 0) + (isTraversal ? 0 : 1);
}

/** The `t[k]` of `t[k] = value`. */
function slotGiven(value: Expression): IndexNode | undefined {
  const target = targetOf(value);
  return target?.type === "Index" && target.style === "bracket" ? target : undefined;
}

/** For `Analysis.once`: each hole that the file reads, with the one read that shows it best. */
export function holeReads(analysis: Analysis): HoleRead[] {
  const best = new Map<Place, HoleRead>();
  const readAgain = new Set<Place>();
  // An item that is cleared, and that a reader tests for, is a mark that the author knows of.
  const marks = new Set<Place>();
  const offer = (found: HoleRead): void => {
    const isFilled = isShownFilled(analysis, found);
    if (isFilled && found.hole.kind === "deleted") marks.add(found.hole.place);
    if (isFilled || isMeantToBeSparse(analysis, found)) return;
    const other = best.get(found.hole.place);
    if (other && other.list !== found.list) readAgain.add(found.hole.place);
    const order =
      other && (rankOf(analysis, found) - rankOf(analysis, other) || found.list.range[0] - other.list.range[0]);
    if (order === undefined || order < 0) best.set(found.hole.place, found);
  };
  for (const read of analysis.once(listReads)) {
    readsOfTables(analysis, read).forEach(offer);
    if (read.use === "ipairs") readsExpectingHoles(analysis, read).forEach(offer);
    else if (read.use === "cjson.encode") readsOfInnerLists(analysis, read).forEach(offer);
  }
  for (const call of analysis.once(callsPassingTables)) readsByHelper(analysis, call).forEach(offer);
  const deletions = analysis.tree.ofType.Nil.flatMap((nil) => slotGiven(nil) ?? []);
  const unknown =
    scannable(deletions.filter(({ base, key }) => key.type !== "String" && mayBe(analysis, base, analysis.unknown))) ??
    [];
  readsByPath(analysis, unknown).forEach(offer);
  for (const target of deletions) if (!best.has(target)) readsInItsFile(analysis, target).forEach(offer);
  for (const target of unknown) {
    if (!best.has(target)) readsInCallers(analysis, target).forEach(offer);
    const found = readAfterHandOff(analysis, target);
    if (found && best.has(target)) readAgain.add(target);
    else if (found) offer(found);
  }
  for (const mark of marks) best.delete(mark);
  return [...best.values()].map((found) => ({ ...found, hasOtherReads: readAgain.has(found.hole.place) }));
}
