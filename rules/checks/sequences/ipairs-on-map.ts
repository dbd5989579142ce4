import { keyOfLoop, mapByLoopKey } from "../../model/maps/unknown-tables";
import { functionName } from "../../model/names";
import { functionOf } from "../../syntax/walk";
import { isStandardName, replace, suggestion } from "../edits";
import type { Rule } from "../rule";
import { checkArguments, describeMap, mayHavePositions, misreadMap } from "./map-misuse";

export const ipairsOnMap: Rule = {
  id: "ipairs-on-map",
  level: "error",
  docs: {
    summary: "`ipairs` over a table that has no key 1.",
    explanation: `\`ipairs\` visits the keys 1, 2, 3 and stops at the first that is missing. Over a table keyed by names, or by numbers
that leave out 1, the loop's body never runs, and no error is raised.

It is a warning where code that lualint cannot see could add items, or where the only evidence is how the table and the loop's
key are used. It is \`info\` where the evidence is only what the key is called, or another file's field of the same name while the
loop does not use its key. A record beside lists with the same fields, such as the leaf of a syntax tree, is left alone. Where a function is
right to use \`ipairs\` and one caller passes it a map, the finding is on that call.

The fix changes \`ipairs\` to \`pairs\`, which visits every key, in no set order.`,
    wrong: `local prices = { tea = 2 }
for name, price in ipairs(prices) do print(name, price) end`,
    right: `local prices = { tea = 2 }
for name, price in pairs(prices) do print(name, price) end`,
  },
  file: (context) => checkArguments(context, ["ipairs"], "visits no such key"),
  calls: {
    ipairs(call, context) {
      const { analysis } = context;
      // It is also called for its iterator function alone, and to forward a proxy's `__ipairs`.
      const isReturned = call.parent?.type === "Return" && functionName(functionOf(call)) !== "__ipairs";
      if (call.parent?.type !== "GenericFor" && !isReturned) return;
      const [table] = call.args;
      const map = table && (misreadMap(analysis, table, "ipairs") ?? mapByLoopKey(analysis, call));
      if (!table || !map) return;
      const effect = mayHavePositions(map) ? "skips its entries" : "visits nothing";
      const canFix = isStandardName(analysis.tree, "pairs", call.range[0]);
      context.report({
        range: call.range,
        evidence: map.evidence === "namesake" && keyOfLoop(analysis, call) ? "use" : map.evidence,
        message: `${describeMap(analysis, table, map)}, so \`ipairs\` ${effect}. Use \`pairs\`.`,
        related: map.causes,
        fixes: [canFix ? suggestion("Use `pairs`", replace(call.callee.range, "pairs")) : undefined],
        unless: map.unless,
      });
    },
  },
};
