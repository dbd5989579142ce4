import { testsOf } from "../../../flow/conditions";
import { nodesWithin } from "../../../flow/loops";
import { alwaysRunsIn } from "../../../flow/order";
import { isSame } from "../../../flow/paths";
import { isUndefinedGlobal, showsAllKeys } from "../../../model/absent";
import { libraryFunction } from "../../../model/calls";
import { writesNamed } from "../../../model/metatables";
import { isNil, tablesOf, valueAtNode } from "../../../model/values";
import type { Expression, FunctionNode, IndexNode, NameNode, TableNode } from "../../../syntax/ast";
import { accessOf, fieldName, functionOf, isAssigned, isCallee, onlyValue, targetOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table } from "../../../values/graph/objects";

/** A name inside a constructor that is meant to be the table being made, and is nil. */
export interface SelfReference {
  readonly read: NameNode | IndexNode;
  /** The function in the constructor that it stands in; it runs only when that is called. */
  readonly inside: FunctionNode | undefined;
  /** The variable or field that the table is given to, when that is the name used. */
  readonly target: NameNode | IndexNode | undefined;
}

/** The constructor, with the `setmetatable` round it. */
function wholeValue(analysis: Analysis, made: TableNode): Expression {
  const { parent } = made;
  return parent?.type === "Call" && parent.args[0] === made && libraryFunction(analysis, parent) === "setmetatable"
    ? parent
    : made;
}

function fieldReadBy(read: Expression): string | undefined {
  return fieldName(accessOf(read));
}

/** `local ngx = { log = ngx.log }` copies from a global of the host, and `old and old.n` expects one that may be missing. */
function expectsGlobal(analysis: Analysis, read: Expression): boolean {
  const name = fieldReadBy(read);
  if (name === undefined) return testsOf(read).length > 0;
  let value: Expression = read.parent as Expression;
  // A function that always called itself would never end, so it wraps the global's function of its name.
  if (isCallee(value) && alwaysRunsIn(analysis, functionOf(value), value)) value = functionOf(value);
  while (value.parent?.type === "Logical" || value.parent?.type === "Binary") value = value.parent;
  return value.parent?.type === "Field" && fieldName(value.parent) === name;
}

/** The reads in the value that cannot see the variable which it is assigned to. */
function readsOfOwnName(analysis: Analysis, target: NameNode, value: Expression): NameNode[] {
  const { variable } = target;
  if (target.parent?.type === "Local") {
    const global = analysis.tree.globals.get(target.name);
    const reads = global ? nodesWithin(global.reads, value) : [];
    // A name that is also used before the declaration is the host's.
    return reads[0] && reads[0] === global?.reads[0] && isUndefinedGlobal(analysis, reads[0]) ? reads : [];
  }
  const reads = nodesWithin(variable.reads, value).filter((read) => functionOf(read) === functionOf(target));
  if (variable.kind !== "global") return reads.filter((read) => isNil(valueAtNode(analysis, read)));
  const isFirstUse = variable.reads[0] !== undefined && variable.reads[0].range[0] > target.range[0];
  return variable.writes.length === 1 && isFirstUse ? reads : [];
}

/** The reads of `M.box` in the value that gives a table of this file its only `box`. */
function readsOfOwnPath(analysis: Analysis, target: IndexNode, value: Expression): IndexNode[] {
  const { base } = target;
  const name = fieldName(target);
  if (base.type !== "Name" || name === undefined || functionOf(target).parent) return [];
  const reads = nodesWithin(base.variable.reads, value).flatMap(({ parent }) =>
    parent?.type === "Index" && isSame(parent, target) && functionOf(parent) === functionOf(target) ? [parent] : [],
  );
  const isOnlyStore = (owner: Table): boolean =>
    owner.node !== undefined &&
    !owner.hasComputedKeys &&
    showsAllKeys(analysis, owner, target) &&
    writesNamed(owner, name).length === 1;
  const [owner] = reads.length > 0 && onlyValue(base)?.type === "Table" ? tablesOf(analysis, base) : [];
  return owner && isOnlyStore(owner) ? reads : [];
}

export function selfReferenceIn(analysis: Analysis, table: Table): SelfReference | undefined {
  const made = table.node;
  if (made?.type !== "Table" || made.fields.length === 0) return undefined;
  const value = wholeValue(analysis, made);
  const found = (read: NameNode | IndexNode, target?: NameNode | IndexNode): SelfReference => {
    const owner = functionOf(read);
    return { read, inside: owner === functionOf(made) ? undefined : owner, target };
  };
  const readsOwnField = (read: Expression): boolean => writesNamed(table, fieldReadBy(read) ?? "").length > 0;
  const meansGlobal = (read: Expression): boolean => expectsGlobal(analysis, read);
  const target = targetOf(value);
  if (target) {
    const reads: (NameNode | IndexNode)[] =
      target.type === "Name" ? readsOfOwnName(analysis, target, value) : readsOfOwnPath(analysis, target, value);
    const meansItself = (read: Expression): boolean =>
      readsOwnField(read) ||
      fieldName(read.parent) === "__index" ||
      (functionOf(read) !== functionOf(made) && isAssigned(read.parent ?? read));
    const read = reads.some(meansGlobal) ? undefined : reads.find(meansItself);
    if (read) return found(read, target);
  }
  for (const name of ["self", "this"]) {
    const global = analysis.tree.globals.get(name);
    const reads = global ? nodesWithin(global.reads, made) : [];
    const read = reads.some(meansGlobal) ? undefined : reads.find(readsOwnField);
    if (read && isUndefinedGlobal(analysis, read)) return found(read);
  }
  return undefined;
}
