import type { Node, Statement } from "../syntax/ast";
import { bodyOf, contains, functionOf, isLoop, isStatement, loopsOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { libraryFunction } from "./calls";

function hasBackwardGoto({ tree }: Analysis): Set<Node> {
  return new Set(tree.ofType.Label.filter((node) => node.loopEnd > 0).map(functionOf));
}

function endsFunction(analysis: Analysis, statement: Statement): boolean {
  if (statement.type === "Return") return true;
  if (statement.type === "Do")
    return statement.body.length > 0 && endsFunction(analysis, statement.body.at(-1) as Statement);
  const name = statement.type === "CallStatement" ? libraryFunction(analysis, statement.call) : undefined;
  return name === "error" || name === "os.exit";
}

function hasGoto({ tree }: Analysis): Set<Node> {
  return new Set(tree.ofType.Goto.map(functionOf));
}

function hasBreak({ tree }: Analysis): Set<Node | undefined> {
  return new Set(tree.ofType.Break.map((node) => loopsOf(node)[0]));
}

/**
 * Whether `later` can run after `earlier` in one call of their function; always true across functions. It errs towards
 * true. Passes of loops that contain `fresh` are left out: give a constructor to ask about one table that it makes.
 */
export function mayFollow(analysis: Analysis, earlier: Node, later: Node, fresh?: Node): boolean {
  const owner = functionOf(earlier);
  if (owner !== functionOf(later) || analysis.once(hasBackwardGoto).has(owner)) return true;
  const jumps = analysis.once(hasGoto).has(owner);
  const repeating = loopsOf(later);
  let leaving = false;
  for (
    let child = earlier, parent = earlier.parent;
    parent && child !== owner;
    child = parent, parent = parent.parent
  ) {
    const inBody = isStatement(child);
    if (
      !leaving &&
      contains(parent.range, later.range) &&
      later.id > earlier.id &&
      !inOtherBranch(earlier, later, parent)
    )
      return true;
    const last = inBody ? bodyOf(parent)?.at(-1) : undefined;
    if (last && !jumps && !leaving) {
      const loop = loopsOf(last)[0];
      if (last.type === "Break") leaving = true;
      else if (endsFunction(analysis, last) && !(loop && analysis.once(hasBreak).has(loop))) return false;
    }
    if (isLoop(parent) && (inBody || parent.type === "While" || parent.type === "Repeat")) {
      if (!leaving && repeating.includes(parent) && !(fresh && loopsOf(fresh).includes(parent))) return true;
      leaving = false;
    }
  }
  return false;
}

/** Whether `earlier` is in the body of one clause of an `if`, and `later` in another clause. */
function inOtherBranch(earlier: Node, later: Node, parent: Node): boolean {
  if (parent.type !== "If") return false;
  let clause = earlier;
  let part = earlier;
  while (clause.parent !== parent) [part, clause] = [clause, clause.parent as Node];
  return isStatement(part) && !contains(clause.range, later.range);
}

/** The innermost branch, loop or `and`/`or` that decides whether the node runs; its function if there is none. */
export function controlOf(node: Node): Node {
  for (let child = node, parent = node.parent; parent; child = parent, parent = parent.parent) {
    if (parent.type === "Function") return parent;
    if (parent.type === "Logical" && parent.right === child) return child;
    if (parent.type === "Clause" && (isStatement(child) || (parent.parent as Node).range[0] !== parent.range[0]))
      return parent;
    if (isLoop(parent) && (isStatement(child) || parent.type === "While" || parent.type === "Repeat")) return parent;
  }
  return node;
}

/** Whether `earlier` has always run, in this call and this pass of the loops round it, when `later` runs. */
export function alwaysPrecedes(analysis: Analysis, earlier: Node, later: Node): boolean {
  const owner = functionOf(earlier);
  if (earlier.id >= later.id || owner !== functionOf(later) || analysis.once(hasGoto).has(owner)) return false;
  return contains(controlOf(earlier).range, later.range);
}
