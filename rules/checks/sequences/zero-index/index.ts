import type { Fix } from "../../../finding";
import { iterationOf } from "../../../flow/loops";
import { mayFollow } from "../../../flow/order";
import { offsetOf } from "../../../flow/positions";
import { evidenceAt, weakest } from "../../../model/evidence";
import { assertedTruth } from "../../../model/expectations";
import { type ListRead, listReads } from "../../../model/list-reads";
import { namesOf } from "../../../model/names";
import { isConvention, projectFact } from "../../../model/project-facts";
import { note, trailOfTable } from "../../../model/trail";
import { mayBe, tablesOf, valueAtNode } from "../../../model/values";
import type { Expression, IndexNode, Node, NumericForNode, Span, Tree } from "../../../syntax/ast";
import { hasComment, outerRange } from "../../../syntax/source";
import { functionOf, isAssigned } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table } from "../../../values/graph/objects";
import { NUMBER } from "../../../values/kinds";
import { insert, replace, suggestion } from "../../edits";
import type { Context, Rule } from "../../rule";
import { code } from "../../wording";
import {
  countsLikeC,
  hasDefaultAtZero,
  isGuardedLookup,
  isTakenForFirst,
  listsFromOne,
  lowestOf,
  needsItemBefore,
  picksLikeC,
  type ZeroKey,
  type ZeroStore,
  zeroKeyOf,
  zeroStoreOf,
} from "./zero-keys";

function plusOne(tree: Tree, key: Expression): Fix["edits"] {
  if (key.type === "Number" && key.value !== undefined) return [replace(key.range, `${key.value + 1}`)];
  const { base: rest, by: offset } = offsetOf(key);
  const tail = [outerRange(tree, rest)[1], key.range[1]] as const;
  return offset === -1 && !hasComment(tree, tail) ? [replace(tail, "")] : [insert(outerRange(tree, key)[1], " + 1")];
}

/** `for i = 0, #t - 1` becomes `for i = 1, #t`; `for i = 0, #t` keeps its end. */
function startLoopAtOne(analysis: Analysis, loop: NumericForNode): Fix {
  const { tree } = analysis;
  const { low = loop.start, high = loop.limit } = iterationOf(analysis, loop) ?? {};
  const movesEnd = high.type === "Number" || offsetOf(high).by === -1;
  return suggestion("Count from 1", replace(low.range, "1"), ...(movesEnd ? plusOne(tree, high) : []));
}

function headOf(tree: Tree, loop: NumericForNode): Span {
  return [loop.variable.range[0], outerRange(tree, loop.step ?? loop.limit)[1]];
}

function reportedLoops(): Set<Node> {
  return new Set();
}

function checkLookup(node: IndexNode, context: Context): void {
  const { analysis } = context;
  const { base, key } = node;
  const zero = mayBe(analysis, key, NUMBER) ? zeroKeyOf(analysis, node) : undefined;
  const isShifted = zero !== undefined && zero.kind !== "constant" && offsetOf(key).by !== 0;
  // `t[i - 1]` looks for the item before, and is mostly ready for there to be none.
  if (!zero || isAssigned(node) || (isShifted && !needsItemBefore(analysis, node))) return;
  const tables = listsFromOne(analysis, base);
  const [table] = tables;
  const isShownByUse =
    zero.kind === "loop"
      ? countsLikeC(analysis, zero.loop, base)
      : zero.kind === "random"
        ? picksLikeC(analysis, node)
        : zero.kind === "constant" && isTakenForFirst(analysis, node);
  if (!table && !isShownByUse) return;
  const hasDefault = table !== undefined && hasDefaultAtZero(analysis, table);
  if (
    (!hasDefault && isGuardedLookup(analysis, node)) ||
    ("loop" in zero && analysis.once(reportedLoops).has(zero.loop))
  )
    return;
  if (assertedTruth(analysis, node) === false) return;
  const isSeen = valueAtNode(analysis, base).tables.length > 0;
  const evidence = weakest(evidenceAt(analysis, base), isSeen ? "certain" : "use");
  if (!table?.node && !table?.host && isConvention(analysis, projectFact.countsFromZero) && evidence !== "writes")
    return;
  const { tree } = analysis;
  const start = `Lists start at 1, so ${code(tree, base)} has no item at 0`;
  const trail = table ? trailOfTable(analysis, base, table) : [];
  const names = tables.flatMap((each) => namesOf(analysis, each));
  const unless = names.flatMap((name) => [projectFact.fills(name), projectFact.metatable(name)]);
  if ("loop" in zero) analysis.once(reportedLoops).add(zero.loop);
  if (isShifted) {
    context.report({
      range: node.range,
      evidence,
      message: `${start}, so ${code(tree, node)} is nil on the first pass, and this raises an error. Start from the second item.`,
      related: trail,
      unless,
    });
    return;
  }
  if (zero.kind === "loop") {
    context.report({
      range: headOf(tree, zero.loop),
      evidence,
      message: `${start}, and ${code(tree, node)} is nil when ${code(tree, key)} is 0. Count from 1.`,
      related: [note(node, "The list is read here."), ...trail],
      fixes: [startLoopAtOne(analysis, zero.loop)],
      unless,
    });
    return;
  }
  const isConstant = zero.kind === "constant";
  context.report({
    range: node.range,
    evidence,
    message: isConstant
      ? `${start}, and ${code(tree, node)} is ${hasDefault ? "nil until it gets its default" : "nil"}. The first item is at 1.`
      : `${start}, and ${code(tree, node)} is nil when ${code(tree, key)} is 0. Add 1 to the position.`,
    related: zero.kind === "counter" ? [note(zero.start, "The count starts here."), ...trail] : trail,
    fixes: [suggestion(key.type === "Number" ? "Read the item at 1" : "Add 1 to the position", ...plusOne(tree, key))],
    unless,
  });
}

