import type { Expression, FieldNode, IndexNode } from "../../syntax/ast";
import { storeIn } from "../graph/access";
import { ANY_NUMBER, ANY_STRING, ANY_VALUE, type Cell, fixedConstant } from "../graph/cell";
import { escapeCell } from "../graph/escape";
import type { Write } from "../graph/objects";
import { hostFieldAt } from "../library/host-paths";
import type { Builder } from "./builder";
import { receiverOf } from "./functions";

export function keyedWrite(
  node: FieldNode | IndexNode,
  key: Cell,
  value: Cell,
  valueNode: Expression | undefined,
): Write {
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
export function itemWrite(field: FieldNode, position: number | undefined, value: Cell): Write {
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

/** Stores into a target whose base and key were evaluated before the values. */
export function store(builder: Builder, target: IndexNode, value: Cell, valueNode: Expression | undefined): void {
  if (hostFieldAt(builder.graph.environment.api, target, "opaque")) {
    builder.cells[target.id] = ANY_VALUE;
    escapeCell(builder.graph, value);
    return;
  }
  const key = builder.cellOf(target.key) ?? ANY_STRING;
  const write = keyedWrite(target, key, value, valueNode);
  builder.cells[target.id] = value;
  const receiver = typeof write.constant === "string" ? receiverOf(builder, value) : undefined;
  storeIn(builder.graph, builder.cellOf(target.base) as Cell, write, receiver);
}
