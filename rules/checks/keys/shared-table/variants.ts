import { scannable } from "../../../flow/bounds";
import { runTogether } from "../../../flow/order";
import { valueAtNode } from "../../../model/values";
import type { Expression, IndexNode, NameNode, Node } from "../../../syntax/ast";
import { assignedValue, descendants, fieldName, lastName, onlyValue, rootOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";

/** A second name for a table, or for a part of one, that is changed as if it were a copy. */
export interface Variant {
  readonly name: NameNode;
  readonly original: Expression;
  readonly change: IndexNode;
  /** Where the original is listed beside it. */
  readonly listed: NameNode;
}

function constructorAround(read: NameNode): Node | undefined {
  return read.parent?.type === "Field" && read.parent.value === read ? read.parent.parent : undefined;
}

/** The assigned field that a path starts with this name, as in `name.a.b = 1`. */
function targetFrom(read: NameNode): IndexNode | undefined {
  let path: Expression = read;
  while (path.parent?.type === "Index" && path.parent.base === path && path.parent.key.type === "String")
    path = path.parent;
  return path.type === "Index" && assignedValue(path) ? path : undefined;
}

/**
 * For `name = original`. A constant that is stored through a short name could have been written in the original's
 * constructor. If it is not, and the two are then listed side by side, they are meant to differ.
 */
export function variantOf(analysis: Analysis, name: NameNode): Variant | undefined {
  const original = onlyValue(name);
  if (original?.type !== "Name" && original?.type !== "Index") return undefined;
  const root = rootOf(original);
  const made = root.type === "Name" ? onlyValue(root) : undefined;
  if (root.type !== "Name" || made?.type !== "Table") return undefined;
  const reads = scannable(name.variable.reads) ?? [];
  // Under the key that it has in the original, it is a shortcut to that part.
  const hasOwnKey = ({ parent }: NameNode): boolean => fieldName(parent) !== lastName(original);
  const lists = new Set(reads.filter(hasOwnKey).flatMap((read) => constructorAround(read) ?? []));
  const listed = scannable(root.variable.reads)?.find((read) => lists.has(constructorAround(read) as Node));
  const [table, another] = listed ? valueAtNode(analysis, original).tables : [];
  if (!listed || another || table?.node?.type !== "Table" || !table.node.fields[0]) return undefined;
  const isConstant = (value: Expression): boolean =>
    descendants(analysis.tree, value).every(({ type }) => type !== "Name" && type !== "Function");
  const change = reads
    .flatMap((read) => targetFrom(read) ?? [])
    .find((target) => isConstant(assignedValue(target) as Expression) && runTogether(analysis, made, target));
  return change && { name, original, change, listed };
}
