import { isForAppending, listReads } from "../../../model/list-reads";
import { trailOfTable } from "../../../model/trail";
import { shorten, sourceOf } from "../../../syntax/source";
import type { ReadUse } from "../../../values/foreign";
import { asOperand, isRepeatable, suggestion } from "../../edits";
import type { Rule } from "../../rule";
import { code } from "../../wording";
import { readByCount } from "../counted-reads";
import { expectsNil, packAt } from "./packs";

const EFFECTS: Partial<Record<ReadUse, string>> = {
  length: "`#` may stop at a nil, and never counts those at the end",
  ipairs: "`ipairs` stops at the first nil",
  unpack: "`unpack` may stop at a nil, and drops those at the end",
};

export const ignoredPackCount: Rule = {
  id: "ignored-pack-count",
  level: "warning",
  replaces: ["nil-hole"],
  docs: {
    summary: "The result of `table.pack` read by `#`, `ipairs` or `unpack`, without its count `n`.",
    explanation: `\`table.pack\` exists to keep values that may be nil: it stores how many there were in the field \`n\`. \`#\`, \`ipairs\` and \`unpack\`
do not look at that field, so they lose values as soon as one is nil. The same goes for \`{ n = select("#", ...), ... }\`, whatever the field is called, and for
a count that is kept beside the values, as in \`{ count = select("#", ...), args = { ... } }\`.

Values that cannot be nil, and a packed table that is changed afterwards, are left alone. It is a warning where a nil is
seen to be packed, where the loop has a test of its own for one, or where a wrapper returns another function's results
or keeps arguments for a later call of it. Otherwise it is \`info\`.

The fix uses \`.n\`: as the length, as the end of a counting loop, or as the last argument of \`unpack\`.`,
    wrong: `local function relay(...)
  local args = table.pack(...)
  print(table.unpack(args))
end
relay("ann", nil)`,
    right: `local function relay(...)
  local args = table.pack(...)
  print(table.unpack(args, 1, args.n))
end
relay("ann", nil)`,
  },
  file(context) {
    const { analysis } = context;
    const { tree } = analysis;
    for (const read of analysis.once(listReads)) {
      const { list, use, reader } = read;
      const effect = EFFECTS[use];
      const found = effect && packAt(analysis, list);
      if (!found || isForAppending(read)) continue;
      const { pack, holder } = found;
      const source = sourceOf(tree, list);
      const owner = asOperand(tree, holder);
      const count = `${shorten(owner)}.${pack.count}`;
      const edits =
        use === "length" || isRepeatable(tree, list)
          ? readByCount(tree, read, `${owner}.${pack.count}`, (index) => `${source}[${index}]`)
          : undefined;
      const remedy =
        use === "length"
          ? `Use \`${count}\`.`
          : use === "ipairs"
            ? `Loop from 1 to \`${count}\`.`
            : `Give it the end, \`${count}\`, as its third argument.`;
      context.report({
        range: reader.range,
        evidence: expectsNil(analysis, pack, read) ? "writes" : "use",
        message: `${code(tree, list)} holds packed values, which may be nil, and their count ${pack.isBeside ? "is " : ""}in \`${pack.count}\`. ${effect}. ${remedy}`,
        related: trailOfTable(analysis, list, pack.table),
        fixes: [edits && suggestion(`Use \`${count}\``, ...edits)],
      });
    }
  },
};
