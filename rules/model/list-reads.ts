import { factsOf, isComparison } from "../flow/conditions";
import { operandOf } from "../flow/paths";
import { offsetOf } from "../flow/positions";
import type { CallNode, Expression, UnaryNode } from "../syntax/ast";
import { argumentsOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { ReadUse } from "../values/foreign";
import { libraryCalls, libraryFunction } from "./calls";
import { isSizeHint, LIST_USES, listUseOf } from "./uses";

/** A place where Lua itself works out where a list ends, and starts from 1. */
export interface ListRead {
  readonly list: Expression;
  readonly use: ReadUse;
  readonly reader: UnaryNode | CallNode;
}

/** From this many arguments on, the call is told where the list ends. */
const BOUNDED_FROM: Partial<Record<ReadUse, number>> = { unpack: 3, "table.concat": 4, "table.move": 0 };

const READERS = [...LIST_USES.keys(), "cjson.encode"];

function readBy(analysis: Analysis, reader: UnaryNode | CallNode): ListRead | undefined {
  if (reader.type === "Unary")
    return reader.operator === "#" && !isSizeHint(analysis, reader)
      ? { list: reader.operand, use: "length", reader }
      : undefined;
  const name = libraryFunction(analysis, reader);
  const args = name ? argumentsOf(reader) : [];
  const list = args[0];
  const use = name === "cjson.encode" ? name : list && listUseOf(analysis, list);
  return list && use && args.length < (BOUNDED_FROM[use] ?? Number.POSITIVE_INFINITY)
    ? { list, use, reader }
    : undefined;
}

/** How the code round the expression reads it as a list, if it does. */
export function listReadOf(analysis: Analysis, node: Expression): ListRead | undefined {
  const { parent } = node;
  const reader = parent?.type === "Index" && parent.style === "colon" ? parent.parent : parent;
  const read = reader?.type === "Unary" || reader?.type === "Call" ? readBy(analysis, reader) : undefined;
  return read?.list === node ? read : undefined;
}

/** For `Analysis.once`. */
export function listReads(analysis: Analysis): ListRead[] {
  const calls = libraryCalls(analysis);
  return (analysis.tree.ofType.Unary as ListRead["reader"][])
    .concat(...READERS.map((name) => calls.get(name) ?? []))
    .map((reader) => readBy(analysis, reader))
    .filter((read) => read !== undefined)
    .sort((a, b) => a.reader.id - b.reader.id);
}

/** Whether it only looks for a free position: `table.insert(t, v)` or `#t + 1`. */
export function isForAppending({ use, reader }: ListRead): boolean {
  if (reader.type === "Call" && use === "table.insert") return argumentsOf(reader).length === 2;
  return use === "length" && reader.parent?.type === "Binary" && offsetOf(reader.parent).by === 1;
}

/** Whether it only asks if there are any items, as `#t > 0` does. */
export function isEmptinessTest({ use, reader }: ListRead): boolean {
  const test = reader.parent;
  const facts = use === "length" && isComparison(test) ? factsOf(test, true) : [];
  return facts.some((fact) => "other" in fact && operandOf(fact.other) === 0);
}
