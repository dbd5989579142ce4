import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { expect, test } from "vitest";
import { Analyser } from "../../server/project/analyser";
import { Disk } from "../../server/project/disk";
import { Layout } from "../../server/project/layout";
import { Modules } from "../../server/project/modules";
import { Project } from "../../server/project/project";
import { layOut, type Tree } from "../cli/command";

const empty = (...names: string[]): Tree => Object.fromEntries(names.map((name) => [name, ""]));

test.each<[string, Tree, string | undefined, string]>([
  ["the nearest repository", empty(".git/HEAD", "a/.git", "a/b/.lualint.json"), undefined, "a"],
  ["a configuration that says so", { ".git/HEAD": "", "a/.lualint.json": '{ "root": true }' }, undefined, "a"],
  ["the outermost marker", empty("a/x-1.rockspec", "a/b/.luacheckrc"), "a/b", "a"],
  ["the game, not the mod", empty("a/game.conf", "a/b/mod.conf"), undefined, "a"],
  ["an ignored folder", { ".git/HEAD": "", ".gitignore": "b/" }, undefined, "a/b"],
  ["the open folder", empty("other/x.lua"), "a", "a"],
  ["more than the open folder, where the project goes on", empty("a/init.lua"), "a/b", "a"],
  ["as much as is small, outside any open folder", empty("other/x.lua"), undefined, ""],
  ["no large folder by guess", empty(...Array.from({ length: 4100 }, (_, n) => `other/${n}`)), undefined, "a"],
])("the root of a/b/c/file.lua is %s", (_title, files, open, root) => {
  const folder = layOut({ ...files, "a/b/c/file.lua": "" });
  const layout = new Layout(new Disk(), open ? [join(folder, open)] : [], {});
  expect(layout.rootOf(join(folder, "a/b/c/file.lua"))?.folder).toBe(join(folder, root));
});

test("a folder of unrelated things is no project, even when it is open", () => {
  const layout = new Layout(new Disk(), [tmpdir(), "/"], {});
  expect([join(tmpdir(), "a.lua"), "/a.lua", "untitled:1"].map((path) => layout.rootOf(path))).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});

test.each<[string, string, Tree, string | undefined]>([
  ["main.lua", "a.b", empty("a/b.lua", "a/b/init.lua"), "a/b.lua"],
  ["main.lua", "a/b", empty("a/b/init.lua"), "a/b/init.lua"],
  ["spec/a_spec.lua", "a", empty("src/a.lua"), "src/a.lua"],
  ["plugin/a.lua", "a", empty("lua/a/init.lua"), "lua/a/init.lua"],
  ["game/ui/menu.lua", "util.text", empty("game/lib/util/text.lua"), "game/lib/util/text.lua"],
  ["usr/lua/5.1/p/a.lua", "p.b", empty("usr/lua/5.1/p/b.lua"), "usr/lua/5.1/p/b.lua"],
  ["tools/a.lua", "b", empty("tools/b.lua"), "tools/b.lua"],
  ["main.lua", "toy.a", empty("src/a.lua"), "src/a.lua"],
  ["a.lua", "toy", empty("init.lua"), "init.lua"],
  [
    "a.lua",
    "x.y",
    { "x-1.rockspec": 'modules = {\n  ["x.y"] = "code/why.lua",\n}', "code/why.lua": "" },
    "code/why.lua",
  ],
  [
    "a.lua",
    "z",
    { "x-1.rockspec": 'modules = { y = "y.lua", z = "code/zed.lua" }', "code/zed.lua": "" },
    "code/zed.lua",
  ],
  ["a.lua", "z", { "x-1.rockspec": '-- modules = { z = "code/zed.lua" }', "code/zed.lua": "" }, undefined],
  ["a.lua", "b", { ".lualint.json": '{ "modulePaths": ["x"] }', "x/b.lua": "", "b.lua": "" }, "x/b.lua"],
  ["spec/a.lua", "util", empty("spec/util.lua", "src/util.lua"), undefined],
  ["lua/plugins/a.lua", "git", empty("lua/plugins/git.lua"), undefined],
  ["util/a.lua", "json", { "util/a.lua": 'require "util.b"', "util/json.lua": "" }, undefined],
  ["app/a.lua", "json", empty("app/json.lua", "vendor/json.lua"), undefined],
  ["vendor/a.lua", "json", empty("vendor/json.lua"), "vendor/json.lua"],
  ["a.lua", "table", empty("table.lua"), undefined],
  ["a.lua", "a", {}, undefined],
  ["a.lua", "B", empty("b.lua"), undefined],
  ["a.lua", "../outside", empty("../outside.lua", "outside.lua"), undefined],
])("from %s, require %j", (from, name, files, expected) => {
  const all = Object.entries({ [from]: "", ".git/HEAD": "", ...files });
  const root = join(layOut(Object.fromEntries(all.map(([path, text]) => [`lua-toy/${path}`, text]))), "lua-toy");
  const disk = new Disk();
  const path = join(root, from);
  const file = new Modules(disk, new Layout(disk, [], {}), (each) => disk.tryRead(each)).resolve(name, path);
  expect(file && relative(root, file)).toBe(expected);
});

test("a name that many files define is taken from the nearest folder that has few", () => {
  const names = [
    ...Array.from({ length: 9 }, (_, n) => `far/${n}.lua`),
    "near/a.lua",
    "near/deep/b.lua",
    "near/deep/c.lua",
  ];
  const folder = layOut(Object.fromEntries(names.map((name) => [name, "Config = {}"])));
  const disk = new Disk();
  const layout = new Layout(disk, [folder], {});
  const analyser = new Analyser(disk, (path) => layout.settings.of(path), expect.unreachable);
  const project = new Project(analyser, folder, layout.members({ folder, marked: true }));
  project.complete();
  const definers = (asker: string) =>
    project.definers("=Config", join(folder, asker)).map((path) => relative(folder, path));
  expect(definers("near/deep/b.lua")).toEqual(["near/a.lua", "near/deep/c.lua"]);
  expect(definers("far/0.lua")).toHaveLength(8);
  expect(definers("main.lua")).toEqual([]);
});
