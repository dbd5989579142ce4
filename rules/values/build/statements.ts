import type * as Ast from "../../syntax/ast";
import { localAt } from "../../syntax/scopes";
import { ANY_NUMBER, Cell, NOTHING, nilCell } from "../graph/cell";
import { walkDirectly } from "../graph/iteration";
import { arithmetic } from "../graph/operators";
import { addSource, type Pack, pack, Tuple, tupleAt, valueAt } from "../graph/tuple";
import { ALL, NIL_UNSEEN, NOT_NIL, TABLE } from "../kinds";
import type { Builder } from "./builder";
import { declaredClass } from "./classes";
import { evaluate, evaluateCall, evaluateKey, evaluateList } from "./expressions";
import { buildFunction } from "./functions";
import { assume, fixedBuiltin } from "./guards";
import type { Destination } from "./jumps";
import type { Path } from "./locals";
import { store } from "./tables";

function assignedValue(builder: Builder, node: Ast.LocalNode | Ast.AssignNode, values: Pack, position: number): Cell {
  const written = node.values[position];
  let value = written ? builder.cellOf(written) : undefined;
  value ??= values.tail ? valueAt(builder.graph, values, position) : nilCell(node.targets[position] as Ast.Node);
  value = declaredClass(builder, node.targets[position] as Ast.Expression, written, value) ?? value;
  // In `value, err = f()` the program may well test the other one.
  const isOneOfSeveral = values.tail && position === values.cells.length && node.targets.length > position + 1;
  return builder.annotated.value(node, position, isOneOfSeveral ? builder.graph.filter(value, NIL_UNSEEN) : value);
}

function local(builder: Builder, node: Ast.LocalNode): void {
  const first = node.values[0];
  if (node.isFunction && first?.type === "Function") {
    buildFunction(builder, first, node.targets[0]);
    return;
  }
  const values = evaluateList(builder, node.values, node);
  for (let position = 0; position < node.targets.length; position++)
    builder.declare(node.targets[position] as Ast.NameNode, assignedValue(builder, node, values, position));
}

function assign(builder: Builder, node: Ast.AssignNode): void {
  for (const target of node.targets) {
    if (target.type !== "Index") continue;
    evaluate(builder, target.base);
    evaluateKey(builder, target.key);
  }
  const values = evaluateList(builder, node.values, node);
  // Lua assigns from right to left, which shows only when one name stands twice.
  for (let position = node.targets.length - 1; position >= 0; position--) {
    const target = node.targets[position] as Ast.NameNode | Ast.IndexNode;
    const value = assignedValue(builder, node, values, position);
    if (target.type === "Name") builder.assign(target, value);
    else store(builder, target, value, node.values[position]);
  }
}

function callStatement(builder: Builder, { call }: Ast.CallStatementNode): void {
  evaluateCall(builder, call);
  if (call.args[0] && fixedBuiltin(builder, call.callee) === "assert") assume(builder, call.args[0], true);
  else if (builder.neverReturns(call)) builder.locals.reachable = false;
}

function branches(builder: Builder, node: Ast.IfNode): void {
  const { locals } = builder;
  const start = locals.branch(node.range[0] + 1);
  const paths: Path[] = [];
  for (const { condition, body } of node.clauses) {
    if (!condition) {
      buildBlock(builder, body);
      continue;
    }
    evaluate(builder, condition);
    const mark = locals.branch();
    assume(builder, condition, true);
    buildBlock(builder, body);
    paths.push(locals.pathSince(start));
    locals.undo(mark);
    assume(builder, condition, false);
  }
  paths.push(locals.pathSince(start));
  locals.join(start, paths);
}

/** Notes the path on which a loop's condition ends it, and goes on along the other. */
function leaveIf(builder: Builder, exit: Destination, condition: Ast.Expression, endsWhen: boolean): void {
  const { locals } = builder;
  evaluate(builder, condition);
  const mark = locals.branch();
  assume(builder, condition, endsWhen);
  exit.paths.push(locals.pathSince(exit.mark));
  locals.undo(mark);
  assume(builder, condition, !endsWhen);
}

function numericForValue(builder: Builder, node: Ast.NumericForNode): Cell {
  const start = evaluate(builder, node.start);
  evaluate(builder, node.limit);
  const step = node.step ? evaluate(builder, node.step) : ANY_NUMBER;
  return start.fixed && step.fixed
    ? arithmetic(builder.graph, "+", arithmetic(builder.graph, "+", start, ANY_NUMBER), step)
    : ANY_NUMBER;
}

