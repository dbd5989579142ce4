import { addTo } from "../../collections";
import type { Place } from "../../finding";
import { MAX_STEPS } from "../../flow/bounds";
import { usesOf } from "../../flow/conditions";
import { remembered } from "../../flow/context";
import type { CallNode, Expression, FunctionNode, Node, TableNode, VarargNode } from "../../syntax/ast";
import { argumentsOf, functionOf, isMultiple } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { ReadUse } from "../../values/foreign";
import type { Closure } from "../../values/graph/objects";
import { NIL_SEEN } from "../../values/kinds";
import { libraryFunction, onlyClosureOf, passingOf } from "../calls";
import { parameterOf } from "../effects/parameters";
import { isEmptinessTest, isForAppending, type ListRead, listReadOf } from "../list-reads";
import { type PossibleNil, possibleNil } from "../nils";
import { mayBe } from "../values";
import { nilItemAt } from "./nil-items";
import { nilTestInLoop } from "./nil-loops";

/** Where a function reads its `...` as a list, here or in a callee, without having counted them. Plain data. */
export interface VarargsRead {
  readonly use: ReadUse;
  readonly place: Place;
}

function varargsByFunction({ tree }: Analysis): Map<FunctionNode, VarargNode[]> {
  const varargs = new Map<FunctionNode, VarargNode[]>();
  for (const node of tree.ofType.Vararg) addTo(varargs, functionOf(node), node);
  return varargs;
}

function isCounted(analysis: Analysis, { parent }: VarargNode): boolean {
  if (parent?.type !== "Call") return false;
  const name = libraryFunction(analysis, parent);
  return name === "table.pack" || (name === "select" && analysis.constantOf(parent.args[0] as Node) === "#");
}

/** The constructor whose last items are these values. */
function collectorOf(analysis: Analysis, vararg: VarargNode): TableNode | undefined {
  const { parent } = vararg;
  const call = parent?.type === "Call" && parent.args.at(-1) === vararg ? parent : undefined;
  const values = call && libraryFunction(analysis, call) === "select" ? call : vararg;
  const field = values.parent;
  if (field?.type !== "Field" || field.key || !isMultiple(analysis.tree, values)) return undefined;
  return field.parent?.type === "Table" && field.parent.fields.at(-1) === field ? field.parent : undefined;
}

/** A function's uses of `...`, unless it counts its arguments. */
function uncountedVarargs(analysis: Analysis, owner: FunctionNode): readonly VarargNode[] {
  const varargs = analysis.once(varargsByFunction).get(owner) ?? [];
  return varargs.some((vararg) => isCounted(analysis, vararg)) ? [] : varargs;
}

/** The reads of a function's `{...}` as a list, unless it counts its arguments. */
export const readsOfVarargs = remembered((analysis: Analysis, owner: FunctionNode): ListRead[] =>
  uncountedVarargs(analysis, owner)
    .flatMap((vararg) => collectorOf(analysis, vararg) ?? [])
    .flatMap((collector) => usesOf(collector) ?? [])
    .flatMap((node) => listReadOf(analysis, node) ?? [])
    .filter((read) => !isEmptinessTest(read) && !isForAppending(read)),
);

function readInCallee(analysis: Analysis, vararg: VarargNode, depth: number): VarargsRead | undefined {
  const collector = collectorOf(analysis, vararg);
  for (const node of collector ? (usesOf(collector) ?? []) : [vararg]) {
    const passing = passingOf(node);
    const closure = passing && onlyClosureOf(analysis, passing.call.callee);
    if (!passing || !closure) continue;
    const isForwarded = !collector && passing.call.args.at(-1) === node && passing.position >= namedCount(closure);
    const read = collector
      ? parameterOf(analysis, closure, passing.position)?.asList
      : isForwarded && varargsRead(analysis, closure, depth + 1);
    if (read) return read;
  }
  return undefined;
}

function namedCount({ node, foreign }: Closure): number {
  return (foreign?.signature ?? node)?.parameters.length ?? 0;
}

function newVarargsReads(): Map<Closure, VarargsRead | undefined> {
  return new Map();
}

/** Undefined too for a function whose own loop expects nil: that loop is at fault, not its callers. */
export function varargsRead(analysis: Analysis, closure: Closure, depth: number = 0): VarargsRead | undefined {
  const { node, foreign, place } = closure;
  if (foreign?.varargsRead)
    return { use: foreign.varargsRead.use, place: { file: place.file, range: foreign.varargsRead.range } };
  if (!node?.isVararg || depth > MAX_STEPS) return undefined;
  const known = analysis.once(newVarargsReads);
  if (known.has(closure)) return known.get(closure);
  known.set(closure, undefined);
  const reads = readsOfVarargs(analysis, node);
  if (reads.some((read) => nilTestInLoop(analysis, read))) return undefined;
  let found: VarargsRead | undefined = reads[0] && { use: reads[0].use, place: { range: reads[0].reader.range } };
  for (const vararg of uncountedVarargs(analysis, node)) found ??= readInCallee(analysis, vararg, depth);
  known.set(closure, found);
  return found;
}

export interface NilArgument extends PossibleNil {
  readonly argument: Expression;
}

/** The arguments that may be nil before one that is not, where the callee reads its `...` as a list. */
export function nilVarargs(
  analysis: Analysis,
  call: CallNode,
): { nils: NilArgument[]; closure: Closure; read: VarargsRead } | undefined {
  const { args } = call;
  if (!args.some((argument, position) => position < args.length - 1 && mayBe(analysis, argument, NIL_SEEN)))
    return undefined;
  const closure = onlyClosureOf(analysis, call.callee);
  const read = closure && varargsRead(analysis, closure);
  if (!closure || !read) return undefined;
  const passed = argumentsOf(call).slice(namedCount(closure));
  const last = passed.findLastIndex((argument) => !possibleNil(analysis, argument));
  const nils = passed.slice(0, Math.max(0, last)).flatMap((argument) => {
    const nil = nilItemAt(analysis, argument);
    return nil ? [{ ...nil, argument }] : [];
  });
  return nils.length > 0 ? { nils, closure, read } : undefined;
}
