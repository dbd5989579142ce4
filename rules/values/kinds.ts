// What a value can be, as bits. A set of them may hold more than a run shows, never less, unless OPEN is set.
export const NIL = 1;
export const FALSE = 2;
export const TRUE = 4;
export const NUMBER = 8;
export const STRING = 16;
export const TABLE = 32;
export const FUNCTION = 64;

/** Code that we cannot see may supply the value: the other bits are evidence, not proof. */
export const OPEN = 128;
/** A value of which nothing is known flows here, when only this file has been read. */
export const UNKNOWN_ALONE = 256;
/** The same, after other files have had their say. */
export const UNKNOWN_LINKED = 512;
/** Any lookup may miss, so NIL says little. This says that the program itself supplies the nil. */
export const NIL_SEEN = 1024;
/** A division or a literal with a fraction leads here. */
export const FRACTION = 2048;
/** It is taken for a field or method of some class only because no other in the project has that name. */
export const NAMESAKE = 4096;
/** Its type is a `@return`'s word for a value that the function only passes on. */
export const DECLARED = 8192;

export const BOOLEAN = FALSE | TRUE;
export const FALSY = NIL | FALSE;
/** Every type but nil. */
export const PRESENT = BOOLEAN | NUMBER | STRING | TABLE | FUNCTION;
export const TYPES = NIL | PRESENT;
export const UNKNOWN = UNKNOWN_ALONE | UNKNOWN_LINKED;

// Masks for what passes along an edge of the graph.
export const ALL = TYPES | OPEN | UNKNOWN | NIL_SEEN | FRACTION | NAMESAKE | DECLARED;
export const NOT_NIL = ALL & ~(NIL | NIL_SEEN);
export const TRUTHY = NOT_NIL & ~FALSE;
export const NIL_UNSEEN = ALL & ~NIL_SEEN;

export const KINDS_OF_TYPE_NAME: ReadonlyMap<string, number> = new Map([
  ["nil", NIL | NIL_SEEN],
  ["boolean", BOOLEAN],
  ["number", NUMBER | FRACTION],
  ["string", STRING],
  ["table", TABLE],
  ["function", FUNCTION],
]);

/** The types of annotations and of hosts' data that are no tables. */
export const KINDS_BY_TYPE_NAME: ReadonlyMap<string, number> = new Map([
  ["nil", NIL | NIL_SEEN],
  ["boolean", BOOLEAN],
  ["true", BOOLEAN],
  ["false", BOOLEAN],
  ["number", NUMBER],
  ["integer", NUMBER],
  ["string", STRING],
  ["function", FUNCTION],
]);
