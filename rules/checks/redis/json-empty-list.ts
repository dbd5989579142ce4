import { CJSON_EMPTY_LIST_REMEDIES } from "../../hosts/standard-library";
import { possiblyEmptyList } from "../../model/empty-lists";
import { trailOfTable } from "../../model/trail";
import type { Analysis } from "../../values/analysis";
import type { Rule } from "../rule";
import { code } from "../wording";

/** A file that names one of cjson's own remedies knows of the trap. */
function handlesEmptyLists({ tree }: Analysis): boolean {
  return CJSON_EMPTY_LIST_REMEDIES.test(tree.text);
}

export const jsonEmptyList: Rule = {
  id: "json-empty-list",
  level: "info",
  dependsOnRuntime: true,
  docs: {
    summary: "`cjson.encode` of a list that may be empty, which gives `{}` and not `[]`.",
    explanation: `An empty table could be a list or a map, and \`cjson\` takes it for a map. A reader that expects an array gets an object
whenever the list has no items.

The rule reports a list, at any depth of the encoded value, that starts empty and is filled only under a condition or in a loop
that may not run, and a Redis reply that may be empty. It is left alone where the program tests whether the list has items or gives
it a metatable, and in a file that uses OpenResty's \`empty_array\`, \`array_mt\` or \`encode_empty_table_as_object\`.`,
    wrong: `local members = redis.call("SMEMBERS", KEYS[1])
return cjson.encode(members)`,
    right: `local members = redis.call("SMEMBERS", KEYS[1])
if #members == 0 then return "[]" end
return cjson.encode(members)`,
    runtime: "redis",
  },
  calls: {
    "cjson.encode"(call, context) {
      const { analysis } = context;
      const found = possiblyEmptyList(analysis, call);
      if (!found || analysis.once(handlesEmptyLists)) return;
      const { node, table } = found;
      const name = node.type === "Table" ? "A list in this table" : code(analysis.tree, node);
      context.report({
        range: call.range,
        evidence: table.origin === "call" ? "host" : "writes",
        message: `${name} may be empty, and \`cjson.encode\` writes an empty list as \`{}\`, not \`[]\`. Handle the empty case, here or where the JSON is read.`,
        related: trailOfTable(analysis, node, table),
      });
    },
  },
};
