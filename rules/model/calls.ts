import { addTo } from "../collections";
import { walkOf } from "../flow/loops";
import { throughLocals } from "../flow/paths";
import { hasWord, signatureIn } from "../hosts/api";
import type { ArgumentEffect } from "../hosts/standard-library";
import { libraryEffect } from "../hosts/standard-library";
import type { CallNode, Expression } from "../syntax/ast";
import { argumentsOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Closure } from "../values/graph/objects";
import { FUNCTION, OPEN, TABLE } from "../values/kinds";
import { isOnly, mayBe, valueAtNode } from "./values";

/** The library function that a call runs, under whatever name: `table.insert`, `ipairs`, `unpack`, `string.gsub`. */
export function libraryFunction(analysis: Analysis, call: CallNode): string | undefined {
  return analysis.libraryName(call.callee);
}

function findLibraryCalls(analysis: Analysis): Map<string, CallNode[]> {
  const calls = new Map<string, CallNode[]>();
  for (const call of analysis.tree.ofType.Call) {
    const name = libraryFunction(analysis, call);
    if (name) addTo(calls, name, call);
  }
  return calls;
}

/** The file's calls of each library function. */
export function libraryCalls(analysis: Analysis): ReadonlyMap<string, readonly CallNode[]> {
  return analysis.once(findLibraryCalls);
}

/** For `Analysis.once`: the calls that may pass a known table to a function of the program. */
export function callsPassingTables(analysis: Analysis): CallNode[] {
  return analysis.tree.ofType.Call.filter(
    ({ callee, args }) =>
      analysis.cellOf(callee).objects[0]?.kind === "closure" && args.some((passed) => mayBe(analysis, passed, TABLE)),
  );
}

/** False where the callee is only likely that function, as for `unknown:gsub()`. */
export function isCertainCallee(analysis: Analysis, call: CallNode): boolean {
  return !mayBe(analysis, call.callee, OPEN);
}

/** The library that an expression is, under whatever name: `table`, `string`, `redis`. */
export function libraryOf(analysis: Analysis, node: Expression): string | undefined {
  const { objects } = analysis.cellOf(node);
  for (let i = 0; i < objects.length; i++) {
    const object = objects[i];
    if (object?.kind === "table" && object.library !== undefined) return object.library;
  }
  return undefined;
}

/** The functions of the program that an expression is, when it is certainly or likely nothing else. */
export function closuresOf(analysis: Analysis, node: Expression): readonly Closure[] {
  if (!mayBe(analysis, node, FUNCTION) || mayBe(analysis, node, analysis.unknown)) return [];
  const value = valueAtNode(analysis, node);
  return isOnly(value, FUNCTION) && value.builtins.length === 0 ? value.closures : [];
}

/** The one function of the program that an expression certainly or likely is. */
export function onlyClosureOf(analysis: Analysis, node: Expression): Closure | undefined {
  const closures = closuresOf(analysis, node);
  return closures.length === 1 ? closures[0] : undefined;
}

export interface Passing {
  readonly call: CallNode;
  /** Counted from 0, a colon call's receiver first. */
  readonly position: number;
}

/** The call that has this expression as an argument or receiver. */
export function passingOf(node: Expression): Passing | undefined {
  const { parent } = node;
  const call = parent?.type === "Index" && parent.style === "colon" ? parent.parent : parent;
  if (call?.type !== "Call") return undefined;
  const position = argumentsOf(call).indexOf(node);
  return position >= 0 ? { call, position } : undefined;
}

/** What a library function does with this argument. Any other use counts as `keeps`. */
export function effectOn(analysis: Analysis, argument: Expression): ArgumentEffect {
  if (walkOf(analysis, argument.parent)?.table === argument) return "reads";
  const passing = passingOf(argument);
  return passing ? libraryEffect(libraryFunction(analysis, passing.call) ?? "", passing.position) : "keeps";
}

/** The list in which a host's search, such as `table.find`, has looked for this position. */
export function searchedList(analysis: Analysis, position: Expression): Expression | undefined {
  const call = throughLocals(position);
  if (call.type !== "Call") return undefined;
  const signature = signatureIn(analysis.environment.api.entry(libraryFunction(analysis, call) ?? "")?.type);
  return hasWord(signature?.results[0], "found") ? call.args[0] : undefined;
}
