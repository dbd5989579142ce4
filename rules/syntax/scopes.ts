import type { Span, Tree, Variable } from "./ast";
import { firstAtOrAfter } from "./spans";

interface Scope {
  readonly range: Span;
  readonly variable: Variable;
  /** The local of the same name that this one hides. */
  readonly outer: Scope | undefined;
}

function visibleAt(innermost: Scope | undefined, offset: number): Scope | undefined {
  let scope = innermost;
  while (scope && scope.range[1] < offset) scope = scope.outer;
  return scope;
}

function newScopes(): Map<string, Scope[]> {
  return new Map();
}

function scopesOf(tree: Tree, name: string): readonly Scope[] {
  const last = tree.names.get(name)?.lastLocal;
  if (!last) return [];
  const known = tree.memo.get(newScopes, tree);
  let scopes = known.get(name);
  if (scopes) return scopes;
  const locals: Variable[] = [];
  for (let local: Variable | undefined = last; local; local = local.namesake) locals.push(local);
  scopes = [];
  for (const variable of locals.reverse().sort((a, b) => a.scope[0] - b.scope[0]))
    scopes.push({ range: variable.scope, variable, outer: visibleAt(scopes.at(-1), variable.scope[0]) });
  known.set(name, scopes);
  return scopes;
}

/** The local that a name would mean if it were written at the offset. */
export function localAt(tree: Tree, name: string, offset: number): Variable | undefined {
  const scopes = scopesOf(tree, name);
  return visibleAt(scopes[firstAtOrAfter(scopes, offset + 1) - 1], offset)?.variable;
}

/** For each name that a `global` statement outside all blocks declares, where the first such statement is. */
function declaredAtTopLevel({ main, globalDeclarations = [] }: Tree): Map<string, number> {
  const offsets = new Map<string, number>();
  for (const { offset, names } of globalDeclarations.toReversed()) {
    const before = main.body[firstAtOrAfter(main.body, offset) - 1];
    if (!before || before.range[1] <= offset) for (const name of names) offsets.set(name, offset);
  }
  return offsets;
}

/** Whether a name that is no local at the offset is sure to compile there, and is not a field of a local `_ENV`. */
export function reachesGlobal(tree: Tree, name: string, offset: number): boolean {
  if (localAt(tree, "_ENV", offset)) return false;
  const first = tree.globalDeclarations?.[0];
  if (!first || first.offset > offset) return true;
  const declared = tree.memo.get(declaredAtTopLevel, tree);
  return [name, "*"].some((each) => (declared.get(each) ?? offset) < offset);
}

export function isNameUsed(tree: Tree, name: string): boolean {
  return tree.names.has(name);
}
