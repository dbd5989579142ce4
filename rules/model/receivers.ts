import type { Place } from "../finding";
import { MAX_SCANNED } from "../flow/bounds";
import { remembered } from "../flow/context";
import { isSame } from "../flow/paths";
import type { CallNode, Expression, FunctionNode, IndexNode, NameNode, Node } from "../syntax/ast";
import { firstAtOrAfter } from "../syntax/spans";
import { contains, fieldName, functionOf, onlyValue, rootOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Parameter } from "../values/foreign";
import type { Cell } from "../values/graph/cell";
import type { Closure, HeapObject, Table, Write } from "../values/graph/objects";
import { BOOLEAN, FUNCTION, NUMBER, OPEN, PRESENT, STRING, TABLE } from "../values/kinds";
import { isUndefinedGlobal, usesOfName } from "./absent";
import { parameterOf } from "./effects/parameters";
import { kindsByUse } from "./keys";
import { hasMetamethod, isPlain, writesNamed } from "./metatables";
import { functionName } from "./names";
import { projectFact } from "./project-facts";
import { isOnly, mayBe, tablesOf, valueAtNode } from "./values";

/** With one of these, an object can stand where a string or a number is wanted. */
const SCALAR_METAMETHODS = ["__concat", "__add", "__sub", "__mul", "__div", "__mod", "__pow", "__lt", "__le"];

/** A call whose arguments are one place out, because of its dot or colon. */
export interface Mismatch {
  /** The function's definition, or a call that shows how it is meant to be called. */
  readonly place: Place;
  /** The first parameter; absent where only other calls are the evidence. */
  readonly parameter?: string;
  readonly unless?: readonly string[];
}

const RECEIVER_NAME = /^_*(?:self|this|me|cls|class|klass|obj|object|instance|inst|o|)\d*_*$/i;

const OTHER_NAME_FOR_SELF = /^(?:_|_*(?:self|this|me|cls)_*)$/;

const FIRST_WORD = /^_*[a-z]+(?:_|(?=[A-Z]))/;

const parametersOf = remembered((analysis: Analysis, closure: Closure): Parameter[] => {
  const declared = (closure.foreign?.signature ?? closure.node)?.parameters ?? [];
  return declared.flatMap((_name, position) => parameterOf(analysis, closure, position) ?? []);
});

function firstName(closure: Closure): string | undefined {
  return (closure.foreign?.signature ?? closure.node)?.parameters[0]?.name;
}

function isVararg(closure: Closure): boolean {
  return (closure.foreign?.signature ?? closure.node)?.isVararg ?? false;
}

export function takesSelf(closure: Closure): boolean {
  return firstName(closure) === "self";
}

function closuresIn({ objects }: Cell): Closure[] {
  return objects.some((object) => object.kind === "builtin")
    ? []
    : objects.filter((object) => object.kind === "closure");
}

/** The `Class` of `object = Class(...)` or `Class:new(...)`, where a library makes the object and the class has this method. */
function classCalledFor(analysis: Analysis, { base, key }: IndexNode): Expression | undefined {
  const made = base.type === "Name" ? onlyValue(base) : undefined;
  if (made?.type !== "Call" || key.type !== "String") return undefined;
  const owner = made.callee.type === "Index" && fieldName(made.callee) === "new" ? made.callee.base : made.callee;
  // A `new` of the class's own may return anything, and is followed like any function.
  if (owner !== made.callee && mayBe(analysis, made.callee, FUNCTION)) return undefined;
  const hasMethod = (object: HeapObject): boolean =>
    object.kind === "table" && writesNamed(object, key.value).length > 0;
  return owner.type === "Name" && /^[A-Z]/.test(owner.name) && analysis.cellOf(owner).objects.some(hasMethod)
    ? owner
    : undefined;
}

/**
 * The functions stored under the callee's name, in its base or a class behind it. Unseen ones are taken to be called in
 * the same way. What is stored under computed keys may have any name, and is left out.
 */
function knownClosures(analysis: Analysis, callee: IndexNode): Closure[] {
  const name = fieldName(callee) ?? "";
  const { objects } = analysis.cellOf(classCalledFor(analysis, callee) ?? callee.base);
  const chain = new Set(objects.filter((object) => object.kind === "table"));
  const named: Write[] = [];
  for (const table of chain) {
    const writes = writesNamed(table, name);
    if (chain.size > MAX_SCANNED || writes.length > MAX_SCANNED) return [];
    named.push(...writes);
    if (writes.length === 0) for (const prototype of table.prototypes ?? []) chain.add(prototype);
  }
  if (named.length === 0)
    return [...chain].some((table) => table.hasComputedKeys) ? [] : closuresIn(analysis.cellOf(callee));
  const stored = named.filter(
    ({ operation, value }) => operation !== "declare" && (value.kinds & (PRESENT | OPEN)) !== 0,
  );
  const closures = stored.map(({ value }) => closuresIn(value));
  return closures.some((each) => each.length === 0) ? [] : [...new Set(closures.flat())];
}

