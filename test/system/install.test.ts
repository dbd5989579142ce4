import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readdirSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { BROKEN, layOut, lualint, MAP_LENGTH, MENDED, put, type Tree, textOf } from "../cli/command";
import { git } from "../support/git";
import { tool } from "./tools";

const ROOT = join(__dirname, "../..");
const NODES = process.env.LUALINT_NODES ?? join(homedir(), ".cache/lualint/nodes");
const AUTHOR = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];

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
  run(folder, "git", ...AUTHOR, "commit", "--quiet", "--message", "Test");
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
});

test("under the real pre-commit, a commit fails on a new finding only", () => {
  const checkout = freshCheckout();
  const [, recipe] = /```yaml\n(repos:.*?)```/s.exec(textOf(checkout, "docs/ci.md"));
  const hooks = recipe.replace("REPOSITORY", checkout).replace("COMMIT", git(checkout, "rev-parse", "HEAD").trim());
  const project = layOut({
    // Otherwise pre-commit may download a Node of its own.
    ".pre-commit-config.yaml": `default_language_version: { node: system }\n${hooks}`,
    ".lualint.json": '{ "baseline": "known.json", "ignore": "vendor" }',
    "old.lua": MAP_LENGTH,
  });
  lualint(project, ["--write-baseline", "known.json"]);
  git(project, "init");
  const home = `PRE_COMMIT_HOME=${layOut({})}`;
  run(project, "env", home, tool("pre-commit"), "install");
  const commit = (files: Tree) => {
    put(project, files);
    git(project, "add", "--all");
    run(project, "env", home, "git", ...AUTHOR, "commit", "--message", "Test");
  };
  commit({});
  commit({ "old.lua": `-- a comment\n${MAP_LENGTH}` });
  commit({ "vendor/a.lua": MAP_LENGTH });
  expect(() => commit({ "old.lua": `${MAP_LENGTH}print(#ages + 1)\n` })).toThrow(/old.lua:3:7.*1 in the baseline/s);
  expect(() => commit({ "old.lua": MAP_LENGTH, "new.lua": BROKEN })).toThrow("files were modified by this hook");
  expect(textOf(project, "new.lua")).toBe(MENDED);
  expect(git(project, "rev-list", "--count", "HEAD")).toBe("3\n");
});

test("a git URL installs a working command and nothing else", () => {
  const project = layOut({ "package.json": "{}" });
  run(project, "npm", "install", "--no-audit", "--no-fund", `git+${pathToFileURL(freshCheckout())}`);
  expect(readdirSync(join(project, "node_modules")).filter((name) => !name.startsWith("."))).toEqual(["lualint"]);
  expectMainJob(join(project, "node_modules/.bin/lualint"));
});
