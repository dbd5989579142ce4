import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import type { Files } from "../support/lua";
import { COMMAND } from "./corpus";

const root = mkdtempSync(join(tmpdir(), "lualint-"));
const origin = join(root, "origin/acme/app.git");
const lists = join(root, "lists");

function write(folder: string, files: Files): void {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

function git(...args: string[]): string {
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.com"];
  return execFileSync("git", ["-C", origin, ...identity, ...args], { encoding: "utf8" }).trim();
}

function commit(files: Files): string {
  write(origin, files);
  git("add", ".");
  git("commit", "--quiet", "--message=change");
  return git("rev-parse", "HEAD");
}

function corpus(args: readonly string[], cache = "cache") {
  const env = {
    ...process.env,
    XDG_CACHE_HOME: join(root, cache),
    LUALINT_CLONES: "",
    // git takes GitHub's repositories from a local folder, and may use nothing else.
    GIT_ALLOW_PROTOCOL: "file",
    GIT_CONFIG_COUNT: "1",
    GIT_CONFIG_KEY_0: `url.file://${root}/origin/.insteadOf`,
    GIT_CONFIG_VALUE_0: "https://github.com/",
  };
  return spawnSync(process.execPath, ["test/run.mjs", "corpus", "--lists", lists, ...args], { env, encoding: "utf8" });
}

/** The built command, with its findings passed through a function. */
function alteredBuild(name: string, alter: string): string {
  const script = `const { stdout } = require("node:child_process").spawnSync(
    process.execPath, [${JSON.stringify(COMMAND)}, ...process.argv.slice(2)]);
  console.log(JSON.stringify({ findings: JSON.parse(stdout).findings.flatMap(${alter}) }));`;
  write(join(root, name), { "dist/lualint.js": script });
  return join(root, name);
}

beforeAll(() => {
  mkdirSync(origin, { recursive: true });
  git("init", "--quiet");
  commit({
    "count.lua": "local ages = { ann = 1 }\nprint(#ages)\n",
    "list.lua": "local list = {}\nlist:insert(1)\n",
    "add.lua": "local names = {}\ntable.insert(names, 1)\n",
  });
  const fix = commit({ "list.lua": "local list = {}\nlist[1] = 1\n" });
  const last = commit({ "size.lua": "local sizes = { s = 1 }\nprint(#sizes)\n" });
  write(lists, {
    "projects.tsv": `repo\tcommit\nacme/app\t${last}\n`,
    "judgements.tsv": "repo\tfile\tline\trule\tlabel\treason\nacme/app\tcount.lua\t2\tlength-of-map\tfault\talways 0\n",
    "bugs.tsv": [
      "id\trepo\tfix_commit\tfile\tlines\trules\tsummary",
      `1\tacme/app\t${fix}\tlist.lua\t1-2\tcolon-call-on-plain-table\tmended`,
      `2\tacme/app\t${fix}\tcount.lua\t2\tlength-of-map\tthe fix leaves it`,
    ].join("\n"),
  });
});

afterAll(() => rmSync(root, { recursive: true }));

it("clones a project, and counts an unjudged finding as wrong", () => {
  const { stdout, status } = corpus(["projects", "--at-least", "60"]);
  expect(stdout).toContain("50% right; 100% of the known faults kept; 1 unjudged");
  expect(stdout).toMatch(/\| length-of-map \| certain +\| 1 +\| 0 +\| 0 +\| 0 +\| 1 +\| 50% /);
  expect(stdout).toMatch(/\| acme\/app \| 8 +\| 0 +\| 0.00 /);
  expect(status).toBe(1);
  expect(corpus(["findings", "--unjudged"]).stdout).toMatch(/^acme\/app\/size.lua:2 .*> +2 \| print\(#sizes\)/s);
});

it("counts a bug only if its fix takes the finding away", () => {
  expect(corpus(["bugs", "--verbose"]).stdout).toMatch(/found {2}1 .*missed 2 .*1 of 2 real bugs/s);
});

it("plants mistakes in a project", () => {
  expect(corpus(["plant"]).stdout).toMatch(/colon-call-on-plain-table \| 1 +\| 1 /);
});

it("takes a clone that lacks a blob, and needs no clone for what is cached", () => {
  const clones = join(root, "clones");
  const args = ["projects", "--clones", clones];
  expect(corpus(args, "other")).toMatchObject({ status: 2, stderr: expect.stringContaining("no clone of acme/app") });
  const clone = join(clones, "acme+app/repo");
  cpSync(join(origin, ".git"), clone, { recursive: true });
  const blob = git("rev-parse", "HEAD:size.lua");
  rmSync(join(clone, "objects", blob.slice(0, 2), blob.slice(2)));
  expect(corpus(args, "other").stdout).toContain("100% right");
  rmSync(clones, { recursive: true });
  expect(corpus(args, "other").stdout).toContain("100% right");
  expect(readdirSync(join(root, "other/lualint"))).not.toContain("clones");
});

it("shows what is added, lost and changed between two builds", () => {
  const alter = `(found) => found.file === "size.lua" ? [{ ...found, severity: "info" }, { ...found, rule: "nil-hole" }] : []`;
  const args = ["diff", "--base", ".", "--build", alteredBuild("altered", alter)];
  const { stdout, status } = corpus([...args, "--set", "projects,project-plants,bugs"]);
  expect(stdout.split("\n").filter((line) => /^(added|lost|changed) /.test(line))).toEqual([
    "changed acme/app/size.lua:2 length-of-map [unjudged]",
    "added acme/app/size.lua:2 nil-hole [unjudged]",
    "lost acme/app/count.lua:2 length-of-map [fault: always 0]",
    "lost (planted colon-call-on-plain-table) acme/app/add.lua:2 colon-call-on-plain-table [planted]",
    "lost (bug 1) acme/app/list.lua:2 colon-call-on-plain-table [real bug: mended]",
    "lost (bug 2) acme/app/count.lua:2 length-of-map [real bug: the fix leaves it]",
  ]);
  expect(stdout).toContain("2 | names:insert(1)");
  expect(stdout).toMatch(/\| all +\| 1 +\| 4 +\| 1 +\| 4 /);
  expect(status).toBe(1);
});

it("lints only the files with a finding in a quick diff", () => {
  const base = alteredBuild("partial", `(found) => found.file === "count.lua" ? [{ ...found, message: "old" }] : []`);
  const { stdout, status } = corpus(["diff", "--base", base, "--set", "projects", "--quick"], "quick");
  expect(stdout).toMatch(/^changed acme\/app\/count.lua:2/);
  expect(stdout).not.toContain("size.lua");
  expect(status).toBe(0);
});

it("names the row of a list that is wrong", () => {
  write(join(root, "bad"), { "bugs.tsv": "id\trepo\n1\t../app\n" });
  expect(corpus(["bugs", "--lists", join(root, "bad")]).stderr).toContain('bugs.tsv:2: "../app" is not a valid repo');
});
