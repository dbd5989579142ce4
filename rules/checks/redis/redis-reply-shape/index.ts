import type { Fix } from "../../../finding";
import { isSequence, isText, type ReplyShape } from "../../../hosts/redis/reply-shapes";
import { sendsCommands } from "../../../model/redis/received";
import { note } from "../../../model/trail";
import { mayBe } from "../../../model/values";
import type {
  AssignNode,
  BinaryNode,
  Expression,
  GenericForNode,
  IndexNode,
  LocalNode,
  Node,
} from "../../../syntax/ast";
import { localAt } from "../../../syntax/scopes";
import { outerRange } from "../../../syntax/source";
import { assignedValue, contains, fieldName, isAssigned } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { NUMBER } from "../../../values/kinds";
import { freshName, insert, isStandardName, suggestion } from "../../edits";
import type { Context, Rule } from "../../rule";
import { code } from "../../wording";
import { wrapInCall } from "../reply-wording";
import {
  type Mismatch,
  type Misread,
  misreadComparison,
  misreadCondition,
  misreadField,
  misreadLoop,
  misreadResults,
} from "./misreads";
import { fixComparison, readAsMap, testForNone } from "./shape-fixes";

const FORMS: Readonly<Record<ReplyShape["form"], string>> = {
  integer: "a number",
  string: "a string",
  decimal: "a string",
  status: 'a table such as `{ ok = "OK" }`',
  list: "a list",
  row: "a list",
  pairs: "a flat list in which names and values take turns",
  double: "a table, `{ double = ... }`, under RESP3",
  map: "a table, `{ map = ... }`, under RESP3",
  set: "a table, `{ set = ... }`, under RESP3",
};
const ERROR_TEST = 'Test for an error with `type(reply) == "table" and reply.err`.';

function gives({ command, shape, isWhole }: Misread<unknown>): string {
  const form =
    command.name === "TYPE" && shape.form === "status" ? 'a table such as `{ ok = "hash" }`' : FORMS[shape.form];
  return isWhole ? `\`${command.name}\` gives ${form}` : `This part of the reply of \`${command.name}\` is ${form}`;
}

function report(
  context: Context,
  node: Node,
  misread: Misread<unknown>,
  message: string,
  ...fixes: (Fix | undefined)[]
): void {
  const { command } = misread;
  const related = contains(node.range, command.node.range) ? [] : [note(command.node, "The reply comes from here.")];
  context.report({ range: node.range, evidence: "host", message, related, fixes });
}

/** What to ask of a reply that is never missing. */
function betterTest({ command, shape }: Misread<unknown>): string {
  if (command.isProtected) return `\`redis.pcall\` gives an error as a table. ${ERROR_TEST}`;
  if (shape.form === "status") return 'For a missing key, its `ok` field is `"none"`.';
  if (shape.form === "integer")
    return /TTL$/.test(command.name ?? "")
      ? "It is -2 for a missing key and -1 for one that never expires."
      : "Compare it with 0.";
  if (shape.onePerName || shape.form === "row") return "Test its items instead.";
  return isSequence(shape)
    ? "Test whether its length is 0."
    : `Test whether \`next\` finds anything in its \`${shape.form}\` field.`;
}

/** For a test of a client's reply that tells nothing but a failure. */
function describeClientTest(misread: Misread<unknown>): string {
  const { shape, command } = misread;
  const start = shape.optional
    ? `\`${command.name}\` gives \`ngx.null\` for a missing value, which is true in Lua and not nil`
    : `${gives(misread)}, and even 0 is true in Lua`;
  return `${start}, so this tells only whether the command failed. Compare it with ${shape.optional ? "`ngx.null`" : "0"} too.`;
}

function describeComparison(analysis: Analysis, test: BinaryNode, misread: Misread<Mismatch>): string {
  const { kind, command, shape, subject } = misread;
  const other = test.left === subject ? test.right : test.left;
  const outcome = `this test is always ${test.operator === "==" ? "false" : "true"}`;
  if (kind === "length")
    return `\`${command.name}\` gives one item for each name, found or not, so its length is never 0. Test its items instead.`;
  if (kind === "missing") {
    const [missing, wrong] = command.protocol === 3 ? ["nil after `redis.setresp(3)`", "`false`"] : ["`false`", "nil"];
    return `\`${command.name}\` gives a missing value as ${missing}, not ${wrong}, so ${outcome}. Compare with ${command.protocol === 3 ? "nil" : "`false`"}, or test with \`not\`.`;
  }
  if (kind === "present" && command.isClient) return describeClientTest(misread);
  if (kind === "present")
    return `${gives(misread)}, never ${code(analysis.tree, other)}, so ${outcome}. ${betterTest(misread)}`;
  const type = other.type === "Boolean" ? "`true`" : mayBe(analysis, other, NUMBER) ? "a number" : "a string";
  const effect = /^[<>]/.test(test.operator)
    ? `so comparing it with ${type} raises an error`
    : `which never equals ${type}, so ${outcome}`;
  return `${gives(misread)}, ${effect}. ${typeRemedy(misread, other.type === "Boolean" || shape.optional === true, other.type === "Boolean")}`;
}

