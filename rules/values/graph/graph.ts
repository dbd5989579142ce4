import { append, Memo } from "../../collections";
import type { Place } from "../../finding";
import type { FlowContext } from "../../flow/context";
import type { Environment } from "../../hosts/environment";
import type { Constant, FunctionNode } from "../../syntax/ast";
import { MAX_OBJECTS, MAX_OBJECTS_BESIDE_STAND_IN } from "../bounds";
import { ALL, FALSE, FUNCTION, NIL_SEEN, NUMBER, OPEN, PRESENT, STRING, TABLE } from "../kinds";
import { Cell, MANY, NO_OBJECTS, type Watcher } from "./cell";
import { escapeObjects } from "./escape";
import type { CallSite, Write } from "./objects";
import { type Closure, type HeapObject, isPlaceholder, type Table } from "./objects";
import { widen } from "./widening";

class Flow implements Watcher {
  constructor(
    readonly target: Cell,
    readonly mask: number,
  ) {}

  update(graph: Graph, cell: Cell, from: number, to: number): void {
    graph.merge(this.target, cell, this.mask, from, to);
  }
}

/** A `require` whose module is filled in when other files are linked. */
export interface Requirement {
  readonly name: string;
  readonly cell: Cell;
}

/** The cells of one file and the edges between them, solved to a fixed point. */
export class Graph {
  /** Cells that take values from outside: lookups, results, parameters. With no evidence they count as unknown. */
  private sources: Cell[] = [];
  /** The sources that have been marked with the present bit for "unknown". */
  private readonly marked: Cell[] = [];
  private unknown = 0;
  /** For questions of control flow, once the file is being built. */
  context: FlowContext | undefined = undefined;
  readonly closures = new Map<FunctionNode, Closure>();
  readonly memo = new Memo<Graph>();
  readonly requirements: Requirement[] = [];
  /** The stores that this file makes, whatever they land in. */
  readonly stores: Write[] = [];
  /** The copies whose sources have yet to be judged. */
  readonly copies: Table[] = [];
  readonly libraries = new Map<string, Table>();
  /** Steps that are right only once all else has settled. */
  readonly lastSteps: (() => void)[] = [];
  private dirty: Cell[] = [];
  private readonly tasks: (() => void)[] = [];

  constructor(
    readonly environment: Environment,
    /** Carries out a call of a library function. */
    readonly applyBuiltin: (graph: Graph, name: string, site: CallSite) => void,
  ) {}

  source(): Cell {
    const cell = new Cell();
    append(this.sources, cell);
    return cell;
  }

  /** What a module gives, once other files are linked. */
  require(name: string): Cell {
    const cell = this.source();
    this.add(cell, OPEN);
    this.requirements.push({ name, cell });
    return cell;
  }

  add(cell: Cell, kinds: number, constant: Constant | typeof MANY = MANY, nilCause?: Place): void {
    let grew = (kinds & ~cell.kinds) !== 0;
    if (kinds & (NUMBER | STRING) && cell.constant !== constant && cell.constant !== MANY) {
      cell.constant = cell.constant === undefined ? constant : MANY;
      grew = true;
    }
    if (!grew) return;
    if (kinds & NIL_SEEN) cell.nilCause ??= nilCause;
    cell.kinds |= kinds;
    this.enqueue(cell);
  }

  addObject(cell: Cell, object: HeapObject): void {
    const { objects } = cell;
    for (let i = 0; i < objects.length; i++) if (objects[i] === object) return;
    if (objects.length >= MAX_OBJECTS_BESIDE_STAND_IN && object.kind === "table" && object.origin === "stand-in")
      return;
    if (objects.length >= MAX_OBJECTS) {
      widen(this, cell, object);
      return;
    }
    if (objects === NO_OBJECTS) cell.objects = [object];
    else objects.push(object);
    if (!isPlaceholder(object)) cell.kinds |= object.kind === "table" ? TABLE : FUNCTION;
    this.enqueue(cell);
  }

