import { applyEdits, type Edit, type Fix } from "../../../finding";
import { judgeComparator } from "../../../model/comparators/contradictions";
import type { BinaryNode, Expression, FunctionNode, Span, Tree } from "../../../syntax/ast";
import { hasComment, outerRange, skipForward, sourceOf, textOf } from "../../../syntax/source";
import { descendants } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { insert, isRepeatable, replace, suggestion, wrap } from "../../edits";

const STRICT: Readonly<Record<string, string>> = { "<=": "<", ">=": ">" };
const OPPOSITE: Readonly<Record<string, string>> = { "<": ">", ">": "<" };

function operatorRange(tree: Tree, node: BinaryNode): Span {
  const start = skipForward(tree, outerRange(tree, node.left)[1]);
  return [start, start + node.operator.length];
}

function isStrictOrder(node: Expression): node is BinaryNode {
  return node.type === "Binary" && node.operator in OPPOSITE;
}

/** The expression as it would be written for the other item. */
export function mirrored(tree: Tree, comparator: FunctionNode, node: Expression): string {
  const [first, second] = comparator.parameters;
  const [start] = node.range;
  const edits = descendants(tree, node).flatMap((part) => {
    if (part.type !== "Name" || !first || !second) return [];
    const other = part.variable === first.variable ? second : part.variable === second.variable ? first : undefined;
    return other ? [replace([part.range[0] - start, part.range[1] - start], other.name)] : [];
  });
  return applyEdits(textOf(tree, node.range), edits);
}

/** Whether the comparator is just `return a.x < b.x`, as most are. */
export function isPlainOrder(tree: Tree, comparator: FunctionNode): boolean {
  const [only] = comparator.body;
  const result = only?.type === "Return" ? only.values[0] : undefined;
  if (!result || !isStrictOrder(result)) return false;
  const right = textOf(tree, result.right.range);
  return right !== textOf(tree, result.left.range) && right === mirrored(tree, comparator, result.left);
}

/** Turns `<=` into `<`, where that is all that is wrong. */
export function makeStrict(analysis: Analysis, comparator: FunctionNode): Fix | undefined {
  const { tree } = analysis;
  const loose = comparator.returns
    .flatMap((statement) => descendants(tree, statement))
    .filter((node): node is BinaryNode => node.type === "Binary" && node.operator in STRICT)
    .filter(({ left, right }) => [left, right].every((side) => side.type !== "Number" || side.value === 0));
  const operators = new Map(loose.map((node) => [node, STRICT[node.operator] as string]));
  if (!loose[0] || judgeComparator(analysis, comparator, operators) !== "right") return undefined;
  const edits = [...operators].map(([node, operator]) => replace(operatorRange(tree, node), operator));
  return suggestion(`Compare with \`${STRICT[loose[0].operator]}\``, ...edits);
}

/** `not (a < b)` becomes `a > b`, and `not less(a, b)` becomes `less(b, a)`. */
export function dropNegation(tree: Tree, comparator: FunctionNode, result: Expression): Fix | undefined {
  if (result.type !== "Unary" || result.operator !== "not" || hasComment(tree, result.range)) return undefined;
  const { operand } = result;
  if (operand.type === "Call")
    return suggestion("Swap the items", replace(result.range, mirrored(tree, comparator, operand)));
  if (!isStrictOrder(operand)) return undefined;
  const operator = OPPOSITE[operand.operator] as string;
  const text = `${sourceOf(tree, operand.left)} ${operator} ${sourceOf(tree, operand.right)}`;
  return suggestion(`Compare with \`${operator}\``, replace(result.range, text));
}

/** `a.x < b.x or a.y < b.y` gets its test for a tie. */
export function breakTie(tree: Tree, result: Expression): Fix | undefined {
  if (result.type !== "Logical" || result.operator !== "or") return undefined;
  const { left, right } = result;
  if (!isStrictOrder(left) || !isStrictOrder(right) || !isRepeatable(tree, left)) return undefined;
  const tie = `(${sourceOf(tree, left.left)} == ${sourceOf(tree, left.right)} and `;
  return suggestion("Use the second key only on a tie", ...wrap(outerRange(tree, right), tie, ")"));
}

/** `a.pinned` becomes `a.pinned and not b.pinned`. */
export function askBoth(tree: Tree, comparator: FunctionNode, result: Expression): Fix | undefined {
  if (comparator.parameters.length < 2 || result.type === "Logical" || !isRepeatable(tree, result)) return undefined;
  const other = mirrored(tree, comparator, result);
  if (other === textOf(tree, result.range)) return undefined;
  const negated = result.type === "Binary" ? `(${other})` : other;
  return suggestion("Ask about both items", insert(result.range[1], ` and not ${negated}`));
}

/** Other languages' comparators give a negative number for "first". */
export function numberToBoolean(tree: Tree, results: readonly Expression[]): Fix {
  const edits = results.flatMap((result): Edit[] => {
    const isNegative = result.type === "Unary" && result.operator === "-" && result.operand.type === "Number";
    if (isNegative || result.type === "Number") return [replace(result.range, `${isNegative}`)];
    if (result.type === "Binary" && result.operator === "-") return [replace(operatorRange(tree, result), "<")];
    return result.type === "Logical" ? wrap(result.range, "(", ") < 0") : [insert(result.range[1], " < 0")];
  });
  return suggestion("Return true when the first item comes first", ...edits);
}
