import { addTo } from "../collections";
import { MAX_STEPS } from "../flow/bounds";
import { isStandardPath } from "../hosts/standard-names";
import { moduleName, pathName } from "../model/names";
import { updatedRead } from "../model/nil-uses";
import { indexKey } from "../model/project-facts";
import type { Expression, Node } from "../syntax/ast";
import { assignedValue, onlyValue, rootOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Addition, Reference, Summary, ValueSummary } from "../values/foreign";
import { ANY_VALUE, Cell } from "../values/graph/cell";
import type { HeapObject, Write } from "../values/graph/objects";
import { isPlaceholder } from "../values/graph/objects";
import { tupleAt } from "../values/graph/tuple";
import { NIL_UNSEEN, NUMBER, OPEN, PRESENT, STRING, UNKNOWN } from "../values/kinds";
import { findProjectFacts, isForeign, ownerOf } from "./facts";
import { joinedLocals } from "./fragments";
import { globalPathOf, referenceOf } from "./references";
import { summariseDeletion } from "./sequences";
import { Summariser } from "./summariser";

type Index = Map<string, (ValueSummary | Addition)[]>;

/** Tables and functions that one file may store under a name, for that name to tell what a field is. */
const MAX_NAMESAKES = 3;

function unionOf(analysis: Analysis, cells: readonly Cell[]): Cell {
  const union = new Cell();
  for (const cell of cells) analysis.graph.merge(union, cell, NIL_UNSEEN, 0, cell.objects.length);
  return union;
}

/** After `local M = M or {}`, with no assignment to the global, the fields of `M` may be the file's alone. */
function mayStartAtOwnTable(path: Expression): boolean {
  const root = rootOf(path);
  const given = root.type === "Name" && root.variable.kind === "local" ? onlyValue(root) : undefined;
  return given?.type === "Logical" && given.left.type === "Name" && given.left.variable.writes.length === 0;
}

/** The globals that the file assigns, the paths from them, and its annotated types. */
function addDefinitions(analysis: Analysis, summariser: Summariser, index: Index): void {
  const assigned = new Map<string, Expression[]>();
  for (const { targets } of analysis.tree.ofType.Assign) {
    for (const target of targets) {
      const isLocal = target.type === "Name" ? target.variable.kind !== "global" : mayStartAtOwnTable(target);
      const path = isLocal ? undefined : globalPathOf(referenceOf(analysis, target));
      // Who assigns a standard name supplies or wraps it. That is a fact, which only puts findings about it in doubt.
      if (path !== undefined && !isStandardPath(path)) addTo(assigned, path, target);
    }
  }
  for (const [path, targets] of assigned) {
    const union = unionOf(
      analysis,
      targets.map((target) => analysis.cellOf(target)),
    );
    const node = targets.length === 1 ? assignedValue(targets[0] as Node) : undefined;
    index.set(indexKey.definition(path), [summariser.value(union, path.slice(path.lastIndexOf(".") + 1), node)]);
  }
  for (const [name, cell] of analysis.built.annotated.declared)
    index.set(indexKey.definition(`@${name}`), [summariser.value(cell)]);
}

/** The stores in tables that other files may make, by their owner and path. */
function addAdditions(analysis: Analysis, summariser: Summariser, index: Index): void {
  const groups = new Map<string, { key: string; name: string; target: Reference | undefined; writes: Write[] }>();
  for (const write of analysis.graph.stores) {
    const { baseNode, constant, operation } = write;
    const name =
      baseNode && operation !== "sort" && !updatedRead(write.node) && isForeign(analysis, baseNode)
        ? pathName(baseNode)
        : undefined;
    const target = name && ownerOf(analysis, baseNode as Expression);
    if (!name || (!target && typeof constant === "string")) continue;
    for (const field of typeof constant === "string" ? [constant, ""] : [undefined]) {
      const key = indexKey.additions(name, field);
      const id = target ? `${key} ${target.name} ${target.steps}` : key;
      const group = groups.get(id) ?? { key, name, target: target || undefined, writes: [] };
      groups.set(id, group);
      // One name is enough to show that the table has names.
      if (field !== "" || group.writes.length === 0) group.writes.push(write);
    }
  }
  for (const { key, name, target, writes } of groups.values())
    addTo(index, key, {
      target,
      writes: summariser.writes(writes, name),
      deletion: summariseDeletion(analysis, writes),
    });
}

/** Every name under which the file stores something, with the tables or methods stored where those are few and known. */
function addMembers(analysis: Analysis, summariser: Summariser, index: Index): void {
  const stored = new Map<string, Cell[]>();
  const note = ({ constant, value }: Write): void => {
    if (typeof constant === "string" && value.kinds & (PRESENT | OPEN)) addTo(stored, constant, value);
  };
  for (const { writes, escaped, node, metatableSets } of analysis.tables) {
    // What a function needs of a table that is written for it is checked at the call.
    const isArgument = node?.parent?.type === "Call" && !metatableSets;
    if (escaped)
      for (const write of writes)
        if (write.operation === "field") note(isArgument ? { ...write, value: ANY_VALUE } : write);
  }
  analysis.graph.stores.forEach(note);
  const isObject = (object: HeapObject): boolean =>
    object.kind === "table"
      ? !isPlaceholder(object)
      : object.kind === "closure" && object.node?.parameters[0]?.name === "self";
  for (const [name, cells] of stored) {
    // `x = x or {}` is the table's maker all the same.
    const isKnown =
      cells.length <= MAX_STEPS &&
      cells.every(({ objects, kinds }) => objects.length > 0 && !(kinds & (STRING | NUMBER)));
    const union = isKnown ? unionOf(analysis, cells) : undefined;
    const objects = union?.objects.filter(isObject) ?? [];
    const isTelling =
      union &&
      objects.length > 0 &&
      objects.length <= MAX_NAMESAKES &&
      !union.objects.some((object) => object.kind !== "table" && !isObject(object));
    if (isTelling) [union.objects, union.kinds] = [objects, union.kinds & ~UNKNOWN];
    index.set(indexKey.member(name), isTelling ? [summariser.value(union, name)] : []);
  }
}

/** What other files may know of this one. */
export function summarise(analysis: Analysis): Summary {
  const summariser = new Summariser(analysis);
  const { path, tree, graph } = analysis;
  const { returns } = tree.main;
  const returned = tupleAt(graph, analysis.closureOf(tree.main).results, 0);
  const node = returns.length === 1 ? returns[0]?.values[0] : undefined;
  const result = returns.length > 0 ? summariser.value(returned, moduleName(path), node) : undefined;
  const index: Index = new Map(findProjectFacts(analysis).map((fact) => [fact, []]));
  for (const add of [addDefinitions, addAdditions, addMembers]) add(analysis, summariser, index);
  for (const [key, locals] of joinedLocals(analysis, summariser)) index.set(key, locals);
  summariser.finish();
  analysis.exported = summariser.described();
  return { path, result, index, objects: summariser.objects };
}
