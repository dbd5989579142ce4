import type { Fix } from "../../finding";
import { fractionIn } from "../../model/redis/fractions";
import { replyOf } from "../../model/redis/sent";
import { note } from "../../model/trail";
import { isOnly, valueAtNode } from "../../model/values";
import type { Expression } from "../../syntax/ast";
import type { Analysis } from "../../values/analysis";
import { NUMBER } from "../../values/kinds";
import { isStandardName, suggestion } from "../edits";
import type { Rule } from "../rule";
import { code } from "../wording";
import { wrapInCall } from "./reply-wording";

function wrapAll(analysis: Analysis, nodes: readonly Expression[], name: string, title: string): Fix | undefined {
  const { tree } = analysis;
  const canWrap = (node: Expression): boolean =>
    isStandardName(tree, name.split(".")[0] as string, node.range[0]) && isOnly(valueAtNode(analysis, node), NUMBER);
  return nodes.every(canWrap) ? suggestion(title, ...nodes.flatMap((node) => wrapInCall(tree, node, name))) : undefined;
}

export const redisFloatReply: Rule = {
  id: "redis-float-reply",
  level: "warning",
  dependsOnRuntime: true,
  docs: {
    summary: "A number with a fraction in a Redis script's reply, which the client gets as an integer.",
    explanation: `Redis sends every Lua number as an integer and cuts the fraction off, so 3.99 arrives as 3 and 0.75 as 0.

The rule follows divisions, literals with a fraction, \`math\` functions and the replies of \`INCRBYFLOAT\` and its kin into the
reply. Divisions that come out whole, such as \`#pairs / 2\` and \`(n - n % 10) / 10\`, are left alone, and so is a
shift written as \`packed / 0x1000\`.

The fixes send the number as a string with \`tostring\`, or say that rounding is meant with \`math.floor\`.`,
    wrong: `local used = redis.call("INCR", KEYS[1])
return used / 4`,
    right: `local used = redis.call("INCR", KEYS[1])
return tostring(used / 4)`,
    runtime: "redis",
  },
  nodes: {
    Return(statement, context) {
      const { analysis } = context;
      const reply = replyOf(analysis, statement);
      const found = (reply?.values ?? []).flatMap(({ node, origins }) => {
        const cause = fractionIn(analysis, node, origins);
        return cause ? [{ node, cause }] : [];
      });
      const [first] = found;
      if (!reply || !first) return;
      const { node, cause } = first;
      const nodes = [...new Set(found.map((each) => each.node))];
      const constant = analysis.constantOf(node);
      const effect =
        typeof constant === "number"
          ? `so the client gets ${Math.trunc(constant) + 0} for ${code(analysis.tree, node)}`
          : `so the client gets ${code(analysis.tree, node)} with its fraction cut off`;
      context.report({
        range: reply.top.node.range,
        evidence: typeof constant === "number" ? "certain" : "writes",
        message: `Redis sends every number as an integer, ${effect}. Send it as a string with \`tostring\`, or round it with \`math.floor\`.`,
        related: [
          ...(node.range[0] < statement.range[0] ? [note(node, "It is put in the reply here.")] : []),
          ...(cause === node ? [] : [note(cause, "The fraction comes from here.")]),
        ],
        fixes: [
          wrapAll(analysis, nodes, "tostring", "Send it as a string with `tostring`"),
          wrapAll(analysis, nodes, "math.floor", "Round it down with `math.floor`"),
        ],
      });
    },
  },
};
