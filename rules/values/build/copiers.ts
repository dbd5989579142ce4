import { MAX_STEPS } from "../../flow/bounds";
import { iterationOfIndex, walkOf } from "../../flow/loops";
import { globalNameOf, throughLocals, withoutDefault } from "../../flow/paths";
import type { Expression, FunctionNode, NameNode, Variable } from "../../syntax/ast";
import { assignedValue, functionOf, lastName, loopsOf, onlyValue } from "../../syntax/walk";
import type { Copying } from "../graph/objects";
import type { Builder } from "./builder";

function parameterAt(owner: FunctionNode, node: Expression): number {
  const table = withoutDefault(node);
  return table.type === "Name" && table.variable.declaration
    ? owner.parameters.indexOf(table.variable.declaration)
    : -1;
}

/** Whether the expression is the variable, or the function's own copy of it. `deep` where it can be the latter. */
function copyingOf(
  node: Expression | undefined,
  name: NameNode | undefined,
  owner: FunctionNode,
): "shallow" | "deep" | undefined {
  if (!node || !name) return undefined;
  if (node.type === "Name") return node.variable === name.variable ? "shallow" : undefined;
  if (node.type === "Call") {
    const isRecursive =
      lastName(node.callee) !== undefined &&
      lastName(node.callee) ===
        lastName(
          owner.parent?.type === "Local" || owner.parent?.type === "Assign" ? owner.parent.targets[0] : owner.parent,
        );
    return isRecursive && node.args.some((argument) => copyingOf(argument, name, owner) === "shallow")
      ? "deep"
      : undefined;
  }
  if (node.type !== "Logical" || node.operator !== "or" || node.left.type !== "Logical") return undefined;
  return copyingOf(node.right, name, owner) && copyingOf(node.left.right, name, owner);
}

/** Whether the function gives the variable back with no metatable of its own choosing, which would make it a class. */
function isReturnedPlain({ reads }: Variable): boolean {
  const setsOwn = ({ parent }: NameNode): boolean => {
    if (parent?.type !== "Call" || globalNameOf(parent.callee) !== "setmetatable") return false;
    let metatable = parent.args[1] && throughLocals(parent.args[1]);
    if (metatable?.type === "Call" && globalNameOf(metatable.callee) !== "getmetatable") metatable = metatable.args[0];
    return metatable?.type !== "Call" || globalNameOf(metatable.callee) !== "getmetatable";
  };
  const isReturned = ({ parent }: NameNode): boolean =>
    parent?.type === "Return" ||
    (parent?.type === "Call" && parent.parent?.type === "Return" && globalNameOf(parent.callee) === "setmetatable");
  return reads.some(isReturned) && !reads.some(setsOwn);
}

function copyingBy(builder: Builder, target: Variable): Copying | undefined {
  const { owner, fieldWrites, declaration, writes } = target;
  const from = new Set<number>();
  let isDeep = false;
  for (const store of fieldWrites) {
    const loop = loopsOf(store)[0];
    const walk = store.base.type === "Name" && functionOf(store) === owner ? walkOf(builder, loop) : undefined;
    const value = assignedValue(store);
    // A deep merge makes the subtables that it goes on to fill.
    if (walk && value?.type === "Table" && value.fields.length === 0) continue;
    const how = walk?.by === "pairs" && copyingOf(store.key, walk.index, owner) && copyingOf(value, walk.item, owner);
    if (!walk || !how) return undefined;
    from.add(parameterAt(owner, walk.table));
    isDeep ||= how === "deep";
  }
  if (from.size === 0 || from.has(-1) || !declaration) return undefined;
  if (target.kind === "parameter") return { from: [...from], into: owner.parameters.indexOf(declaration), isDeep };
  const startsEmpty = [declaration, ...writes]
    .map(assignedValue)
    .every((value) => !value || (value.type === "Table" ? value.fields.length === 0 : parameterAt(owner, value) >= 0));
  return startsEmpty && isReturnedPlain(target) ? { from: [...from], into: undefined, isDeep } : undefined;
}

/** The parameter whose result for each item `mapped[i] = change(item)` stores, in a new list that is returned. */
function mappingBy(builder: Builder, target: Variable): Copying | undefined {
  const {
    owner,
    fieldWrites: [store, another],
    declaration,
  } = target;
  const value = store && !another && declaration && onlyValue(declaration)?.type === "Table" && assignedValue(store);
  const iteration = value && value.type === "Call" && iterationOfIndex(builder, store.key);
  if (!iteration || iteration.by === "pairs" || store.parent?.parent !== iteration.loop || !isReturnedPlain(target))
    return undefined;
  const through = parameterAt(owner, value.callee);
  return through < 0 ? undefined : { from: [], into: undefined, isDeep: false, through };
}

/** For `Builder.once`: the functions that copy, merge or map the tables that they are given, key by key. */
export function findCopiers(builder: Builder): Map<FunctionNode, Copying> {
  const copiers = new Map<FunctionNode, Copying>();
  for (const variable of builder.tree.variables) {
    const { fieldWrites, hasFieldWrites, owner } = variable;
    const mayCopy = fieldWrites.length > 0 && fieldWrites.length <= MAX_STEPS && !hasFieldWrites && owner.parent;
    const copying = mayCopy && (copyingBy(builder, variable) ?? mappingBy(builder, variable));
    if (copying) copiers.set(owner, copying);
  }
  return copiers;
}