function isSelf(node: Expression | undefined): boolean {
  if (node?.type !== "Name") return false;
  const value = onlyValue(node);
  return node.name === "self" || (value?.type === "Name" && value.name === "self");
}

function lastName(node: Expression): string | undefined {
  return node.type === "Name" ? node.name : fieldName(node);
}

/** Whether some argument is named like the parameter `shift` places after its own, and none like its own. */
function namesLineUp(call: CallNode, parameters: readonly Parameter[], shift: number, otherShift: number): boolean {
  const linesUp = (by: number): boolean =>
    call.args.some((argument, position) => {
      const name = lastName(argument);
      return name !== undefined && name === parameters[position + by]?.name;
    });
  return linesUp(shift) && !linesUp(otherShift);
}

/** Whether every table that the base can be gets the function from a class, so that the base is an object. */
function isInstance(analysis: Analysis, callee: IndexNode): boolean {
  const name = fieldName(callee) ?? "";
  const tables = tablesOf(analysis, callee.base);
  const isObject = (table: Table): boolean =>
    table.prototypes !== undefined &&
    writesNamed(table, name).length === 0 &&
    !table.users &&
    (table.instances?.objects.length ?? 0) === 0;
  return tables.length > 0 && tables.every(isObject);
}

/** Whether the argument may be an object that has this method. */
function mayBeReceiver(analysis: Analysis, callee: IndexNode, argument: Expression): boolean {
  const bases = analysis.cellOf(callee.base).objects;
  return analysis
    .cellOf(argument)
    .objects.some((object) => object.kind === "table" && (object.prototypes !== undefined || bases.includes(object)));
}

/** Whether the method makes its `self` a metatable, as `Class:new()` does. */
function makesInstances({ node }: Closure): boolean {
  return (node?.parameters[0]?.variable.reads ?? [])
    .slice(0, MAX_SCANNED)
    .some(
      (read) =>
        read.parent?.type === "Call" && read.parent.args[1] === read && lastName(read.parent.callee) === "setmetatable",
    );
}

function lacksReceiver(analysis: Analysis, call: CallNode, callee: IndexNode, closure: Closure): Mismatch | undefined {
  const parameters = parametersOf(analysis, closure);
  const [self] = parameters;
  const [first] = call.args;
  if (!self || self.isOptional) return undefined;
  const onSelf = isSelf(callee.base);
  const onObject = onSelf || isInstance(analysis, callee) || classCalledFor(analysis, callee) !== undefined;
  const found: Mismatch = { place: closure.place, parameter: self.name };
  const isOneShort = call.args.length === parameters.length - 1;
  if (!takesSelf(closure)) {
    const isReceiver = first
      ? OTHER_NAME_FOR_SELF.test(self.name) && isOneShort
      : self.isIndexed && (onSelf || RECEIVER_NAME.test(self.name));
    if (!isReceiver || !onObject) return undefined;
  }
  if (!first) return self.isRead ? found : undefined;
  const isFull = call.args.length >= parameters.length && !isVararg(closure);
  const matters = isVararg(closure) || parameters.some((parameter) => parameter.isRead);
  // With `self.add(other)`, another object of the class is an argument if the method would otherwise lack one.
  if (!matters || (!(onSelf && isOneShort) && mayBeReceiver(analysis, callee, first))) return undefined;
  // A caller that knows `self` to be unused passes anything in its place.
  if (!self.isRead && (isFull || first.type === "Nil")) return undefined;
  const isScalar = isOnly(valueAtNode(analysis, first), STRING | NUMBER | BOOLEAN | FUNCTION);
  if (isScalar && self.isIndexed && (onObject || !isFull)) return found;
  if (isFull) return undefined;
  if (namesLineUp(call, parameters, 1, 0) || (first.type === "Table" && makesInstances(closure))) return found;
  // As `self`, a table written in place would be thrown away with all that the statement does to it.
  const isDropped = call.parent?.type === "CallStatement" && first.type === "Table" && first.fields.length > 0;
  const fitsNextPlace = isScalar || isDropped || (first.type === "Table" && parameters[1]?.isIndexed);
  return onObject || (isOneShort && fitsNextPlace) ? found : undefined;
}

