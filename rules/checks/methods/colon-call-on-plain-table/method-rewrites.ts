import type { Edit, Fix } from "../../../finding";
import { countOfValues } from "../../../model/effects/results";
import { isOnly, valueAtNode } from "../../../model/values";
import type { CallNode, Expression, IndexNode, Tree } from "../../../syntax/ast";
import { hasComment, nameOf, outerRange, skipForward } from "../../../syntax/source";
import { isMultiple } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { FUNCTION, NUMBER, STRING } from "../../../values/kinds";
import { insert, isStandardName, onlyMeaning, replace, spaceAt, suggestion, wrap } from "../../edits";
import { isMap, measureMap } from "../../sequences/map-fixes";

/** What Lua has in place of a list method. */
interface Equivalent {
  /** A function of `table`, or `#`. */
  readonly use: string;
  /** The numbers of arguments for which that is the same thing. */
  readonly counts: readonly number[];
  /** A position that goes before the arguments. */
  readonly position?: string;
}

const APPEND: Equivalent = { use: "insert", counts: [1] };
const LENGTH: Equivalent = { use: "#", counts: [0] };
const EQUIVALENTS: ReadonlyMap<string, Equivalent> = new Map([
  ["insert", { use: "insert", counts: [1, 2] }],
  ["remove", { use: "remove", counts: [0, 1] }],
  ["concat", { use: "concat", counts: [0, 1, 2, 3] }],
  ["sort", { use: "sort", counts: [0, 1] }],
  ["unpack", { use: "unpack", counts: [0, 1, 2] }],
  ["getn", LENGTH],
  ["push", APPEND],
  ["push_back", APPEND],
  ["append", APPEND],
  ["add", APPEND],
  ["pop", { use: "remove", counts: [0] }],
  ["shift", { use: "remove", counts: [0], position: "1" }],
  ["unshift", { use: "insert", counts: [1], position: "1" }],
  ["join", { use: "concat", counts: [0, 1] }],
  ["len", LENGTH],
  ["length", LENGTH],
  ["size", LENGTH],
  ["count", LENGTH],
]);

/** Whether people expect lists to have a method of this name. */
export function isListMethod(name: string): boolean {
  return EQUIVALENTS.has(name);
}

export function isLibraryMethod(name: string): boolean {
  return EQUIVALENTS.get(name)?.use === name;
}

function functionFor({ environment }: Analysis, use: string): string {
  const hasGlobalUnpack = ["5.1", "luajit", "redis"].includes(environment.runtime);
  return use === "unpack" && hasGlobalUnpack ? use : `table.${use}`;
}

/** What to write instead, for a message: `table.insert(list, ...)`. */
export function advisedCall(
  analysis: Analysis,
  call: CallNode,
  receiver: Expression,
  name: string,
): string | undefined {
  const equivalent = EQUIVALENTS.get(name);
  const list = nameOf(analysis.tree, receiver);
  if (!equivalent || equivalent.use === "#") return equivalent && `#${list}`;
  const passed = [list, equivalent.position, call.args.length > 0 ? "..." : undefined];
  return `${functionFor(analysis, equivalent.use)}(${passed.filter((part) => part !== undefined).join(", ")})`;
}

/** `return(t):concat()` must not become `returntable.concat(t)`. */
function opening(tree: Tree, offset: number, text: string): string {
  return spaceAt(tree, offset - 1) + text;
}

