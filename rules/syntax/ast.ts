import type { Memo } from "../collections";
import type { WrittenTypes } from "./annotations";

/** Start and exclusive end, as offsets into the text in UTF-16 units. */
export type Span = readonly [start: number, end: number];

interface NodeBase {
  /** Leaves out parentheses round the node: see `outerRange`. */
  range: Span;
  parent: Node | undefined;
  /** The node's place in `Tree.nodes`. */
  id: number;
}

/** One declaration of a local, or one global name. */
export interface Variable {
  readonly id: number;
  readonly name: string;
  readonly kind: "local" | "parameter" | "loop" | "global";
  readonly declaration: NameNode | undefined;
  /** The function that declares it; the main chunk for a global. */
  readonly owner: FunctionNode;
  /** The local of the same name that was declared before it, in any scope. */
  namesake: Variable | undefined;
  /** Where the name can be used. */
  scope: Span;
  readonly reads: NameNode[];
  /** Assignments after the declaration. */
  readonly writes: NameNode[];
  readInClosure: boolean;
  writtenInClosure: boolean;
  /** Whether `name.field = ...` or `name.a.b = ...` appears. */
  hasFieldWrites: boolean;
  /** The assigned fields that start from it, under any keys. */
  fieldWrites: readonly IndexNode[];
  /** Its access path, which `flow` keeps here. */
  path: object | undefined;
}

export interface NameNode extends NodeBase {
  readonly type: "Name";
  name: string;
  variable: Variable;
}

export interface NilNode extends NodeBase {
  readonly type: "Nil";
}

export interface BooleanNode extends NodeBase {
  readonly type: "Boolean";
  readonly value: boolean;
}

export interface NumberNode extends NodeBase {
  readonly type: "Number";
  /** Undefined where a JavaScript number cannot hold it: huge integers, `1ULL`, `1i`. */
  value: number | undefined;
}

/** A string literal, or the bare name in `t.name` and `{ name = 1 }`. */
export interface StringNode extends NodeBase {
  readonly type: "String";
  value: string;
}

export interface VarargNode extends NodeBase {
  readonly type: "Vararg";
}

/** A function, or the main chunk. For `function a.b() end` its range is the whole statement's. */
export interface FunctionNode extends NodeBase {
  readonly type: "Function";
  /** A method's hidden `self` comes first, with the range of the method's name. */
  readonly parameters: NameNode[];
  readonly isMethod: boolean;
  readonly isVararg: boolean;
  readonly body: Statement[];
  readonly returns: ReturnNode[];
}

export interface TableNode extends NodeBase {
  readonly type: "Table";
  readonly fields: FieldNode[];
}

export interface FieldNode extends NodeBase {
  readonly type: "Field";
  /** `{ value }`, `{ name = value }` or `{ [key] = value }`. */
  readonly style: "item" | "name" | "bracket";
  readonly key: Expression | undefined;
  readonly value: Expression;
}

export interface BinaryNode extends NodeBase {
  readonly type: "Binary";
  readonly operator: string;
  readonly left: Expression;
  readonly right: Expression;
}

export interface LogicalNode extends NodeBase {
  readonly type: "Logical";
  readonly operator: "and" | "or";
  /** One of the two nodes of `c and a or b` that stand for `if c then a else b`, which gives `a` even if that is false. */
  isChoice?: true;
  readonly left: Expression;
  readonly right: Expression;
}

export interface UnaryNode extends NodeBase {
  readonly type: "Unary";
  readonly operator: "#" | "-" | "not" | "~";
  readonly operand: Expression;
}

export interface IndexNode extends NodeBase {
  readonly type: "Index";
  /** `base.key`, `base:key` or `base[key]`. */
  readonly style: "dot" | "colon" | "bracket";
  /** Written with `?`, so it gives nil where `base` is nil. */
  isSafe?: true;
  readonly base: Expression;
  readonly key: Expression;
}

export interface CallNode extends NodeBase {
  readonly type: "Call";
  /** `f(x)`, `f{...}` or `f"..."`. */
  readonly style: "parentheses" | "table" | "string";
  readonly callee: Expression;
  /** As written: the receiver of a colon call is `callee.base`. */
  readonly args: Expression[];
}

export interface LocalNode extends NodeBase {
  readonly type: "Local";
  readonly targets: NameNode[];
  readonly values: Expression[];
  /** Written as `local function name() end`. */
  readonly isFunction: boolean;
}

