import { MAX_CONDITION_DEPTH } from "../../../flow/bounds";
import { isSequence, isText } from "../../../hosts/redis/reply-shapes";
import { libraryFunction } from "../../../model/calls";
import { kindsByUse } from "../../../model/keys";
import { sameSpellings } from "../../../model/occurrences";
import { commandAt, isChanged, type Received, receivedAt, textOrDefaultAt } from "../../../model/redis/received";
import { libraryUse, listUseOf } from "../../../model/uses";
import { mayBe } from "../../../model/values";
import type {
  AssignNode,
  BinaryNode,
  Expression,
  GenericForNode,
  IndexNode,
  LocalNode,
  Node,
  NumberNode,
} from "../../../syntax/ast";
import { textOf } from "../../../syntax/source";
import { fieldName, isAssigned, isCondition, isMultiple } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Cell } from "../../../values/graph/cell";
import { FALSE, FALSY, NIL_SEEN, NUMBER, OPEN, PRESENT, STRING } from "../../../values/kinds";
import { libraryMember } from "../../../values/library/members";

/** A reply, and the expression that holds it where it is misread. */
export interface Misread<Kind> extends Received {
  readonly kind: Kind;
  readonly subject: Expression;
}

/** Their number is a total, for which 0 does not mean "none" or "no". */
const GIVES_TOTAL = /^(?:APPEND|BITPOS|DECR|H?INCR|[LR]PUSH$|SETRANGE)/;
const LENGTH_NAMES = new Set(["length", "size", "count", "len", "n"]);

/** Other reads of the same variable or field, which may show that the author knows its shape. */
function otherReads(subject: Expression): Expression[] {
  return subject.type === "Call" ? [] : sameSpellings(subject).filter((read) => read !== subject);
}

/** Whether another operand of the same `and` or `or` looks at the same value, as in `v == nil or v == false`. */
function isTestedBeside(
  { tree }: Analysis,
  test: Node,
  subject: Expression,
  isTest: (operand: Expression) => boolean,
): boolean {
  const spelling = textOf(tree, subject.range);
  let root = test;
  for (let depth = 0; root.parent?.type === "Logical" || root.parent?.type === "Unary"; depth++) {
    if (depth > MAX_CONDITION_DEPTH) return true;
    root = root.parent;
  }
  const mentions = (node: Node, depth: number): boolean => {
    if (node === test) return false;
    if (depth > MAX_CONDITION_DEPTH) return true;
    if (node.type === subject.type && textOf(tree, node.range) === spelling) return isTest(node);
    if (node.type === "Logical" || node.type === "Binary")
      return mentions(node.left, depth + 1) || mentions(node.right, depth + 1);
    if (node.type === "Call") return node.args.some((passed) => mentions(passed, depth + 1));
    return node.type === "Unary"
      ? mentions(node.operand, depth + 1)
      : node.type === "Index" && mentions(node.base, depth + 1);
  };
  return mentions(root, 0);
}

function comparedWith(node: Expression): Expression | undefined {
  const { parent } = node;
  if (parent?.type !== "Binary" || !/^[<>=~]=?$/.test(parent.operator)) return undefined;
  return parent.left === node ? parent.right : parent.left;
}

function isTruthTested(node: Expression): boolean {
  return isCondition(node) || (node.parent?.type === "Logical" && node.parent.left === node);
}

function allowsForMissing(analysis: Analysis, read: Expression, missing: "Nil" | "Boolean"): boolean {
  return isTruthTested(read) || comparedWith(read)?.type === missing || libraryUse(analysis, read) === "type";
}

/** Whether a read tells an empty list, a zero or an error from the rest, or needs no such test. */
function looksCloser(analysis: Analysis, read: Expression): boolean {
  const { parent } = read;
  if (parent?.type === "Index" && parent.base === read)
    return isTruthTested(parent) || comparedWith(parent) !== undefined || parent.key.type === "Name";
  if (parent?.type === "Binary")
    return parent.operator !== ".." && !/^(?:Nil|Boolean)$/.test(comparedWith(read)?.type ?? "");
  const use = libraryUse(analysis, read);
  return (
    parent?.type === "NumericFor" ||
    /^(?:length|ipairs)$/.test(listUseOf(analysis, read) ?? "") ||
    /^(?:next|pairs|type|tonumber)$/.test(use ?? "")
  );
}

/** A test for absence of a reply that is never absent, with no better test beside it. */
function isInVain(analysis: Analysis, test: Node, subject: Expression, { shape, command, isWhole }: Received): boolean {
  if (!isWhole || shape.optional) return false;
  const isTelling =
    shape.form === "integer"
      ? !GIVES_TOTAL.test(command.name ?? "")
      : isSequence(shape) || shape.form === "map" || shape.form === "set" || command.name === "TYPE";
  if (!isTelling && !command.isProtected) return false;
  const closer = (read: Expression): boolean => looksCloser(analysis, read);
  // Of several needless tests in one condition, the first is reported.
  const comesFirst = (read: Expression): boolean => closer(read) || read.id < subject.id;
  return !isTestedBeside(analysis, test, subject, comesFirst) && !otherReads(subject).some(closer);
}

