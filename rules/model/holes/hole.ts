import type { Place } from "../../finding";
import type { Write } from "../../values/graph/objects";

/**
 * - `nil-item`: nil, or a value that may be nil, at a constant position before another item
 * - `gap`: a position that nothing fills, or that only a branch fills, before another item
 * - `deleted`: `t[i] = nil`, where `i` need not be the last position
 * - `filtered`: only some passes of a loop store an item, under the loop's index
 * - `counted`: a value that may be nil, stored under a loop's index or a running counter
 */
export type HoleKind = "nil-item" | "gap" | "deleted" | "filtered" | "counted";

/** One way for a list to lack an item before its last. */
export interface Hole {
  readonly kind: HoleKind;
  /** The write that makes it; for a gap, the write that jumps over it. */
  readonly place: Place;
  /** The same write, when it is in this file. */
  readonly write?: Write;
  /** The first position that is missing, where that is known. */
  readonly position?: number;
  /** It is there whenever the write has run, and not only for some values. */
  readonly always: boolean;
  /** Where the nil comes from, when not from the write itself. */
  readonly nilCause?: Place;
}
