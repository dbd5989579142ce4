import { MAX_STEPS } from "../flow/bounds";
import type { Expression } from "../syntax/ast";
import { fieldName, onlyValue } from "../syntax/walk";
import type { Reference } from "../values/foreign";
import { requiredModule } from "../values/library/module-names";

export const CALL_STEP = "()";

/** How another file's value is reached, where the expression is no more than a path to one. */
export function referenceOf(node: Expression | undefined): Reference | undefined {
  const steps: string[] = [];
  let current = node;
  for (let step = 0; current && step < MAX_STEPS; step++) {
    const module = requiredModule(current);
    if (module !== undefined) return { from: "module", name: module, steps };
    const name = fieldName(current);
    if (current.type === "Name") {
      const { kind, writes } = current.variable;
      if (kind === "global" && writes.length === 0) return { from: "global", name: current.name, steps };
      current = onlyValue(current);
    } else if (current.type === "Call") {
      steps.unshift(CALL_STEP);
      current = current.callee;
    } else if (current.type === "Index" && name !== undefined) {
      steps.unshift(name);
      current = current.base;
    } else break;
  }
  return undefined;
}
