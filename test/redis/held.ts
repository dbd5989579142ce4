import { expect } from "vitest";
import type { Protocol, ReplyShape } from "../../rules/hosts/redis/reply-shapes";

/** A Lua value as the script holds it. A table is the list of its keys and values. */
export type Held = null | boolean | number | string | [key: string | number, value: Held][];

/** Checks a value against a shape, and notes where in the shape a value was present and where missing. */
export function match(
  value: Held | undefined,
  shape: ReplyShape,
  protocol: Protocol,
  path: string,
  seen: Set<string>,
): void {
  if (protocol === 3 ? value === null || value === undefined : value === false) {
    seen.add(`${path} missing`);
    return;
  }
  seen.add(`${path} present`);
  const { form, item, parts } = shape;
  if (form === "integer") expect(Number.isInteger(value), `${path} is ${value}`).toBe(true);
  else if (form === "string") expect(value).toBeTypeOf("string");
  else if (form === "decimal") expect(value).toMatch(/^-?\d+(\.\d+)?$/);
  else if (form === "status") expect(value).toEqual([["ok", expect.any(String)]]);
  else if (form === "double") expect(value).toEqual([["double", expect.any(Number)]]);
  else if (form === "map" || form === "set") {
    expect(value).toEqual([[form, expect.any(Array)]]);
    for (const [key, each] of (value as [[string, [string, Held][]]])[0][1]) {
      expect(key).toBeTypeOf("string");
      if (item) match(each, item, protocol, `${path}[]`, seen);
      else expect(each).toBe(true);
    }
  } else {
    expect(value).toBeInstanceOf(Array);
    const entries = new Map(value as [number, Held][]);
    expect([...entries.keys()].every(Number.isInteger), `${path} has only positions`).toBe(true);
    if (form === "pairs") expect(entries.size % 2).toBe(0);
    // The examples ask for two names, and a nil at the end leaves no trace.
    const length =
      parts?.length ??
      (shape.onePerName ? 2 : Math.max(0, ...entries.keys(), item?.optional && protocol === 3 ? 1 : 0));
    expect(entries.size).toBeLessThanOrEqual(length);
    for (let at = 1; at <= length && (parts || item); at++)
      match(
        entries.get(at),
        parts?.[at - 1] ?? (item as ReplyShape),
        protocol,
        parts ? `${path}[${at}]` : `${path}[]`,
        seen,
      );
  }
}

export function claims({ optional, item, parts }: ReplyShape, path: string): string[] {
  return [
    `${path} present`,
    ...(optional ? [`${path} missing`] : []),
    ...(item ? claims(item, `${path}[]`) : []),
    ...(parts ?? []).flatMap((part, index) => claims(part, `${path}[${index + 1}]`)),
  ];
}
