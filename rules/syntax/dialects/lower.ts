import type { WrittenTypes } from "../annotations";
import type { SyntaxProblem } from "../recovery/site";
import { type Lexed, tokenize } from "../tokens";
import type { Dialect } from "./features";
import { stripTypes } from "./luau";
import { respell } from "./respell";
import { codeOfCartridge, scannerOf } from "./scanner";
import { expandShortForms } from "./short-forms";

export interface Lowered extends Lexed {
  readonly types?: WrittenTypes;
  /** Mistakes in what was taken out, which the grammar never sees. */
  readonly problems?: readonly SyntaxProblem[];
}

/** Whether the text may mean something else in the dialect, even if it is valid Lua. */
export function mayDifferFromLua(code: string, { features }: Dialect): boolean {
  return (features.has("//") && code.includes("//")) || (features.has("types") && code.includes("<<"));
}

/** The tokens of a text as the dialect splits it. */
export function tokenizeIn(dialect: Dialect | undefined, text: string, cutAt?: number): Lexed {
  const code = dialect?.features.has("cartridge") ? codeOfCartridge(text) : text;
  return tokenize(code, cutAt, dialect && scannerOf(dialect, code));
}

/** The tokens of any text, broken or not, in the terms of the grammar that recovery reads. */
export function lower(dialect: Dialect | undefined, code: string, cutAt?: number): Lowered {
  const lexed = tokenizeIn(dialect, code, cutAt);
  if (!dialect) return lexed;
  const untyped = dialect.features.has("types") ? stripTypes(lexed.tokens) : undefined;
  const tokens = respell(untyped?.tokens ?? lexed.tokens, dialect);
  let end = 0;
  // A comment inside a cast is passed over with it.
  const comments = [...lexed.comments, ...(untyped?.casts ?? [])]
    .sort((a, b) => a.range[0] - b.range[0])
    .filter(({ range }) => {
      const isOutside = range[0] >= end;
      end = Math.max(end, range[1]);
      return isOutside;
    });
  return {
    tokens: dialect.features.has("shortForms") ? expandShortForms(tokens) : tokens,
    comments,
    types: untyped?.types,
    problems: untyped?.problems,
  };
}
