import type { Fix } from "../../../finding";
import type { Operand } from "../../../flow/paths";
import { isSame, operandOf } from "../../../flow/paths";
import { note } from "../../../model/trail";
import type { Comment, Expression, FieldNode, Tree } from "../../../syntax/ast";
import { textOf } from "../../../syntax/source";
import { firstAtOrAfter } from "../../../syntax/spans";
import { descendants, fieldName, lastName, rootOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { suggestion } from "../../edits";
import type { Context, Rule } from "../../rule";
import { silencing } from "../../silencing";
import { removeField } from "../../statement-edits";
import { code } from "../../wording";
import { correctKey } from "./meant-keys";

/** The fields that one fix removes. */
const MAX_REMOVED = 8;
const MIN_EXCEPTIONS = 3;

/** Equal for keys that are the same constant or access path. */
function identityOf(analysis: Analysis, key: Expression): Operand | undefined {
  if (key.type === "Unary" && key.operator === "-" && key.operand.type === "Number")
    return key.operand.value === undefined ? undefined : -key.operand.value;
  const identity = analysis.constantOf(key) ?? operandOf(key);
  return typeof identity !== "object" || (!identity.hasCall && lastName(key)) ? identity : undefined;
}

/** Two locals that were read from one field differ if a call changed it in between. */
function startAlike(a: FieldNode, b: FieldNode): boolean {
  return lastName(a.key && rootOf(a.key)) === lastName(b.key && rootOf(b.key));
}

function hasNoCall(tree: Tree, value: Expression): boolean {
  return value.type === "Function" || descendants(tree, value).every((node) => node.type !== "Call");
}

function removal(
  tree: Tree,
  fields: readonly FieldNode[],
  title: string,
  make: typeof silencing = suggestion,
): Fix | undefined {
  const edits = fields.map((field) =>
    field.key && hasNoCall(tree, field.value) ? removeField(tree, field) : undefined,
  );
  return edits.every((edit) => edit !== undefined) ? make(title, ...edits) : undefined;
}

function haveSameValue(tree: Tree, a: FieldNode, b: FieldNode): boolean {
  const spelling = ({ value }: FieldNode): string =>
    value.type === "Function" ? textOf(tree, value.range).replace(/\s+/g, " ") : textOf(tree, value.range);
  return spelling(a) === spelling(b);
}

function luacheckExcuses({ comments, text }: Tree): Comment[] {
  return comments.filter(({ range }) => /^--\s*luacheck:\s*ignore(?:\s+314)?\s*$/.test(text.slice(...range)));
}

/** Whether the author has told luacheck, at the end of the field's line, that the repeat is meant. */
function isExcused(tree: Tree, { range }: FieldNode): boolean {
  const excuses = tree.memo.get(luacheckExcuses, tree);
  const next = excuses[firstAtOrAfter(excuses, range[0])];
  return next !== undefined && tree.text.lastIndexOf("\n", next.range[0]) < range[0];
}

/**
 * The fields that give a number again after an unbroken run of numbers has given it. One is a slip, but several, in a part of
 * the table that goes on with no run of its own, are exceptions to the run.
 */
function exceptionsToRun(fields: readonly FieldNode[]): FieldNode[] {
  const numbers = fields.map(({ key }) => (key?.type === "Number" ? key.value : undefined));
  const [first] = numbers;
  if (first === undefined) return [];
  const length = numbers.findIndex((number, index) => number !== first + index);
  if (length < 0) return [];
  const rest = fields.slice(length);
  const repeats = rest.filter((_, index) => {
    const number = numbers[length + index];
    return number !== undefined && number >= first && number < first + length;
  });
  const isRun = repeats.every((_, index) => numbers[length + index] === (numbers[length] as number) + index);
  return repeats.length >= MIN_EXCEPTIONS && !isRun ? repeats : [];
}

function reportRepeat(overwritten: readonly FieldNode[], later: FieldNode, isMeant: boolean, context: Context): void {
  const earlier = overwritten.at(-1) as FieldNode;
  const { tree } = context.analysis;
  const keyed = later.key ? later : earlier;
  const key = code(tree, keyed.key as Expression);
  const finding = {
    range: (later.key ?? later).range,
    evidence: "certain" as const,
    severity: isMeant || isExcused(tree, earlier) || isExcused(tree, later) ? ("info" as const) : undefined,
    related: [note(earlier.key ?? earlier, "The key is also given here.")],
  };
  if (!earlier.key || !later.key) {
    // Runtimes differ on which value they keep, so reading that very key on the spot tells them apart.
    const read = later.parent?.parent;
    const isProbe = read?.type === "Index" && isSame(read.key, keyed.key as Expression);
    context.report({
      ...finding,
      severity: isProbe ? "info" : finding.severity,
      message: `The key ${key} is given twice, in brackets and by an item's position, and only one of the values is kept. Change the key, or remove one of them.`,
      fixes: [
        overwritten.length === 1
          ? removal(tree, [keyed], "remove the field with the key in brackets", silencing)
          : undefined,
      ],
    });
    return;
  }
  const isRepeat = haveSameValue(tree, earlier, later);
  context.report({
    ...finding,
    severity: isRepeat ? "info" : finding.severity,
    message: isRepeat
      ? `The key ${key} is given twice, with the same value. Remove one, or correct the key if another was meant.`
      : `The key ${key} is given twice, so this value replaces the earlier one, ${code(tree, earlier.value)}. Change the key, or remove one of them.`,
    fixes:
      overwritten.length > MAX_REMOVED
        ? []
        : [
            ...correctKey(context.analysis, earlier, later),
            isRepeat && overwritten.length === 1
              ? removal(tree, overwritten, "Remove the repeat")
              : removal(tree, overwritten, "remove what is overwritten", silencing),
          ],
  });
}

export const duplicateKey: Rule = {
  id: "duplicate-key",
  level: "warning",
  docs: {
    summary: "One key twice in a table constructor.",
    explanation: `A table has one value for each key, so the later field replaces the earlier one, and Lua says nothing. The spelling makes no
difference: \`wolf\` and \`["wolf"]\`, \`[16]\` and \`[0x10]\`, the first item and \`[1]\`, or the same variable twice. Between an item
and a key in brackets, runtimes differ on which they keep; a constructor that is indexed on the spot to find that out is \`info\`.

The finding is on the later field. It is \`info\` where both values are written the same, since nothing is lost,
and a table gets only one such finding. It is \`info\` too on a line that ends in \`-- luacheck: ignore\`, and where three or more
fields make exceptions to a run of numbered keys that starts the table.

Often one of the keys is a slip. The fixes change either key to a name that the file reads from the table and never stores, or to
the number that a run of keys leaves out. Removing the overwritten value only silences the finding, and is not offered where that
value calls a function.`,
    wrong: `local speeds = { wolf = 9, hare = 12, wolf = 2 }
print(speeds.wolf, speeds.snail)`,
    right: `local speeds = { wolf = 9, hare = 12, snail = 2 }
print(speeds.wolf, speeds.snail)`,
  },
  nodes: {
    Table({ fields }, context) {
      if (fields.length < 2 || !fields.some((field) => field.key)) return;
      const given = new Map<Operand, FieldNode[]>();
      const hasBrackets = fields.some((field) => field.style === "bracket");
      const exceptions = new Set(hasBrackets ? exceptionsToRun(fields) : []);
      let position = 0;
      let hasHarmlessRepeat = false;
      for (const field of fields) {
        const { key } = field;
        const identity = !key ? ++position : hasBrackets ? identityOf(context.analysis, key) : fieldName(field);
        if (identity === undefined) continue;
        const earlier = given.get(identity);
        if (earlier && (typeof identity !== "object" || startAlike(earlier[0] as FieldNode, field))) {
          // Repeats that lose nothing, or are meant, get one finding for the whole table.
          const isMeant = exceptions.has(field);
          const isHarmless = isMeant || haveSameValue(context.analysis.tree, earlier.at(-1) as FieldNode, field);
          if (!isHarmless || !hasHarmlessRepeat) reportRepeat(earlier, field, isMeant, context);
          hasHarmlessRepeat ||= isHarmless;
          earlier.push(field);
        } else given.set(identity, [field]);
      }
    },
  },
};