function asLibraryCall(analysis: Analysis, call: CallNode, callee: IndexNode, equivalent: Equivalent): Edit[] {
  const { tree } = analysis;
  const { base, key } = callee;
  const outer = outerRange(tree, base);
  const argumentsStart = skipForward(tree, key.range[1]);
  const hasParentheses = call.style === "parentheses";
  const gap = [outer[1], hasParentheses ? argumentsStart + 1 : argumentsStart] as const;
  const startsLine = /^[ \t]*[\r\n]/.test(tree.text.slice(gap[1], skipForward(tree, gap[1])));
  const comma = call.args.length === 0 ? "" : startsLine || tree.text[gap[1]] === " " ? "," : ", ";
  const between = (equivalent.position ? `, ${equivalent.position}` : "") + comma;
  const mustStayOne = base.type === "Call" && between === "";
  const isBare = outer === base.range;
  const dropsParentheses = !isBare && !mustStayOne && !hasComment(tree, outer);
  const [open, close] = mustStayOne && isBare ? ["(", ")"] : ["", ""];
  const head = opening(tree, outer[0], `${functionFor(analysis, equivalent.use)}(${open}`);
  const edits = [dropsParentheses ? replace([outer[0], base.range[0]], head) : insert(outer[0], head)];
  if (dropsParentheses) edits.push(replace([base.range[1], outer[1]], ""));
  if (hasComment(tree, gap)) {
    const colon = skipForward(tree, outer[1]);
    edits.push(replace([colon, colon + 1], close + between), replace(key.range, ""));
    if (hasParentheses) edits.push(replace([argumentsStart, gap[1]], ""));
  } else edits.push(replace(gap, close + between));
  const last = call.args.at(-1);
  if (last && equivalent.use === "insert" && isMultiple(tree, last) && countOfValues(analysis, last).several)
    edits.push(...wrap(last.range, "(", ")"));
  if (!hasParentheses) edits.push(insert(call.range[1], ")"));
  return edits;
}

function asLength(tree: Tree, call: CallNode, callee: IndexNode): Edit[] | undefined {
  const outer = outerRange(tree, callee.base);
  const { parent } = call;
  const bindsTighter =
    parent?.type === "CallStatement" ||
    (parent?.type === "Index" && parent.base === call) ||
    (parent?.type === "Call" && parent.callee === call) ||
    (parent?.type === "Binary" && parent.operator === "^");
  const rest = [outer[1], call.range[1]] as const;
  return bindsTighter || hasComment(tree, rest) ? undefined : [insert(outer[0], "#"), replace(rest, "")];
}

/** Other languages have these names too, with other meanings: `remove(value)`, `concat(list)`, a `sort` with a result. */
function meansLibraryFunction(analysis: Analysis, call: CallNode, name: string): boolean {
  const [first] = call.args;
  const firstIs = (kinds: number): boolean => !first || isOnly(valueAtNode(analysis, first), kinds);
  const isStatement = call.parent?.type === "CallStatement";
  if (name === "insert") return isStatement && (call.args.length === 1 || (firstIs(NUMBER) && !isZero(first)));
  if (name === "sort") return isStatement && firstIs(FUNCTION);
  if (name === "unpack") return analysis.environment.runtime !== "auto";
  return name === "remove" ? firstIs(NUMBER) && !isZero(first) : name === "concat" && firstIs(STRING);
}

function isZero(node: Expression | undefined): boolean {
  return node?.type === "Number" && node.value === 0;
}

/** The call rewritten for a plain table. */
export function rewriteMethodCall(analysis: Analysis, call: CallNode, name: string): Fix | undefined {
  const { tree } = analysis;
  const callee = call.callee as IndexNode;
  const equivalent = EQUIVALENTS.get(name);
  if (!equivalent?.counts.includes(call.args.length)) return undefined;
  if (equivalent.use === "#") {
    if (isMap(analysis, callee.base)) return measureMap(analysis, call, callee.base);
    const edits = asLength(tree, call, callee);
    return edits && suggestion("Use `#`", ...edits);
  }
  const replacement = functionFor(analysis, equivalent.use);
  if (!isStandardName(tree, replacement.split(".")[0] as string, call.range[0])) return undefined;
  const make = meansLibraryFunction(analysis, call, name) ? onlyMeaning : suggestion;
  return make(`Use \`${replacement}\``, ...asLibraryCall(analysis, call, callee, equivalent));
}
