import type { BinaryNode, Expression, NameNode } from "../../syntax/ast";
import { MAX_CONDITION_DEPTH } from "../bounds";
import { Cell } from "../graph/cell";
import { Proven } from "../graph/operators";
import {
  ALL,
  FALSE,
  FALSY,
  FUNCTION,
  KINDS_OF_TYPE_NAME,
  NIL,
  NIL_SEEN,
  NOT_NIL,
  OPEN,
  TABLE,
  TRUTHY,
  UNKNOWN,
} from "../kinds";
import type { Builder } from "./builder";

/** The library function that an expression is known to be before anything is solved. */
export function fixedBuiltin(builder: Builder, node: Expression): string | undefined {
  const cell = builder.cellOf(node);
  const object = cell?.fixed ? cell.objects[0] : undefined;
  return object?.kind === "builtin" ? object.name : undefined;
}

/** A mask without OPEN proves the type of an unknown value too. */
function keep(builder: Builder, node: Expression, mask: number): void {
  if (node.type !== "Name" || !builder.isFollowed(node.variable)) return;
  const before = builder.locals.get(node.variable);
  if (before.fixed && !(before.kinds & ~mask)) return;
  const after = new Cell();
  after.narrows = before;
  after.numeric = before.numeric;
  if (mask & OPEN) builder.graph.flow(before, after, mask);
  else builder.graph.watch(before, new Proven(after, mask));
  builder.locals.set(node.variable, after);
}

/** The `x` of `type(x)`, also where a local holds the result. */
function typeSubject(builder: Builder, node: Expression): Expression | undefined {
  let call: Expression | undefined = node;
  if (node.type === "Name" && node.variable.writes.length === 0) {
    const { declaration } = node.variable;
    const statement = declaration?.parent;
    call =
      declaration && statement?.type === "Local" ? statement.values[statement.targets.indexOf(declaration)] : undefined;
  }
  if (call?.type !== "Call" || fixedBuiltin(builder, call.callee) !== "type") return undefined;
  const subject = call.args[0];
  return call === node || (subject?.type === "Name" && subject.variable.writes.length === 0) ? subject : undefined;
}

function assumeEquality(builder: Builder, subject: Expression, other: Expression, equal: boolean): void {
  if (other.type === "Nil") keep(builder, subject, equal ? NIL | NIL_SEEN : NOT_NIL);
  else if (other.type === "Boolean" && !other.value) keep(builder, subject, equal ? FALSE : ALL & ~FALSE);
  else if (other.type === "String" || other.type === "Number") {
    const tested = other.type === "String" ? typeSubject(builder, subject) : undefined;
    const kinds = KINDS_OF_TYPE_NAME.get(tested ? String(other.value) : typeof other.value);
    if (!tested) {
      if (equal && kinds) keep(builder, subject, kinds);
    } else if (!equal) keep(builder, tested, ALL & ~(kinds ?? 0));
    else keep(builder, tested, kinds && !(kinds & (TABLE | FUNCTION)) ? kinds : (kinds ?? 0) | OPEN | UNKNOWN);
  }
}

function assumeComparison(builder: Builder, node: BinaryNode, holds: boolean): void {
  if (node.operator !== "==" && node.operator !== "~=") return;
  const equal = holds === (node.operator === "==");
  assumeEquality(builder, node.left, node.right, equal);
  assumeEquality(builder, node.right, node.left, equal);
}

/** After `local ok, result = pcall(f)`, a false `ok` means that `result` is an error and not what `f` returns. */
function assumeFailure(builder: Builder, { variable }: NameNode): void {
  const statement = variable.declaration?.parent;
  if (statement?.type !== "Local" || statement.targets[0] !== variable.declaration || variable.writes.length > 0)
    return;
  const call = statement.values[0];
  const result = statement.targets[1]?.variable;
  if (
    !result ||
    result.writes.length > 0 ||
    call?.type !== "Call" ||
    !/^x?pcall$/.test(fixedBuiltin(builder, call.callee) ?? "")
  )
    return;
  const error = new Cell();
  error.narrows = builder.locals.get(result);
  builder.graph.add(error, OPEN | UNKNOWN);
  builder.locals.set(result, error);
}

/** Narrows the locals by what a condition, already evaluated, shows when it holds or fails. */
export function assume(builder: Builder, node: Expression, holds: boolean, depth: number = 0): void {
  if (depth > MAX_CONDITION_DEPTH) return;
  if (node.type === "Name") {
    keep(builder, node, holds ? TRUTHY : FALSY | NIL_SEEN);
    if (!holds) assumeFailure(builder, node);
  } else if (node.type === "Binary") assumeComparison(builder, node, holds);
  else if (node.type === "Unary" && node.operator === "not") assume(builder, node.operand, !holds, depth + 1);
  else if (node.type === "Logical" && holds === (node.operator === "and")) {
    assume(builder, node.left, holds, depth + 1);
    assume(builder, node.right, holds, depth + 1);
  } else if (node.type === "Boolean" && node.value !== holds) builder.locals.reachable = false;
}
