// Makes the nodes of `ast.ts` in four layouts, each with the fields of several types. V8 reads `node.type` quickly only
// where it meets at most four. So never test a node with `in`.
import type * as Ast from "./ast";

// luaparse sets `range` after a node is made, and the binder sets `parent`, `id` and `variable`.
const range: Ast.Span = [0, 0];
const id = -1;

type Body = Ast.Statement[];
type Expression = Ast.Expression;

function leaf(type: string, name: string | undefined, value: unknown): unknown {
  return { type, range, parent: undefined, id, name, variable: undefined, value };
}

export function nameNode(name: string): Ast.NameNode {
  return leaf("Name", name, undefined) as Ast.NameNode;
}

/** It has a leaf's layout, since the one line of luaparse that sets all ranges meets it too. */
export function commentNode(value: string): Ast.Comment {
  return leaf("Comment", undefined, value) as Ast.Comment;
}

type Literal = Ast.StringNode | Ast.NumberNode | Ast.BooleanNode | Ast.NilNode | Ast.VarargNode;

export function literalNode(type: Literal["type"], value?: string | number | boolean): Literal {
  return leaf(type, undefined, value) as Literal;
}

type Part = Expression | undefined;

function link(type: string, style: string, base: Part, key: Part, value: Part, callee: Part, args: unknown): unknown {
  return { type, range, parent: undefined, id, style, base, key, value, callee, args };
}

export function indexNode(style: Ast.IndexNode["style"], base: Expression, key: Expression): Ast.IndexNode {
  return link("Index", style, base, key, undefined, undefined, undefined) as Ast.IndexNode;
}

export function fieldNode(style: Ast.FieldNode["style"], key: Part, value: Expression): Ast.FieldNode {
  return link("Field", style, undefined, key, value, undefined, undefined) as Ast.FieldNode;
}

export function callNode(style: Ast.CallNode["style"], callee: Expression, args: Expression[]): Ast.CallNode {
  return link("Call", style, undefined, undefined, undefined, callee, args) as Ast.CallNode;
}

type Writable<Node> = { -readonly [Key in keyof Node]: Node[Key] };

/** An operator, a constructor, or a statement with no block. The caller sets the fields of its type. */
export function flatNode<Type extends Ast.Node["type"]>(type: Type): Writable<Ast.NodeOf<Type>> {
  const node: unknown = {
    type,
    range,
    parent: undefined,
    id,
    operator: undefined,
    left: undefined,
    right: undefined,
    operand: undefined,
    fields: undefined,
    targets: undefined,
    values: undefined,
    isFunction: false,
    call: undefined,
    clauses: undefined,
  };
  return node as Ast.NodeOf<Type>;
}

/** A node with a block, or a jump. The caller sets the other fields of its type. */
export function blockNode<Type extends Ast.Node["type"]>(type: Type, body?: Body): Writable<Ast.NodeOf<Type>> {
  const node: unknown = {
    type,
    range,
    parent: undefined,
    id,
    body,
    condition: undefined,
    parameters: undefined,
    isMethod: false,
    isVararg: false,
    returns: undefined,
    variable: undefined,
    start: undefined,
    limit: undefined,
    step: undefined,
    variables: undefined,
    iterators: undefined,
    label: undefined,
    target: undefined,
    loopEnd: 0,
  };
  return node as Ast.NodeOf<Type>;
}
