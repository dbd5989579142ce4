import type { Place } from "../../finding";
import { scannable } from "../../flow/bounds";
import { remembered } from "../../flow/context";
import { guardFactsOf } from "../../flow/guards";
import { iterationOfIndex, nodesWithin, variesIn } from "../../flow/loops";
import type { AccessPath, Operand } from "../../flow/paths";
import { assignmentsTo, operandOf, tablePathOf, throughLocals, withoutDefault } from "../../flow/paths";
import { isNextPosition } from "../../flow/positions";
import type { ArgumentEffect } from "../../hosts/standard-library";
import { hostParameterIs, libraryEffect } from "../../hosts/standard-library";
import type { CallNode, Expression, FunctionNode, IndexNode, Loop, Node, Variable } from "../../syntax/ast";
import { argumentsOf, assignedValue, contains, fieldName, functionOf, isAssigned, loopsOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { ParameterChange } from "../../values/foreign";
import type { Closure, HeapObject, Table } from "../../values/graph/objects";
import { libraryFunction, onlyClosureOf } from "../calls";
import { tablesOf } from "../values";

/** A removal from a table, or a store in it, that some code makes itself or through the functions that it calls. */
export interface Change {
  readonly kind: ParameterChange["kind"];
  /** Absent where a callee reaches the table by a path of its own. */
  readonly path: AccessPath | undefined;
  /** The call or assigned field in the code that was asked about. */
  readonly node: CallNode | IndexNode;
  /** The position or key, where that code gives it. */
  readonly key?: Expression;
  /** The call is given the item, and not its position. */
  readonly isByValue?: boolean;
  /** Where a callee makes the change. */
  readonly inside?: Place;
}

/** Callees that are followed, one from the other. */
const MAX_CALL_DEPTH = 3;
/** Changes that are kept of one function. The rest are not known, so they cause no finding. */
const MAX_CHANGES = 16;

const KIND_OF_EFFECT: Partial<Record<ArgumentEffect, Change["kind"]>> = {
  removes: "remove",
  appends: "append",
  stores: "store",
};

function libraryChanges(call: CallNode, name: string): Change[] {
  const { 0: table, 1: key, 2: value } = argumentsOf(call);
  const kind = KIND_OF_EFFECT[libraryEffect(name, 0)];
  const path = kind && table && tablePathOf(table);
  if (!path || (kind === "store" && (name !== "rawset" || value?.type === "Nil"))) return [];
  const isKeyed = name === "rawset" || name === "table.remove" || hostParameterIs(name, 1, "position");
  return [{ kind, path, node: call, key: isKeyed ? key : undefined, isByValue: hostParameterIs(name, 1, "item") }];
}

/** A callee's path in its caller's terms. One that starts from a local of the callee has none. */
function substitute(path: Operand, owner: FunctionNode, call: CallNode): Operand | undefined {
  if (typeof path !== "object") return path;
  const { root, base, step = "", operand = "" } = path;
  if (!base) {
    if (root.owner !== owner) return path;
    const argument = root.declaration && argumentsOf(call)[owner.parameters.indexOf(root.declaration)];
    return argument && root.writes.length === 0 ? operandOf(withoutDefault(argument)) : undefined;
  }
  const [from, by] = [substitute(base, owner, call), substitute(operand, owner, call)];
  return typeof from === "object" && by !== undefined ? from.extend(step, by) : undefined;
}

function positionOf(node: Expression | undefined, owner: FunctionNode): number {
  const declaration =
    node?.type === "Name" && node.variable.writes.length === 0 ? node.variable.declaration : undefined;
  return declaration ? owner.parameters.indexOf(declaration) : -1;
}

function calleeChanges(analysis: Analysis, closure: Closure, call: CallNode, depth: number): Change[] {
  const { node: owner, foreign, place } = closure;
  const passed = argumentsOf(call);
  if (!owner) {
    return (foreign?.signature.changes ?? []).flatMap(({ kind, position, fields, keyPosition, range }) => {
      const root = passed[position] && tablePathOf(passed[position]);
      const path = root && fields.reduce((base, field) => base.extend("[]", field), root);
      return path ? { kind, path, node: call, key: passed[keyPosition], inside: { file: place.file, range } } : [];
    });
  }
  return changesOf(analysis, owner, depth).flatMap(({ kind, path: inner, key, inside, node }) => {
    const path = inner && substitute(inner, owner, call);
    return typeof path === "object"
      ? { kind, path, node: call, key: passed[positionOf(key, owner)], inside: inside ?? node }
      : [];
  });
}

function changesAt(analysis: Analysis, node: CallNode | IndexNode, depth: number): Change[] {
  if (node.type === "Index") {
    const path = assignedValue(node)?.type === "Nil" ? undefined : tablePathOf(node.base);
    return path
      ? [{ kind: isNextPosition(analysis, node.key, node.base) ? "append" : "store", path, node, key: node.key }]
      : [];
  }
  const name = libraryFunction(analysis, node);
  if (name) return libraryChanges(node, name);
  const closure = depth < MAX_CALL_DEPTH ? onlyClosureOf(analysis, node.callee) : undefined;
  return closure ? calleeChanges(analysis, closure, node, depth) : [];
}

/** The calls and assigned fields in a body, in order, those of nested functions left out. */
export const actionsIn = remembered(({ tree }: Analysis, holder: Loop | FunctionNode): (CallNode | IndexNode)[] => {
  const actions: (CallNode | IndexNode)[] = [];
  const start = holder.body[0]?.range[0] ?? Number.POSITIVE_INFINITY;
  let nestedStart = Number.POSITIVE_INFINITY;
  // A node's descendants come directly before it.
  for (let id = holder.id - 1; id >= 0; id--) {
    const node = tree.nodes[id] as Node;
    if (node.range[0] < start) break;
    if (node.range[0] >= nestedStart) continue;
    if (node.type === "Function") nestedStart = node.range[0];
    else if (node.type === "Call" || (node.type === "Index" && isAssigned(node))) actions.push(node);
  }
  return actions.reverse();
});

const CHANGES_BY_DEPTH = Array.from({ length: MAX_CALL_DEPTH }, (_unused, depth) =>
  remembered((analysis: Analysis, owner: FunctionNode): Change[] =>
    actionsIn(analysis, owner)
      .flatMap((node) =>
        node.type === "Index" && node.key.type === "String" ? [] : changesAt(analysis, node, depth + 1),
      )
      .filter(
        ({ kind, key, path }) =>
          (kind !== "store" || key?.type === "Name") && !(path?.root.kind === "local" && path.root.owner === owner),
      )
      .slice(0, MAX_CHANGES),
  ),
);

function changesOf(analysis: Analysis, owner: FunctionNode, depth: number): Change[] {
  return CHANGES_BY_DEPTH[depth]?.(analysis, owner) ?? [];
}

/** The function's changes to its parameters and their named fields, as plain data for other files. */
export function parameterChanges(analysis: Analysis, owner: FunctionNode): ParameterChange[] {
  return (owner.parameters.length > 0 ? changesOf(analysis, owner, 0) : []).flatMap(
    ({ kind, path, key, inside, node }) => {
      const fields: string[] = [];
      let part = path;
      for (; part?.base && part.step === "[]" && typeof part.operand === "string"; part = part.base)
        fields.unshift(part.operand);
      const position = part && !part.base ? positionOf(part.root.declaration, owner) : -1;
      return position < 0
        ? []
        : { kind, position, fields, keyPosition: positionOf(key, owner), range: (inside ?? node).range };
    },
  );
}

const changesOfAction = remembered((analysis: Analysis, node: CallNode | IndexNode): Change[] =>
  changesAt(analysis, node, 0),
);

/** None for a body that is too long to read. */
export const changesIn = remembered((analysis: Analysis, loop: Loop): Change[] =>
  (scannable(actionsIn(analysis, loop)) ?? []).flatMap((node) => changesOfAction(analysis, node)),
);

/** Whether the expression names one table on all passes of the loop. */
export function isSteadyIn(node: Expression, loop: Loop): boolean {
  const isSteady = (part: AccessPath): boolean =>
    part.base ? nodesWithin(assignmentsTo(part), loop).length === 0 : !variesIn(part.root, loop);
  return tablePathOf(node)?.parts().every(isSteady) ?? false;
}

/** The changes that a loop's body makes to the table that this expression names, unless it gives that name another table. */
export function changesTo(analysis: Analysis, table: Expression, loop: Loop): Change[] {
  const path = tablePathOf(table);
  const changes = path ? changesIn(analysis, loop).filter((change) => change.path === path) : [];
  return changes.length > 0 && isSteadyIn(table, loop) ? changes : [];
}

const removalsFrom = remembered((_analysis: Analysis, table: Table): Place[] =>
  table.writes.flatMap((write) => (write.operation === "remove" ? [write.place] : [])).slice(0, MAX_CHANGES),
);

/** Calls in the loop whose callee removes from the table under another name. Its allocation site must make no other. */
export function removalsByIdentity(analysis: Analysis, list: Expression, loop: Loop): Change[] {
  const [table, another] = tablesOf(analysis, list);
  if (!table || another || removalsFrom(analysis, table).length === 0) return [];
  if (table.node && (functionOf(table.node).parent || loopsOf(table.node).length > 0)) return [];
  return (scannable(actionsIn(analysis, loop)) ?? []).flatMap((node): Change[] => {
    const closure = node.type === "Call" ? onlyClosureOf(analysis, node.callee) : undefined;
    if (!closure) return [];
    const { file, range } = closure.place;
    const inside = removalsFrom(analysis, table).find((place) => {
      const call = place as Node;
      if (file !== undefined) return place.file === file && contains(range, place.range);
      const base = call.type === "Call" ? argumentsOf(call)[0] : undefined;
      return base && functionOf(call) === closure.node && analysis.cellOf(base).objects.length === 1;
    });
    return inside ? [{ kind: "remove", path: undefined, node, inside }] : [];
  });
}

/** Whether the removal takes out the item that a loop over the same list has found equal to a parameter. */
function removesParameter(analysis: Analysis, place: Place): boolean {
  const call = "type" in place ? (place as Node) : undefined;
  const key = call?.type === "Call" ? argumentsOf(call)[1] : undefined;
  const search = key && iterationOfIndex(analysis, key);
  const isParameter = (node: Expression): boolean => node.type === "Name" && node.variable.kind === "parameter";
  const facts = call && search && guardFactsOf(analysis, call, search.loop);
  return facts?.some((fact) => fact.relation === "==" && isParameter(fact.subject)) ?? false;
}

/**
 * Calls in the loop by which an item takes itself out of its owner's list, as `item:destroy()` does with
 * `self.world:remove(self)`. The list that is walked must be one that this very removal is seen to reach.
 */
export function removalsThroughOwner(analysis: Analysis, list: Expression, loop: Loop, item: Variable): Change[] {
  const name = fieldName(throughLocals(list));
  return changesIn(analysis, loop).filter(({ kind, path, inside }) => {
    if (kind !== "remove" || !inside || path?.root !== item || !path.base?.base || path.operand !== name) return false;
    const isReached = (object: HeapObject): boolean =>
      object.kind === "table" && removalsFrom(analysis, object).includes(inside);
    return analysis.cellOf(list).objects.some(isReached) && removesParameter(analysis, inside);
  });
}

/** A quick test: whether any call of the file removes from a list that it is given. */
export function removesAnything({ built }: Analysis): boolean {
  const removes = (object: HeapObject): boolean =>
    object.kind === "builtin"
      ? libraryEffect(object.name, 0) === "removes"
      : object.kind === "closure" && (object.foreign?.signature.changes.some(({ kind }) => kind === "remove") ?? false);
  return built.calls.some(({ callee }) => callee.objects.some(removes));
}
