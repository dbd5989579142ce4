import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { changed, disablingRule, ignoringFolder } from "../../server/lsp/configuration-changes";
import { parseConfiguration } from "../../server/project/configuration";
import { commandLineFindings, MAP_LENGTH, startClient, startProject } from "./support";

const MAP = "length-of-map";
const NAME = ".lualint.json";

describe("a change keeps the comments and the layout", () => {
  test.each([
    ["", '{\n  "rules": { "nil-hole": "off" }\n}\n'],
    ["// ours", '// ours\n{\n  "rules": { "nil-hole": "off" }\n}\n'],
    ["{}", '{\n  "rules": { "nil-hole": "off" }\n}'],
    ['{ "root": true }', '{ "root": true, "rules": { "nil-hole": "off" } }'],
    ['{ "rules": {} }', '{ "rules": { "nil-hole": "off" } }'],
    ['{\r\n\t"root": true // a, b\r\n}', '{\r\n\t"root": true, // a, b\r\n\t"rules": { "nil-hole": "off" }\r\n}'],
    [
      '{ "rules": {\n    "zero-index": "off", // why\n    // "a": 1\n  } }',
      '{ "rules": {\n    "zero-index": "off", // why\n    // "a": 1\n    "nil-hole": "off",\n  } }',
    ],
    ['{ "rules": { "nil-hole": /* why */ "error" } }', '{ "rules": { "nil-hole": /* why */ "off" } }'],
    [
      '{ "overrides": [{ "files": "a", "rules": { "nil-hole": "error" } }] }',
      '{ "overrides": [{ "files": "a", "rules": { "nil-hole": "off" } }], "rules": { "nil-hole": "off" } }',
    ],
  ])("a rule is turned off in %j", (text, expected) => {
    expect(changed(text, disablingRule("nil-hole"))).toBe(expected);
  });

  test.each([
    ['{ "ignore": "a" /* why */ }', '{ "ignore": ["a", "/lib/old/"] /* why */ }'],
    ['{ "ignore": [] }', '{ "ignore": ["/lib/old/"] }'],
    ['{ "ignore": ["/lib/old/"] }', '{ "ignore": ["/lib/old/"] }'],
    ['{ "ignore": [\n  "!*.lua" // why\n] }', '{ "ignore": [\n  "!*.lua", // why\n  "/lib/old/"\n] }'],
  ])("a folder is ignored in %j", (text, expected) => {
    expect(changed(text, ignoringFolder("lib/old"))).toBe(expected);
  });
});

test.each(["[core]", "a{b,c}", "old (copy)", "a*", "a?", "!a", 'é "x"', "a+b|c$"])(
  "the folder %s is ignored, and no other",
  (folder) => {
    const { ignores } = parseConfiguration("", changed("{}", ignoringFolder(folder)));
    const paths = [`${folder}/a.lua`, `src/${folder}/a.lua`, "ab/a.lua", "c/a.lua"];
    expect(paths.filter(ignores)).toEqual([paths[0]]);
  },
);

async function openFinding(files: Record<string, string> = {}, options = {}) {
  const project = await startProject({ "lib/a.lua": MAP_LENGTH, "b.lua": MAP_LENGTH, ...files }, options);
  const { client } = project;
  const [a, b] = [project.open("lib/a.lua"), project.open("b.lua")];
  await client.rules(a, MAP);
  await client.rules(b, MAP);
  const run = async (title: string) =>
    client.run((await client.actions(a, "#ages")).find((each) => each.title === title));
  return { ...project, a, b, run, onDisk: () => readFileSync(project.path(NAME), "utf8") };
}

test.each([{}, { capabilities: {} }])(
  "a rule is disabled in a new configuration, for the command too (%j)",
  async (options) => {
    const { client, root, a, b, run, onDisk } = await openFinding({}, options);
    await run(`Disable ${MAP} for the project`);
    await client.rules(a);
    await client.rules(b);
    expect(onDisk()).toBe(`{\n  "version": 1,\n  "rules": { "${MAP}": "off" }\n}\n`);
    expect(commandLineFindings(root, ".")).toEqual([]);
  },
);

test("a folder is ignored in the open configuration, with its unsaved text", async () => {
  const { client, open, a, b, run, onDisk } = await openFinding({ [NAME]: "{}" });
  expect((await client.actions(b, "#ages")).map(({ title }) => title).join()).not.toContain("Ignore");
  const uri = open(NAME, "jsonc");
  client.replace(uri, "{}", '{ "root": true }');
  await run("Ignore this folder (lib)");
  await client.rules(a);
  await client.rules(b, MAP);
  expect([client.text(uri), onDisk()]).toEqual(['{ "root": true, "ignore": ["/lib/"] }', "{}"]);
});

test.each(['{ "root": true', '{ "rules": [] }', "[]"])("%s is left as it is, with the reason", async (text) => {
  const { run, onDisk } = await openFinding({ [NAME]: text });
  await expect(run(`Disable ${MAP} for the project`)).rejects.toThrow(/was not changed: .*(mistake|must be)/);
  expect(onDisk()).toBe(text);
});

test("the configuration is created once, and opened", async () => {
  const { client, uri, write, a, onDisk } = await openFinding();
  expect(await client.execute("lualint.showConfiguration")).toBe(uri(NAME));
  expect((await client.message("window/showDocument")).uri).toBe(uri(NAME));
  expect(parseConfiguration("", onDisk()).problems).toEqual([]);
  write(NAME, "// ours");
  await client.execute("lualint.showConfiguration", a);
  expect(onDisk()).toBe("// ours");
});

test("with no folder, nothing is offered or written for a project", async () => {
  const client = await startClient();
  client.open("untitled:a", MAP_LENGTH);
  expect((await client.actions("untitled:a", "#ages")).map(({ title }) => title).join()).not.toContain("project");
  await expect(client.execute("lualint.showConfiguration")).rejects.toThrow("Open a folder");
});

test("a mistake shows with no file open, and follows unsaved edits", async () => {
  const { client, open, uri } = await startProject({ [NAME]: '{ "runtime": "luajt" }' });
  const marked = (text: string) => {
    client.received.length = 0;
    return client.message("textDocument/publishDiagnostics", ({ diagnostics }) =>
      text ? diagnostics.length === 1 && diagnostics[0].message.includes(text) : diagnostics.length === 0,
    );
  };
  expect((await client.diagnostics(uri(NAME)))[0].message).toContain('"luajt"');
  client.replace(open(NAME, "jsonc"), "luajt", "6.0");
  await marked('"6.0"');
  client.replace(uri(NAME), "6.0", "5.1");
  await marked("");
  client.close(uri(NAME));
  await marked('"luajt"');
});
