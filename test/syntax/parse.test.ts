import { describe, expect, it } from "vitest";
import { LimitError, lint } from "../../rules";
import { parse } from "../../rules/syntax/parse";
import { lineAt } from "../support/fixes";
import { compileError } from "../support/lua";

const nodesOf = (text: string) => parse(text, "auto").tree.nodes;
const lintAny = (text: string) => lint(text, { path: "a.lua", runtime: "auto" });

describe("dialects", () => {
  it("gives names and literals their real values and ranges", () => {
    const text = 'local goto = { goto = "a\\.\\65", 0b101, 1ULL, 2i, 0x.8 } -- note';
    const { tree, problems, damaged } = parse(text, "auto");
    const leaves = tree.nodes.flatMap((node) =>
      node.type === "Name" || node.type === "String" || node.type === "Number"
        ? [[text.slice(...node.range), node.type === "Name" ? node.name : node.value]]
        : [],
    );
    expect([problems, damaged]).toEqual([[], []]);
    expect(leaves).toEqual([
      ["goto", "goto"],
      ['"a\\.\\65"', "a.A"],
      ["0b101", 5],
      ["1ULL", undefined],
      ["2i", undefined],
      ["0x.8", 0.5],
      ["goto", "goto"],
    ]);
    expect(tree.comments).toEqual([{ value: " note", range: [text.indexOf("--"), text.length] }]);
  });

  it("binds the declarations of Lua 5.5", () => {
    const { tree } = parse("global a, b = 1, 2\nglobal function f(...rest) return rest, a end\nglobal c", "5.5");
    const uses = (name: string) =>
      tree.variables.filter((one) => one.name === name).map((one) => [one.kind, one.writes.length, one.reads.length]);
    expect(["a", "f", "rest", "c"].map(uses)).toEqual([[["global", 1, 1]], [["global", 1, 0]], [["local", 0, 1]], []]);
  });

  it.each(["\ufeffprint(1)", "#!/bin/lua\rprint(1)", "\ufeff# any first line\r\nprint(1)"])(
    "skips what starts %j",
    (text) => {
      const name = nodesOf(text).find((node) => node.type === "Name");
      expect(name).toMatchObject({ name: "print", range: [text.indexOf("print"), text.indexOf("(")] });
    },
  );

  it("names the space that is not one", () => {
    expect(lintAny("local\u00a0x = 1").map(({ message }) => message)).toEqual([expect.stringContaining("U+00A0")]);
  });
});

describe("recovery", () => {
  const LINES = [
    'for key, item in pairs(config["list"]) do print(key .. ": ", item.name:upper()) end',
    "local function each(list, ...) return { first = list[1], [2] = -#list } end",
    "if count >= 2 and not (done or failed) then count = count + 1 else return end",
    'local text = [[long]] .. "short" --[[ note ]]',
  ];

  it.each(LINES)("keeps the rest of the file while typing %s", (line) => {
    const before = "local function outer()\n  local count = 0\n  ";
    const after = "\n  count = 1\n  if count then\n    print(count)\n  end\nend\nlocal last = outer()\n";
    for (let length = 1; length <= line.length; length++) {
      const text = before + line.slice(0, length) + after;
      const { problems, damaged, tree } = parse(text, "auto", { editedAt: before.length + length });
      expect(problems.length, text).toBe(compileError(text, "5.4") ? 1 : 0);
      for (const range of [...problems.map((problem) => problem.range), ...damaged])
        expect(lineAt(text, range[0]), text).toBe(3);
      expect(tree.main.body.length, text).toBe(2);
      expect(parse(text, "auto").problems, text).toEqual(problems);
    }
  });

  it("keeps a half-typed local declared", () => {
    const { tree } = parse("local x =\nlocal y = x", "auto");
    expect(tree.variables.find(({ name }) => name === "x")).toMatchObject({ kind: "local", reads: [{}] });
  });

  it("stops after a bounded number of errors, and says so", () => {
    const { problems } = parse("x = = 1\ny = 2\n".repeat(5000), "auto");
    expect(problems.length).toBeLessThanOrEqual(201);
    expect(problems.at(-1)?.message).toContain("not checked");
  });
});

describe("limits", () => {
  it.each([
    ["tables", `x = ${"{".repeat(300)}${"}".repeat(300)}`, "nesting"],
    ["blocks", `${"do ".repeat(300)}${"end ".repeat(300)}`, "nesting"],
    ["very deep parentheses", `x = ${"(".repeat(100_000)}1${")".repeat(100_000)}`, "nesting"],
    ["deep and broken", `x = = 1\n${"do\n".repeat(100_000)}`, "nesting"],
    ["jumps", `${"if x then goto done end\n".repeat(20_000)}::done::`, "goto"],
    ["characters", " ".repeat(16_000_001), "characters"],
  ])("refuses too many %s", (_name, text, word) => {
    expect(() => lintAny(text)).toThrow(LimitError);
    expect(() => lintAny(text)).toThrow(word);
  });

  it.each([
    ["the deepest tables that Lua loads", `x = ${"{".repeat(195)}${"}".repeat(195)}`],
    ["the deepest functions", `${"x = function() ".repeat(95)}${"end ".repeat(95)}`],
    ["chains", `local x <const> = a${" + a".repeat(20_000)}\ny = a${":b()".repeat(20_000)}`],
    ["many loops that continue", "for i = 1, 2 do if x then goto continue end ::continue:: end\n".repeat(6000)],
  ])("accepts %s", (_name, text) => expect(lintAny(text)).toEqual([]));
});
