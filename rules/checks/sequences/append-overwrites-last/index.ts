import { trailOfTable } from "../../../model/trail";
import { tablesOf } from "../../../model/values";
import { nameOf } from "../../../syntax/source";
import { insert, suggestion } from "../../edits";
import type { Rule } from "../../rule";
import { code } from "../../wording";
import { type AppendEvidence, meantAsAppend } from "./last-item";

const EFFECTS: Readonly<Record<AppendEvidence, (list: string) => string>> = {
  empty: (list) => `${list} has no items, so this stores under the key 0 and the list stays empty`,
  loop: (list) => `Each pass overwrites the last item of ${list} (or the key 0, if it is empty), and adds none`,
  beside: (list) => `This overwrites the last item of ${list} (or the key 0, if it is empty), and adds none`,
};

export const appendOverwritesLast: Rule = {
  id: "append-overwrites-last",
  level: "warning",
  docs: {
    summary: "`t[#t] = v` where an append was meant.",
    explanation: `Lists start at 1, so \`#t\` is the position of the last item, not the first free one. \`t[#t] = v\` replaces that item. On an empty
list it stores under the key 0, which \`#\`, \`ipairs\` and the table library never see.

It is left alone where the code shows that replacing is meant:

- the function has read \`t[#t]\`, or tested \`#t\`
- it stores nil or \`true\`, takes back the separator that a loop appended last, or reuses a slot that is pushed before a loop and popped after it
- each pass of a loop changes the end of a list that is written out in a constructor, and hands the list to a function
- outside a loop: the list is written out in a constructor, was filled by a loop that has ended, is appended to with
  \`table.insert\`, is called a stack, comes from a split or has its first item set too
- outside a loop: a file that appends with \`+ 1\` replaces this list's last item in several places
- the function's name, a variable in the value or a comment on the line speaks of replacing, or of the last or top item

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
        const evidence =
          target.type === "Index" && target.style === "bracket" ? meantAsAppend(analysis, target) : undefined;
        if (!evidence || target.type !== "Index") continue;
        const { tree } = analysis;
        const { base, key } = target;
        const [table] = evidence === "empty" ? tablesOf(analysis, base) : [];
        const next = `\`${nameOf(tree, key)} + 1\``;
        context.report({
          range: target.range,
          message: `${EFFECTS[evidence](code(tree, base))}. To append, store at ${next}.`,
          related: table && trailOfTable(analysis, base, table),
          fixes: [suggestion(`Append at ${next}`, insert(key.range[1], " + 1"))],
        });
      }
    },
  },
};
