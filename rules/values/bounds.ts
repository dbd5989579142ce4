// Passing any of these gives "unknown", never a wrong answer.

/** Tables and functions that one expression can be. */
export const MAX_OBJECTS = 12;
/** Stand-ins are only evidence, so an expression that can be more objects than this does without them. */
export const MAX_OBJECTS_BESIDE_STAND_IN = 4;
/** Tables that a lookup passes through, by `__index`. */
export const MAX_ANCESTORS = 32;
/** Tables that one table inherits from directly. */
export const MAX_PROTOTYPES = 6;
/** Results and varargs that are told apart by position. */
export const MAX_POSITIONS = 12;
/** Tables and functions in one file's summary. */
export const MAX_SUMMARY_OBJECTS = 1500;
/** Named fields of one table in a summary. */
export const MAX_SUMMARY_FIELDS = 600;
