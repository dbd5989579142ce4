import { evidenceAt } from "../../../model/evidence";
import { trailOfTable } from "../../../model/trail";
import { tablesOf } from "../../../model/values";
import { nameOf } from "../../../syntax/source";
import { insert, suggestion } from "../../edits";
import type { Rule } from "../../rule";
import { code } from "../../wording";
import { type AppendSign, meantAsAppend } from "./last-item";

function effectOn(list: string, sign: AppendSign): string {
  if (sign === "empty") return `${list} has no items, so this stores under the key 0 and the list stays empty`;
  return `${sign === "loop" ? "Each pass" : "This"} overwrites the last item of ${list} (or the key 0, if it is empty), and adds none`;
}

export const appendOverwritesLast: Rule = {
  id: "append-overwrites-last",
  level: "warning",
  docs: {
    summary: "`t[#t] = v` where an append was meant.",
    explanation: `Lists start at 1, so \`#t\` is the position of the last item, not the first free one. \`t[#t] = v\` replaces that item. On an empty
list it stores under the key 0, which \`#\`, \`ipairs\` and the table library never see.

It is reported only where there is no item that the store could be meant to replace:

- the list is still empty, or can be, and no test before the store can know of an earlier item
- a loop that never appends runs the store again, or it follows one of a run of appends, with no use of the list in between
- nothing in the file has added to the list, the function has not looked at it, and the function's name does not speak of replacing

The fix adds \`+ 1\`. It is not safe, since the code runs as it is and may read the key 0.`,
    wrong: `local words = {}
for word in ("one two"):gmatch("%a+") do words[#words] = word end
print(#words)`,
    right: `local words = {}
for word in ("one two"):gmatch("%a+") do words[#words + 1] = word end
print(#words)`,
  },
  nodes: {
    Assign({ targets }, context) {
      const { analysis } = context;
      for (const target of targets) {
        const sign =
          target.type === "Index" && target.style === "bracket" ? meantAsAppend(analysis, target) : undefined;
        if (!sign || target.type !== "Index") continue;
        const { tree } = analysis;
        const { base, key } = target;
        const [table] = sign === "empty" ? tablesOf(analysis, base) : [];
        const next = `\`${nameOf(tree, key)} + 1\``;
        context.report({
          range: target.range,
          evidence: sign === "empty" ? evidenceAt(analysis, base) : "use",
          message: `${effectOn(code(tree, base), sign)}. To append, store at ${next}.`,
          related: table && trailOfTable(analysis, base, table),
          fixes: [suggestion(`Append at ${next}`, insert(key.range[1], " + 1"))],
        });
      }
    },
  },
};
