import { addTo } from "../../collections";
import type { NameNode, Span, Tree, Variable } from "../../syntax/ast";
import { firstAtOrAfter } from "../../syntax/spans";
import { Cell, NOTHING } from "../graph/cell";
import type { Graph } from "../graph/graph";
import { ALL, NIL_UNSEEN } from "../kinds";

/** The variables that one path changed, or undefined for a path that never arrives. */
export type Path = ReadonlyMap<Variable, Cell> | undefined;

const UNCHANGED: Path = new Map();

export interface Mark {
  readonly length: number;
  readonly level: number;
  readonly reachable: boolean;
  /** Variables declared from this offset on end with the branch. */
  readonly start: number;
}

interface Change {
  readonly variable: Variable;
  readonly cell: Cell;
  readonly level: number;
}

/** What each local holds at the point that the builder has reached, with an undo log for branches. */
export class Locals {
  reachable = true;
  private readonly cells: Cell[];
  /** The branch in which each variable was last logged: once in a branch is enough. */
  private readonly levels: number[];
  private readonly log: Change[] = [];
  private level = 0;
  private levelCount = 0;
  private readonly assignments: NameNode[] = [];

  constructor(
    private readonly graph: Graph,
    tree: Tree,
  ) {
    this.cells = new Array<Cell>(tree.variables.length).fill(NOTHING);
    this.levels = new Array<number>(tree.variables.length).fill(0);
    for (const { targets } of tree.ofType.Assign) {
      for (const target of targets)
        if (target.type === "Name" && target.variable.kind !== "global" && !target.variable.writtenInClosure)
          this.assignments.push(target);
    }
    this.assignments.sort((a, b) => a.range[0] - b.range[0]);
  }

  get(variable: Variable): Cell {
    return this.cells[variable.id] as Cell;
  }

  declare(variable: Variable, cell: Cell): void {
    this.cells[variable.id] = cell;
    this.levels[variable.id] = -1;
  }

  set(variable: Variable, cell: Cell): void {
    const level = this.levels[variable.id] as number;
    if (level !== this.level) this.log.push({ variable, cell: this.get(variable), level });
    this.cells[variable.id] = cell;
    this.levels[variable.id] = this.level;
  }

  branch(start: number = Number.POSITIVE_INFINITY): Mark {
    const mark = { length: this.log.length, level: this.level, reachable: this.reachable, start };
    this.level = ++this.levelCount;
    return mark;
  }

  pathSince(mark: Mark): Path {
    if (!this.reachable) return undefined;
    if (this.log.length === mark.length) return UNCHANGED;
    const path = new Map<Variable, Cell>();
    for (let i = mark.length; i < this.log.length; i++) {
      const { variable } = this.log[i] as Change;
      if (variable.scope[0] < mark.start) path.set(variable, this.get(variable));
    }
    return path;
  }

  undo(mark: Mark): void {
    while (this.log.length > mark.length) {
      const { variable, cell, level } = this.log.pop() as Change;
      this.cells[variable.id] = cell;
      this.levels[variable.id] = level;
    }
    this.level = mark.level;
    this.reachable = mark.reachable;
  }

  /** Undoes the branch and continues from where the paths that started at its mark meet. */
  join(mark: Mark, paths: readonly Path[]): void {
    this.undo(mark);
    const arriving = paths.filter((path) => path !== undefined);
    this.reachable = arriving.length > 0;
    if (arriving.every((path) => path.size === 0)) return;
    const changes = new Map<Variable, Cell[]>();
    for (const path of arriving)
      for (const variable of path.keys()) addTo(changes, variable, path.get(variable) as Cell);
    changes.forEach((cells, variable) => {
      const before = this.get(variable);
      if (cells.length < arriving.length) cells.push(before);
      this.set(variable, this.union(cells, before));
    });
  }

  private union(cells: Cell[], before: Cell): Cell {
    const first = cells[0] as Cell;
    if (cells.every((cell) => cell === first)) return first;
    if (cells.every((cell) => cell === before || cell.narrows === before)) return before;
    const union = new Cell();
    for (const cell of cells) this.graph.flow(cell, union);
    return union;
  }

  /** Gives each variable that a loop assigns a cell for the head of the loop, which every pass feeds. */
  enterLoop(range: Span, loop: object): Map<Variable, Cell> {
    const heads = new Map<Variable, Cell>();
    const { assignments } = this;
    for (let i = firstAtOrAfter(assignments, range[0]); i < assignments.length; i++) {
      const name = assignments[i] as NameNode;
      if (name.range[0] >= range[1]) break;
      const { variable } = name;
      if (heads.has(variable) || (variable.declaration as NameNode).range[0] >= range[0]) continue;
      const head = new Cell();
      // Assigned on every pass, it stays nil only if the loop never runs.
      this.graph.flow(this.get(variable), head, name.parent?.parent === loop ? NIL_UNSEEN : ALL);
      heads.set(variable, head);
      this.set(variable, head);
    }
    return heads;
  }

  repeatLoop(heads: Map<Variable, Cell>): void {
    if (this.reachable) for (const [variable, head] of heads) this.graph.flow(this.get(variable), head);
  }
}
