import type { CallNode, Expression, FunctionNode, IndexNode, Loop, NameNode, Node, Span, Statement, Tree } from "./ast";
import { castOf, isParenthesised } from "./source";

export function contains(outer: Span, inner: Span): boolean {
  return outer[0] <= inner[0] && inner[1] <= outer[1];
}

export function isLoop(node: Node): node is Loop {
  return node.type === "GenericFor" || node.type === "NumericFor" || node.type === "While" || node.type === "Repeat";
}

export function isStatement(node: Node): node is Statement {
  switch (node.type) {
    case "Local":
    case "Assign":
    case "CallStatement":
    case "Return":
    case "If":
    case "Do":
    case "Break":
    case "Goto":
    case "Label":
      return true;
    default:
      return isLoop(node);
  }
}

/** The statements of a function, a branch, a loop or a `do`. */
export function bodyOf(node: Node | undefined): readonly Statement[] | undefined {
  return (node as { readonly body?: Statement[] } | undefined)?.body;
}

/** The statement that the node is, or is part of. */
export function statementOf(node: Node): Statement | undefined {
  let current: Node | undefined = node;
  while (current && !isStatement(current)) current = current.parent;
  return current;
}

/** The function round the node; the main chunk is one too. */
export function functionOf(node: Node): FunctionNode {
  let current = node.parent ?? node;
  while (current.type !== "Function" && current.parent) current = current.parent;
  return current as FunctionNode;
}

/** The loops of the node's own function that run it again, the innermost first. A `for` runs its head only once. */
export function loopsOf(node: Node): Loop[] {
  const loops: Loop[] = [];
  for (
    let child = node, parent = node.parent;
    parent && parent.type !== "Function";
    child = parent, parent = parent.parent
  ) {
    if (isLoop(parent) && (parent.type === "While" || parent.type === "Repeat" || isStatement(child)))
      loops.push(parent);
  }
  return loops;
}

/** The node and all below it, children first. */
export function descendants(tree: Tree, node: Node): Node[] {
  let first = node.id;
  const isInside = (other: Node | undefined): boolean => other?.parent !== undefined && other.parent.id <= node.id;
  while (isInside(tree.nodes[first - 1])) first--;
  return tree.nodes.slice(first, node.id + 1);
}

/** Whether the node is on the left of an assignment. */
export function isAssigned(node: Node): boolean {
  const { parent } = node;
  return (
    parent?.type === "Assign" && node.id < (parent.values[0] as Node).id && (parent.targets as Node[]).includes(node)
  );
}

/** The expression that a name or field is given by its `local` or assignment. */
export function assignedValue(target: Node): Expression | undefined {
  const { parent } = target;
  return parent?.type === "Local" || parent?.type === "Assign"
    ? parent.values[(parent.targets as Node[]).indexOf(target)]
    : undefined;
}

/** The name or field that the expression is given to, by a `local` or an assignment. */
export function targetOf(value: Expression): NameNode | IndexNode | undefined {
  const { parent } = value;
  return parent?.type === "Local" || parent?.type === "Assign"
    ? parent.targets[parent.values.indexOf(value)]
    : undefined;
}

/** The `t.k`, `t[k]` or `t:k` that has this expression as its `t`. */
export function accessOf(node: Expression): IndexNode | undefined {
  return node.parent?.type === "Index" && node.parent.base === node ? node.parent : undefined;
}

export function accessesOf(nodes: readonly Expression[]): IndexNode[] {
  return nodes.flatMap((node) => accessOf(node) ?? []);
}

/** The local that is given the expression, and never another value. */
export function holderOf(node: Expression): NameNode | undefined {
  const { parent } = node;
  const name = parent?.type === "Local" ? parent.targets[parent.values.indexOf(node)] : undefined;
  return name?.variable.writes.length === 0 ? name : undefined;
}

/** The one expression that a variable is ever given. */
export function onlyValue({ variable }: NameNode): Expression | undefined {
  const { declaration, writes } = variable;
  if (declaration) return writes.length === 0 ? assignedValue(declaration) : undefined;
  return writes.length === 1 ? assignedValue(writes[0] as NameNode) : undefined;
}

/** The name in `base.name`, `base:name` and `base["name"]`. */
export function fieldName(node: Node | undefined): string | undefined {
  return (node?.type === "Index" || node?.type === "Field") && node.key?.type === "String" ? node.key.value : undefined;
}

/** What the function gets: a colon call's receiver comes first. */
export function argumentsOf(call: CallNode): readonly Expression[] {
  const { callee } = call;
  return callee.type === "Index" && callee.style === "colon" ? [callee.base, ...call.args] : call.args;
}

/** Whether the expression gives all its values when it ends a list. */
export function isMultiple(tree: Tree, node: Expression): boolean {
  return (node.type === "Call" || node.type === "Vararg") && !isParenthesised(tree, node) && !castOf(tree, node);
}

/** Whether only the truth of the expression matters. */
export function isCondition(node: Node): boolean {
  let current = node;
  for (; current.parent?.type === "Logical"; current = current.parent)
    if (current.parent.isChoice && current.parent.operator === "and" && current.parent.left === current) return true;
  const { parent } = current;
  if (parent?.type === "Unary") return parent.operator === "not";
  return (
    (parent?.type === "Clause" || parent?.type === "While" || parent?.type === "Repeat") && parent.condition === current
  );
}

/** The `a` of `a.b[c].d`. */
export function rootOf(node: Expression): Expression {
  let root = node;
  while (root.type === "Index") root = root.base;
  return root;
}

/** Whether the node runs exactly once each time its statement does, so that code for it can go before the statement. */
export function isRunOnceByStatement(node: Node): boolean {
  for (let child = node, parent = node.parent; parent; child = parent, parent = parent.parent) {
    if (parent.type === "While" || parent.type === "Repeat" || (parent.type === "Logical" && parent.right === child))
      return false;
    if (parent.type === "If") return parent.clauses[0] === child;
    if (isStatement(parent)) return true;
  }
  return false;
}

export function isCallee(node: Node): boolean {
  return node.parent?.type === "Call" && node.parent.callee === node;
}

/** The name of a variable, or the last one of a path: `c` for `a.b.c`. */
export function lastName(node: Node | undefined): string | undefined {
  return node?.type === "Name" ? node.name : fieldName(node);
}

/** The whole chain of `and`, `or` and `not` that the expression is in. */
export function wholeCondition(node: Expression): Expression {
  let chain = node;
  while (chain.parent?.type === "Logical" || (chain.parent?.type === "Unary" && chain.parent.operator === "not"))
    chain = chain.parent;
  return chain;
}