export interface AssignNode extends NodeBase {
  readonly type: "Assign";
  readonly targets: (NameNode | IndexNode)[];
  readonly values: Expression[];
  /** The `+=` of `a += b`. The value is then `a + b`, with the statement's range and a copy of the target. */
  compound?: Span;
  /** Written as `function name() end`. */
  readonly isFunction: boolean;
}

export interface CallStatementNode extends NodeBase {
  readonly type: "CallStatement";
  readonly call: CallNode;
}

export interface ReturnNode extends NodeBase {
  readonly type: "Return";
  readonly values: Expression[];
}

export interface IfNode extends NodeBase {
  readonly type: "If";
  readonly clauses: ClauseNode[];
}

export interface ClauseNode extends NodeBase {
  readonly type: "Clause";
  /** Undefined for `else`. */
  readonly condition: Expression | undefined;
  readonly body: Statement[];
}

export interface WhileNode extends NodeBase {
  readonly type: "While";
  readonly condition: Expression;
  readonly body: Statement[];
}

export interface RepeatNode extends NodeBase {
  readonly type: "Repeat";
  readonly condition: Expression;
  readonly body: Statement[];
}

export interface NumericForNode extends NodeBase {
  readonly type: "NumericFor";
  readonly variable: NameNode;
  readonly start: Expression;
  readonly limit: Expression;
  readonly step: Expression | undefined;
  readonly body: Statement[];
}

export interface GenericForNode extends NodeBase {
  readonly type: "GenericFor";
  readonly variables: NameNode[];
  readonly iterators: Expression[];
  readonly body: Statement[];
}

export interface DoNode extends NodeBase {
  readonly type: "Do";
  readonly body: Statement[];
}

export interface BreakNode extends NodeBase {
  readonly type: "Break";
}

export interface GotoNode extends NodeBase {
  readonly type: "Goto";
  readonly label: string;
  target: LabelNode | undefined;
  /** Written as `continue`. Its label is made up, and ends the loop's body. */
  readonly isContinue?: true;
}

export interface LabelNode extends NodeBase {
  readonly type: "Label";
  readonly label: string;
  /** The end of the last `goto` that jumps back here; 0 when none does. */
  loopEnd: number;
}

export type Expression =
  | NameNode
  | NilNode
  | BooleanNode
  | NumberNode
  | StringNode
  | VarargNode
  | FunctionNode
  | TableNode
  | BinaryNode
  | LogicalNode
  | UnaryNode
  | IndexNode
  | CallNode;

export type Loop = WhileNode | RepeatNode | NumericForNode | GenericForNode;

export type Statement =
  LocalNode | AssignNode | CallStatementNode | ReturnNode | IfNode | Loop | DoNode | BreakNode | GotoNode | LabelNode;

export type Node = Expression | Statement | FieldNode | ClauseNode;

export type NodeOf<Type extends Node["type"]> = Extract<Node, { type: Type }>;

/** Names and strings are most of a tree, and are seldom asked for as a whole. */
export type ListedType = Exclude<Node["type"], "Name" | "String">;

export interface Comment {
  /** The text after `--`, or inside `--[[ ]]`. */
  readonly value: string;
  range: Span;
}

/** A `global` statement of Lua 5.5. Where one is in force, a global that none declares does not compile. */
export interface GlobalDeclaration {
  readonly offset: number;
  /** `*` stands for all names. */
  readonly names: readonly string[];
}

/** The constant fields of a large constructor that were not parsed. */
export interface LeftOut {
  /** The offset of the first. */
  readonly from: number;
  readonly hasNames: boolean;
  /** Items, or numbers as keys. */
  readonly hasNumbers: boolean;
}

/** A parsed chunk whose names are not bound yet. */
export interface Chunk {
  readonly main: FunctionNode;
  readonly comments: Comment[];
  readonly globalDeclarations?: readonly GlobalDeclaration[];
  readonly types?: WrittenTypes;
  /** By the offset of the constructor. */
  readonly leftOut?: ReadonlyMap<number, LeftOut>;
}

/** A parsed and bound file. */
export interface Tree extends Chunk {
  readonly text: string;
  /** Every node, children before their parent, so that nothing needs a recursive walk. */
  readonly nodes: Node[];
  /** The same nodes by type, for questions about only some. */
  readonly ofType: { readonly [Type in ListedType]: NodeOf<Type>[] };
  readonly memo: Memo<Tree>;
  readonly variables: Variable[];
  readonly globals: Map<string, Variable>;
  /** For each name of a variable, the last of its locals, which leads to the others by `namesake`. */
  readonly names: ReadonlyMap<string, { readonly lastLocal: Variable | undefined }>;
}

/** A string or a number that is known. */
export type Constant = string | number;
