import { tieOf } from "../model/comparators/contradictions";
import { parameterChanges } from "../model/effects/changes";
import { parameterOf } from "../model/effects/parameters";
import { countOfResults } from "../model/effects/results";
import { kindsOfWriteKey } from "../model/keys";
import { referenceOf } from "../model/references";
import { findSharedStores } from "../model/shared-stores";
import { isAppend } from "../model/uses";
import type { Expression, FunctionNode, Node } from "../syntax/ast";
import { assignedValue, fieldName, isAssigned } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { MAX_SUMMARY_FIELDS, MAX_SUMMARY_OBJECTS } from "../values/bounds";
import type {
  FunctionSummary,
  Parameter,
  Signature,
  Summary,
  TableSummary,
  ValueSummary,
  WriteSummary,
} from "../values/foreign";
import { Cell, MANY } from "../values/graph/cell";
import type { Closure, HeapObject, MetatableSet, Table, Write } from "../values/graph/objects";
import { tupleAt } from "../values/graph/tuple";
import { FRACTION, NIL_SEEN, NIL_UNSEEN, NUMBER, OPEN, TYPES, UNKNOWN } from "../values/kinds";
import { findProjectFacts } from "./facts";
import { summariseSequence, summariseVarargs } from "./sequences";

/** Computed keys and long lists are kept as a sample of their writes. */
const MAX_UNNAMED_WRITES = 12;
const UNKNOWN_VALUE: ValueSummary = { kinds: OPEN | UNKNOWN };

function signatureOf(analysis: Analysis, closure: Closure, node: FunctionNode): Signature {
  const { least, most, several } = countOfResults(analysis, closure);
  return {
    parameters: node.parameters.map((_name, position) => parameterOf(analysis, closure, position) as Parameter),
    changes: parameterChanges(analysis, node),
    isMethod: node.isMethod,
    isVararg: node.isVararg,
    results: { least, most, several: several && { file: several.file, range: several.range } },
  };
}

class Summariser {
  readonly objects: (TableSummary | FunctionSummary)[] = [];
  private readonly places = new Map<Table | Closure, number>();

  constructor(private readonly analysis: Analysis) {}

  value(cell: Cell, node?: Expression): ValueSummary {
    const isUnknown = (cell.kinds & this.analysis.unknown) !== 0;
    const reference = isUnknown ? referenceOf(node) : undefined;
    const objects = cell.objects.map((object) => this.place(object));
    if (objects.includes(-1)) return UNKNOWN_VALUE;
    const kinds = (cell.kinds & (TYPES | NIL_SEEN | FRACTION)) | OPEN | (isUnknown && !reference ? UNKNOWN : 0);
    return {
      kinds,
      constant: cell.constant === MANY ? undefined : cell.constant,
      nilCause: cell.nilCause?.range,
      objects: objects.length > 0 ? objects : undefined,
      reference,
    };
  }

  /** Describes every object that has been given a place, and those that they lead to. */
  finish(): void {
    for (const object of this.places.keys())
      this.objects.push(object.kind === "table" ? this.table(object) : this.closure(object));
  }

  private place(object: HeapObject): number | string {
    if (object.kind === "builtin") return object.name;
    if (!this.places.has(object) && this.places.size < MAX_SUMMARY_OBJECTS) this.places.set(object, this.places.size);
    return this.places.get(object) ?? -1;
  }

  private write(write: Write, value: ValueSummary): WriteSummary {
    const key = write.constant ?? { kinds: kindsOfWriteKey(this.analysis, write) };
    const operation = isAppend(this.analysis, write) ? "append" : write.operation;
    return { operation, range: write.place.range, key, value };
  }

  private writes(table: Table): WriteSummary[] {
    const kept: WriteSummary[] = [];
    const leftOut = new Map<number, Write>();
    let named = 0;
    let unnamed = 0;
    for (const write of table.writes) {
      const fits = typeof write.constant === "string" ? ++named <= MAX_SUMMARY_FIELDS : ++unnamed <= MAX_UNNAMED_WRITES;
      if (fits) kept.push(this.write(write, this.value(write.value, write.valueNode)));
      else leftOut.set(kindsOfWriteKey(this.analysis, write), write);
    }
    for (const [kinds, { place }] of leftOut) {
      kept.push({
        operation: kinds & NUMBER ? "fill" : "assign",
        range: place.range,
        key: { kinds },
        value: UNKNOWN_VALUE,
      });
    }
    return kept;
  }

