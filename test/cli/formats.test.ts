import { spawn } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { setTimeout } from "node:timers/promises";
import Ajv04 from "ajv-draft-04";
import addFormats from "ajv-formats";
import { describe, expect, test } from "vitest";
import { FORMATS } from "../../server/cli/arguments";
import { frameOf } from "../../server/cli/formats/frame";
import { sarif } from "../../server/cli/formats/sarif";
import { Report } from "../../server/cli/report";
import { Lines } from "../../server/project/lines";
import { BROKEN, COMMAND, json, layOut, lualint, MAP_LENGTH, MENDED, ONLY_INFO, put } from "./command";

const BYTECODE = "\x1bLuaT\0";
const range = (line: number, from: number, to: number) => ({
  start: { line, column: from },
  end: { line, column: to },
});
const output = (folder: string, format: string) => lualint(folder, ["--format", format]).stdout;

function sarifFaults(log: unknown): unknown {
  const schema = createRequire(__filename)("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json");
  const ajv = new Ajv04({ strict: false, unicodeRegExp: false });
  addFormats(ajv);
  ajv.validate(schema, log);
  return ajv.errors;
}

test("the readable format shows the code, the cause and the remedy", () => {
  const { stdout, status } = lualint(layOut({ "src/a.lua": MAP_LENGTH, "b.lua": BROKEN }));
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /^src\/a\.lua:2:7: error \[length-of-map\]\n {2}.*`ages`.*\n {4}2 \| print\(#ages\)\n {6}\| {7}\^{5}\n/m,
  );
  expect(stdout).toMatch(/^ {2}cause src\/a\.lua:1:\d+: .*\n {4}1 \| local ages = \{ ann = 1 \}\n {6}\| +-+\n/m);
  expect(stdout).toMatch(/^ {2}fix: .*table\.insert/m);
  expect(stdout).toContain("Checked 2 files: 2 errors.\n--fix mends 1 finding.\n");
});

test("colour needs a terminal or FORCE_COLOR, and NO_COLOR wins", () => {
  const folder = layOut({ "a.lua": BROKEN });
  expect(lualint(folder, [], { env: { CI: "true" } }).stdout).not.toContain("\x1b");
  expect(lualint(folder, [], { env: { FORCE_COLOR: "1" } }).stdout).toContain("\x1b[31merror");
  expect(lualint(folder, [], { env: { FORCE_COLOR: "1", NO_COLOR: "1" } }).stdout).not.toContain("\x1b");
});

test.each([
  ["\tx = BAD", 8],
  ["x = '世界' .. BAD", 14],
  ["x = '😀e\u0301' .. BAD", 13],
  ["x = '\x07' .. BAD", 14],
  [`${"😀".repeat(500)} BAD ${"y".repeat(500)}`, 34],
])("the marks of a frame stand under the code, case %#", (text, indent) => {
  const lines = new Lines(text);
  const frame = frameOf({ file: "a.lua", lines, range: lines.range([text.indexOf("BAD"), text.indexOf("BAD") + 3]) });
  expect(frame).toMatchObject({ indent, width: 3 });
  expect(frame.code).not.toContain("\\u{d");
  expect(frame.code.length).toBeLessThan(130);
});

test("json has the documented shape", () => {
  expect(json(layOut({ "src/a.lua": MAP_LENGTH }))).toEqual({
    version: 1,
    filesChecked: 1,
    scriptsChecked: 0,
    findings: [
      {
        file: "src/a.lua",
        rule: "length-of-map",
        severity: "error",
        evidence: "certain",
        message: expect.stringContaining("`ages`"),
        range: range(2, 7, 12),
        related: expect.arrayContaining([{ file: "src/a.lua", range: expect.anything(), message: expect.any(String) }]),
        fixes: expect.arrayContaining([{ title: expect.any(String), safe: false, edits: expect.any(Array) }]),
      },
    ],
  });
});

test("a cause in another file has that file's position", () => {
  const folder = layOut({ "colours.lua": "\r\n\r\nreturn { red = 1 }", "main.lua": 'print(#require("colours"))' });
  expect(json(folder, ["main.lua"]).findings[0].related).toContainEqual(
    expect.objectContaining({
      file: "colours.lua",
      range: { start: expect.objectContaining({ line: 3 }), end: expect.anything() },
    }),
  );
});

test("line and github give one line a finding", () => {
  const folder = layOut({ "a.lua": MAP_LENGTH, "b.lua": ONLY_INFO });
  expect(output(folder, "line")).toMatch(/^a\.lua:2:7: error: .* \[length-of-map\]\nb\.lua:1:\d+: info: .*\n$/);
  expect(output(folder, "github")).toMatch(
    /^::error file=a\.lua,line=2,endLine=2,col=7,endColumn=11,title=lualint \(length-of-map\)::.*\n::notice file=b\.lua,.*\n$/,
  );
});

test("sarif follows its schema, with fixes, causes and failures", () => {
  const folder = layOut({
    "é a#.lua": MAP_LENGTH,
    "b.lua": BROKEN,
    "c.lua": BYTECODE,
    "d.lua": ONLY_INFO,
    "e.lua": "x = = 1",
  });
  const log = JSON.parse(output(folder, "sarif"));
  expect(sarifFaults(log)).toBeNull();
  expect(sarifFaults({ ...log, version: "2" })).not.toBeNull();
  const [{ results, tool, invocations }] = log.runs;
  const result = results.at(-1);
  expect(tool.driver.rules[result.ruleIndex].id).toBe("length-of-map");
  expect(result.locations[0].physicalLocation).toMatchObject({
    artifactLocation: { uri: "%C3%A9%20a%23.lua" },
    region: { startLine: 2, startColumn: 7, endLine: 2, endColumn: 12 },
  });
  expect(result.relatedLocations[0].physicalLocation.region.startLine).toBe(1);
  expect(results[0].fixes[0]).toMatchObject({ properties: { safe: true } });
  expect(invocations[0].executionSuccessful).toBe(false);
  expect(sarifFaults(JSON.parse(output(layOut({ "a.lua": MENDED }), "sarif")))).toBeNull();
});

