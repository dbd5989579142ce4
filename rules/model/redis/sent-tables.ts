import { MAX_SCANNED } from "../../flow/bounds";
import { alwaysPrecedes, mayFollow } from "../../flow/order";
import type { Expression, Node } from "../../syntax/ast";
import { contains, controlOf, loopsOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table, Write } from "../../values/graph/objects";
import { NUMBER, OPEN, PRESENT, STRING, TABLE } from "../../values/kinds";
import { contentsAt } from "../contents";
import { writesNamed } from "../metatables";
import { shapeOf } from "../shapes";

/** The fields that turn a table into another kind of reply, in the order that Redis looks, with what each must hold. */
const SPECIAL_FIELDS: ReadonlyMap<string, number> = new Map([
  ["err", STRING],
  ["ok", STRING],
  ["double", NUMBER],
  ["big_number", STRING],
  ["verbatim_string", TABLE],
  ["map", TABLE],
  ["set", TABLE],
]);
const ERROR_OPTION = "ignore_error_stats_update";

/** A table's writes by what Redis does with them when the table is part of a reply. */
export interface Conversion {
  /** The field that stands for the whole table, where it certainly does. */
  readonly special: Write | undefined;
  /** Some field may stand for the whole table, in some runs. */
  readonly mayBeSpecial: boolean;
  /** Positions 1..n. */
  readonly items: readonly Write[];
  readonly dropped: readonly Write[];
  /** `items` are all that the table has, one write for each position, in order. */
  readonly isExact: boolean;
}

export function isSpecialField(name: unknown): boolean {
  return SPECIAL_FIELDS.has(name as string);
}

export function isPosition(key: unknown): key is number {
  return typeof key === "number" && Number.isInteger(key) && key > 0;
}

function momentOf({ node }: Write): Node | undefined {
  return node?.type === "Index" ? node.parent : node;
}

/** `for i, row in ipairs(rows) do rows[i] = encode(row) end` replaces what was stored before the loop. */
function rewriteOf({ operation, keyNode, node }: Write): Node | undefined {
  if (operation !== "assign" || keyNode?.type !== "Name" || keyNode.variable.kind !== "loop") return undefined;
  return node && loopsOf(node).find((loop) => loop === keyNode.variable.declaration?.parent);
}

/** The writes whose value the table may still hold at `at`. Any that a later one may undo are left out. */
export function standingWrites(analysis: Analysis, table: Table, at: Node): Write[] {
  const { cleared } = shapeOf(analysis, table);
  const writes = table.writes.slice(0, MAX_SCANNED).filter((write) => {
    const moment = momentOf(write);
    if (write.operation === "remove" || write.operation === "sort" || write.operation === "declare") return false;
    return !moment || moment.type === "Field" || mayFollow(analysis, moment, at, table.node);
  });
  const clearing = new Set(cleared.slice(0, MAX_SCANNED));
  const undoing = writes.filter((write) => clearing.has(write) && write.operation === "assign");
  const rewrite = writes.map(rewriteOf).findLast((loop) => loop !== undefined);
  const lastByKey = new Map<unknown, Write>();
  for (const write of writes) {
    const moment = write.operation === "assign" && write.constant !== undefined ? momentOf(write) : undefined;
    if (moment && alwaysPrecedes(analysis, moment, at)) lastByKey.set(write.constant, write);
  }
  const clearedKeys = new Set(undoing.map(({ constant }) => constant));
  const clearsByKey = undoing.some(
    ({ constant, key }) => constant === undefined && key.kinds & ~NUMBER & (PRESENT | OPEN),
  );
  return writes.filter((write) => {
    const { constant, place, key } = write;
    const isNamed = constant === undefined ? !(key.kinds & NUMBER) : !isPosition(constant);
    if (clearing.has(write) || (constant !== undefined && clearedKeys.has(constant)) || (isNamed && clearsByKey))
      return false;
    if (place.range[0] < (lastByKey.get(constant)?.place.range[0] ?? 0)) return false;
    return isNamed || !rewrite || contains(rewrite.range, place.range) || place.range[0] > rewrite.range[0];
  });
}

function holdsSpecial({ constant, value }: Write): "yes" | "no" | "maybe" {
  const wanted = SPECIAL_FIELDS.get(constant as string);
  if (wanted === undefined) return "no";
  const kinds = value.kinds & (PRESENT | OPEN);
  if (constant === "verbatim_string" && kinds === TABLE) {
    const hasText = value.objects.some((table) => table.kind === "table" && writesNamed(table, "string").length > 0);
    return hasText ? "yes" : "maybe";
  }
  return kinds === wanted ? "yes" : kinds & (wanted | OPEN) || kinds === 0 ? "maybe" : "no";
}

/** Whether the write runs whenever the table is made. */
function isPartOfMaking({ node: made }: Table, { operation, node }: Write): boolean {
  return operation === "field" || (node !== undefined && made !== undefined && controlOf(node) === controlOf(made));
}

/** What Redis makes of the table at `at`. Give `path` where an expression there is the table itself. */
export function conversionOf(analysis: Analysis, table: Table, at: Node, path?: Expression): Conversion {
  const contents = path && contentsAt(analysis, path);
  const slots = contents?.table === table ? [...contents.slots] : undefined;
  const writes = slots ? slots.map(([, write]) => write) : standingWrites(analysis, table, at);
  const order = [...SPECIAL_FIELDS.keys()];
  const candidates = writes
    .filter((write) => holdsSpecial(write) !== "no")
    .sort((a, b) => order.indexOf(a.constant as string) - order.indexOf(b.constant as string));
  const [first] = candidates;
  const isAlwaysThere = first && (slots !== undefined || isPartOfMaking(table, first));
  const special = isAlwaysThere && holdsSpecial(first) === "yes" ? first : undefined;
  if (special) {
    const isKept = (write: Write): boolean =>
      write === special || write.constant === special.constant || write.constant === ERROR_OPTION;
    return {
      special,
      mayBeSpecial: true,
      items: [],
      dropped: writes.filter((write) => !isKept(write)),
      isExact: false,
    };
  }
  const keyed = new Set(shapeOf(analysis, table).keyed.slice(0, MAX_SCANNED));
  const isDropped = (write: Write): boolean =>
    write.constant === undefined ? keyed.has(write) : !isPosition(write.constant) && !candidates.includes(write);
  const positions = slots?.filter(([key]) => isPosition(key)).sort(([a], [b]) => (a as number) - (b as number));
  const isOnlyConstructed =
    table.writes.length <= MAX_SCANNED &&
    table.writes.every(({ operation, constant }) => operation === "field" && constant !== undefined);
  return {
    special,
    mayBeSpecial: first !== undefined,
    items:
      positions?.map(([, write]) => write) ??
      writes.filter((write) => !isDropped(write) && !candidates.includes(write)),
    dropped: writes.filter(isDropped),
    isExact: positions !== undefined || (isOnlyConstructed && !table.escaped),
  };
}
