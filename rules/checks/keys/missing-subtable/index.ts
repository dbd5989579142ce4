import type { Fix } from "../../../finding";
import { MAX_STEPS } from "../../../flow/bounds";
import { hasUnknownHost } from "../../../model/absent";
import { evidenceAt, weakest } from "../../../model/evidence";
import { leadsToStore } from "../../../model/subtables";
import { trailOfTable } from "../../../model/trail";
import { tablesOf } from "../../../model/values";
import type { Expression, IndexNode, Tree } from "../../../syntax/ast";
import { hasComment, nameOf, outerRange, textOf } from "../../../syntax/source";
import { fieldName, isAssigned } from "../../../syntax/walk";
import { insertStatementBefore, isIdentifier, isRepeatable, replace, statementGap, suggestion } from "../../edits";
import type { Context, Rule } from "../../rule";
import { code } from "../../wording";
import { missingSubtableAt, pathInKey } from "./unmade-tables";

function newReported(): Set<string> {
  return new Set();
}

function makeFirst(tree: Tree, inner: IndexNode): Fix | undefined {
  if (!leadsToStore(inner) || tree.text[inner.range[0]] === "(") return undefined;
  const paths: Expression[] = [];
  for (let path: Expression = inner; !isAssigned(path) && paths.length < MAX_STEPS; path = path.parent as Expression)
    paths.push(path);
  const last = paths.at(-1) as Expression;
  if (!isRepeatable(tree, last) || hasComment(tree, last.range)) return undefined;
  const lines = paths.map((path) => `${textOf(tree, path.range)} = ${textOf(tree, path.range)} or {}`);
  const gap = statementGap(tree, last.parent?.parent ?? last);
  return suggestion(`Make ${code(tree, inner)} first`, insertStatementBefore(tree, inner, lines.join(gap)));
}

function checkSubtable(inner: IndexNode, context: Context): void {
  const { analysis } = context;
  const missing = missingSubtableAt(analysis, inner);
  if (!missing) return;
  const { tree } = analysis;
  const { table, certain, unless } = missing;
  const reported = analysis.once(newReported);
  const mistake = `${table.place.range[0]} ${fieldName(inner)}`;
  if (reported.has(mistake)) return;
  reported.add(mistake);
  const path = nameOf(tree, inner);
  const isGlobal = inner.base.type === "Name" && inner.base.variable.kind === "global";
  context.report({
    range: inner.range,
    evidence: certain ? "certain" : weakest("writes", evidenceAt(analysis, inner.base)),
    severity: !certain && isGlobal && analysis.once(hasUnknownHost) ? "info" : undefined,
    message: `\`${path}\` is nil here, so indexing it raises an error: Lua does not make inner tables by itself. Write \`${path} = {}\` first.`,
    related: trailOfTable(analysis, inner.base, table),
    fixes: [makeFirst(tree, inner)],
    unless,
  });
}

function checkDottedKey(lookup: IndexNode, key: string, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const steps = pathInKey(analysis, lookup, key);
  const [table] = steps ? tablesOf(analysis, lookup.base) : [];
  if (!steps?.every(isIdentifier) || !table) return;
  const brackets = [outerRange(tree, lookup.base)[1], lookup.range[1]] as const;
  const effect = isAssigned(lookup) ? "makes a new field and leaves the inner one as it is" : "finds nothing";
  context.report({
    range: lookup.range,
    evidence: evidenceAt(analysis, lookup.base),
    severity: isAssigned(lookup) ? "warning" : undefined,
    message: `${code(tree, lookup.key)} is one key, dots and all, so this ${effect}. Write \`${nameOf(tree, lookup.base)}.${key}\`.`,
    related: trailOfTable(analysis, lookup.base, table),
    fixes: [
      hasComment(tree, brackets) ? undefined : suggestion("Follow the path with dots", replace(brackets, `.${key}`)),
    ],
  });
}

export const missingSubtable: Rule = {
  id: "missing-subtable",
  level: "error",
  docs: {
    summary: "Indexing through a field or row that was never made.",
    explanation: `\`grid[x][y] = 0\` first reads \`grid[x]\`. Lua does not make inner tables on demand, so that is nil, and indexing it raises an
error. The rule also reports \`config["window.width"]\` where the table has \`window.width\`: a string is one key, whatever is in it.

The finding is on the first use. It is a warning where code that lualint cannot see could make the inner table, and \`info\` for a
global table in a file that an unknown host runs. A table with an
\`__index\`, and a field that the file tests for, are left alone.

The fix makes the inner table before the assignment, or spells the path with dots.`,
    wrong: `local grid = {}
for x = 1, 2 do
  for y = 1, 2 do grid[x][y] = 0 end
end
print(grid[2][2])`,
    right: `local grid = {}
for x = 1, 2 do
  grid[x] = {}
  for y = 1, 2 do grid[x][y] = 0 end
end
print(grid[2][2])`,
  },
  nodes: {
    Index(node, context) {
      const { base, key, style } = node;
      if (base.type === "Index") checkSubtable(base, context);
      if (style === "bracket" && key.type === "String" && key.value.includes("."))
        checkDottedKey(node, key.value, context);
    },
  },
};
