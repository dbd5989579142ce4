import type { Edit } from "../finding";
import type { Node, Tree } from "../syntax/ast";
import { statementOf } from "../syntax/walk";
import { insert, lineEnd, startWithComments, statementGap } from "./edits";
import { layOut } from "./indentation";

/** Puts a function's lines (see `layOut`), and a blank one, before the statement of the chunk that holds the node. */
export function insertHelper(tree: Tree, node: Node, lines: readonly string[]): Edit {
  let top = statementOf(node) ?? node;
  while (top.parent?.parent) top = statementOf(top.parent) ?? top.parent;
  const own = statementGap(tree, top);
  const gap = own === " " ? lineEnd(tree) : own;
  return insert(startWithComments(tree, top), layOut(tree, gap, lines) + gap.replace(/[ \t]+$/, "") + gap);
}
