import type { Expression, Loop, Node, Statement, Variable } from "../syntax/ast";
import { firstAtOrAfter } from "../syntax/spans";
import { bodyOf, contains, isLoop, isStatement, loopsOf, statementOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { MAX_CONDITION_DEPTH, MAX_SCANNED } from "../values/bounds";
import { libraryFunction } from "./calls";

// The ways in which statements can end, as bits. With none of them, the loop in question is over.
const FALLS = 1;
const BREAKS = 2;
const CONTINUES = 4;

/** Variables that the code has set to true or false on its way: `found = true`. */
type Flags = Map<Variable, boolean>;

function truthOf(condition: Expression, flags: Flags, depth: number = 0): boolean | undefined {
  if (depth > MAX_CONDITION_DEPTH) return undefined;
  if (condition.type === "Name") return flags.get(condition.variable);
  if (condition.type === "Unary" && condition.operator === "not") {
    const inner = truthOf(condition.operand, flags, depth + 1);
    return inner === undefined ? undefined : !inner;
  }
  if (condition.type === "Binary" && (condition.operator === "==" || condition.operator === "~=")) {
    const { left, right } = condition;
    const truth = truthOf(left, flags, depth + 1);
    if (truth === undefined || (right.type !== "Boolean" && right.type !== "Nil")) return undefined;
    return (truth === (right.type === "Boolean" && right.value)) === (condition.operator === "==");
  }
  if (condition.type !== "Logical") return undefined;
  const decides = condition.operator === "or";
  const sides = [condition.left, condition.right].map((side) => truthOf(side, flags, depth + 1));
  return sides.includes(decides) ? decides : sides.includes(undefined) ? undefined : !decides;
}

function nearby(body: readonly Statement[], at: number): readonly Statement[] {
  return body.slice(Math.max(0, at - MAX_SCANNED / 2), at + MAX_SCANNED / 2);
}

/** What the statement's own block assigns. Any value but `false` and `nil` is taken for true, which errs towards silence. */
function flagsBeside(statement: Statement): Flags {
  const flags: Flags = new Map();
  const { parent } = statement;
  const body = bodyOf(parent) ?? [];
  for (const other of nearby(body, firstAtOrAfter(body, statement.range[0]))) {
    if (other.type !== "Assign") continue;
    for (const [position, target] of other.targets.entries()) {
      const value = other.values[position];
      const isFalse = value?.type === "Nil" || (value?.type === "Boolean" && !value.value);
      if (target.type === "Name") flags.set(target.variable, !isFalse);
    }
  }
  return flags;
}

class Paths {
  private budget = MAX_SCANNED;

  constructor(
    private readonly analysis: Analysis,
    private readonly loop: Loop,
    private readonly flags: Flags,
  ) {}

  endsOf(body: readonly Statement[], from: number = 0): number {
    let ends = FALLS;
    for (let i = from; i < body.length && ends & FALLS; i++) {
      if (--this.budget < 0) return 0;
      ends = (ends & ~FALLS) | this.endsOfStatement(body[i] as Statement);
    }
    return ends;
  }

  private endsOfStatement(statement: Statement): number {
    switch (statement.type) {
      case "Return":
        return 0;
      case "Break":
        return BREAKS;
      case "Goto":
        return statement.target && contains(this.loop.range, statement.target.range) ? CONTINUES : 0;
      case "Do":
        return this.endsOf(statement.body);
      case "CallStatement":
        return /^(?:error|os\.exit)$/.test(libraryFunction(this.analysis, statement.call) ?? "") ? 0 : FALLS;
      case "If": {
        let ends = 0;
        for (const { condition, body } of statement.clauses) {
          const truth = condition ? truthOf(condition, this.flags) : true;
          if (truth !== false) ends |= this.endsOf(body);
          if (truth) return ends;
        }
        return ends | FALLS;
      }
      default:
        return FALLS;
    }
  }
}

/** Whether the node's branch shuts itself off for later passes: `if not done then ... done = true end`. */
function runsOnce(node: Node, loop: Loop, flags: Flags): boolean {
  for (let part: Node | undefined = node; part && part !== loop; part = part.parent)
    if (part.type === "Clause" && part.condition && truthOf(part.condition, flags) === false) return true;
  return false;
}

/** Whether the loop can start another pass after the node has run. */
export function goesOn(analysis: Analysis, node: Node, loop: Loop): boolean {
  const statement = statementOf(node);
  if (!statement || statement.type === "Return") return false;
  const flags = flagsBeside(statement);
  if (runsOnce(statement, loop, flags)) return false;
  const paths = new Paths(analysis, loop, flags);
  // A call in the condition of an `if` mostly says whether it did anything, and the branch acts on that.
  let ends = statement.type === "If" ? paths.endsOf(clauseAround(node)) : FALLS;
  for (let child: Node = statement; child !== loop && child.parent && ends !== 0; child = child.parent) {
    const { parent } = child;
    const body = isStatement(child) ? bodyOf(parent) : undefined;
    if (!body) continue;
    if (ends & FALLS) ends = (ends & ~FALLS) | paths.endsOf(body, firstAtOrAfter(body, child.range[0]) + 1);
    if (ends & CONTINUES) return true;
    if (parent !== loop && isLoop(parent) && ends !== 0) ends = FALLS;
  }
  const endsByFlag =
    (loop.type === "While" || loop.type === "Repeat") && truthOf(loop.condition, flags) === (loop.type === "Repeat");
  return (ends & FALLS) !== 0 && !endsByFlag;
}

function clauseAround(node: Node): readonly Statement[] {
  let part = node;
  while (part.type !== "Clause" && part.parent) part = part.parent;
  return part.type === "Clause" ? part.body : [];
}

function loopsWithGoto({ tree }: Analysis): Set<Loop> {
  return new Set(tree.ofType.Goto.flatMap(loopsOf));
}

export function hasGoto(analysis: Analysis, loop: Loop): boolean {
  return analysis.once(loopsWithGoto).has(loop);
}
