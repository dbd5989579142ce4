import { addTo } from "../../../collections";
import { MAX_SCANNED } from "../../../flow/bounds";
import { mayFollow } from "../../../flow/order";
import { isSame, isSameTable, throughLocals } from "../../../flow/paths";
import { measuredList, offsetFromEnd } from "../../../flow/positions";
import { passingOf } from "../../../model/calls";
import { functionName, pathName } from "../../../model/names";
import { sameSpellings } from "../../../model/occurrences";
import { shapeOf } from "../../../model/shapes";
import { isAppendedTo, listUseOf } from "../../../model/uses";
import { tablesOf } from "../../../model/values";
import type { Expression, IndexNode, Loop, Node } from "../../../syntax/ast";
import { firstAtOrAfter } from "../../../syntax/spans";
import {
  argumentsOf,
  assignedValue,
  contains,
  controlOf,
  descendants,
  fieldName,
  functionOf,
  isAssigned,
  loopsOf,
} from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table, Write } from "../../../values/graph/objects";

const REPLACING_WORDS =
  /^(?:replaces?|replacing|overwrites?|overrides?|amend|swap|last|top|tail|prev|previous|trailing)$/;
const REPLACING_VERBS = /^(?:set|update|change|edit|switch|modify|rename|fix|patch|poke)$/;
const ADDING_VERBS = /^(?:add|append|push|enqueue|insert|emit|register)$/;
const SEPARATOR = /^\s*(?:[,;|&/+]|and|or)?\s*$/i;

function wordsOf(text: string): string[] {
  return text
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .split(/[^a-z]+/);
}

function speaksOfLast(text: string): boolean {
  return wordsOf(text).some((word) => REPLACING_WORDS.test(word));
}

/** Whether the function's name, the names in the statement or a comment beside it say so. */
function isSaidToReplace({ tree }: Analysis, target: IndexNode, parts: readonly Node[]): boolean {
  const statement = target.parent as Node;
  const owner = functionOf(target);
  const name = functionName(owner) ?? "";
  if (
    loopsOf(target).length === 0 &&
    owner.body.length <= 3 &&
    (speaksOfLast(name) || REPLACING_VERBS.test(wordsOf(name)[0] ?? ""))
  )
    return true;
  if (parts.some((part) => part.type === "Name" && !contains(target.range, part.range) && speaksOfLast(part.name)))
    return true;
  const next = firstAtOrAfter(tree.comments, statement.range[0]);
  const [above, beside] = [tree.comments[next - 1], tree.comments[next]];
  const isNear = (from: number, to: number, gap: RegExp): boolean =>
    to - from < 80 && gap.test(tree.text.slice(from, to));
  return (
    (above !== undefined && isNear(above.range[1], statement.range[0], /^\s*$/) && speaksOfLast(above.value)) ||
    (beside !== undefined && isNear(statement.range[1], beside.range[0], /^[ \t;]*$/) && speaksOfLast(beside.value))
  );
}

/** The tests that decide whether the node runs. */
function testsRound(node: Node): Expression[] {
  const tests: Expression[] = [];
  for (let at = node.parent; at && at.type !== "Function"; at = at.parent) {
    if (at.type !== "Clause" || at.parent?.type !== "If") continue;
    const { clauses } = at.parent;
    const position = firstAtOrAfter(clauses, at.range[0]);
    tests.push(...clauses.slice(Math.max(0, position - 1), position + 1).flatMap(({ condition }) => condition ?? []));
  }
  return tests;
}

