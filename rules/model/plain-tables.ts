import type { Related } from "../finding";
import { isTypeTestedAnywhere } from "../flow/conditions";
import { factsAt } from "../flow/guards";
import { alwaysPrecedes, mayFollow } from "../flow/order";
import type { Expression } from "../syntax/ast";
import { functionOf, targetOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Table } from "../values/graph/objects";
import { hasMetamethod, isPlain } from "./metatables";
import { namesOf } from "./names";
import { projectFact } from "./project-facts";
import { holdsStrayReceiver } from "./receivers";
import { hasReliableType } from "./reliable-types";
import { trailOfTable } from "./trail";
import { mayBe, tablesOf, valueAtNode } from "./values";

export interface BareTable {
  readonly tables: readonly Table[];
  readonly certain: boolean;
  readonly causes: readonly Related[];
  readonly unless: readonly string[];
}

/** Project facts under which another file may give these tables a metatable. */
export function metatableDoubts(analysis: Analysis, tables: readonly Table[]): string[] {
  return tables.flatMap((table) => namesOf(analysis, table).map(projectFact.metatable));
}

/** Evidence that the expression is a table with no metatable or, if one is named, without that metamethod. */
export function bareTableAt(analysis: Analysis, node: Expression, metamethod?: string): BareTable | undefined {
  const tables = tablesOf(analysis, node);
  const isBare = (table: Table): boolean =>
    isPlain(analysis, table) ||
    (metamethod !== undefined &&
      (table.origin === "constructor" || !!table.host) &&
      hasMetamethod(analysis, table, metamethod) === "no");
  if (!tables[0] || !tables.every(isBare) || !hasReliableType(analysis, node)) return undefined;
  if (holdsStrayReceiver(analysis, node)) return undefined;
  // Guards narrow locals only.
  if (
    (node.type !== "Name" || node.variable.kind === "global" || node.variable.writtenInClosure) &&
    isTypeTestedAnywhere(node)
  )
    return undefined;
  return {
    tables,
    certain: valueAtNode(analysis, node).certainty === "certain" && !tables.some((table) => table.escaped),
    causes: trailOfTable(analysis, node, tables[0]),
    unless: metatableDoubts(analysis, tables),
  };
}

/**
 * Whether the table goes into a field of an unknown object only on some ways to the use, and not for lack of a value there. The
 * field then had a value of its own, and a host's object may copy the table into that.
 */
export function onlyResetsField(analysis: Analysis, { node }: Table, use: Expression): boolean {
  const field = node && targetOf(node);
  if (field?.type !== "Index" || functionOf(field) !== functionOf(use)) return false;
  return (
    mayBe(analysis, field.base, analysis.unknown) &&
    mayFollow(analysis, field, use) &&
    !alwaysPrecedes(analysis, field, use) &&
    factsAt(analysis, field, field).length === 0
  );
}
