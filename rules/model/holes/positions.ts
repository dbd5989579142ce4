import { addTo } from "../../collections";
import { MAX_SCANNED, MAX_STEPS } from "../../flow/bounds";
import { factsOf, implies } from "../../flow/conditions";
import { graphOf } from "../../flow/graph";
import { guardsOf } from "../../flow/guards";
import { alwaysPrecedes, mayFollow } from "../../flow/order";
import { isNextPosition, offsetFromEnd } from "../../flow/positions";
import type { Node } from "../../syntax/ast";
import { firstAtOrAfter } from "../../syntax/spans";
import { functionOf, loopsOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table, Write } from "../../values/graph/objects";
import { NIL, NIL_SEEN, OPEN, TYPES } from "../../values/kinds";
import type { Contents } from "../contents";
import { shapeOf } from "../shapes";
import { isAppend } from "../uses";
import type { Hole } from "./hole";
import { mayBeMissing, nilItemAt, switchOf } from "./nil-items";
import { canSkip } from "./skips";

function storesNil({ value }: Write): boolean {
  return (value.kinds & (TYPES | OPEN)) === NIL;
}

function positionOf({ constant }: Write): number | undefined {
  return typeof constant === "number" && Number.isInteger(constant) && constant > 0 ? constant : undefined;
}

function nilItem(analysis: Analysis, write: Write, position: number): Hole | undefined {
  const { valueNode, place } = write;
  const nil = valueNode && nilItemAt(analysis, valueNode);
  if (!nil) return undefined;
  const nilCause = valueNode.type === "Nil" ? undefined : nil.cause;
  return { kind: "nil-item", place, write, position, always: nil.always, nilCause };
}

/** Whether the item is switched on by a test of its own, which has no part in common with that of the item before it. */
function hasOwnSwitch({ node, valueNode }: Write): boolean {
  const test = switchOf(valueNode);
  const fields = test && node?.parent?.type === "Table" ? node.parent.fields : [];
  const before = node && switchOf(fields[firstAtOrAfter(fields, node.range[0]) - 1]?.value);
  const shared = before ? factsOf(before, true) : [];
  return !!test && !!before && !factsOf(test, true).some((fact) => shared.some((other) => implies(other, fact)));
}

/** Optional values at the end are mostly missing together, so only a value that is meant to be there counts. */
function isMeantToBeThere(analysis: Analysis, write: Write): boolean {
  if (hasOwnSwitch(write)) return true;
  return !storesNil(write) && !(write.valueNode && mayBeMissing(analysis, write.valueNode));
}

/** The first hole in exactly known contents. */
export function holeInContents(analysis: Analysis, { slots, cleared, top }: Contents): Hole | undefined {
  const positions = [...slots.keys()]
    .filter((key): key is number => typeof key === "number" && Number.isInteger(key) && key > 0)
    .sort((a, b) => a - b);
  const last = positions.findLast((position) => isMeantToBeThere(analysis, slots.get(position) as Write)) ?? 0;
  for (const [index, next] of positions.entries()) {
    const position = index + 1;
    const write = slots.get(next) as Write;
    if (next === position) {
      const hole = position < last ? nilItem(analysis, write, position) : undefined;
      if (hole) return hole;
      continue;
    }
    const clearing = cleared.get(position);
    // Numbered keys without 1 are a map's.
    if (!clearing) return position > 1 ? { kind: "gap", place: write.place, write, position, always: true } : undefined;
    const always = last >= position || top < position;
    if (clearing.operation === "assign" && clearing.valueNode?.type === "Nil")
      return { kind: "deleted", place: clearing.place, write: clearing, position, always };
    const hole = nilItem(analysis, clearing, position);
    return hole && { ...hole, always };
  }
  return undefined;
}

