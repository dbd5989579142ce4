import { MAX_SCANNED, scannable } from "../../../flow/bounds";
import { isComparison } from "../../../flow/conditions";
import { alwaysFollows, alwaysPrecedes, mayFollow } from "../../../flow/order";
import { assignmentsTo, isSame, pathOf, throughLocals } from "../../../flow/paths";
import { suggests } from "../../../model/guesses";
import { libraryUse } from "../../../model/uses";
import { mayBe } from "../../../model/values";
import type { Expression, NameNode, Node, TableNode, Variable } from "../../../syntax/ast";
import { descendants, fieldName, functionOf, loopsOf, rootOf, targetOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table, Write } from "../../../values/graph/objects";
import { isPlaceholder } from "../../../values/graph/objects";
import { changeThroughStore, type HeldTable, storeOf } from "./repeated-stores";

/** One table that is used for several things, with no loop, and is changed as if each use had its own. */
export interface ReusedTable {
  /** `default`: each call of a function hands it out. `again`: it is stored a second time. */
  readonly how: "default" | "again";
  readonly made: TableNode;
  readonly use: NameNode;
  readonly change: Write;
}

type Reuse = Omit<ReusedTable, "made">;

function isChangedByName({ baseNode }: Write, variable: Variable): boolean {
  return baseNode?.type === "Name" && baseNode.variable === variable;
}

/** Whether the text between two stores has a call or a `nil`, either of which may take the first entry out. */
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
        write.valueNode !== undefined &&
        dependsOnCall(analysis, write.valueNode) &&
        alwaysPrecedes(analysis, write.node as Node, use) &&
        alwaysFollows(analysis, write.node as Node, use),
    );
    if (change) return { how: "default", use, change };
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
    if (first.key && second.key && isSame(first.key, second.key)) continue;
    if (mayRemoveBetween(analysis, first.node, second.node)) continue;
    // Only a field that the first entry had is lost.
    const overwrites = (write: Write): boolean =>
      write.constant !== undefined &&
      table.writes.some(
        ({ constant, node }) =>
          constant === write.constant && node && node !== write.node && mayFollow(analysis, node, first.read),
      );
    const isBetween = (node: Node): boolean =>
      alwaysPrecedes(analysis, first.read, node) && alwaysPrecedes(analysis, node, second.read);
    const change = table.writes.find(
      (write) => write.node && isChangedByName(write, variable) && isBetween(write.node) && overwrites(write),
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
  const target = targetOf(value);
  // `options.pool or default_pool` picks an object to share, not contents to start from.
  if (value.type === "Logical" && !suggests(read.name, "startingContents") && !(target && isSame(target, value.left)))
    return false;
  if (holder.type === "Field") return holder.key !== undefined && fieldName(holder) !== "__index";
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
function isReplacedFirst(analysis: Analysis, holder: Expression): boolean {
  const isReplacement = (target: Expression): boolean =>
    functionOf(target) === functionOf(holder) &&
    mayBe(analysis, target, analysis.unknown) &&
    mayFollow(analysis, target, holder);
  return scannable(assignmentsTo(pathOf(throughLocals(holder))))?.some(isReplacement) ?? true;
}

function handedOutDefault(analysis: Analysis, table: Table, variable: Variable): Reuse | undefined {
  const isInFunction = (node: Node): boolean => functionOf(node).parent !== undefined;
  // A function that changes it by its own name means all holders to see the change.
  if (
    table.metatableSets ||
    table.writes.some((write) => write.node && isChangedByName(write, variable) && isInFunction(write.node))
  )
    return undefined;
  // Code that compares a holder's table with it copies on write.
  if (variable.reads.some(({ parent }) => isComparison(parent))) return undefined;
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
    suggests(variable.name, "template") &&
    !suggests(variable.name, "common") &&
    !functionOf(made).parent &&
    loopsOf(made).length === 0;
  const found =
    storedAgain(analysis, table, variable) ??
    listedAgain(analysis, table, variable) ??
    refilledByCall(analysis, table, variable, made) ??
    (isMadeOnce ? handedOutDefault(analysis, table, variable) : undefined);
  return found && { ...found, made };
}
