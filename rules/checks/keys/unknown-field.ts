import { suggestion } from "../../finding";
import { MAX_SCANNED } from "../../flow/bounds";
import { isTestedForNil, isTestedForType } from "../../flow/conditions";
import { guardsOf } from "../../flow/guards";
import { sameExpressions, throughLocals } from "../../flow/paths";
import { isHandedOffBefore, usesOfName } from "../../model/absent";
import { evidenceAt } from "../../model/evidence";
import { mapAt } from "../../model/maps/maps";
import { takesListsAndMaps } from "../../model/maps/parameters";
import { hasComputedNames, hasField, writesNamed } from "../../model/metatables";
import { failingUseOf } from "../../model/nil-uses";
import { metatableDoubts } from "../../model/plain-tables";
import { indexKey, projectFact } from "../../model/project-facts";
import { note, trailOfTable } from "../../model/trail";
import { mayBe, tablesOf } from "../../model/values";
import type { Expression, IndexNode, Node } from "../../syntax/ast";
import { isSlipOf } from "../../syntax/slips";
import { shorten } from "../../syntax/source";
import { accessesOf, isAssigned, isCallee } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { MAX_ANCESTORS } from "../../values/bounds";
import type { Table, Write } from "../../values/graph/objects";
import { FUNCTION, PRESENT } from "../../values/kinds";
import { loadedModule } from "../../values/library/module-names";
import { isIdentifier, replace } from "../edits";
import type { Context, Rule } from "../rule";
import { code, examples } from "../wording";

/** Shorter names are one letter away from too many others. */
const MIN_COMPARED_LENGTH = 4;

/** A table that other code can reach, and that is read by position more often than this, gets its items there. */
const MAX_MISTAKEN_READS = 3;

function plain(name: string): string {
  return name.toLowerCase().replaceAll("_", "");
}

/** `min_x` and `min_y`, or `row1` and `row2`, or `_size` and `size`, are two names and no slip. */
function isMisspelling(written: string, known: string): boolean {
  if (written.startsWith("_") !== known.startsWith("_")) return false;
  const [a, b] = [plain(written), plain(known)];
  if (a === b || Math.max(a.length, b.length) < MIN_COMPARED_LENGTH) return a === b;
  if (a.replace(/\d/g, "") === b.replace(/\d/g, "") || (a.length === b.length && a.slice(0, -1) === b.slice(0, -1)))
    return false;
  return isSlipOf(a, b);
}

/** The nearest name that the tables, or their classes, store. */
function nearestField(tables: readonly Table[], name: string): Write | undefined {
  const chain = new Set(tables);
  for (const table of chain) {
    const write = table.writes.find(({ constant }) => typeof constant === "string" && isMisspelling(name, constant));
    if (write || chain.size > MAX_ANCESTORS) return write;
    for (const prototype of table.prototypes ?? []) chain.add(prototype);
  }
  return undefined;
}

/** Whether the table and its classes are all in sight, and none has the field. A metatable without `__index` is another mistake. */
function lacksField(analysis: Analysis, table: Table, name: string, use: Node): boolean {
  if (table.host || (table.metatableSets && !table.prototypes) || hasField(analysis, table, name) !== "no")
    return false;
  return (table.writes.length > 0 || table.prototypes !== undefined) && !isHandedOffBefore(analysis, table, use);
}

/** Whether one of the tables, or a class of theirs, stores the name or computes the names that it stores. */
function mayStore(analysis: Analysis, tables: readonly Table[], name: string): boolean {
  return tables
    .flatMap((table) => [table, ...(table.prototypes ?? [])])
    .some((table) => writesNamed(table, name).length > 0 || hasComputedNames(analysis, table));
}

/** A module of another file that exports functions. What such a table lacks is not filled in by a host. */
function isModule({ place, writes, metatableSets }: Table): boolean {
  return place.file !== undefined && !metatableSets && writes.some(({ value }) => value.kinds & FUNCTION);
}

