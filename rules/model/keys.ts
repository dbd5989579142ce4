import { MAX_SCANNED, MAX_STEPS } from "../flow/bounds";
import { remembered } from "../flow/context";
import type { Expression, NameNode, Variable } from "../syntax/ast";
import { fieldName, onlyValue } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { HeapObject, Write } from "../values/graph/objects";
import { FALSE, KINDS_OF_TYPE_NAME, NUMBER, PRESENT, STRING, TABLE } from "../values/kinds";
import { libraryMember } from "../values/library/members";
import { libraryFunction, onlyClosureOf, type Passing, passingOf } from "./calls";

/** Names that programmers give to text, and to numbers. They only ever make a finding likely, or silence one. */
const TEXT_NAME = /(?:^|_)(?:name|path|word|url|uri|host|prefix|title|label|text|str)$|[a-z](?:Name|Path|Url)$|name$/;
const NUMBER_NAME = /^(?:[ijn]|idx|pos|num|count|len|line|row|col|level|slot)$|(?:index|Index|_idx|_pos|_num|nr)$/;
const ARITHMETIC = new Set(["+", "-", "*", "/", "//", "%", "^", "<", "<=", ">", ">="]);

/** A key that reads a table whose keys are all names, or is stored beside them, is a name too. */
function kindShownByLookup(analysis: Analysis, base: Expression): number {
  const tables = analysis
    .cellOf(base)
    .objects.filter((object) => object.kind === "table" && object.origin === "constructor");
  const isRecord = (table: HeapObject): boolean =>
    table.kind === "table" &&
    !table.metatableSets &&
    table.writes.length <= MAX_SCANNED &&
    table.writes.some((write) => write.operation === "field") &&
    table.writes.every(
      (write) => typeof write.constant === "string" || (write.operation === "assign" && !write.key.numeric),
    );
  return tables.length > 0 && tables.every(isRecord) && !(analysis.cellOf(base).kinds & analysis.unknown) ? STRING : 0;
}

function kindShownByCall(analysis: Analysis, { call, position }: Passing): number {
  const name = libraryFunction(analysis, call);
  if (!name) {
    const closure = onlyClosureOf(analysis, call.callee);
    const parameter = (closure?.foreign?.signature ?? closure?.node)?.parameters[position];
    return parameter ? kindOfName(parameter.name) : 0;
  }
  if (name === "type") {
    const other = call.parent?.type === "Binary" ? call.parent.right : undefined;
    return other?.type === "String" ? (KINDS_OF_TYPE_NAME.get(other.value) ?? 0) & PRESENT : 0;
  }
  const isPosition = position === 1 && (name === "table.remove" || (name === "table.insert" && call.args.length > 2));
  if (isPosition || name.startsWith("math.")) return NUMBER;
  return name.startsWith("string.") && name !== "string.char" && position === 0 ? STRING : 0;
}

/** What one use shows a value to be. */
function kindShownBy(analysis: Analysis, read: NameNode): number {
  const { parent } = read;
  if (parent?.type === "Binary") {
    if (ARITHMETIC.has(parent.operator)) return NUMBER;
    const other = parent.left === read ? parent.right : parent.left;
    return other.type === "String" ? STRING : other.type === "Number" ? NUMBER : 0;
  }
  if (parent?.type === "NumericFor") return NUMBER;
  if (parent?.type === "Field") return parent.value === read ? kindOfName(fieldName(parent) ?? "") : 0;
  if (parent?.type === "Index") {
    if (parent.key === read) return kindShownByLookup(analysis, parent.base);
    return parent.style === "colon" && libraryMember("string", fieldName(parent) ?? "") ? STRING : TABLE;
  }
  const passing = passingOf(read);
  return passing ? kindShownByCall(analysis, passing) : 0;
}

function kindOfName(name: string): number {
  return NUMBER_NAME.test(name) ? NUMBER : TEXT_NAME.test(name) ? STRING : 0;
}

export interface KindsByUse {
  /** What it is whenever its uses run. */
  readonly always: number;
  /** What the author expects it to be at times: a test shows that, but joining by `..` does not, as numbers join too. */
  readonly expected: number;
}

function isTest({ parent }: NameNode): boolean {
  const test =
    parent?.type === "Call" && parent.callee.type === "Name" && parent.callee.name === "type" ? parent.parent : parent;
  return test?.type === "Binary" && (test.operator === "==" || test.operator === "~=");
}

/** What a variable's name and uses show it to be. Any sign of a number counts in both. */
export const kindsByUse = remembered((analysis: Analysis, variable: Variable): KindsByUse => {
  let always = variable.reads.length > 0 ? kindOfName(variable.name) : 0;
  let expected = always;
  for (const read of variable.reads.slice(0, MAX_SCANNED)) {
    if (read.parent?.type === "Binary" && read.parent.operator === "..") always |= STRING;
    else {
      const kinds = kindShownBy(analysis, read);
      expected |= kinds;
      always |= isTest(read) ? kinds & NUMBER : kinds;
    }
  }
  return { always, expected };
});

function guessKinds(analysis: Analysis, node: Expression, depth: number): number {
  if (depth > MAX_STEPS) return 0;
  if (node.type === "Name") {
    const value = onlyValue(node);
    return kindsByUse(analysis, node.variable).always | (value ? kindsOfKey(analysis, value, depth + 1) : 0);
  }
  if (node.type === "Binary") return node.operator === ".." ? STRING : NUMBER;
  if (node.type === "Logical") return kindsOfKey(analysis, node.right, depth + 1);
  const name = fieldName(node.type === "Call" ? node.callee : node);
  return name === undefined ? 0 : kindOfName(name);
}

/** The kinds that a key is known or likely to have, from its values and else from its use. 0 when nothing shows. */
export function kindsOfKey(analysis: Analysis, node: Expression, depth: number = 0): number {
  const { kinds } = analysis.cellOf(node);
  const seen = kinds & PRESENT & ~FALSE;
  if (seen && !(kinds & analysis.unknown)) return seen;
  const guessed = guessKinds(analysis, node, depth);
  // In `name or key`, the one side says nothing of the other.
  return node.type === "Logical" && !guessed && !(seen & NUMBER) ? 0 : seen | guessed;
}

export function kindsOfWriteKey(analysis: Analysis, write: Write): number {
  if (write.constant !== undefined) return typeof write.constant === "string" ? STRING : NUMBER;
  if (write.operation !== "assign" && write.operation !== "field" && write.operation !== "declare") return NUMBER;
  if (write.keyNode) return kindsOfKey(analysis, write.keyNode);
  return write.key.kinds & analysis.unknown ? 0 : write.key.kinds & PRESENT;
}
