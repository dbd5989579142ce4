import { guardFactsOf } from "../../flow/guards";
import { isSameTable } from "../../flow/paths";
import { effectOn, libraryCalls, libraryFunction } from "../../model/calls";
import { evidenceAt } from "../../model/evidence";
import { isFrozenAt } from "../../model/frozen";
import { note } from "../../model/trail";
import { tablesOf } from "../../model/values";
import type { Expression } from "../../syntax/ast";
import { functionOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Context, Rule } from "../rule";
import { code } from "../wording";

/** A callback that does nothing else is how a test, or `pcall`, asks whether the change raises. */
function isTried(change: Expression): boolean {
  const { body, parent, parameters } = functionOf(change);
  return parent?.type === "Call" && parameters.length === 0 && body.length === 1 && body[0] === change.parent;
}

function isGuarded(analysis: Analysis, table: Expression): boolean {
  const asks = (node: Expression): boolean =>
    node.type === "Call" &&
    libraryFunction(analysis, node) === "table.isfrozen" &&
    node.args.some((passed) => isSameTable(passed, table));
  return guardFactsOf(analysis, table)?.some(({ subject }) => asks(subject)) ?? true;
}

function check(table: Expression, change: Expression, context: Context): void {
  const { analysis } = context;
  const tables = tablesOf(analysis, table).filter(({ origin }) => origin !== "stand-in");
  const freeze = tables[0]?.frozenBy;
  // `__newindex` still takes the keys that a frozen table lacks.
  if (!freeze || !tables.every((each) => isFrozenAt(analysis, each, table) && !each.metatableSets)) return;
  if (isTried(change) || isGuarded(analysis, table)) return;
  context.report({
    range: change.range,
    evidence: evidenceAt(analysis, table),
    message: `${code(analysis.tree, table)} is frozen, so this raises "attempt to modify a readonly table". Change a copy from \`table.clone\`.`,
    related: [note(freeze.place, "It is frozen here.")],
  });
}

export const frozenTable: Rule = {
  id: "frozen-table",
  level: "error",
  docs: {
    summary: "A change to a table that Luau's `table.freeze` has made read-only.",
    explanation: `\`table.freeze\` makes the table itself read-only, and returns it. An assignment to one of its keys raises an error from then on,
as do \`table.insert\`, \`table.remove\`, \`table.sort\` and \`table.clear\`. The tables inside it are not frozen, and nor is a copy from
\`table.clone\`.

A change under a test of \`table.isfrozen\` is left alone. So is a table with a metatable, and a callback that only tries the change.`,
    wrong: `local limits = table.freeze({ most = 3 })
limits.most = 4
print(limits.most)`,
    right: `local defaults = table.freeze({ most = 3 })
local limits = table.clone(defaults)
limits.most = 4
print(limits.most)`,
    runtime: "luau",
  },
  file(context) {
    const { analysis } = context;
    if (!analysis.environment.api.has("table.freeze")) return;
    for (const { targets } of analysis.tree.ofType.Assign)
      for (const target of targets) if (target.type === "Index") check(target.base, target, context);
    for (const [name, calls] of libraryCalls(analysis)) {
      for (const call of name === "table.move" ? [] : calls) {
        const [table] = call.args;
        if (table && !["reads", "keeps"].includes(effectOn(analysis, table))) check(table, call, context);
      }
    }
  },
};
