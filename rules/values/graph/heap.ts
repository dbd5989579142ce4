import type { Place } from "../../finding";
import { MAX_SCANNED } from "../../flow/bounds";
import type { Constant } from "../../syntax/ast";
import { MAX_PROTOTYPES } from "../bounds";
import { ALL, NIL, NIL_SEEN, NIL_UNSEEN, NOT_NIL, OPEN, PRESENT, STRING, UNKNOWN } from "../kinds";
import { ANY_NUMBER, ANY_STRING, ANY_VALUE, Cell, type Watcher } from "./cell";
import { escapeCell, escapeObject } from "./escape";
import type { Graph } from "./graph";
import type { HeapObject } from "./objects";
import { isPlaceholder, type NamedField, Table, type View, type Write } from "./objects";

/** Fields of a metatable that run no code by themselves. `__index` has its own edges. */
const PASSIVE_METAFIELDS = new Set(["__index", "__mode", "__name", "__metatable"]);
const INHERITED_VIEWS: readonly View[] = ["items", "values"];

/** A write that no line of this file makes. */
export function givenWrite(
  place: Place,
  key: Cell | Constant,
  value: Cell,
  operation: Write["operation"] = "field",
): Write {
  const isCell = typeof key === "object";
  return {
    operation,
    place,
    node: undefined,
    constant: isCell ? undefined : key,
    key: isCell ? key : typeof key === "string" ? ANY_STRING : ANY_NUMBER,
    value,
    baseNode: undefined,
    keyNode: undefined,
    valueNode: undefined,
  };
}

export function ensureLoaded(object: { load: (() => void) | undefined }): void {
  const { load } = object;
  if (!load) return;
  object.load = undefined;
  load();
}

function fieldEntry(fields: Map<string, NamedField>, name: string): NamedField {
  let field = fields.get(name);
  if (!field) {
    field = { writes: [], cell: undefined };
    fields.set(name, field);
  }
  return field;
}

/** The table's writes by name. Most tables are never read by name, so this is made on demand. */
export function fieldsOf(table: Table): Map<string, NamedField> {
  ensureLoaded(table);
  if (table.fields) return table.fields;
  const fields = new Map<string, NamedField>();
  table.fields = fields;
  for (const write of table.writes)
    if (typeof write.constant === "string") fieldEntry(fields, write.constant).writes.push(write);
  return fields;
}

function hasComputedKey(write: Write): boolean {
  return write.constant === undefined && !write.key.numeric;
}

/** Lets a computed write reach the named fields only once its key can be a string. */
class StringKeyGate implements Watcher {
  private passed = false;

  constructor(
    private readonly value: Cell,
    private readonly view: Cell,
  ) {}

  update(graph: Graph, key: Cell): void {
    if (this.passed || !(key.kinds & (STRING | OPEN))) return;
    this.passed = true;
    graph.flow(this.value, this.view, NOT_NIL);
  }
}

/** In a table with computed keys too, a computed read is for those, though it may get a named field. */
function feedFromNamed(graph: Graph, table: Table, cell: Cell, value: Cell): void {
  graph.lastSteps.push(() => {
    const isForOthers =
      table.hasComputedKeys &&
      table.writes.length <= MAX_SCANNED &&
      table.writes.some((write) => hasComputedKey(write) && write.valueNode?.type === "Table");
    if (isForOthers) {
      graph.add(cell, OPEN);
      escapeCell(graph, value);
    } else graph.flow(value, cell, NOT_NIL);
  });
}

function feedView(graph: Graph, table: Table, view: View, cell: Cell, write: Write): void {
  if (write.operation === "remove" || write.operation === "sort") return;
  if (view === "keys") graph.flow(write.key, cell, NOT_NIL);
  else if (view === "computed") {
    if (hasComputedKey(write)) graph.watch(write.key, new StringKeyGate(write.value, cell));
  } else if (typeof write.constant !== "string" || view === "own") graph.flow(write.value, cell, NOT_NIL);
  else if (view === "values") feedFromNamed(graph, table, cell, write.value);
}

