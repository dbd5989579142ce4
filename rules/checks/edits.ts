import type { Edit } from "../finding";
import type { Comment, Expression, Node, Span, Tree } from "../syntax/ast";
import { lineBreakOf } from "../syntax/lines";
import { isNameUsed, localAt, reachesGlobal } from "../syntax/scopes";
import { hasComment, outerRange, sourceOf } from "../syntax/source";
import { firstAtOrAfter } from "../syntax/spans";
import { KEYWORDS } from "../syntax/tokens";
import { descendants, onlyValue, statementOf } from "../syntax/walk";

export { onlyMeaning, suggestion } from "../finding";

/** How far back a line's start is looked for, so that a minified file costs no more than another. */
const MAX_LINE_SEARCH = 500;
/** How far the file's first line end is looked for. */
const MAX_FIRST_LINE = 10_000;

export function replace(range: Span, text: string): Edit {
  return { range, text };
}

export function insert(offset: number, text: string): Edit {
  return { range: [offset, offset], text };
}

export function wrap(range: Span, before: string, after: string): Edit[] {
  return [insert(range[0], before), insert(range[1], after)];
}

/** The space that keeps new text from joining a word at this offset. */
export function spaceAt(tree: Tree, offset: number): string {
  return /\w/.test(tree.text[offset] ?? "") ? " " : "";
}

/** The same for a keyword before the range, as in `return{...}`. */
export function spaceBefore(tree: Tree, [start]: Span): string {
  return spaceAt(tree, start - 1);
}

export function isIdentifier(text: string): boolean {
  return /^[A-Za-z_]\w*$/.test(text) && !KEYWORDS.has(text);
}

/** Whether a fix can write this standard global (`table`, `next`) at the offset. `local next = next` does no harm. */
export function isStandardName(tree: Tree, name: string, offset: number): boolean {
  const local = localAt(tree, name, offset);
  if (!local) return !tree.globals.get(name)?.writes.length && reachesGlobal(tree, name, offset);
  const value = local.declaration && onlyValue(local.declaration);
  return value?.type === "Name" && value.name === name && isStandardName(tree, name, value.range[0] - 1);
}

/** A name that nothing in the file uses, so it can neither hide nor be hidden. */
export function freshName(tree: Tree, wanted: string): string {
  let name = wanted;
  for (let suffix = 2; isNameUsed(tree, name); suffix++) name = `${wanted}${suffix}`;
  return name;
}

/** Whether evaluating it more or fewer times changes nothing, metamethods aside. */
export function isRepeatable(tree: Tree, node: Expression): boolean {
  return descendants(tree, node).every(({ type }) => type !== "Call" && type !== "Table" && type !== "Function");
}

/** What goes between this statement and a new one beside it: a line end and its indentation, or a space if it shares its line. */
export function statementGap(tree: Tree, statement: Node): string {
  const [start] = statement.range;
  const before = tree.text.slice(Math.max(0, start - MAX_LINE_SEARCH), start);
  const gap = /(?:\r\n|\r|\n)[ \t]*$/.exec(before)?.[0];
  if (gap !== undefined) return gap;
  return /^\ufeff?[ \t]*$/.test(before) && start < MAX_LINE_SEARCH ? lineEnd(tree) + before.replace("\ufeff", "") : " ";
}

export function lineEnd(tree: Tree): string {
  return lineBreakOf(tree.text.slice(0, MAX_FIRST_LINE));
}

/** Puts a statement before the one that holds the node. */
export function insertStatementBefore(tree: Tree, node: Node, code: string): Edit {
  const statement = statementOf(node) ?? node;
  const joins = tree.text[statement.range[0]] === "(" ? ";" : "";
  return insert(statement.range[0], code + joins + statementGap(tree, statement));
}

/** Where the statement starts, with the comment lines directly above it: they describe it, or switch a rule off for it. */
export function startWithComments(tree: Tree, statement: Node): number {
  const { comments, text } = tree;
  let [start] = statement.range;
  for (let i = firstAtOrAfter(comments, start) - 1; i >= 0; i--) {
    const [from, to] = (comments[i] as Comment).range;
    const startsLine = /(?:^\ufeff?|[\r\n])[ \t]*$/.test(text.slice(Math.max(0, from - MAX_LINE_SEARCH), from));
    if (!startsLine || start - to > MAX_LINE_SEARCH || !/^[ \t]*(?:\r\n?|\n)[ \t]*$/.test(text.slice(to, start))) break;
    start = from;
  }
  return start;
}

function quoteMark({ nodes, text }: Tree): string {
  const first = nodes.find((node) => node.type === "String" && /["']/.test(text[node.range[0]] ?? ""));
  return text[first?.range[0] ?? -1] ?? '"';
}

/** A string literal, in the quotes that the file uses first. */
export function quoted(tree: Tree, text: string): string {
  const mark = tree.memo.get(quoteMark, tree);
  const escaped = text.replace(/[\\\p{Cc}\udc80-\udcff"']/gu, (character) => {
    if (character === '"' || character === "'") return character === mark ? `\\${mark}` : character;
    const code = character.charCodeAt(0);
    if (code >= 0x80 && code < 0xdc00) return character;
    return character === "\\" ? "\\\\" : `\\${String(code & 0xff).padStart(3, "0")}`;
  });
  return mark + escaped + mark;
}

/** The expression in a form that `[`, `.` or `#` can be put beside. */
export function asOperand(tree: Tree, node: Expression): string {
  const source = sourceOf(tree, node);
  const isPrefix = node.type === "Name" || node.type === "Index" || node.type === "Call";
  return isPrefix || outerRange(tree, node) !== node.range ? source : `(${source})`;
}

/** Puts statements before another, and before the comments that belong to it. */
export function prepend(tree: Tree, statement: Node, ...lines: string[]): Edit {
  const gap = statementGap(tree, statement);
  const joins = tree.text[statement.range[0]] === "(" ? ";" : "";
  return insert(startWithComments(tree, statement), lines.join(gap) + joins + gap);
}

/** Keeps the part's own text, comments and all, and replaces what is round it. */
export function surround(
  tree: Tree,
  outer: Expression,
  part: Expression,
  before: string,
  after: string,
): Edit[] | undefined {
  const inner = outerRange(tree, part);
  const whole = outer === part ? inner : outer.range;
  const head = [whole[0], inner[0]] as const;
  const tail = [inner[1], whole[1]] as const;
  if (hasComment(tree, head) || hasComment(tree, tail)) return undefined;
  return [replace(head, spaceBefore(tree, head) + before), replace(tail, after + spaceAt(tree, tail[1]))];
}
