import type { Place } from "../../finding";
import type { CallNode, Constant, Expression, FieldNode, FunctionNode, IndexNode } from "../../syntax/ast";
import type { FunctionSummary, SequenceSummary } from "../foreign";
import type { Cell } from "./cell";
import { type Pack, Tuple } from "./tuple";

/** One place in the source that changes a table. */
export interface Write {
  /**
   * `field` is in the constructor; `assign` is `t[k] = v` or `rawset`; `append` and `insert` are the two forms of
   * `table.insert`; `fill` is any other source of items; `declare` is an annotation's word. `remove` and `sort` store nothing.
   */
  readonly operation: "field" | "assign" | "append" | "insert" | "fill" | "declare" | "remove" | "sort";
  readonly place: Place;
  /** Absent for a write in another file, an annotation or the library. */
  readonly node: FieldNode | IndexNode | CallNode | undefined;
  /** The key, where it is a literal, a local that holds one, or a position in a constructor. */
  readonly constant: Constant | undefined;
  readonly key: Cell;
  readonly value: Cell;
  readonly baseNode: Expression | undefined;
  readonly keyNode: Expression | undefined;
  readonly valueNode: Expression | undefined;
}

export interface NamedField {
  readonly writes: Write[];
  /** What reading it gives, inherited values included. Made when first read. */
  cell: Cell | undefined;
}

/** Unions over a table's writes. All but `keys` and `own` take in what the table inherits. */
export type View = "keys" | "own" | "items" | "values" | "computed";

export interface MetatableSet {
  readonly place: Place;
  readonly metatable: Cell;
}

/**
 * - `constructor`: every table that one `{}` makes
 * - `call`: every table that one call of a library function makes
 * - `library`: `table`, `string` and their kin
 * - `annotation`: what a LuaLS type describes
 * - `instance`: `self` in the methods of one class, whoever makes it
 * - `stand-in`: an unknown value whose fields the file writes
 */
export type TableOrigin = "constructor" | "call" | "library" | "annotation" | "instance" | "stand-in";

export class Table {
  readonly kind = "table";
  readonly writes: Write[] = [];
  /** Code that we cannot see can reach it. */
  escaped = false;
  /** A bound was passed, so even visible writes may be missing. */
  untracked = false;
  /** Some write has a key that is neither a constant nor plainly a number. */
  hasComputedKeys = false;
  /** As a metatable, it may run code for its users. */
  hasMetamethods = false;
  metatableSets: MetatableSet[] | undefined = undefined;
  /** The union of them all, and of their `__call`. */
  metatables: Cell | undefined = undefined;
  onCall: Cell | undefined = undefined;
  /** The tables that `__index` leads to. */
  prototypes: Table[] | undefined = undefined;
  /** The tables that have this one as their metatable. */
  users: Table[] | undefined = undefined;
  /** What `self` is in its methods. */
  instances: Cell | undefined = undefined;
  fields: Map<string, NamedField> | undefined = undefined;
  views: Partial<Record<View, Cell>> | undefined = undefined;
  /** The library's name, for origin `library`. */
  library: string | undefined = undefined;
  /** The path in a host's API of the namespace or the type of object that it stands for. */
  hostPath: string | undefined = undefined;
  /** What a library, or a host's namespace or object, has under a name. */
  members: ((name: string) => Cell | undefined) | undefined = undefined;
  /** For a table that a host makes: the host's title, and what its keys are where the writes cannot say. */
  host: { readonly title: string; readonly keys?: "sparse" | "from0" } | undefined = undefined;
  /** What the file that makes it knows of it as a list. */
  sequence: SequenceSummary | undefined = undefined;
  /** A class library makes it, and calling it or its `new` gives an instance. */
  isClass = false;
  /** A call that makes it read-only. */
  frozenBy: Pick<CallSite, "place" | "node"> | undefined = undefined;
  /** What it gets its keys from, for a copy or a merge. */
  copiedFrom: Cell[] | undefined = undefined;
  isNestedCopy = false;
  /** Its copies, which are told of each write. */
  listeners: ((write: Write) => void)[] | undefined = undefined;
  /** Brings in what other files store in it under a name. */
  loadField: ((name: string) => void) | undefined = undefined;
  /** Fills in a table of another file when it is first looked into. */
  load: (() => void) | undefined = undefined;

  constructor(
    readonly origin: TableOrigin,
    readonly place: Place,
    /** The constructor or call that makes it, when that is in this file. */
    readonly node: Expression | undefined,
  ) {}
}

/** A function copies the keys of some parameters into another, or into a new table that it returns. */
export interface Copying {
  readonly from: readonly number[];
  readonly into: number | undefined;
  readonly isDeep: boolean;
  /** It stores what this parameter, a function, gives for each item of a list. */
  readonly through?: number;
}

/** A function of the program, in this file or another. */
export class Closure {
  readonly kind = "closure";
  readonly parameters: Cell[] = [];
  varargs: Tuple | undefined = undefined;
  readonly results = new Tuple();
  /** Parameters that it returns as they came. Each caller gets its own argument back, not everyone's. */
  passesOn: number[] | undefined = undefined;
  copying: Copying | undefined = undefined;
  /** Its end can be reached without a `return`. */
  fallsThrough = false;
  readonly callers: CallSite[] = [];
  escaped = false;
  foreign: FunctionSummary | undefined = undefined;
  load: (() => void) | undefined = undefined;

  constructor(
    readonly place: Place,
    readonly node: FunctionNode | undefined,
  ) {}
}

/** A library function, named as it is spelt: `table.insert`, `ipairs`. */
export interface Builtin {
  readonly kind: "builtin";
  readonly name: string;
}

export type HeapObject = Table | Closure | Builtin;

export interface CallSite {
  readonly place: Place;
  /** Absent where a `for` loop, `table.sort` or a metamethod makes the call. For `pcall(f)`, that call. */
  readonly node: CallNode | undefined;
  readonly args: Pack;
  /** Lined up with the parameters: a colon call's receiver comes first. */
  readonly argNodes: readonly Expression[];
  readonly results: Tuple;
}

/** Whether the object only carries evidence about fields, and says nothing of what the value is. */
export function isPlaceholder(object: HeapObject): boolean {
  return object.kind === "table" && (object.origin === "stand-in" || object.origin === "instance");
}
