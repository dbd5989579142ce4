import { describe, expect, it } from "vitest";
import type { ReportedFix } from "../../rules";
import { parseCases } from "./case-format";
import { checkCase } from "./check-case";
import { lineAt } from "./fixes";
import { portableHost } from "./hosts";
import type { Linter } from "./lint-files";
import { compileError, LUA_VERSIONS, runLua } from "./lua";

describe.each(LUA_VERSIONS)("Lua %s", (version) => {
  it("is that version, and loads the program's other files", () => {
    const files = { "main.lua": '#!/bin/lua\nprint(_VERSION, (require "a.b"))', "lua/a/b/init.lua": 'return "é\\\\"' };
    expect(runLua(files, version)).toEqual({ output: `Lua ${version}\té\\\n` });
  });

  it("reports errors with their line", () => {
    expect(runLua("io.write(1)\nerror('no')", version)).toEqual({ error: "main.lua:2: no", output: "1" });
    expect(compileError("x = = 1", version)).toMatch(/^input:1:/);
    expect(compileError("error()", version)).toBeUndefined();
  });
});

it.each([
  "while true do end",
  "while true do pcall(function() while true do end end) end",
  "coroutine.wrap(function() while true do end end)()",
])("stops %s", (program) => {
  for (const version of ["5.1", "5.4"] as const) expect(runLua(program, version).error).toContain("does not end");
});

/** Reports each `BAD` and `UGLY`, and offers to replace a `BAD`; a replacement that ends in `!` is marked safe. */
function linterOffering(replacements: readonly string[]): Linter {
  return (files) =>
    Object.entries(files).flatMap(([file, text]) =>
      [...text.matchAll(/BAD|UGLY/g)].map(({ 0: word, index }) => {
        const range = [index, index + word.length] as const;
        const fixes = replacements.map(
          (title): ReportedFix => ({
            title,
            safe: title.endsWith("!"),
            edits: [{ range, text: title.replace("!", "") }],
          }),
        );
        return {
          rule: word.toLowerCase(),
          severity: word === "BAD" ? "error" : "info",
          message: `${word} is nil`,
          range,
          related: [{ range: [0, 1], message: "The file starts here." }],
          fixes: word === "BAD" ? fixes : [],
          file,
          line: lineAt(text, index),
        };
      }),
    );
}

async function problemsOf(text: string, replacements: readonly string[]): Promise<string> {
  const checks = parseCases(`=== a case ${text}`).map((test) =>
    checkCase(test, portableHost(test), linterOffering(replacements)),
  );
  return (await Promise.all(checks)).flat().join("\n");
}

describe("the case harness", () => {
  const marked = "\nassert(BAD) --! bad";

  it.each([
    ["right code", "[runtime=5.1,auto]\nassert(true)", []],
    ["several marks on a line", "\nassert(BAD or UGLY) --! ugly, bad:error", []],
    ["a suggestion for a working program", "[untouched]\nprint(BAD)", ["1"]],
    ["a later fix that works", `[fix]${marked}`, ["nil", "true"]],
    ["one fix for each finding", `[fix]${marked}${marked}`, ["true"]],
    ["a mark in another file", `\nrequire("m")\n--- file m.lua${marked}\n--- range at m.lua:1\nBAD`, []],
    [
      "true sections",
      `${marked}\n--- message\nis nil\n--- related\n1 starts\n--- fixes\nsafe: 1!\n2\n--- fixed 2\nassert(2)\n\n`,
      ["1!", "2"],
    ],
  ])("passes %s", async (_name, text, replacements) => {
    expect(await problemsOf(text, replacements)).toBe("");
  });

  it.each([
    ["missed bad at main.lua:1", "\nassert(nil) --! bad", []],
    ["missed bad:warning", `${marked}:warning`, []],
    ["unexpected ugly:info", "\nassert(BAD or UGLY) --! bad", []],
    ["unexpected bad:error", "\nassert(BAD or BAD) --! bad", []],
    ["the case does not run", "\nerror()", []],
    ["the case does not compile", "\nassert(BAD --! bad", []],
    ["without showing its fault", "\nprint(BAD) --! bad", []],
    ["does not compile", marked, ["true", "end"]],
    ["leaves its finding", marked, ["(BAD)"]],
    ["is marked safe but adds ugly", marked, ["UGLY!"]],
    ["is marked safe but breaks", "[runs]\nprint(BAD) --! bad", ["error()!"]],
    ["no fix leaves a working", `[fix]${marked}`, []],
    ["no fix leaves a working", `[fix]${marked}`, ["false", "true or UGLY"]],
    ["no fix leaves a working", `[fix]${marked}`, ["false!", "true"]],
    ["is marked safe but changes the output", "[runs]\nprint(BAD) --! bad", ["1!"]],
    ["--fix would apply", "[untouched]\nprint(BAD)", ["nil!"]],
    ["the case does not run", "[untouched]\nassert(BAD)", []],
    ["the message lacks", `${marked}\n--- message\nis 0`, []],
    ["the underlined text", `${marked}\n--- range\nassert(BAD)`, []],
    ["related lines", `${marked}\n--- related\n2`, []],
    ["the list of fixes", `${marked}\n--- fixes`, ["true"]],
    ["the text after fix 1", `${marked}\n--- fixed\nassert(1)`, ["true"]],
  ])("fails with %s (%#)", async (problem, text, replacements) => {
    expect(await problemsOf(text, replacements)).toContain(problem);
  });

  it.each([
    ["[fixx]\n", "unknown flag"],
    ["[untouched]\nx() --! bad", "takes no marked line"],
    ["[runtime=6]\n", "unknown runtime"],
    ["\nx() --! bad:loud", "is not RULE"],
    ["\nx()\n--- message\nm", "belongs to no marked line"],
  ])("refuses %j", (text, problem) => {
    expect(() => parseCases(`=== t[0] ${text}`)).toThrow(problem);
  });
});
