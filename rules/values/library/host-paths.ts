import { globalNameOf } from "../../flow/paths";
import type { Expression } from "../../syntax/ast";

/** Neovim's options take a plain table, and give back an object with methods and operators. */
export function isHostOption(node: Expression): boolean {
  return /^vim\.opt(?:_local|_global)?\.\w+$/.test(globalNameOf(node) ?? "");
}
