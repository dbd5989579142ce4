import type { Place } from "../finding";
import type { Constant, Node } from "../syntax/ast";
import type { Analysis } from "../values/analysis";
import type { Cell } from "../values/graph/cell";
import { ensureLoaded } from "../values/graph/heap";
import type { Closure, HeapObject, Table } from "../values/graph/objects";
import { FRACTION, NIL, NIL_SEEN, OPEN, PRESENT, TABLE, TYPES } from "../values/kinds";

/**
 * - `certain`: it is one of the things listed, in every run
 * - `likely`: all that we can see agrees, but other code could change it or call with something else
 * - `partial`: something unknown flows here too, so what is listed is only part of it
 */
export type Certainty = "certain" | "likely" | "partial";

export interface Value {
  /** Bits from `kinds.ts`. NIL is set for any lookup, since any may miss; FALSE for any `unknown and x`. */
  readonly kinds: number;
  readonly certainty: Certainty;
  /** The one string or number among its kinds, if there is only one. */
  readonly constant: Constant | undefined;
  readonly tables: readonly Table[];
  readonly closures: readonly Closure[];
  readonly builtins: readonly string[];
  /** Where the program itself supplies a nil that gets here. See `possibleNil` before trusting it. */
  readonly nilCause: Place | undefined;
}

/** Brings in a table of another file, so that its writes and metatable can be read. */
export function lookInto(analysis: Analysis, table: Table): void {
  if (!table.load) return;
  ensureLoaded(table);
  analysis.settle();
}

export function valueOfCell(analysis: Analysis, cell: Cell): Value {
  const tables: Table[] = [];
  const closures: Closure[] = [];
  const builtins: string[] = [];
  let isPartial = (cell.kinds & analysis.unknown) !== 0 || (cell.kinds & (OPEN | PRESENT)) === OPEN;
  for (let i = 0; i < cell.objects.length; i++) {
    const object = cell.objects[i] as HeapObject;
    if (object.kind === "closure") closures.push(object);
    else if (object.kind === "builtin") builtins.push(object.name);
    else if (object.origin === "instance") isPartial = true;
    else if (object.origin !== "stand-in") {
      lookInto(analysis, object);
      tables.push(object);
    }
  }
  return {
    kinds: cell.kinds & (TYPES | FRACTION),
    certainty: isPartial ? "partial" : cell.kinds & OPEN ? "likely" : "certain",
    constant: cell.constant ?? undefined,
    tables,
    closures,
    builtins,
    nilCause: cell.kinds & NIL_SEEN ? cell.nilCause : undefined,
  };
}

/** What an expression can be; for a name or field being declared or assigned, what it is given. */
export function valueAtNode(analysis: Analysis, node: Node): Value {
  return valueOfCell(analysis, analysis.cellOf(node));
}

/** A quick test for a rule that looks at many nodes: whether there is any evidence of these kinds. */
export function mayBe(analysis: Analysis, node: Node, kinds: number): boolean {
  return (analysis.cellOf(node).kinds & kinds) !== 0;
}

/** Whether, nil aside, it is certainly or likely of these kinds. */
export function isOnly(value: Value, kinds: number): boolean {
  const present = value.kinds & PRESENT;
  return value.certainty !== "partial" && present !== 0 && (present & ~kinds) === 0;
}

/** Whether, nil aside, it is of these kinds on every run. */
export function isCertainly(analysis: Analysis, node: Node, kinds: number): boolean {
  const value = valueAtNode(analysis, node);
  return value.certainty === "certain" && isOnly(value, kinds);
}

export function isNil(value: Value): boolean {
  return value.certainty === "certain" && value.kinds === NIL;
}

/** The tables that it is, when it is certainly or likely nothing else but nil. */
export function tablesOf(analysis: Analysis, node: Node): readonly Table[] {
  if (!mayBe(analysis, node, TABLE)) return [];
  const value = valueAtNode(analysis, node);
  return isOnly(value, TABLE) ? value.tables : [];
}
