import { madeUp, spanOf, type Token, tokenAt } from "../tokens";

const STARTS_STATEMENT = new Set("name return break goto local for if while repeat function ? ::".split(" "));
const OPENERS = new Set("( [ { function do then repeat".split(" "));
const CLOSERS = new Set(") ] } end until elseif".split(" "));

/** For each `(`, the index of its `)`. */
function pairParentheses(tokens: readonly Token[]): Map<number, number> {
  const pairs = new Map<number, number>();
  const open: number[] = [];
  tokens.forEach(({ kind }, at) => {
    if (kind === "(") open.push(at);
    else if (kind === ")") pairs.set(open.pop() ?? -1, at);
  });
  return pairs;
}

/** Writes out PICO-8's `if (c) ...`, `while (c) ...` and `?...`, which end with their line, and its `if c do`. */
export function expandShortForms(source: readonly Token[]): Token[] {
  const tokens: Token[] = [];
  const pairs = pairParentheses(source);
  /** What is open, the innermost last: for a short form, the token that must close it. */
  const open: ("end" | ")" | "condition" | "other")[] = [];
  /** The `then` or `do` that goes after the token at an index. */
  const keywords = new Map<number, string>();
  const add = (kind: string, after: Token): number => tokens.push(madeUp(kind, [after.end, after.end], after));
  source.forEach((token, at) => {
    const previous = tokenAt(source, at - 1);
    const endsAll = token.line !== previous.line || CLOSERS.has(token.kind);
    for (let top = open.at(-1); top === ")" || top === "end"; top = open.at(-1)) {
      if (!endsAll && !(top === ")" && (token.kind === "else" || token.kind === ";"))) break;
      add(top, previous);
      open.pop();
    }
    if (token.kind === "?") {
      tokens.push(madeUp("name", spanOf(token), token, "print"));
      add("(", token);
      open.push(")");
      return;
    }
    // An `if` whose `then` is missing must not take the `do` of a later loop.
    if (open.at(-1) === "condition" && (token.kind === "for" || token.kind === "while")) open.pop();
    const endsCondition = open.at(-1) === "condition" && (token.kind === "do" || token.kind === "then");
    tokens.push(endsCondition ? { ...token, kind: "then" } : token);
    if (endsCondition || CLOSERS.has(token.kind)) open.pop();
    if (OPENERS.has(token.kind)) open.push("other");
    if (token.kind === "if" || token.kind === "while" || token.kind === "elseif") {
      const close = token.kind === "elseif" ? undefined : pairs.get(at + 1);
      const first = tokenAt(source, (close ?? at) + 1);
      if (close !== undefined && STARTS_STATEMENT.has(first.kind) && first.line === tokenAt(source, close).line)
        keywords.set(close, token.kind === "if" ? "then" : "do");
      else if (token.kind !== "while") open.push("condition");
    }
    const keyword = keywords.get(at);
    if (keyword) {
      add(keyword, token);
      open.push("end");
    }
  });
  return tokens;
}
