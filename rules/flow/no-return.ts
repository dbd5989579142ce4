import type { CallNode, FunctionNode, Statement } from "../syntax/ast";

/** Whether no call of the function comes back to its caller, given the same answer for the calls in it. */
export function neverComesBack(node: FunctionNode, neverReturns: (call: CallNode) => boolean): boolean {
  const raises = (statement: Statement | undefined): boolean => {
    if (statement?.type === "CallStatement") return neverReturns(statement.call);
    if (statement?.type === "Return")
      return statement.values.some((value) => value.type === "Call" && neverReturns(value));
    if (statement?.type === "Do") return raises(statement.body.at(-1));
    const clauses = statement?.type === "If" ? statement.clauses : [];
    return clauses.length > 0 && !clauses.at(-1)?.condition && clauses.every(({ body }) => raises(body.at(-1)));
  };
  return node.returns.every(raises) && raises(node.body.at(-1));
}
