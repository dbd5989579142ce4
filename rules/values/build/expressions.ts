import { append } from "../../collections";
import { MIRRORED } from "../../flow/conditions";
import type * as Ast from "../../syntax/ast";
import { chainHead } from "../../syntax/binder";
import { argumentsOf, fieldName, isAssigned, isMultiple } from "../../syntax/walk";
import { bindReceiver, FieldLoad, loadView } from "../graph/access";
import { instantiate } from "../graph/calls";
import {
  ANY_BOOLEAN,
  ANY_NUMBER,
  ANY_STRING,
  ANY_VALUE,
  Cell,
  constantCell,
  fixedCell,
  fixedConstant,
  nilCell,
  objectCell,
  THE_FALSE,
  THE_TRUE,
} from "../graph/cell";
import { addWrite, givenWrite, watchTables } from "../graph/heap";
import { Table } from "../graph/objects";
import { arithmetic, concatenate, Proven } from "../graph/operators";
import { addSource, anyOf, type Pack, pack, Tuple, tupleAt } from "../graph/tuple";
import { ALL, FALSY, NIL_SEEN, OPEN, TRUTHY } from "../kinds";
import { standardModule } from "../library/globals";
import { libraryMember } from "../library/members";
import { loadedModule } from "../library/module-names";
import type { Builder } from "./builder";
import { buildFunction, receiverOf } from "./functions";
import { assume, fixedBuiltin, narrowPath } from "./guards";
import { itemWrite, keyedWrite } from "./tables";

const STRING_METHODS = new Set(["byte", "gmatch", "gsub", "lower", "rep", "sub", "upper"]);
/** Other objects have these too, so only a literal pattern marks the receiver as a string. */
const PATTERN_METHODS = new Set(["find", "match"]);
/** It gives what the file returns, and is no reason to take that for unknown. */
const UNSEEN_LOADER = fixedCell(OPEN);
const ZERO = constantCell(0);

