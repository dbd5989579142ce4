import { scannable } from "../../../flow/bounds";
import { alwaysRunsIn, runTogether } from "../../../flow/order";
import { isSame, pathOf } from "../../../flow/paths";
import { usesOfName } from "../../../model/absent";
import { suggests } from "../../../model/guesses";
import { functionName } from "../../../model/names";
import { tablesOf } from "../../../model/values";
import type { CallNode, Expression, FunctionNode, IndexNode, NameNode } from "../../../syntax/ast";
import { accessesOf, assignedValue, descendants, fieldName, functionOf, loopsOf, targetOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { isMeantToBeShared } from "./class-tables";

/** The fields that a constructor stores in the class, and the variable that holds the object which it makes. */
export interface MisplacedFields {
  readonly targets: readonly IndexNode[];
  readonly object: NameNode | undefined;
}

/** For `setmetatable(object, self)`: each `self.name = value` beside it whose value is made from the arguments. */
export function misplacedFieldsOf(analysis: Analysis, call: CallNode): MisplacedFields | undefined {
  const owner = functionOf(call);
  const [made, self] = call.args;
  if (!made || self?.type !== "Name" || self.name !== "self" || self.variable.writes.length > 0) return undefined;
  if (self.variable.declaration !== owner.parameters[0]) return undefined;
  const object = made.type === "Name" ? made : call.parent?.type === "Local" ? call.parent.targets[0] : undefined;
  const isOwn = (target: IndexNode): boolean => {
    const name = fieldName(target);
    const value = assignedValue(target);
    if (!name || !value || value.type === "Function" || isMeantToBeShared(name)) return false;
    const used = descendants(analysis.tree, value).flatMap((part) => (part.type === "Name" ? part.variable : []));
    if (used.some((variable) => variable === self.variable || variable === object?.variable)) return false;
    if (!owner.parameters.some(({ variable }) => used.includes(variable))) return false;
    // A table that is made here and changed later is reported where it is changed.
    if (value.type === "Table" && tablesOf(analysis, value)[0]?.writes.some(({ baseNode }) => baseNode)) return false;
    const { reads } = usesOfName(analysis, name);
    const isReadByObjects =
      reads.length === 0
        ? used.some((variable) => variable.name === name)
        : reads.some(({ base }) => base.type === "Name" && functionOf(base) !== owner && !analysis.cellOf(base).fixed);
    return isReadByObjects && (alwaysRunsIn(analysis, owner, target) || runTogether(analysis, target, call));
  };
  return { targets: accessesOf(scannable(self.variable.reads) ?? []).filter(isOwn), object };
}

/** The `return self` of a `Class:new(...)` that makes no table, where the file wants several objects of it. */
export function returnedClassOf(analysis: Analysis, node: FunctionNode): Expression | undefined {
  const result = node.returns.length === 1 ? node.returns[0]?.values[0] : undefined;
  const self = node.parameters[0]?.variable;
  if (result?.type !== "Name" || result.variable !== self || !node.isMethod || self.writes.length > 0) return undefined;
  if (!suggests(functionName(node), "factory") || !self.hasFieldWrites) return undefined;
  const target = targetOf(node);
  if (target?.type !== "Index") return undefined;
  const calls = analysis
    .closureOf(node)
    .callers.flatMap(({ node: call, argNodes: [receiver] }) =>
      call && receiver && isSame(receiver, target.base) && call.parent?.type !== "CallStatement" ? call : [],
    );
  // Calls that all fill one variable make one object.
  const holders = new Set(calls.map((call) => pathOf(targetOf(call) ?? call) ?? call));
  return holders.size > 1 || calls.some((call) => loopsOf(call).length > 0) ? result : undefined;
}

/** Whether the constructor is defined anew for each call of it, so that every object has a class to itself. */
export function hasClassOfItsOwn(analysis: Analysis, maker: FunctionNode): boolean {
  const [call, another] = analysis.closureOf(maker).callers.map(({ node }) => node);
  const outer = functionOf(maker);
  return !!outer.parent && !!call && !another && functionOf(call) === outer && loopsOf(call).length === 0;
}
