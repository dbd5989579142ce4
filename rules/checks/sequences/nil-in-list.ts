import { holeReads } from "../../model/holes/reads";
import { writesNamed } from "../../model/metatables";
import { tablesSentWithHoles } from "../../model/redis/losses";
import type { Expression, FieldNode, Node, TableNode } from "../../syntax/ast";
import { firstAtOrAfter } from "../../syntax/spans";
import { fieldName, statementOf } from "../../syntax/walk";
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

/** A file with more statements that hold such a table keeps its records by position, on purpose. */
const MAX_MISTAKEN_TABLES = 3;

/** The nils before a constructor's last item, and the position of the first. */
function nilsAmongItems(analysis: Analysis, node: TableNode): { nils: Expression[]; position: number } | undefined {
  if (!node.fields.some(isNilItem) || isRow(node)) return undefined;
  const items = node.fields.filter(({ key }) => !key);
  const last = items.findLastIndex((field) => !isNilItem(field));
  const nils = items.filter((field, index) => index < last && isNilItem(field)).map(({ value }) => value);
  const [table] = analysis.cellOf(node).objects;
  if (nils.length === 0 || table?.kind !== "table" || writesNamed(table, "n").length > 0) return undefined;
  const position = items.findIndex(isNilItem) + 1;
  const isFilledLater = table.writes.some(({ operation, constant }) => operation === "assign" && constant === position);
  if (isFilledLater || analysis.once(tablesReadWithHoles).has(table)) return undefined;
  return analysis.once(tablesSentWithHoles).has(table) ? undefined : { nils, position };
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
data table, and nils at the end are left alone. So is a file with more than three such tables, which keeps its records by
position on purpose. Tables inside one another get one finding.

The fixes keep the place with \`false\`, or leave the nil out, which moves the later items down.`,
    wrong: `return { 10, nil, 30 }`,
    right: `return { 10, false, 30 }`,
  },
  file(context) {
    const { analysis } = context;
    const found = analysis.tree.ofType.Table.flatMap((node) => nilsAmongItems(analysis, node) ?? []);
    const statements = new Map(found.toReversed().map((each) => [statementOf(each.nils[0] as Node), each]));
    for (const { nils, position } of statements.size > MAX_MISTAKEN_TABLES ? [] : statements.values())
      context.report({
        range: (nils[0] as Node).range,
        evidence: "certain",
        message: `This nil leaves a hole at position ${position}: \`ipairs\` stops there, and \`#\` may. If the table is used as a list, write \`false\` or leave the item out.`,
        fixes: [keepPlaces(analysis.tree, nils), dropItems(analysis.tree, nils)],
      });
  },
};