/** Whether only some branches of one choice fill the position, while `later` is stored whichever is taken. */
function mayBeSkipped(analysis: Analysis, writes: readonly Write[], { node: later }: Write, made: Node): boolean {
  if (!later || writes.length > MAX_STEPS || writes.some(({ node }) => node?.type !== "Index")) return false;
  const stores = writes.map(({ node }) => node as Node);
  const owner = functionOf(made);
  if ([later, ...stores].some((node) => functionOf(node) !== owner || loopsOf(node)[0] !== loopsOf(made)[0]))
    return false;
  // A second choice, or a test before `later`, may well go with the first.
  const isOneChoice = stores.every((store) => !stores.some((other) => mayFollow(analysis, store, other, made)));
  const isUnconditional = guardsOf(analysis, later)?.every(({ condition }) =>
    stores.every((store) => alwaysPrecedes(analysis, condition, store)),
  );
  const graph = graphOf(analysis, owner);
  return (
    isOneChoice &&
    isUnconditional === true &&
    stores.every((store) => mayFollow(analysis, store, later, made)) &&
    canSkip(analysis, stores, graph.pointOf(made), graph.pointOf(later))
  );
}

function byPosition(writes: readonly Write[]): Map<number, Write[]> {
  const positions = new Map<number, Write[]>();
  for (const write of writes) {
    const position = positionOf(write);
    if (position === undefined || (write.operation === "assign" && write.valueNode?.type === "Nil")) continue;
    addTo(positions, position, write);
  }
  return positions;
}

/** `t[#t + 2] = v`, where nothing in the function fills the position between. */
function jumpPastEnd(analysis: Analysis, counted: readonly Write[]): Hole | undefined {
  if (counted.length > MAX_SCANNED) return undefined;
  const write = counted.find(
    ({ operation, keyNode, baseNode }) =>
      operation === "assign" && keyNode && baseNode && (offsetFromEnd(analysis, keyNode, baseNode) ?? 0) > 1,
  );
  const owner = write?.node && functionOf(write.node);
  const isAlone = counted.every((other) => other === write || !other.node || functionOf(other.node) !== owner);
  return write && isAlone ? { kind: "gap", place: write.place, write, always: true } : undefined;
}

/** `table.insert(t, 1, nil)` moves the other items up, behind the nil. */
export function holeByInsertion(analysis: Analysis, { writes }: Table): Hole | undefined {
  const write = writes.find(
    ({ operation, value, keyNode, baseNode }) =>
      operation === "insert" &&
      value.kinds & NIL_SEEN &&
      keyNode &&
      baseNode &&
      !isNextPosition(analysis, keyNode, baseNode),
  );
  const position = write?.keyNode && analysis.constantOf(write.keyNode);
  // A later store may be what fills the place that was made.
  const isFilled = writes.some((other) => other.operation === "assign" && !isAppend(analysis, other));
  return write && typeof position === "number" && writes.length > 1 && !isFilled
    ? nilItem(analysis, write, position)
    : undefined;
}

/** The first hole among constant positions that no write, wherever and whenever it runs, is there to fill. */
export function holeAmongPositions(analysis: Analysis, table: Table): Hole | undefined {
  const { numbered, counted, unknown, cleared } = shapeOf(analysis, table);
  const isHarmless = (write: Write): boolean =>
    isAppend(analysis, write) || write.operation === "declare" || write.node?.type === "Field";
  if (unknown.length > 0 || !counted.every(isHarmless)) return jumpPastEnd(analysis, counted);
  const positions = byPosition([...numbered, ...cleared]);
  const tail = counted.find((write) => write.operation === "fill");
  const sorted = [...positions.keys()].sort((a, b) => a - b);
  const last = sorted.findLast((position) =>
    positions.get(position)?.some((write) => isMeantToBeThere(analysis, write)),
  );
  const end = tail && isMeantToBeThere(analysis, tail) ? Number.POSITIVE_INFINITY : (last ?? 0);
  const lastWrite = positions.get(last ?? 0)?.[0];
  for (const [index, next] of sorted.entries()) {
    const position = index + 1;
    const writes = positions.get(next) as Write[];
    const [write] = writes as [Write];
    if (position >= end) break;
    if (next > position) {
      const isInConstructor = write.operation === "field" && !tail;
      const isUnfilled =
        position > 1 && (counted.length === 0 || (isInConstructor && next > position + counted.length));
      return isUnfilled
        ? { kind: "gap", place: write.place, write, position, always: counted.length === 0 }
        : undefined;
    }
    const hole = writes.length === 1 ? nilItem(analysis, write, position) : undefined;
    if (hole) return { ...hole, always: hole.always && !tail };
    if (counted.length === 0 && lastWrite && table.node && mayBeSkipped(analysis, writes, lastWrite, table.node))
      return { kind: "gap", place: write.place, write, position, always: false };
  }
  return undefined;
}
