import type { Evidence } from "../../finding";
import { suggestion } from "../../finding";
import { scannable } from "../../flow/bounds";
import { isComparison, isTypeTestedAnywhere } from "../../flow/conditions";
import { globalNameOf, isSameTable, sameExpressions, throughLocals } from "../../flow/paths";
import { lengthIn } from "../../flow/positions";
import { hasIntegers } from "../../hosts/runtimes";
import { libraryFunction } from "../../model/calls";
import { contentsAt } from "../../model/contents";
import { evidenceOfType, weakest } from "../../model/evidence";
import { suggests } from "../../model/guesses";
import type { Origin } from "../../model/origins";
import { isDeclaration, originAt, originsOf, stepsBack } from "../../model/origins";
import { holdsStrayReceiver } from "../../model/receivers";
import { hasReliableType } from "../../model/reliable-types";
import { isOnly, mayBe, valueAtNode } from "../../model/values";
import type { Expression, NameNode } from "../../syntax/ast";
import { lastName } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { BOOLEAN, FRACTION, FUNCTION, NUMBER, PRESENT, STRING, TABLE, TRUE } from "../../values/kinds";
import { isStandardName, wrap } from "../edits";
import type { Problem } from "../rule";
import { code } from "../wording";
import type { TableCall } from "./table-call";

/** What is given where the table library wants a position. */
export interface NonPosition {
  /** `item` is one of the list's own items, of whatever type. */
  readonly is: "a string" | "a table" | "a function" | "a boolean" | "item";
  readonly evidence: Evidence;
}

export function isNamedLikePosition({ name, variable }: NameNode): boolean {
  return suggests(name, "position") || variable.declaration?.parent?.type === "NumericFor";
}

const GIVES_DIGITS = /^(?:tostring|string\.(?:g?match|g?sub|find|format))$/;

/** The library takes `"2"` for 2, and text that is cut out of other text or sent by a client may well be digits. */
function mayBeDigits(analysis: Analysis, node: Expression): boolean {
  const { constant } = valueAtNode(analysis, node);
  if (typeof constant === "string") return constant.trim() !== "" && !Number.isNaN(Number(constant));
  const origins = originsOf(analysis, node);
  const givesDigits = ({ node: origin }: Origin): boolean => {
    const maker = isDeclaration(origin) && origin.parent?.type === "GenericFor" ? origin.parent.iterators[0] : origin;
    if (maker?.type === "Call") return GIVES_DIGITS.test(libraryFunction(analysis, maker) ?? "");
    // A field that is only declared to be a string may hold any text.
    const isDeclared = stepsBack(analysis, originAt(origin)).some(({ storedBy }) => storedBy?.operation === "declare");
    return isDeclared || globalNameOf(origin) === "ARGV[]";
  };
  return suggests(lastName(node), "position") || origins.length === 0 || origins.some(givesDigits);
}

function byValue(analysis: Analysis, node: Expression): NonPosition | undefined {
  const value = valueAtNode(analysis, node);
  const evidence = evidenceOfType(analysis, node);
  if (isOnly(value, TABLE)) return { is: "a table", evidence };
  if (isOnly(value, FUNCTION)) return { is: "a function", evidence };
  if (isOnly(value, BOOLEAN) && (evidence === "certain" || value.kinds & TRUE)) return { is: "a boolean", evidence };
  if (!isOnly(value, STRING) || mayBeDigits(analysis, node)) return undefined;
  return { is: "a string", evidence: value.constant === undefined ? weakest(evidence, "writes") : evidence };
}

/** No number has fields or methods. */
function isIndexed({ variable }: NameNode): boolean {
  const reads = variable.writes.length === 0 ? scannable(variable.reads) : undefined;
  return reads?.some((read) => read.parent?.type === "Index" && read.parent.base === read) === true;
}

export function nonPosition(analysis: Analysis, node: Expression): NonPosition | undefined {
  if (mayBe(analysis, node, NUMBER) || holdsStrayReceiver(analysis, node)) return undefined;
  const seen = mayBe(analysis, node, PRESENT) && hasReliableType(analysis, node) ? byValue(analysis, node) : undefined;
  if (seen?.evidence === "certain") return seen;
  const guessed =
    seen ?? (node.type === "Name" && isIndexed(node) ? ({ is: "item", evidence: "use" } as const) : undefined);
  return guessed && !isTypeTestedAnywhere(node) ? guessed : undefined;
}

/** A number that is no position of the list. */
export interface BadPosition {
  /** `division` may have a fraction; `next` is one past the last item, and `beyond` is further. */
  readonly is: "zero" | "negative" | "fraction" | "division" | "next" | "beyond";
  /** How many items the list has, where that is the evidence. */
  readonly length?: number;
}

function knownLength(analysis: Analysis, list: Expression): number | undefined {
  const contents = contentsAt(analysis, list);
  if (!contents || contents.cleared.size > 0) return undefined;
  const positions = [...contents.slots.keys()].filter((key) => typeof key === "number" && key >= 1);
  return positions.length === contents.top ? contents.top : undefined;
}

/** A constant that the code compares with something is a marker, and the comparison may keep it from the call. */
function isCompared(node: Expression): boolean {
  return sameExpressions(node)?.some(({ parent }) => isComparison(parent)) ?? true;
}

export function badPosition(analysis: Analysis, node: Expression, list: Expression): BadPosition | undefined {
  const position = analysis.constantOf(node);
  if (typeof position === "number") {
    if (isCompared(node)) return undefined;
    if (!Number.isInteger(position)) return { is: "fraction" };
    if (position < 1) return { is: position === 0 ? "zero" : "negative" };
    const length = position > 1 ? knownLength(analysis, list) : undefined;
    if (length === undefined || position <= length) return undefined;
    return { is: position === length + 1 ? "next" : "beyond", length };
  }
  // A length that is kept in a local may be out of date.
  const fromEnd =
    node.type === "Binary" && node.left.type !== "Name" && node.right.type !== "Name"
      ? lengthIn(analysis, node)
      : undefined;
  if (fromEnd && fromEnd.by > 0 && isSameTable(fromEnd.base, list)) return { is: fromEnd.by === 1 ? "next" : "beyond" };
  const origin = throughLocals(node);
  const isDivision = origin.type === "Binary" && origin.operator === "/" && mayBe(analysis, node, FRACTION);
  return isDivision && lengthIn(analysis, origin.left) ? { is: "division" } : undefined;
}

/** Older runtimes round the position, which is what the author of a division wants. */
export function fractionalPosition(
  { analysis, tree }: TableCall,
  position: Expression,
  bad: BadPosition,
): Problem | undefined {
  const raises = hasIntegers(analysis.environment.runtime);
  if (bad.is === "division" && !raises) return undefined;
  const fact = bad.is === "division" ? "can have a fraction, and then" : "is not a whole number, so";
  const effect = raises
    ? 'raises "number has no integer representation"'
    : "rounds it or, from Lua 5.3 on, raises an error";
  const canFix = isStandardName(tree, "math", position.range[0]);
  return {
    range: position.range,
    evidence: bad.is === "fraction" ? "certain" : "writes",
    severity: raises ? undefined : "warning",
    message: `The position ${code(tree, position)} ${fact} the call ${effect}. Round it yourself.`,
    fixes: [
      canFix ? suggestion("Round it up with `math.ceil`", ...wrap(position.range, "math.ceil(", ")")) : undefined,
    ],
  };
}
