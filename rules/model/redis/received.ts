import { addTo } from "../../collections";
import { scannable } from "../../flow/bounds";
import type { Fact } from "../../flow/conditions";
import { testsOf } from "../../flow/conditions";
import { remembered } from "../../flow/context";
import { walkOf } from "../../flow/loops";
import { alwaysPrecedes, mayFollow } from "../../flow/order";
import type { Operand } from "../../flow/paths";
import { operandOf } from "../../flow/paths";
import { isSequence, isText, type ReplyShape, TEXT } from "../../hosts/redis/reply-shapes";
import type { CallNode, Expression, IndexNode, NameNode, Node } from "../../syntax/ast";
import { fieldName, functionOf, isCondition } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table } from "../../values/graph/objects";
import { NUMBER, PRESENT, STRING } from "../../values/kinds";
import { type CommandCall, scriptOf } from "../../values/redis/script";
import { libraryFunction } from "../calls";
import { type Origin, originAt, originsOf } from "../origins";
import { mayBe } from "../values";

/** A command's reply, or a part of one, as the script holds it. */
export interface Received {
  readonly command: CommandCall;
  readonly shape: ReplyShape;
  /** The reply itself, and not an item of it. */
  readonly isWhole: boolean;
}

/** Lists within lists that a part of a reply is followed through. */
const MAX_REPLY_DEPTH = 4;

/** Whether the file is a script or a fragment that runs commands, or has a client that sends them. */
export function sendsCommands({ graph }: Analysis): boolean {
  return scriptOf(graph).commands.size > 0;
}

export function commandAt(analysis: Analysis, call: CallNode): CommandCall | undefined {
  return scriptOf(analysis.graph).commands.get(call);
}

const isStoredInto = remembered((_analysis: Analysis, { writes }: Table): boolean =>
  writes.some(({ node, operation }) => node && operation !== "sort" && operation !== "remove"),
);

/** Whether the script stores into the reply, after which its items can be anything. */
export function isChanged(analysis: Analysis, node: Expression): boolean {
  return analysis.cellOf(node).objects.some((table) => table.kind === "table" && isStoredInto(analysis, table));
}

function partOf(
  analysis: Analysis,
  whole: Expression,
  from: Origin,
  depth: number,
  pick: (shape: ReplyShape) => ReplyShape | undefined,
): Received | undefined {
  const outer = isChanged(analysis, whole) ? undefined : receivedFrom(analysis, originAt(whole, from.frame), depth + 1);
  const shape = outer && pick(outer.shape);
  return outer && shape && { command: outer.command, shape, isWhole: false };
}

function itemOf(shape: ReplyShape, position: number | undefined): ReplyShape | undefined {
  if (!isSequence(shape)) return undefined;
  return shape.parts ? shape.parts[(position ?? 0) - 1] : shape.item;
}

function fromLookup(analysis: Analysis, node: IndexNode, from: Origin, depth: number): Received | undefined {
  if (fieldName(node) === "ok")
    return partOf(analysis, node.base, from, depth, ({ form }) => (form === "status" ? TEXT : undefined));
  if ((analysis.cellOf(node.key).kinds & PRESENT) !== NUMBER) return undefined;
  const position = analysis.constantOf(node.key) as number | undefined;
  return partOf(analysis, node.base, from, depth, (shape) => itemOf(shape, position));
}

function fromLoop(analysis: Analysis, name: NameNode, from: Origin, depth: number): Received | undefined {
  const walk = walkOf(analysis, name.parent);
  return walk?.item === name
    ? partOf(analysis, walk.table, from, depth, (shape) => itemOf(shape, undefined))
    : undefined;
}

/** Where a value comes from. A call that runs a command is an origin, though it be of a wrapper. */
export function scriptOriginsOf(analysis: Analysis, start: Origin): Origin[] {
  const { commands } = scriptOf(analysis.graph);
  return originsOf(analysis, start, (node) => node.type === "Call" && commands.has(node));
}

/** The reply that one origin gives. */
function replyAt(analysis: Analysis, from: Origin, depth: number = 0): Received | undefined {
  const { node, position } = from;
  if (node.type === "Index") return fromLookup(analysis, node, from, depth);
  if (node.type === "Name") return fromLoop(analysis, node, from, depth);
  if (node.type !== "Call") return undefined;
  const command = commandAt(analysis, node);
  if (command)
    return command.answer && position === command.position
      ? { command, shape: command.answer.shape, isWhole: true }
      : undefined;
  const [whole, start] = node.args;
  if (!whole || start || libraryFunction(analysis, node) !== "unpack") return undefined;
  return partOf(analysis, whole, from, depth, (shape) => itemOf(shape, position + 1));
}

