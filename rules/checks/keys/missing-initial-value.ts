import { suggestion } from "../../finding";
import { MAX_SCANNED } from "../../flow/bounds";
import { iterationOfIndex } from "../../flow/loops";
import { isSameTable, throughLocals } from "../../flow/paths";
import { showsAllKeys } from "../../model/absent";
import { evidenceAt } from "../../model/evidence";
import { mapDoubts } from "../../model/names";
import { failingUseOf, updatedRead } from "../../model/nil-uses";
import { projectFact } from "../../model/project-facts";
import { trailOfTable } from "../../model/trail";
import { mayBe, tablesOf } from "../../model/values";
import type { BinaryNode, Expression, IndexNode, NameNode, Node } from "../../syntax/ast";
import { nameOf, textOf } from "../../syntax/source";
import { fieldName, rootOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table, Write } from "../../values/graph/objects";
import { OPEN, TABLE } from "../../values/kinds";
import { prepend, quoted, wrap } from "../edits";
import type { Context, Rule } from "../rule";
import { code } from "../wording";

/** Whether the write can give the table the key that is about to be updated. */
function maySet(analysis: Analysis, write: Write, key: Expression): boolean {
  if (write.operation === "remove" || write.operation === "sort" || updatedRead(write.node)) return false;
  const name = analysis.constantOf(key);
  return name === undefined || write.constant === undefined || write.constant === name;
}

/** Whether it is looked up in a table to which other code can add, and so may be a record of yet another kind. */
function isInOpenTable(analysis: Analysis, record: Expression): boolean {
  const lookup = throughLocals(record);
  return lookup.type === "Index" && evidenceAt(analysis, lookup.base) !== "certain";
}

function check(target: IndexNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const { base, key } = target;
  const read = mayBe(analysis, base, TABLE) ? updatedRead(target) : undefined;
  const tables = read && failingUseOf(analysis, read) ? tablesOf(analysis, base) : [];
  const isNeverSet = (table: Table): boolean =>
    !table.untracked &&
    !table.host &&
    table.writes.length <= MAX_SCANNED &&
    !table.writes.some((write) => maySet(analysis, write, key)) &&
    showsAllKeys(analysis, table, base);
  if (!read || !tables[0] || !tables.every(isNeverSet)) return;
  // Callers may pass other tables than those in sight, and a loop over the table's own keys never starts.
  const isPassedIn =
    !analysis.cellOf(base).fixed &&
    (rootOf(base) as NameNode).variable?.kind === "parameter" &&
    mayBe(analysis, base, OPEN);
  const walked = iterationOfIndex(analysis, key)?.table;
  if (isPassedIn || (tables.length > 1 && isInOpenTable(analysis, base)) || (walked && isSameTable(walked, base)))
    return;
  const initial =
    (read.parent as BinaryNode).operator === ".."
      ? quoted(tree, "")
      : (read.parent as BinaryNode).operator === "*"
        ? "1"
        : "0";
  const name = fieldName(target);
  const evidence = evidenceAt(analysis, base);
  // The read of `t[k] += 1` is also its target, so it cannot be wrapped.
  const isCompound = target.parent?.type === "Assign" && target.parent.compound !== undefined;
  const start = (name: string): string => (isCompound ? `${name} = ${name} or ${initial}` : `(${name} or ${initial})`);
  const edits = isCompound
    ? [prepend(tree, target.parent as Node, start(textOf(tree, target.range)))]
    : wrap(read.range, "(", ` or ${initial})`);
  context.report({
    range: read.range,
    evidence,
    message: `Nothing sets ${code(tree, read)} before this, so it is nil the first time, and computing with it raises an error. Write \`${start(nameOf(tree, read))}\`${isCompound ? " first" : ", or set it first"}.`,
    related: trailOfTable(analysis, base, tables[0]),
    fixes: [suggestion(`Start from ${initial}`, ...edits)],
    unless:
      evidence === "certain"
        ? []
        : [...tables.flatMap((table) => mapDoubts(analysis, table)), ...(name ? [projectFact.field(name)] : [])],
  });
}

export const missingInitialValue: Rule = {
  id: "missing-initial-value",
  level: "error",
  docs: {
    summary: "A field is added to before anything has set it.",
    explanation: `A key that was never stored holds nil, not 0 or an empty string. So \`counts[word] = counts[word] + 1\` raises an error the
first time that it meets a word, and so does \`..\`.

The rule is silent where anything else can store that key, where the code tests it first, and where the table has an \`__index\` to
supply a default. It is a warning where code out of sight can reach the table.

The fix starts from 0, from 1 for a product, or from an empty string.`,
    wrong: `local counts = {}
for _, word in ipairs({ "a", "b", "a" }) do counts[word] = counts[word] + 1 end
print(counts.a)`,
    right: `local counts = {}
for _, word in ipairs({ "a", "b", "a" }) do counts[word] = (counts[word] or 0) + 1 end
print(counts.a)`,
  },
  nodes: {
    Assign({ targets: [target], values: [value] }, context) {
      if (target?.type === "Index" && value?.type === "Binary") check(target, context);
    },
  },
};
