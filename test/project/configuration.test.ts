import { readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { parse } from "jsonc-parser";
import { describe, expect, test } from "vitest";
import { completionSchema } from "../../completion-schema.mjs";
import { HOSTS, RULES, RUNTIMES } from "../../rules";
import { LEVELS, PREFERENCE_KEYS, parseConfiguration, TOP_KEYS } from "../../server/project/configuration";
import { Disk } from "../../server/project/disk";
import { matcherOf } from "../../server/project/globs";
import { Layout } from "../../server/project/layout";
import { Linter } from "../../server/project/linter";
import schema from "../../server/project/lualint.schema.json";
import type { Outside } from "../../server/project/settings";
import { layOut, type Tree } from "../cli/command";

test.each([
  ['{ "runtme": "5.1" }', '"runtme"', 'Did you mean "runtime"?'],
  ['{ "ignores": [] }', '"ignores"', 'Did you mean "ignore"?'],
  ['{ "runtime": "LuaJIT" }', '"LuaJIT"', 'Did you mean "luajit"?'],
  ['{ "runtime": "Lua 5.1" }', '"Lua 5.1"', 'Did you mean "5.1"?'],
  ['{ "rules": { "syntax-error": "warn" } }', '"warn"', 'Did you mean "warning"?'],
  ['{ "rules": { "syntax-error": false } }', "false", "Use one of: error, warning, info, off."],
  ['{ "rules": { "__proto__": "off" } }', '"__proto__"', "Unknown rule"],
  ['{ "hosts": ["neovm"] }', '"neovm"', 'Did you mean "neovim"?'],
  ['{ "rules": [] }', "[]", '"rules" must be an object.'],
  ['{ "ignore": [1] }', "1", 'Each item of "ignore" must be a string.'],
  ['{ "ignore": [""] }', '""', "is empty"],
  ['{ "ignore": ["../x"] }', '"../x"', "cannot reach above"],
  ['{ "overrides": [{ "runtime": "5.1" }] }', "{", 'needs "files"'],
  ['{ "tableFunctions": ["a b"] }', '"a b"', "not a function's name"],
  ['{ "root": true, "root": false }', '"root"', "given twice"],
  ['{ "version": 2 }', "2", "Update lualint."],
  ['{ "root": true "runtime": "5.1" }', '"runtime"', "A comma is missing"],
  ["{ runtime: 1 }", "runtime", "double quotes"],
  ['{ "root": true', "", "A closing } is missing."],
  ["[]", "[]", "must be an object"],
  ["[".repeat(100_000), "[", "nested too deeply"],
])("mistake %# is pointed at and explained", (text, culprit, message) => {
  const { problems } = parseConfiguration(".lualint.json", text);
  expect(problems.map((problem) => [text.slice(...problem.range), problem.message])).toEqual([
    [culprit, expect.stringContaining(message)],
  ]);
});

test("a mistake costs only its own setting", () => {
  expect(parseConfiguration("", '{ "nope": 1, "runtime": 5.3 }')).toMatchObject({ runtime: "5.3", problems: [{}] });
  expect(parseConfiguration("", "// nothing yet\n").problems).toEqual([]);
});

test("the schema and the reader know the same words", () => {
  const { properties, definitions } = schema;
  expect(Object.keys(properties).sort()).toEqual(TOP_KEYS.toSorted());
  expect(Object.keys(properties.overrides.items.properties)).toEqual(["files", ...PREFERENCE_KEYS]);
  expect(definitions.runtime.enum.filter((value) => typeof value === "string")).toEqual(RUNTIMES);
  expect(definitions.host.enum).toEqual([...HOSTS.keys()]);
  expect(definitions.level.enum).toEqual(LEVELS);
  expect(Object.keys(definitions.rules.properties).sort()).toEqual(RULES.map(({ id }) => id).sort());
});

test("the schema and the reader agree on every setting with every kind of value, and VS Code's schema takes them all", () => {
  const words = [
    "",
    "a",
    "a b",
    "table.a",
    "../a",
    "!..\\a",
    "..a",
    "*.lua",
    "!",
    "[",
    "5.1",
    "luajit",
    "neovim",
    "off",
  ];
  const simple = [...words, 1, 2, 5.1, 5.5, 5.6, true, null, [], {}];
  const values = [
    ...simple,
    ...simple.map((value) => [value]),
    ...simple.map((value) => ({ "nil-hole": value })),
    { a: "off" },
  ];
  const withEach = (keys: string[]) => keys.flatMap((key) => values.map((value) => ({ [key]: value })));
  const overrides = withEach(["files", "root", ...PREFERENCE_KEYS]).map((one) => ({
    overrides: [{ files: "a", ...one }],
  }));
  const all = [...simple, ...withEach([...TOP_KEYS, "other"]), ...overrides];
  const ajv = new Ajv({ strict: false });
  const [isValid, isTaken] = [ajv.compile(schema), ajv.compile(completionSchema(schema))];
  const isRead = (value: unknown) => parseConfiguration("", JSON.stringify(value)).problems.length === 0;
  expect(all.filter((value) => isValid(value) !== isRead(value))).toEqual([]);
  expect(all.filter(isRead).length).toBeGreaterThan(200);
  expect(all.filter((value) => !isTaken(value))).toEqual([]);
});

test("the sample and the manual's example satisfy both", () => {
  const manual = readFileSync(join(__dirname, "../../docs/configuration.md"), "utf8");
  const sample = readFileSync(join(__dirname, "../fixtures/configuration-version-1.jsonc"), "utf8");
  for (const text of [sample, /```jsonc\n([^`]*)/.exec(manual)?.[1] ?? "?"]) {
    expect(parseConfiguration("", text).problems).toEqual([]);
    expect(new Ajv({ strict: false }).validate(schema, parse(text))).toBe(true);
  }
});

