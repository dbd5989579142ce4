import type { Fix } from "../../finding";
import { HOSTS, hasTrait } from "../../hosts/hosts";
import { FUNCTIONS_OF_EVERY_TABLE_LIBRARY, isStandardTableFunction, RUNTIMES_WITH } from "../../hosts/runtimes";
import {
  hasUnknownHost,
  isAskedFor,
  isCalledUntested,
  isSupplied,
  mayBeExtendedUnseen,
} from "../../model/feature-tests";
import { factsDefining, isConvention, projectFact } from "../../model/project-facts";
import type { GenericForNode, IndexNode } from "../../syntax/ast";
import { isSlipOf } from "../../syntax/slips";
import { shorten } from "../../syntax/source";
import { fieldName } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { isStandardName, replace, suggestion } from "../edits";
import type { Context, Rule } from "../rule";
import { isMap, measureMap } from "../sequences/map-fixes";
import { lengthInstead } from "./table-call";

/** Other languages' names for the library's functions. */
const SYNONYMS: readonly (readonly [RegExp, string])[] = [
  [/^(?:add|append|push|push_?back)$/, "insert"],
  [/^(?:del|delete|pop|remove_?at)$/, "remove"],
  [/^(?:join|concatenate)$/, "concat"],
];
const LENGTH_NAME = /^(?:count|len|length|size|get_?(?:count|length|size))$/;

function misspelt({ environment }: Analysis, name: string): string | undefined {
  const available = [...RUNTIMES_WITH].flatMap(([full, runtimes]) =>
    full.startsWith("table.") &&
    (runtimes.includes(environment.runtime) || (environment.runtime === "auto" && full === "table.unpack"))
      ? [full.slice("table.".length)]
      : [],
  );
  return [...FUNCTIONS_OF_EVERY_TABLE_LIBRARY, ...available].find((known) => isSlipOf(name, known));
}

function isExtension(name: string): boolean {
  return HOSTS.get("luajit")?.recognise.modules?.includes(`table.${name}`) === true;
}

function checkMember(node: IndexNode, context: Context): void {
  const { analysis } = context;
  const name = fieldName(node) as string;
  if (isStandardTableFunction(name) || isSupplied(analysis, `table.${name}`)) return;
  if (!isCalledUntested(node) || isAskedFor(analysis, `table.${name}`)) return;
  const slip = misspelt(analysis, name);
  // A call that raised would not have been written again and again, so the host supplies the function.
  if (!slip && isConvention(analysis, projectFact.usesTableFunction(name))) return;
  const meant = slip ?? SYNONYMS.find(([pattern]) => pattern.test(name.toLowerCase()))?.[1];
  const isLength = LENGTH_NAME.test(name.toLowerCase());
  // A host's other mods and plugins share the library, and may add to it.
  const isHosted =
    analysis.environment.api.hosts.some((host) => !hasTrait(host, "test-runner")) &&
    analysis.environment.runtime !== "redis";
  const mayExist =
    !slip &&
    (analysis.once(mayBeExtendedUnseen) || (!meant && !isLength && (isHosted || analysis.once(hasUnknownHost))));
  const call = node.parent?.type === "Call" && node.parent.args.length === 1 ? node.parent : undefined;
  const [measured] = isLength && call?.callee === node ? call.args : [];
  const map = measured && isMap(analysis, measured) ? measured : undefined;
  const fix: Fix | undefined =
    call && map
      ? measureMap(analysis, call, map)
      : meant && node.style === "dot"
        ? suggestion(`Use \`table.${meant}\``, replace(node.key.range, meant))
        : isLength
          ? lengthInstead(analysis.tree, node, suggestion)
          : undefined;
  const remedy = isExtension(name)
    ? `LuaJIT has it once it is loaded with \`require("table.${name}")\`.`
    : meant
      ? `Use \`table.${meant}\`.`
      : isLength
        ? map
          ? "Count its keys with `pairs`."
          : "Use `#` for a list's length."
        : "Write it yourself or, if your host supplies it, list it under `tableFunctions` in .lualint.json.";
  context.report({
    range: node.range,
    evidence: "writes",
    severity: mayExist ? "info" : undefined,
    message: `Lua has no \`table.${shorten(name)}\` and nothing in this project defines it, so calling it raises an error. ${remedy}`,
    fixes: [fix],
    unless: factsDefining(name),
  });
}

/** Only slips count: a name with a letter more, such as `spairs`, is someone's own iterator. */
function misspeltIterator(name: string): string | undefined {
  const plain = name.toLowerCase().replace("_", "");
  return ["pairs", "ipairs"].find(
    (known) =>
      (plain[0] === "i") === (known[0] === "i") &&
      plain.length <= known.length &&
      [...plain].every((letter) => known.includes(letter)) &&
      isSlipOf(plain, known),
  );
}

function checkIterator({ iterators: [iterator] }: GenericForNode, context: Context): void {
  const callee = iterator?.type === "Call" ? iterator.callee : undefined;
  if (callee?.type !== "Name" || callee.variable.kind !== "global" || /^i?pairs$/.test(callee.name)) return;
  const { analysis } = context;
  const meant = callee.variable.writes.length === 0 ? misspeltIterator(callee.name) : undefined;
  if (!meant || isAskedFor(analysis, callee.name)) return;
  const canFix = isStandardName(analysis.tree, meant, callee.range[0]);
  context.report({
    range: callee.range,
    evidence: "writes",
    message: `Lua has no \`${callee.name}\` and nothing in this project defines it, so the loop raises an error. Use \`${meant}\`.`,
    fixes: [canFix ? suggestion(`Use \`${meant}\``, replace(callee.range, meant)) : undefined],
    unless: [projectFact.global(callee.name)],
  });
}

export const unknownTableFunction: Rule = {
  id: "unknown-table-function",
  level: "warning",
  docs: {
    summary: "A call of a `table` function that does not exist, or a misspelt `pairs` or `ipairs`.",
    explanation: `Lua's \`table\` library is small: it has no \`contains\`, \`copy\`, \`length\` or \`push\`. Calling a function that is not there raises
"attempt to call a nil value", but only when the line runs.

A function counts as defined when any file of the project assigns it, when the file tests for it, when \`tableFunctions\` in
\`.lualint.json\` lists it, or when the project is for a host that adds it, as Luanti adds \`table.copy\`. LuaJIT's \`table.new\` and
\`table.clear\` are there only once some file requires them. A name that three files or more use is taken for the host's. It is only \`info\` in a file that loads a module for its effects, if lualint cannot
see what that module gives. So is a name that is like none of the library's, in code for a host whose other plugins may add it.

The fix uses the nearest real name, or \`#\` for a length.`,
    wrong: `local names = {}
table.push(names, "ann")`,
    right: `local names = {}
table.insert(names, "ann")`,
  },
  nodes: { TableMember: checkMember, GenericFor: checkIterator },
};
