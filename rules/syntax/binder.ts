import { append, Memo } from "../collections";
import type * as Ast from "./ast";
import { MAX_NESTING, tooDeep } from "./limits";

type Chained = Ast.BinaryNode | Ast.LogicalNode | Ast.IndexNode | Ast.CallNode;

/** The child that a chain such as `a + b + c` or `a:b():c()` grows along. */
export function chainHead(node: Ast.Expression): Ast.Expression | undefined {
  switch (node.type) {
    case "Index":
      return node.base;
    case "Call":
      return node.callee;
    case "Binary":
    case "Logical":
      return node.left;
    default:
      return undefined;
  }
}

/** What one name means at the point that the binder has reached. */
interface Meaning {
  variable: Ast.Variable | undefined;
  lastLocal: Ast.Variable | undefined;
}

const NO_FIELD_WRITES: readonly Ast.IndexNode[] = [];

class Binder {
  readonly nodes: Ast.Node[] = [];
  readonly ofType: Ast.Tree["ofType"] = {
    Nil: [],
    Boolean: [],
    Number: [],
    Vararg: [],
    Function: [],
    Table: [],
    Field: [],
    Binary: [],
    Logical: [],
    Unary: [],
    Index: [],
    Call: [],
    Local: [],
    Assign: [],
    CallStatement: [],
    Return: [],
    If: [],
    Clause: [],
    While: [],
    Repeat: [],
    NumericFor: [],
    GenericFor: [],
    Do: [],
    Break: [],
    Goto: [],
    Label: [],
  };
  readonly variables: Ast.Variable[] = [];
  readonly globals = new Map<string, Ast.Variable>();
  readonly meanings = new Map<string, Meaning>();
  /** The names of the locals in scope, each with the variable that it hides. */
  private readonly declared: Meaning[] = [];
  private readonly hidden: (Ast.Variable | undefined)[] = [];
  private readonly labelsOfBlock = new Map<Ast.Node, Map<string, Ast.LabelNode>>();
  private readonly gotos: Ast.GotoNode[] = [];
  private owner: Ast.FunctionNode;
  private nesting = 0;

  constructor(private readonly main: Ast.FunctionNode) {
    this.owner = main;
  }

  bind(): void {
    this.function(this.main);
    this.finish(this.main);
    for (const jump of this.gotos) this.linkGoto(jump);
  }

  private linkGoto(jump: Ast.GotoNode): void {
    for (let block = jump.parent; block && !jump.target; block = block.parent) {
      jump.target = this.labelsOfBlock.get(block)?.get(jump.label);
    }
    if (jump.target && jump.target.range[0] < jump.range[0]) jump.target.loopEnd = jump.range[1];
  }

  private finish(node: Ast.Node): void {
    const { nodes, ofType } = this;
    const { type } = node;
    node.id = nodes.length;
    append(nodes, node);
    if (type === "Name" || type === "String") return;
    // A read under a computed key is slow, so the commonest types are spelt out.
    append<Ast.Node>(type === "Index" ? ofType.Index : type === "Call" ? ofType.Call : ofType[type], node);
  }

  private meaningOf(name: string): Meaning {
    let meaning = this.meanings.get(name);
    if (!meaning) {
      meaning = { variable: undefined, lastLocal: undefined };
      this.meanings.set(name, meaning);
    }
    return meaning;
  }

  private variable(name: string, kind: Ast.Variable["kind"], declaration?: Ast.NameNode): Ast.Variable {
    const variable: Ast.Variable = {
      id: this.variables.length,
      name,
      kind,
      declaration,
      owner: declaration ? this.owner : this.main,
      namesake: undefined,
      scope: this.main.range,
      reads: [],
      writes: [],
      readInClosure: false,
      writtenInClosure: false,
      hasFieldWrites: false,
      fieldWrites: NO_FIELD_WRITES,
      path: undefined,
    };
    append(this.variables, variable);
    return variable;
  }

  private declare(name: Ast.NameNode, kind: Ast.Variable["kind"], parent: Ast.Node, scope: Ast.Span): void {
    name.parent = parent;
    name.variable = this.variable(name.name, kind, name);
    name.variable.scope = scope;
    const meaning = this.meaningOf(name.name);
    append(this.declared, meaning);
    append(this.hidden, meaning.variable);
    name.variable.namesake = meaning.lastLocal;
    meaning.variable = meaning.lastLocal = name.variable;
    this.finish(name);
  }

  private closeScope(depth: number): void {
    while (this.declared.length > depth) (this.declared.pop() as Meaning).variable = this.hidden.pop();
  }

  private resolve(name: Ast.NameNode): Ast.Variable {
    const meaning = this.meaningOf(name.name);
    if (!meaning.variable) {
      meaning.variable = this.variable(name.name, "global");
      this.globals.set(name.name, meaning.variable);
    }
    name.variable = meaning.variable;
    return meaning.variable;
  }

  private function(node: Ast.FunctionNode): void {
    const outer = this.owner;
    const depth = this.declared.length;
    this.owner = node;
    for (const parameter of node.parameters) this.declare(parameter, "parameter", node, node.range);
    this.block(node.body, node);
    this.closeScope(depth);
    this.owner = outer;
  }

