import luaparse from "luaparse";
import type * as Ast from "./ast";
import { MAX_NODES, MAX_PENDING_GOTOS, tooDeep, tooManyGotos, tooManyNodes } from "./limits";
import { decodeString } from "./literals";
import { blockNode, callNode, commentNode, fieldNode, flatNode, indexNode, literalNode, nameNode } from "./nodes";

type Body = Ast.Statement[];
type Expression = Ast.Expression;

const { StringLiteral, NumericLiteral, BooleanLiteral, NilLiteral } = luaparse.tokenTypes;

function bareKey({ name, range }: Ast.NameNode): Expression {
  const key = literalNode("String", name);
  key.range = range;
  return key;
}

function literal(type: number, value: unknown, raw: string): Expression {
  if (type === StringLiteral) return literalNode("String", decodeString(raw));
  if (type === NumericLiteral)
    return literalNode("Number", Math.abs(value as number) <= Number.MAX_SAFE_INTEGER ? (value as number) : undefined);
  if (type === BooleanLiteral) return literalNode("Boolean", value as boolean);
  return literalNode(type === NilLiteral ? "Nil" : "Vararg");
}

function binary(operator: string, left: Expression, right: Expression): Ast.Node {
  const node = flatNode(operator === "and" || operator === "or" ? "Logical" : "Binary");
  node.operator = operator;
  node.left = left;
  node.right = right;
  return node as Ast.Node;
}

function unary(operator: Ast.UnaryNode["operator"], operand: Expression): Ast.Node {
  const node = flatNode("Unary");
  node.operator = operator;
  node.operand = operand;
  return node;
}

function table(fields: Ast.FieldNode[]): Ast.Node {
  const node = flatNode("Table");
  node.fields = fields;
  return node;
}

function functionNode(parameters: Ast.NameNode[], isMethod: boolean, isVararg: boolean, body: Body): Ast.FunctionNode {
  const node = blockNode("Function", body);
  node.parameters = parameters;
  node.isMethod = isMethod;
  node.isVararg = isVararg;
  node.returns = [];
  return node;
}

type Targets = Ast.AssignNode["targets"];

function assignment(type: "Local" | "Assign", targets: Targets, values: Expression[], isFunction: boolean): Ast.Node {
  const node = flatNode(type);
  node.targets = targets;
  node.values = values;
  node.isFunction = isFunction;
  return node as Ast.Node;
}

function callStatement(call: Ast.CallNode): Ast.Node {
  const node = flatNode("CallStatement");
  node.call = call;
  return node;
}

function returnStatement(values: Expression[]): Ast.Node {
  const node = flatNode("Return");
  node.values = values;
  return node;
}

function ifStatement(clauses: Ast.ClauseNode[]): Ast.Node {
  const node = flatNode("If");
  node.clauses = clauses;
  return node;
}

function conditional(type: "Clause" | "While" | "Repeat", condition: Expression | undefined, body: Body): Ast.Node {
  const node = blockNode(type, body);
  node.condition = condition;
  return node as Ast.Node;
}

function numericFor(
  variable: Ast.NameNode,
  start: Expression,
  limit: Expression,
  step: Expression | null,
  body: Body,
): Ast.Node {
  return Object.assign(blockNode("NumericFor", body), { variable, start, limit, step: step ?? undefined });
}

function genericFor(variables: Ast.NameNode[], iterators: Expression[], body: Body): Ast.Node {
  return Object.assign(blockNode("GenericFor", body), { variables, iterators });
}

/** A function statement becomes the assignment that it stands for. */
function functionStatement(
  name: Ast.NameNode | Ast.IndexNode | null,
  declared: (Ast.NameNode | Ast.VarargNode)[],
  isLocal: boolean,
  body: Body,
): Ast.Node {
  const isVararg = declared.at(-1)?.type === "Vararg";
  if (isVararg) declared.pop();
  const parameters = declared as Ast.NameNode[];
  const isMethod = name?.type === "Index" && name.style === "colon";
  if (isMethod) {
    const self = nameNode("self");
    self.range = name.key.range;
    parameters.unshift(self);
  }
  const value = functionNode(parameters, isMethod, isVararg, body);
  return name ? assignment(isLocal ? "Local" : "Assign", [name], [value], true) : value;
}

/** luaparse drops a long comment's first line break, without which offsets in the value could not be found. */
function comment(value: string, raw: string): Ast.Comment {
  if (raw.length === value.length + "--".length) return commentNode(value);
  const opened = raw.indexOf("[", "--[".length) + 1;
  return commentNode(raw.slice(opened, "--".length - opened));
}

