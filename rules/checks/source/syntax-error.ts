import type { Fix } from "../../finding";
import { BY_EXTENSION } from "../../hosts/dialect";
import { runtimeName } from "../../hosts/runtimes";
import type { Runtime } from "../../options";
import type { BinaryNode, Span, Tree, UnaryNode } from "../../syntax/ast";
import { declaredRuntime } from "../../syntax/directives";
import type { Extension } from "../../syntax/extensions";
import { quote } from "../../syntax/quote";
import { insert, replace, suggestion } from "../edits";
import type { Context, Rule } from "../rule";

type Feature = Extension["feature"] | "floorDivision" | "bitOperator" | "goto";

interface Support {
  readonly lackedBy: readonly Runtime[];
  readonly message: (runtime: string, code: string) => string;
}

/** LuaJIT 2.1 has taken over bit operators from later versions, so they pass there. */
const SUPPORT: Readonly<Record<Feature, Support>> = {
  floorDivision: {
    lackedBy: ["5.1", "5.2", "luajit", "redis"],
    message: (runtime) => `${runtime} has no \`//\`, which came with Lua 5.3. Write \`math.floor(a / b)\`.`,
  },
  bitOperator: {
    lackedBy: ["5.1", "5.2", "redis", "luau"],
    message: (runtime, code) =>
      `${runtime} has no ${code}: bit operators came with Lua 5.3. Use a library such as \`bit\` or \`bit32\`.`,
  },
  goto: {
    lackedBy: ["5.1", "redis", "luau"],
    message: (runtime) => `${runtime} has no \`goto\`, which came with Lua 5.2. Put the code to skip under an \`if\`.`,
  },
  attribute: {
    lackedBy: ["5.1", "5.2", "5.3", "luajit", "redis", "luau", "pico8"],
    message: (runtime, code) => `${runtime} has no ${code}, which came with Lua 5.4.`,
  },
  global: {
    lackedBy: ["5.1", "5.2", "5.3", "5.4", "luajit", "redis", "luau", "pico8"],
    message: (runtime) =>
      `${runtime} has no \`global\`, which came with Lua 5.5. A name is global unless it is declared \`local\`.`,
  },
  namedVararg: {
    lackedBy: ["5.1", "5.2", "5.3", "5.4", "luajit", "redis", "luau", "pico8"],
    message: (runtime, code) =>
      `${runtime} has no ${code}, which came with Lua 5.5. Write \`...\`, and collect the values with \`{ ... }\`.`,
  },
  gotoAsName: {
    lackedBy: ["5.2", "5.3", "5.4", "5.5"],
    message: (runtime) =>
      `\`goto\` is a reserved word in ${runtime}, so it cannot be a name. As a key, write \`["goto"]\`.`,
  },
  jitNumber: {
    lackedBy: ["5.1", "5.2", "5.3", "5.4", "5.5", "redis"],
    message: (runtime, code) => `${code} is a number only in LuaJIT, not in ${runtime}.`,
  },
  unknownEscape: {
    lackedBy: ["5.2", "5.3", "5.4", "5.5", "luajit"],
    message: (runtime, code) =>
      `${code} is not an escape in ${runtime}. For a backslash, write two. In a pattern, escape with \`%\`.`,
  },
  oversizedEscape: {
    lackedBy: ["auto", "5.1", "5.2", "5.3", "5.4", "5.5", "luajit", "redis"],
    message: (_runtime, code) => `${code} is not a byte: a decimal escape goes up to 255. For a backslash, write two.`,
  },
};

const BIT_OPERATORS = new Set(["&", "|", "~", "<<", ">>"]);
const runtimeByComment = (tree: Tree): Runtime => declaredRuntime(tree) ?? "auto";

