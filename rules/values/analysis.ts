import { Memo } from "../collections";
import type { FlowContext } from "../flow/context";
import type { Environment } from "../hosts/environment";
import type { CallNode, Constant, Expression, FunctionNode, Node, Tree } from "../syntax/ast";
import type { Parsed } from "../syntax/parse";
import { build } from "./build/build";
import type { Builder } from "./build/builder";
import { NO_IMPORTS } from "./foreign";
import { type Cell, constantCell, NOTHING } from "./graph/cell";
import { Graph } from "./graph/graph";
import { closeCopies } from "./graph/heap";
import { iteratesItself } from "./graph/iteration";
import type { Closure, HeapObject, Table } from "./graph/objects";
import { FUNCTION, NUMBER, OPEN, STRING, TABLE, TYPES, UNKNOWN_ALONE, UNKNOWN_LINKED } from "./kinds";
import { applyBuiltin } from "./library/effects";

/** Both names of `unpack` are one function. */
function canonical(name: string): string {
  return name === "table.unpack" ? "unpack" : name;
}

/** One file, solved. `flow` and `model` answer questions about it. */
export class Analysis implements FlowContext {
  readonly tree: Tree;
  readonly graph: Graph;
  readonly built: Builder;
  /** The bit that means "unknown" now: other files can turn an unknown into evidence. */
  unknown = UNKNOWN_ALONE;
  imports = NO_IMPORTS;
  /** What the summary describes, in its order. */
  exported: readonly (Table | Closure)[] = [];
  private isLinked = false;
  private memo = new Memo<this>();

  constructor(
    readonly parsed: Parsed,
    readonly environment: Environment,
    readonly path: string,
  ) {
    this.tree = parsed.tree;
    this.graph = new Graph(environment, applyBuiltin);
    this.built = build(this.graph, parsed);
    this.graph.settle(this.unknown);
  }

  /** The tables that this file's constructors make. */
  get tables(): readonly Table[] {
    return this.built.tables;
  }

  /** An expression's value; for a name or field being declared or assigned, the value that it gets. */
  cellOf(node: Node): Cell {
    const cell = this.built.cells[node.id];
    if (cell) return cell;
    return node.type === "String" ? constantCell(node.value) : NOTHING;
  }

  closureOf(node: FunctionNode): Closure {
    return this.graph.closures.get(node) as Closure;
  }

  once<Result>(compute: (analysis: this) => Result): Result {
    return this.memo.get(compute, this);
  }

  libraryName(node: Expression): string | undefined {
    const { objects, kinds } = this.cellOf(node);
    const first = objects[0];
    if (first?.kind !== "builtin" || kinds & this.unknown) return undefined;
    const name = canonical(first.name);
    for (let i = 1; i < objects.length; i++) {
      const other = objects[i];
      if (other?.kind !== "builtin" || canonical(other.name) !== name) return undefined;
    }
    return name;
  }

  constantOf(node: Node): Constant | undefined {
    const { kinds, constant } = this.cellOf(node);
    const types = kinds & (TYPES | OPEN);
    return types === NUMBER || types === STRING ? (constant ?? undefined) : undefined;
  }

  isWalkedDirectly(node: Expression): boolean {
    if (!this.environment.api.hasTrait("direct-iteration")) return false;
    const { kinds, objects } = this.cellOf(node);
    if (kinds & FUNCTION || objects.some((object) => object.kind === "table" && iteratesItself(object))) return false;
    // An unknown function that is called here mostly gives an iterator.
    return node.type !== "Call" || (kinds & TABLE) !== 0;
  }

  neverReturns(call: CallNode): boolean {
    const { objects } = this.cellOf(call.callee);
    const raises = (object: HeapObject): boolean =>
      object.kind === "closure" && (object.foreign?.noReturn ?? this.built.noReturn.functions.has(object.node));
    return this.built.neverReturns(call) || (objects.length > 0 && objects.every(raises));
  }

  /** Solves again, with what other files have added. */
  settleLinked(hasGrown: boolean): void {
    this.isLinked = true;
    if (hasGrown) this.unknown = UNKNOWN_LINKED;
    if (hasGrown || this.graph.copies.length > 0) this.memo = new Memo();
    this.settle();
  }

  settle(): void {
    this.graph.settle(this.unknown);
    if (!this.isLinked || this.graph.copies.length === 0) return;
    closeCopies(this.graph, this.unknown);
    this.graph.settle(this.unknown);
  }
}
