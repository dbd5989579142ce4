import type { BinaryNode, CallNode, Expression, IfNode, Node, Span, Tree } from "../../rules/syntax/ast";
import { outerRange, skipForward, textOf } from "../../rules/syntax/source";
import { bodyOf, descendants, isMultiple } from "../../rules/syntax/walk";
import type { Case } from "../support/case-format";
import type { Replacement } from "./replace";

/** A way to write a file differently with the same meaning. New names say nothing, so that no guess can rest on them. */
export interface Rewrite {
  readonly name: string;
  readonly replacements: (tree: Tree, test: Case) => Replacement[];
  readonly changesNames?: true;
}

const MIRRORED: Readonly<Record<string, string>> = {
  "==": "==",
  "~=": "~=",
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
};

/** Those that every runtime has. */
const LIBRARY_FUNCTION =
  /^(assert|error|[gs]etmetatable|i?pairs|next|pcall|raw(get|set|equal)|select|to(number|string)|type|table\.(concat|insert|remove|sort)|string\.(byte|find|format|g?match|g?sub|rep)|math\.(ceil|floor|max|min|random)|redis\.p?call|cjson\.(en|de)code)$/;

function isComparison(node: Node): node is BinaryNode {
  return node.type === "Binary" && node.operator in MIRRORED;
}

function isLiteral({ type }: Expression): boolean {
  return type === "Nil" || type === "Boolean" || type === "Number" || type === "String";
}

function flipOperands(tree: Tree): Replacement[] {
  return tree.ofType.Binary.filter(isComparison).flatMap((node) => {
    const { left, right, operator } = node;
    // A call may change what the other operand reads.
    const orderMatters =
      !isLiteral(left) && !isLiteral(right) && descendants(tree, node).some(({ type }) => type === "Call");
    const [first, second] = [outerRange(tree, left), outerRange(tree, right)];
    const range: Span = [first[0], second[1]];
    if (orderMatters || textOf(tree, range).includes("\n")) return [];
    return { range, parts: [second, ` ${MIRRORED[operator]} `, ...(isComparison(left) ? ["(", first, ")"] : [first])] };
  });
}

function negateEquality(tree: Tree): Replacement[] {
  return tree.ofType.Binary.filter(({ operator }) => operator === "~=").map(({ left, right }) => {
    const [first, second] = [outerRange(tree, left), outerRange(tree, right)];
    const operator = skipForward(tree, first[1]);
    return {
      range: [first[0], second[1]],
      parts: ["not (", [first[0], operator], "==", [operator + "~=".length, second[1]], ")"],
    };
  });
}

interface Branches {
  readonly node: IfNode;
  /** The opposite of the condition. */
  readonly negated: Replacement["parts"];
  readonly whenTrue: Span;
  readonly whenFalse: Span | undefined;
}

/** Each `if` that has no `elseif`. */
function plainIfs(tree: Tree): Branches[] {
  return tree.ofType.If.flatMap((node) => {
    const [first, second] = node.clauses;
    const condition = first?.condition;
    if (!condition || second?.condition) return [];
    const range = outerRange(tree, condition);
    const end = node.range[1] - "end".length;
    const isNegation = condition.type === "Unary" && condition.operator === "not";
    return {
      node,
      negated: isNegation ? [outerRange(tree, condition.operand)] : ["not (", range, ")"],
      whenTrue: [skipForward(tree, range[1]) + "then".length, second?.range[0] ?? end],
      whenFalse: second && [second.range[0] + "else".length, end],
    };
  });
}

/** A missing `else` is an empty one. */
function swapBranches(tree: Tree): Replacement[] {
  return plainIfs(tree).map(({ node, negated, whenTrue, whenFalse }) => ({
    range: node.range,
    parts: ["if ", ...negated, " then ", whenFalse ?? "", " else ", whenTrue, " end"],
  }));
}

/** An `if` that ends a function becomes a guard that returns, and then the rest. */
function returnEarly(tree: Tree): Replacement[] {
  return plainIfs(tree).flatMap(({ node, negated, whenTrue, whenFalse }): Replacement[] => {
    if (node.parent?.type !== "Function" || node.parent.body.at(-1) !== node) return [];
    const returns = node.clauses[1]?.body.at(-1)?.type === "Return";
    const guard = [...(whenFalse ? [whenFalse] : []), returns ? " end " : " return end "];
    return [{ range: node.range, parts: ["if ", ...negated, " then ", ...guard, whenTrue] }];
  });
}

function holdTestInLocal(tree: Tree): Replacement[] {
  return tree.ofType.If.flatMap((node, index) => {
    const condition = node.clauses[0]?.condition;
    if (!condition || condition.type === "Name" || isLiteral(condition)) return [];
    const test = outerRange(tree, condition);
    const name = `zz${index}`;
    const parts = [`local ${name} = `, test, `; if ${name} `, [test[1], node.range[1]] as const];
    // No `goto` may jump into a local's scope.
    const needsBlock = bodyOf(node.parent)?.some(({ type }) => type === "Label");
    return { range: node.range, parts: needsBlock ? ["do ", ...parts, " end"] : parts };
  });
}