/** A Lua version that was only guessed from the file is no ground for an error. */
function certainRuntime({ analysis: { environment, tree } }: Context): Runtime {
  const { reason, runtime } = environment;
  const isNamed = reason === undefined || reason === BY_EXTENSION || tree.memo.get(runtimeByComment, tree) !== "auto";
  return isNamed || runtime === "redis" ? runtime : "auto";
}

function fixOf(feature: Feature, [start, end]: Span, text: string): Fix | undefined {
  if (feature === "unknownEscape" || feature === "oversizedEscape") {
    return suggestion("Double the backslash", insert(start, "\\"));
  }
  if (feature !== "attribute" || !text.slice(start, end).includes("const")) return undefined;
  const range: Span = [text[start - 1] === " " && !/\w/.test(text.charAt(end)) ? start - 1 : start, end];
  return suggestion("Remove `<const>`", replace(range, ""));
}

function demand(context: Context, feature: Feature, range: Span, code?: string): void {
  const runtime = certainRuntime(context);
  const { lackedBy, message } = SUPPORT[feature];
  if (!lackedBy.includes(runtime)) return;
  const {
    environment,
    tree: { text },
  } = context.analysis;
  const name = runtime === "redis" ? "Redis's Lua 5.1" : runtimeName(environment.dialect ?? runtime);
  context.report({
    range,
    evidence: "certain",
    message: message(name, quote(code ?? text.slice(...range))),
    fixes: [fixOf(feature, range, text)],
  });
}

function checkOperator(node: BinaryNode | UnaryNode, context: Context): void {
  const { operator } = node;
  const feature = operator === "//" ? "floorDivision" : BIT_OPERATORS.has(operator) ? "bitOperator" : undefined;
  // A project that lists `//=` has it, whatever its version of Lua.
  if (!feature || (node.parent?.type === "Assign" && node.parent.compound && node.range === node.parent.range)) return;
  const [from, to] =
    node.type === "Unary" ? [node.range[0], node.operand.range[0]] : [node.left.range[1], node.right.range[0]];
  const offset = context.analysis.tree.text.slice(from, to).indexOf(operator);
  if (offset >= 0) demand(context, feature, [from + offset, from + offset + operator.length], operator);
}

export const syntaxError: Rule = {
  id: "syntax-error",
  level: "error",
  dependsOnRuntime: true,
  docs: {
    summary: "The file does not parse, so Lua will run none of it.",
    explanation: `Spellings from other languages get their own message and the Lua spelling as a fix: \`{ "size": 1 }\`,
\`[1, 2]\`, \`!=\`, \`&&\`, \`+=\`, \`// comment\`, \`else if\` and more. The rest of a broken file is still checked. A fix is safe where
only one thing can be meant and no dialect of Lua has the spelling: \`!=\`, \`&&\`, \`+=\` and \`//\` comments work in some hosts.

When the runtime is known, syntax that it lacks is reported too, such as \`//\` in a Redis script or \`<const>\` on
Lua 5.3. Otherwise everything that any Lua from 5.1 to 5.5 or LuaJIT accepts passes.

Luau and the Lua of Garry's Mod, FiveM, Playdate and PICO-8 are read as they are written, once the dialect is recognised.

A template gets one \`info\`, and is not checked. That is a file whose first syntax error is a placeholder: \`\${NAME}\`,
\`{% tag %}\`, \`{{ name }}\`, \`<% tag %>\` or \`@NAME@\`.`,
    wrong: `local sizes = { "small" = 1, "large" = 3 }
print(sizes.small)
`,
    right: `local sizes = { ["small"] = 1, ["large"] = 3 }
print(sizes.small)
`,
  },
  nodes: {
    Binary: checkOperator,
    Unary: checkOperator,
    Goto(node, context) {
      if (!node.isContinue) demand(context, "goto", node.range);
    },
  },
  file(context) {
    const { problems, extensions } = context.analysis.parsed;
    for (const problem of problems) context.report({ ...problem, evidence: "certain", raises: true });
    for (const { feature, range } of extensions) demand(context, feature, range);
  },
};
