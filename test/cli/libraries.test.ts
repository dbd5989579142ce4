// biome-ignore-all lint/suspicious/noTemplateCurlyInString: LuaLS spells its variables so.
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { Workspace } from "../../server/project";
import { layOut, lualint, put, type Tree } from "./command";

const MAP = "---@meta\nengine = {}\n---@return table<string, number>\nfunction engine.scores() end\n";

function game(library: unknown, files: Tree = {}): string {
  return layOut({
    "game/.lualint.json": '{ "root": true }',
    "game/.luarc.json": JSON.stringify({ "workspace.library": library }),
    "game/start.lua": "print(#engine.scores())\n",
    "types/engine.lua": MAP,
    ...files,
  });
}

test("a missing or broken definition file gets one line, and the others still count", () => {
  const folder = game(
    ["../gone", "../gone.lua", "../types", "../types/bad.lua", "$LUALINT_UNSET/lua", "${3rd}/busted"],
    {
      "types/bad.lua": "---@meta\nfunction (\nfunction (\n",
    },
  );
  const { stdout, stderr, status } = lualint(folder, ["game", "--fail-on", "never"]);
  expect(stdout).toContain("length-of-map");
  expect(stderr.trimEnd().replaceAll("\\", "/").split("\n")).toEqual([
    "lualint: definitions from gone are missing: no such file or folder.",
    "lualint: definitions from gone.lua are missing: no such file or folder.",
    "lualint: definitions from types/bad.lua are missing: it has a syntax error on line 2.",
  ]);
  expect(status).toBe(0);
});

test("our own setting says when it names no definitions", () => {
  const folder = game(["../plain"], {
    "game/.lualint.json": '{ "root": true, "library": "../other" }',
    "plain/a.lua": MAP.replace("---@meta", ""),
    "other/a.lua": "",
  });
  const { stderr, status } = lualint(folder, ["game"]);
  expect(stderr).toBe("lualint: definitions from other are missing: no file there has a ---@meta line.\n");
  expect(status).toBe(0);
});

test("the editor expands variables, and follows a change to a definition file", () => {
  vi.stubEnv("LUALINT_TYPES", "types");
  onTestFinished(() => void vi.unstubAllEnvs());
  const folder = game({ "${workspaceFolder}/../${env:LUALINT_TYPES}": true });
  const workspace = new Workspace({ folders: [join(folder, "game")], onError: () => expect.unreachable() });
  const start = join(folder, "game/start.lua");
  expect(workspace.lint(start)).toMatchObject({ findings: [{ rule: "length-of-map" }] });
  expect(workspace.libraryTroubleOf(start)).toBeUndefined();

  put(folder, { "types/engine.lua": `${MAP.replace("table<string, number>", "number[]")}end\n` });
  workspace.changedOnDisk([join(folder, "types/engine.lua")]);
  expect(workspace.isStale(start)).toBe(true);
  expect(workspace.lint(start)).toMatchObject({ findings: [] });
  expect(workspace.libraryTroubleOf(start)).toContain("it has a syntax error on line 5");
});
