import { addTo } from "../../collections";
import { evidenceAt, weakest } from "../../model/evidence";
import { isTestCode } from "../../model/expectations";
import { handsOutPositions } from "../../model/holes/deletions";
import type { Hole } from "../../model/holes/holes";
import { holesOf } from "../../model/holes/holes";
import { areSetTogether, nilExpectedAmongItems, nilTestInLoop } from "../../model/holes/nil-loops";
import { type HoleRead, holeReads } from "../../model/holes/reads";
import { nilVarargs, readsOfVarargs } from "../../model/holes/varargs";
import { occurrencesOf } from "../../model/occurrences";
import { hasItems } from "../../model/shapes";
import { note, trailOf } from "../../model/trail";
import { valueAtNode } from "../../model/values";
import type { CallNode, Expression, FunctionNode, Node } from "../../syntax/ast";
import { assignedValue, contains, fieldName, functionOf, isCondition, targetOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Context, Rule } from "../rule";
import { code } from "../wording";
import { countArguments, dropItems, fixesForHoles, keepPlaces, walkWithPairs } from "./hole-fixes";
import { causesOfHole, describeHole, effectOfHole } from "./hole-report";

const REMEDIES: Readonly<Record<Hole["kind"], string>> = {
  "nil-item": "Leave the item out, or keep its place with another value.",
  gap: "Number the items without gaps, or walk the table with `pairs`.",
  deleted: "Take items out with `table.remove`, which closes the gap.",
  filtered: "Append each item that is kept, with `table.insert`.",
  counted: "Append only the values that are not nil, or keep their places with another value.",
};

/**
 * Whether the hole is made elsewhere, in a table that is only one of the things that the list may be, or by a test's
 * callback, which runs for that test alone.
 */
function isFarFetched(analysis: Analysis, { hole: { kind, place }, table, list }: HoleRead): boolean {
  const owner = place.file === undefined && "type" in place ? functionOf(place as Node) : undefined;
  if (owner === functionOf(list)) return false;
  if (kind === "deleted" && owner && isTestCode(analysis) && !contains(functionOf(list).range, owner.range))
    return true;
  if (!table) return false;
  // A filtered copy that is stored in the very field which is read is there to take the other list's place.
  const field = kind === "filtered" ? fieldName(list) : undefined;
  if (field && occurrencesOf(analysis, table).some((node) => fieldName(targetOf(node)) === field)) return false;
  const { tables, certainty } = valueAtNode(analysis, list);
  // A parameter that is read at once has a hole only if a caller passes one, and most callers are unseen.
  const isPassed =
    list.type === "Name" &&
    list.variable.kind === "parameter" &&
    list.name !== "self" &&
    list.variable.reads[0] === list;
  if (kind === "deleted" && isPassed && certainty === "partial") return true;
  return tables.some((other) => other !== table && hasItems(analysis, other) && holesOf(analysis, other).length === 0);
}

/** `found` are the holes that one read meets. */
function reportRead(found: readonly HoleRead[], context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const { hole, table, list, use, read, elsewhere } = found[0] as HoleRead;
  const holes = found.map((each) => each.hole);
  const effect = elsewhere?.call
    ? `It is read as a list in ${code(tree, elsewhere.call.callee)}, where ${effectOfHole(use)}`
    : effectOfHole(use);
  const trail = table ? trailOf(analysis, list, (cell) => cell.objects.includes(table)) : [];
  const hasIds = hole.kind === "deleted" && table !== undefined && handsOutPositions(analysis, table);
  const remedy = hasIds ? "Its positions are handed out as ids, so walk it with `pairs`." : REMEDIES[hole.kind];
  context.report({
    range: read?.reader.range ?? list.range,
    evidence: table ? weakest(evidenceAt(analysis, list), hole.always ? "certain" : "writes") : "use",
    severity:
      isFarFetched(analysis, found[0] as HoleRead) || (elsewhere?.call && isTestCode(analysis)) ? "info" : undefined,
    message: `${code(tree, list)} ${describeHole(analysis, hole)}. ${effect}. ${remedy}`,
    related: [
      ...(elsewhere ? [note(elsewhere.place, "It is read as a list here.")] : []),
      ...trail,
      ...holes.flatMap(causesOfHole),
    ],
    fixes: [
      ...(hasIds ? [] : fixesForHoles(analysis, holes, use)),
      found.some((each) => each.hasOtherReads) ? undefined : walkWithPairs(tree, read),
    ],
  });
}

function checkLists(context: Context): void {
  const byList = new Map<Expression, HoleRead[]>();
  for (const found of context.analysis.once(holeReads)) addTo(byList, found.list, found);
  for (const found of byList.values()) reportRead(found, context);
}

function checkItemsLoop(call: CallNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const found = call.args[0] && nilExpectedAmongItems(analysis, call.args[0]);
  if (!found) return;
  const { read, values } = found;
  const test = found.test.subject;
  const [first] = values as [Expression];
  context.report({
    range: call.range,
    evidence: "test",
    severity: areSetTogether(analysis, values) ? "info" : undefined,
    message: `The loop is ready for ${code(tree, test)} to be nil, but if ${code(tree, first)} is nil it leaves a hole. ${effectOfHole("ipairs")}. Keep its place with \`or false\`, or use \`pairs\`.`,
    related: [note(test, "The loop tests for a missing value here."), note(first, "This item may leave a hole.")],
    fixes: [isCondition(test) ? keepPlaces(tree, values) : undefined, walkWithPairs(tree, read)],
  });
}

