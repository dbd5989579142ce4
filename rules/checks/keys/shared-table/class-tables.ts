import { MAX_SCANNED, MAX_STEPS, scannable } from "../../../flow/bounds";
import { remembered } from "../../../flow/context";
import { isSame, sameExpressions, throughLocals } from "../../../flow/paths";
import { hostParameterIs } from "../../../hosts/standard-library";
import { usesOfName } from "../../../model/absent";
import { libraryFunction, passingOf } from "../../../model/calls";
import { suggests } from "../../../model/guesses";
import { functionName } from "../../../model/names";
import type { Expression, Node, TableNode } from "../../../syntax/ast";
import {
  accessesOf,
  assignedValue,
  descendants,
  fieldName,
  functionOf,
  isAssigned,
  lastName,
  loopsOf,
  onlyValue,
} from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table, Write } from "../../../values/graph/objects";

export function isMeantToBeShared(field: string): boolean {
  return field.startsWith("__") || suggests(field, "constant") || suggests(field, "classWide");
}

/** A table that belongs to a class and is changed as if each object had its own. */
export interface ClassTable {
  readonly name: string;
  readonly made: TableNode;
  readonly change: Write;
  /** The constructors of the objects. */
  readonly objects: readonly TableNode[];
}

/** Whether one class gets many objects from this constructor. A function that makes both gives each object its own class. */
function isMadeOften(node: Node, madeClass: Node | undefined): boolean {
  const owner = functionOf(node);
  return (owner.parent !== undefined && !(madeClass && functionOf(madeClass) === owner)) || loopsOf(node).length > 0;
}

/** Whether a host is given the table, and makes it the class of objects. */
function isClassOfHost(analysis: Analysis, { node }: Table): boolean {
  const passing = node && passingOf(node);
  return (
    passing !== undefined && hostParameterIs(libraryFunction(analysis, passing.call) ?? "", passing.position, "class")
  );
}

/** The objects that inherit from the class, if there can be several. Empty where an unseen library makes them. */
const severalObjectsOf = remembered((analysis: Analysis, owner: Table): TableNode[] | undefined => {
  if (!owner.writes.some(({ constant, valueNode }) => constant === "__index" || valueNode?.type === "Function"))
    return undefined;
  const objects = (owner.instances?.objects ?? []).flatMap((object) =>
    object.kind === "table" && object !== owner && object.node?.type === "Table" && !object.users ? [object.node] : [],
  );
  if (objects.length > 1 || objects.some((object) => isMadeOften(object, owner.node))) return objects;
  if (isClassOfHost(analysis, owner)) return [];
  const isLibraryClass = owner.origin === "stand-in" && owner.instances && isMadeByClassCall(owner);
  return isLibraryClass && owner.writes.some(({ constant }) => suggests(`${constant}`, "initialiser")) ? [] : undefined;
});

/** `local Cart = class()` or `Object:extend()`. */
function isMadeByClassCall({ place }: Table): boolean {
  const declared = "type" in place ? (place as Node) : undefined;
  const value = declared?.type === "Name" ? onlyValue(declared) : undefined;
  return value?.type === "Call" && suggests(lastName(value.callee), "classMaker");
}

function isThroughObject(analysis: Analysis, base: Expression, owner: Table): boolean {
  return analysis
    .cellOf(base)
    .objects.some(
      (object) => object.kind === "table" && object !== owner && !object.users && object.prototypes?.includes(owner),
    );
}

