import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { join } from "node:path";
import { applyPatch } from "diff";
import { describe, expect, test } from "vitest";
import type { Finding } from "../../rules";
import { fixText } from "../../server/project/fix";
import { replaceFile } from "../../server/project/replace-file";
import { BROKEN, COMMAND, found, layOut, lualint, MENDED, textOf } from "./command";

const SUGGESTED = "local ages = { ann = 1 }\nfor name, age in ipairs(ages) do print(name, age) end\nprint(#ages)\n";

test("--fix applies the safe fixes and reports the rest", () => {
  const folder = layOut({ "a.lua": `${BROKEN}local t = { a = 1 }\nprint(#t)\n` });
  expect(found(folder, ["--fix"])).toEqual(["a.lua:5 length-of-map"]);
  expect(textOf(folder, "a.lua")).toBe(`${MENDED}local t = { a = 1 }\nprint(#t)\n`);
});

test("--fix goes on until no fix is left", () => {
  const folder = layOut({ "a.lua": 'local a, b = {}, { "x" }\na:insert((b:concat(",")))\nprint(a[1])\n' });
  expect(lualint(folder, ["--fix"]).status).toBe(0);
  expect(textOf(folder, "a.lua")).toContain('table.insert(a, (table.concat(b, ",")))');
});

