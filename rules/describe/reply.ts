import { examples } from "../checks/wording";
import type { Description } from "../describe";
import type { ReplyShape } from "../hosts/redis/reply-shapes";
import { runsInRedis } from "../hosts/runtimes";
import { countOfValues } from "../model/effects/results";
import { fractionIn } from "../model/redis/fractions";
import { droppedFrom, holeInReply } from "../model/redis/losses";
import { commandAt, receivedAt } from "../model/redis/received";
import { type Reply, replyOf, type SentTable, type SentValue, sendsReply } from "../model/redis/sent";
import { isNil, mayBe, valueAtNode } from "../model/values";
import type { Expression, ReturnNode } from "../syntax/ast";
import { nameOf, shorten } from "../syntax/source";
import { isMultiple } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Write } from "../values/graph/objects";
import { FALSE, FUNCTION, NIL_SEEN, NUMBER, STRING, TABLE, TRUE } from "../values/kinds";
import { scriptOf } from "../values/redis/script";

const UNKNOWN = "?";
const MAX_SHOWN_ITEMS = 10;
const MAX_SHOWN_LENGTH = 200;
const MAX_FACTS = 6;
const SPECIAL_REPLIES: Readonly<Record<string, string>> = {
  err: "error",
  ok: "status",
  big_number: "big number",
  verbatim_string: "verbatim string",
};

function either(choices: readonly string[]): string {
  return [...new Set(choices)].join(" | ");
}

function showShape(shape: ReplyShape, mayBeMissing: boolean = true): string {
  const { form, item, parts, optional } = shape;
  const inner = item && showShape(item);
  const shown = parts
    ? `[${parts.map((part) => showShape(part)).join(", ")}]`
    : form === "pairs"
      ? "[name, value, ...]"
      : form === "list"
        ? `[${inner}, ...]`
        : form === "decimal"
          ? "string"
          : form;
  return optional && mayBeMissing ? `${shown} | null` : shown;
}

function showConstant(constant: string | number): string {
  return typeof constant === "string" ? shorten(JSON.stringify(constant)) : String(Math.trunc(constant) + 0);
}

class ReplyPicture {
  constructor(private readonly analysis: Analysis) {}

  value({ node, origins, tables }: SentValue): string {
    const { analysis } = this;
    const isUntouched = tables.every(({ table }) => table.writes.every((write) => !write.node));
    const received = isUntouched ? receivedAt(analysis, node) : undefined;
    if (received) {
      const shown = showShape(received.shape, mayBe(analysis, node, FALSE | NIL_SEEN));
      return received.command.isProtected && received.isWhole ? `${shown} | error` : shown;
    }
    // A helper's parameter is every caller's value, and only this caller's is sent.
    const [only, other] = origins;
    const constant = analysis.constantOf(only && !other && only.position === 0 ? only.node : node);
    if (constant !== undefined) return showConstant(constant);
    const value = valueAtNode(analysis, node);
    const { kinds } = value;
    const choices = [
      ...(kinds & NUMBER ? ["integer"] : kinds & TRUE ? ["1"] : []),
      ...(kinds & STRING ? ["string"] : []),
      ...tables.map((table) => this.table(table)),
      ...(value.certainty === "partial" || (kinds & TABLE && tables.length === 0) ? [UNKNOWN] : []),
      ...(kinds & FALSE ? [scriptOf(analysis.graph).protocolChanges.size > 0 ? "false" : "null"] : []),
      ...(kinds & FUNCTION || value.nilCause || isNil(value) ? ["null"] : []),
    ];
    return choices.length === 0 || choices[0] === UNKNOWN ? UNKNOWN : either(choices);
  }

