import type { Evidence, Related } from "../../finding";
import { scannable } from "../../flow/bounds";
import { isTestedForNil } from "../../flow/conditions";
import { remembered } from "../../flow/context";
import { definitionsOf } from "../../flow/definitions";
import { mayFollow } from "../../flow/order";
import { assignmentsTo, pathOf, sameExpressions } from "../../flow/paths";
import type { CallNode, Constant, Expression, NameNode, Node } from "../../syntax/ast";
import { accessesOf, assignedValue, fieldName, functionOf, isAssigned, targetOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { ListUse } from "../../values/foreign";
import type { Table, Write } from "../../values/graph/objects";
import { FUNCTION, NUMBER, OPEN, PRESENT, STRING, TABLE, TRUE } from "../../values/kinds";
import { contentsAt } from "../contents";
import { handOffsOf } from "../effects/hand-offs";
import { evidenceAt, evidenceOfTable, weakest } from "../evidence";
import { kindsOfKey, kindsOfWriteKey } from "../keys";
import { hasMetamethod, writesNamed } from "../metatables";
import { mapDoubts } from "../names";
import { occurrencesOf } from "../occurrences";
import { hasItems, shapeOf } from "../shapes";
import { note, trailOf, trailOfTable } from "../trail";
import { libraryUse } from "../uses";
import { isOnly, mayBe, valueAtNode } from "../values";
import { idKeyOf, isNumberedByUser } from "./id-keys";

/** `numbers` are whole keys that leave out 1; `lookup` keys are of unknown type, but used as a map's are; `used` is known only from a loop's use of its key. */
export type MapKeys = "names" | "strings" | "objects" | "numbers" | "ids" | "set" | "lookup" | "used";

export interface MapEvidence {
  readonly keys: MapKeys;
  /** The first few constant keys. */
  readonly examples: readonly (string | number)[];
  readonly evidence: Evidence;
  readonly causes: readonly Related[];
  /** Project facts that would put it in doubt. */
  readonly unless: readonly string[];
}

interface MapShape {
  readonly keys: MapKeys;
  readonly witness: Write;
  readonly examples?: readonly Constant[];
  readonly evidence: Evidence;
}

const MAX_EXAMPLES = 4;
const NO_POSITIONS: ReadonlySet<MapKeys | undefined> = new Set(["names", "strings", "objects"]);

/** The local that holds the value may get another after the test, as in `if not group then group = {} end`. */
function isFirstTestedForNil(analysis: Analysis, node: Expression): boolean {
  if (isTestedForNil(node)) return true;
  const target = targetOf(node);
  const reads = target?.type === "Name" ? scannable(target.variable.reads) : undefined;
  const seesOnlyIt = (read: NameNode): boolean =>
    definitionsOf(analysis, read)?.every((name) => name === target) === true;
  return reads?.some((read) => isTestedForNil(read) && seesOnlyIt(read)) ?? false;
}

/** Whether the expression is the table of `if t[key] then` or `t[key] or default`, with a key that is no position. */
export function isTestedByKey(analysis: Analysis, node: Expression): boolean {
  const lookup = node.parent;
  if (lookup?.type !== "Index" || lookup.base !== node || lookup.key.type === "String" || isAssigned(lookup))
    return false;
  return isFirstTestedForNil(analysis, lookup) && !(kindsOfKey(analysis, lookup.key) & NUMBER);
}

/** `copy[k] = v` under `for k, v in pairs(t)` gives the copy whatever keys `t` has. */
export function isLoopKey(keyNode: Expression | undefined): boolean {
  const declaration = keyNode?.type === "Name" ? keyNode.variable.declaration : undefined;
  return (
    declaration?.parent?.type === "GenericFor" &&
    declaration.parent.variables[0] === declaration &&
    declaration.parent.variables.length > 1
  );
}

function keysOfUnknown(analysis: Analysis, table: Table): MapKeys | undefined {
  const { unknown, keyed } = shapeOf(analysis, table);
  if (keyed.some((write) => kindsOfWriteKey(analysis, write) === STRING)) return "strings";
  const isSet = unknown.every((write) => (write.value.kinds & (PRESENT | OPEN)) === TRUE);
  if (!isSet && unknown.some((write) => isLoopKey(write.keyNode))) return undefined;
  // Ids that are never taken out may well be 1, 2, 3.
  if (!isSet && unknown.every((write) => isNumberedByUser(analysis, write))) return undefined;
  const isTested = occurrencesOf(analysis, table).some((node) => isTestedByKey(analysis, node));
  return isTested ? (isSet ? "set" : "lookup") : undefined;
}

function examplesOf(writes: readonly Write[]): Constant[] {
  return [...new Set(writes.map(({ constant }) => constant as Constant))].slice(0, MAX_EXAMPLES);
}

/** A key that may come from unknown code is known only by how it is used. */
function evidenceOfKey(analysis: Analysis, { key }: Write): Evidence {
  return key.kinds & analysis.unknown ? "use" : key.kinds & OPEN ? "writes" : "certain";
}

const mapShapeOf = remembered((analysis: Analysis, table: Table): MapShape | "empty" | undefined => {
  if (table.untracked || table.origin === "library") return undefined;
  const byId = idKeyOf(analysis, table);
  if (byId) return { keys: "ids", ...byId };
  if (hasItems(analysis, table)) return undefined;
  const { named, numbered, keyed, unknown } = shapeOf(analysis, table);
  const [firstUnknown] = unknown;
  if (firstUnknown && table.host?.keys === "sparse") return { keys: "ids", witness: firstUnknown, evidence: "host" };
  if (firstUnknown) {
    const keys = numbered.length === 0 ? keysOfUnknown(analysis, table) : undefined;
    return keys && { keys, witness: keyed[0] ?? firstUnknown, evidence: "use" };
  }
  const evidence = weakest(...keyed.map((write) => evidenceOfKey(analysis, write)));
  if (numbered[0]) return { keys: "numbers", witness: numbered[0], evidence, examples: examplesOf(numbered) };
  if (keyed[0])
    return {
      keys: keyed.every((write) => kindsOfWriteKey(analysis, write) === STRING) ? "strings" : "objects",
      witness: keyed[0],
      evidence,
    };
  return named[0] ? { keys: "names", witness: named[0], evidence, examples: examplesOf(named) } : "empty";
});

/** For a table that gets numbered keys only later. One that is ever appended to is a list, though it is still empty. */
function shapeSoFar(analysis: Analysis, node: Expression, table: Table): MapShape | undefined {
  const { named, counted } = shapeOf(analysis, table);
  const contents = named.length > 0 && counted.length === 0 ? contentsAt(analysis, node) : undefined;
  const slots = contents?.top === 0 ? [...contents.slots.values()] : [];
  const witness = slots.find(({ operation }) => operation === "assign");
  const areNamed = slots.every(({ constant }) => typeof constant === "string");
  return witness && areNamed ? { keys: "names", witness, evidence: "writes", examples: examplesOf(slots) } : undefined;
}

/** The named fields of this file's tables that have items too. */
function fieldsOfMixedTables(analysis: Analysis): Set<unknown> {
  const fields = new Set<unknown>();
  for (const table of analysis.tables) {
    if (table.writes.length < 2 || !hasItems(analysis, table)) continue;
    for (const write of shapeOf(analysis, table).named) if (write.operation === "field") fields.add(write.constant);
  }
  return fields;
}

/** A record beside mixed tables of the same fields, such as the leaf of a syntax tree, is a list with no items. */
const isLeaf = remembered((analysis: Analysis, table: Table): boolean => {
  const mixed = analysis.once(fieldsOfMixedTables);
  return shapeOf(analysis, table).named.every((write) => mixed.has(write.constant));
});

/** Whether unknown code may have added items: to a record that it is passed, or to a dictionary that is passed with a callback. */
function mayBeFilledUnseen(analysis: Analysis, table: Table, use: Expression, isDictionary: boolean): boolean {
  // Methods inherited from code that we cannot see may add items to their `self`.
  if (table.escaped && table.prototypes && !isDictionary) return true;
  const mayFill = (call: CallNode): boolean =>
    !isDictionary || call.args.some((passed) => mayBe(analysis, passed, FUNCTION));
  const calls = scannable(handOffsOf(analysis, table));
  return calls?.some((call) => call !== use.parent && mayFill(call) && mayFollow(analysis, call, use)) ?? true;
}

function mayInheritItems(analysis: Analysis, table: Table): boolean {
  if (!table.metatableSets) return false;
  const isMethodTable = (prototype: Table): boolean =>
    !prototype.metatableSets && mapShapeOf(analysis, prototype) !== undefined;
  return table.escaped || !(table.prototypes ?? []).every(isMethodTable);
}

/** Whether a field gets these tables only further on in this function, so that it now holds one from somewhere unseen. */
function isReplacedLater(analysis: Analysis, node: Expression, tables: readonly Table[]): boolean {
  const owner = functionOf(node);
  if (node.type !== "Index" || !tables.every((table) => table.node && functionOf(table.node) === owner)) return false;
  const targets = scannable(assignmentsTo(pathOf(node)));
  const isLater = (target: Node): boolean => functionOf(target) === owner && !mayFollow(analysis, target, node);
  return !targets || (targets.length > 0 && targets.every(isLater));
}

/** Only the field's name connects another file's store with a table that hangs on an unknown object. */
function isFilledByNamesake(analysis: Analysis, { node }: Table, { place }: Write): boolean {
  const holder = node && place.file !== undefined ? targetOf(node) : undefined;
  return (
    holder?.type === "Index" && mayBe(analysis, holder.base, analysis.unknown) && !mayBe(analysis, holder.base, TABLE)
  );
}

/** What is stored under computed keys says little of a field that is read by its name, and that nothing stores. */
function isRecordUnderOtherKey(analysis: Analysis, node: Expression, table: Table): boolean {
  const values = node.type === "Name" ? definitionsOf(analysis, node)?.map(assignedValue) : [node];
  const isUnstored = (value: Expression | undefined): boolean => {
    const name = fieldName(value);
    const owners = value?.type === "Index" ? valueAtNode(analysis, value.base).tables : [];
    return (
      name !== undefined &&
      owners.length > 0 &&
      owners.every((owner) => !owner.prototypes && owner.node && writesNamed(owner, name).length === 0)
    );
  };
  return table.node !== undefined && values?.some(isUnstored) === true;
}

function causesOf(analysis: Analysis, node: Expression, table: Table, { witness, keys }: MapShape): Related[] {
  const causes = trailOfTable(analysis, node, table);
  if (witness.operation === "field") return causes;
  if (witness.operation === "declare")
    return table.origin === "annotation" ? causes : [...causes, note(witness.place, "Its type is declared here.")];
  causes.push(
    note(witness.place, keys === "strings" || keys === "names" ? "It gets a string key here." : "It gets a key here."),
  );
  const { keyNode } = witness;
  return keyNode && keys === "strings"
    ? [...causes, ...trailOf(analysis, keyNode, (cell) => (cell.kinds & STRING) !== 0)]
    : causes;
}

/** Evidence that the expression is a table without the key 1, and has no metamethod that hides this from the use. */
export function mapAt(analysis: Analysis, node: Expression, use: ListUse): MapEvidence | undefined {
  if (!mayBe(analysis, node, TABLE)) return undefined;
  const value = valueAtNode(analysis, node);
  if (!isOnly(value, TABLE)) return undefined;
  const shapes = value.tables.map((table) => mapShapeOf(analysis, table) ?? shapeSoFar(analysis, node, table));
  if (shapes.includes(undefined)) return undefined;
  // The message must hold for all of them, so it describes one that may have positions.
  const vaguest = shapes.findIndex((shape) => shape !== "empty" && !NO_POSITIONS.has(shape?.keys));
  const first = vaguest >= 0 ? vaguest : shapes.findIndex((shape) => shape !== "empty");
  const table = value.tables[first];
  const shape = shapes[first] as MapShape | undefined;
  if (!table || !shape || isReplacedLater(analysis, node, value.tables)) return undefined;
  // The author's own use of a position outweighs what an annotation says.
  const isDeclared = value.tables.some((each) => evidenceOfTable(each) === "annotation");
  if (isDeclared && accessesOf(sameExpressions(node) ?? []).some(({ key }) => key.type === "Number")) return undefined;
  const metamethods =
    libraryUse(analysis, node) === "rawlen" ? [] : use === "ipairs" ? ["__len", "__ipairs"] : ["__len"];
  for (const [position, other] of value.tables.entries()) {
    if (metamethods.some((name) => hasMetamethod(analysis, other, name) !== "no")) return undefined;
    if (use !== "length" && mayInheritItems(analysis, other)) return undefined;
    const otherShape = shapes[position] as MapShape | "empty";
    const isDictionary = otherShape !== "empty" && otherShape.keys !== "names" && otherShape.keys !== "numbers";
    if (other.origin !== "annotation" && mayBeFilledUnseen(analysis, other, node, isDictionary)) return undefined;
    if (
      otherShape !== "empty" &&
      otherShape.keys === "names" &&
      (isLeaf(analysis, other) || isRecordUnderOtherKey(analysis, node, other))
    )
      return undefined;
  }
  return {
    keys: shape.keys,
    examples: shape.examples ?? [],
    evidence: weakest(
      evidenceAt(analysis, node),
      isFilledByNamesake(analysis, table, shape.witness) ? "namesake" : "certain",
      ...shapes.flatMap((each) => (each !== "empty" && each?.evidence) || []),
    ),
    causes: causesOf(analysis, node, table, shape),
    unless: value.tables.flatMap((each) => mapDoubts(analysis, each)),
  };
}
