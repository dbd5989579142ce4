import { scannable } from "../flow/bounds";
import { definitionsOf } from "../flow/definitions";
import { alwaysPrecedes, mayFollow } from "../flow/order";
import { assignmentsTo, pathOf } from "../flow/paths";
import type { CallNode, Expression, FunctionNode, IndexNode, NameNode, Node } from "../syntax/ast";
import { argumentsOf, fieldName, functionOf, isMultiple } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { MAX_OBJECTS } from "../values/bounds";
import type { CallSite, Closure, Write } from "../values/graph/objects";
import { OPEN } from "../values/kinds";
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

/**
 * An expression that gives a value. A declaration stands for a value that cannot be followed further, and a function with
 * its own frame for a path through it that returns nothing.
 */
export interface Origin {
  readonly node: Expression;
  /** Which of a call's results. */
  readonly position: number;
  readonly frame: Frame | undefined;
}

/** One way back from an expression to an earlier one. */
export interface Step {
  /** Absent where that is in another file, is no expression, or stands for too many to list. */
  readonly from: Origin | undefined;
  /** The value may also come by ways that are not seen. */
  readonly isPartial?: boolean;
  readonly passedBy?: Pick<CallSite, "node">;
  readonly returnedBy?: Closure;
  readonly storedBy?: Write;
}

/** Expressions that one search visits. */
export const MAX_VISITS = 4 * MAX_OBJECTS;

export function originAt(node: Expression, frame?: Frame): Origin {
  return { node, position: 0, frame };
}

export function isDeclaration(node: Expression): boolean {
  return node.type === "Name" && node.variable.declaration === node;
}

function fromList(
  { tree }: Analysis,
  values: readonly Expression[],
  position: number,
  frame: Frame | undefined,
): Origin | undefined {
  const last = values.at(-1);
  if (position < values.length) return originAt(values[position] as Expression, frame);
  return last && isMultiple(tree, last) ? { node: last, position: position - values.length + 1, frame } : undefined;
}

function fromParameter(analysis: Analysis, name: NameNode, owner: FunctionNode, frame: Frame | undefined): Step[] {
  const itself = originAt(name, frame);
  const passed = (values: readonly Expression[], outer?: Frame): Origin =>
    fromList(analysis, values, owner.parameters.indexOf(name), outer) ?? itself;
  for (let open = frame; open; open = open.outer)
    if (open.callee === owner)
      return [{ from: passed(argumentsOf(open.call), open.outer), passedBy: { node: open.call } }];
  const { callers, escaped } = analysis.closureOf(owner);
  const isPartial = escaped || callers.length === 0 || callers.length > MAX_OBJECTS;
  const steps = scannable(callers)?.map((passedBy) => ({ from: passed(passedBy.argNodes), isPartial, passedBy }));
  return [...(isPartial ? [{ from: itself }] : []), ...(steps ?? [{ from: undefined }])];
}

function fromName(analysis: Analysis, read: NameNode, frame: Frame | undefined): Step[] {
  const { kind, declaration } = read.variable;
  if (read === declaration) return [];
  return (definitionsOf(analysis, read) ?? []).flatMap((name): Step | Step[] => {
    const { parent } = name;
    if (parent?.type === "Function") return fromParameter(analysis, name, parent, frame);
    const isListed = parent?.type === "Local" || parent?.type === "Assign";
    const given = isListed ? fromList(analysis, parent.values, parent.targets.indexOf(name), frame) : undefined;
    return { from: given ?? originAt(declaration ?? name, frame), isPartial: kind === "global" };
  });
}

function fromCall(analysis: Analysis, call: CallNode, { position, frame }: Origin): Step[] {
  const closures = analysis.cellOf(call.callee).objects.filter((object) => object.kind === "closure");
  const isPartial =
    closuresOf(analysis, call.callee).length === 0 ||
    closures.some(({ node }) => !node || node.returns.length > MAX_OBJECTS);
  return closures.flatMap((returnedBy): Step | Step[] => {
    const callee = returnedBy.node;
    if (!callee) return { from: undefined, isPartial, returnedBy };
    const inner = { call, callee, outer: frame };
    const nothing = originAt(callee, inner);
    const returned = (scannable(callee.returns) ?? []).map(
      ({ values }) => fromList(analysis, values, position, inner) ?? nothing,
    );
    if (returnedBy.fallsThrough) returned.push(nothing);
    return returned.map((from) => ({ from, isPartial, returnedBy }));
  });
}

/** The stores whose value a read of a field can see, where all of them are known. */
function reachingStores(analysis: Analysis, node: IndexNode): readonly Write[] | undefined {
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
  // A store takes effect at its statement. Only one to this very path is sure to replace the value.
  const replacing = assignmentsTo(pathOf(node)).flatMap(({ parent }) => parent ?? []);
  const isReplaced = replacing.some((store) => alwaysPrecedes(analysis, store, node));
  const reaching = writes.filter(({ node: target }) => {
    if (!target || functionOf(target) !== functionOf(node)) return true;
    const moment = target.type === "Index" ? (target.parent as Node) : target;
    return !isReplaced || mayFollow(analysis, moment, node, ...replacing);
  });
  return reaching.every(({ valueNode }) => valueNode) ? reaching : undefined;
}

function allStores(analysis: Analysis, node: IndexNode): readonly Write[] {
  const name = fieldName(node);
  const tables = analysis.cellOf(node.base).objects.filter((object) => object.kind === "table");
  const lists = tables.map((table) => (name === undefined ? table.writes : writesNamed(table, name)));
  return lists.every(scannable) ? lists.flat() : [];
}

function fromField(analysis: Analysis, node: IndexNode, frame: Frame | undefined): Step[] {
  const reaching = reachingStores(analysis, node);
  return (reaching ?? allStores(analysis, node)).map((storedBy) => ({
    from: storedBy.valueNode && originAt(storedBy.valueNode, frame),
    isPartial: !reaching,
    storedBy,
  }));
}

/** The ways one step back: to a reaching definition, an argument, a returned value, a store, or a side of `and` or `or`. */
export function stepsBack(analysis: Analysis, origin: Origin): Step[] {
  const { node, frame } = origin;
  if (node.type === "Name") return fromName(analysis, node, frame);
  if (node.type === "Call") return fromCall(analysis, node, origin);
  if (node.type === "Index") return fromField(analysis, node, frame);
  return node.type === "Logical" ? [node.left, node.right].map((side) => ({ from: originAt(side, frame) })) : [];
}

/**
 * Where a value comes from, through variables, helpers, fields, `and` and `or`. Guards are not followed, so check against
 * the value's own cell. The search goes no further than an expression that `stopsAt` accepts. Empty means unknown: there
 * are too many ways.
 */
export function originsOf(
  analysis: Analysis,
  start: Origin | Expression,
  stopsAt?: (node: Expression) => boolean,
): Origin[] {
  const found: Origin[] = [];
  const pending = ["type" in start ? originAt(start) : start];
  const seen: Origin[] = [];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, position, frame } = next;
    if (seen.some((other) => other.node === node && other.position === position && other.frame?.call === frame?.call))
      continue;
    if (seen.push(next) > MAX_VISITS) return [];
    const steps = stopsAt?.(node) ? [] : stepsBack(analysis, next);
    const earlier = steps.flatMap(({ from, isPartial }) => (from && !isPartial ? from : []));
    if (earlier.length > 0) pending.push(...earlier.reverse());
    else found.push(next);
  }
  return found;
}
