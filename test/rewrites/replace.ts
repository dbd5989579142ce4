import type { Span } from "../../rules";

export interface Replacement {
  readonly range: Span;
  /** New text, and stretches of the old text, in which other replacements are made in turn. */
  readonly parts: readonly (string | Span)[];
}

export interface Replaced {
  readonly text: string;
  /** For each character, the offset in the old text that it comes from. */
  readonly origins: readonly number[];
}

/** Makes replacements that may lie inside each other. Of two with one range, the first is the outer. */
export function replace(old: string, replacements: readonly Replacement[]): Replaced {
  let text = "";
  const origins: number[] = [];
  const copy = (start: number, end: number): void => {
    text += old.slice(start, end);
    for (let at = start; at < end; at++) origins.push(at);
  };
  const write = ([start, end]: Span, candidates: readonly Replacement[]): void => {
    let done = start;
    for (const [index, { range, parts }] of candidates.entries()) {
      if (range[0] < done || range[1] > end) continue;
      copy(done, range[0]);
      for (const part of parts) {
        if (typeof part === "string") {
          text += part;
          origins.push(...Array<number>(part.length).fill(range[0]));
        } else write(part, candidates.slice(index + 1));
      }
      done = range[1];
    }
    copy(done, end);
  };
  write(
    [0, old.length],
    replacements.toSorted((a, b) => a.range[0] - b.range[0] || b.range[1] - a.range[1]),
  );
  return { text, origins };
}
