import { MAX_PATH_DEPTH, MAX_SCANNED } from "../flow/bounds";
import { walkOfItem } from "../flow/loops";
import { globalNameOf, operandOf } from "../flow/paths";
import { HOSTS } from "../hosts/hosts";
import type { Expression, NameNode, Variable } from "../syntax/ast";
import { functionOf, onlyValue } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Reference } from "../values/foreign";
import { loadedModule } from "../values/library/module-names";

export const CALL_STEP = "()";
export const ANY_KEY_STEP = "[]";

/** Whether the file gives the global a value of its own. It may then be one of many unrelated scripts that use the name. */
export function isOwnGlobal(analysis: Analysis, { writes }: Variable): boolean {
  return writes.length > MAX_SCANNED || writes.some((write) => analysis.cellOf(write).fixed);
}

/** Stands in the place of a global's name for the table that a host passes to each file of an add-on. */
const NAMESPACE = "...";

/** The `ns` of `local _, ns = ...`, and `select(2, ...)`, at the top of a file. */
function isNamespace({ environment }: Analysis, node: Expression): boolean {
  const given = environment.hosts.map(({ name }) => HOSTS.get(name)?.fileArguments).find(Boolean);
  if (!given) return false;
  const declaration = node.type === "Name" && node.variable.writes.length === 0 ? node.variable.declaration : undefined;
  const local =
    declaration?.parent?.type === "Local" && declaration.parent.values.length === 1 ? declaration.parent : undefined;
  const isSelected = node.type === "Call" && globalNameOf(node.callee) === "select" && node.args[0]?.type === "Number";
  const values = isSelected ? node.args[1] : local?.values[0];
  const position = isSelected
    ? Number(operandOf(node.args[0] as Expression)) - 1
    : local?.targets.indexOf(declaration as NameNode);
  return values?.type === "Vararg" && !functionOf(values).parent && given[position ?? -1] === "namespace";
}

/** One step back from the expression towards its root, if it is no more than a path. */
function stepBack(analysis: Analysis, node: Expression): [Expression | undefined, string?] {
  if (node.type === "Call") return [node.callee, CALL_STEP];
  if (node.type === "Index") {
    const key = operandOf(node.key);
    return [node.base, typeof key === "string" ? key : ANY_KEY_STEP];
  }
  if (node.type === "Logical") return [node.operator === "or" ? node.left : undefined];
  if (node.type !== "Name") return [undefined];
  const walked = walkOfItem(analysis, node)?.table;
  return walked ? [walked, ANY_KEY_STEP] : [node.variable.kind === "local" ? onlyValue(node) : undefined];
}

/** How another file's value is reached, where the expression is no more than a path to one. */
export function referenceOf(analysis: Analysis, node: Expression | undefined): Reference | undefined {
  const steps: string[] = [];
  for (let current = node, count = 0; current && count < MAX_PATH_DEPTH; count++) {
    const module = loadedModule(current, analysis.environment);
    if (module !== undefined) return { from: "module", name: module, steps };
    if (current.type === "Name" && current.variable.kind === "global") {
      const name = current.name === "_G" ? steps.shift() : current.name;
      return name === undefined || name === ANY_KEY_STEP ? undefined : { from: "global", name, steps };
    }
    if (isNamespace(analysis, current)) return { from: "global", name: NAMESPACE, steps };
    // A class that this file declares is its own, whatever library makes it.
    const first = analysis.cellOf(current).objects[0];
    if (first?.kind === "table" && first.isClass && first.place.file === undefined && current.type === "Name") break;
    const [earlier, step] = stepBack(analysis, current);
    if (step !== undefined) steps.unshift(step);
    current = earlier;
  }
  return undefined;
}

/** Whether it leads to one table, and not to any item or any result of a call. */
export function isByNames(reference: Reference | undefined): boolean {
  return reference?.steps.every((step) => step !== CALL_STEP && step !== ANY_KEY_STEP) ?? false;
}

/** `town.homes`, for a reference that goes from a global by names alone. */
export function globalPathOf(reference: Reference | undefined): string | undefined {
  return reference?.from === "global" && isByNames(reference)
    ? [reference.name, ...reference.steps].join(".")
    : undefined;
}
