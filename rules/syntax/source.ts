import type { Typed } from "./annotations";
import type { Comment, Expression, Span, Tree } from "./ast";
import { isSpace } from "./lines";
import { firstAtOrAfter } from "./spans";

const MAX_QUOTED_LENGTH = 40;
/** Code that is read for a quotation, before its blanks are joined. */
const MAX_SCANNED_LENGTH = 4 * MAX_QUOTED_LENGTH;

/** A dialect may have the comments of C, and its casts are passed over as comments are. */
const COMMENT_STARTS = "-/:";

function commentFrom({ comments }: Tree, start: number): Comment | undefined {
  const comment = comments[firstAtOrAfter(comments, start)];
  return comment?.range[0] === start ? comment : undefined;
}

function commentUpTo({ comments }: Tree, end: number): Comment | undefined {
  const count = firstAtOrAfter(comments, end);
  const comment = count > 0 ? comments[count - 1] : undefined;
  return comment?.range[1] === end ? comment : undefined;
}

/** Where the next token starts. */
export function skipForward(tree: Tree, offset: number): number {
  const { text } = tree;
  for (let at = offset; ; ) {
    while (isSpace(text.charCodeAt(at))) at++;
    const comment = COMMENT_STARTS.includes(text.charAt(at)) ? commentFrom(tree, at) : undefined;
    if (!comment) return at;
    at = comment.range[1];
  }
}

/** Where the previous token ends. */
export function skipBack(tree: Tree, offset: number): number {
  let at = offset;
  while (at > 0) {
    const comment = commentUpTo(tree, at);
    if (comment) at = comment.range[0];
    else if (isSpace(tree.text.charCodeAt(at - 1))) at--;
    else break;
  }
  return at;
}

/** For the last item of a list: the `)` after it is its own unless it is the enclosing call's. */
export function isParenthesised(tree: Tree, node: Expression): boolean {
  const next = skipForward(tree, node.range[1]);
  if (tree.text[next] !== ")") return false;
  const { parent } = node;
  if (parent?.type === "Call" && parent.callee !== node) return next + 1 < parent.range[1];
  return outerRange(tree, node) !== node.range;
}

/** The node's range with the parentheses round it. */
export function outerRange(tree: Tree, node: Expression): Span {
  const { text } = tree;
  const { parent } = node;
  const callEnd = parent?.type === "Call" && parent.callee !== node ? parent.range[1] : -1;
  for (let range = node.range; ; ) {
    const end = skipForward(tree, range[1]) + 1;
    if (text[end - 1] !== ")" || end === callEnd) return range;
    const start = skipBack(tree, range[0]) - 1;
    if (text[start] !== "(") return range;
    range = [start, end];
  }
}

/** The last `:: T` after an expression or its parentheses. A cast binds more tightly than any operator. */
export function castOf(tree: Tree, node: Expression): Typed | undefined {
  const casts = tree.types?.casts;
  if (!casts?.size) return undefined;
  const isOperation = node.type === "Binary" || node.type === "Logical" || node.type === "Unary";
  let cast = isOperation ? undefined : casts.get(node.range[1]);
  for (let end = node.range[1], last = outerRange(tree, node)[1]; end < last; cast = casts.get(end) ?? cast)
    end = skipForward(tree, end) + 1;
  return cast;
}

export function textOf(tree: Tree, range: Span): string {
  return tree.text.slice(range[0], range[1]);
}

/** The expression as written, with its parentheses. */
export function sourceOf(tree: Tree, node: Expression): string {
  return textOf(tree, outerRange(tree, node));
}

const STRING_OR_BACKTICK = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`[^`]+`|`/g;

/** A dialect's string between backticks gets apostrophes. Any other backtick is written as Lua's escape for it. */
function withoutBackticks(part: string): string {
  return part.replaceAll("`", /^`.+`$/.test(part) ? "'" : "\\096");
}

/** Code for a message: on one line, of bounded length, and without the backticks that would end the quotation. */
export function shorten(code: string): string {
  const line = code.slice(0, MAX_SCANNED_LENGTH).replace(/\s+/g, " ").replace(STRING_OR_BACKTICK, withoutBackticks);
  if (line.length <= MAX_QUOTED_LENGTH && code.length <= MAX_SCANNED_LENGTH) return line;
  // Neither half a character, nor half of the name that stands for a host's interpolation.
  return `${line.slice(0, MAX_QUOTED_LENGTH - 3).replace(/[\ud800-\udbff]$|__\w*$/, "")}...`;
}

/** The expression for a message, without backticks round it. */
export function nameOf(tree: Tree, node: Expression): string {
  if (node.type === "Name") return shorten(node.name);
  const code = textOf(tree, node.range);
  return node.type === "Table" && code.length > MAX_QUOTED_LENGTH ? "{ \u2026 }" : shorten(code);
}

export function hasComment(tree: Tree, range: Span): boolean {
  const next = tree.comments[firstAtOrAfter(tree.comments, range[0])];
  return next !== undefined && next.range[0] < range[1];
}
