import { MAX_SCANNED, MAX_STEPS, scannable } from "../flow/bounds";
import { isComparison, testsOf } from "../flow/conditions";
import { remembered } from "../flow/context";
import { graphOf } from "../flow/graph";
import { iterationOf } from "../flow/loops";
import { alwaysRunsIn, hasPath, startOf } from "../flow/order";
import type { CallNode, Expression, Loop } from "../syntax/ast";
import { functionOf, loopsOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Table } from "../values/graph/objects";
import { handOffsOf } from "./effects/hand-offs";
import { occurrencesOf } from "./occurrences";
import { MAX_VISITS } from "./origins";
import { receivedAt } from "./redis/received";
import { shapeOf } from "./shapes";
import { isAppend, libraryUse, listUseOf } from "./uses";
import { tablesOf } from "./values";

/** Whether the program asks anywhere if the list has items. */
const isTestedForItems = remembered((analysis: Analysis, table: Table): boolean =>
  occurrencesOf(analysis, table).some((node) => {
    const { parent } = node;
    if (parent?.type === "Index" && parent.base === node) return testsOf(parent).length > 0;
    if (!parent || listUseOf(analysis, node) !== "length") return libraryUse(analysis, node) === "next";
    return isComparison(parent.parent) || parent.parent?.type === "Local";
  }),
);

/** Whether the loop has a pass: it counts between constants, or walks a list written with items. */
function surelyRuns(analysis: Analysis, loop: Loop): boolean {
  const { table: walked, high } = iterationOf(analysis, loop) ?? {};
  if (high && analysis.constantOf(high) !== undefined) return true;
  const tables = walked ? tablesOf(analysis, walked) : [];
  // A script is written for the keys and arguments that it gets.
  const isGiven = ({ place, node }: Table): boolean =>
    place.range[1] === 0 || (node?.type === "Table" && node.fields.length > 0);
  return tables.length > 0 && tables.every(isGiven);
}

/** Whether the table, which the node holds, may have no items at the call, and the program never asks. */
export function mayBeEmptyList(analysis: Analysis, node: Expression, table: Table, call: CallNode): boolean {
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
  const writes = counted.flatMap(({ node: write }) => (write && write.type !== "Field" ? write : []));
  if (writes.length < counted.length) return false;
  // A loop stands for its writes where it has a pass and each pass runs one of them.
  const loops = [...new Set(writes.flatMap((write) => loopsOf(write)[0] ?? []))];
  const fills = [
    ...writes,
    ...loops.filter((loop) => surelyRuns(analysis, loop) && alwaysRunsIn(analysis, loop, ...writes) !== false),
  ];
  const owner = functionOf(call);
  const helpers = [...new Set(writes.map(functionOf))].filter((helper) => helper !== owner);
  if (helpers.some((helper) => alwaysRunsIn(analysis, helper, ...fills) !== false)) return false;
  const graph = graphOf(analysis, owner);
  const start = table.node && functionOf(table.node) === owner ? graph.pointOf(table.node) : startOf(graph.entry);
  const avoiding = fills.filter((fill) => functionOf(fill) === owner).map((fill) => graph.pointOf(fill));
  return hasPath(start, graph.pointOf(call), { avoiding }) === true;
}

/** The first list in what the call encodes, at any depth, that may have no items. */
export function possiblyEmptyList(analysis: Analysis, call: CallNode): { node: Expression; table: Table } | undefined {
  const pending = call.args.slice(0, 1).map((node) => ({ node, depth: 0 }));
  const seen = new Set<Table>();
  for (let next = pending.shift(); next && seen.size < MAX_VISITS; next = pending.shift()) {
    const { node, depth } = next;
    const [table, other] = tablesOf(analysis, node);
    if (!table || other || table.place.file !== undefined || seen.has(table)) continue;
    seen.add(table);
    if (mayBeEmptyList(analysis, node, table, call)) return { node, table };
    for (const { valueNode } of depth < MAX_STEPS ? (scannable(table.writes) ?? []) : [])
      if (valueNode) pending.push({ node: valueNode, depth: depth + 1 });
  }
  return undefined;
}
