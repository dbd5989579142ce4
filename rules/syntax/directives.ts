import { RUNTIMES, type Runtime } from "../options";
import type { Comment, Span, Tree } from "./ast";

export interface Word {
  readonly text: string;
  readonly range: Span;
}

/** A comment such as `-- lualint-disable-line nil-hole, zero-index -- reason`. */
export interface Directive {
  /** What follows `lualint-`, as written. */
  readonly verb: Word;
  readonly words: readonly Word[];
  /** From `lualint-` to the author's own words after a second `--`. Absent when the comment holds none. */
  readonly beforeReason?: Span;
  readonly range: Span;
}

const PREFIX = "lualint-";
/** `--- lualint-...` and `--[[ lualint-... ]]` count too. */
const DIRECTIVE = /^([-\s]*lualint-)([\w-]+?)(?=$|[\s:]|--)/;

function readDirective(comment: Comment): Directive | undefined {
  const [head, lead = "", verb = ""] = DIRECTIVE.exec(comment.value) ?? [];
  if (head === undefined) return undefined;
  const [start, end] = comment.range;
  // Both brackets of a long comment have one length, which tells where its text ends.
  const closer = (end - start - "--".length - comment.value.length) >> 1;
  const base = end - closer - comment.value.length;
  const word = (text: string, offset: number): Word => ({ text, range: [base + offset, base + offset + text.length] });
  const [list = ""] = comment.value.slice(head.length).split("--", 1);
  const words = Array.from(list.matchAll(/[^\s,:]+/g), (match) => word(match[0], head.length + match.index));
  const listEnd = head.length + list.length;
  const toReason = comment.value.slice(listEnd).search(/[^-\s]/);
  const beforeReason: Span | undefined =
    toReason < 0 ? undefined : [base + lead.length - PREFIX.length, base + listEnd + toReason];
  return { verb: word(verb, lead.length), words, beforeReason, range: comment.range };
}

export function readDirectives({ text, comments }: Pick<Tree, "text" | "comments">): Directive[] {
  if (!text.includes(PREFIX)) return [];
  return comments.filter((comment) => comment.value.includes(PREFIX)).flatMap((one) => readDirective(one) ?? []);
}

export function runtimeOf(directive: Directive): Runtime | undefined {
  const name = directive.verb.text === "runtime" ? directive.words[0]?.text.toLowerCase() : undefined;
  return RUNTIMES.find((runtime) => runtime === name);
}

/** The runtime that the first valid `-- lualint-runtime` comment names. */
export function declaredRuntime(tree: Tree): Runtime | undefined {
  return tree.memo.get(readDirectives, tree).map(runtimeOf).find(Boolean);
}
