import { MAX_CONDITION_DEPTH } from "../../../flow/bounds";
import type { Fact } from "../../../flow/conditions";
import {
  asksPresence,
  factsOf,
  isComparison,
  isOrdering,
  isTestedForType,
  mentionedFacts,
  testsOf,
  usesOf,
} from "../../../flow/conditions";
import { definitionsOf } from "../../../flow/definitions";
import { walkOf } from "../../../flow/loops";
import { operandOf, sameExpressions } from "../../../flow/paths";
import { measuredList } from "../../../flow/positions";
import { isSequence, isText } from "../../../hosts/redis/reply-shapes";
import { isTested } from "../../../model/emptiness";
import { suggests } from "../../../model/guesses";
import { kindsByUse } from "../../../model/keys";
import {
  commandAt,
  comparesWithFlag,
  isChanged,
  type Received,
  receivedAt,
  textOrDefaultAt,
} from "../../../model/redis/received";
import { isWalkedByKey, libraryUse, listUseOf } from "../../../model/uses";
import { mayBe } from "../../../model/values";
import type { AssignNode, BinaryNode, Expression, GenericForNode, IndexNode, LocalNode } from "../../../syntax/ast";
import {
  contains,
  fieldName,
  holderOf,
  isAssigned,
  isCondition,
  isLoop,
  isMultiple,
  lastName,
} from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { FALSE, FALSY, NIL_SEEN, NUMBER, OPEN, PRESENT, STRING } from "../../../values/kinds";
import { libraryMember } from "../../../values/library/members";

/** A reply, and the expression that holds it where it is misread. */
export interface Misread<Kind> extends Received {
  readonly kind: Kind;
  readonly subject: Expression;
}

/** Their number is a total, for which 0 does not mean "none" or "no". */
const GIVES_TOTAL = /^(?:APPEND|BITPOS|DECR|H?INCR|[LR]PUSH$|SETRANGE)/;

/** Whether another read of the same value passes the test, and so may show that the author knows its shape. True when not known. */
function hasOtherRead(subject: Expression, passes: (read: Expression) => boolean): boolean {
  // The reads of a local that renames a path are among that path's.
  return sameExpressions(subject)?.some((read) => read !== subject && !holderOf(read) && passes(read)) ?? true;
}

/** A command that is sent again has another reply. */
function isReadElsewhere(subject: Expression, passes: (read: Expression) => boolean): boolean {
  return subject.type !== "Call" && hasOtherRead(subject, passes);
}

/** The whole condition that a test is part of. Undefined when it is too long to read. */
function wholeCondition(test: Expression): Expression | undefined {
  let whole = test;
  for (let depth = 0; whole.parent?.type === "Logical" || whole.parent?.type === "Unary"; whole = whole.parent)
    if (++depth > MAX_CONDITION_DEPTH) return undefined;
  return whole;
}

/** Whether another part of the same condition looks at the same value, as in `v == nil or v == false`. */
function isTestedBeside(test: Expression, subject: Expression, passes: (read: Expression) => boolean): boolean {
  const whole = wholeCondition(test);
  if (!whole) return true;
  return hasOtherRead(
    subject,
    (read) => contains(whole.range, read.range) && !contains(test.range, read.range) && passes(read),
  );
}

/** Whether the two reads can see the same assignment. */
function mayBeSameValue(analysis: Analysis, a: Expression, b: Expression): boolean {
  if (a.type !== "Name" || b.type !== "Name" || a.variable !== b.variable) return true;
  const others = definitionsOf(analysis, b);
  return definitionsOf(analysis, a)?.some((definition) => others?.includes(definition)) ?? true;
}

/** Whether the test tells a missing value that arrives as nil, or as `false`, from the rest. */
function findsMissing(fact: Fact, arrivesAsNil: boolean): boolean {
  if ("other" in fact) return !arrivesAsNil && fact.other.type === "Boolean";
  return !("type" in fact) || fact.type !== "nil" || arrivesAsNil;
}