/** A generic `for` calls its iterator with the state and the previous first result. */
function genericForValues(builder: Builder, node: Ast.GenericForNode): Cell[] {
  const { graph } = builder;
  const values = evaluateList(builder, node.iterators, node);
  const results = new Tuple();
  const first = graph.filter(tupleAt(graph, results, 0), NOT_NIL);
  const control = new Cell();
  graph.flow(valueAt(graph, values, 2), control, NIL_UNSEEN);
  graph.flow(first, control);
  const args = pack([valueAt(graph, values, 1), control]);
  const iterator = valueAt(graph, values, 0);
  const takesTable = node.iterators.length === 1 && graph.environment.api.hasTrait("direct-iteration");
  if (takesTable) walkDirectly(graph, iterator, results);
  builder.calls.push({
    callee: takesTable ? graph.filter(iterator, ALL & ~TABLE) : iterator,
    site: { place: node, node: undefined, args, argNodes: [], results },
  });
  return node.variables.map((_name, position) => (position === 0 ? first : tupleAt(graph, results, position)));
}

function loop(builder: Builder, node: Ast.Loop): void {
  const { locals, jumps } = builder;
  const names = node.type === "NumericFor" ? [node.variable] : node.type === "GenericFor" ? node.variables : [];
  const values =
    node.type === "NumericFor"
      ? [numericForValue(builder, node)]
      : node.type === "GenericFor"
        ? genericForValues(builder, node)
        : [];
  const heads = locals.enterLoop(node.range, node);
  const exit: Destination = { mark: locals.branch(node.range[0] + 1), paths: [] };
  if (node.type === "While") leaveIf(builder, exit, node.condition, false);
  else if (node.type !== "Repeat") exit.paths.push(locals.pathSince(exit.mark));
  for (let i = 0; i < names.length; i++) builder.declare(names[i] as Ast.NameNode, values[i] as Cell);
  jumps.loops.push(exit);
  buildBlock(builder, node.body);
  jumps.loops.pop();
  if (node.type === "Repeat") leaveIf(builder, exit, node.condition, true);
  locals.repeatLoop(heads);
  locals.join(exit.mark, exit.paths);
}

function jump(builder: Builder, destination: Destination | undefined): void {
  destination?.paths.push(builder.locals.pathSince(destination.mark));
  builder.locals.reachable = false;
}

function label(builder: Builder, node: Ast.LabelNode): void {
  const { locals, jumps } = builder;
  const destination = jumps.labelsAhead.get(node) as Destination;
  jumps.labelsAhead.delete(node);
  locals.join(destination.mark, [...destination.paths, locals.pathSince(destination.mark)]);
  if (node.loopEnd === 0) return;
  locals.reachable = true;
  jumps.labelsBehind.set(node, locals.enterLoop([node.range[0], (node.parent as Ast.Node).range[1]], node));
}

function statement(builder: Builder, node: Ast.Statement): void {
  switch (node.type) {
    case "Local":
      local(builder, node);
      break;
    case "Assign":
      assign(builder, node);
      break;
    case "CallStatement":
      callStatement(builder, node);
      break;
    case "If":
      branches(builder, node);
      break;
    case "Return":
      buildReturn(builder, node);
      break;
    case "Do":
      buildBlock(builder, node.body);
      break;
    case "Break":
      jump(builder, builder.jumps.loops.at(-1));
      break;
    case "Goto": {
      const heads = node.target && builder.jumps.labelsBehind.get(node.target);
      if (heads) builder.locals.repeatLoop(heads);
      jump(builder, node.target && builder.jumps.labelsAhead.get(node.target));
      break;
    }
    case "Label":
      label(builder, node);
      break;
    default:
      loop(builder, node);
  }
}

function applyCasts(builder: Builder, before: number): void {
  const { annotated, locals } = builder;
  for (let cast = annotated.takeCast(before); cast; cast = annotated.takeCast(before)) {
    const variable = localAt(builder.tree, cast.name, cast.range[0]);
    if (variable && builder.isFollowed(variable)) locals.set(variable, annotated.cast(locals.get(variable), cast));
  }
}

export function buildBlock(builder: Builder, body: readonly Ast.Statement[]): void {
  // Branches must nest, so the last label's opens first.
  for (let i = body.length - 1; i >= 0; i--) {
    const node = body[i] as Ast.Statement;
    if (node.type === "Label") builder.jumps.labelsAhead.set(node, { mark: builder.locals.branch(), paths: [] });
  }
  for (let i = 0; i < body.length; i++) {
    const node = body[i] as Ast.Statement;
    applyCasts(builder, node.range[0]);
    statement(builder, node);
  }
}

function buildReturn(builder: Builder, node: Ast.ReturnNode): void {
  const { closure, graph, locals } = builder;
  let values = evaluateList(builder, node.values, node);
  const first = node.values[0] && builder.cellOf(node.values[0]);
  const position = first ? closure.parameters.indexOf(first) : -1;
  if (position >= 0) {
    closure.passesOn ??= [];
    if (!closure.passesOn.includes(position)) closure.passesOn.push(position);
    values = values.cells.length > 0 ? { ...values, cells: [NOTHING, ...values.cells.slice(1)] } : pack([NOTHING]);
  }
  if (locals.reachable) addSource(graph, closure.results, values);
  locals.reachable = false;
}
