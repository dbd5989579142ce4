import { scannable } from "../../flow/bounds";
import { mayFollow } from "../../flow/order";
import { answerToClient } from "../../hosts/redis/commands";
import type { CallNode } from "../../syntax/ast";
import { ANY_VALUE, Cell, fixedCell } from "../graph/cell";
import type { Graph } from "../graph/graph";
import type { CallSite } from "../graph/objects";
import { NIL, OPEN, STRING } from "../kinds";
import { give } from "../library/effect";
import { wordsOf } from "./command-calls";
import { replyCell } from "./reply-cells";
import { scriptOf } from "./script";

const ANY_MESSAGE = fixedCell(STRING | NIL | OPEN);

function mayBeQueued(graph: Graph, call: CallNode): boolean {
  const { context } = graph;
  const starts = scannable(scriptOf(graph).queueing);
  return !context || !starts || starts.some((start) => mayFollow(context, start, call));
}

function answer(graph: Graph, site: CallSite, name: string): void {
  const { node, args, argNodes } = site;
  const reply = new Cell();
  graph.add(reply, NIL | OPEN);
  give(graph, site, reply, ANY_MESSAGE);
  // Without a colon, the first argument may or may not be the client.
  const isMethodCall = node?.callee.type === "Index" && node.callee.style === "colon";
  if (!isMethodCall || mayBeQueued(graph, node)) {
    graph.flow(ANY_VALUE, reply);
    return;
  }
  const words = wordsOf({ args, nodes: argNodes });
  // `hmset` spreads a table that follows the key.
  const sent = name === "HMSET" && words.known.length === 2 ? { ...words, mayGoOn: true } : words;
  const found = answerToClient(name, sent);
  scriptOf(graph).commands.set(node, {
    node,
    name,
    words: argNodes,
    sent,
    key: argNodes[1],
    position: 0,
    isProtected: false,
    isClient: true,
    protocol: 2,
    answer: found,
  });
  graph.flow(found ? replyCell(graph, site, found.shape, "client") : ANY_VALUE, reply);
}

/** Gives a call of one of lua-resty-redis's methods its reply. */
export function runClientCommand(graph: Graph, site: CallSite, name: string): void {
  // By then every `multi` and `init_pipeline` is known.
  graph.lastSteps.push(() => answer(graph, site, name));
}

export function startQueue(graph: Graph, site: CallSite): void {
  if (site.node) scriptOf(graph).queueing.push(site.node);
  give(graph, site, ANY_VALUE, ANY_MESSAGE);
}
