import type * as Ast from "../ast";
import { MAX_NESTING } from "../limits";
import { blockNode, flatNode, indexNode, literalNode, nameNode } from "../nodes";
import { type Token, tokenAt, UNKNOWN_NAME } from "../tokens";
import { isLoop } from "../walk";
import { CHOICE, TERNARY } from "./expand";
import { operatorOf } from "./respell";

/** A second reading of an expression. What would run or be made a second time is an unknown name instead. */
function reread(node: Ast.Expression, depth = 0): Ast.Expression {
  const again = (child: Ast.Expression): Ast.Expression => reread(child, depth + 1);
  if (node.type === "Call" || node.type === "Table" || node.type === "Function" || depth > MAX_NESTING)
    return Object.assign(nameNode(UNKNOWN_NAME + node.range[0]), { range: node.range });
  if (node.type === "Index") return { ...node, base: again(node.base), key: again(node.key) };
  if (node.type === "Unary") return { ...node, operand: again(node.operand) };
  if (node.type === "Binary" || node.type === "Logical")
    return { ...node, left: again(node.left), right: again(node.right) };
  return { ...node };
}

/** `a += b` is `a = a + b`. */
function compound(node: Ast.AssignNode, operator: Token): void {
  const [[target], [value]] = [node.targets as [Ast.NameNode], node.values as [Ast.Expression]];
  const parts = { operator: operatorOf(operator), left: reread(target), right: value, range: node.range };
  node.values[0] = Object.assign(flatNode("Binary"), parts);
  node.compound = [operator.start, operator.end];
}

/** `local a, b in t` is `local a, b = t.a, t.b`. */
function unpacking({ targets, values }: Ast.LocalNode | Ast.AssignNode): void {
  const table = values[0] as Ast.Expression;
  targets.forEach((target, position) => {
    const { range } = target;
    const key =
      target.type === "Name" ? Object.assign(literalNode("String", target.name), { range }) : reread(target.key);
    const base = position === 0 ? table : reread(table);
    values[position] = Object.assign(indexNode("dot", base, key), { range: table.range });
  });
}

/** `c or _(a)(b)` becomes the choice `c and a or b`. */
function ternary(node: Ast.LogicalNode): void {
  const { callee, args } = node.right as Ast.CallNode;
  const taken = (callee as Ast.CallNode).args[0] as Ast.Expression;
  const parts = {
    operator: "and",
    left: node.left,
    right: taken,
    range: [node.range[0], callee.range[1]],
    isChoice: true,
  };
  Object.assign(node, { left: Object.assign(flatNode("Logical"), parts), right: args[0], isChoice: true });
}

/** Hears of each node that luaparse makes, with the indexes of its first and last tokens. */
export type Rewriter = (node: Ast.Node, first: number, last: number) => void;

/** Gives a dialect's nodes the meaning that the Lua which stood in for them lacks. Each parse needs its own. */
export function rewriterOf(tokens: readonly Token[]): Rewriter {
  const lastTokens = new Map<Ast.Node, number>();
  const tokenAfter = (node: Ast.Node): Token => {
    let at = (lastTokens.get(node) as number) + 1;
    while (tokenAt(tokens, at).kind === ")") at++;
    return tokenAt(tokens, at);
  };
  /** Each `continue` whose loop has not ended yet, in order. */
  const continues: Ast.Node[] = [];

  /** `continue` is a `goto` to a label at the end of the pass. */
  const endPass = ({ body, range }: Ast.Loop): void => {
    const own = continues.splice(continues.findLastIndex((jump) => jump.range[0] < range[0]) + 1);
    const end = body.at(-1)?.range[1];
    if (own.length === 0 || end === undefined) return;
    const label = UNKNOWN_NAME + range[0];
    for (const jump of own) Object.assign(jump, { type: "Goto", label, target: undefined, isContinue: true });
    body.push(Object.assign(blockNode("Label"), { label, range: [end, end] as const }));
  };

  return (node, first, last) => {
    lastTokens.set(node, last);
    if (node.type === "Assign" || node.type === "Local") {
      const sign =
        node.isFunction || node.values.length === 0 ? undefined : tokenAfter(node.targets.at(-1) as Ast.Node);
      if (sign?.kind === "op=") compound(node as Ast.AssignNode, sign);
      else if (sign?.text === "in") unpacking(node);
    } else if (node.type === "Logical" && tokenAt(tokens, first).text === CHOICE) node.isChoice = true;
    else if (node.type === "Logical" && tokenAfter(node.left).text === TERNARY) ternary(node);
    else if (node.type === "Index" && tokenAfter(node.base).text[0] === "?") node.isSafe = true;
    else if (node.type === "Break" && tokenAt(tokens, first).text === "continue") continues.push(node);
    else if (isLoop(node)) endPass(node);
  };
}
