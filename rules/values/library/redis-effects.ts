import { CLIENT_METHODS } from "../../hosts/redis/resty-methods";
import { functionOf } from "../../syntax/walk";
import { loadField } from "../graph/access";
import { Call } from "../graph/calls";
import { ANY_STRING } from "../graph/cell";
import type { Graph } from "../graph/graph";
import type { CallSite } from "../graph/objects";
import { pack, Tuple } from "../graph/tuple";
import { runClientCommand, startQueue } from "../redis/client-calls";
import { runCommand } from "../redis/command-calls";
import { tableCell } from "../redis/reply-cells";
import { scriptOf } from "../redis/script";
import type { Effect } from "./effect";
import { argument, type Effects, give, gives } from "./effect";
import { clientWords } from "./globals";

function registerFunction(graph: Graph, site: CallSite): void {
  const isNamedForm = site.argNodes.length === 1;
  const callback = isNamedForm ? loadField(graph, argument(graph, site, 0), "callback") : argument(graph, site, 1);
  scriptOf(graph).callbacks.push(callback);
  const args = pack([clientWords(graph), clientWords(graph)]);
  graph.watch(callback, new Call({ place: site.place, node: undefined, args, argNodes: [], results: new Tuple() }));
  give(graph, site);
}

function setProtocol(graph: Graph, site: CallSite): void {
  give(graph, site);
  if (!site.node) return;
  const { protocolChanges } = scriptOf(graph);
  const owner = functionOf(site.node);
  if (!protocolChanges.has(owner)) protocolChanges.set(owner, []);
  protocolChanges.get(owner)?.push(site);
}

export const REDIS_EFFECTS: Effects = {
  "cjson.encode": gives(ANY_STRING),
  "cmsgpack.pack": gives(ANY_STRING),
  "redis.call": (graph, site) => runCommand(graph, site, false),
  "redis.pcall": (graph, site) => runCommand(graph, site, true),
  "redis.error_reply": (graph, site) => give(graph, site, tableCell(graph, site, ["err", ANY_STRING])),
  "redis.status_reply": (graph, site) => give(graph, site, tableCell(graph, site, ["ok", ANY_STRING])),
  "redis.log": gives(),
  "redis.register_function": registerFunction,
  "redis.setresp": setProtocol,
  "redis.sha1hex": gives(ANY_STRING),
  "Redis.init_pipeline": startQueue,
  "Redis.multi": startQueue,
  ...Object.fromEntries(
    [...CLIENT_METHODS].map(([path, name]): [string, Effect] => [
      path,
      (graph, site) => runClientCommand(graph, site, name),
    ]),
  ),
};
