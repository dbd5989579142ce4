import { MAX_SCANNED } from "../../../flow/bounds";
import { isSame } from "../../../flow/paths";
import { usesOfName } from "../../../model/absent";
import { functionName } from "../../../model/names";
import { tablesOf } from "../../../model/values";
import type { CallNode, Expression, FunctionNode, IndexNode, NameNode } from "../../../syntax/ast";
import { assignedValue, descendants, fieldName, functionOf, isAssigned, loopsOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { SHARED_NAME } from "./class-tables";
/** The fields that a constructor stores in the class, and the variable that holds the object which it makes. */
export interface MisplacedFields {
  readonly targets: readonly IndexNode[];
  readonly object: NameNode | undefined;
}

/** For `setmetatable(object, self)`: each `self.name = value` beside it whose value is each object's own. */
export function misplacedFieldsOf(analysis: Analysis, call: CallNode): MisplacedFields | undefined {
  const owner = functionOf(call);
  const [made, self] = call.args;
  if (!made || self?.type !== "Name" || self.name !== "self" || self.variable.writes.length > 0) return undefined;
  if (self.variable.declaration !== owner.parameters[0]) return undefined;
  const holder = made.type === "Name" ? made : call.parent?.type === "Local" ? call.parent.targets[0] : undefined;
  const inputs = owner.parameters.slice(1).flatMap(({ variable }) => (variable === holder?.variable ? [] : variable));
  const isOwn = (target: IndexNode): boolean => {
    const name = fieldName(target) ?? "__";
    const value = assignedValue(target);
    if (!value || name.startsWith("__") || SHARED_NAME.test(name) || target.parent?.parent !== owner) return false;
    const names = descendants(analysis.tree, value).filter((part) => part.type === "Name");
    if (
      value.type === "Function" ||
      names.some(({ variable }) => variable === self.variable || variable === holder?.variable)
    )
      return false;
    const { reads } = usesOfName(analysis, name);
    const isForOtherFiles = reads.length === 0 && names.some((part) => part.name === name);
    const isReadByObjects =
      isForOtherFiles ||
      reads.some(({ base }) => base.type === "Name" && functionOf(base) !== owner && !analysis.cellOf(base).fixed);
    // A table that is made here and changed later is reported where it is changed.
    const isChanged = value.type === "Table" && tablesOf(analysis, value)[0]?.writes.some(({ baseNode }) => baseNode);
    return isReadByObjects && !isChanged && names.some(({ variable }) => inputs.includes(variable));
  };
  const targets = self.variable.reads
    .slice(0, MAX_SCANNED)
    .flatMap(({ parent }) => (parent?.type === "Index" && isAssigned(parent) && isOwn(parent) ? parent : []));
  return { targets, object: holder };
}

/** The `return self` of a `Class:new(...)` that makes no table, where the file wants several objects of it. */
export function returnedClassOf(analysis: Analysis, node: FunctionNode): Expression | undefined {
  const result = node.returns.length === 1 ? node.returns[0]?.values[0] : undefined;
  const self = node.parameters[0]?.variable;
  if (result?.type !== "Name" || result.variable !== self || !node.isMethod || self.writes.length > 0) return undefined;
  if (!/^(?:new|create)$/i.test(functionName(node) ?? "") || !self.hasFieldWrites) return undefined;
  const owner = node.parent?.type === "Assign" ? node.parent.targets[0] : undefined;
  const calls = analysis
    .closureOf(node)
    .callers.flatMap(({ node: call, argNodes: [receiver] }) =>
      call &&
      receiver &&
      owner?.type === "Index" &&
      isSame(receiver, owner.base) &&
      call.parent?.type !== "CallStatement"
        ? call
        : [],
    );
  return calls.length > 1 || calls.some((call) => loopsOf(call).length > 0) ? result : undefined;
}
