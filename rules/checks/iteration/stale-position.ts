import { addTo } from "../../collections";
import { suggestion } from "../../finding";
import { scannable } from "../../flow/bounds";
import { raisesOnNil } from "../../flow/guards";
import { iterationOfIndex } from "../../flow/loops";
import { alwaysPrecedes, mayFollow, runTogether } from "../../flow/order";
import { isSame, isSameTable, throughLocals } from "../../flow/paths";
import { lengthIn, offsetOf } from "../../flow/positions";
import { libraryCalls, libraryFunction } from "../../model/calls";
import { note } from "../../model/trail";
import type { CallNode, Expression, IndexNode, NameNode } from "../../syntax/ast";
import { argumentsOf, assignedValue, fieldName, functionOf, isAssigned, lastName } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { replace } from "../edits";
import type { Context, Rule } from "../rule";
import { code } from "../wording";

/** For `Analysis.once`: what the file stores in each field, or each table's computed keys, by the name that `pathName` gives. */
function storesByName({ tree }: Analysis): Map<string | undefined, Expression[]> {
  const stores = new Map<string | undefined, Expression[]>();
  for (const field of tree.ofType.Field) addTo(stores, fieldName(field), field.value);
  for (const { targets } of tree.ofType.Assign)
    for (const target of targets)
      if (target.type === "Index") addTo(stores, slotName(target), assignedValue(target) ?? target);
  return stores;
}

function slotName(slot: IndexNode): string {
  return fieldName(slot) ?? `${lastName(slot.base)}[]`;
}

/** `seat[guest] = #guests` when a guest comes, and `table.remove(guests, seat[guest])` with no renumbering. */
function checkSaved(call: CallNode, list: Expression, position: Expression, context: Context): void {
  const { analysis } = context;
  const slot = throughLocals(position);
  if (slot.type !== "Index" || lastName(list) === undefined) return;
  const values = analysis
    .once(storesByName)
    .get(slotName(slot))
    ?.filter(({ type }) => type !== "Nil");
  const isEnd = (value: Expression): boolean => {
    const length = lengthIn(analysis, value);
    return length !== undefined && lastName(length.base) === lastName(list) && (length.by === 0 || length.by === 1);
  };
  // A field of the list's own holder is a cursor or a count, of which there is only one.
  const isCursor = slot.key.type === "String" && list.type === "Index" && isSame(slot.base, list.base);
  if (isCursor || !values?.[0] || !values.every(isEnd)) return;
  const name = code(analysis.tree, list);
  context.report({
    range: call.range,
    evidence: "writes",
    message: `Each removal moves the later items of ${name} down, but the positions saved in ${code(analysis.tree, slot)} stay as they were, so the next removal takes the wrong item. Search for the item, or renumber the later ones.`,
    related: [note(values[0], "The position is saved here.")],
  });
}

/** The reads of the position's variable that run whenever the removal does, after it, with nothing put back between. */
function laterReads(analysis: Analysis, call: CallNode, list: Expression, index: NameNode): readonly NameNode[] {
  const { reads, writes } = index.variable;
  const insertions = (libraryCalls(analysis).get("table.insert") ?? []).filter(
    ({ args: [other] }) => other && functionOf(other) === functionOf(call) && isSameTable(other, list),
  );
  return writes.length > 0
    ? []
    : (scannable(reads) ?? []).filter(
        (read) =>
          alwaysPrecedes(analysis, call, read) &&
          runTogether(analysis, call, read) &&
          mayFollow(analysis, call, read, ...insertions),
      );
}

/** `table.remove(t, i)`, then `table.remove(t, i + 1)` or `t[i].name`, as if nothing had moved. */
function checkFollowing(call: CallNode, list: Expression, position: Expression, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  if (position.type !== "Name" || position.variable.reads.length < 2) return;
  const related = [note(call, "The later items move down here.")];
  for (const read of laterReads(analysis, call, list, position)) {
    const key = read.parent?.type === "Binary" && offsetOf(read.parent).by === 1 ? read.parent : read;
    const user = key.parent;
    const isRemoval =
      user?.type === "Call" && libraryFunction(analysis, user) === "table.remove" && user.args[1] === key;
    if (isRemoval && key !== read && isSameTable(user.args[0] as Expression, list)) {
      context.report({
        range: key.range,
        evidence: "certain",
        message: `The first removal has moved the next item of ${code(tree, list)} to \`${read.name}\`, so this removes the one after it. Remove at \`${read.name}\` again.`,
        related,
        fixes: [suggestion(`Remove at \`${read.name}\` again`, replace(key.range, read.name))],
      });
    } else if (key === read && user?.type === "Index" && !isAssigned(user) && isSameTable(user.base, list)) {
      if (!iterationOfIndex(analysis, read) || !raisesOnNil(user)) continue;
      context.report({
        range: user.range,
        evidence: "certain",
        message: `The item at \`${read.name}\` has just been removed, so ${code(tree, user)} is the next one, or nil at the end. Use the item before removing it, or take the result of \`table.remove\`.`,
        related,
      });
      return;
    }
  }
}

export const stalePosition: Rule = {
  id: "stale-position",
  level: "warning",
  docs: {
    summary: "A position is used after a removal has moved the items.",
    explanation: `\`table.remove\` moves every later item down by one, so a position that was taken before it now means another item. The rule finds
positions that are saved when items are appended and never renumbered, a second removal at \`i + 1\`, and a loop's \`list[i]\` that is
used just after that item was removed.

A program that stores the positions again, as a renumbering loop does, is left alone.

The fix for a second removal takes the same position again.`,
    wrong: `local words = { "--size", "3", "file" }
local at = 1
table.remove(words, at)
table.remove(words, at + 1)
print(words[1])`,
    right: `local words = { "--size", "3", "file" }
local at = 1
table.remove(words, at)
table.remove(words, at)
print(words[1])`,
  },
  calls: {
    "table.remove"(call, context) {
      const [list, position] = argumentsOf(call);
      if (!list || !position) return;
      checkSaved(call, list, position, context);
      checkFollowing(call, list, position, context);
    },
  },
};
