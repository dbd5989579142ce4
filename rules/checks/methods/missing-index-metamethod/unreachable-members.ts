import type { Evidence } from "../../../finding";
import { scannable } from "../../../flow/bounds";
import { remembered } from "../../../flow/context";
import { sameExpressions, throughLocals } from "../../../flow/paths";
import { usesOfName } from "../../../model/absent";
import { libraryFunction } from "../../../model/calls";
import { handOffsOf } from "../../../model/effects/hand-offs";
import { evidenceAt, weakest } from "../../../model/evidence";
import { kindsOfWriteKey } from "../../../model/keys";
import { intendedMetamethod } from "../../../model/metamethods";
import { hasOwnField, isWhollyKnown, writesNamed } from "../../../model/metatables";
import { occurrencesOf } from "../../../model/occurrences";
import { takesSelf } from "../../../model/receivers";
import { shapeOf } from "../../../model/shapes";
import { libraryUse } from "../../../model/uses";
import { mayBe, tablesOf, valueAtNode } from "../../../model/values";
import type { CallNode, Expression, IndexNode } from "../../../syntax/ast";
import { accessesOf, contains, fieldName, isAssigned, isCallee } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Closure, Table, Write } from "../../../values/graph/objects";
import { FUNCTION, STRING, TABLE } from "../../../values/kinds";

/** What a metatable without `__index` holds for its tables, which cannot get at it. */
export interface UnreachableMember {
  readonly metatable: Table;
  /** The method or default; or the `__call` that was written as an `__index` would be. */
  readonly write: Write;
  /** Where a table with this metatable is asked for it. */
  readonly use: IndexNode | undefined;
  readonly evidence: Evidence;
}

function closuresIn(write: Write): Closure[] {
  return write.value.objects.filter((object) => object.kind === "closure");
}

/** Methods that a loop makes, as in `Class[name] = function(self) ... end`, are no metamethods. */
function mayStoreIndex(analysis: Analysis, write: Write): boolean {
  if (write.constant !== undefined) {
    const name = `${write.constant}`;
    return name === "__index" || (name !== "index" && intendedMetamethod(name) === "__index");
  }
  const kinds = kindsOfWriteKey(analysis, write);
  if (kinds !== 0 && !(kinds & STRING)) return false;
  const { keyNode, valueNode } = write;
  const prefix = keyNode?.type === "Binary" && keyNode.left.type === "String" ? keyNode.left.value : undefined;
  if (prefix !== undefined) return prefix.startsWith("_");
  return !(valueNode?.type === "Function" && closuresIn(write).every(takesSelf));
}

/** The first write of each name that the metatable, or a class behind it, offers. Undefined if it may have an `__index`. */
const offersOf = remembered((analysis: Analysis, metatable: Table): Map<string, Write> | undefined => {
  if (metatable.origin !== "constructor" || metatable.untracked) return undefined;
  if (metatable.writes.some((write) => mayStoreIndex(analysis, write))) return undefined;
  if (handOffsOf(analysis, metatable).length > 0) return undefined;
  const offers = new Map<string, Write>();
  for (const owner of [metatable, ...(metatable.prototypes ?? [])]) {
    for (const write of shapeOf(analysis, owner).named) {
      const name = write.constant as string;
      if (!name.startsWith("__") && !offers.has(name)) offers.set(name, write);
    }
  }
  return offers;
});

/** Whether the `__call` takes a key and returns what some table has under it. */
function looksUpItsArgument(write: Write): boolean {
  return closuresIn(write).some(({ node }) => {
    const key = node && node.parameters.length <= 2 ? node.parameters.at(-1)?.variable : undefined;
    return key?.reads.some(
      ({ parent }) => parent?.type === "Index" && parent.key.type === "Name" && parent.parent?.type === "Return",
    );
  });
}

/** A class that has a name, and that nothing but `setmetatable` is given: its functions can only be for its objects. */
const isOnlyMetatable = remembered((analysis: Analysis, metatable: Table): boolean => {
  const isPrivateUse = ({ parent }: Expression): boolean =>
    parent?.type === "Local" ||
    parent?.type === "Index" ||
    (parent?.type === "Call" && libraryFunction(analysis, parent) === "setmetatable");
  return (
    metatable.node?.parent?.type === "Local" &&
    !analysis.tree.globals.has("getmetatable") &&
    occurrencesOf(analysis, metatable).every(isPrivateUse)
  );
});

/** `Class.name(object)`, `Class:name()` and `getmetatable(object).name` need no `__index`. */
function isReadFromClass(analysis: Analysis, metatable: Table, name: string): boolean {
  const isFromClass = ({ style, base }: IndexNode): boolean =>
    style !== "colon" ||
    (mayBe(analysis, base, TABLE) && analysis.cellOf(base).objects.every((object) => object === metatable));
  return scannable(usesOfName(analysis, name).reads)?.some(isFromClass) ?? true;
}

