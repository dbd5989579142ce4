import type { Fix } from "../../../finding";
import { MAX_SCANNED, scannable } from "../../../flow/bounds";
import { occurrencesOf } from "../../../model/occurrences";
import { tablesOf } from "../../../model/values";
import type { FieldNode, TableNode } from "../../../syntax/ast";
import { editsBetween } from "../../../syntax/slips";
import { shorten } from "../../../syntax/source";
import { accessesOf, fieldName, isAssigned } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { isIdentifier, quoted, replace, suggestion } from "../../edits";

const MAX_NAMES = 2;

/** The fields that the file reads from the constructor's table, and that nothing stores in it. */
function missedNames(analysis: Analysis, node: TableNode): string[] {
  const [table] = tablesOf(analysis, node);
  if (!table || table.prototypes || table.writes.length > MAX_SCANNED) return [];
  const stored = new Set(table.writes.map(({ constant }) => constant));
  const names = accessesOf(scannable(occurrencesOf(analysis, table)) ?? []).flatMap((access) => {
    const name = !isAssigned(access) && fieldName(access);
    return name && isIdentifier(name) && !stored.has(name) ? name : [];
  });
  return [...new Set(names)];
}

/** Fixes for a repeated key that is a slip for another: one that the file reads in vain, or a gap in a run of numbers. */
export function correctKey(analysis: Analysis, earlier: FieldNode, later: FieldNode): Fix[] {
  const node = later.parent as TableNode;
  const rename = (field: FieldNode, meant: string | number): Fix[] => {
    const text = typeof meant === "string" && field.style === "bracket" ? quoted(analysis.tree, meant) : `${meant}`;
    const title = `Change the ${field === later ? "later" : "earlier"} key to \`${shorten(`${meant}`)}\``;
    return field.key ? [suggestion(title, replace(field.key.range, text))] : [];
  };
  const name = fieldName(later);
  if (name !== undefined) {
    const apart = (other: string): number => editsBetween(name, other);
    const nearest = missedNames(analysis, node).sort((a, b) => apart(a) - apart(b));
    return nearest.slice(0, MAX_NAMES).flatMap((meant) => [...rename(later, meant), ...rename(earlier, meant)]);
  }
  const numberOf = ({ key }: FieldNode): number | undefined => (key?.type === "Number" ? key.value : undefined);
  const number = numberOf(later);
  if (number === undefined || node.fields.length > MAX_SCANNED) return [];
  const numbers = node.fields.map(numberOf);
  if (numbers.includes(undefined)) return [];
  const has = (offset: number): boolean => numbers.includes(number + offset);
  if (!has(-1) && has(-2)) return rename(earlier, number - 1);
  return !has(1) && (has(2) || has(-1)) ? rename(later, number + 1) : [];
}
