import { addTo } from "../../collections";
import { scannable } from "../../flow/bounds";
import type { Fact } from "../../flow/conditions";
import { testsOf, usesOf } from "../../flow/conditions";
import { definitionsOf } from "../../flow/definitions";
import { guardFactsOf } from "../../flow/guards";
import { sameExpressions, throughLocals } from "../../flow/paths";
import type { CallNode, Expression, IndexNode, NameNode, Node } from "../../syntax/ast";
import {
  argumentsOf,
  assignedValue,
  contains,
  fieldName,
  isAssigned,
  lastName,
  loopsOf,
  onlyValue,
  statementOf,
} from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { ListUse } from "../../values/foreign";
import { NUMBER, STRING, TABLE } from "../../values/kinds";
import { libraryFunction, passingOf } from "../calls";
import { suggests } from "../guesses";
import { kindsByUse, kindsOfKey } from "../keys";
import { pathName } from "../names";
import { projectFact } from "../project-facts";
import { hasItems } from "../shapes";
import { note } from "../trail";
import { isStoredIn, isWalkedByKey, listUseOf } from "../uses";
import { mayBe, valueAtNode } from "../values";
import { isLoopKey, isTestedByKey, type MapEvidence, type MapKeys, mapAt } from "./maps";

function isReadAsList(analysis: Analysis, node: Expression): boolean {
  const { parent } = node;
  const isIndexedByNumber =
    parent?.type === "Index" && parent.base === node && (kindsOfKey(analysis, parent.key) & NUMBER) !== 0;
  return isIndexedByNumber || listUseOf(analysis, node) !== undefined;
}

function mayBeListOrString(analysis: Analysis, node: Expression): boolean {
  const { kinds, certainty, tables } = valueAtNode(analysis, node);
  return (
    (kinds & STRING) !== 0 ||
    certainty === "certain" ||
    tables.some((table) => table.metatableSets || hasItems(analysis, table))
  );
}

/** `user.sessions` for that path, whichever variable `user` is. */
function ownerAndField(node: Node): string | undefined {
  if (node.type !== "Index" || node.key.type !== "String") return undefined;
  const owner = lastName(node.base);
  return owner && `${owner}.${node.key.value}`;
}

/** The names of the fields that are stored in. */
function fieldsStoredIn({ tree }: Analysis): Set<string | undefined> {
  const names = new Set<string | undefined>();
  for (const { targets } of tree.ofType.Assign)
    for (const target of targets)
      if (target.type === "Index" && isStoredIn(target.base)) names.add(fieldName(target.base));
  return names;
}

function indexFields({ tree }: Analysis): Map<string, IndexNode[]> {
  const fields = new Map<string, IndexNode[]>();
  for (const node of tree.ofType.Index) if (node.key.type === "String") addTo(fields, node.key.value, node);
  return fields;
}

/** The expressions that may be the same table: a variable with the same value, or a field of the same name. */
function namesakesOf(analysis: Analysis, node: Expression): readonly Expression[] | undefined {
  const name = fieldName(node);
  if (name !== undefined) return scannable(analysis.once(indexFields).get(name) ?? []);
  const same = sameExpressions(node);
  if (node.type !== "Name" || node.variable.writes.length === 0 || !same?.some(isStoredIn)) return same;
  const own = definitionsOf(analysis, node);
  const sharesValue = (other: Expression): boolean =>
    other.type !== "Name" || (definitionsOf(analysis, other)?.every((each) => own?.includes(each)) ?? true);
  return own && same.filter(sharesValue);
}

function fieldsGivenByCalls({ tree }: Analysis): Map<string | undefined, Expression[]> {
  const values = new Map<string | undefined, Expression[]>();
  for (const field of tree.ofType.Field) if (field.value.type === "Call") addTo(values, fieldName(field), field.value);
  return values;
}

/** A table that an unknown function makes for a field, or that a container's constructor makes, may have `__len`. */
function isMadeByUnknownCall(
  analysis: Analysis,
  node: Expression,
  namesakes: readonly Expression[],
  use: ListUse,
): boolean {
  const name = fieldName(node);
  const values = [
    ...namesakes.map((each) =>
      each.type === "Name" ? onlyValue(each) : isAssigned(each) ? assignedValue(each) : undefined,
    ),
    ...((name !== undefined && analysis.once(fieldsGivenByCalls).get(name)) || []),
  ];
  const isMeasuredField = name !== undefined && use === "length";
  return values.some(
    (value) =>
      value?.type === "Call" &&
      mayBe(analysis, value, analysis.unknown) &&
      (isMeasuredField || suggests(pathName(value), "container")),
  );
}

function mapByUse(node: Expression, keys: MapKeys, witness: Node, message: string): MapEvidence {
  const name = pathName(node);
  const unless = name ? [projectFact.fills(name), projectFact.metatable(name)] : [];
  return { keys, examples: [], evidence: "use", causes: [note(witness, message)], unless };
}

/** Evidence from the argument of an unknown function whose name says that it copies. */
export function mapByCopy(analysis: Analysis, node: Expression, use: ListUse): MapEvidence | undefined {
  const call = mayBe(analysis, node, analysis.unknown) ? throughLocals(node) : undefined;
  if (call?.type !== "Call" || argumentsOf(call).length !== 1 || !suggests(fieldName(call.callee), "copier"))
    return undefined;
  const isOnlyRead = (other: Expression): boolean =>
    other.parent?.type === "Index"
      ? other.parent.key.type === "String"
      : other === node || isWalkedByKey(analysis, other);
  const map = sameExpressions(node)?.every(isOnlyRead)
    ? mapAt(analysis, argumentsOf(call)[0] as Expression, use)
    : undefined;
  return map && { ...map, evidence: "name", causes: [note(call, "It is copied here."), ...map.causes] };
}

