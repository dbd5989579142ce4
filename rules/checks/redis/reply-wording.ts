import type { Edit } from "../../finding";
import type { SentTable } from "../../model/redis/sent";
import type { Expression, Tree } from "../../syntax/ast";
import { outerRange } from "../../syntax/source";
import type { Analysis } from "../../values/analysis";
import { spaceBefore, wrap } from "../edits";
import { code } from "../wording";

/** How a message starts that is about a table in a reply. */
export function subjectOf({ tree }: Analysis, { value }: SentTable): string {
  if (value.node.type === "Table") return value.holder ? "A table inside the reply" : "The reply";
  return code(tree, value.node) + (value.holder ? ", inside the reply," : "");
}

export function wrapInCall(tree: Tree, node: Expression, name: string): Edit[] {
  const range = outerRange(tree, node);
  return wrap(range, `${spaceBefore(tree, range)}${name}(`, ")");
}
