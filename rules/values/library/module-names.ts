import { MAX_STEPS } from "../../flow/bounds";
import type { Expression } from "../../syntax/ast";
import { chainHead } from "../../syntax/binder";
import { functionOf, onlyValue } from "../../syntax/walk";
import { RELATIVE } from "../foreign";

/** Whether the expression is made from the chunk's `...`, which is the module's own name. */
function isFromOwnName(node: Expression, depth: number = 0): boolean {
  if (node.type === "Vararg") return functionOf(node).parent === undefined;
  const inner =
    node.type === "Name"
      ? onlyValue(node)
      : node.type === "Logical"
        ? node.right.type === "String"
          ? node.left
          : node.right
        : chainHead(node);
  return inner !== undefined && depth < MAX_STEPS && isFromOwnName(inner, depth + 1);
}

/** The `name` of `require("name")`. For `require(... .. ".name")` and its kin, `name` after `RELATIVE`. */
export function requiredModule(node: Expression): string | undefined {
  if (node.type !== "Call" || node.callee.type !== "Name" || node.callee.name !== "require") return undefined;
  const [name] = node.args;
  if (name?.type !== "Binary") return name?.type === "String" ? name.value : undefined;
  return name.right.type === "String" && isFromOwnName(name.left) ? RELATIVE + name.right.value : undefined;
}
