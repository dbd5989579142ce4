import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { BROKEN, found, layOut, lualint, MAP_LENGTH, MENDED, put, type Tree, textOf } from "./command";

const WRITE = ["--write-baseline", "known.json"];
const USE = ["--baseline", "known.json"];
const OLD_PROJECT = { "src/a.lua": `${MAP_LENGTH}print(#ages)\n`, "b.lua": BROKEN };
const VERSION_1 = readFileSync(join(__dirname, "../fixtures/baseline-version-1.json"), "utf8");

test("format version 1 is written, one sorted line an entry, and read", () => {
  const folder = layOut(OLD_PROJECT);
  expect(lualint(folder, WRITE)).toMatchObject({ status: 0, stderr: "lualint: recorded 3 findings in known.json.\n" });
  expect(textOf(folder, "known.json")).toBe(VERSION_1);
  expect(lualint(folder, USE)).toMatchObject({
    status: 0,
    stdout: "Checked 2 files: no new findings (3 in the baseline).\n",
  });
});

test("it survives moved, indented and re-ended lines, and another working directory", () => {
  const folder = layOut({ ...OLD_PROJECT, "known.json": VERSION_1 });
  put(folder, { "src/a.lua": `-- new\r\ndo\r\n${OLD_PROJECT["src/a.lua"].replace(/(.*)\n/g, "\t$1\r\n")}end` });
  expect(found(folder, USE)).toEqual([]);
  expect(found(join(folder, "src"), ["--baseline", "../known.json"])).toEqual([]);
});

test("new findings fail, also one more of the same", () => {
  const folder = layOut({ ...OLD_PROJECT, "known.json": VERSION_1, "c.lua": BROKEN });
  put(folder, { "src/a.lua": `${OLD_PROJECT["src/a.lua"]}print(#ages)\n` });
  expect(found(folder, USE)).toEqual(["c.lua:2 colon-call-on-plain-table", "src/a.lua:4 length-of-map"]);
  expect(lualint(folder, USE).status).toBe(1);
});

test("writing it for some files keeps the others' entries while they exist", () => {
  const folder = layOut({ ...OLD_PROJECT, "known.json": VERSION_1, "b.lua": MENDED });
  lualint(folder, [...WRITE, "b.lua"]);
  expect(JSON.parse(textOf(folder, "known.json")).accepted).toMatchObject([{ file: "src/a.lua", count: 2 }]);
  rmSync(join(folder, "src/a.lua"));
  lualint(folder, WRITE);
  expect(JSON.parse(textOf(folder, "known.json")).accepted).toEqual([]);
});

test.each([
  ['{ "version": 2, "accepted": [] }', "known.json:1: this baseline has format version 2. Update lualint"],
  ['{\n"version": 1,\n<<<<<<< HEAD', "known.json:3: this is not a baseline"],
  ['{ "name": "my-package" }', "known.json:1: this is not a baseline"],
  ['{ "version": 1, "accepted": [\n{ "file": 1 }] }', "known.json:2: an entry needs"],
])("%s is refused, and never overwritten", (text, message) => {
  const folder = layOut({ "b.lua": BROKEN, "known.json": text });
  for (const args of [USE, WRITE])
    expect(lualint(folder, args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  expect(textOf(folder, "known.json")).toBe(text);
});

describe("a baseline that .lualint.json names", () => {
  const CONFIGURED = { ...OLD_PROJECT, "known.json": VERSION_1, ".lualint.json": '{ "baseline": "known.json" }' };

  test("holds from any folder, for one file and for standard input", () => {
    const folder = layOut(CONFIGURED);
    expect(lualint(folder)).toMatchObject({
      status: 0,
      stderr: "",
      stdout: expect.stringContaining("3 in the baseline"),
    });
    expect(lualint(join(folder, "src"), ["a.lua"])).toMatchObject({ status: 0, stderr: "" });
    expect(found(folder, ["--stdin-filename", "b.lua"], { input: `-- a comment\n${BROKEN}` })).toEqual([]);
  });

  test("gives way to --baseline and --no-baseline", () => {
    const folder = layOut({ ...CONFIGURED, "none.json": '{ "version": 1, "accepted": [] }' });
    expect(found(folder, ["--baseline", "none.json"])).toHaveLength(3);
    expect(found(folder, ["--no-baseline"])).toHaveLength(3);
  });

  test("holds only for the files that this configuration governs", () => {
    const folder = layOut({ ...CONFIGURED, "src/.lualint.json": "{}" });
    expect(found(folder)).toEqual(["src/a.lua:2 length-of-map", "src/a.lua:3 length-of-map"]);
    put(folder, { "src/.lualint.json": '{ "baseline": "../known.json" }' });
    expect(lualint(folder)).toMatchObject({ status: 0, stderr: "" });
  });

  test("is a mistake at its line while it is missing, and can be written", () => {
    const folder = layOut(CONFIGURED);
    rmSync(join(folder, "known.json"));
    expect(lualint(folder)).toMatchObject({
      status: 2,
      stdout: expect.stringContaining("3 errors"),
      stderr: expect.stringMatching(
        /^lualint: .lualint.json:1:15: The baseline known.json cannot be read.*--write-baseline/,
      ),
    });
    for (const _time of [1, 2]) expect(lualint(folder, WRITE).status).toBe(0);
    expect(textOf(folder, "known.json")).toBe(VERSION_1);
  });

  test("says what it no longer needs, and pruning accepts nothing new", () => {
    const folder = layOut({ ...CONFIGURED, "src/a.lua": MAP_LENGTH });
    rmSync(join(folder, "b.lua"));
    expect(lualint(folder)).toMatchObject({
      status: 0,
      stderr:
        "lualint: known.json accepts 2 findings that are gone. --prune-baseline drops what is no longer needed.\n",
    });
    expect(lualint(folder, ["src"]).stderr).toContain("1 finding that is gone");
    put(folder, { "c.lua": BROKEN });
    expect(lualint(folder, ["--prune-baseline"])).toMatchObject({
      status: 1,
      stderr: "lualint: dropped 2 findings that are gone from known.json.\n",
    });
    expect(JSON.parse(textOf(folder, "known.json")).accepted).toEqual([
      { file: "src/a.lua", rule: "length-of-map", code: "print(#ages)" },
    ]);
  });

  test.each<[string, Tree, string[]]>([
    ["other files", {}, ["b.lua"]],
    ["a rule that the run leaves out", {}, ["--skip", "length-of-map"]],
    ["a file with a new syntax error", { "b.lua": "local list = {" }, []],
  ])("keeps the entries of %s", (_name, files, args) => {
    const folder = layOut({ ...CONFIGURED, ...files });
    expect(lualint(folder, ["--prune-baseline", ...args]).stderr).toBe("");
    expect(textOf(folder, "known.json")).toBe(VERSION_1);
  });
});

test("a missing baseline is an error that says how to make it", () => {
  expect(lualint(layOut(OLD_PROJECT), USE)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("--write-baseline"),
  });
});
