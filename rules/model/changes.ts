import type { Place } from "../finding";
import { MAX_SCANNED, MAX_STEPS } from "../flow/bounds";
import { remembered } from "../flow/context";
import { nodesWithin, variesIn } from "../flow/loops";
import { throughLocals } from "../flow/paths";
import { isNextPosition } from "../flow/positions";
import type { CallNode, Expression, FunctionNode, IndexNode, Loop, NameNode, Node, Variable } from "../syntax/ast";
import { argumentsOf, assignedValue, contains, functionOf, isAssigned, loopsOf, rootOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Closure, HeapObject, Table } from "../values/graph/objects";
import { libraryFunction, onlyClosureOf } from "./calls";
import { sameSpellings } from "./occurrences";
import { parameterOf } from "./signatures";
import { tablesOf } from "./values";

/** A variable and the keys after it, seen through local aliases. Unlike an abstract table, it tells two instances apart. */
type Path = readonly (Variable | string | number)[];

/** A removal from a table, or a store in it, that some code makes itself or through the functions that it calls. */
export interface Change {
  readonly kind: "remove" | "append" | "store";
  readonly path: Path;
  /** The call or assigned field in the code that was asked about. */
  readonly node: CallNode | IndexNode;
  /** The position or key, where that code spells it. */
  readonly key?: Expression;
  /** Where a callee makes the change. */
  readonly inside?: Place;
}

/** Callees that are followed from a loop, and changes that are kept for each. */
const MAX_CALL_DEPTH = 3;
const MAX_CHANGES = 16;
const MAX_BODY_NODES = 5000;

function pathOf(node: Expression, depth: number = 0): Path | undefined {
  if (depth > MAX_STEPS) return undefined;
  if (node.type === "Logical") return node.operator === "or" ? pathOf(node.left, depth + 1) : undefined;
  if (node.type === "Name") {
    const value = throughLocals(node);
    const aliased = value.type === "Name" ? [value.variable] : pathOf(value, depth + 1);
    // An alias outlives an assignment to what it was read from, so it is then a name of its own.
    const isSteady =
      aliased?.every((part) => typeof part !== "object" || !isReassigned(part)) && !isSwappedOut(value, node);
    return isSteady ? aliased : [nearestLocal(node).variable];
  }
  if (node.type !== "Index") return undefined;
  const base = pathOf(node.base, depth + 1);
  const { key } = node;
  const part =
    key.type === "Name" ? key.variable : key.type === "String" || key.type === "Number" ? key.value : undefined;
  return base && part !== undefined ? [...base, part] : undefined;
}

/** Whether the field gets another table before the alias is used, as in `local old = self.queue; self.queue = {}`. */
function isSwappedOut(field: Expression, alias: NameNode): boolean {
  const root = rootOf(field);
  if (field.type !== "Index" || root.type !== "Name" || !root.variable.hasFieldWrites) return false;
  return sameSpellings(field).some((other) => other.id > field.id && other.id < alias.id && isAssigned(other));
}

function isReassigned({ kind, writes }: Variable): boolean {
  return writes.length > (kind === "global" ? 1 : 0);
}

/** The variable that a local is a plain copy of, or else the local itself. */
function nearestLocal(node: NameNode): NameNode {
  const { declaration, writes } = node.variable;
  const value = declaration && writes.length === 0 ? assignedValue(declaration) : undefined;
  return value?.type === "Name" && !isReassigned(value.variable) ? value : node;
}

function isSamePath(a: Path, b: Path): boolean {
  return a.length === b.length && a.every((part, position) => part === b[position]);
}

/** Whether the expression names one table on all passes of the loop. */
export function isSteadyIn(node: Expression, loop: Loop): boolean {
  return pathOf(node)?.every((part) => typeof part !== "object" || !variesIn(part, loop)) ?? false;
}

function change(kind: Change["kind"], table: Expression | undefined, node: Change["node"], key?: Expression): Change[] {
  const path = table && pathOf(table);
  return path ? [{ kind, path, node, key }] : [];
}

function libraryChanges(call: CallNode, name: string): Change[] {
  const { 0: table, 1: key, 2: value } = argumentsOf(call);
  if (name === "table.remove") return change("remove", table, call, key);
  if (name === "table.insert") return change("append", table, call);
  return name === "rawset" && value && value.type !== "Nil" ? change("store", table, call, key) : [];
}

/** A callee's change in its caller's terms. One to a table of its own has none. */
function asSeenByCaller(inner: Change, owner: FunctionNode, call: CallNode): Change[] {
  const passed = ({ declaration, writes }: Variable): Expression | undefined =>
    declaration && writes.length === 0 ? argumentsOf(call)[owner.parameters.indexOf(declaration)] : undefined;
  const path: Path[number][] = [];
  for (const part of inner.path) {
    if (typeof part !== "object" || part.owner !== owner) {
      path.push(part);
      continue;
    }
    const argument = passed(part);
    const isRoot = path.length === 0;
    if (!isRoot && argument?.type === "String") path.push(argument.value);
    else if (!isRoot && argument?.type === "Name") path.push(argument.variable);
    else {
      const root = isRoot && argument ? pathOf(argument) : undefined;
      if (!root) return [];
      path.push(...root);
    }
  }
  const key = inner.key?.type === "Name" && inner.key.variable.owner === owner ? passed(inner.key.variable) : undefined;
  return [{ kind: inner.kind, path, node: call, key, inside: inner.inside ?? inner.node }];
}