function checkName(node: IndexNode, name: string, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const { base } = node;
  // shadowed-table-library reports that once, at the variable.
  if (base.type === "Name" && base.name === "table") return;
  const { stores, reads } = usesOfName(analysis, name);
  const use = stores.length === 0 ? failingUseOf(analysis, node) : undefined;
  if (!use || reads.length > MAX_SCANNED || reads.some((read) => isTestedForNil(read) || isTestedForType(read))) return;
  // In a method, the fields that the class's own methods store stand for those of its objects.
  const all = analysis.cellOf(base).objects.filter((object) => object.kind === "table");
  const tables = tablesOf(analysis, base);
  const isKnown = tables.length > 0 && tables.every((table) => lacksField(analysis, table, name, base));
  if (!isKnown && (!all.some(({ origin }) => origin === "instance") || mayStore(analysis, all, name))) return;
  if (!isKnown && analysis.environment.api.hasTrait("engine-classes")) return;
  const nearest = nearestField(isKnown ? tables : all, name);
  const evidence = isKnown ? evidenceAt(analysis, base) : "use";
  // What callers pass may be one of several kinds of record, and this line may be for another.
  const isOwn = analysis.cellOf(base).fixed && evidence === "certain";
  const isMissingFunction = isKnown && isCallee(use) && isRequired(analysis, base) && tables.every(isModule);
  if (!nearest && !isOwn && !isMissingFunction) return;
  const meant = nearest?.constant as string | undefined;
  context.report({
    range: node.key.range,
    evidence,
    message: `Nothing in this project stores \`${shorten(name)}\` in ${code(tree, base)}, so it is nil, and using it raises an error. ${meant ? `Did you mean \`${shorten(meant)}\`?` : "Store it first, or use a field that is there."}`,
    related: nearest
      ? [note(nearest.place, `\`${shorten(meant as string)}\` is stored here.`)]
      : trailOfTable(analysis, base, tables[0] as Table),
    fixes: [
      meant && isIdentifier(meant) && node.style !== "bracket"
        ? suggestion(`Use \`${meant}\``, replace(node.key.range, meant))
        : undefined,
    ],
    unless:
      evidence === "certain"
        ? []
        : [indexKey.member(name), projectFact.field(name), ...metatableDoubts(analysis, tables)],
  });
}

function isRequired({ environment }: Analysis, base: Expression): boolean {
  return loadedModule(throughLocals(base), environment) !== undefined;
}

function checkPosition(node: IndexNode, context: Context): void {
  const { analysis } = context;
  const { base } = node;
  const map = failingUseOf(analysis, node) && mapAt(analysis, base, "ipairs");
  if (map?.keys !== "names" || takesListsAndMaps(analysis, base) || guardsOf(analysis, node)?.length !== 0) return;
  const evidence = evidenceAt(analysis, base);
  const byPosition = accessesOf(sameExpressions(base) ?? []).filter(({ key }) => key.type === "Number");
  if (evidence !== "certain" && (byPosition.length > MAX_MISTAKEN_READS || !byPosition.includes(node))) return;
  context.report({
    range: node.range,
    evidence,
    message: `${code(analysis.tree, base)} has its fields by name (${examples(map.examples)}), not by position, so ${code(analysis.tree, node)} is nil, and using it raises an error. Use a field's name.`,
    related: map.causes,
    unless: map.unless,
  });
}

export const unknownField: Rule = {
  id: "unknown-field",
  level: "warning",
  isAboutRaising: true,
  yieldsTo: [
    "colon-call-on-plain-table",
    "constructor-self-reference",
    "field-or-variable",
    "key-type-mismatch",
    "length-property",
    "list-as-set",
    "missing-subtable",
    "redis-reply-shape",
    "table-expected",
    "unknown-table-function",
    "zero-index",
  ],
  docs: {
    summary: "A field that nothing stores is used where nil raises an error.",
    explanation: `Reading a field that a table does not have gives nil, and the error comes only when that nil is called, indexed or computed
with. The rule finds such a field where no file of the project stores it: a misspelt name, a function that a module does not
export, or a position in a record.

A field that the file tests for, or gives a default with \`or\`, is left alone. So is a table that has computed keys, or that code
out of sight may fill. Where other code can reach the table, the name must be close to one that is stored, unless it is a module's
function.

The fix uses the nearest name.`,
    wrong: `local window = { width = 40, height = 10 }
print(window.widht * window.height)`,
    right: `local window = { width = 40, height = 10 }
print(window.width * window.height)`,
  },
  nodes: {
    Index(node, context) {
      const { analysis } = context;
      if (analysis.cellOf(node.base).objects[0]?.kind !== "table" || mayBe(analysis, node, PRESENT) || isAssigned(node))
        return;
      const { key } = node;
      if (key.type === "String") checkName(node, key.value, context);
      else if (key.type === "Number" && key.value) checkPosition(node, context);
    },
  },
};
