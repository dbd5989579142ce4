/** A LuaLS type. What is not understood is the name `any`. */
export type AnnotatedType =
  | NamedType
  | { readonly form: "union"; readonly members: readonly AnnotatedType[] }
  | { readonly form: "table"; readonly entries: readonly Entry[] };

export interface NamedType {
  readonly form: "name";
  readonly name: string;
  /** The `A, B` of `Name<A, B>`. */
  readonly arguments?: readonly AnnotatedType[];
  /** The value of an `integer` that is spelt as a number. */
  readonly literal?: number;
  /** What `fun(...)` says of a `function`. */
  readonly signature?: Signature;
}

export interface Signature {
  /** The last may have the name `...`. */
  readonly parameters: readonly { readonly name: string; readonly type: AnnotatedType }[];
  readonly results: readonly AnnotatedType[];
}

export interface Entry {
  /** A field's name, or the type of its keys. */
  readonly key: string | AnnotatedType;
  readonly value: AnnotatedType;
}

export const ANY_TYPE: AnnotatedType = { form: "name", name: "any" };
export const NIL_TYPE: AnnotatedType = { form: "name", name: "nil" };
const INTEGER: NamedType = { form: "name", name: "integer" };
const FUNCTION: NamedType = { form: "name", name: "function" };
const MAX_TYPE_DEPTH = 12;
const NAME_START = /^[A-Za-z_\u0080-\uffff]/;
/** As in LuaLS, a name may hold dots, hyphens, stars and any letter: `my-kit.Sheet`, `file*`. */
const TOKEN =
  /\s*([A-Za-z_\u0080-\uffff][\w*\u0080-\uffff]*(?:[.-]+[\w*\u0080-\uffff]+)*|\.\.\.|-?\d+|"[^"]*"|'[^']*'|`[^`]*`|\[\]|\S)/y;

/** What the names of type parameters stand for. They hide classes and aliases. */
export type Generics = (name: string) => AnnotatedType | undefined;

export function optional(type: AnnotatedType): AnnotatedType {
  return { form: "union", members: [type, NIL_TYPE] };
}

export class TypeReader {
  private offset = 0;
  private failed = false;

  constructor(
    private readonly text: string,
    private readonly generics?: Generics,
  ) {}

  /** Reads one type. Prose such as `string or table` is not one. */
  read(): AnnotatedType {
    const type = this.union(0);
    return this.failed || this.peek() === "or" || this.peek() === "of" ? ANY_TYPE : type;
  }

  /** Whether all of the text has been read, and understood. */
  isFinished(): boolean {
    return !this.failed && this.peek() === "";
  }

  take(token: string): boolean {
    if (this.peek() !== token) return false;
    this.next();
    return true;
  }

  takeName(): string | undefined {
    return NAME_START.test(this.peek()) ? this.next() : undefined;
  }

  /** The names of `T, K: string`. A bound says too little of the type to be kept. */
  typeParameters(): string[] {
    const names: string[] = [];
    for (let name = this.takeName(); name; name = this.take(",") ? this.takeName() : undefined) {
      names.push(name);
      if (this.take(":")) this.union(1);
    }
    return names;
  }

  /** The text that has not been read. */
  rest(): string {
    return this.text.slice(this.offset).trim();
  }

  private peek(): string {
    TOKEN.lastIndex = this.offset;
    return TOKEN.exec(this.text)?.[1] ?? "";
  }

  private next(): string {
    const token = this.peek();
    if (token) this.offset = TOKEN.lastIndex;
    return token;
  }

  private expect(token: string): void {
    if (!this.take(token)) this.failed = true;
  }

  private union(depth: number): AnnotatedType {
    if (depth > MAX_TYPE_DEPTH) this.failed = true;
    const members: AnnotatedType[] = [];
    while (!this.failed) {
      members.push(this.suffixed(depth));
      if (!this.take("|")) break;
    }
    return members.length === 1 ? (members[0] as AnnotatedType) : { form: "union", members };
  }

