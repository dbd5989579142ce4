import { OPEN, UNKNOWN } from "../kinds";
import { loadField } from "./access";
import { type Cell, objectCell, type Watcher } from "./cell";
import { escapePack } from "./escape";
import type { Graph } from "./graph";
import { ensureLoaded } from "./heap";
import { metatablesCell } from "./metatables";
import type { CallSite, Closure, HeapObject, Table } from "./objects";
import { addSource, addToAll, dropFirst, pack, Tuple, valueAt } from "./tuple";

export function callUnknown(graph: Graph, site: CallSite): void {
  escapePack(graph, site.args);
  addToAll(graph, site.results, OPEN);
}

function callClosure(graph: Graph, closure: Closure, site: CallSite): void {
  ensureLoaded(closure);
  closure.callers.push(site);
  const { parameters, varargs, passesOn } = closure;
  for (let i = 0; i < parameters.length; i++) graph.flow(valueAt(graph, site.args, i), parameters[i] as Cell);
  if (varargs) addSource(graph, varargs, dropFirst(site.args, parameters.length));
  addSource(graph, site.results, pack([], closure.results));
  if (!passesOn) return;
  for (const position of passesOn)
    addSource(graph, site.results, pack([valueAt(graph, site.args, position)], new Tuple()));
}

/** These make calls of their own, and one that is handed itself would do so for ever. */
const CALLING_BUILTINS = new Set(["pcall", "xpcall", "table.sort"]);

/** Watches what is called. */
export class Call implements Watcher {
  private opened = false;
  private followedTable = false;

  constructor(
    private readonly site: CallSite,
    /** A library function or a metamethod makes the call. Calls that it leads to in the same way are unknown. */
    private readonly isIndirect: boolean = false,
  ) {}

  update(graph: Graph, callee: Cell, from: number, to: number): void {
    const { site } = this;
    if (callee.kinds & OPEN) {
      this.open(graph);
      addToAll(graph, site.results, callee.kinds & UNKNOWN);
    }
    for (let i = from; i < to; i++) {
      const object = callee.objects[i] as HeapObject;
      if (object.kind === "closure") callClosure(graph, object, site);
      else if (object.kind === "table") this.callTable(graph, object);
      else if (this.isIndirect && CALLING_BUILTINS.has(object.name)) this.open(graph);
      else graph.applyBuiltin(graph, object.name, site);
    }
  }

  private open(graph: Graph): void {
    if (!this.opened) callUnknown(graph, this.site);
    this.opened = true;
  }

  /** Follows `__call` for its evidence alone: this is how many classes make their instances. */
  private callTable(graph: Graph, table: Table): void {
    const { site } = this;
    this.open(graph);
    if (this.isIndirect || this.followedTable || table.origin !== "constructor") return;
    this.followedTable = true;
    ensureLoaded(table);
    table.onCall ??= loadField(graph, metatablesCell(graph, table), "__call");
    const args = { ...site.args, cells: [objectCell(table), ...site.args.cells] };
    graph.watch(
      table.onCall,
      new Call({ place: site.place, node: undefined, args, argNodes: [], results: site.results }, true),
    );
  }
}
