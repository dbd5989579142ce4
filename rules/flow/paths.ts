import { addTo } from "../collections";
import type { Expression, IndexNode, NameNode, Node, Variable } from "../syntax/ast";
import { firstAtOrAfter } from "../syntax/spans";
import { assignedValue, holderOf, isAssigned, onlyValue } from "../syntax/walk";
import { MAX_PATH_DEPTH, MAX_STEPS, scannable } from "./bounds";

type Literal = string | number | boolean;

/** What a step takes: a key, an operand or an argument. */
export type Operand = AccessPath | Literal;

/**
 * A variable and the steps from it: `self.rows[i + 1]`, `#list`, `find(list, x)`. Paths are interned, so two expressions
 * are the same when their paths are one object. A local that only renames a path stands for that path.
 */
export class AccessPath {
  /** Evaluating it again may give another value, though nothing was assigned. */
  readonly hasCall: boolean;
  occurrences: Expression[] | undefined = undefined;
  assignments: IndexNode[] | undefined = undefined;
  /** The expressions one step on from its occurrences. */
  onward: Map<AccessPath, Expression[]> | undefined = undefined;
  private steps: Map<string, Map<Operand, AccessPath>> | undefined = undefined;

  constructor(
    readonly root: Variable,
    readonly base?: AccessPath,
    /** `[]` for a field, `()` for a call, `,` for one of its arguments, else an operator. */
    readonly step?: string,
    readonly operand?: Operand,
  ) {
    this.hasCall = step === "()" || base?.hasCall === true || (typeof operand === "object" && operand.hasCall);
  }

  extend(step: string, operand: Operand = ""): AccessPath {
    this.steps ??= new Map();
    const paths = this.steps.get(step) ?? new Map<Operand, AccessPath>();
    const path = paths.get(operand) ?? new AccessPath(this.root, this, step, operand);
    this.steps.set(step, paths.set(operand, path));
    return path;
  }

  /** Itself, and every path that its value depends on. */
  parts(): AccessPath[] {
    const inner = typeof this.operand === "object" ? this.operand.parts() : [];
    return [this, ...inner, ...(this.base?.parts() ?? [])];
  }
}

/** What the expression is once locals that are never assigned again are replaced by their values. */
export function throughLocals(node: Expression): Expression {
  let current = node;
  for (let step = 0; step < MAX_STEPS && current.type === "Name" && current.variable.kind === "local"; step++) {
    const value = onlyValue(current);
    if (!value) break;
    current = value;
  }
  return current;
}

/** Whether an assignment in the local's scope makes the path mean something else than the local does. */
function isOutlivedBy(path: AccessPath, { scope }: Variable): boolean {
  const inScope = <Target extends Node>(targets: readonly Target[]): Target[] =>
    targets.slice(firstAtOrAfter(targets, scope[0]), firstAtOrAfter(targets, scope[1]));
  return path.parts().some((part) => {
    const { root } = part;
    if (part.base) return inScope(root.fieldWrites).some((target) => pathOf(target) === part);
    return inScope(root.writes).length > 0 || (root.writtenInClosure && root.writes.length > 1);
  });
}

export function pathOfVariable(variable: Variable, depth: number = 0): AccessPath {
  if (variable.path) return variable.path as AccessPath;
  const own = new AccessPath(variable);
  // The search for assignments may come back to this variable.
  variable.path = own;
  const { kind, declaration, writes } = variable;
  const value = kind === "local" && declaration && writes.length === 0 ? assignedValue(declaration) : undefined;
  const renamed = value?.type === "Name" || value?.type === "Index" ? pathOf(value, depth + 1) : undefined;
  if (renamed && !renamed.hasCall && !isOutlivedBy(renamed, variable)) variable.path = renamed;
  return variable.path as AccessPath;
}

/** A literal, also where a local holds it; else the expression's path. */
export function operandOf(node: Expression, depth: number = 0): Operand | undefined {
  const value = throughLocals(node);
  if (value.type === "String" || value.type === "Number" || value.type === "Boolean") return value.value;
  return pathOf(node, depth);
}

/** Undefined for a literal, a constructor, a function, `...`, `and` and `or`. */
export function pathOf(node: Expression, depth: number = 0): AccessPath | undefined {
  if (depth > MAX_PATH_DEPTH) return undefined;
  if (node.type === "Name") return pathOfVariable(node.variable, depth);
  const inner = depth + 1;
  switch (node.type) {
    case "Index": {
      const key = operandOf(node.key, inner);
      return key === undefined ? undefined : pathOf(node.base, inner)?.extend("[]", key);
    }
    case "Unary":
      return pathOf(node.operand, inner)?.extend(`unary ${node.operator}`);
    case "Binary": {
      const left = operandOf(node.left, inner);
      const right = left === undefined ? undefined : operandOf(node.right, inner);
      if (left === undefined || right === undefined) return undefined;
      if (typeof left === "object") return left.extend(node.operator, right);
      const commutes = /^(?:[+*]|[=~]=)$/.test(node.operator);
      return typeof right === "object" ? right.extend(node.operator + (commutes ? "" : " reversed"), left) : undefined;
    }
    case "Call": {
      let path = node.args.length <= MAX_STEPS ? pathOf(node.callee, inner)?.extend("()") : undefined;
      for (const argument of node.args) {
        const operand = path && operandOf(argument, inner);
        path = operand === undefined ? undefined : path?.extend(",", operand);
      }
      return path;
    }
    default:
      return undefined;
  }
}

