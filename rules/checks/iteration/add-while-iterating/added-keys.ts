import { MAX_SCANNED } from "../../../flow/bounds";
import type { Walk } from "../../../flow/loops";
import { dependsOn, nodesWithin, walkOf } from "../../../flow/loops";
import { goesOn } from "../../../flow/passes";
import { isSame, isSameTable, throughLocals } from "../../../flow/paths";
import { offsetOf } from "../../../flow/positions";
import { type Change, changesTo } from "../../../model/changes";
import { hasComputedNames, writesNamed } from "../../../model/metatables";
import { sameSpellings } from "../../../model/occurrences";
import { tablesOf, valueAtNode } from "../../../model/values";
import type { Expression, GenericForNode, Node, Variable } from "../../../syntax/ast";
import { assignedValue, isAssigned } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";

/** What a lookup of the same key shows: the branch is for a key that is there, or for one that is not. */
function expectation(lookup: Expression, store: Node): "present" | "absent" {
  const { parent } = lookup;
  const isNegated =
    (parent?.type === "Unary" && parent.operator === "not") ||
    (parent?.type === "Binary" && parent.operator === "==" && parent.right.type === "Nil");
  if (parent?.type === "Logical" && parent.operator === "or" && parent.left === lookup) return "absent";
  let test: Node | undefined = parent;
  while (test && test.type !== "Clause" && test.type !== "Function") test = test.parent;
  return isNegated && test && store.range[1] <= test.range[1] ? "absent" : "present";
}

function lookups(walk: Walk, loop: GenericForNode, key: Expression): Expression[] {
  return sameSpellings(walk.table).flatMap(({ parent, range }) => {
    const isLookup = parent?.type === "Index" && !isAssigned(parent) && isSame(parent.key, key);
    return isLookup && range[0] > loop.range[0] && range[1] < loop.range[1] ? [parent] : [];
  });
}

/** A name that the table gets here and nowhere else. */
function isNewName(analysis: Analysis, table: Expression, name: string): boolean {
  const tables = valueAtNode(analysis, table).certainty === "certain" ? tablesOf(analysis, table) : [];
  return (
    tables.length > 0 &&
    tables.every((one) => !one.escaped && writesNamed(one, name).length === 1 && !hasComputedNames(analysis, one))
  );
}

function isCounter(variable: Variable, loop: GenericForNode): boolean {
  return nodesWithin(variable.writes, loop).some((write) => {
    const value = assignedValue(write);
    return value !== undefined && offsetOf(value).by === 1;
  });
}

function isNewKey(analysis: Analysis, walk: Walk, loop: GenericForNode, { key, node }: Change): boolean {
  if (!key) return false;
  const origin = throughLocals(key);
  if (origin.type === "String") return isNewName(analysis, walk.table, origin.value);
  const own = walk.index.variable;
  if (origin.type === "Name" && origin.variable === own)
    return own.writes.slice(0, MAX_SCANNED).some((write) => write.id < node.id);
  const other = origin.type === "Name" ? walkOf(analysis, origin.variable.declaration?.parent) : undefined;
  const isOthersKey = other !== undefined && origin.type === "Name" && other.index.variable === origin.variable;
  if (isOthersKey && isSameTable(other.table, walk.table)) return false;
  const expected = lookups(walk, loop, key).map((lookup) => expectation(lookup, node));
  if (expected.length > 0) return expected.includes("absent");
  const variables = loop.variables.map(({ variable }) => variable);
  // An inner loop over the value brings keys of its own.
  if (other && other.index.range[0] > loop.range[0] && other.index !== walk.index)
    return dependsOn(analysis, other.table, variables);
  // Arithmetic on a position moves items about, and a counter packs them towards the front.
  if (
    (origin.type === "Binary" && origin.operator !== "..") ||
    (origin.type === "Name" && isCounter(origin.variable, loop))
  )
    return false;
  // `t[item.id] = ...` may well be the key that the item has already, unless it is the item that is stored again.
  const stored = node.type === "Index" ? assignedValue(node) : undefined;
  if (origin.type === "Index" && stored?.type !== "Name") return false;
  return dependsOn(analysis, key, variables);
}

/** Stores under keys that the table which a `pairs` loop walks may well not have yet. */
export function addedKeys(analysis: Analysis, loop: GenericForNode, walk: Walk): Change[] {
  return changesTo(analysis, walk.table, loop).filter(
    (change) =>
      (change.kind === "append" || (change.kind === "store" && isNewKey(analysis, walk, loop, change))) &&
      goesOn(analysis, change.node, loop),
  );
}