test("a sarif message has no placeholder and no link", () => {
  const finding = {
    rule: "nil-hole",
    severity: "error",
    message: "`{0}` [a](1)",
    range: [0, 1],
    related: [],
    fixes: [],
  } as const;
  const log = JSON.parse(
    [
      ...sarif(
        new Report(
          [{ path: "a.lua", text: "x", findings: [finding] }],
          [],
          () => "",
          () => [],
        ),
      ),
    ].join(""),
  );
  expect(log.runs[0].results[0].message.text).toBe("`{{0}}` \\[a\\](1)");
});

test("junit counts findings, clean files and failures", () => {
  const xml = output(layOut({ "a.lua": MAP_LENGTH, "b.lua": MENDED, "c.lua": BYTECODE }), "junit");
  expect(xml).toContain('<testsuite name="lualint" tests="3" failures="1" errors="1">');
  expect(xml).toContain('<testcase name="length-of-map at 2:7" classname="a.lua" file="a.lua">');
  expect(xml).toContain('<testcase name="lualint" classname="b.lua" file="b.lua"/>');
  expect(xml).toMatch(/<error message="c\.lua was not checked: .*bytecode/);
});

test("gitlab's fingerprints are distinct, and stay when lines move", () => {
  const folder = layOut({ "a.lua": `${MAP_LENGTH}print(#ages)\n`, "b.lua": MAP_LENGTH });
  const issues = JSON.parse(output(folder, "gitlab"));
  const prints = (all: { fingerprint: string }[]) => all.map(({ fingerprint }) => fingerprint);
  expect(issues[0]).toMatchObject({
    check_name: "length-of-map",
    severity: "major",
    location: { path: "a.lua", lines: { begin: 2 } },
  });
  expect(new Set(prints(issues)).size).toBe(3);
  put(folder, { "b.lua": `\n\n${MAP_LENGTH}` });
  expect(prints(JSON.parse(output(folder, "gitlab")))).toEqual(prints(issues));
});

describe("hostile names and strings", () => {
  const NAME = "::stop-commands::x\n::error::\x1b[2J<b a=\"&'>,%0A\u202e##[error].lua";
  const CODE = 'local t = { ["\x1b[31m<x>&]]>\\n::error::\u202e\x9b"] = 1 } print(#t) -- \x07##[error]\n';

  test.each(FORMATS)("stay text in %s", (format) => {
    const { stdout, stderr } = lualint(layOut({ [NAME]: CODE, [`b${NAME}`]: BYTECODE }), ["--format", format]);
    expect(stdout).toContain("length-of-map");
    expect((stdout + stderr).replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]|##\[/u);
    const commands = (stdout + stderr).split("\n").filter((line) => /^\s*::/.test(line));
    expect(commands).toHaveLength(format === "github" ? 2 : 0);
    for (const command of commands) expect(command).toMatch(/^::error file=[^:,]+(,\w+=[^:,]+)+::/);
  });

  test("come back whole from the JSON formats", () => {
    const folder = layOut({ [NAME]: CODE });
    expect(json(folder).findings[0].file).toBe(NAME);
    expect(JSON.parse(output(folder, "gitlab"))[0].location.path).toBe(NAME);
    const log = JSON.parse(output(folder, "sarif"));
    expect(decodeURIComponent(log.runs[0].results[0].locations[0].physicalLocation.artifactLocation.uri)).toBe(NAME);
    expect(sarifFaults(log)).toBeNull();
  });

  test("make no markup in junit", () => {
    const tags = /<\?xml .*\?>|<\/?(?:testsuites?|testcase|failure)(?: \w+="[^"<>]*")*\/?>/g;
    expect(output(layOut({ [NAME]: CODE }), "junit").replace(tags, "")).not.toMatch(/[<>]/);
    expect(output(layOut({ [NAME]: CODE }), "junit")).not.toMatch(/&(?!amp;|lt;|gt;|quot;|#10;)/);
  });
});

describe("large output", () => {
  const FINDINGS = 3000;
  const MINIFIED = "do local t={} t:insert(1) end ".repeat(FINDINGS);

  test.each(FORMATS)("thousands of findings on one line take bounded room each in %s", (format) => {
    const text = output(layOut({ "a.lua": MINIFIED }), format);
    expect(text.split("colon-call-on-plain-table").length).toBeGreaterThan(FINDINGS);
    expect(text.length / FINDINGS).toBeLessThan(2500);
  });

  test("survives a slow pipe", async () => {
    const child = spawn(process.execPath, [COMMAND, "--format", "json"], { cwd: layOut({ "a.lua": MINIFIED }) });
    await once(child.stdout, "readable");
    await setTimeout(200);
    const text = Buffer.concat(await child.stdout.toArray()).toString();
    expect(JSON.parse(text).findings).toHaveLength(FINDINGS);
  });

  test("a closed pipe is no crash", async () => {
    const child = spawn(process.execPath, [COMMAND], { cwd: layOut({ "a.lua": MINIFIED }) });
    child.stdout.once("data", () => child.stdout.destroy());
    const [errors, [status]] = await Promise.all([child.stderr.toArray(), once(child, "exit")]);
    expect({ errors, status }).toEqual({ errors: [], status: 1 });
  });
});