function looksLikeStringMethod(node: Ast.IndexNode, name: string): boolean {
  if (node.style !== "colon") return false;
  if (STRING_METHODS.has(name)) return true;
  const pattern = node.parent?.type === "Call" ? node.parent.args[0] : undefined;
  return PATTERN_METHODS.has(name) && pattern?.type === "String" && /[%^$([*+]/.test(pattern.value);
}

/** Whether the node is `a.b` in `a.b.c = 1`. */
function leadsToWrite(node: Ast.IndexNode): boolean {
  const { parent } = node;
  if (parent?.type !== "Index" || parent.base !== node || parent.key.type !== "String") return false;
  const outer = parent.parent;
  return isAssigned(parent) || (outer?.type === "Index" && outer.base === parent && isAssigned(outer));
}

function index(builder: Builder, node: Ast.IndexNode, base: Cell): Cell {
  const { graph } = builder;
  const key = node.key.type === "String" ? undefined : evaluate(builder, node.key);
  const name = node.key.type === "String" ? node.key.value : fixedConstant(key as Cell);
  if (typeof name !== "string") return loadView(graph, base, key?.numeric ? "items" : "values", key);
  const owner = base.fixed ? base.objects[0] : undefined;
  if (owner?.kind === "table" && owner.library !== undefined) {
    const member = libraryMember(owner.library, name);
    if (member && !builder.replacedMembers.has(`${owner.library}.${name}`)) return member;
  }
  const result = graph.source();
  const load = new FieldLoad(name, result, node);
  append(builder.loads, load);
  load.guessesString = looksLikeStringMethod(node, name);
  load.isSupplied = node.base.type === "Name" && node.base.variable.kind === "global";
  if (leadsToWrite(node)) load.standInAt = node;
  graph.watch(base, load);
  return result;
}

function call(builder: Builder, node: Ast.CallNode, callee: Cell): Tuple {
  const { callee: target } = node;
  const receiver = target.type === "Index" && target.style === "colon" ? builder.cellOf(target.base) : undefined;
  const args = evaluateList(builder, node.args, node, receiver);
  const results = new Tuple();
  const { graph } = builder;
  const site = { place: node, node, args, argNodes: argumentsOf(node), results };
  const file = callee.fixed && !(callee.kinds & OPEN) ? undefined : loadedModule(node, graph.environment);
  if (file !== undefined) addSource(graph, results, pack([graph.require(file)], new Tuple()));
  builder.calls.push({ callee: file === undefined ? callee : UNSEEN_LOADER, site });
  if (target.type === "Index" && fieldName(target) === "new")
    watchTables(graph, builder.cellOf(target.base) as Cell, (table) => instantiate(graph, table, site));
  return results;
}

/** Some results are known at once, which lets later lines be built with more knowledge. */
function firstResult(builder: Builder, node: Ast.CallNode, results: Tuple): Cell {
  const name = fixedBuiltin(builder, node.callee);
  const first = node.args[0];
  if (name === "setmetatable" && first && !isMultiple(builder.tree, first)) return builder.cellOf(first) as Cell;
  const standard =
    name === "require" && first?.type === "String" ? standardModule(builder.graph, first.value) : undefined;
  return standard ?? tupleAt(builder.graph, results, 0);
}

function logical(builder: Builder, node: Ast.LogicalNode, left: Cell): Cell {
  const { graph, locals } = builder;
  const result = new Cell();
  const isAnd = node.operator === "and";
  if (!isAnd) graph.flow(left, result, node.isChoice ? ALL : TRUTHY);
  else if (!node.isChoice) graph.watch(left, new Proven(result, FALSY | NIL_SEEN));
  const mark = locals.branch();
  assume(builder, node.isChoice && !isAnd ? (node.left as Ast.LogicalNode).left : node.left, isAnd);
  graph.flow(evaluate(builder, node.right), result);
  locals.undo(mark);
  return result;
}

function binary(builder: Builder, node: Ast.BinaryNode, left: Cell): Cell {
  const right = evaluate(builder, node.right);
  if (node.operator in MIRRORED) return ANY_BOOLEAN;
  if (node.operator === "..") return concatenate(builder.graph, left, right);
  return arithmetic(builder.graph, node.operator, left, right);
}

function unary(builder: Builder, node: Ast.UnaryNode): Cell {
  const operand = evaluate(builder, node.operand);
  if (node.operator === "not") return ANY_BOOLEAN;
  return node.operator === "#" ? ANY_NUMBER : arithmetic(builder.graph, node.operator, ZERO, operand);
}

/** A literal name needs no cell of its own, and most keys are that. */
export function evaluateKey(builder: Builder, key: Ast.Expression): Cell {
  return key.type === "String" ? ANY_STRING : evaluate(builder, key);
}

function buildTable(builder: Builder, node: Ast.TableNode): Cell {
  const { graph } = builder;
  const table = new Table("constructor", node, node);
  builder.tables.push(table);
  const leftOut = builder.tree.leftOut?.get(node.range[0]);
  let position = 0;
  for (const field of node.fields) {
    if (field.key) {
      const key = evaluateKey(builder, field.key);
      const value = builder.annotated.value(field, 0, evaluate(builder, field.value));
      addWrite(graph, table, keyedWrite(field, key, value, field.value));
      const receiver = receiverOf(builder, value);
      if (receiver) bindReceiver(graph, table, receiver);
    } else if (field === node.fields.at(-1) && isMultiple(builder.tree, field.value)) {
      addWrite(graph, table, itemWrite(field, undefined, anyOf(graph, evaluateAll(builder, field.value))));
    } else {
      const isCounted = !leftOut || field.range[0] < leftOut.from;
      addWrite(graph, table, itemWrite(field, isCounted ? ++position : undefined, evaluate(builder, field.value)));
    }
  }
  if (leftOut?.hasNames) addWrite(graph, table, givenWrite(node, ANY_STRING, ANY_VALUE, "assign"));
  if (leftOut?.hasNumbers) addWrite(graph, table, givenWrite(node, ANY_NUMBER, ANY_VALUE, "fill"));
  return objectCell(table);
}

function operand(builder: Builder, node: Ast.Expression): Cell {
  switch (node.type) {
    case "Name":
      return narrowPath(builder, node, builder.read(node));
    case "String":
      return constantCell(node.value);
    case "Number":
      return node.value === undefined ? ANY_NUMBER : constantCell(node.value);
    case "Boolean":
      return node.value ? THE_TRUE : THE_FALSE;
    case "Nil":
      return nilCell(node);
    case "Table":
      return buildTable(builder, node);
    case "Function":
      return buildFunction(builder, node);
    case "Unary":
      return unary(builder, node);
    default:
      return builder.closure.varargs ? tupleAt(builder.graph, builder.closure.varargs, 0) : ANY_VALUE;
  }
}

/** The expression's value. Goes down a chain and back up in a loop, because valid chains are thousands long. */
export function evaluate(builder: Builder, root: Ast.Expression): Cell {
  let node = root;
  for (let head = chainHead(node); head; head = chainHead(node)) node = head;
  let cell = builder.annotated.expression(node, operand(builder, node));
  builder.cells[node.id] = cell;
  while (node !== root) {
    node = node.parent as Ast.Expression;
    if (node.type === "Index") cell = narrowPath(builder, node, index(builder, node, cell));
    else if (node.type === "Call") cell = firstResult(builder, node, call(builder, node, cell));
    else if (node.type === "Logical") cell = logical(builder, node, cell);
    else cell = binary(builder, node as Ast.BinaryNode, cell);
    cell = builder.annotated.expression(node, cell);
    builder.cells[node.id] = cell;
  }
  return cell;
}

/** Makes a call without asking for its value. */
export function evaluateCall(builder: Builder, node: Ast.CallNode): Tuple {
  return call(builder, node, evaluate(builder, node.callee));
}

/** All the values of a call or `...`. */
export function evaluateAll(builder: Builder, node: Ast.Expression): Tuple {
  const results = node.type === "Call" ? evaluateCall(builder, node) : (builder.closure.varargs ?? new Tuple());
  const first = node.type === "Call" ? firstResult(builder, node, results) : tupleAt(builder.graph, results, 0);
  builder.cells[node.id] = builder.annotated.expression(node, first);
  return results;
}

export function evaluateList(builder: Builder, nodes: readonly Ast.Expression[], place: Ast.Node, first?: Cell): Pack {
  const last = nodes.at(-1);
  const tail = last && isMultiple(builder.tree, last) ? last : undefined;
  const skipped = first ? 1 : 0;
  const cells = new Array<Cell>(skipped + nodes.length - (tail ? 1 : 0));
  if (first) cells[0] = first;
  for (let i = skipped; i < cells.length; i++) cells[i] = evaluate(builder, nodes[i - skipped] as Ast.Expression);
  return pack(cells, tail && evaluateAll(builder, tail), place);
}
