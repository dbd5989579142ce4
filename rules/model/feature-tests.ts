import { testsOf, usesOf } from "../flow/conditions";
import { guardsOf } from "../flow/guards";
import { hasTrait } from "../hosts/hosts";
import { libraryEffect } from "../hosts/standard-library";
import type { Expression, IndexNode, NameNode, Node, Variable } from "../syntax/ast";
import { fieldName, functionOf, isAssigned, isCallee, isCondition } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { isUndefinedGlobal } from "./absent";
import { libraryFunction, libraryOf } from "./calls";
import { libraryUse } from "./uses";
import { mayBe } from "./values";

/** For `Analysis.once`: each `table.NAME`, under any name for the library, unless the file overwrites the global. */
export function tableMembers(analysis: Analysis): IndexNode[] {
  if (!analysis.graph.libraries.has("table")) return [];
  return analysis.tree.ofType.Index.filter(({ base, key }) => {
    const { objects, fixed } = analysis.cellOf(base);
    return fixed && objects.length === 1 && key.type === "String" && libraryOf(analysis, base) === "table";
  });
}

/** Whether the code only asks if the value is there. `a or b` also uses `a`. */
function isQuestion(analysis: Analysis, node: Expression): boolean {
  const { parent } = node;
  if (parent?.type === "Logical" && parent.operator === "or" && !isCondition(node)) return false;
  return testsOf(node).length > 0 || libraryUse(analysis, node) === "pcall";
}

/** Whether the value is called: here, or through a local that holds nothing else and is never tested. */
export function isCalledUntested(node: Expression): boolean {
  return (usesOf(node)?.some(isCallee) ?? false) && testsOf(node).length === 0;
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

/** Whether the file looks at the runtime's version, and some test decides whether this node runs. */
export function mayDependOnVersion(analysis: Analysis, node: Node): boolean {
  const { globals } = analysis.tree;
  if (!globals.has("_VERSION") && !globals.has("jit")) return false;
  for (let at = node; at.parent; at = functionOf(at)) if (guardsOf(analysis, at)?.length !== 0) return true;
  return false;
}

/** Whether code that we cannot see may add to `table`: it is handed the library, or required only for its effects. */
export function mayBeExtendedUnseen(analysis: Analysis): boolean {
  const { globals } = analysis.tree;
  const isHandedOn = (read: NameNode): boolean =>
    read.parent?.type === "Call" && libraryEffect(libraryFunction(analysis, read.parent) ?? "", 0) !== "reads";
  const isRunForEffects = ({ parent }: NameNode): boolean => {
    let top: Node | undefined = parent;
    while (top?.type === "Call" || top?.type === "Index") top = top.parent;
    const name = parent?.type === "Call" ? parent.args[0] : undefined;
    const module = analysis.graph.requirements.find((wanted) => name?.type === "String" && wanted.name === name.value);
    return top?.type === "CallStatement" && (!module || (module.cell.kinds & analysis.unknown) !== 0);
  };
  return (
    (globals.get("table")?.reads.some(isHandedOn) ?? false) ||
    (globals.get("require")?.reads.some(isRunForEffects) ?? false)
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
    reads.some(isCalled);
  return (
    analysis.environment.api.hosts.every((host) => hasTrait(host, "test-runner")) &&
    [...analysis.tree.globals.values()].some(isHostApi)
  );
}

/** Whether the file's hosts or its configuration supply a global or `table.NAME`. */
export function isSupplied({ environment: { api, declared } }: Analysis, name: string): boolean {
  return api.has(name) || declared.has(name);
}

/** The `table.unpack or unpack`, in either order, of a file that is meant for old and new versions. */
export function unpackShim(analysis: Analysis): Expression | undefined {
  const isUnpack = (side: Expression): boolean => analysis.libraryName(side) === "unpack";
  return analysis.tree.globals
    .get("unpack")
    ?.reads.flatMap(({ parent }) => (parent?.type === "Logical" && parent.operator === "or" ? parent : []))
    .find(({ left, right }) => isUnpack(left) && isUnpack(right));
}