test.each([
  [["vendor"], "a/vendor/b/c.lua", true],
  [["/vendor"], "a/vendor/c.lua", false],
  [["./vendor/"], "vendor/.hidden/c.lua", true],
  [["src/*.lua"], "src/deep/a.lua", false],
  [["src/**/*_{spec,test}.lua"], "src/a_test.lua", true],
  [["src\\gen"], "src/gen/a.lua", true],
  [["*.lua", "!keep.lua"], "a/keep.lua", false],
  [["\\[core\\]/"], "[core]/a.lua", true],
  [["old (copy)"], "old (copy)/a.lua", true],
  [["café"], "cafe\u0301/a.lua", true],
])("the patterns %j on %s", (patterns, path, expected) => {
  expect(matcherOf(patterns)(path)).toBe(expected);
});

describe("a file's runtime", () => {
  function choice(files: Tree, outside: Outside = {}) {
    const folder = layOut(files);
    const chosen = new Layout(new Disk(), [folder], outside).settings.of(join(folder, "src/a.lua")).choice;
    return chosen && `${chosen.runtime}, ${chosen.reason}`;
  }
  const LUARC = { ".luarc.json": '{ "runtime.version": "Lua 5.3" }' };
  const OWN = { ".lualint.json": '{ "runtime": "5.2" }' };
  const defaults = () => ({ runtime: "5.1" as const });

  test("comes from the flag, the configuration, the editor or another tool, in that order", () => {
    expect(choice({ ...LUARC, ...OWN }, { defaults, flags: { runtime: "5.5" } })).toBe("5.5, set by --runtime");
    expect(choice({ ...LUARC, ...OWN }, { defaults })).toBe("5.2, set by .lualint.json");
    expect(choice(LUARC, { defaults })).toBe("5.1, set by the editor's settings");
    expect(choice({ ...LUARC, ".lualint.json": "{}" }, { defaults: () => ({ runtime: "auto" }) })).toBe(
      "5.3, read from .luarc.json",
    );
    expect(choice({ ...LUARC, ".lualint.json": '{ "runtime": "auto" }' })).toBeUndefined();
  });

  const SCRIPT = 'local r = redis\nreturn r.call("DEL", unpack({ "a" }))\n';
  const flags = { runtime: "5.4" as const };
  const overriding = (runtime: string) => ({
    ".lualint.json": JSON.stringify({ runtime: "5.2", overrides: [{ files: ["a.lua"], runtime }] }),
  });

  test.each<[string, string, Tree, Outside, string]>([
    ["a script, under the configuration", SCRIPT, OWN, {}, "redis"],
    ["a script, under the editor's setting", SCRIPT, {}, { defaults }, "redis"],
    ["a script, under the flag", SCRIPT, {}, { flags }, "redis"],
    ["a script, under another tool's file", SCRIPT, LUARC, {}, "redis"],
    ["a script with a syntax error", `${SCRIPT}x = = 1`, OWN, {}, "redis"],
    ["a script whose override leaves it to detection", SCRIPT, overriding("auto"), { flags }, "redis"],
    ["a file that an override marks as a script, under the flag", "return 1", overriding("redis"), { flags }, "redis"],
    ["a script with a comment", `-- lualint-runtime 5.3\n${SCRIPT}`, OWN, { flags }, "5.3"],
    ["a script with an override", SCRIPT, overriding("5.3"), {}, "5.3"],
    ["a script with an override, under the flag", SCRIPT, overriding("5.3"), { flags }, "5.4"],
    ["a client of Redis", `require "x"\n${SCRIPT}`, OWN, {}, "5.2"],
  ])("of %s", (_name, text, files, outside, runtime) => {
    const folder = layOut(files);
    const { analyser } = new Linter(new Disk(), { folders: [folder], onError: expect.unreachable, ...outside });
    expect(analyser.analyseText(join(folder, "a.lua"), text).file.environment.runtime).toBe(runtime);
  });

  test("comes from the nearest configuration alone", () => {
    expect(choice({ ...OWN, "src/.lualint.json": "{}" })).toBeUndefined();
  });

  test.each([
    [".luarc.json", '// c\n{ "runtime": { "version": "LuaJIT" }, }', "luajit"],
    [".luarc.jsonc", '{ "Lua.runtime.version": "Lua 5.1" }', "5.1"],
    [".luarc.json", "not json", undefined],
    [".luacheckrc", 'std = "lua54+busted"', "5.4"],
    [".luacheckrc", "return { std = 'ngx_lua' }", "luajit"],
    [".luacheckrc", 'std = "lua51+lua53"', undefined],
    [".luacheckrc", 'std = "max"', undefined],
    [".luacheckrc", '-- std = "lua51"\n--[[\nstd = "lua52"\n]] os.exit(1)', undefined],
    [".luacheckrc", 'std = "lua51" .. suffix', undefined],
    [".luacheckrc", 'if x then std = "lua51" else std = "lua52" end', undefined],
    [".luacheckrc", 'std = "lua51"\nfiles["src"].std = "lua53"', "5.3"],
    [
      ".luacheckrc",
      'std = "lua51"\nfiles["src/*.lua"] = { std = "+busted" }\nfiles["spec"] = { std = "lua54" }',
      "5.1",
    ],
    [".luacheckrc", 'std = "lua51"\nfiles = { src = { std = "lua52" } }', "5.2"],
    [".luacheckrc", 'std = "lua51"\nfiles.src.std = "lua52"', "5.2"],
  ])("is read from %s: %s", (name, text, runtime) => {
    expect(choice({ [name]: text })).toBe(runtime && `${runtime}, read from ${name}`);
  });
});
