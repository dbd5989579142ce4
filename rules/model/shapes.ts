import { remembered } from "../flow/context";
import type { Analysis } from "../values/analysis";
import type { Table, Write } from "../values/graph/objects";
import { NIL, NUMBER, OPEN, TYPES } from "../values/kinds";
import { kindsOfWriteKey } from "./keys";
import { lookInto } from "./values";

/** A table's writes by the kind of key, wherever and whenever they run. */
export interface Shape {
  /** Constant strings. */
  readonly named: readonly Write[];
  /** Constant numbers, the positions of a constructor included. */
  readonly numbered: readonly Write[];
  /** Appends, inserts, and computed keys that may well be numbers. */
  readonly counted: readonly Write[];
  /** Computed keys that are certainly or likely not numbers. */
  readonly keyed: readonly Write[];
  /** Computed keys of which nothing is known. */
  readonly unknown: readonly Write[];
  /** Writes of nil, under any key. They are in no other list. */
  readonly cleared: readonly Write[];
}

function sortOf(analysis: Analysis, write: Write): keyof Shape {
  if ((write.value.kinds & (TYPES | OPEN)) === NIL && write.operation !== "fill") return "cleared";
  if (write.constant !== undefined) return typeof write.constant === "string" ? "named" : "numbered";
  const kinds = kindsOfWriteKey(analysis, write);
  return kinds & NUMBER ? "counted" : kinds ? "keyed" : "unknown";
}

export const shapeOf = remembered((analysis: Analysis, table: Table): Shape => {
  lookInto(analysis, table);
  const shape: Record<keyof Shape, Write[]> = {
    named: [],
    numbered: [],
    counted: [],
    keyed: [],
    unknown: [],
    cleared: [],
  };
  for (const write of table.writes) {
    if (write.operation !== "remove" && write.operation !== "sort") shape[sortOf(analysis, write)].push(write);
  }
  return shape;
});

/** Whether some visible write gives it items. */
export const hasItems = remembered((analysis: Analysis, table: Table): boolean => {
  const { counted, numbered } = shapeOf(analysis, table);
  return counted.length > 0 || numbered.some((write) => write.constant === 1);
});