export function viewOf(graph: Graph, table: Table, view: View): Cell {
  ensureLoaded(table);
  table.views ??= {};
  const known = table.views[view];
  if (known) return known;
  const cell = new Cell();
  table.views[view] = cell;
  if (table.escaped || table.library) graph.add(cell, OPEN);
  for (const write of table.writes) feedView(graph, table, view, cell, write);
  if (table.prototypes && INHERITED_VIEWS.includes(view)) {
    for (const prototype of table.prototypes) graph.later(() => graph.flow(viewOf(graph, prototype, view), cell));
  }
  return cell;
}

/** A registry has only computed keys, and none that a loop or a setter hands on, so any name may be one of them. */
function isRegistry({ writes }: Table): boolean {
  const isHandedOn = ({ keyNode, valueNode }: Write): boolean =>
    keyNode === undefined ||
    (keyNode.type === "Name" && keyNode.variable.kind === "loop") ||
    (valueNode?.type === "Name" && valueNode.variable.kind === "parameter");
  return writes.length <= MAX_SCANNED && writes.every((write) => write.constant === undefined && !isHandedOn(write));
}

/**
 * What a copy, a merge or a setter stores under other keys may get into a named field, but says nothing of one that has
 * writes of its own, or that a class may supply.
 */
function feedFromComputed(graph: Graph, table: Table, { cell, writes }: NamedField): void {
  const computed = table.views?.computed;
  if (!cell || !computed) return;
  // A host's manual says what all of a map's keys hold.
  if (table.host && !table.copiedFrom) {
    graph.flow(computed, cell, NOT_NIL);
    return;
  }
  graph.watch(computed, { update: () => graph.add(cell, OPEN) });
  graph.lastSteps.push(() => {
    if (
      writes.length > 0 ||
      table.prototypes ||
      table.metatableSets ||
      table.users ||
      table.instances ||
      table.copiedFrom
    )
      escapeCell(graph, computed);
    else {
      graph.flow(computed, cell, NOT_NIL & ~UNKNOWN);
      if (computed.kinds & PRESENT && !isRegistry(table)) graph.add(cell, UNKNOWN);
    }
  });
}

function noteComputedWrite(graph: Graph, table: Table): void {
  if (table.views?.computed || !table.fields) return;
  viewOf(graph, table, "computed");
  for (const field of table.fields.values()) feedFromComputed(graph, table, field);
}

/** What `table[name]` gives when it does not miss. */
export function fieldCell(graph: Graph, table: Table, name: string): Cell {
  const field = fieldEntry(fieldsOf(table), name);
  if (field.cell) return field.cell;
  if (table.hasComputedKeys) noteComputedWrite(graph, table);
  const cell = new Cell();
  field.cell = cell;
  const member = table.members?.(name);
  if (member) graph.flow(member, cell);
  else if (table.escaped) graph.add(cell, OPEN);
  for (const write of field.writes) graph.flow(write.value, cell, NOT_NIL);
  feedFromComputed(graph, table, field);
  table.loadField?.(name);
  if (table.prototypes) {
    for (const prototype of table.prototypes) graph.later(() => inheritField(graph, prototype, name, cell));
  }
  if (table.origin === "annotation") graph.lastSteps.push(() => addDeclaredNil(graph, table, name, cell));
  return cell;
}

/** A subclass may require a field that its parent leaves optional. */
function inheritField(graph: Graph, prototype: Table, name: string, cell: Cell): void {
  graph.flow(fieldCell(graph, prototype, name), cell, prototype.origin === "annotation" ? NIL_UNSEEN : ALL);
}

/** A field that its nearest declarations call optional may be nil, unless the code fills it in. */
function addDeclaredNil(graph: Graph, table: Table, name: string, cell: Cell): void {
  const chain = new Set([table]);
  for (const owner of chain) {
    const writes = fieldsOf(owner).get(name)?.writes ?? [];
    if (!writes.every(({ operation, value }) => operation === "declare" && value.kinds & NIL_SEEN)) return;
    for (const { value } of writes) graph.flow(value, cell, NIL | NIL_SEEN);
    if (writes.length > 0) return;
    for (const prototype of owner.prototypes ?? []) chain.add(prototype);
  }
}

/** Whether the write, to a metatable, can give its users code that runs unseen. */
function addsMetamethod(write: Write): boolean {
  if (typeof write.constant !== "string") return hasComputedKey(write);
  return write.constant.startsWith("__") && !PASSIVE_METAFIELDS.has(write.constant);
}

