import { MAX_SCANNED, scannable } from "../../flow/bounds";
import { iterationOfIndex } from "../../flow/loops";
import { alwaysPrecedes, mayFollow, runTogether } from "../../flow/order";
import type { Expression, Loop, Node } from "../../syntax/ast";
import { contains } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table, Write } from "../../values/graph/objects";
import { NUMBER, OPEN, PRESENT, STRING, TABLE } from "../../values/kinds";
import { contentsAt, momentOf } from "../contents";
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

/** `for i, row in ipairs(rows) do rows[i] = encode(row) end` replaces what was stored before the loop. */
function rewriteOf(analysis: Analysis, { operation, keyNode }: Write): Loop | undefined {
  return operation === "assign" && keyNode ? iterationOfIndex(analysis, keyNode)?.loop : undefined;
}

/** The writes whose value the table may still hold at `at`. Any that a later one may undo are left out. */
export function standingWrites(analysis: Analysis, table: Table, at: Node): Write[] {
  const writes = (scannable(table.writes) ?? []).filter((write) => {
    const moment = momentOf(write);
    if (write.operation === "remove" || write.operation === "sort" || write.operation === "declare") return false;
    return !moment || moment.type === "Field" || mayFollow(analysis, moment, at, table.node);
  });
  if (writes.length === 0) return [];
  const clearing = new Set(shapeOf(analysis, table).cleared);
  const undoing = writes.filter((write) => clearing.has(write) && write.operation === "assign");
  const rewrite = writes.map((write) => rewriteOf(analysis, write)).findLast((loop) => loop !== undefined);
  const lastByKey = new Map<unknown, Node>();
  for (const write of writes) {
    const moment = write.operation === "assign" && write.constant !== undefined ? momentOf(write) : undefined;
    if (moment && alwaysPrecedes(analysis, moment, at)) lastByKey.set(write.constant, moment);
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
    const moment = momentOf(write);
    const mayBeReplacedBy = (later: Node | undefined): boolean =>
      later !== undefined && later !== moment && (!moment || mayFollow(analysis, moment, later, table.node));
    if (mayBeReplacedBy(lastByKey.get(constant))) return false;
    return isNamed || !rewrite || contains(rewrite.range, place.range) || !mayBeReplacedBy(rewrite);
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

/** Whether the write has run whenever the table gets to `at`. */
function hasAlwaysRun(analysis: Analysis, { node: made }: Table, { operation, node }: Write, at: Node): boolean {
  if (operation === "field" || !node) return operation === "field";
  return alwaysPrecedes(analysis, node, at) || (made !== undefined && runTogether(analysis, made, node));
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
  const isAlwaysThere = first && (slots !== undefined || hasAlwaysRun(analysis, table, first, at));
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
  const keyed = new Set(scannable(shapeOf(analysis, table).keyed));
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
