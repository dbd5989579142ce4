import { MAX_SCANNED, MAX_STEPS } from "../../../flow/bounds";
import { remembered } from "../../../flow/context";
import { alwaysPrecedes } from "../../../flow/order";
import { measuredList } from "../../../flow/positions";
import { handOffsOf } from "../../../model/effects/hand-offs";
import { occurrencesOf } from "../../../model/occurrences";
import { receivedAt } from "../../../model/redis/received";
import { shapeOf } from "../../../model/shapes";
import { isAppend, libraryUse, listUseOf } from "../../../model/uses";
import { tablesOf } from "../../../model/values";
import type { CallNode, Expression, Node } from "../../../syntax/ast";
import { contains, controlOf, functionOf, isCondition } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table } from "../../../values/graph/objects";

/** Whether the program asks anywhere if the list has items. */
const isTestedForItems = remembered((analysis: Analysis, table: Table): boolean =>
  occurrencesOf(analysis, table).some((node) => {
    const { parent } = node;
    if (parent?.type === "Index" && parent.base === node) return isCondition(parent) || isCompared(parent);
    if (!parent || listUseOf(analysis, node) !== "length") return libraryUse(analysis, node) === "next";
    return isCompared(parent) || parent.parent?.type === "Local";
  }),
);

function isCompared({ parent }: Node): boolean {
  return parent?.type === "Binary" && /^[<>=~]=?$/.test(parent.operator);
}

/** Whether the loop round the write always runs it: it counts between constants, or walks a list written with items. */
function surelyRuns(analysis: Analysis, write: Node): boolean {
  const loop = controlOf(write);
  if (loop.type === "Repeat") return true;
  const iterator = loop.type === "GenericFor" ? loop.iterators[0] : undefined;
  const limit = loop.type === "NumericFor" ? loop.limit : undefined;
  if (limit && analysis.constantOf(limit) !== undefined) return true;
  const walked = iterator?.type === "Call" ? iterator.args[0] : limit && measuredList(analysis, limit);
  const tables = walked ? tablesOf(analysis, walked) : [];
  // A script is written for the keys and arguments that it gets.
  const isGiven = ({ place, node }: Table): boolean =>
    place.range[1] === 0 || (node?.type === "Table" && node.fields.length > 0);
  return tables.length > 0 && tables.every(isGiven);
}

/** Each branch of an `if` with an `else` may have its own append. */
function hasElse(write: Node): boolean {
  const choice = controlOf(write).parent;
  return choice?.type === "If" && choice.clauses.at(-1)?.condition === undefined;
}

function mayBeEmptyList(analysis: Analysis, node: Expression, table: Table, call: CallNode): boolean {
  if (table.metatableSets || table.untracked || table.writes.length > MAX_SCANNED || isTestedForItems(analysis, table))
    return false;
  if (table.origin === "call") {
    const shape = receivedAt(analysis, node)?.shape;
    return shape?.form === "list" && !shape.onePerName && !shape.optional;
  }
  const { counted, named, numbered, keyed, unknown } = shapeOf(analysis, table);
  if (table.origin !== "constructor" || named.length + numbered.length + keyed.length + unknown.length > 0)
    return false;
  if (handOffsOf(analysis, table).length > 0 || !counted.some((write) => isAppend(analysis, write) || write.keyNode))
    return false;
  return counted.every(({ node: write }) => {
    if (!write || write.type === "Field" || alwaysPrecedes(analysis, write, call) || surelyRuns(analysis, write))
      return false;
    const isElsewhere = functionOf(write) !== functionOf(call) && controlOf(write).type === "Function";
    return !isElsewhere && !(counted.length > 1 && hasElse(write)) && !contains(controlOf(write).range, call.range);
  });
}

/** The first list in what the call encodes, at any depth, that may have no items. */
export function possiblyEmptyList(analysis: Analysis, call: CallNode): { node: Expression; table: Table } | undefined {
  const pending = call.args.slice(0, 1).map((node) => ({ node, depth: 0 }));
  const seen = new Set<Table>();
  for (let next = pending.shift(); next && seen.size < MAX_SCANNED / 8; next = pending.shift()) {
    const { node, depth } = next;
    const [table, other] = tablesOf(analysis, node);
    if (!table || other || table.place.file !== undefined || seen.has(table)) continue;
    seen.add(table);
    if (mayBeEmptyList(analysis, node, table, call)) return { node, table };
    for (const { valueNode } of depth < MAX_STEPS ? table.writes.slice(0, MAX_SCANNED) : [])
      if (valueNode) pending.push({ node: valueNode, depth: depth + 1 });
  }
  return undefined;
}
