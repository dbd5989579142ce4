import type { Place } from "../../finding";
import { MAX_STEPS } from "../../flow/bounds";
import type { AnnotatedType, Entry } from "../../syntax/annotation-types";
import type { Cast } from "../../syntax/annotations";
import { type AnnotationBlock, type Annotations, readAnnotations, type Typed } from "../../syntax/annotations";
import type { FunctionNode, Node, Tree } from "../../syntax/ast";
import { Cell, MANY } from "../graph/cell";
import { escapeCell } from "../graph/escape";
import type { Graph } from "../graph/graph";
import { addPrototype, addWrite, givenWrite, watchTables } from "../graph/heap";
import { type Closure, Table } from "../graph/objects";
import { addSource, pack, Tuple } from "../graph/tuple";
import { ALL, FRACTION, KINDS_BY_TYPE_NAME, NOT_NIL, NUMBER, OPEN, TABLE, UNKNOWN } from "../kinds";

const SAYS_NOTHING = new Set(["any", "unknown", "table", "userdata", "lightuserdata", "thread", "self"]);

/** Turns LuaLS annotations into evidence. They can be wrong, so nothing that comes from them is certain. */
export class Annotated {
  /** By name: each class and alias that the file declares, and each that it leaves to another file. */
  readonly declared = new Map<string, Cell>();
  readonly wanted = new Map<string, Cell>();
  private readonly annotations: Annotations;
  private castsTaken = 0;

  constructor(
    private readonly graph: Graph,
    tree: Tree,
  ) {
    this.annotations = readAnnotations(tree);
    const { classes, aliases } = this.annotations;
    for (const name of [...classes.keys(), ...aliases.keys()]) this.declared.set(name, new Cell());
    for (const [name, alias] of aliases) this.describe(this.declared.get(name) as Cell, alias.type, alias);
    for (const name of classes.keys()) this.declareClass(name);
  }

  /** The value that the target at `position` of a statement or field gets, with what `@type` or `@class` adds. */
  value(holder: Node, position: number, cell: Cell): Cell {
    const block = this.blockAt(holder);
    if (!block) return cell;
    if (block.class && position === 0) this.attachClass(block.class.name, cell);
    const typed = block.types[position];
    return typed ? this.override(cell, typed) : cell;
  }

  /** An expression's value, with what an `@as` after it says. */
  expression(node: Node, cell: Cell): Cell {
    const { overrides } = this.annotations;
    const typed = overrides.size > 0 ? overrides.get(node.range[1]) : undefined;
    return typed ? this.override(cell, typed) : cell;
  }

  /** The next `@cast` before an offset. Each is given once. */
  takeCast(before: number): Cast | undefined {
    const { casts } = this.annotations;
    const cast = this.castsTaken < casts.length ? casts[this.castsTaken] : undefined;
    if (!cast || cast.range[0] >= before) return undefined;
    this.castsTaken++;
    return cast;
  }

  cast(cell: Cell, cast: Cast): Cell {
    if (cast.sign === "") return this.override(cell, cast);
    if (cast.sign === "+") return this.combine(cell, cast, ALL);
    const rest = this.graph.source();
    const isOneKind = cast.type.form === "name" && KINDS_BY_TYPE_NAME.has(cast.type.name);
    this.graph.flow(cell, rest, isOneKind ? ALL & ~this.kindsOf(cast.type) : ALL);
    this.graph.add(rest, isOneKind ? OPEN : OPEN | UNKNOWN);
    return rest;
  }

  /** The author has said what the value is, so evidence of other types is dropped. */
  private override(cell: Cell, typed: Typed): Cell {
    const made = cell.fixed ? cell.objects[0] : undefined;
    if (made?.kind !== "table") return this.combine(cell, typed, this.kindsOf(typed.type) | OPEN | UNKNOWN);
    // A constructor stays the one table that it is, and only learns what it will hold.
    const type = this.resolve(typed.type);
    if (type.form === "table") this.addEntries(made, type.entries, typed);
    return cell;
  }

  parameter(node: FunctionNode, name: string, passed: Cell): Cell {
    const typed = this.signatureOf(node)?.parameters.get(name);
    return typed && name !== "self" ? this.combine(passed, typed, ALL) : passed;
  }

  results(node: FunctionNode, closure: Closure): void {
    const results = this.signatureOf(node)?.results ?? [];
    if (results.length === 0) return;
    const cells = results.map((typed) => {
      const cell = new Cell();
      if (this.isComplete(typed.type)) this.describe(cell, typed.type, typed);
      return cell;
    });
    if (this.isComplete((results[0] as Typed).type)) closure.results.firstMask = ALL & ~UNKNOWN;
    addSource(this.graph, closure.results, pack(cells, new Tuple()));
  }

  private blockAt(node: Node | undefined): AnnotationBlock | undefined {
    const { blocks } = this.annotations;
    return node && blocks.size > 0 ? blocks.get(node.range[0]) : undefined;
  }

