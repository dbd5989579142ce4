import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { version } from "../../package.json";
import { RULES } from "../../rules";
import { OPTIONS } from "../../server/cli/arguments";
import { BROKEN, COMMAND, found, json, layOut, lualint, MAP_LENGTH, MENDED, ONLY_INFO, ONLY_WARNING } from "./command";

test("--help and the manual name every option", () => {
  const help = lualint(__dirname, ["--help"]);
  const manual = readFileSync(join(__dirname, "../../docs/command-line.md"), "utf8");
  expect(help.status).toBe(0);
  for (const name of Object.keys(OPTIONS)) {
    expect(help.stdout).toContain(`--${name} `);
    expect(manual).toContain(`\`--${name}`);
  }
});

test("--version, --list-rules and --explain", () => {
  expect(lualint(__dirname, ["--version"]).stdout).toBe(`${version}\n`);
  const list = lualint(__dirname, ["--list-rules"]).stdout;
  for (const { id } of RULES) expect(list).toContain(`  ${id} `);
  expect(lualint(__dirname, ["--explain", "length-of-map"]).stdout).toMatch(/^length-of-map\n[\s\S]*Wrong:/);
});

test.each([
  [["--fromat", "json"], 'unknown option --fromat. Did you mean "--format"?'],
  [["-z"], "unknown option -z."],
  [["--constructor"], "unknown option --constructor."],
  [["--format", "jsno"], 'unknown format "jsno". Did you mean "json"?'],
  [["--format"], "--format needs a value."],
  [["--baseline", "--fix"], "--baseline needs a value."],
  [["--fix=no"], "--fix takes no value."],
  [["--runtime", "lua5.4"], 'Did you mean "5.4"?'],
  [["--only", "lenght-of-map"], 'Did you mean "length-of-map"?'],
  [["--explain", "xyzzy"], "See lualint --list-rules."],
  [["--threads", "0"], "--threads takes a number"],
  [["--unsafe"], "--unsafe needs --fix or --diff."],
  [["--diff", "--format", "json"], "--diff cannot be used with --format."],
  [["-", "a.lua"], "standard input cannot be checked together"],
  [["a.lua", "missing.lua"], "missing.lua: no such file or folder."],
  [["a.lua/b.lua"], "a.lua/b.lua: no such file or folder."],
  [[""], "a path is empty."],
])("%j gives one clear line and status 2", (args, message) => {
  const run = lualint(layOut({ "a.lua": BROKEN }), args);
  expect(run).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(/^lualint: .*\n$/) });
  expect(run.stderr).toContain(message);
});

test("the exit status follows --fail-on", () => {
  const folder = layOut({
    "clean.lua": MENDED,
    "info.lua": ONLY_INFO,
    "warning.lua": ONLY_WARNING,
    "error.lua": BROKEN,
  });
  const statuses = (...args: string[]) =>
    ["clean", "info", "warning", "error"].map((name) => lualint(folder, [...args, `${name}.lua`]).status);
  expect(statuses()).toEqual([0, 0, 1, 1]);
  expect(statuses("--fail-on", "info")).toEqual([0, 1, 1, 1]);
  expect(statuses("--fail-on", "error")).toEqual([0, 0, 0, 1]);
  expect(statuses("--fail-on", "never")).toEqual([0, 0, 0, 0]);
});

test("--quiet shows what fails the run and nothing else", () => {
  const folder = layOut({ "info.lua": ONLY_INFO, "warning.lua": ONLY_WARNING, "error.lua": BROKEN });
  expect(found(folder, ["--quiet"])).toEqual(["error.lua:2 colon-call-on-plain-table"]);
  expect(found(folder, ["-q", "--fail-on", "warning"])).toHaveLength(2);
  expect(lualint(folder, ["-q", "warning.lua"])).toMatchObject({ status: 0, stdout: "", stderr: "" });
});

test("--only and --skip choose rules", () => {
  const folder = layOut({ "a.lua": BROKEN, "b.lua": MAP_LENGTH, "c.lua": ONLY_INFO });
  expect(found(folder, ["--only", "length-of-map,nil-in-list"])).toEqual([
    "b.lua:2 length-of-map",
    "c.lua:1 nil-in-list",
  ]);
  expect(found(folder, ["--skip", "length-of-map", "--skip", "nil-in-list"])).toEqual([
    "a.lua:2 colon-call-on-plain-table",
  ]);
});

test("standard input stands in for a file of the project", () => {
  const folder = layOut({ "src/colours.lua": "return { red = 1 }", "src/main.lua": "", ".lualint.json": "{}" });
  const input = 'print(#require("colours"))';
  expect(found(folder, ["-", "--stdin-filename", "src/main.lua"], { input })).toEqual(["src/main.lua:1 length-of-map"]);
  expect(found(folder, ["--stdin-filename", "src/new.lua"], { input })).toEqual(["src/new.lua:1 length-of-map"]);
  expect(found(folder, ["-"], { input: MAP_LENGTH })).toEqual(["<stdin>:2 length-of-map"]);
});

test("a path after -- is a path", () => {
  expect(found(layOut({ "--lsp": BROKEN }), ["--", "--lsp"])).toEqual(["--lsp:2 colon-call-on-plain-table"]);
});

test("--lsp serves on standard input and output", async () => {
  const server = spawn(process.execPath, [COMMAND, "--lsp", "--stdio"]);
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "initialize", params: { capabilities: {} } });
  server.stdin.write(`Content-Length: ${body.length}\r\n\r\n${body}`);
  let output = "";
  for await (const chunk of server.stdout) {
    output += chunk;
    if (output.includes("textDocumentSync")) break;
  }
  server.kill();
  await once(server, "exit");
  expect(output).toContain("codeActionProvider");
});

test("an exception in a rule is reported, and the other rules and files are still checked", () => {
  const folder = layOut({ "a.lua": BROKEN, "b.lua": MAP_LENGTH });
  const contents = `require("../../rules/reference").findRule("syntax-error").file = () => { throw new Error("boom") };
    require("../../server/cli/main");`;
  const outfile = join(layOut({}), "faulty.js");
  buildSync({
    stdin: { contents, resolveDir: __dirname },
    outfile,
    bundle: true,
    platform: "node",
    mainFields: ["module", "main"],
  });
  const program = [process.execPath, outfile];
  const run = lualint(folder, [], { program });
  expect(run.status).toBe(2);
  expect(run.stderr).toContain("the rule syntax-error failed on a.lua, which is a bug in lualint: boom");
  expect(json(folder, [], { program }).findings).toHaveLength(2);
});
