import { MAX_SCANNED, scannable } from "../../flow/bounds";
import { remembered } from "../../flow/context";
import { iterationOfIndex } from "../../flow/loops";
import { alwaysRunsIn, mayFollow } from "../../flow/order";
import { sameExpressions } from "../../flow/paths";
import { runsInRedis } from "../../hosts/runtimes";
import type { Expression, ReturnNode } from "../../syntax/ast";
import { fieldName, functionOf, isAssigned, loopsOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table, Write } from "../../values/graph/objects";
import { NIL_SEEN, NUMBER, PRESENT, STRING } from "../../values/kinds";
import { libraryFunction } from "../calls";
import { type Hole, holesAt, holesIn } from "../holes/holes";
import { possibleNil } from "../nils";
import { occurrencesOf } from "../occurrences";
import { hasItems, shapeOf } from "../shapes";
import { tablesOf } from "../values";
import { commandAt, mayBeKnownToExist, receivedAt } from "./received";
import { replyOf, type SentTable, type SentValue } from "./sent";
import { isPosition, isSpecialField } from "./sent-tables";

/** The keys that the script reads from the table; undefined stands for a computed one that is no position. */
export const keysReadBack = remembered((analysis: Analysis, table: Table): ReadonlySet<unknown> => {
  const keys = new Set<unknown>();
  for (const node of occurrencesOf(analysis, table)) {
    const { parent } = node;
    if (parent?.type !== "Index" || parent.base !== node || isAssigned(parent)) continue;
    const key = analysis.constantOf(parent.key);
    if (key !== undefined || (analysis.cellOf(parent.key).kinds & PRESENT) !== NUMBER) keys.add(key);
  }
  return keys;
});

/** `t[i] = v` under `for i = 0, n do`. Where the loop reads another list from 0 too, `zero-index` tells of it. */
function startsAtZero(analysis: Analysis, { operation, keyNode, node }: Write): boolean {
  const count = operation === "assign" && keyNode ? iterationOfIndex(analysis, keyNode) : undefined;
  if (!node || !count?.low || analysis.constantOf(count.low) !== 0) return false;
  const readsList = ({ parent }: Expression): boolean =>
    parent?.type === "Index" && !isAssigned(parent) && tablesOf(analysis, parent.base).length > 0;
  return (
    scannable(count.index.variable.reads)?.some(readsList) === false &&
    alwaysRunsIn(analysis, count.loop, node) === true
  );
}

/** The list in `{ set = list }`, of which Redis sends only the positions. */
export function listSentAsSet(analysis: Analysis, { special }: SentTable): Expression | undefined {
  const members = special?.constant === "set" ? special.valueNode : undefined;
  const holdsValues = (table: Table): boolean =>
    hasItems(analysis, table) &&
    scannable(table.writes)?.every(({ value }) => value.kinds & (NUMBER | STRING)) === true;
  const tables = members ? tablesOf(analysis, members) : [];
  return tables.length > 0 && tables.every(holdsValues) ? members : undefined;
}

/** The writes that the client never sees. A list's own notes, such as a count that the script reads back, are not meant for it. */
export function droppedFrom(analysis: Analysis, { table, dropped, items, special }: SentTable): readonly Write[] {
  const fromZero = items.filter((write) => startsAtZero(analysis, write));
  if (dropped.length === 0 || special || !hasItems(analysis, table)) return [...dropped, ...fromZero];
  const read = keysReadBack(analysis, table);
  const isNote = ({ constant, node }: Write): boolean => !node || (typeof constant !== "number" && read.has(constant));
  return [...dropped.filter((write) => !isNote(write)), ...fromZero];
}

/** A field by which the script shows that what it decoded is an object, which has nothing but named keys. */
export function decodedField(analysis: Analysis, { node, origins }: SentValue): string | undefined {
  const isDecoded = ({ node: from }: { node: Expression }): boolean =>
    from.type === "Call" && /^(?:cjson\.decode|cmsgpack\.unpack)$/.test(libraryFunction(analysis, from) ?? "");
  if (node.type !== "Name" || origins.length === 0 || !origins.every(isDecoded)) return undefined;
  const value = analysis.cellOf(node);
  const names = (sameExpressions(node) ?? [])
    .filter((read) => analysis.cellOf(read) === value && mayFollow(analysis, read, node))
    .map((read) =>
      read.parent?.type === "Index" && read.parent.base === read ? (fieldName(read.parent) ?? "") : undefined,
    )
    .filter((name) => name !== undefined);
  return names.some((name) => name === "" || isSpecialField(name)) ? undefined : names[0];
}

