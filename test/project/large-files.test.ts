import { join, relative, resolve } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { Workspace } from "../../server/project";
import { Analyser } from "../../server/project/analyser";
import { LARGE_LENGTH } from "../../server/project/large-files";
import { LargeThread } from "../../server/project/large-thread";
import { EXTENDS_TABLE, layOut, put, type Tree, USES_EXTENSION } from "../cli/command";

const large = (text: string) => `${text}\n--${"-".repeat(LARGE_LENGTH)}\n`;
const COUNTS_COLOURS = 'print(#require("colours"))';

function open(files: Tree, workerScript = resolve("dist/worker.js")) {
  const folder = layOut(files);
  const workspace = new Workspace({ folders: [folder], background: true, workerScript, onError: expect.unreachable });
  const [parses, jobs] = [vi.spyOn(Analyser.prototype, "analyseText"), vi.spyOn(LargeThread.prototype, "run")];
  onTestFinished(() => void vi.restoreAllMocks());
  const index = () => {
    while (workspace.index(5));
  };
  return {
    folder,
    workspace,
    at: (name: string) => join(folder, name),
    rules: (outcome) => outcome.findings.map(({ rule }) => rule),
    parsedHere: () => [...new Set(parses.mock.calls.map(([path]) => relative(folder, path)))],
    jobs: () => jobs.mock.calls.length,
    index,
    async settle() {
      for (index(); workspace.awaitsSummaries; index()) await workspace.summariseLarge();
    },
  };
}

test("a large module is analysed on another thread, and its last summary stands in meanwhile", async () => {
  const project = open({ "a.lua": COUNTS_COLOURS, "colours.lua": large("return { red = 1 }") });
  const { workspace, folder, at, rules, index, settle, parsedHere, jobs } = project;
  const lint = () => rules(workspace.lint(at("a.lua")));
  lint();
  index();
  expect(workspace.lint(at("a.lua"))).toMatchObject({ complete: true, findings: [] });
  await settle();
  expect(workspace.isStale(at("a.lua"))).toBe(true);
  expect(lint()).toEqual(["length-of-map"]);

  put(folder, { ".gitignore": "build" });
  workspace.changedOnDisk([at(".gitignore")]);
  await settle();
  expect([workspace.isStale(at("a.lua")), jobs()]).toEqual([false, 1]);

  put(folder, { "colours.lua": large("return { 1 }") });
  workspace.changedOnDisk([at("colours.lua")]);
  expect(lint()).toEqual(["length-of-map"]);
  await settle();
  expect(workspace.isStale(at("a.lua"))).toBe(true);
  expect(lint()).toEqual([]);
  expect(parsedHere()).toEqual(["a.lua"]);
});

test("a large file is checked there against its project, and again only when what it used has changed", async () => {
  const { workspace, at, rules, settle, parsedHere } = open({
    "data.lua": large(`${COUNTS_COLOURS}\nprint(#Ages)\n${USES_EXTENSION}`),
    "colours.lua": "return { 'red' }",
    "ages.lua": "Ages = { ann = 1 }",
    "compat.lua": EXTENDS_TABLE,
  });
  const lint = async () => rules(await workspace.lintLarge(at("data.lua")));
  const isStaleAfter = (name: string, text: string) => {
    workspace.setText(at(name), text);
    return workspace.isStale(at("data.lua"));
  };
  await lint();
  await settle();
  expect(await lint()).toEqual(["length-of-map"]);
  expect(isStaleAfter("colours.lua", "-- paints\nreturn { 'red' }")).toBe(false);
  expect(isStaleAfter("colours.lua", "return { red = 1 }")).toBe(true);
  expect(await lint()).toEqual(["length-of-map", "length-of-map"]);
  // A finding points into it.
  expect(isStaleAfter("ages.lua", "-- years\nAges = { ann = 1 }")).toBe(true);
  await lint();
  expect(isStaleAfter("compat.lua", "")).toBe(true);
  expect(await lint()).toContain("unknown-table-function");
  expect(parsedHere()).not.toContain("data.lua");
});

test("a check that an edit has overtaken gives nothing", async () => {
  const { workspace, at, jobs } = open({ "data.lua": large("print(#{ ann = 1 })") });
  const outcome = workspace.lintLarge(at("data.lua"));
  while (jobs() === 0) await Promise.resolve();
  workspace.setText(at("data.lua"), large(""));
  expect(await outcome).toBeUndefined();
  expect(workspace.isStale(at("data.lua"))).toBe(true);
});

test("a thread that fails refuses its file with the cause, and is not asked again", async () => {
  const script = join(layOut({ "worker.js": 'throw new Error("no room");' }), "worker.js");
  const { workspace, at, settle, jobs } = open({ "data.lua": large(""), "a.lua": "" }, script);
  expect(await workspace.lintLarge(at("data.lua"))).toEqual({
    kind: "refused",
    reason: "lualint failed on it (no room)",
  });
  workspace.lint(at("a.lua"));
  await settle();
  expect([workspace.isStale(at("data.lua")), jobs()]).toEqual([false, 1]);
});
