import type { Place } from "../../finding";
import { MAX_STEPS } from "../../flow/bounds";
import { isTestedForNil, isTestedForType } from "../../flow/conditions";
import { isKnownNonTable } from "../../flow/guards";
import { assignmentsTo, isSame, isSameTable, pathOf, sameExpressions, throughLocals } from "../../flow/paths";
import { libraryEffect } from "../../hosts/standard-library";
import { isStub } from "../../syntax/annotations";
import type { CallNode, Expression, IndexNode, NameNode, Node } from "../../syntax/ast";
import { argumentsOf, assignedValue, fieldName, holderOf, isAssigned, isCondition, targetOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { ListUse, Parameter } from "../../values/foreign";
import type { Closure } from "../../values/graph/objects";
import { NUMBER, STRING, TABLE } from "../../values/kinds";
import type { Passing } from "../calls";
import { libraryFunction, onlyClosureOf, passingOf } from "../calls";
import { kindsOfKey } from "../keys";
import { writesNamed } from "../metatables";
import { isWalkedByKey, listUseOf } from "../uses";
import { mayBe, tablesOf } from "../values";

type Draft = { -readonly [Key in keyof Parameter]: Parameter[Key] } & { takesOthers: boolean };

/** Fields of a parameter that are followed, one inside the other. */
const MAX_FIELD_DEPTH = 2;

/** Whether the name is on either side of `name = name or {}`. */
function isDefaulted(node: Expression): boolean {
  const value = isAssigned(node) ? assignedValue(node) : (node.parent as Expression);
  const target = value?.parent?.type === "Assign" ? value.parent.targets[0] : undefined;
  return value?.type === "Logical" && target !== undefined && isSameTable(value, target);
}

function noteIndexing(analysis: Analysis, use: Expression, index: IndexNode, draft: Draft): void {
  if (index.base !== use) {
    draft.mayChange ||= isAssigned(index);
    return;
  }
  const keyKinds = index.key.type === "String" ? STRING : kindsOfKey(analysis, index.key);
  draft.isIndexed = true;
  if (fieldName(index) !== "n" && keyKinds !== NUMBER) draft.takesOthers = true;
  if (index.style === "colon" || (isAssigned(index) && keyKinds !== STRING)) draft.mayChange = true;
}

function notePassing(analysis: Analysis, { call, position }: Passing, draft: Draft, depth: number): void {
  const name = libraryFunction(analysis, call);
  // As a statement, `assert` gives its argument to nobody.
  if (
    name &&
    (libraryEffect(name, position) === "reads" || (name === "assert" && call.parent?.type === "CallStatement"))
  )
    return;
  const closure = onlyClosureOf(analysis, call.callee);
  const inner = closure && parameterOf(analysis, closure, position, depth + 1);
  draft.mayChange ||= inner?.mayChange ?? true;
  if (inner?.fields) draft.fields = [...(draft.fields ?? []), ...inner.fields].slice(0, MAX_STEPS);
  if (inner?.asList) draft.asList ??= inner.asList;
  else draft.takesOthers = true;
}

function noteUse(analysis: Analysis, use: Expression, draft: Draft, depth: number): void {
  const parent = use.parent as Node;
  const listUse = listUseOf(analysis, use);
  const passing = parent.type === "Call" ? passingOf(use) : undefined;
  const alias = holderOf(use);
  if (listUse === "table.insert" || listUse === "table.move") draft.mayChange = true;
  else if (listUse) draft.asList ??= { use: listUse, place: { range: parent.range } };
  else if (isWalkedByKey(analysis, use)) draft.takesOthers = true;
  else if (parent.type === "Index") noteIndexing(analysis, use, parent, draft);
  else if (passing) notePassing(analysis, passing, draft, depth);
  else if (
    alias
      ? !isSame(alias, use)
      : parent.type !== "Binary" && parent.type !== "Call" && !isCondition(use) && !isDefaulted(use)
  )
    draft.mayChange = draft.takesOthers = true;
}

/** The named fields of a path that are read as lists, or that lead to such a one. */
function listFields(analysis: Analysis, uses: readonly Expression[], depth: number, level: number): Parameter[] {
  const fields = new Map<string | undefined, IndexNode>();
  for (const use of uses) {
    const field = use.parent;
    if (field?.type !== "Index" || field.base !== use || field.style === "colon") continue;
    const outer = field.parent?.type;
    if (outer === "Unary" || outer === "Call" || outer === "Local" || outer === "Index")
      fields.set(fieldName(field), field);
  }
  return [...fields]
    .flatMap(([name, field]) => (name === undefined ? [] : describe(analysis, name, field, depth, level + 1)))
    .filter(({ asList, mayChange, fields: inner }) => (asList && !mayChange) || inner);
}

function describe(analysis: Analysis, name: string, node: Expression, depth: number, level: number): Parameter {
  const uses = isStub(analysis.tree, node.parent) ? undefined : sameExpressions(node);
  const assignments = assignmentsTo(pathOf(node));
  const isReplaced = !uses || !assignments.every(isDefaulted);
  const draft: Draft = {
    name,
    isRead: uses?.length !== 0,
    mayChange: !uses,
    isIndexed: false,
    isOptional:
      assignments.length > 0 ||
      !uses ||
      uses.some((use) => isTestedForNil(use) || isTestedForType(use) || isShifted(use)),
    takesOthers: isReplaced,
    asList: undefined,
    fields: undefined,
  };
  // A branch for strings or userdata says nothing of what a table must be.
  const isForOtherTypes = (use: Expression): boolean =>
    draft.isOptional && use.parent?.type !== "Index" && isKnownNonTable(analysis, use);
  for (const use of uses ?? []) if (!isForOtherTypes(use)) noteUse(analysis, use, draft, depth);
  // What a class keeps in its own objects is no demand on a caller.
  const hasFields = uses && draft.isIndexed && level < MAX_FIELD_DEPTH && name !== "self";
  const fields = isReplaced
    ? []
    : [...(hasFields ? listFields(analysis, uses, depth, level) : []), ...(draft.fields ?? [])];
  const { isRead, mayChange, isIndexed, isOptional } = draft;
  const asList = draft.takesOthers ? undefined : draft.asList;
  return { name, isRead, mayChange, isIndexed, isOptional, asList, fields: fields.length > 0 ? fields : undefined };
}

function placedIn(file: string | undefined, parameter: Parameter): Parameter {
  const { asList, fields } = parameter;
  if (!asList && !fields) return parameter;
  return {
    ...parameter,
    asList: asList && { ...asList, place: { file, range: asList.place.range } },
    fields: fields?.map((field) => placedIn(file, field)),
  };
}

function newParameters(): Map<NameNode, Parameter | undefined> {
  return new Map();
}

/** What a function does with a parameter. Undefined for a position that it does not name, and inside a recursion. */
export function parameterOf(
  analysis: Analysis,
  closure: Closure,
  position: number,
  depth: number = 0,
): Parameter | undefined {
  if (closure.foreign) {
    const parameter = closure.foreign.signature.parameters[position];
    return parameter && placedIn(closure.place.file, parameter);
  }
  const name = closure.node?.parameters[position];
  const known = analysis.once(newParameters);
  if (!name || known.has(name) || depth > MAX_STEPS) return name && known.get(name);
  known.set(name, undefined);
  known.set(name, describe(analysis, name.name, name, depth, 0));
  return known.get(name);
}

/** An argument, or a field that is given to one, which the callee reads as a list and leaves as it is. */
export interface RequiredList {
  readonly argument: Expression;
  /** As the callee calls it: `options.members`. */
  readonly parameter: string;
  readonly use: ListUse;
  readonly place: Place;
}

function listsIn(
  analysis: Analysis,
  argument: Expression,
  { asList, mayChange, fields = [] }: Parameter,
  parameter: string,
): RequiredList[] {
  const [table, another] = fields.length > 0 ? tablesOf(analysis, argument) : [];
  const inner = fields.flatMap((field) => {
    const [write, later] = table && !another ? writesNamed(table, field.name) : [];
    // The finding must sit at the call, or at the constructor that is written for it.
    const isForCall = write?.valueNode && !later && table?.node === throughLocals(argument);
    return isForCall ? listsIn(analysis, write.valueNode, field, `${parameter}.${field.name}`) : [];
  });
  return asList && !mayChange ? [{ argument, parameter, ...asList }, ...inner] : inner;
}

/** What a function requires is checked at its call, so no callee is solved again. */
export function listsRequiredBy(analysis: Analysis, call: CallNode, closure: Closure): RequiredList[] {
  return argumentsOf(call).flatMap((argument, position) => {
    const parameter = mayBe(analysis, argument, TABLE) ? parameterOf(analysis, closure, position) : undefined;
    return parameter ? listsIn(analysis, argument, parameter, parameter.name) : [];
  });
}

/** `b = a` between parameters moves the arguments along, for a caller that leaves one out. */
function isShifted(use: Expression): boolean {
  const target = targetOf(use);
  return target?.type === "Name" && target.variable.kind === "parameter" && use.type === "Name" && use.name === "self";
}
