import { MAX_SCANNED } from "../../../flow/bounds";
import { alwaysPrecedes } from "../../../flow/order";
import { isSame, throughLocals } from "../../../flow/paths";
import { sameSpellings } from "../../../model/occurrences";
import { libraryUse } from "../../../model/uses";
import { mayBe } from "../../../model/values";
import type { Expression, NameNode, Node, TableNode, Variable } from "../../../syntax/ast";
import { controlOf, descendants, fieldName, functionOf, isAssigned, loopsOf, rootOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table, Write } from "../../../values/graph/objects";
import { isPlaceholder } from "../../../values/graph/objects";
import { COMMON_PROPERTY, changeThroughStore, type HeldTable, storeOf } from "./repeated-stores";

/** One table that is used for several things, with no loop, and is changed as if each use had its own. */
export interface ReusedTable {
  /** `default`: each call of a function hands it out. `again`: it is stored a second time. */
  readonly how: "default" | "again";
  readonly made: TableNode;
  readonly use: NameNode;
  readonly change: Write;
}

type Reuse = Omit<ReusedTable, "made">;

const TEMPLATE_NAME = /default|empty|template|initial|blank|zero|^origin$/i;

function isChangedByName({ baseNode }: Write, variable: Variable): boolean {
  return baseNode?.type === "Name" && baseNode.variable === variable;
}

function mayRemoveBetween({ tree }: Analysis, first: Node, second: Node): boolean {
  const mayRemove = ({ type }: Node): boolean => type === "Call" || type === "Nil";
  return second.id - first.id > MAX_SCANNED || tree.nodes.slice(first.id + 1, second.id).some(mayRemove);
}

/** `{ row, row }`, changed through one of its places. */
function listedAgain(analysis: Analysis, table: Table, { reads }: Variable): Reuse | undefined {
  const listOf = ({ parent }: NameNode): Node | undefined =>
    parent?.type === "Field" && !parent.key ? parent.parent : undefined;
  const use = reads.find((read, at) => at > 0 && listOf(read) && listOf(read) === listOf(reads[at - 1] as NameNode));
  const change = use && changeThroughStore(analysis, table, use);
  return change && { how: "again", use, change };
}

/** A function that sets a field of the one table from its arguments, and then appends that table. */
function refilledByCall(analysis: Analysis, table: Table, variable: Variable, made: Node): Reuse | undefined {
  for (const use of variable.reads) {
    const store =
      use.parent?.type !== "Field" && functionOf(use) !== functionOf(made) ? storeOf(analysis, use) : undefined;
    const list = store && !store.key ? rootOf(store.container) : undefined;
    if (list?.type !== "Name" || (list.variable.owner === functionOf(use) && list.name !== "self")) continue;
    const change = table.writes.find(
      (write) =>
        write.constant !== undefined &&
        isChangedByName(write, variable) &&
        alwaysPrecedes(analysis, write.node as Node, use) &&
        write.valueNode !== undefined &&
        dependsOnCall(analysis, write.valueNode),
    );
    if (change && controlOf(use) === functionOf(use)) return { how: "default", use, change };
  }
  return undefined;
}

function storedAgain(analysis: Analysis, table: Table, variable: Variable): Reuse | undefined {
  const stores = variable.reads.flatMap((read) => {
    const store = read.parent?.type === "Field" ? undefined : storeOf(analysis, read);
    return store ? { read, ...store } : [];
  });
  for (const [position, second] of stores.entries()) {
    const first = stores[position - 1];
    if (!first || !isSame(first.container, second.container)) continue;
    if (
      (first.key && second.key && isSame(first.key, second.key)) ||
      mayRemoveBetween(analysis, first.node, second.node)
    )
      continue;
    const change = table.writes.find(
      (write) =>
        write.node &&
        isChangedByName(write, variable) &&
        // Only a field that the first entry had is lost.
        table.writes.some(
          ({ constant, node }) =>
            constant !== undefined && constant === write.constant && node && node.id < first.read.id,
        ) &&
        alwaysPrecedes(analysis, first.read, write.node) &&
        alwaysPrecedes(analysis, write.node, second.read),
    );
    if (change) return { how: "again", use: second.read, change };
  }
  return undefined;
}