/** Evidence from its namesakes: they are given keys as a map is, and never read as a list but here. */
export function mapByNamesakes(analysis: Analysis, node: Expression, use: ListUse): MapEvidence | undefined {
  if ((node.type !== "Name" && node.type !== "Index") || !mayBe(analysis, node, analysis.unknown)) return undefined;
  if (node.type === "Index" && !analysis.once(fieldsStoredIn).has(fieldName(node))) return undefined;
  const namesakes = namesakesOf(analysis, node);
  if (!namesakes) return undefined;
  const stores = namesakes
    .filter((other) => isStoredIn(other) && ownerAndField(other) === ownerAndField(node))
    .map(({ parent }) => parent as IndexNode);
  if (stores.length === 0 || namesakes.some((other) => other !== node && isReadAsList(analysis, other)))
    return undefined;
  if (
    namesakes.some((other) => mayBeListOrString(analysis, other)) ||
    isMadeByUnknownCall(analysis, node, namesakes, use)
  )
    return undefined;
  const named = stores.find((store) => kindsOfKey(analysis, store.key) === STRING);
  // A list that is given an index of itself, inside the loop that walks it.
  if (stores.some((store) => loopsOf(store).some((loop) => contains(loop.range, node.range)))) return undefined;
  if (named) return mapByUse(node, "strings", named, "It gets a string key here.");
  const member = stores.find((store) => assignedValue(store)?.type === "Boolean");
  if (member) return mapByUse(node, "set", member, "It gets a key here.");
  const [store] = stores.filter(({ key }) => !isLoopKey(key));
  const isLookedUp =
    stores.some((each) => assignedValue(each)?.type === "Nil") ||
    namesakes.some((other) => isTestedByKey(analysis, other));
  return store && isLookedUp ? mapByUse(node, "lookup", store, "It gets a key here.") : undefined;
}

/** The key of the loop that an `ipairs` call drives, where the loop uses it and nothing shows it to be a position. */
export function keyOfLoop(analysis: Analysis, { parent: loop }: CallNode): NameNode | undefined {
  const key = loop?.type === "GenericFor" ? loop.variables[0] : undefined;
  return key && key.variable.reads.length > 0 && !(kindsByUse(analysis, key.variable).expected & NUMBER)
    ? key
    : undefined;
}

/** The read in `if type(key) == "number" then ... else ... end`: the loop has a branch for keys that are no positions. */
function choiceByType({ variable }: NameNode): NameNode | undefined {
  const hasElse = (statement: Node | undefined): boolean => statement?.type === "If" && statement.clauses.length > 1;
  const isChoice = (fact: Fact): boolean =>
    "type" in fact && fact.type === "number" && usesOf(fact.test)?.map(statementOf).some(hasElse) === true;
  return scannable(variable.reads)?.find((read) => testsOf(read).some(isChoice));
}

/** Whether the read is a sign of a name by more than what it is called: it is joined, indexed, tested, or a key itself. */
function isUsedAsName(analysis: Analysis, read: NameNode): boolean {
  const { parent } = read;
  const call = passingOf(read)?.call;
  if (call) return libraryFunction(analysis, call)?.startsWith("string.") === true;
  return parent?.type === "Index" || parent?.type === "Binary" || (parent?.type === "Field" && parent.key === read);
}

/** Evidence from the loop: it takes its key for a string, or uses it while the same path is looked up by strings. */
export function mapByLoopKey(analysis: Analysis, call: CallNode): MapEvidence | undefined {
  const loop = call.parent;
  const [table] = call.args;
  const [first, item] = loop?.type === "GenericFor" ? loop.variables : [];
  if (!table || !first?.variable.reads.length || mayBeListOrString(analysis, table)) return undefined;
  const others = sameExpressions(table)?.filter((other) => other !== table);
  if (!others || others.some((other) => isReadAsList(analysis, other))) return undefined;
  // A function that was asked about the table alone may have found it to be a list.
  const asksAboutIt = ({ subject }: Fact): boolean =>
    subject.type === "Call" && subject.args.length === 1 && subject.args.some((passed) => others.includes(passed));
  if (guardFactsOf(analysis, call)?.some(asksAboutIt) ?? true) return undefined;
  const choice = choiceByType(first);
  if (choice)
    return { ...mapByUse(table, "used", choice, "The loop expects other keys than numbers here."), evidence: "test" };
  const key = keyOfLoop(analysis, call);
  if (!key) return undefined;
  // A list may be given an index of itself, which `mapByNamesakes` tells apart.
  const lookup = (others.some(isStoredIn) ? [] : others).find(
    ({ parent }) =>
      parent?.type === "Index" &&
      parent.key.type !== "String" &&
      others.includes(parent.base) &&
      kindsOfKey(analysis, parent.key) === STRING,
  );
  if (item && kindsByUse(analysis, key.variable).expected & (STRING | TABLE)) {
    const map = mapByUse(table, "used", key, `\`${key.name}\` is used as a name in this loop, not as a position.`);
    const isShown = !suggests(key.name, "text") || key.variable.reads.some((read) => isUsedAsName(analysis, read));
    return isShown || lookup ? map : { ...map, evidence: "name" };
  }
  return lookup && mapByUse(table, "lookup", lookup, "It is looked up by a string here.");
}
