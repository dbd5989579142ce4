import type { Place } from "../../finding";
import { MAX_STEPS } from "../../flow/bounds";
import type { AnnotatedType, Entry } from "../../syntax/annotation-types";
import { ANY_TYPE } from "../../syntax/annotation-types";
import type { Cast } from "../../syntax/annotations";
import { type AnnotationBlock, type Annotations, isMeta, readAnnotations, type Typed } from "../../syntax/annotations";
import type { Expression, FunctionNode, NameNode, Node, Tree, Variable } from "../../syntax/ast";
import { castOf } from "../../syntax/source";
import { Cell, MANY } from "../graph/cell";
import { escapeCell } from "../graph/escape";
import type { Graph } from "../graph/graph";
import { addPrototype, addWrite, givenWrite, viewOf, watchTables } from "../graph/heap";
import { type Closure, Table } from "../graph/objects";
import { addSource, addToAll, pack, repeated, Tuple } from "../graph/tuple";
import {
  ALL,
  DECLARED,
  FRACTION,
  KINDS_BY_TYPE_NAME,
  NIL_UNSEEN,
  NOT_NIL,
  NUMBER,
  OPEN,
  PRESENT,
  TABLE,
  UNKNOWN,
} from "../kinds";
import { isUsedOnlyAsTable, literalResultKinds, passesResultOn } from "./contradictions";

const SAYS_NOTHING = new Set(["any", "unknown", "table", "userdata", "lightuserdata", "thread", "self"]);

/** Turns LuaLS annotations into evidence. They can be wrong, so nothing that comes from them is certain. */
export class Annotated {
  /** By name: each class and alias that the file declares, and each that it leaves to another file. */
  readonly declared = new Map<string, Cell>();
  readonly wanted = new Map<string, Cell>();
  private readonly annotations: Annotations;
  private readonly isMeta: boolean;
  private castsTaken = 0;
  /** A generic alias is being described. Those inside it keep `any`, since they may be recursive. */
  private isInstantiating = false;

  constructor(
    private readonly graph: Graph,
    private readonly tree: Tree,
  ) {
    this.annotations = readAnnotations(tree);
    this.isMeta = isMeta(tree);
    const { classes, aliases, enums } = this.annotations;
    for (const name of [...classes.keys(), ...aliases.keys(), ...enums]) this.declared.set(name, new Cell());
    for (const name of enums) graph.add(this.declared.get(name) as Cell, OPEN);
    for (const [name, alias] of aliases) this.describe(this.declared.get(name) as Cell, alias.type, alias);
    for (const name of classes.keys()) this.declareClass(name);
  }

  /** The value that the target at `position` of a statement or field gets, with what `@type` or `@class` adds. */
  value(holder: Node, position: number, cell: Cell): Cell {
    const block = this.blockAt(holder);
    if (block?.class && position === 0) this.attachClass(block.class.name, cell);
    if (block?.enum && position === 0) this.attachEnum(block.enum, cell);
    const typed = block?.types[position];
    if (this.isMeta) return typed ? this.cellFor(typed.type, typed) : this.placeholder(cell);
    if (!typed) return cell;
    const declared = this.override(cell, typed);
    const kinds = this.kindsOf(typed.type);
    // A value that is never of the declared type outweighs it.
    if (declared !== cell && kinds)
      this.graph.lastSteps.push(() => {
        if (cell.kinds & PRESENT && !(cell.kinds & kinds & PRESENT))
          this.graph.flow(cell, declared, PRESENT | FRACTION);
      });
    return declared;
  }

  /** A definition file writes `{}` or `nil` for what the host fills in. */
  private placeholder(cell: Cell): Cell {
    const made = cell.fixed ? cell.objects[0] : undefined;
    if (made?.kind === "table") made.untracked = true;
    return cell.fixed && !(cell.kinds & PRESENT) ? this.cellFor(ANY_TYPE, { range: [0, 0] }) : cell;
  }

