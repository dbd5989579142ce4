import { MAX_SCANNED } from "../flow/bounds";
import { hostMarkers } from "../hosts/hosts";
import type { Expression, IndexNode, NameNode, Node, Variable } from "../syntax/ast";
import { fieldName, isAssigned, isCallee, isCondition } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { isUndefinedGlobal } from "./absent";
import { libraryFunction, libraryOf } from "./calls";
import { mayBe } from "./values";

/** For `Analysis.once`: each `table.NAME`, under any name for the library, unless the file overwrites the global. */
export function tableMembers(analysis: Analysis): IndexNode[] {
  if (!analysis.graph.libraries.has("table")) return [];
  return analysis.tree.ofType.Index.filter(({ base, key }) => {
    const { objects, fixed } = analysis.cellOf(base);
    return fixed && objects.length === 1 && key.type === "String" && libraryOf(analysis, base) === "table";
  });
}

/** Whether the code only asks if the value is there. */
function isQuestion(analysis: Analysis, node: Expression): boolean {
  const { parent } = node;
  if (isCondition(node) || parent?.type === "Binary") return true;
  if (parent?.type === "Logical") return parent.operator === "and" && parent.left === node;
  return (
    parent?.type === "Call" &&
    /^(?:type|assert|pcall)$/.test(libraryFunction(analysis, parent) ?? "") &&
    parent.args[0] === node
  );
}

/** Whether the value is called: here, or through a local that holds nothing else and is never tested. */
export function isCalledUntested(analysis: Analysis, node: Expression): boolean {
  const { parent } = node;
  if (parent?.type !== "Local") return isCallee(node);
  const variable = parent.targets[parent.values.indexOf(node)]?.variable;
  const reads = variable?.writes.length === 0 ? variable.reads.slice(0, MAX_SCANNED) : [];
  return reads.some(isCallee) && !reads.some((read) => isQuestion(analysis, read) || read.parent?.type === "Logical");
}

function questions(analysis: Analysis): Set<string> {
  const asked = new Set<string>();
  for (const { name, reads } of analysis.tree.globals.values())
    if (reads.some((read) => isQuestion(analysis, read))) asked.add(name);
  for (const node of analysis.once(tableMembers))
    if (isQuestion(analysis, node) || isAssigned(node)) asked.add(`table.${fieldName(node)}`);
  return asked;
}

/** Whether the file tests for a global or for `table.NAME`, anywhere, or defines the latter. */
export function isAskedFor(analysis: Analysis, name: string): boolean {
  return analysis.once(questions).has(name);
}

/** Whether the file looks at the runtime's version, and some branch decides whether this node runs. */
export function mayDependOnVersion({ tree }: Analysis, node: Node): boolean {
  if (!tree.globals.has("_VERSION") && !tree.globals.has("jit")) return false;
  for (let part = node.parent; part; part = part.parent)
    if (part.type === "Clause" || part.type === "Logical") return true;
  return false;
}

/** Whether code that we cannot see may add to `table`: it is handed the library, or required only for its effects. */
export function mayBeExtendedUnseen(analysis: Analysis): boolean {
  const { globals } = analysis.tree;
  const isHandedOn = (read: NameNode): boolean =>
    read.parent?.type === "Call" && !/^(?:type|i?pairs|print)$/.test(libraryFunction(analysis, read.parent) ?? "");
  const isRunForEffects = ({ parent }: NameNode): boolean => {
    let top: Node | undefined = parent;
    while (top?.type === "Call" || top?.type === "Index") top = top.parent;
    const name = parent?.type === "Call" ? parent.args[0] : undefined;
    const module = analysis.graph.requirements.find((wanted) => name?.type === "String" && wanted.name === name.value);
    return top?.type === "CallStatement" && (!module || (module.cell.kinds & analysis.unknown) !== 0);
  };
  return (
    (globals.get("table")?.reads.some(isHandedOn) ?? false) ||
    (globals.get("require")?.reads.slice(0, MAX_SCANNED).some(isRunForEffects) ?? false)
  );
}

/** Whether the file calls into a host that we do not know, which may add to `table` as many do. */
export function hasUnknownHost(analysis: Analysis): boolean {
  const isCalled = ({ parent }: NameNode): boolean =>
    (parent?.type === "Index" ? parent.parent : parent)?.type === "Call";
  const isHostApi = ({ reads }: Variable): boolean =>
    reads[0] !== undefined &&
    isUndefinedGlobal(analysis, reads[0]) &&
    mayBe(analysis, reads[0], analysis.unknown) &&
    reads.slice(0, MAX_SCANNED).some(isCalled);
  return hostMarkers(analysis.tree).length === 0 && [...analysis.tree.globals.values()].some(isHostApi);
}
