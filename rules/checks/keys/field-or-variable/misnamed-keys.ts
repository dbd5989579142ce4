import type { Place } from "../../../finding";
import { scannable } from "../../../flow/bounds";
import { iterationOf, nodesWithin } from "../../../flow/loops";
import { isSame } from "../../../flow/paths";
import { isUndefinedGlobal, showsAllKeys, usesOfName } from "../../../model/absent";
import { suggests } from "../../../model/guesses";
import { writesNamed } from "../../../model/metatables";
import { tablesOf, valueAtNode } from "../../../model/values";
import type { Expression, FieldNode, IndexNode, NameNode, TableNode, Variable } from "../../../syntax/ast";
import { localAt } from "../../../syntax/scopes";
import { assignedValue, fieldName, isAssigned, rootOf, targetOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table } from "../../../values/graph/objects";

/** For `t[name]` or `{ [name] = v }` with a `name` that is defined nowhere: where `t.name` is stored or used. */
export function fieldMeantBy(analysis: Analysis, table: Expression, key: NameNode): Place | undefined {
  // A name that the file uses as anything but a key is the host's.
  const isKey = ({ parent, id }: NameNode): boolean =>
    (parent?.type === "Index" || parent?.type === "Field") && parent.key?.id === id;
  if (!isUndefinedGlobal(analysis, key) || !scannable(key.variable.reads)?.every(isKey)) return undefined;
  const { tables } = valueAtNode(analysis, table);
  const [write] = tables.flatMap((each) => writesNamed(each, key.name).slice(0, 1));
  const { stores, reads } = usesOfName(analysis, key.name);
  const isThisTable = (base: Expression): boolean =>
    isSame(base, table) || analysis.cellOf(base).objects.some((object) => object === tables[0]);
  const uses = [stores, reads].flatMap((nodes) => scannable(nodes) ?? []);
  return write?.place ?? uses.find((other) => other.type === "Index" && isThisTable(other.base));
}

/** Whether the variable counts or walks the keys of this very table. */
function walksKeysOf(analysis: Analysis, { declaration }: Variable, base: Expression): boolean {
  const iteration = iterationOf(analysis, declaration?.parent);
  return iteration?.table !== undefined && iteration.index === declaration && isSame(iteration.table, base);
}

function isKeyOf({ reads }: Variable, base: Expression): boolean {
  return reads.some(
    (read) => read.parent?.type === "Index" && read.parent.key === read && isSame(read.parent.base, base),
  );
}

function holdsKeyOf(analysis: Analysis, { declaration }: Variable, table: Table): boolean {
  if (!declaration) return false;
  const owner = declaration.parent;
  const passed =
    owner?.type === "Function"
      ? analysis.closureOf(owner).callers[0]?.argNodes[owner.parameters.indexOf(declaration)]
      : declaration;
  const constant = passed && analysis.constantOf(passed);
  return typeof constant === "string" && writesNamed(table, constant).length > 0;
}

/** Whether the table that is written to was there before the variable was. */
function isOlderThan({ base }: IndexNode, declaration: NameNode): boolean {
  const root = rootOf(base);
  const isFixedPath = base.type === "Name" || fieldName(base) !== undefined;
  return isFixedPath && root.type === "Name" && (root.variable.declaration?.range[0] ?? 0) < declaration.range[0];
}

/** `t.key = value` under `for key, value in` or `function(key, value)`, where nothing uses `key`; `t.i` in a counting loop. */
function storesUnderUnusedKey(analysis: Analysis, target: IndexNode, { declaration, reads, name }: Variable): boolean {
  const owner = declaration?.parent;
  const value = assignedValue(target);
  const isKey = suggests(name, "key") || (owner?.type === "GenericFor" && owner.variables[0] === declaration);
  if (!value || !declaration || !isKey || !isOlderThan(target, declaration)) return false;
  if (owner?.type === "NumericFor") {
    const isOnlyField = tablesOf(analysis, target.base)[0]?.writes.length === 1;
    const isOnlyInValue = (value.type !== "Name" || isOnlyField) && nodesWithin(reads, value).length === reads.length;
    return isOnlyInValue && usesOfName(analysis, name).reads.length === 0;
  }
  const siblings = owner?.type === "GenericFor" ? owner.variables : owner?.type === "Function" ? owner.parameters : [];
  const next = siblings[siblings.indexOf(declaration) + 1];
  // A callback's parameters are the host's choice, so an unused one says nothing unless the next is its value.
  if (owner?.type === "Function" && !suggests(next?.name, "value")) return false;
  return reads.length === 0 && next !== undefined && nodesWithin(next.variable.reads, value).length > 0;
}

