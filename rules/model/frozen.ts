import { alwaysPrecedes, alwaysRunsIn } from "../flow/order";
import { isSameTable, throughLocals } from "../flow/paths";
import type { Expression } from "../syntax/ast";
import { functionOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Table } from "../values/graph/objects";

/** As in `table.freeze({ ... })`. */
function isFrozenAtOnce({ frozenBy, node }: Table): boolean {
  return node !== undefined && frozenBy?.node?.args[0] === node;
}

/** Whether the table is read-only by the time that its file has been loaded. */
export function isFrozenForOthers(analysis: Analysis, table: Table): boolean {
  const call = table.frozenBy?.node;
  if (!call?.args[0] || isFrozenAtOnce(table)) return call !== undefined;
  const { main } = analysis.tree;
  return (
    throughLocals(call.args[0]) === table.node &&
    functionOf(call) === main &&
    alwaysRunsIn(analysis, main, call) === true
  );
}

/** Whether the table is read-only where the expression, which leads to it, is evaluated. */
export function isFrozenAt(analysis: Analysis, table: Table, node: Expression): boolean {
  const call = table.frozenBy?.node;
  if (!call?.args[0]) return table.frozenBy?.place.file !== undefined;
  if (isFrozenAtOnce(table) || throughLocals(node) === call) return true;
  return (
    isSameTable(call.args[0], node) &&
    alwaysPrecedes(analysis, call, node) &&
    analysis.cellOf(node).objects.length === 1
  );
}
