import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { git } from "../support/git";
import { BROKEN, EXTENDS_TABLE, flagged, json, layOut, lualint, MENDED, put, USES_EXTENSION } from "./command";

const ROCK = "lua_modules/share/lua/5.1/rock.lua";

/** A repository that tracks `build/kept.lua`, though it ignores `build`. */
function repository(): string {
  const folder = layOut({
    ".gitignore": "build/",
    "a.lua": MENDED,
    "build/kept.lua": BROKEN,
    "build/made.lua": BROKEN,
  });
  git(folder, "init");
  git(folder, "add", "--force", ".gitignore", "build/kept.lua");
  return folder;
}

test("the summary and the JSON name what was skipped, if it holds Lua", () => {
  const folder = layOut({
    ".gitignore": "build/\ncache/\n*.gen.*\nquiet/",
    ".lualint.json": '{ "ignore": ["quiet"] }',
    ...Object.fromEntries(["a.gen.lua", "build/deep/b.lua", "quiet/c.lua", ROCK].map((name) => [name, BROKEN])),
    ...Object.fromEntries(["a.lua", "b.gen.js", "cache/d.txt", "node_modules/p/e.js"].map((name) => [name, ""])),
  });
  expect(lualint(folder)).toMatchObject({
    status: 0,
    stdout:
      "Checked 1 file: no findings.\n" +
      "Skipped Lua that is ignored by git or installed: build/, lua_modules/, a.gen.lua. Name a path to check it.\n",
  });
  expect(json(folder).skipped).toEqual([
    { path: "a.gen.lua", reason: "gitignore" },
    { path: "build/", reason: "gitignore" },
    { path: "lua_modules/", reason: "installed" },
  ]);
  expect(json(folder, [".", "build", "lua_modules", "a.gen.lua"])).not.toHaveProperty("skipped");
});

test("a run that finds nothing says where the Lua is", () => {
  const run = lualint(layOut(Object.fromEntries([..."abcdefg"].map((name) => [`${name}/${ROCK}`, MENDED]))));
  expect(run.status).toBe(2);
  expect(run.stderr).toMatch(/found no Lua file.* installed: a\/lua_modules\/, .*e\/lua_modules\/ and 2 more\./);
});

test("a lua_modules that LuaRocks did not fill is part of the project", () => {
  const files = { "a.lua": USES_EXTENSION, "lua_modules/more.lua": EXTENDS_TABLE, "lua_modules/lib/b.lua": BROKEN };
  expect(flagged(layOut(files))).toEqual(["lua_modules/lib/b.lua"]);
});

test("beside installed rocks, tracked source is part of the project", () => {
  const folder = layOut({ "a.lua": EXTENDS_TABLE, "lua_modules/own.lua": USES_EXTENSION + BROKEN, [ROCK]: BROKEN });
  git(folder, "init");
  git(folder, "add", "lua_modules/own.lua");
  expect(json(folder)).toMatchObject({
    findings: [{ file: "lua_modules/own.lua", rule: "colon-call-on-plain-table" }],
    skipped: [{ path: "lua_modules/share/", reason: "installed" }],
  });
});

test("tracked files are found without git, and a repository's settings run nothing", () => {
  const folder = repository();
  git(folder, "config", "core.fsmonitor", "touch ran");
  expect(flagged(folder)).toEqual(["build/kept.lua"]);
  expect(existsSync(join(folder, "ran"))).toBe(false);
  expect(json(folder, [], { env: { PATH: "" } }).findings).toMatchObject([{ file: "build/kept.lua" }]);
  expect(flagged(folder, ["build"])).toEqual(["build/kept.lua", "build/made.lua"]);
});

test("untracked files beside a tracked one, in an ignored folder, still see each other", () => {
  const folder = repository();
  put(folder, { "build/made.lua": USES_EXTENSION, "build/more.lua": EXTENDS_TABLE });
  expect(flagged(folder, ["build"])).toEqual(["build/kept.lua"]);
});

test("a linked work tree has its own index, and shares the exclude list", () => {
  const folder = repository();
  git(folder, "commit", "--message", "Start");
  const linked = join(layOut({}), "linked");
  git(folder, "worktree", "add", linked);
  put(folder, { ".git/info/exclude": "mine.lua" });
  put(linked, { "mine.lua": BROKEN, "build/made.lua": BROKEN });
  expect(flagged(linked)).toEqual(["build/kept.lua"]);
});

test("a submodule in an ignored folder is searched by its own rules", () => {
  const folder = repository();
  put(folder, { "build/module/a.lua": BROKEN, "build/module/b.lua": BROKEN, "build/module/.gitignore": "b.lua" });
  const module = join(folder, "build/module");
  git(module, "init");
  git(module, "commit", "--allow-empty", "--message", "Start");
  git(folder, "add", "--force", "build/module");
  expect(flagged(folder)).toEqual(["build/kept.lua", "build/module/a.lua"]);
});

test.each([0, 11, 80, 150])("an index that is cut after %i bytes gets a note", (length) => {
  const folder = repository();
  put(folder, { ".git/index": readFileSync(join(folder, ".git/index")).subarray(0, length) });
  const run = lualint(folder);
  expect(run.status).toBe(0);
  expect(run.stderr).toMatch(/^lualint: \.git\/index was skipped: it is damaged/);
  expect(run.stdout).toContain("ignored by git: build/.");
});