  private suffixed(depth: number): AnnotatedType {
    let type = this.simple(depth);
    for (let count = depth; count <= MAX_TYPE_DEPTH; count++) {
      if (this.take("[]")) type = { form: "table", entries: [{ key: INTEGER, value: type }] };
      else if (this.take("?")) type = optional(type);
      else return type;
    }
    return ANY_TYPE;
  }

  private list(depth: number, closer: string): AnnotatedType[] {
    const types = [this.union(depth + 1)];
    while (!this.failed && this.take(",")) types.push(this.union(depth + 1));
    this.expect(closer);
    return types;
  }

  private simple(depth: number): AnnotatedType {
    const token = this.next();
    if (token === "(") {
      const inner = this.union(depth + 1);
      this.expect(")");
      return inner;
    }
    if (token === "{") return this.literalTable(depth);
    if (token === "[")
      return { form: "table", entries: this.list(depth, "]").map((value) => ({ key: INTEGER, value })) };
    if (token === "..." || /^`./.test(token)) return ANY_TYPE;
    if (token === "fun" || (token === "async" && this.take("fun"))) return this.functionType(depth);
    if (/^["']./.test(token)) return { form: "name", name: "string" };
    if (/^-?\d/.test(token)) return { ...INTEGER, literal: Number(token) };
    if (!NAME_START.test(token)) this.failed = true;
    if (!this.take("<")) return this.generics?.(token) ?? { form: "name", name: token };
    const types = this.list(depth, ">");
    const [key, value] = types;
    if (token === "table" && key && value) return { form: "table", entries: [{ key, value }] };
    return { form: "name", name: token, arguments: types };
  }

  private literalTable(depth: number): AnnotatedType {
    const entries: Entry[] = [];
    while (!this.failed && !this.take("}")) {
      const key = this.take("[") ? (this.list(depth, "]")[0] as AnnotatedType) : this.next();
      const isOptional = this.take("?");
      this.expect(":");
      const value = this.union(depth + 1);
      entries.push({ key, value: isOptional ? optional(value) : value });
      if (!this.take(",")) this.take(";");
    }
    return entries.length > 0 ? { form: "table", entries } : ANY_TYPE;
  }

  /** Goes back to where it began, and gives nothing, if `read` fails. */
  private attempt<T>(read: () => T): T | undefined {
    if (this.failed) return undefined;
    const start = this.offset;
    const result = read();
    if (!this.failed) return result;
    this.offset = start;
    this.failed = false;
    return undefined;
  }

  /** A function whose parameters cannot be read is a function all the same. */
  private functionType(depth: number): AnnotatedType {
    this.expect("(");
    const parameters = this.attempt(() => this.parameters(depth));
    if (!parameters) this.skipParentheses();
    const results = this.take(":") ? this.results(depth) : [];
    return parameters ? { ...FUNCTION, signature: { parameters, results } } : FUNCTION;
  }

  private parameters(depth: number): Signature["parameters"] {
    const parameters: Signature["parameters"][number][] = [];
    while (!this.failed && !this.take(")")) {
      if (parameters.length > 0) this.expect(",");
      const name = this.next();
      if (!/^[A-Za-z_]|^\.\.\./.test(name)) this.failed = true;
      const isOptional = this.take("?");
      const type = this.take(":") ? this.union(depth + 1) : ANY_TYPE;
      parameters.push({ name, type: isOptional ? optional(type) : type });
    }
    return parameters;
  }

  private skipParentheses(): void {
    for (let open = 1; open > 0 && !this.failed; ) {
      const token = this.next();
      if (token === "") this.failed = true;
      else if (token === "(") open++;
      else if (token === ")") open--;
    }
  }

  /** Inside another type, a comma belongs to that type. */
  private results(depth: number): AnnotatedType[] {
    const results = [this.result(depth)];
    while (depth === 0 && this.peek() === ",") {
      const result = this.attempt(() => this.take(",") && this.result(depth));
      if (!result) break;
      results.push(result);
    }
    return results;
  }

  private result(depth: number): AnnotatedType {
    const start = this.offset;
    // A result may have a name: `fun(): ok: boolean`.
    if (!(this.next() && this.take(":"))) this.offset = start;
    const type = this.union(depth + 1);
    this.take("...");
    return type;
  }
}
