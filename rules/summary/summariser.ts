import { tieOf } from "../model/comparators/contradictions";
import { parameterChanges } from "../model/effects/changes";
import { handOffsOf } from "../model/effects/hand-offs";
import { parameterOf } from "../model/effects/parameters";
import { countOfResults } from "../model/effects/results";
import { isFrozenForOthers } from "../model/frozen";
import { kindsOfWriteKey } from "../model/keys";
import { straySelfIn } from "../model/receivers";
import { isAppend } from "../model/uses";
import { lookInto } from "../model/values";
import type { CallNode, Expression, FunctionNode, Node } from "../syntax/ast";
import type { Analysis } from "../values/analysis";
import { MAX_POSITIONS, MAX_SUMMARY_FIELDS, MAX_SUMMARY_OBJECTS } from "../values/bounds";
import type {
  FunctionSummary,
  Parameter,
  Signature,
  TableSummary,
  ValueSummary,
  WriteSummary,
} from "../values/foreign";
import { Cell, MANY } from "../values/graph/cell";
import { hasUnknownSource } from "../values/graph/heap";
import type { Closure, HeapObject, MetatableSet, Table, Write } from "../values/graph/objects";
import { tupleAt } from "../values/graph/tuple";
import { DECLARED, FRACTION, NIL_SEEN, NUMBER, OPEN, TYPES, UNKNOWN } from "../values/kinds";
import { ANY_KEY_STEP, CALL_STEP, referenceOf } from "./references";
import { summariseSequence, summariseVarargs } from "./sequences";

/** Computed keys and long lists are kept as a sample of their writes. */
const MAX_UNNAMED_WRITES = 12;
/** Names by which other files are asked about one table. */
const MAX_NAMES = 4;
const UNKNOWN_VALUE: ValueSummary = { kinds: OPEN | UNKNOWN };

function signatureOf(analysis: Analysis, closure: Closure, node: FunctionNode): Signature {
  const { least, most, several } = countOfResults(analysis, closure);
  return {
    parameters: node.parameters.map((_name, position) => parameterOf(analysis, closure, position) as Parameter),
    changes: parameterChanges(analysis, node),
    isMethod: node.isMethod,
    hasStraySelf: straySelfIn(analysis, node) ? true : undefined,
    isVararg: node.isVararg,
    results: { least, most, several: several && { file: several.file, range: several.range } },
  };
}

/** A summary is made before other files are known, so what their functions put in an empty table is not among its writes. */
function mayBeFilledByCall(analysis: Analysis, table: Table): boolean {
  const isFilledBy = (call: CallNode): boolean =>
    call.args.length > 1 &&
    call.parent?.type === "CallStatement" &&
    analysis.cellOf(call.args[0] as Node).objects.includes(table);
  const isEmpty = table.node?.type === "Table" && table.node.fields.length === 0;
  return (
    isEmpty &&
    table.writes.every(({ constant }) => typeof constant !== "string") &&
    handOffsOf(analysis, table).some(isFilledBy)
  );
}

export class Summariser {
  readonly objects: (TableSummary | FunctionSummary)[] = [];
  private readonly places = new Map<Table | Closure, number>();

  private readonly names = new Map<HeapObject, string[]>();

  constructor(private readonly analysis: Analysis) {}

  /** `name` is the last one on the way to the value. */
  value(cell: Cell, name?: string, node?: Expression): ValueSummary {
    if (name !== undefined) for (const object of cell.objects) this.addName(object, name);
    const isUnknown = (cell.kinds & this.analysis.unknown) !== 0;
    const reference = isUnknown ? referenceOf(this.analysis, node) : undefined;
    const objects = cell.objects.map((object) => this.place(object));
    if (objects.includes(-1)) return UNKNOWN_VALUE;
    const kinds =
      (cell.kinds & (TYPES | NIL_SEEN | FRACTION | DECLARED)) | OPEN | (isUnknown && !reference ? UNKNOWN : 0);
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

  /** The table or function of this file that each summary describes. */
  described(): (Table | Closure)[] {
    return [...this.places.keys()];
  }

  private addName(object: HeapObject, name: string): void {
    const names = this.namesOf(object);
    if (names.length < MAX_NAMES && !names.includes(name)) names.push(name);
  }

  private namesOf(object: HeapObject): string[] {
    const names = this.names.get(object) ?? [];
    this.names.set(object, names);
    return names;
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

  writes(writes: readonly Write[], owner: string | undefined): WriteSummary[] {
    const kept: WriteSummary[] = [];
    const leftOut = new Map<number, Write>();
    let named = 0;
    let unnamed = 0;
    for (const write of writes) {
      const fits = typeof write.constant === "string" ? ++named <= MAX_SUMMARY_FIELDS : ++unnamed <= MAX_UNNAMED_WRITES;
      const name = typeof write.constant === "string" ? write.constant : owner && owner + ANY_KEY_STEP;
      if (fits) kept.push(this.write(write, this.value(write.value, name, write.valueNode)));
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
    const value = this.value(metatable, undefined, argument);
    const isPassedIn = argument?.type === "Name" && argument.variable.kind === "parameter";
    return isPassedIn ? { ...value, kinds: value.kinds | UNKNOWN } : value;
  }

  private table(table: Table): TableSummary {
    lookInto(this.analysis, table);
    const { origin, library, isClass, metatableSets, instances } = table;
    const names = this.namesOf(table);
    const prototypes = new Cell();
    if (!metatableSets) prototypes.objects = table.prototypes ?? [];
    return {
      kind: "table",
      origin,
      range: table.place.range,
      library,
      hostType: table.hostPath && this.analysis.environment.api.isType(table.hostPath) ? table.hostPath : undefined,
      names,
      isClass,
      frozenAt: isFrozenForOthers(this.analysis, table) ? table.frozenBy?.place.range : undefined,
      untracked:
        table.untracked || hasUnknownSource(table, this.analysis.unknown) || mayBeFilledByCall(this.analysis, table),
      writes: library === undefined ? this.writes(table.writes, names[0]) : [],
      metatables: metatableSets?.map((set) => ({ range: set.place.range, value: this.metatable(set) })),
      prototypes: prototypes.objects.length > 0 ? this.value(prototypes) : undefined,
      instances: instances && this.value(instances),
      sequence: summariseSequence(this.analysis, table),
    };
  }

  private closure(closure: Closure): FunctionSummary {
    const returns = closure.node?.returns ?? [];
    const count = returns.reduce((most, { values }) => Math.max(most, values.length), 1);
    const [name] = this.namesOf(closure);
    return {
      kind: "closure",
      range: closure.place.range,
      signature: signatureOf(this.analysis, closure, closure.node as FunctionNode),
      results: Array.from({ length: Math.min(count, MAX_POSITIONS) }, (_unused, position) =>
        this.value(
          tupleAt(this.analysis.graph, closure.results, position),
          name && name + CALL_STEP,
          returns.length === 1 ? returns[0]?.values[position] : undefined,
        ),
      ),
      copying: closure.copying,
      passesOn: closure.passesOn,
      noReturn: this.analysis.built.noReturn.functions.has(closure.node),
      allowsTies: closure.node && tieOf(this.analysis, closure.node)?.range,
      varargsRead: summariseVarargs(this.analysis, closure),
    };
  }
}
