import { MAX_SCANNED, MAX_STEPS, scannable } from "../flow/bounds";
import type { Fact } from "../flow/conditions";
import { asksPresence, isComparison, testsOf, usesOf } from "../flow/conditions";
import { remembered } from "../flow/context";
import { globalNameOf, throughLocals } from "../flow/paths";
import { capturesOf } from "../hosts/patterns";
import type { CallNode, Expression, IndexNode } from "../syntax/ast";
import { argumentsOf, functionOf, isAssigned, isCondition } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { isPlaceholder, type Table, type Write } from "../values/graph/objects";
import { NUMBER, OPEN, PRESENT, STRING, TABLE } from "../values/kinds";
import { showsAllKeys } from "./absent";
import { libraryFunction } from "./calls";
import { kindsByUse } from "./keys";
import { namesOf } from "./names";
import { updatedRead } from "./nil-uses";
import { occurrencesOf } from "./occurrences";
import type { Origin } from "./origins";
import { originAt, originsOf, stepsBack } from "./origins";
import { projectFact } from "./project-facts";
import { shapeOf } from "./shapes";
import { isOnly, mayBe, tablesOf, valueAtNode, valueOfCell } from "./values";

/** A lookup whose key is of a type that the table's keys are not. */
export interface KeyMismatch {
  /** `digits`: a string of digits, into numbers. `number`: the reverse. `item`: one of a list's values. */
  readonly key: "digits" | "number" | "item";
  readonly table: Table;
  /** A write that shows what the keys are. */
  readonly witness: Write;
  readonly unless: readonly string[];
}

const DIGITS = /^-?(?:0|[1-9]\d*)$/;
const DIGIT_PATTERN = /^(?:%?-\?)?(?:(?:%d|\[\d-\d\])[+*?]?)+$/;

/** Functions whose callers are asked what they pass, one behind another. */
const MAX_CALLER_DEPTH = 2;

/** Whether this result of the call is a number as a string: `tostring(n)`, or a capture of digits. */
function givesDigits(analysis: Analysis, call: CallNode, result: number): boolean {
  const name = libraryFunction(analysis, call);
  const [first, second] = argumentsOf(call);
  if (name === "tostring") return first !== undefined && isOnly(valueAtNode(analysis, first), NUMBER);
  if (name === "string.format") return first !== undefined && analysis.constantOf(first) === "%d";
  const pattern = (name === "string.match" || name === "string.gmatch") && second && analysis.constantOf(second);
  if (typeof pattern !== "string") return false;
  const count = capturesOf(pattern).length;
  if (count === 0) return result === 0 && DIGIT_PATTERN.test(pattern.replace(/^\^|\$$/g, ""));
  const captures = [...pattern.replace(/%[%()]/g, ".").matchAll(/\(([^()]*)\)/g)];
  return captures.length === count && DIGIT_PATTERN.test(captures[result]?.[1] ?? "");
}

function isDigitsAt(analysis: Analysis, origin: Origin, depth: number): boolean {
  const { node, position } = origin;
  const constant = position === 0 ? analysis.constantOf(node) : undefined;
  if (constant !== undefined) return typeof constant === "string" && DIGITS.test(constant);
  if (node.type === "Call") return givesDigits(analysis, node, position);
  if (node.type === "Binary" && node.operator === "..") {
    const [text, other] = node.left.type === "String" ? [node.left, node.right] : [node.right, node.left];
    return text.type === "String" && text.value === "" && isOnly(valueAtNode(analysis, other), NUMBER);
  }
  if (node.type !== "Name") return false;
  if (node.parent?.type === "GenericFor") {
    const {
      iterators: [iterator],
      variables,
    } = node.parent;
    return iterator?.type === "Call" && givesDigits(analysis, iterator, variables.indexOf(node));
  }
  // The calls that this file makes are enough to go wrong, whatever other files pass.
  const steps = isParameter(node) && depth < MAX_CALLER_DEPTH ? stepsBack(analysis, origin) : [];
  const passed = steps.flatMap(({ from }) => (from && from.node !== node.variable.declaration ? from : []));
  return (
    passed.length > 0 && passed.length <= MAX_STEPS && passed.every((from) => holdsDigits(analysis, from, depth + 1))
  );
}

function isParameter(node: Expression): boolean {
  return node.type === "Name" && node.variable.kind === "parameter" && node.variable.writes.length === 0;
}

/** Whether the value is a string of digits, by all its origins. */
function holdsDigits(analysis: Analysis, value: Origin, depth: number = 0): boolean {
  if (!mayBe(analysis, value.node, STRING | OPEN)) return false;
  const origins = originsOf(analysis, value, (node) => isParameter(node) || analysis.constantOf(node) !== undefined);
  return origins.length > 0 && origins.every((origin) => isDigitsAt(analysis, origin, depth));
}