function typeRemedy(misread: Misread<Mismatch>, isAboutPresence: boolean, isBoolean: boolean): string {
  const { shape, command } = misread;
  if (command.isClient && isBoolean && shape.optional) return "Compare it with `ngx.null`.";
  if (shape.form === "status" && !isAboutPresence) return "Compare its `ok` field.";
  if (shape.form === "status" || (isBoolean && shape.optional)) return "Use the reply itself as the condition.";
  if (isBoolean && shape.form === "integer") return "Compare it with 0.";
  if (shape.form === "integer" || isText(shape)) return "Convert the string with `tonumber`.";
  return isSequence(shape) ? "Compare its length, or one of its items." : `Read its \`${shape.form}\` field.`;
}

function checkComparison(test: BinaryNode, context: Context): void {
  const { analysis } = context;
  const misread = misreadComparison(analysis, test);
  if (misread)
    report(context, test, misread, describeComparison(analysis, test, misread), fixComparison(analysis, test, misread));
}

function checkCondition(node: Expression, context: Context): void {
  const misread = misreadCondition(context.analysis, node);
  if (!misread) return;
  const { shape } = misread;
  const negation = node.parent?.type === "Unary" ? node.parent : undefined;
  const isOperand = negation?.parent?.type === "Binary" || negation?.parent?.type === "Unary";
  const truth =
    shape.form === "integer"
      ? "even 0 is true in Lua"
      : shape.form === "status"
        ? "any table is true in Lua"
        : isText(shape)
          ? "any string is true in Lua"
          : "even an empty table is true in Lua";
  const message = misread.command.isClient
    ? describeClientTest(misread)
    : `${gives(misread)}, and ${truth}, so this is always ${negation ? "false" : "true"}. ${betterTest(misread)}`;
  const fix = isOperand ? undefined : testForNone(context.analysis, negation ?? node, misread, negation !== undefined);
  report(context, negation ?? node, misread, message, fix);
}

/** The command's call, where the variable that holds its reply is only ever read by name; otherwise the read itself. */
function placeToConvert({ subject, command }: Misread<unknown>): Expression {
  if (subject.type !== "Name") return subject;
  const { declaration, reads, writes } = subject.variable;
  const isByName = (read: Expression): boolean =>
    read.parent?.type === "Index" && read.parent.key.type === "String" && !isAssigned(read.parent);
  return declaration && writes.length === 0 && assignedValue(declaration) === command.node && reads.every(isByName)
    ? command.node
    : subject;
}

function checkField(node: IndexNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const misread = misreadField(analysis, node);
  if (!misread) return;
  const { kind, shape, command, subject } = misread;
  const start = `${gives(misread)}, so ${code(tree, node)}`;
  const isError = command.isProtected && fieldName(node) === "err";
  if (kind === "missing") {
    const missing = command.protocol === 3 ? "nil" : "`false`";
    const message = `\`${command.name}\` may give ${missing}, and then ${code(tree, node)} raises an error.`;
    report(context, node, misread, `${message} ${isError ? ERROR_TEST : "Test the reply itself first."}`);
  } else if (kind === "scalar") {
    const effect = shape.form === "integer" ? "raises an error" : "is always nil";
    report(context, node, misread, `${start} ${effect}. ${isError ? ERROR_TEST : "Use the reply itself."}`);
  } else if (shape.form === "pairs") {
    // A client's reply may be nil where it is fetched, and is tested after that.
    const fix = shape.optional ? undefined : readAsMap(analysis, command.isClient ? subject : placeToConvert(misread));
    const remedy = command.isClient
      ? "Pass the list through the client's `array_to_hash`."
      : "Copy the list into a map, two items at a time.";
    report(context, node, misread, `${start} is always nil. ${remedy}`, fix);
  } else if (isSequence(shape)) {
    report(
      context,
      node,
      misread,
      `${start} is always nil. ${shape.onePerName ? "Its items are in the order in which you asked for them: read them by position." : "Read its items by position, or loop over them to find one."}`,
    );
  } else {
    const fix = suggestion(
      `Read it from the \`${shape.form}\` field`,
      insert(outerRange(tree, subject)[1], `.${shape.form}`),
    );
    report(context, node, misread, `${start} is always nil. Read it from the \`${shape.form}\` field.`, fix);
  }
}

