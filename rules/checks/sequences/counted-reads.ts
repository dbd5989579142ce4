import type { Edit } from "../../finding";
import type { ListRead } from "../../model/list-reads";
import type { Tree } from "../../syntax/ast";
import { hasComment, outerRange } from "../../syntax/source";
import { descendants } from "../../syntax/walk";
import { freshName, insert, insertStatementBefore, replace, spaceBefore } from "../edits";

/** Turns `for i, item in ipairs(list)` into a loop from 1 to the count. */
function countingLoop(
  tree: Tree,
  { list, reader }: ListRead,
  count: string,
  itemAt: (index: string) => string,
): Edit[] | undefined {
  const loop = reader.parent;
  if (loop?.type !== "GenericFor" || loop.iterators.length > 1) return undefined;
  const [index, item] = loop.variables;
  const [first] = loop.body;
  if (!index) return undefined;
  const head = [index.range[0], outerRange(tree, reader)[1]] as const;
  const isHidden = descendants(tree, list).some((part) => part.type === "Name" && part.name === index.name);
  if (hasComment(tree, head) || isHidden || loop.variables.length > 2) return undefined;
  const position = index.variable.reads.length > 0 || index.name !== "_" ? index.name : freshName(tree, "i");
  const edits = [replace(head, `${position} = 1, ${count}`)];
  return item && first
    ? [...edits, insertStatementBefore(tree, first, `local ${item.name} = ${itemAt(position)}`)]
    : edits;
}

/** Makes the read go by a count, and not by where Lua finds the end. `count` is a name, a field or a call. */
export function readByCount(
  tree: Tree,
  read: ListRead,
  count: string,
  itemAt: (index: string) => string,
): Edit[] | undefined {
  const { use, reader } = read;
  if (use === "ipairs") return countingLoop(tree, read, count, itemAt);
  if (use === "length")
    return hasComment(tree, reader.range)
      ? undefined
      : [replace(reader.range, `${spaceBefore(tree, reader.range)}${count}`)];
  const last =
    use === "unpack" && reader.type === "Call" && reader.style === "parentheses" ? reader.args.at(-1) : undefined;
  return last && [insert(outerRange(tree, last)[1], `${last === read.list ? ", 1" : ""}, ${count}`)];
}
