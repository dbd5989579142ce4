import type { Place } from "../../finding";
import { MAX_SCANNED } from "../../flow/bounds";
import { iterationOfIndex } from "../../flow/loops";
import { mayFollow } from "../../flow/order";
import { throughLocals } from "../../flow/paths";
import type { CallNode, Expression, IndexNode, Node } from "../../syntax/ast";
import { argumentsOf, assignedValue, contains, functionOf, loopsOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { ReadUse } from "../../values/foreign";
import type { Table } from "../../values/graph/objects";
import { TABLE } from "../../values/kinds";
import { callsPassingTables, libraryFunction, onlyClosureOf } from "../calls";
import { parameterOf } from "../effects/parameters";
import { isEmptinessTest, isForAppending, type ListRead, listReads } from "../list-reads";
import { takesListsAndMaps } from "../maps/parameters";
import { hasMetamethod } from "../metatables";
import { sameSpellings } from "../occurrences";
import { isAppendedTo, isStoredIn, isWalkedByKey } from "../uses";
import { mayBe } from "../values";
import { deletionAt } from "./deletions";
import { type Hole, holesAt, holesOf } from "./holes";
import { type Path, speltPathOf } from "./spelt-paths";

/** A list with a hole, where it is read as if it had none. */
export interface HoleRead {
  readonly hole: Hole;
  /** Absent where the list is known only by its spelling. */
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

function readsByHelper(analysis: Analysis, call: CallNode): HoleRead[] {
  const closure = onlyClosureOf(analysis, call.callee);
  if (!closure) return [];
  return argumentsOf(call).flatMap((list, position) => {
    const parameter = mayBe(analysis, list, TABLE) ? parameterOf(analysis, closure, position) : undefined;
    if (!parameter?.asList || parameter.mayChange) return [];
    const { use, place } = parameter.asList;
    return holesAt(analysis, list)
      .filter(({ table, hole }) => !hidesHoles(analysis, table) && !isCallersFault(analysis, list, hole))
      .filter(({ hole }) => !closure.node || !contains(closure.node.range, hole.place.range))
      .map(({ table, hole }) => ({ hole, table, list, use, elsewhere: { call, place } }));
  });
}

/** Whether the file appends to what is spelt so, and stores in it under no other computed key. */
function isSpeltAsList(analysis: Analysis, list: Expression, reads: readonly ListRead[]): boolean {
  const isKeyed = (other: Expression): boolean =>
    isStoredIn(other) && assignedValue(other.parent as Node)?.type !== "Nil" && !isAppendedTo(analysis, other);
  return (
    reads.some((read) => read.use === "table.insert" || isForAppending(read)) && !sameSpellings(list).some(isKeyed)
  );
}

/** A field or a parameter is still there on the next call; a local that holds a call's result need not be. */
function mayBeReadAfter(analysis: Analysis, deletion: Node, reader: Node, { root, isField }: Path): boolean {
  const owner = functionOf(deletion);
  if (owner !== functionOf(reader)) return true;
  const { variable } = root;
  const isOwn = variable.owner === owner && variable.kind !== "global";
  if (owner.parent && (isField || !isOwn || variable.kind === "parameter")) return true;
  return mayFollow(analysis, deletion, reader, isOwn && !isField ? variable.declaration : undefined);
}

function readsBySpelling(analysis: Analysis, deletions: readonly IndexNode[]): HoleRead[] {
  const readsByPath = new Map<string | undefined, ListRead[]>(
    deletions.map(({ base }) => [speltPathOf(base)?.key, []]),
  );
  readsByPath.delete(undefined);
  for (const read of readsByPath.size > 0 ? analysis.once(listReads) : []) {
    const same = readsByPath.get(speltPathOf(read.list)?.key);
    if (same && same.length < MAX_SCANNED) same.push(read);
  }
  return deletions.flatMap((target) => {
    const path = speltPathOf(target.base);
    const reads = readsByPath.get(path?.key) ?? [];
    const deletion = reads.length > 0 && deletionAt(analysis, target);
    if (!path || !deletion || (deletion === "key" && !isSpeltAsList(analysis, target.base, reads))) return [];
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
  const others = sameSpellings(base);
  if (!loop?.table || others.some((other) => isWalkedByKey(analysis, other))) return undefined;
  const isHandedOn = (other: Expression): boolean =>
    other.id > target.id &&
    (other.parent?.type === "Return" || (other.parent?.type === "Call" && !libraryFunction(analysis, other.parent)));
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
function rankOf({ hole, list, use, read }: HoleRead): number {
  if (read && isForAppending(read)) return 4;
  const isOwnLoop =
    hole.place.file === undefined &&
    functionOf(list).parent !== undefined &&
    contains(functionOf(list).range, hole.place.range) &&
    list.range[0] < hole.place.range[0];
  const isTraversal = HARM.includes(use) || (read !== undefined && loopHeadOf(read.reader));
  return (isOwnLoop ? 2 : 0) + (isTraversal ? 0 : 1);
}

function loopHeadOf(node: Node): boolean {
  return node.parent?.type === "NumericFor" && !loopsOf(node).includes(node.parent);
}

/** The `t[k]` of `t[k] = value`. */
function slotGiven(value: Expression): IndexNode | undefined {
  const { parent } = value;
  const target = parent?.type === "Assign" ? parent.targets[parent.values.indexOf(value)] : undefined;
  return target?.type === "Index" && target.style === "bracket" ? target : undefined;
}

/** For `Analysis.once`: each hole that the file reads, with the one read that shows it best. */
export function holeReads(analysis: Analysis): HoleRead[] {
  const best = new Map<Place, HoleRead>();
  const readAgain = new Set<Place>();
  const offer = (found: HoleRead): void => {
    const other = best.get(found.hole.place);
    if (other && other.list !== found.list) readAgain.add(found.hole.place);
    const order = other && (rankOf(found) - rankOf(other) || found.list.range[0] - other.list.range[0]);
    if (order === undefined || order < 0) best.set(found.hole.place, found);
  };
  for (const read of analysis.once(listReads)) readsOfTables(analysis, read).forEach(offer);
  for (const call of analysis.once(callsPassingTables)) readsByHelper(analysis, call).forEach(offer);
  const deletions = analysis.tree.ofType.Nil.flatMap((nil) => slotGiven(nil) ?? []);
  const unknown = deletions.filter(({ base }) => mayBe(analysis, base, analysis.unknown)).slice(0, MAX_SCANNED);
  readsBySpelling(analysis, unknown).forEach(offer);
  for (const target of deletions) if (!best.has(target)) readsInItsFile(analysis, target).forEach(offer);
  for (const target of unknown) {
    const found = readAfterHandOff(analysis, target);
    if (found && best.has(target)) readAgain.add(target);
    else if (found) offer(found);
  }
  return [...best.values()].map((found) => ({ ...found, hasOtherReads: readAgain.has(found.hole.place) }));
}
