import { diffLines } from "diff";
import type { Edit } from "../../rules";

/** Past this many changed lines, one edit covers them all. */
const MAX_CHANGED_LINES = 500;

/** Comparing so many characters at once is far quicker than one by one. */
const STRIDE = 512;

/** The one edit that turns `before` into `after`. It splits no surrogate pair and no CRLF. */
export function changeBetween(before: string, after: string): Edit {
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  while (head + STRIDE <= shorter && before.slice(head, head + STRIDE) === after.slice(head, head + STRIDE))
    head += STRIDE;
  while (head < shorter && before.charCodeAt(head) === after.charCodeAt(head)) head++;
  if (splitsPair(before, head) || splitsPair(after, head)) head--;
  let tail = 0;
  const strideBefore = (text: string): string => text.slice(text.length - tail - STRIDE, text.length - tail);
  while (tail + STRIDE <= shorter - head && strideBefore(before) === strideBefore(after)) tail += STRIDE;
  while (
    tail < shorter - head &&
    before.charCodeAt(before.length - 1 - tail) === after.charCodeAt(after.length - 1 - tail)
  )
    tail++;
  if (tail > 0 && (splitsPair(before, before.length - tail) || splitsPair(after, after.length - tail))) tail--;
  return { range: [head, before.length - tail], text: after.slice(head, after.length - tail) };
}

/** Small edits that turn `before` into `after`, so that the cursor and the marks between them stay put. */
export function changesBetween(before: string, after: string): Edit[] {
  const parts = diffLines(before, after, { maxEditLength: MAX_CHANGED_LINES });
  if (!parts) return [changeBetween(before, after)];
  const edits: Edit[] = [];
  let offset = 0;
  let removed = "";
  let added = "";
  const flush = (): void => {
    const { range, text } = changeBetween(removed, added);
    if (removed !== added) edits.push({ range: [offset + range[0], offset + range[1]], text });
    offset += removed.length;
    removed = added = "";
  };
  for (const part of parts) {
    if (part.added) added += part.value;
    else if (part.removed) removed += part.value;
    else {
      flush();
      offset += part.value.length;
    }
  }
  flush();
  return edits;
}

function splitsPair(text: string, offset: number): boolean {
  return offset > 0 && /^(?:\r\n|[\ud800-\udbff][\udc00-\udfff])$/.test(text.slice(offset - 1, offset + 1));
}
