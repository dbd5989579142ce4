import { MAX_STEPS } from "../flow/bounds";
import { CALL_STEP } from "../model/references";
import { fieldName, isAssigned } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { FunctionSummary, Imports, Reference, Summary, TableSummary, ValueSummary } from "../values/foreign";
import { loadField } from "../values/graph/access";
import { Call } from "../values/graph/calls";
import { ANY_VALUE, Cell, fixedCell, MANY } from "../values/graph/cell";
import type { Graph } from "../values/graph/graph";
import { addPrototype, addWrite, givenWrite } from "../values/graph/heap";
import { addMetatable } from "../values/graph/metatables";
import { Closure, type HeapObject, Table } from "../values/graph/objects";
import { addSource, addToAll, pack, Tuple, tupleAt } from "../values/graph/tuple";
import { FUNCTION, NUMBER, OPEN, TABLE, UNKNOWN } from "../values/kinds";
import { libraryCell } from "../values/library/globals";
import { isLibrary, libraryMember } from "../values/library/members";

/** Turns the summaries of other files into objects of this file's graph, each when it is first looked into. */
class Linker {
  linked = false;
  private readonly objects = new Map<TableSummary | FunctionSummary, HeapObject>();

  constructor(
    private readonly graph: Graph,
    private readonly imports: Imports,
  ) {}

  module(name: string, cell: Cell, from?: Summary, depth: number = 0): void {
    const summary = this.imports.module(name, from?.path);
    if (summary?.result) this.fill(cell, summary, summary.result, depth);
  }

  definition(name: string, cell: Cell, depth: number = 0): void {
    for (const summary of this.imports.definers(name)) {
      const value = summary.definitions.get(name);
      if (value) this.fill(cell, summary, value, depth);
    }
  }

  private fill(cell: Cell, summary: Summary, value: ValueSummary, depth: number): void {
    const { graph } = this;
    this.linked = true;
    const nilCause = value.nilCause && { file: summary.path, range: value.nilCause };
    graph.add(cell, value.kinds & ~(value.objects ? TABLE | FUNCTION : 0), value.constant ?? MANY, nilCause);
    for (const place of value.objects ?? []) {
      graph.addObject(cell, typeof place === "string" ? { kind: "builtin", name: place } : this.object(summary, place));
    }
    if (value.reference)
      graph.flow(depth < MAX_STEPS ? this.follow(summary, value.reference, depth + 1) : ANY_VALUE, cell);
  }

  private follow(summary: Summary, { from, name, steps }: Reference, depth: number): Cell {
    const { graph } = this;
    let cell = graph.source();
    graph.add(cell, OPEN);
    if (from === "module") this.module(name, cell, summary, depth);
    else this.definition(name, cell, depth);
    for (const [position, step] of steps.entries()) {
      if (step === CALL_STEP) {
        const results = new Tuple();
        const unknownArguments = new Tuple();
        addToAll(graph, unknownArguments, OPEN | UNKNOWN);
        graph.watch(
          cell,
          new Call({
            place: { range: [0, 0] },
            node: undefined,
            args: pack([], unknownArguments),
            argNodes: [],
            results,
          }),
        );
        cell = tupleAt(graph, results, 0);
      } else cell = loadField(graph, cell, step);
      if (from === "global" && position === 0) this.definition(`${name}.${step}`, cell, depth);
    }
    return cell;
  }

  private cell(summary: Summary, value: ValueSummary): Cell {
    const cell = new Cell();
    this.fill(cell, summary, value, 0);
    return cell;
  }

  private object(summary: Summary, place: number): HeapObject {
    const described = summary.objects[place] as TableSummary | FunctionSummary;
    let object = this.objects.get(described);
    if (!object) {
      object = described.kind === "table" ? this.table(summary, described) : this.closure(summary, described);
      this.objects.set(described, object);
    }
    return object;
  }

  private table(summary: Summary, described: TableSummary): HeapObject {
    if (described.library !== undefined) return libraryCell(this.graph, described.library).objects[0] as HeapObject;
    const table = new Table(described.origin, { file: summary.path, range: described.range }, undefined);
    table.escaped = true;
    table.untracked = described.untracked;
    table.sequence = described.sequence;
    // V8 puts a function literal that is assigned to a property in the old generation, where it keeps the tree alive.
    table.load = this.loadTable.bind(this, table, summary, described);
    return table;
  }

  private loadTable(table: Table, summary: Summary, described: TableSummary): void {
    const { graph } = this;
    const file = summary.path;
    for (const { operation, range, key, value } of described.writes) {
      const keyCell =
        typeof key === "object"
          ? fixedCell(key.kinds === NUMBER ? NUMBER : key.kinds | OPEN | (key.kinds ? 0 : UNKNOWN))
          : key;
      addWrite(graph, table, givenWrite({ file, range }, keyCell, this.cell(summary, value), operation));
    }
    if (described.instances) table.instances = this.cell(summary, described.instances);
    for (const { range, value } of described.metatables ?? [])
      addMetatable(graph, table, { place: { file, range }, metatable: this.cell(summary, value) });
    for (const prototype of described.prototypes ? this.cell(summary, described.prototypes).objects : []) {
      if (prototype.kind === "table") graph.later(() => addPrototype(graph, table, prototype));
    }
  }

  private closure(summary: Summary, described: FunctionSummary): Closure {
    const closure = new Closure({ file: summary.path, range: described.range }, undefined);
    closure.escaped = true;
    closure.foreign = described;
    closure.passesOn = described.passesOn;
    closure.load = this.loadClosure.bind(this, closure, summary, described);
    return closure;
  }

  private loadClosure(closure: Closure, summary: Summary, { firstResult }: FunctionSummary): void {
    addSource(this.graph, closure.results, pack([this.cell(summary, firstResult)], new Tuple()));
  }
}

function linkGlobals(analysis: Analysis, linker: Linker): void {
  const { graph, built } = analysis;
  for (const variable of analysis.tree.globals.values()) {
    const cell = built.shared.get(variable);
    if (!cell || (cell.fixed && !isLibrary(variable.name))) continue;
    // A file that makes the global itself may be one of many unrelated scripts that use the name.
    if (variable.writes.some((write) => analysis.cellOf(write).fixed)) continue;
    if (!cell.fixed) linker.definition(variable.name, cell);
    const members = new Map<string, Cell>();
    for (const read of variable.reads) {
      const { parent } = read;
      const name =
        parent?.type === "Index" && parent.base === read && !isAssigned(parent) ? fieldName(parent) : undefined;
      if (!parent || name === undefined || libraryMember(variable.name, name)) continue;
      let member = members.get(name);
      if (!member) {
        member = new Cell();
        members.set(name, member);
        linker.definition(`${variable.name}.${name}`, member);
      }
      if (member.kinds !== 0) graph.flow(member, analysis.cellOf(parent));
    }
  }
}

/** Feeds in what other files give. */
export function link(analysis: Analysis, imports: Imports): void {
  analysis.imports = imports;
  const linker = new Linker(analysis.graph, imports);
  for (const { name, cell } of analysis.graph.requirements) linker.module(name, cell);
  for (const [name, cell] of analysis.built.annotated.wanted) linker.definition(`@${name}`, cell);
  linkGlobals(analysis, linker);
  if (linker.linked) analysis.settleLinked();
}