/** Whether two expressions are the same: one path with no call in it, or equal literals. */
export function isSame(a: Expression, b: Expression): boolean {
  const first = a.type === "Name" && b.type === "Name" ? pathOf(a) : operandOf(a);
  if (first === undefined || (typeof first === "object" && first.hasCall)) return false;
  return first === (typeof first === "object" ? pathOf(b) : operandOf(b));
}

/** The `t` of `t or {}`, also where a local holds that. Anything else is itself. */
export function withoutDefault(node: Expression): Expression {
  const value = throughLocals(node);
  return value.type === "Logical" && value.operator === "or" && value.right.type === "Table" ? value.left : node;
}

/** The path of the table that an expression names. Unlike an allocation site, it tells two objects of a class apart. */
export function tablePathOf(node: Expression): AccessPath | undefined {
  const path = pathOf(withoutDefault(node));
  return path?.hasCall ? undefined : path;
}

export function isSameTable(a: Expression, b: Expression): boolean {
  const path = tablePathOf(a);
  return path !== undefined && path === tablePathOf(b);
}

/** `vim.api.name()` for a call of it, under whatever local names. The file must not assign the global. */
export function globalNameOf(node: Expression): string | undefined {
  let steps = "";
  let current = throughLocals(node);
  for (let depth = 0; depth < MAX_PATH_DEPTH; depth++) {
    if (current.type === "Name") {
      const { kind, writes } = current.variable;
      return kind === "global" && writes.length === 0 ? `${current.name}${steps}`.replace(/^_G\./, "") : undefined;
    }
    if (current.type !== "Call" && current.type !== "Index") break;
    const key = current.type === "Index" ? operandOf(current.key) : undefined;
    steps = `${current.type === "Call" ? "()" : typeof key === "string" ? `.${key}` : "[]"}${steps}`;
    current = throughLocals(current.type === "Call" ? current.callee : current.base);
  }
  return undefined;
}

function onwardFrom(path: AccessPath): Map<AccessPath, Expression[]> {
  if (path.onward) return path.onward;
  const onward = new Map<AccessPath, Expression[]>();
  for (const node of allOccurrences(path)) {
    const parent = node.parent as Expression;
    // `t[t]` has it twice, and a key is no step from itself.
    const isStep = parent.type === "Index" ? parent.base === node : parent.type !== "Call" || parent.callee === node;
    const next = isStep ? pathOf(parent) : undefined;
    if (next && onward.get(next)?.at(-1) !== parent) addTo(onward, next, parent);
  }
  path.onward = onward;
  return onward;
}

function allOccurrences(path: AccessPath): readonly Expression[] {
  if (path.occurrences) return path.occurrences;
  let { base, step } = path;
  while (base && step === ",") ({ base, step } = base);
  const found: Expression[] = [...(base ? (onwardFrom(base).get(path) ?? []) : path.root.reads)];
  const direct = found.length;
  for (let i = 0; i < found.length; i++) {
    const alias = holderOf(found[i] as Expression)?.variable;
    if (alias && pathOfVariable(alias) === path) for (const read of alias.reads) found.push(read);
  }
  path.occurrences = found.length > direct ? found.sort((a, b) => a.id - b.id) : found;
  return path.occurrences;
}

/**
 * Each expression with this one's path, in order: reads, and for a field its assignments too. Undefined when they are too
 * many to read one by one.
 */
export function sameExpressions(node: Expression): readonly Expression[] | undefined {
  const path = pathOf(node);
  return path ? scannable(allOccurrences(path)) : [node];
}

/** The same, for a path that no expression in hand has. */
export function occurrencesOfPath(path: AccessPath | undefined): readonly Expression[] | undefined {
  return path ? scannable(allOccurrences(path)) : [];
}

/** The targets that assign this very path, in order. */
export function assignmentsTo(path: AccessPath | undefined): readonly (NameNode | IndexNode)[] {
  if (!path) return [];
  if (!path.base) return path.root.writes;
  path.assignments ??= path.step === "[]" ? (allOccurrences(path).filter(isAssigned) as IndexNode[]) : [];
  return path.assignments;
}
