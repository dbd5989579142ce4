import { MAX_STEPS } from "../flow/bounds";
import type { Fact } from "../flow/conditions";
import { isComparison, testsOf } from "../flow/conditions";
import { remembered } from "../flow/context";
import type { Expression, NameNode, Variable } from "../syntax/ast";
import { fieldName, onlyValue } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Table, Write } from "../values/graph/objects";
import { FALSE, KINDS_OF_TYPE_NAME, NUMBER, PRESENT, STRING, TABLE } from "../values/kinds";
import { libraryMember } from "../values/library/members";
import { libraryFunction, onlyClosureOf, type Passing, passingOf } from "./calls";
import { suggests } from "./guesses";

const ANYTHING = NUMBER | STRING | TABLE;

const isRecord = remembered(
  (_analysis: Analysis, { metatableSets, writes }: Table): boolean =>
    !metatableSets &&
    writes.some((write) => write.operation === "field") &&
    writes.every((write) => typeof write.constant === "string" || (write.operation === "assign" && !write.key.numeric)),
);

/** A key of a table whose other keys are all names is a name too. */
function kindShownByLookup(analysis: Analysis, base: Expression): number {
  const { objects, kinds } = analysis.cellOf(base);
  const tables = objects.filter(
    (object): object is Table => object.kind === "table" && object.origin === "constructor",
  );
  return tables.length > 0 && !(kinds & analysis.unknown) && tables.every((table) => isRecord(analysis, table))
    ? STRING
    : 0;
}

function kindShownByTest(fact: Fact): number {
  if ("type" in fact) return (KINDS_OF_TYPE_NAME.get(fact.type) ?? 0) & PRESENT;
  if (!("other" in fact)) return 0;
  const isOrdered = fact.relation !== "==" && fact.relation !== "~=";
  return isOrdered || fact.other.type === "Number" ? NUMBER : fact.other.type === "String" ? STRING : 0;
}

function kindShownByCall(analysis: Analysis, { call, position }: Passing): number {
  const name = libraryFunction(analysis, call);
  if (!name) {
    const closure = onlyClosureOf(analysis, call.callee);
    const parameter = (closure?.foreign?.signature ?? closure?.node)?.parameters[position];
    return parameter ? kindOfName(parameter.name) : 0;
  }
  const isPosition = position === 1 && (name === "table.remove" || (name === "table.insert" && call.args.length > 2));
  if (isPosition || name.startsWith("math.")) return NUMBER;
  return name.startsWith("string.") && name !== "string.char" && position === 0 ? STRING : 0;
}

/** What one use shows a value to be. */
function kindShownBy(analysis: Analysis, read: NameNode): number {
  const { parent } = read;
  if (parent?.type === "Binary") return isComparison(parent) ? 0 : NUMBER;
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
  return suggests(name, "position") || suggests(name, "number") ? NUMBER : suggests(name, "text") ? STRING : 0;
}

export interface KindsByUse {
  /** What it is whenever its uses run. */
  readonly always: number;
  /** What the author expects it to be at times: a test shows that, but joining by `..` does not, as numbers join too. */
  readonly expected: number;
}

/** What a variable's name and uses show it to be. Any sign of a number counts in both. */
export const kindsByUse = remembered((analysis: Analysis, variable: Variable): KindsByUse => {
  let always = variable.reads.length > 0 ? kindOfName(variable.name) : 0;
  let expected = always;
  for (const read of variable.reads) {
    if (read.parent?.type === "Binary" && read.parent.operator === "..") always |= STRING;
    else {
      const kinds = kindShownBy(analysis, read);
      const tested = testsOf(read).reduce((all, fact) => all | kindShownByTest(fact), 0);
      expected |= kinds | tested;
      always |= kinds | (tested & NUMBER);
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
  // A merge under computed keys can make a value seem anything at all, which says as little as nothing.
  if ((seen & ANYTHING) === ANYTHING && guessed) return guessed;
  // In `name or key`, the one side says nothing of the other.
  return node.type === "Logical" && !guessed && !(seen & NUMBER) ? 0 : seen | guessed;
}

export function kindsOfWriteKey(analysis: Analysis, write: Write): number {
  if (write.constant !== undefined) return typeof write.constant === "string" ? STRING : NUMBER;
  if (write.operation !== "assign" && write.operation !== "field" && write.operation !== "declare") return NUMBER;
  if (write.keyNode) return kindsOfKey(analysis, write.keyNode);
  return write.key.kinds & analysis.unknown ? 0 : write.key.kinds & PRESENT;
}