/** Whether the function has looked at the last item, or at whether there is one, since it last appended. */
function isInspected(analysis: Analysis, target: IndexNode, others: readonly Expression[]): boolean {
  const end = (target.parent as Node).range[1];
  const tests = testsRound(target);
  return others.some((other) => {
    const { parent } = other;
    if (!parent || other.range[0] > end || contains(target.range, other.range)) return false;
    // Whoever sets the last but one knows where the end is.
    if (parent.type === "Index" && parent.base === other)
      return (offsetFromEnd(analysis, parent.key, other) ?? 1) <= (isAssigned(parent) ? -1 : 0);
    const test = listUseOf(analysis, other) === "length" ? parent.parent : undefined;
    if (test?.type !== "Binary" || !/^[<>=~]=?$/.test(test.operator)) return false;
    const exit = test.parent?.type === "Clause" ? test.parent.body.at(-1) : undefined;
    return (
      tests.some(({ range }) => contains(range, test.range)) || exit?.type === "Return" || test.parent?.type === "Call"
    );
  });
}

function appendedValue(list: Expression): Expression | undefined {
  const passing = passingOf(list);
  return passing ? argumentsOf(passing.call)[1] : assignedValue(list.parent as Node);
}

/** Whether the append before it is one that programs take back: a loop's last separator, or one made under the same test. */
function takesBack(analysis: Analysis, target: IndexNode, append: Expression): boolean {
  const value = appendedValue(append);
  const [loop] = loopsOf(append);
  if (loop && !contains(loop.range, target.range)) {
    const text = value && analysis.constantOf(value);
    return typeof text === "string"
      ? SEPARATOR.test(text)
      : value?.type === "Name" && /sep|delim|comma/i.test(value.name);
  }
  const clause = controlOf(append);
  const test = clause.type === "Clause" && !contains(clause.range, target.range) ? clause.condition : undefined;
  return test !== undefined && testsRound(target).some((other) => other !== test && isSame(other, test));
}

function allOtherItems(analysis: Analysis, table: Table, target: IndexNode, test: (write: Write) => boolean): boolean {
  const { counted, numbered, unknown } = shapeOf(analysis, table);
  return [counted, unknown, numbered].every(
    (writes) => writes.length <= MAX_SCANNED && writes.every((write) => write.node === target || test(write)),
  );
}

/** The value of `t[#t] = value`, unless it is nil. */
function storedAtEnd(analysis: Analysis, target: IndexNode): Expression | undefined {
  const measured = measuredList(analysis, target.key);
  const value = measured && isSameTable(measured, target.base) ? assignedValue(target) : undefined;
  return value?.type === "Nil" ? undefined : value;
}

function partsOf({ tree }: Analysis, value: Expression): Node[] {
  return value.type === "Function" ? [] : descendants(tree, value);
}

function readsItems(parts: readonly Node[], list: Expression): boolean {
  return parts.some((part) => part.type === "Index" && isSameTable(part.base, list) && part.key.type !== "String");
}

function lastName(list: Expression): string | undefined {
  return list.type === "Name" ? list.name : fieldName(list);
}

/** The lists whose last item gets a new value in several places. A file that also appends rightly does not slip twice on one list. */
function habituallyReplaced(analysis: Analysis): Set<string | undefined> {
  const stores = new Map<string | undefined, IndexNode[]>();
  let knowsAppending = false;
  for (const target of analysis.tree.ofType.Index) {
    if (target.style !== "bracket" || !isAssigned(target)) continue;
    knowsAppending ||= isAppendedTo(analysis, target.base);
    const value = storedAtEnd(analysis, target);
    if (value && !readsItems(partsOf(analysis, value), target.base)) addTo(stores, lastName(target.base), target);
  }
  const repeated = [...stores].filter(([name, targets]) => name !== undefined && targets.length > 1);
  return new Set(knowsAppending ? repeated.map(([name]) => name) : []);
}

/** Whether the list comes with its items, and the function edits them in place: the parts of a split, or both its ends. */
function isEditedInPlace(analysis: Analysis, { base }: IndexNode, others: readonly Expression[]): boolean {
  const origin = throughLocals(base);
  if (origin.type === "Call") return /split|explode/i.test(lastName(origin.callee) ?? "");
  const setsFirst = ({ parent }: Expression): boolean =>
    parent?.type === "Index" && isAssigned(parent) && analysis.constantOf(parent.key) === 1;
  return origin.type !== "Table" && others.some(setsFirst);
}

