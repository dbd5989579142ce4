import type { Constant } from "../../syntax/ast";

/** What follows a command's name. A word that is not a literal is undefined. */
export interface Words {
  readonly known: readonly (Constant | undefined)[];
  /** A call or `...` at the end may add any number more. */
  readonly mayGoOn: boolean;
}

/** The words that stand beside a command's options. */
interface Operands {
  /** A word that ends the options, such as the id of `XADD`. */
  readonly operand?: RegExp;
  /** How many words must follow the options, at the least. */
  readonly operands?: number;
  /** A word that may come any number of times before them, as the ids of `XCLAIM` do. */
  readonly repeated?: RegExp;
}

/** A command's options, which may come in any order. */
export interface Options extends Operands {
  readonly start: number | ((words: Words) => number);
  /** How many values follow each. They may be anything without hiding the reply's shape. */
  readonly values: ReadonlyMap<string, number | "keys">;
}

/** In `names`, `LIMIT:2` is an option with two values, and `WEIGHTS:keys` one with a value for each key. */
export function options(start: Options["start"], names: string, operands?: Operands): Options {
  const values = names.split(" ").map((each) => {
    const [name = "", count = 0] = each.split(":");
    return [name, count === "keys" ? count : Number(count)] as const;
  });
  return { start, values: new Map<string, number | "keys">(values), ...operands };
}

/** For a command that starts with its number of keys. NaN where that is not a literal. */
export function keyCount({ known }: Words): number {
  return Number(known[0]);
}

/** The options given, in upper case. Undefined where one is unknown, or a word that we cannot read may be one. */
export function optionsIn(
  { start, values, operand, operands = 0, repeated }: Options,
  words: Words,
): Set<string> | undefined {
  const { known, mayGoOn } = words;
  const given = new Set<string>();
  let at = typeof start === "number" ? start : start(words);
  if (!Number.isInteger(at) || at < 0) return undefined;
  for (; at < known.length - (mayGoOn ? 0 : operands); at++) {
    if (known[at] === undefined) return undefined;
    const word = String(known[at]).toUpperCase();
    if (operand?.test(word)) return given;
    if (repeated?.test(word)) continue;
    const count = values.get(word);
    if (count === undefined) return undefined;
    given.add(word);
    // As in `MAXLEN ~ 1000`.
    if (/^(?:MAXLEN|MINID)$/.test(word) && (known[at + 1] === "~" || known[at + 1] === "=")) at++;
    at += count === "keys" ? keyCount(words) : count;
  }
  return mayGoOn ? undefined : given;
}
