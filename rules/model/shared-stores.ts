import type { Place } from "../finding";
import { MAX_SCANNED } from "../flow/bounds";
import { globalNameOf, throughLocals } from "../flow/paths";
import type { Expression } from "../syntax/ast";
import { fieldName, rootOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Reference, SharedStore, Summary, ValueSummary } from "../values/foreign";
import type { Table } from "../values/graph/objects";
import { STRING } from "../values/kinds";
import { kindsOfKey } from "./keys";
import { referenceOf } from "./references";

/** Where the file stores under computed strings in tables of other files: once for each such table. */
export function findSharedStores(analysis: Analysis): SharedStore[] {
  const stores = new Map<string, SharedStore>();
  for (const { targets, values } of analysis.tree.ofType.Assign) {
    const [target] = targets;
    if (target?.type !== "Index" || target.key.type === "String" || values[0]?.type === "Nil") continue;
    const table = stores.size < MAX_SCANNED ? referenceOf(target.base) : undefined;
    if (table && kindsOfKey(analysis, target.key) === STRING)
      stores.set([table.name, ...table.steps].join("."), { table, range: target.range });
  }
  return [...stores.values()];
}

/** Whether the steps lead from a module's result to the table. */
function leadsTo(module: Summary, { steps }: Reference, { file, range }: Place): boolean {
  const tablesIn = (value: ValueSummary | undefined): Summary["objects"] =>
    (value?.objects ?? []).flatMap((place) => (typeof place === "number" && module.objects[place]) || []);
  let found = tablesIn(module.result);
  for (const step of steps) {
    found = found
      .flatMap((table) => (table.kind === "table" ? table.writes : []))
      .flatMap(({ key, value }) => (key === step ? tablesIn(value) : []));
  }
  return module.path === file && found.length === 1 && found[0]?.range[0] === range[0];
}

function globalPathOf(node: Expression): string | undefined {
  const root = rootOf(node);
  if (root.type !== "Name" || root.variable.kind !== "global") return globalNameOf(node);
  const steps: string[] = [];
  for (let part = node; part.type === "Index"; part = part.base) steps.unshift(fieldName(part) ?? "[]");
  return [root.name, ...steps].join(".");
}

/** Where a third file stores under a string in the table that this expression is. */
export function sharedStoreOf(analysis: Analysis, node: Expression, table: Table): Place | undefined {
  const { imports } = analysis;
  const path = throughLocals(node);
  const name = path.type === "Name" && path.variable.kind === "global" ? path.name : fieldName(path);
  const made = { file: table.place.file ?? analysis.path, range: table.place.range };
  for (const writer of name === undefined ? [] : imports.definers(storeName(name))) {
    const store = writer.sharedStores.find(({ table: reference }) => {
      if (reference.from === "global") return [reference.name, ...reference.steps].join(".") === globalPathOf(path);
      const module = reference.steps.at(-1) === name ? imports.module(reference.name, writer.path) : undefined;
      return module !== undefined && leadsTo(module, reference, made);
    });
    if (store) return { file: writer.path, range: store.range };
  }
  return undefined;
}

/** The name for a store under a computed key, in a global or a field of this name. */
export function storeName(name: string): string {
  return `${name}[]`;
}
