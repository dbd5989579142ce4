import type { Place } from "../../../finding";
import { scannable } from "../../../flow/bounds";
import { remembered } from "../../../flow/context";
import { mayFollow } from "../../../flow/order";
import { assignmentsTo, isSame, pathOf, sameExpressions, throughLocals } from "../../../flow/paths";
import { usesOfName } from "../../../model/absent";
import { libraryFunction } from "../../../model/calls";
import { evidenceAt } from "../../../model/evidence";
import { isTestCode } from "../../../model/expectations";
import { suggests, wordsOf } from "../../../model/guesses";
import { writesNamed } from "../../../model/metatables";
import { functionName } from "../../../model/names";
import { projectFact } from "../../../model/project-facts";
import type { ReceiverMismatch } from "../../../model/receivers";
import {
  classCalledFor,
  closuresIn,
  firstName,
  isReceiverName,
  isVararg,
  knownClosures,
  namesLineUp,
  parametersOf,
  takesSelf,
} from "../../../model/receivers";
import { isOnly, tablesOf, valueAtNode } from "../../../model/values";
import type { CallNode, Expression, IndexNode, NameNode, Node } from "../../../syntax/ast";
import {
  accessesOf,
  argumentsOf,
  assignedValue,
  fieldName,
  functionOf,
  isCallee,
  lastName,
  onlyValue,
  rootOf,
  targetOf,
} from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Closure, Table } from "../../../values/graph/objects";
import { BOOLEAN, FUNCTION, NUMBER, STRING } from "../../../values/kinds";

function isSelf(node: Expression | undefined): boolean {
  if (node?.type !== "Name") return false;
  const value = onlyValue(node);
  return node.name === "self" || (value?.type === "Name" && value.name === "self");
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
const makesInstances = remembered((analysis: Analysis, { node }: Closure): boolean =>
  (node?.parameters[0]?.variable.reads ?? []).some(
    (read) =>
      read.parent?.type === "Call" &&
      read.parent.args[1] === read &&
      libraryFunction(analysis, read.parent) === "setmetatable",
  ),
);

function lacksReceiver(
  analysis: Analysis,
  call: CallNode,
  callee: IndexNode,
  closure: Closure,
): ReceiverMismatch | undefined {
  const parameters = parametersOf(analysis, closure);
  const [self] = parameters;
  const [first] = call.args;
  if (!self || self.isOptional) return undefined;
  const onSelf = isSelf(callee.base);
  const onObject = onSelf || isInstance(analysis, callee) || classCalledFor(analysis, callee) !== undefined;
  const found: ReceiverMismatch = {
    evidence: evidenceAt(analysis, callee),
    place: closure.place,
    parameter: self.name,
  };
  const isOneShort = call.args.length === parameters.length - 1;
  if (!takesSelf(closure)) {
    const isReceiver = first
      ? (self.name === "_" || suggests(self.name, "self")) && isOneShort
      : self.isIndexed && (onSelf || isReceiverName(self.name));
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
  if (first.type === "Table" && makesInstances(analysis, closure)) return found;
  // As `self`, a table written in place would be thrown away with all that the statement does to it.
  const isDropped = call.parent?.type === "CallStatement" && first.type === "Table" && first.fields.length > 0;
  const fitsNextPlace = isScalar || isDropped || (first.type === "Table" && parameters[1]?.isIndexed);
  if (onObject || (isOneShort && fitsNextPlace)) return found;
  if (!namesLineUp(call, parameters, 1, 0)) return undefined;
  // `function Module.link(self, other)` may be a plain function for objects from elsewhere.
  const isMethod = (closure.foreign?.signature ?? closure.node)?.isMethod;
  return isMethod || isScalar ? found : { ...found, evidence: "name" };
}

/** The first word of a name that has several. */
function prefixOf(name: string): string | undefined {
  const [first, second] = wordsOf(name);
  return second && first;
}

/** Methods that a loop makes, as in `Class["get_" .. name] = function(self) ... end`, by the start of their names. */
function findMethodPrefixes({ tree }: Analysis): Map<string, Place> {
  const prefixes = new Map<string, Place>();
  for (const { name, declaration } of tree.variables) {
    const method = name === "self" ? declaration?.parent : undefined;
    const target = method?.type === "Function" ? targetOf(method) : undefined;
    const key = target?.type === "Index" ? target.key : undefined;
    if (target && key?.type === "Binary" && key.left.type === "String")
      prefixes.set(wordsOf(key.left.value).join("_"), target);
  }
  return prefixes;
}

/** How often `self.name(...)` calls a function that the file does not store, by the first word of the name. */
function countUnseenDotCalls(analysis: Analysis): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { callee, args } of analysis.tree.ofType.Call) {
    if (callee.type !== "Index" || callee.style !== "dot" || !isSelf(callee.base) || isSelf(args[0])) continue;
    const name = fieldName(callee) ?? "";
    const word = prefixOf(name);
    if (word && usesOfName(analysis, name).stores.length === 0) counts.set(word, (counts.get(word) ?? 0) + 1);
  }
  return counts;
}

