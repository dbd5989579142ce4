import { MAX_SCANNED, MAX_STEPS } from "../flow/bounds";
import type { Expression, NameNode, TableNode } from "../syntax/ast";
import { functionOf, onlyValue } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Closure } from "../values/graph/objects";
import { libraryFunction, onlyClosureOf } from "./calls";
import { listUseOf } from "./uses";

/** Whether this read of a variable lets nothing else hold its table. */
export function keepsToItself(analysis: Analysis, read: NameNode): boolean {
  const { parent } = read;
  if (parent?.type === "Index") return parent.base === read && parent.style !== "colon";
  if (parent?.type === "Call" && libraryFunction(analysis, parent) === "setmetatable")
    return parent.args[0] === read && parent.parent?.type === "CallStatement";
  return listUseOf(analysis, read) !== undefined;
}

function newResults(): Map<Closure, TableNode | undefined> {
  return new Map();
}

function freshResultOf(analysis: Analysis, closure: Closure, depth: number): TableNode | undefined {
  const results = analysis.once(newResults);
  const { node } = closure;
  if (!node || results.has(closure) || node.returns.length > MAX_STEPS) return results.get(closure);
  results.set(closure, undefined);
  const made = node.returns.map(({ values: [value] }) => {
    if (value?.type !== "Name") return value && freshTableOf(analysis, value, depth + 1);
    const { kind, reads, owner } = value.variable;
    const given = kind === "local" && owner === node && reads.length <= MAX_SCANNED ? onlyValue(value) : undefined;
    const isKept = (read: NameNode): boolean =>
      (read.parent?.type === "Return" && functionOf(read) === node) || keepsToItself(analysis, read);
    return given && reads.every(isKept) ? freshTableOf(analysis, given, depth + 1) : undefined;
  });
  results.set(closure, closure.fallsThrough || made.includes(undefined) ? undefined : made[0]);
  return results.get(closure);
}

/** The constructor behind an expression that gives a new table each time, which nothing else holds yet. */
export function freshTableOf(analysis: Analysis, node: Expression, depth: number = 0): TableNode | undefined {
  if (node.type === "Table") return node;
  if (node.type !== "Call" || depth > MAX_STEPS || analysis.cellOf(node).kinds & analysis.unknown) return undefined;
  if (libraryFunction(analysis, node) === "setmetatable")
    return node.args[0] && freshTableOf(analysis, node.args[0], depth + 1);
  const closure = onlyClosureOf(analysis, node.callee);
  return closure && freshResultOf(analysis, closure, depth);
}
