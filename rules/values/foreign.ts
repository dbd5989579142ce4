import type { Hole } from "../model/holes/hole";
import type { ReadUse } from "../model/list-reads";
import type { Signature } from "../model/signatures";
import type { Span } from "../syntax/ast";
import type { Constant } from "./graph/cell";
import type { TableOrigin, Write } from "./graph/objects";

/** A value that comes from a third file: `require("a").b()` has the steps `b` and `()`. */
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

/** A place that reads something as a list. */
export interface ReadSummary {
  readonly use: ReadUse;
  readonly range: Span;
}

export interface SequenceSummary {
  /** Those that its own file never meets, and so does not report. */
  readonly holes: readonly (Pick<Hole, "kind" | "position" | "always"> & { readonly range: Span })[];
  readonly read?: ReadSummary;
}

export interface TableSummary {
  readonly kind: "table";
  readonly origin: TableOrigin;
  readonly range: Span;
  readonly library?: string;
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
  readonly firstResult: ValueSummary;
  readonly passesOn?: number[];
  readonly varargsRead?: ReadSummary;
  /** Where it returns true for equal items, were it used to sort. */
  readonly allowsTies?: Span;
}

/** A store under a computed string, in a table that another file makes. */
export interface SharedStore {
  readonly table: Reference;
  readonly range: Span;
}

/** What other files may know of a file, as plain data. */
export interface Summary {
  readonly path: string;
  /** Its share of the project-wide index. */
  readonly facts: readonly string[];
  /** What `require` gives. */
  readonly result: ValueSummary | undefined;
  /** By the names that `scanDefinitions` gives. */
  readonly definitions: ReadonlyMap<string, ValueSummary>;
  readonly sharedStores: readonly SharedStore[];
  readonly objects: readonly (TableSummary | FunctionSummary)[];
}

/** Starts the name of a module that is found from the requiring one's own name. */
export const RELATIVE = "...";

/** The other files of the project. Each answer may cost the analysis of a file. */
export interface Imports {
  /** The file that `require(name)` loads: in the file in hand, or in the one whose summary has the path `from`. */
  module(name: string, from?: string): Summary | undefined;
  /** The other files for which `scanDefinitions` gives this name. */
  definers(name: string): readonly Summary[];
}

export const NO_IMPORTS: Imports = { module: () => undefined, definers: () => [] };
