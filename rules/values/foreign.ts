import type { Place } from "../finding";
import type { Words } from "../hosts/redis/options";
import type { Constant, Span } from "../syntax/ast";
import type { Copying, TableOrigin, Write } from "./graph/objects";

/** A value that comes from a third file: `require("a").b()` has the steps `b` and `()`, and `[]` is any key. */
export interface Reference {
  readonly from: "module" | "global";
  readonly name: string;
  readonly steps: readonly string[];
}

export interface ValueSummary {
  readonly kinds: number;
  readonly constant?: Constant;
  readonly nilCause?: Span;
  /** Places in `Summary.objects`, and names of library functions. */
  readonly objects?: readonly (number | string)[];
  readonly reference?: Reference;
}

export interface WriteSummary {
  readonly operation: Write["operation"];
  readonly range: Span;
  /** A constant, or the kinds of a computed key. */
  readonly key: Constant | { readonly kinds: number };
  readonly value: ValueSummary;
}

/** A Redis command whose reply is all that a function returns. */
export interface SentCommand {
  /** `redis.call`, `redis.pcall`, or a name that another fragment may give to one of them. */
  readonly through: string;
  readonly name: string;
  readonly words: Words;
}

/** A local function of a fragment of a Redis script, which the text joined to it can see. */
export interface JoinedFunction extends ValueSummary {
  readonly sends?: SentCommand;
}

/** A place that reads something as a list. */
export interface ReadSummary {
  readonly use: ReadUse;
  readonly range: Span;
}

export interface SequenceSummary {
  /** Those that its own file never meets, and so does not report. */
  readonly holes: readonly {
    readonly kind: HoleKind;
    readonly position?: number;
    readonly always: boolean;
    readonly range: Span;
    /** For one that a third file makes. */
    readonly file?: string;
  }[];
  readonly read?: ReadSummary;
}

export interface TableSummary {
  readonly kind: "table";
  readonly origin: TableOrigin;
  readonly range: Span;
  readonly library?: string;
  /** For an object that a host makes, its type in the host's API. */
  readonly hostType?: string;
  /** The last names on the ways to it, as `pathName` gives them. */
  readonly names: readonly string[];
  readonly isClass: boolean;
  /** The call that has made it read-only before any other file gets it. */
  readonly frozenAt?: Span;
  readonly untracked: boolean;
  readonly writes: readonly WriteSummary[];
  readonly metatables?: readonly { readonly range: Span; readonly value: ValueSummary }[];
  /** For placeholders and annotated classes, which inherit without a metatable. */
  readonly prototypes?: ValueSummary;
  readonly instances?: ValueSummary;
  readonly sequence?: SequenceSummary;
}

export interface FunctionSummary {
  readonly kind: "closure";
  readonly range: Span;
  readonly signature: Signature;
  readonly results: readonly ValueSummary[];
  readonly copying?: Copying;
  readonly passesOn?: number[];
  /** No call of it comes back. */
  readonly noReturn: boolean;
  readonly varargsRead?: ReadSummary;
  /** Where it returns true for equal items, were it used to sort. */
  readonly allowsTies?: Span;
}

/** Stores in a table that another file may make: under one name, or under any other keys. */
export interface Addition {
  /** Absent where only the table's last name is known, as for a field of a parameter. */
  readonly target: Reference | undefined;
  readonly writes: readonly WriteSummary[];
  /** Where it clears a key that may be a position; `position` where the key is an index of that very list. */
  readonly deletion?: { readonly range: Span; readonly by: "position" | "key" };
}

/** What other files may know of a file, as plain data. It depends on no other file. */
export interface Summary {
  readonly path: string;
  /** What `require` gives. */
  readonly result: ValueSummary | undefined;
  /** Its share of the project's index, by the keys of `model/project-facts.ts`. A key with no entries is a plain fact. */
  readonly index: ReadonlyMap<string, readonly (ValueSummary | Addition)[]>;
  readonly objects: readonly (TableSummary | FunctionSummary)[];
}

/** Starts the name of a module that is found from the requiring one's own name. */
export const RELATIVE = "...";

/** Starts the path of a file that is run by `dofile`. */
export const FILE = "file:/";

/** Starts the way to a Roblox instance: `instance:/script/../Name`. `..Name` is the nearest ancestor of that name. */
export const INSTANCE = "instance:/";

/** What a check may ask of the project's index. `summary/questions.ts` answers. */
export type Question =
  | readonly [kind: "module", name: string, from: string]
  | readonly [kind: "definition", key: string]
  /** Whether more than this many files have the fact. */
  | readonly [kind: "fact", key: string, files?: number]
  | readonly [kind: "additions", key: string, file: string, start: number]
  | readonly [kind: "member", name: string, wanted: "table" | "result" | "method" | "changes"];

/** One entry of another file's summary. */
export interface Found {
  readonly summary: Summary;
  readonly entry: ValueSummary | Addition | undefined;
  /** For an addition: whether it is known to land in the table that was asked about. */
  readonly isResolved?: boolean;
}

/** The other files of the project. */
export type Imports = (question: Question) => readonly Found[];

export const NO_IMPORTS: Imports = () => [];

/** What a function does with one parameter. It is plain data, the same for a function of another file. */
export interface Parameter {
  readonly name: string;
  readonly isRead: boolean;
  /** Where it is first read as a list, here or in a callee. Absent if the function shows that it takes other tables too. */
  readonly asList?: { readonly use: ListUse; readonly place: Place };
  /** Its named fields that are read as lists, or that hold such a one. */
  readonly fields?: readonly Parameter[];
  /** It may be given items or a metatable, or is kept or handed on to code that may do so. */
  readonly mayChange: boolean;
  /** Some field of it is read or written, or a method of it called. */
  readonly isIndexed: boolean;
  /** The function tests or replaces it, as a method does that can be called with a dot too. */
  readonly isOptional: boolean;
}

/** A change that a function makes to a parameter, or to the table that some named fields of it lead to. */
export interface ParameterChange {
  readonly kind: "remove" | "append" | "store";
  readonly position: number;
  readonly fields: readonly string[];
  /** The parameter that is the position or key; -1 if none is. */
  readonly keyPosition: number;
  readonly range: Span;
}

/** What a call of a function does. */
export interface Signature {
  readonly changes: readonly ParameterChange[];
  /** A method's hidden `self` comes first. */
  readonly parameters: readonly Parameter[];
  /** Declared with a colon. */
  readonly isMethod: boolean;
  /** It reads a `self` that nothing in its file defines. */
  readonly hasStraySelf?: boolean;
  readonly isVararg: boolean;
  readonly results: Count;
}

/** How many values something gives. Nothing is known of 0 to Infinity. */
export interface Count {
  readonly least: number;
  readonly most: number;
  /** Some way through it is known to give more than one: the `return` that does, or the library call. */
  readonly several?: Place;
}

/** `length` is `#`, `table.getn` or `rawlen`; `pairs` is `next` too. The rest are the library's names. */
export type ListUse =
  "length" | "ipairs" | "table.concat" | "table.sort" | "table.insert" | "table.remove" | "table.move" | "unpack";

export type ReadUse = ListUse | "cjson.encode";

/**
 * - `nil-item`: nil, or a value that may be nil, at a constant position before another item
 * - `gap`: a position that nothing fills, or that only a branch fills, before another item
 * - `deleted`: `t[i] = nil`, where `i` need not be the last position
 * - `filtered`: only some passes of a loop store an item, under the loop's index
 * - `counted`: a value that may be nil, stored under a loop's index or a running counter
 */
export type HoleKind = "nil-item" | "gap" | "deleted" | "filtered" | "counted";
