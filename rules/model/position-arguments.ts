import type { Place } from "../finding";
import { MAX_SCANNED } from "../flow/bounds";
import { walkOfItem } from "../flow/loops";
import { isSame, isSameTable, throughLocals } from "../flow/paths";
import { lengthIn } from "../flow/positions";
import type { Expression, NameNode, Node } from "../syntax/ast";
import {
  argumentsOf,
  contains,
  controlOf,
  fieldName,
  functionOf,
  isAssigned,
  isCondition,
  rootOf,
  statementOf,
} from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { BOOLEAN, FRACTION, FUNCTION, NUMBER, PRESENT, STRING, TABLE, TRUE } from "../values/kinds";
import { libraryFunction, passingOf } from "./calls";
import { contentsAt } from "./contents";
import { isFirm } from "./firm-values";
import { sameSpellings } from "./occurrences";
import { holdsStrayReceiver } from "./receivers";
import { isAppendedTo, listUseOf } from "./uses";
import { isOnly, mayBe, valueAtNode } from "./values";

/** What is given where the table library wants a position. */
export interface NonPosition {
  /** `item` is one of the list's own items, of whatever type. */
  readonly is: "a string" | "a table" | "a function" | "a boolean" | "item";
  readonly certain: boolean;
}

const POSITION_NAME = /^[ijn]$|idx|index|pos|slot|num|id$/i;

export function isNamedLikePosition({ name, variable }: NameNode): boolean {
  return POSITION_NAME.test(name) || variable.declaration?.parent?.type === "NumericFor";
}

/** Whether another branch of the same `if` stores under this key, in a table that nothing else takes for a list. */
export function isKeyInOtherBranch(analysis: Analysis, key: Expression, list: Expression): boolean {
  const choice = controlOf(key).parent;
  if (key.type !== "Name" || isNamedLikePosition(key) || choice?.type !== "If") return false;
  const others = sameSpellings(list).filter((other) => other !== list);
  const storesUnderKey = ({ parent }: Expression): boolean =>
    parent?.type === "Index" && isAssigned(parent) && isSame(parent.key, key) && controlOf(parent).parent === choice;
  return (
    others.some(storesUnderKey) && !others.some((other) => listUseOf(analysis, other) || isAppendedTo(analysis, other))
  );
}

/** The library takes `"2"` for 2, and text that is cut out of other text or sent by a client may well be digits. */
function mayBeDigits(analysis: Analysis, node: Expression): boolean {
  const { constant } = valueAtNode(analysis, node);
  if (typeof constant === "string") return constant.trim() !== "" && !Number.isNaN(Number(constant));
  if (POSITION_NAME.test(node.type === "Name" ? node.name : (fieldName(node) ?? ""))) return true;
  const origin = throughLocals(node);
  const root = rootOf(origin);
  if (root.type === "Name" && root.name === "ARGV") return true;
  const holder = origin.type === "Name" ? origin.variable.declaration?.parent : undefined;
  const maker =
    holder?.type === "GenericFor" ? holder.iterators[0] : holder?.type === "Local" ? holder.values.at(-1) : origin;
  return (
    maker?.type === "Call" &&
    /^(?:tostring|string\.(?:g?match|g?sub|find|format))$/.test(libraryFunction(analysis, maker) ?? "")
  );
}

function byValue(analysis: Analysis, node: Expression): NonPosition | undefined {
  const value = valueAtNode(analysis, node);
  const certain = value.certainty === "certain";
  if (isOnly(value, TABLE)) return { is: "a table", certain };
  if (isOnly(value, FUNCTION)) return { is: "a function", certain };
  if (isOnly(value, BOOLEAN) && (certain || value.kinds & TRUE)) return { is: "a boolean", certain };
  if (!isOnly(value, STRING) || mayBeDigits(analysis, node)) return undefined;
  return { is: "a string", certain: certain && value.constant !== undefined };
}

/** No number has fields or methods. */
function isIndexed({ variable }: NameNode): boolean {
  return (
    variable.writes.length === 0 &&
    variable.reads.slice(0, MAX_SCANNED).some((read) => read.parent?.type === "Index" && read.parent.base === read)
  );
}

/** Whether the code asks `type` about the expression, here or elsewhere, so that it may be of several types. */
export function isTypeTested(analysis: Analysis, node: Expression): boolean {
  return sameSpellings(node).some(
    ({ parent }) => parent?.type === "Call" && libraryFunction(analysis, parent) === "type",
  );
}

/** Whether the expression is one of the list's items: its loop's value, `list[i]`, or a variable that is appended to it. */
export function isItemOf(analysis: Analysis, node: Expression, list: Expression): boolean {
  const walked = walkOfItem(analysis, node)?.table;
  if (walked) return isSameTable(walked, list);
  const origin = throughLocals(node);
  // Under a key that is no position, a list may well keep its items' positions.
  if (origin.type === "Index")
    return isOnly(valueAtNode(analysis, origin.key), NUMBER) && isSameTable(origin.base, list);
  if (node.type !== "Name" || node.variable.writes.length > 0) return false;
  return node.variable.reads.slice(0, MAX_SCANNED).some((read) => {
    const passing = passingOf(read);
    const table = passing?.position === 1 ? argumentsOf(passing.call)[0] : undefined;
    return table !== undefined && isAppendedTo(analysis, table) && isSameTable(table, list);
  });
}

export function nonPosition(analysis: Analysis, node: Expression): NonPosition | undefined {
  if (mayBe(analysis, node, NUMBER) || holdsStrayReceiver(analysis, node)) return undefined;
  const seen = mayBe(analysis, node, PRESENT) && isFirm(analysis, node) ? byValue(analysis, node) : undefined;
  if (seen?.certain) return seen;
  const guessed =
    seen ?? (node.type === "Name" && isIndexed(node) ? ({ is: "item", certain: false } as const) : undefined);
  return guessed && !isTypeTested(analysis, node) ? guessed : undefined;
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
  return sameSpellings(node).some(
    (other) => other !== node && other.parent?.type === "Binary" && /^[<>=~]/.test(other.parent.operator),
  );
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

/** Whether a nil is only the start of a search for the best item, which any list with an item ends. */
export function isBestSoFar(cause: Place): boolean {
  const node = cause as Node;
  const name =
    node.type === "Nil" && node.parent?.type === "Local" ? node.parent.targets[node.parent.values.indexOf(node)] : node;
  if (name?.type !== "Name") return false;
  return name.variable.writes.slice(0, MAX_SCANNED).some((write) => {
    const control = controlOf(write);
    const test = control.type === "Clause" ? control.condition : undefined;
    const sides = test?.type === "Logical" ? [test.left, test.right] : [test];
    return sides.some((side) => side?.type === "Binary" && /^[<>]/.test(side.operator));
  });
}

/** Whether a search is under a test that looks at its list, or is for an item that an enclosing function put there. */
export function isSureToBeFound(analysis: Analysis, position: Expression, list: Expression): boolean {
  const search = throughLocals(position);
  if (search.type !== "Call") return false;
  const isTestedBefore = ({ parent }: Expression): boolean => {
    const branches = parent?.type === "Call" && isCondition(parent) ? statementOf(parent) : undefined;
    return branches !== undefined && contains(branches.range, search.range) && (parent as Node).id < search.id;
  };
  const isAddedOutside = (other: Expression): boolean => {
    const adder = functionOf(other);
    const isOuter = adder.parent !== undefined && adder !== functionOf(search) && contains(adder.range, search.range);
    return isOuter && isAppendedTo(analysis, other);
  };
  return sameSpellings(list).some((other) => isTestedBefore(other) || isAddedOutside(other));
}
