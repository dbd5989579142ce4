import type { Place } from "../../../finding";
import { MAX_SCANNED } from "../../../flow/bounds";
import { remembered } from "../../../flow/context";
import { alwaysPrecedes, mayFollow } from "../../../flow/order";
import { isSame } from "../../../flow/paths";
import { showsAllKeys } from "../../../model/absent";
import { freshTableOf, keepsToItself } from "../../../model/identity";
import { hasMetamethod } from "../../../model/metatables";
import { shapeOf } from "../../../model/shapes";
import { tablesOf, valueAtNode } from "../../../model/values";
import type { Expression, IndexNode, NameNode } from "../../../syntax/ast";
import { isAssigned, onlyValue } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table, Write } from "../../../values/graph/objects";
import { OPEN } from "../../../values/kinds";

/** Why a lookup by a table cannot find what it is meant to. */
export interface UnstoredKey {
  /** `fresh`: just made. `copy`: an equal table is the key. `equal`: `__eq` is relied on. `twins`: equal tables are counted apart. */
  readonly reason: "fresh" | "copy" | "equal" | "twins";
  /** Where the key is made, and where its look-alike is made or stored. */
  readonly made: Place;
  readonly other?: Place;
}

/** A local holds a new table, and nothing has had the chance to store it before this lookup. */
function freshLocal(analysis: Analysis, key: NameNode): Expression | undefined {
  const { kind, reads, readInClosure } = key.variable;
  const value = kind === "local" && !readInClosure && reads.length <= MAX_SCANNED ? onlyValue(key) : undefined;
  if (!value || !freshTableOf(analysis, value)) return undefined;
  const mayStoreIt = (read: NameNode): boolean => {
    const { parent } = read;
    if (parent?.type === "Index" && parent.key === read) {
      // An assignment takes effect after its values.
      return isAssigned(parent) && mayFollow(analysis, parent.parent ?? parent, key, value);
    }
    return !keepsToItself(analysis, read) && mayFollow(analysis, read, key, value);
  };
  return reads.some(mayStoreIt) ? undefined : value;
}

/** The tables that are its keys, if all its keys are known. */
const storedKeysOf = remembered((analysis: Analysis, table: Table): Map<Table, Write> | undefined => {
  const { keyed, unknown } = shapeOf(analysis, table);
  if (unknown.length > 0 || keyed.length > MAX_SCANNED) return undefined;
  const stored = new Map<Table, Write>();
  for (const write of keyed) {
    const value = write.keyNode && valueAtNode(analysis, write.keyNode);
    if (!value || value.certainty === "partial") return undefined;
    for (const key of value.tables) stored.set(key, write);
  }
  return stored;
});

/** Equal for tables that their constructors fill with the same constants; undefined for any other table. */
const fingerprintOf = remembered((_analysis: Analysis, table: Table): string | undefined => {
  const { writes } = table;
  if (writes.length === 0 || writes.length > MAX_SCANNED) return undefined;
  const entries: string[] = [];
  for (const { operation, constant, value, valueNode } of writes) {
    const held = valueNode?.type === "Boolean" ? valueNode.value : value.constant;
    if (operation !== "field" || constant === undefined || held === undefined || held === null || value.kinds & OPEN)
      return undefined;
    entries.push(JSON.stringify([constant, held]));
  }
  return entries.sort().join();
});

/** `if not seen[row] then seen[row] = true end`, over rows of which two are equal. */
function twinsAt(analysis: Analysis, key: Expression, keys: readonly Table[], store: Write): UnstoredKey | undefined {
  if (!store.keyNode || !isSame(store.keyNode, key) || !alwaysPrecedes(analysis, key, store.keyNode)) return undefined;
  if (store.valueNode?.type !== "Boolean" || key.type !== "Name" || key.variable.kind !== "loop") return undefined;
  const byContents = new Map<string | undefined, Table>();
  for (const table of keys) {
    const fingerprint = fingerprintOf(analysis, table);
    const twin = fingerprint === undefined ? undefined : byContents.get(fingerprint);
    if (twin) return { reason: "twins", made: table.place, other: twin.place };
    byContents.set(fingerprint, table);
  }
  return undefined;
}

function hasEquality(analysis: Analysis, table: Table): boolean {
  return hasMetamethod(analysis, table, "__eq") === "yes";
}

/** For `set[key] = true`: an earlier member that `__eq` and its contents make equal to this one. */
export function unmergedKeyAt(analysis: Analysis, { base, key }: IndexNode): UnstoredKey | undefined {
  const [made, another] = tablesOf(analysis, key);
  const fingerprint = made && !another && hasEquality(analysis, made) ? fingerprintOf(analysis, made) : undefined;
  const [set] = fingerprint === undefined ? [] : tablesOf(analysis, base);
  if (!made || !set || hasMetamethod(analysis, set, "__newindex") !== "no") return undefined;
  for (const [other, { keyNode }] of storedKeysOf(analysis, set) ?? []) {
    const isEqual = other !== made && hasEquality(analysis, other) && fingerprintOf(analysis, other) === fingerprint;
    if (isEqual && keyNode && alwaysPrecedes(analysis, keyNode, key))
      return { reason: "twins", made: made.place, other: other.place };
  }
  return undefined;
}

function lookAlikeAt(analysis: Analysis, key: Expression, table: Table): UnstoredKey | undefined {
  const stored = storedKeysOf(analysis, table);
  const keys = tablesOf(analysis, key);
  const [first] = keys;
  if (!stored || !first) return undefined;
  const store = keys.map((each) => stored.get(each)).find((write) => write !== undefined);
  if (store) return twinsAt(analysis, key, keys, store);
  const fingerprint = fingerprintOf(analysis, first);
  for (const [other, { place }] of stored) {
    if (hasEquality(analysis, first) && hasEquality(analysis, other))
      return { reason: "equal", made: first.place, other: place };
    if (fingerprint !== undefined && fingerprint === fingerprintOf(analysis, other))
      return { reason: "copy", made: first.place, other: place };
  }
  return undefined;
}

/** For a read, or a deletion, whose key may be a table. */
export function unstoredKeyAt(analysis: Analysis, lookup: IndexNode): UnstoredKey | undefined {
  const { base, key } = lookup;
  const tables = tablesOf(analysis, base);
  const [table, another] = tables;
  const isOrdinary = (each: Table): boolean =>
    showsAllKeys(analysis, each, base) && hasMetamethod(analysis, each, "__newindex") === "no";
  if (!table || !tables.every(isOrdinary)) return undefined;
  const lookAlike = another ? undefined : lookAlikeAt(analysis, key, table);
  if (lookAlike) return lookAlike;
  const made = key.type === "Name" ? freshLocal(analysis, key) : freshTableOf(analysis, key);
  // A table with a name, such as a sentinel, may be looked up just to show that it is absent.
  const isMeantToMatch = key.type !== "Name" || (made?.type === "Table" ? made.fields.length > 0 : true);
  const [store] = shapeOf(analysis, table).keyed;
  return made && isMeantToMatch && (store || key.type !== "Name")
    ? { reason: "fresh", made, other: store?.place }
    : undefined;
}
