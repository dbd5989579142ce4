import type { Span } from "./syntax/ast";

export type Severity = "error" | "warning" | "info";

export interface Edit {
  readonly range: Span;
  readonly text: string;
}

/** What a rule knows about its fix. Whether that makes the fix safe is decided in `checks/safety.ts`. */
export type Ground = "sameBehaviour" | "onlyMeaning" | "suggestion";

/** A fix as a rule offers it. */
export interface Fix {
  readonly title: string;
  readonly ground: Ground;
  /** It leaves the mistake, if there is one, so only the user may choose it. */
  readonly onlySilences?: true;
  /** They never overlap. */
  readonly edits: readonly Edit[];
}

/** A fix as users get it. */
export interface ReportedFix extends Omit<Fix, "ground"> {
  /** It cannot change what a working program does, so it may be applied unseen. */
  readonly safe: boolean;
}

/** A fix that changes no behaviour. */
export function sameBehaviour(title: string, ...edits: Edit[]): Fix {
  return { title, ground: "sameBehaviour", edits };
}

/** The one thing that the author can have meant. It edits only the code that fails, and is safe only if that is certain to. */
export function onlyMeaning(title: string, ...edits: Edit[]): Fix {
  return { title, ground: "onlyMeaning", edits };
}

/** A fix for a person to judge. */
export function suggestion(title: string, ...edits: Edit[]): Fix {
  return { title, ground: "suggestion", edits };
}

export interface Place {
  readonly range: Span;
  /** The `path` that another file was analysed under; absent for the file in hand. */
  readonly file?: string;
}

export interface Related extends Place {
  readonly message: string;
}

/**
 * What a finding rests on.
 * - `certain`: the code's form, or contents that are the same in every run
 * - `writes`: every write, caller and result that can be seen agrees, though other code could differ
 * - `test`: the author's own test of the value
 * - `use`: how the code uses the same access path elsewhere
 * - `annotation`: a declared type
 * - `host`: a host's definition
 * - `namesake`: the only field or method of that name in the project
 * - `name`: a guess from what something is called
 */
export type Evidence = "certain" | "writes" | "test" | "use" | "annotation" | "host" | "namesake" | "name";

export interface Finding {
  readonly rule: string;
  readonly severity: Severity;
  readonly evidence: Evidence;
  /** Plain text, with the user's code between backticks. */
  readonly message: string;
  readonly range: Span;
  readonly related: readonly Related[];
  /** The best comes first. */
  readonly fixes: readonly ReportedFix[];
}

/** Applies edits that do not overlap. Insertions at one offset keep their order. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  let result = "";
  let done = 0;
  for (const edit of edits.toSorted((a, b) => a.range[0] - b.range[0] || a.range[1] - b.range[1])) {
    result += text.slice(done, edit.range[0]) + edit.text;
    done = edit.range[1];
  }
  return result + text.slice(done);
}