/** Whether the function pushes one slot before the loop and pops it after, as a walk does that keeps its path. */
function reusesSlot(analysis: Analysis, loop: Loop, push: Expression, others: readonly Expression[]): boolean {
  const pops = (other: Expression): boolean =>
    listUseOf(analysis, other) === "table.remove" || assignedValue(other.parent as Node)?.type === "Nil";
  const isBeside = (other: Expression): boolean => controlOf(other) === controlOf(push);
  return push.range[1] <= loop.range[0] && others.some((other) => other.id > loop.id && isBeside(other) && pops(other));
}

/** `empty`: nothing else gives the table items. `loop`: each pass overwrites the last. `beside`: the code round it appends. */
export type AppendEvidence = "empty" | "loop" | "beside";

/** Evidence that `t[#t] = v` was meant to add an item. */
export function meantAsAppend(analysis: Analysis, target: IndexNode): AppendEvidence | undefined {
  const { base, key } = target;
  const value = storedAtEnd(analysis, target);
  if (!value) return undefined;
  // A length that was taken earlier, or is used for more than this, is a position like any other.
  if (key.type === "Name" && (key.variable.reads.length > 1 || controlOf(throughLocals(key)) !== controlOf(target)))
    return undefined;
  const tables = tablesOf(analysis, base);
  const isNeverFilled = (table: Table): boolean =>
    table.origin === "constructor" &&
    !table.untracked &&
    !table.metatableSets &&
    allOtherItems(analysis, table, target, () => false);
  if (tables.length > 0 && tables.every((table) => isNeverFilled(table) && !table.escaped)) return "empty";
  // A flag is set on the top of a stack, where a list of nothing but `true` would be of no use.
  if (value.type === "Boolean" && value.value) return undefined;
  const owner = functionOf(target);
  const others = sameSpellings(base).filter((other) => contains(owner.range, other.range));
  const parts = partsOf(analysis, value);
  if (readsItems(parts, base) || isInspected(analysis, target, others) || isSaidToReplace(analysis, target, parts))
    return undefined;
  const appends = others.filter((other) => isAppendedTo(analysis, other));
  const previous = appends.findLast((other) => other.id < target.id && mayFollow(analysis, other, target));
  if (previous && takesBack(analysis, target, previous)) return undefined;
  const made = tables[0]?.node;
  const [loop] = loopsOf(target);
  if (loop && previous && reusesSlot(analysis, loop, previous, others)) return undefined;
  const isWrittenOut =
    tables.length > 0 &&
    tables.every(
      (table) =>
        table.writes.some(({ node }) => node?.type === "Field" && !node.key) &&
        allOtherItems(analysis, table, target, ({ node }) => node?.type === "Field"),
    );
  // Such a list is a template if each pass hands it on.
  if (loop && isWrittenOut && others.some((other) => other.id > target.id && other.id < loop.id && passingOf(other)))
    return undefined;
  if (loop && !(made && contains(loop.range, made.range))) return "loop";
  if (wordsOf(functionName(owner) ?? "").some((word) => ADDING_VERBS.test(word))) return "beside";
  if (analysis.once(habituallyReplaced).has(lastName(base))) return undefined;
  if (appends.length === 0 && isEditedInPlace(analysis, target, others)) return undefined;
  // Whoever appends with `table.insert`, or writes to a stack, spells it this way to replace.
  if (/stack/i.test(pathName(base) ?? "") || (appends.length > 0 && appends.every(passingOf))) return undefined;
  if (previous && previous === appends.at(-1) && loopsOf(previous).length > loopsOf(target).length) return undefined;
  // A list that is written out, and then has its last item changed, is taken at its word.
  return isWrittenOut ? undefined : "beside";
}
