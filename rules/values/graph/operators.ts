import { FRACTION, NUMBER, OPEN, STRING, TABLE, TYPES, UNKNOWN } from "../kinds";
import { ANY_NUMBER, ANY_STRING, Cell, constantCell, fixedCell, fixedConstant, type Watcher } from "./cell";
import { escapeCell } from "./escape";
import type { Graph } from "./graph";

const FOLDS: Readonly<Record<string, (a: number, b: number) => number>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
};
const KEEPS_FRACTIONS = new Set(["+", "-", "*", "/", "%", "^"]);
const ANY_FRACTION = fixedCell(NUMBER | FRACTION);

/** A table or an unknown operand may have a metamethod, which can give anything. */
class Operand implements Watcher {
  private sawTable = false;

  constructor(
    private readonly result: Cell,
    private readonly other: Cell,
    private readonly mask: number,
  ) {}

  update(graph: Graph, operand: Cell): void {
    const { result, other } = this;
    // Beside a plain number or string, an unknown operand is most likely one too.
    const unknown = other.kinds & (NUMBER | STRING) && !(other.kinds & UNKNOWN) ? 0 : UNKNOWN;
    graph.add(result, operand.kinds & (this.mask | OPEN | unknown));
    if (this.sawTable || !(operand.kinds & TABLE)) return;
    this.sawTable = true;
    graph.add(result, OPEN | UNKNOWN);
    graph.lastSteps.push(() => {
      const mayTakeIt = other.kinds & OPEN || other.objects.some((object) => object.kind === "table" && object.escaped);
      if (mayTakeIt) escapeCell(graph, operand);
    });
  }
}

function isPlain(cell: Cell): boolean {
  return cell.fixed && !(cell.kinds & (TABLE | OPEN));
}

function operate(graph: Graph, kinds: number, left: Cell, right: Cell, mask: number): Cell {
  const result = new Cell();
  result.numeric = (kinds & NUMBER) !== 0;
  graph.add(result, kinds | ((left.kinds | right.kinds) & mask));
  if (!isPlain(left)) graph.watch(left, new Operand(result, right, mask));
  if (!isPlain(right)) graph.watch(right, new Operand(result, left, mask));
  return result;
}

export function concatenate(graph: Graph, left: Cell, right: Cell): Cell {
  if (!isPlain(left) || !isPlain(right)) return operate(graph, STRING, left, right, 0);
  return ANY_STRING;
}

export function arithmetic(graph: Graph, operator: string, left: Cell, right: Cell): Cell {
  const mask = KEEPS_FRACTIONS.has(operator) ? FRACTION : 0;
  const fraction = operator === "/" ? FRACTION : 0;
  if (!isPlain(left) || !isPlain(right)) return operate(graph, NUMBER | fraction, left, right, mask);
  const a = fixedConstant(left);
  const b = fixedConstant(right);
  const folded = typeof a === "number" && typeof b === "number" ? FOLDS[operator]?.(a, b) : undefined;
  if (folded !== undefined && Math.abs(folded) <= Number.MAX_SAFE_INTEGER) return constantCell(folded + 0);
  return fraction || (left.kinds | right.kinds) & mask ? ANY_FRACTION : ANY_NUMBER;
}

/** Keeps the kinds of a mask, where a test has shown that an unknown value is one of them. */
export class Proven implements Watcher {
  constructor(
    readonly target: Cell,
    private readonly mask: number,
  ) {}

  update(graph: Graph, cell: Cell, from: number, to: number): void {
    graph.merge(this.target, cell, this.mask, from, to);
    if (cell.kinds & OPEN) graph.add(this.target, this.mask & TYPES);
  }
}
