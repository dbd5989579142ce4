import type { Edit, Fix } from "../../finding";
import { countOfValues } from "../../model/effects/results";
import { kindsOfWriteKey } from "../../model/keys";
import { decodedField, droppedFrom, keysReadBack, listSentAsSet } from "../../model/redis/losses";
import { type Reply, replyOf, type SentTable } from "../../model/redis/sent";
import { hasItems } from "../../model/shapes";
import { note, trailOfTable } from "../../model/trail";
import type { Expression } from "../../syntax/ast";
import { hasComment, outerRange, skipForward, sourceOf, textOf } from "../../syntax/source";
import { contains, isMultiple } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Write } from "../../values/graph/objects";
import { OPEN, STRING } from "../../values/kinds";
import { isRepeatable, isStandardName, quoted, replace, suggestion, wrap } from "../edits";
import type { Context, Rule } from "../rule";
import { code, examples } from "../wording";
import { subjectOf, wrapInCall } from "./reply-wording";

const ONLY_ITEMS = "Redis sends only the items 1, 2, 3 and so on of a table";

interface Loss {
  readonly sent: SentTable;
  readonly dropped: readonly Write[];
}

function describeKeys(analysis: Analysis, dropped: readonly Write[]): string {
  const constants = [...new Set(dropped.flatMap(({ constant }) => constant ?? []))];
  if (constants.length > 0) return `the ${constants.length > 1 ? "keys" : "key"} ${examples(constants)}`;
  const kinds = kindsOfWriteKey(analysis, dropped[0] as Write);
  return kinds === STRING
    ? "string keys"
    : dropped[0]?.keyNode?.type === "Name" && dropped[0].key.numeric
      ? "the key `0`"
      : "keys that are not positions";
}

function describeLoss(analysis: Analysis, { sent, dropped }: Loss): string {
  const subject = subjectOf(analysis, sent);
  const field = sent.special?.constant;
  if (field !== undefined)
    return `${subject} has the field \`${field}\`, so Redis sends only that and drops the rest of the table. Remove the rest, or return a list without \`${field}\`.`;
  const keys = describeKeys(analysis, dropped);
  const isStatus = dropped.some(({ constant }) => constant === "ok" || constant === "err");
  const hint = isStatus ? " `ok` and `err` are special only when they hold a string." : "";
  const effect =
    sent.items.length > 0 ? "the client never sees what is stored there" : "the client gets an empty array for it";
  const remedy = keys === "the key `0`" ? "Start at 1." : "Return a flat list, or `cjson.encode` the table.";
  return `${subject} has ${keys}, but ${ONLY_ITEMS}, so ${effect}.${hint} ${remedy}`;
}

/** `name = value` becomes `"name", value`. */
function flattenField(analysis: Analysis, { node, keyNode, valueNode }: Write): Edit[] | undefined {
  const { tree } = analysis;
  if (node?.type !== "Field" || !keyNode || !valueNode) return undefined;
  const value = outerRange(tree, valueNode);
  const keyEnd = node.style === "name" ? keyNode.range[1] : skipForward(tree, outerRange(tree, keyNode)[1]) + 1;
  const head = [node.range[0], skipForward(tree, keyEnd) + 1] as const;
  if (hasComment(tree, head)) return undefined;
  const key = node.style === "name" ? quoted(tree, textOf(tree, keyNode.range)) : sourceOf(tree, keyNode);
  const isLast = node.parent?.type === "Table" && node.parent.fields.at(-1) === node;
  const spreads = isLast && isMultiple(tree, valueNode) && countOfValues(analysis, valueNode).most !== 1;
  return [replace(head, `${key},`), ...(spreads ? wrap(value, "(", ")") : [])];
}

/** `t[key] = value` appends the value, after its key where the table is a map. */
function appendInstead(analysis: Analysis, { node, keyNode, baseNode }: Write, withKey: boolean): Edit[] | undefined {
  const { tree } = analysis;
  const statement = node?.parent;
  if (node?.type !== "Index" || statement?.type !== "Assign" || statement.targets.length > 1 || !keyNode)
    return undefined;
  if (baseNode?.type !== "Name" || hasComment(tree, node.range) || !(withKey || isRepeatable(tree, keyNode)))
    return undefined;
  const slot = `${baseNode.name}[#${baseNode.name} + 1]`;
  const key = node.style === "dot" ? quoted(tree, textOf(tree, keyNode.range)) : sourceOf(tree, keyNode);
  return [replace(node.range, withKey ? `${slot} = ${key}; ${slot}` : slot)];
}

function flatten(analysis: Analysis, losses: readonly Loss[]): Fix | undefined {
  const edits = losses.flatMap(({ sent: { table, special }, dropped }) => {
    const read = keysReadBack(analysis, table);
    const isRewritten = new Set(dropped.map(({ constant }) => constant)).size < dropped.length;
    if (special || read.size > 0 || isRewritten) return [undefined];
    const isMap = !hasItems(analysis, table);
    return dropped.map((write) =>
      write.key.numeric ? undefined : (flattenField(analysis, write) ?? appendInstead(analysis, write, isMap)),
    );
  });
  return edits.includes(undefined) ? undefined : suggestion("Return a flat list", ...(edits as Edit[][]).flat());
}

