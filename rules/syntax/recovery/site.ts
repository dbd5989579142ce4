import type { Edit, Fix } from "../../finding";
import type { Span } from "../ast";
import { firstIndex } from "../spans";
import { madeUp, spanOf, type Token, tokenAt, tokenize } from "../tokens";
import { advance, enclosing, type State, startState } from "./grammar";

export interface SyntaxProblem {
  readonly range: Span;
  readonly message: string;
  readonly fixes: readonly Fix[];
  /** For a text that is not meant to run as it is. */
  readonly severity?: "info";
}

/** Tokens to read in place of those from one index up to another. */
export interface Splice {
  readonly from: number;
  readonly to: number;
  readonly tokens: readonly Token[];
}

export interface Repair extends Splice {
  readonly damaged: Span | undefined;
  /** It is taken without a look at other repairs. */
  readonly isSure?: boolean;
  /** Most repairs are only tried, so the words wait until one is chosen. */
  describe(): SyntaxProblem;
}

/** The first token that cannot stand where it does, with all that was read before it. */
export class Site {
  readonly token: Token;
  readonly previous: Token;
  readonly next: Token;
  readonly state: State;

  constructor(
    readonly text: string,
    readonly tokens: readonly Token[],
    private readonly states: readonly State[],
    readonly at: number,
  ) {
    this.token = this.tokenAt(at);
    this.previous = this.tokenAt(at - 1);
    this.next = this.tokenAt(at + 1);
    this.state = this.stateBefore(at);
  }

  tokenAt(index: number): Token {
    return tokenAt(this.tokens, index);
  }

  stateBefore(index: number): State {
    return this.states[index] as State;
  }

  /** The index of a token that was read before. */
  indexOf(token: Token): number {
    return this.tokens.lastIndexOf(token, this.at);
  }

  /** The index of the first token that starts at or after an offset. */
  indexFrom(offset: number): number {
    return firstIndex(this.tokens.length - 1, (index) => this.tokenAt(index).start >= offset);
  }

  startsLine(index: number): boolean {
    return this.tokens[index - 1]?.line !== this.tokenAt(index).line;
  }

  firstOfLine(index: number): number {
    let first = index;
    while (!this.startsLine(first)) first--;
    return first;
  }

  firstOfNextLine(index: number): number {
    let first = index + 1;
    while (first < this.tokens.length && !this.startsLine(first)) first++;
    return Math.min(first, this.tokens.length - 1);
  }

  /** The first token of the latest statement. */
  statementStart(): Token {
    return enclosing(this.state, "block", "afterReturn")?.origin ?? this.token;
  }

  /** The index after the expression that starts at an index, if a whole one does. */
  valueEnd(index: number): number | undefined {
    let state = startState("value", this.token);
    for (let end = index; ; end++) {
      const token = this.tokenAt(end);
      const next = token.kind === "eof" ? undefined : advance(state, token);
      if (!next) return advance(state, this.tokenAt(-1)) && end;
      state = next;
    }
  }

  /** The index of the bracket that closes the one at an index. */
  closerOf(index: number): number | undefined {
    const opener = this.tokenAt(index).kind;
    const closer = opener === "(" ? ")" : opener === "[" ? "]" : "}";
    for (let end = index, depth = 0; end < this.tokens.length; end++) {
      const { kind } = this.tokenAt(end);
      if (kind === opener) depth++;
      else if (kind === closer && --depth === 0) return end;
    }
    return undefined;
  }

  source(first: Token, last: Token): string {
    return this.text.slice(...spanOf(first, last));
  }

  /** What edits, given in order, do to the tokens. */
  splice(edits: readonly Edit[]): Splice {
    const from = Math.min(this.at, this.indexFrom(edits[0]?.range[0] ?? 0));
    const tokens: Token[] = [];
    let to = from;
    for (const { range, text } of edits) {
      for (const first = this.indexFrom(range[0]); to < first; to++) tokens.push(this.tokenAt(to));
      const neighbour = this.tokenAt(range[0] < range[1] || to === 0 ? to : to - 1);
      for (const made of tokenize(text).tokens.slice(0, -1))
        tokens.push(madeUp(made.kind, range, neighbour, made.text));
      to = Math.max(to, this.indexFrom(range[1]));
    }
    return { from, to, tokens };
  }
}
