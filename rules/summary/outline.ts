import type { Span } from "../syntax/ast";
import type { Summary } from "../values/foreign";

const SPAN_FIELDS = new Set(["range", "nilCause", "allowsTies"]);

/**
 * A summary as text, with each offset replaced by its rank. An edit that only moves code, as one in a comment does,
 * leaves it the same. Only a finding that points into the file can tell two summaries of one outline apart.
 */
export function outlineOf({ result, index, objects }: Summary): string {
  const offsets: number[] = [];
  const shape = JSON.stringify([result, [...index], objects], (field, value: unknown) => {
    if (SPAN_FIELDS.has(field) && Array.isArray(value)) return offsets.push(...(value as unknown as Span));
    // JSON has one spelling for both infinities and for NaN.
    return typeof value === "number" && !Number.isFinite(value) ? [String(value)] : value;
  });
  const ranks = new Map([...new Set(offsets)].sort((a, b) => a - b).map((offset, rank) => [offset, rank]));
  return shape + offsets.map((offset) => ranks.get(offset));
}
