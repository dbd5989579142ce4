import type { AnnotationBlock, Typed, WrittenTypes } from "../annotations";
import type { Comment, Span } from "../ast";
import { quote } from "../quote";
import type { SyntaxProblem } from "../recovery/site";
import { madeUp, spanOf, type Token, tokenAt } from "../tokens";
import { LuauTypeReader } from "./luau-types";
import { ENDS_VALUE } from "./respell";

export interface Untyped {
  readonly tokens: Token[];
  readonly types: WrittenTypes;
  /** Each cast, to be passed over as a comment is. */
  readonly casts: Comment[];
  readonly problems: SyntaxProblem[];
}

const startsAlias = (tokens: readonly Token[], at: number): boolean =>
  tokenAt(tokens, at).text === "type" &&
  tokenAt(tokens, at + 1).kind === "name" &&
  (/^(?:=|<|=<)$/.test(tokenAt(tokens, at + 2).kind) || tokenAt(tokens, at + 1).line === tokenAt(tokens, at).line);

function aliasesDeclaredOnce(tokens: readonly Token[]): Set<string> {
  const isOnce = new Map<string, boolean>();
  for (let at = 0; at < tokens.length; at++) {
    const { text } = tokenAt(tokens, at + 1);
    if (startsAlias(tokens, at)) isOnce.set(text, !isOnce.has(text));
  }
  return new Set([...isOnce].flatMap(([name, once]) => (once ? name : [])));
}

/** Takes the types and attributes out of Luau's tokens, and keeps what the types say as annotations. */
class TypeStripper implements Untyped {
  readonly tokens: Token[] = [];
  readonly types: WrittenTypes = { blocks: new Map(), aliases: new Map(), casts: new Map() };
  readonly casts: Comment[] = [];
  readonly problems: SyntaxProblem[] = [];
  private readonly reader: LuauTypeReader;
  private hasClass = false;

  constructor(private readonly source: Token[]) {
    this.reader = new LuauTypeReader(source, aliasesDeclaredOnce(source));
    while (this.reader.at < source.length) this.next();
  }

  private keep(token = this.reader.peek()): Token {
    this.tokens.push(token);
    this.reader.at++;
    return token;
  }

  private keepIf(kind: string): Token | undefined {
    return this.reader.peek().kind === kind ? this.keep() : undefined;
  }

  private next(): void {
    const { reader } = this;
    const [token, next] = [reader.peek(), reader.peek(1)];
    if (token.kind === "name") this.word(token, next);
    else if (token.kind === "local" || token.kind === "for") this.names(this.keep());
    else if (token.kind === "function") this.function();
    else if (token.kind === "::" && ENDS_VALUE.has(this.tokens.at(-1)?.kind ?? "")) this.cast();
    else if (token.kind === "@" && (next.kind === "name" || next.kind === "[") && next.start === token.end) {
      reader.at += 2;
      if (next.kind === "[") this.read(() => reader.skipTo("[", "]"));
    } else if (token.kind === "<<" && this.isInstantiation()) this.read(() => reader.expect(">"));
    else this.keep();
  }

  /** Passes over `<<T>` of `f<<T>>(x)`. Anything else is a shift, which Luau lacks. */
  private isInstantiation(): boolean {
    const { reader, source } = this;
    const start = reader.at++;
    const first = reader.peek();
    reader.arguments();
    if (reader.failedAt === undefined) return true;
    source[start + 1] = first;
    [reader.at, reader.failedAt] = [start, undefined];
    return false;
  }

  /** These words are names too, except before what they declare. */
  private word(token: Token, next: Token): void {
    const { reader } = this;
    const declares = next.line === token.line && ["name", "function", "local"].includes(next.kind);
    if (
      token.text === "export" &&
      declares &&
      (next.kind !== "name" || /^(?:type|const|open|class)$/.test(next.text))
    ) {
      if (next.kind === "function") this.keep({ ...token, kind: "local" });
      else reader.at++;
    } else if (token.text === "const" && declares) this.names(this.keep({ ...token, kind: "local" }));
    else if (token.text === "declare" && declares) this.declaration(next);
    else if (token.text === "open" && declares && next.text === "class") reader.at++;
    else if (token.text === "class" && declares && next.kind === "name") this.class(token);
    else if (token.text === "public" && declares && this.hasClass) {
      reader.at += next.kind === "name" ? 2 : 1;
      this.annotation();
    } else if (token.text === "type" && declares && next.kind === "function") {
      // A type function is Luau that the type checker runs. Its name is no variable.
      this.keep({ ...token, kind: "local" });
      const name = reader.peek(1);
      if (name.kind === "name") this.source[reader.at + 1] = madeUp("name", spanOf(name), name);
    } else if (startsAlias(this.source, reader.at) && !/^[.:]$/.test(this.tokens.at(-1)?.kind ?? ""))
      this.alias(token, next);
    else this.keep();
  }