export function receivedFrom(analysis: Analysis, start: Origin, depth: number = 0): Received | undefined {
  if (depth > MAX_REPLY_DEPTH) return undefined;
  let first: Received | undefined;
  for (const from of scriptOriginsOf(analysis, start)) {
    const next = replyAt(analysis, from, depth);
    first ??= next;
    if (!next || !first || !isAlike(first, next)) return undefined;
  }
  return first;
}

function isAlike(a: Received, b: Received): boolean {
  const [one, other] = [a.command, b.command];
  return (
    one.isProtected === other.isProtected &&
    one.isClient === other.isClient &&
    one.protocol === other.protocol &&
    a.isWhole === b.isWhole &&
    (a.shape === b.shape || JSON.stringify(a.shape) === JSON.stringify(b.shape))
  );
}

/** The reply that an expression is, when it is nothing else, and every command that may give it gives the same shape. */
export function receivedAt(analysis: Analysis, node: Expression): Received | undefined {
  const mayBeOne = node.type === "Name" || node.type === "Call" || node.type === "Index";
  if (!mayBeOne || !sendsCommands(analysis)) return undefined;
  return receivedFrom(analysis, originAt(node));
}

/** The string reply that an expression is, unless a number stands in for a missing one: `redis.call("GET", key) or 0`. */
export function textOrDefaultAt(analysis: Analysis, node: Expression): Received | undefined {
  if (!mayBe(analysis, node, STRING) || !mayBe(analysis, node, NUMBER)) return undefined;
  const [reply, other] = scriptOriginsOf(analysis, originAt(node)).filter((from) => from.node.type !== "Number");
  const received = reply && !other ? replyAt(analysis, reply) : undefined;
  return received && isText(received.shape) ? received : undefined;
}

/** What tells one Redis key from another: the expression, and those that it comes from. */
function identitiesOf(analysis: Analysis, key: Expression): Operand[] {
  return [key, ...originsOf(analysis, key).map(({ node }) => node)].flatMap((node) => operandOf(node) ?? []);
}

/** For each key, the commands that make it or ask whether it is there. */
function touchesByKey(analysis: Analysis): Map<Operand, CallNode[]> {
  const touches = new Map<Operand, CallNode[]>();
  for (const { node, name, words, answer } of scriptOf(analysis.graph).commands.values()) {
    const shape = answer?.shape;
    const onlyReads = (shape?.optional || shape?.item?.optional) && name !== "SET";
    if (onlyReads || name === "DEL" || name === "UNLINK") continue;
    for (const key of words.slice(1, name === "RENAME" || name === "MSET" ? undefined : 2))
      for (const identity of new Set(identitiesOf(analysis, key))) addTo(touches, identity, node);
  }
  return touches;
}

/** Whether the touch can come before the first run of the read, or of the one call of the helper that has it. */
function mayComeFirst(analysis: Analysis, touch: Node, read: Node): boolean {
  const { callers } = analysis.closureOf(functionOf(read));
  const at = (functionOf(touch) !== functionOf(read) && callers.length === 1 && callers[0]?.node) || read;
  return touch !== at && !alwaysPrecedes(analysis, at, touch) && mayFollow(analysis, touch, at);
}

/** Whether the test is a comparison with nil, `true` or `false`. */
export function comparesWithFlag(fact: Fact): boolean {
  return "other" in fact ? fact.other.type === "Boolean" : "type" in fact && fact.type === "nil";
}

/** The commands of whose reply the script tests one item, or which it compares with nil: a mistake of its own. */
function testedCommands(analysis: Analysis): Set<CommandCall> {
  const tested = new Set<CommandCall>();
  for (const node of analysis.tree.nodes) {
    if (node.type !== "Name" && node.type !== "Index") continue;
    const isCompared = testsOf(node).some(comparesWithFlag);
    const received = isCompared || isCondition(node) ? receivedAt(analysis, node) : undefined;
    if (received && (isCompared || !received.isWhole)) tested.add(received.command);
  }
  return tested;
}

/** Whether the script has made or tested the key, or part of the reply, and so may well know that the value is there. */
export function mayBeKnownToExist(analysis: Analysis, command: CommandCall): boolean {
  const { node, key } = command;
  if (analysis.once(testedCommands).has(command)) return true;
  return (key ? identitiesOf(analysis, key) : []).some((identity) => {
    const touches = scannable(analysis.once(touchesByKey).get(identity) ?? []);
    return touches?.some((touch) => mayComeFirst(analysis, touch, node)) ?? true;
  });
}
