import type { FieldNode, IndexNode, Node } from "../syntax/ast";
import { isSlipOf } from "../syntax/slips";
import { fieldName } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Table } from "../values/graph/objects";

const METAMETHODS = new Set(
  `index newindex call tostring len eq lt le concat add sub mul div mod pow unm idiv band bor bxor bnot shl shr
  gc close mode name metatable pairs ipairs`.split(/\s+/),
);
/** What other languages, and guesses, call them. */
const OTHER_NAMES: ReadonlyMap<string, string> = new Map([
  ["length", "len"],
  ["equal", "eq"],
  ["equals", "eq"],
  ["str", "tostring"],
  ["string", "tostring"],
  ["mult", "mul"],
  ["multiply", "mul"],
  ["subtract", "sub"],
  ["divide", "div"],
  ["neg", "unm"],
  ["getitem", "index"],
  ["setitem", "newindex"],
]);
const BARE_NAMES = new Set(["index", "newindex"]);
/** Shorter names are one letter away from too many words. */
const SHORTEST_COMPARED = 5;

function isMetamethodName(name: string): boolean {
  return name.startsWith("__") && METAMETHODS.has(name.slice(2));
}

/** The metamethod that a name is a near miss of: `__index` for `_index`. */
export function intendedMetamethod(name: string): string | undefined {
  if (BARE_NAMES.has(name)) return `__${name}`;
  if (!name.startsWith("_") || isMetamethodName(name)) return undefined;
  const word = name.replaceAll("_", "").toLowerCase();
  if (METAMETHODS.has(word)) return `__${word}`;
  if (!name.startsWith("__")) return undefined;
  const meant =
    OTHER_NAMES.get(word) ??
    [...METAMETHODS].find((known) => known.length >= SHORTEST_COMPARED && !/\d/.test(word) && isSlipOf(word, known));
  return meant && `__${meant}`;
}

/** The tables that a constructor's field or an assigned target belongs to. */
export function ownersOf(analysis: Analysis, store: FieldNode | IndexNode): Table[] {
  const holder = store.type === "Field" ? (store.parent as Node) : store.base;
  return analysis.cellOf(holder).objects.filter((object) => object.kind === "table");
}

/** Without underscores, only the one field of a constructor counts: `{ index = Class }`. */
function looksSpecial(node: Node): boolean {
  const name = fieldName(node);
  if (name === undefined || name.startsWith("_")) return name !== undefined;
  return node.parent?.type === "Table" && node.parent.fields.length === 1 && BARE_NAMES.has(name);
}

function findSpecialStores({ tree }: Analysis): (FieldNode | IndexNode)[] {
  const stores: (FieldNode | IndexNode)[] = tree.ofType.Field.filter(looksSpecial);
  for (const { targets } of tree.ofType.Assign)
    for (const target of targets) if (target.type === "Index" && looksSpecial(target)) stores.push(target);
  return stores;
}

/** Every constructor field and assigned target whose name may be meant for a metamethod's. */
export function specialStores(analysis: Analysis): readonly (FieldNode | IndexNode)[] {
  return analysis.once(findSpecialStores);
}
