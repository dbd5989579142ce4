export type Protocol = 2 | 3;

/**
 * A command's reply as a script receives it.
 * - `decimal` is a string that holds a number, perhaps with a fraction
 * - `status` is `{ ok = text }`
 * - `list` has any number of `item`; `pairs` is a list in which names and values take turns; `row` has exactly its `parts`
 * - `double`, `map` and `set` are RESP3's tables, whose only field has that name
 */
export interface ReplyShape {
  readonly form: "integer" | "string" | "decimal" | "status" | "list" | "pairs" | "row" | "double" | "map" | "set";
  /** It may be missing instead: `false` under RESP2, nil under RESP3, `ngx.null` from lua-resty-redis. */
  readonly optional?: boolean;
  /** Each item of a `list` or `pairs`, and each value of a `map`. Absent where they differ. */
  readonly item?: ReplyShape;
  readonly parts?: readonly ReplyShape[];
  /** A `list` with one item for each name that was asked for, so it is never empty. */
  readonly onePerName?: boolean;
}

export const INTEGER: ReplyShape = { form: "integer" };
export const TEXT: ReplyShape = { form: "string" };
export const DECIMAL: ReplyShape = { form: "decimal" };
export const STATUS: ReplyShape = { form: "status" };

export function optional(shape: ReplyShape): ReplyShape {
  return { ...shape, optional: true };
}

export function list(item: ReplyShape): ReplyShape {
  return { form: "list", item };
}

export function onePerName(item: ReplyShape): ReplyShape {
  return { form: "list", item, onePerName: true };
}

export function pairs(item: ReplyShape): ReplyShape {
  return { form: "pairs", item };
}

export function row(...parts: ReplyShape[]): ReplyShape {
  return { form: "row", parts };
}

/** Whether it is a table with the keys 1..n. */
export function isSequence({ form }: ReplyShape): boolean {
  return form === "list" || form === "pairs" || form === "row";
}

export function isText({ form }: ReplyShape): boolean {
  return form === "string" || form === "decimal";
}