function isMethodStore(analysis: Analysis, store: Node): boolean {
  const closures = closuresIn(analysis.cellOf(store.type === "Field" ? store.value : store));
  return closures.length > 0 && closures.every(takesSelf);
}

/** Where the file shows `self:name()` to be the way to call a function that we cannot see. */
const unseenMethodNamed = remembered((analysis: Analysis, name: string): ReceiverMismatch | undefined => {
  const { stores, reads } = usesOfName(analysis, name);
  if (!stores.every((store) => isMethodStore(analysis, store))) return undefined;
  const colonCalls = reads.filter((read) => read.style === "colon");
  const own = colonCalls.find((read) => isSelf(read.base)) ?? stores[0];
  if (own) return { evidence: "use", place: own };
  // A name of several words is unlikely to mean one thing on this object and another on the next.
  const prefix = prefixOf(name);
  const place = prefix && (colonCalls[0] ?? analysis.once(findMethodPrefixes).get(prefix));
  // A host may put plain functions into `self`. One dot is a slip, but several such calls are how it is done.
  return place && (analysis.once(countUnseenDotCalls).get(prefix) ?? 0) < 2
    ? { evidence: colonCalls[0] ? "use" : "name", place, unless: [projectFact.field(name)] }
    : undefined;
});

/**
 * For an unseen function of an object that is passed in: a call of it with a colon and as many arguments, on that parameter
 * or, less surely, on another of its name. Only one of the two calls can be right, and the dot is the usual slip.
 */
function calledAsMethod(analysis: Analysis, call: CallNode, callee: IndexNode): ReceiverMismatch | undefined {
  const root = rootOf(callee);
  if (root.type !== "Name" || root.variable.kind !== "parameter") return undefined;
  const { stores, reads } = usesOfName(analysis, fieldName(callee) ?? "");
  const [first] = call.args;
  if (reads.length < 2 || (first && (isSelf(first) || isSame(first, callee.base)))) return undefined;
  const alike =
    scannable(reads)?.filter((read) => isCallee(read) && lastName(read.base) === lastName(callee.base)) ?? [];
  const methods = alike.filter(({ style }) => style === "colon");
  const isUsual = methods.length * 2 >= alike.length && stores.every((store) => isMethodStore(analysis, store));
  const witnesses = isUsual
    ? methods.filter(({ parent }) => (parent as CallNode).args.length === call.args.length)
    : [];
  const sure = witnesses.find(
    (other) =>
      isSame(other.base, callee.base) && (mayFollow(analysis, other, callee) || mayFollow(analysis, callee, other)),
  );
  if (sure) return { evidence: "use", place: sure };
  // Two branches, or two definitions of one function, may be for two versions of a library.
  const isAlternative = (other: IndexNode): boolean =>
    functionName(functionOf(other)) === functionName(functionOf(call));
  return witnesses[0] && !witnesses.some(isAlternative) ? { evidence: "name", place: witnesses[0] } : undefined;
}

