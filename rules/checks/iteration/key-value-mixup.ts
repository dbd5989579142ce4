import type { Evidence, Fix } from "../../finding";
import { MAX_SCANNED } from "../../flow/bounds";
import { isTypeTestedAnywhere, testsOf } from "../../flow/conditions";
import type { Walk } from "../../flow/loops";
import { walkOf } from "../../flow/loops";
import { libraryFunction, onlyClosureOf, passingOf } from "../../model/calls";
import { parameterOf } from "../../model/effects/parameters";
import { evidenceAt, weakest } from "../../model/evidence";
import { isSingularOf, suggests } from "../../model/guesses";
import { areLists } from "../../model/items";
import { mapAt } from "../../model/maps/maps";
import { mapByLoopKey } from "../../model/maps/unknown-tables";
import { shapeOf } from "../../model/shapes";
import { note } from "../../model/trail";
import { isAppend, isWalkedByKey, listUseOf } from "../../model/uses";
import { isOnly, mayBe, tablesOf, valueAtNode } from "../../model/values";
import type { Expression, GenericForNode, NameNode, Tree } from "../../syntax/ast";
import { localAt } from "../../syntax/scopes";
import { lastName } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table, Write } from "../../values/graph/objects";
import { FRACTION, NAMESAKE, NUMBER, STRING, TABLE } from "../../values/kinds";
import { freshName, insert, replace, suggestion } from "../edits";
import type { Context, Rule } from "../rule";
import { code } from "../wording";

const RAISES = "this raises an error";

/** Whether it goes to a function that indexes that parameter, with no test of what it is. */
function isPassedAsTable(analysis: Analysis, read: NameNode): boolean {
  const passing = passingOf(read);
  const closure = passing && onlyClosureOf(analysis, passing.call.callee);
  const parameter = closure && parameterOf(analysis, closure, passing.position);
  if (!parameter || parameter.isOptional || parameter.name === "self" || mayBe(analysis, passing.call.callee, NAMESAKE))
    return false;
  return parameter.isIndexed || parameter.asList !== undefined;
}

/** What comes of a use that makes no sense for a number. */
function misuse(analysis: Analysis, read: NameNode): string | undefined {
  const { parent } = read;
  if (parent?.type === "Index") return parent.base === read ? RAISES : undefined;
  if (parent?.type === "Call" && parent.callee === read) return RAISES;
  if (parent?.type !== "Binary")
    return listUseOf(analysis, read) || isWalkedByKey(analysis, read) || isPassedAsTable(analysis, read)
      ? RAISES
      : undefined;
  const [test] = testsOf(read);
  if (test?.relation !== "==" && test?.relation !== "~=") return undefined;
  const { other } = test;
  const value = valueAtNode(analysis, other);
  // A test for `n`, or for a metamethod's name, skips the fields that lists are known to carry.
  const isField = typeof value.constant === "string" && /^(?:n$|__)/.test(value.constant);
  if (!isOnly(value, STRING | TABLE) || isField) return undefined;
  return `it is never equal to ${code(analysis.tree, other)}`;
}

/** Whether every key that the loop can meet is a position. */
function givesPositions(analysis: Analysis, loop: GenericForNode, { by, table }: Walk): boolean {
  const [iterator] = loop.iterators;
  if (by === "ipairs")
    return !mapAt(analysis, table, "ipairs") && !(iterator?.type === "Call" && mapByLoopKey(analysis, iterator));
  const tables = tablesOf(analysis, table);
  // A function that walks its parameter by key is written for more than the lists that we see.
  const isGeneric =
    table.type === "Name" &&
    table.variable.kind === "parameter" &&
    valueAtNode(analysis, table).certainty !== "certain";
  const isPosition = (write: Write): boolean =>
    write.operation !== "assign" || isAppend(analysis, write) || (write.key.kinds & ~FRACTION) === NUMBER;
  const hasOnlyPositions = (one: Table): boolean =>
    !one.metatableSets && one.writes.length <= MAX_SCANNED && shapeOf(analysis, one).counted.every(isPosition);
  return !isGeneric && areLists(analysis, tables) && tables.every(hasOnlyPositions);
}

function isKeyedByName(analysis: Analysis, table: Expression): boolean {
  const keys = mapAt(analysis, table, "ipairs")?.keys;
  return keys === "names" || keys === "strings";
}

