import { readFileSync, symlinkSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { BROKEN, flagged, found, json, layOut, lualint, MENDED, put } from "./command";

const raw = (text: string) => Buffer.from(text, "latin1");
const wide = (text: string) => Buffer.from(text, "utf16le");

/** `WORD` stands before the mistake, inside it and in a long string. */
const program = (call: string) =>
  `local list = {} -- WORD\nlocal a, b = "WORD", [[WORD]] ${call}\nprint(a, b, list[1])\n`;
const BEFORE = program('list:insert("WORD")');
const AFTER = program('table.insert(list, "WORD")');

/** The word as an editor shows it, and the file's bytes for a text that holds `WORD`. */
const FORMS: Record<string, [string, (text: string, word: string) => Buffer]> = {
  "UTF-8": ["é😀", (text, word) => Buffer.from(text.replaceAll("WORD", word))],
  "UTF-8 with a mark": ["é😀", (text, word) => Buffer.from(`\ufeff${text.replaceAll("WORD", word)}`)],
  "UTF-16 LE": ["é😀", (text, word) => wide(`\ufeff${text.replaceAll("WORD", word)}`)],
  "UTF-16 BE": ["é😀", (text, word) => wide(`\ufeff${text.replaceAll("WORD", word)}`).swap16()],
  "UTF-16 with no mark": ["é😀", (text, word) => wide(text.replaceAll("WORD", word))],
  "Windows-1252": ["€ café", (text) => raw(text.replaceAll("WORD", "\x80 caf\xe9"))],
  "Windows-1251": ["Привет", (text) => raw(text.replaceAll("WORD", "\xcf\xf0\xe8\xe2\xe5\xf2"))],
  GBK: ["中文", (text) => raw(text.replaceAll("WORD", "\xd6\xd0\xce\xc4"))],
  "GBK that ends like a backslash": ["中誠", (text) => raw(text.replaceAll("WORD", "\xd6\xd0\xd5\x5c"))],
  "GBK that ends like a bracket": ["誡", (text) => raw(text.replaceAll("WORD", "\xd5\x5d"))],
  "raw bytes": ["a123", (text) => raw(text.replaceAll("WORD", "a\xff\x81\xfe"))],
  "raw bytes among UTF-8": ["é 1", (text) => raw(text.replaceAll("WORD", "\xc3\xa9 \xff"))],
  CRLF: ["a", (text) => raw(text.replaceAll("WORD", "a").replaceAll("\n", "\r\n"))],
  CR: ["a", (text) => raw(text.replaceAll("WORD", "a").replaceAll("\n", "\r"))],
  "mixed line ends": ["a", (text) => raw(text.replaceAll("WORD", "a").replace("\n", "\r\n").trimEnd())],
};

describe.each(Object.entries(FORMS))("%s", (_name, [word, save]) => {
  const ranges = (folder: string) =>
    json(folder).findings.map(({ rule, range }: Record<string, unknown>) => ({ rule, range }));

  test("gives the findings of a clean file", () => {
    const clean = ranges(layOut({ "a.lua": BEFORE.replaceAll("WORD", word) }));
    expect(clean).toHaveLength(1);
    expect(ranges(layOut({ "a.lua": save(BEFORE, word) }))).toEqual(clean);
  });

  test("is fixed byte for byte, and a second run changes nothing", () => {
    const folder = layOut({ "my é/a b.lua": save(BEFORE, word) });
    for (const summary of ["Applied 1 fix in 1 file.", "Applied 0 fixes in 0 files."]) {
      expect(lualint(folder, ["--fix"])).toMatchObject({ status: 0, stdout: expect.stringContaining(summary) });
      expect(readFileSync(join(folder, "my é/a b.lua"))).toEqual(save(AFTER, word));
    }
  });

  test("is read as a configuration", () => {
    const configuration = save('// WORD\n{ "rules": { "colon-call-on-plain-table": "off" } }\n', word);
    expect(lualint(layOut({ "a.lua": BROKEN, ".lualint.json": configuration }))).toMatchObject({
      status: 0,
      stderr: "",
    });
  });
});

test("a shebang stays, and counts as a line", () => {
  const folder = layOut({ "a.lua": `#!/usr/bin/env lua\n${BROKEN}` });
  expect(found(folder)).toEqual(["a.lua:3 colon-call-on-plain-table"]);
  lualint(folder, ["--fix"]);
  expect(readFileSync(join(folder, "a.lua"), "utf8")).toBe(`#!/usr/bin/env lua\n${MENDED}`);
});

test("an empty file is clean", () => {
  expect(json(layOut({ "a.lua": "", "b.lua": "\ufeff" }))).toEqual({
    version: 1,
    filesChecked: 2,
    scriptsChecked: 0,
    findings: [],
  });
});

test.each<[string, (path: string) => void, string | Buffer | undefined]>([
  ["compiled Lua bytecode", () => {}, "\x1bLuaT\0\x19"],
  ["compiled Lua bytecode", () => {}, "\x1bLJ\x02"],
  ["UTF-32", () => {}, Buffer.from([0xff, 0xfe, 0, 0, 0x78, 0, 0, 0])],
  ["levels of nesting", () => {}, `return ${"{".repeat(50_000)}${"}".repeat(50_000)}`],
  ["larger than 64 MiB", (path) => truncateSync(path, 2 ** 26 + 1), ""],
  ["links form a loop", (path) => symlinkSync("bad.lua", path), undefined],
  ["a link to a file that does not exist", (path) => symlinkSync("gone.lua", path), undefined],
])("%s: the cause is named, the status is 2 and other files are checked", (cause, prepare, content) => {
  const folder = layOut({ "good.lua": BROKEN, ...(content === undefined ? {} : { "bad.lua": content }) });
  prepare(join(folder, "bad.lua"));
  for (const paths of [[], ["bad.lua", "good.lua"]]) {
    const run = lualint(folder, ["--format", "json", "--fail-on", "never", ...paths]);
    expect(run.status).toBe(2);
    expect(run.stderr).toMatch(new RegExp(`^lualint: bad\\.lua was not checked: .*${cause}.*\\n$`));
    expect(JSON.parse(run.stdout)).toMatchObject({
      filesChecked: 1,
      findings: [{ file: "good.lua" }],
      failures: [{ file: "bad.lua" }],
    });
  }
});

test("a file or folder that cannot be read is named", () => {
  const folder = layOut({ "good.lua": BROKEN, "secret.lua": "", "locked/a.lua": "" });
  // Permissions do not stop root, which runs many a CI job, so the system's answer is staged.
  const preload = join(
    layOut({
      "deny.js": `const fs = require("fs");
      for (const [name, denied] of [["openSync", "secret.lua"], ["readdirSync", "locked"]]) {
        const real = fs[name];
        fs[name] = (path, ...rest) => {
          if (String(path).endsWith(denied)) throw Object.assign(new Error("EACCES"), { code: "EACCES" });
          return real(path, ...rest);
        };
      }`,
    }),
    "deny.js",
  );
  const run = lualint(folder, [], { env: { NODE_OPTIONS: `--require "${preload}"` } });
  expect(run.status).toBe(2);
  expect(run.stderr).toBe(
    "lualint: locked was not checked: permission denied.\nlualint: secret.lua was not checked: permission denied.\n",
  );
  expect(run.stdout).toContain("good.lua:2");
});

test("links are followed, each file is checked once, and a loop is named", () => {
  const outside = layOut({ "mod/init.lua": BROKEN });
  const folder = layOut({ "src/z.lua": BROKEN });
  symlinkSync("src/z.lua", join(folder, "a.lua"));
  symlinkSync("src", join(folder, "alias"));
  symlinkSync("..", join(folder, "src/up"));
  symlinkSync(join(outside, "mod"), join(folder, "mod"));
  symlinkSync("someone@host.123", join(folder, ".#z.lua"));
  expect(flagged(folder)).toEqual(["mod/init.lua", "src/z.lua"]);
  expect(lualint(folder)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^lualint: src\/up was skipped: .*loops.*\n$/),
  });
});

