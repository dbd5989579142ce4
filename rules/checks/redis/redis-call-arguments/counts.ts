import { suggestion } from "../../../finding";
import { guardsOf } from "../../../flow/guards";
import { iterationOf } from "../../../flow/loops";
import type { Arity } from "../../../hosts/redis/arity";
import { ARITIES, miscount } from "../../../hosts/redis/arity";
import { mayBeEmptyList } from "../../../model/empty-lists";
import { mayBeKnownToExist, receivedAt } from "../../../model/redis/received";
import { shapeOf } from "../../../model/shapes";
import { trailOfTable } from "../../../model/trail";
import { tablesOf } from "../../../model/values";
import type { CallNode, Expression } from "../../../syntax/ast";
import { sourceOf } from "../../../syntax/source";
import { loopsOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { CommandCall } from "../../../values/redis/script";
import { wrap } from "../../edits";
import type { Context } from "../../rule";
import { code } from "../../wording";

function wanted({ least, most }: Arity): string {
  return `${least === most ? "" : "at least "}${least} argument${least === 1 ? "" : "s"}`;
}

export function checkCount({ node, name, sent, isProtected, isClient }: CommandCall, context: Context): void {
  const arity = ARITIES.get(name ?? "");
  const fault = name && miscount(name, sent);
  if (!arity || !fault) return;
  const problem =
    fault === "unpaired"
      ? "takes names and values in pairs, but the last name has no value"
      : `takes ${wanted(arity)}, but gets ${sent.known.length}${sent.mayGoOn ? " or more" : ""}`;
  context.report({
    range: node.range,
    evidence: isProtected || isClient ? "host" : "certain",
    message: `\`${name}\` ${problem}, so it fails with an error. ${fault === "many" ? "Remove what is left over." : "Add what is missing."}`,
  });
}

/** Whether the list may well be empty at the command, with no sign that its author has ruled that out. */
function mayHaveNoItems(analysis: Analysis, list: Expression, call: CallNode): boolean {
  const [table, other] = tablesOf(analysis, list);
  if (!table || other || !mayBeEmptyList(analysis, list, table, call)) return false;
  const mayBeEmptyReply = (node: Expression): boolean => {
    const command = receivedAt(analysis, node)?.command;
    return command !== undefined && !mayBeKnownToExist(analysis, command);
  };
  // Any test on the way may be one that implies items.
  if (guardsOf(analysis, call)?.length !== 0) return false;
  if (table.origin === "call") return mayBeEmptyReply(list);
  // How many items a caller sends is the caller's business.
  return shapeOf(analysis, table).counted.every(({ node }) => {
    const [loop] = node ? loopsOf(node) : [];
    const walked = iterationOf(analysis, loop)?.table;
    return walked !== undefined && mayBeEmptyReply(walked);
  });
}

/** For an `unpack` of a whole list, without whose items its command has too few arguments. */
export function checkEmpty(
  unpack: CallNode,
  { node, name, sent, isProtected, isClient }: CommandCall,
  context: Context,
): void {
  const { analysis } = context;
  const [list, start] = unpack.args;
  const isNeeded = name !== undefined && sent.mayGoOn && miscount(name, { ...sent, mayGoOn: false }) === "few";
  if (!list || start || !isNeeded || isProtected || isClient || !mayHaveNoItems(analysis, list, node)) return;
  const { tree } = analysis;
  const statement = node.parent?.type === "CallStatement" && list.type === "Name" ? node.parent : undefined;
  const length = `#${sourceOf(tree, list)}`;
  context.report({
    range: unpack.range,
    evidence: "host",
    message: `${code(tree, list)} may be empty, and then \`${name}\` has too few arguments and fails with an error. Test its length first.`,
    related: tablesOf(analysis, list).flatMap((table) => trailOfTable(analysis, list, table)),
    fixes: [
      statement &&
        suggestion(`Send it only if \`${length} > 0\``, ...wrap(node.range, `if ${length} > 0 then `, " end")),
    ],
  });
}
