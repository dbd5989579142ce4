import type { Edit, Fix } from "../../finding";
import { guardFactsOf } from "../../flow/guards";
import { iterationOfIndex } from "../../flow/loops";
import { mayFollow } from "../../flow/order";
import { isSameTable } from "../../flow/paths";
import type { Hole } from "../../model/holes/holes";
import { mayBeMissing, switchOf } from "../../model/holes/nil-items";
import type { ListRead } from "../../model/list-reads";
import type { Expression, FieldNode, FunctionNode, IndexNode, Node, Tree } from "../../syntax/ast";
import { hasComment, outerRange, skipForward, sourceOf, textOf } from "../../syntax/source";
import { firstAtOrAfter } from "../../syntax/spans";
import { bodyOf, contains, functionOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { ReadUse } from "../../values/foreign";
import {
  freshName,
  insert,
  insertStatementBefore,
  isRepeatable,
  isStandardName,
  quoted,
  replace,
  statementGap,
  suggestion,
} from "../edits";
import { readByCount } from "./counted-reads";

/** White space that a fix looks through. */
const MAX_BLANKS = 200;

/** Keeps the place of each value that may be nil. `table.concat` takes no `false`, and nothing can be sorted with it. */
export function keepPlaces(tree: Tree, values: readonly Expression[], use?: ReadUse): Fix | undefined {
  if (values.length === 0 || use === "table.sort") return undefined;
  const filler = use === "table.concat" ? quoted(tree, "") : "false";
  const edits = values.map((value) => {
    const last = value.type === "Logical" && value.operator === "or" ? value.right : value;
    return last.type === "Nil" ? replace(last.range, filler) : insert(outerRange(tree, value)[1], ` or ${filler}`);
  });
  return suggestion(`Use \`${filler}\` in place of nil`, ...edits);
}

/** Takes out items that each have another after them, with their commas. */
export function dropItems(tree: Tree, values: readonly Expression[]): Fix | undefined {
  const ranges = values.map((value) => {
    const [start, end] = outerRange(tree, value.parent?.type === "Field" ? value.parent.value : value);
    const comma = skipForward(tree, end) + 1;
    return [start, comma + (/^\s*/.exec(tree.text.slice(comma, comma + MAX_BLANKS))?.[0].length ?? 0)] as const;
  });
  const isPlain = (value: Expression): boolean => value.type === "Nil" && !(value.parent as FieldNode).key;
  if (values.length === 0 || !values.every(isPlain) || ranges.some((range) => hasComment(tree, range)))
    return undefined;
  return suggestion("Leave the nil out", ...ranges.map((range) => replace(range, "")));
}

/** The values that leave this hole, and those that leave others in the same constructor. */
function nilValues(analysis: Analysis, { write }: Hole): Expression[] {
  const made = write?.node?.type === "Field" ? write.node.parent : undefined;
  if (made?.type !== "Table") return write?.valueNode ? [write.valueNode] : [];
  const items = made.fields.filter(({ key }) => !key || key.type === "Number");
  const last = items.findLastIndex(({ value }) => switchOf(value) || !mayBeMissing(analysis, value));
  return items
    .filter((field, index) => field === write?.node || (index < last && mayBeMissing(analysis, field.value)))
    .map(({ value }) => value);
}

function targetOf({ place }: Hole): IndexNode | undefined {
  const node = place.file === undefined && "type" in place ? (place as Node) : undefined;
  return node?.type === "Index" && node.parent?.type === "Assign" && node.parent.targets.length === 1
    ? node
    : undefined;
}

function append(analysis: Analysis, hole: Hole): Edit[] | undefined {
  const { tree } = analysis;
  const target = targetOf(hole);
  if (!target || !isRepeatable(tree, target) || hasComment(tree, target.range)) return undefined;
  return [replace(outerRange(tree, target.key), `#${sourceOf(tree, target.base)} + 1`)];
}

/** `table.remove` under a forward loop over the same list would skip an item, unless the loop ends there. */
function removal(analysis: Analysis, hole: Hole): { edits: Edit[]; stops: boolean } | undefined {
  const { tree } = analysis;
  const target = targetOf(hole);
  const statement = target?.parent;
  if (!target || statement?.type !== "Assign" || statement.values.length > 1) return undefined;
  if (hasComment(tree, statement.range) || !isStandardName(tree, "table", statement.range[0])) return undefined;
  const end = Math.max(statement.range[1], outerRange(tree, statement.values[0] as Expression)[1]);
  const semicolon = tree.text[end - 1] === ";" ? ";" : "";
  const call = `table.remove(${sourceOf(tree, target.base)}, ${sourceOf(tree, target.key)})${semicolon}`;
  const edits = [replace([statement.range[0], end], call)];
  const loop = iterationOfIndex(analysis, target.key);
  if (!loop || (loop.step ?? 1) < 0 || !mayFollow(analysis, target, target, loop.loop)) return { edits, stops: false };
  const clause = statement.parent;
  const last = bodyOf(clause)?.at(-1);
  const seeksOne = guardFactsOf(analysis, target, loop.loop)?.some(({ relation }) => relation === "==");
  if (!last || !seeksOne || clause?.type !== "Clause" || clause.parent?.parent !== loop.loop) return undefined;
  if (["Goto", "Break", "Return"].includes(last.type) || !loop.table || !isSameTable(loop.table, target.base))
    return undefined;
  const gap = statementGap(tree, last);
  const at = endWithComment(tree, last === statement ? end : last.range[1], gap !== " ");
  return { edits: [...edits, insert(at, `${gap}break`)], stops: true };
}

/** Past a statement's `;`, and past a comment on the rest of its line if the next statement gets a line of its own. */
function endWithComment(tree: Tree, end: number, takesLine: boolean): number {
  const next = skipForward(tree, end);
  const at = tree.text[next] === ";" ? next + 1 : end;
  const comment = tree.comments[firstAtOrAfter(tree.comments, at)];
  return takesLine && comment && /^[ \t]*$/.test(textOf(tree, [at, Math.min(comment.range[0], at + MAX_BLANKS)]))
    ? comment.range[1]
    : at;
}

/** Fixes that keep the holes from being made. */
export function fixesForHoles(analysis: Analysis, holes: readonly Hole[], use?: ReadUse): (Fix | undefined)[] {
  const { tree } = analysis;
  const isAll = (...kinds: Hole["kind"][]): boolean =>
    holes.every(({ kind, place }) => kinds.includes(kind) && !place.file);
  if (isAll("deleted")) {
    const removals = holes.map((hole) => removal(analysis, hole));
    const title = removals.some((each) => each?.stops) ? "Use `table.remove`, and stop the loop" : "Use `table.remove`";
    return removals.includes(undefined) ? [] : [suggestion(title, ...removals.flatMap((each) => each?.edits ?? []))];
  }
  const values = [...new Set(isAll("nil-item", "counted") ? holes.flatMap((hole) => nilValues(analysis, hole)) : [])];
  const isAppendable = isAll("filtered", "gap") && holes.every(({ kind, always }) => kind !== "gap" || always);
  const appends = isAppendable ? holes.map((hole) => append(analysis, hole)) : [undefined];
  return [
    appends.includes(undefined) ? undefined : suggestion("Append the item", ...appends.flatMap((edits) => edits ?? [])),
    keepPlaces(tree, values, use),
    holes.some(({ write }) => write?.operation === "insert") ? undefined : dropItems(tree, values),
  ];
}

export function walkWithPairs(tree: Tree, read: ListRead | undefined): Fix | undefined {
  if (read?.use !== "ipairs" || read.reader.type !== "Call") return undefined;
  const { range } = read.reader.callee;
  return isStandardName(tree, "pairs", range[0])
    ? suggestion("Use `pairs`, which skips holes", replace(range, "pairs"))
    : undefined;
}

/** Makes a read of `{...}` go by the number of arguments. */
export function countArguments(tree: Tree, owner: FunctionNode, read: ListRead): Fix | undefined {
  const { list, reader } = read;
  const collector = list.type === "Name" ? list.variable.declaration?.parent : undefined;
  const table = collector?.type === "Local" && collector.values.length === 1 ? collector.values[0] : list;
  const isWhole = table?.type === "Table" && table.fields.length === 1 && table.fields[0]?.value.type === "Vararg";
  if (!isWhole || !contains(owner.range, reader.range) || hasComment(tree, reader.range)) return undefined;
  if (!isStandardName(tree, "select", reader.range[0]) || !isStandardName(tree, "select", table.range[0]))
    return undefined;
  const select = `select(${quoted(tree, "#")}, ...)`;
  const title = `Count the arguments with \`${select}\``;
  // A closure cannot see the `...` of the function round it.
  const count = functionOf(reader) === owner ? select : freshName(tree, "count");
  const before = count === select ? [] : [insertStatementBefore(tree, table, `local ${count} = ${select}`)];
  const itemAt = (index: string): string => (list.type === "Name" ? `${list.name}[${index}]` : `select(${index}, ...)`);
  const edits = readByCount(tree, read, count, itemAt);
  return edits && suggestion(title, ...before, ...edits);
}
