import { describe, expect, it } from "vitest";
import { applyEdits, disableEdit, type Finding, type LintOptions, lint, type Runtime } from "../../rules";
import { DIALECTS } from "../../rules/syntax/dialects/features";
import { parse } from "../../rules/syntax/parse";
import { lineAt } from "../support/fixes";
import { DIALECT_NAMES, DIALECT_SAMPLES } from "./dialect-samples";

const findings = (text: string, runtime: Runtime, more: Partial<LintOptions> = {}): Finding[] =>
  lint(text, { path: "a.lua", runtime, ...more });
const found = (text: string, runtime: Runtime, more?: Partial<LintOptions>): string[] =>
  findings(text, runtime, more).map(({ rule, range }) => `${lineAt(text, range[0])} ${rule}`);
const fixed = (text: string, runtime: Runtime): string[] =>
  findings(text, runtime).flatMap(({ fixes }) => fixes.map(({ edits }) => applyEdits(text, edits)));
const MAP = "local ages = { ann = 31 }\n";

describe.each(DIALECT_NAMES)("%s", (name) => {
  const text = DIALECT_SAMPLES[name];

  it("is read, with each name's range in the user's text", () => {
    const { tree, problems, damaged } = parse(text, name);
    expect([...problems, ...damaged]).toEqual([]);
    const names = tree.nodes.flatMap((node) => (node.type === "Name" ? node : []));
    const written = names.filter((node) => !/^(?:__unknown\d+|tostring|print|dofile)$/.test(node.name));
    expect(written.map(({ range }) => text.slice(...range))).toEqual(written.map((node) => node.name));
    expect(found(text, name).filter((finding) => finding.includes("syntax-error"))).toEqual([]);
  });

  it("is not plain Lua", () => {
    expect(parse(text, "5.4").problems).not.toEqual([]);
  });
});

describe("what the rules see", () => {
  it.each<[title: string, runtime: Runtime, text: string, expected: string[]]>([
    ["a value in an interpolated string", "luau", `${MAP}print(\`{#ages} of {ages}\`)`, ["2 length-of-map"]],
    ["a compound assignment's target, once", "playdate", `${MAP}counts[#ages] += 1`, ["2 length-of-map"]],
    ["a call in that target, once", "luau", `${MAP}counts[f(#ages)] += 1`, ["2 length-of-map"]],
    [
      "no hole from the condition of an `if` expression",
      "luau",
      "local t = { if ready then 1 else 2, 3 }\nprint(#t)",
      [],
    ],
    [
      "both branches of an `if` expression",
      "luau",
      "local t = if ready then { a = 1 } else { b = 2 }\nprint(#t)",
      ["2 length-of-map"],
    ],
    [
      "the hole that a branch leaves",
      "luau",
      "local t = { 1, if ready then nil else 2, 3 }\nprint(#t)",
      ["2 nil-hole"],
    ],
    [
      "the guard of the `else` branch",
      "luau",
      "local function f(t: string | { [string]: number })\nreturn if type(t) ~= 'string' then g() else #t end",
      [],
    ],
    ["a parameter's type", "luau", "local function f(t: { [string]: number })\nreturn #t end", ["2 length-of-map"]],
    [
      "an alias and a result's type",
      "luau",
      "type Ages = { [string]: number }\nlocal function f(): Ages return g() end\nprint(#f())",
      ["3 length-of-map"],
    ],
    [
      "a type parameter that hides an alias",
      "luau",
      "type T = { [string]: number }\nlocal function f<T>(t: T) return #t end",
      [],
    ],
    ["a cast", "luau", "print(#(g() :: { [string]: number }))", ["1 length-of-map"]],
    ["a cast to `any`", "luau", `${MAP}print(#((ages or ages) :: any))`, []],
    ["a list's type", "luau", "local function f(t: { string })\nreturn #t end", []],
    [
      "the removal before a `continue`",
      "gmod",
      "for i, v in ipairs(list) do\nif !v then table.remove(list, i) continue end\nreturn end",
      ["2 remove-while-iterating"],
    ],
    ["a field through `?.`", "fivem", "local c = { ages = { ann = 31 } }\nprint(#c?.ages)", ["2 length-of-map"]],
    ["no fault in `?.` on nil", "fivem", "local c\nprint(c?.ages, c?[1])", []],
    [
      "the fields that `in` unpacks",
      "fivem",
      "local c = { list = { 1 }, ages = { ann = 31 } }\nlocal list, ages in c\nprint(#list)\nprint(#ages)",
      ["4 length-of-map"],
    ],
    ["both branches of `?:`", "luajit3", "local t = a or b ? { x = 1 } : { y = 2 }\nprint(#t)", ["2 length-of-map"]],
    ["the result of a short function", "luajit3", "local f = x -> { size = x }\nprint(#f(1))", ["2 length-of-map"]],
    ["a set", "fivem", "local s = { .red, .green }\nprint(#s)", ["2 length-of-map"]],
    ["the arguments of `?`", "pico8", `${MAP}if (ages) ?#ages`, ["2 length-of-map"]],
    ["a disable comment as in C", "gmod", `${MAP}print(#ages) // lualint-disable-line length-of-map`, []],
  ])("%s", (_title, runtime, text, expected) => {
    expect(found(text, runtime)).toEqual(expected);
  });

  it("ends a short `if` with its line", () => {
    const { main } = parse("if (a) b() c()\nd()", "pico8").tree;
    expect(main.body.map(({ type }) => type)).toEqual(["If", "CallStatement"]);
  });

  it("takes `continue` to the end of its own loop", () => {
    const { ofType } = parse("while a do for i = 1, 2 do continue end continue end", "luau").tree;
    expect(ofType.Goto.map(({ target }) => target?.parent?.type)).toEqual(["NumericFor", "While"]);
  });
});

