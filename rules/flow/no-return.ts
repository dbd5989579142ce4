import type { CallNode, FunctionNode, Statement, Tree } from "../syntax/ast";
import { targetOf } from "../syntax/walk";
import { MAX_STEPS } from "./bounds";
import type { AccessPath } from "./paths";
import { assignmentsTo, globalNameOf, pathOf } from "./paths";

/** Whether no call of the function comes back to its caller, given the same answer for the calls in it. */
function neverComesBack(node: FunctionNode, neverReturns: (call: CallNode) => boolean): boolean {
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

/** A method that raises whatever it is given mostly holds the place for a subclass's, which does come back. */
function isAbstract({ parameters }: FunctionNode): boolean {
  return parameters[0]?.name === "self" && parameters.slice(1).every(({ variable }) => variable.reads.length === 0);
}

/** The calls and functions of one file that never come back, found before any value is known. */
export class NoReturn {
  readonly functions = new Set<FunctionNode | undefined>();
  /** The variables and fields that are given one of those functions and nothing else. */
  private readonly paths = new Set<AccessPath | undefined>();

  constructor(
    tree: Tree,
    /** The globals and their fields that raise or exit: `error`, `os.exit`. */
    private readonly exits: ReadonlySet<string | undefined>,
  ) {
    const test = (call: CallNode): boolean => this.has(call);
    // A helper may call another that stands further down.
    for (let round = 0, known = -1; round < MAX_STEPS && known < this.paths.size; round++) {
      known = this.paths.size;
      for (const node of tree.ofType.Function) if (neverComesBack(node, test) && !isAbstract(node)) this.add(node);
    }
  }

  has({ callee }: CallNode): boolean {
    return this.exits.has(globalNameOf(callee)) || (this.paths.size > 0 && this.paths.has(pathOf(callee)));
  }

  private add(node: FunctionNode): void {
    this.functions.add(node);
    const target = targetOf(node);
    const path = target && pathOf(target);
    if (path && assignmentsTo(path).every((other) => other === target)) this.paths.add(path);
  }
}