/** For `base.name(...)`: evidence that the function wants `base` first and does not get it. */
export function missingReceiverAt(analysis: Analysis, call: CallNode, callee: IndexNode): ReceiverMismatch | undefined {
  const first = call.args[0];
  const onSelf = isSelf(callee.base);
  const known = analysis.cellOf(callee).objects[0];
  const parameter = known?.kind === "closure" && firstName(known);
  const mayBeMethod = known ? parameter && isReceiverName(parameter) : classCalledFor(analysis, callee);
  if (!onSelf && !mayBeMethod) return known ? undefined : calledAsMethod(analysis, call, callee);
  if (first && (isSelf(first) || isSame(first, callee.base))) return undefined;
  const closures = knownClosures(analysis, callee);
  if (closures.length === 0) {
    const mayBeCalledRight = !onSelf || (first && mayBeReceiver(analysis, callee, first));
    return mayBeCalledRight ? undefined : unseenMethodNamed(analysis, fieldName(callee) ?? "");
  }
  const found = closures.map((closure) => lacksReceiver(analysis, call, callee, closure));
  const [mismatch] = found;
  if (!mismatch || found.includes(undefined)) return undefined;
  if (mismatch.evidence !== "namesake") return mismatch;
  // The plain functions of unseen modules share their names with methods, so the base must be an object.
  if (onSelf) return { ...mismatch, evidence: "use" };
  const isObject = accessesOf(sameExpressions(callee.base) ?? []).some(({ style }) => style === "colon");
  return calledAsMethod(analysis, call, callee) ?? (isObject ? mismatch : undefined);
}

const holdsMostlyMethods = remembered((_analysis: Analysis, { writes }: Table): boolean => {
  const closures = writes.flatMap(({ value }) => closuresIn(value));
  return closures.filter(takesSelf).length * 2 > closures.length;
});

/** Whether the field belongs to a class, in a file where no host supplies a `self` to other code. */
export function isAmongMethods(analysis: Analysis, target: IndexNode): boolean {
  const isInField = (read: NameNode): boolean => targetOf(functionOf(read))?.type === "Index";
  const isClass = tablesOf(analysis, target.base).some(
    (table) => writesNamed(table, "__index").length > 0 || holdsMostlyMethods(analysis, table),
  );
  return isClass && scannable(analysis.tree.globals.get("self")?.reads ?? [])?.every(isInField) === true;
}

/** Whether `Class.name(...)` is meant for the `self` of the method that it stands in: a parent's method, or its own class's. */
export function isMeantForSelf(analysis: Analysis, call: CallNode, callee: IndexNode): boolean {
  const owner = functionOf(call);
  if (owner.parameters[0]?.name !== "self" || isSelf(rootOf(callee)) || isInstance(analysis, callee)) return false;
  if (functionName(owner) === fieldName(callee) && suggests(lastName(callee.base), "class")) return true;
  const defined = targetOf(owner);
  return (
    defined?.type === "Index" &&
    isSame(defined.base, callee.base) &&
    tablesOf(analysis, callee.base).some((table) => table.users || writesNamed(table, "__index").length > 0) &&
    ![analysis.closureOf(owner), ...knownClosures(analysis, callee)].some((closure) =>
      makesInstances(analysis, closure),
    )
  );
}

/** For the statement `Base:init(...)` in `Child:init`: the call that makes `Child` from `Base`, as `class("Child", Base)` does. */
export function derivationFrom(analysis: Analysis, call: CallNode, callee: IndexNode): CallNode | undefined {
  const name = fieldName(callee);
  if (call.parent?.type !== "CallStatement" || !suggests(name, "initialiser") || call.args.some(isSelf))
    return undefined;
  const owner = functionOf(call);
  const defined = owner.parameters[0]?.name === "self" ? targetOf(owner) : undefined;
  if (defined?.type !== "Index" || fieldName(defined) !== name) return undefined;
  const [target, another] = assignmentsTo(pathOf(defined.base));
  const made = target ? assignedValue(target) : throughLocals(defined.base);
  if (another || made?.type !== "Call" || !suggests(lastName(made.callee), "classMaker")) return undefined;
  const usesReceiver = (closure: Closure): boolean =>
    takesSelf(closure) && !!parametersOf(analysis, closure)[0]?.isRead;
  const isParent = argumentsOf(made).some((argument) => isSame(argument, callee.base));
  return isParent && knownClosures(analysis, callee).every(usesReceiver) ? made : undefined;
}

/**
 * Whether a module's method may be meant to do without its object: a table written in place comes before other arguments, and
 * only `self` is read as a table; or a test passes nothing to another file's method.
 */
export function mayStandInForReceiver(analysis: Analysis, { args }: CallNode, callee: IndexNode): boolean {
  if (isSelf(callee.base) || isInstance(analysis, callee)) return false;
  const fits = (closure: Closure): boolean => {
    if (args.length === 0) return closure.place.file !== undefined && isTestCode(analysis);
    const [self, next] = parametersOf(analysis, closure);
    return args.length > 1 && args[0]?.type === "Table" && self?.isIndexed === true && !next?.isIndexed;
  };
  return knownClosures(analysis, callee).some(fits);
}
