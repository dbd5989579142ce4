import { MAX_STEPS } from "../flow/bounds";
import type { Fact } from "../flow/conditions";
import { showsPresent } from "../flow/conditions";
import { guardFactsOf } from "../flow/guards";
import { alwaysRunsIn } from "../flow/order";
import { isSame, sameExpressions } from "../flow/paths";
import type { Expression, IndexNode } from "../syntax/ast";
import { accessOf, fieldName, functionOf, isAssigned, rootOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Table } from "../values/graph/objects";
import { OPEN, PRESENT } from "../values/kinds";
import { showsAllKeys, usesOfName } from "./absent";
import { hasOwnField } from "./metatables";
import { namesOf } from "./names";
import { projectFact } from "./project-facts";
import { isWalkedByKey } from "./uses";
import { mayBe, tablesOf } from "./values";

/** A field or row that is indexed, but is not there. */
export interface MissingSubtable {
  readonly table: Table;
  readonly certain: boolean;
  readonly unless: readonly string[];
}

/** Whether the node is `a.b` in `a.b.c.d = 1`. */
export function leadsToStore(node: Expression): boolean {
  let path = accessOf(node);
  for (let step = 1; path && step < MAX_STEPS && !isAssigned(path); step++) path = accessOf(path);
  return path !== undefined && isAssigned(path);
}

/** Under `if next(t) then`, a table that is left for its user to fill is not the empty one that we see. */
function isUnderTestForKeys(analysis: Analysis, table: Expression): boolean {
  const showsKeys = (fact: Fact): boolean => {
    const [tested] = fact.subject.type === "Call" && showsPresent(fact) ? fact.subject.args : [];
    return tested !== undefined && isSame(tested, table) && isWalkedByKey(analysis, tested);
  };
  return guardFactsOf(analysis, table)?.some(showsKeys) ?? true;
}

/** For the `a.b` of `a.b.c`, where nothing is ever stored there. */
export function neverMade(analysis: Analysis, inner: IndexNode): MissingSubtable | undefined {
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
  if (!certain && !(isDirect && leadsToStore(inner))) return undefined;
  if (!tables.every((each) => showsAllKeys(analysis, each, base))) return undefined;
  // What callers pass may be a kind of record for which this branch never runs.
  if (!isDirect && !alwaysRunsIn(analysis, functionOf(inner), inner)) return undefined;
  if (isUnderTestForKeys(analysis, base)) return undefined;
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

/** Whether a field that is only ever used as a key is certainly not there. */
export function isNeverStored(analysis: Analysis, field: IndexNode): boolean {
  if (mayBe(analysis, field, PRESENT | OPEN) || !neverMade(analysis, field)?.certain) return false;
  return (
    sameExpressions(field)?.every((other) => other.parent?.type === "Index" && other.parent.key === other) ?? false
  );
}
