import type { Node, Tree } from "../syntax/ast";
import { bodyOf, statementOf } from "../syntax/walk";
import { statementGap } from "./edits";

const DEFAULT_STEP = "  ";
/** So many nested blocks settle a file's habit. */
const MAX_SAMPLES = 100;

function indentationOf(tree: Tree, node: Node): string | undefined {
  const gap = statementGap(tree, node);
  return gap === " " ? undefined : gap.replace(/^[\r\n]+/, "");
}

/** What most of the file's blocks and constructors add to the indentation of their statement. */
function commonStep(tree: Tree): string {
  const counts = new Map<string, number>();
  let samples = 0;
  for (const node of tree.nodes) {
    const first = node.type === "Table" ? node.fields[0] : bodyOf(node)?.[0];
    const inner = first && indentationOf(tree, first);
    const statement = inner ? statementOf(node) : undefined;
    const outer = statement && indentationOf(tree, statement);
    if (!inner || outer === undefined || inner === outer || !inner.startsWith(outer)) continue;
    const step = inner.slice(outer.length);
    counts.set(step, (counts.get(step) ?? 0) + 1);
    if (++samples === MAX_SAMPLES) break;
  }
  return [...counts].sort(([, a], [, b]) => b - a)[0]?.[0] ?? DEFAULT_STEP;
}

/**
 * Joins lines of new code with a `statementGap`, in the file's own indentation. Each tab at the start of a line stands
 * for one level.
 */
export function layOut(tree: Tree, gap: string, lines: readonly string[]): string {
  const step = gap === " " ? "" : tree.memo.get(commonStep, tree);
  return lines.map((line) => line.replace(/^\t+/, (tabs) => step.repeat(tabs.length))).join(gap);
}