/** Methods that a loop makes, as in `Class["get_" .. name] = function(self) ... end`, by the start of their names. */
function findMethodPrefixes({ tree }: Analysis): Map<string, Place> {
  const prefixes = new Map<string, Place>();
  for (const { name, declaration } of tree.variables) {
    const method = name === "self" ? declaration?.parent : undefined;
    const target = method?.parent?.type === "Assign" ? method.parent.targets[0] : undefined;
    const key = target?.type === "Index" ? target.key : undefined;
    if (target && key?.type === "Binary" && key.left.type === "String") prefixes.set(key.left.value, target);
  }
  return prefixes;
}

/** How often `self.name(...)` calls a function that the file does not store, by the first word of the name. */
function countUnseenDotCalls(analysis: Analysis): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { callee, args } of analysis.tree.ofType.Call) {
    if (callee.type !== "Index" || callee.style !== "dot" || !isSelf(callee.base) || isSelf(args[0])) continue;
    const name = fieldName(callee) ?? "";
    const word = FIRST_WORD.exec(name)?.[0];
    if (word && usesOfName(analysis, name).stores.length === 0) counts.set(word, (counts.get(word) ?? 0) + 1);
  }
  return counts;
}

/** Where the file shows `self:name()` to be the way to call a function that we cannot see. */
const unseenMethodNamed = remembered((analysis: Analysis, name: string): Mismatch | undefined => {
  const { stores, reads } = usesOfName(analysis, name);
  const isMethodStore = (store: Node): boolean => {
    const closures = closuresIn(analysis.cellOf(store.type === "Field" ? store.value : store));
    return closures.length > 0 && closures.every(takesSelf);
  };
  if (!stores.every(isMethodStore)) return undefined;
  const colonCalls = reads.filter((read) => read.style === "colon");
  const own = colonCalls.find((read) => isSelf(read.base)) ?? stores[0];
  if (own) return { place: own };
  // A name of several words is unlikely to mean one thing on this object and another on the next.
  const prefix = FIRST_WORD.exec(name)?.[0];
  const place = prefix && (colonCalls[0] ?? analysis.once(findMethodPrefixes).get(prefix));
  // A host may put plain functions into `self`. One dot is a slip, but several such calls are how it is done.
  return place && (analysis.once(countUnseenDotCalls).get(prefix) ?? 0) < 2
    ? { place, unless: [projectFact.field(name)] }
    : undefined;
});

/** For `base.name(...)`: evidence that the function wants `base` first and does not get it. */
export function missingReceiverAt(analysis: Analysis, call: CallNode, callee: IndexNode): Mismatch | undefined {
  const first = call.args[0];
  const onSelf = isSelf(callee.base);
  const known = analysis.cellOf(callee).objects[0];
  const mayBeMethod = known
    ? known.kind === "closure" && RECEIVER_NAME.test(firstName(known) ?? "-")
    : classCalledFor(analysis, callee);
  if (!onSelf && !mayBeMethod) return undefined;
  if (first && (isSelf(first) || isSame(first, callee.base))) return undefined;
  const closures = knownClosures(analysis, callee);
  if (closures.length === 0) {
    const mayBeCalledRight = !onSelf || (first && mayBeReceiver(analysis, callee, first));
    return mayBeCalledRight ? undefined : unseenMethodNamed(analysis, fieldName(callee) ?? "");
  }
  const found = closures.map((closure) => lacksReceiver(analysis, call, callee, closure));
  return found.includes(undefined) ? undefined : found[0];
}

/** The first `self` in a function that has none, where nothing else defines that name. */
export function straySelfIn(analysis: Analysis, node: FunctionNode): NameNode | undefined {
  const reads = analysis.tree.globals.get("self")?.reads;
  const read = reads?.[firstAtOrAfter(reads, node.range[0])];
  const isInside = read && contains(node.range, read.range) && functionOf(read) === node;
  return isInside && isUndefinedGlobal(analysis, read) ? read : undefined;
}

/** Whether the field belongs to a class, in a file where no host supplies a `self` to other code. */
export function isAmongMethods(analysis: Analysis, target: IndexNode): boolean {
  const isInField = (read: NameNode): boolean => {
    const statement = functionOf(read).parent;
    return statement?.type === "Assign" && statement.targets[0]?.type === "Index";
  };
  const reads = analysis.tree.globals.get("self")?.reads ?? [];
  return (
    tablesOf(analysis, target.base).some((table) => writesNamed(table, "__index").length > 0) &&
    reads.slice(0, MAX_SCANNED).every(isInField)
  );
}

