import { isSame, throughLocals } from "../../flow/paths";
import { measuredList } from "../../flow/positions";
import type { Expression } from "../../syntax/ast";
import { textOf } from "../../syntax/source";
import type { Analysis } from "../../values/analysis";
import { FRACTION, NUMBER } from "../../values/kinds";
import { libraryFunction } from "../calls";
import { MAX_VISITS, type Origin, originAt } from "../origins";
import { mayBe } from "../values";
import { receivedFrom, scriptOriginsOf } from "./received";

const KEEPS_FRACTION = /^(?:tonumber|math\.(?:abs|fmod|max|min|pow))$/;
/** A list's length over a number up to this counts its pairs or triples. */
const MAX_GROUP = 4;
const FLOAT_COMMAND = /FLOAT$|^GEODIST$/;

/** `#flat / 2` counts pairs, `(n - n % 10) / 10` rounds, and `n * (n + 1) / 2` is a sum. */
function isWholeQuotient(analysis: Analysis, dividend: Expression, divisor: Expression): boolean {
  const by = analysis.constantOf(divisor);
  const top = throughLocals(dividend);
  if (by === 1 || (typeof by === "number" && Number.isInteger(1 / by))) return true;
  const isLength = (node: Expression): boolean => measuredList(analysis, node) !== undefined;
  if (isLength(top))
    return scriptOriginsOf(analysis, originAt(divisor)).every(
      ({ node }) => node.type === "Number" && (node.value ?? 0) <= MAX_GROUP,
    );
  if (top.type !== "Binary") return false;
  const right = throughLocals(top.right);
  if (top.operator === "*") {
    const factors = [top.left, top.right].map((factor) => analysis.constantOf(factor));
    const isMultiple =
      typeof by === "number" && factors.some((factor) => typeof factor === "number" && factor % by === 0);
    return isMultiple || (by === 2 && right.type === "Binary" && isSame(right.left, top.left));
  }
  if (top.operator !== "-") return false;
  return (
    (by !== undefined && isLength(throughLocals(top.left))) ||
    (right.type === "Binary" && right.operator === "%" && isSame(right.right, divisor))
  );
}

/** Lua 5.1 has no `>>`, so `packed / 0x1000` and `packed / 2 ^ 12` stand for it, and the low bits are meant to go. */
function isShift({ tree }: Analysis, divisor: Expression): boolean {
  return /^(?:0x0*[1248]0+$|2\s*\^)/i.test(textOf(tree, throughLocals(divisor).range));
}

/** `x - x % 1` is `math.floor(x)`. */
function isRounded(node: Expression): boolean {
  if (node.type !== "Binary" || node.operator !== "-") return false;
  const { left, right } = node;
  return right.type === "Binary" && right.operator === "%" && isSame(left, right.left);
}

function isFloatReply(analysis: Analysis, from: Origin): boolean {
  const received = receivedFrom(analysis, from);
  return received?.shape.form === "decimal" && FLOAT_COMMAND.test(received.command.name ?? "");
}

/** The operands that pass their fraction on, or true where this is what makes it. */
function lookAt(analysis: Analysis, { node, frame, position }: Origin): readonly Expression[] | true {
  if (node.type === "Number" || node.type === "Binary" || node.type === "Unary") {
    const constant = analysis.constantOf(node);
    if (typeof constant === "number") return !Number.isInteger(constant) || [];
  }
  if (node.type === "Unary") return node.operator === "-" ? [node.operand] : [];
  if (node.type === "Binary") {
    if (!/^[-+*/%^]$/.test(node.operator) || isRounded(node)) return [];
    if (node.operator !== "/") return [node.left, node.right];
    return isWholeQuotient(analysis, node.left, node.right) || isShift(analysis, node.right) ? [] : true;
  }
  const name = node.type === "Call" && position === 0 ? libraryFunction(analysis, node) : undefined;
  if (node.type !== "Call" || !name) return [];
  const [first] = node.args;
  if (name === "tonumber" && first && isFloatReply(analysis, originAt(first, frame))) return true;
  return KEEPS_FRACTION.test(name) ? node.args : (name.startsWith("math.") && mayBe(analysis, node, FRACTION)) || [];
}

/** The division, literal or call that can give the value a fraction. */
export function fractionIn(analysis: Analysis, node: Expression, origins: readonly Origin[]): Expression | undefined {
  if (!mayBe(analysis, node, NUMBER)) return undefined;
  const pending = [...origins];
  const seen = new Set<Expression>();
  for (let next = pending.shift(); next && seen.size < MAX_VISITS; next = pending.shift()) {
    if (seen.has(next.node)) continue;
    seen.add(next.node);
    const found = lookAt(analysis, next);
    if (found === true) return next.node;
    for (const operand of found) pending.push(...scriptOriginsOf(analysis, originAt(operand, next.frame)));
  }
  return undefined;
}
