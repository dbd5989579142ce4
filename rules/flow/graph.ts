import type * as Ast from "../syntax/ast";
import { chainHead } from "../syntax/binder";
import { firstIndex } from "../syntax/spans";
import type { Guard } from "./conditions";
import { type FlowContext, remembered } from "./context";
import { findDominators } from "./dominators";
import { globalNameOf } from "./paths";

/** A run of nodes with no branch into it or out of it. Node ids are in the order of evaluation, so it is a range of ids. */
export class Block {
  readonly successors: Block[] = [];
  readonly predecessors: Block[] = [];
  /** Its immediate dominator. Absent for the entry, and for a block that nothing reaches. */
  dominator: Block | undefined = undefined;
  /** The nearest block with a guard that dominates it, itself aside. */
  guarded: Block | undefined = undefined;
  /** Its place in a walk of the dominator tree, and that of the last block which it dominates; -1 if nothing reaches it. */
  first = -1;
  last = -1;
  /** The last block from which a loop can come back to it. */
  horizon: number;

  constructor(
    readonly index: number,
    readonly startId: number,
    /** The test whose outcome alone leads here. */
    readonly guard: Guard | undefined,
  ) {
    this.horizon = index;
  }

  dominates(other: Block): boolean {
    return this.first >= 0 && this.first <= other.first && other.first <= this.last;
  }
}

/** A moment in a run of the function. */
export interface Point {
  readonly block: Block;
  readonly id: number;
}

export interface LoopBlocks {
  /** Where each pass starts, before a `while` tests its condition. */
  readonly head: Block;
  readonly body: Block;
  /** The first block after it. */
  readonly end: Block;
}

/** The control-flow graph of one function. A call that never returns leads nowhere. */
export class FlowGraph {
  readonly blocks: Block[] = [];
  readonly loops = new Map<Ast.Node, LoopBlocks>();
  /** Where branches, loops, `and` and `or` start. */
  private readonly starts = new Map<Ast.Node, Point>();
  readonly entry: Block;
  readonly exit: Block;
  private current: Block;
  /** The id after the last node that was passed. */
  private next = 0;
  private breaks: Block[] = [];
  private readonly returns: Block[] = [];
  private readonly labels = new Map<Ast.Node, Block>();
  private readonly gotos: [from: Block, label: Ast.Node][] = [];

  constructor(
    private readonly context: FlowContext,
    owner: Ast.FunctionNode,
  ) {
    this.current = this.entry = this.open([]);
    this.next = (owner.parameters.at(-1)?.id ?? -1) + 1;
    this.statements(owner.body);
    this.exit = this.open([...this.returns, this.current]);
    for (const [from, label] of this.gotos) {
      const target = this.labels.get(label);
      if (target) this.link(from, target);
    }
    this.findHorizons();
    findDominators(this.entry);
  }

  /** Where the node has just been evaluated. A branch, a loop, `and` and `or` count from their start. */
  pointOf(node: Ast.Node): Point {
    const { blocks } = this;
    const at = (): number => firstIndex(blocks.length, (index) => (blocks[index] as Block).startId > node.id);
    return this.starts.get(node) ?? { block: blocks[at() - 1] as Block, id: node.id };
  }

  private link(from: Block, to: Block): void {
    from.successors.push(to);
    to.predecessors.push(from);
  }

  private open(predecessors: readonly Block[], guard?: Guard): Block {
    const block = new Block(this.blocks.length, this.next, guard);
    this.blocks.push(block);
    for (const from of predecessors) this.link(from, block);
    this.current = block;
    return block;
  }

  private findHorizons(): void {
    let horizon = 0;
    for (const block of this.blocks) {
      for (const from of block.predecessors) horizon = Math.max(horizon, from.index);
      block.horizon = horizon = Math.max(horizon, block.index);
    }
    // Loops made of `goto` can overlap.
    for (const block of this.blocks.toReversed()) block.horizon = (this.blocks[block.horizon] as Block).horizon;
  }

  private begin(node: Ast.Node): void {
    this.starts.set(node, { block: this.current, id: this.next - 0.5 });
  }

  /** Goes on where the condition, just evaluated, went one way. Gives the block for the other. */
  private split(condition: Ast.Expression, holds: boolean): Block {
    const from = this.current;
    const isPossible = (way: boolean): boolean => condition.type !== "Boolean" || condition.value === way;
    const isLoopTest = condition.parent?.type === "While" || condition.parent?.type === "Repeat";
    const other = this.open(isLoopTest && !isPossible(!holds) ? [] : [from], { condition, holds: !holds });
    this.open([from], { condition, holds });
    return other;
  }