test("a run that matches no file says so", () => {
  const folder = layOut({
    "notes.txt": "",
    "index.js": "let a;",
    "v/a.lua": BROKEN,
    ".lualint.json": '{ "ignore": ["v"] }',
  });
  expect(lualint(folder)).toMatchObject({
    status: 2,
    stdout: "",
    stderr: "lualint: found no Lua file to check in this folder.\n",
  });
  expect(lualint(folder, ["v/a.lua"])).toMatchObject({ status: 2, stderr: expect.stringContaining("ignores it") });
  expect(lualint(folder, ["--allow-no-files", "v/a.lua"]).status).toBe(0);
});

test("folders give .lua and .nse files, and a named file is Lua whatever its name", () => {
  const folder = layOut({ "a.nse": BROKEN, "B.LUA": BROKEN, script: BROKEN, "c.lua/d.lua": BROKEN, "ok.lua": MENDED });
  expect(flagged(folder)).toEqual(["B.LUA", "a.nse", "c.lua/d.lua"]);
  expect(flagged(folder, ["script", "./script", "c.lua", "c.lua/d.lua"])).toEqual(["c.lua/d.lua", "script"]);
});

test(".gitignore is honoured and installed packages are skipped, unless they are named", () => {
  const names = [
    "a.lua",
    "a.gen.lua",
    "build/b.lua",
    "src/keep.gen.lua",
    "src/local.lua",
    "src/x.gen.lua",
    "node_modules/p/c.lua",
  ];
  const folder = layOut({
    ...Object.fromEntries(names.map((name) => [name, BROKEN])),
    ".git/d.lua": BROKEN,
    ".gitignore": "\ufeffbuild/\r\n*.gen.lua\r\n",
    "src/.gitignore": "!keep.gen.lua\n/local.lua\n",
  });
  expect(flagged(folder)).toEqual(["a.lua", "src/keep.gen.lua"]);
  expect(flagged(join(folder, "src"))).toEqual(["keep.gen.lua"]);
  expect(flagged(folder, ["build", "a.gen.lua", "node_modules/p"])).toEqual([
    "a.gen.lua",
    "build/b.lua",
    "node_modules/p/c.lua",
  ]);
});

