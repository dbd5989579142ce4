import { MAX_STEPS } from "../../../flow/bounds";
import type { Fact } from "../../../flow/conditions";
import { isTestedForNil, showsAbsent, testsOf } from "../../../flow/conditions";
import { remembered } from "../../../flow/context";
import { factsAt, guardFactsOf, guardsOf } from "../../../flow/guards";
import type { Iteration } from "../../../flow/loops";
import { iterationOf, iterationOfIndex } from "../../../flow/loops";
import { alwaysFollows, alwaysPrecedes, alwaysRunsIn } from "../../../flow/order";
import { isSame, isSameTable, sameExpressions, throughLocals } from "../../../flow/paths";
import { amountAdded, offsetFromEnd, offsetOf } from "../../../flow/positions";
import { libraryFunction } from "../../../model/calls";
import { handOffsOf } from "../../../model/effects/hand-offs";
import { assertedTruth } from "../../../model/expectations";
import { suggests } from "../../../model/guesses";
import { kindsOfKey } from "../../../model/keys";
import { hasMetamethod } from "../../../model/metatables";
import { occurrencesOf } from "../../../model/occurrences";
import { hasItems, shapeOf } from "../../../model/shapes";
import { isAppend, isFoundEmpty, isLengthOf } from "../../../model/uses";
import { isOnly, mayBe, valueAtNode } from "../../../model/values";
import type {
  CallNode,
  Constant,
  Expression,
  FunctionNode,
  IndexNode,
  Loop,
  NameNode,
  Node,
  NumericForNode,
} from "../../../syntax/ast";
import {
  accessesOf,
  assignedValue,
  contains,
  descendants,
  functionOf,
  isAssigned,
  loopsOf,
} from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table, Write } from "../../../values/graph/objects";
import { BOOLEAN, NUMBER, STRING, TABLE } from "../../../values/kinds";

/** Why a key takes the value 0. */
export type ZeroKey =
  | { readonly kind: "constant" | "remainder" | "random" | "shifted" }
  | { readonly kind: "loop"; readonly loop: NumericForNode }
  | { readonly kind: "counter"; readonly loop: Loop | FunctionNode; readonly start: Expression };

/** A local that starts at a constant, and is stepped up, by a loop or by each call, only after this read. */
function counterAt(analysis: Analysis, name: NameNode): { loop: Loop | FunctionNode; start: Expression } | undefined {
  const { declaration, writes } = name.variable;
  const [change] = writes;
  const start = writes.length === 1 && declaration && assignedValue(declaration);
  if (!start || !change || amountAdded(change) !== 1 || analysis.constantOf(start) === undefined) return undefined;
  const owner = functionOf(name);
  const loop = functionOf(declaration) === owner ? loopsOf(change)[0] : owner;
  const step = change.parent as Node;
  const isFirst = loop && (alwaysPrecedes(analysis, name, step) || alwaysFollows(analysis, name, step));
  return isFirst ? { loop, start } : undefined;
}

/** `n % #list`, or a variable that is given that and is never tested or moved on in another way. */
function wrapsToZero(analysis: Analysis, key: Expression, list: Expression): boolean {
  const isRemainder = (node: Expression | undefined): boolean =>
    node?.type === "Binary" && node.operator === "%" && isLengthOf(analysis, node.right, list);
  if (key.type !== "Name") return isRemainder(key);
  const { writes } = key.variable;
  const values = writes.length <= MAX_STEPS ? writes.map(assignedValue) : [];
  return values.some(isRemainder) && values.every((value) => isRemainder(value) || value?.type === "Number");
}

/** `math.random(0, n)`, or `math.floor(math.random() * #list)`. */
function isRandomFromZero(analysis: Analysis, call: CallNode, list: Expression): boolean {
  const name = libraryFunction(analysis, call);
  const [first, second] = call.args;
  if (name === "math.random") return !!first && !!second && analysis.constantOf(first) === 0;
  if (name !== "math.floor" || first?.type !== "Binary" || first.operator !== "*") return false;
  const sides = [first.left, first.right];
  const isFraction = (side: Expression): boolean =>
    side.type === "Call" && side.args.length === 0 && libraryFunction(analysis, side) === "math.random";
  return sides.some(isFraction) && sides.some((side) => isLengthOf(analysis, side, list));
}

function isLastFromZero(analysis: Analysis, high: Expression | undefined, list: Expression): boolean {
  return high !== undefined && offsetFromEnd(analysis, high, list) === -1;
}

/** `t[math.random(0, #t - 1)]` fits no table: one that starts at 0 ends at `#t`. */
export function picksLikeC(analysis: Analysis, { base, key }: IndexNode): boolean {
  const call = throughLocals(key);
  return call.type === "Call" && isLastFromZero(analysis, call.args[1], base) && !mayBe(analysis, base, STRING | TABLE);
}

