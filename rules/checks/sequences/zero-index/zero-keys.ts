import { MAX_SCANNED, MAX_STEPS } from "../../../flow/bounds";
import { remembered } from "../../../flow/context";
import { iterationOf, iterationOfIndex } from "../../../flow/loops";
import { isSame, isSameTable, throughLocals } from "../../../flow/paths";
import { amountAdded, measuredList, offsetOf } from "../../../flow/positions";
import { libraryFunction } from "../../../model/calls";
import { handOffsOf } from "../../../model/effects/hand-offs";
import { kindsOfKey } from "../../../model/keys";
import { hasMetamethod } from "../../../model/metatables";
import { occurrencesOf, sameSpellings } from "../../../model/occurrences";
import { hasItems, shapeOf } from "../../../model/shapes";
import { isAppend } from "../../../model/uses";
import { mayBe, tablesOf, valueAtNode } from "../../../model/values";
import type {
  CallNode,
  Expression,
  FunctionNode,
  IndexNode,
  Loop,
  NameNode,
  Node,
  NumericForNode,
} from "../../../syntax/ast";
import {
  assignedValue,
  bodyOf,
  contains,
  controlOf,
  descendants,
  functionOf,
  isAssigned,
  isCondition,
  loopsOf,
  statementOf,
} from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table, Write } from "../../../values/graph/objects";
import { NUMBER, STRING, TABLE } from "../../../values/kinds";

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
  if (!start || !change || change.id < name.id || amountAdded(change) !== 1) return undefined;
  const owner = functionOf(name);
  const loop = functionOf(declaration) === owner ? loopsOf(change)[0] : owner;
  const isInStep = contains(controlOf(change).range, name.range) && functionOf(change) === owner;
  return loop && isInStep && analysis.constantOf(start) !== undefined ? { loop, start } : undefined;
}