  /** An expression's value, with what an `@as` or a cast after it says. */
  expression(node: Expression, cell: Cell): Cell {
    const { overrides } = this.annotations;
    const typed = overrides.size > 0 ? overrides.get(node.range[1]) : castOf(this.tree, node);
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

  parameter(node: FunctionNode, name: NameNode, passed: Cell): Cell {
    const typed = this.signatureOf(node)?.parameters.get(name.name);
    if (!typed || name.name === "self") return passed;
    const isContradicted = !(this.kindsOf(this.resolve(typed.type)) & TABLE) && isUsedOnlyAsTable(name);
    return isContradicted ? passed : this.combine(passed, typed, ALL);
  }

  /** Whether a parameter is declared as a map from strings, and as nothing else. */
  isKeyedByStrings({ name, owner }: Variable): boolean {
    const typed = this.signatureOf(owner)?.parameters.get(name);
    const type = typed && this.resolve(typed.type);
    const entries = type?.form === "table" ? type.entries : [];
    return (
      entries.length > 0 &&
      entries.every(({ key }) => typeof key !== "string" && key.form === "name" && key.name === "string")
    );
  }

  varargs(node: FunctionNode, passed: Tuple): void {
    const typed = this.signatureOf(node)?.parameters.get("...");
    if (!typed || !this.isComplete(typed.type)) return;
    // `...?` says only that there may be none.
    const item = this.graph.filter(this.cellFor(typed.type, typed), NIL_UNSEEN);
    addSource(this.graph, passed, repeated(this.graph, item));
  }

  /** A stub gives what it declares, and perhaps more. */
  stubResults(node: FunctionNode, closure: Closure): void {
    const cells = this.signatureOf(node)?.results.map((typed) => this.cellFor(typed.type, typed)) ?? [];
    const rest = new Tuple();
    addToAll(this.graph, rest, OPEN | UNKNOWN);
    addSource(this.graph, closure.results, pack(cells, rest));
  }

  results(node: FunctionNode, closure: Closure): void {
    const results = this.signatureOf(node)?.results ?? [];
    if (results.length === 0) return;
    const cells = results.map((typed, position) => {
      const literal = closure.fallsThrough ? undefined : literalResultKinds(node, position);
      const isContradicted = literal !== undefined && !(literal & this.kindsOf(this.resolve(typed.type)));
      if (isContradicted || !this.isComplete(typed.type)) return new Cell();
      const cell = this.cellFor(typed.type, typed);
      if (!(this.kindsOf(typed.type) & TABLE) && passesResultOn(node, position)) this.graph.add(cell, DECLARED);
      return literal === undefined ? cell : this.graph.filter(cell, NOT_NIL);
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
      const alias = this.annotations.aliases.get(resolved.name);
      resolved = alias?.instantiate?.(resolved.arguments ?? []) ?? alias?.type ?? resolved;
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
    else if (type.arguments && !this.isInstantiating && this.annotations.aliases.get(type.name)?.instantiate) {
      this.isInstantiating = true;
      this.describe(cell, this.resolve(type), place);
      this.isInstantiating = false;
    } else graph.flow(this.named(type.name), cell);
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

  /** An enum stands for the values of its table, or with `(key)` for the keys. */
  private attachEnum({ name, isOfKeys }: NonNullable<AnnotationBlock["enum"]>, cell: Cell): void {
    const table = cell.fixed ? cell.objects[0] : undefined;
    if (table?.kind !== "table") return;
    const members = viewOf(this.graph, table, isOfKeys ? "keys" : "values");
    this.graph.flow(members, this.declared.get(name) as Cell, NOT_NIL);
  }

  /** The class's values have the methods of the table that it is declared on, and are their `self`. */
  private attachClass(name: string, cell: Cell): void {
    const described = this.declared.get(name)?.objects[0];
    if (described?.kind === "table")
      watchTables(this.graph, cell, (owner) => addPrototype(this.graph, described, owner));
  }
}
