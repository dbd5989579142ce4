import { advance, required, type State, startState } from "../recovery/grammar";
import { madeUp, spanOf, type Token, tokenAt } from "../tokens";

/** An `if` expression that is being read. */
interface Choice {
  /** What is left of the grammar's state once it has ended. */
  readonly after: State | undefined;
  /** How many of the parentheses that it has opened close at its end. */
  open: number;
}

function endsBefore(token: Token, state: State, { after }: Choice): boolean {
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

/** Writes `if` expressions and interpolated strings as Lua. The tokens must follow the grammar. */
export function expandExpressions(source: readonly Token[]): Token[] {
  const tokens: Token[] = [];
  const choices: Choice[] = [];
  let state = startState("block", tokenAt(source, 0));
  source.forEach((token, at) => {
    const previous = tokenAt(source, at - 1);
    const close = (): number => tokens.push(madeUp(")", [previous.end, previous.end], previous));
    const add = (kind: string, text = kind): number => tokens.push(madeUp(kind, spanOf(token), token, text));
    for (let last = choices.at(-1); last && endsBefore(token, state, last); last = choices.at(-1)) {
      for (let count = 0; count < last.open; count++) close();
      choices.pop();
    }
    const expected = required(state).part.name;
    state = advance(state, token) as State;
    const isBranch = /^(?:then|else|elseif)$/.test(token.kind) && (expected === "choice" || expected === "otherwise");
    // `if c then a else b` is `((c) and (a) or (b))`, and its marked nodes tell the analysis the difference.
    if (token.kind === "if?" && state.below?.part.name === "choice") {
      choices.push({ after: state.below.below, open: 2 });
      add("(");
      add("(", CHOICE);
    } else if (isBranch) {
      close();
      add(token.kind === "then" ? "and" : "or");
      add("(");
      if (token.kind !== "elseif") return;
      add("(", CHOICE);
      (choices.at(-1) as Choice).open++;
    } else if (token.kind === "if?") tokens.push({ ...token, kind: "if" });
    else if (/^(?:`\{|\}[{`])$/.test(token.kind)) tokens.push(...textPiece(token));
    else tokens.push(token);
  });
  return tokens;
}
