import type { Fix } from "../../finding";
import { closuresOf, libraryFunction } from "../../model/calls";
import { countOfValues } from "../../model/effects/results";
import { holeInReply } from "../../model/redis/losses";
import { replyOf } from "../../model/redis/sent";
import { note, trailOfTable } from "../../model/trail";
import { isOnly, valueAtNode } from "../../model/values";
import type { Expression, ReturnNode, Span } from "../../syntax/ast";
import { hasComment, outerRange } from "../../syntax/source";
import type { Analysis } from "../../values/analysis";
import { STRING } from "../../values/kinds";
import { insert, isStandardName, replace, suggestion, wrap } from "../edits";
import type { Context, Rule } from "../rule";
import { fixesForHoles } from "../sequences/hole-fixes";
import { causesOfHole, describeHole } from "../sequences/hole-report";
import { silencing } from "../silencing";
import { code } from "../wording";
import { subjectOf } from "./reply-wording";

function inBraces(range: Span): Fix {
  return suggestion("Return the values as a list", ...wrap(range, "{ ", " }"));
}

/** `return nil, "why"` is how plain Lua tells of a failure. */
function asError(analysis: Analysis, [first, message, more]: readonly Expression[]): Fix | undefined {
  const { tree } = analysis;
  const fails = first?.type === "Nil" || (first?.type === "Boolean" && !first.value);
  if (!fails || !message || more || !isOnly(valueAtNode(analysis, message), STRING)) return undefined;
  const text = outerRange(tree, message);
  const head = [outerRange(tree, first)[0], text[0]] as const;
  if (hasComment(tree, head) || !isStandardName(tree, "redis", head[0])) return undefined;
  return suggestion("Return an error reply", replace(head, "redis.error_reply("), insert(text[1], ")"));
}

function checkSeveralValues({ values }: ReturnNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const [first, second] = values as [Expression, ...Expression[]];
  const range = [outerRange(tree, first)[0], outerRange(tree, values.at(-1) as Expression)[1]] as const;
  if (second) {
    if (values.slice(1).every(({ type }) => type === "Nil")) return;
    const error = asError(analysis, values);
    const nils = values.slice(0, -1).filter(({ type }) => type === "Nil");
    const list = inBraces(range);
    context.report({
      range,
      evidence: "certain",
      message: `Redis sends only the first value that a script returns, so the client never gets ${code(tree, second)}. ${error ? "Use `redis.error_reply`." : "Return the values as a list, in braces."}`,
      fixes: [error, { ...list, edits: [...list.edits, ...nils.map((nil) => replace(nil.range, "false"))] }],
    });
    return;
  }
  if (first.type !== "Call") return;
  const { several } = countOfValues(analysis, first);
  const name = libraryFunction(analysis, first);
  // The count that `gsub` adds, and its like, is rarely wanted.
  const isMeant = name
    ? /^(?:unpack|x?pcall)$/.test(name)
    : closuresOf(analysis, first.callee).length > 0 && (several as Expression | undefined)?.type !== "Call";
  if (!several || !isMeant) return;
  context.report({
    range,
    evidence: "writes",
    message: `${code(tree, first)} gives several values, but Redis sends only the first that a script returns. Put the call in braces to send them all, or in parentheses if the first is enough.`,
    related: several === first ? [] : [note(several, "Several values are returned here.")],
    fixes: [inBraces(range), silencing("return just the first value", ...wrap(range, "(", ")"))],
  });
}

export const redisTruncatedReply: Rule = {
  id: "redis-truncated-reply",
  level: "error",
  replaces: ["nil-in-list", "nil-hole"],
  dependsOnRuntime: true,
  docs: {
    summary: "A nil or a gap cuts a Redis script's reply short, or the script returns several values.",
    explanation: `Redis reads a table's items until it meets a nil, and sends nothing after it. \`false\` is sent as a null and keeps its place.
A missing key reaches the script as \`false\`, which is safe, but \`tonumber\` turns that into nil. Of \`return a, b\`, only \`a\` is sent.

It is a warning where the nil is only possible. A nil at the very end loses nothing and is left alone, and so is \`tonumber\` of a
key that the script has already written or tested.

The fixes put \`false\` in the nil's place, append where items were stored under an old index, or put several values in braces.`,
    wrong: `local level = tonumber(redis.call("GET", KEYS[1]))
return { level, "end" }`,
    right: `local level = tonumber(redis.call("GET", KEYS[1]))
return { level or false, "end" }`,
    runtime: "redis",
  },
  nodes: {
    Return(statement, context) {
      const { analysis } = context;
      const reply = replyOf(analysis, statement);
      if (!reply) return;
      checkSeveralValues(statement, context);
      for (const sent of reply.tables) {
        const hole = holeInReply(analysis, sent, statement);
        if (!hole) continue;
        const { table, value } = sent;
        const what = hole.write ? describeHole(analysis, hole) : "has nil for each missing value under RESP3";
        const remedy =
          hole.kind === "filtered"
            ? "Append the items instead."
            : hole.kind === "deleted"
              ? "Use `table.remove`, or store `false`."
              : "Put `false` there, which keeps its place.";
        context.report({
          range: reply.top.node.range,
          evidence: hole.always && !table.escaped ? "certain" : "writes",
          message: `${subjectOf(analysis, sent)} ${what}. Redis stops at the first nil, so the client gets none of the items after it. ${remedy}`,
          related: [...trailOfTable(analysis, value.node, table), ...(hole.write ? causesOfHole(hole) : [])],
          fixes: hole.write ? fixesForHoles(analysis, [hole]) : [],
        });
        return;
      }
    },
  },
};
