import type { Comment, Span } from "./ast";
import { MAX_NODES, tooManyNodes } from "./limits";
import { isSpace, lineEnd } from "./lines";

/** Starts each name that stands for what the text does not give. It is read as a global that nothing defines. */
export const UNKNOWN_NAME = "__unknown";
/** One that recovery made up, with its offset. */
export const MADE_UP_NAME = new RegExp(String.raw`${UNKNOWN_NAME}(\d+)\b`);

export interface Token {
  /** `name`, `number`, `string`, `eof`, a kind of bad token such as `open string`, or else the token's own text. */
  readonly kind: string;
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** Tells lines apart. Line breaks inside a string do not count. */
  readonly line: number;
  /** The width of its line's indentation; -1 for the end of the text. */
  readonly indent: number;
}

export interface Lexed {
  /** The last is `eof`. */
  readonly tokens: Token[];
  readonly comments: Comment[];
}

export const KEYWORDS: ReadonlySet<string> = new Set(
  "and break do else elseif end false for function goto if in local nil not or repeat return then true until while".split(
    " ",
  ),
);

/** Curly quotes and invisible spaces, which come with code copied from a web page. */
export const PASTED_CHARACTER = /[\u00a0\u200b\u3000\ufeff\u2018\u2019\u201c\u201d]/;

const TAB_WIDTH = 4;
/** Commas and brackets are tokens and no nodes. */
const MAX_TOKENS = 1.5 * MAX_NODES;
const NAME = /[\w\u0080-\u009f\u00a1-\u200a\u200c-\u2017\u201e-\u2fff\u3001-\ufefe\uff00-\uffff]+/y;
export const NUMERAL = /0[xX](?:[pP][+-]|[\w.]){0,999}|(?:[eE][+-]|[\w.]){1,999}/y;
export const VALID_NUMERAL =
  /^(?:(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|0x(?:[\da-f]+(?:\.[\da-f]*)?|\.[\da-f]+)(?:p[+-]?\d+)?)i?|0b[01]+|(?:\d+|0x[\da-f]+|0b[01]+)(?:u?ll|llu))$/i;
/** Lua's operators, and those of other languages that can never stand in valid Lua. */
const SYMBOL = /\.\.[.=]?|[=!]==|(?:\/\/|[-+*/%^&|=~!<>])=|<<|>>|\/\/|::|&&|\|\||\+\+|\*\*|<>|=>|=<|\?\.|[\s\S]/uy;
const LONG_BRACKET = /\[=*\[/y;
const CURLY_STRING =
  /[\u201c\u201d][^\u201c\u201d"\r\n]{0,999}[\u201c\u201d"]|[\u2018\u2019][^\u2018\u2019'\r\n]{0,999}[\u2018\u2019']/y;
const BACKTICK_STRING = /`[^`\r\n]*`/y;
const ESCAPED_SPACE = /z\s*|\r\n|\n\r|[\s\S]?/y;
const ODD_SPACE = /[\u00a0\u200b\u3000\ufeff]+/y;

const [LONE_SYMBOL, LETTER, DIGIT] = [1, 2, 3];
const ASCII_CLASSES = Uint8Array.from({ length: 128 }, (_unused, code) => {
  const character = String.fromCharCode(code);
  if (/\w/.test(character)) return /\d/.test(character) ? DIGIT : LETTER;
  return "(){}],;#".includes(character) ? LONE_SYMBOL : 0;
});

/** Where a sticky pattern's match at an offset ends; 0 without one. */
export function matchEnd(pattern: RegExp, text: string, offset: number): number {
  pattern.lastIndex = offset;
  return pattern.test(text) ? pattern.lastIndex : 0;
}

export type Scanned = readonly [kind: string, end: number];
/** Gives the token or the `comment` at an offset, where it is not Lua's. */
export type Scanner = (start: number) => Scanned | undefined;

function scanQuoted(text: string, start: number): Scanned {
  let at = start + 1;
  while (at < text.length && text[at] !== "\n" && text[at] !== "\r") {
    if (text[at] === text[start]) return ["string", at + 1];
    at = text[at] === "\\" ? matchEnd(ESCAPED_SPACE, text, at + 1) : at + 1;
  }
  return ["open string", at];
}

/** The end of the long bracket that opens over a span; 0 when it is never closed. */
function longBracketEnd(text: string, start: number, opened: number): number {
  const closer = text.slice(start, opened).replaceAll("[", "]");
  const found = text.indexOf(closer, opened);
  return found < 0 ? 0 : found + closer.length;
}

function scanUnusual(text: string, start: number): Scanned | undefined {
  if (text.startsWith("/*", start)) {
    const close = text.indexOf("*/", start + 2);
    return ["c comment", close < 0 ? text.length : close + 2];
  }
  const character = text.charAt(start);
  if (character !== "`" && character < "\u00a0") return undefined;
  const spaces = matchEnd(ODD_SPACE, text, start);
  if (spaces) return ["odd space", spaces];
  const end = matchEnd(character === "`" ? BACKTICK_STRING : CURLY_STRING, text, start);
  return end ? ["foreign string", end] : undefined;
}

const isDigit = (character: string): boolean => character >= "0" && character <= "9";

