import { append } from "../../collections";
import type { Place } from "../../finding";
import type { IndexNode } from "../../syntax/ast";
import { NAMESAKE, NIL, OPEN, STRING, UNKNOWN } from "../kinds";
import { libraryMember } from "../library/members";
import type { Cell, Watcher } from "./cell";
import { escapeCell } from "./escape";
import type { Graph } from "./graph";
import { addWrite, fieldCell, fieldsOf, instancesOf, viewOf } from "./heap";
import { type HeapObject, isPlaceholder, Table, type View, type Write } from "./objects";

function newStandIn(place: Place): Table {
  const table = new Table("stand-in", place, undefined);
  table.escaped = true;
  return table;
}

/** Gives an unknown value a table to keep the fields that this file writes to it. */
export class StandIn implements Watcher {
  private added = false;

  constructor(private readonly place: Place) {}

  update(graph: Graph, cell: Cell): void {
    if (this.added || !(cell.kinds & OPEN)) return;
    this.added = true;
    graph.addObject(cell, newStandIn(this.place));
  }
}

/** Reads a field by name. */
export class FieldLoad implements Watcher {
  /** The name is so typical of strings that an unknown receiver is taken for one. */
  guessesString = false;
  /** Other files say what this field is, whatever its base is. */
  isSupplied = false;
  /** The result has fields written to it, as `a.b` in `a.b.c = 1`. */
  standInAt: Place | undefined = undefined;

  constructor(
    readonly name: string,
    readonly result: Cell,
    readonly node?: IndexNode,
  ) {}

  update(graph: Graph, base: Cell, from: number, to: number): void {
    const { name, result } = this;
    let doubt = base.kinds & (OPEN | UNKNOWN);
    if (doubt & UNKNOWN && (this.guessesString || this.isSupplied || base.objects.some(isPlaceholder))) doubt = OPEN;
    graph.add(result, doubt | NIL | (base.kinds & NAMESAKE));
    if (base.kinds & STRING || (this.guessesString && doubt)) {
      const method = libraryMember("string", name);
      if (method) graph.flow(method, result);
      else graph.add(result, OPEN);
    }
    for (let i = from; i < to; i++) {
      const table = base.objects[i] as HeapObject;
      if (table.kind !== "table") continue;
      const field = fieldCell(graph, table, name);
      graph.flow(field, result);
      if (this.standInAt && table.origin === "stand-in" && field.objects.length === 0) {
        if (!fieldsOf(table).get(name)?.writes.length) graph.addObject(field, newStandIn(this.standInAt));
      }
    }
  }
}

/** Reads under a key that is not a constant name. */
class ViewLoad implements Watcher {
  constructor(
    private readonly view: View,
    private readonly result: Cell,
    private readonly key: Cell | undefined,
  ) {}

  update(graph: Graph, base: Cell, from: number, to: number): void {
    let doubt = base.kinds & (OPEN | UNKNOWN);
    if (base.kinds & STRING && this.view === "values") doubt |= OPEN;
    graph.add(this.result, doubt | NIL | (base.kinds & NAMESAKE));
    // An unknown `__index` is handed the key.
    if (doubt && this.key) escapeCell(graph, this.key);
    for (let i = from; i < to; i++) {
      const table = base.objects[i] as HeapObject;
      if (table.kind === "table") graph.flow(viewOf(graph, table, this.view), this.result);
    }
  }
}

export function loadField(graph: Graph, base: Cell, name: string): Cell {
  const result = graph.source();
  graph.watch(base, new FieldLoad(name, result));
  return result;
}

export function loadView(graph: Graph, base: Cell, view: View, key?: Cell): Cell {
  const result = graph.source();
  graph.watch(base, new ViewLoad(view, result, key));
  return result;
}

/** The `self` of a function that is stored as a method. */
export interface Receiver {
  readonly cell: Cell;
  /** It is used as a metatable, as in `Class:new()`, so it is the class and not an instance. */
  readonly isClass: boolean;
}

export function bindReceiver(graph: Graph, owner: Table, receiver: Receiver): void {
  if (owner.library !== undefined) return;
  if (receiver.isClass) graph.addObject(receiver.cell, owner);
  else graph.flow(instancesOf(graph, owner), receiver.cell);
}

class Store implements Watcher {
  readonly changesTables = true;

  constructor(
    private readonly write: Write,
    private readonly receiver?: Receiver,
  ) {}

  update(graph: Graph, base: Cell, from: number, to: number): void {
    if (base.kinds & OPEN) {
      escapeCell(graph, this.write.key);
      escapeCell(graph, this.write.value);
    }
    for (let i = from; i < to; i++) {
      const table = base.objects[i] as HeapObject;
      if (table.kind !== "table") continue;
      addWrite(graph, table, this.write);
      if (this.receiver && table.origin !== "instance") bindReceiver(graph, table, this.receiver);
    }
  }
}

export function storeIn(graph: Graph, base: Cell, write: Write, receiver?: Receiver): void {
  append(graph.stores, write);
  graph.watch(base, new Store(write, receiver));
}