function isLengthOf(analysis: Analysis, node: Expression, list: Expression): boolean {
  const measured = measuredList(analysis, node);
  return measured !== undefined && isSameTable(measured, list);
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

/** `t[math.random(0, #t - 1)]` fits no table: one that starts at 0 ends at `#t`. */
export function picksLikeC(analysis: Analysis, { base, key }: IndexNode): boolean {
  const call = throughLocals(key);
  const high = call.type === "Call" && call.args[1] ? offsetOf(call.args[1]) : undefined;
  return high?.by === -1 && isLengthOf(analysis, high.base, base) && !mayBe(analysis, base, STRING | TABLE);
}

/** Whether the first pass of a loop does arithmetic on the item before the first, with no test in the way. */
export function needsItemBefore(lookup: IndexNode): boolean {
  const { parent } = lookup;
  const { base: index } = offsetOf(lookup.key);
  const isOperand = parent?.type === "Binary" && /^(?:[-+*/<>]|\.\.)$/.test(parent.operator);
  const loop = index.type === "Name" ? index.variable.declaration?.parent : undefined;
  const isFirst = loop !== undefined && bodyOf(loop)?.find(({ type }) => type !== "Local") === statementOf(lookup);
  return isOperand && isFirst && controlOf(lookup) === loop;
}

export function zeroKeyOf(analysis: Analysis, { base, key }: IndexNode): ZeroKey | undefined {
  if (analysis.constantOf(key) === 0) return { kind: "constant" };
  const value = throughLocals(key);
  if (value.type === "Call") return isRandomFromZero(analysis, value, base) ? { kind: "random" } : undefined;
  if (wrapsToZero(analysis, value, base)) return { kind: "remainder" };
  const { base: name, by: offset } = offsetOf(key);
  if (name.type !== "Name") return undefined;
  const loop = name.variable.declaration?.parent;
  if (loop?.type === "NumericFor")
    return name.variable.writes.length === 0 &&
      analysis.constantOf(iterationOf(analysis, loop)?.low as Expression) === 0 - offset
      ? { kind: "loop", loop }
      : undefined;
  if (offset === -1 && iterationOfIndex(analysis, name)?.by === "ipairs") return { kind: "shifted" };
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
  const { parent, key } = lookup;
  if (parent?.type === "Binary" && parent.right.type === "Nil") return true;
  // A test of `t[0]` is itself the mistake, unless the function takes whatever tables it is given.
  if (key.type === "Number" && !takesAnyTable(analysis, lookup.base))
    return (
      parent?.type === "Logical" && parent.operator === "or" && parent.left === lookup && parent.right.type === "Index"
    );
  const holder = parent?.type === "Local" ? parent.targets[parent.values.indexOf(lookup)] : undefined;
  const isTested = (node: Node): boolean =>
    isCondition(node) ||
    (node.parent?.type === "Logical" && node.parent.left === node) ||
    (node.parent?.type === "Binary" && node.parent.right.type === "Nil");
  if (isTested(lookup) || holder?.variable.reads.slice(0, MAX_SCANNED).some(isTested)) return true;
  if (key.type !== "Name") return false;
  return key.variable.reads.slice(0, MAX_SCANNED).some((read) => {
    const test = read.parent;
    if (test?.type !== "Binary") return false;
    const bound = analysis.constantOf(test.left === read ? test.right : test.left);
    if (/^[<>=~]=?$/.test(test.operator)) return bound === 0 || bound === 1;
    // With `t[i + 1]` beside it, the loop is over the gaps between items.
    return test.parent?.type === "Index" && isSameTable(test.parent.base, lookup.base) && offsetOf(test).by === 1;
  });
}

function isNeverZero(analysis: Analysis, write: Write): boolean {
  const { operation, keyNode } = write;
  if (operation === "declare")
    return /\[\]/.test(write.place.file ? "" : analysis.tree.text.slice(...write.place.range));
  if (operation !== "assign" && operation !== "field")
    return operation !== "insert" || !keyNode || analysis.constantOf(keyNode) !== 0;
  if (!keyNode || isAppend(analysis, write)) return keyNode !== undefined;
  const { base: name, by: offset } = offsetOf(keyNode);
  const loop = iterationOfIndex(analysis, name);
  const low =
    loop?.loop.type === "NumericFor"
      ? analysis.constantOf(iterationOf(analysis, loop.loop)?.low as Expression)
      : undefined;
  const first = loop?.by === "ipairs" ? 1 : low;
  return typeof first === "number" && first + offset > 0;
}

/** Whether every visible write keeps to the positions from 1 up. */
const startsAtOne = remembered((analysis: Analysis, table: Table): boolean => {
  const { numbered, counted, unknown, cleared } = shapeOf(analysis, table);
  if (table.untracked || !hasItems(analysis, table) || unknown.length > 0) return false;
  if (table.metatableSets && hasMetamethod(analysis, table, "__index") !== "no") return false;
  if ([...numbered, ...cleared].some(({ constant }) => constant === 0)) return false;
  return counted.every((write) => isNeverZero(analysis, write)) && handOffsOf(analysis, table).length === 0;
});

/** The lists that the expression is, when it is nothing else. */
export function listsFromOne(analysis: Analysis, node: Expression): readonly Table[] {
  // The interpreter's `arg` has the script's name at 0, whatever else the project does to it.
  if (node.type === "Name" && node.name === "arg" && node.variable.kind === "global") return [];
  const tables = tablesOf(analysis, node);
  return tables.every((table) => startsAtOne(analysis, table)) ? tables : [];
}

/** `for i = 0, #t - 1` with `t[i]` fits no table: one that starts at 0 ends at `#t`. Only the host's own arrays, which have methods, differ. */
export function countsLikeC(analysis: Analysis, loop: NumericForNode, list: Expression): boolean {
  const high = (iterationOf(analysis, loop)?.low as Expression) === loop.start ? loop.limit : loop.start;
  const { base: length, by: offset } = offsetOf(high);
  const measured = offset === -1 ? measuredList(analysis, length) : undefined;
  if (!measured || !isSameTable(measured, list) || mayBe(analysis, list, STRING)) return false;
  if (sameSpellings(list).some(({ parent }) => parent?.type === "Index" && parent.style === "colon")) return false;
  // A loop that reads the list only where something else has an item expects some positions to be empty.
  const clause = controlOf(list);
  const test = clause.type === "Clause" && clause.condition ? throughLocals(clause.condition) : undefined;
  if (test?.type === "Index" && isSame(test.key, loop.variable)) return false;
  const value = valueAtNode(analysis, list);
  return value.certainty === "partial" && value.tables.every((table) => startsAtOne(analysis, table));
}

/** `if #list > 0 then first = list[0] end` on a parameter: `#` says nothing of an item at 0, so the test was meant for the first. */
export function isTakenForFirst(analysis: Analysis, lookup: IndexNode): boolean {
  const { base } = lookup;
  const clause = controlOf(lookup);
  const test = clause.type === "Clause" ? clause.condition : undefined;
  if (test?.type !== "Binary" || test.operator !== ">" || analysis.constantOf(test.right) !== 0) return false;
  const list = measuredList(analysis, test.left);
  const isUnknown =
    base.type === "Name" && base.variable.kind === "parameter" && !mayBe(analysis, base, STRING | TABLE);
  return isUnknown && !/^arg[sv]?$/.test(base.name) && list !== undefined && isSameTable(list, base);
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
  const loop = iterationOfIndex(analysis, key);
  if (loop?.loop.type !== "NumericFor") return loop?.by !== "ipairs";
  return !analysis.constantOf(iterationOf(analysis, loop.loop)?.low as Expression);
}

/** The write that gives a list an item at 0, unless the program treats that item apart from the rest. */
export const zeroStoreOf = remembered((analysis: Analysis, table: Table): ZeroStore | undefined => {
  const { numbered, counted } = shapeOf(analysis, table);
  if (!table.node || table.metatableSets || !hasItems(analysis, table)) return undefined;
  for (const write of [...numbered.filter(({ constant }) => constant === 0), ...counted.slice(0, MAX_SCANNED)]) {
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
