import { globalNameOf } from "../../flow/paths";
import { isStub } from "../../syntax/annotations";
import type { FunctionNode, NameNode } from "../../syntax/ast";
import { MAX_POSITIONS } from "../bounds";
import type { Receiver } from "../graph/access";
import { Cell, objectCell } from "../graph/cell";
import { escapePack } from "../graph/escape";
import { Closure } from "../graph/objects";
import { addSource, pack, Tuple, tupleAt } from "../graph/tuple";
import { ALL, UNKNOWN } from "../kinds";
import type { Builder } from "./builder";
import { findCopiers } from "./copiers";

function isUsedAsMetatable(read: NameNode): boolean {
  const { parent } = read;
  if (parent?.type === "Index") return parent.key.type === "String" && parent.key.value === "__index";
  if (parent?.type === "Field") return parent.key?.type === "String" && parent.key.value === "__index";
  return parent?.type === "Call" && parent.args[1] === read && globalNameOf(parent.callee) === "setmetatable";
}

/** The `self` of the function that the cell is known to be. */
export function receiverOf(builder: Builder, value: Cell): Receiver | undefined {
  const closure = value.fixed ? value.objects[0] : undefined;
  const self = closure?.kind === "closure" ? closure.node?.parameters[0] : undefined;
  const cell = self?.name === "self" ? builder.receivers.get(self) : undefined;
  return self && cell && { cell, isClass: self.variable.reads.some(isUsedAsMetatable) };
}

function declareParameters(builder: Builder, closure: Closure, node: FunctionNode): void {
  const { graph } = builder;
  for (const name of node.parameters) {
    const passed = name.name === "self" ? new Cell() : graph.source();
    closure.parameters.push(passed);
    let cell = builder.annotated.parameter(node, name, passed);
    if (name.name === "self" && name === node.parameters[0]) {
      // What the class's own methods write is the evidence, whatever callers pass.
      cell = graph.source();
      graph.flow(passed, cell, ALL & ~UNKNOWN);
      builder.receivers.set(name, cell);
    }
    builder.declare(name, cell);
  }
  if (!node.isVararg) return;
  closure.varargs = new Tuple();
  builder.annotated.varargs(node, closure.varargs);
}

/** The host's function may do anything with what it is given. */
function buildStub({ annotated, graph }: Builder, closure: Closure, node: FunctionNode): void {
  escapePack(graph, pack(closure.parameters, closure.varargs));
  annotated.stubResults(node, closure);
}

export function buildBody(builder: Builder, closure: Closure, node: FunctionNode): void {
  const { locals } = builder;
  const outer = builder.closure;
  const mark = locals.branch();
  builder.closure = closure;
  builder.graph.closures.set(node, closure);
  locals.reachable = true;
  declareParameters(builder, closure, node);
  builder.buildBlock(builder, node.body);
  const isDeclaredOnly = isStub(builder.tree, node);
  closure.fallsThrough = locals.reachable && !isDeclaredOnly;
  const end = { range: [Math.max(node.range[0], node.range[1] - "end".length), node.range[1]] as const };
  if (closure.fallsThrough) addSource(builder.graph, closure.results, pack([], undefined, end));
  if (isDeclaredOnly) buildStub(builder, closure, node);
  else builder.annotated.results(node, closure);
  closure.copying = builder.once(findCopiers).get(node);
  // The summary and the questions read these, whether or not any call does.
  const count = node.returns.reduce((most, { values }) => Math.max(most, values.length), 1);
  for (let position = 0; position < Math.min(count, MAX_POSITIONS); position++)
    tupleAt(builder.graph, closure.results, position);
  locals.undo(mark);
  builder.closure = outer;
}

/** `declaredAs` is the local that the function's own body can see, for `local function`. */
export function buildFunction(builder: Builder, node: FunctionNode, declaredAs?: NameNode): Cell {
  const closure = new Closure(node, node);
  const cell = objectCell(closure);
  builder.cells[node.id] = cell;
  if (declaredAs) builder.declare(declaredAs, cell);
  buildBody(builder, closure, node);
  return cell;
}