/** `missing`: nil for `false`, or the reverse. `present`: it is never missing. `type`: it is never of the other's type. `length`: it is never empty. */
export type Mismatch = "missing" | "present" | "type" | "length";

function absenceMismatch(
  analysis: Analysis,
  test: BinaryNode,
  subject: Expression,
  received: Received,
  isNil: boolean,
): Mismatch | undefined {
  if (!received.shape.optional) return isInVain(analysis, test, subject, received) ? "present" : undefined;
  // Past the end of a list, an item is nil.
  const endsWalk = subject.type === "Index" && (test.parent?.type === "While" || test.parent?.type === "Repeat");
  if (isNil && endsWalk) return undefined;
  const arrivesAsNil = received.command.protocol === 3;
  if (isNil === arrivesAsNil || !mayBe(analysis, subject, arrivesAsNil ? FALSY : FALSE)) return undefined;
  const allows = (read: Expression): boolean => allowsForMissing(analysis, read, isNil ? "Boolean" : "Nil");
  const isSameValue = (read: Expression): boolean =>
    read.type !== "Name" || unnarrowed(analysis.cellOf(read)) === unnarrowed(analysis.cellOf(subject));
  // `v ~= nil and v == token` is false for a missing value all the same.
  const decides = (read: Expression): boolean =>
    allows(read) || (read.parent?.type === "Binary" && read.parent.operator === "==" && test.operator === "~=");
  return isTestedBeside(analysis, test, subject, decides) ||
    otherReads(subject).some((read) => isSameValue(read) && allows(read))
    ? undefined
    : "missing";
}

function typeMismatch(
  analysis: Analysis,
  test: BinaryNode,
  subject: Expression,
  other: Expression,
  { shape }: Received,
): Mismatch | undefined {
  const own = shape.form === "integer" ? NUMBER : isText(shape) ? STRING : 0;
  const kinds = analysis.cellOf(other).kinds & (PRESENT | OPEN);
  const isEquality = test.operator === "==" || test.operator === "~=";
  if (other.type === "Boolean" ? !isEquality : (kinds & ~FALSE) === own || ![NUMBER, STRING].includes(kinds & ~FALSE))
    return undefined;
  if (own ? !mayBe(analysis, subject, own) : !isEquality) return undefined;
  const isHedged = (read: Expression): boolean => {
    const compared = comparedWith(read);
    return compared
      ? (analysis.cellOf(compared).kinds & own) !== 0
      : read.parent?.type === "Index" || read.parent?.type === "Call";
  };
  return isEquality && isTestedBeside(analysis, test, subject, isHedged) ? undefined : "type";
}

/** `#fields == 0`, where the command gives an item for every name, found or not. */
function emptyTest(
  analysis: Analysis,
  test: BinaryNode,
  length: Expression,
  limit: NumberNode,
): Misread<"length"> | undefined {
  const subject = length.type === "Unary" && length.operator === "#" && limit.value === 0 ? length.operand : undefined;
  const received = subject && receivedAt(analysis, subject);
  if (!subject || !received?.shape.onePerName || received.command.protocol !== 2 || received.command.isProtected)
    return undefined;
  const testsItem = (read: Expression): boolean => read.parent?.type === "Index" && looksCloser(analysis, read);
  const isHedged =
    isChanged(analysis, subject) ||
    isTestedBeside(analysis, test, subject, testsItem) ||
    otherReads(subject).some(testsItem);
  return isHedged ? undefined : { ...received, kind: "length", subject };
}

export function misreadComparison(analysis: Analysis, test: BinaryNode): Misread<Mismatch> | undefined {
  for (const subject of [test.left, test.right]) {
    const other = comparedWith(subject);
    if (!other) return undefined;
    const isOrdered = /^[<>]/.test(test.operator);
    const counted = other.type === "Number" ? emptyTest(analysis, test, subject, other) : undefined;
    if (counted) return counted;
    const received = receivedAt(analysis, subject) ?? (isOrdered ? textOrDefaultAt(analysis, subject) : undefined);
    if (!received) continue;
    const isAbsence = other.type === "Nil" || (other.type === "Boolean" && !other.value);
    const kind = isAbsence
      ? absenceMismatch(analysis, test, subject, received, other.type === "Nil")
      : typeMismatch(analysis, test, subject, other, received);
    if (kind) return { ...received, kind, subject };
  }
  return undefined;
}

export function misreadCondition(analysis: Analysis, subject: Expression): Misread<"condition"> | undefined {
  const { parent } = subject;
  const isTested =
    isCondition(subject) || (parent?.type === "Logical" && parent.operator === "and" && parent.left === subject);
  const received = isTested ? receivedAt(analysis, subject) : undefined;
  return received && isInVain(analysis, subject, subject, received)
    ? { ...received, kind: "condition", subject }
    : undefined;
}