function storesOf(analysis: Analysis, table: Table): Write[] {
  const { named, numbered, counted, keyed, unknown } = shapeOf(analysis, table);
  return numbered.concat(counted, keyed, unknown, named).filter((write) => !updatedRead(write.node));
}

function isConverted(analysis: Analysis, key: Expression, converter: string): boolean {
  const call = throughLocals(key);
  return call.type === "Call" && libraryFunction(analysis, call) === converter;
}

interface Keys {
  readonly are: "numbers" | "digits";
  readonly witness: Write;
}

/** What all the table's keys are. Named fields beside numbers do not count. */
const keysOf = remembered((analysis: Analysis, table: Table): Keys | undefined => {
  const stores = storesOf(analysis, table);
  const witness = stores[0];
  if (!witness || table.untracked) return undefined;
  const isDigits = ({ constant, keyNode }: Write): boolean =>
    typeof constant === "string"
      ? DIGITS.test(constant)
      : keyNode !== undefined && holdsDigits(analysis, originAt(keyNode));
  const isNumber = (write: Write): boolean =>
    write.constant === undefined ? isOnly(valueOfCell(analysis, write.key), NUMBER) : !isDigits(write);
  if (typeof witness.constant !== "string" && stores.every(isNumber)) return { are: "numbers", witness };
  const isText = ({ keyNode }: Write): boolean => !!keyNode && isConverted(analysis, keyNode, "tostring");
  return stores.every((write) => isDigits(write) || isText(write)) ? { are: "digits", witness } : undefined;
});

interface Items {
  readonly kinds: number;
  readonly constants: ReadonlySet<unknown>;
  readonly tables: ReadonlySet<unknown>;
  /** Its constructor gives all the items, and nothing else. */
  readonly isLiteral: boolean;
  readonly hasNames: boolean;
  readonly count: number;
}

const itemsOf = remembered((analysis: Analysis, table: Table): Items => {
  const { numbered, counted, named } = shapeOf(analysis, table);
  const writes = [...numbered, ...counted];
  return {
    kinds: writes.reduce((kinds, { value }) => kinds | (value.kinds & PRESENT), 0),
    constants: new Set(writes.map(({ value }) => value.constant)),
    tables: new Set(writes.flatMap(({ value }) => value.objects)),
    isLiteral: table.writes.every((write) => write.operation === "field" && !write.keyNode),
    hasNames: named.length > 0,
    count: writes.length,
  };
});

/** Whether only the presence of a value matters. */
function isMembershipTest(lookup: IndexNode): boolean {
  let whole: Expression = lookup;
  while (whole.parent?.type === "Logical") whole = whole.parent;
  const asksMembership = (fact: Fact): boolean =>
    asksPresence(fact) || ("other" in fact && fact.other.type === "Boolean");
  // `assert` and `or` pass the value on.
  const isDropped = (use: Expression): boolean =>
    isCondition(use) || isComparison(use.parent) || use.parent?.parent?.type === "CallStatement";
  const uses = usesOf(whole) ?? [];
  return uses.length > 0 && uses.every((use) => isDropped(use) && testsOf(use).some(asksMembership));
}

/** Nothing ever reads an item, so there would be no point in a list. */
const isOnlyTested = remembered((analysis: Analysis, table: Table): boolean => {
  const occurrences = occurrencesOf(analysis, table);
  if (table.escaped || occurrences.length > MAX_SCANNED) return false;
  return occurrences.every((node) => {
    const { parent } = node;
    if (node === table.node || parent?.type === "Local" || isAssigned(node)) return true;
    return parent?.type === "Index" && parent.base === node && isMembershipTest(parent);
  });
});

function looksUpItem(analysis: Analysis, lookup: IndexNode, table: Table): boolean {
  const items = itemsOf(analysis, table);
  const constant = analysis.constantOf(lookup.key);
  if (typeof constant === "number")
    return items.isLiteral && constant > items.count && items.constants.has(constant) && isMembershipTest(lookup);
  if (constant !== undefined) return items.constants.has(constant) && !items.hasNames;
  const key = valueAtNode(analysis, lookup.key);
  if (isOnly(key, TABLE)) return key.tables.every((each) => items.tables.has(each));
  if (items.hasNames || mayBe(analysis, lookup.key, NUMBER)) return false;
  const isTested = isMembershipTest(lookup);
  const isWordList = items.isLiteral && items.kinds === STRING;
  const variable = lookup.key.type === "Name" ? lookup.key.variable : undefined;
  // What a parameter is given here may not be all that it is for: `names[key]` also turns positions into words.
  const isAnswer = isTested || lookup.parent?.type === "Return";
  if (isOnly(key, STRING))
    return (isAnswer || variable?.kind !== "parameter") && (items.kinds === STRING || isAlsoStored(lookup, table));
  if (isWordList && isAnswer && variable && kindsByUse(analysis, variable).expected === STRING) return true;
  return isTested && ((isWordList && isOnlyTested(analysis, table)) || isAlsoStored(lookup, table));
}

