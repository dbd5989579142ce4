import { Memo } from "../collections";
import type { Environment } from "../hosts/environment";
import { link } from "../summary/link";
import { summarise } from "../summary/summarise";
import type { FunctionNode, Node, Tree } from "../syntax/ast";
import type { Parsed } from "../syntax/parse";
import { build } from "./build/build";
import type { Builder } from "./build/builder";
import type { Imports, Summary } from "./foreign";
import { NO_IMPORTS } from "./foreign";
import { type Cell, constantCell, NOTHING } from "./graph/cell";
import { Graph } from "./graph/graph";
import type { Closure, Table } from "./graph/objects";
import { UNKNOWN_ALONE, UNKNOWN_LINKED } from "./kinds";

/** One file, solved. The functions under `queries/` answer questions about it. */
export class Analysis {
  readonly tree: Tree;
  readonly graph: Graph;
  readonly built: Builder;
  /** The bit that means "unknown" now: other files can turn an unknown into evidence. */
  unknown = UNKNOWN_ALONE;
  imports = NO_IMPORTS;
  private memo = new Memo<Analysis>();

  constructor(
    readonly parsed: Parsed,
    readonly environment: Environment,
    readonly path: string,
  ) {
    this.tree = parsed.tree;
    this.graph = new Graph(environment);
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

  /** What `compute` gives for this analysis, worked out once. */
  once<Result>(compute: (analysis: Analysis) => Result): Result {
    return this.memo.get(compute, this);
  }

  summarise(): Summary {
    return summarise(this);
  }

  link(imports: Imports): void {
    this.imports = imports;
    if (!link(this, imports)) return;
    this.memo = new Memo();
    this.unknown = UNKNOWN_LINKED;
    this.graph.settle(this.unknown);
  }
}
