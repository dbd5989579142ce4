import { scannable } from "../../../flow/bounds";
import type { Guard } from "../../../flow/conditions";
import { mentionedFacts } from "../../../flow/conditions";
import { remembered } from "../../../flow/context";
import { guardsOf } from "../../../flow/guards";
import { iterationOfIndex, variesIn } from "../../../flow/loops";
import { alwaysPrecedes, mayFollow, runTogether } from "../../../flow/order";
import { goesOn } from "../../../flow/passes";
import { isSame, isSameTable, sameExpressions, tablePathOf, throughLocals } from "../../../flow/paths";
import { measuredList } from "../../../flow/positions";
import { handOffsOf } from "../../../model/effects/hand-offs";
import { suggests } from "../../../model/guesses";
import { functionName } from "../../../model/names";
import { occurrencesOf } from "../../../model/occurrences";
import { shapeOf } from "../../../model/shapes";
import { isAppendedTo, isStoredIn } from "../../../model/uses";
import { mayBe, tablesOf, valueAtNode } from "../../../model/values";
import type { Expression, IndexNode, Loop, NameNode, Node } from "../../../syntax/ast";
import {
  assignedValue,
  contains,
  descendants,
  fieldName,
  functionOf,
  loopsOf,
  onlyValue,
  statementOf,
} from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table, Write } from "../../../values/graph/objects";
import { TABLE } from "../../../values/kinds";

/**
 * Why `t[#t] = v` has no item that it could be meant to replace.
 * - `empty`: the list has no items yet
 * - `loop`: it replaces what it stored on the pass before, which nothing has read
 * - `run`: it replaces what an append has just stored, which nothing has read
 * - `unguarded`: it can run while the list is still empty, and no test before it can know of an earlier item
 * - `unfilled`: nothing in sight has added to the list, and the function has not looked at it
 */
export type AppendSign = "empty" | "loop" | "run" | "unguarded" | "unfilled";

const MAX_FOLLOWED_LOCALS = 3;

/** The `t` in the key of `t[#t] = v`. A length that was taken earlier, or is used for more, is a position like any other. */
function measuredIn(analysis: Analysis, target: IndexNode): Expression | undefined {
  const { base, key } = target;
  const list = measuredList(analysis, key);
  if (!list || !isSameTable(list, base)) return undefined;
  return key.type !== "Name" || (key.variable.reads.length === 1 && runTogether(analysis, list, key))
    ? list
    : undefined;
}

/** The writes that may add an item, which `t[#t] = v` never does. */
const additionsTo = remembered((analysis: Analysis, table: Table): Write[] => {
  const { counted, numbered, unknown } = shapeOf(analysis, table);
  return [...counted, ...numbered, ...unknown].filter(
    ({ node }) => node?.type !== "Index" || !measuredIn(analysis, node),
  );
});

/** Whether neither a write in sight nor a call that is passed the table can have added an item before the store. */
function isStillEmpty(analysis: Analysis, table: Table, store: Node): boolean {
  if (table.origin !== "constructor" || table.untracked || table.metatableSets) return false;
  const writes = scannable(additionsTo(analysis, table));
  const calls = scannable(handOffsOf(analysis, table));
  const made = table.node;
  const isLater = (node: Node | undefined): boolean =>
    !!made && !!node && functionOf(made) === functionOf(store) && !mayFollow(analysis, node, store, made);
  return !!writes && !!calls && writes.every(({ node }) => isLater(node)) && calls.every(isLater);
}

/** Where the store's function uses the list, under any name, or calls a function that does. */
function usesAround(analysis: Analysis, { base }: IndexNode, measured: Expression): Node[] | undefined {
  const same = sameExpressions(base);
  const aliases = tablesOf(analysis, base).map((table) => scannable(occurrencesOf(analysis, table)));
  if (!same || aliases.includes(undefined)) return undefined;
  const uses = new Set([...same, ...aliases.flatMap((nodes) => nodes ?? [])]);
  const owner = functionOf(base);
  // A recursive call has locals of its own.
  const isPrivate = base.type === "Name" && base.variable.kind === "local" && base.variable.owner === owner;
  const users = [...new Set([...uses].map(functionOf))].filter((user) => user.parent && !(isPrivate && user === owner));
  const calls = users.flatMap((user) => analysis.closureOf(user).callers.flatMap(({ node }) => node ?? []));
  return scannable([...uses, ...calls])?.filter(
    (node) => node !== base && node !== measured && functionOf(node) === owner,
  );
}

/** Whether a loop that never appends can run the store twice on one list, with no use of the list in between. */
function replacesItself(analysis: Analysis, target: IndexNode, uses: readonly Node[]): boolean {
  const store = target.parent as Node;
  const parts = tablePathOf(target.base)?.parts() ?? [];
  const appends = uses.filter((use) => isAppendedTo(analysis, use as Expression));
  const repeats = (loop: Loop): boolean =>
    !parts.some(({ root }) => variesIn(root, loop)) &&
    !appends.some(({ range }) => contains(loop.range, range)) &&
    goesOn(analysis, store, loop);
  return loopsOf(target).some(repeats) && mayFollow(analysis, store, store, ...uses);
}

/** Whether the store is one of a run of `t[#t + 1] = v`, and nothing uses the list after the one before it. */
function interruptsRun(analysis: Analysis, store: Node, uses: readonly Node[]): boolean {
  const appends = uses.flatMap(
    (use) => (isStoredIn(use as Expression) && isAppendedTo(analysis, use as Expression) && statementOf(use)) || [],
  );
  const last = appends.findLast((append) => alwaysPrecedes(analysis, append, store));
  // One append, and a store behind a test, are a default and its override.
  const isRun = appends.length > 1 || loopsOf(store).length > 0;
  const previous = isRun ? last : undefined;
  const isBetween = (use: Node): boolean =>
    mayFollow(analysis, previous as Node, use, store) && mayFollow(analysis, use, store, previous);
  return previous !== undefined && !mayFollow(analysis, store, store, previous) && !uses.some(isBetween);
}