function checkArguments(call: CallNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const found = nilVarargs(analysis, call);
  const first = found?.nils[0];
  if (!found || !first) return;
  const { nils, closure, read } = found;
  const { argument, always, cause } = first;
  const subject =
    argument.type === "Nil"
      ? "This nil leaves"
      : `${code(tree, argument)} ${always ? "is" : "may be"} nil, which leaves`;
  const [only, another] = closure.node ? readsOfVarargs(analysis, closure.node) : [];
  const values = nils.map((nil) => nil.argument);
  context.report({
    range: argument.range,
    evidence: weakest(evidenceAt(analysis, call.callee), always ? "certain" : "writes"),
    message: `${subject} a hole in the list that ${code(tree, call.callee)} makes of its arguments with \`{...}\`. ${effectOfHole(read.use)}. Pass another value, or count the arguments there with \`select("#", ...)\`.`,
    related: [
      note(read.place, "The arguments are read as a list here."),
      ...(argument.type === "Nil" ? [] : [note(cause, "The nil comes from here.")]),
    ],
    fixes: [
      closure.node && only && !another ? countArguments(tree, closure.node, only) : undefined,
      keepPlaces(tree, values, read.use),
      dropItems(tree, values),
    ],
  });
}

function checkVarargsLoop(owner: FunctionNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  for (const read of owner.isVararg && owner.parent ? readsOfVarargs(analysis, owner) : []) {
    const test = nilTestInLoop(analysis, read)?.subject;
    if (!test) continue;
    context.report({
      range: read.reader.range,
      evidence: "test",
      message: `The loop is ready for ${code(tree, test)} to be nil, but a nil argument leaves a hole in ${code(tree, read.list)}. ${effectOfHole(read.use)}. Count the arguments with \`select("#", ...)\`.`,
      related: [note(test, "The loop tests for a missing value here.")],
      fixes: [countArguments(tree, owner, read), walkWithPairs(tree, read)],
    });
    return;
  }
}

/** Whoever calls `print` may pass nil, whichever function has taken its place. */
function checkPrint(context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  for (const target of tree.globals.get("print")?.writes ?? []) {
    const owner = assignedValue(target);
    if (owner?.type !== "Function") continue;
    const read = readsOfVarargs(analysis, owner).find(
      ({ list, use }) => use === "table.concat" && list.type === "Table",
    );
    if (!read) continue;
    context.report({
      range: read.reader.range,
      evidence: "use",
      message: `This takes the place of \`print\`, whose callers may pass nil, and a nil leaves a hole in ${code(tree, read.list)}. ${effectOfHole(read.use)}. Count the arguments with \`select("#", ...)\`, and convert each with \`tostring\`.`,
    });
  }
}

export const nilHole: Rule = {
  id: "nil-hole",
  level: "warning",
  replaces: ["length-of-map", "ipairs-on-map", "list-call-on-map"],
  docs: {
    summary: "A list with a nil before its last item reaches `#`, `ipairs`, `unpack` or the table library.",
    explanation: `A list has the keys 1, 2, 3 with none missing. Where one is missing, \`ipairs\` stops, and \`#\` may give the position before
any hole: \`#{ 1, nil, 3 }\` is 3 on Lua 5.4 and 1 on LuaJIT. \`unpack\` and the table library go by \`#\`, and \`cjson.encode\` writes
\`null\`, in the lists inside its argument too.

| A hole comes from | Example | Fix |
|---|---|---|
| nil, or a value that may be nil, before another item | \`{ "ls", verbose and "-v" or nil, "." }\` | \`or false\`; leave it out |
| a gap in the positions | \`{ [1] = "a", [3] = "c" }\` | append; \`pairs\` |
| deleting by assignment | \`list[i] = nil\` | \`table.remove\` |
| filtering under the old index | \`if keep then kept[i] = item end\` | append |
| a callback that stores only on success, and a loop that tests for nil | \`if reply then replies[i] = reply end\` | append; \`pairs\` |
| inserting nil at a position | \`table.insert(list, 1, nil)\` | \`false\` |
| a value that may be nil, under a counter | \`found[i] = find(name)\` | \`or false\` |
| a nil among the arguments in \`{...}\`, or a loop over them that tests for nil | \`join("a", nil, "c")\` | \`select("#", ...)\` |

A value "may be nil" when the program itself says so, with \`nil\`, a missing \`return\`, a missing argument or an optional type in an
annotation, or by testing it as in \`options.quiet and "-q"\` or in an \`if entry then\` beside the store. A function that replaces
\`print\` may be passed nil too. A lookup that may miss, or a failure such as \`return nil, message\`, is
not enough.

Each hole is reported once, at the read that shows it best. It is \`info\` where a test passes the list on, and where another
function makes the hole in only one of several lists that reach the read, unless it stores a filtered list in the field that is read.
So is a deletion in another part of a test, and one that only some callers of a function could pass in.

Popping the last item, clearing or compacting a list, optional items at
the end, explicit bounds as in \`unpack(t, 1, t.n)\`, and tables that are only walked with \`pairs\` are left alone.`,
    wrong: `local queue = { "ann", "bo", "cy" }
queue[2] = nil
for _, name in ipairs(queue) do print(name) end`,
    right: `local queue = { "ann", "bo", "cy" }
table.remove(queue, 2)
for _, name in ipairs(queue) do print(name) end`,
  },
  nodes: { Call: checkArguments, Function: checkVarargsLoop },
  calls: { ipairs: checkItemsLoop },
  file(context) {
    checkLists(context);
    checkPrint(context);
  },
};
