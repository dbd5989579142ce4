import type { Expression, FieldNode, IndexNode, TableNode } from "../../syntax/ast";
import { isMultiple } from "../../syntax/walk";
import { bindReceiver, Store } from "../graph/access";
import { ANY_NUMBER, ANY_STRING, ANY_VALUE, type Cell, fixedConstant, objectCell } from "../graph/cell";
import { escapeCell } from "../graph/escape";
import { addWrite } from "../graph/heap";
import { Table, type Write } from "../graph/objects";
import { anyOf } from "../graph/tuple";
import { isHostOption } from "../library/host-paths";
import type { Builder } from "./builder";
import { evaluate, evaluateAll } from "./expressions";
import { receiverOf } from "./functions";

/** A literal name needs no cell of its own, and most keys are that. */
export function evaluateKey(builder: Builder, key: Expression): Cell {
  return key.type === "String" ? ANY_STRING : evaluate(builder, key);
}

function keyedWrite(node: FieldNode | IndexNode, key: Cell, value: Cell, valueNode: Expression | undefined): Write {
  const keyNode = node.key;
  return {
    operation: node.type === "Field" ? "field" : "assign",
    place: node,
    node,
    constant: keyNode?.type === "String" ? keyNode.value : fixedConstant(key),
    key,
    value,
    baseNode: node.type === "Index" ? node.base : undefined,
    keyNode,
    valueNode,
  };
}

/** A call or `...` at the end has no position: it fills any number of them. */
function itemWrite(field: FieldNode, position: number | undefined, value: Cell): Write {
  return {
    operation: position === undefined ? "fill" : "field",
    place: field,
    node: field,
    constant: position,
    key: ANY_NUMBER,
    value,
    baseNode: undefined,
    keyNode: undefined,
    valueNode: field.value,
  };
}

export function buildTable(builder: Builder, node: TableNode): Cell {
  const { graph } = builder;
  const table = new Table("constructor", node, node);
  builder.tables.push(table);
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
    } else addWrite(graph, table, itemWrite(field, ++position, evaluate(builder, field.value)));
  }
  return objectCell(table);
}

/** Stores into a target whose base and key were evaluated before the values. */
export function store(builder: Builder, target: IndexNode, value: Cell, valueNode: Expression | undefined): void {
  if (builder.tree.globals.has("vim") && isHostOption(target)) {
    builder.cells[target.id] = ANY_VALUE;
    escapeCell(builder.graph, value);
    return;
  }
  const key = builder.cellOf(target.key) ?? ANY_STRING;
  const write = keyedWrite(target, key, value, valueNode);
  builder.cells[target.id] = value;
  const receiver = typeof write.constant === "string" ? receiverOf(builder, value) : undefined;
  builder.graph.watch(builder.cellOf(target.base) as Cell, new Store(write, receiver));
}
