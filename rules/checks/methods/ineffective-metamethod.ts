import { usesOfName } from "../../model/absent";
import { libraryCalls } from "../../model/calls";
import { suggests } from "../../model/guesses";
import { intendedMetamethod, ownersOf, specialStores } from "../../model/metamethods";
import { writesNamed } from "../../model/metatables";
import { factsOfTrait } from "../../model/project-facts";
import { note } from "../../model/trail";
import { mayBe } from "../../model/values";
import type { Runtime } from "../../options";
import type { Expression, FieldNode, IndexNode } from "../../syntax/ast";
import { shorten } from "../../syntax/source";
import { fieldName } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table } from "../../values/graph/objects";
import { FUNCTION, STRING, TABLE } from "../../values/kinds";
import { quoted, replace, suggestion } from "../edits";
import type { Context, Rule } from "../rule";

type Store = FieldNode | IndexNode;

const BEFORE_52: readonly Runtime[] = ["5.1", "redis", "luajit"];
/** Where a table's metamethod never runs, and what happens instead. */
const IGNORED: ReadonlyMap<string, readonly [runtimes: readonly Runtime[], effect: string]> = new Map([
  ["__len", [BEFORE_52, "`#` counts the table's own items. Call a method instead."]],
  ["__pairs", [BEFORE_52, "`pairs` walks the table's own keys. Give it a method that returns the iterator."]],
  [
    "__ipairs",
    [[...BEFORE_52, "5.4", "5.5"], "`ipairs` never calls it. Give the table a method that returns the iterator."],
  ],
  ["__gc", [BEFORE_52, "it never runs. Release things with a method that you call."]],
]);
/** Lua works these out from others. */
const DERIVED: ReadonlyMap<string, string> = new Map([
  ["__gt", "`a > b` calls `__lt(b, a)`. Define `__lt`."],
  ["__ge", "`a >= b` calls `__le(b, a)`. Define `__le`."],
  ["__ne", "`a ~= b` is the opposite of `__eq`. Define `__eq`."],
  ["__neq", "`a ~= b` is the opposite of `__eq`. Define `__eq`."],
]);
const RUNTIME_NAMES: Partial<Record<Runtime, string>> = { redis: "Redis's Lua", luajit: "LuaJIT" };

function findMetatables(analysis: Analysis): Map<Table, Expression> {
  const metatables = new Map<Table, Expression>();
  for (const { args } of libraryCalls(analysis).get("setmetatable") ?? []) {
    const metatable = args[1];
    if (!metatable) continue;
    for (const object of analysis.cellOf(metatable).objects)
      if (object.kind === "table" && !metatables.has(object)) metatables.set(object, metatable);
  }
  return metatables;
}

/** The first argument by which this file makes the table a metatable. */
function useAsMetatable(analysis: Analysis, table: Table): Expression | undefined {
  return analysis.once(findMetatables).get(table);
}

function countStrings({ tree }: Analysis): Map<string, number> {
  const counts = new Map<string, number>();
  for (const node of tree.nodes)
    if (node.type === "String" && node.value.startsWith("_")) counts.set(node.value, (counts.get(node.value) ?? 0) + 1);
  return counts;
}

/** A program that looks the name up itself has its own use for it. */
function isLookedUp(analysis: Analysis, name: string): boolean {
  return (analysis.once(countStrings).get(name) ?? 0) > usesOfName(analysis, name).stores.length;
}

/** LuaJIT can be built for 5.2. */
function dependsOnBuild({ environment }: Analysis, name: string): boolean {
  return environment.runtime === "luajit" && name !== "__gc";
}

function ignoredMessage(analysis: Analysis, name: string, metatable: Table): string | undefined {
  const { runtime } = analysis.environment;
  const [runtimes, effect] = IGNORED.get(name) ?? [];
  if (!runtimes?.includes(runtime) || analysis.tree.globals.has("newproxy")) return undefined;
  // A file that sets a finaliser with `ffi.gc` knows that LuaJIT needs one.
  if (name === "__gc" && usesOfName(analysis, "gc").reads.length > 0) return undefined;
  if (dependsOnBuild(analysis, name) && analysis.environment.api.hasTrait("5.2-metamethods")) return undefined;
  // From 5.3 on, `ipairs` goes through `__index`.
  if (!BEFORE_52.includes(runtime) && writesNamed(metatable, "__index").length > 0) return undefined;
  const caveat = dependsOnBuild(analysis, name) ? " unless it is built for 5.2" : "";
  return `${RUNTIME_NAMES[runtime] ?? `Lua ${runtime}`} ignores \`${name}\` on tables${caveat}, so ${effect}`;
}