/** `for i = 0, #t`, `#t + 1` and `t[#t]` are how a table that starts at 0 is rightly measured. */
function skipsZero(analysis: Analysis, { use, reader }: ListRead, { mayBeRead }: ZeroStore): boolean {
  if (use === "table.insert" || use === "table.remove") return false;
  if (use === "unpack" || use === "table.concat")
    return reader.type === "Call" && reader.args.length < (use === "unpack" ? 2 : 3);
  if (use !== "length") return use !== "cjson.encode";
  const { parent } = reader;
  if (parent?.type === "NumericFor") return !mayBeRead && lowestOf(analysis, iterationOf(analysis, parent)) !== 0;
  return !mayBeRead && parent?.type !== "Index" && !(parent?.type === "Binary" && offsetOf(parent).by === 1);
}

function storeFromOne(analysis: Analysis, table: Table, key: ZeroKey, at: Expression | undefined): Fix | undefined {
  const keys = table.writes.flatMap((write) => (typeof write.constant === "number" && write.keyNode) || []);
  const isAlone = table.writes.every(({ keyNode, constant }) => keyNode === at || typeof constant === "string");
  const hasItemFields = table.writes.some(({ node }) => node?.type === "Field" && !node.key);
  const field = at?.parent;
  if (
    key.kind === "constant" &&
    hasItemFields &&
    field?.type === "Field" &&
    field.parent?.type === "Table" &&
    field.parent.fields[0] === field
  ) {
    const prefix = [field.range[0], outerRange(analysis.tree, field.value)[0]] as const;
    return keys.length === 1 && !hasComment(analysis.tree, prefix)
      ? suggestion("Store from 1", replace(prefix, ""))
      : undefined;
  }
  const moved = key.kind === "constant" ? keys : isAlone && at ? [at] : [];
  return moved.length > 0
    ? suggestion("Store from 1", ...moved.flatMap((each) => plusOne(analysis.tree, each)))
    : undefined;
}

function isOnlyLater(analysis: Analysis, store: Node, reader: Node, made: Node): boolean {
  return functionOf(made) === functionOf(store) && !mayFollow(analysis, store, reader, made);
}

function checkStores(context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const reported = new Set<Table>();
  for (const read of analysis.once(listReads)) {
    const { list, use, reader } = read;
    const [table, another] = tablesOf(analysis, list);
    const store = table && !another && !reported.has(table) ? zeroStoreOf(analysis, table) : undefined;
    if (!table || !store || !skipsZero(analysis, read, store)) continue;
    const { write, key } = store;
    if (write.node && table.node && isOnlyLater(analysis, write.node, reader, table.node)) continue;
    reported.add(table);
    context.report({
      range: reader.range,
      evidence: evidenceAt(analysis, list),
      message: `${code(tree, list)} has an item at 0, but lists start at 1, so \`${use === "length" ? "#" : use}\` leaves that item out. Store the items from 1.`,
      related: [note(write.place, "An item is stored at 0 here.")],
      fixes: [storeFromOne(analysis, table, key, write.keyNode)],
    });
  }
}

export const zeroIndex: Rule = {
  id: "zero-index",
  level: "warning",
  docs: {
    summary: "A list is read at 0, or is filled from 0 and then read from 1.",
    explanation: `Lua's lists start at 1, and so do \`KEYS\` and \`ARGV\` in Redis. Reading position 0 gives nil, with no error. The rule finds \`t[0]\`,
a loop or counter that starts at 0, \`t[i % #t]\`, a random position from 0, and arithmetic on \`t[i - 1]\` in a first pass,
on a list, be it the program's own or a
well-known one of the host, such as the lines of a Neovim buffer.

Storing at 0 works, but \`#\`, \`ipairs\`, \`unpack\` and the table library leave that item out. This is reported at the read.

A table that is zero-based throughout, one whose item at 0 is read apart from the rest, and a lookup that is ready to miss are
left alone, unless a default stands in for item 0 while the list's last item is never read. Of a value that lualint knows nothing about, only \`for i = 0, #t - 1\` with \`t[i]\`, \`t[0]\` behind
\`#t > 0\`, and \`t[math.random(0, #t - 1)]\` are reported, as \`info\`, and so is a list that only an annotation declares. Neither
is reported in a project where three files or more have such loops: its host's vectors start at 0.

The fixes start at 1.`,
    wrong: `local colours = { "red", "green" }
for i = 0, #colours - 1 do print(colours[i]) end`,
    right: `local colours = { "red", "green" }
for i = 1, #colours do print(colours[i]) end`,
  },
  nodes: { Brackets: checkLookup },
  file: checkStores,
};
