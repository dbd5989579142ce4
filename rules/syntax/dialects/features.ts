import type { Runtime } from "../../options";

/** Syntax beyond standard Lua. A symbol, such as `+=`, `!` or `continue`, is a feature under the name that LuaLS gives it. */
type Feature =
  | `${string}=`
  | "!"
  | "&&"
  | "||"
  | "?."
  | "continue"
  /** Comments as in C. */
  | "//"
  | "/**/"
  /** A string between backticks; as a `hash` it is a number, and with `interpolation` it holds `{values}`. */
  | "`"
  | "hash"
  | "interpolation"
  /** Annotations, casts, generics, `type` statements and `@attributes`. */
  | "types"
  | "const"
  | "ifValue"
  | "digitSeparators"
  | "??"
  | "~>>"
  /** `c ? a : b`. */
  | "ternary"
  /** `x -> x + 1` and `|a, b| -> do ... end`. */
  | "shortFunction"
  /** `local x, y in point`. */
  | "inUnpacking"
  /** `{ .red, .green }`. */
  | "setConstructor"
  | "defer"
  /** `if (c) ...`, `while (c) ...` and `?...`, which end with their line. */
  | "shortForms"
  /** The sections of a `.p8` file, and `#include`. */
  | "cartridge"
  /** `\`, `^^`, shifts and rotations, the peeks `@`, `%` and `$`, and numerals that run into a word. */
  | "picoOperators";

export interface Dialect {
  /** For messages. */
  readonly title: string;
  /** The runtime whose library and behaviour it has. */
  readonly base: Runtime;
  readonly features: ReadonlySet<Feature>;
}

const compound = (operators: string): Feature[] => operators.split(" ").map((operator) => `${operator}=` as const);

const dialect = (title: string, base: Runtime, ...features: Feature[]): Dialect => ({
  title,
  base,
  features: new Set(features),
});

export const DIALECTS: Readonly<Partial<Record<Runtime, Dialect>>> = {
  luau: dialect(
    "Luau",
    "luau",
    ...compound("+ - * / // % ^ .."),
    "continue",
    "interpolation",
    "types",
    "const",
    "ifValue",
    "digitSeparators",
  ),
  luajit3: dialect(
    "LuaJIT",
    "luajit",
    ...compound("+ - * / % .. << >> ~>> & | ~"),
    "!",
    "!=",
    "&&",
    "||",
    "?.",
    "??",
    "~>>",
    "ternary",
    "shortFunction",
    "continue",
    "const",
    "digitSeparators",
  ),
  gmod: dialect("Garry's Mod", "luajit", "!", "!=", "&&", "||", "//", "/**/", "continue"),
  fivem: dialect(
    "FiveM",
    "5.4",
    ...compound("+ - * / // % ^ .. << >> & |"),
    "/**/",
    "hash",
    "?.",
    "inUnpacking",
    "setConstructor",
    "defer",
  ),
  playdate: dialect("Playdate", "5.4", ...compound("+ - * / // % ^ << >> & |")),
  pico8: dialect(
    "PICO-8",
    "pico8",
    ...compound("+ - * / \\ % ^ .. << >> >>> <<> >>< & | ^^"),
    "!=",
    "//",
    "shortForms",
    "cartridge",
    "picoOperators",
  ),
};

/** What a project may add by name. */
const SYMBOLS: readonly Feature[] = [
  ...compound("+ - * / // % ^ .. << >> & |"),
  ...(["!", "!=", "&&", "||", "?.", "continue", "//", "/**/", "`"] as const),
];

/** A runtime's own syntax with the symbols that a project adds. Nothing for standard Lua. */
export function dialectOf(runtime: Runtime, symbols: readonly string[] = []): Dialect | undefined {
  const own = DIALECTS[runtime];
  const added = symbols.length > 0 && runtime !== "redis" ? SYMBOLS.filter((symbol) => symbols.includes(symbol)) : [];
  if (added.length === 0) return own;
  return dialect(own?.title ?? "This project's Lua", own?.base ?? runtime, ...(own?.features ?? []), ...added);
}
