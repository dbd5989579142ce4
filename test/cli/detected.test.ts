import { expect, test } from "vitest";
import { layOut, lualint, MAP_LENGTH, type Tree } from "./command";

function detected(files: Tree, path: string): string[] {
  const { stdout, status } = lualint(layOut(files), ["--show-detected", path]);
  expect(status).toBe(0);
  return stdout.trimEnd().split("\n");
}

test("it prints the runtime, the host and the modules that are missing, and checks nothing", () => {
  const files = {
    "mod.conf": "name = demo",
    "tools.lua": "return {}",
    "src/a.lua": `require("tools") require("ores") require("ores") require("string") require("ffi")\n${MAP_LENGTH}`,
  };
  expect(detected(files, "src/a.lua")).toEqual([
    "src/a.lua",
    "  runtime: LuaJIT (it is Luanti's)",
    "  host: Luanti (the project has mod.conf)",
    "  module not found: ores",
  ]);
});

test.each<[string, Tree, string[]]>([
  ["nothing", { "a.lua": "" }, ["any Lua (nothing names a Lua version)", "none"]],
  [
    "a host's own module",
    { "a.lua": 'require("resty.redis")' },
    ["LuaJIT (it is OpenResty's)", "OpenResty (the file requires resty.redis)"],
  ],
  [
    "a runtime that is set",
    { "a.lua": "vim.print(1)", ".lualint.json": '{ "runtime": "5.1" }' },
    ["Lua 5.1 (set by .lualint.json)", "Neovim (the file uses vim)"],
  ],
  [
    "an override",
    { "a.lua": "", ".lualint.json": '{ "overrides": [{ "files": "a.lua", "hosts": "wow" }] }' },
    ["Lua 5.1 (it is World of Warcraft's)", "World of Warcraft (set by an override in .lualint.json)"],
  ],
  [
    "hosts that disagree",
    { "a.lua": "", ".lualint.json": '{ "hosts": ["love", "factorio"] }' },
    [
      "any Lua (LÖVE and Factorio have different ones)",
      "LÖVE (set by .lualint.json)",
      "Factorio (set by .lualint.json)",
    ],
  ],
  [
    "a std that adds to another",
    { "a.lua": "", ".luacheckrc": 'std = "ngx_lua"\nfiles["a.lua"] = { std = "+busted" }' },
    ["LuaJIT (read from .luacheckrc)", "OpenResty (read from .luacheckrc)"],
  ],
  [
    "a std that replaces another",
    { "a.lua": "", ".luacheckrc": 'std = "ngx_lua"\nfiles["a.lua"] = { std = "lua53" }' },
    ["Lua 5.3 (read from .luacheckrc)", "none"],
  ],
  [
    "a Redis script in a host's project",
    { "a.lua": 'return redis.call("GET", KEYS[1])', "mod.conf": "" },
    ["Redis (it uses the global redis API)", "none"],
  ],
  [
    "a .toc of another kind",
    { "a.lua": "", "manual.toc": "\\contentsline" },
    ["any Lua (nothing names a Lua version)", "none"],
  ],
])("%s", (_title, files, lines) => {
  expect(detected(files, "a.lua").slice(1)).toEqual(lines.map((line, at) => `  ${at ? "host" : "runtime"}: ${line}`));
});

test("a manifest above the project's root is another project's", () => {
  const files = { "mod.conf": "", "tool/.lualint.json": '{ "root": true }', "tool/a.lua": "" };
  expect(detected(files, "tool/a.lua")).toContain("  host: none");
});

test("a file that cannot be read is named, and the others are still described", () => {
  const folder = layOut({ "a.lua": Buffer.from("\x1bLuaT\0\x19\x93\r\n", "latin1"), "b.lua": "" });
  const { stdout, stderr, status } = lualint(folder, ["--show-detected", "a.lua", "b.lua"]);
  expect([status, stdout.split("\n")[0]]).toEqual([2, "b.lua"]);
  expect(stderr).toContain("a.lua was not checked");
});
