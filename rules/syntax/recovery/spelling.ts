import type { Edit, Fix } from "../../finding";
import type { Span } from "../ast";
import { spanOf, type Token } from "../tokens";
import type { Repair, Site } from "./site";

/** A known mistake, mostly a habit from another language. */
export interface Misspelling {
  readonly range: Span;
  readonly message: string;
  readonly fixes: readonly Fix[];
  /** How to read on, where the first fix is not the way. */
  readonly readAs?: readonly Edit[];
  /** What is not known after the repair, where that is more than `range`. */
  readonly damaged?: Span;
  /** It holds only if no other repair reads further. */
  readonly isDoubtful?: boolean;
}

export type Spelling = (site: Site) => Misspelling | undefined;

export const replace = (first: Token, text: string, last?: Token): Edit => ({ range: spanOf(first, last), text });
export const insert = (offset: number, text: string): Edit => ({ range: [offset, offset], text });
export { onlyMeaning, suggestion } from "../../finding";

export function repairOf(site: Site, misspelling: Misspelling): Repair {
  const { range, message, fixes, readAs = fixes[0]?.edits ?? [], damaged = range, isDoubtful } = misspelling;
  return { ...site.splice(readAs), damaged, isSure: !isDoubtful, describe: () => ({ range, message, fixes }) };
}