function checkLoop(loop: GenericForNode, context: Context): void {
  const misread = misreadLoop(context.analysis, loop);
  const [key] = loop.variables;
  if (!misread || !key) return;
  const iterator = loop.iterators[0] as Expression;
  const { analysis } = context;
  const start = `${gives(misread)}, so ${code(analysis.tree, key)} is a position (1, 2, 3), not a name.`;
  if (misread.shape.form === "pairs") {
    report(
      context,
      iterator,
      misread,
      `${start} Walk the list two items at a time.`,
      readAsMap(analysis, misread.subject, iterator.type === "Call" ? iterator : undefined),
    );
    return;
  }
  const skipped = localAt(analysis.tree, "_", key.range[0]) ? freshName(analysis.tree, "_") : "_";
  const fix = suggestion("Take the item from the second variable", insert(key.range[0], `${skipped}, `));
  report(context, iterator, misread, `${start} The item is the loop's second variable.`, fix);
}

function checkResults(statement: LocalNode | AssignNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const misread = misreadResults(analysis, statement);
  if (!misread) return;
  const { command, shape, subject } = misread;
  const unset = code(tree, statement.targets[statement.values.length] as Expression);
  if (command.isProtected) {
    const message = `\`redis.pcall\` gives one value, the reply or \`{ err = ... }\`, so ${unset} is always nil. ${ERROR_TEST}`;
    report(context, subject, misread, message);
    return;
  }
  const canUnpack = !shape.optional && isStandardName(tree, "unpack", subject.range[0]);
  const fix = canUnpack
    ? suggestion("Spread the list with `unpack`", ...wrapInCall(tree, subject, "unpack"))
    : undefined;
  report(
    context,
    subject,
    misread,
    `\`${command.name}\` gives one list, not several values, so ${unset} is always nil. Spread it with \`unpack\`.`,
    fix,
  );
}

export const redisReplyShape: Rule = {
  id: "redis-reply-shape",
  level: "warning",
  replaces: [
    "key-type-mismatch",
    "key-value-mixup",
    "length-property",
    "list-as-set",
    "missing-subtable",
    "table-expected",
  ],
  dependsOnRuntime: true,
  docs: {
    summary: "A Redis command's reply is read as something that it is not.",
    explanation: `A script gets replies in shapes that differ from a client library's:

| Mistake | What the script really gets |
|---|---|
| \`GET\`, or an item of \`HMGET\`, compared with nil | a missing value is \`false\`; it is nil only after \`redis.setresp(3)\` |
| \`HGETALL\` or \`WITHSCORES\` read by name, or walked with \`pairs\` | a flat list: name, value, name, value |
| \`SET\` or \`TYPE\` compared with a string | a table, \`{ ok = "OK" }\` |
| \`EXISTS\` or \`LRANGE\` as a condition, or compared with nil | 0 and an empty list, which are true in Lua |
| \`GET\` compared with a number, or \`INCR\` with an item of \`ARGV\` | a string and a number, which are never equal and cannot be ordered |
| \`local a, b = redis.call("HMGET", ...)\` | one list |
| \`local ok, err = redis.pcall(...)\` | one value: the reply, or \`{ err = "..." }\` |

A needless test is left alone where the script also makes the right one, as in \`v == nil or v == false\` and
\`list and #list > 0\`. So is any command that lualint does not know, or whose options are not literals.

The replies of lua-resty-redis are checked too. There a status is a string, a missing value is \`ngx.null\`, and nil means a failure,
so a test such as \`if red:exists(key) then\` is reported only when it is all that the reply is used for.`,
    wrong: `if redis.call("GET", KEYS[1]) == nil then return "missing" end
return "found"`,
    right: `if redis.call("GET", KEYS[1]) == false then return "missing" end
return "found"`,
    runtime: "redis",
  },
  file(context) {
    if (!sendsCommands(context.analysis)) return;
    for (const node of context.analysis.tree.nodes) {
      if (node.type === "Binary") checkComparison(node, context);
      else if (node.type === "GenericFor") checkLoop(node, context);
      else if (node.type === "Local" || node.type === "Assign") checkResults(node, context);
      else if (node.type === "Name" || node.type === "Call") checkCondition(node, context);
      else if (node.type === "Index") {
        checkCondition(node, context);
        checkField(node, context);
      }
    }
  },
};
