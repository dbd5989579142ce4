import type { Expression, Tree } from "../syntax/ast";
import { nameOf, shorten } from "../syntax/source";

/** The user's expression, between backticks. */
export function code(tree: Tree, node: Expression): string {
  return `\`${nameOf(tree, node)}\``;
}

/** The first few of the user's keys or values: "`ann`, `bo`". */
export function examples(values: readonly (string | number)[], most: number = 3): string {
  const shown = values
    .slice(0, most)
    .map((value) => `\`${shorten(/^[A-Za-z_]\w*$/.test(`${value}`) ? `${value}` : JSON.stringify(value))}\``);
  return shown.join(", ") + (values.length > shown.length ? ", ..." : "");
}
