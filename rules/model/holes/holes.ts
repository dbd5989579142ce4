import { scannable } from "../../flow/bounds";
import { remembered } from "../../flow/context";
import { definitionsOf } from "../../flow/definitions";
import { mayFollow } from "../../flow/order";
import { isNextPosition } from "../../flow/positions";
import type { Expression, Node } from "../../syntax/ast";
import { accessOf, assignedValue, contains, functionOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { type HeapObject, isPlaceholder, type Table, type Write } from "../../values/graph/objects";
import { NIL_SEEN } from "../../values/kinds";
import { onlyClosureOf } from "../calls";
import { contentsAt } from "../contents";
import { handOffsOf } from "../effects/hand-offs";
import { isWalkedByKey, listUseOf } from "../uses";
import { holesByDeletion } from "./deletions";
import type { Hole } from "./hole";
import { holeFromLoop } from "./loops";
import { holeAmongPositions, holeByInsertion, holeInContents } from "./positions";

/** Each read is held against each hole of its table. */
const MAX_HOLES = 12;

export type { Hole } from "./hole";

/** False for a write that only appends, names a field or is a constructor's item with no nil in sight. */
function mayMakeHole(
  analysis: Analysis,
  { operation, constant, value, keyNode, node, baseNode, valueNode }: Write,
): boolean {
  if (operation === "insert") return (value.kinds & NIL_SEEN) !== 0;
  if (typeof constant === "string" || (operation !== "field" && operation !== "assign")) return false;
  if (keyNode && baseNode && isNextPosition(analysis, keyNode, baseNode)) return false;
  return (
    keyNode !== undefined || (node !== undefined && (value.kinds & NIL_SEEN) !== 0) || valueNode?.type === "Logical"
  );
}

function holesFromItsFile({ sequence, place: { file } }: Table): Hole[] {
  return (sequence?.holes ?? []).map(({ range, file: maker = file, ...hole }) => ({
    ...hole,
    place: { file: maker, range },
  }));
}

/** Each hole that the table may have at some time. */
export const holesOf = remembered((analysis: Analysis, table: Table): readonly Hole[] => {
  if (table.untracked) return [];
  if (!table.writes.some((write) => mayMakeHole(analysis, write))) return holesFromItsFile(table);
  const filled =
    table.node &&
    (holeByInsertion(analysis, table) ?? holeAmongPositions(analysis, table) ?? holeFromLoop(analysis, table));
  return [...(filled ? [filled] : []), ...holesByDeletion(analysis, table).slice(0, MAX_HOLES)];
});

/** What a local was last given, where no other code can have got hold of that through the local since. */
function privateValue(analysis: Analysis, at: Node | undefined): Expression | undefined {
  if (at?.type !== "Name" || at.variable.kind === "global" || at.variable.owner !== functionOf(at)) return undefined;
  const [definition, another] = definitionsOf(analysis, at) ?? [];
  if (!definition || another) return undefined;
  const keepsIt = (use: Expression): boolean =>
    (accessOf(use)?.style ?? "colon") !== "colon" ||
    listUseOf(analysis, use) !== undefined ||
    isWalkedByKey(analysis, use) ||
    !mayFollow(analysis, use, at, definition.parent);
  return scannable(at.variable.reads)?.every(keepsIt) ? assignedValue(definition) : undefined;
}

/** Whether the table is new at `at`, from its constructor or from the function that makes it, and is not yet shared. */
function isStillPrivate(analysis: Analysis, made: Node, at: Node): boolean {
  const value = privateValue(analysis, at);
  if (value?.type !== "Call") return value === made;
  const maker = functionOf(made);
  return (
    onlyClosureOf(analysis, value.callee)?.node === maker &&
    scannable(maker.returns)?.every(({ values }) => privateValue(analysis, values[0]) === made) === true
  );
}

/** Whether the write can have run on the table by the time that `at` runs, in this call or an earlier one. */
function mayComeBefore(analysis: Analysis, write: Node, at: Node, made: Node | undefined): boolean {
  const [writer, reader] = [functionOf(write), functionOf(at)];
  const isMadeHere = made !== undefined && contains(reader.range, made.range);
  if (writer === reader) return (!isMadeHere && reader.parent !== undefined) || mayFollow(analysis, write, at, made);
  if (!contains(reader.range, writer.range))
    return !made || contains(functionOf(made).range, writer.range) || !isStillPrivate(analysis, made, at);
  if (!isMadeHere && reader.parent) return true;
  // A function that has not been defined yet has not run.
  let closure = writer;
  while (functionOf(closure) !== reader) closure = functionOf(closure);
  return mayFollow(analysis, closure, at);
}

export function reaches(analysis: Analysis, table: Table, { write, kind }: Hole, at: Node): boolean {
  const node = write?.node;
  if (node && node.type !== "Field" && !mayComeBefore(analysis, node, at, table.node)) return false;
  // Code that we cannot see may be what fills the list in or compacts it.
  return (
    kind === "deleted" ||
    !handOffsOf(analysis, table).some((call) => !contains(call.range, at.range) && mayFollow(analysis, call, at))
  );
}

/** The holes that the table may have when `at` runs. For a table inside another, `at` is the outer one's expression. */
export function holesIn(analysis: Analysis, table: Table, at: Node): Hole[] {
  return holesOf(analysis, table).filter((hole) => reaches(analysis, table, hole, at));
}

/** The holes that the expression's table may have here, exactly so where all writes before it are in straight-line code. */
export function holesAt(analysis: Analysis, node: Expression): { table: Table; hole: Hole }[] {
  const isSuspect = (object: HeapObject): object is Table =>
    object.kind === "table" &&
    (object.writes.length > 0 || object.sequence !== undefined) &&
    !isPlaceholder(object) &&
    mayHaveHoles(analysis, object);
  const tables = analysis.cellOf(node).objects.filter(isSuspect);
  if (tables.length === 0) return [];
  const contents = tables.length === 1 ? contentsAt(analysis, node) : undefined;
  if (!contents) return tables.flatMap((table) => holesIn(analysis, table, node).map((hole) => ({ table, hole })));
  const hole = holeInContents(analysis, contents);
  return hole ? [{ table: contents.table, hole }] : [];
}

/** Order alone can make a hole of constant positions, as when one is filled too late. */
const mayHaveHoles = remembered((analysis: Analysis, table: Table): boolean => {
  let top = 0;
  const isOutOfTurn = ({ constant, value, operation }: Write): boolean =>
    typeof constant === "number" && (constant !== ++top || (operation === "assign" && (value.kinds & NIL_SEEN) !== 0));
  return holesOf(analysis, table).length > 0 || table.writes.some(isOutOfTurn);
});
