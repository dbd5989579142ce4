import type { Evidence, Place } from "../finding";
import { MAX_SCANNED } from "../flow/bounds";
import { testsOf } from "../flow/conditions";
import { remembered } from "../flow/context";
import type { CallNode, Expression, FunctionNode, IndexNode, NameNode } from "../syntax/ast";
import { firstAtOrAfter } from "../syntax/spans";
import { contains, fieldName, functionOf, lastName, onlyValue } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Parameter } from "../values/foreign";
import type { Cell } from "../values/graph/cell";
import type { Closure, HeapObject, Table, Write } from "../values/graph/objects";
import { FUNCTION, NAMESAKE, OPEN, PRESENT, STRING, TABLE } from "../values/kinds";
import { isUndefinedGlobal } from "./absent";
import { parameterOf } from "./effects/parameters";
import { evidenceAt } from "./evidence";
import { isShortFor, suggests, wordsOf } from "./guesses";
import { kindsByUse } from "./keys";
import { hasMetamethod, isPlain, writesNamed } from "./metatables";
import { mayBe, tablesOf } from "./values";

/** With one of these, an object can stand where a string or a number is wanted. */
const SCALAR_METAMETHODS = ["__concat", "__add", "__sub", "__mul", "__div", "__mod", "__pow", "__lt", "__le"];

/** A call whose arguments are one place out, because of its dot or colon. */
export interface ReceiverMismatch {
  readonly evidence: Evidence;
  /** The function's definition, or a call that shows how it is meant to be called. */
  readonly place: Place;
  /** The first parameter; absent where only other calls are the evidence. */
  readonly parameter?: string;
  /** The function is in another file and uses a `self` that it lacks, so its definition is at fault. */
  readonly hasStraySelf?: boolean;
  readonly unless?: readonly string[];
}

/** A name with no word in it, such as `_`, is that of an unused receiver. */
export function isReceiverName(name: string): boolean {
  return suggests(name, "receiver") || wordsOf(name).length === 0;
}

export const parametersOf = remembered((analysis: Analysis, closure: Closure): Parameter[] => {
  const declared = (closure.foreign?.signature ?? closure.node)?.parameters ?? [];
  return declared.flatMap((_name, position) => parameterOf(analysis, closure, position) ?? []);
});

export function firstName(closure: Closure): string | undefined {
  return (closure.foreign?.signature ?? closure.node)?.parameters[0]?.name;
}

export function isVararg(closure: Closure): boolean {
  return (closure.foreign?.signature ?? closure.node)?.isVararg ?? false;
}

export function takesSelf(closure: Closure): boolean {
  return firstName(closure) === "self";
}

export function closuresIn({ objects }: Cell): Closure[] {
  return objects.some((object) => object.kind === "builtin")
    ? []
    : objects.filter((object) => object.kind === "closure");
}

/** The `Class` of `object = Class(...)` or `Class:new(...)`, where a library makes the object and the class has this method. */
export function classCalledFor(analysis: Analysis, { base, key }: IndexNode): Expression | undefined {
  const made = base.type === "Name" ? onlyValue(base) : undefined;
  if (made?.type !== "Call" || key.type !== "String") return undefined;
  const owner = made.callee.type === "Index" && fieldName(made.callee) === "new" ? made.callee.base : made.callee;
  // A `new` of the class's own may return anything, and is followed like any function.
  if (owner !== made.callee && mayBe(analysis, made.callee, FUNCTION)) return undefined;
  const hasMethod = (object: HeapObject): boolean =>
    object.kind === "table" && writesNamed(object, key.value).length > 0;
  return owner.type === "Name" && suggests(owner.name, "class") && analysis.cellOf(owner).objects.some(hasMethod)
    ? owner
    : undefined;
}

/**
 * The functions stored under the callee's name, in its base or a class behind it. Unseen ones are taken to be called in
 * the same way. What is stored under computed keys may have any name, and is left out.
 */