/** For `for fruit in ipairs(fruits)`, where nothing treats `fruit` as a position: what shows that the item is meant. */
function itemMeant(analysis: Analysis, { by, index: key, item: value, table }: Walk): Evidence | undefined {
  const isItemName = isSingularOf(key.name, lastName(table) ?? "") || suggests(key.name, "item");
  // Without a second variable, nothing can reach the items of a list that is written in the loop's head.
  // The same goes for one that a host makes there, though `ipairs` may only be counting it.
  const isOutOfReach =
    table.type === "Table" ||
    (by === "pairs" && tablesOf(analysis, table).some(({ host, node }) => host && node === table));
  if (value || !(isItemName || isOutOfReach)) return undefined;
  const suitsItem = key.variable.reads.every((read) => {
    const { parent } = read;
    if (parent?.type === "Call") return !/^table\.(?:remove|move)$/.test(libraryFunction(analysis, parent) ?? "");
    if (parent?.type === "Index") return isKeyedByName(analysis, parent.base);
    return parent?.type === "Binary";
  });
  if (!suitsItem) return undefined;
  return isOutOfReach ? "use" : "name";
}

function fixes(tree: Tree, { index: key, item: value }: Walk, misused: readonly NameNode[]): (Fix | undefined)[] {
  const reads = key.variable.reads;
  if (!value) {
    const title = "Take the item as the second variable";
    const isAllItem =
      misused.length === 0 || !reads.some((read) => read.parent?.type === "Index" && read.parent.key === read);
    const blank =
      localAt(tree, "_", key.range[0])?.reads.length || tree.globals.has("_") ? freshName(tree, "_index") : "_";
    if (isAllItem) return [suggestion(title, insert(key.range[0], `${blank}, `))];
    const item = freshName(tree, "item");
    return [suggestion(title, insert(key.range[1], `, ${item}`), ...misused.map(({ range }) => replace(range, item)))];
  }
  const swap = suggestion("Swap the loop's variables", replace(key.range, value.name), replace(value.range, key.name));
  const isVisible = misused.every(({ range }) => localAt(tree, value.name, range[0]) === value.variable);
  const use = isVisible
    ? suggestion(`Use \`${value.name}\``, ...misused.map(({ range }) => replace(range, value.name)))
    : undefined;
  return suggests(value.name, "loopKey") ? [swap] : [use];
}

function check(loop: GenericForNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const walk = walkOf(analysis, loop);
  if (!walk || (walk.by === "pairs" && !mayBe(analysis, walk.table, TABLE))) return;
  const { index: key, item: value, table } = walk;
  const { reads, writes } = key.variable;
  const misused = reads.filter((read) => misuse(analysis, read));
  const first = misused[0] ?? reads[0];
  if (!first || writes.length > 0) return;
  const evidence = misused[0] ? "certain" : itemMeant(analysis, walk);
  if (!evidence || isTypeTestedAnywhere(first) || !givesPositions(analysis, loop, walk)) return;
  const effect = misused[0] ? `, so ${misuse(analysis, misused[0])}` : "";
  const remedy =
    value && value.name !== "_"
      ? `The item is the loop's second variable, \`${value.name}\`.`
      : `Write \`for _, ${key.name} in ...\` to get the item.`;
  context.report({
    range: first.range,
    evidence: walk.by === "ipairs" ? evidence : weakest(evidence, evidenceAt(analysis, table)),
    message: `\`${key.name}\` is the position (1, 2, 3) in ${code(tree, table)} and not the item${effect}. ${remedy}`,
    related: [note(key, "A loop's first variable gets the position.")],
    fixes: fixes(tree, walk, misused),
  });
}

export const keyValueMixup: Rule = {
  id: "key-value-mixup",
  level: "warning",
  replaces: ["table-expected"],
  docs: {
    summary: "A list's index used as if it were the item.",
    explanation: `\`ipairs\` and \`pairs\` give the key first and the value second, so in \`for user in ipairs(users)\` the variable is 1, 2, 3. Reading a
field of it raises an error, and comparing it with a string is always false.

The rule reports an index that is indexed (also by a function that it is passed to), called, measured or compared with a string or table, and a lone loop variable that is
named like one of the list's items, which is \`info\`. Under \`pairs\`, the table must be known to be a list: the keys of a set are its members. A
loop gets one finding.

The fixes add the second variable, use it, or swap the two.`,
    wrong: `local users = { { name = "ann" } }
for user in ipairs(users) do print(user.name) end`,
    right: `local users = { { name = "ann" } }
for _, user in ipairs(users) do print(user.name) end`,
  },
  nodes: { GenericFor: check },
};
