import type { NameNode, Node } from "../syntax/ast";
import { functionOf } from "../syntax/walk";
import type { FlowContext } from "./context";
import { mayFollow } from "./order";

/** Each is held against all the others. */
const MAX_DEFINITIONS = 40;

/**
 * The reaching definitions: the declaration and the assignments whose value a read can see. For a global, or a local that
 * a closure shares, that is all of them. Undefined when they are too many.
 */
export function definitionsOf(context: FlowContext, read: NameNode): readonly NameNode[] | undefined {
  const { declaration, writes, writtenInClosure, owner } = read.variable;
  if (writes.length > MAX_DEFINITIONS) return undefined;
  const all = declaration ? [declaration, ...writes] : writes;
  if (!declaration || writes.length === 0 || writtenInClosure || functionOf(read) !== owner) return all;
  // An assignment takes effect after its values, so the statement stands for it.
  const moments = all.map((name): Node => (name === declaration ? name : (name.parent as Node)));
  return all.filter((_name, index) => mayFollow(context, moments[index] as Node, read, ...moments));
}