function unreachableIn(analysis: Analysis, call: CallNode, metatable: Table): UnreachableMember | undefined {
  const offers = offersOf(analysis, metatable);
  const object = call.args[0] as Expression;
  if (!offers) return undefined;
  const { tables } = valueAtNode(analysis, object);
  // A table may swap its metatable for a while. One that a parent's constructor has just made keeps the new one.
  const isFresh =
    throughLocals(object).type === "Call" &&
    sameExpressions(object)?.filter((other) => libraryUse(analysis, other) === "setmetatable").length === 1;
  const hasAnother = (table: Table): boolean =>
    (table.metatableSets?.length ?? 0) > 1 && table.prototypes !== undefined;
  if (tables.includes(metatable) || (!isFresh && tables.some(hasAnother))) return undefined;
  // Methods that are copied into each object need no `__index`.
  const isCopiedMethod = ({ constant, value }: Write): boolean =>
    constant === undefined && (value.kinds & FUNCTION) !== 0;
  if (tables.some((table) => table.hasComputedKeys && table.writes.some(isCopiedMethod))) return undefined;
  const isLacking = (name: string): boolean => tables.every((table) => writesNamed(table, name).length === 0);
  const uses =
    tables.length > 0 ? tables.map((table) => scannable(occurrencesOf(analysis, table))) : [sameExpressions(object)];
  // Uses that are too many to read show nothing, which leaves only the weaker evidence below.
  const missing = accessesOf(uses.flatMap((nodes) => nodes ?? [])).filter(
    (lookup) =>
      !isAssigned(lookup) && analysis.cellOf(lookup).objects.length === 0 && isLacking(fieldName(lookup) ?? ""),
  );
  const use = missing.find((lookup) => offers.has(fieldName(lookup) ?? ""));
  if (use) {
    const name = fieldName(use) as string;
    const receivers = tablesOf(analysis, use.base);
    const certain =
      !metatable.escaped &&
      use.style === "colon" &&
      valueAtNode(analysis, use.base).certainty === "certain" &&
      receivers.every((table) => isWhollyKnown(analysis, table) && hasOwnField(analysis, table, name) === "no");
    return { metatable, write: offers.get(name) as Write, use, evidence: certain ? "certain" : "writes" };
  }
  const called = missing.find((lookup) => lookup.style === "colon");
  const misnamed = called && writesNamed(metatable, "__call").find(looksUpItsArgument);
  if (misnamed) return { metatable, write: misnamed, use: called, evidence: "writes" };
  for (const [name, write] of offers) {
    const closures = closuresIn(write);
    // The method that makes the objects is called on the class itself.
    const makesThem = write.valueNode !== undefined && contains(write.valueNode.range, call.range);
    if (
      closures.length > 0 &&
      (closures.every(takesSelf) || isOnlyMetatable(analysis, metatable)) &&
      isLacking(name) &&
      !makesThem &&
      !isReadFromClass(analysis, metatable, name)
    )
      return { metatable, write, use: undefined, evidence: "writes" };
  }
  return undefined;
}

/** For a call of `setmetatable`, unless its metatable is among the `settled`. */
export function unreachableMemberAt(
  analysis: Analysis,
  call: CallNode,
  settled: ReadonlySet<Table>,
): UnreachableMember | undefined {
  const [object, argument] = call.args;
  const { tables, certainty } = valueAtNode(analysis, argument ?? call);
  for (const metatable of object && argument ? tables : []) {
    const found = settled.has(metatable) ? undefined : unreachableIn(analysis, call, metatable);
    if (!found) continue;
    const isOnlyOne = tables.length === 1 && certainty === "certain";
    return {
      ...found,
      evidence: weakest(found.evidence, isOnlyOne ? "certain" : "writes", evidenceAt(analysis, argument ?? call)),
    };
  }
  return undefined;
}

/** For `setmetatable(object, entry)`: where the file takes a field from that entry of a host's registry, as from a parent class. */
export function borrowedFromHost(analysis: Analysis, argument: Expression): IndexNode | undefined {
  const entry = throughLocals(argument);
  const [registry] = entry.type === "Index" ? tablesOf(analysis, entry.base) : [];
  if (!registry?.host || registry.writes[0]?.constant !== undefined) return undefined;
  const fields = accessesOf(sameExpressions(argument) ?? []);
  return fields.some((field) => fieldName(field)?.startsWith("__") ?? true) ? undefined : fields.find(isCallee);
}
