import type { Expression } from "../../syntax/ast";
import { fieldName, onlyValue } from "../../syntax/walk";
import { MAX_STEPS } from "../bounds";

/** `vim.api.name()` for a call of it, under whatever local names. */
export function globalPath(node: Expression): string | undefined {
  let steps = "";
  let current: Expression | undefined = node;
  for (let step = 0; current && step < 2 * MAX_STEPS; step++) {
    if (current.type === "Name") {
      if (current.variable.kind === "global")
        return current.variable.writes.length === 0 ? current.name + steps : undefined;
      current = onlyValue(current);
    } else if (current.type === "Call") {
      steps = `()${steps}`;
      current = current.callee;
    } else if (current.type === "Index") {
      steps = `.${fieldName(current)}${steps}`;
      current = current.base;
    } else break;
  }
  return undefined;
}

/** Neovim's options take a plain table, and give back an object with methods and operators. */
export function isHostOption(node: Expression): boolean {
  return /^vim\.opt(?:_local|_global)?\.\w+$/.test(globalPath(node) ?? "");
}