export function knownClosures(analysis: Analysis, callee: IndexNode): Closure[] {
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

/** Whether some argument is named like the parameter `shift` places on, and none like the one `otherShift` places on. */
export function namesLineUp(
  call: CallNode,
  parameters: readonly Parameter[],
  shift: number,
  otherShift: number,
): boolean {
  const linesUp = (by: number): boolean =>
    call.args.some((argument, position) => {
      const name = lastName(argument);
      return name !== undefined && name === parameters[position + by]?.name;
    });
  return linesUp(shift) && !linesUp(otherShift);
}

/** The first `self` in a function that has none, where nothing else defines that name. */
export function straySelfIn(analysis: Analysis, node: FunctionNode): NameNode | undefined {
  const reads = analysis.tree.globals.get("self")?.reads;
  const read = reads?.[firstAtOrAfter(reads, node.range[0])];
  const isInside = read && contains(node.range, read.range) && functionOf(read) === node;
  return isInside && isUndefinedGlobal(analysis, read) ? read : undefined;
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
): ReceiverMismatch | undefined {
  const parameters = parametersOf(analysis, closure);
  const [first] = parameters;
  if (!first?.isRead || isReceiverName(first.name) || comparesFirstParameter(analysis, closure)) return undefined;
  if (closure.node && straySelfIn(analysis, closure.node)) return undefined;
  const found: ReceiverMismatch = {
    evidence: evidenceAt(analysis, callee),
    place: closure.place,
    parameter: first.name,
    hasStraySelf: closure.foreign?.signature?.hasStraySelf,
  };
  const isOneOver = call.args.length === parameters.length && !isVararg(closure);
  if (wantsScalar(analysis, closure, callee.base, isOneOver)) return found;
  if (isShortFor(first.name, lastName(callee.base) ?? "") && !namesLineUp(call, parameters, 0, 1)) return undefined;
  if (!isOneOver) return undefined;
  if (namesLineUp(call, parameters, 0, 1)) return found;
  const name = fieldName(callee) ?? "";
  const tables = tablesOf(analysis, callee.base);
  const isOwner = tables.length > 0 && tables.every((table) => writesNamed(table, name).length > 0);
  const fitsAsWritten = mayBe(analysis, call.args[0] as Expression, TABLE) || !(first.isIndexed || first.asList);
  return isOwner && fitsAsWritten ? found : undefined;
}

/** A function that compares its first parameter with a variable may shift its arguments, to take a dot or a colon. */
const comparesFirstParameter = remembered((_analysis: Analysis, { node }: Closure): boolean =>
  (node?.parameters[0]?.variable.reads ?? [])
    .flatMap(testsOf)
    .some((fact) => (fact.relation === "==" || fact.relation === "~=") && fact.other.type === "Name"),
);

/** For `base:name(...)`: evidence that the function has no parameter for `base`. */
export function extraReceiverAt(analysis: Analysis, call: CallNode, callee: IndexNode): ReceiverMismatch | undefined {
  const known = analysis.cellOf(callee).objects[0];
  if (known?.kind !== "closure" || takesSelf(known) || mayBe(analysis, callee.base, STRING)) return undefined;
  // An unknown object may well have a method that is named like a plain function of the project.
  if (mayBe(analysis, callee, NAMESAKE)) return undefined;
  const found = knownClosures(analysis, callee).map((closure) => getsExtraReceiver(analysis, call, callee, closure));
  return found.includes(undefined) ? undefined : found[0];
}

/** Whether a parameter holds a table only because of a colon that should be a dot. That call is the one mistake. */
export function holdsStrayReceiver(analysis: Analysis, node: Expression): boolean {
  const declaration = node.type === "Name" ? node.variable.declaration : undefined;
  const owner = declaration?.parent;
  if (owner?.type !== "Function") return false;
  return isCalledWithStrayReceiver(analysis, owner);
}

const isCalledWithStrayReceiver = remembered((analysis: Analysis, owner: FunctionNode): boolean =>
  analysis
    .closureOf(owner)
    .callers.some(
      ({ node: call }) =>
        call?.callee.type === "Index" && call.callee.style === "colon" && extraReceiverAt(analysis, call, call.callee),
    ),
);