function scanToken(text: string, start: number): Scanned {
  const character = text.charAt(start);
  if (isDigit(character) || (character === "." && isDigit(text.charAt(start + 1)))) {
    const end = matchEnd(NUMERAL, text, start);
    return [VALID_NUMERAL.test(text.slice(start, end)) ? "number" : "bad number", end];
  }
  const nameEnd = matchEnd(NAME, text, start);
  if (nameEnd) {
    const word = text.slice(start, nameEnd);
    return [KEYWORDS.has(word) ? word : "name", nameEnd];
  }
  if (character === '"' || character === "'") return scanQuoted(text, start);
  const opened = character === "[" ? matchEnd(LONG_BRACKET, text, start) : 0;
  if (opened) {
    const end = longBracketEnd(text, start, opened);
    return end ? ["string", end] : ["open long string", text.length];
  }
  const unusual = scanUnusual(text, start);
  if (unusual) return unusual;
  const end = matchEnd(SYMBOL, text, start);
  return [text.slice(start, end), end];
}

/** An ASCII word, or a symbol that starts no longer one. Most tokens are, and they need no pattern. */
function plainToken(text: string, start: number, line: number, indent: number): Token | undefined {
  const first = text.charCodeAt(start);
  const ascii = ASCII_CLASSES[first];
  if (ascii !== LETTER && ascii !== LONE_SYMBOL) return undefined;
  let end = start + 1;
  while (ascii === LETTER && end < text.length && (ASCII_CLASSES[text.charCodeAt(end)] ?? 0) >= LETTER) end++;
  if (ascii === LETTER && end < text.length && text.charCodeAt(end) >= ASCII_CLASSES.length) return undefined;
  const word = text.slice(start, end);
  return { kind: ascii === LETTER && !KEYWORDS.has(word) ? "name" : word, text: word, start, end, line, indent };
}

function scanComment(text: string, start: number): Comment | undefined {
  const opened = matchEnd(LONG_BRACKET, text, start + 2);
  const end = opened ? longBracketEnd(text, start + 2, opened) : lineEnd(text, start);
  if (!end) return undefined;
  const bracket = opened ? opened - start - 2 : 0;
  return { value: text.slice(start + 2 + bracket, end - bracket), range: [start, end] };
}

/** Its value is as long as that of a `--` comment, so offsets in it are found in the same way. */
function cComment(text: string, start: number, end: number): Comment {
  return { value: text.slice(start + 2, end).replace(/\*\/$/, "  "), range: [start, end] };
}

/**
 * Splits any text into tokens. What is not Lua becomes a token that the grammar has no place for. A long bracket
 * that opens at `cutAt` and is never closed ends with its line.
 */
export function tokenize(text: string, cutAt?: number, scanner?: Scanner): Lexed {
  const tokens: Token[] = [];
  const comments: Comment[] = [];
  let line = 0;
  let indent = 0;
  let isIndenting = true;
  let start = 0;
  const add = (token: Token): void => {
    if (tokens.push(token) > MAX_TOKENS) throw tooManyNodes();
  };
  while (start < text.length) {
    const character = text.charAt(start);
    if (isSpace(text.charCodeAt(start))) {
      if (character === "\n" || character === "\r") {
        line++;
        indent = 0;
        isIndenting = true;
      } else if (isIndenting) indent += character === "\t" ? TAB_WIDTH : 1;
      start++;
      continue;
    }
    isIndenting = false;
    const special = scanner?.(start);
    const plain = special ? undefined : plainToken(text, start, line, indent);
    if (plain) {
      add(plain);
      start = plain.end;
      continue;
    }
    const isComment = character === "-" && text[start + 1] === "-";
    const comment = isComment
      ? scanComment(text, start)
      : special?.[0] === "comment"
        ? cComment(text, start, special[1])
        : undefined;
    if (comment) {
      comments.push(comment);
      start = comment.range[1];
      continue;
    }
    const [kind, scanned] = isComment ? ["open long comment", text.length] : (special ?? scanToken(text, start));
    const end = start === cutAt ? lineEnd(text, start) : scanned;
    add({ kind, text: text.slice(start, end), start, end, line, indent });
    start = end;
  }
  tokens.push({ kind: "eof", text: "", start: text.length, end: text.length, line: line + 1, indent: -1 });
  return { tokens, comments };
}

/** A token that is not in the text, and stands for a range on another token's line. */
export function madeUp(
  kind: string,
  range: Span,
  neighbour: Token,
  spelling = kind === "name" ? UNKNOWN_NAME : kind,
): Token {
  // Unknown names differ from each other, or a missing name after `local` would declare them all.
  const text = spelling === UNKNOWN_NAME ? `${spelling}${range[0]}` : spelling;
  const { line, indent } = neighbour;
  return { kind, text, start: range[0], end: range[1], line, indent };
}

/** The token at an index; `eof` for any index outside the list. */
export function tokenAt(tokens: readonly Token[], index: number): Token {
  return tokens[index] ?? (tokens.at(-1) as Token);
}

export const isBadToken = (token: Token): boolean => token.kind.includes(" ");

export function spanOf(first: Token, last: Token = first): Span {
  return [first.start, Math.max(first.end, last.end)];
}

/** Blanks a byte order mark and a first line that starts with `#`, as Lua skips them. */
export function blankPreamble(text: string): string {
  const mark = text.startsWith("\ufeff") ? 1 : 0;
  const end = text[mark] === "#" && !text.startsWith("#include ", mark) ? lineEnd(text, mark) : mark;
  return end === 0 ? text : " ".repeat(end) + text.slice(end);
}
