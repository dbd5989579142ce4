import type { GlobalDeclaration, Span } from "./ast";
import { madeUp, spanOf, type Token, tokenAt } from "./tokens";

/** A use of syntax that some Lua has, and the Lua 5.3 of luaparse has not. */
export interface Extension {
  readonly feature:
    | "attribute"
    | "global"
    | "namedVararg"
    | "gotoAsName"
    | "jitNumber"
    | "unknownEscape"
    | "oversizedEscape";
  readonly range: Span;
}

export interface Masked {
  readonly tokens: Token[];
  readonly extensions: Extension[];
  /** Names that `global` takes back from a local. The binder cannot follow that. */
  readonly rebound: Span[];
  readonly globalDeclarations: GlobalDeclaration[];
}

export const BEFORE_STATEMENT = new Set(
  "eof name number string nil true false ... ) ] } ; :: do then else end repeat break".split(" "),
);
const ESCAPE = /\\(?:[abfnrtvz\\"'\r\n]|x[\da-fA-F]{2}|u\{[\da-fA-F]+\}|(\d{1,3})|([\s\S]))/gu;
const LAST_BYTE = 255;

export const JIT_NUMBER = /^0b|[liu]$/i;

/** Rewrites the tokens of Lua 5.1, 5.4, 5.5 and LuaJIT as Lua 5.3 that binds the same names. */
class Masker implements Masked {
  readonly tokens: Token[] = [];
  readonly extensions: Extension[] = [];
  readonly rebound: Span[] = [];
  readonly globalDeclarations: GlobalDeclaration[] = [];
  private readonly locals = new Set<string>();
  private at = 0;

  constructor(private readonly source: readonly Token[]) {
    while (this.at < source.length) this.next();
  }

  private peek(ahead: number): Token {
    return tokenAt(this.source, this.at + ahead);
  }

  private keep(): Token {
    const token = this.peek(0);
    this.tokens.push(token);
    this.at++;
    return token;
  }

  private note(feature: Extension["feature"], range: Span): void {
    this.extensions.push({ feature, range });
  }

  private startsStatement(): boolean {
    return BEFORE_STATEMENT.has(this.tokens.at(-1)?.kind ?? "eof");
  }

  private next(): void {
    const token = this.peek(0);
    if (token.kind === "local") this.local();
    else if (token.kind === "goto") this.goto(token);
    else if (token.text === "global" && this.isGlobalDeclaration()) this.global(token);
    else if (token.kind === "..." && this.peek(1).kind === "name" && this.peek(2).kind === ")") this.namedVararg();
    else {
      if (token.kind === "number" && JIT_NUMBER.test(token.text)) this.note("jitNumber", spanOf(token));
      if (token.kind === "string" && token.text[0] !== "[" && token.text.includes("\\")) this.escapes(token);
      this.keep();
    }
  }

  private escapes(token: Token): void {
    for (const { 0: all, 1: decimal, 2: unknown, index } of token.text.matchAll(ESCAPE)) {
      const range: Span = [token.start + index, token.start + index + all.length];
      if (unknown) this.note("unknownEscape", range);
      else if (Number(decimal) > LAST_BYTE) this.note("oversizedEscape", range);
    }
  }

  private goto(token: Token): void {
    const next = this.peek(1);
    // At the end of a line, it is a jump whose label is still to be typed.
    if (this.startsStatement() && (next.kind === "name" || next.line !== token.line)) this.keep();
    else {
      this.note("gotoAsName", spanOf(token));
      this.tokens.push({ ...token, kind: "name" });
      this.at++;
    }
  }

  private isAttribute(ahead: number): boolean {
    const word = this.peek(ahead + 1).text;
    return this.peek(ahead).kind === "<" && (word === "const" || word === "close") && this.peek(ahead + 2).kind === ">";
  }

  private skipAttribute(): void {
    if (!this.isAttribute(0)) return;
    this.note("attribute", spanOf(this.peek(0), this.peek(2)));
    this.at += 3;
  }

  /** Keeps `a, b` of `<const> a <close>, b`. */
  private names(): Token[] {
    const names: Token[] = [];
    this.skipAttribute();
    while (this.peek(0).kind === "name") {
      names.push(this.keep());
      this.skipAttribute();
      if (this.peek(0).kind !== ",") break;
      this.keep();
    }
    return names;
  }

  private local(): void {
    this.keep();
    if (this.peek(0).kind === "function") this.locals.add(this.peek(1).text);
    for (const name of this.names()) this.locals.add(name.text);
  }

  private isGlobalDeclaration(): boolean {
    const { kind } = this.peek(1);
    const declares = kind === "name" || kind === "function" || kind === "*" || this.isAttribute(1);
    return declares && this.startsStatement();
  }

  /** With values it is an assignment, and without them it does nothing. */
  private global(keyword: Token): void {
    this.note("global", spanOf(keyword));
    this.at++;
    const kept = this.tokens.push(madeUp(";", spanOf(keyword), keyword));
    const names = this.peek(0).kind === "function" ? [this.peek(1)] : this.names();
    for (const name of names) if (this.locals.has(name.text)) this.rebound.push(spanOf(name));
    const isAll = names.length === 0 && this.peek(0).kind === "*";
    this.globalDeclarations.push({ offset: keyword.start, names: isAll ? ["*"] : names.map(({ text }) => text) });
    if (isAll) this.at++;
    else if (this.peek(0).kind !== "=") this.tokens.length = kept;
  }

  /** `function(...rest)` becomes `function(...) local rest = unknown;`. */
  private namedVararg(): void {
    const dots = this.keep();
    const name = this.peek(0);
    this.note("namedVararg", spanOf(dots, name));
    this.at++;
    this.keep();
    this.tokens.push(madeUp("local", spanOf(name), name), name);
    for (const kind of ["=", "name", ";"]) this.tokens.push(madeUp(kind, [name.end, name.end], name));
  }
}

export function maskExtensions(tokens: readonly Token[]): Masked {
  return new Masker(tokens);
}
