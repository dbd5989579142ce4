import type { Fix } from "../../../finding";
import { COMMANDS } from "../../../hosts/redis/commands";
import { commandAt, receivedAt, sendsCommands } from "../../../model/redis/received";
import { hasItems, shapeOf } from "../../../model/shapes";
import { note, trailOfTable } from "../../../model/trail";
import { valueAtNode } from "../../../model/values";
import type { CallNode, Expression } from "../../../syntax/ast";
import { hasComment, outerRange, sourceOf } from "../../../syntax/source";
import { contains } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { NUMBER, PRESENT, STRING } from "../../../values/kinds";
import { type CommandCall, scriptOf } from "../../../values/redis/script";
import {
  freshName,
  insert,
  isRepeatable,
  isStandardName,
  quoted,
  replace,
  statementGap,
  suggestion,
} from "../../edits";
import { layOut } from "../../indentation";
import type { Context, Rule } from "../../rule";
import { code } from "../../wording";
import { wrapInCall } from "../reply-wording";
import { type BadWord, badWordsOf } from "./arguments";
import { checkCount, checkEmpty } from "./counts";
import type { Growth } from "./sizes";
import { growthOf, ignoredBatches, unpacksAll } from "./sizes";

/** Even, so that no batch parts a name from its value. */
const BATCH = 1000;
/** Commands that do the same in several calls as in one, with the number of words before their list. */
const BATCHABLE: ReadonlyMap<string, number> = new Map([
  ..."DEL UNLINK TOUCH MSET".split(" ").map((name) => [name, 1] as const),
  ..."HDEL HMSET HSET LPUSH PFADD RPUSH SADD SREM XDEL ZADD ZREM".split(" ").map((name) => [name, 2] as const),
  ["XACK", 3],
]);

function call({ tree }: Analysis, node: Expression, name: string, title: string): Fix | undefined {
  return isStandardName(tree, name.split(".")[0] as string, node.range[0])
    ? suggestion(title, ...wrapInCall(tree, node, name))
    : undefined;
}

function orElse({ tree }: Analysis, node: Expression, fallback: string): Fix {
  return suggestion(`Fall back on \`${fallback}\``, insert(outerRange(tree, node)[1], ` or ${fallback}`));
}

function remedyForTable(analysis: Analysis, { node }: BadWord, command: CommandCall): [string, ...(Fix | undefined)[]] {
  const form = receivedAt(analysis, node)?.shape.form;
  const field = form === "status" ? "ok" : form === "double" ? form : undefined;
  if (field)
    return [
      `Pass its \`${field}\` field.`,
      suggestion(`Pass its \`${field}\` field`, insert(outerRange(analysis.tree, node)[1], `.${field}`)),
    ];
  const { tables } = valueAtNode(analysis, node);
  const encode = call(analysis, node, "cjson.encode", "Pass it as JSON with `cjson.encode`");
  const isList = tables.every((table) => hasItems(analysis, table) && shapeOf(analysis, table).named.length === 0);
  if (!isList || command.words.at(-1) !== node)
    return ["Pass its values one by one, or encode it with `cjson.encode`.", encode];
  if (growthOf(analysis, node))
    return [
      "Spread its items with `unpack`, in batches: it raises an error from about 8,000.",
      inBatches(analysis, node, node),
      encode,
    ];
  return ["Spread its items with `unpack`.", call(analysis, node, "unpack", "Spread its items with `unpack`"), encode];
}

function remedyFor(analysis: Analysis, bad: BadWord, command: CommandCall): [string, ...(Fix | undefined)[]] {
  const { kind, node, always } = bad;
  if (kind === "table") return remedyForTable(analysis, bad, command);
  if (kind === "boolean")
    return [
      "Pass a string or a number in its place.",
      call(analysis, node, "tostring", "Pass it as a string with `tostring`"),
    ];
  if (kind === "and") return ["Put the arguments in a list, add this one only when it applies, and `unpack` the list."];
  if (always) return ["Give it a value, or leave it out."];
  const kinds = analysis.cellOf(node).kinds & PRESENT;
  const fallback = kinds & NUMBER && !(kinds & STRING) ? "0" : quoted(analysis.tree, "");
  return ["Test it first, or give it a default with `or`.", orElse(analysis, node, fallback)];
}

function describe({ tree }: Analysis, { kind, node, always }: BadWord): string {
  const name = code(tree, node);
  if (kind === "and") return `${name} is \`false\` when its test fails`;
  if (kind === "missing") return `${name} is \`false\` when the value is missing`;
  if (kind === "nil") return node.type === "Nil" ? "This argument is nil" : `${name} ${always ? "is" : "may be"} nil`;
  return `${name} is a ${kind}`;
}

function checkWords(command: CommandCall, reported: Set<Expression>, context: Context): void {
  const { analysis } = context;
  for (const bad of badWordsOf(analysis, command)) {
    const { node, cause, always, evidence, kind } = bad;
    if (reported.has(node)) continue;
    reported.add(node);
    const [remedy, ...fixes] = remedyFor(analysis, bad, command);
    const [table] = kind === "table" ? valueAtNode(analysis, node).tables : [];
    const name = COMMANDS.has(command.name ?? "") ? `\`${command.name}\`` : "the command";
    const failure = `${always ? "" : "then "}${name} fails with an error`;
    context.report({
      range: node.range,
      evidence,
      message: `${describe(analysis, bad)}, but Redis takes only strings and numbers as arguments, so ${failure}. ${remedy}`,
      related: [
        ...(contains(command.node.range, node.range) ? [] : [note(command.node, "It is passed to Redis here.")]),
        ...(table ? trailOfTable(analysis, node, table) : []),
        ...(cause && cause !== node
          ? [note(cause, kind === "nil" ? "The nil comes from here." : "The value comes from here.")]
          : []),
      ],
      fixes,
    });
  }
}