/** The kinds of a reply for which reading this field goes wrong. */
function kindsWithout(analysis: Analysis, node: IndexNode, { shape, command }: Received): number {
  const name = fieldName(node);
  if (shape.form === "integer") return NUMBER;
  if (shape.form === "status") return shape.optional ? FALSE | NIL_SEEN : 0;
  if (name === "err") return command.isProtected ? FALSE : 0;
  if (name === undefined) return (analysis.cellOf(node.key).kinds & PRESENT) === NUMBER ? STRING : 0;
  return libraryMember("string", name) || LENGTH_NAMES.has(name) ? 0 : STRING;
}

/** `named`: a list or RESP3's map read by name. `scalar`: a number or a string read as a table. `missing`: a missing value is. */
export function misreadField(analysis: Analysis, node: IndexNode): Misread<"named" | "scalar" | "missing"> | undefined {
  const subject = node.base;
  const received = node.style === "colon" || isAssigned(node) ? undefined : receivedAt(analysis, subject);
  if (!received) return undefined;
  const { shape, command } = received;
  const name = fieldName(node);
  if (shape.form === "integer" || shape.form === "status" || isText(shape)) {
    const fails = kindsWithout(analysis, node, received);
    const kind = fails & FALSE ? "missing" : "scalar";
    const guards = (read: Expression): boolean =>
      libraryUse(analysis, read) === "type" ||
      (kind === "missing" && (isTruthTested(read) || comparedWith(read) !== undefined));
    return mayBe(analysis, subject, fails) && !otherReads(subject).some(guards)
      ? { ...received, kind, subject }
      : undefined;
  }
  const isNamed = (analysis.cellOf(node.key).kinds & (PRESENT | OPEN)) === STRING;
  const isOwnField = name === "err" || name === shape.form || (name === "ok" && command.isProtected);
  const isRecord = shape.form === "pairs" || shape.form === "map" || shape.form === "set";
  if (!isNamed || isOwnField || !(isRecord || isSequence(shape)) || isChanged(analysis, subject)) return undefined;
  return isRecord || !LENGTH_NAMES.has(name ?? "") ? { ...received, kind: "named", subject } : undefined;
}

/** `for field, value in pairs(flat)`, or `for key in pairs(keys)`: the first variable is only ever a position. */
export function misreadLoop(analysis: Analysis, loop: GenericForNode): Misread<"loop"> | undefined {
  const [iterator] = loop.iterators;
  const [key] = loop.variables;
  const walker = iterator?.type === "Call" ? libraryFunction(analysis, iterator) : undefined;
  const subject =
    iterator?.type === "Call" && (walker === "pairs" || walker === "ipairs") ? iterator.args[0] : undefined;
  const received = subject && key?.variable.reads.length ? receivedAt(analysis, subject) : undefined;
  if (!subject || !key || !received || isChanged(analysis, subject)) return undefined;
  const uses = kindsByUse(analysis, key.variable);
  const indexesList = key.variable.reads.some(
    ({ parent }) => parent?.type === "Index" && receivedAt(analysis, parent.base),
  );
  if (uses.expected & NUMBER || indexesList) return undefined;
  if (received.shape.form !== "pairs") {
    const namesKey = (read: Expression): boolean =>
      read.parent?.type === "Call" && commandAt(analysis, read.parent)?.key === read;
    const isTakenForItem =
      received.shape.form === "list" && loop.variables.length === 1 && key.variable.reads.some(namesKey);
    return isTakenForItem ? { ...received, kind: "loop", subject } : undefined;
  }
  const isName = walker === "pairs" || uses.expected & STRING || /field|member/i.test(key.name);
  return isName ? { ...received, kind: "loop", subject } : undefined;
}

/** `local a, b = redis.call(...)`, where `b` is read. */
export function misreadResults(
  analysis: Analysis,
  { targets, values }: LocalNode | AssignNode,
): Misread<"results"> | undefined {
  const subject = values.at(-1);
  const [first, second] = targets.slice(values.length - 1);
  if (subject?.type !== "Call" || !first || !second || !isMultiple(analysis.tree, subject)) return undefined;
  const command = commandAt(analysis, subject);
  const shape = command?.position === 0 ? command.answer?.shape : undefined;
  const isRead = targets
    .slice(values.length)
    .some((target) => target.type !== "Name" || target.variable.reads.length > 0);
  if (!command || !shape || !isRead) return undefined;
  // In `local rows, err = redis.call(...)`, `err` is needless but does no harm.
  const isError = second.type === "Name" && /err/i.test(second.name);
  return command.isProtected || (isSequence(shape) && !isError)
    ? { command, shape, isWhole: true, kind: "results", subject }
    : undefined;
}

function unnarrowed(cell: Cell): Cell {
  return cell.narrows ? unnarrowed(cell.narrows) : cell;
}
