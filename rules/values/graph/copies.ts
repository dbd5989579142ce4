import type { Place } from "../../finding";
import { MAX_SCANNED } from "../../flow/bounds";
import { ALL, NIL, NIL_SEEN, OPEN, TABLE, TYPES } from "../kinds";
import { Cell, objectCell } from "./cell";
import type { Graph } from "./graph";
import { addWrite, ensureLoaded, givenWrite, watchTables } from "./heap";
import type { CallSite, Write } from "./objects";
import { isPlaceholder, Table } from "./objects";

/** What one call copies. Its tables are its own, so two calls of a helper do not mix. */
class Copier {
  private readonly nested = new Map<Table, Table>();

  constructor(
    private readonly graph: Graph,
    private readonly site: CallSite,
    private readonly isDeep: boolean,
  ) {}

  newTable(): Table {
    const table = new Table("call", this.site.place, this.site.node);
    // What the helper does beside copying is not followed.
    table.escaped = true;
    return table;
  }

  fill(copy: Table, source: Cell): void {
    if (!copy.copiedFrom) this.graph.copies.push(copy);
    copy.copiedFrom = [...(copy.copiedFrom ?? []), source];
    const seen = new Set<Place>();
    watchTables(this.graph, source, (table) => {
      if (table === copy) return;
      ensureLoaded(table);
      const listener = (write: Write): void => this.graph.later(() => this.copyWrite(copy, write, seen));
      table.listeners = [...(table.listeners ?? []), listener];
      const writes = [...table.writes];
      this.graph.later(() => {
        for (const write of writes) this.copyWrite(copy, write, seen);
      });
    });
  }

  private copyWrite(copy: Table, { operation, place, constant, key, value }: Write, seen: Set<Place>): void {
    // One annotation or library call can make several writes.
    const isRepeat =
      seen.has(place) && copy.writes.some((other) => other.place === place && other.constant === constant);
    if (isRepeat || operation === "remove" || operation === "sort" || (value.kinds & (TYPES | OPEN)) === NIL) return;
    seen.add(place);
    if (copy.writes.length >= MAX_SCANNED) copy.untracked = true;
    else addWrite(this.graph, copy, givenWrite(place, constant ?? key, this.valueOf(value), operation));
  }

  private valueOf(value: Cell): Cell {
    const { graph } = this;
    if (!this.isDeep || (value.fixed && !(value.kinds & TABLE))) return value;
    const copied = graph.filter(value, ALL & ~TABLE);
    const result = new Cell();
    graph.flow(copied, result);
    watchTables(graph, value, (table) => graph.addObject(result, this.nestedCopy(table)));
    return result;
  }

  private nestedCopy(table: Table): Table {
    // A copy of a copy stands for itself, or a loop would make them without end.
    if (table.isNestedCopy || isPlaceholder(table)) return table;
    let copy = this.nested.get(table);
    if (!copy) {
      copy = new Table("call", table.place, undefined);
      copy.escaped = copy.isNestedCopy = true;
      copy.load = this.fill.bind(this, copy, objectCell(table));
      this.nested.set(table, copy);
    }
    return copy;
  }
}

/** A new table with the keys of the sources, which the call makes. */
export function copyOf(graph: Graph, site: CallSite, sources: readonly Cell[], isDeep: boolean): Cell {
  const copier = new Copier(graph, site, isDeep);
  const copy = copier.newTable();
  for (const source of sources) copier.fill(copy, source);
  const result = graph.source();
  graph.add(result, OPEN);
  // What is no table is mostly given back as it is.
  const [only] = sources;
  if (only && sources.length === 1) {
    graph.flow(only, result, ALL & ~(TABLE | NIL_SEEN));
    watchTables(graph, only, () => graph.addObject(result, copy));
  } else graph.addObject(result, copy);
  return result;
}

/** Gives the target's tables the keys of the source's. */
export function copyInto(graph: Graph, site: CallSite, target: Cell, source: Cell, isDeep: boolean): void {
  const copier = new Copier(graph, site, isDeep);
  watchTables(graph, target, (table) => copier.fill(table, source));
}