  private table({ table, special, mayBeSpecial, items, inner, isExact }: SentTable): string {
    const { analysis } = this;
    if (special) return this.special(special);
    const shape = table.node?.type === "Call" ? commandAt(analysis, table.node)?.answer?.shape : undefined;
    if (shape && table.writes.every(({ node }) => !node)) return showShape(shape, false);
    if (mayBeSpecial || (table.escaped && !isExact)) return UNKNOWN;
    const pictures = new Map(inner.map((value) => [value.holder, value]));
    const show = (write: Write): string => {
      const value = pictures.get(write);
      return value && !(write.operation === "fill" && this.givesSeveral(value.node)) ? this.value(value) : UNKNOWN;
    };
    const shown = items.slice(0, MAX_SHOWN_ITEMS);
    if (isExact) {
      // Nothing is sent from the first gap on.
      const gap = items.findIndex(({ constant }, index) => constant !== undefined && constant !== index + 1);
      const sent = gap < 0 ? shown : shown.slice(0, gap);
      return `[${[...sent.map(show), ...((gap < 0 ? items.length : gap) > sent.length ? ["..."] : [])].join(", ")}]`;
    }
    if (
      table.writes.every(({ node }) => node?.type === "Field") &&
      items.every((write, index) => (write.constant ?? index + 1) === index + 1)
    ) {
      const last = items.at(-1);
      const goesOn =
        items.length > shown.length ||
        (last?.operation === "fill" && last.valueNode && this.givesSeveral(last.valueNode));
      return `[${[...shown.map(show), ...(goesOn ? ["..."] : [])].join(", ")}]`;
    }
    return items.length === 0 ? "[]" : `[${either(shown.map(show))}, ...]`;
  }

  private givesSeveral(node: Expression): boolean {
    const { analysis } = this;
    if (node.type === "Call" && commandAt(analysis, node)?.position === 0) return false;
    return isMultiple(analysis.tree, node) && countOfValues(analysis, node).most !== 1;
  }

  private special({ constant, valueNode, node }: Write): string {
    const kind = SPECIAL_REPLIES[constant as string] ?? String(constant);
    const text = valueNode && node && this.analysis.constantOf(valueNode);
    return typeof text === "string" ? `${kind} ${showConstant(text)}` : kind;
  }
}

function lossesOf(analysis: Analysis, statement: ReturnNode, { tables, values }: Reply): Description["facts"] {
  const facts: Description["facts"][number][] = [];
  const add = (text: string, { range }: { range: readonly [number, number] }): unknown =>
    facts.push({ text, place: { range } });
  const [, second] = statement.values;
  if (second) add("Only the first returned value is sent.", second);
  for (const sent of tables) {
    const dropped = droppedFrom(analysis, sent);
    const keys = [...new Set(dropped.flatMap(({ constant }) => constant ?? []))];
    if (dropped[0])
      add(`Redis drops ${keys.length > 0 ? examples(keys) : "the keys that are not positions"}.`, dropped[0].place);
    const hole = holeInReply(analysis, sent, statement);
    if (hole)
      add(
        `The array ${hole.always ? "ends" : "may end"} early, at a nil${hole.position ? ` in position ${hole.position}` : ""}.`,
        hole.place,
      );
  }
  for (const { node, origins } of values)
    if (fractionIn(analysis, node, origins)) add(`\`${nameOf(analysis.tree, node)}\` loses its fraction.`, node);
  return facts.slice(0, MAX_FACTS);
}

/** The reply that the client gets, where the offset is on the word `return` of a Redis script. */
export function describeReplyAt(analysis: Analysis, offset: number): Description | undefined {
  if (!runsInRedis(analysis.environment.runtime)) return undefined;
  const statement = analysis.tree.nodes.find(
    (node): node is ReturnNode =>
      node.type === "Return" && node.range[0] <= offset && offset <= node.range[0] + "return".length,
  );
  if (!statement || !sendsReply(analysis, statement)) return undefined;
  const reply = replyOf(analysis, statement);
  const picture = reply ? new ReplyPicture(analysis).value(reply.top) : "null";
  if (picture === UNKNOWN) return undefined;
  const shown =
    picture.length > MAX_SHOWN_LENGTH
      ? `${picture.slice(0, MAX_SHOWN_LENGTH).replace(/[\ud800-\udbff]$/, "")}...`
      : picture;
  return {
    range: [statement.range[0], statement.range[0] + "return".length],
    title: `The client gets \`${shown}\``,
    facts: reply ? lossesOf(analysis, statement, reply) : [],
  };
}
