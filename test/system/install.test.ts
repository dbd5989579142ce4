import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readdirSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { BROKEN, layOut, lualint, MENDED, textOf } from "../cli/command";

const ROOT = join(__dirname, "../..");
const NODES = process.env.LUALINT_NODES ?? join(homedir(), ".cache/lualint/nodes");

function run(cwd: string, command: string, ...args: string[]): string {
  // What `npm test` puts in the environment would point these installs at the checkout.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(?:config_local_prefix|package|lifecycle)/.test(name)),
  );
  return execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"] });
}

/** The working tree as a new repository, with nothing built or installed. */
function freshCheckout(): string {
  const folder = layOut({});
  const names = run(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const name of names) if (name && existsSync(join(ROOT, name))) cpSync(join(ROOT, name), join(folder, name));
  run(folder, "git", "init", "--quiet");
  run(folder, "git", "add", "--all");
  run(
    folder,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.invalid",
    "commit",
    "--quiet",
    "--message",
    "Test",
  );
  return folder;
}

/** The folders that hold other releases of Node. */
function otherNodes(): string[] {
  const releases = existsSync(NODES) ? readdirSync(NODES) : [];
  if (releases.length === 0)
    throw new Error(`No other release of Node is here. Run: test/system/install-nodes ${NODES}`);
  return releases.map((release) => join(NODES, release, "bin"));
}

function expectMainJob(command: string, env: Record<string, string> = {}): void {
  // Enough files for the command to set its flags of V8.
  const sound = Array.from({ length: 30 }, (_, index) => [`${index}.lua`, MENDED.repeat(150)]);
  const project = layOut({ "a.lua": BROKEN, ...Object.fromEntries(sound) });
  const program = [command];
  expect(lualint(project, ["--threads", "2"], { program, env })).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("colon-call-on-plain-table"),
    stderr: "",
  });
  expect(lualint(project, ["--fix"], { program, env })).toMatchObject({ status: 0, stderr: "" });
  expect(textOf(project, "a.lua")).toBe(MENDED);
  const request = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "initialize", params: { capabilities: {} } });
  const input = `Content-Length: ${request.length}\r\n\r\n${request}`;
  const held = ["sh", "-c", '(cat; sleep 3) | "$0" --lsp', command];
  expect(lualint(project, [], { program: held, input, env })).toMatchObject({
    stdout: expect.stringContaining("textDocumentSync"),
    stderr: "",
  });
}

test("the tarball holds only the bundles, and works when installed globally, on other releases of Node too", () => {
  const nodes = otherNodes();
  const checkout = freshCheckout();
  // The steps by which pre-commit installs a Node hook.
  run(checkout, "npm", "install", "--include=dev", "--include=prod", "--no-audit", "--no-fund");
  const [{ filename, files }] = JSON.parse(run(checkout, "npm", "pack", "--json"));
  const paths: string[] = files.map(({ path }: { path: string }) => path);
  expect(paths.filter((path) => path !== "README.md").sort()).toEqual([
    "LICENSE",
    "dist/THIRD-PARTY-NOTICES.txt",
    "dist/extension.js",
    "dist/lualint.js",
    "dist/server.js",
    "dist/worker.js",
    "package.json",
    "server/project/lualint.schema.json",
  ]);
  const prefix = layOut({});
  run(prefix, "npm", "install", "--global", "--prefix", prefix, "--offline", join(checkout, filename));
  expect(existsSync(join(prefix, "lib/node_modules/lualint/node_modules"))).toBe(false);
  expectMainJob(join(prefix, "bin/lualint"));
  for (const folder of nodes) {
    const env = { PATH: `${folder}${delimiter}${process.env.PATH}` };
    const { stdout } = lualint(prefix, ["--version"], { program: ["env", "node"], env });
    expect(stdout.trim(), folder).toMatch(/^v\d/);
    expect(stdout.trim(), folder).not.toBe(process.version);
    expectMainJob(join(prefix, "bin/lualint"), env);
  }

  const [, ...hookArguments] = /entry: (.*)/.exec(textOf(checkout, ".pre-commit-hooks.yaml"))?.[1]?.split(" ") ?? [];
  const project = layOut({ "a.lua": BROKEN, "vendor/b.lua": BROKEN, ".lualint.json": '{ "ignore": "vendor" }' });
  const hook = (file: string) =>
    lualint(project, [...hookArguments, file], { program: [join(prefix, "bin/lualint")] }).status;
  expect([hook("a.lua"), hook("vendor/b.lua")]).toEqual([1, 0]);
});

test("a git URL installs a working command and nothing else", () => {
  const project = layOut({ "package.json": "{}" });
  run(project, "npm", "install", "--no-audit", "--no-fund", `git+${pathToFileURL(freshCheckout())}`);
  expect(readdirSync(join(project, "node_modules")).filter((name) => !name.startsWith("."))).toEqual(["lualint"]);
  expectMainJob(join(project, "node_modules/.bin/lualint"));
});
