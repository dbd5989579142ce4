import type { Evidence, Related } from "../../../finding";
import { scannable } from "../../../flow/bounds";
import { testsOf } from "../../../flow/conditions";
import { remembered } from "../../../flow/context";
import { walkOfItem } from "../../../flow/loops";
import { mayFollow } from "../../../flow/order";
import { assignmentsTo, pathOf, sameExpressions, throughLocals } from "../../../flow/paths";
import { isHandedOffBefore, usesOfName } from "../../../model/absent";
import { libraryOf, passingOf } from "../../../model/calls";
import { handOffsOf } from "../../../model/effects/hand-offs";
import {
  hasField,
  hasMetamethod,
  hasOwnField,
  isPlain,
  isWhollyKnown,
  metatablesOf,
  writesNamed,
} from "../../../model/metatables";
import { metatableDoubts } from "../../../model/plain-tables";
import { projectFact } from "../../../model/project-facts";
import { closuresIn, takesSelf } from "../../../model/receivers";
import { hasItems, shapeOf } from "../../../model/shapes";
import { note, trailOfTable } from "../../../model/trail";
import { isAppendedTo, listUseOf } from "../../../model/uses";
import { isOnly, mayBe, type Value, valueAtNode } from "../../../model/values";
import type { CallNode, Expression, IndexNode, Node } from "../../../syntax/ast";
import { accessesOf, assignedValue, fieldName, functionOf, lastName } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table, Write } from "../../../values/graph/objects";
import { FUNCTION, TABLE } from "../../../values/kinds";
import { hostFieldAt } from "../../../values/library/host-paths";
import { isListMethod } from "./method-rewrites";

export interface MissingMethod {
  readonly evidence: Evidence;
  /** A plain table is only one of the things that it can be. */
  readonly isPartial?: boolean;
  readonly tables: readonly Table[];
  readonly causes: readonly Related[];
  readonly unless: readonly string[];
}

/** A call of one of these says that the author takes the receiver for a list, so less evidence will do. */
const LIST_ONLY_NAMES = new Set(["insert", "remove", "concat", "sort", "unpack", "getn", "push", "append"]);

/** Whether the file asks for a field of this name without calling it, as in `if t.close then t:close() end`. */
const isProbed = remembered((analysis: Analysis, name: string): boolean =>
  usesOfName(analysis, name).reads.some(
    (read) =>
      read.style !== "colon" && !mayBe(analysis, read, FUNCTION) && (testsOf(read).length > 0 || passingOf(read)),
  ),
);

/** A metatable that only makes the table weak, or gives it operators, was never meant to supply methods. */
function inheritsNothing(analysis: Analysis, table: Table): boolean {
  if (isPlain(analysis, table)) return true;
  if (table.origin === "annotation" || hasMetamethod(analysis, table, "__index") !== "no") return false;
  const isPassive = ({ constant }: Write): boolean => /^__(?:mode|gc|tostring)$/.test(`${constant}`);
  return (metatablesOf(analysis, table) ?? []).every(
    ({ place, writes }) => place.file === undefined && writes.length > 0 && writes.every(isPassive),
  );
}

/** `string[]` describes a plain list; a class or a record may have more than it says. */
function isDeclaredList(table: Table): boolean {
  return (
    table.origin === "annotation" &&
    !table.untracked &&
    table.writes.length > 0 &&
    table.writes.every((write) => write.constant === undefined)
  );
}

function onKnownTables(analysis: Analysis, callee: IndexNode, name: string, value: Value): MissingMethod | undefined {
  const { tables } = value;
  const { base } = callee;
  const lacksIt = (table: Table): boolean =>
    hasOwnField(analysis, table, name) === "no" &&
    inheritsNothing(analysis, table) &&
    !isHandedOffBefore(analysis, table, base);
  if (!isOnly(value, TABLE) || !tables[0] || !tables.every(lacksIt)) return undefined;
  const causes = trailOfTable(analysis, base, tables[0]);
  if (value.certainty === "certain" && tables.every((table) => !table.escaped)) {
    const evidence = tables.every((table) => isWhollyKnown(analysis, table)) ? "certain" : "writes";
    return { evidence, tables, causes, unless: [] };
  }
  const path = throughLocals(base);
  const field = fieldName(path);
  const isDirect =
    field === undefined
      ? path.type !== "Index" && !(path.type === "Name" && path.variable.kind !== "global")
      : plainStoreOf(analysis, field);
  // A list is no object, so a method of that name elsewhere in the project is no excuse for it.
  const isList =
    isListMethod(name) &&
    !LIST_ONLY_NAMES.has(name) &&
    tables.every((table) => shapeOf(analysis, table).named.length === 0);
  const elsewhere = isList ? [] : [projectFact.method(name), projectFact.field(name)];
  // A field or another file's table that nothing fills only holds the place of an object, such as a host's.
  const isPlaceholder =
    !isList && tables.every(({ writes, place }) => writes.length === 0 && (field ?? place.file) !== undefined);
  if (!isDirect || isPlaceholder) return undefined;
  return { evidence: "writes", tables, causes, unless: [...metatableDoubts(analysis, tables), ...elsewhere] };
}

