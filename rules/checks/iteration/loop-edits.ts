import { addTo } from "../../collections";
import type { Edit } from "../../finding";
import type { Walk } from "../../flow/loops";
import type { Expression, GenericForNode, Loop, Node, Span, Statement, Tree } from "../../syntax/ast";
import { hasComment, outerRange, sourceOf } from "../../syntax/source";
import { firstAtOrAfter } from "../../syntax/spans";
import { bodyOf, descendants } from "../../syntax/walk";
import { asOperand, freshName, isRepeatable, isStandardName, prepend, replace } from "../edits";

/** From `for` to the end of what it loops over, for a related location. */
export function headOf(tree: Tree, loop: Loop): Span {
  if (loop.type === "Repeat") return [loop.range[0], loop.range[0] + "repeat".length];
  const last =
    loop.type === "While"
      ? loop.condition
      : loop.type === "NumericFor"
        ? (loop.step ?? loop.limit)
        : loop.iterators.at(-1);
  return [loop.range[0], outerRange(tree, last as Expression)[1]];
}

/** Gives a walk another head, from its first variable on, and declares its value at the top of the body. */
export function rewriteWalk(
  tree: Tree,
  loop: GenericForNode,
  walk: Walk,
  head: (key: string) => string,
  blank: string,
): Edit[] | undefined {
  const { index: key, item: value, table } = walk;
  const range: Span = [key.range[0], headOf(tree, loop)[1]];
  const name = key.name === "_" && key.variable.reads.length === 0 ? freshName(tree, blank) : key.name;
  const hidesTable = descendants(tree, table).some((part) => part.type === "Name" && part.name === name);
  const isPlain = loop.variables.length <= 2 && loop.iterators.length <= 2;
  if (!isPlain || hidesTable || hasComment(tree, range) || !isRepeatable(tree, table)) return undefined;
  const edits = [replace(range, head(name))];
  if (!value || value.variable.reads.length + value.variable.writes.length === 0) return edits;
  const item = `local ${value.name} = ${asOperand(tree, table)}[${name}]`;
  return [...edits, prepend(tree, loop.body[0] as Statement, item)];
}

function labelsByBlock({ ofType }: Tree): Map<Node | undefined, Statement[]> {
  const labels = new Map<Node | undefined, Statement[]>();
  for (const label of ofType.Label) addTo(labels, label.parent, label);
  return labels;
}

/** A `goto` may not jump into the scope of a new local, except to the very end of its block. */
function canDeclareBefore(tree: Tree, { parent, range }: Node): boolean {
  const body = bodyOf(parent) ?? [];
  const labels = tree.memo.get(labelsByBlock, tree).get(parent) ?? [];
  const next = labels[firstAtOrAfter(labels, range[0])];
  return !next || (next === body.at(-1) && parent?.type !== "Repeat");
}

/** Collects the keys before a `pairs` loop, and makes the loop walk that list. */
export function walkCopiedKeys(tree: Tree, loop: GenericForNode, walk: Walk, sorted: boolean): Edit[] | undefined {
  const keys = freshName(tree, "keys");
  const edits = rewriteWalk(tree, loop, walk, (key) => `_, ${key} in ipairs(${keys})`, "key");
  const needed = sorted ? ["pairs", "ipairs", "table"] : ["pairs", "ipairs"];
  if (!edits || !canDeclareBefore(tree, loop) || !needed.every((name) => isStandardName(tree, name, loop.range[0])))
    return undefined;
  const collect = `for key in pairs(${sourceOf(tree, walk.table)}) do ${keys}[#${keys} + 1] = key end`;
  return [prepend(tree, loop, `local ${keys} = {}`, collect, ...(sorted ? [`table.sort(${keys})`] : [])), ...edits];
}
