import type { Expression } from "../syntax/ast";
import { fieldName } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { OPEN, PRESENT } from "../values/kinds";
import { isDeclaration, MAX_VISITS, originAt, type Step, stepsBack } from "./origins";
import { mayBe } from "./values";

/** The expressions that the type is taken from. Undefined where they are no evidence of it. */
function evidenceFor(analysis: Analysis, node: Expression): readonly (Expression | undefined)[] | undefined {
  if (node.type === "Logical") return node.operator === "and" ? [node.right] : [node.left, node.right];
  if (node.type === "Binary" && node.operator !== "..") {
    // Arithmetic on an unknown value may be a vector's or a pattern's, and give another such object.
    const sides = [node.left, node.right];
    return sides.some((side) => mayBe(analysis, side, analysis.unknown)) ? undefined : sides;
  }
  if (node.type === "Index" && fieldName(node) === undefined) {
    const { objects } = analysis.cellOf(node.base);
    return objects.some((table) => table.kind === "table" && table.origin === "stand-in") ? undefined : [node.base];
  }
  if ((node.type !== "Name" && node.type !== "Index") || isDeclaration(node)) return [];
  const steps = stepsBack(analysis, originAt(node)).filter(
    ({ storedBy }) => !storedBy || storedBy.value.kinds & PRESENT,
  );
  if (steps.length === 0 && (node.type === "Index" || node.variable.writes.length > 0)) return undefined;
  // A call that may be of several functions says little about one of them.
  const isAmbiguous = ({ passedBy }: Step): boolean =>
    passedBy?.node !== undefined && analysis.cellOf(passedBy.node.callee).objects.length > 1;
  return steps
    .filter(({ storedBy }) => !storedBy || storedBy.node)
    .map((step) => (step.from?.position === 0 && !isAmbiguous(step) ? step.from.node : undefined));
}

/**
 * Whether what is seen of a likely value is enough to say that it has the wrong type. It is not where it comes from a
 * store under a computed key, which may be for other fields, or is a later result of a call, as in `ok, result = pcall(f)`.
 */
export function hasReliableType(analysis: Analysis, node: Expression): boolean {
  const sources = new Set([node]);
  for (const source of sources) {
    const evidence = mayBe(analysis, source, OPEN) ? evidenceFor(analysis, source) : [];
    if (!evidence || evidence.includes(undefined)) return false;
    for (const each of evidence as Expression[]) if (mayBe(analysis, each, OPEN)) sources.add(each);
    if (sources.size > MAX_VISITS) return false;
  }
  return true;
}