/** For a write that stores a constructor under a name in `owner`. */
export function classTableOf(analysis: Analysis, owner: Table, field: Write): ClassTable | undefined {
  const { constant: name, valueNode: made } = field;
  if (typeof name !== "string" || made?.type !== "Table" || isMeantToBeShared(name)) return undefined;
  const [table] = field.value.objects;
  // What a method stores in `self` is the object's, unless that `self` is only ever the class.
  if (field.baseNode && isThroughObject(analysis, field.baseNode, owner)) return undefined;
  if (table?.kind !== "table" || table.writes.length > MAX_SCANNED) return undefined;
  // An entity's vectors are scratch space, set just before each use.
  if (isClassOfHost(analysis, owner) && made.fields.length > 0) return undefined;
  const changes = table.writes.filter(({ baseNode }) => baseNode !== undefined);
  const objects = changes.length > 0 ? severalObjectsOf(analysis, owner) : undefined;
  if (!objects) return undefined;
  const { stores, reads } = usesOfName(analysis, name);
  if (stores.length > MAX_STEPS || reads.length > MAX_SCANNED) return undefined;
  // Code that gives an object its own table, or reaches this one by the class's name, knows that it is shared.
  const givesObjectItsOwn = (store: Node): boolean =>
    store !== field.node && (store.type === "Field" || (store.type === "Index" && !isLaterReset(analysis, store)));
  if (stores.some(givesObjectItsOwn)) return undefined;
  const namesClass = (base: Expression): boolean =>
    analysis.cellOf(base).objects.includes(owner) && !isThroughObject(analysis, base, owner);
  if (reads.some((read) => namesClass(read.base))) return undefined;
  const change = changes.find(({ baseNode, valueNode }) => {
    const path = throughLocals(baseNode as Expression);
    // A class may keep a list of its objects, but one that is passed in is a child or the like.
    const isPassedIn =
      valueNode?.type === "Name" && valueNode.variable.kind === "parameter" && valueNode.name !== "self";
    const storesObject = valueNode !== undefined && !isPassedIn && isThroughObject(analysis, valueNode, owner);
    return (
      path.type === "Index" && fieldName(path) === name && isThroughObject(analysis, path.base, owner) && !storesObject
    );
  });
  return change && !changes.every((write) => isMemo(analysis, write)) ? { name, made, change, objects } : undefined;
}

/** Whether it stores, for a key that is missing, what a call makes of that key alone. All objects may share that. */
function isMemo(analysis: Analysis, { baseNode, keyNode, valueNode }: Write): boolean {
  const value = valueNode?.type === "Logical" ? valueNode.right : valueNode;
  const made = value?.type === "Name" ? (assignedValue(value.variable.writes[0] ?? value) ?? onlyValue(value)) : value;
  if (!baseNode || keyNode?.type !== "Name" || made?.type !== "Call") return false;
  const names = descendants(analysis.tree, made).filter((part) => part.type === "Name");
  const uses = sameExpressions(baseNode);
  return (
    names.some(({ variable }) => variable === keyNode.variable) &&
    names.every(({ name }) => name !== "self") &&
    (!uses || accessesOf(uses).some((access) => !isAssigned(access) && isSame(access.key, keyNode)))
  );
}

/** `self.items = {}` in a method that empties the object: until it runs, the class's table is the one in use. */
function isLaterReset(analysis: Analysis, store: Node): boolean {
  const name = functionName(functionOf(store)) ?? "";
  const isInInitialiser = (read: Node): boolean => suggests(functionName(functionOf(read)), "initialiser");
  return suggests(name, "reset") && scannable(usesOfName(analysis, name).reads)?.some(isInInitialiser) === false;
}

/** Whether the code is seen to run more than once: in a loop, or in a function with several calls. */
function runsOften(analysis: Analysis, node: Node, depth: number = 0): boolean {
  if (loopsOf(node).length > 0) return true;
  const owner = functionOf(node);
  const [first, another] = owner.parent && depth < MAX_STEPS ? analysis.closureOf(owner).callers : [];
  return another !== undefined || (first?.node !== undefined && runsOften(analysis, first.node, depth + 1));
}

export function showsSeveralObjects(analysis: Analysis, owner: Table, { objects }: ClassTable): boolean {
  return objects.length > 1 || objects.some((object) => runsOften(analysis, object)) || isClassOfHost(analysis, owner);
}

/** Whether the function that makes the objects makes this table too. */
export function isMadeWithObject({ made, objects }: ClassTable): boolean {
  const maker = functionOf(made);
  return maker.parent !== undefined && objects.some((object) => functionOf(object) === maker);
}
