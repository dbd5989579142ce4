import { contains } from "../../syntax/walk";
import { NAMESAKE, NIL_UNSEEN, OPEN, PRESENT, UNKNOWN } from "../kinds";
import { loadField } from "./access";
import { ANY_NUMBER, Cell, objectCell, type Watcher } from "./cell";
import { copyInto, copyOf } from "./copies";
import { escapeCell, escapePack } from "./escape";
import type { Graph } from "./graph";
import { addWrite, ensureLoaded, givenWrite } from "./heap";
import { metatablesCell } from "./metatables";
import { type CallSite, type Closure, type Copying, type HeapObject, Table } from "./objects";
import { addSource, addToAll, anyOf, dropFirst, pack, Tuple, tupleAt, valueAt } from "./tuple";

export function callUnknown(graph: Graph, site: CallSite): void {
  escapePack(graph, site.args);
  addToAll(graph, site.results, OPEN);
}

/** The list that another file's helper makes of a callback's results. Where one is nil, it has a hole. */
function mappedList(graph: Graph, site: CallSite, callback: Cell): Cell {
  const list = new Table("call", site.place, site.node);
  list.escaped = true;
  const [args, results] = [new Tuple(), new Tuple()];
  addToAll(graph, args, OPEN);
  graph.watch(
    callback,
    new Call({ place: site.place, node: undefined, args: pack([], args), argNodes: [], results }, true),
  );
  const item = tupleAt(graph, results, 0);
  addWrite(graph, list, givenWrite(site.place, ANY_NUMBER, item, "append"));
  graph.watch(item, {
    update(_graph: Graph, { kinds, nilCause }: Cell): void {
      const isOwnNil = nilCause && nilCause.file === undefined && contains(site.place.range, nilCause.range);
      if (kinds & (PRESENT | OPEN) && isOwnNil)
        list.sequence = { holes: [{ kind: "counted", always: false, range: site.place.range }] };
    },
  });
  return objectCell(list);
}

/** Gives each call of a copying helper its own copy. Returns whether that is the call's result. */
function callCopier(graph: Graph, closure: Closure, { from, into, isDeep, through }: Copying, site: CallSite): boolean {
  if (through !== undefined) {
    if (closure.foreign)
      addSource(graph, site.results, pack([mappedList(graph, site, valueAt(graph, site.args, through))]));
    return closure.foreign !== undefined;
  }
  const isRecursive = closure.node !== undefined && contains(closure.node.range, site.place.range);
  const sources = isRecursive ? [] : from.map((position) => valueAt(graph, site.args, position));
  if (into !== undefined)
    for (const source of sources) copyInto(graph, site, valueAt(graph, site.args, into), source, isDeep);
  if (into !== undefined || isRecursive) return false;
  escapeCell(graph, anyOf(graph, closure.results));
  addSource(graph, site.results, pack([copyOf(graph, site, sources, isDeep)], new Tuple()));
  addToAll(graph, site.results, OPEN);
  return true;
}

/** Calling a class of a library, or its `new`, gives one of its instances. */
export function instantiate(graph: Graph, table: Table, site: CallSite): void {
  if (!table.isClass) return;
  ensureLoaded(table);
  const instance = table.instances?.objects[0];
  if (!instance) return;
  const cell = new Cell();
  graph.addObject(cell, instance);
  addSource(graph, site.results, pack([cell], new Tuple()));
}

function callClosure(graph: Graph, closure: Closure, site: CallSite): void {
  ensureLoaded(closure);
  closure.callers.push(site);
  const { parameters, varargs, passesOn } = closure;
  for (let i = 0; i < parameters.length; i++) graph.flow(valueAt(graph, site.args, i), parameters[i] as Cell);
  if (varargs) addSource(graph, varargs, dropFirst(site.args, parameters.length));
  if (closure.copying && callCopier(graph, closure, closure.copying, site)) return;
  addSource(graph, site.results, pack([], closure.results));
  if (!passesOn) return;
  for (const position of passesOn) {
    const passed = valueAt(graph, site.args, position);
    // A default that the caller leaves out comes back only where a lookup misses, and any lookup may.
    const isLeftOut = position >= site.args.cells.length && !site.args.tail;
    addSource(graph, site.results, pack([isLeftOut ? graph.filter(passed, NIL_UNSEEN) : passed], new Tuple()));
  }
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
      addToAll(graph, site.results, callee.kinds & (UNKNOWN | NAMESAKE));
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
    instantiate(graph, table, site);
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