describe("fixes and messages", () => {
  it("keeps a compound assignment, whose target cannot be wrapped", () => {
    const text = "local counts = {}\nfor _, word in ipairs(words) do\n  counts[word] += 1\nend";
    expect(fixed(text, "luau")).toEqual([text.replace("  counts", "  counts[word] = counts[word] or 0\n  counts")]);
  });

  it.each<[Runtime, string, string]>([
    ["luau", "if a != b then end", "Luau has no `!=`. Write `~=`."],
    ["gmod", "count += 1", "Garry's Mod has no `+=`. Write `count = count + ...`."],
    ["luau", "goto done", "There is no label `::done::` in this block or a block round it."],
    [
      "luau",
      "print(a & b)",
      "Luau has no `&`: bit operators came with Lua 5.3. Use a library such as `bit` or `bit32`.",
    ],
    ["luau", "if a then continue end", "`continue` must stand inside a loop of its own function."],
    ["luau", "local a: = 1", "A type cannot have `=` after `:`."],
  ])("in %s, %s", (runtime, text, message) => {
    expect(findings(text, runtime).map((finding) => finding.message)).toEqual([message]);
  });

  it("puts a disable comment below a cartridge's header", () => {
    const text = `pico-8 cartridge\nversion 41\n__lua__\n${MAP}?#ages\n__gfx__\n`;
    const [finding] = findings(text, "auto");
    const edit = disableEdit(text, finding as Finding, "file", undefined, DIALECTS.pico8);
    expect(applyEdits(text, edit ? [edit] : [])).toContain("__lua__\n-- lualint-disable length-of-map\n");
  });
});

describe("half-typed code gives one error, and the rest is checked", () => {
  it.each<[Runtime, string]>([
    ["luau", "local count: { [string]:"],
    ["luau", "type Entry = { name: , size: number }"],
    ["luau", "type Entry ="],
    ["luau", "local size = if big then 2"],
    ["luau", "local text = `a {size"],
    ["luau", "local text = `a {} b`"],
    ["luau", "local text = `a"],
    ["luau", "local size ="],
    ["luau", "size +="],
    ["gmod", "local on = !"],
    ["fivem", "local name = player?."],
    ["pico8", "if (hit) lives-="],
  ])("%s: %s", (runtime, line) => {
    expect(found(`${line}\nif ready then go() end\n${MAP}print(#ages)`, runtime)).toEqual([
      "1 syntax-error",
      "4 length-of-map",
    ]);
  });
});

describe("choosing the dialect", () => {
  const STEP = "count += 1";
  const ERROR = ["1 syntax-error"];
  const playdate = [{ name: "playdate", reason: "a test" }];

  it.each<[title: string, text: string, options: Partial<LintOptions>, expected: string[]]>([
    ["plain Lua", STEP, {}, ERROR],
    ["the extension", STEP, { path: "a.luau", runtime: "5.1" }, []],
    ["a comment", `${STEP} -- lualint-runtime fivem`, {}, []],
    ["a comment that names plain Lua", `${STEP} -- lualint-runtime 5.4`, { hosts: playdate }, ERROR],
    ["a manifest's host", STEP, { hosts: playdate }, []],
    ["that host, over the project's Lua", STEP, { hosts: playdate, runtime: "5.4", isProjectRuntime: true }, []],
    ["the file's own runtime, over that host", STEP, { hosts: playdate, runtime: "5.4" }, ERROR],
    ["a host's name", `${STEP}\nplaydate.stop()`, {}, []],
    ["a host whose dialect lacks the syntax", `${STEP}\nhook.Add("Think", "a", f)`, {}, ERROR],
    ["a file nearby", STEP, { nearbyHosts: () => playdate }, []],
    ["a type", "local count: number = 0", {}, []],
    ["a type, for a host of plain Lua", "local count: number = 0\nlove.graphics.clear()", {}, ERROR],
    ["the project's symbols", `${STEP}\ncount -= 1`, { symbols: ["+="] }, ["2 syntax-error"]],
  ])("%s", (_title, text, options, expected) => {
    expect(found(text, "auto", options)).toEqual(expected);
  });
});
