import { MAX_PATH_DEPTH, scannable } from "../../flow/bounds";
import { walkOfItem } from "../../flow/loops";
import type { AccessPath } from "../../flow/paths";
import { pathOfVariable, tablePathOf, withoutDefault } from "../../flow/paths";
import type { Expression, NameNode, Variable } from "../../syntax/ast";
import { assignedValue, onlyValue } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";

const ANY_KEY = "[any]";

function firstSelf({ tree }: Analysis): Variable | undefined {
  return tree.ofType.Function.find(({ parameters }) => parameters[0]?.name === "self")?.parameters[0]?.variable;
}

function widen(analysis: Analysis, path: AccessPath | undefined, depth: number): AccessPath | undefined {
  if (!path || depth > MAX_PATH_DEPTH) return undefined;
  const { root, base, step, operand } = path;
  if (base) {
    const isOfSelf = !base.base && root.name === "self";
    const owner = isOfSelf ? pathOfVariable(analysis.once(firstSelf) ?? root) : widen(analysis, base, depth + 1);
    if (step !== "[]") return undefined;
    return typeof operand === "string" ? owner?.extend(step, operand) : owner?.extend(ANY_KEY);
  }
  const { declaration } = root;
  const walk = declaration && walkOfItem(analysis, declaration);
  if (walk) return widen(analysis, tablePathOf(walk.table), depth + 1)?.extend(ANY_KEY);
  const value = root.kind === "local" && declaration ? onlyValue(declaration) : undefined;
  const source = value && tablePathOf(value.type === "Logical" && value.operator === "and" ? value.right : value);
  return source ? widen(analysis, source, depth + 1) : path;
}

/** `list = {}` and `list = list or {}` leave a variable standing for one list. */
function isDefault(target: NameNode): boolean {
  const value = assignedValue(target);
  return value !== undefined && (value.type === "Table" || withoutDefault(value).type === "Name");
}

/**
 * Stands in for a table whose allocation site is not known: its access path, widened so that every computed key counts
 * as one, and every `self` of the file too.
 */
export function widenedPathOf(analysis: Analysis, node: Expression): AccessPath | undefined {
  const path = widen(analysis, tablePathOf(node), 0);
  return path && (path.base || scannable(path.root.writes)?.every(isDefault)) ? path : undefined;
}
