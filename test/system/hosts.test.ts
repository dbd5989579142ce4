import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, it } from "vitest";
import { HOST_DATA } from "../../rules/hosts/data";
import type { HostData } from "../../rules/hosts/format";
import { CLIENT_METHODS } from "../../rules/hosts/redis/resty-methods";
import { useRedis } from "../support/redis";
import { installed, makeFolder } from "./hosts/installed";
import { askNginx } from "./hosts/nginx";
import { faultsOf, pathsOf, type Report } from "./hosts/reports";

const PROBE = resolve("test/system/hosts/probe.lua");

type Reports = Record<string, Report>;

function askNeovim(paths: string[]): Reports {
  const cwd = makeFolder();
  writeFileSync(join(cwd, "paths.json"), JSON.stringify(paths));
  const homes = ["CACHE", "DATA", "STATE", "CONFIG"].map((kind) => [`XDG_${kind}_HOME`, cwd]);
  const env = { PATH: process.env.PATH, ...Object.fromEntries(homes) };
  const args = ["--clean", "-n", "-l", resolve("test/system/hosts/neovim.lua"), PROBE, "paths.json", "report.json"];
  execFileSync(installed("neovim/bin/nvim"), args, { cwd, env, stdio: "pipe" });
  return JSON.parse(readFileSync(join(cwd, "report.json"), "utf8"));
}

/** The faults of a host's data, and the functions that have no example, so that only their names are checked. */
async function compare(
  name: string,
  ask: (paths: string[]) => Reports | Promise<Reports>,
): Promise<{ faults: string[]; uncalled: string[] }> {
  const host = HOST_DATA.find((data) => data.name === name) as HostData;
  const paths = pathsOf(host);
  const reports = await ask(paths);
  return {
    faults: paths.flatMap((path) => faultsOf(host, path, reports[path]).map((fault) => `${path}: ${fault}`)),
    // redis-client.test.ts calls the methods that send a command.
    uncalled: paths.filter(
      (path) => host.api[path]?.startsWith("fun(") && !reports[path].called && !CLIENT_METHODS.has(path),
    ),
  };
}

const redis = useRedis();

it("describes Neovim as it is", async () => {
  expect(await compare("neovim", askNeovim)).toEqual({
    faults: [],
    uncalled: ["vim.api.nvim_list_uis", "vim.keymap.del", "vim.ui.select"],
  });
});

it("describes nginx's Lua module and its libraries as they are", async () => {
  const ask = (paths: string[]): Promise<Reports> =>
    askNginx("test/system/hosts/openresty.lua", { probe: PROBE, paths, redis: redis.socketPath });
  expect(await compare("openresty", ask)).toEqual({
    // OpenResty builds LuaJIT with its Lua 5.2 extensions, and Debian does not.
    faults: ["rawlen", "table.pack", "table.unpack"].map((path) => `${path}: does not exist`),
    uncalled: ["ngx.exec", "ngx.log", "ngx.print", "ngx.say", "ngx.redirect"],
  });
});
