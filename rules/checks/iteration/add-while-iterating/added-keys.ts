import { showsAbsent } from "../../../flow/conditions";
import { definitionsOf } from "../../../flow/definitions";
import { factsAt } from "../../../flow/guards";
import type { Walk } from "../../../flow/loops";
import { dependsOn, iterationOfIndex, nodesWithin, walkOf } from "../../../flow/loops";
import { goesOn } from "../../../flow/passes";
import { isSame, isSameTable, occurrencesOfPath, operandOf, tablePathOf, throughLocals } from "../../../flow/paths";
import { amountAdded } from "../../../flow/positions";
import type { Change } from "../../../model/effects/changes";
import { changesTo } from "../../../model/effects/changes";
import { hasComputedNames, writesNamed } from "../../../model/metatables";
import { tablesOf, valueAtNode } from "../../../model/values";
import type { Expression, Node } from "../../../syntax/ast";
import { assignedValue, contains, isAssigned } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";

/** What the loop's own lookups of the key show: the store is for a key that is there, or for one that is not. */
function expectedKey(
  analysis: Analysis,
  { table, loop }: Walk,
  key: Expression,
  store: Node,
): "present" | "absent" | undefined {
  const operand = operandOf(key);
  const slot = operand === undefined ? undefined : tablePathOf(table)?.extend("[]", operand);
  const lookups = nodesWithin(occurrencesOfPath(slot) ?? [], loop).filter((lookup) => !isAssigned(lookup));
  if (!slot || lookups.length === 0) return undefined;
  const hasDefault = ({ parent, id }: Expression): boolean =>
    parent?.type === "Logical" && parent.operator === "or" && parent.left.id === id;
  return factsAt(analysis, store, slot).some(showsAbsent) || lookups.some(hasDefault) ? "absent" : "present";
}

/** A name that the table gets here and nowhere else. */
function isNewName(analysis: Analysis, table: Expression, name: string): boolean {
  const tables = valueAtNode(analysis, table).certainty === "certain" ? tablesOf(analysis, table) : [];
  return (
    tables.length > 0 &&
    tables.every((one) => !one.escaped && writesNamed(one, name).length === 1 && !hasComputedNames(analysis, one))
  );
}

function joinedParts(node: Expression): Expression[] {
  const parts: Expression[] = [];
  let rest = node;
  for (; rest.type === "Binary" && rest.operator === ".."; rest = rest.right) parts.push(rest.left);
  return [...parts, rest];
}

/** `kind .. ":" .. name`, where both were taken out of the loop's key, may well be that key again. */
function rejoinsKey(analysis: Analysis, key: Expression, { index }: Walk): boolean {
  const isPiece = (part: Expression): boolean =>
    !isSame(throughLocals(part), index) && dependsOn(analysis, part, [index.variable]);
  const parts = joinedParts(key).filter(({ type }) => type !== "String");
  return parts.length > 1 && parts.every(isPiece);
}

function isNewKey(analysis: Analysis, walk: Walk, { key, node }: Change): boolean {
  if (!key) return false;
  const { loop, table, index, item } = walk;
  const origin = throughLocals(key);
  if (origin.type === "String") return isNewName(analysis, table, origin.value);
  if (origin.type === "Name" && origin.variable === index.variable)
    return definitionsOf(analysis, origin)?.some((definition) => definition !== index) ?? false;
  const other = iterationOfIndex(analysis, origin);
  if (other?.table && other.by !== "count" && isSameTable(other.table, table)) return false;
  if (rejoinsKey(analysis, origin, walk)) return false;
  const expected = expectedKey(analysis, walk, key, node);
  if (expected) return expected === "absent";
  const variables = item ? [index.variable, item.variable] : [index.variable];
  // An inner loop over the item brings keys of its own.
  const inner = origin.type === "Name" ? walkOf(analysis, origin.variable.declaration?.parent) : undefined;
  if (inner && inner !== walk && contains(loop.range, inner.loop.range))
    return dependsOn(analysis, inner.table, variables);
  // Arithmetic on a position moves items about, and a counter packs them towards the front.
  if (origin.type === "Binary" && origin.operator !== "..") return false;
  if (origin.type === "Name" && nodesWithin(origin.variable.writes, loop).some((write) => amountAdded(write) === 1))
    return false;
  // `t[item.id] = ...` may well be the key that the item has already, unless it is the item that is stored again.
  const stored = node.type === "Index" ? assignedValue(node) : undefined;
  return (origin.type !== "Index" || stored?.type === "Name") && dependsOn(analysis, key, variables);
}

/** Stores under keys that the table which a `pairs` loop walks may well not have yet. */
export function addedKeys(analysis: Analysis, walk: Walk): Change[] {
  return changesTo(analysis, walk.table, walk.loop).filter(
    (change) =>
      (change.kind === "append" || (change.kind === "store" && isNewKey(analysis, walk, change))) &&
      goesOn(analysis, change.node, walk.loop),
  );
}
