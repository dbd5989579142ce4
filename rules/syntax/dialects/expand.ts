import { advance, required, type State, startState } from "../recovery/grammar";
import { madeUp, spanOf, type Token, tokenAt } from "../tokens";

/** An expression that is being read, and that ends with a value and no closer of its own. */
interface Open {
  /** What is left of the grammar's state once it has ended. */
  readonly after: State | undefined;
  readonly closers: string[];
}

function endsBefore(token: Token, state: State, { after }: Open): boolean {
  let top: State | undefined = state;
  while (top && top !== after && top.part.isOptional && !top.part.choices.has(token.kind)) top = top.below;
  return top === after;
}

/** `a{x}b` between backticks is `("a" .. tostring(x) .. "b")`. This gives the tokens for one piece of its text. */
function textPiece(token: Token): Token[] {
  const { kind, start, end } = token;
  const [from, to] = [kind[0] === "}" ? start + 1 : start, kind[1] === "{" ? end - 1 : end];
  const at = (offset: number, made: string, text?: string): Token => madeUp(made, [offset, offset], token, text);
  return [
    ...(from > start ? [at(from, ")"), at(from, "..")] : [at(from, "(")]),
    // Recovery may have made the piece up, with no width.
    { ...token, kind: "string", start: Math.min(from, end), end: Math.max(to, start) },
    ...(to < end ? [at(to, ".."), at(to, "name", "tostring"), at(to, "(")] : [at(to, ")")]),
  ].map((made) => ({ ...made, start: Math.min(made.start, end), end: Math.max(start, Math.min(made.end, end)) }));
}

/** The `(` that starts the `and` and the `or` of a choice has this text. */
export const CHOICE = "if?";
/** The `or` that stands for the `?` of `c ? a : b` has this text. */
export const TERNARY = "then?";

/** Writes a dialect's expressions as Lua. The tokens must follow the grammar. */
export function expandExpressions(source: readonly Token[]): Token[] {
  const tokens: Token[] = [];
  const open: Open[] = [];
  let state = startState("block", tokenAt(source, 0));
  source.forEach((token, at) => {
    const previous = tokenAt(source, at - 1);
    const close = (kind = ")"): number => tokens.push(madeUp(kind, [previous.end, previous.end], previous));
    const add = (kind: string, text = kind): number => tokens.push(madeUp(kind, spanOf(token), token, text));
    for (let last = open.at(-1); last && endsBefore(token, state, last); last = open.at(-1)) {
      for (const closer of last.closers) close(closer);
      open.pop();
    }
    const expected = required(state).part.name;
    state = advance(state, token) as State;
    const isBranch = /^(?:then|else|elseif)$/.test(token.kind) && (expected === "choice" || expected === "otherwise");
    // `if c then a else b` is `((c) and (a) or (b))`, and its marked nodes tell the analysis the difference.
    if (token.kind === "if?" && state.below?.part.name === "choice") {
      open.push({ after: state.below.below, closers: [")", ")"] });
      add("(");
      add("(", CHOICE);
    } else if (isBranch) {
      close();
      add(token.kind === "then" ? "and" : "or");
      add("(");
      if (token.kind !== "elseif") return;
      add("(", CHOICE);
      (open.at(-1) as Open).closers.push(")");
    } else if (token.kind === "then?") {
      // `c ? a : b` is `c or _(a)(b)`, since `or` takes all before it. The rewriter makes a choice of that.
      add("or", TERNARY);
      add("name");
      add("(");
    } else if (token.kind === "else?") {
      close();
      add("(");
      open.push({ after: state.below, closers: [")"] });
    } else if (state.part.name === "result") {
      tokens.push(token, madeUp("return", [token.end, token.end], token));
      open.push({ after: state.below, closers: ["end"] });
    } else if (token.kind === "~=?") tokens.push({ ...token, kind: expected === "afterTarget" ? "op=" : "~=" });
    else if (token.kind.endsWith("?")) tokens.push({ ...token, kind: token.kind.slice(0, -1) });
    else if (/^(?:`\{|\}[{`])$/.test(token.kind)) tokens.push(...textPiece(token));
    else tokens.push(token);
  });
  return tokens;
}