/** The calls of the library's own functions, each with the function's name. */
function libraryCalls(tree: Tree, { files, host }: Case): { call: CallNode; name: string }[] {
  // There, a global is not the same at the top of the file as where it is used.
  const changesGlobals = /\b(_ENV|setfenv)\b|^#!lua name=/.test(tree.text);
  return (changesGlobals ? [] : tree.ofType.Call).flatMap((call) => {
    const name = textOf(tree, call.callee.range);
    const root = call.callee.type === "Index" ? call.callee.base : call.callee;
    if (!LIBRARY_FUNCTION.test(name) || root.type !== "Name") return [];
    // Another file may replace it, and so may a string that is loaded.
    const isReplaced = Object.values(files).some((text) =>
      new RegExp(`\\bfunction ${name}\\b|\\b${name} *=[^=]`).test(text),
    );
    if (isReplaced || (host !== "redis" && /^(redis|cjson)\./.test(name))) return [];
    const { kind, writes, hasFieldWrites } = root.variable;
    return kind === "global" && writes.length === 0 && !hasFieldWrites ? { call, name } : [];
  });
}

/** Puts a line before all code and comments, so that no annotation loses its statement. */
function withFirstLine({ text }: Tree, line: string, replacements: readonly Replacement[]): Replacement[] {
  const start = /^\uFEFF?(#.*\n)?/.exec(text)?.[0].length ?? 0;
  const range: Span = [start, text.length];
  return replacements.length > 0 ? [{ range, parts: [`${line}\n`, range] }, ...replacements] : [];
}

/** Whether more than other assertions follows an `assert`. Those that end a case only say what it expects. */
function isGuard(tree: Tree, { parent: statement }: CallNode): boolean {
  if (statement?.type !== "CallStatement") return false;
  const later = bodyOf(statement.parent)?.filter(({ range }) => range[0] > statement.range[0]) ?? [];
  return later.some(({ range }) => !textOf(tree, range).startsWith("assert("));
}

/** Few cases call `error`, so an `assert` that guards is written out as a test that calls the helper. */
function hideError(tree: Tree, test: Case): Replacement[] {
  const replacements = libraryCalls(tree, test).flatMap(({ call, name }): Replacement[] => {
    if (name === "error") return [{ range: call.callee.range, parts: ["zz"] }];
    const [condition, message] = call.args;
    if (name !== "assert" || !condition || !isGuard(tree, call)) return [];
    // `assert` works out its message even when the test passes, and a call's second value may be the message.
    if (message ? message.type !== "String" : isMultiple(tree, condition)) return [];
    const text = message?.range ?? '"assertion failed!"';
    const parts = ["if not (", outerRange(tree, condition), ") then zz(", text, ") end"];
    return [{ range: call.range, parts }];
  });
  const helper = "local function zz(message, level) error(message, level == 0 and 0 or (level or 1) + 1) end";
  return withFirstLine(tree, helper, replacements);
}

function aliasLibrary(tree: Tree, test: Case): Replacement[] {
  const calls = libraryCalls(tree, test);
  const names = [...new Set(calls.map(({ name }) => name))];
  return withFirstLine(
    tree,
    names.map((name, index) => `local zz${index} = ${name};`).join(" "),
    calls.map(({ call, name }) => ({ range: call.callee.range, parts: [`zz${names.indexOf(name)}`] })),
  );
}

/** Locals of one name keep one name, so that the annotations that mention them can follow. */
function renameLocals(tree: Tree): Replacement[] {
  const locals = tree.variables.filter(({ kind, name, declaration, owner }) => {
    const isHiddenSelf = owner.isMethod && owner.parameters[0] === declaration;
    return kind !== "global" && name !== "_ENV" && !isHiddenSelf;
  });
  const names = [...new Set(locals.map(({ name }) => name))];
  const rename = (name: string, range: Span): Replacement => ({ range, parts: [`zz${names.indexOf(name)}`] });
  const inCode = locals.flatMap(({ name, declaration, reads, writes }) =>
    [...(declaration ? [declaration] : []), ...reads, ...writes].map(({ range }) => rename(name, range)),
  );
  const inAnnotations = tree.comments.flatMap(({ range }) => {
    const [mention = "", name = ""] = /^-+\s*@(?:param|cast)\s+(\w+)/.exec(textOf(tree, range)) ?? [];
    const end = range[0] + mention.length;
    return names.includes(name) ? rename(name, [end - name.length, end]) : [];
  });
  return [...inCode, ...inAnnotations];
}

export const REWRITES: readonly Rewrite[] = [
  { name: "flipped-operands", replacements: flipOperands },
  { name: "not-equal", replacements: negateEquality },
  { name: "swapped-branches", replacements: swapBranches },
  { name: "early-return", replacements: returnEarly },
  { name: "error-helper", replacements: hideError },
  { name: "test-in-local", replacements: holdTestInLocal },
  { name: "library-alias", replacements: aliasLibrary },
  { name: "renamed-locals", replacements: renameLocals, changesNames: true },
];
