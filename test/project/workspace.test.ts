import { renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Workspace } from "../../server/project";
import { BROKEN, EXTENDS_TABLE, layOut, put, type Tree, USES_EXTENSION } from "../cli/command";

function open(files: Tree) {
  const folder = layOut(files);
  const workspace = new Workspace({
    folders: [folder],
    background: true,
    onError: (_path, error) => expect.unreachable(String(error)),
  });
  const at = (name: string) => join(folder, name);
  const linted = new Set<string>();
  return {
    folder,
    workspace,
    at,
    rules(name: string) {
      linted.add(name);
      const outcome = workspace.lint(at(name));
      return outcome.kind === "checked" ? outcome.findings.map(({ rule }) => rule) : outcome.kind;
    },
    /** Once indexing has ended. */
    stale() {
      while (workspace.index(5));
      return [...linted].filter((name) => workspace.isStale(at(name)));
    },
  };
}

const COUNTS_COLOURS = 'print(#require("colours"))';

test("a check never waits for the index, and withholds only what needs it", () => {
  const { rules, stale, workspace, at } = open({ "a.lua": BROKEN + USES_EXTENSION });
  rules("a.lua");
  expect(workspace.lint(at("a.lua"))).toMatchObject({
    complete: false,
    findings: [{ rule: "colon-call-on-plain-table" }],
  });
  expect(stale()).toEqual(["a.lua"]);
  expect(rules("a.lua")).toEqual(["colon-call-on-plain-table", "unknown-table-function"]);
  expect(stale()).toEqual([]);
});

test("unsaved text wins until it is closed, and only the files that use it go stale", () => {
  const { rules, stale, workspace, at } = open({
    "a.lua": COUNTS_COLOURS,
    "b.lua": "",
    "colours.lua": "return { red = 1 }",
  });
  rules("a.lua");
  stale();
  expect([rules("a.lua"), rules("b.lua")]).toEqual([["length-of-map"], []]);
  workspace.setText(at("colours.lua"), "return { 1 }");
  expect(stale()).toEqual(["a.lua"]);
  expect(rules("a.lua")).toEqual([]);
  workspace.closeText(at("colours.lua"));
  expect(stale()).toEqual(["a.lua"]);
  expect(rules("a.lua")).toEqual(["length-of-map"]);
});

test.each([
  ["a module", COUNTS_COLOURS, "return { red = 1 }", [], ["length-of-map"]],
  ["a global", "print(#Colours)", "Colours = { red = 1 }", [], ["length-of-map"]],
  ["a project fact", USES_EXTENSION, EXTENDS_TABLE, ["unknown-table-function"], []],
])("%s is followed through create, change, rename and delete", (_title, user, provider, without, withIt) => {
  const { rules, stale, workspace, at, folder } = open({ "a.lua": user });
  const after = (...names: string[]) => {
    workspace.changedOnDisk(names.map(at));
    expect(stale()).toEqual(["a.lua"]);
    return rules("a.lua");
  };
  rules("a.lua");
  expect(after()).toEqual(without);
  put(folder, { "lib/colours.lua": provider });
  expect(after("lib/colours.lua")).toEqual(withIt);
  put(folder, { "lib/colours.lua": "" });
  expect(after("lib/colours.lua")).toEqual(without);
  put(folder, { "lib/colours.lua": provider });
  renameSync(at("lib"), at("src"));
  expect(after("lib", "src")).toEqual(withIt);
  rmSync(at("src"), { recursive: true });
  expect(after("src")).toEqual(without);
  put(folder, { "unrelated.lua": "Other = {}" });
  workspace.changedOnDisk([at("unrelated.lua")]);
  expect(stale()).toEqual([]);
});

test("a change of configuration counts, saved or not", () => {
  const { rules, stale, workspace, at, folder } = open({ "a.lua": BROKEN });
  rules("a.lua");
  put(folder, { ".lualint.json": '{ "ignore": "a.lua" }' });
  workspace.changedOnDisk([at(".lualint.json")]);
  expect(stale()).toEqual(["a.lua"]);
  expect(rules("a.lua")).toBe("ignored");
  workspace.setText(at(".lualint.json"), '{ "ignor": "a.lua" }');
  expect(stale()).toEqual(["a.lua"]);
  expect(rules("a.lua")).toEqual(["colon-call-on-plain-table"]);
  expect(workspace.configurationOf(at("a.lua"))?.problems).toMatchObject([{ range: [2, 9] }]);
});

test("a project outside the open folders is let go with its last document", () => {
  const { workspace } = open({});
  const path = join(layOut({ "a.lua": "", "b.lua": "" }), "a.lua");
  workspace.setText(path, "");
  workspace.lint(path);
  while (workspace.index(5));
  expect(workspace.lint(path)).toMatchObject({ complete: true });
  workspace.closeText(path);
  expect(workspace.lint(path)).toMatchObject({ complete: false });
});

test("a buffer without a file is checked and fixed on its own", () => {
  const { workspace } = open({ "compat.lua": EXTENDS_TABLE });
  workspace.setText("untitled:1", BROKEN + USES_EXTENSION);
  expect(workspace.lint("untitled:1")).toMatchObject({
    complete: true,
    findings: [{}, { rule: "unknown-table-function" }],
  });
  expect(workspace.fix("untitled:1").text).toContain('table.insert(list, "a")');
});

test("another tool's runtime does not hide a Redis script", () => {
  const { workspace, at } = open({
    ".luacheckrc": 'std = "lua54"',
    "a.lua": "",
    "b.lua": 'return redis.call("GET", KEYS[1])',
  });
  expect(workspace.lint(at("a.lua"))).toMatchObject({ runtime: "5.4", runtimeReason: "read from .luacheckrc" });
  expect(workspace.lint(at("b.lua"))).toMatchObject({ runtime: "redis" });
});

test("a file that cannot be checked is refused with its cause", () => {
  const { workspace, at } = open({});
  expect(workspace.lint(at("gone.lua"))).toEqual({ kind: "refused", reason: "no such file or folder" });
});

test("a manifest that appears gives the open files their host", () => {
  const { folder, workspace, at, rules, stale } = open({ "a.lua": "print(table.copy({}))" });
  rules("a.lua");
  stale();
  expect(rules("a.lua")).toEqual(["unknown-table-function"]);
  put(folder, { "mod.conf": "name = demo" });
  workspace.changedOnDisk([at("mod.conf")]);
  expect(stale()).toEqual(["a.lua"]);
  rules("a.lua");
  stale();
  expect(rules("a.lua")).toEqual([]);
});

test("typing in a manifest that is Lua outdates other files only when their host changes", () => {
  const { workspace, at, rules, stale } = open({ "a.lua": "", "conf.lua": "function love.conf(t) end" });
  rules("a.lua");
  stale();
  rules("a.lua");
  workspace.setText(at("conf.lua"), "function love.conf(settings) end");
  expect(stale()).toEqual([]);
  workspace.setText(at("conf.lua"), "return {}");
  expect(stale()).toEqual(["a.lua"]);
});
