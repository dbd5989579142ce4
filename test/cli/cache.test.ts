import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { COMMAND, layOut, lualint, MAP_LENGTH, put } from "./command";

const FILES = { "ages.lua": "return { ann = 1 }", "count.lua": 'print(#require("ages"))', "map.lua": MAP_LENGTH };

function setUp() {
  const [folder, cache] = [layOut(FILES), layOut({})];
  const run = (...args: string[]) => lualint(folder, ["--cache-dir", cache, ...args]);
  const stored = () => readdirSync(cache).map((name) => join(cache, name));
  return { folder, cache, run, stored, expected: lualint(folder, ["--no-cache"]) };
}

test("the cache is in the user's cache folder, unless it is switched off", () => {
  const [folder, home] = [layOut(FILES), layOut({})];
  lualint(folder, ["--no-cache"], { env: { XDG_CACHE_HOME: home } });
  expect(readdirSync(home)).toEqual([]);
  lualint(folder, [], { env: { XDG_CACHE_HOME: home } });
  expect(readdirSync(join(home, "lualint"))).toHaveLength(1);
  expect(readdirSync(folder).sort()).toEqual(Object.keys(FILES));
});

test("a second run prints the same, also after a first one on threads", () => {
  const { run, expected, stored } = setUp();
  expect(expected.stdout).toContain("ages.lua");
  expect(run("--threads", "2")).toEqual(expected);
  expect(stored()).toHaveLength(1);
  expect(run()).toEqual(expected);
});

test("a file becomes a Redis script when another file starts to load it", () => {
  const { folder, run } = setUp();
  expect(run().stdout).not.toContain("redis-dropped-keys");
  put(folder, { "load.sh": "redis-cli --eval ages.lua" });
  expect(run().stdout).toContain("redis-dropped-keys");
});

test("a FiveM script loses sight of a global when the manifest moves its file to the other side", () => {
  const { folder, run } = setUp();
  const manifest = (side: string) => ({ "fxmanifest.lua": `${side}_script "config.lua"\nclient_script "menu.lua"` });
  put(folder, { ...manifest("shared"), "config.lua": "Cars = { adder = 1 }", "menu.lua": "print(#Cars)" });
  expect(run().stdout).toContain("`Cars`");
  put(folder, manifest("server"));
  expect(run().stdout).not.toContain("`Cars`");
});

test.each<[string, (bytes: Buffer) => Buffer]>([
  ["empty", () => Buffer.alloc(0)],
  ["cut short", (bytes) => bytes.subarray(0, bytes.length >> 1)],
  ["changed in one word", (bytes) => Buffer.from(bytes.toString("latin1").replaceAll("ages", "eggs"), "latin1")],
])("a cache that is %s is made again", (_title, damage) => {
  const { run, expected, stored } = setUp();
  run();
  const [file = ""] = stored();
  const damaged = damage(readFileSync(file));
  writeFileSync(file, damaged);
  expect(run()).toEqual(expected);
  expect(readFileSync(file).equals(damaged)).toBe(false);
});

test("another build does not read it", () => {
  const { run, folder, cache, expected, stored } = setUp();
  run();
  const other = layOut({ "lualint.js": readFileSync(COMMAND, "utf8").replace(/"[0-9a-f]{64}"/g, '"another"') });
  const program = [process.execPath, join(other, "lualint.js")];
  expect(lualint(folder, ["--cache-dir", cache], { program })).toEqual(expected);
  expect(stored()).toHaveLength(2);
});

test("a folder that cannot be made, or that takes no more bytes, changes nothing", () => {
  const { folder, cache, expected, stored } = setUp();
  expect(lualint(folder, ["--cache-dir", join(folder, "map.lua/cache")])).toEqual(expected);
  const program = ["sh", "-c", 'trap "" XFSZ; ulimit -f 0; exec "$@"', "sh", process.execPath, COMMAND];
  expect(lualint(folder, ["--cache-dir", cache], { program })).toEqual(expected);
  expect(stored()).toEqual([]);
});

test("runs at the same time agree, and leave one whole file", async () => {
  const { folder, cache, run, expected, stored } = setUp();
  const outputs = Array.from({ length: 4 }, async () => {
    const child = spawn(process.execPath, [COMMAND, "--cache-dir", cache], { cwd: folder });
    const [chunks] = await Promise.all([child.stdout.toArray(), once(child, "close")]);
    return chunks.join("");
  });
  expect(new Set(await Promise.all(outputs))).toEqual(new Set([expected.stdout]));
  expect(stored()).toHaveLength(1);
  expect(run()).toEqual(expected);
});

test("what is old or too much is removed, and nothing that is not the cache's own", () => {
  const { cache, run } = setUp();
  const [old, huge, recent] = ["a", "b", "c"].map((digit) => `${digit.repeat(32)}.lualint-cache`) as [
    string,
    string,
    string,
  ];
  put(cache, { [old]: "", [huge]: "", [recent]: "", "notes.txt": "" });
  truncateSync(join(cache, huge), 300 * 2 ** 20);
  const age = (name: string, days: number) =>
    utimesSync(join(cache, name), new Date(), new Date(Date.now() - days * 86_400_000));
  age(recent, 1);
  age(huge, 2);
  for (const name of [old, "notes.txt"]) age(name, 40);
  run();
  expect([old, huge, recent, "notes.txt"].filter((name) => existsSync(join(cache, name)))).toEqual([
    recent,
    "notes.txt",
  ]);
});

test("standard input is checked with the cache, and never kept in it", () => {
  const { folder, cache, run, expected } = setUp();
  run();
  const input = 'print(require("ages").ann)';
  expect(lualint(folder, ["--cache-dir", cache, "--stdin-filename", "count.lua"], { input }).status).toBe(0);
  expect(run()).toEqual(expected);
});

test.each(["1", "2"])("a dialect that comes from a neighbour goes with it, on %s threads", (threads) => {
  const { folder, run } = setUp();
  put(folder, {
    "guard.lua": "if 1 != 2 && true then print(1) end",
    "spawn.lua": 'AddCSLuaFile()\nhook.Add("Think", "a", print)',
  });
  expect(run("--threads", threads).stdout).not.toContain("syntax-error");
  put(folder, { "spawn.lua": "print(1)" });
  expect(run().stdout).toContain("syntax-error");
});

test("scripts in strings are counted, and followed when they change", () => {
  const { folder, run } = setUp();
  for (const reply of ["{ total = 1 }", "{ 1 }"]) {
    put(folder, { "queue.js": `client.eval(\`redis.call("PING") return ${reply}\`, 0);` });
    const expected = lualint(folder, ["--no-cache", "--format", "json"]);
    expect(JSON.parse(expected.stdout).scriptsChecked).toBe(1);
    expect([run("--format", "json"), run("--format", "json")]).toEqual([expected, expected]);
  }
});