test("a huge bundle is searched for scripts like any other file", () => {
  const bundle = `${"var a = 'text';\n".repeat(1_100_000)}server.call(KEYS[0]);\n`;
  const folder = layOut({ "a.lua": MENDED, "bundle.js": bundle });
  expect(lualint(folder)).toMatchObject({ status: 0, stderr: "" });
  put(folder, { "bundle.js": `${bundle}run(\`return { count = redis.call("INCR", KEYS[1]) }\`);` });
  expect(found(folder)).toEqual(["bundle.js:1100002 redis-dropped-keys"]);
  put(folder, { "bundle.js": `${"'',".repeat(5_500_000)}server.call(KEYS[0]);` });
  expect(lualint(folder)).toMatchObject({ status: 0, stderr: expect.stringMatching(/bundle.js was skipped.*quote/) });
});

test("the summary and the JSON count embedded scripts, and name those that cannot be read", () => {
  const whole = `run("return redis.call('get', KEYS[1])");`;
  const folder = layOut({
    "A.java": `${whole}\nrun("if redis.call('get', KEYS[1]) then ");\nlog("KEYS[1] is the lock");`,
    "b.lua": `${whole}\n\nrun([[ redis.call("get", ]])`,
  });
  const { status, stdout } = lualint(folder);
  expect(status).toBe(0);
  expect(stdout).toMatch(/includes 2 embedded scripts.\nDid not check 2 embedded scripts, .*: A.java:2, b.lua:3.\n/);
  expect(json(folder)).toMatchObject({
    scriptsChecked: 2,
    unreadScripts: [
      { file: "A.java", line: 2, column: 6 },
      { file: "b.lua", line: 3, column: 8 },
    ],
  });
});

test("a named file of a language that is not read gets one line", () => {
  expect(lualint(layOut({ "a.swift": "let a = { 1 }" }), ["a.swift"])).toMatchObject({
    status: 2,
    stdout: "",
    stderr: "lualint: a.swift was not checked: lualint does not read .swift files.\n",
  });
});

test("Redis scripts in other languages are checked, in folders too", () => {
  const script = 'const script = `\nlocal n = redis.call("INCR", KEYS[1])\nreturn { count = n }\n`;\n';
  const folder = layOut({
    "a.ts": script,
    "wide.js": wide(`\ufeff${script}`),
    "plain.py": "x = 1",
    "video.ts": Buffer.alloc(64),
  });
  expect(found(folder)).toEqual(["a.ts:3 redis-dropped-keys", "wide.js:3 redis-dropped-keys"]);
  expect(json(folder).filesChecked).toBe(2);
  expect(lualint(folder, ["plain.py"])).toMatchObject({ status: 0, stdout: "Checked 1 file: no findings.\n" });
});
