import { addTo } from "../../collections";
import { MAX_SCANNED } from "../../flow/bounds";
import { isSame } from "../../flow/paths";
import { offsetFromEnd } from "../../flow/positions";
import type { Expression, Node, Statement } from "../../syntax/ast";
import { firstAtOrAfter } from "../../syntax/spans";
import { contains, controlOf, functionOf, statementOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table, Write } from "../../values/graph/objects";
import { NIL, OPEN, TYPES } from "../../values/kinds";
import type { Contents } from "../contents";
import { shapeOf } from "../shapes";
import { isAppend } from "../uses";
import type { Hole } from "./hole";
import { mayBeMissing, nilItemAt, switchOf } from "./nil-items";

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

/** Whether the item is switched on by a test of its own, and not by that of the item before it. */
function hasOwnSwitch({ node, valueNode }: Write): boolean {
  const test = switchOf(valueNode);
  const fields = test && node?.parent?.type === "Table" ? node.parent.fields : [];
  const before = node && switchOf(fields[firstAtOrAfter(fields, node.range[0]) - 1]?.value);
  return test !== undefined && before !== undefined && !isSame(test, before);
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

/** Whether each way through the statements that does not leave them runs one of the writes. */
export function alwaysRunsOneOf(
  body: readonly Statement[],
  writes: ReadonlySet<Node | undefined>,
  leaves: (statement: Statement) => boolean,
): boolean {
  return body.some((statement) => {
    if (writes.has(statement) || leaves(statement)) return true;
    if (statement.type === "Do") return alwaysRunsOneOf(statement.body, writes, leaves);
    if (statement.type !== "If" || statement.clauses.at(-1)?.condition) return false;
    return statement.clauses.every((clause) => alwaysRunsOneOf(clause.body, writes, leaves));
  });
}

export function isExit(statement: Statement): boolean {
  if (statement.type !== "CallStatement") return statement.type === "Return" || statement.type === "Break";
  const { callee } = statement.call;
  const name: Expression = callee.type === "Index" ? callee.key : callee;
  const text = name.type === "Name" ? name.name : name.type === "String" ? name.value : "";
  return /error|^(?:die|exit|fail|fatal|abort|throw|raise)$/i.test(text);
}

/** Whether only a branch that `later` is outside of fills the position. */
function mayBeSkipped(writes: readonly Write[], later: Write, made: Node): boolean {
  const [first] = writes;
  const clause = first?.node && controlOf(first.node);
  if (clause?.type !== "Clause" || !later.node || contains(clause.range, made.range)) return false;
  const choice = clause.parent as Statement;
  const home = controlOf(made);
  if (controlOf(later.node) !== home || controlOf(choice) !== home) return false;
  if (!writes.every(({ node }) => node && contains(choice.range, node.range))) return false;
  return !alwaysRunsOneOf([choice], new Set(writes.map(({ node }) => node && statementOf(node))), isExit);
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
    if (counted.length === 0 && lastWrite && table.node && mayBeSkipped(writes, lastWrite, table.node))
      return { kind: "gap", place: write.place, write, position, always: false };
  }
  return undefined;
}