/** Whether the same path has methods that lists are not expected to have, or known ones: then it is an object. */
function isUsedAsObject(analysis: Analysis, receiver: Expression, name: string): boolean {
  const isOtherMethod = (access: IndexNode): boolean =>
    access.style === "colon" &&
    fieldName(access) !== name &&
    (!LIST_ONLY_NAMES.has(fieldName(access) ?? "") || mayBe(analysis, access, FUNCTION));
  const uses = sameExpressions(receiver);
  return !uses || accessesOf(uses).some(isOtherMethod);
}

/** A statement such as `mixIn(object)`, for a table that has no items, may be there to give it methods. */
function mayGetMethods(analysis: Analysis, table: Table, use?: Expression): boolean {
  // A use inside a closure counts from where the closure is made.
  let moment: Node | undefined = use;
  while (table.node && moment?.parent && functionOf(moment) !== functionOf(table.node)) moment = functionOf(moment);
  const givesMethods = (call: CallNode): boolean =>
    call.parent?.type === "CallStatement" &&
    call.callee !== use &&
    call.args.length <= 2 &&
    call.args.some((argument) => analysis.cellOf(argument).objects.includes(table)) &&
    functionOf(call) === functionOf(table.node ?? call) &&
    (!moment?.parent || mayFollow(analysis, call, moment));
  return !hasItems(analysis, table) && (scannable(handOffsOf(analysis, table))?.some(givesMethods) ?? true);
}

/** Whether a function that is stored under a computed name may be the method. */
function mayHoldMethods(analysis: Analysis, table: Table): boolean {
  const { keyed, unknown } = shapeOf(analysis, table);
  return [...keyed, ...unknown].some(({ value, valueNode }) => {
    const isCopied =
      valueNode && libraryOf(analysis, walkOfItem(analysis, valueNode)?.table ?? valueNode) !== undefined;
    return isCopied || (value.kinds & FUNCTION) !== 0;
  });
}

const isPlainList = remembered(
  (analysis: Analysis, table: Table): boolean =>
    !mayHoldMethods(analysis, table) &&
    (isDeclaredList(table) ||
      (table.origin !== "annotation" && !table.metatableSets) ||
      inheritsNothing(analysis, table)),
);

/** `local heap = {}` may only hold the place until `heap = Heap.new()` has run. */
function isReplacedByUnknown(analysis: Analysis, receiver: Expression): boolean {
  const path = throughLocals(receiver);
  const stores = path.type === "Name" ? path.variable.writes : usesOfName(analysis, fieldName(path) ?? "").stores;
  return (
    scannable(stores)?.some(
      (store) => assignedValue(store)?.type === "Call" && mayBe(analysis, store, analysis.unknown),
    ) ?? true
  );
}

function onPlainPart(analysis: Analysis, callee: IndexNode, name: string, value: Value): MissingMethod | undefined {
  const { tables } = value;
  const lacksIt = (table: Table): boolean =>
    writesNamed(table, name).length === 0 && isPlainList(analysis, table) && !mayGetMethods(analysis, table, callee);
  if (!tables[0] || !tables.every(lacksIt)) return undefined;
  const isWhole = isOnly(value, TABLE);
  const isUnfilled = tables.every((table) => table.writes.length === 0);
  // In `string[]|List`, the other type may be the one that is meant here.
  if (!isWhole && tables.every((table) => table.origin === "annotation")) return undefined;
  if (!isWhole && isUnfilled && isReplacedByUnknown(analysis, callee.base)) return undefined;
  // A table of methods that other files get may be given a class there, or be mixed into one.
  const isOpenClass = (table: Table): boolean =>
    table.escaped && table.writes.some((write) => closuresIn(write.value).some(takesSelf));
  if (!isWhole && tables.every(isOpenClass)) return undefined;
  // A host whose lists have methods takes `object.list = {}` as the order to empty one.
  const isField = throughLocals(callee.base).type === "Index";
  if (
    isUnfilled &&
    isField &&
    tables.every((table) => table.escaped) &&
    analysis.environment.api.hasTrait("list-methods")
  )
    return undefined;
  // Beside something unknown, a table that another file makes is too far off to rule out an object of the project.
  const isRemote = !isWhole && tables.every((table) => table.place.file !== undefined);
  const isCertain = (table: Table): boolean =>
    isWhollyKnown(analysis, table) && hasOwnField(analysis, table, name) === "no";
  const certain = isWhole && value.certainty === "certain" && tables.every(isCertain);
  return {
    evidence: certain ? "certain" : "writes",
    isPartial: !isWhole,
    tables,
    causes: trailOfTable(analysis, callee.base, tables[0]),
    unless: [...metatableDoubts(analysis, tables), ...(isRemote ? [projectFact.method(name)] : [])],
  };
}

