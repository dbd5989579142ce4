import { addTo } from "../../collections";
import { scannable } from "../../flow/bounds";
import { definitionsOf } from "../../flow/definitions";
import { sameExpressions, throughLocals } from "../../flow/paths";
import type { CallNode, Expression, IndexNode, Node } from "../../syntax/ast";
import {
  argumentsOf,
  assignedValue,
  contains,
  fieldName,
  isAssigned,
  lastName,
  loopsOf,
  onlyValue,
} from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { ListUse } from "../../values/foreign";
import { NUMBER, STRING, TABLE } from "../../values/kinds";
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

/** A table that an unknown function makes may have `__len`. */
function isMadeByUnknownCall(analysis: Analysis, node: Expression): boolean {
  const value = node.type === "Name" ? onlyValue(node) : isAssigned(node) ? assignedValue(node) : undefined;
  return value?.type === "Call" && mayBe(analysis, value, analysis.unknown) && suggests(pathName(value), "container");
}

function evidence(node: Expression, keys: MapKeys, witness: Node, message: string): MapEvidence {
  const name = pathName(node);
  const unless = name ? [projectFact.fills(name), projectFact.metatable(name)] : [];
  return { keys, examples: [], certain: false, causes: [note(witness, message)], unless };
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
  return map && { ...map, certain: false, causes: [note(call, "It is copied here."), ...map.causes] };
}

/** Evidence from its namesakes: they are given keys as a map is, and never read as a list but here. */
export function mapByNamesakes(analysis: Analysis, node: Expression): MapEvidence | undefined {
  if ((node.type !== "Name" && node.type !== "Index") || !mayBe(analysis, node, analysis.unknown)) return undefined;
  if (node.type === "Index" && !analysis.once(fieldsStoredIn).has(fieldName(node))) return undefined;
  const namesakes = namesakesOf(analysis, node);
  if (!namesakes) return undefined;
  const stores = namesakes
    .filter((other) => isStoredIn(other) && ownerAndField(other) === ownerAndField(node))
    .map(({ parent }) => parent as IndexNode);
  if (stores.length === 0 || namesakes.some((other) => other !== node && isReadAsList(analysis, other)))
    return undefined;
  if (namesakes.some((other) => mayBeListOrString(analysis, other) || isMadeByUnknownCall(analysis, other)))
    return undefined;
  const named = stores.find((store) => kindsOfKey(analysis, store.key) === STRING);
  // A list that is given an index of itself, inside the loop that walks it.
  if (stores.some((store) => loopsOf(store).some((loop) => contains(loop.range, node.range)))) return undefined;
  if (named) return evidence(node, "strings", named, "It gets a string key here.");
  const member = stores.find((store) => assignedValue(store)?.type === "Boolean");
  if (member) return evidence(node, "set", member, "It gets a key here.");
  const [store] = stores.filter(({ key }) => !isLoopKey(key));
  const isLookedUp =
    stores.some((each) => assignedValue(each)?.type === "Nil") ||
    namesakes.some((other) => isTestedByKey(analysis, other));
  return store && isLookedUp ? evidence(node, "lookup", store, "It gets a key here.") : undefined;
}

/** Evidence from the loop: `for name, value in ipairs(t)` uses `name` as a string, which no position is. */
export function mapByLoopKey(analysis: Analysis, call: CallNode): MapEvidence | undefined {
  const loop = call.parent;
  const [table] = call.args;
  const key = loop?.type === "GenericFor" && loop.variables.length > 1 ? loop.variables[0] : undefined;
  if (!table || !key) return undefined;
  const kinds = kindsByUse(analysis, key.variable);
  if (kinds.expected & NUMBER || !(kinds.expected & (STRING | TABLE)) || mayBeListOrString(analysis, table))
    return undefined;
  if (!sameExpressions(table)?.every((other) => other === table || !isReadAsList(analysis, other))) return undefined;
  return evidence(table, "used", key, `\`${key.name}\` is used as a name in this loop, not as a position.`);
}
