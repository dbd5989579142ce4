import { scannable } from "../../../flow/bounds";
import { remembered } from "../../../flow/context";
import { isSame, isSameTable, throughLocals } from "../../../flow/paths";
import { libraryCalls, libraryFunction } from "../../../model/calls";
import { nilTestInLoop } from "../../../model/holes/nil-loops";
import type { ListRead } from "../../../model/list-reads";
import { mayBe, tablesOf } from "../../../model/values";
import type { Expression, Node, TableNode } from "../../../syntax/ast";
import { descendants, fieldName, functionOf, isMultiple, targetOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table } from "../../../values/graph/objects";
import { NIL, NIL_SEEN, OPEN } from "../../../values/kinds";
import { isIdentifier } from "../../edits";

/** A search that fails gives one nil, but then there is nothing to lose. */
const GIVES_NO_NIL = new Set([
  "string.find",
  "string.match",
  "string.byte",
  "string.unpack",
  "string.gsub",
  "math.modf",
]);

/** Values, and the field that keeps their count. */
export interface Pack {
  readonly table: Table;
  readonly values: readonly Expression[];
  readonly count: string;
  /** The count is a field of the record that holds the values, and not of their own table. */
  readonly isBeside: boolean;
}

function countsArguments(analysis: Analysis, node: Expression | undefined): boolean {
  const call = node && throughLocals(node);
  return (
    call?.type === "Call" &&
    libraryFunction(analysis, call) === "select" &&
    call.args[1]?.type === "Vararg" &&
    analysis.constantOf(call.args[0] as Node) === "#"
  );
}

/** The field that is given `select("#", ...)` in the record, or the constructor, that this one is put in. */
function countBeside(analysis: Analysis, values: TableNode): string | undefined {
  const { parent } = values;
  if (parent?.type === "Field" && parent.parent?.type === "Table")
    return fieldName(scannable(parent.parent.fields)?.find(({ value }) => countsArguments(analysis, value)));
  const target = targetOf(values);
  if (target?.type !== "Index") return undefined;
  const counts = scannable(libraryCalls(analysis).get("select") ?? [])?.filter(
    (call) => functionOf(call) === functionOf(values) && countsArguments(analysis, call),
  );
  return fieldName(counts?.map(targetOf).find((other) => other?.type === "Index" && isSame(other.base, target.base)));
}

/** `table.pack(...)`, or `{ ... }` with `select("#", ...)` in a field of its own or beside it. Changes would make the count stale. */
function packOf(analysis: Analysis, table: Table): Pack | undefined {
  const { node, writes } = table;
  if (writes.length > 2 || table.metatableSets) return undefined;
  if (node?.type === "Call")
    return libraryFunction(analysis, node) === "table.pack"
      ? { table, values: node.args, count: "n", isBeside: false }
      : undefined;
  const last = node?.type === "Table" ? node.fields.at(-1) : undefined;
  if (node?.type !== "Table" || !last || last.key || last.value.type !== "Vararg") return undefined;
  const own = writes.find(
    ({ constant, valueNode }) => typeof constant === "string" && countsArguments(analysis, valueNode),
  );
  const count = own ? `${own.constant}` : writes.length === 1 ? countBeside(analysis, node) : undefined;
  return count !== undefined && isIdentifier(count)
    ? { table, values: [last.value], count, isBeside: !own }
    : undefined;
}

const packWithNils = remembered((analysis: Analysis, table: Table): Pack | undefined => {
  const pack = packOf(analysis, table);
  const mayHoldNil = pack?.values.some((value) => {
    if (value !== pack.values.at(-1) || !isMultiple(analysis.tree, value)) return mayBe(analysis, value, NIL | OPEN);
    return value.type !== "Call" || !GIVES_NO_NIL.has(libraryFunction(analysis, value) ?? "");
  });
  return mayHoldNil ? pack : undefined;
});

/** The packed values that the expression is, where some may be nil, and what holds their count, unless `#` is compared with it or stands in for it. */
export function packAt(analysis: Analysis, node: Expression): { pack: Pack; holder: Expression } | undefined {
  const packs = tablesOf(analysis, node).map((table) => packWithNils(analysis, table));
  const [pack] = packs;
  if (!pack || packs.some((other) => other?.count !== pack.count || other.isBeside !== pack.isBeside)) return undefined;
  const holder = pack.isBeside ? node.type === "Index" && node.base : node;
  if (!holder) return undefined;
  const whole = node.parent?.parent;
  const isCount = (part: Node): boolean =>
    part.type === "Index" && fieldName(part) === pack.count && isSameTable(part.base, holder);
  const isCompared =
    (whole?.type === "Binary" || whole?.type === "Logical") && descendants(analysis.tree, whole).some(isCount);
  return isCompared ? undefined : { pack, holder };
}

/** Whether arguments are kept for a later call of a function that is supplied from outside, as a scheduler keeps them. Any may be nil. */
function isDeferredCall({ node }: Table, { use, reader }: ListRead): boolean {
  const call = reader.parent;
  if (use !== "unpack" || call?.type !== "Call" || call.args.at(-1) !== reader) return false;
  const isSupplied = call.callee.type === "Name" && call.callee.variable.kind === "parameter";
  return isSupplied && node !== undefined && functionOf(node) !== functionOf(call);
}

/** Whether a nil is seen among the values or tested for, or they are an unknown function's results, which may be `nil, message`. */
export function expectsNil(analysis: Analysis, { table, values }: Pack, read: ListRead): boolean {
  if (table.writes.some(({ value }) => value.kinds & NIL_SEEN)) return true;
  // `item and use(item)` is written by habit too.
  const tested = nilTestInLoop(analysis, read)?.subject;
  if (tested && !(tested.parent?.type === "Logical" && tested.parent.operator === "and")) return true;
  if (isDeferredCall(table, read)) return true;
  return read.reader.parent?.type === "Return" && values.at(-1)?.type === "Call";
}
