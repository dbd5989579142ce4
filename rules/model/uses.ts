import type { Fact } from "../flow/conditions";
import { guardFactsOf } from "../flow/guards";
import { walkOf } from "../flow/loops";
import { isNextPosition, offsetFromEnd } from "../flow/positions";
import { createFills } from "../hosts/standard-library";
import type { Expression } from "../syntax/ast";
import { argumentsOf, isAssigned } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { ListUse } from "../values/foreign";
import type { Write } from "../values/graph/objects";
import { libraryFunction, passingOf } from "./calls";

export const LIST_USES: ReadonlyMap<string, ListUse> = new Map([
  ["table.getn", "length"],
  ["rawlen", "length"],
  ["ipairs", "ipairs"],
  ["table.concat", "table.concat"],
  ["table.sort", "table.sort"],
  ["table.insert", "table.insert"],
  ["table.remove", "table.remove"],
  ["table.move", "table.move"],
  ["unpack", "unpack"],
]);

/** The library function that has the expression as its first argument. */
export function libraryUse(analysis: Analysis, node: Expression): string | undefined {
  const passing = passingOf(node);
  return passing?.position === 0 ? libraryFunction(analysis, passing.call) : undefined;
}

/** How the code round the expression takes it for a list, if it does. */
export function listUseOf(analysis: Analysis, node: Expression): ListUse | undefined {
  if (node.parent?.type === "Unary") return node.parent.operator === "#" ? "length" : undefined;
  const name = libraryUse(analysis, node);
  return name === undefined ? undefined : LIST_USES.get(name);
}

/** Whether `pairs` or `next` looks at the expression's keys. */
export function isWalkedByKey(analysis: Analysis, node: Expression): boolean {
  const { parent } = node;
  if (parent?.type === "GenericFor") return parent.iterators[1] === node || walkOf(analysis, parent)?.table === node;
  const use = libraryUse(analysis, node);
  return use === "pairs" || use === "next";
}

/** Whether the expression is the `t` of `t[key] = value`. */
export function isStoredIn(node: Expression): boolean {
  const { parent } = node;
  return parent?.type === "Index" && parent.base === node && parent.key.type !== "String" && isAssigned(parent);
}

/** Whether the expression is the table in `t[#t + 1] = v`, or the one that `table.insert` adds to. */
export function isAppendedTo(analysis: Analysis, node: Expression): boolean {
  const { parent } = node;
  if (parent?.type === "Index" && parent.base === node && isAssigned(parent))
    return isNextPosition(analysis, parent.key, node);
  const passing = passingOf(node);
  return (
    passing?.position === 0 &&
    libraryFunction(analysis, passing.call) === "table.insert" &&
    argumentsOf(passing.call).length === 2
  );
}

export function isAppend(analysis: Analysis, { operation, keyNode, baseNode }: Write): boolean {
  if (operation !== "assign") return operation === "append";
  return keyNode !== undefined && baseNode !== undefined && offsetFromEnd(analysis, keyNode, baseNode) === 1;
}

const HOLDS_FOR_EMPTY: Readonly<Record<string, boolean>> = {
  "== 0": true,
  "<= 0": true,
  "< 1": true,
  "~= 0": false,
  "> 0": false,
  ">= 1": false,
};

/** Whether a fact about a length shows that the list is empty, or that it is not. `{}` counts as the 0 that was meant. */
export function showsEmpty(fact: Fact): boolean | undefined {
  if (!("other" in fact)) return undefined;
  const { other } = fact;
  const bound = other.type === "Number" ? other.value : other.type === "Table" && other.fields.length === 0 && 0;
  return HOLDS_FOR_EMPTY[`${fact.relation} ${bound}`];
}

/** Whether a guard of its length has found the list empty here, or not empty. Undefined when none has. */
export function isFoundEmpty(analysis: Analysis, list: Expression): boolean | undefined {
  const fact = guardFactsOf(analysis, list)?.find(
    (each) => showsEmpty(each) !== undefined && isLengthOf(analysis, each.subject, list),
  );
  return fact && showsEmpty(fact);
}

export function isLengthOf(analysis: Analysis, node: Expression, list: Expression): boolean {
  return offsetFromEnd(analysis, node, list) === 0;
}

/** Whether the expression only tells `table.create` or `table.new` how much room to make, so that any number will do. */
export function isSizeHint(analysis: Analysis, node: Expression): boolean {
  const call = passingOf(node)?.call;
  const name = call && libraryFunction(analysis, call);
  if (name !== "table.create") return name === "table.new";
  return call?.args.length === 1 || !createFills(analysis.environment.api);
}
