import type { Answer } from "../../hosts/redis/commands";
import type { Words } from "../../hosts/redis/options";
import type { Protocol } from "../../hosts/redis/reply-shapes";
import type { CallNode, Expression, FunctionNode } from "../../syntax/ast";
import type { Cell } from "../graph/cell";
import type { Graph } from "../graph/graph";
import type { CallSite } from "../graph/objects";

/**
 * One call that runs a Redis command: of `redis.call` or `redis.pcall`, of a function that only passes its words on, or of a
 * method of lua-resty-redis.
 */
export interface CommandCall {
  readonly node: CallNode;
  /** In upper case; undefined where it is not a literal. */
  readonly name: string | undefined;
  /** The command's name and arguments, as far as this call writes them out. */
  readonly words: readonly Expression[];
  /** What is known of all the words after the name, wherever they are written. */
  readonly sent: Words;
  /** The word after the name, which for most commands is the key. */
  readonly key: Expression | undefined;
  /** Which of the call's results is the reply: the second for `pcall(redis.call, ...)`. */
  readonly position: number;
  /** It is `redis.pcall`, which gives `{ err = text }` where `redis.call` raises. */
  readonly isProtected: boolean;
  /** It is lua-resty-redis's, which gives nil or `false` and a message when it fails. Its receiver stands for the name in `words`. */
  readonly isClient?: boolean;
  /** Undefined where `redis.setresp` leaves it open. */
  readonly protocol: Protocol | undefined;
  readonly answer: Answer | undefined;
}

/** What solving a file has shown of its use of the script API. */
export class Script {
  readonly commands = new Map<CallNode, CommandCall>();
  /** The calls of `redis.setresp`, by the function that they are in. */
  readonly protocolChanges = new Map<FunctionNode, CallSite[]>();
  /** The calls of a client's `multi` and `init_pipeline`, after which a command does not give its reply. */
  readonly queueing: CallNode[] = [];
  /** What `redis.register_function` is given to call. */
  readonly callbacks: Cell[] = [];
}

const newScript = (): Script => new Script();

export function scriptOf(graph: Graph): Script {
  return graph.memo.get(newScript, graph);
}

/** The callbacks of a function library. */
export function registeredFunctions(graph: Graph): FunctionNode[] {
  const objects = scriptOf(graph).callbacks.flatMap((cell) => cell.objects);
  return [...new Set(objects.flatMap((object) => (object.kind === "closure" && object.node) || []))];
}
