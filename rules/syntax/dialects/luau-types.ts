import { ANY_TYPE, type AnnotatedType, type Entry, optional } from "../annotation-types";
import { MAX_NESTING, tooDeep } from "../limits";
import { decodeString } from "../literals";
import { type Token, tokenAt } from "../tokens";

const named = (name: string): AnnotatedType => ({ form: "name", name });
const PRIMITIVES = new Set(["number", "string", "boolean", "thread"]);
/** The lexer joins what a type keeps apart: `A<B<C>>`, `local a: A<B>= 1`, `type F=<T>(T) -> T`. */
const JOINED = new Set([">>", ">=", ">>=", "<<", "<>", "=<"]);

/** Reads Luau's types from tokens. What says nothing about tables, or is another module's, is `any`. */
export class LuauTypeReader {
  at = 0;
  /** Where the type stopped making sense. Nothing more is taken until it is cleared. */
  failedAt: number | undefined;
  private depth = 0;

  constructor(
    private readonly tokens: Token[],
    /** The aliases that the file declares just once. */
    private readonly aliases: Set<string>,
  ) {}

  peek(ahead = 0): Token {
    return tokenAt(this.tokens, this.at + ahead);
  }

  take(kind: string): boolean {
    const token = this.peek();
    if (this.failedAt !== undefined) return false;
    if (token.kind === kind) this.at++;
    else if (JOINED.has(token.kind) && token.kind[0] === kind) {
      const rest = token.kind.slice(1);
      this.tokens[this.at] = { ...token, kind: rest, text: rest, start: token.start + 1 };
    } else return false;
    return true;
  }

  expect(kind: string): void {
    if (!this.take(kind)) this.failedAt ??= this.at;
  }

  /** Passes over all up to the closer of a bracket that has just been taken. */
  skipTo(opener: string, closer: string): void {
    const start = this.at;
    for (let open = 1; open > 0 && this.failedAt === undefined; this.at++) {
      const { kind, indent } = this.peek();
      if (kind === "eof" || indent < tokenAt(this.tokens, start - 1).indent) {
        this.failedAt = this.at = start;
        return;
      }
      open += kind === opener ? 1 : kind === closer ? -1 : 0;
    }
  }

  /** `<T, U... = ...any>`, if it is next. A parameter hides an alias of its name. */
  parameters(): void {
    if (!this.take("<")) return;
    do {
      this.aliases.delete(this.peek().text);
      this.expect("name");
      this.take("...");
      if (this.take("=")) this.type();
    } while (this.take(","));
    this.expect(">");
  }

  /** The types up to a `>`. */
  arguments(): void {
    if (this.take(">")) return;
    do this.type();
    while (this.take(","));
    this.expect(">");
  }

  type(): AnnotatedType {
    const [first = ANY_TYPE, second] = this.types();
    return second ? ANY_TYPE : first;
  }

  /** One type, or those of a pack such as `(A, B)`. */
  types(): AnnotatedType[] {
    if (this.failedAt !== undefined) return [ANY_TYPE];
    if (++this.depth > MAX_NESTING) throw tooDeep();
    let isIntersection = !this.take("|") && this.take("&");
    const pack = this.simple();
    const members = [pack[0] ?? ANY_TYPE];
    let isOptional = false;
    for (;;) {
      if (this.take("?")) isOptional = true;
      else if (this.take("|")) members.push(this.simple()[0] ?? ANY_TYPE);
      else if (this.take("&")) {
        isIntersection = true;
        this.simple();
      } else break;
    }
    this.depth--;
    if (isIntersection) return [ANY_TYPE];
    if (members.length === 1 && !isOptional) return pack;
    const union: AnnotatedType = members.length > 1 ? { form: "union", members } : (members[0] as AnnotatedType);
    return [isOptional ? optional(union) : union];
  }

  private simple(): AnnotatedType[] {
    const { text } = this.peek();
    if (this.take("nil")) return [named("nil")];
    if (this.take("true") || this.take("false")) return [named("boolean")];
    if (this.take("string")) return [named("string")];
    if (this.take("{")) return [this.table()];
    if (this.take("...")) {
      this.type();
      return [ANY_TYPE];
    }
    if (!this.take("name")) return this.functionOrPack();
    if (text === "typeof" && this.take("(")) this.skipTo("(", ")");
    else if (!this.take("...")) {
      const isForeign = this.take(".");
      if (isForeign) this.expect("name");
      if (this.take("<")) this.arguments();
      if (!isForeign && (PRIMITIVES.has(text) || this.aliases.has(text))) return [named(text)];
    }
    return [ANY_TYPE];
  }

  private functionOrPack(): AnnotatedType[] {
    this.parameters();
    this.expect("(");
    const pack: AnnotatedType[] = [];
    if (!this.take(")")) {
      do {
        if (this.peek(1).kind === ":" && this.take("name")) this.take(":");
        pack.push(this.type());
      } while (this.take(","));
      this.expect(")");
    }
    if (this.peek(1).kind !== ">" || !this.take("-")) return pack;
    this.take(">");
    this.types();
    return [named("function")];
  }

  private table(): AnnotatedType {
    const entries: Entry[] = [];
    while (this.failedAt === undefined && this.peek().kind !== "}") {
      const isAccess = /^(?:read|write)$/.test(this.peek().text) && ["name", "[", "{"].includes(this.peek(1).kind);
      if (isAccess) this.at++;
      entries.push({ key: this.key(), value: this.type() });
      if (!this.take(",") && !this.take(";")) break;
    }
    this.expect("}");
    return entries.length > 0 ? { form: "table", entries } : ANY_TYPE;
  }

  /** A list, `{ T }`, has none written. */
  private key(): Entry["key"] {
    const [first, second] = [this.peek(), this.peek(1)];
    if (second.kind === ":" && this.take("name") && this.take(":")) return first.text;
    if (!this.take("[")) return named("integer");
    const isField = second.kind === "string" && this.peek(1).kind === "]";
    const key = this.type();
    this.expect("]");
    this.expect(":");
    return isField ? decodeString(second.text) : key;
  }
}
