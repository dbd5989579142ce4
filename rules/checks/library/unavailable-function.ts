import type { Evidence, Fix } from "../../finding";
import { isLikeLua51, isStandardTableFunction, RUNTIMES_WITH, runtimeName } from "../../hosts/runtimes";
import { weakest } from "../../model/evidence";
import { isAskedFor, isCalledUntested, isSupplied, mayDependOnVersion, unpackShim } from "../../model/feature-tests";
import { factsDefining, factsSupplying, projectFact } from "../../model/project-facts";
import { note } from "../../model/trail";
import type { CallNode, Expression, FunctionNode, NameNode, Statement, Tree } from "../../syntax/ast";
import { hasComment, sourceOf } from "../../syntax/source";
import { contains, fieldName, functionOf, isCondition, statementOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { freshName, isRepeatable, isStandardName, onlyMeaning, prepend, quoted, replace, suggestion } from "../edits";
import type { Context, Rule } from "../rule";
import { lengthInstead } from "./table-call";

interface Replacement {
  readonly remedy: string;
  /** Code that tests for this one has thought of both. */
  readonly counterpart?: string;
  readonly fix?: (tree: Tree, node: Expression) => Fix | undefined;
}

function respell(name: string): Replacement["fix"] {
  return (tree, node) => {
    const isFree = isStandardName(tree, name.split(".")[0] as string, node.range[0]) && !hasComment(tree, node.range);
    return isFree ? onlyMeaning(`Use \`${name}\``, replace(node.range, name)) : undefined;
  };
}

function callOf(tree: Tree, node: Expression): CallNode | undefined {
  const call = node.parent;
  return call?.type === "Call" && call.callee === node && !hasComment(tree, call.range) ? call : undefined;
}

/** A constructor cannot start a statement, and needs parentheses before a field. */
function asConstructor(call: CallNode | undefined, title: string, text: string): Fix | undefined {
  if (!call || statementOf(call)?.range[0] === call.range[0]) return undefined;
  const isPrefix = call.parent?.range[0] === call.range[0] && /^(?:Index|Call)$/.test(call.parent.type);
  return suggestion(title, replace(call.range, isPrefix ? `(${text})` : text));
}

function packedVarargs(tree: Tree): string {
  return `{ n = select(${quoted(tree, "#")}, ...), ... }`;
}

function packByHand(tree: Tree, node: Expression): Fix | undefined {
  const call = callOf(tree, node);
  const isVarargs = call?.args.length === 1 && sourceOf(tree, call.args[0] as Expression) === "...";
  return isVarargs && isStandardName(tree, "select", node.range[0])
    ? asConstructor(call, "Count with `select`", packedVarargs(tree))
    : undefined;
}

function loopInstead(iterator: string): Replacement["fix"] {
  return (tree, node) => {
    const call = callOf(tree, node);
    const [table, action] = call?.parent?.type === "CallStatement" ? call.args : [];
    if (!call || !table || !action || !isStandardName(tree, iterator, node.range[0])) return undefined;
    const [key, value] = [freshName(tree, "key"), freshName(tree, "value")];
    const loop = (callee: string): string =>
      `for ${key}, ${value} in ${iterator}(${sourceOf(tree, table)}) do ${callee}(${key}, ${value}) end`;
    const isNamed = (action.type === "Name" || action.type === "Index") && isRepeatable(tree, action);
    const visit = freshName(tree, "visit");
    const text = isNamed
      ? loop(sourceOf(tree, action))
      : `do local ${visit} = ${sourceOf(tree, action)} ${loop(visit)} end`;
    return suggestion(`Loop with \`${iterator}\``, replace(call.range, text));
  };
}

const REPLACEMENTS: Readonly<Record<string, Replacement>> = {
  rawlen: { remedy: "Use `#`.", fix: (tree, node) => lengthInstead(tree, node, onlyMeaning) },
  "table.create": {
    remedy: "Use `{}`.",
    fix(tree, node) {
      const call = callOf(tree, node);
      return call?.args.every((one) => isRepeatable(tree, one)) ? asConstructor(call, "Use `{}`", "{}") : undefined;
    },
  },
  "table.foreach": { remedy: "Loop with `pairs`.", fix: loopInstead("pairs") },
  "table.foreachi": { remedy: "Loop with `ipairs`.", fix: loopInstead("ipairs") },
  "table.getn": { remedy: "Use `#`.", fix: (tree, node) => lengthInstead(tree, node, onlyMeaning) },
  "table.maxn": {
    remedy: "Use `#` for a list without holes, or find the highest key with `pairs`.",
    fix: (tree, node) => lengthInstead(tree, node, suggestion),
  },
  "table.move": { remedy: "Copy the items in a loop." },
  "table.pack": { remedy: 'Write `{ n = select("#", ...), ... }`.', fix: packByHand },
  "table.setn": { remedy: "A list's length follows from its items: set those that should go to nil." },
  "table.unpack": { remedy: "Use `unpack`.", counterpart: "unpack", fix: respell("unpack") },
  unpack: { remedy: "Use `table.unpack`.", counterpart: "table.unpack", fix: respell("table.unpack") },
};

const CARTRIDGE_REMEDIES: Readonly<Record<string, string>> = {
  "table.insert": "Use `add(list, value)`, with any position last.",
  "table.remove": "Use `deli`, or `del` to remove by value.",
  "table.getn": "Use `#`.",
  "table.pack": "Use `pack`.",
  "table.unpack": "Use `unpack`.",
};

/** PICO-8 has no `table` at all. */
function cartridgeReplacement(name: string): Replacement {
  return { remedy: CARTRIDGE_REMEDIES[name] ?? "Write it yourself." };
}

/** These were on their way out in Lua 5.1 already, so they are worth a word whatever the version. */
const LONG_GONE = /^table\.(?:[gs]etn|foreachi?)$/;

/** A host's definition says which build of its runtime it has, though it may lack a name. Redis's is complete. */
function evidenceOfRuntime({ environment: { runtime, api } }: Analysis): Evidence {
  return runtime !== "redis" && api.hosts.some((host) => host.runtime === runtime) ? "host" : "certain";
}

/** Whether it requires such a file from its own folder. One from elsewhere may be another author's library. */
function requiresShim({ graph, imports, path }: Analysis): boolean {
  const folderOf = (file: string): string => file.replace(/[^/\\]*$/, "");
  return graph.requirements.some(({ name }) =>
    imports(["module", name, path]).some(
      ({ summary }) => summary.index.has(projectFact.unpackShim) && folderOf(summary.path) === folderOf(path),
    ),
  );
}

function check(node: Expression, name: string, context: Context): void {
  const { analysis } = context;
  const { runtime } = analysis.environment;
  const replacement = runtime === "pico8" ? cartridgeReplacement(name) : REPLACEMENTS[name];
  const member = name.startsWith("table.") ? name.slice("table.".length) : undefined;
  const hasTwin = runtime === "auto" && replacement?.counterpart !== undefined;
  const shim = hasTwin ? analysis.once(unpackShim) : undefined;
  const isPortable = hasTwin && (shim !== undefined || analysis.once(requiresShim));
  const isMissing =
    runtime === "auto" ? isPortable || LONG_GONE.test(name) : !RUNTIMES_WITH.get(name)?.includes(runtime);
  if (!replacement || !isMissing || isSupplied(analysis, name) || !isCalledUntested(node)) return;
  if (shim && contains(shim.range, node.range)) return;
  if (
    isAskedFor(analysis, name) ||
    isAskedFor(analysis, replacement.counterpart ?? "") ||
    mayDependOnVersion(analysis, node)
  )
    return;
  if (isPortable) {
    context.report({
      range: node.range,
      evidence: "test",
      message: shim
        ? `This file is written for Lua with or without \`${name}\`, but calls it directly here, which raises an error where it is missing. Call the file's own shim.`
        : `A module beside this file is written for Lua with or without \`${name}\`, but this call raises an error where it is missing. Use \`table.unpack or unpack\`.`,
      related: shim ? [note(shim, "The file allows for both versions here.")] : [],
      unless: member ? factsDefining(member) : [projectFact.global(name), ...factsSupplying(name)],
    });
    return;
  }
  // LuaJIT has these when it is built for 5.2.
  const dependsOnBuild = runtime === "luajit" && /pack$|^rawlen$/.test(name);
  const evidence = evidenceOfRuntime(analysis);
  const fact =
    runtime === "auto"
      ? `\`${name}\` is gone from Lua 5.2 on, where calling it raises an error.`
      : `${runtimeName(runtime)} has no${member === "setn" && isLikeLua51(runtime) ? " working" : ""} \`${name}\`${dependsOnBuild ? " unless it is built for 5.2" : ""}, so calling it raises an error.`;
  context.report({
    range: node.range,
    evidence,
    // Where no host says otherwise, code that calls it most likely has such a build.
    severity: runtime === "auto" || (dependsOnBuild && evidence !== "host") ? "info" : undefined,
    // Any host but Redis may supply what is missing, and a project's tests may run on another Lua. `#` works on all.
    raises: runtime === "redis" || (runtime !== "auto" && name === "table.getn"),
    message: `${fact} ${replacement.remedy}`,
    fixes: [replacement.fix?.(analysis.tree, node)],
    unless: member
      ? factsDefining(member)
      : [projectFact.global(name), ...factsSupplying(name), ...(dependsOnBuild ? factsDefining("pack") : [])],
  });
}

function usesOfVarargs({ tree }: Analysis): Set<FunctionNode> {
  return new Set(tree.ofType.Vararg.map(functionOf));
}

function checkHiddenArg(reads: readonly NameNode[], context: Context): void {
  const { analysis } = context;
  const { tree, environment } = analysis;
  const seen = new Set<FunctionNode>();
  for (const read of reads) {
    const owner = functionOf(read);
    if (!owner.parent || !owner.isVararg || seen.has(owner) || analysis.once(usesOfVarargs).has(owner)) continue;
    // `arg[0]` and below are the script's own name and its interpreter.
    const key = read.parent?.type === "Index" && read.parent.base === read ? read.parent.key : undefined;
    if (isCondition(read) || key?.type === "Unary" || (key?.type === "Number" && key.value === 0)) continue;
    seen.add(owner);
    const canFix = isStandardName(tree, "select", read.range[0]);
    const declare = prepend(tree, owner.body[0] as Statement, `local arg = ${packedVarargs(tree)}`);
    context.report({
      range: read.range,
      // Only the hidden `arg` has an `n`. Any other read may be of the script's own arguments.
      evidence: weakest(evidenceOfRuntime(analysis), fieldName(read.parent) === "n" ? "certain" : "writes"),
      message: `${runtimeName(environment.runtime)} does not put a function's \`...\` in \`arg\`, so this is the global \`arg\`: nil, or the script's own arguments. Collect them with \`{ ... }\`.`,
      fixes: [canFix ? suggestion("Declare `arg` from `...`", declare) : undefined],
    });
  }
}

function checkGlobals(context: Context): void {
  const { tree, environment } = context.analysis;
  for (const name of ["unpack", "rawlen"]) {
    const variable = tree.globals.get(name);
    if (variable?.writes.length === 0) for (const read of variable.reads) check(read, name, context);
  }
  const arg = tree.globals.get("arg");
  if (arg?.writes.length === 0 && !["auto", "5.1", "redis"].includes(environment.runtime))
    checkHiddenArg(arg.reads, context);
}

export const unavailableFunction: Rule = {
  id: "unavailable-function",
  level: "error",
  dependsOnRuntime: true,
  docs: {
    summary: "A table function that belongs to another version of Lua.",
    explanation: `| Function | Where it exists |
|---|---|
| \`table.getn\`, \`table.foreach\`, \`table.foreachi\` | 5.1, LuaJIT, Redis |
| \`unpack\`, \`table.maxn\` | 5.1, LuaJIT, Redis, and the usual builds of 5.2 |
| \`table.unpack\`, \`table.pack\`, \`rawlen\` | 5.2 and later, and LuaJIT built for 5.2, as OpenResty's is |
| \`table.move\` | 5.3 and later, LuaJIT |
| \`table.create\` | 5.5 |
| \`table.setn\` | nowhere: 5.1 has the name, and raises an error |
| the hidden \`arg\` of a function with \`...\` | 5.1, Redis |

PICO-8 has no \`table\` at all.

Shims such as \`table.unpack or unpack\`, code that tests for the function or the version, and a project that defines the
function, or whose host does, are left alone. When the runtime is not known, only \`getn\`, \`setn\`, \`foreach\` and \`foreachi\` are reported, as \`info\`.
So is a function that LuaJIT has in some builds, unless the host's build is known to lack it. With the runtime
unknown, it is a warning to call either \`unpack\` directly in a file that has a shim for the two, or that requires such a file
from its own folder.

The fix uses the spelling of the file's runtime. It is safe for \`table.getn\` on a runtime that lacks it, and for \`table.unpack\`
and \`rawlen\` in a Redis script. Elsewhere a host may supply the function, or the file may run on another Lua too.`,
    wrong: `local queue = { "ann", "bo" }
print(table.getn(queue))`,
    right: `local queue = { "ann", "bo" }
print(#queue)`,
  },
  nodes: {
    TableMember(node, context) {
      const name = `table.${fieldName(node)}`;
      const isAbsent =
        context.analysis.environment.runtime === "pico8" && isStandardTableFunction(fieldName(node) ?? "");
      if (RUNTIMES_WITH.has(name) || isAbsent) check(node, name, context);
    },
  },
  file: checkGlobals,
};
