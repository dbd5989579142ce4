import type { Fix } from "../../finding";
import { MAX_SCANNED } from "../../flow/bounds";
import { evidenceAt } from "../../model/evidence";
import { canBecomeSet, keyMismatchAt } from "../../model/key-types";
import { note, trailOfTable } from "../../model/trail";
import { outerRange } from "../../syntax/source";
import { isMultiple } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table } from "../../values/graph/objects";
import { isIdentifier, replace, suggestion, wrap } from "../edits";
import type { Rule } from "../rule";
import { code } from "../wording";

function makeSet(analysis: Analysis, table: Table): Fix | undefined {
  const { tree } = analysis;
  const { node } = table;
  if (node?.type !== "Table" || node.fields.length > MAX_SCANNED || !canBecomeSet(analysis, table)) return undefined;
  const items = node.fields.map((field) => field.value);
  if (items.some((item) => item.type === "Nil" || isMultiple(tree, item))) return undefined;
  const isWords = items.every((item) => item.type === "String" && isIdentifier(item.value));
  const edits = items.flatMap((item) => {
    const range = outerRange(tree, item);
    if (isWords && item.type === "String") return [replace(range, `${item.value} = true`)];
    return tree.text[range[0]] === "[" ? wrap(range, "[ ", " ] = true") : wrap(range, "[", "] = true");
  });
  return suggestion("Make the list a set", ...edits);
}

export const listAsSet: Rule = {
  id: "list-as-set",
  level: "warning",
  docs: {
    summary: "A value looked up as a key, in a list that holds it as an item.",
    explanation: `The keys of \`{ "read", "write" }\` are 1 and 2. The words are its values, so \`allowed["read"]\` is nil. To test for a member,
make the members the keys: \`{ read = true, write = true }\`. Or search the list with a loop.

A list that is also given its items as keys is left alone.

The fix rewrites the constructor as a set. It is offered where nothing in the file reads or changes the table as a list.`,
    wrong: `local allowed = { "read", "write" }
if allowed["read"] then print("yes") end`,
    right: `local allowed = { read = true, write = true }
if allowed["read"] then print("yes") end`,
  },
  nodes: {
    Index(lookup, context) {
      const { analysis } = context;
      const mismatch = keyMismatchAt(analysis, lookup);
      if (mismatch?.key !== "item") return;
      const { table, witness, unless } = mismatch;
      const name = code(analysis.tree, lookup.base);
      context.report({
        range: lookup.range,
        evidence: evidenceAt(analysis, lookup.base),
        message: `${name} holds its values under the keys 1, 2, 3, so looking up ${code(analysis.tree, lookup.key)} as a key finds nothing. Make it a set, with \`[value] = true\` for each value, or search it with a loop.`,
        related: [
          ...trailOfTable(analysis, lookup.base, table),
          ...(witness.operation === "field" ? [] : [note(witness.place, "It gets an item here.")]),
        ],
        fixes: [makeSet(analysis, table)],
        unless,
      });
    },
  },
};