test("--unsafe applies the first suggestion too", () => {
  const folder = layOut({ "a.lua": SUGGESTED });
  expect(lualint(folder, ["--fix"]).status).toBe(1);
  expect(textOf(folder, "a.lua")).toContain("#ages");
  expect(lualint(folder, ["--fix", "--unsafe"]).status).toBe(0);
  expect(textOf(folder, "a.lua")).not.toMatch(/#ages|ipairs/);
});

test("--unsafe leaves a finding whose only suggestion would silence it", () => {
  const text = "return { wolf = 9, wolf = 2 }\n";
  const folder = layOut({ "a.lua": text });
  expect(lualint(folder, ["--fix", "--unsafe"]).status).toBe(1);
  expect(textOf(folder, "a.lua")).toBe(text);
});

test("a finding that is switched off is not fixed", () => {
  const folder = layOut({ "a.lua": BROKEN });
  lualint(folder, ["--fix", "--skip", "colon-call-on-plain-table"]);
  expect(textOf(folder, "a.lua")).toBe(BROKEN);
});

test("--runtime does not have a Redis script fixed for another Lua", () => {
  const script = 'return redis.call("DEL", unpack(KEYS))\n';
  const folder = layOut({ "script.lua": script, "plain.lua": "print(unpack({ 1 }))\n" });
  lualint(folder, ["--fix", "--unsafe", "--runtime", "5.4"]);
  expect([textOf(folder, "script.lua"), textOf(folder, "plain.lua")]).toEqual([script, "print(table.unpack({ 1 }))\n"]);
});

test("a script is fixed inside its host file", () => {
  const host = (call: string) => `run(\`local l = {}\n${call}\nredis.call("DEL", l[1])\`);\n`;
  const folder = layOut({ "a.js": host("l:insert(KEYS[1])") });
  lualint(folder, ["--fix"]);
  expect(textOf(folder, "a.js")).toBe(host("table.insert(l, KEYS[1])"));
});

test.each([
  ["a small change", Buffer.from(BROKEN.replace('"a"', '"\xe9"').replaceAll("\n", "\r\n"), "latin1")],
  ["thousands of changes", Buffer.from("do local t = {} t:insert(1) end\n".repeat(1500).trimEnd())],
])("--diff changes nothing, and prints a patch that does what --fix does: %s", (_name, bytes) => {
  const folder = layOut({ "a.lua": bytes });
  const run = lualint(folder, ["--diff"]);
  expect(run.status).toBe(1);
  expect(run.stdout).toMatch(/^--- a\/a\.lua\n\+\+\+ b\/a\.lua\n@@ /);
  expect(fs.readFileSync(join(folder, "a.lua"))).toEqual(bytes);
  lualint(folder, ["--fix"]);
  expect(applyPatch(bytes.toString("latin1"), run.bytes.toString("latin1"))).toBe(
    fs.readFileSync(join(folder, "a.lua"), "latin1"),
  );
  expect(lualint(folder, ["--diff"])).toMatchObject({ status: 0, stdout: "" });
});

test("--diff names the options that would make its changes", () => {
  const folder = layOut({ "a.lua": BROKEN });
  expect(lualint(folder, ["--diff"]).stderr).toContain("--fix would apply 1 fix in 1 file");
  expect(lualint(folder, ["--diff", "--unsafe"]).stderr).toContain("--fix --unsafe would apply 1 fix in 1 file");
});

test("--diff ends a name that has spaces with a tab", () => {
  expect(lualint(layOut({ "a b.lua": BROKEN }), ["--diff"]).stdout).toMatch(
    /^--- a\/a b\.lua\t\n\+\+\+ b\/a b\.lua\t\n@@/,
  );
});

test("fixed standard input goes to standard output, whatever else happens", () => {
  const folder = layOut({ "a.lua": "kept", ".lualint.json": '{ "ignore": ["v"] }', "bad/.lualint.json": "{" });
  const fixed = (name: string, input: string) =>
    lualint(folder, ["--fix", "--stdin-filename", name, "-"], { input }).stdout;
  expect(fixed("a.lua", `\ufeff${BROKEN}`)).toBe(`\ufeff${MENDED}`);
  expect(fixed("a.lua", "x = = 1")).toBe("x = = 1");
  expect(fixed("v/a.lua", BROKEN)).toBe(BROKEN);
  expect(fixed("bad/a.lua", BROKEN)).toBe(BROKEN);
  expect(textOf(folder, "a.lua")).toBe("kept");
});

test("a file that does not parse, or whose configuration is broken, is left alone", () => {
  const folder = layOut({
    "a/a.lua": `${BROKEN}x = = 1\n`,
    "b/b.lua": BROKEN,
    "b/.lualint.json": '{ "ignroe": ["b.lua"] }',
  });
  expect(lualint(folder, ["--fix", "a", "--skip", "syntax-error"]).stderr).toContain("would not parse");
  expect(lualint(folder, ["--fix", "b"]).status).toBe(2);
  expect([textOf(folder, "a/a.lua"), textOf(folder, "b/b.lua")]).toEqual([`${BROKEN}x = = 1\n`, BROKEN]);
});

test("the mode and both kinds of link stay", () => {
  const folder = layOut({ "run.lua": BROKEN, "real.txt": BROKEN, "one.lua": BROKEN });
  fs.chmodSync(join(folder, "run.lua"), 0o751);
  fs.symlinkSync("real.txt", join(folder, "link.lua"));
  fs.linkSync(join(folder, "one.lua"), join(folder, "two.lua"));
  expect(lualint(folder, ["--fix"])).toMatchObject({ status: 0, stderr: "" });
  expect(fs.readdirSync(folder).map((name) => textOf(folder, name))).toEqual(Array(5).fill(MENDED));
  expect(fs.statSync(join(folder, "run.lua")).mode & 0o777).toBe(0o751);
  expect(fs.readlinkSync(join(folder, "link.lua"))).toBe("real.txt");
  expect(fs.statSync(join(folder, "one.lua")).nlink).toBe(2);
});

test("a write that fails halfway loses nothing, and the other files are still fixed", () => {
  const large = BROKEN + "-- filler\n".repeat(1000);
  const folder = layOut({ "large.lua": large, "linked.lua": large, "small.lua": BROKEN });
  fs.linkSync(join(folder, "linked.lua"), join(folder, "other.txt"));
  const run = lualint(folder, ["--fix"], {
    program: ["sh", "-c", 'ulimit -f 2; exec "$@"', "sh", process.execPath, COMMAND],
  });
  expect(run.status).toBe(2);
  expect(run.stderr).toContain("large.lua was not fixed: the file would be too large.");
  expect(run.stdout).toContain("large.lua:2:");
  expect(fs.readdirSync(folder).map((name) => textOf(folder, name))).toEqual([large, large, large, MENDED]);
});

test("a file that would grow past a limit gets its old text back", () => {
  const text = BROKEN.padEnd(1024, "-");
  const folder = layOut({ "a.lua": text });
  // In `sh`, the limit counts blocks of 512 bytes: the backup just fits.
  const run = lualint(folder, ["--fix"], {
    program: ["sh", "-c", 'ulimit -f 2; exec "$@"', "sh", process.execPath, COMMAND],
  });
  expect(run.stderr).toContain("a.lua was not fixed: the file would be too large.");
  expect(fs.readdirSync(folder).map((name) => textOf(folder, name))).toEqual([text]);
});

test("a file with the longest of names is fixed", () => {
  const name = `${"語".repeat(83)}.lua`;
  const folder = layOut({ [name]: BROKEN });
  expect(lualint(folder, ["--fix"]).status).toBe(0);
  expect(textOf(folder, name)).toBe(MENDED);
});

test.each([
  ["SIGINT", 1],
  ["SIGTERM", 2],
  ["SIGHUP", 3],
])("%s in the middle of saving file %i ends the run after that file", async (signal, count) => {
  const names = ["a.lua", "b.lua", "c.lua"];
  const folder = layOut(Object.fromEntries(names.map((name) => [name, BROKEN])));
  // A save truncates its backup, and then the file.
  const hook = `const fs = require("node:fs");
    const truncate = fs.ftruncateSync;
    let calls = 0;
    fs.ftruncateSync = (...args) => {
      if (++calls === ${2 * count}) process.kill(process.pid, "${signal}");
      truncate(...args);
    };`;
  const preload = join(layOut({ "hook.cjs": hook }), "hook.cjs");
  const child = spawn(process.execPath, ["--require", preload, COMMAND, "--fix"], { cwd: folder, stdio: "ignore" });
  expect(await once(child, "exit")).toEqual([null, signal]);
  expect(fs.readdirSync(folder)).toEqual(names);
  expect(names.map((name) => textOf(folder, name))).toEqual(names.map((_name, at) => (at < count ? MENDED : BROKEN)));
});

test("a file that changed meanwhile is not replaced", () => {
  const folder = layOut({ "a.lua": "newer" });
  expect(() => replaceFile(join(folder, "a.lua"), Buffer.from("fixed"), Buffer.from("older"))).toThrow("it changed");
  expect(() => replaceFile(join(folder, "gone.lua"), Buffer.from("fixed"), Buffer.from("older"))).toThrow(
    "no such file",
  );
  expect(fs.readdirSync(folder).map((name) => textOf(folder, name))).toEqual(["newer"]);
});

describe("the fix loop", () => {
  /** A linter that wants each letter replaced, and for which `!` does not parse. */
  const wanting = (replacements: Record<string, string>) => (text: string) =>
    [...text].flatMap((letter, at): Finding[] => {
      const base = { severity: "error", message: "", range: [at, at + 1], related: [] } as const;
      if (letter === "!") return [{ ...base, rule: "syntax-error", fixes: [] }];
      const edits = [{ range: base.range, text: replacements[letter] as string }];
      return letter in replacements ? [{ ...base, rule: "nil-hole", fixes: [{ title: "", safe: true, edits }] }] : [];
    });
  const parses = (text: string) => !text.includes("!");

  test("leaves out just the fix that breaks the syntax", () => {
    expect(fixText("a b a", wanting({ a: "x", b: "!" }), parses, false)).toEqual({
      text: "x b x",
      count: 2,
      blocked: true,
    });
  });

  test("keeps the text when fixes never settle", () => {
    expect(fixText("a", wanting({ a: "b", b: "c", c: "a" }), parses, false).text).toBe("a");
    expect(fixText("a", wanting({ a: "a " }), parses, false).text).toBe("a");
  });
});
