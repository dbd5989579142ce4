import { MAX_STEPS } from "../../flow/bounds";
import type { Expression, NameNode } from "../../syntax/ast";
import { assignedValue, fieldName, onlyValue } from "../../syntax/walk";

/** How a value is reached from a variable, seen through local aliases. It stands in for a table that is not known. */
export interface Path {
  readonly root: NameNode;
  /** The same for paths that are spelt alike. All of a file's `self` count as one, and all computed keys. */
  readonly key: string;
  readonly isField: boolean;
}

/** The table that a `for` variable is taken from. */
function walkedBy({ variable }: NameNode): Expression | undefined {
  const loop = variable.declaration?.parent;
  const [iterator] = loop?.type === "GenericFor" && loop.variables[1] === variable.declaration ? loop.iterators : [];
  const isWalk = iterator?.type === "Call" && iterator.callee.type === "Name" && /^i?pairs$/.test(iterator.callee.name);
  return isWalk ? iterator.args[0] : undefined;
}

function withoutDefault(node: Expression | undefined): Expression | undefined {
  if (node?.type !== "Logical") return node;
  return node.operator === "and" ? node.right : node.right.type === "Table" ? node.left : node;
}

function isOnlyDefaulted({ variable }: NameNode): boolean {
  return variable.writes.every((write) => {
    const value = assignedValue(write);
    return value?.type === "Table" || withoutDefault(value)?.type === "Name";
  });
}

export function speltPathOf(node: Expression): Path | undefined {
  let steps = "";
  let current = withoutDefault(node);
  for (let step = 0; current && step < 2 * MAX_STEPS; step++) {
    if (current.type === "Index") {
      steps = `.${fieldName(current) ?? "[]"}${steps}`;
      current = current.base;
      continue;
    }
    if (current.type !== "Name") return undefined;
    const { variable } = current;
    const walked = walkedBy(current);
    const value = walked ?? (variable.kind === "local" ? withoutDefault(onlyValue(current)) : undefined);
    if (value?.type !== "Name" && value?.type !== "Index") {
      if (steps === "" && variable.writes.length > MAX_STEPS) return undefined;
      if (steps === "" && !isOnlyDefaulted(current)) return undefined;
      const isSelf = current.name === "self" && steps !== "";
      return { root: current, key: `${isSelf ? "self" : variable.id}${steps}`, isField: steps !== "" };
    }
    if (walked) steps = `.[]${steps}`;
    current = value;
  }
  return undefined;
}
