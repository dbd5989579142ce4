import { sameExpressions } from "../flow/paths";
import { deletionAt } from "../model/holes/deletions";
import { holesOf } from "../model/holes/holes";
import { holeReads } from "../model/holes/reads";
import { varargsRead } from "../model/holes/varargs";
import { isForAppending, listReadOf } from "../model/list-reads";
import { isAppend } from "../model/uses";
import type { Analysis } from "../values/analysis";
import type { Addition, ReadSummary, SequenceSummary } from "../values/foreign";
import type { Closure, Table, Write } from "../values/graph/objects";

function reportedHoles(analysis: Analysis): Set<unknown> {
  return new Set(analysis.once(holeReads).map(({ hole }) => hole.place));
}

/** Looks only at the access path of an append's list, which costs far less than finding every use of the table. */
function firstRead(analysis: Analysis, table: Table): ReadSummary | undefined {
  const list = table.writes.find((write) => isAppend(analysis, write))?.baseNode;
  if (!list || (list.type === "Name" && list.variable.owner.parent)) return undefined;
  for (const other of sameExpressions(list) ?? []) {
    const read = listReadOf(analysis, other);
    if (read && !isForAppending(read)) return { use: read.use, range: read.reader.range };
  }
  return undefined;
}

export function summariseSequence(analysis: Analysis, table: Table): SequenceSummary | undefined {
  const holes = holesOf(analysis, table)
    .filter(({ place }) => !analysis.once(reportedHoles).has(place))
    .map(({ kind, place, position, always }) => ({ kind, range: place.range, position, always }));
  const read = firstRead(analysis, table);
  return holes.length > 0 || read ? { holes, read } : undefined;
}

export function summariseVarargs(analysis: Analysis, closure: Closure): ReadSummary | undefined {
  const read = varargsRead(analysis, closure);
  return read && { use: read.use, range: read.place.range };
}

/** The first of the stores that may leave a hole in a list of another file. */
export function summariseDeletion(analysis: Analysis, writes: readonly Write[]): Addition["deletion"] {
  for (const { node, valueNode } of writes) {
    const by = node?.type === "Index" && valueNode?.type === "Nil" && deletionAt(analysis, node);
    if (by) return { range: node.range, by };
  }
  return undefined;
}