  private signatureOf(node: FunctionNode): AnnotationBlock | undefined {
    if (!node.parent) return undefined;
    const block = this.blockAt(node) ?? (node.parent.type === "Call" ? undefined : this.blockAt(node.parent));
    return block?.overloaded ? undefined : block;
  }

  private resolve(type: AnnotatedType): AnnotatedType {
    let resolved = type;
    for (let step = 0; step < MAX_STEPS && resolved.form === "name"; step++) {
      resolved = this.annotations.aliases.get(resolved.name)?.type ?? resolved;
    }
    return resolved;
  }

  /** Whether the type says enough to stand in for values that are unknown. */
  private isComplete(type: AnnotatedType): boolean {
    return type.form === "union"
      ? type.members.every((member) => this.isComplete(member))
      : type.form === "table" || !SAYS_NOTHING.has(type.name);
  }

  private kindsOf(type: AnnotatedType): number {
    if (type.form === "union") return type.members.reduce((kinds, member) => kinds | this.kindsOf(member), 0);
    if (type.form === "table" || type.name === "table") return TABLE;
    if (type.name === "number") return NUMBER | FRACTION;
    // An alias that allows nil brings its own.
    return KINDS_BY_TYPE_NAME.get(type.name) ?? (SAYS_NOTHING.has(type.name) ? 0 : NOT_NIL);
  }

  private combine(actual: Cell, typed: Typed, kept: number): Cell {
    const { graph } = this;
    const { type } = typed;
    if (type.form === "name" && SAYS_NOTHING.has(type.name) && kept === ALL) return actual;
    const cell = graph.source();
    graph.flow(actual, cell, this.isComplete(type) ? kept & ~UNKNOWN : kept);
    // What is left out may still be changed through this value.
    if (kept !== ALL) escapeCell(graph, graph.filter(actual, ALL & ~kept));
    if (type.form === "name" && type.name === "table") graph.add(cell, OPEN);
    else this.describe(cell, type, typed);
    return cell;
  }

  private named(name: string): Cell {
    let cell = this.declared.get(name) ?? this.wanted.get(name);
    if (!cell) {
      cell = this.graph.source();
      this.graph.add(cell, OPEN);
      this.wanted.set(name, cell);
    }
    return cell;
  }

  private describe(cell: Cell, type: AnnotatedType, place: Place): void {
    const { graph } = this;
    graph.add(cell, OPEN);
    if (type.form === "union") for (const member of type.members) this.describe(cell, member, place);
    else if (type.form === "table") {
      const table = this.newTable(place);
      this.addEntries(table, type.entries, place);
      graph.addObject(cell, table);
    } else if (KINDS_BY_TYPE_NAME.has(type.name))
      graph.add(cell, KINDS_BY_TYPE_NAME.get(type.name) as number, MANY, { range: place.range });
    else if (SAYS_NOTHING.has(type.name)) graph.add(cell, UNKNOWN);
    else graph.flow(this.named(type.name), cell);
  }

  private cellFor(type: AnnotatedType, place: Place): Cell {
    const cell = new Cell();
    this.describe(cell, type, place);
    return cell;
  }

  private newTable({ range }: Place): Table {
    const table = new Table("annotation", { range }, undefined);
    table.escaped = true;
    return table;
  }

  private addEntries(table: Table, entries: readonly Entry[], { range }: Place): void {
    const place = { range };
    for (const { key, value } of entries) {
      const keyCell = typeof key === "string" ? key : this.cellFor(key, place);
      addWrite(this.graph, table, givenWrite(place, keyCell, this.cellFor(value, place), "declare"));
    }
  }

  private declareClass(name: string): void {
    const parts = this.annotations.classes.get(name) ?? [];
    const table = this.newTable(parts[0] as Place);
    // A class lists some fields; it does not say that there are no others, or no items.
    table.untracked = true;
    this.graph.addObject(this.declared.get(name) as Cell, table);
    this.graph.add(this.declared.get(name) as Cell, OPEN);
    for (const part of parts) {
      for (const field of part.fields) this.addEntries(table, [field], field);
      for (const parent of part.parents) if (parent.form === "name") this.inherit(table, parent.name);
    }
  }

  private inherit(table: Table, name: string): void {
    if (SAYS_NOTHING.has(name) || KINDS_BY_TYPE_NAME.has(name)) return;
    watchTables(this.graph, this.named(name), (parent) => addPrototype(this.graph, table, parent));
  }

  /** The class's values have the methods of the table that it is declared on, and are their `self`. */
  private attachClass(name: string, cell: Cell): void {
    const described = this.declared.get(name)?.objects[0];
    if (described?.kind === "table")
      watchTables(this.graph, cell, (owner) => addPrototype(this.graph, described, owner));
  }
}
