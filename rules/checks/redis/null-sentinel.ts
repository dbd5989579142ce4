import type { Evidence, Related } from "../../finding";
import { suggestion } from "../../finding";
import { scannable } from "../../flow/bounds";
import { asksPresence, factsOf, isComparison, showsPresent, testsOf, usesOf } from "../../flow/conditions";
import { isKnownPresent, raisesOnNil } from "../../flow/guards";
import { walkOf } from "../../flow/loops";
import { globalNameOf, pathOf, sameExpressions, throughLocals } from "../../flow/paths";
import { alternativesOf, hasWord, signatureIn } from "../../hosts/api";
import { usesOfName } from "../../model/absent";
import { libraryCalls, libraryFunction } from "../../model/calls";
import { note } from "../../model/trail";
import { libraryUse, listUseOf } from "../../model/uses";
import type { AnnotatedType } from "../../syntax/annotation-types";
import type { CallNode, Expression, IndexNode } from "../../syntax/ast";
import { nameOf, outerRange, sourceOf } from "../../syntax/source";
import { accessOf, fieldName, functionOf, holderOf, isCondition, lastName, targetOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { requiredModule } from "../../values/library/module-names";
import { scriptOf } from "../../values/redis/script";
import { insert } from "../edits";
import type { Context, Rule } from "../rule";
import { code } from "../wording";

/** A value that may be a host's null, and how the program writes that null. */
interface Nullable {
  readonly value: Expression;
  readonly sentinel: string;
  readonly evidence: Evidence;
  readonly cause: Related;
}

/** `ngx.null` and its kin, under whatever local name. */
function isSentinel({ environment: { api } }: Analysis, node: Expression): boolean {
  const value = throughLocals(node);
  const module = value.type === "Index" ? requiredModule(throughLocals(value.base)) : undefined;
  const path = module === undefined ? globalNameOf(value) : `${module}#${fieldName(value)}`;
  return (
    path !== undefined &&
    (path === "cjson.null" || (api.has(path) && hasWord(api.entry(api.resolve(path))?.type, "null")))
  );
}

/** A call's result, or the items that are read from it. */
function nullablesOf(analysis: Analysis, call: CallNode, sentinel: string, isInItems: boolean): Nullable[] {
  const items = (usesOf(call) ?? []).flatMap(
    (use) => accessOf(use) ?? walkOf(analysis, use.parent?.parent)?.item ?? [],
  );
  const cause = note(call, `This gives \`${sentinel}\` for a missing value.`);
  return (isInItems ? items : [call]).map((value) => ({ value, sentinel, evidence: "host", cause }));
}

/** The replies of lua-resty-redis that may be missing, and the items that may be. */
function clientReplies(analysis: Analysis): Nullable[] {
  return [...scriptOf(analysis.graph).commands.values()].flatMap(({ node, isClient, answer }) => {
    const shape = isClient ? answer?.shape : undefined;
    return shape?.optional || shape?.item?.optional ? nullablesOf(analysis, node, "ngx.null", !shape.optional) : [];
  });
}

/** The results of the host's functions that give null for a missing value, and the items of lists that hold it. */
function hostResults(analysis: Analysis): Nullable[] {
  const { api } = analysis.environment;
  return [...libraryCalls(analysis)].flatMap(([name, calls]) => {
    const entry = api.entry(name);
    const [type] = signatureIn(entry?.type)?.results ?? [];
    const sentinel = Object.entries(entry?.host.api ?? {}).find(
      ([path, text]) => text === "null" && !path.includes("#"),
    )?.[0];
    // What decodes any text gives null only for the text `null`.
    const isNullable = (each: AnnotatedType | undefined): boolean => hasWord(each, "null") && !hasWord(each, "any");
    const hasNullItems =
      type !== undefined &&
      alternativesOf(type).some((one) => one.form === "table" && one.entries.some(({ value }) => isNullable(value)));
    if (!sentinel || !(isNullable(type) || hasNullItems)) return [];
    return calls.flatMap((call) => nullablesOf(analysis, call, sentinel, hasNullItems));
  });
}

/** The other reads of a field that the author compares with a null somewhere in the function. */
function comparedFields(analysis: Analysis): Nullable[] {
  const { tree } = analysis;
  return tree.ofType.Binary.flatMap((test) => {
    const [field, other] =
      fieldName(test.left) === "null" || fieldName(test.left) === "NIL"
        ? [test.right, test.left]
        : [test.left, test.right];
    const name = isComparison(test) && other.type !== "Nil" ? fieldName(field) : undefined;
    if (name === undefined || !isSentinel(analysis, other)) return [];
    const cause = note(test, "A field of this name is compared with it here.");
    const isAlike = (read: IndexNode): boolean =>
      functionOf(read) !== functionOf(test) && lastName(read.base) === lastName((field as IndexNode).base);
    return (scannable(usesOfName(analysis, name).reads) ?? [])
      .filter(isAlike)
      .map((value): Nullable => ({ value, sentinel: nameOf(tree, other), evidence: "namesake", cause }));
  });
}

/** Whether the use raises for a null, which is no string, number or table. */
function failsOnNull(analysis: Analysis, use: Expression): boolean {
  const name = libraryUse(analysis, use) ?? "";
  return raisesOnNil(use) || listUseOf(analysis, use) !== undefined || /^(?:pairs$|string\.|math\.)|decode$/.test(name);
}

function check({ value, sentinel, evidence, cause }: Nullable, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const holder = value.type === "Name" ? value : targetOf(value);
  const uses = (holder?.type === "Name" ? scannable(holder.variable.reads) : sameExpressions(value)) ?? [];
  const tests = uses.flatMap((use) => (holderOf(use) ? [] : testsOf(use)));
  // Any other test, or a function that is asked about the value, may be what tells the null.
  const isAsked = (use: Expression): boolean =>
    use.parent?.type === "Call" && testsOf(use.parent).length > 0 && !libraryFunction(analysis, use.parent);
  const isOnlyForNil = tests.every((fact) => asksPresence(fact) || ("other" in fact && !pathOf(fact.other)));
  const [test] = tests.filter(asksPresence);
  if (
    !test ||
    !isOnlyForNil ||
    uses.some(isAsked) ||
    (holder?.type === "Name" && holder.variable.writes.some((write) => write !== holder))
  )
    return;
  const use = uses.find((each) => failsOnNull(analysis, each) && isKnownPresent(analysis, each));
  if (!use || (value.type === "Index" && use !== value && !holder)) return;
  const subject = sourceOf(tree, test.subject);
  const whole = test.test.parent?.type === "Unary" ? test.test.parent : test.test;
  const isForPresent = factsOf(whole, true).some(showsPresent);
  const addition = isForPresent ? ` and ${subject} ~= ${sentinel}` : ` or ${subject} == ${sentinel}`;
  const canFix =
    isCondition(whole) && (whole.parent?.type !== "Logical" || (whole.parent.operator === "and") === isForPresent);
  context.report({
    range: use.range,
    evidence,
    message: `${code(tree, use)} may be \`${sentinel}\`, which is not nil and passes the test for it, so using it raises an error. Compare it with \`${sentinel}\` too.`,
    related: [note(test.test, "It is tested only for nil here."), cause],
    fixes: [
      canFix ? suggestion(`Compare with \`${sentinel}\` too`, insert(outerRange(tree, whole)[1], addition)) : undefined,
    ],
  });
}

export const nullSentinel: Rule = {
  id: "null-sentinel",
  level: "warning",
  isAboutRaising: true,
  docs: {
    summary: "A value that may be `ngx.null`, `cjson.null` or `vim.NIL` is tested only for nil.",
    explanation: `A table cannot hold nil, so libraries give a special value for a missing key of Redis, or for JSON's \`null\`. That value is not
nil and counts as true. It passes \`if value then\`, and raises an error when it is joined, indexed or decoded.

The rule knows which functions of [a host](../hosts.md) give it, such as \`get\` of lua-resty-redis. It is \`info\` where the only sign
is that another function compares a field of the same name with the null. A value that is also compared with anything else, or
whose \`type\` is asked, is left alone.

The fix adds the comparison.`,
    wrong: `local function nickname(user)
  if user.nick == cjson.null then return "none" end
  return user.nick
end
local function greeting(user)
  if user.nick then return "Hello, " .. user.nick end
  return "Hello"
end
local user = cjson.decode('{"nick":null}')
return nickname(user) .. " " .. greeting(user)`,
    right: `local function nickname(user)
  if user.nick == cjson.null then return "none" end
  return user.nick
end
local function greeting(user)
  if user.nick and user.nick ~= cjson.null then return "Hello, " .. user.nick end
  return "Hello"
end
local user = cjson.decode('{"nick":null}')
return nickname(user) .. " " .. greeting(user)`,
    runtime: "redis",
  },
  file(context) {
    const { analysis } = context;
    const hasNull = /\.(?:null|NIL)\b/.test(analysis.tree.text);
    for (const nullable of [
      ...hostResults(analysis),
      ...clientReplies(analysis),
      ...(hasNull ? comparedFields(analysis) : []),
    ])
      check(nullable, context);
  },
};
