import type { Fix } from "../../../finding";
import { scannable } from "../../../flow/bounds";
import { alwaysRunsIn } from "../../../flow/order";
import { libraryCalls, libraryFunction } from "../../../model/calls";
import { contentsAt } from "../../../model/contents";
import { countOfValues } from "../../../model/effects/results";
import { projectFact } from "../../../model/project-facts";
import type { CallNode, Expression, FieldNode, NameNode, Node, TableNode, Tree, VarargNode } from "../../../syntax/ast";
import { hasComment, outerRange, sourceOf } from "../../../syntax/source";
import { firstAtOrAfter } from "../../../syntax/spans";
import { fieldName, functionOf, isMultiple } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { freshName, insertStatementBefore, replace, suggestion, wrap } from "../../edits";
import type { Context, Rule } from "../../rule";
import { silencing } from "../../silencing";
import { code } from "../../wording";
import { canRunFirst } from "../table-call";
import { chooseTableFirst, joinValues } from "./spread-fixes";

const MAX_MOVED_FIELDS = 20;

/** What comes after the expression in a list whose end would take all its values. */
function followers(node: Expression): readonly Node[] | undefined {
  const { parent } = node;
  const after = (list: readonly Node[], member: Node): readonly Node[] => {
    const next = firstAtOrAfter(list, member.range[1]);
    return list.slice(next, next + MAX_MOVED_FIELDS);
  };
  if (parent?.type === "Field")
    return parent.style === "item" ? after((parent.parent as TableNode).fields, parent) : undefined;
  if (parent?.type === "Call") return parent.callee === node ? undefined : after(parent.args, node);
  if (parent?.type === "Return") return after(parent.values, node);
  const isShort =
    (parent?.type === "Local" || parent?.type === "Assign") && parent.targets.length > parent.values.length;
  return isShort ? after(parent.values, node) : undefined;
}

/** Named fields can go anywhere, so the values can go last. */
function moveToEnd(tree: Tree, node: Expression, later: readonly Node[]): Fix | undefined {
  const last = node.parent?.parent?.type === "Table" ? node.parent.parent.fields.at(-1) : undefined;
  const [next] = later;
  if (
    !last ||
    !next ||
    later.at(-1) !== last ||
    !later.every((field) => field.type === "Field" && field.style === "name")
  )
    return undefined;
  const gap = [node.range[0], next.range[0]] as const;
  if (hasComment(tree, gap)) return undefined;
  const end = outerRange(tree, last.value)[1];
  const separator = tree.text.slice(node.range[1], next.range[0]);
  return suggestion("Move it to the end", replace(gap, ""), replace([end, end], separator + sourceOf(tree, node)));
}

/** Whether a caller gives several values for a `...` that every call reaches. */
function isGivenSeveral(analysis: Analysis, node: VarargNode): boolean {
  const owner = functionOf(node);
  const callers = scannable(analysis.closureOf(owner).callers) ?? [];
  return (
    callers.some(({ argNodes }) => argNodes.length > owner.parameters.length + 1) &&
    alwaysRunsIn(analysis, owner, node) === true
  );
}

function checkCut(node: CallNode | VarargNode, context: Context): void {
  const { tree } = context.analysis;
  let whole: Expression = node;
  while (whole.parent?.type === "Logical") whole = whole.parent;
  const later = followers(whole);
  const isOperand = whole !== node;
  if (!later || !isMultiple(tree, node) || (isOperand ? node.type === "Vararg" : later.length === 0)) return;
  if (isOperand && (later.length > 0 || outerRange(tree, whole) !== whole.range)) return;
  const operator = whole.type === "Logical" && whole.isChoice ? "an `if` expression" : "`and` or `or`";
  const cause = isOperand ? `as part of ${operator}` : "because something follows it";
  const remedy = isOperand
    ? "Choose the table first: `unpack(t or {})`."
    : "Only the last place in a list takes all values: put it last, or add the rest afterwards.";
  // `handler(..., true)` is how many write "the first value"; in a constructor, all of them are meant.
  const mayMeanFirst = node.type === "Vararg" && node.parent?.type !== "Field";
  const isSeenToLose = mayMeanFirst && isGivenSeveral(context.analysis, node);
  // So is `unpack(lines())`, unless another list is spread after it.
  const picksFirst =
    node.type === "Call" &&
    node.args[0]?.type === "Call" &&
    !isOperand &&
    !later.some((other) => isMultiple(tree, other.type === "Field" ? other.value : (other as Expression)));
  context.report({
    range: node.range,
    evidence: isSeenToLose ? "writes" : "certain",
    severity: (mayMeanFirst && !isSeenToLose) || picksFirst ? "info" : undefined,
    message: `${code(tree, node)} gives only its first value here, ${cause}. ${remedy}`,
    fixes: [
      moveToEnd(tree, node, later),
      isOperand && node.type === "Call" ? chooseTableFirst(context.analysis, node, whole) : undefined,
      later.length < MAX_MOVED_FIELDS ? joinValues(context.analysis, node, later) : undefined,
      silencing("keep just the first value", ...wrap(node.range, "(", ")")),
    ],
  });
}

function unpacksSeveral(analysis: Analysis, node: Expression): boolean {
  if (node.type !== "Call" || !isMultiple(analysis.tree, node) || libraryFunction(analysis, node) !== "unpack")
    return false;
  const [list] = node.args;
  return list !== undefined && countOfValues(analysis, node).most > 1 && contentsAt(analysis, list)?.top !== 1;
}

