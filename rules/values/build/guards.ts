import type { Condition, Fact } from "../../flow/conditions";
import { assignmentsBetween, conditionOf, TYPE_TESTS } from "../../flow/conditions";
import { factsAt } from "../../flow/guards";
import type { AccessPath } from "../../flow/paths";
import { pathOf, pathOfVariable, sameExpressions } from "../../flow/paths";
import type { Expression, IndexNode, NameNode } from "../../syntax/ast";
import { contains, holderOf } from "../../syntax/walk";
import type { Watcher } from "../graph/cell";
import { Cell } from "../graph/cell";
import { escapeObjects } from "../graph/escape";
import type { Graph } from "../graph/graph";
import { Proven } from "../graph/operators";
import {
  ALL,
  FALSE,
  FALSY,
  FUNCTION,
  KINDS_OF_TYPE_NAME,
  NIL_SEEN,
  NOT_NIL,
  OPEN,
  PRESENT,
  TABLE,
  TRUE,
  TRUTHY,
  TYPES,
  UNKNOWN,
} from "../kinds";
import type { Builder } from "./builder";

/** The library function that an expression is known to be before anything is solved. */
export function fixedBuiltin(builder: Builder, node: Expression): string | undefined {
  const cell = builder.cellOf(node);
  const object = cell?.fixed ? cell.objects[0] : undefined;
  return object?.kind === "builtin" ? object.name : undefined;
}

function keep(builder: Builder, node: NameNode, mask: number): void {
  if (mask === ALL) return;
  const before = builder.locals.get(node.variable);
  if (before.fixed && !(before.kinds & ~mask)) return;
  const after = new Cell();
  after.narrows = before;
  after.numeric = before.numeric;
  if (mask & OPEN) builder.graph.flow(before, after, mask);
  else builder.graph.watch(before, new Proven(after, mask));
  builder.locals.set(node.variable, after);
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

/** The kinds that a fact leaves its subject. Without OPEN, it proves the type of an unknown value too. */
function kindsLeftBy(fact: Fact): number {
  if ("type" in fact) {
    const kinds = KINDS_OF_TYPE_NAME.get(fact.type) ?? 0;
    if (fact.relation === "is not") return ALL & ~kinds;
    return kinds && !(kinds & (TABLE | FUNCTION)) ? kinds : kinds | OPEN | UNKNOWN;
  }
  if (!("other" in fact)) return fact.relation === "truthy" ? TRUTHY : FALSY | NIL_SEEN;
  const { relation, other } = fact;
  if (relation !== "==" && relation !== "~=") return NOT_NIL;
  if (other.type === "Boolean") {
    const kind = other.value ? TRUE : FALSE;
    return relation === "==" ? kind : ALL & ~kind;
  }
  const isLiteral = other.type === "String" || other.type === "Number";
  return (relation === "==" && isLiteral && KINDS_OF_TYPE_NAME.get(typeof other.value)) || ALL;
}

function assumeCondition(builder: Builder, condition: Condition, node: Expression): void {
  if ("parts" in condition) {
    if (condition.relation === "all") for (const part of condition.parts) assumeCondition(builder, part, node);
    else if (condition.parts.length === 0) builder.locals.reachable = false;
    return;
  }
  const { subject, test } = condition;
  if (subject.type !== "Name" || !builder.isFollowed(subject.variable)) return;
  // A local may have held the test while its subject got another value.
  const isHeld = subject.variable.writes.length > 0 && !contains(node.range, test.range);
  if (isHeld && assignmentsBetween(pathOfVariable(subject.variable), test, node).length > 0) return;
  keep(builder, subject, kindsLeftBy(condition));
  if (condition.relation === "falsy") assumeFailure(builder, subject);
}

/** Narrows the locals by what a condition, already evaluated, shows when it holds or fails. */
export function assume(builder: Builder, node: Expression, holds: boolean): void {
  assumeCondition(builder, conditionOf(node, holds), node);
}

/** The reads of each access path that `type` is asked about. Other tests only rule out nil, which no field is sure to lack. */
function typeTestedReads({ tree }: Builder): Set<Expression> {
  const reads = new Set<Expression>();
  const paths = new Set<AccessPath | undefined>();
  const tests = TYPE_TESTS.flatMap((name) => tree.globals.get(name)?.reads ?? []);
  for (const { parent } of tests.flatMap((read) => holderOf(read)?.variable.reads ?? read)) {
    const subject = parent?.type === "Call" ? parent.args[0] : undefined;
    const path = subject && pathOf(subject);
    if (!subject || !path || paths.has(path)) continue;
    paths.add(path);
    const isShared = path.base !== undefined || path.root.writes.length > 0 || path.root.kind === "global";
    if (isShared) for (const read of sameExpressions(subject) ?? []) reads.add(read);
  }
  return reads;
}

/** A call after the test may have changed the field, so what the test drops is no longer certain to be gone. */
class NarrowedPath implements Watcher {
  constructor(
    readonly target: Cell,
    private readonly mask: number,
  ) {}

  update(graph: Graph, cell: Cell, from: number, to: number): void {
    const { target, mask } = this;
    graph.merge(target, cell, mask, from, to);
    if (cell.kinds & (OPEN | (PRESENT & ~mask))) graph.add(target, OPEN);
    if (cell.kinds & OPEN && !(mask & OPEN)) graph.add(target, mask & TYPES);
    if (!(mask & TABLE)) escapeObjects(graph, cell, from, to);
  }
}

/** The value of a field, a global or a shared local, less what the tests of its type before it rule out. */
export function narrowPath(builder: Builder, node: NameNode | IndexNode, cell: Cell): Cell {
  if (
    cell.fixed ||
    !builder.once(typeTestedReads).has(node) ||
    (node.type === "Name" && builder.isFollowed(node.variable))
  )
    return cell;
  const facts = factsAt(builder, node, node).filter((fact) => "type" in fact && fact.type !== "nil");
  if (facts.length === 0) return cell;
  const narrowed = builder.graph.source();
  narrowed.narrows = cell;
  builder.graph.watch(
    cell,
    new NarrowedPath(
      narrowed,
      facts.reduce((mask, fact) => mask & kindsLeftBy(fact), ALL),
    ),
  );
  return narrowed;
}
