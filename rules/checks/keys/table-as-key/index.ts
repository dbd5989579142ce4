import { evidenceAt, weakest } from "../../../model/evidence";
import { note } from "../../../model/trail";
import { mayBe } from "../../../model/values";
import { assignedValue, isAssigned } from "../../../syntax/walk";
import { TABLE } from "../../../values/kinds";
import type { Rule } from "../../rule";
import { code } from "../../wording";
import { type UnstoredKey, unmergedKeyAt, unstoredKeyAt } from "./table-keys";

const EXPLANATIONS: Readonly<Record<UnstoredKey["reason"], (key: string, table: string) => string>> = {
  fresh: (key, table) => `${key} is a new table, so it is not a key of ${table}, whatever it holds.`,
  copy: (key, table) =>
    `${key} only looks like the table that ${table} has as a key. It is another one, so this finds nothing.`,
  equal: (key, table) => `${key} was never stored in ${table}, and \`__eq\` has no say in keys, so this finds nothing.`,
  twins: (key, table) =>
    `Tables with the same contents are different keys, so ${table} does not notice that ${key} repeats one.`,
};

export const tableAsKey: Rule = {
  id: "table-as-key",
  level: "warning",
  docs: {
    summary: "A lookup by a table that was never stored as a key.",
    explanation: `A table used as a key stands for itself, not for its contents. \`grid[{ 1, 2 }]\` makes a new table and looks that up, so it
never finds anything. Nor does an equal copy of a key, even where \`__eq\` calls the two equal. Build a string from the contents, or
nest tables: \`grid[x][y]\`.

The rule reports a constructor as key, a function or local that gives a new table, a copy of a stored key, and a set that is meant
to drop equal rows. An object with an \`__index\`, or of which nothing is known, may take tables as keys by design and is left alone.`,
    wrong: `local grid = {}
grid[{ 1, 2 }] = "wall"
print(grid[{ 1, 2 }])`,
    right: `local grid = {}
grid["1,2"] = "wall"
print(grid["1,2"])`,
  },
  nodes: {
    Brackets(lookup, context) {
      const { analysis } = context;
      const { key, base } = lookup;
      if (key.type === "String" || !mayBe(analysis, key, TABLE)) return;
      const stored = isAssigned(lookup) ? assignedValue(lookup)?.type : "Nil";
      if (stored !== "Nil" && stored !== "Boolean") return;
      const unstored = (stored === "Nil" ? unstoredKeyAt : unmergedKeyAt)(analysis, lookup);
      if (!unstored) return;
      const { reason, made, other } = unstored;
      const otherNote = reason === "twins" ? "An equal table is made here." : "Another table is stored as a key here.";
      context.report({
        range: lookup.range,
        evidence: weakest(evidenceAt(analysis, base), evidenceAt(analysis, key)),
        message: `${EXPLANATIONS[reason](code(analysis.tree, key), code(analysis.tree, base))} Use a string built from its contents as the key.`,
        related: [
          ...(made === key ? [] : [note(made, "The key is made here.")]),
          ...(other ? [note(other, otherNote)] : []),
        ],
      });
    },
  },
};
