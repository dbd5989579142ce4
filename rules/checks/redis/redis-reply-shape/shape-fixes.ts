import type { Fix } from "../../../finding";
import { isSequence, isText } from "../../../hosts/redis/reply-shapes";
import { mayBe } from "../../../model/values";
import type { BinaryNode, CallNode, Expression, Tree } from "../../../syntax/ast";
import { outerRange, shorten } from "../../../syntax/source";
import type { Analysis } from "../../../values/analysis";
import { STRING } from "../../../values/kinds";
import { freshName, insert, isStandardName, replace, suggestion, surround } from "../../edits";
import { insertHelper } from "../../helper-function";
import { wrapInCall } from "../reply-wording";
import type { Mismatch, Misread } from "./misreads";

/** For these, 0 is a real answer and a negative number says "none". */
const NEGATIVE_FOR_NONE = /TTL$|EXPIRETIME$|^BITPOS$|^LINSERT$/;

function retest(tree: Tree, test: Expression, subject: Expression, before: string, after: string): Fix | undefined {
  const edits = surround(tree, test, subject, before, after);
  const name = subject.type === "Name" ? shorten(subject.name) : "...";
  return edits && suggestion(`Test \`${before}${name}${after}\``, ...edits);
}

/** Makes the test ask whether the reply is 0 or an empty list, or whether it is not. */
export function testForNone(
  { tree }: Analysis,
  test: Expression,
  { subject, shape, command }: Misread<unknown>,
  isNone: boolean,
): Fix | undefined {
  const isCount = shape.form === "integer" && !NEGATIVE_FOR_NONE.test(command.name ?? "");
  const isList = isSequence(shape) && shape.form !== "row" && !shape.onePerName;
  if (command.isProtected || !(isCount || isList)) return undefined;
  const comparison = isNone ? " == 0" : " > 0";
  // A client gives nil for a failure, which stays on the side of "none".
  if (command.isClient)
    return isCount && !shape.optional ? retest(tree, test, subject, "(", ` or 0)${comparison}`) : undefined;
  return retest(tree, test, subject, isList ? "#" : "", comparison);
}

function toNumber({ tree }: Analysis, node: Expression): Fix | undefined {
  const canConvert = isStandardName(tree, "tonumber", node.range[0]);
  return canConvert
    ? suggestion("Convert the string with `tonumber`", ...wrapInCall(tree, node, "tonumber"))
    : undefined;
}

function testStatus(
  analysis: Analysis,
  test: BinaryNode,
  other: Expression,
  { subject, shape, command }: Misread<Mismatch>,
): Fix | undefined {
  const { tree } = analysis;
  if (!shape.optional)
    return mayBe(analysis, other, STRING)
      ? suggestion("Compare its `ok` field", insert(outerRange(tree, subject)[1], ".ok"))
      : undefined;
  const value =
    other.type === "String" || other.type === "Number" || other.type === "Boolean" ? other.value : undefined;
  if (command.isProtected || !["OK", 1, true, 0].includes(value as string)) return undefined;
  const isDone = (value !== 0) === (test.operator === "==");
  return retest(tree, test, subject, "", ` ${isDone ? "~=" : "=="} ${command.protocol === 3 ? "nil" : "false"}`);
}

export function fixComparison(analysis: Analysis, test: BinaryNode, misread: Misread<Mismatch>): Fix | undefined {
  const { kind, subject, shape } = misread;
  const other = test.left === subject ? test.right : test.left;
  const isEqual = test.operator === "==";
  if (kind === "length") return undefined;
  if (kind === "missing") {
    const missing = other.type === "Nil" ? "false" : "nil";
    return suggestion(`Compare with \`${missing}\``, replace(other.range, missing));
  }
  if (kind === "present") return testForNone(analysis, test, misread, isEqual);
  if (shape.form === "status") return testStatus(analysis, test, other, misread);
  if (other.type === "Boolean") return shape.optional ? undefined : testForNone(analysis, test, misread, !isEqual);
  if (shape.form === "integer") return toNumber(analysis, other);
  if (isText(shape)) return toNumber(analysis, subject);
  const range = outerRange(analysis.tree, subject);
  if (shape.form === "double")
    return shape.optional ? undefined : suggestion("Compare its `double` field", insert(range[1], ".double"));
  const isCounted = isSequence(shape) && !shape.optional && other.type === "Number";
  return isCounted ? suggestion("Compare its length", insert(range[0], "#")) : undefined;
}

/** Passes a flat list of names and values through a new helper that makes a map of it. */
export function readAsMap({ tree }: Analysis, subject: Expression, walker?: CallNode): Fix | undefined {
  if (walker && !isStandardName(tree, "pairs", walker.range[0])) return undefined;
  const name = freshName(tree, "to_map");
  const helper = [
    `local function ${name}(flat)`,
    "\tlocal map = {}",
    "\tfor i = 1, #flat, 2 do map[flat[i]] = flat[i + 1] end",
    "\treturn map",
    "end",
  ];
  return suggestion(
    "Turn the list into a map with a helper function",
    insertHelper(tree, subject, helper),
    ...(walker ? [replace(walker.callee.range, "pairs")] : []),
    ...wrapInCall(tree, subject, name),
  );
}
