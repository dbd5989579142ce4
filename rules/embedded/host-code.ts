import type { Span } from "../syntax/ast";
import { firstIndex } from "../syntax/spans";
import type { Literal, Scanned } from "./literal";

/** A literal in `HostCode.text`. */
export const MASKED = '"·*';

export interface Bracket {
  readonly open: number;
  /** The end of the text, if it is never closed. */
  close: number;
  readonly parent: Bracket | undefined;
}

/** A host file without its comments and the content of its literals, at the same offsets. */
export class HostCode {
  readonly text: string;
  /** By where each starts. */
  readonly literals = new Map<number, Literal>();
  /** The literals in others' interpolations. */
  readonly nested: Literal[] = [];
  private readonly brackets: Bracket[] = [];

  constructor(host: string, { literals, blanks }: Scanned) {
    const stretches: { range: Span; literal?: Literal }[] = [
      ...literals.map((literal) => ({ range: literal.outer, literal })),
      ...blanks.map((range) => ({ range })),
    ].sort((a, b) => a.range[0] - b.range[0]);
    const pieces: string[] = [];
    let done = 0;
    for (const { range, literal } of stretches) {
      const [start, end] = range;
      if (start >= done) {
        pieces.push(host.slice(done, start), literal ? '"'.padEnd(end - start, "·") : " ".repeat(end - start));
        if (literal) this.literals.set(start, literal);
        done = end;
      } else if (literal) this.nested.push(literal);
    }
    this.text = pieces.join("") + host.slice(done);
    let inner: Bracket | undefined;
    for (const { 0: mark, index } of this.text.matchAll(/[()[\]{}]/g)) {
      if ("([{".includes(mark)) {
        inner = { open: index, close: this.text.length, parent: inner };
        this.brackets.push(inner);
      } else if (inner) {
        inner.close = index;
        inner = inner.parent;
      }
    }
  }

  /** The innermost bracket that is open at an offset, which may be that of its opening mark. */
  bracketAt(offset: number): Bracket | undefined {
    const { brackets } = this;
    let bracket = brackets[firstIndex(brackets.length, (index) => (brackets[index] as Bracket).open > offset) - 1];
    while (bracket && bracket.close < offset) bracket = bracket.parent;
    return bracket;
  }

  /** The offset after what a sticky pattern matches at an offset. */
  after(pattern: RegExp, offset: number): number | undefined {
    pattern.lastIndex = offset;
    return pattern.test(this.text) ? pattern.lastIndex : undefined;
  }

  /** Passes white space, and the backslashes that continue lines. */
  skipSpace(offset: number): number {
    return this.after(/[\s\\]*/y, offset) ?? offset;
  }

  /** The offset after the last code before an offset. */
  skipSpaceBack(offset: number): number {
    let at = offset;
    while (at > 0 && /[\s\\]/.test(this.text.charAt(at - 1))) at--;
    return at;
  }
}
