import type { Edit, Fix } from "../../finding";
import { MAX_SCANNED } from "../../flow/bounds";
import { isLikeLua51 } from "../../hosts/runtimes";
import { isCertainCallee, libraryOf } from "../../model/calls";
import { weakest } from "../../model/evidence";
import { projectFact } from "../../model/project-facts";
import type { CallNode, Expression, Node, Span, Tree } from "../../syntax/ast";
import { hasComment, outerRange, sourceOf } from "../../syntax/source";
import { argumentsOf, isRunOnceByStatement, statementOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { asOperand, isIdentifier, replace, suggestion } from "../edits";
import type { Context, Problem, Rule } from "../rule";

export interface TableCall {
  readonly analysis: Analysis;
  readonly tree: Tree;
  readonly call: CallNode;
  /** A receiver that inherits from `table` comes first. */
  readonly args: readonly Expression[];
}

/** Checks the calls of one function of `table`. A project that replaces that function is left alone. */
export function onTableCall(
  name: string,
  check: (subject: TableCall) => Problem | undefined,
): NonNullable<Rule["calls"]> {
  return {
    [`table.${name}`](call: CallNode, context: Context): void {
      const { analysis } = context;
      const { callee } = call;
      // `table:insert(...)` is dot-colon-mismatch's.
      if (callee.type === "Index" && callee.style === "colon" && libraryOf(analysis, callee.base)) return;
      const problem = check({ analysis, tree: analysis.tree, call, args: argumentsOf(call) });
      if (!problem) return;
      const evidence = weakest(problem.evidence ?? "certain", isCertainCallee(analysis, call) ? "certain" : "writes");
      context.report({ ...problem, evidence, unless: [projectFact.tableFunction(name), ...(problem.unless ?? [])] });
    },
  };
}

/** What a position out of range does: Lua 5.2 and later raise an error, and older runtimes do `quietly`. */
export function outOfRange({ environment: { runtime, api } }: Analysis, quietly: string): string {
  if (api.hasTrait("unchecked-positions")) return quietly;
  if (runtime === "auto") return `raises an error from Lua 5.2 on, and on Lua 5.1 and LuaJIT ${quietly}`;
  return isLikeLua51(runtime) ? quietly : 'raises "position out of bounds"';
}

/** Whether the call is a statement that can be replaced by other code which quotes its arguments. */
export function isRewritable({ tree, call }: TableCall): boolean {
  return call.parent?.type === "CallStatement" && !hasComment(tree, call.range);
}

/** Turns the call into `list[key] = value`. */
export function assignInstead(subject: TableCall, title: string, key: Expression, value: string): Fix | undefined {
  const { tree, call, args } = subject;
  const list = asOperand(tree, args[0] as Expression);
  if (!isRewritable(subject) || list.startsWith("(")) return undefined;
  const source = sourceOf(tree, key);
  const bracketed = source.startsWith("[") ? `[ ${source} ]` : `[${source}]`;
  const field = key.type === "String" && isIdentifier(key.value) ? `.${key.value}` : bracketed;
  return suggestion(title, replace(call.range, `${list}${field} = ${value}`));
}

/** Deletes the arguments after `last` up to `until`, unless a comment would go with them. */
export function dropArguments(tree: Tree, last: Expression, until: Expression): Edit | undefined {
  const range: Span = [outerRange(tree, last)[1], outerRange(tree, until)[1]];
  return hasComment(tree, range) ? undefined : replace(range, "");
}

export function items(count: number): string {
  return count === 1 ? "1 item" : `${count} items`;
}

/** Turns the call of a function that measures a list into `#list`. */
export function lengthInstead(tree: Tree, callee: Expression, make: typeof suggestion): Fix | undefined {
  const call = callee.parent;
  const [list, extra] = call?.type === "Call" && call.callee === callee ? argumentsOf(call) : [];
  if (call?.type !== "Call" || !list || extra || call.parent?.type === "CallStatement" || hasComment(tree, call.range))
    return undefined;
  const { parent } = call;
  const length = `#${asOperand(tree, list)}`;
  const bindsTighter = parent?.type === "Binary" && parent.operator === "^" && parent.left === call;
  const isPrefix =
    (parent?.type === "Index" && parent.base === call) || (parent?.type === "Call" && parent.callee === call);
  return isPrefix ? undefined : make("Use `#`", replace(call.range, bindsTighter ? `(${length})` : length));
}

/** Whether code for the expression can go before its statement without overtaking a call. */
export function canRunFirst(tree: Tree, node: Expression): boolean {
  const start = statementOf(node)?.range[0] ?? 0;
  for (let id = node.id - 1; id >= 0; id--) {
    const { type, range } = tree.nodes[id] as Node;
    if (range[0] < start) break;
    if (node.id - id > MAX_SCANNED || (type === "Call" && range[1] <= node.range[0])) return false;
  }
  return isRunOnceByStatement(node);
}
