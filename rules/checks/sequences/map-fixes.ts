import type { Fix } from "../../finding";
import { type EmptinessTest, emptinessTest } from "../../model/emptiness";
import type { Expression, NumericForNode, Tree } from "../../syntax/ast";
import { hasComment, outerRange, shorten, sourceOf } from "../../syntax/source";
import { isMultiple } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { freshName, isStandardName, replace, suggestion, surround } from "../edits";
import { insertHelper } from "../helper-function";
import { misreadMap } from "./map-misuse";

/** Whether `#` would not count its entries, so that no fix may bring `#` in or keep it. */
export function isMap(analysis: Analysis, table: Expression): boolean {
  return misreadMap(analysis, table, "length") !== undefined;
}

function testWithNext(tree: Tree, { test, isEmpty }: EmptinessTest, table: Expression): Fix | undefined {
  if (!isStandardName(tree, "next", test.range[0])) return undefined;
  const comparison = isEmpty ? "== nil" : "~= nil";
  // A second value would be the key to start from.
  const [open, close] = isMultiple(tree, table) ? ["((", "))"] : ["(", ")"];
  const isOperand = test.parent?.type === "Unary" && outerRange(tree, test) === test.range;
  const [before, after] = isOperand ? ["(", ")"] : ["", ""];
  const edits = surround(tree, test, table, `${before}next${open}`, `${close} ${comparison}${after}`);
  return edits && suggestion(`Test with \`next(${shorten(sourceOf(tree, table))}) ${comparison}\``, ...edits);
}

function loopWithPairs(tree: Tree, loop: NumericForNode, table: Expression): Fix | undefined {
  const { variable, start, limit, step } = loop;
  const head = [variable.range[1], outerRange(tree, limit)[1]] as const;
  const isPlainCount = start.type === "Number" && start.value === 1 && !step;
  const isCounted = variable.variable.reads.some(({ parent }) => parent?.type === "Binary" && parent.operator !== "..");
  if (!isPlainCount || isCounted || hasComment(tree, head) || !isStandardName(tree, "pairs", head[0])) return undefined;
  return suggestion("Loop over the keys with `pairs`", replace(head, ` in pairs(${sourceOf(tree, table)})`));
}

function countWithHelper(tree: Tree, length: Expression, table: Expression): Fix | undefined {
  const name = freshName(tree, "count_keys");
  const edits = surround(tree, length, table, `${name}(`, ")");
  const helper = insertHelper(tree, length, [
    `local function ${name}(t)`,
    "\tlocal count = 0",
    "\tfor _ in pairs(t) do count = count + 1 end",
    "\treturn count",
    "end",
  ]);
  return edits && isStandardName(tree, "pairs", helper.range[0])
    ? suggestion("Count the keys with a helper function", helper, ...edits)
    : undefined;
}

/** Mends code that takes `length` for the number of a map's entries, by what it does with that number. */
export function measureMap(analysis: Analysis, length: Expression, table: Expression): Fix | undefined {
  const { tree } = analysis;
  const emptiness = emptinessTest(length);
  const fix = emptiness && testWithNext(tree, emptiness, table);
  // A count in place of `#t` would leave `not #t` as wrong as it was.
  if (fix || (emptiness && emptiness.test !== length.parent)) return fix;
  const loop = length.parent;
  if (loop?.type !== "NumericFor") return countWithHelper(tree, length, table);
  return loop.limit === length ? loopWithPairs(tree, loop, table) : undefined;
}
