import type { Fix } from "../../finding";
import { globalNameOf, throughLocals } from "../../flow/paths";
import { evidenceAt, weakest } from "../../model/evidence";
import { keyMismatchAt } from "../../model/key-types";
import { hasMetamethod } from "../../model/metatables";
import { possibleNil } from "../../model/nils";
import { isNeverStored } from "../../model/subtables";
import { note, trailOfTable } from "../../model/trail";
import { mayBe, tablesOf } from "../../model/values";
import type { Expression, IndexNode, Tree } from "../../syntax/ast";
import { nameOf, shorten, textOf } from "../../syntax/source";
import { isAssigned, isMultiple } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { NIL_SEEN } from "../../values/kinds";
import { isStandardName, quoted, replace, suggestion, wrap } from "../edits";
import type { Context, Rule } from "../rule";
import { code } from "../wording";

/** The `tostring` of `tostring(id)`, or the `tonumber` of `tonumber(id)`. */
function otherConversion(key: Expression): Expression | undefined {
  const callee = key.type === "Call" && key.args.length === 1 ? key.callee : undefined;
  return callee && /^to(?:string|number)$/.test(globalNameOf(callee) ?? "") ? callee : undefined;
}

function rightKey(tree: Tree, key: Expression, converter: string): string {
  if (key.type === "String") return shorten(key.value);
  if (key.type === "Number") return quoted(tree, nameOf(tree, key));
  const [converted = key] = key.type === "Call" && otherConversion(key) ? key.args : [];
  return `${converter}(${nameOf(tree, converted)})`;
}

function convert(tree: Tree, key: Expression, converter: string): Fix | undefined {
  if (key.type === "String") return suggestion("Write it as a number", replace(key.range, key.value));
  if (key.type === "Number" && /^\d+$/.test(textOf(tree, key.range)))
    return suggestion("Write it as a string", replace(key.range, quoted(tree, `${key.value}`)));
  if (!isStandardName(tree, converter, key.range[0])) return undefined;
  const callee = otherConversion(key);
  if (callee) return suggestion(`Convert it with \`${converter}\``, replace(callee.range, converter));
  // A second result would be taken for the base.
  const [open, close] = converter === "tonumber" && isMultiple(tree, key) ? ["((", "))"] : ["(", ")"];
  return suggestion(`Convert it with \`${converter}\``, ...wrap(key.range, converter + open, close));
}

function checkLookup(lookup: IndexNode, context: Context): void {
  const { analysis } = context;
  const mismatch = keyMismatchAt(analysis, lookup);
  if (!mismatch || mismatch.key === "item") return;
  const { tree } = analysis;
  const { base, key } = lookup;
  const [keys, kind, converter] =
    mismatch.key === "digits" ? ["numbers", "a string", "tonumber"] : ["strings", "a number", "tostring"];
  context.report({
    range: lookup.range,
    evidence: weakest(evidenceAt(analysis, base), evidenceAt(analysis, key)),
    message: `The keys of ${code(tree, base)} are ${keys}, but ${code(tree, key)} is ${kind}, so this finds nothing: \`1\` and \`"1"\` are different keys. Use \`${rightKey(tree, key, converter)}\`.`,
    related: [...trailOfTable(analysis, base, mismatch.table), note(mismatch.witness.place, "It gets a key here.")],
    fixes: [convert(tree, key, converter)],
    unless: mismatch.unless,
  });
}

function isNotANumber(written: Expression): boolean {
  const node = throughLocals(written);
  const isZero = (side: Expression): boolean => side.type === "Number" && side.value === 0;
  return node.type === "Binary" && node.operator === "/" && isZero(node.left) && isZero(node.right);
}

function takesAnyKey(analysis: Analysis, base: Expression): boolean {
  return tablesOf(analysis, base).some((table) => hasMetamethod(analysis, table, "__newindex") !== "no");
}

function checkStoredKey(key: Expression, base: Expression | undefined, context: Context): void {
  const { analysis } = context;
  const nil = mayBe(analysis, key, NIL_SEEN) ? possibleNil(analysis, key) : undefined;
  const isNil = nil?.always || (key.type === "Index" && isNeverStored(analysis, key));
  if ((!isNil && !isNotANumber(key)) || (base && takesAnyKey(analysis, base))) return;
  const what = isNil ? "nil" : "NaN";
  const lead =
    key.type === "Nil" ? "A key cannot be nil" : `${code(analysis.tree, key)} is ${what}, which cannot be a key`;
  context.report({
    range: key.range,
    evidence: evidenceAt(analysis, key),
    message: `${lead}, so storing under it raises an error. Give the key a value first.`,
    related: nil && key.type !== "Nil" ? [note(nil.cause, "The nil comes from here.")] : [],
  });
}

export const keyTypeMismatch: Rule = {
  id: "key-type-mismatch",
  level: "warning",
  dependsOnRuntime: true,
  docs: {
    summary: "A number looked up among strings of digits, or the reverse; a nil or NaN key.",
    explanation: `Lua converts between numbers and strings in arithmetic and in \`..\`, but never in keys: \`t[1]\` and \`t["1"]\` are two
entries. Digits that come from \`match\`, \`tostring\`, \`io.read\` or a Redis script's \`ARGV\` are strings, and find nothing in a list.
A number finds nothing among keys that were stored as strings.

The rule also reports a store under a key that is always nil or NaN, which raises an error. A lookup that tries both spellings is
left alone.

The fix converts the key with \`tonumber\` or \`tostring\`, or respells a literal.`,
    wrong: `local days = { "mon", "tue" }
local digit = ("day 2"):match("%d")
print(days[digit])`,
    right: `local days = { "mon", "tue" }
local digit = ("day 2"):match("%d")
print(days[tonumber(digit)])`,
  },
  nodes: {
    Brackets(node, context) {
      if (isAssigned(node)) checkStoredKey(node.key, node.base, context);
      else checkLookup(node, context);
    },
    Field({ style, key }, context) {
      if (style === "bracket" && key) checkStoredKey(key, undefined, context);
    },
  },
};
