import { walkOf } from "../../../flow/loops";
import { note } from "../../../model/trail";
import { suggestion } from "../../edits";
import type { Rule } from "../../rule";
import { code } from "../../wording";
import { headOf, walkCopiedKeys } from "../loop-edits";
import { addedKeys } from "./added-keys";

const MAX_OTHERS_SHOWN = 3;

export const addWhileIterating: Rule = {
  id: "add-while-iterating",
  level: "warning",
  docs: {
    summary: "A new key stored in the table that `pairs` or `next` is walking.",
    explanation: `Lua allows changing and clearing the keys that a table has while \`pairs\` or \`next\` walks it, but not adding one. A new key can make
the table grow and rearrange itself, and the loop then skips entries, visits some twice, or raises "invalid key to 'next'". Which
of these happens can change from run to run.

The store may be in a function that the loop calls. Stores under the loop's own key, or under a key that the code shows to be
there, are left alone. So are a loop that ends after the store, and a work list that grows under \`ipairs\`. A loop gets one finding.

The fix collects the keys in a list first, and walks that.`,
    wrong: `local sizes = { 1, 2 }
for _, size in pairs(sizes) do
  if size < 8 then table.insert(sizes, size * 2) end
end
print(#sizes)`,
    right: `local sizes, doubled = { 1, 2 }, {}
for _, size in pairs(sizes) do
  if size < 8 then table.insert(doubled, size * 2) end
end
for _, size in ipairs(doubled) do table.insert(sizes, size) end
print(#sizes)`,
  },
  nodes: {
    GenericFor(loop, context) {
      const { analysis } = context;
      const { tree } = analysis;
      const walk = walkOf(analysis, loop);
      const [first, ...others] = walk?.by === "pairs" ? addedKeys(analysis, walk) : [];
      if (!walk || !first) return;
      const { node, inside } = first;
      const edits = walkCopiedKeys(tree, loop, walk, false);
      context.report({
        range: node.range,
        evidence: "writes",
        message: `${inside && node.type === "Call" ? code(tree, node.callee) : "This"} can add a key to ${code(tree, walk.table)} while the loop walks it, and the loop may then skip entries or visit some twice. Walk a copy of the keys, or fill another table.`,
        related: [
          note({ range: headOf(tree, loop) }, "This loop walks the table."),
          ...(inside ? [note(inside, "The key is stored here.")] : []),
          ...others.slice(0, MAX_OTHERS_SHOWN).map((other) => note(other.node, "This can add a key too.")),
        ],
        fixes: [edits && suggestion("Walk a copy of the keys", ...edits)],
      });
    },
  },
};
