import { MAX_CONDITION_DEPTH } from "../flow/bounds";
import { isComparison, isTestedForNil, isTestedForType, usesOf } from "../flow/conditions";
import { raisesOnNil } from "../flow/guards";
import { isSame, sameExpressions } from "../flow/paths";
import type { Expression, Node } from "../syntax/ast";
import { assignedValue } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { libraryUse, listUseOf } from "./uses";

/** Whether the code round the expression raises an error when it is nil. */
function needsValue(analysis: Analysis, node: Expression): boolean {
  if (raisesOnNil(node) || node.parent?.type === "NumericFor") return true;
  const name = libraryUse(analysis, node) ?? "";
  return listUseOf(analysis, node) !== undefined || name === "pairs" || /^(?:math|string)\.(?!random|type)/.test(name);
}

/**
 * A use that raises if the value is nil: of the expression, or of the local that holds it. Undefined where the code tests
 * the same access path anywhere, and so expects that it may be missing.
 */
export function failingUseOf(analysis: Analysis, node: Expression): Expression | undefined {
  const use = usesOf(node)?.find((each) => needsValue(analysis, each));
  const isUntested = use && sameExpressions(node)?.every((other) => !isTestedForNil(other) && !isTestedForType(other));
  return isUntested && !isTestedForNil(node) ? use : undefined;
}

/** For an assigned field: the read in `t[k] = t[k] + 1` or `t[k] = t[k] .. text`. Such a store makes no new key. */
export function updatedRead(target: Node | undefined): Expression | undefined {
  let value = target?.type === "Index" ? assignedValue(target) : undefined;
  for (
    let depth = 0;
    value?.type === "Binary" && !isComparison(value as Node) && depth < MAX_CONDITION_DEPTH;
    depth++
  ) {
    const read = [value.left, value.right].find((side) => side.type === "Index" && isSame(side, target as Expression));
    if (read) return read;
    value = value.left;
  }
  return undefined;
}