function foreignRemovals(analysis: Analysis, closure: Closure, call: CallNode): Change[] {
  return argumentsOf(call).flatMap((argument, position) => {
    const inside = parameterOf(analysis, closure, position)?.removal;
    return inside ? change("remove", argument, call).map((found) => ({ ...found, inside })) : [];
  });
}

function changesAt(analysis: Analysis, node: Node, depth: number): Change[] {
  if (node.type === "Index") {
    if (assignedValue(node)?.type === "Nil") return [];
    return change(isNextPosition(analysis, node.key, node.base) ? "append" : "store", node.base, node, node.key);
  }
  if (node.type !== "Call") return [];
  const name = libraryFunction(analysis, node);
  if (name) return libraryChanges(node, name);
  const closure = depth < MAX_CALL_DEPTH ? onlyClosureOf(analysis, node.callee) : undefined;
  if (!closure) return [];
  const owner = closure.node;
  if (!owner) return foreignRemovals(analysis, closure, node);
  const ask = CHANGES_BY_DEPTH[depth] as (analysis: Analysis, owner: FunctionNode) => Change[];
  return ask(analysis, owner).flatMap((inner) => asSeenByCaller(inner, owner, node));
}

/** The calls and assigned fields in a body, in order, those of nested functions left out. */
export const actionsIn = remembered(({ tree }: Analysis, holder: Loop | FunctionNode): (CallNode | IndexNode)[] => {
  const actions: (CallNode | IndexNode)[] = [];
  const start = holder.body[0]?.range[0] ?? Number.POSITIVE_INFINITY;
  let nestedStart = Number.POSITIVE_INFINITY;
  // A node's descendants come directly before it.
  for (let id = holder.id - 1; id >= Math.max(0, holder.id - MAX_BODY_NODES); id--) {
    const node = tree.nodes[id] as Node;
    if (node.range[0] < start) break;
    if (node.range[0] >= nestedStart) continue;
    if (node.type === "Function") nestedStart = node.range[0];
    else if (node.type === "Call" || (node.type === "Index" && isAssigned(node))) actions.push(node);
  }
  return actions.reverse().slice(0, MAX_SCANNED);
});

const CHANGES_BY_DEPTH = Array.from({ length: MAX_CALL_DEPTH }, (_unused, depth) =>
  remembered((analysis: Analysis, owner: FunctionNode): Change[] =>
    actionsIn(analysis, owner)
      .flatMap((node) =>
        node.type === "Index" && node.key.type === "String" ? [] : changesAt(analysis, node, depth + 1),
      )
      .filter(({ kind, key }) => kind !== "store" || key?.type === "Name")
      .slice(0, MAX_CHANGES),
  ),
);

const changesOfAction = remembered((analysis: Analysis, node: Node): Change[] => changesAt(analysis, node, 0));

export function changesIn(analysis: Analysis, loop: Loop): Change[] {
  return actionsIn(analysis, loop).flatMap((node) => changesOfAction(analysis, node));
}

/** Whether the body gives the variable or field another table, so that later changes miss the one being walked. */
function isReplacedIn(analysis: Analysis, path: Path, loop: Loop): boolean {
  const [root] = path;
  if (typeof root === "object" && nodesWithin(root.writes, loop).length > 0) return true;
  return actionsIn(analysis, loop).some((node) => node.type === "Index" && isSamePath(pathOf(node) ?? [], path));
}

/** The changes that a loop's body makes to the table that this expression names. */
export function changesTo(analysis: Analysis, table: Expression, loop: Loop): Change[] {
  const path = pathOf(table);
  const changes = path ? changesIn(analysis, loop).filter((found) => isSamePath(found.path, path)) : [];
  return path && changes.length > 0 && !isReplacedIn(analysis, path, loop) ? changes : [];
}

const removalsFrom = remembered((_analysis: Analysis, table: Table): Place[] =>
  table.writes.flatMap((write) => (write.operation === "remove" ? [write.place] : [])).slice(0, MAX_CHANGES),
);

/** Calls in the loop whose callee removes from the table under another name. It must be the only one of its constructor. */
export function removalsByIdentity(analysis: Analysis, list: Expression, loop: Loop): Change[] {
  const [table, another] = tablesOf(analysis, list);
  if (!table || another || removalsFrom(analysis, table).length === 0) return [];
  if (table.node && (functionOf(table.node).parent || loopsOf(table.node).length > 0)) return [];
  return actionsIn(analysis, loop).flatMap((node): Change[] => {
    const closure = node.type === "Call" ? onlyClosureOf(analysis, node.callee) : undefined;
    if (!closure) return [];
    const { file, range } = closure.place;
    const inside = removalsFrom(analysis, table).find((place) => {
      const call = place as Node;
      if (file !== undefined) return place.file === file && contains(range, place.range);
      const base = call.type === "Call" ? argumentsOf(call)[0] : undefined;
      return base && functionOf(call) === closure.node && analysis.cellOf(base).objects.length === 1;
    });
    return inside ? [{ kind: "remove", path: [], node, inside }] : [];
  });
}

/** A quick test: whether the file calls `table.remove`, or a function of another file that does so to its argument. */
export function removesAnything({ built }: Analysis): boolean {
  const removes = (object: HeapObject): boolean =>
    object.kind === "builtin"
      ? object.name === "table.remove"
      : object.kind === "closure" && (object.foreign?.signature.parameters.some(({ removal }) => removal) ?? false);
  return built.calls.some(({ callee }) => callee.objects.some(removes));
}
