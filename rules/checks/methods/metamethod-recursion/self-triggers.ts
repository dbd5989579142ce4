import { scannable } from "../../../flow/bounds";
import type { Fact } from "../../../flow/conditions";
import { mentionedFacts, showsPresent } from "../../../flow/conditions";
import { guardsOf } from "../../../flow/guards";
import { nodesWithin } from "../../../flow/loops";
import { alwaysRunsIn, mayFollow } from "../../../flow/order";
import { isSame, throughLocals } from "../../../flow/paths";
import { offsetOf } from "../../../flow/positions";
import { isEnvironment, usesOfName } from "../../../model/absent";
import { effectOn, libraryFunction } from "../../../model/calls";
import { hasOwnField } from "../../../model/metatables";
import type { Expression, FunctionNode, IndexNode, Node, Variable } from "../../../syntax/ast";
import {
  accessesOf,
  assignedValue,
  descendants,
  fieldName,
  functionOf,
  isAssigned,
  targetOf,
} from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table } from "../../../values/graph/objects";

/** An access inside `__index` or `__newindex` that calls it again. */
export interface SelfTrigger {
  readonly access: IndexNode;
  /** `same`: the key that it was called for. `missing`: a field that the table never has. `other`: a key worked out from the first. */
  readonly key: "same" | "missing" | "other";
  /** It runs on every call, so the calls cannot end. */
  readonly always: boolean;
}

interface Handler {
  readonly analysis: Analysis;
  readonly node: FunctionNode;
  readonly key: Variable | undefined;
  /** The expressions in it that are the table itself. */
  readonly tables: readonly Expression[];
  readonly users: readonly Table[];
  /** Its stores to `__index` and `__newindex`: a handler that loads a table on first use takes itself out. */
  readonly removals: readonly Node[];
  /** What may give the table its key by another name: a store under that key, or a call of the program's own code. */
  readonly loads: readonly Node[];
}

function isVariable(node: Node | undefined, variable: Variable | undefined): boolean {
  return node?.type === "Name" && node.variable === variable;
}

/** Stores into the table, and calls that are given it, either of which may end the recursion. */
function changesOf({ analysis, tables }: Handler, countsAssignments: boolean): Node[] {
  return tables.flatMap((table): Node[] => {
    const { parent } = table;
    if (parent?.type === "Call") return effectOn(analysis, table) === "reads" ? [] : [parent];
    return countsAssignments && parent?.type === "Index" && isAssigned(parent) ? [parent.parent as Node] : [];
  });
}

/** Where `rawget(t, k) ~= nil` may be what leads to `t[k]`, the access does not reach the metamethod. */
function isBehindRawTest({ analysis, tables }: Handler, access: IndexNode): boolean {
  const findsKey = (fact: Fact): boolean => {
    const call = throughLocals(fact.subject);
    if (call.type !== "Call" || libraryFunction(analysis, call) !== "rawget" || !showsPresent(fact)) return false;
    const [table, key] = call.args;
    return !!table && !!key && tables.includes(table) && isSame(key, access.key);
  };
  return (
    guardsOf(analysis, access)?.some(({ condition, holds }) => mentionedFacts(condition, holds).some(findsKey)) ?? true
  );
}

function triggerAt(handler: Handler, access: IndexNode): SelfTrigger | undefined {
  const { analysis, node, key, users } = handler;
  const isStore = isAssigned(access);
  const changes = changesOf(handler, !isStore);
  if ([...changes, ...handler.removals].some((change) => mayFollow(analysis, change, access))) return undefined;
  const always = alwaysRunsIn(analysis, node, access) === true;
  if (isVariable(access.key, key)) {
    if (!isStore && handler.loads.some((load) => mayFollow(analysis, load, access))) return undefined;
    const passesValueOn = !isStore || isVariable(assignedValue(access), node.parameters[2]?.variable);
    const mayEnd = !always && ((!passesValueOn && changes.length > 0) || isBehindRawTest(handler, access));
    return mayEnd ? undefined : { access, key: "same", always };
  }
  const name = fieldName(access);
  if (name !== undefined) {
    const isNeverStored =
      users.every((user) => !user.hasComputedKeys || hasOwnField(analysis, user, name) === "no") &&
      !users.some((user) => isEnvironment(analysis, user)) &&
      usesOfName(analysis, name).stores.every((store) => functionOf(store) === node || isInMetatable(store, node));
    const isMadeHere = users.length > 0 && users.every((user) => user.origin === "constructor");
    return always && isMadeHere && isNeverStored && changes.length === 0
      ? { access, key: "missing", always }
      : undefined;
  }
  if (!key || nodesWithin(key.reads, access.key).length === 0 || changes.length > 0) return undefined;
  const steps = offsetOf(access.key).by !== 0 && isVariable(offsetOf(access.key).base, key);
  // A key that is looked up in another table is an alias, and leads to a key that is there.
  const isAlias = access.key.type === "Index";
  return (always && !isAlias) || (steps && !isStore) ? { access, key: "other", always } : undefined;
}

/** A field that stands beside the metamethod is the metatable's, and not the table's. */
function isInMetatable(store: Node, handler: FunctionNode): boolean {
  const holder = handler.parent;
  if (store.type === "Field") return holder?.type === "Field" && store.parent === holder.parent;
  const target = targetOf(handler);
  return store.type === "Index" && target?.type === "Index" && isSame(store.base, target.base);
}

/** For a function that is stored as the `__index` or the `__newindex` of these metatables. */
export function selfTriggersIn(
  analysis: Analysis,
  node: FunctionNode,
  metatables: readonly Table[],
  isNewIndex: boolean,
): SelfTrigger[] {
  const [table, key] = node.parameters.map((parameter) => parameter.variable);
  if (!table || table.writes.length > 0 || key?.writes.length) return [];
  const users = [...new Set(metatables.flatMap((metatable) => metatable.users ?? []))];
  const [user, another] = users;
  const isOnlyUser = user?.node && !another && functionOf(user.node) === functionOf(node);
  const inside = descendants(analysis.tree, node).filter((part) => functionOf(part) === node);
  const isTable = (part: Node): part is Expression =>
    isVariable(part, table) ||
    (!!isOnlyUser && analysis.cellOf(part).fixed && analysis.cellOf(part).objects[0] === user);
  const tables = inside.filter(isTable);
  const removals = inside.filter((part) => isAssigned(part) && /^__(?:new)?index$/.test(fieldName(part) ?? ""));
  const mayBeTable = (part: Expression | undefined): boolean => {
    const cell = part && analysis.cellOf(part);
    return !!cell && (!cell.fixed || users.length === 0 || users.some((one) => cell.objects.includes(one)));
  };
  const loads = inside.flatMap((part): Node[] => {
    if (part.type === "Index")
      return isAssigned(part) && isVariable(part.key, key) && mayBeTable(part.base) ? [part.parent as Node] : [];
    if (part.type !== "Call") return [];
    const name = libraryFunction(analysis, part);
    return name === undefined || (name === "rawset" && mayBeTable(part.args[0])) ? [part] : [];
  });
  const handler = { analysis, node, key, tables, users, removals, loads };
  return accessesOf(scannable(tables) ?? []).flatMap(
    (access) => (isAssigned(access) === isNewIndex && triggerAt(handler, access)) || [],
  );
}
