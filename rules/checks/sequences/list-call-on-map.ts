import type { Fix } from "../../finding";
import { hostParameterIs } from "../../hosts/standard-library";
import { libraryCalls } from "../../model/calls";
import { weakest } from "../../model/evidence";
import { holdsKinds, holdsOnly } from "../../model/held-kinds";
import type { MapEvidence } from "../../model/maps/maps";
import type { CallNode, Expression } from "../../syntax/ast";
import { outerRange, sourceOf } from "../../syntax/source";
import { argumentsOf, isRunOnceByStatement, statementOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { ListUse } from "../../values/foreign";
import { BOOLEAN, FUNCTION, TABLE } from "../../values/kinds";
import {
  freshName,
  insertStatementBefore,
  isRepeatable,
  isStandardName,
  replace,
  statementGap,
  suggestion,
} from "../edits";
import type { Context, Rule } from "../rule";
import { code } from "../wording";
import { checkArguments, describeMap, mayHavePositions, misreadMap } from "./map-misuse";

/** What each does to a table without items, and how many arguments it takes before it is told the positions. */
const EFFECTS: Partial<Record<ListUse, { readonly effect: string; readonly plainArguments: number }>> = {
  "table.concat": { effect: "gives an empty string", plainArguments: 2 },
  "table.sort": { effect: "sorts nothing", plainArguments: 2 },
  "table.remove": { effect: "removes nothing", plainArguments: 1 },
  "table.move": { effect: "moves nothing", plainArguments: 0 },
  unpack: { effect: "gives no values", plainArguments: 1 },
};

function collectFirst(analysis: Analysis, call: CallNode, table: Expression, part: "keys" | "values"): Fix | undefined {
  const { tree } = analysis;
  const statement = statementOf(call);
  const canMove =
    isRepeatable(tree, table) && isRunOnceByStatement(call) && call.style === "parentheses" && call.args[0] === table;
  if (!statement || !canMove || !isStandardName(tree, "pairs", call.range[0])) return undefined;
  const list = freshName(tree, part);
  const [names, item] = part === "keys" ? ["key", "key"] : ["_, value", "value"];
  const loop = `for ${names} in pairs(${sourceOf(tree, table)}) do ${list}[#${list} + 1] = ${item} end`;
  const collect = insertStatementBefore(tree, call, `local ${list} = {}${statementGap(tree, statement)}${loop}`);
  return suggestion(`Collect its ${part} in a list first`, collect, replace(outerRange(tree, table), list));
}

/** Only what the call can work on is collected: a set's values are all `true`, and tables can be neither joined nor compared. */
function collectFixes(
  analysis: Analysis,
  call: CallNode,
  table: Expression,
  use: ListUse,
  map: MapEvidence,
): (Fix | undefined)[] {
  const needsScalars = use === "table.concat" || (use === "table.sort" && call.args.length < 2);
  const isSet = map.keys === "set" || holdsOnly(analysis, table, BOOLEAN);
  const hasValues = !isSet && !(needsScalars && holdsKinds(analysis, table, BOOLEAN | TABLE | FUNCTION));
  const hasKeys = !(needsScalars && map.keys === "objects");
  return [
    hasValues ? collectFirst(analysis, call, table, "values") : undefined,
    hasKeys ? collectFirst(analysis, call, table, "keys") : undefined,
  ];
}

function check(use: ListUse): (call: CallNode, context: Context) => void {
  return (call, context) => {
    const { analysis } = context;
    const args = argumentsOf(call);
    const [table] = args;
    const map = table && misreadMap(analysis, table, use);
    const known = EFFECTS[use];
    if (!table || !map || !known) return;
    const hasPositions = args.length > known.plainArguments;
    // Explicit positions can reach any numbered key.
    if (hasPositions && (map.keys === "numbers" || mayHavePositions(map))) return;
    const isSure = !hasPositions && map.keys !== "numbers" && !mayHavePositions(map);
    const removes = use === "table.remove";
    const remedy = removes ? "Remove a key by assigning nil to it." : "Collect its keys or values in a list first.";
    context.report({
      range: call.range,
      evidence: map.evidence,
      severity: map.keys === "numbers" ? "warning" : undefined,
      message: `${describeMap(analysis, table, map)}, so ${code(analysis.tree, call.callee)} ${isSure ? known.effect : "does not reach its entries"}. ${remedy}`,
      related: map.causes,
      fixes: removes ? [] : collectFixes(analysis, call, table, use, map),
      unless: map.unless,
    });
  };
}

/** The arguments that a host's function reads as lists. */
function checkHostCalls(context: Context): void {
  const { analysis } = context;
  const { api } = analysis.environment;
  for (const [name, calls] of api.hosts.length > 0 ? libraryCalls(analysis) : []) {
    for (const call of api.entry(name) ? calls : []) {
      for (const [position, passed] of argumentsOf(call).entries()) {
        const map = hostParameterIs(name, position, "list") ? misreadMap(analysis, passed, "ipairs") : undefined;
        if (!map) continue;
        const remedy =
          passed.type === "Table"
            ? "Pass a list: if this is its one item, put another `{ }` round it."
            : "Pass a list.";
        context.report({
          range: passed.range,
          evidence: weakest("host", map.evidence),
          message: `${describeMap(analysis, passed, map)}, but ${code(analysis.tree, call.callee)} reads it as a list, from 1 up. ${remedy}`,
          related: map.causes,
          unless: map.unless,
        });
      }
    }
  }
}

const USES = Object.keys(EFFECTS) as ListUse[];

export const listCallOnMap: Rule = {
  id: "list-call-on-map",
  level: "error",
  docs: {
    summary: "`table.concat`, `sort`, `remove`, `move` or `unpack` on a table whose keys are not 1, 2, 3.",
    explanation: `These functions work on the keys 1, 2, 3 and so on, and ignore all others. On a map, \`table.concat\` gives an empty string,
\`table.sort\` sorts nothing and \`unpack\` gives no values, all without an error. A map has no order to sort: put its keys or
values in a list, and sort that.

It is a warning where code that lualint cannot see could add items. Where a function is right to treat its parameter as a list
and one caller passes it a map, the finding is on that call. The same goes for a host's function that takes a list, such as
\`vim.list_extend\`.

The fixes collect the values or the keys in a new list, in no set order, and use that. For a set, they collect the keys.`,
    wrong: `local scores = { ann = 9, bo = 3 }
table.sort(scores)
print(scores[1])`,
    right: `local scores = { ann = 9, bo = 3 }
local values = {}
for _, value in pairs(scores) do values[#values + 1] = value end
table.sort(values)
print(values[1])`,
  },
  file(context) {
    checkArguments(context, USES, "ignores such keys");
    checkHostCalls(context);
  },
  calls: Object.fromEntries(USES.map((use) => [use, check(use)])),
};