/** Whether the nil is that of `tonumber(missing)`, or RESP3's, for a key that the script has made or tested. */
export function isRuledOut(analysis: Analysis, cause: Hole["nilCause"]): boolean {
  const node = cause as Expression | undefined;
  if (node?.type !== "Call") return false;
  const command = commandAt(analysis, node) ?? (node.args[0] && receivedAt(analysis, node.args[0])?.command);
  return command !== undefined && mayBeKnownToExist(analysis, command);
}

/** A position higher than all the writes together can reach. Other rules take `{ [2] = v }` for a map, but Redis finds no first item. */
function outOfReach(analysis: Analysis, { table, items }: SentTable): Hole | undefined {
  const { unknown, counted, numbered } = shapeOf(analysis, table);
  const addsOne = ({ node, operation }: Write): boolean =>
    node !== undefined && operation !== "fill" && loopsOf(node).length === 0 && !functionOf(node).parent;
  if (table.writes.length > MAX_SCANNED || table.escaped || unknown.length > 0 || !counted.every(addsOne))
    return undefined;
  const filled = new Set(numbered.map(({ constant }) => constant).filter(isPosition));
  const write = items.find(({ constant }) => isPosition(constant) && constant > filled.size + counted.length);
  if (!write) return undefined;
  let position = 1;
  for (let spare = counted.length; filled.has(position) || spare-- > 0; ) position++;
  return { kind: "gap", place: write.place, write, position, always: true };
}

/** Values that come from the server go missing one by one, so even the last but one counts. */
function missingBeforeOptional(analysis: Analysis, { items, isExact }: SentTable): Hole | undefined {
  for (const [index, write] of (scannable(items) ?? []).slice(0, -1).entries()) {
    if (!(write.value.kinds & NIL_SEEN) || !write.valueNode || write.operation !== "field") continue;
    const nil = possibleNil(analysis, write.valueNode);
    const cause = nil?.cause as Expression | undefined;
    const next = items[index + 1] as Write;
    if (cause?.type !== "Call" || isRuledOut(analysis, cause) || !(isExact || next.operation === "fill")) continue;
    if (commandAt(analysis, cause) || (cause.args[0] && receivedAt(analysis, cause.args[0])))
      return {
        kind: "nil-item",
        place: write.place,
        write,
        position: write.constant as number,
        always: false,
        nilCause: cause,
      };
  }
  return undefined;
}

/** Under RESP3, `HMGET` and its kin leave nil where a value is missing. */
function missingInReply(analysis: Analysis, { table }: SentTable): Hole | undefined {
  const command = table.node?.type === "Call" ? commandAt(analysis, table.node) : undefined;
  if (command?.protocol !== 3 || !command.answer?.shape.item?.optional || table.writes.length > 1) return undefined;
  return table.writes[0]?.operation === "fill" ? { kind: "counted", place: command.node, always: false } : undefined;
}

/** Where Redis stops reading the table while it has more items. */
export function holeInReply(analysis: Analysis, sent: SentTable, statement: ReturnNode): Hole | undefined {
  const { table, path, special } = sent;
  if (special) return undefined;
  const holes = path
    ? holesAt(analysis, path).flatMap((found) => (found.table === table ? found.hole : []))
    : holesIn(analysis, table, statement);
  return (
    holes.find(({ nilCause }) => !isRuledOut(analysis, nilCause)) ??
    outOfReach(analysis, sent) ??
    missingBeforeOptional(analysis, sent) ??
    missingInReply(analysis, sent)
  );
}

/** The tables that cut some reply short. */
export function tablesSentWithHoles(analysis: Analysis): Set<Table> {
  const tables = new Set<Table>();
  for (const node of runsInRedis(analysis.environment.runtime) ? analysis.tree.ofType.Return : []) {
    for (const sent of replyOf(analysis, node)?.tables ?? [])
      if (holeInReply(analysis, sent, node)) tables.add(sent.table);
  }
  return tables;
}
