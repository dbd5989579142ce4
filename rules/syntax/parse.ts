import type { Runtime, Typing } from "../options";
import type { Span, Tree } from "./ast";
import { bind } from "./binder";
import { parseChunk } from "./chunk";
import { foreignDialect } from "./dialects";
import { type Extension, type Masked, maskExtensions } from "./extensions";
import { MAX_FILE_LENGTH, tooLong } from "./limits";
import { parseTokens } from "./parse-tokens";
import { advance, type State, startState } from "./recovery/grammar";
import { type Recovered, recover } from "./recovery/recover";
import type { SyntaxProblem } from "./recovery/site";
import { blankPreamble, type Lexed, PASTED_CHARACTER, tokenAt, tokenize } from "./tokens";

export interface Parsed {
  /** What could be read. Its ranges and `text` are always the original's. */
  readonly tree: Tree;
  readonly problems: readonly SyntaxProblem[];
  /** Text that recovery left out or changed: what it did to tables and names is not known. */
  readonly damaged: readonly Span[];
  /** Whether these are errors depends on the runtime, which the tree may yet reveal. */
  readonly extensions: readonly Extension[];
}

/** The tree of valid Lua 5.3, which nearly every file is. */
function parsePlain(code: string, text: string): Tree | undefined {
  try {
    const tree = bind(parseChunk(code), text);
    // luaparse takes `“hello”` for a name.
    for (const name of tree.globals.keys()) if (PASTED_CHARACTER.test(name)) return undefined;
    return tree;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** Whether a text is Lua of any version, as far as its grammar goes. It spends nothing on recovery. */
export function parses(text: string): boolean {
  const { tokens } = maskExtensions(tokenize(blankPreamble(text)).tokens);
  let state: State | undefined = startState("block", tokenAt(tokens, 0));
  for (const token of tokens) state &&= advance(state, token);
  return state !== undefined;
}

interface Reading {
  readonly lexed: Lexed;
  readonly masked: Masked;
  readonly recovered: Recovered;
}

function read(code: string, text: string, editedAt: number | undefined, cutAt?: number): Reading {
  const lexed = tokenize(code, cutAt);
  const masked = maskExtensions(lexed.tokens);
  const reading = { lexed, masked, recovered: recover(text, masked.tokens, editedAt) };
  const last = lexed.tokens.at(-2);
  if (cutAt !== undefined || !last?.kind.startsWith("open long")) return reading;
  // If all that follows a `[[` is code, the bracket has only just been typed.
  const cut = read(code, text, editedAt, last.start);
  return cut.recovered.problems.length <= reading.recovered.problems.length ? cut : reading;
}

function withoutCode(text: string, { tokens, comments }: Lexed, problems: readonly SyntaxProblem[]): Parsed {
  const { chunk } = parseTokens(tokens.slice(-1), comments, text.length);
  return { tree: bind(chunk, text), problems, damaged: [[0, text.length]], extensions: [] };
}

/** Parses any Lua from 5.1 to 5.5 and LuaJIT, and as much as it can of a broken file. Throws only `LimitError`. */
export function parse(text: string, runtime: Runtime, { editedAt }: Typing = {}): Parsed {
  if (text.length > MAX_FILE_LENGTH) throw tooLong();
  const code = blankPreamble(text);
  const plain = parsePlain(code, text);
  if (plain) return { tree: plain, problems: [], damaged: [], extensions: [] };

  const { lexed, masked, recovered } = read(code, text, editedAt);
  const isBroken = recovered.problems.length > 0;
  const dialect = isBroken && runtime !== "redis" ? foreignDialect(text, lexed) : undefined;
  if (dialect) return withoutCode(text, lexed, [dialect]);
  const { chunk, misplaced, damaged } = parseTokens(recovered.tokens, lexed.comments, text.length);
  return {
    tree: bind({ ...chunk, globalDeclarations: masked.globalDeclarations }, text),
    // In a repaired text, a `break` may have lost its loop through no fault of its own.
    problems: isBroken ? recovered.problems : misplaced,
    damaged: [...recovered.damaged, ...damaged, ...masked.rebound],
    extensions: masked.extensions,
  };
}