/** Whether the first pass of a loop does arithmetic on the item before the first, with no test in the way. */
export function needsItemBefore(analysis: Analysis, lookup: IndexNode): boolean {
  const { parent } = lookup;
  const loop = iterationOfIndex(analysis, offsetOf(lookup.key).base)?.loop;
  if (!loop || parent?.type !== "Binary" || !/^(?:[-+*/<>]|\.\.)$/.test(parent.operator)) return false;
  return guardsOf(analysis, lookup, loop)?.length === 0 && alwaysRunsIn(analysis, loop, lookup) === true;
}

/** The lowest position of a loop, where that is a constant. */
export function lowestOf(analysis: Analysis, iteration: Iteration | undefined): Constant | undefined {
  return iteration?.by === "ipairs" ? 1 : iteration?.low && analysis.constantOf(iteration.low);
}

export function zeroKeyOf(analysis: Analysis, { base, key }: IndexNode): ZeroKey | undefined {
  if (analysis.constantOf(key) === 0) return { kind: "constant" };
  const value = throughLocals(key);
  if (value.type === "Call") return isRandomFromZero(analysis, value, base) ? { kind: "random" } : undefined;
  if (wrapsToZero(analysis, value, base)) return { kind: "remainder" };
  const { base: name, by: offset } = offsetOf(key);
  if (name.type !== "Name") return undefined;
  const iteration = iterationOfIndex(analysis, name);
  if (iteration && name.variable.writes.length === 0 && lowestOf(analysis, iteration) === 0 - offset)
    return iteration.loop.type === "NumericFor" ? { kind: "loop", loop: iteration.loop } : { kind: "shifted" };
  const counter = counterAt(analysis, name);
  return counter && analysis.constantOf(counter.start) === 0 - offset ? { kind: "counter", ...counter } : undefined;
}

/** A parameter of a recursive function, such as a serialiser's. */
function takesAnyTable(analysis: Analysis, base: Expression): boolean {
  if (base.type !== "Name" || base.variable.kind !== "parameter") return false;
  return analysis
    .closureOf(base.variable.owner)
    .callers.some(({ node }) => node && contains(base.variable.owner.range, node.range));
}

/** Whether the code is ready for the lookup to miss, or tests the key first. */
export function isGuardedLookup(analysis: Analysis, lookup: IndexNode): boolean {
  const { parent, base, key } = lookup;
  // A test of `t[0]` for truth is itself the mistake, unless the function takes whatever tables it is given.
  if (key.type === "Number" && !takesAnyTable(analysis, base)) {
    const hasFallback =
      parent?.type === "Logical" && parent.operator === "or" && parent.left === lookup && parent.right.type === "Index";
    return hasFallback || testsOf(lookup).some((fact) => "type" in fact && fact.type === "nil");
  }
  if (isTestedForNil(lookup) && assertedTruth(analysis, lookup) !== true) return true;
  const isBound = (fact: Fact): boolean =>
    "other" in fact && [0, 1].includes(analysis.constantOf(fact.other) as number);
  // With `t[i + 1]` beside it, the loop is over the gaps between items.
  const isNext = ({ parent: sum }: Expression): boolean =>
    sum?.type === "Binary" &&
    offsetOf(sum).by === 1 &&
    sum.parent?.type === "Index" &&
    isSameTable(sum.parent.base, base);
  return (
    key.type === "Name" && (sameExpressions(key)?.some((read) => testsOf(read).some(isBound) || isNext(read)) ?? true)
  );
}

function isNeverZero(analysis: Analysis, write: Write): boolean {
  const { operation, keyNode } = write;
  if (operation === "declare")
    return /\[\]/.test(write.place.file ? "" : analysis.tree.text.slice(...write.place.range));
  if (operation !== "assign" && operation !== "field")
    return operation !== "insert" || !keyNode || analysis.constantOf(keyNode) !== 0;
  if (!keyNode || isAppend(analysis, write)) return keyNode !== undefined;
  const { base: name, by: offset } = offsetOf(keyNode);
  const first = lowestOf(analysis, iterationOfIndex(analysis, name));
  return typeof first === "number" && first + offset > 0;
}

/** Whether the function takes the list apart at 0, 1 and so on, and stops just short of its last item. */
function isReadOneShort(analysis: Analysis, list: Expression, table: Table): boolean {
  const { numbered, counted } = shapeOf(analysis, table);
  const keys = accessesOf(sameExpressions(list) ?? []).map(({ key }) => analysis.constantOf(key));
  const last = numbered.findLast(({ operation }) => operation === "field")?.constant;
  if (counted.length > 0 || typeof last !== "number" || !keys.includes(1)) return false;
  return keys.every((key) => typeof key === "number" && key < last);
}

/** `if t[0] == nil then t[0] = "none" end`, for lists that are read one position too low: the default is always taken. */
function isDefaultAtZero(analysis: Analysis, { node, constant, valueNode }: Write): boolean {
  if (constant !== 0 || node?.type !== "Index" || valueNode?.type !== "String") return false;
  return (
    factsAt(analysis, node, node).some(showsAbsent) &&
    valueAtNode(analysis, node.base).tables.some((table) => isReadOneShort(analysis, node.base, table))
  );
}

