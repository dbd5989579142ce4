// Passing any of these gives "unknown", never a wrong answer.

/** Uses of one variable, or writes to one table, that a question reads one by one. */
export const MAX_SCANNED = 400;
/** Steps that a question follows through variables, calls, prototypes and nested types. */
export const MAX_STEPS = 8;
/** Operators of one condition that are read for facts. */
export const MAX_CONDITION_DEPTH = 12;
/** Keys and operators in one access path. */
export const MAX_PATH_DEPTH = 24;
/** Blocks that one search of a control-flow graph visits. */
export const MAX_SEARCHED_BLOCKS = 600;

/** The items, unless they are too many to read one by one. The caller must then answer "unknown". */
export function scannable<Item>(items: readonly Item[]): readonly Item[] | undefined {
  return items.length <= MAX_SCANNED ? items : undefined;
}
