import { BEFORE_STATEMENT } from "../extensions";
import { madeUp, type Token, tokenAt } from "../tokens";
import type { Dialect } from "./features";

export const ENDS_VALUE: ReadonlySet<string> = new Set("name number string nil true false ... ) ] } }` end".split(" "));
/** After these, `continue` and `defer` are names. */
const AFTER_NAME = /^(?:[(.[:,{]|string|.*=)$/;
const C_OPERATORS = { "!": "not", "!=": "~=", "&&": "and", "||": "or" } as const;
/** Any bit operator will do for another, since none of their results is worked out. `??` differs from `or` only for `false`. */
const OTHER_OPERATORS: ReadonlyMap<string, string> = new Map(
  Object.entries({ "\\": "//", "^^": "~", ">>>": ">>", "<<>": "<<", ">><": ">>", "~>>": ">>", "??": "or" }),
);
const PEEKS = new Set(["@", "%", "$"]);

const SAFE_SUFFIX = /^[[({:]$/;

/** The index of the `->` of a short function that starts at an index. */
function arrowAfter(tokens: readonly Token[], at: number, previous: string): number | undefined {
  const { kind } = tokenAt(tokens, at);
  let last = at;
  if (kind === "|" && !ENDS_VALUE.has(previous)) {
    do last++;
    while (/^(?:name|,|\.\.\.)$/.test(tokenAt(tokens, last).kind));
  } else if (kind !== "name" && kind !== "||") return undefined;
  return tokenAt(tokens, last + 1).kind === "->" ? last + 1 : undefined;
}

/** The binary operator of a compound assignment such as `+=`. */
export function operatorOf({ text }: Token): string {
  const operator = text.slice(0, -1);
  return OTHER_OPERATORS.get(operator) ?? operator;
}

/**
 * Gives each of a dialect's tokens the kind of the Lua that it stands for, or one that the grammar has for it. A token
 * keeps its text and its range, so that messages quote what the user wrote.
 */
export function respell(source: readonly Token[], { features }: Dialect): Token[] {
  const tokens: Token[] = [];
  let isInForHeader = false;
  let depth = 0;
  /** The depth in brackets of each `?` that still waits for its `:`. */
  const ternaries: number[] = [];
  for (let at = 0; at < source.length; at++) {
    const token = tokenAt(source, at);
    const { kind, text } = token;
    const next = tokenAt(source, at + 1);
    const previous = tokens.at(-1)?.kind ?? "eof";
    const as = (other: string): number => tokens.push({ ...token, kind: other });
    const add = (after: Token, ...kinds: string[]): number =>
      tokens.push(...kinds.map((made) => madeUp(made, [after.end, after.end], after)));
    const isStatement = (): boolean =>
      (BEFORE_STATEMENT.has(previous) || previous === "}`") && !AFTER_NAME.test(next.kind);
    const isLabel = previous === "::" && next.kind === "::";

    const arrow = features.has("shortFunction") ? arrowAfter(source, at, previous) : undefined;

    if (arrow !== undefined) {
      const hasBlock = tokenAt(source, arrow + 1).kind === "do";
      const before = (made: string): Token => madeUp(made, [token.start, token.start], token);
      tokens.push(before(hasBlock ? "function" : "function?"), before("("));
      for (; at < arrow; at++) if (tokenAt(source, at).kind[0] !== "|") tokens.push(tokenAt(source, at));
      tokens.push({ ...tokenAt(source, arrow), kind: ")" });
      if (hasBlock) at++;
    } else if (kind === "name") {
      if (
        text === "const" &&
        features.has("const") &&
        next.line === token.line &&
        /^(?:name|function)$/.test(next.kind) &&
        isStatement()
      )
        as("local");
      else if (text === "continue" && features.has("continue") && isStatement() && !isLabel) as("break");
      else if (text === "defer" && features.has("defer") && isStatement() && !isLabel) {
        as("local");
        add(token, "function", "name", "(", ")");
      } else tokens.push(token);
    } else if (Object.hasOwn(C_OPERATORS, kind) && features.has(kind as "!")) as(C_OPERATORS[kind as "!"]);
    else if (kind === "~=" && features.has("~=")) as("~=?");
    else if (kind.endsWith("=") && features.has(kind as "+=")) as("op=");
    else if (kind === "if" && features.has("ifValue")) as("if?");
    else if (kind === "?" && features.has("ternary")) {
      ternaries.push(depth);
      as("then?");
    } else if (kind === ":" && ternaries.at(-1) === depth) {
      ternaries.pop();
      as("else?");
    } else if (kind === "?." && features.has("?.") && !SAFE_SUFFIX.test(next.kind)) {
      if (next.kind !== "string") as(".");
    } else if (/^\?\.?$/.test(kind) && features.has("?.") && SAFE_SUFFIX.test(next.kind)) {
      if (next.kind !== ":") depth++;
      tokens.push({ ...next, text: `?${next.text}`, start: token.start });
      at++;
    } else if (kind === "in" && features.has("inUnpacking") && !isInForHeader) as("=");
    else if (kind === "." && features.has("setConstructor") && /^[{,;]$/.test(previous) && next.kind === "name") {
      tokens.push(next);
      if (tokenAt(source, ++at + 1).kind !== "=") add(next, "=", "true");
    } else if (kind === "#include") {
      const path = text.replace(/^\S+\s+/, "");
      tokens.push(madeUp("name", [token.start, token.start + kind.length], token, "dofile"));
      tokens.push(madeUp("string", [token.end - path.length, token.end], token, JSON.stringify(path)));
      tokens.push(madeUp(";", [token.end, token.end], token));
    } else if (OTHER_OPERATORS.has(kind) && (kind !== "\\" || features.has("picoOperators")))
      as(OTHER_OPERATORS.get(kind) as string);
    else if (features.has("picoOperators") && PEEKS.has(kind) && !ENDS_VALUE.has(previous)) as("~");
    else tokens.push(token);
    if (/^[[({]$/.test(kind)) depth++;
    else if (/^[\])}]$/.test(kind)) depth--;
    if (kind === "for" || kind === "in" || kind === "do") isInForHeader = kind === "for";
  }
  return tokens;
}
