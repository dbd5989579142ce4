import { MAX_STEPS } from "../../flow/bounds";
import { alwaysPrecedes, mayFollow } from "../../flow/order";
import type { Protocol } from "../../hosts/redis/reply-shapes";
import type { CallNode, FunctionNode } from "../../syntax/ast";
import { functionOf } from "../../syntax/walk";
import { fixedConstant } from "../graph/cell";
import type { Graph } from "../graph/graph";
import type { CallSite } from "../graph/objects";
import { argument } from "../library/effect";
import { scriptOf } from "./script";

/** Calls of `redis.setresp` in one function. Each is held against all the others. */
const MAX_CHANGES = 40;

function agreed(versions: readonly (Protocol | undefined)[]): Protocol | undefined {
  return versions.every((version) => version === versions[0]) ? versions[0] : undefined;
}

/** Which protocol `redis.setresp` has chosen at each call. Ask only once the file's calls are linked. */
export class Protocols {
  private readonly changes: ReadonlyMap<FunctionNode, readonly CallSite[]>;
  private readonly onEntry = new Map<FunctionNode, Protocol | undefined>();
  /** What the functions that the script itself calls may leave behind. */
  private readonly leftByHelpers: (Protocol | undefined)[];

  constructor(private readonly graph: Graph) {
    this.changes = scriptOf(graph).protocolChanges;
    const inHelpers = [...this.changes].flatMap(([owner, sites]) => (this.callersOf(owner).length > 0 ? sites : []));
    this.leftByHelpers = [...new Set(inHelpers.map((site) => this.versionOf(site)))];
  }

  at(call: CallNode, depth: number = 0): Protocol | undefined {
    if (this.changes.size === 0) return 2;
    const owner = functionOf(call);
    const sites = this.changes.get(owner) ?? [];
    const { context } = this.graph;
    if (!context || sites.length > MAX_CHANGES) return undefined;
    const nodes = sites.flatMap(({ node }) => node ?? []);
    const reaching = sites.filter(({ node }) => !node || mayFollow(context, node, call, ...nodes));
    const versions = reaching.map((site) => this.versionOf(site));
    if (!nodes.some((node) => alwaysPrecedes(context, node, call))) versions.push(this.entering(owner, depth));
    return agreed([...versions, ...this.leftByHelpers]);
  }

  private entering(owner: FunctionNode, depth: number): Protocol | undefined {
    if (depth > MAX_STEPS) return undefined;
    if (!this.onEntry.has(owner)) {
      // A recursive call finds this.
      this.onEntry.set(owner, undefined);
      const callers = this.callersOf(owner);
      const isHandedOut = this.graph.closures.get(owner)?.escaped;
      const versions = callers.map((caller) => this.at(caller, depth + 1));
      if (!isHandedOut) this.onEntry.set(owner, callers.length === 0 ? 2 : agreed(versions));
    }
    return this.onEntry.get(owner);
  }

  private callersOf(owner: FunctionNode): CallNode[] {
    return this.graph.closures.get(owner)?.callers.flatMap((site) => site.node ?? []) ?? [];
  }

  private versionOf(site: CallSite): Protocol | undefined {
    const version = fixedConstant(argument(this.graph, site, 0));
    return version === 2 || version === 3 ? version : undefined;
  }
}