/** Puts the command in a loop that sends the list a part at a time. `word` is the list, or the `unpack` of it. */
function inBatches(analysis: Analysis, word: Expression, list: Expression): Fix | undefined {
  const { tree } = analysis;
  const command = word.parent?.type === "Call" ? commandAt(analysis, word.parent) : undefined;
  const statement = command?.node.parent;
  if (!command || statement?.type !== "CallStatement" || command.words.at(-1) !== word) return undefined;
  const before = command.words.slice(0, -1);
  if (before.length !== BATCHABLE.get(command.name ?? "") || !before.every((each) => isRepeatable(tree, each)))
    return undefined;
  const range = outerRange(tree, word);
  if (hasComment(tree, range) || !["math", "unpack"].every((name) => isStandardName(tree, name, range[0])))
    return undefined;
  const name = list.type === "Name" ? list.name : freshName(tree, "items");
  const first = freshName(tree, "first");
  const gap = statementGap(tree, statement);
  const hoisted = list.type === "Name" ? "" : `local ${name} = ${sourceOf(tree, list)}${gap}`;
  return suggestion(
    `Send it in batches of ${BATCH}`,
    insert(statement.range[0], hoisted + layOut(tree, gap, [`for ${first} = 1, #${name}, ${BATCH} do`, "\t"])),
    replace(range, `unpack(${name}, ${first}, math.min(${first} + ${BATCH - 1}, #${name}))`),
    insert(command.node.range[1], `${gap}end`),
  );
}

const UNPACK_LIMIT = "`unpack` raises an error from about 8,000";

function describeGrowth(list: string, { kind, command }: Growth): [problem: string, cause: string] {
  const name = `\`${command.name}\``;
  if (kind === "stored")
    return [
      `${list} is as long as a number from ${name} makes it, and ${UNPACK_LIMIT} items, so this fails once that is large.`,
      "Nothing limits this number.",
    ];
  if (kind === "range")
    return [
      `${name} gives items up to a computed position, and ${UNPACK_LIMIT}, so this fails if the range is that long.`,
      "The end of this range is computed.",
    ];
  return [
    `${name} can give any number of items, and ${UNPACK_LIMIT}, so this fails once the data grows.`,
    "Nothing limits the size of this reply.",
  ];
}

function checkUnpack(unpack: CallNode, context: Context): void {
  const { analysis } = context;
  const [list, start] = unpack.args;
  if (!list || !sendsCommands(analysis) || !unpacksAll(analysis, unpack)) return;
  const name = code(analysis.tree, list);
  const command =
    unpack.parent?.type === "Call" && unpack.parent.args.at(-1) === unpack
      ? commandAt(analysis, unpack.parent)
      : undefined;
  const loop = command && ignoredBatches(analysis, list);
  const growth = growthOf(analysis, list);
  if (loop)
    context.report({
      range: unpack.range,
      evidence: "test",
      message: `The loop counts ${name} in batches, but each pass sends all of it, and ${UNPACK_LIMIT} items. Give \`unpack\` the batch's first and last position.`,
      related: [note(loop.type === "NumericFor" ? loop.variable : loop, "The loop's variables are never read.")],
    });
  else if (growth) {
    const [problem, cause] = describeGrowth(name, growth);
    const { node } = growth.command;
    context.report({
      range: unpack.range,
      // The caller mostly asks for a short range.
      evidence: growth.kind === "range" ? "use" : "host",
      message: `${problem} Send ${name} in batches.`,
      related: contains(unpack.range, node.range) ? [] : [note(node, cause)],
      fixes: [start ? undefined : inBatches(analysis, unpack, list)],
    });
  } else if (command) checkEmpty(unpack, command, context);
}

export const redisCallArguments: Rule = {
  id: "redis-call-arguments",
  level: "error",
  dependsOnRuntime: true,
  docs: {
    summary:
      "A Redis command gets a table, a boolean, nil or the wrong number of arguments, or `unpack` spreads a list of any size.",
    explanation: `\`redis.call\` takes only strings and numbers, and anything else makes the command fail. A list must be spread with \`unpack\`.

\`unpack\` raises an error from about 8,000 values, so a script that spreads the reply of \`SMEMBERS\`, \`KEYS\` or \`LRANGE key 0 -1\`
works until the data grows. That is a warning, as is an argument that is only sometimes nil or \`false\`. A list whose length the
script compares with a limit is left alone, and so are \`KEYS\` and \`ARGV\`, whose size the caller chooses. A list that
is as long as a stored number says has no limit either, nor has one whose batching loop ignores its own bounds. A range with a
computed end, such as \`0, count - 1\`, is \`info\`.

The number of arguments is checked where it is certain, and where all that a command needs comes from a reply that may be empty.

The fixes spread or encode a table, convert a boolean, send a long list in batches, or skip an empty one.`,
    wrong: `local items = { "a", "b" }
return redis.call("RPUSH", KEYS[1], items)`,
    right: `local items = { "a", "b" }
return redis.call("RPUSH", KEYS[1], unpack(items))`,
    runtime: "redis",
  },
  calls: { unpack: checkUnpack },
  file(context) {
    const reported = new Set<Expression>();
    // A wrapper's callers come after it, and know the command's name.
    for (const command of [...scriptOf(context.analysis.graph).commands.values()].reverse()) {
      checkCount(command, context);
      // lua-resty-redis turns any value into a string.
      if (!command.isClient) checkWords(command, reported, context);
    }
  },
};
