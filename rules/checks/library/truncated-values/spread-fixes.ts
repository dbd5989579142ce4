import type { Fix } from "../../../finding";
import { isLikeLua51 } from "../../../hosts/runtimes";
import { libraryFunction } from "../../../model/calls";
import type { CallNode, Expression, Node } from "../../../syntax/ast";
import { hasComment, outerRange, sourceOf } from "../../../syntax/source";
import type { Analysis } from "../../../values/analysis";
import { freshName, insert, isStandardName, quoted, replace, spaceBefore, suggestion } from "../../edits";
import { insertHelper } from "../../helper-function";

function unpackName({ environment: { runtime } }: Analysis): string {
  if (runtime === "auto") return "(table.unpack or unpack)";
  return isLikeLua51(runtime) ? "unpack" : "table.unpack";
}

/** Turns `unpack(a), b` into `join_values(unpack(a))(b)`, which keeps nils and the order of evaluation. */
export function joinValues(analysis: Analysis, node: Expression, later: readonly Node[]): Fix | undefined {
  const { tree } = analysis;
  const values = later.map((each) => (each.type === "Field" ? !each.key && each.value : (each as Expression)));
  const ranges = values.flatMap((value) => (value ? [outerRange(tree, value)] : []));
  const [first, last] = [ranges[0], ranges.at(-1)];
  if (!first || !last || ranges.length < later.length) return undefined;
  const comma = [node.range[1], first[0]] as const;
  const hasSemicolon = ranges.some(([, end], i) => tree.text.slice(end, ranges[i + 1]?.[0] ?? end).includes(";"));
  if (hasSemicolon || hasComment(tree, comma)) return undefined;
  const name = freshName(tree, "join_values");
  const unpack = unpackName(analysis);
  const count = `select(${quoted(tree, "#")}, ...)`;
  const helper = insertHelper(tree, node, [
    `local function ${name}(...)`,
    `\tlocal values, count = { ... }, ${count}`,
    "\treturn function(...)",
    `\t\tfor i = 1, ${count} do values[count + i] = (select(i, ...)) end`,
    `\t\treturn ${unpack}(values, 1, count + ${count})`,
    "\tend",
    "end",
  ]);
  const needed = ["select", unpack === "unpack" ? "unpack" : "table"];
  if (!needed.every((global) => isStandardName(tree, global, helper.range[0]))) return undefined;
  const space = spaceBefore(tree, node.range);
  const lineBreak = /[\r\n]\s*$/.exec(tree.text.slice(...comma))?.[0] ?? "";
  return suggestion(
    "Keep all the values with a helper function",
    helper,
    insert(node.range[0], `${space}${name}(`),
    replace(comma, `)(${lineBreak}`),
    insert(last[1], ")"),
  );
}

/** Turns `ok and unpack(a) or unpack(b)` into `unpack(ok and a or b)`. */
export function chooseTableFirst(analysis: Analysis, call: CallNode, whole: Expression): Fix | undefined {
  const { tree } = analysis;
  const listOf = (node: Expression): string | undefined => {
    if (node.type === "Nil") return "{}";
    if (node.type !== "Call" || libraryFunction(analysis, node) !== "unpack") return `{ ${sourceOf(tree, node)} }`;
    const [list, position] = node.args;
    if (!list || position) return undefined;
    return list.type === "Logical" ? `(${sourceOf(tree, list)})` : sourceOf(tree, list);
  };
  if (whole.type !== "Logical" || hasComment(tree, whole.range)) return undefined;
  const choice = whole.operator === "or" ? whole.left : whole;
  if (choice.type !== "Logical" || choice.operator !== "and") return undefined;
  if (call !== choice.right && call !== whole.right) return undefined;
  const [chosen, other] = [listOf(choice.right), choice === whole ? "{}" : listOf(whole.right)];
  if (!chosen || !other) return undefined;
  const space = spaceBefore(tree, whole.range);
  const text = `${space}${sourceOf(tree, call.callee)}(${sourceOf(tree, choice.left)} and ${chosen} or ${other})`;
  return suggestion("Choose the table first, then unpack it", replace(whole.range, text));
}
