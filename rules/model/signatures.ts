import { MAX_SCANNED, MAX_STEPS } from "../flow/bounds";
import type { Expression, NameNode } from "../syntax/ast";
import { assignedValue, fieldName, isAssigned, isCondition } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Parameter, Signature } from "../values/foreign";
import type { Closure } from "../values/graph/objects";
import { NUMBER, STRING } from "../values/kinds";
import { libraryFunction, onlyClosureOf, passingOf } from "./calls";
import { kindsOfKey } from "./keys";
import { countOfResults } from "./results";
import { isWalkedByKey, listUseOf } from "./uses";

type Draft = { -readonly [Key in Exclude<keyof Parameter, "isOptional">]: Parameter[Key] } & { takesOthers: boolean };

const ONLY_READS = /^(?:type|tostring|print|assert|pairs|next|rawget|rawequal|select|cjson\.encode|string\.\w+)$/;

function noteIndexing(analysis: Analysis, read: NameNode, draft: Draft): void {
  const { parent } = read;
  if (parent?.type !== "Index") return;
  if (parent.base !== read) {
    draft.mayChange ||= isAssigned(parent);
    return;
  }
  const keyKinds = parent.key.type === "String" ? STRING : kindsOfKey(analysis, parent.key);
  draft.isIndexed = true;
  if (fieldName(parent) !== "n" && keyKinds !== NUMBER) draft.takesOthers = true;
  if (parent.style === "colon" || (isAssigned(parent) && keyKinds !== STRING)) draft.mayChange = true;
}

function notePassing(analysis: Analysis, read: NameNode, draft: Draft, depth: number): void {
  const passing = passingOf(read);
  if (!passing) return;
  const name = libraryFunction(analysis, passing.call);
  if (name && ONLY_READS.test(name)) return;
  const closure = onlyClosureOf(analysis, passing.call.callee);
  const inner = closure && parameterOf(analysis, closure, passing.position, depth + 1);
  draft.mayChange ||= inner?.mayChange ?? true;
  draft.removal ??= inner?.removal;
  if (inner?.asList) draft.asList ??= inner.asList;
  else draft.takesOthers = true;
}

function noteRead(analysis: Analysis, read: NameNode, draft: Draft, depth: number): void {
  const use = listUseOf(analysis, read);
  const parent = read.parent as Expression;
  if (use) {
    if (use === "table.insert" || use === "table.move") draft.mayChange = true;
    else draft.asList ??= { use, place: { range: parent.range } };
    if (use === "table.remove") draft.removal ??= { range: parent.range };
  } else if (isWalkedByKey(analysis, read)) draft.takesOthers = true;
  else if (parent.type === "Index") noteIndexing(analysis, read, draft);
  else if (parent.type === "Call") notePassing(analysis, read, draft, depth);
  else if (parent.type !== "Binary" && !isCondition(read) && !isDefaulted(read)) {
    draft.mayChange = true;
    draft.takesOthers = true;
  }
}

/** Whether the name is on either side of `name = name or {}`. */
function isDefaulted(name: NameNode): boolean {
  const value = isAssigned(name) ? assignedValue(name) : name.parent;
  if (value?.type !== "Logical" || value.operator !== "or" || value.right.type !== "Table") return false;
  const [target] = value.parent?.type === "Assign" ? value.parent.targets : [];
  return (
    target?.type === "Name" &&
    target.variable === name.variable &&
    value.left.type === "Name" &&
    value.left.variable === name.variable
  );
}

function isTested({ parent }: NameNode): boolean {
  const callee = parent?.type === "Call" ? parent.callee : undefined;
  return (
    parent?.type === "Clause" ||
    (parent?.type === "Unary" && parent.operator === "not") ||
    (parent?.type === "Binary" && parent.right.type === "Nil") ||
    (callee?.type === "Name" && callee.name === "type")
  );
}

function placedIn(file: string | undefined, parameter: Parameter): Parameter {
  const { asList, removal } = parameter;
  return {
    ...parameter,
    asList: asList && { ...asList, place: { file, range: asList.place.range } },
    removal: removal && { file, range: removal.range },
  };
}

function newParameters(): Map<NameNode, Parameter | undefined> {
  return new Map();
}

/** Undefined for a position that the function does not name, and inside a recursion. */
export function parameterOf(
  analysis: Analysis,
  closure: Closure,
  position: number,
  depth: number = 0,
): Parameter | undefined {
  if (closure.foreign) {
    const parameter = closure.foreign.signature.parameters[position];
    return parameter?.asList || parameter?.removal ? placedIn(closure.place.file, parameter) : parameter;
  }
  const name = closure.node?.parameters[position];
  const known = analysis.once(newParameters);
  if (!name || known.has(name) || depth > MAX_STEPS) return name && known.get(name);
  known.set(name, undefined);
  const { reads, writes } = name.variable;
  const isLong = reads.length > MAX_SCANNED;
  const isReplaced = !writes.every(isDefaulted);
  const draft: Draft = {
    name: name.name,
    isRead: reads.length > 0,
    mayChange: isLong,
    isIndexed: false,
    asList: undefined,
    removal: undefined,
    takesOthers: isLong || isReplaced,
  };
  for (let i = 0; i < Math.min(reads.length, MAX_SCANNED); i++) noteRead(analysis, reads[i] as NameNode, draft, depth);
  const { isRead, mayChange, isIndexed } = draft;
  const parameter = {
    name: name.name,
    isRead,
    mayChange,
    isIndexed,
    isOptional: writes.length > 0 || reads.some(isTested) || reads[0]?.parent?.type === "Logical",
    asList: draft.takesOthers ? undefined : draft.asList,
    removal: isReplaced ? undefined : draft.removal,
  };
  known.set(name, parameter);
  return parameter;
}

export function signatureOf(analysis: Analysis, closure: Closure): Signature {
  const { node, foreign } = closure;
  const declared: readonly unknown[] = (foreign?.signature ?? node)?.parameters ?? [];
  const { least, most, several } = countOfResults(analysis, closure);
  return {
    parameters: declared.map((_name, position) => parameterOf(analysis, closure, position) as Parameter),
    isMethod: (foreign?.signature ?? node)?.isMethod ?? false,
    isVararg: (foreign?.signature ?? node)?.isVararg ?? false,
    results: { least, most, several: several && { file: several.file, range: several.range } },
  };
}
