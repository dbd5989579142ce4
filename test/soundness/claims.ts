import { alwaysPrecedes, mayFollow } from "../../rules/flow/order";
import { isCertainCallee } from "../../rules/model/calls";
import { contentsAt } from "../../rules/model/contents";
import { countOfValues } from "../../rules/model/effects/results";
import { mapAt } from "../../rules/model/maps/maps";
import { hasField, isPlain, isWhollyKnown } from "../../rules/model/metatables";
import { type Value, valueAtNode, valueOfCell } from "../../rules/model/values";
import type { Expression, Node } from "../../rules/syntax/ast";
import { functionOf, isMultiple } from "../../rules/syntax/walk";
import type { Analysis } from "../../rules/values/analysis";
import type { Table, Write } from "../../rules/values/graph/objects";
import { FALSE, KINDS_OF_TYPE_NAME, NIL, NUMBER, OPEN, PRESENT, TABLE, TRUE, TYPES } from "../../rules/values/kinds";
import type { Observation, Seen, Timeline } from "./probes";

/** Holds one thing that the analysis says against a run: undefined where it says nothing certain, else whether it is true. */
type Claim = (analysis: Analysis, node: Expression, seen: Observation) => boolean | undefined;

function kindOf({ type, constant }: Seen): number {
  if (type === "boolean") return constant ? TRUE : FALSE;
  return (KINDS_OF_TYPE_NAME.get(type) ?? 0) & TYPES;
}

function hasKind({ certainty, kinds }: Value, seen: Seen): boolean | undefined {
  return certainty === "certain" ? (kinds & kindOf(seen)) !== 0 : undefined;
}

function hasConstant({ certainty, constant }: Value, seen: Seen): boolean | undefined {
  if (certainty !== "certain" || constant === undefined) return undefined;
  return seen.type === "string" || seen.type === "number" ? seen.constant === constant : undefined;
}

function hasOrigin({ certainty, tables, closures, builtins }: Value, { type, origin }: Seen): boolean | undefined {
  if (certainty !== "certain") return undefined;
  if (type === "table")
    return tables.some((table) => (table.origin === "constructor" ? table.node?.id : undefined) === origin);
  if (type !== "function") return undefined;
  return origin === undefined ? builtins.length > 0 : closures.some(({ node }) => node?.id === origin);
}

function canBe(value: Value, seen: Seen): boolean {
  return [hasKind, hasConstant, hasOrigin].every((holds) => holds(value, seen) !== false);
}

/** The table that was seen, if the analysis holds that it knows all that happens to it. */
function whollySeen(analysis: Analysis, { origin }: Seen): Table | undefined {
  const table = origin === undefined ? undefined : analysis.tables.find(({ node }) => node?.id === origin);
  return table && !table.escaped && !table.untracked ? table : undefined;
}

function mayStore(analysis: Analysis, write: Write, key: Seen): boolean {
  if (write.constant !== undefined) return write.constant === key.constant;
  if (write.operation !== "assign" && write.operation !== "field") return kindOf(key) === NUMBER;
  return canBe(valueOfCell(analysis, write.key), key);
}

const hasContents: Claim = (analysis, node, { entries, length }) => {
  const contents = entries && contentsAt(analysis, node);
  if (!contents) return undefined;
  const valueAt = (key: unknown): Seen => entries.find(([other]) => other.constant === key)?.[1] ?? { type: "nil" };
  const slots = [...contents.slots];
  const solid = slots.filter(
    ([key, { value }]) => Number.isInteger(key) && Number(key) >= 1 && !(value.kinds & (NIL | OPEN)),
  );
  return (
    entries.every(([{ constant }]) => contents.slots.has(constant as string | number)) &&
    slots.every(([key, write]) => canBe(valueOfCell(analysis, write.value), valueAt(key))) &&
    (solid.length !== contents.top || length === contents.top)
  );
};

/** A call that is a statement has no value. */
function ofValue(holds: (value: Value, seen: Seen) => boolean | undefined): Claim {
  return (analysis, node, seen) =>
    node.parent?.type === "CallStatement" ? undefined : holds(valueAtNode(analysis, node), seen);
}

function isChainKnown(analysis: Analysis, table: Table): boolean {
  const chain = new Set([table]);
  for (const link of chain) for (const prototype of link.prototypes ?? []) chain.add(prototype);
  return [...chain].every((link) => isWhollyKnown(analysis, link));
}

export const CLAIMS: Readonly<Record<string, Claim>> = {
  kinds: ofValue(hasKind),
  constant: ofValue(hasConstant),
  origin: ofValue(hasOrigin),
  contents: hasContents,
  "a map has length 0": (analysis, node, { length }) => {
    const map = length === undefined ? undefined : mapAt(analysis, node, "length");
    return map?.evidence === "certain" && map.keys !== "numbers" ? length === 0 : undefined;
  },
  "a field is missing": (analysis, node, { type }) => {
    if (node.type !== "Index" || node.key.type !== "String") return undefined;
    const name = node.key.value;
    const { certainty, kinds, tables } = valueAtNode(analysis, node.base);
    const lacksIt = tables.every((table) => isChainKnown(analysis, table) && hasField(analysis, table, name) === "no");
    return certainty === "certain" && (kinds & PRESENT) === TABLE && lacksIt ? type === "nil" : undefined;
  },
  "keys come from known writes": (analysis, _node, seen) => {
    const table = whollySeen(analysis, seen);
    return table && seen.entries?.every(([key]) => table.writes.some((write) => mayStore(analysis, write, key)));
  },
  "no metatable": (analysis, _node, seen) => {
    const table = whollySeen(analysis, seen);
    return table && isPlain(analysis, table) ? !seen.hasMetatable : undefined;
  },
  "number of results": (analysis, node, { count }) => {
    if (node.type !== "Call" || !isMultiple(analysis.tree, node) || !isCertainCallee(analysis, node)) return undefined;
    const { least, most } = countOfValues(analysis, node);
    return least === 0 && most === Number.POSITIVE_INFINITY ? undefined : least <= count && count <= most;
  },
};

/** What the analysis says of the order of statements and reads in the main chunk, which a run calls just once. */
export function* orderClaims(
  analysis: Analysis,
  timeline: Timeline,
): Generator<{ name: string; earlier: Node; later: Node; holds: boolean }> {
  const { nodes, main } = analysis.tree;
  const times = new Map(timeline.map(([id, first, last]) => [nodes[id] as Node, { first, last }]));
  const inMain = nodes.filter((node) => node !== main && functionOf(node) === main);
  const statements = inMain.filter((node) => node.type === "Assign" || node.parent?.type === "CallStatement");
  for (const later of inMain.filter((node) => node.type === "Name" && node.name.startsWith("t"))) {
    const read = times.get(later);
    if (!read) continue;
    for (const earlier of statements) {
      const ran = times.get(earlier);
      if (ran && !mayFollow(analysis, earlier, later))
        yield { name: "cannot follow", earlier, later, holds: read.last < ran.first };
      if (alwaysPrecedes(analysis, earlier, later))
        yield { name: "always precedes", earlier, later, holds: ran !== undefined && ran.first < read.first };
    }
  }
}