/** Whether a read tells an empty list, a zero or an error from the rest, or needs no such test. */
function looksCloser(analysis: Analysis, read: Expression): boolean {
  const { parent } = read;
  if (parent?.type === "Index" && parent.base === read) return testsOf(parent).length > 0 || parent.key.type === "Name";
  if (parent?.type === "Binary") return parent.operator !== ".." && !testsOf(read).some(comparesWithFlag);
  return (
    parent?.type === "NumericFor" ||
    isTestedForType(read) ||
    isWalkedByKey(analysis, read) ||
    /^(?:length|ipairs|tonumber)$/.test(listUseOf(analysis, read) ?? libraryUse(analysis, read) ?? "")
  );
}

/** Commands that only ask whether something is there, so that it makes no sense to ask only whether they failed. */
const ASKS_PRESENCE = /^(?:H?EXISTS|SISMEMBER|[HL]LEN|[SZ]CARD|H?GET|LINDEX|ZSCORE|Z(?:REV)?RANK)$/;

/** A client's reply is nil after a failure, so a test of it is in vain only when it is all that the reply is used for. */
function isOnlyTested(subject: Expression, { command, isWhole, shape }: Received): boolean {
  const { parent } = command.node;
  const message = parent?.type === "Local" ? parent.targets[parent.values.length] : undefined;
  // Reading some key, and then only the message of a failure, is how a connection is tried.
  if (shape.optional && message?.variable.reads.length) return false;
  const uses = isWhole && ASKS_PRESENCE.test(command.name ?? "") ? usesOf(command.node) : undefined;
  const isPresenceTest = (use: Expression): boolean =>
    isTested(use) || (isComparison(use.parent) && testsOf(use).some(asksPresence));
  return uses?.[0] === subject && uses.every(isPresenceTest);
}

/** A test for absence of a reply that is never absent, with no better test beside it. */
function isInVain(analysis: Analysis, test: Expression, subject: Expression, received: Received): boolean {
  const { shape, command, isWhole } = received;
  if (command.isClient) return isOnlyTested(subject, received);
  if (!isWhole || shape.optional) return false;
  const isTelling =
    shape.form === "integer"
      ? !GIVES_TOTAL.test(command.name ?? "")
      : isSequence(shape) || shape.form === "map" || shape.form === "set" || command.name === "TYPE";
  if (!isTelling && !command.isProtected) return false;
  const closer = (read: Expression): boolean => looksCloser(analysis, read);
  // Of several needless tests in one condition, the first is reported.
  const comesFirst = (read: Expression): boolean => closer(read) || read.range[0] < subject.range[0];
  return !isTestedBeside(test, subject, comesFirst) && !isReadElsewhere(subject, closer);
}

/** `missing`: nil for `false`, or the reverse. `present`: it is never missing. `type`: it is never of the other's type. `length`: it is never empty. */
export type Mismatch = "missing" | "present" | "type" | "length";

function absenceMismatch(
  analysis: Analysis,
  { test, subject, ...fact }: Fact,
  received: Received,
): Mismatch | undefined {
  if (!received.shape.optional || received.command.isClient)
    return isInVain(analysis, test, subject, received) ? "present" : undefined;
  const isNil = "type" in fact;
  const whole = wholeCondition(test) ?? test;
  // Past the end of a list, an item is nil.
  if (isNil && subject.type === "Index" && whole.parent && isLoop(whole.parent)) return undefined;
  const arrivesAsNil = received.command.protocol === 3;
  if (isNil === arrivesAsNil || !mayBe(analysis, subject, arrivesAsNil ? FALSY : FALSE)) return undefined;
  const allows = (read: Expression): boolean => testsOf(read).some((each) => findsMissing(each, arrivesAsNil));
  // `v ~= nil and v == token` is false for a missing value all the same, and so is its opposite true.
  const decides = (read: Expression): boolean =>
    [true, false].some((holds) => {
      const facts = mentionedFacts(whole, holds);
      const isDenied = facts.some(
        (each) => each.test === test && (each.relation === "is not" || each.relation === "~="),
      );
      return isDenied && facts.some((each) => each.subject === read && each.relation === "==");
    });
  const isHedged =
    isTestedBeside(test, subject, (read) => allows(read) || decides(read)) ||
    isReadElsewhere(subject, (read) => allows(read) && mayBeSameValue(analysis, read, subject));
  return isHedged ? undefined : "missing";
}