/** The names in an expression, and in the values of the locals among them. */
function namesBehind(analysis: Analysis, node: Expression, depth: number = 0): NameNode[] {
  return descendants(analysis.tree, node).flatMap((name) => {
    if (name.type !== "Name") return [];
    const value = depth < MAX_FOLLOWED_LOCALS ? onlyValue(name) : undefined;
    return value && value.type !== "Function" ? [name, ...namesBehind(analysis, value, depth + 1)] : [name];
  });
}

/** Whether a way leads from the function's own `{}` to the store past every other use, behind tests that keep no state. */
function mayRunOnEmpty(analysis: Analysis, target: IndexNode, uses: readonly Node[]): boolean {
  const store = target.parent as Node;
  const [table, another] = tablesOf(analysis, target.base);
  const made = table?.node;
  if (another || made?.type !== "Table" || made.fields.length > 0 || functionOf(made) !== functionOf(store))
    return false;
  const others = uses.filter((use) => use !== made && assignedValue(use) !== made);
  const appends = others.filter((use) => isAppendedTo(analysis, use as Expression));
  const looksAtEnd = (use: Node): boolean =>
    use.parent?.type === "Index" && !appends.includes(use) && mayFollow(analysis, use, store, made);
  const guards = guardsOf(analysis, store);
  if (!guards || others.some(looksAtEnd) || !mayFollow(analysis, made, store, ...others)) return false;
  // A flag, a counter or a loop's position may tell that an item is there.
  const keepsState = (name: NameNode): boolean =>
    name.variable.writes.some((write) => mayFollow(analysis, made, write)) ||
    iterationOfIndex(analysis, name) !== undefined ||
    (mayBe(analysis, name, TABLE) && analysis.cellOf(name).objects.includes(table as Table));
  const isFilledByLoop = appends.some((append) =>
    loopsOf(append).some((loop) => !contains(loop.range, store.range) && mayFollow(analysis, append, store, made)),
  );
  // So may a second test of what an earlier append stands behind.
  const earlier = appends
    .filter((append) => append.range[0] < store.range[0] && mayFollow(analysis, append, store, made))
    .flatMap((append) => guardsOf(analysis, append) ?? [])
    .filter(({ condition }) => !guards.some((own) => own.condition === condition));
  const isRetest = ({ condition }: Guard): boolean =>
    mentionedFacts(condition, true).some(({ subject }) =>
      earlier.some((other) => mentionedFacts(other.condition, true).some((fact) => isSame(fact.subject, subject))),
    );
  return (
    !isFilledByLoop &&
    !guards.some((guard) => namesBehind(analysis, guard.condition).some(keepsState) || isRetest(guard))
  );
}

/** The names of the fields that this file appends to. */
function fieldsAppendedTo(analysis: Analysis): Set<string | undefined> {
  return new Set(analysis.tree.ofType.Index.filter((field) => isAppendedTo(analysis, field)).map(fieldName));
}

/** Whether nothing in sight has added an item, or looked at the list, when the store first runs. */
function isUnfilled(analysis: Analysis, { base, parent }: IndexNode, uses: readonly Node[]): boolean {
  const store = parent as Node;
  const isLater = (node: Node | undefined): boolean => node !== undefined && alwaysPrecedes(analysis, store, node);
  // Making the list is no look at it.
  const isUnread = uses.every(
    (use) =>
      use.type === "Table" || assignedValue(use)?.type === "Table" || isLater(use) || !mayFollow(analysis, use, store),
  );
  if (!isUnread || throughLocals(base).type === "Call" || suggests(functionName(functionOf(base)), "replacer"))
    return false;
  const { tables } = valueAtNode(analysis, base);
  const hasNone = (table: Table): boolean => {
    const isFresh = table.node !== undefined && alwaysPrecedes(analysis, table.node, store);
    return additionsTo(analysis, table).every(({ node }) => isFresh && isLater(node));
  };
  const field = fieldName(base);
  return tables.every(hasNone) && (field === undefined || !analysis.once(fieldsAppendedTo).has(field));
}

/** Evidence that `t[#t] = v` was meant to add an item. */
export function meantAsAppend(analysis: Analysis, target: IndexNode): AppendSign | undefined {
  const value = assignedValue(target);
  const measured = value && value.type !== "Nil" ? measuredIn(analysis, target) : undefined;
  if (!measured) return undefined;
  const store = target.parent as Node;
  const tables = tablesOf(analysis, target.base);
  const isEmpty = tables.length > 0 && tables.every((table) => isStillEmpty(analysis, table, store));
  // Other files may fill a table that has escaped, unless this very call made it.
  if (isEmpty && tables.every(({ escaped, node }) => !escaped || (node && functionOf(node) === functionOf(store))))
    return "empty";
  // Setting a flag twice loses nothing.
  const uses = value?.type === "Boolean" ? undefined : usesAround(analysis, target, measured);
  if (!uses) return undefined;
  if (replacesItself(analysis, target, uses)) return "loop";
  if (interruptsRun(analysis, store, uses)) return "run";
  if (mayRunOnEmpty(analysis, target, uses)) return "unguarded";
  return isUnfilled(analysis, target, uses) ? "unfilled" : undefined;
}
