import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join, resolve } from "node:path";
import { text } from "node:stream/consumers";
import { onTestFinished, vi } from "vitest";
import { installed, makeFolder } from "./installed";

/** Posts JSON to a private nginx, and gives the JSON with which the Lua file answers. */
export async function askNginx<Answer>(handler: string, body: unknown): Promise<Answer> {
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
        location / { content_by_lua_file "${resolve(handler)}"; }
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
  const [response] = await once(asking.end(JSON.stringify(body)), "response");
  return JSON.parse(await text(response));
}
