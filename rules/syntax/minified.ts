import type { Tree } from "./ast";

/** A short script may well be written on one line. */
const MIN_VARIABLES = 200;
/** The share of locals whose names a minifier has made up, as far as their length tells. */
const MIN_SHORT_NAMES = 0.95;
const MAX_SHORT_NAME = 4;
const MIN_DIFFERENT_NAMES = 20;
const MIN_NODES_PER_LINE = 15;

function judge({ text, nodes, variables }: Tree): boolean {
  const locals = variables.filter(({ kind }) => kind !== "global");
  const short = locals.filter(({ name }) => name.length <= MAX_SHORT_NAME);
  if (locals.length < MIN_VARIABLES || short.length < MIN_SHORT_NAMES * locals.length) return false;
  if (new Set(short.map(({ name }) => name)).size < MIN_DIFFERENT_NAMES) return false;
  return nodes.length >= MIN_NODES_PER_LINE * text.split(/\r?\n|\r/).length;
}

/** Whether a tool has squeezed the code: hundreds of locals, with many short names, and several statements on a line. */
export function isMinified(tree: Tree): boolean {
  return tree.memo.get(judge, tree);
}
