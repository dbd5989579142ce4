import type { Place } from "../../finding";
import type { HoleKind } from "../../values/foreign";
import type { Write } from "../../values/graph/objects";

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