/** For each label, the jumps to it since it last appeared. */
const pendingGotos = new Map<string, number>();
let pendingTotal = 0;

function label({ name }: Ast.NameNode): Ast.LabelNode {
  pendingTotal -= pendingGotos.get(name) ?? 0;
  pendingGotos.delete(name);
  return Object.assign(blockNode("Label"), { label: name });
}

function jump({ name }: Ast.NameNode): Ast.GotoNode {
  pendingGotos.set(name, (pendingGotos.get(name) ?? 0) + 1);
  if (++pendingTotal > MAX_PENDING_GOTOS) throw tooManyGotos();
  return Object.assign(blockNode("Goto"), { label: name });
}

// luaparse's documented way to get another tree: it saves converting one afterwards.
Object.assign(luaparse.ast, {
  labelStatement: label,
  breakStatement: (): Ast.Node => flatNode("Break"),
  gotoStatement: jump,
  returnStatement,
  ifStatement,
  ifClause: (condition: Expression, body: Body): Ast.Node => conditional("Clause", condition, body),
  elseifClause: (condition: Expression, body: Body): Ast.Node => conditional("Clause", condition, body),
  elseClause: (body: Body): Ast.Node => conditional("Clause", undefined, body),
  whileStatement: (condition: Expression, body: Body): Ast.Node => conditional("While", condition, body),
  repeatStatement: (condition: Expression, body: Body): Ast.Node => conditional("Repeat", condition, body),
  doStatement: (body: Body): Ast.Node => blockNode("Do", body),
  localStatement: (targets: Targets, values: Expression[]): Ast.Node => assignment("Local", targets, values, false),
  assignmentStatement: (targets: Targets, values: Expression[]): Ast.Node =>
    assignment("Assign", targets, values, false),
  callStatement,
  functionStatement,
  forNumericStatement: numericFor,
  forGenericStatement: genericFor,
  // Any other layout would be a fifth for the line of luaparse that sets all ranges.
  chunk: (body: Body): Ast.Node => blockNode("Do", body),
  identifier: nameNode,
  literal,
  tableKey: (key: Expression, value: Expression): Ast.Node => fieldNode("bracket", key, value),
  tableKeyString: (name: Ast.NameNode, value: Expression): Ast.Node => fieldNode("name", bareKey(name), value),
  tableValue: (value: Expression): Ast.Node => fieldNode("item", undefined, value),
  tableConstructorExpression: table,
  binaryExpression: binary,
  unaryExpression: unary,
  memberExpression: (base: Expression, indexer: string, name: Ast.NameNode): Ast.Node =>
    indexNode(indexer === "." ? "dot" : "colon", base, bareKey(name)),
  indexExpression: (base: Expression, key: Expression): Ast.Node => indexNode("bracket", base, key),
  callExpression: (callee: Expression, args: Expression[]): Ast.Node => callNode("parentheses", callee, args),
  tableCallExpression: (callee: Expression, fields: Expression): Ast.Node => callNode("table", callee, [fields]),
  stringCallExpression: (callee: Expression, text: Expression): Ast.Node => callNode("string", callee, [text]),
  comment,
});

type NodeListener = (node: Ast.Node) => void;

function countingNodes(listener: NodeListener | undefined): NodeListener {
  let count = 0;
  return (node) => {
    if (++count > MAX_NODES) throw tooManyNodes();
    listener?.(node);
  };
}

/**
 * Parses Lua 5.3, or throws luaparse's `SyntaxError` or a `LimitError`. Its 5.1 and LuaJIT modes reject `break;`, so
 * they are never used. The listener gets each node as soon as it has its range.
 */
export function parseChunk(text: string, listener?: NodeListener): Ast.Chunk {
  const options = {
    luaVersion: "5.3",
    encodingMode: "none",
    ranges: true,
    comments: true,
    extendedIdentifiers: true,
    // A character gives at most two nodes, so a shorter text needs no count.
    onCreateNode: text.length > MAX_NODES / 2 ? countingNodes(listener) : listener,
  } as const;
  pendingGotos.clear();
  pendingTotal = 0;
  try {
    const { body, comments } = luaparse.parse(text, options) as Ast.DoNode & Pick<Ast.Chunk, "comments">;
    const main = functionNode([], false, true, body);
    main.range = [0, text.length];
    return { main, comments };
  } catch (error) {
    throw error instanceof RangeError ? tooDeep() : error;
  }
}

// Without an earlier parse, luaparse throws a TypeError for a bad first character.
parseChunk("");
