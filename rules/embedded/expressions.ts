import type { Span } from "../syntax/ast";
import { type Bracket, type HostCode, MASKED } from "./host-code";
import type { Syntax } from "./languages";
import { type Literal, textAfter, textBefore } from "./literal";

/** One of the operands that are joined. Without a literal it is a name, or some other value. */
export interface Term {
  /** With the methods that are called on it. */
  readonly range: Span;
  readonly literal?: Literal;
  /** The literal is a list's separator, which stands elsewhere. */
  readonly isSeparator?: boolean;
}

/** Strings and other values that a host joins into one string. */
export interface Expression {
  readonly range: Span;
  readonly terms: readonly Term[];
}

const NAME = /[&*!-]?(?:new\s+)?[$@]?\w+!?/y;
const MEMBER = /\s*(?:\??\.|->|::)\$?\w+[!?]?/y;
/** Where a dot joins strings. */
const ARROW_MEMBER = /(?:->|::)\$?\w+/y;
/** These bind more tightly than joining does. */
const ARITHMETIC = /[ \t]*[*/%-](?![=>])[ \t]*/y;

/** What stands before and after a list that is joined. A group holds the separator, if there is one. */
const JOINS: readonly (readonly [before: RegExp, after: RegExp])[] = [
  // ["a", "b"].join(" ")
  [
    /$/,
    new RegExp(
      String.raw`^\s*(?:\.|\|>\s*Enum\.)(?:join|joinToString|mkString|concat)\b(?:\(\s*(?:\w+\s*=\s*)?(${MASKED})?\s*\)|(?!\())`,
      "d",
    ),
  ],
  // " ".join(["a", "b"])
  [new RegExp(String.raw`(${MASKED})\.join\(\s*$`, "d"), /^/],
  // implode(" ", ["a", "b"])
  [new RegExp(String.raw`(?:[jJ]oin|implode)\(\s*(${MASKED})\s*,\s*(?:new\s*\w*\[\]\s*|[\w.]*)$`, "d"), /^/],
  // strings.Join([]string{"a", "b"}, " ")
  [/(?:[jJ]oin|concat)\(\s*(?:\[\]string)?$/, new RegExp(String.raw`^\s*(?:,\s*(${MASKED})\s*)?\)`, "d")],
  // concat!("a", "b")
  [/(?:\bconcat!|[sS]tring\.Concat)$/, /^/],
];
/** String.join(" ", "a", "b") */
const JOINS_ARGUMENTS = /\b[sS]tring\.[jJ]oin$/;

/** Reads the expressions that join strings, with no more of the host's grammar than that needs. */
export class ExpressionReader {
  private readonly operator: string;

  constructor(
    private readonly code: HostCode,
    private readonly syntax: Syntax,
  ) {
    this.operator = syntax.operator ?? "+";
  }

  /** Each expression that has a literal or a constant in it, but for unwanted literals that stand alone. */
  *all(isConstant: (name: string) => boolean, isWanted: (literal: Literal) => boolean): Generator<Expression> {
    const { code, operator } = this;
    // By bracket, where its last expression ends. What is in deeper brackets is read by itself.
    const ends = new Map<Bracket | undefined, number>();
    for (const { 0: found, index } of code.text.matchAll(/"|(?:\b(?:self|this|cls|static)(?:\.|::))?[$@]?\w+/g)) {
      const literal = found === '"' ? code.literals.get(index) : undefined;
      if (!literal && !isConstant(found)) continue;
      if (literal && /[;:)\]}]/.test(code.text.charAt(literal.outer[1])) && !isWanted(literal)) continue;
      const bracket = code.bracketAt(index);
      if (index < (ends.get(bracket) ?? 0)) continue;
      const list = bracket && !ends.has(bracket) ? this.list(bracket) : undefined;
      const joined = list ?? this.at(index);
      ends.set(bracket, joined?.range[1] ?? index);
      if (list) yield list;
      if (list || !joined) continue;
      const before = code.skipSpaceBack(index);
      const lead: Term[] = code.text.endsWith(operator, before) ? [{ range: [before - operator.length, before] }] : [];
      if (literal || joined.terms.length > 1) yield { ...joined, terms: [...lead, ...joined.terms] };
    }
    for (const literal of code.nested) yield { range: literal.outer, terms: [{ range: literal.outer, literal }] };
  }

  /** The expression that starts at an offset. */
  at(start: number): Expression | undefined {
    const terms: Term[] = [];
    for (let term = this.term(start); term; term = this.next(term)) terms.push(term);
    const last = terms.at(-1);
    return last && { range: [start, last.range[1]], terms };
  }

  private next({ range: [, end], literal }: Term): Term | undefined {
    const { code, operator } = this;
    const at = code.skipSpace(end);
    if (code.text.startsWith(operator, at)) return this.term(code.skipSpace(at + operator.length));
    const { sideBySide } = this.syntax;
    if (!sideBySide) return undefined;
    const passesLine = /(?<!\\\r?)\n/.test(code.text.slice(end, at));
    if (sideBySide === "line" && passesLine && !code.bracketAt(end)) return undefined;
    // In C a macro may stand between two strings.
    const isMacro = sideBySide === "anywhere" && literal && code.after(/[A-Z_][A-Z\d_]*\b(?![ \t]+\w)/y, at);
    return code.literals.has(at) || isMacro ? this.term(at) : undefined;
  }

  private term(start: number): Term | undefined {
    const { code } = this;
    let end = this.primaryEnd(start);
    if (end === undefined) return undefined;
    for (let next: number | undefined = end; next !== undefined; ) {
      end = next;
      const operand = code.after(ARITHMETIC, end);
      next =
        code.after(this.operator === "." ? ARROW_MEMBER : MEMBER, end) ??
        (operand === undefined ? this.bracketEnd(end) : this.primaryEnd(operand));
    }
    return { range: [start, end], literal: code.literals.get(start) };
  }

  private primaryEnd(start: number): number | undefined {
    return this.code.literals.get(start)?.outer[1] ?? this.code.after(NAME, start) ?? this.bracketEnd(start);
  }

  private bracketEnd(start: number): number | undefined {
    const { text } = this.code;
    const close = text[start] === "(" || text[start] === "[" ? this.code.bracketAt(start)?.close : undefined;
    return close === undefined || close === text.length ? undefined : close + 1;
  }

  /** The items in a bracket with their separators, if they are joined. */
  private list({ open, close }: Bracket): Expression | undefined {
    const { code } = this;
    const [before, after] = [textBefore(code.text, open), textAfter(code.text, close + 1)];
    if (!/join|concat|implode|mkString/i.test(before + after)) return undefined;
    const isCall = JOINS_ARGUMENTS.test(before);
    const [left, right] =
      JOINS.map(([left, right]) => [left.exec(before), right.exec(after)]).find(([left, right]) => left && right) ?? [];
    const items = isCall || left ? this.items(open + 1, close) : undefined;
    if (!items) return undefined;
    const [inLeft, inRight] = [left?.indices?.[1]?.[0], right?.indices?.[1]?.[0]];
    const place = inLeft === undefined ? close + 1 + (inRight ?? Number.NaN) : open - before.length + inLeft;
    const separator = isCall ? items.shift()?.terms[0] : { literal: code.literals.get(place) };
    if (isCall && !separator?.literal) return undefined;
    const terms = items.flatMap(({ range: [start], terms }, index): Term[] =>
      index > 0 && separator?.literal
        ? [{ range: [start - 1, start - 1], literal: separator.literal, isSeparator: true }, ...terms]
        : [...terms],
    );
    return { range: [open, Math.min(close + 1, code.text.length)], terms };
  }

  private items(from: number, to: number): Expression[] | undefined {
    const { code } = this;
    const items: Expression[] = [];
    for (let at = code.skipSpace(from); at < to; ) {
      const item = this.at(at);
      if (!item) return undefined;
      items.push(item);
      at = code.skipSpace(item.range[1]);
      if (code.text[at] === ",") at = code.skipSpace(at + 1);
      else if (at < to) return undefined;
    }
    return items;
  }
}