/** The very variable that is the key here is what the list gets as an item. */
function isAlsoStored({ key }: IndexNode, table: Table): boolean {
  if (key.type !== "Name" || table.writes.length > MAX_SCANNED) return false;
  return table.writes.some(({ valueNode }) => valueNode?.type === "Name" && valueNode.variable === key.variable);
}

/** Text from outside is a string even when it is all digits. */
function isInput(analysis: Analysis, key: Expression): boolean {
  const node = throughLocals(key);
  const name = globalNameOf(node);
  if (node.type === "Call") return name === "io.read()" && node.args.length === 0;
  return analysis.environment.runtime === "redis" ? name === "ARGV[]" : name === "arg[]" && !functionOf(node).parent;
}

function mismatchIn(analysis: Analysis, lookup: IndexNode, table: Table): KeyMismatch["key"] | undefined {
  const keys = keysOf(analysis, table);
  const mismatch = keys && mismatchWith(analysis, lookup, table, keys);
  return mismatch && showsAllKeys(analysis, table, lookup.base) ? mismatch : undefined;
}

function mismatchWith(analysis: Analysis, lookup: IndexNode, table: Table, keys: Keys): KeyMismatch["key"] | undefined {
  // Whatever is converted, a number is never found among strings, nor the reverse.
  if (keys.are === "numbers" && isConverted(analysis, lookup.key, "tostring") && !itemsOf(analysis, table).hasNames)
    return "digits";
  if (keys.are === "digits") return isOnly(valueAtNode(analysis, lookup.key), NUMBER) ? "number" : undefined;
  if (holdsDigits(analysis, originAt(lookup.key))) return "digits";
  const isWanted = !isMembershipTest(lookup) || itemsOf(analysis, table).kinds !== STRING;
  if (isWanted && !itemsOf(analysis, table).hasNames && isInput(analysis, lookup.key)) return "digits";
  return looksUpItem(analysis, lookup, table) ? "item" : undefined;
}

/** Code that tries both types, as in `t[k] or t[tonumber(k)]`, is ready for a miss. */
function triesAnotherKey(lookup: IndexNode): boolean {
  const { parent } = lookup;
  if (parent?.type !== "Logical" || parent.operator !== "or") return false;
  const other = parent.left === lookup ? parent.right : parent.left;
  return other.type === "Index" && other.style === "bracket";
}

/** For a read. */
export function keyMismatchAt(analysis: Analysis, lookup: IndexNode): KeyMismatch | undefined {
  const known = analysis.cellOf(lookup.base).objects[0];
  if (known?.kind !== "table" || (lookup.key.type === "String" && mayBe(analysis, lookup, PRESENT))) return undefined;
  const firstKey = known.writes[0]?.constant;
  const isRecord = typeof firstKey === "string" && lookup.style === "dot";
  if (isRecord || isPlaceholder(known) || lookup.style === "colon" || isAssigned(lookup)) return undefined;
  const tables = tablesOf(analysis, lookup.base);
  const table = tables[0];
  const key = table && mismatchIn(analysis, lookup, table);
  if (!key || triesAnotherKey(lookup) || !tables.every((each) => mismatchIn(analysis, lookup, each) === key))
    return undefined;
  const names = tables.flatMap((each) => namesOf(analysis, each));
  return {
    key,
    table,
    witness: (keysOf(analysis, table) as Keys).witness,
    unless: [
      ...names.map(projectFact.metatable),
      ...(itemsOf(analysis, table).isLiteral ? names.map(projectFact.fills) : []),
    ],
  };
}

/** Whether nothing reads the table as a list, so that it can become a set. */
export function canBecomeSet(analysis: Analysis, table: Table): boolean {
  const suitsSet = ({ parent }: Expression): boolean =>
    parent?.type === "Index"
      ? !mayBe(analysis, parent.key, NUMBER) || isMembershipTest(parent)
      : parent?.type !== "Call" && parent?.type !== "Unary";
  return itemsOf(analysis, table).isLiteral && scannable(occurrencesOf(analysis, table))?.every(suitsSet) === true;
}
