import type { LintOptions, Runtime } from "../options";
import type { Span, Tree } from "./ast";
import { bind } from "./binder";
import { parseChunk } from "./chunk";
import { type Thinned, thinData } from "./data-tables";
import type { Dialect } from "./dialects/features";
import { dialectOf } from "./dialects/features";
import type { Lowered } from "./dialects/lower";
import { lower, mayDifferFromLua } from "./dialects/lower";
import { type Extension, type Masked, maskExtensions } from "./extensions";
import { MAX_FILE_LENGTH, tooLong } from "./limits";
import { lineEnd } from "./lines";
import { parseTokens } from "./parse-tokens";
import { advance, type State, startState } from "./recovery/grammar";
import { type Recovered, recover } from "./recovery/recover";
import type { SyntaxProblem } from "./recovery/site";
import { template } from "./templates";
import type { Token } from "./tokens";
import { blankPreamble, PASTED_CHARACTER, tokenAt } from "./tokens";

export interface Parsed {
  /** What could be read. Its ranges and `text` are always the original's. */
  readonly tree: Tree;
  readonly problems: readonly SyntaxProblem[];
  /** Text that recovery left out or changed: what it did to tables and names is not known. */
  readonly damaged: readonly Span[];
  /** Whether these are errors depends on the runtime, which the tree may yet reveal. */
  readonly extensions: readonly Extension[];
  /** Absent where the text was read as standard Lua. */
  readonly dialect?: Dialect;
}

/** The tree of valid Lua 5.3, which nearly every file is. */
function parsePlain({ code, leftOut }: Thinned, text: string): Tree | undefined {
  try {
    const tree = bind({ ...parseChunk(code), leftOut }, text);
    // luaparse takes `“hello”` for a name.
    for (const name of tree.globals.keys()) if (PASTED_CHARACTER.test(name)) return undefined;
    return tree;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** The index of the first token that the grammar has no place for; -1 without one. */
function firstRefused(tokens: readonly Token[]): number {
  let state: State | undefined = startState("block", tokenAt(tokens, 0));
  return tokens.findIndex((token) => {
    state &&= advance(state, token);
    return !state;
  });
}

/** Whether a text is Lua of any version, or of a dialect, as far as its grammar goes. It spends nothing on recovery. */
export function parses(text: string, dialect?: Dialect): boolean {
  const lowered = lower(dialect, blankPreamble(text));
  return firstRefused(maskExtensions(lowered.tokens).tokens) < 0 && !lowered.problems?.length;
}

interface Reading {
  readonly lexed: Lowered;
  readonly masked: Masked;
  readonly recovered: Recovered;
}

function read(
  code: string,
  text: string,
  dialect: Dialect | undefined,
  editedAt: number | undefined,
  cutAt?: number,
): Reading {
  const lexed = lower(dialect, code, cutAt);
  const masked = maskExtensions(lexed.tokens);
  const reading = { lexed, masked, recovered: recover(text, masked.tokens, editedAt) };
  const last = lexed.tokens.at(-2);
  if (cutAt !== undefined || !last?.kind.startsWith("open long")) return reading;
  // If all that follows a `[[` is code, the bracket has only just been typed.
  const cut = read(code, text, dialect, editedAt, last.start);
  return cut.recovered.problems.length <= reading.recovered.problems.length ? cut : reading;
}

/** One problem for a line, in the dialect's name. Those in types come first, since they leave broken code behind. */
function inDialect(
  text: string,
  { title }: Dialect,
  inTypes: readonly SyntaxProblem[],
  inCode: readonly SyntaxProblem[],
): SyntaxProblem[] {
  const lineOf = ({ range }: SyntaxProblem): number => lineEnd(text, range[0]);
  const byLine = new Map([...inCode, ...inTypes.toReversed()].map((problem) => [lineOf(problem), problem]));
  return [...byLine.values()]
    .sort((a, b) => a.range[0] - b.range[0])
    .map((problem) => ({ ...problem, message: problem.message.replace(/^Standard Lua\b/, title) }));
}

/** Parses Lua 5.1 to 5.5, LuaJIT or the runtime's dialect, and as much as it can of a broken file. Throws only `LimitError`. */
export function parse(
  text: string,
  runtime: Runtime,
  { editedAt, symbols }: Pick<LintOptions, "editedAt" | "symbols"> = {},
): Parsed {
  if (text.length > MAX_FILE_LENGTH) throw tooLong();
  const dialect = dialectOf(runtime, symbols);
  const thinned = thinData(blankPreamble(text));
  const { code, leftOut } = thinned;
  const plain = dialect && mayDifferFromLua(code, dialect) ? undefined : parsePlain(thinned, text);
  if (plain) return { tree: plain, problems: [], damaged: [], extensions: [], dialect };

  const { lexed, masked, recovered } = read(code, text, dialect, editedAt);
  const { comments, types, problems: inTypes = [] } = lexed;
  const placeholder = recovered.problems.length > 0 && template(text, masked.tokens, firstRefused(masked.tokens));
  if (placeholder) {
    const empty = parseTokens(lexed.tokens.slice(-1), comments, text.length, false).chunk;
    return { tree: bind(empty, text), problems: [placeholder], damaged: [[0, text.length]], extensions: [], dialect };
  }
  const { chunk, misplaced, damaged } = parseTokens(recovered.tokens, comments, text.length, dialect !== undefined);
  // In a repaired text, a `break` may have lost its loop through no fault of its own.
  const problems = recovered.problems.length > 0 ? recovered.problems : misplaced;
  return {
    tree: bind({ ...chunk, globalDeclarations: masked.globalDeclarations, types, leftOut }, text),
    problems: dialect ? inDialect(text, dialect, inTypes, problems) : problems,
    damaged: [...recovered.damaged, ...damaged, ...masked.rebound],
    extensions: masked.extensions,
    dialect,
  };
}
