import { remembered } from "../flow/context";
import type { Analysis } from "../values/analysis";
import { MAX_ANCESTORS } from "../values/bounds";
import { fieldsOf } from "../values/graph/heap";
import type { Table, Write } from "../values/graph/objects";
import { OPEN, STRING, TABLE } from "../values/kinds";
import { libraryMember } from "../values/library/members";
import { kindsOfWriteKey } from "./keys";
import { isOnly, lookInto, valueOfCell } from "./values";

export type Answer = "yes" | "no" | "maybe";

/** The table's metatables; undefined when one of them is not known. Unseen code may set one too: see `escaped`. */
export const metatablesOf = remembered((analysis: Analysis, table: Table): readonly Table[] | undefined => {
  lookInto(analysis, table);
  if (table.origin !== "constructor" && table.origin !== "call" && table.origin !== "annotation") return undefined;
  const metatables = new Set<Table>();
  for (const set of table.metatableSets ?? []) {
    const value = valueOfCell(analysis, set.metatable);
    if (!isOnly(value, TABLE)) return undefined;
    for (const metatable of value.tables) metatables.add(metatable);
  }
  return [...metatables];
});

/** Whether no code that we can see gives it a metatable. */
export function isPlain(analysis: Analysis, table: Table): boolean {
  return !table.untracked && table.origin !== "annotation" && metatablesOf(analysis, table)?.length === 0;
}

/** The writes that store a value under this name in the table itself. */
export function writesNamed(table: Table, name: string): readonly Write[] {
  return fieldsOf(table).get(name)?.writes ?? [];
}

/** Whether some write could have any name for its key. */
export const hasComputedNames = remembered((analysis: Analysis, table: Table): boolean =>
  table.writes.some((write) => {
    if (write.constant !== undefined) return false;
    const kinds = kindsOfWriteKey(analysis, write);
    return kinds === 0 || (kinds & STRING) !== 0;
  }),
);

/** Whether "no" from `hasOwnField` is certain: no unseen code reaches the table, and no key's type is a guess. */
export const isWhollyKnown = remembered(
  (_analysis: Analysis, table: Table): boolean =>
    !table.escaped && table.writes.every(({ constant, key }) => constant !== undefined || !(key.kinds & OPEN)),
);

/** By visible code alone. */
export function hasOwnField(analysis: Analysis, table: Table, name: string): Answer {
  lookInto(analysis, table);
  if (writesNamed(table, name).length > 0 || (table.library !== undefined && libraryMember(table.library, name)))
    return "yes";
  const isWhollySeen = (table.origin === "constructor" || table.origin === "call") && !table.untracked;
  return isWhollySeen && !hasComputedNames(analysis, table) ? "no" : "maybe";
}

function combine(answers: readonly Answer[]): Answer {
  return answers.includes("yes") ? "yes" : answers.includes("maybe") ? "maybe" : "no";
}

/** By visible code alone. */
export function hasMetamethod(analysis: Analysis, table: Table, name: string): Answer {
  const metatables = metatablesOf(analysis, table);
  return metatables && !table.untracked
    ? combine(metatables.map((metatable) => hasOwnField(analysis, metatable, name)))
    : "maybe";
}

/** Whether `table[name]` finds something, in the table or through `__index`, by visible code alone. */
export function hasField(analysis: Analysis, table: Table, name: string): Answer {
  const chain = new Set([table]);
  let answer: Answer = "no";
  for (const link of chain) {
    const own = hasOwnField(analysis, link, name);
    if (own === "yes") return own;
    const metatables = metatablesOf(analysis, link);
    if (own === "maybe" || !metatables || chain.size > MAX_ANCESTORS) answer = "maybe";
    if (chain.size > MAX_ANCESTORS) break;
    for (const metatable of metatables ?? []) {
      if (hasOwnField(analysis, metatable, "__index") === "maybe") answer = "maybe";
      for (const write of writesNamed(metatable, "__index"))
        if (!isOnly(valueOfCell(analysis, write.value), TABLE)) answer = "maybe";
    }
    for (const prototype of link.prototypes ?? []) chain.add(prototype);
  }
  return answer;
}