function typeMismatch(analysis: Analysis, fact: Fact, other: Expression, { shape }: Received): Mismatch | undefined {
  const { test, subject } = fact;
  const own = shape.form === "integer" ? NUMBER : isText(shape) ? STRING : 0;
  const kinds = analysis.cellOf(other).kinds & (PRESENT | OPEN) & ~FALSE;
  const isEquality = !isOrdering(fact);
  if (other.type === "Boolean" ? !isEquality : kinds === own || (kinds !== NUMBER && kinds !== STRING))
    return undefined;
  if (own ? !mayBe(analysis, subject, own) : !isEquality) return undefined;
  const isHedged = (read: Expression): boolean =>
    read.parent?.type === "Index" ||
    read.parent?.type === "Call" ||
    testsOf(read).some((each) => "other" in each && mayBe(analysis, each.other, own));
  return isEquality && isTestedBeside(test, subject, isHedged) ? undefined : "type";
}

/** `#fields == 0`, where the command gives an item for every name, found or not. */
function emptyTest(analysis: Analysis, length: Expression): Misread<"length"> | undefined {
  const subject = measuredList(analysis, length);
  const received = subject && receivedAt(analysis, subject);
  if (!subject || !received?.shape.onePerName || received.command.protocol !== 2 || received.command.isProtected)
    return undefined;
  const testsItem = (read: Expression): boolean => read.parent?.type === "Index" && looksCloser(analysis, read);
  return isChanged(analysis, subject) || hasOtherRead(subject, testsItem)
    ? undefined
    : { ...received, kind: "length", subject };
}

export function misreadComparison(analysis: Analysis, test: BinaryNode): Misread<Mismatch> | undefined {
  for (const fact of isComparison(test) ? factsOf(test, true) : []) {
    const { subject } = fact;
    // `type(reply) == "table"` is about the type's name.
    if (subject.parent !== test) continue;
    const other = "other" in fact ? fact.other : undefined;
    const counted = other && operandOf(other) === 0 ? emptyTest(analysis, subject) : undefined;
    if (counted) return counted;
    const received =
      receivedAt(analysis, subject) ?? (isOrdering(fact) ? textOrDefaultAt(analysis, subject) : undefined);
    if (!received) continue;
    const isAbsence = !other || (other.type === "Boolean" && !other.value);
    const kind = isAbsence ? absenceMismatch(analysis, fact, received) : typeMismatch(analysis, fact, other, received);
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
  return libraryMember("string", name) || suggests(name, "replyLength") ? 0 : STRING;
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
      kind === "missing" ? testsOf(read).length > 0 : isTestedForType(read);
    return mayBe(analysis, subject, fails) && !isReadElsewhere(subject, guards)
      ? { ...received, kind, subject }
      : undefined;
  }
  const isNamed = (analysis.cellOf(node.key).kinds & (PRESENT | OPEN)) === STRING;
  const isOwnField = name === "err" || name === shape.form || (name === "ok" && command.isProtected);
  const isRecord = shape.form === "pairs" || shape.form === "map" || shape.form === "set";
  if (!isNamed || isOwnField || !(isRecord || isSequence(shape)) || isChanged(analysis, subject)) return undefined;
  return isRecord || !suggests(name, "replyLength") ? { ...received, kind: "named", subject } : undefined;
}

/** `for field, value in pairs(flat)`, or `for key in pairs(keys)`: the first variable is only ever a position. */
export function misreadLoop(analysis: Analysis, loop: GenericForNode): Misread<"loop"> | undefined {
  const walk = walkOf(analysis, loop);
  const received = walk?.index.variable.reads.length ? receivedAt(analysis, walk.table) : undefined;
  if (!walk || !received || isChanged(analysis, walk.table)) return undefined;
  const { table: subject, index: key } = walk;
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
  const isName = walk.by === "pairs" || uses.expected & STRING;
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
  const shape = command?.position === 0 && !command.isClient ? command.answer?.shape : undefined;
  const isRead = targets
    .slice(values.length)
    .some((target) => target.type !== "Name" || target.variable.reads.length > 0);
  if (!command || !shape || !isRead) return undefined;
  // In `local rows, err = redis.call(...)`, `err` is needless but does no harm.
  const isError = suggests(lastName(second), "failure");
  return command.isProtected || (isSequence(shape) && !isError)
    ? { command, shape, isWhole: true, kind: "results", subject }
    : undefined;
}