  /** In `setmetatable(object, self)`, another file may pass a class of its own, with other metamethods. */
  private metatable({ place, metatable }: MetatableSet): ValueSummary {
    const call = place as Node;
    const argument = call.type === "Call" ? call.args[1] : undefined;
    const value = this.value(metatable, argument);
    const isPassedIn = argument?.type === "Name" && argument.variable.kind === "parameter";
    return isPassedIn ? { ...value, kinds: value.kinds | UNKNOWN } : value;
  }

  private table(table: Table): TableSummary {
    const { origin, library, untracked, metatableSets, instances } = table;
    const prototypes = new Cell();
    if (!metatableSets) prototypes.objects = table.prototypes ?? [];
    return {
      kind: "table",
      origin,
      range: table.place.range,
      library,
      untracked,
      writes: library === undefined ? this.writes(table) : [],
      metatables: metatableSets?.map((set) => ({ range: set.place.range, value: this.metatable(set) })),
      prototypes: prototypes.objects.length > 0 ? this.value(prototypes) : undefined,
      instances: instances && this.value(instances),
      sequence: summariseSequence(this.analysis, table),
    };
  }

  private closure(closure: Closure): FunctionSummary {
    const returns = closure.node?.returns ?? [];
    return {
      kind: "closure",
      range: closure.place.range,
      signature: signatureOf(this.analysis, closure, closure.node as FunctionNode),
      firstResult: this.value(
        tupleAt(this.analysis.graph, closure.results, 0),
        returns.length === 1 ? returns[0]?.values[0] : undefined,
      ),
      passesOn: closure.passesOn,
      noReturn: this.analysis.built.noReturn.functions.has(closure.node),
      allowsTies: closure.node && tieOf(this.analysis, closure.node)?.range,
      varargsRead: summariseVarargs(this.analysis, closure),
    };
  }
}

function globalDefinitions(analysis: Analysis, summariser: Summariser): Map<string, ValueSummary> {
  const assigned = new Map<string, Node[]>();
  const note = (name: string, target: Node): void => {
    const targets = assigned.get(name);
    if (targets) targets.push(target);
    else assigned.set(name, [target]);
  };
  for (const { name, reads, writes, hasFieldWrites } of analysis.tree.globals.values()) {
    for (const target of writes) note(name, target);
    if (!hasFieldWrites) continue;
    for (const { parent } of reads) {
      const field = parent && isAssigned(parent) ? fieldName(parent) : undefined;
      if (parent && field !== undefined) note(name === "_G" ? field : `${name}.${field}`, parent);
    }
  }
  const definitions = new Map<string, ValueSummary>();
  for (const [name, targets] of assigned) {
    const union = new Cell();
    for (const target of targets)
      analysis.graph.merge(union, analysis.cellOf(target), NIL_UNSEEN, 0, analysis.cellOf(target).objects.length);
    definitions.set(
      name,
      summariser.value(union, targets.length === 1 ? assignedValue(targets[0] as Node) : undefined),
    );
  }
  for (const [name, cell] of analysis.built.annotated.declared) definitions.set(`@${name}`, summariser.value(cell));
  return definitions;
}

export function summarise(analysis: Analysis): Summary {
  const summariser = new Summariser(analysis);
  const { main } = analysis.tree;
  const returned = tupleAt(analysis.graph, analysis.closureOf(main).results, 0);
  const result =
    main.returns.length > 0
      ? summariser.value(returned, main.returns.length === 1 ? main.returns[0]?.values[0] : undefined)
      : undefined;
  const definitions = globalDefinitions(analysis, summariser);
  summariser.finish();
  return {
    path: analysis.path,
    facts: findProjectFacts(analysis),
    result,
    definitions,
    sharedStores: findSharedStores(analysis),
    objects: summariser.objects,
  };
}
