import { scannable } from "../../../flow/bounds";
import { remembered } from "../../../flow/context";
import type { Walk } from "../../../flow/loops";
import { dependsOn, variesIn } from "../../../flow/loops";
import { alwaysPrecedes, alwaysRunsIn, mayFollow } from "../../../flow/order";
import { goesOn } from "../../../flow/passes";
import { isSame, sameExpressions } from "../../../flow/paths";
import { libraryCalls, libraryFunction } from "../../../model/calls";
import { actionsIn } from "../../../model/effects/changes";
import { mapAt } from "../../../model/maps/maps";
import { shapeOf } from "../../../model/shapes";
import { isAppendedTo, libraryUse } from "../../../model/uses";
import { tablesOf } from "../../../model/values";
import type { CallNode, Expression, GenericForNode, Node } from "../../../syntax/ast";
import { argumentsOf, assignedValue, functionOf, loopsOf, statementOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table, Write } from "../../../values/graph/objects";

/** Where the order of a loop's passes can be seen. */
export interface Output {
  readonly node: Node;
  readonly how: "printed" | "joined";
}

const hasSeveralKeys = remembered((analysis: Analysis, table: Table): boolean => {
  const { named, numbered, keyed, unknown } = shapeOf(analysis, table);
  const first = named[0] ?? numbered[0];
  const isAnother = (write: Write): boolean => write.constant !== first?.constant;
  return keyed.length + unknown.length > 0 || named.some(isAnother) || numbered.some(isAnother);
});

/** The `table.concat` of a local list that nothing else reads, so that nothing can sort it. */
function onlyJoin(analysis: Analysis, list: Expression, loop: GenericForNode): Node | undefined {
  if (list.type !== "Name" || list.variable.kind !== "local" || variesIn(list.variable, loop)) return undefined;
  const uses = (scannable(list.variable.reads) ?? []).filter(
    (read) => !isAppendedTo(analysis, read) && read.parent?.type !== "Unary",
  );
  const isJoin = (read: Expression): boolean => libraryUse(analysis, read) === "table.concat";
  return uses.every(isJoin) ? uses.find((read) => mayFollow(analysis, loop, read))?.parent : undefined;
}

function outputOf(analysis: Analysis, node: CallNode | Expression, loop: GenericForNode): Output | undefined {
  const name = node.type === "Call" ? libraryFunction(analysis, node) : undefined;
  if (name === "print" || name === "io.write") return { node, how: "printed" };
  const list = node.type === "Call" ? argumentsOf(node)[0] : node.type === "Index" ? node.base : undefined;
  const join = list && isAppendedTo(analysis, list) ? onlyJoin(analysis, list, loop) : undefined;
  return join && { node: join, how: "joined" };
}

/** The `text = text .. key` that a read of the loop's variable is part of. */
function growingText(read: Node, loop: GenericForNode): Node | undefined {
  const statement = statementOf(read);
  const target = statement?.type === "Assign" ? statement.targets[0] : undefined;
  const value = target && assignedValue(target);
  if (target?.type !== "Name" || value?.type !== "Binary" || value.operator !== ".." || !isSame(value.left, target))
    return undefined;
  return (target.variable.declaration?.range[0] ?? 0) < loop.range[0] && functionOf(read) === functionOf(loop)
    ? statement
    : undefined;
}

/** Output of a `pairs` loop over a map, each pass of which adds to it. */
export function unorderedOutput(analysis: Analysis, loop: GenericForNode, walk: Walk): Output | undefined {
  if (!tablesOf(analysis, walk.table).some((table) => hasSeveralKeys(analysis, table))) return undefined;
  const variables = loop.variables.map(({ variable }) => variable);
  const runsOnEachPass = (node: Node): boolean =>
    alwaysRunsIn(analysis, loop, node) === true && loopsOf(node)[0] === loop && goesOn(analysis, node, loop);
  const isShown = (node: Expression): boolean => {
    const value = node.type === "Index" ? assignedValue(node) : node;
    return value !== undefined && runsOnEachPass(node) && dependsOn(analysis, value, variables);
  };
  let output: Output | undefined;
  for (const node of actionsIn(analysis, loop)) {
    const found = outputOf(analysis, node, loop);
    if (found && isShown(node)) output ??= found;
  }
  for (const read of variables.flatMap(({ reads }) => reads)) {
    const text = output ? undefined : growingText(read, loop);
    if (text && runsOnEachPass(text)) output = { node: text, how: "joined" };
  }
  return output && mapAt(analysis, walk.table, "ipairs") ? output : undefined;
}

/** The `table.sort` of the same list that always runs before the expression. */
export function earlierSort(analysis: Analysis, list: Expression): Node | undefined {
  const isSorted = (other: Expression): boolean =>
    libraryUse(analysis, other) === "table.sort" && alwaysPrecedes(analysis, other, list);
  return libraryCalls(analysis).has("table.sort") ? sameExpressions(list)?.find(isSorted)?.parent : undefined;
}
