import type { Runtime } from "../options";

/**
 * Behaviours that rules ask about, so that no rule names a host.
 * - `ordered-pairs`: `pairs` keeps the order in which keys were added
 * - `unchecked-positions`: `table.insert` and `table.remove` take a position out of range, as they did up to Lua 5.2.1
 * - `5.2-metamethods`: `__len`, `__pairs` and `__ipairs` work on tables, though the runtime is Lua 5.1's
 * - `direct-iteration`: `for` takes a table without `pairs`
 * - `list-methods`: the lists that the host hands out have methods such as `insert`
 * - `engine-classes`: the objects of a program's classes are the engine's, and have methods that no Lua file defines
 * - `indexed-strings`: `text[i]` gives a character
 * - `test-runner`: it runs some files of a project, and says nothing of the others
 */
export const TRAITS = [
  "ordered-pairs",
  "unchecked-positions",
  "5.2-metamethods",
  "direct-iteration",
  "list-methods",
  "engine-classes",
  "indexed-strings",
  "test-runner",
] as const;

export type Trait = (typeof TRAITS)[number];

export interface Markers {
  /** A global that the file reads and never assigns, or a field of one. */
  readonly globals?: readonly string[];
  /** A module that the file requires. `name.*` is any below `name`. */
  readonly modules?: readonly string[];
  /** A file in the same folder or above it. `*.ext` is any of that kind; after a `:` comes text that it must hold. */
  readonly files?: readonly string[];
  /** A `std` of luacheck. */
  readonly std?: readonly string[];
}

/** One file of `data/`. docs/hosts.md describes it. */
export interface HostData {
  /** As the configuration spells it. */
  readonly name: string;
  readonly title: string;
  /** What the facts were read from, with its version. */
  readonly source: string;
  /** Absent where the host has several. */
  readonly runtime?: Runtime;
  readonly extends?: readonly string[];
  readonly recognise: Markers;
  readonly traits?: readonly Trait[];
  /** Other names, or `MODULE#`, for a path of the API or of the standard library. */
  readonly aliases?: Readonly<Record<string, string>>;
  /** Functions that load a `file`, as `dofile` does, or a `module`, as `require` does. */
  readonly loads?: Readonly<Record<string, "file" | "module">>;
  /** What a file's `...` holds. A `namespace` is one table that the files of an add-on share. */
  readonly fileArguments?: readonly ("string" | "namespace")[];
  /** The type of each path: `global.field`, `Type.method`, `MODULE#member`, or `MODULE#` for the module itself. */
  readonly api: Readonly<Record<string, string>>;
}

/** The entry of a standard function that the host has, though its runtime may not. */
export const STANDARD = "standard";

/** Names of a parameter's type that say what the function does with the argument. Any other type is only read. */
export const PARAMETER_WORDS: readonly string[] =
  "list appends removes stores clears sorts freezes keeps class item position visits".split(" ");

/** Results that are made of arguments: `copy<1>`. */
export const RESULT_WORDS: readonly string[] = "same copy deepcopy merge deepmerge item each".split(" ");
