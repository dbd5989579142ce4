import { holeReads } from "../../model/holes/reads";
import { writesNamed } from "../../model/metatables";
import { tablesSentWithHoles } from "../../model/redis/losses";
import type { FieldNode, TableNode } from "../../syntax/ast";
import { firstAtOrAfter } from "../../syntax/spans";
import { fieldName } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table } from "../../values/graph/objects";
import type { Rule } from "../rule";
import { dropItems, keepPlaces } from "./hole-fixes";

function isNilItem({ key, value }: FieldNode): boolean {
  return !key && value.type === "Nil";
}

/** Whether the constructor is one of the rows of a data table, whose fields are read by position. */
function isRow({ parent: field }: TableNode): boolean {
  if (field?.parent?.type !== "Table" || fieldName(field) !== undefined) return false;
  const { fields } = field.parent;
  const at = firstAtOrAfter(fields, field.range[0]);
  return [fields[at - 1], fields[at + 1]].some(
    (other) => other?.value.type === "Table" && other.value.fields.some(({ key }) => !key),
  );
}

/** The tables that `nil-hole` has more to say about. */
function tablesReadWithHoles(analysis: Analysis): Set<Table | undefined> {
  return new Set(analysis.once(holeReads).map(({ table }) => table));
}

export const nilInList: Rule = {
  id: "nil-in-list",
  level: "info",
  dependsOnRuntime: true,
  docs: {
    summary: "A literal nil before another item in a table constructor.",
    explanation: `A table cannot hold nil, so \`{ 10, nil, 30 }\` has the keys 1 and 3 and a hole between them. That is harmless while the items are
read by position, but \`ipairs\` stops at the hole, and \`#\`, \`unpack\` and the table library may do so.

Where lualint sees such a read, [nil-hole](nil-hole.md) reports that instead. A table that keeps its count in a field \`n\`, the rows of a
data table, and nils at the end are left alone.

The fixes keep the place with \`false\`, or leave the nil out, which moves the later items down.`,
    wrong: `return { 10, nil, 30 }`,
    right: `return { 10, false, 30 }`,
  },
  nodes: {
    Table(node, context) {
      if (!node.fields.some(isNilItem) || isRow(node)) return;
      const { analysis } = context;
      const items = node.fields.filter(({ key }) => !key);
      const last = items.findLastIndex((field) => !isNilItem(field));
      const nils = items.filter((field, index) => index < last && isNilItem(field)).map(({ value }) => value);
      const [first] = nils;
      const [table] = analysis.cellOf(node).objects;
      if (!first || table?.kind !== "table" || writesNamed(table, "n").length > 0) return;
      const position = items.findIndex(isNilItem) + 1;
      const isFilledLater = table.writes.some(
        ({ operation, constant }) => operation === "assign" && constant === position,
      );
      if (isFilledLater || analysis.once(tablesReadWithHoles).has(table)) return;
      if (analysis.once(tablesSentWithHoles).has(table)) return;
      context.report({
        range: first.range,
        message: `This nil leaves a hole at position ${position}: \`ipairs\` stops there, and \`#\` may. If the table is used as a list, write \`false\` or leave the item out.`,
        fixes: [keepPlaces(analysis.tree, nils), dropItems(analysis.tree, nils)],
      });
    },
  },
};
