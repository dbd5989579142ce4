import type { Place } from "../../finding";
import type { Constant } from "../../syntax/ast";
import {
  BOOLEAN,
  FALSE,
  FRACTION,
  FUNCTION,
  NIL,
  NIL_SEEN,
  NUMBER,
  OPEN,
  STRING,
  TABLE,
  TRUE,
  UNKNOWN,
} from "../kinds";
import type { Graph } from "./graph";
import type { HeapObject, Table } from "./objects";

/** More than one string or number. */
export const MANY = null;

export interface Watcher {
  /** The cell that gets the same objects. */
  readonly target?: Cell;
  /** It changes the tables that it is told of. */
  readonly changesTables?: true;
  /** The cell grew; its objects from `from` up to `to` are new to this watcher. */
  update(graph: Graph, cell: Cell, from: number, to: number): void;
}

export const NO_OBJECTS: HeapObject[] = [];

/** All that one expression, variable or field can be. It only ever grows. */
export class Cell {
  kinds = 0;
  constant: Constant | typeof MANY | undefined = undefined;
  /** Where the nil of NIL_SEEN comes from. */
  nilCause: Place | undefined = undefined;
  objects: HeapObject[] = NO_OBJECTS;
  watchers: Watcher[] | undefined = undefined;
  /** How many of the objects the watchers have been told of. */
  delivered = 0;
  queued = false;
  /** Complete from the start, so it needs no watchers and may be shared between files. */
  fixed = false;
  /** Known to be a number before anything is solved. */
  numeric = false;
  escapes = false;
  /** The tables that it had no room for. */
  overflow: Table[] | undefined = undefined;
  /** The variable's value before a guard cut it down to this. */
  narrows: Cell | undefined = undefined;
}

export function fixedCell(kinds: number, constant: Constant | typeof MANY = MANY): Cell {
  const cell = new Cell();
  cell.fixed = true;
  cell.kinds = kinds;
  if (kinds & (NUMBER | STRING)) cell.constant = constant;
  cell.numeric = (kinds & ~FRACTION) === NUMBER;
  return cell;
}

export function constantCell(constant: Constant): Cell {
  if (typeof constant === "string") return fixedCell(STRING, constant);
  return fixedCell(Number.isInteger(constant) ? NUMBER : NUMBER | FRACTION, constant);
}

export function nilCell(cause: Place): Cell {
  const cell = fixedCell(NIL | NIL_SEEN);
  cell.nilCause = cause;
  return cell;
}

export function objectCell(object: HeapObject): Cell {
  const cell = fixedCell(object.kind === "table" ? TABLE : FUNCTION);
  cell.objects = [object];
  cell.delivered = 1;
  return cell;
}

/** The constant that a cell is known to be before anything is solved. */
export function fixedConstant(cell: Cell): Constant | undefined {
  return cell.fixed && !(cell.kinds & OPEN) ? (cell.constant ?? undefined) : undefined;
}

export const NOTHING = fixedCell(0);
export const ANY_NIL = fixedCell(NIL);
export const ANY_BOOLEAN = fixedCell(BOOLEAN);
export const ANY_NUMBER = fixedCell(NUMBER);
export const ANY_STRING = fixedCell(STRING);
export const ANY_VALUE = fixedCell(OPEN | UNKNOWN);
export const THE_TRUE = fixedCell(TRUE);
export const THE_FALSE = fixedCell(FALSE);
