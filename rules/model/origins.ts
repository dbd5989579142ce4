import { alwaysPrecedes, mayFollow } from "../flow/order";
import type { CallNode, Expression, FunctionNode, IndexNode, NameNode, Node } from "../syntax/ast";
import { argumentsOf, functionOf, isMultiple } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { MAX_OBJECTS } from "../values/bounds";
import type { Cell } from "../values/graph/cell";
import { OPEN } from "../values/kinds";
import { scriptOf } from "../values/redis/script";
import { closuresOf } from "./calls";
import { writesNamed } from "./metatables";
import { shapeOf } from "./shapes";
import { mayBe, tablesOf } from "./values";

/** The calls that a search has gone into, so that a parameter leads back to the right caller. */
export interface Frame {
  readonly call: CallNode;
  readonly callee: FunctionNode;
  readonly outer: Frame | undefined;
}

/** An expression that gives a value; or a variable's declaration, where nothing more can be said. */
export interface Supplier {
  readonly node: Expression;
  /** Which of a call's results. */
  readonly position: number;
  readonly frame: Frame | undefined;
}

/** Expressions that one search visits. */
const MAX_VISITS = 4 * MAX_OBJECTS;

export function supplier(node: Expression, frame?: Frame): Supplier {
  return { node, position: 0, frame };
}

function fromList(
  { tree }: Analysis,
  values: readonly Expression[],
  position: number,
  frame: Frame | undefined,
): Supplier | undefined {
  const last = values.at(-1);
  if (position < values.length) return supplier(values[position] as Expression, frame);
  return last && isMultiple(tree, last) ? { node: last, position: position - values.length + 1, frame } : undefined;
}

export function unnarrowed(cell: Cell): Cell {
  let root = cell;
  while (root.narrows) root = root.narrows;
  return root;
}

/** The declaration and assignments whose value a read can see. */
function definitionsOf(analysis: Analysis, read: NameNode): NameNode[] {
  const { declaration, writes, writtenInClosure, owner } = read.variable;
  const all = declaration ? [declaration, ...writes] : writes;
  if (writes.length === 0 || writtenInClosure || functionOf(read) !== owner) return all;
  // An assignment takes effect after its values, so the statement stands for it.
  const moment = (name: NameNode): Node => (name === declaration ? name : (name.parent as Node));
  const possible = all.filter((name) => name === declaration || mayFollow(analysis, moment(name), read));
  const value = unnarrowed(analysis.cellOf(read));
  const exact = value.fixed ? [] : possible.filter((name) => unnarrowed(analysis.cellOf(name)) === value);
  if (exact.length > 0) return exact;
  const last = possible.findLastIndex((name) => name !== declaration && alwaysPrecedes(analysis, moment(name), read));
  return possible.slice(Math.max(0, last));
}

function fromParameter(
  analysis: Analysis,
  name: NameNode,
  owner: FunctionNode,
  frame: Frame | undefined,
): (Supplier | undefined)[] {
  const position = owner.parameters.indexOf(name);
  for (let open = frame; open; open = open.outer)
    if (open.callee === owner) return [fromList(analysis, argumentsOf(open.call), position, open.outer)];
  const { callers, escaped } = analysis.closureOf(owner);
  if (escaped || callers.length === 0 || callers.length > MAX_OBJECTS) return [undefined];
  return callers.map(({ argNodes }) => fromList(analysis, argNodes, position, undefined));
}

function fromName(analysis: Analysis, read: NameNode, frame: Frame | undefined): Supplier[] | undefined {
  const { kind, writes, declaration } = read.variable;
  if (kind === "global" || writes.length > MAX_OBJECTS || read === declaration) return undefined;
  return definitionsOf(analysis, read).flatMap((name) => {
    const { parent } = name;
    const found =
      parent?.type === "Function"
        ? fromParameter(analysis, name, parent, frame)
        : parent?.type === "Local" || parent?.type === "Assign"
          ? [fromList(analysis, parent.values, parent.targets.indexOf(name), frame)]
          : [undefined];
    return found.map((each) => each ?? supplier(declaration ?? name, frame));
  });
}

function fromCall(analysis: Analysis, call: CallNode, { position, frame }: Supplier): Supplier[] | undefined {
  if (scriptOf(analysis.graph).commands.has(call)) return undefined;
  const closures = closuresOf(analysis, call.callee);
  if (closures.length === 0 || closures.some(({ node }) => !node || node.returns.length > MAX_OBJECTS))
    return undefined;
  return closures.flatMap((closure) => {
    const callee = closure.node as FunctionNode;
    const inner = { call, callee, outer: frame };
    // The function itself stands for a way through it that gives nothing.
    const nothing = supplier(callee, inner);
    const returned = callee.returns.map(({ values }) => fromList(analysis, values, position, inner) ?? nothing);
    return closure.fallsThrough ? [...returned, nothing] : returned;
  });
}

function fromField(analysis: Analysis, node: IndexNode, frame: Frame | undefined): Supplier[] | undefined {
  const key = analysis.constantOf(node.key);
  const [table, other] = key === undefined || mayBe(analysis, node, OPEN) ? [] : tablesOf(analysis, node.base);
  if (table?.origin !== "constructor" || other || table.prototypes || table.writes.length > MAX_VISITS)
    return undefined;
  const { counted, keyed, unknown, numbered } = shapeOf(analysis, table);
  if (unknown.length > 0 || (typeof key === "string" ? keyed : counted).length > 0) return undefined;
  if (typeof key === "number" && table.writes.some(({ operation }) => operation === "sort" || operation === "remove"))
    return undefined;
  const writes =
    typeof key === "string" ? writesNamed(table, key) : numbered.filter(({ constant }) => constant === key);
  const last = writes.findLast(
    (write) => write.node?.type === "Index" && alwaysPrecedes(analysis, write.node.parent as Node, node),
  );
  const values = writes
    .filter((write) => !last?.node || (write.node?.id ?? 0) >= last.node.id)
    .map(({ valueNode }) => valueNode);
  return values.length > 0 && !values.includes(undefined)
    ? values.map((value) => supplier(value as Expression, frame))
    : undefined;
}

function stepBack(analysis: Analysis, from: Supplier): Supplier[] | undefined {
  const { node, frame } = from;
  if (node.type === "Name") return fromName(analysis, node, frame);
  if (node.type === "Call") return fromCall(analysis, node, from);
  if (node.type === "Index") return fromField(analysis, node, frame);
  return node.type === "Logical" ? [supplier(node.left, frame), supplier(node.right, frame)] : undefined;
}

/**
 * Where a value comes from, through variables, helpers, fields and `or`. Guards are not followed, so check against the
 * value's own cell. Empty when there are too many ways.
 */
export function suppliersOf(analysis: Analysis, start: Supplier): Supplier[] {
  const found: Supplier[] = [];
  const pending = [start];
  const seen: Supplier[] = [];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, position, frame } = next;
    if (seen.some((other) => other.node === node && other.position === position && other.frame?.call === frame?.call))
      continue;
    if (seen.push(next) > MAX_VISITS) return [];
    const earlier = stepBack(analysis, next);
    if (earlier) pending.push(...earlier.reverse());
    else found.push(next);
  }
  return found;
}
