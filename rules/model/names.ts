import { MAX_STEPS } from "../flow/bounds";
import { remembered } from "../flow/context";
import type { Expression, FunctionNode, Node } from "../syntax/ast";
import { assignedValue, fieldName, functionOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Table } from "../values/graph/objects";
import { requiredModule } from "../values/library/module-names";
import { occurrencesOf } from "./occurrences";
import { projectFact } from "./project-facts";

export function moduleName(path: string): string {
  return path.replace(/([./\\]init)?(\.luau?)?$/, "").replace(/^.*[./\\]/, "");
}

/**
 * The last name on the way to a value, seen through local aliases, which is all that two files are sure to share:
 * `hooks` for `app.hooks`, `rows[]` for `rows[i]`, `load()` for `M.load()`, `b` for `require("a.b")`.
 */
export function pathName(node: Expression, depth: number = 0): string | undefined {
  if (depth > MAX_STEPS) return undefined;
  const then = (inner: Expression | undefined, suffix: string): string | undefined => {
    const name = inner && pathName(inner, depth + 1);
    return name && name + suffix;
  };
  if (node.type === "Index") return fieldName(node) ?? then(node.base, "[]");
  if (node.type === "Logical") return then(node.operator === "or" ? node.left : node.right, "");
  if (node.type === "Call") {
    const module = requiredModule(node);
    return module === undefined ? then(node.callee, "()") : moduleName(module);
  }
  if (node.type !== "Name") return undefined;
  const { kind, declaration } = node.variable;
  if (kind === "global") return node.name;
  const holder = declaration?.parent;
  if (holder?.type === "GenericFor") {
    const [iterator, state] = holder.iterators;
    return state ? undefined : then(iterator?.type === "Call" ? iterator.args[0] : iterator, "[]");
  }
  return then(declaration && assignedValue(declaration), "");
}

/** The name or field that a function is stored under. */
export function functionName(node: FunctionNode): string | undefined {
  const { parent } = node;
  if (parent?.type !== "Local" && parent?.type !== "Assign") return fieldName(parent);
  const target = parent.targets[parent.values.indexOf(node)];
  return target?.type === "Name" ? target.name : fieldName(target);
}

function nameAt(analysis: Analysis, node: Node): string | undefined {
  const { parent } = node;
  if (parent?.type === "Field" && parent.value === node) return fieldName(parent);
  if (parent?.type !== "Return") return undefined;
  const owner = functionOf(parent);
  if (!owner.parent) return moduleName(analysis.path);
  const name = functionName(owner);
  return name && `${name}()`;
}

/** Every name by which another file could reach the table. */
export const namesOf = remembered((analysis: Analysis, table: Table): string[] => {
  if (!table.escaped) return [];
  const names = occurrencesOf(analysis, table).flatMap((node) => [pathName(node), nameAt(analysis, node)]);
  return [...new Set(names)].filter((name) => name !== undefined);
});

/**
 * The project facts under which another file may give the table items or a metatable. An append to some `x.items` is
 * not for a record of that name, where the project also has a list of that name.
 */
export function mapDoubts(analysis: Analysis, table: Table): string[] {
  const isRecord = table.writes[0]?.operation === "field" && typeof table.writes[0].constant === "string";
  return namesOf(analysis, table).flatMap((name) => {
    const isForAnother = isRecord && analysis.imports(["fact", projectFact.list(name)]).length > 0;
    return isForAnother ? [projectFact.metatable(name)] : [projectFact.fills(name), projectFact.metatable(name)];
  });
}
