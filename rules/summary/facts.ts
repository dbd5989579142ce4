import { lengthIn } from "../flow/positions";
import { isStandardTableFunction } from "../hosts/runtimes";
import { libraryCalls, libraryOf } from "../model/calls";
import { tableMembers, unpackShim } from "../model/feature-tests";
import { kindsOfKey } from "../model/keys";
import { pathName } from "../model/names";
import { updatedRead } from "../model/nil-uses";
import { projectFact } from "../model/project-facts";
import { mayBe } from "../model/values";
import type { CallNode, Expression, FieldNode, IndexNode, NumericForNode } from "../syntax/ast";
import { argumentsOf, fieldName } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Reference } from "../values/foreign";
import { FUNCTION, NUMBER, STRING, UNKNOWN_ALONE } from "../values/kinds";
import { CALL_STEP, isByNames, isOwnGlobal, referenceOf } from "./references";

const FACT_CALLS = ["table.insert", "table.move", "setmetatable", "getmetatable", "rawset"];

/** A global may be another file's table even where this file makes one too. */
export function isForeign(analysis: Analysis, base: Expression): boolean {
  const isGlobal = base.type === "Name" && base.variable.kind === "global";
  return isGlobal || mayBe(analysis, base, UNKNOWN_ALONE);
}

/** The way to a table's owner, unless that is a global which this file makes too. */
export function ownerOf(analysis: Analysis, base: Expression): Reference | undefined {
  const reference = referenceOf(analysis, base);
  const global = reference?.from === "global" ? analysis.tree.globals.get(reference.name) : undefined;
  return global && isOwnGlobal(analysis, global) ? undefined : reference;
}

class FactFinder {
  readonly facts = new Set<string>();

  constructor(private readonly analysis: Analysis) {}

  private addByPath(fact: (name: string) => string, base: Expression | undefined): void {
    const name = base && isForeign(this.analysis, base) ? pathName(base) : undefined;
    if (name) this.facts.add(fact(name));
  }

  /** A store whose owner is known is an addition, and no fact. */
  private fill(base: Expression | undefined): void {
    const owner = base && ownerOf(this.analysis, base);
    if (!isByNames(owner) && owner?.steps.at(-1) !== CALL_STEP) this.addByPath(projectFact.fills, base);
  }

  store(base: Expression, key: Expression): void {
    const name = key.type === "String" ? key.value : undefined;
    const isTableLibrary =
      libraryOf(this.analysis, base) === "table" || (base.type === "Index" && fieldName(base) === "table");
    if (isTableLibrary) this.facts.add(projectFact.tableFunction(name ?? "table"));
    if (name === "__index") this.addByPath(projectFact.index, base);
    if (name === undefined) {
      if (!isForeign(this.analysis, base)) return;
      const kinds = kindsOfKey(this.analysis, key);
      if (kinds & NUMBER || !(kinds & STRING)) this.fill(base);
    } else if (base.type === "Name" && (base.name === "_G" || base.name === "_ENV"))
      this.facts.add(projectFact.global(name));
    else if (isForeign(this.analysis, base) && !isByNames(ownerOf(this.analysis, base)))
      this.facts.add(projectFact.field(name));
  }

  method(node: FieldNode | IndexNode, value: Expression | undefined): void {
    const name = fieldName(node);
    if (name !== undefined && value && this.analysis.cellOf(value).kinds & FUNCTION)
      this.facts.add(projectFact.method(name));
    else if (name !== undefined && value?.type === "Table" && !value.fields[0]?.key)
      this.facts.add(projectFact.list(name));
  }

  loop(node: NumericForNode): void {
    const [low, high] = node.start.type === "Number" ? [node.start, node.limit] : [node.limit, node.start];
    const end = low.type === "Number" && low.value === 0 ? lengthIn(this.analysis, high) : undefined;
    if (end?.by === -1 && isForeign(this.analysis, end.base)) this.facts.add(projectFact.countsFromZero);
  }

  call(node: CallNode, name: string): void {
    const [first, second, , , fifth] = argumentsOf(node);
    if (name === "table.insert") this.fill(first);
    else if (name === "table.move") this.fill(fifth);
    else if (name === "setmetatable") this.addByPath(projectFact.metatable, first);
    else if (name === "getmetatable" && first?.type === "String") this.facts.add(projectFact.stringMetatable);
    else if (name === "rawset" && first && second) this.store(first, second);
  }
}

export function findProjectFacts(analysis: Analysis): string[] {
  const finder = new FactFinder(analysis);
  const { Field, Assign, NumericFor } = analysis.tree.ofType;
  for (const loop of NumericFor) finder.loop(loop);
  for (const name of FACT_CALLS) for (const call of libraryCalls(analysis).get(name) ?? []) finder.call(call, name);
  for (const field of Field) finder.method(field, field.value);
  for (const { targets, values } of Assign) {
    for (let position = 0; position < targets.length; position++) {
      const target = targets[position] as Expression;
      if (target.type !== "Index") continue;
      if (values[position]?.type !== "Nil" && !updatedRead(target)) finder.store(target.base, target.key);
      finder.method(target, values[position]);
    }
  }
  for (const { name, reads, writes } of analysis.tree.globals.values()) {
    if (writes.length > 0) finder.facts.add(projectFact.global(name));
    else if (reads.some(({ parent }) => parent?.type !== "Field" || parent.key))
      finder.facts.add(projectFact.globalRead(name));
  }
  for (const { markers } of analysis.environment.sightings)
    for (const marker of markers) finder.facts.add(projectFact.host(marker));
  for (const name of analysis.once(tableMembers).flatMap((member) => fieldName(member) ?? []))
    if (!isStandardTableFunction(name)) finder.facts.add(projectFact.usesTableFunction(name));
  if (analysis.once(unpackShim)) finder.facts.add(projectFact.unpackShim);
  return [...finder.facts];
}
