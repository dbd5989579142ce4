import type { Span } from "../syntax/ast";
import { MAX_HOST_STRINGS, tooManyStrings } from "../syntax/limits";

/** A stretch of a host's literal that does not stand for itself. */
export interface Special {
  readonly range: Span;
  /** What it stands for; undefined for an interpolation. */
  readonly text: string | undefined;
}

/** One way in which a literal's text differs from its value: its escapes, or a format's placeholders. */
export interface Notation {
  /** Has no capturing groups. */
  readonly pattern: RegExp;
  /** What a match stands for; undefined for an interpolation. */
  readonly read: (match: string) => string | undefined;
  /** Characters that are written twice to stand for themselves. */
  readonly doubled?: string;
}

/** How one kind of literal is written. */
export interface Quoting {
  readonly notations: readonly Notation[];
  /** What new text must not form, because it would end the literal or mean something to the host. */
  readonly breaks: RegExp;
  /** Writes new text in the literal's notation, where that needs escapes. */
  readonly encode?: (text: string) => string;
}

/** The content of a string literal in a host file. */
export interface Literal {
  readonly range: Span;
  /** Where it stands in its expression: with its quotes and prefix, or a heredoc's opener. */
  readonly outer: Span;
  readonly quoting: Quoting;
  /** Those that only the host's scanner can find, in order. */
  readonly specials?: readonly Special[];
}

/** What a scanner finds in a host file. */
export class Scanned {
  readonly literals: Literal[] = [];
  /** Comments, and all else that is neither code nor a literal that is read. */
  readonly blanks: Span[] = [];

  /** Gives the literal's end. */
  add(literal: Literal): number {
    if (this.literals.push(literal) > MAX_HOST_STRINGS) throw tooManyStrings();
    return literal.outer[1];
  }

  /** Adds a literal with one quote mark on each side. */
  addQuoted(open: number, close: number, quoting: Quoting): number {
    return this.add({ range: [open + 1, close], outer: [open, close + 1], quoting });
  }

  blank(start: number, end: number): number {
    this.blanks.push([start, end]);
    return end;
  }
}

export const NOTHING = /(?!)/g;

/** An ordinary string, in which a backslash writes the quote mark and the line break. */
export function ordinary(quote: string, notations: readonly Notation[], breaks = NOTHING): Quoting {
  const encode = (text: string): string =>
    text
      .replaceAll("\\", "\\\\")
      .replaceAll(quote, `\\${quote}`)
      .replace(/\r\n?|\n/g, "\\n");
  return { notations, breaks, encode };
}

const LETTER_ESCAPES: Readonly<Record<string, string>> = {
  a: "\x07",
  b: "\b",
  e: "\x1b",
  f: "\f",
  n: "\n",
  r: "\r",
  s: " ",
  t: "\t",
  v: "\v",
};
const LAST_CODE_POINT = 0x10ffff;

function readEscape(match: string): string {
  const body = match.slice(1);
  if (/^[\r\n]/.test(body)) return "";
  if (/^[0-7]/.test(body)) return String.fromCharCode(Number.parseInt(body, 8));
  if (body.length === 1) return body;
  return String.fromCodePoint(Math.min(Number.parseInt(body.replace(/[xuU{}]/g, ""), 16), LAST_CODE_POINT));
}

/** Backslash escapes: the letters that the host knows, numbers, and a pattern for the characters that lose their backslash. */
export function escapes(letters: string, others: RegExp): Notation {
  const numbers = String.raw`[0-7]{1,3}|x[\da-fA-F]{2}|u[\da-fA-F]{4}|u\{[\da-fA-F]{1,6}\}`;
  return {
    pattern: new RegExp(String.raw`\\(?:[${letters}]|${numbers}|${others.source})`),
    read: (match) => (letters.includes(match.charAt(1)) ? LETTER_ESCAPES[match.charAt(1)] : readEscape(match)),
  };
}

export const interpolations = (pattern: RegExp): Notation => ({ pattern, read: () => undefined });

/** Braces with up to one more pair inside. */
export const BRACES = String.raw`\{(?:[^{}]|\{[^{}]{0,200}\}){0,400}\}`;

/** `%s`, `%5.2f`, `%(name)s`, `%[1]d`, `%1$s`, `%<name>s` and `%{name}`. */
export const PERCENT_FORMAT: Notation = {
  pattern: /%%|%\{\w{1,99}\}|%(?:\(\w{1,99}\)|<\w{1,99}>|\[\d\]|\d\$)?[-+#\d.]{0,9}[a-zA-Z]/,
  read: (match) => (match === "%%" ? "%" : undefined),
  doubled: "%",
};

/** `{name}` and `{0}`. */
export const BRACE_FORMAT: Notation = {
  pattern: new RegExp(String.raw`\{\{|\}\}|${BRACES}`),
  read: (match) => (match === "{{" || match === "}}" ? match.charAt(0) : undefined),
  doubled: "{}",
};

const CONTEXT_LENGTH = 60;

export const textBefore = (text: string, offset: number): string =>
  text.slice(Math.max(0, offset - CONTEXT_LENGTH), offset);
export const textAfter = (text: string, offset: number): string => text.slice(offset, offset + CONTEXT_LENGTH);

/** Where a closer stands that no backslash escapes; else where the line, or the text, ends. */
export function findCloser(text: string, from: number, closer: string, staysOnLine = false): number {
  let at = from;
  while (at < text.length && !text.startsWith(closer, at) && !(staysOnLine && text[at] === "\n")) {
    at += text[at] !== "\\" ? 1 : text.startsWith("\r\n", at + 1) ? 3 : 2;
  }
  return Math.min(at, text.length);
}

/** The offset after the next closer, where backslashes mean nothing; else the end of the text. */
export function skipPast(text: string, from: number, closer: string): number {
  const found = text.indexOf(closer, from);
  return found < 0 ? text.length : found + closer.length;
}

/** Visits each match of a global pattern. The visitor says where to go on, if not right after the match. */
export function scan(
  text: string,
  pattern: RegExp,
  visit: (match: RegExpExecArray, end: number) => number | undefined,
): void {
  for (let at = 0; at < text.length; ) {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (!match) return;
    const end = match.index + match[0].length;
    at = visit(match, end) ?? end;
  }
}

/** The literal's escapes and interpolations, in order. */
export function specialsOf(host: string, { range, quoting, specials: known = [] }: Literal): readonly Special[] {
  const { notations } = quoting;
  if (notations.length === 0) return known;
  const pattern = new RegExp(notations.map((notation) => `(${notation.pattern.source})`).join("|"), "g");
  const specials: Special[] = [];
  let from = range[0];
  for (const next of [...known, undefined]) {
    for (const match of host.slice(from, next?.range[0] ?? range[1]).matchAll(pattern)) {
      const notation = notations.find((_notation, index) => match[index + 1] !== undefined);
      specials.push({
        range: [from + match.index, from + match.index + match[0].length],
        text: notation?.read(match[0]),
      });
    }
    if (next) specials.push(next);
    from = next?.range[1] ?? from;
  }
  return specials;
}
