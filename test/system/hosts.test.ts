import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { homedir, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { text } from "node:stream/consumers";
import { expect, it, onTestFinished, vi } from "vitest";
import { HOST_DATA } from "../../rules/hosts/data";
import type { HostData } from "../../rules/hosts/format";
import { useRedis } from "../support/redis";
import { faultsOf, pathsOf, type Report } from "./hosts/reports";

const HOSTS = process.env.LUALINT_HOSTS ?? join(homedir(), ".cache/lualint/hosts");
const PROBE = resolve("test/system/hosts/probe.lua");

type Reports = Record<string, Report>;

function installed(program: string): string {
  const path = join(HOSTS, program);
  if (!existsSync(path)) throw new Error(`${path} is missing. Run: test/system/install-hosts ${HOSTS}`);
  return path;
}

/** With a short and plain name, as a socket's path and nginx's configuration need. */
function makeFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "lualint-host-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

function askNeovim(paths: string[]): Reports {
  const cwd = makeFolder();
  writeFileSync(join(cwd, "paths.json"), JSON.stringify(paths));
  const homes = ["CACHE", "DATA", "STATE", "CONFIG"].map((kind) => [`XDG_${kind}_HOME`, cwd]);
  const env = { PATH: process.env.PATH, ...Object.fromEntries(homes) };
  const args = ["--clean", "-n", "-l", resolve("test/system/hosts/neovim.lua"), PROBE, "paths.json", "report.json"];
  execFileSync(installed("neovim/bin/nvim"), args, { cwd, env, stdio: "pipe" });
  return JSON.parse(readFileSync(join(cwd, "report.json"), "utf8"));
}

async function askNginx(paths: string[], redis: string): Promise<Reports> {
  const folder = makeFolder();
  const socketPath = join(folder, "nginx.sock");
  const usr = installed("nginx/usr");
  const libraries = join(usr, "lib", readdirSync(join(usr, "lib")).find((name) => name.includes("-linux-")) ?? "");
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${kind};`);
  writeFileSync(
    join(folder, "nginx.conf"),
    `load_module "${usr}/lib/nginx/modules/ndk_http_module.so";
    load_module "${usr}/lib/nginx/modules/ngx_http_lua_module.so";
    daemon off; master_process off; pid nginx.pid; error_log stderr;
    events {}
    http {
      access_log off; client_body_buffer_size 1m; ${temporary.join(" ")}
      lua_package_path "${usr}/share/lua/5.1/?.lua"; lua_package_cpath "${libraries}/lua/5.1/?.so";
      lua_shared_dict example 64k;
      server {
        listen unix:${socketPath};
        location /inner { return 200 inner; }
        location / { content_by_lua_file "${resolve("test/system/hosts/openresty.lua")}"; }
      }
    }`,
  );
  const env = { LD_LIBRARY_PATH: `${libraries}:${libraries.replace(usr, join(usr, ".."))}` };
  const args = ["-p", folder, "-c", "nginx.conf", "-e", "stderr"];
  const nginx = spawn(join(usr, "sbin/nginx"), args, { env, stdio: ["ignore", "ignore", "inherit"] });
  onTestFinished(async () => {
    if (nginx.kill()) await once(nginx, "exit");
  });
  await vi.waitUntil(() => existsSync(join(folder, "nginx.pid")) || nginx.exitCode !== null, 120_000);
  const asking = request({ socketPath, method: "POST", path: "/?a=1&a=2&b" });
  const [response] = await once(asking.end(JSON.stringify({ probe: PROBE, paths, redis })), "response");
  return JSON.parse(await text(response));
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
    uncalled: paths.filter((path) => host.api[path]?.startsWith("fun(") && !reports[path].called),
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
  expect(await compare("openresty", (paths) => askNginx(paths, redis.socketPath))).toEqual({
    // OpenResty builds LuaJIT with its Lua 5.2 extensions, and Debian does not.
    faults: ["rawlen", "table.pack", "table.unpack"].map((path) => `${path}: does not exist`),
    uncalled: ["ngx.exec", "ngx.log", "ngx.print", "ngx.say", "ngx.redirect"],
  });
});