function sendAsMap(analysis: Analysis, losses: readonly Loss[]): Fix | undefined {
  const nodes = new Set(losses.map(({ sent }) => sent.value.node));
  const isMap = ({ sent }: Loss): boolean =>
    !sent.special && sent.items.length === 0 && sent.value.origins.length === 1;
  // What a map holds is converted like any reply, so only values that hold no table are sure to arrive.
  const isFlat = ({ dropped }: Loss): boolean => dropped.every(({ value }) => value.objects.length === 0);
  if (!losses.every((loss) => isMap(loss) && isFlat(loss))) return undefined;
  return suggestion(
    "Send it as a map reply, `{ map = ... }`",
    ...[...nodes].flatMap((node) => wrap(outerRange(analysis.tree, node), "{ map = ", " }")),
  );
}

function encode({ tree }: Analysis, returned: Expression): Fix | undefined {
  const canEncode = isStandardName(tree, "cjson", returned.range[0]);
  return canEncode
    ? suggestion("Return it as JSON with `cjson.encode`", ...wrapInCall(tree, returned, "cjson.encode"))
    : undefined;
}

/** Losses from tables whose writes do not show them. */
function checkOtherLosses({ top, values, tables }: Reply, context: Context): void {
  const { analysis } = context;
  const report = (node: Expression, message: string, fix?: Fix): void =>
    context.report({
      range: top.node.range,
      evidence: "use",
      message: `${code(analysis.tree, node)} ${message}`,
      related: contains(top.node.range, node.range) ? [] : [note(node, "It is put in the reply here.")],
      fixes: [fix],
    });
  for (const value of values) {
    const field = decodedField(analysis, value);
    if (field === undefined) continue;
    const message = `is a decoded object with keys such as ${examples([field])}, but ${ONLY_ITEMS}, so the client gets an empty array for it. Encode it again.`;
    report(value.node, message, encode(analysis, top.node));
    return;
  }
  const [list] = tables.flatMap((sent) => listSentAsSet(analysis, sent) ?? []);
  if (list)
    report(
      list,
      "is a list, but Redis sends only the keys of a `set`, so the client gets 1, 2, 3 and not the items. Return the list itself.",
    );
}

export const redisDroppedKeys: Rule = {
  id: "redis-dropped-keys",
  level: "error",
  dependsOnRuntime: true,
  docs: {
    summary: "A Redis script's reply has keys other than 1..n, which the client never gets.",
    explanation: `Redis turns a table into an array by reading the items 1, 2, 3 and so on. Every other key is dropped without an error, at any
depth, so a record arrives as an empty array. The exceptions are \`err\` and \`ok\` holding a string, and \`map\`, \`set\`, \`double\`,
\`big_number\` and \`verbatim_string\`: each stands for the whole table, and whatever is beside it is dropped.

A reply is what the script's chunk returns, or a callback of \`redis.register_function\`. A field that the script keeps on a list
and reads back itself, such as a count, is left alone. It is a warning where code that lualint cannot see could change the table.

The fixes list names and values in turn, encode the reply as JSON, or wrap the table in \`{ map = ... }\` (Redis 6 or later), which
a RESP2 client gets as a flat list in no set order. Each changes what the client must read.`,
    wrong: `local hits = redis.call("INCR", KEYS[1])
return { hits = hits }`,
    right: `local hits = redis.call("INCR", KEYS[1])
return { "hits", hits }`,
    runtime: "redis",
  },
  nodes: {
    Return(statement, context) {
      const { analysis } = context;
      const reply = replyOf(analysis, statement);
      if (!reply) return;
      const { node: returned } = reply.top;
      const losses = reply.tables
        .map((sent) => ({ sent, dropped: droppedFrom(analysis, sent) }))
        .filter(({ dropped }) => dropped.length > 0);
      const [loss] = losses;
      if (!loss) {
        checkOtherLosses(reply, context);
        return;
      }
      const { table, value, special } = loss.sent;
      const [first] = loss.dropped as [Write];
      const isPlainToSee = first.operation === "field" || !first.node;
      context.report({
        range: returned.range,
        evidence: table.escaped || (first.constant === undefined && first.key.kinds & OPEN) ? "writes" : "certain",
        message: describeLoss(analysis, loss),
        related: [
          ...(value.holder && table.node === value.node
            ? [note(table.place, "This table is part of the reply.")]
            : trailOfTable(analysis, value.node, table)),
          ...(isPlainToSee ? [] : [note(first.place, "Redis drops what is stored here.")]),
        ],
        fixes: [
          flatten(analysis, losses),
          special && value.holder ? undefined : encode(analysis, returned),
          sendAsMap(analysis, losses),
        ],
      });
    },
  },
};
