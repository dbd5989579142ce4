import { MAX_SCANNED } from "../flow/bounds";
import { mayFollow } from "../flow/order";
import { globalNameOf } from "../flow/paths";
import { isHostGlobal } from "../hosts/markers";
import { STANDARD_GLOBALS } from "../hosts/standard-library";
import type { CallNode, Expression, FieldNode, IndexNode, NameNode, Node } from "../syntax/ast";
import { fieldName, functionOf, isAssigned, isCallee } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { HeapObject, Table } from "../values/graph/objects";
import { FUNCTION } from "../values/kinds";
import { handOffsOf } from "./effects/hand-offs";
import { hasMetamethod } from "./metatables";

/** What the file does with one field name, in whatever table. */
export interface NameUses {
  /** Constructor fields and assigned targets. */
  readonly stores: Node[];
  readonly reads: IndexNode[];
}

const NO_USES: NameUses = { stores: [], reads: [] };

function indexNameUses({ tree }: Analysis): Map<string, NameUses> {
  const index = new Map<string, NameUses>();
  for (const node of (tree.ofType.Field as (FieldNode | IndexNode)[]).concat(tree.ofType.Index)) {
    const name = fieldName(node);
    if (name === undefined) continue;
    let uses = index.get(name);
    if (!uses) {
      uses = { stores: [], reads: [] };
      index.set(name, uses);
    }
    if (node.type === "Index" && !isAssigned(node)) uses.reads.push(node);
    else uses.stores.push(node);
  }
  return index;
}

export function usesOfName(analysis: Analysis, name: string): NameUses {
  return analysis.once(indexNameUses).get(name) ?? NO_USES;
}

/** Whether it is a global that neither Lua nor this file defines. Another file may (`projectFact.global`), or the host. */
export function isUndefinedGlobal(analysis: Analysis, node: Expression): node is NameNode {
  if (node.type !== "Name" || node.variable.kind !== "global" || node.variable.writes.length > 0) return false;
  if (STANDARD_GLOBALS.has(node.name) || isHostGlobal(node.name) || analysis.environment.api.hasGlobal(node.name))
    return false;
  if (analysis.once(changesEnvironment)) return false;
  return analysis.cellOf(node).objects.every((object) => object.kind === "table" && object.origin === "stand-in");
}

/** Whether unseen code that may well change the table can get it before this use. */
export function isHandedOffBefore(analysis: Analysis, table: Table, use: Node): boolean {
  const calls = handOffsOf(analysis, table);
  // A method can change the table only if the table has it, which is what is in question.
  const isOwnMethodCall = ({ callee }: CallNode): boolean =>
    callee.type === "Index" && callee.style === "colon" && analysis.cellOf(callee.base).objects.includes(table);
  return calls.length > MAX_SCANNED || calls.some((call) => !isOwnMethodCall(call) && mayFollow(analysis, call, use));
}

/** `list:insert(x)` fails, but says what the author takes the table to hold: one mistake is enough. */
function findFailingReceivers({ built }: Analysis): Set<HeapObject> {
  const receivers = new Set<HeapObject>();
  for (const { callee, site } of built.calls) {
    const called = site.node?.callee;
    if (called?.type !== "Index" || called.style !== "colon" || callee.kinds & FUNCTION) continue;
    for (const object of site.args.cells[0]?.objects ?? []) receivers.add(object);
  }
  return receivers;
}

/** Whether a lookup in the table finds only what the table's own writes show. */
export function showsAllKeys(analysis: Analysis, table: Table, use: Node): boolean {
  return (
    (table.origin === "constructor" || table.origin === "call") &&
    hasMetamethod(analysis, table, "__index") === "no" &&
    !isHandedOffBefore(analysis, table, use) &&
    !analysis.once(findFailingReceivers).has(table)
  );
}

/** Whether the table holds the globals of other code, which gives it fields by plain assignment. */
export function isEnvironment(analysis: Analysis, table: Table): boolean {
  return analysis.tree.ofType.Call.some(
    ({ callee, args }) =>
      args.slice(1).some((one) => analysis.cellOf(one).objects.includes(table)) &&
      ["load", "loadfile", "setfenv"].includes(globalNameOf(callee) ?? ""),
  );
}

/** Whether the file can make its globals the fields of another table. */
export function changesEnvironment({ tree }: Analysis): boolean {
  return (
    tree.globals.has("setfenv") ||
    (tree.globals.get("module")?.reads.some(isCallee) ?? false) ||
    tree.variables.some(({ name, kind, writes }) => name === "_ENV" && (kind !== "global" || writes.length > 0))
  );
}

/**
 * For `Analysis.once`: whether the file's top level calls a global that no file and no known host defines. Some unknown
 * host then runs it, which may stand behind its other globals too.
 */
export function hasUnknownHost(analysis: Analysis): boolean {
  return analysis.tree.ofType.CallStatement.some(
    ({ call }) => !functionOf(call).parent && isUndefinedGlobal(analysis, call.callee),
  );
}