/** `unpack(a) == unpack(b)` compares one value of each side. */
function checkComparison(call: CallNode, context: Context): void {
  const { analysis } = context;
  const { parent } = call;
  if (parent?.type !== "Binary" || parent.left !== call || !["==", "~="].includes(parent.operator)) return;
  if (!unpacksSeveral(analysis, call) || !unpacksSeveral(analysis, parent.right)) return;
  context.report({
    range: call.range,
    evidence: "certain",
    message: `${code(analysis.tree, call)} gives only its first value in a comparison, so the other items are not compared. Compare the lists item by item.`,
    fixes: [silencing("compare just the first values", ...wrap(call.range, "(", ")"))],
  });
}

function functionsThatCount(analysis: Analysis): Set<Node> {
  const calls = libraryCalls(analysis).get("select") ?? [];
  return new Set(
    calls.filter(({ args, parent }) => args[0]?.type === "String" && parent?.type === "Binary").map(functionOf),
  );
}

/** `error(..., 2)` wants the message alone, and a function that tests how many values it has knows what it passes on. */
function isTakenForOne(analysis: Analysis, node: VarargNode): boolean {
  const call = node.parent;
  if (call?.type !== "Call") return false;
  return analysis.neverReturns(call) || analysis.once(functionsThatCount).has(functionOf(node));
}

function isUnset(field: FieldNode | undefined): field is FieldNode & { value: NameNode } {
  const name = field?.style === "item" ? field.value : undefined;
  return name?.type === "Name" && name.variable.kind === "global" && name.variable.writes.length === 0;
}

function declareFirst(analysis: Analysis, fields: readonly FieldNode[], names: readonly string[]): Fix | undefined {
  const { tree } = analysis;
  const last = fields.at(-1) as FieldNode;
  if (!canRunFirst(tree, last.value)) return undefined;
  const locals = names.map((name) => freshName(tree, name));
  const declare = insertStatementBefore(tree, last, `local ${locals.join(", ")} = ${sourceOf(tree, last.value)}`);
  const edits = fields.map((field, position) =>
    field === last
      ? replace(field.value.range, `${locals[position]}`)
      : replace(field.range, `${names[position]} = ${locals[position]}`),
  );
  return new Set(locals).size === locals.length
    ? suggestion("Take the values into locals first", declare, ...edits)
    : undefined;
}

/** `{ width, height = size() }` is an item and a field, not an assignment to both names. */
function checkNames({ fields }: TableNode, context: Context): void {
  const { analysis } = context;
  for (let last = 1; last < fields.length; last++) {
    const field = fields[last] as FieldNode;
    if (field.style !== "name" || !isUnset(fields[last - 1]) || countOfValues(analysis, field.value).most < 2) continue;
    let first = last - 1;
    while (isUnset(fields[first - 1])) first--;
    const group = fields.slice(first, last + 1);
    const names = group.map((one) => fieldName(one) ?? (one.value as NameNode).name);
    const isKnown = countOfValues(analysis, field.value).several !== undefined;
    if (!isKnown && group.some(({ value }) => value.type === "Name" && value.variable.reads.length > 1)) continue;
    const start = group[0] as FieldNode;
    context.report({
      range: [start.range[0], field.range[1]],
      evidence: isKnown ? "certain" : "writes",
      message: `A constructor sets one field at a time: \`${names.at(-1)}\` gets the first value of ${code(analysis.tree, field.value)}, and ${code(analysis.tree, start.value)} is read as a variable and sets no field. Take the values into locals first.`,
      fixes: [declareFirst(analysis, group, names)],
      unless: names.slice(0, -1).map(projectFact.global),
    });
  }
}

export const truncatedValues: Rule = {
  id: "truncated-values",
  level: "warning",
  replaces: ["field-or-variable", "nil-hole"],
  docs: {
    summary: "`unpack(t)` or `...` cut to one value because something follows it.",
    explanation: `A call or \`...\` gives all its values only in the last place of a constructor, an argument list or a \`return\`. Anywhere else, and
inside \`and\` or \`or\`, it gives its first value and the rest are lost. \`{ unpack(a), unpack(b) }\` therefore does not join two
lists. Nor is \`{ width, height = size() }\` an assignment to two fields: \`width\` is an item, and \`height\` gets the first result.
\`unpack(a) == unpack(b)\` compares only the first items.

Parentheses show that one value is meant, and silence the rule. A file's own \`...\`, which is its module name, is left alone.
In an argument list or a \`return\`, \`...\` often stands for its first value on purpose. There it is an \`info\`, unless a caller
is seen to lose values. So is \`unpack\` of a call's result, unless another list is spread after it.

The fixes move the values after the named fields, join them to what follows with a helper function, choose the table
before it is unpacked, or take the results into locals first. The last suggestion adds the parentheses, and changes nothing.`,
    wrong: `local function line(...) return { ..., "end" } end
print(#line("a", "b"))`,
    right: `local function line(...)
  local words = { ... }
  words[#words + 1] = "end"
  return words
end
print(#line("a", "b"))`,
  },
  nodes: {
    Vararg(node, context) {
      if (followers(node)?.length && functionOf(node).parent && !isTakenForOne(context.analysis, node))
        checkCut(node, context);
    },
    Table: checkNames,
  },
  calls: {
    unpack(call, context) {
      const isLast = call.parent?.type !== "Logical" && !followers(call)?.length;
      if (isLast) checkComparison(call, context);
      else if (unpacksSeveral(context.analysis, call)) checkCut(call, context);
    },
  },
};