function unusedLoopKeys({ tree }: Analysis): Set<string> {
  const keys = tree.ofType.GenericFor.map(({ variables }) => variables[0] as NameNode);
  return new Set(keys.filter(({ variable }) => variable.reads.length === 0).map(({ name }) => name));
}

/** A quick test, before the variable is looked for: most fields are stored under their name. */
export function mayMeanVariable(analysis: Analysis, access: IndexNode, name: string): boolean {
  if (isAssigned(access)) return suggests(name, "key") || analysis.once(unusedLoopKeys).has(name);
  const table = analysis.cellOf(access.base).objects[0];
  if (table?.kind !== "table" || table.origin !== "constructor") return suggests(name, "key");
  return writesNamed(table, name).length === 0;
}

/** For `t.name` where a variable `name` is in scope: whether `t[name]` was meant. */
export function meansVariable(analysis: Analysis, access: IndexNode, variable: Variable): boolean {
  if (isAssigned(access)) return storesUnderUnusedKey(analysis, access, variable);
  const { base } = access;
  const { name, reads, kind, declaration } = variable;
  const isNeverStored = (): boolean => usesOfName(analysis, name).stores.length === 0;
  const isWalked = walksKeysOf(analysis, variable, base) && isNeverStored();
  if (isWalked && reads.length === 0) return true;
  const tables = tablesOf(analysis, base);
  const lacksField = (table: Table): boolean =>
    writesNamed(table, name).length === 0 && showsAllKeys(analysis, table, base);
  if (tables.length === 0 || !tables.every(lacksField)) return false;
  // `if t.side then side = t.side end`: an optional field, and the variable that gets it.
  const setsVariable = (write: NameNode): boolean => fieldName(assignedValue(write)) === name;
  if (scannable(variable.writes)?.some(setsVariable) ?? true) return false;
  if (isWalked || tables.some((table) => holdsKeyOf(analysis, variable, table))) return true;
  if (!isNeverStored()) return false;
  if (declaration?.parent?.type === "NumericFor" || (scannable(reads) && isKeyOf(variable, base))) return true;
  return reads.length === 0 && kind !== "local" && tables.every((table) => table.writes.length > 0 && !table.escaped);
}

/** The items of a constructor that holds nothing but lower-case words which are defined and used nowhere else. */
export function bareWordsIn(analysis: Analysis, { fields }: TableNode): NameNode[] {
  const isBareWord = (value: Expression): value is NameNode =>
    isUndefinedGlobal(analysis, value) && value.variable.reads.length === 1 && suggests(value.name, "plainWord");
  if (fields.length < 2 || !fields.every(({ key, value }) => !key && isBareWord(value))) return [];
  return fields.map(({ value }) => value as NameNode);
}

/** For `t = { name = value }`: a `t[name] = value` with the same value, where nothing uses `t.name`. */
export function keyedTwinOf(analysis: Analysis, { parent, key, value }: FieldNode): IndexNode | undefined {
  if (parent?.type !== "Table" || parent.fields.length > 1 || key?.type !== "String") return undefined;
  const holder = value.type === "Name" && value.name === key.value ? undefined : targetOf(parent);
  const variable = holder && localAt(analysis.tree, key.value, key.range[0]);
  if (!holder || !variable) return undefined;
  const isTwin = (store: IndexNode): boolean => {
    const stored = assignedValue(store);
    const isAlike = stored?.type === "Boolean" ? value.type === "Boolean" : !!stored && isSame(stored, value);
    return isAlike && isSame(store.base, holder);
  };
  const twin = scannable(variable.reads)
    ?.flatMap((read) => (read.parent?.type === "Index" && read.parent.key === read ? read.parent : []))
    .find(isTwin);
  if (!twin) return undefined;
  const tables = analysis.cellOf(parent).objects;
  const mayReadField = ({ base }: IndexNode): boolean =>
    isSame(base, holder) || analysis.cellOf(base).objects.some((object) => tables.includes(object));
  return scannable(usesOfName(analysis, key.value).reads)?.some(mayReadField) === false ? twin : undefined;
}
