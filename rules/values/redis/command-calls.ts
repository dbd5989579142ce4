import { MAX_STEPS } from "../../flow/bounds";
import { globalNameOf } from "../../flow/paths";
import { type Answer, answerTo } from "../../hosts/redis/commands";
import type { Words } from "../../hosts/redis/options";
import type { Protocol } from "../../hosts/redis/reply-shapes";
import type { CallNode, Expression } from "../../syntax/ast";
import { argumentsOf, fieldName, functionOf } from "../../syntax/walk";
import type { SentCommand } from "../foreign";
import { ANY_STRING, ANY_VALUE, constantCell, fixedConstant } from "../graph/cell";
import type { Graph } from "../graph/graph";
import type { CallSite, Closure } from "../graph/objects";
import { dropFirst, type Pack, pack, Tuple, valueAt } from "../graph/tuple";
import { give } from "../library/effect";
import { Protocols } from "./protocol";
import { replyCell, tableCell } from "./reply-cells";
import { scriptOf } from "./script";

/** A command on its way out through wrappers to the call that names it. */
interface Request {
  readonly args: Pack;
  /** Lined up with `args`, where the call in hand writes them out. */
  readonly nodes: readonly (Expression | undefined)[];
  readonly isProtected: boolean;
  readonly depth: number;
}

const newProtocols = (graph: Graph): Protocols => new Protocols(graph);

function protocolAt(graph: Graph, node: CallNode): Protocol | undefined {
  return graph.memo.get(newProtocols, graph).at(node);
}

/** The function whose only result is this call's, and whose callers name the command. */
function wrapperOf(graph: Graph, { node, argNodes }: CallSite, { args, depth }: Request): Closure | undefined {
  if (!node || depth > MAX_STEPS || argNodes.length !== argumentsOf(node).length) return undefined;
  const owner = functionOf(node);
  const closure = graph.closures.get(owner);
  if (!closure || !owner.parent || owner.returns.length !== 1 || owner.returns[0]?.values[0] !== node) return undefined;
  if (scriptOf(graph).protocolChanges.has(owner)) return undefined;
  const [name] = args.cells;
  const isPassedOn = name ? closure.parameters.includes(name) : args.tail === closure.varargs;
  return isPassedOn ? closure : undefined;
}

function passedBy(graph: Graph, wrapper: Closure, caller: CallSite, request: Request): Request {
  const { parameters, varargs } = wrapper;
  const { args } = request;
  const positions = args.cells.map((cell) => parameters.indexOf(cell));
  const cells = args.cells.map((cell, at) =>
    (positions[at] as number) < 0 ? cell : valueAt(graph, caller.args, positions[at] as number),
  );
  const nodes = positions.map((position) => caller.argNodes[position]);
  const passesRest = args.tail !== undefined && args.tail === varargs;
  const rest = passesRest ? dropFirst(caller.args, parameters.length + args.skip) : { ...args, cells: [] };
  return {
    args: { ...rest, cells: [...cells, ...rest.cells] },
    nodes: passesRest ? [...nodes, ...caller.argNodes.slice(parameters.length + args.skip)] : nodes,
    isProtected: request.isProtected,
    depth: request.depth + 1,
  };
}

/** Calls that give exactly one value, so that one at the end of a command hides no option. */
const GIVES_ONE = /^(?:tostring|tonumber|math\.(?:floor|ceil|min|max|abs)|string\.format|cjson\.encode|table\.concat)$/;

/** The words after the first, which is the name or the client. */
export function wordsOf({ args, nodes }: Pick<Request, "args" | "nodes">): Words {
  const known = args.cells.slice(1).map(fixedConstant);
  const last = args.tail && nodes[args.cells.length];
  const callee = last?.type === "Call" ? last.callee : undefined;
  const name =
    callee?.type === "Index" && callee.style === "colon"
      ? `string.${fieldName(callee)}`
      : callee && globalNameOf(callee);
  return GIVES_ONE.test(name ?? "")
    ? { known: [...known, undefined], mayGoOn: false }
    : { known, mayGoOn: args.tail !== undefined };
}

/** Where the protocol is open, only what both give is known. */
function answerUnder(name: string, words: Words, protocol: Protocol | undefined): Answer | undefined {
  if (protocol) return answerTo(name, words, protocol);
  const [old, current] = [answerTo(name, words, 2), answerTo(name, words, 3)];
  const text = JSON.stringify(old);
  return text === JSON.stringify(current) && !text?.includes("optional") ? old : undefined;
}

function answer(graph: Graph, site: CallSite, request: Request): void {
  const { node } = site;
  const wrapper = wrapperOf(graph, site, request);
  const first = request.args.cells[0] && fixedConstant(request.args.cells[0]);
  const name = typeof first === "string" ? first.toUpperCase() : undefined;
  const protocol = node && protocolAt(graph, node);
  const sent = wordsOf(request);
  const found = name === undefined ? undefined : answerUnder(name, sent, protocol);
  const { isProtected, nodes } = request;
  if (node) {
    const { commands } = scriptOf(graph);
    commands.set(node, {
      node,
      name,
      words: nodes.filter((word) => word !== undefined),
      sent,
      key: nodes[1],
      position: argumentsOf(node).length - site.argNodes.length,
      isProtected: isProtected || commands.get(node)?.isProtected === true,
      protocol,
      answer: found,
    });
  }
  if (wrapper) {
    for (const caller of wrapper.callers) answer(graph, caller, passedBy(graph, wrapper, caller, request));
    // Callers that we never see, or see only later, name commands of their own.
    const seen = wrapper.callers.length;
    graph.lastSteps.push(() => {
      if (wrapper.escaped || wrapper.callers.length > seen) give(graph, site, ANY_VALUE);
    });
    return;
  }
  give(graph, site, found ? replyCell(graph, site, found.shape, protocol ?? 2) : ANY_VALUE);
  if (isProtected) give(graph, site, tableCell(graph, site, ["err", ANY_STRING]));
}

/** Gives a call of `redis.call` or `redis.pcall` its reply. Behind a wrapper, each caller gets its own command's. */
export function runCommand(graph: Graph, site: CallSite, isProtected: boolean): void {
  // By then every caller, and every `redis.setresp`, is known.
  graph.lastSteps.push(() => answer(graph, site, { args: site.args, nodes: site.argNodes, isProtected, depth: 0 }));
}

/** The same for a call of another file's helper, which gives the reply to these words. */
export function runHelperCommand(
  graph: Graph,
  site: CallSite,
  { name, words }: SentCommand,
  isProtected: boolean,
): void {
  const cells = [name, ...words.known].map((word) => (word === undefined ? ANY_VALUE : constantCell(word)));
  const args = pack(cells, words.mayGoOn ? new Tuple() : undefined);
  graph.lastSteps.push(() => answer(graph, site, { args, nodes: [], isProtected, depth: 0 }));
}