/** Whether `Class.name(...)` is meant for the `self` of the method that it stands in: a parent's method, or its own class's. */
export function isMeantForSelf(analysis: Analysis, call: CallNode, callee: IndexNode): boolean {
  const owner = functionOf(call);
  if (owner.parameters[0]?.name !== "self" || isSelf(rootOf(callee)) || isInstance(analysis, callee)) return false;
  if (functionName(owner) === fieldName(callee) && /^[A-Z]|^super$/.test(lastName(callee.base) ?? "")) return true;
  const defined = owner.parent?.type === "Assign" ? owner.parent.targets[0] : undefined;
  return (
    defined?.type === "Index" &&
    isSame(defined.base, callee.base) &&
    tablesOf(analysis, callee.base).some((table) => table.users || writesNamed(table, "__index").length > 0) &&
    ![analysis.closureOf(owner), ...knownClosures(analysis, callee)].some(makesInstances)
  );
}

function wantsScalar(analysis: Analysis, closure: Closure, receiver: Expression, isOneOver: boolean): boolean {
  const variable = closure.node?.parameters[0]?.variable;
  const tables = tablesOf(analysis, receiver);
  if (!variable || variable.writes.length > 0 || tables.length === 0) return false;
  const { always } = kindsByUse(analysis, variable);
  const isNoScalar = (table: Table): boolean =>
    isPlain(analysis, table) ||
    (isOneOver && SCALAR_METAMETHODS.every((name) => hasMetamethod(analysis, table, name) === "no"));
  return always !== 0 && !(always & TABLE) && tables.every(isNoScalar);
}

function getsExtraReceiver(
  analysis: Analysis,
  call: CallNode,
  callee: IndexNode,
  closure: Closure,
): Mismatch | undefined {
  const parameters = parametersOf(analysis, closure);
  const [first] = parameters;
  if (!first?.isRead || RECEIVER_NAME.test(first.name) || comparesFirstParameter(closure)) return undefined;
  if (closure.node && straySelfIn(analysis, closure.node)) return undefined;
  const found: Mismatch = { place: closure.place, parameter: first.name };
  const isOneOver = call.args.length === parameters.length && !isVararg(closure);
  if (wantsScalar(analysis, closure, callee.base, isOneOver)) return found;
  if (lastName(callee.base)?.toLowerCase().startsWith(first.name.toLowerCase()) && !namesLineUp(call, parameters, 0, 1))
    return undefined;
  if (!isOneOver) return undefined;
  if (namesLineUp(call, parameters, 0, 1)) return found;
  const name = fieldName(callee) ?? "";
  const tables = tablesOf(analysis, callee.base);
  const isOwner = tables.length > 0 && tables.every((table) => writesNamed(table, name).length > 0);
  const fitsAsWritten = mayBe(analysis, call.args[0] as Expression, TABLE) || !(first.isIndexed || first.asList);
  return isOwner && fitsAsWritten ? found : undefined;
}

/** A function may shift its own arguments so as to take either spelling. */
function comparesFirstParameter({ node }: Closure): boolean {
  const first = node?.parameters[0]?.variable;
  return (first?.reads ?? [])
    .slice(0, MAX_SCANNED)
    .some(
      ({ parent }) =>
        parent?.type === "Binary" &&
        (parent.operator === "==" || parent.operator === "~=") &&
        parent.left.type === "Name" &&
        parent.right.type === "Name",
    );
}

/** For `base:name(...)`: evidence that the function has no parameter for `base`. */
export function extraReceiverAt(analysis: Analysis, call: CallNode, callee: IndexNode): Mismatch | undefined {
  const known = analysis.cellOf(callee).objects[0];
  if (known?.kind !== "closure" || takesSelf(known) || mayBe(analysis, callee.base, STRING)) return undefined;
  const found = knownClosures(analysis, callee).map((closure) => getsExtraReceiver(analysis, call, callee, closure));
  return found.includes(undefined) ? undefined : found[0];
}

/** Whether a parameter holds a table only because of a colon that should be a dot. That call is the one mistake. */
export function holdsStrayReceiver(analysis: Analysis, node: Expression): boolean {
  const declaration = node.type === "Name" ? node.variable.declaration : undefined;
  const owner = declaration?.parent;
  if (owner?.type !== "Function") return false;
  return analysis
    .closureOf(owner)
    .callers.slice(0, MAX_SCANNED)
    .some(
      ({ node: call }) =>
        call?.callee.type === "Index" && call.callee.style === "colon" && extraReceiverAt(analysis, call, call.callee),
    );
}
