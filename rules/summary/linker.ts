import { MAX_STEPS } from "../flow/bounds";
import { indexKey } from "../model/project-facts";
import type {
  Addition,
  Found,
  FunctionSummary,
  Imports,
  Question,
  Reference,
  Summary,
  TableSummary,
  ValueSummary,
  WriteSummary,
} from "../values/foreign";
import { FieldLoad, loadView } from "../values/graph/access";
import { Call } from "../values/graph/calls";
import { ANY_NIL, ANY_VALUE, Cell, fixedCell, MANY, NOTHING } from "../values/graph/cell";
import type { Graph } from "../values/graph/graph";
import { addPrototype, addWrite, givenWrite } from "../values/graph/heap";
import { addMetatable } from "../values/graph/metatables";
import { Closure, type HeapObject, Table } from "../values/graph/objects";
import { addSource, addToAll, pack, Tuple, tupleAt } from "../values/graph/tuple";
import { FUNCTION, NIL, NUMBER, OPEN, PRESENT, STRING, TABLE, TYPES, UNKNOWN } from "../values/kinds";
import { libraryCell } from "../values/library/globals";
import { hostObject } from "../values/library/host-values";
import { ANY_KEY_STEP, CALL_STEP, globalPathOf } from "./references";

/** Turns the summaries of other files into objects of this file's graph, each when it is first looked into. */
export class Linker {
  linked = false;
  private readonly objects = new Map<TableSummary | FunctionSummary, HeapObject>();
  private readonly followed = new Map<string, Cell>();

  constructor(
    private readonly graph: Graph,
    private readonly imports: Imports,
    /** The file in hand, whose own additions are in its graph already. Without one, no additions are brought in. */
    private readonly path?: string,
  ) {}

  module(name: string, cell: Cell, from: string, depth: number = 0): void {
    for (const { summary } of this.imports(["module", name, from]))
      if (summary.result) this.fill(cell, summary, summary.result, depth);
  }

  /** Returns whether there were any values. */
  fillFrom(question: Question, cell: Cell, depth: number = 0): boolean {
    const found = this.imports(question);
    for (const { summary, entry } of found) this.fill(cell, summary, entry as ValueSummary, depth);
    return found.length > 0;
  }

  /** Brings in what other files store in a table, which is described in `file`: by name only when that name is read. */
  extend(table: Table, file: string, { names, range, writes, origin }: TableSummary): void {
    if (this.path === undefined || origin === "annotation" || names.length === 0) return;
    const add = (field?: string): void => {
      for (const name of names)
        for (const found of this.imports(["additions", indexKey.additions(name, field), file, range[0]]))
          this.add(table, found, field);
    };
    add();
    if (writes.length === 0) add("");
    table.loadField = add;
    for (const [name, { cell }] of [...(table.fields ?? [])]) if (cell) add(name);
  }

  private add(table: Table, { summary, entry, isResolved }: Found, field: string | undefined): void {
    const { target, writes, deletion } = entry as Addition;
    if (summary.path === this.path) return;
    this.linked = true;
    // A store by an owner that cannot be found may be in this table all the same.
    if (!isResolved && field)
      addWrite(
        this.graph,
        table,
        givenWrite({ file: summary.path, range: (writes[0] as WriteSummary).range }, field, ANY_VALUE, "assign"),
      );
    else if (!isResolved)
      table.untracked ||= writes.some(
        ({ key }) => typeof key === "number" || (typeof key === "object" && key.kinds !== STRING),
      );
    else for (const write of writes) this.addWrite(table, summary, write);
    // The file that deletes reports it itself, where it can see both the list and a read of it.
    const isReportedThere =
      target !== undefined && (table.place.file === undefined || table.sequence?.read !== undefined);
    if (!isResolved || !deletion || isReportedThere) return;
    if (deletion.by === "key" && !table.writes.some(({ operation }) => operation === "append")) return;
    const hole = { kind: "deleted", always: false, range: deletion.range, file: summary.path } as const;
    table.sequence = { ...table.sequence, holes: [...(table.sequence?.holes ?? []), hole] };
  }

  private addWrite(table: Table, summary: Summary, { operation, range, key, value }: WriteSummary): void {
    const keyCell =
      typeof key === "object"
        ? fixedCell(key.kinds === NUMBER ? NUMBER : key.kinds | OPEN | (key.kinds ? 0 : UNKNOWN))
        : key;
    const isNil = (value.kinds & (TYPES | UNKNOWN)) === NIL && !value.reference;
    addWrite(
      this.graph,
      table,
      givenWrite({ file: summary.path, range }, keyCell, isNil ? ANY_NIL : this.cell(summary, value), operation),
    );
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

  follow(summary: Summary, reference: Reference, depth: number = 0): Cell {
    // Globals that many files define by each other would otherwise be followed along every way between them.
    const { from, name, steps } = reference;
    const id = [depth, from === "module" ? summary.path : "", name, ...steps].join("\0");
    const cell = this.followed.get(id) ?? this.walk(summary, reference, depth);
    this.followed.set(id, cell);
    return cell;
  }

  private walk(summary: Summary, { from, name, steps }: Reference, depth: number): Cell {
    const { graph } = this;
    let cell = graph.source();
    graph.add(cell, OPEN);
    if (from === "module") this.module(name, cell, summary.path, depth);
    else this.fillFrom(["definition", indexKey.definition(name)], cell, depth);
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
      } else if (step === ANY_KEY_STEP) cell = loadView(graph, cell, "values");
      else {
        const load = new FieldLoad(step, graph.source());
        const path = globalPathOf({ from, name, steps: steps.slice(0, position + 1) });
        load.isSupplied =
          path !== undefined && this.fillFrom(["definition", indexKey.definition(path)], load.result, depth);
        graph.watch(cell, load);
        cell = load.result;
      }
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
    if (described.hostType !== undefined && this.graph.environment.api.isType(described.hostType))
      return hostObject(this.graph, described.hostType);
    const table = new Table(described.origin, { file: summary.path, range: described.range }, undefined);
    table.escaped = true;
    table.isClass = described.isClass;
    table.frozenBy = described.frozenAt && {
      place: { file: summary.path, range: described.frozenAt },
      node: undefined,
    };
    table.untracked = described.untracked;
    table.sequence = described.sequence;
    // V8 puts a function literal that is assigned to a property in the old generation, where it keeps the tree alive.
    table.load = this.loadTable.bind(this, table, summary, described);
    return table;
  }

  private loadTable(table: Table, summary: Summary, described: TableSummary): void {
    const { graph } = this;
    const file = summary.path;
    for (const write of described.writes) this.addWrite(table, summary, write);
    this.extend(table, file, described);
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
    closure.copying = described.copying;
    closure.load = this.loadClosure.bind(this, closure, summary, described);
    return closure;
  }

  private loadClosure(closure: Closure, summary: Summary, { results, passesOn }: FunctionSummary): void {
    // A function that only hands an argument back has no result of its own, rather than an unknown one.
    const isEmpty = ({ kinds, reference }: ValueSummary): boolean =>
      passesOn !== undefined && !reference && !(kinds & (PRESENT | UNKNOWN));
    addSource(
      this.graph,
      closure.results,
      pack(
        results.map((result) => (isEmpty(result) ? NOTHING : this.cell(summary, result))),
        new Tuple(),
      ),
    );
  }
}
