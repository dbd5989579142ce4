import { MAX_SCANNED } from "../../../flow/bounds";
import { guardsOf } from "../../../flow/guards";
import { nodesWithin, variesIn, walkOfItem } from "../../../flow/loops";
import { mayFollow } from "../../../flow/order";
import { goesOn } from "../../../flow/passes";
import { isSame, throughLocals } from "../../../flow/paths";
import { libraryFunction } from "../../../model/calls";
import { suggests } from "../../../model/guesses";
import { kindsOfKey } from "../../../model/keys";
import { isAppendedTo } from "../../../model/uses";
import type { Expression, Loop, NameNode, Node, TableNode, Variable } from "../../../syntax/ast";
import {
  accessOf,
  argumentsOf,
  contains,
  descendants,
  fieldName,
  functionOf,
  loopsOf,
  onlyValue,
  targetOf,
} from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table, Write } from "../../../values/graph/objects";
import { NUMBER } from "../../../values/kinds";

/** One table that a loop stores under many keys, and that is then changed. */
export interface RepeatedStore {
  readonly table: Table;
  readonly stored: NameNode;
  /** The loop in which the table should have been made. */
  readonly loop: Loop;
  readonly change: Write;
  /** The change is in the loop, through the table's own name. */
  readonly isRefilled: boolean;
}

/** Where a value is put into a container. It goes by syntax, since the container may be unknown. */
interface Store {
  readonly node: Node;
  readonly container: Expression;
  /** Absent for an append. */
  readonly key: Expression | undefined;
}

function dependsOnPass(analysis: Analysis, node: Expression, loop: Loop): boolean {
  return descendants(analysis.tree, node).some((part) => part.type === "Name" && variesIn(part.variable, loop));
}

/** The store of a name, alone or as a field of a new record. */
export function storeOf(analysis: Analysis, read: NameNode): Store | undefined {
  const value = read.parent?.type === "Field" && read.parent.value === read ? (read.parent.parent as Expression) : read;
  const node = value.parent;
  if (node?.type === "Call") {
    const [container] = argumentsOf(node);
    const isInsert =
      container !== value && node.args.at(-1) === value && libraryFunction(analysis, node) === "table.insert";
    return container && isInsert ? { node, container, key: undefined } : undefined;
  }
  const target = targetOf(value);
  if (target?.type !== "Index" || target.key.type === "String") return undefined;
  return { node: target, container: target.base, key: isAppendedTo(analysis, target.base) ? undefined : target.key };
}

/** Whether each has a guard that the other lacks. Then some passes fill one record in, and another stores it. */
function areGuardedApart(analysis: Analysis, a: Node, b: Node, loop: Loop): boolean {
  const [first, second] = [guardsOf(analysis, a, loop), guardsOf(analysis, b, loop)];
  return (
    !first ||
    !second ||
    (first.some((guard) => !second.includes(guard)) && second.some((guard) => !first.includes(guard)))
  );
}

function refillIn(analysis: Analysis, table: Table, name: NameNode, loop: Loop, { key }: Store): Write | undefined {
  const isPositional = !key || kindsOfKey(analysis, key) === NUMBER;
  return table.writes.find(({ baseNode, valueNode, keyNode, node, constant }) => {
    if (!node || !baseNode || !valueNode || !isSame(baseNode, name) || !contains(loop.range, node.range)) return false;
    // `t.n = t.n + 1` gathers something from all passes, which is what one shared table is for.
    if (functionOf(node) !== functionOf(name) || nodesWithin(name.variable.reads, valueNode).length > 0) return false;
    // The same goes for `t.n = n` beside `t[n] = item`.
    if (table.writes.some((other) => other.keyNode && isSame(other.keyNode, valueNode))) return false;
    if (areGuardedApart(analysis, node, name, loop)) return false;
    if (constant !== undefined) return dependsOnPass(analysis, valueNode, loop);
    // An inner loop refills a row. Keys that follow the outer loop only add to the table.
    const [inner] = loopsOf(node);
    if (!isPositional || !inner || contains(inner.range, name.range)) return false;
    return isAppendedTo(analysis, baseNode) || (keyNode !== undefined && dependsOnPass(analysis, keyNode, inner));
  });
}

/** A change made through one of the places where the table is stored, as if that place had its own. */
export function changeThroughStore(analysis: Analysis, table: Table, name: NameNode): Write | undefined {
  const isTemplate = name.variable.reads.every(
    (read) =>
      read === name ||
      (read.parent?.parent === name.parent?.parent && read.parent?.type === "Field") ||
      accessOf(read) ||
      isAppendedTo(analysis, read),
  );
  if (!isTemplate || suggests(fieldName(name.parent), "common") || suggests(name.name, "common")) return undefined;
  return table.writes.find(({ baseNode, node }) => {
    if (!baseNode || !node || analysis.cellOf(baseNode).objects.length !== 1) return false;
    const path = throughLocals(baseNode);
    const isElement = path.type === "Index" && (path.key.type !== "String" || name.parent?.type === "Field");
    return (isElement || walkOfItem(analysis, path) !== undefined) && mayFollow(analysis, name, node);
  });
}

/** A thing with a name or a size of its own, such as a ship on a board, is meant to stand under several keys. */
function coversSeveralKeys(
  analysis: Analysis,
  made: Expression,
  name: NameNode,
  loop: Loop,
  key?: Expression,
): boolean {
  const [outer] = loopsOf(made);
  const bodyStart = loop.body[0]?.range[0] ?? 0;
  const givesSize = nodesWithin(name.variable.reads, loop).some(
    ({ range, parent }) => range[0] < bodyStart && fieldName(parent),
  );
  return key !== undefined && (givesSize || (outer !== undefined && dependsOnPass(analysis, made, outer)));
}

/** A variable that is only ever given one constructor, whose table is changed afterwards. */
export interface HeldTable {
  readonly variable: Variable;
  readonly made: TableNode;
  readonly table: Table;
}

export function heldTables(analysis: Analysis): HeldTable[] {
  const held: HeldTable[] = [];
  for (const { node: made } of analysis.tables) {
    if (made?.type !== "Table") continue;
    const target = targetOf(made);
    if (target?.type !== "Name" || onlyValue(target) !== made || target.variable.reads.length > MAX_SCANNED) continue;
    const table = analysis.cellOf(made).objects[0];
    if (table?.kind === "table" && table.writes.length <= MAX_SCANNED && table.writes.some(({ baseNode }) => baseNode))
      held.push({ variable: target.variable, made, table });
  }
  return held;
}

/** The first place where a loop stores the table again and again, if a change to it shows in all those places. */
export function repeatedStoreOf(analysis: Analysis, { variable, made, table }: HeldTable): RepeatedStore | undefined {
  for (const stored of variable.reads) {
    const store = storeOf(analysis, stored);
    if (!store) continue;
    const { node, key, container } = store;
    for (const loop of loopsOf(node)) {
      if (contains(loop.range, made.range) || coversSeveralKeys(analysis, made, stored, loop, key)) break;
      const movesOn = key ? dependsOnPass(analysis, key, loop) : !dependsOnPass(analysis, container, loop);
      if (!movesOn) continue;
      const refill = stored.parent?.type === "Field" ? undefined : refillIn(analysis, table, stored, loop, store);
      const change = refill ?? changeThroughStore(analysis, table, stored);
      if (change && goesOn(analysis, node, loop))
        return { table, stored, loop, change, isRefilled: refill !== undefined };
    }
  }
  return undefined;
}