function isPlainConstructor(analysis: Analysis, node: Expression | undefined): boolean {
  const made = node?.type === "Logical" ? node.right : node;
  const table = made?.type === "Table" ? analysis.cellOf(made).objects[0] : undefined;
  const hasFunction = ({ constant, value }: Write): boolean =>
    typeof constant === "string" && (value.kinds & FUNCTION) !== 0;
  return (
    table?.kind === "table" &&
    isPlainList(analysis, table) &&
    !table.writes.some(hasFunction) &&
    !mayGetMethods(analysis, table)
  );
}

/** Where the file gives a plain table to a field of this name, if it never gives it anything else. */
const plainStoreOf = remembered((analysis: Analysis, name: string): Expression | undefined => {
  const values = usesOfName(analysis, name)
    .stores.map((store) => (store.type === "Field" ? store.value : assignedValue(store)))
    .filter((value) => value?.type !== "Nil");
  return values.every((value) => isPlainConstructor(analysis, value)) ? values[0] : undefined;
});

function byStores(analysis: Analysis, base: Expression, name: string): MissingMethod | undefined {
  const path = throughLocals(base);
  const access = path.type === "Logical" ? path.left : path;
  const field = fieldName(access);
  const made =
    field === undefined || hostFieldAt(analysis.environment.api, path, "opaque")
      ? undefined
      : plainStoreOf(analysis, field);
  if (!made || field === undefined) return undefined;
  const causes = [note(made, "A field of this name is given a plain table here.")];
  const unless = [projectFact.metatable(field)];
  const isOwnField = access.type === "Index" && lastName(access.base) === "self";
  if (!isOwnField && analysis.environment.api.hasTrait("list-methods")) return undefined;
  const isSameField = isOwnField || (assignmentsTo(pathOf(access)) ?? []).length > 0;
  return isSameField
    ? { evidence: "use", tables: [], causes, unless }
    : { evidence: "namesake", tables: [], causes, unless: [...unless, projectFact.method(name)] };
}

/** A list that is handed to the functions of `table` has no methods of its own, unless the host gives lists some. */
function byLibraryCalls(analysis: Analysis, base: Expression, name: string): MissingMethod | undefined {
  if (usesOfName(analysis, name).stores.length > 0 || analysis.environment.api.hasTrait("list-methods"))
    return undefined;
  const use = sameExpressions(base)?.find((other) => {
    const how = listUseOf(analysis, other);
    return isAppendedTo(analysis, other) || (how !== undefined && how !== "length" && how !== "ipairs");
  });
  const causes = use?.parent && [note(use.parent, "It is used as a plain list here.")];
  return causes && { evidence: "use", tables: [], causes, unless: [projectFact.method(name)] };
}

function listMethodAt(analysis: Analysis, callee: IndexNode, name: string): MissingMethod | undefined {
  const { base } = callee;
  const value = valueAtNode(analysis, base);
  const found = onPlainPart(analysis, callee, name, value);
  if (found?.evidence === "certain") return found;
  const hasIt = (table: Table): boolean => hasField(analysis, table, name) === "yes";
  if (value.tables.some(hasIt) || isUsedAsObject(analysis, base, name)) return undefined;
  if (found) return found;
  const isUnknown = value.tables.length === 0 && !mayBe(analysis, callee, FUNCTION);
  const isLibraryName = name !== "push" && name !== "append";
  const stored = byStores(analysis, base, name);
  if (stored?.evidence === "use" || !isUnknown || !isLibraryName) return stored;
  return byLibraryCalls(analysis, base, name) ?? stored;
}

/** Evidence that `base.push(x)`, as other languages write it, is called on a list that has no such function. */
export function missingListFunctionAt(analysis: Analysis, callee: IndexNode): MissingMethod | undefined {
  const name = fieldName(callee) ?? "";
  if (!isListMethod(name)) return undefined;
  if (!mayBe(analysis, callee.base, TABLE) || mayBe(analysis, callee, FUNCTION)) return undefined;
  const found = onKnownTables(analysis, callee, name, valueAtNode(analysis, callee.base));
  // A table with names in it, or one of another file, may be a module that gets the function elsewhere.
  const isOwnList = (table: Table): boolean => table.node !== undefined && shapeOf(analysis, table).named.length === 0;
  if (!found?.tables.every(isOwnList) || isProbed(analysis, name)) return undefined;
  return found.evidence === "certain" ? found : { ...found, unless: [...found.unless, projectFact.field(name)] };
}

/** Evidence that the receiver of `base:name()` is a table without that method. */
export function missingMethodAt(analysis: Analysis, callee: IndexNode): MissingMethod | undefined {
  const { base } = callee;
  const name = fieldName(callee) ?? "";
  let found: MissingMethod | undefined;
  if (LIST_ONLY_NAMES.has(name)) found = listMethodAt(analysis, callee, name);
  else if (mayBe(analysis, base, TABLE) && !mayBe(analysis, callee, FUNCTION))
    found = onKnownTables(analysis, callee, name, valueAtNode(analysis, base));
  return found && !isProbed(analysis, name) ? found : undefined;
}