/** Whether all that the table has at 0 is such a default. */
export function hasDefaultAtZero(analysis: Analysis, { writes }: Table): boolean {
  const stores = writes.filter(({ constant }) => constant === 0);
  return stores.length > 0 && stores.every((write) => isDefaultAtZero(analysis, write));
}

/** Whether every visible write keeps to the positions from 1 up. */
const startsAtOne = remembered((analysis: Analysis, table: Table): boolean => {
  const { numbered, counted, unknown, cleared } = shapeOf(analysis, table);
  if (table.untracked || !hasItems(analysis, table) || unknown.length > 0) return false;
  if (table.metatableSets && hasMetamethod(analysis, table, "__index") !== "no") return false;
  if ([...numbered, ...cleared].some(({ constant }) => constant === 0) && !hasDefaultAtZero(analysis, table))
    return false;
  return counted.every((write) => isNeverZero(analysis, write)) && handOffsOf(analysis, table).length === 0;
});

/** The lists that the expression is, when it is nothing else. */
export function listsFromOne(analysis: Analysis, node: Expression): readonly Table[] {
  // The interpreter's `arg` has the script's name at 0, whatever else the project does to it.
  if (node.type === "Name" && node.name === "arg" && node.variable.kind === "global") return [];
  if (!mayBe(analysis, node, TABLE)) return [];
  // A lookup in a boolean raises, so only the tables matter.
  const value = valueAtNode(analysis, node);
  const tables = isOnly(value, TABLE | BOOLEAN) ? value.tables : [];
  return tables.every((table) => startsAtOne(analysis, table)) ? tables : [];
}

/** `for i = 0, #t - 1` with `t[i]` fits no table: one that starts at 0 ends at `#t`. Only the host's own arrays, which have methods, differ. */
export function countsLikeC(analysis: Analysis, loop: NumericForNode, list: Expression): boolean {
  if (!isLastFromZero(analysis, iterationOf(analysis, loop)?.high, list) || mayBe(analysis, list, STRING)) return false;
  if (!sameExpressions(list)?.every(({ parent }) => parent?.type !== "Index" || parent.style !== "colon")) return false;
  // A loop that reads the list only where something else has an item expects some positions to be empty.
  const findsItem = (fact: Fact): boolean =>
    fact.relation === "truthy" && fact.subject.type === "Index" && isSame(fact.subject.key, loop.variable);
  if (guardFactsOf(analysis, list, loop)?.some(findsItem) ?? true) return false;
  const value = valueAtNode(analysis, list);
  return value.certainty === "partial" && value.tables.every((table) => startsAtOne(analysis, table));
}

/** `if #list > 0 then first = list[0] end` on a parameter: `#` says nothing of an item at 0, so the test was meant for the first. */
export function isTakenForFirst(analysis: Analysis, { base }: IndexNode): boolean {
  if (base.type !== "Name" || base.variable.kind !== "parameter" || mayBe(analysis, base, STRING | TABLE)) return false;
  return !suggests(base.name, "commandLine") && isFoundEmpty(analysis, base) === false;
}

export interface ZeroStore {
  readonly write: Write;
  readonly key: ZeroKey;
  /** Some lookup may be for the item at 0. */
  readonly mayBeRead: boolean;
}

function lookupsOf(analysis: Analysis, table: Table): IndexNode[] {
  return occurrencesOf(analysis, table).flatMap((node) => {
    const { parent } = node;
    return parent?.type === "Index" && parent.base === node && parent.key.type !== "String" && !isAssigned(parent)
      ? [parent]
      : [];
  });
}

function mayLookUpZero(analysis: Analysis, { key }: IndexNode): boolean {
  const kinds = kindsOfKey(analysis, key);
  if ((kinds && !(kinds & NUMBER)) || analysis.constantOf(key)) return false;
  return !lowestOf(analysis, iterationOfIndex(analysis, key));
}

/** The write that gives a list an item at 0, unless the program treats that item apart from the rest. */
export const zeroStoreOf = remembered((analysis: Analysis, table: Table): ZeroStore | undefined => {
  const { numbered, counted } = shapeOf(analysis, table);
  if (!table.node || table.metatableSets || !hasItems(analysis, table)) return undefined;
  for (const write of [...numbered.filter(({ constant }) => constant === 0), ...counted]) {
    const { node } = write;
    const key: ZeroKey | undefined =
      write.constant === 0 ? { kind: "constant" } : node?.type === "Index" ? zeroKeyOf(analysis, node) : undefined;
    if (!key || (node?.type === "Index" && isGuardedLookup(analysis, node))) continue;
    const lookups = lookupsOf(analysis, table);
    if (lookups.some((lookup) => analysis.constantOf(lookup.key) === 0)) return undefined;
    const mayBeRead = lookups.some((lookup) => mayLookUpZero(analysis, lookup));
    if (key.kind === "constant" && (mayBeRead || table.escaped)) return undefined;
    const isShifted =
      node?.type === "Index" &&
      descendants(analysis.tree, node.parent as Node).some(
        (part) => part.type === "Index" && part !== node && isSameTable(part.base, node.base),
      );
    return isShifted ? undefined : { write, key, mayBeRead };
  }
  return undefined;
});
