import { describe, expect, it } from "vitest";
import { analyse, applyEdits, check, conclude, disableEdit, type Finding, lint } from "../../rules";
import { NO_IMPORTS } from "../../rules/values/foreign";
import { lineAt } from "../support/fixes";

const options = { path: "a.lua", runtime: "5.1" } as const;
/** Lua 5.1 has no `//`, which gives a finding that needs no analysis. */
const BAD = "x = 1 // 2";
const summary = (text: string, more = {}) =>
  lint(text, { ...options, ...more }).map(({ rule, range }) => `${lineAt(text, range[0])} ${rule}`);
const fixed = (text: string) => applyEdits(text, lint(text, options)[0]?.fixes[0]?.edits ?? []);

describe("disable comments", () => {
  it.each([
    [`-- lualint-disable-next-line syntax-error -- we patch Lua\n${BAD}\n${BAD}`, ["3 syntax-error"]],
    [`${BAD} -- lualint-disable-line syntax-error\n${BAD}`, ["2 syntax-error"]],
    [`${BAD} --[==[ lualint-disable-line syntax-error ]==]`, []],
    [`--lualint-disable-next-line\r${BAD}\r${BAD}`, ["3 syntax-error"]],
    [`--- lualint-disable-next-line: syntax-error\r\n\r\n-- another note\r\n${BAD}`, []],
    [
      `${BAD}\n-- lualint-disable syntax-error\n${BAD}\n${BAD}\n-- lualint-enable syntax-error\n${BAD}`,
      ["1 syntax-error", "6 syntax-error"],
    ],
    [`-- lualint-disable\n${BAD}\n-- lualint-enable syntax-error\n${BAD}`, ["4 syntax-error"]],
    [`-- lualint-disable syntax-error\n${BAD}\n-- lualint-enable\n${BAD}`, ["4 syntax-error"]],
    [`s = "-- lualint-disable"\n-- see lualint-disable\n-- lualint-based checks\n${BAD}`, ["4 syntax-error"]],
    ["-- lualint-disable syntax-error\nx = = 1", []],
  ])("%j", (text, expected) => expect(summary(text)).toEqual(expected));
});

describe("unused-suppression", () => {
  it.each([
    ["a = 1\n  -- lualint-disable-next-line syntax-error\r\n  b = 2", "a = 1\n  b = 2"],
    ["a = 1 -- lualint-disable-line -- why\nb = 2", "a = 1 -- why\nb = 2"],
    ["a = 1 -- lualint-disable-line nil-hole --\nb = 2", "a = 1\nb = 2"],
    ["--lualint-disable nil-hole --[[why\nb = 2", "-- [[why\nb = 2"],
    ["--[[ lualint-disable nil-hole -- see\nbelow\n]]", "--[[ see\nbelow\n]]"],
    ["--[[\r\nlualint-runtime reddis\r\n]]", "--[[\r\nlualint-runtime redis\r\n]]"],
    ["local--[[ lualint-disable-line ]]a", "local a"],
    ["a = 1\n-- lualint-enable syntax-error\n", "a = 1\n"],
    [`${BAD} -- lualint-disable-line syntax-eror`, `${BAD} -- lualint-disable-line syntax-error`],
    [`-- lualint-disable-nextline\n${BAD}`, `-- lualint-disable-next-line\n${BAD}`],
    ["-- lualint-runtime lua5.4\n", "-- lualint-runtime 5.4\n"],
  ])("mends %j", (text, expected) => {
    const finding = lint(text, options).find(({ rule }) => rule === "unused-suppression");
    expect(applyEdits(text, finding?.fixes[0]?.edits ?? [])).toBe(expected);
  });

  it("removes only the unknown rule, and keeps the reason", () => {
    const text = `-- lualint-disable-next-line what-is-this, syntax-error -- why\n${BAD}`;
    expect(fixed(text)).toBe(`-- lualint-disable-next-line syntax-error -- why\n${BAD}`);
  });

  it("leaves alone a rule that is off, a broken file and a comment that allows it", () => {
    const text = "a = 1 -- lualint-disable-line syntax-error\n";
    expect(summary(text)).toEqual(["1 unused-suppression"]);
    expect(summary(text, { levels: { "syntax-error": "off" } })).toEqual([]);
    expect(summary(`${text}b = = 2`)).toEqual(["2 syntax-error"]);
    expect(summary(`-- lualint-disable unused-suppression\n${text}`)).toEqual([]);
  });
});

describe("conclude", () => {
  it("applies levels to a report that has crossed a thread", () => {
    const report = (level: "info" | "off") =>
      structuredClone(check(analyse(BAD, { ...options, levels: { "syntax-error": level } }), NO_IMPORTS));
    expect(conclude(report("info"), () => false).map(({ severity }) => severity)).toEqual(["info"]);
    expect(conclude(report("off"), () => false)).toEqual([]);
  });

  it("withdraws by facts, drops repeats and sorts", () => {
    const at = (start: number, unless: string[] = []) => ({
      finding: {
        rule: "syntax-error",
        severity: "error",
        message: "m",
        range: [start, start + 1],
        related: [],
        fixes: [],
      } as Finding,
      unless,
    });
    const findings = conclude(
      { candidates: [at(9), at(2, ["known"]), at(9), at(4, ["other"])], levels: undefined },
      (fact) => fact === "known",
    );
    expect(findings.map(({ range }) => range[0])).toEqual([4, 9]);
  });
});

describe("disableEdit", () => {
  it.each([
    ["line", `do\r\n\t${BAD}\r\nend`, `do\r\n\t-- lualint-disable-next-line syntax-error\r\n\t${BAD}\r\nend`],
    ["line", `\ufeff${BAD}`, `\ufeff-- lualint-disable-next-line syntax-error\n${BAD}`],
    [
      "line",
      `-- lualint-disable-next-line unused-suppression -- why\n${BAD}`,
      `-- lualint-disable-next-line unused-suppression, syntax-error -- why\n${BAD}`,
    ],
    ["line", `s = [[\n]] ${BAD}`, `s = [[\n]] ${BAD} -- lualint-disable-line syntax-error`],
    ["line", `s = [[\n]] ${BAD} t = [[\n]]`, `s = [[\n]] ${BAD} t = --[[ lualint-disable-line syntax-error ]] [[\n]]`],
    ["file", `#!/bin/lua\n${BAD}`, `#!/bin/lua\n-- lualint-disable syntax-error\n${BAD}`],
    [
      "file",
      `-- lualint-disable unused-suppression\n${BAD}`,
      `-- lualint-disable unused-suppression, syntax-error\n${BAD}`,
    ],
  ] as const)("%s: %j", (scope, text, expected) => {
    const edit = disableEdit(text, lint(text, options)[0] as Finding, scope);
    expect(applyEdits(text, edit ? [edit] : [])).toBe(expected);
    expect(lint(expected, options)).toEqual([]);
  });
});