function isMisspelling(analysis: Analysis, store: Store, name: string, meant: string, metatable: Table): boolean {
  if (writesNamed(metatable, meant).length > 0 || meant === "__name" || meant === "__metatable") return false;
  const kinds = meant === "__mode" ? STRING : meant.endsWith("index") ? FUNCTION | TABLE : FUNCTION;
  const value = store.type === "Field" ? store.value : store;
  // One underscore also marks private members, which other files may call.
  const mayBePrivate = !name.startsWith("__") && suggests(name, "privateMember") && metatable.escaped;
  return mayBe(analysis, value, kinds) && !mayBePrivate;
}

function checkStore(store: Store, context: Context): void {
  const { analysis } = context;
  const name = fieldName(store) as string;
  const meant = intendedMetamethod(name);
  if (!meant && !IGNORED.has(name) && !DERIVED.has(name)) return;
  const metatable = ownersOf(analysis, store).find((owner) => useAsMetatable(analysis, owner));
  if (!metatable || isLookedUp(analysis, name)) return;
  const key = store.key as Expression;
  const finding = {
    range: key.range,
    evidence: "writes" as const,
    related: [note(useAsMetatable(analysis, metatable) as Expression, "The table is used as a metatable here.")],
  };
  if (!meant) {
    const advice = DERIVED.get(name);
    const hasBasis = writesNamed(metatable, /`(__\w+)`\.$/.exec(advice ?? "")?.[1] ?? "").length > 0;
    const message = advice ? `Lua has no metamethod \`${name}\`: ${advice}` : ignoredMessage(analysis, name, metatable);
    const unless = !advice && dependsOnBuild(analysis, name) ? factsOfTrait("5.2-metamethods") : [];
    // Code for several versions or builds of Lua keeps these on purpose.
    const isPortable = !advice && (name === "__ipairs" || dependsOnBuild(analysis, name));
    if (message && !hasBasis)
      context.report({ ...finding, severity: isPortable ? "info" : undefined, message, unless });
  } else if (isMisspelling(analysis, store, name, meant, metatable)) {
    const text = store.style === "bracket" ? quoted(analysis.tree, meant) : meant;
    context.report({
      ...finding,
      message: `Lua has no metamethod \`${shorten(name)}\`, so it ignores this field. Write \`${meant}\`.`,
      fixes: [suggestion(`Rename it to \`${meant}\``, replace(key.range, text))],
    });
  }
}

export const ineffectiveMetamethod: Rule = {
  id: "ineffective-metamethod",
  level: "warning",
  dependsOnRuntime: true,
  docs: {
    summary: "A metamethod that is misspelt, or that the runtime ignores on tables.",
    explanation: `A metatable is an ordinary table, so Lua accepts any name in it and acts only on those it knows. \`_index\`, \`__toString\` and
\`__len__\` do nothing. Nor do \`__gt\`, \`__ge\` and \`__ne\`, which Lua works out from \`__lt\`, \`__le\` and \`__eq\`.

Where the runtime is known, the rule also reports what it ignores on tables: \`__len\`, \`__pairs\`, \`__ipairs\` and \`__gc\` on Lua 5.1,
Redis and LuaJIT (of these only \`__gc\` in a project that uses OpenResty's \`ngx\`), and \`__ipairs\` from Lua 5.4 on. \`__ipairs\`, and what LuaJIT honours when it is built for 5.2, are \`info\`.

A name that the file looks up itself, or that stands beside the right spelling, is left alone.

The fix gives a misspelt metamethod its right name.`,
    wrong: `local child = setmetatable({}, { _index = { size = 1 } })
print(child.size)`,
    right: `local child = setmetatable({}, { __index = { size = 1 } })
print(child.size)`,
  },
  file(context) {
    for (const store of specialStores(context.analysis)) checkStore(store, context);
  },
};