  /** A definition file's `declare` says what the host supplies, which stays unknown. */
  private declaration(next: Token): void {
    const { reader, tokens } = this;
    const { length } = tokens;
    reader.at++;
    if (next.kind === "function") this.function();
    else if (reader.peek(1).kind === ":") {
      reader.at++;
      this.annotation();
    } else
      this.read(() => {
        while (reader.peek().kind !== "end" && reader.peek().kind !== "eof") reader.at++;
        reader.expect("end");
      });
    tokens.length = length;
  }

  /** `class Name ... end` is an unknown `Name`, and a block of functions. */
  private class(keyword: Token): void {
    const { reader } = this;
    this.hasClass = true;
    this.keep({ ...keyword, kind: "local" });
    const name = this.keep();
    this.tokens.push(...["=", "name", "do"].map((kind) => madeUp(kind, [name.end, name.end], name)));
    if (reader.peek().text === "extends" && reader.take("name")) this.read(() => reader.type());
  }

  private alias(keyword: Token, name: Token): void {
    const { reader } = this;
    reader.at += 2;
    const typed = this.read(() => {
      reader.parameters();
      reader.expect("=");
      return reader.type();
    });
    if (typed) this.types.aliases.set(name.text, { type: typed.value, range: spanOf(keyword, name) });
    // Without it, a `(` after the alias would call what stands before it.
    if (reader.peek().kind === "(") this.tokens.push(madeUp(";", spanOf(keyword), keyword));
  }

  /** Reads something of types. If that fails, reports it and goes on where code is likely to. */
  private read<Value>(reading: () => Value): { value: Value; range: Span } | undefined {
    const { reader, source } = this;
    const first = reader.at;
    const value = reading();
    const { failedAt } = reader;
    if (failedAt === undefined) return { value, range: spanOf(tokenAt(source, first), reader.peek(-1)) };
    const [last, token] = [tokenAt(source, failedAt - 1), tokenAt(source, failedAt)];
    const isCutShort = token.line !== last.line;
    this.problems.push({
      range: spanOf(isCutShort ? last : token),
      message: isCutShort
        ? `This type is unfinished after ${quote(last.text)}.`
        : `A type cannot have ${quote(token.text)} after ${quote(last.text)}.`,
      fixes: [],
    });
    [reader.at, reader.failedAt] = [this.endOfBrokenType(first, failedAt), undefined];
    return undefined;
  }

  /** After the brackets that the type has opened, as far as the indentation lets them reach. */
  private endOfBrokenType(first: number, failedAt: number): number {
    const { line, indent } = tokenAt(this.source, first - 1);
    for (let at = first, open = 0; ; at++) {
      const token = tokenAt(this.source, at);
      const closes = token.kind === ")" || token.kind === "}";
      const isOutside = token.line !== line && token.indent + Number(closes && open > 0) <= indent;
      const isCode = open === 0 && (closes || token.kind === "=" || token.kind === "," || token.line !== line);
      if (token.kind === "eof" || (at >= failedAt && (isOutside || isCode))) return at;
      if (closes) open--;
      else if (token.kind === "(" || token.kind === "{") open++;
    }
  }

  /** The type after a colon, if one is next. */
  private annotation(): Typed | undefined {
    const typed = this.reader.take(":") ? this.read(() => this.reader.type()) : undefined;
    return typed && { type: typed.value, range: typed.range };
  }

  private blockAt({ start }: Token): AnnotationBlock {
    const block = this.types.blocks.get(start) ?? { types: [], parameters: new Map(), results: [] };
    this.types.blocks.set(start, block);
    return block;
  }

  private names(keyword: Token): void {
    for (let position = 0; this.keepIf("name"); position++) {
      const typed = this.annotation();
      if (typed && keyword.kind === "local") this.blockAt(keyword).types[position] = typed;
      if (!this.keepIf(",")) break;
    }
  }

  private function(): void {
    const { reader } = this;
    const before = this.tokens.at(-1);
    const keyword = this.keep();
    const first = before?.kind === "local" ? before : keyword;
    while (this.keepIf("name") && (this.keepIf(".") ?? this.keepIf(":")));
    if (reader.peek().kind === "<") this.read(() => reader.parameters());
    if (!this.keepIf("(")) return;
    do {
      const name = this.keepIf("name") ?? this.keepIf("...");
      const typed = name && this.annotation();
      if (name && typed) this.blockAt(first).parameters.set(name.text, typed);
    } while (this.keepIf(","));
    if (!this.keepIf(")") || !reader.take(":")) return;
    const results = this.read(() => reader.types());
    for (const type of results?.value ?? []) this.blockAt(first).results.push({ type, range: results?.range as Span });
  }

  private cast(): void {
    const { start } = this.reader.peek();
    this.reader.at++;
    const typed = this.read(() => this.reader.type());
    if (!typed) return;
    this.types.casts.set((this.tokens.at(-1) as Token).end, { type: typed.value, range: typed.range });
    this.casts.push({ value: "", range: [start, typed.range[1]] });
  }
}

export function stripTypes(tokens: readonly Token[]): Untyped {
  return new TypeStripper([...tokens]);
}
