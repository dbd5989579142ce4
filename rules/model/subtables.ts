import { MAX_STEPS } from "../flow/bounds";
import type { Expression, IndexNode } from "../syntax/ast";
import { contains, controlOf, fieldName, functionOf, isAssigned, rootOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Table } from "../values/graph/objects";
import { OPEN, PRESENT } from "../values/kinds";
import { showsAllKeys, usesOfName } from "./absent";
import { contentsAt } from "./contents";
import { hasOwnField, writesNamed } from "./metatables";
import { namesOf } from "./names";
import { sameSpellings } from "./occurrences";
import { projectFact } from "./project-facts";
import { isWalkedByKey } from "./uses";
import { mayBe, tablesOf, valueAtNode, valueOfCell } from "./values";

/** A field or row that is indexed, but is not there. */
export interface MissingSubtable {
  readonly table: Table;
  readonly certain: boolean;
  readonly unless: readonly string[];
}

function isIndexed(node: Expression): boolean {
  return node.parent?.type === "Index" && node.parent.base === node;
}

/** Whether the node is `a.b` in `a.b.c.d = 1`. */
export function leadsToStore(node: Expression): boolean {
  let path = node;
  for (let step = 0; step < MAX_STEPS && isIndexed(path); step++) path = path.parent as IndexNode;
  return path !== node && isAssigned(path);
}

/** It is made, but only after this line; or the list is not that long. */
function notYetMade(analysis: Analysis, inner: IndexNode): MissingSubtable | undefined {
  const key = analysis.constantOf(inner.key);
  const { fixed, objects } = analysis.cellOf(inner.base);
  const made = objects[0];
  if (key === undefined || !fixed || made?.kind !== "table" || !leadsToStore(inner)) return undefined;
  // Most subtables are plainly made first, which spares the replay.
  const [first] = typeof key === "string" ? writesNamed(made, key) : [];
  if (first?.node && first.node.id < inner.id) return undefined;
  const contents = contentsAt(analysis, inner.base);
  return contents && !contents.slots.has(key) ? { table: contents.table, certain: true, unless: [] } : undefined;
}

/** Under `if next(t) then`, a table that is left for its user to fill is not the empty one that we see. */
function isUnderTestForKeys(analysis: Analysis, table: Expression): boolean {
  const clause = controlOf(table);
  const test = clause.type === "Clause" ? clause.condition : undefined;
  return (
    !!test && sameSpellings(table).some((other) => contains(test.range, other.range) && isWalkedByKey(analysis, other))
  );
}

function neverMade(analysis: Analysis, inner: IndexNode): MissingSubtable | undefined {
  const { base } = inner;
  const tables = tablesOf(analysis, base);
  const table = tables[0];
  if (!table) return undefined;
  const certain = !mayBe(analysis, inner, OPEN);
  const name = fieldName(inner);
  const root = rootOf(inner);
  const isDirect =
    root.type === "Name" &&
    (root.variable.kind === "global" || analysis.cellOf(root).fixed || (root.name === "self" && leadsToStore(inner)));
  // What callers pass may be a kind of record for which this branch never runs.
  if (!isDirect && (!certain || controlOf(inner) !== functionOf(inner))) return undefined;
  if (!certain && !leadsToStore(inner)) return undefined;
  if (!tables.every((each) => showsAllKeys(analysis, each, base)) || isUnderTestForKeys(analysis, base))
    return undefined;
  if (certain) return { table, certain, unless: [] };
  const isUnwritten = (each: Table): boolean =>
    each.place.file === undefined &&
    (name === undefined ? each.writes.length === 0 : hasOwnField(analysis, each, name) === "no");
  if (!tables.every(isUnwritten)) return undefined;
  if (name !== undefined && usesOfName(analysis, name).stores.length > 0) return undefined;
  const names = tables.flatMap((each) => namesOf(analysis, each));
  const unless = names.flatMap((each) => [
    projectFact.fills(each),
    projectFact.metatable(each),
    projectFact.field(each),
  ]);
  return { table, certain, unless: name === undefined ? unless : [...unless, projectFact.field(name)] };
}

/** For the `a.b` of `a.b.c`. */
export function missingSubtableAt(analysis: Analysis, inner: IndexNode): MissingSubtable | undefined {
  if (analysis.cellOf(inner.base).objects[0]?.kind !== "table") return undefined;
  const missing = mayBe(analysis, inner, PRESENT) ? notYetMade(analysis, inner) : neverMade(analysis, inner);
  // Code that tests for it, or hands it on, expects that it may be missing.
  const isExpected = (other: Expression): boolean => !isIndexed(other) && !isAssigned(other);
  return missing && !sameSpellings(inner).some(isExpected) ? missing : undefined;
}

/** Whether a field that is only ever used as a key is certainly not there. */
export function isNeverStored(analysis: Analysis, field: IndexNode): boolean {
  if (mayBe(analysis, field, PRESENT | OPEN) || !neverMade(analysis, field)?.certain) return false;
  return sameSpellings(field).every((other) => other.parent?.type === "Index" && other.parent.key === other);
}

/** The steps of a key such as `"window.width"`, where the table lacks that key and has that path. */
export function pathInKey(analysis: Analysis, lookup: IndexNode, key: string): string[] | undefined {
  const steps = key.split(".");
  let tables = steps.length <= MAX_STEPS ? tablesOf(analysis, lookup.base) : [];
  const lacksKey = (table: Table): boolean =>
    showsAllKeys(analysis, table, lookup.base) &&
    !table.hasComputedKeys &&
    writesNamed(table, key).every((write) => write.node === lookup);
  if (!tables.every(lacksKey) || valueAtNode(analysis, lookup.base).certainty === "partial") return undefined;
  for (const step of steps) {
    const [write] = tables.flatMap((table) => writesNamed(table, step).slice(0, 1));
    if (!write) return undefined;
    tables = valueOfCell(analysis, write.value).tables;
  }
  return steps;
}