  private call(node: Ast.CallNode): void {
    const [claim] = node.args;
    if (this.context.neverReturns(node)) this.open([]);
    else if (claim && globalNameOf(node.callee) === "assert")
      this.open([this.current], { condition: claim, holds: true });
  }

  /** Goes down a chain and back up in a loop, because valid chains are thousands long. */
  private expression(root: Ast.Expression): void {
    let node = root;
    for (let head = chainHead(node); head; head = chainHead(node)) {
      if (node.type === "Logical") this.begin(node);
      node = head;
    }
    if (node.type === "Unary") this.expression(node.operand);
    else if (node.type === "Table") {
      for (const { key, value } of node.fields) this.expressions(key ? [key, value] : [value]);
    }
    this.next = node.id + 1;
    /** Where the condition of an `if` expression has failed. */
    let otherwise: Block | undefined;
    while (node !== root) {
      node = node.parent as Ast.Expression;
      if (node.type === "Index") this.expression(node.key);
      else if (node.type === "Call") this.expressions(node.args);
      else if (node.type === "Binary") this.expression(node.right);
      else if (node.type === "Logical" && node.isChoice) {
        const taken = this.current;
        if (node.operator === "and") otherwise = this.split(node.left, true);
        else this.open([otherwise as Block]);
        this.expression(node.right);
        if (node.operator === "or") this.open([taken, this.current]);
      } else if (node.type === "Logical") {
        const skipped = this.split(node.left, node.operator === "and");
        this.expression(node.right);
        this.open([skipped, this.current]);
      }
      // A statement that is one call has run when the call has.
      this.next = node.id + (node.parent?.type === "CallStatement" ? 2 : 1);
      if (node.type === "Call") this.call(node);
    }
  }

  private expressions(nodes: readonly Ast.Expression[]): void {
    for (const node of nodes) this.expression(node);
  }

  private branches(node: Ast.IfNode): void {
    const ends: Block[] = [];
    let otherwise: Block | undefined;
    for (const clause of node.clauses) {
      if (otherwise) this.open([otherwise]);
      otherwise = undefined;
      this.begin(clause);
      if (clause.condition) {
        this.expression(clause.condition);
        otherwise = this.split(clause.condition, true);
      }
      this.statements(clause.body);
      ends.push(this.current);
      this.next = clause.id + 1;
    }
    this.open(otherwise ? [...ends, otherwise] : ends);
  }

  private loop(node: Ast.Loop): void {
    if (node.type === "GenericFor") this.expressions(node.iterators);
    else if (node.type === "NumericFor") this.expressions([node.start, node.limit, ...(node.step ? [node.step] : [])]);
    const outer = this.breaks;
    const exits: Block[] = [];
    this.breaks = exits;
    const head = this.open([this.current]);
    if (node.type === "While") {
      this.expression(node.condition);
      exits.push(this.split(node.condition, true));
    } else if (node.type !== "Repeat") exits.push(head);
    const body = this.open([this.current]);
    this.statements(node.body);
    if (node.type === "Repeat") {
      this.expression(node.condition);
      exits.push(this.split(node.condition, false));
    }
    this.link(this.current, head);
    this.breaks = outer;
    this.loops.set(node, { head, body, end: this.open(exits) });
  }

  private jump(node: Ast.ReturnNode | Ast.BreakNode | Ast.GotoNode): void {
    if (node.type === "Return") this.expressions(node.values);
    if (node.type !== "Goto") (node.type === "Break" ? this.breaks : this.returns).push(this.current);
    else if (node.target) this.gotos.push([this.current, node.target]);
    this.next = node.id + 1;
    this.open([]);
  }

  private statements(body: readonly Ast.Statement[]): void {
    for (const node of body) {
      switch (node.type) {
        case "Local":
          this.expressions(node.values);
          break;
        case "Assign":
          this.expressions([...node.targets, ...node.values]);
          break;
        case "CallStatement":
          this.expression(node.call);
          break;
        case "Label":
          this.labels.set(node, this.open([this.current]));
          break;
        case "Return":
        case "Break":
        case "Goto":
          this.jump(node);
          break;
        default:
          this.begin(node);
          if (node.type === "If") this.branches(node);
          else if (node.type === "Do") this.statements(node.body);
          else this.loop(node);
      }
      this.next = node.id + 1;
    }
  }
}

/** Built when it is first asked for, which for most functions is never. */
export const graphOf = remembered(
  (context: FlowContext, owner: Ast.FunctionNode): FlowGraph => new FlowGraph(context, owner),
);