  merge(target: Cell, source: Cell, mask: number, from: number, to: number): void {
    this.add(target, source.kinds & mask, source.constant, source.nilCause);
    if (from === to) return;
    if (from === 0 && to > 1 && target.objects === NO_OBJECTS && mask & TABLE && mask & FUNCTION) {
      // A full list never grows, so it can be shared.
      target.objects = to === MAX_OBJECTS ? source.objects : source.objects.slice(0, to);
      this.enqueue(target);
      return;
    }
    if (target.objects === source.objects) return;
    for (let i = from; i < to; i++) {
      const object = source.objects[i] as HeapObject;
      if (mask & (object.kind === "table" ? TABLE : FUNCTION)) this.addObject(target, object);
    }
  }

  /** From now on, whatever `source` can be and `mask` lets through, `target` can be too. */
  flow(source: Cell, target: Cell, mask: number = ALL): void {
    if (source.fixed) this.merge(target, source, mask, 0, source.delivered);
    else if (source !== target) this.watch(source, new Flow(target, mask));
  }

  filter(source: Cell, mask: number): Cell {
    if (source.fixed && !(source.kinds & ~mask)) return source;
    const cell = new Cell();
    this.flow(source, cell, mask);
    return cell;
  }

  watch(cell: Cell, watcher: Watcher): void {
    if (!cell.fixed) {
      if (cell.watchers) cell.watchers.push(watcher);
      else cell.watchers = [watcher];
    }
    if (cell.delivered > 0 || (cell.kinds !== 0 && !cell.queued)) watcher.update(this, cell, 0, cell.delivered);
  }

  /** Runs a step from the solver's loop, where recursion could overflow the stack. */
  later(task: () => void): void {
    append(this.tasks, task);
  }

  private propagate(): void {
    while (this.dirty.length > 0 || this.tasks.length > 0) {
      for (let task = this.tasks.pop(); task; task = this.tasks.pop()) task();
      const cells = this.dirty;
      this.dirty = [];
      for (let i = 0; i < cells.length; i++) this.deliver(cells[i] as Cell);
    }
  }

  solve(): void {
    this.propagate();
    while (this.lastSteps.length > 0) {
      for (const step of this.lastSteps.splice(0)) step();
      this.propagate();
    }
  }

  /** Solves, then marks with `unknown` each source of which there is still no evidence. */
  settle(unknown: number): void {
    this.solve();
    this.markUnknown(unknown);
    this.solve();
  }

  private markUnknown(unknown: number): void {
    const sources = unknown === this.unknown ? this.sources : this.marked.splice(0).concat(this.sources);
    this.unknown = unknown;
    this.sources = [];
    for (let i = 0; i < sources.length; i++) {
      const cell = sources[i] as Cell;
      // `false` is no evidence: any `a and b` can be that.
      if (cell.kinds & PRESENT & ~FALSE) continue;
      if (cell.kinds & OPEN) {
        this.add(cell, unknown);
        append(this.marked, cell);
      } else append(this.sources, cell);
    }
  }

  private deliver(cell: Cell): void {
    const { watchers, delivered } = cell;
    const to = cell.objects.length;
    cell.queued = false;
    cell.delivered = to;
    if (cell.escapes) escapeObjects(this, cell, delivered, to);
    if (!watchers) return;
    // A watcher added on the way has been told already.
    for (let i = 0, count = watchers.length; i < count; i++) {
      const watcher = watchers[i] as Watcher;
      // Most are flows, and a call that can go to many classes is slow.
      if (watcher instanceof Flow) this.merge(watcher.target, cell, watcher.mask, delivered, to);
      else watcher.update(this, cell, delivered, to);
    }
  }

  private enqueue(cell: Cell): void {
    if (cell.queued) return;
    cell.queued = true;
    append(this.dirty, cell);
  }
}