export function addWrite(graph: Graph, table: Table, write: Write): void {
  ensureLoaded(table);
  table.writes.push(write);
  if (table.listeners) for (const listener of table.listeners) listener(write);
  if (table.escaped) {
    escapeCell(graph, write.key);
    escapeCell(graph, write.value);
  }
  if (table.fields && typeof write.constant === "string") {
    const field = fieldEntry(table.fields, write.constant);
    field.writes.push(write);
    if (field.cell) graph.flow(write.value, field.cell, NOT_NIL);
  }
  if (table.views) {
    for (const view in table.views) feedView(graph, table, view as View, table.views[view as View] as Cell, write);
  }
  if (hasComputedKey(write)) {
    table.hasComputedKeys = true;
    noteComputedWrite(graph, table);
  }
  if (!table.hasMetamethods && addsMetamethod(write)) {
    table.hasMetamethods = true;
    for (const user of table.users ?? []) escapeObject(graph, user);
  }
}

/** What `self` is in the methods of a class: a placeholder, and every table known to inherit from the class. */
export function instancesOf(graph: Graph, owner: Table): Cell {
  if (owner.instances) return owner.instances;
  const instances = new Cell();
  owner.instances = instances;
  const placeholder = new Table("instance", owner.place, undefined);
  placeholder.prototypes = [owner];
  graph.addObject(instances, placeholder);
  graph.lastSteps.push(() => {
    // Nothing inherits from it, so it is its own only instance.
    if (instances.objects.length === 1 && !owner.users) graph.addObject(instances, owner);
  });
  for (const prototype of owner.prototypes ?? [])
    graph.later(() => graph.flow(instances, instancesOf(graph, prototype)));
  return instances;
}

export function addPrototype(graph: Graph, table: Table, prototype: Table): void {
  if (table === prototype || table.prototypes?.includes(prototype)) return;
  table.prototypes ??= [];
  if (table.prototypes.length >= MAX_PROTOTYPES) {
    table.untracked = true;
    escapeObject(graph, table);
    return;
  }
  table.prototypes.push(prototype);
  for (const [name, { cell }] of table.fields ?? []) if (cell) inheritField(graph, prototype, name, cell);
  for (const view of INHERITED_VIEWS) {
    const cell = table.views?.[view];
    if (cell) graph.flow(viewOf(graph, prototype, view), cell);
  }
  if (prototype.library !== undefined) return;
  if (prototype.place.file !== undefined) {
    // The fields that a base class in another file gives its instances.
    ensureLoaded(prototype);
    if (table.instances && prototype.instances && !table.isClass) graph.flow(prototype.instances, table.instances);
    return;
  }
  const instances = instancesOf(graph, prototype);
  graph.addObject(instances, table);
  if (table.instances) graph.flow(table.instances, instances);
}

/** Visits each table that the cell holds, now or later. */
export function watchTables(graph: Graph, cell: Cell, visit: (table: Table) => void): void {
  graph.watch(cell, {
    update(_graph: Graph, { objects }: Cell, from: number, to: number): void {
      for (const object of objects.slice(from, to)) if (object.kind === "table") visit(object);
    },
  });
}

/** Whether some of a copy's keys come from what is not known, or it may have its source's metatable. */
export function hasUnknownSource({ copiedFrom }: Table, unknown: number): boolean {
  const isOpaque = (object: HeapObject): boolean =>
    object.kind === "table" && (object.untracked || object.metatableSets !== undefined || isPlaceholder(object));
  return copiedFrom?.some(({ kinds, objects }) => kinds & unknown || objects.some(isOpaque)) ?? false;
}

/** Once no file has more to say. What is merged with a record is taken for a record too. */
export function closeCopies(graph: Graph, unknown: number): void {
  for (const copy of graph.copies.splice(0)) {
    if (!hasUnknownSource(copy, unknown)) continue;
    const isRecord = copy.writes.length > 0 && copy.writes.every(({ constant }) => typeof constant === "string");
    if (isRecord && (copy.copiedFrom?.length ?? 0) > 1)
      addWrite(graph, copy, givenWrite(copy.place, ANY_STRING, ANY_VALUE, "assign"));
    else copy.untracked = true;
  }
}