function dependsOnCall(analysis: Analysis, node: Expression): boolean {
  return descendants(analysis.tree, node).some((part) => {
    const origin = part.type === "Name" ? rootOf(throughLocals(part)) : undefined;
    return origin?.type === "Name" && origin.variable.kind === "parameter";
  });
}

/** Whether the function gives the table to something that is new, or another, on each call. */
function isHandedOut(analysis: Analysis, read: NameNode): boolean {
  const value: Expression = read.parent?.type === "Logical" && read.parent.right === read ? read.parent : read;
  const holder = value.parent as Node;
  // `options.pool or default_pool` picks a thing to work with, and makes no claim to own it.
  const slot = holder.type === "Assign" ? holder.targets[0] : undefined;
  if (value.type === "Logical" && !/empty|defaults/i.test(read.name) && !(slot && isSame(slot, value.left)))
    return false;
  if (holder.type === "Field") return holder.key !== undefined && fieldName(holder) !== "__index";
  if (holder.type !== "Assign" && holder.type !== "Local") return false;
  const target = holder.targets[holder.values.indexOf(value)];
  if (target?.type === "Name") {
    const isResult = (other: NameNode): boolean =>
      other.parent?.type === "Return" || libraryUse(analysis, other) === "setmetatable";
    return holder.type === "Local" && value === read && target.variable.reads.some(isResult);
  }
  if (!target || fieldName(target) === "__index") return false;
  if (target.key.type !== "String") return dependsOnCall(analysis, target.key);
  const root = rootOf(target);
  if (root.type !== "Name" || root.variable.owner !== functionOf(read) || root.variable.kind === "global") return false;
  // The `self` of a module is always the same table.
  return !analysis
    .cellOf(root)
    .objects.some(
      (owner) => owner.kind === "table" && owner.instances && !owner.users && owner.origin === "constructor",
    );
}

/** Whether the function that changes a holder's table gives the holder another one first. */
function isReplacedFirst(analysis: Analysis, path: Expression): boolean {
  const isReplacement = (other: Expression): boolean =>
    isAssigned(other) &&
    functionOf(other) === functionOf(path) &&
    other.id < path.id &&
    mayBe(analysis, other, analysis.unknown);
  return sameSpellings(throughLocals(path)).some(isReplacement);
}

function handedOutDefault(analysis: Analysis, table: Table, variable: Variable): Reuse | undefined {
  const isInFunction = (node: Node): boolean => functionOf(node).parent !== undefined;
  // Whoever changes it by name at run time means all its holders to see that.
  if (
    table.metatableSets ||
    table.writes.some((write) => write.node && isChangedByName(write, variable) && isInFunction(write.node))
  )
    return undefined;
  // Whoever asks if a holder still has it makes a copy before the first change.
  if (variable.reads.some(({ parent }) => parent?.type === "Binary")) return undefined;
  const use = variable.reads.find((read) => isInFunction(read) && isHandedOut(analysis, read));
  const isThroughHolder = (write: Write): boolean =>
    write.baseNode !== undefined &&
    write.operation !== "sort" &&
    !isChangedByName(write, variable) &&
    !isReplacedFirst(analysis, write.baseNode) &&
    analysis.cellOf(write.baseNode).objects.every((object) => object === table || isPlaceholder(object));
  const change = use && table.writes.find(isThroughHolder);
  return change && { how: "default", use, change };
}

export function reusedTableOf(analysis: Analysis, { variable, made, table }: HeldTable): ReusedTable | undefined {
  const isMadeOnce =
    TEMPLATE_NAME.test(variable.name) &&
    !COMMON_PROPERTY.test(variable.name) &&
    !functionOf(made).parent &&
    loopsOf(made).length === 0;
  const found =
    storedAgain(analysis, table, variable) ??
    listedAgain(analysis, table, variable) ??
    refilledByCall(analysis, table, variable, made) ??
    (isMadeOnce ? handedOutDefault(analysis, table, variable) : undefined);
  return found && { ...found, made };
}
