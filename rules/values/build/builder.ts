import { Memo } from "../../collections";
import type { FlowContext } from "../../flow/context";
import { NoReturn } from "../../flow/no-return";
import { globalNameOf, operandOf } from "../../flow/paths";
import { EXITS } from "../../hosts/runtimes";
import type { CallNode, Constant, Expression, NameNode, Node, Statement, Tree, Variable } from "../../syntax/ast";
import { localAt } from "../../syntax/scopes";
import type { FieldLoad } from "../graph/access";
import { StandIn } from "../graph/access";
import { ANY_VALUE, Cell } from "../graph/cell";
import { escapeCell } from "../graph/escape";
import type { Graph } from "../graph/graph";
import { type CallSite, Closure, type Table } from "../graph/objects";
import { NIL, NIL_UNSEEN, OPEN } from "../kinds";
import { standardGlobal } from "../library/globals";
import { hostGlobal } from "../library/host-values";
import type { Annotated } from "./annotated";
import { Jumps } from "./jumps";
import { Locals } from "./locals";

/** What building a file's graph has produced so far, and how names are read and assigned on the way. */
export class Builder implements FlowContext {
  readonly locals: Locals;
  /** By node id: each expression's value, and for a name being declared or assigned, the value it gets. */
  readonly cells: (Cell | undefined)[];
  readonly tables: Table[] = [];
  /** What each `self` parameter is inside its function. */
  readonly receivers = new Map<NameNode, Cell>();
  readonly jumps = new Jumps();
  /** Calls are linked after the walk, when every function's body is known. */
  readonly calls: { readonly callee: Cell; readonly site: CallSite }[] = [];
  /** The reads of named fields, which other files may have something to add to. */
  readonly loads: FieldLoad[] = [];
  /** For globals, and locals that a closure shares: every value that the variable is ever given. */
  readonly shared = new Map<Variable, Cell>();
  /** Library members that the file replaces, as `table.insert`. */
  readonly replacedMembers = new Set<string>();
  closure: Closure;
  readonly noReturn: NoReturn;
  private readonly memo = new Memo<this>();
  private readonly hasLocalEnvironment: boolean;

  constructor(
    readonly graph: Graph,
    readonly tree: Tree,
    readonly annotated: Annotated,
    /** Names that text lost to a syntax error mentions: it may have done anything to them. */
    private readonly damagedNames: ReadonlySet<string>,
    /** Expressions hold functions, and functions hold statements. */
    readonly buildBlock: (builder: Builder, body: readonly Statement[]) => void,
  ) {
    graph.context = this;
    this.noReturn = new NoReturn(tree, new Set([...EXITS, ...graph.environment.api.exits]));
    this.locals = new Locals(graph, tree);
    this.hasLocalEnvironment = tree.names.get("_ENV")?.lastLocal !== undefined;
    this.cells = new Array<Cell | undefined>(tree.nodes.length).fill(undefined);
    this.closure = new Closure(tree.main, tree.main);
  }

  cellOf(node: Expression): Cell | undefined {
    return this.cells[node.id];
  }

  once<Result>(compute: (builder: this) => Result): Result {
    return this.memo.get(compute, this);
  }

  libraryName(node: Expression): string | undefined {
    return globalNameOf(node);
  }

  constantOf(node: Expression): Constant | undefined {
    const value = operandOf(node);
    return typeof value === "string" || typeof value === "number" ? value : undefined;
  }

  isWalkedDirectly(node: Expression): boolean {
    return node.type !== "Call" && this.graph.environment.api.hasTrait("direct-iteration");
  }

  neverReturns(call: CallNode): boolean {
    return this.noReturn.has(call);
  }

  /** Whether the order of statements tells what the variable holds here. */
  isFollowed(variable: Variable): boolean {
    if (variable.kind === "global" || variable.writtenInClosure) return false;
    return variable.writes.length === 0 || variable.owner === this.closure.node;
  }

  read(name: NameNode): Cell {
    const { variable } = name;
    if (this.isFollowed(variable)) return this.locals.get(variable);
    const cell = this.sharedCell(variable);
    return this.hasLocalEnvironment && !cell.fixed && this.isInOtherEnvironment(name) ? ANY_VALUE : cell;
  }

  /** Under a local `_ENV`, a free name is a field of that table, and not the global that is assigned elsewhere. */
  private isInOtherEnvironment({ variable, range }: NameNode): boolean {
    const environmentAt = (offset: number): Variable | undefined => localAt(this.tree, "_ENV", offset);
    const [write] = variable.writes;
    return variable.kind === "global" && environmentAt(range[0]) !== (write && environmentAt(write.range[0]));
  }

  declare(name: NameNode, value: Cell): void {
    const cell = this.receive(name, value);
    this.locals.declare(name.variable, cell);
  }

  assign(name: NameNode, value: Cell): void {
    const cell = this.receive(name, value);
    if (this.isFollowed(name.variable)) this.locals.set(name.variable, cell);
  }

  private receive(name: NameNode, value: Cell): Cell {
    const { variable } = name;
    const { graph } = this;
    let cell = value;
    if (this.damagedNames.size > 0 && this.damagedNames.has(variable.name)) cell = this.damage(value);
    if (variable.hasFieldWrites && !cell.fixed && !isAlias(name) && !isClass(cell))
      graph.watch(cell, new StandIn(name));
    this.cells[name.id] = cell;
    const isGlobal = variable.kind === "global";
    if (isGlobal) escapeCell(graph, cell);
    if (isGlobal || variable.writtenInClosure || (variable.readInClosure && variable.writes.length > 0)) {
      const shared = this.sharedCell(variable);
      if (!shared.fixed) graph.flow(cell, shared, NIL_UNSEEN);
    }
    return cell;
  }

  /** Keeps the evidence, so that findings stay put while a line is half typed, but nothing is certain. */
  private damage(value: Cell): Cell {
    const cell = new Cell();
    this.graph.flow(value, cell, NIL_UNSEEN);
    this.graph.add(cell, OPEN);
    escapeCell(this.graph, cell);
    return cell;
  }

  private sharedCell(variable: Variable): Cell {
    let cell = this.shared.get(variable);
    if (!cell) {
      cell = variable.kind === "global" ? this.globalCell(variable) : new Cell();
      this.shared.set(variable, cell);
    }
    return cell;
  }

  private globalCell(variable: Variable): Cell {
    const { graph } = this;
    if (variable.name === "_G" || variable.name === "_ENV") return ANY_VALUE;
    const isAssigned = variable.writes.length > 0;
    const standard =
      standardGlobal(graph, variable.name) ?? (isAssigned ? undefined : hostGlobal(graph, variable.name));
    if (standard?.fixed && !isAssigned) return standard;
    const cell = graph.source();
    graph.add(cell, OPEN | NIL);
    if (standard) graph.flow(standard, cell);
    const first: Node | undefined = variable.reads[0];
    if (first && variable.hasFieldWrites && variable.writes.length === 0) graph.watch(cell, new StandIn(first));
    return cell;
  }
}

/** `local a = b` shares the cell of `b`, and so its stand-in, if `b` has one. */
function isAlias(name: NameNode): boolean {
  const statement = name.parent;
  if (statement?.type !== "Local" && statement?.type !== "Assign") return false;
  const value = statement.values[statement.targets.indexOf(name)];
  return value?.type === "Name" && value.variable.hasFieldWrites;
}

function isClass({ objects: [first] }: Cell): boolean {
  return first?.kind === "table" && first.isClass;
}