  private block(body: Ast.Statement[], parent: Ast.Node): void {
    if (++this.nesting > MAX_NESTING) throw tooDeep();
    const depth = this.declared.length;
    for (let i = 0; i < body.length; i++) {
      const statement = body[i] as Ast.Statement;
      statement.parent = parent;
      this.statement(statement, parent);
      this.finish(statement);
    }
    if (parent.type === "Repeat") this.expression(parent.condition, parent);
    this.closeScope(depth);
    this.nesting--;
  }

  private statement(node: Ast.Statement, block: Ast.Node): void {
    switch (node.type) {
      case "Local":
        this.local(node, block);
        break;
      case "Assign":
        if (node.isFunction && node.values[0]) node.values[0].range = node.range;
        for (const target of node.targets) this.target(target, node);
        this.expressions(node.values, node);
        break;
      case "CallStatement":
        this.expression(node.call, node);
        break;
      case "Return":
        this.owner.returns.push(node);
        this.expressions(node.values, node);
        break;
      case "If":
        for (const clause of node.clauses) {
          clause.parent = node;
          if (clause.condition) this.expression(clause.condition, clause);
          this.block(clause.body, clause);
          this.finish(clause);
        }
        break;
      case "While":
        this.expression(node.condition, node);
        this.block(node.body, node);
        break;
      case "Repeat":
      case "Do":
        this.block(node.body, node);
        break;
      case "NumericFor":
        this.forLoop(node, [node.variable], node.step ? [node.start, node.limit, node.step] : [node.start, node.limit]);
        break;
      case "GenericFor":
        this.forLoop(node, node.variables, node.iterators);
        break;
      case "Goto":
        this.gotos.push(node);
        break;
      case "Label":
        this.labelsOfBlock.set(block, (this.labelsOfBlock.get(block) ?? new Map()).set(node.label, node));
        break;
    }
  }

  private local(node: Ast.LocalNode, block: Ast.Node): void {
    if (!node.isFunction) this.expressions(node.values, node);
    const scope: Ast.Span = [node.range[node.isFunction ? 0 : 1], block.range[1]];
    for (const target of node.targets) this.declare(target, "local", node, scope);
    if (node.isFunction && node.values[0]) {
      node.values[0].range = node.range;
      this.expressions(node.values, node);
    }
  }

  private forLoop(node: Ast.NumericForNode | Ast.GenericForNode, names: Ast.NameNode[], head: Ast.Expression[]): void {
    this.expressions(head, node);
    const depth = this.declared.length;
    const scope: Ast.Span = [(head.at(-1) ?? node).range[1], node.range[1]];
    for (const name of names) this.declare(name, "loop", node, scope);
    this.block(node.body, node);
    this.closeScope(depth);
  }

  private target(node: Ast.NameNode | Ast.IndexNode, parent: Ast.Node): void {
    if (node.type === "Index") {
      this.expression(node, parent);
      let root: Ast.Expression = node;
      while (root.type === "Index" && root.key.type === "String") root = root.base;
      if (root.type === "Name") root.variable.hasFieldWrites = true;
      while (root.type === "Index") root = root.base;
      if (root.type !== "Name") return;
      if (root.variable.fieldWrites === NO_FIELD_WRITES) root.variable.fieldWrites = [node];
      else (root.variable.fieldWrites as Ast.IndexNode[]).push(node);
      return;
    }
    node.parent = parent;
    const variable = this.resolve(node);
    variable.writes.push(node);
    if (variable.owner !== this.owner) variable.writtenInClosure = true;
    this.finish(node);
  }

  private expressions(nodes: Ast.Expression[], parent: Ast.Node): void {
    for (let i = 0; i < nodes.length; i++) this.expression(nodes[i] as Ast.Expression, parent);
  }

  /** Goes down a chain and back up in a loop, because valid chains are thousands long. */
  private expression(root: Ast.Expression, parent: Ast.Node): void {
    if (++this.nesting > MAX_NESTING) throw tooDeep();
    root.parent = parent;
    let node = root;
    for (let head = chainHead(node); head; head = chainHead(node)) {
      head.parent = node;
      node = head;
    }
    this.operand(node);
    this.finish(node);
    while (node !== root) {
      const link = node.parent as Chained;
      if (link.type === "Index") this.expression(link.key, link);
      else if (link.type === "Call") this.expressions(link.args, link);
      else this.expression(link.right, link);
      this.finish(link);
      node = link;
    }
    this.nesting--;
  }

  private operand(node: Ast.Expression): void {
    if (node.type === "Name") {
      const variable = this.resolve(node);
      append(variable.reads, node);
      if (variable.owner !== this.owner) variable.readInClosure = true;
    } else if (node.type === "Function") this.function(node);
    else if (node.type === "Unary") this.expression(node.operand, node);
    else if (node.type === "Table") {
      for (const field of node.fields) {
        field.parent = node;
        if (field.key) this.expression(field.key, field);
        this.expression(field.value, field);
        this.finish(field);
      }
    }
  }
}

/** Links each name to its variable and each node to its parent. */
export function bind(chunk: Ast.Chunk, text: string): Ast.Tree {
  const binder = new Binder(chunk.main);
  binder.bind();
  const { nodes, ofType, variables, globals, meanings } = binder;
  return {
    main: chunk.main,
    comments: chunk.comments,
    globalDeclarations: chunk.globalDeclarations,
    types: chunk.types,
    leftOut: chunk.leftOut,
    text,
    nodes,
    ofType,
    memo: new Memo(),
    variables,
    globals,
    names: meanings,
  };
}
