import type { Chunk, Comment, Node, Span } from "./ast";
import { parseChunk } from "./chunk";
import { expandExpressions } from "./dialects/expand";
import type { Rewriter } from "./dialects/rewrite";
import { rewriterOf } from "./dialects/rewrite";
import { JIT_NUMBER } from "./extensions";
import { decodeString } from "./literals";
import { quote } from "./quote";
import type { SyntaxProblem } from "./recovery/site";
import { madeUp, spanOf, type Token, tokenAt } from "./tokens";

/** Each costs a parse. After that many, all jumps and `...` are left out together. */
const MAX_MISPLACED = 4;
/** Too large to be exact, so its node has no value. */
const OPAQUE_NUMBER = "1e99";

function numberText(written: string): string {
  const text = written.replaceAll("_", "");
  if (text.startsWith("`")) return OPAQUE_NUMBER;
  if (!JIT_NUMBER.test(text)) return text.replace(/^0x\./i, "0x0.");
  return /^0b[01]{1,53}$/i.test(text) ? String(Number(text)) : OPAQUE_NUMBER;
}

/** A spelling that luaparse accepts. The nodes of names and strings get their real values back. */
function maskedText({ kind, text }: Token): string {
  if (kind === "string") return '""';
  if (kind === "number") return numberText(text);
  if (kind === "name") return text === "goto" ? "_" : text;
  return kind === "eof" ? "" : kind === "op=" ? "=" : kind;
}

interface Misplaced {
  readonly index: number;
  readonly reason: string;
}

/** Has luaparse build the tree of tokens that follow the grammar, with the ranges that they have in the real text. */
function build(tokens: readonly Token[], rewrite: Rewriter | undefined): Chunk | Misplaced {
  const words = tokens.map(maskedText);
  const masked = words.join(" ");
  /** For the offsets where a word starts or ends, its index. */
  const indexes = new Int32Array(masked.length + 1);
  let offset = 0;
  words.forEach((word, index) => {
    indexes[offset] = indexes[offset + word.length] = index;
    offset += word.length + 1;
  });
  try {
    return parseChunk(masked, (node: Node): void => {
      const from = indexes[node.range[0]] ?? -1;
      const to = indexes[node.range[1]] ?? -1;
      const first = tokenAt(tokens, from);
      const range = node.range as [number, number];
      range[1] = Math.max(first.end, tokenAt(tokens, to).end);
      range[0] = first.start;
      if (node.type === "String") node.value = decodeString(first.text);
      else if (node.type === "Name") node.name = first.text;
      rewrite?.(node, from, to);
    });
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return { index: indexes[(error as SyntaxError & { index: number }).index] ?? 0, reason: error.message };
  }
}

/** What the grammar allows and Lua still refuses, with the index of its first token. */
function explain(tokens: readonly Token[], { index, reason }: Misplaced): [first: number, message: string] {
  if (reason.includes("no loop to break"))
    return [index - 1, `${quote(tokenAt(tokens, index - 1).text)} must stand inside a loop of its own function.`];
  if (reason.includes("outside a vararg"))
    return [index, "`...` can be used only in a function whose own parameters end with `...`."];
  if (reason.includes("already defined"))
    return [index - 1, `This block already has a label ${quote(tokenAt(tokens, index).text)}.`];
  const label = tokenAt(tokens, index + 1).text;
  if (reason.includes("into the scope")) {
    return [
      index,
      `${quote(`goto ${label}`)} jumps past a \`local\` that is still in scope at the label. Put that \`local\` in a \`do ... end\` block.`,
    ];
  }
  return [index, `There is no label ${quote(`::${label}::`)} in this block or a block round it.`];
}

const LENGTHS: Readonly<Record<string, number>> = { break: 1, "...": 1, goto: 2, "::": 3 };

/** Puts tokens that mean nothing in place of the jump, label or `...` at an index, and gives its range. */
function neutralise(tokens: Token[], first: number): Span {
  const token = tokenAt(tokens, first);
  const length = LENGTHS[token.kind] ?? 0;
  const range = spanOf(token, tokenAt(tokens, first + length - 1));
  tokens.fill(madeUp(token.kind === "..." ? "name" : ";", range, token), first, first + length);
  return range;
}

export interface Built {
  readonly chunk: Chunk;
  /** Jumps, labels and `...` that cannot stand where they do. They are left out of the tree. */
  readonly misplaced: readonly SyntaxProblem[];
  readonly damaged: readonly Span[];
}

export function parseTokens(source: readonly Token[], comments: Comment[], length: number, isDialect = false): Built {
  const tokens = isDialect ? expandExpressions(source) : [...source];
  const misplaced: SyntaxProblem[] = [];
  const damaged: Span[] = [];
  for (;;) {
    const result = build(tokens, isDialect ? rewriterOf(tokens) : undefined);
    if ("main" in result) {
      result.main.range = [0, length];
      return { chunk: { main: result.main, comments }, misplaced, damaged };
    }
    if (misplaced.length === MAX_MISPLACED) throw new Error(`luaparse refused repaired text: ${result.reason}`);
    const [first, message] = explain(tokens, result);
    const range = neutralise(tokens, first);
    damaged.push(range);
    if (misplaced.push({ range, message, fixes: [] }) < MAX_MISPLACED) continue;
    for (let at = 0; at < tokens.length; at++) if (LENGTHS[tokenAt(tokens, at).kind]) neutralise(tokens, at);
    damaged.push([0, length]);
  }
}
