import { expect, test } from "vitest";
import { HOST_FILE, MAP_LENGTH, makeFolder, published, startClient, startProject } from "./support";

const MAP = "length-of-map";
const EXTENSION = { initializationOptions: { extension: true } };
const hasSeverity = (severity: number) => (diagnostics) => diagnostics[0]?.severity === severity;

test("no result is shown before the settings are known, and a change applies at once", async () => {
  let level = "info";
  const { client, open } = await startProject(
    { "a.lua": MAP_LENGTH },
    { settings: () => ({ rules: { [MAP]: level } }) },
  );
  const uri = open("a.lua");
  await client.rules(uri, MAP);
  expect(
    published(client, uri).flatMap(({ diagnostics }) => diagnostics.map(({ severity }) => severity)),
  ).not.toContain(1);
  level = "off";
  client.notify("workspace/didChangeConfiguration", { settings: null });
  await client.rules(uri);
});

test("a client that cannot be asked sends its settings", async () => {
  const { client, open } = await startProject({ "a.lua": MAP_LENGTH }, { capabilities: {} });
  const uri = open("a.lua");
  const [diagnostic] = await client.rules(uri, MAP);
  expect(diagnostic.relatedInformation).toBeUndefined();
  client.notify("workspace/didChangeConfiguration", { settings: { lualint: { enable: false } } });
  await client.rules(uri);
  expect(client.received.map(({ method }) => method)).not.toContain("client/registerCapability");
});

test("the project's configuration wins over the settings", async () => {
  const files = { "a.lua": MAP_LENGTH, ".lualint.json": `{ "runtime": "5.1", "rules": { "${MAP}": "warning" } }` };
  const settings = () => ({ runtime: "5.4", rules: { [MAP]: "off" } });
  const { client, open, uri } = await startProject(files, { settings, ...EXTENSION });
  await client.diagnostics(open("a.lua"), hasSeverity(2));
  const { status } = await client.message("lualint/status");
  expect(status).toEqual({
    runtime: "5.1",
    reason: "set by .lualint.json",
    embedded: false,
    configuration: uri(".lualint.json"),
  });
});

test("the status names the host, and why", async () => {
  const { client, open } = await startProject({ "a.lua": "vim.print(1)\n" }, EXTENSION);
  open("a.lua");
  const { status } = await client.message("lualint/status");
  expect(status).toMatchObject({ runtime: "luajit", hosts: [{ title: "Neovim", reason: "the file uses vim" }] });
});

test("a Redis script stays one when the settings name another runtime", async () => {
  const files = { "a.lua": 'return redis.call("DEL", table.unpack(KEYS))\n' };
  const { client, open } = await startProject(files, { settings: () => ({ runtime: "5.4" }), ...EXTENSION });
  await client.rules(open("a.lua"), "unavailable-function");
  const { status } = await client.message("lualint/status");
  expect(status).toMatchObject({ runtime: "redis", reason: "it uses the global redis API" });
});

test("each folder of a multi-root workspace has its own settings, and folders come and go", async () => {
  const [one, two] = [makeFolder({ "a.lua": MAP_LENGTH }), makeFolder({ "a.lua": MAP_LENGTH })];
  const levels = { [one.uri("")]: "warning", [two.uri("")]: "info" };
  const client = await startClient({ folders: [one.root], settings: (scope) => ({ rules: { [MAP]: levels[scope] } }) });
  for (const { uri } of [one, two]) client.open(uri("a.lua"), MAP_LENGTH);
  await client.diagnostics(one.uri("a.lua"), hasSeverity(2));
  await client.diagnostics(two.uri("a.lua"), hasSeverity(1));
  const event = { added: [{ uri: two.uri(""), name: "two" }], removed: [{ uri: one.uri(""), name: "one" }] };
  client.notify("workspace/didChangeWorkspaceFolders", { event });
  await client.diagnostics(one.uri("a.lua"), hasSeverity(1));
  expect(await client.diagnostics(two.uri("a.lua"), hasSeverity(3))).toHaveLength(1);
});

test("a broken configuration gives a message at its line while linting goes on", async () => {
  const files = { "a.lua": MAP_LENGTH, ".lualint.json": '{\n  // ours\n  "runtime": "luajt"\n}' };
  const { client, open, uri, write, changed } = await startProject(files, EXTENSION);
  await client.rules(open("a.lua"), MAP);
  const [problem] = await client.diagnostics(uri(".lualint.json"));
  expect(problem.range.start.line).toBe(2);
  expect(problem.message).toContain("luajit");
  expect((await client.message("lualint/status")).status.trouble).toContain(problem.message);

  write(".lualint.json", '{ "runtime": "luajit" }');
  changed(".lualint.json");
  await client.rules(uri(".lualint.json"));
  const { status } = await client.message("lualint/status", ({ status }) => status.runtime === "luajit");
  expect(status.trouble).toBeUndefined();
});

test("a configuration above the workspace folder is watched too", async () => {
  const { path, uri, write } = makeFolder({ "mod/a.lua": MAP_LENGTH, ".lualint.json": "{}" });
  const client = await startClient({ folders: [path("mod")] });
  client.open(uri("mod/a.lua"), MAP_LENGTH);
  await client.rules(uri("mod/a.lua"), MAP);
  write(".lualint.json", `{ "rules": { "${MAP}": "off" } }`);
  expect(await client.rules(uri("mod/a.lua"))).toEqual([]);
});

test("an ignored file has no findings, and its status says why", async () => {
  const files = { "vendor/a.lua": MAP_LENGTH, ".lualint.json": '{ "ignore": ["vendor"] }' };
  const { client, open } = await startProject(files, EXTENSION);
  expect(await client.diagnostics(open("vendor/a.lua"))).toEqual([]);
  expect((await client.message("lualint/status")).status.reason).toBe(".lualint.json ignores this file.");
});

test.each([
  ["a.lua", {}, null],
  ["a.lua", { enable: false }, "The setting lualint.enable is off."],
  ["vendor/a.lua", {}, ".lualint.json ignores this file."],
  ["vendor/a.ts", {}, ".lualint.json ignores this file."],
  ["a.ts", { embeddedScripts: false }, "The setting lualint.embeddedScripts is off."],
  ["plain.ts", {}, "This file holds no Lua."],
  [".lualint.json", {}, "This is not a Lua file."],
])("why %s is not checked, with %j", async (name, settings, reason) => {
  const files = {
    "a.lua": MAP_LENGTH,
    "vendor/a.lua": MAP_LENGTH,
    "a.ts": HOST_FILE,
    "vendor/a.ts": HOST_FILE,
    "plain.ts": "",
    ".lualint.json": '{ "ignore": ["vendor"] }',
  };
  const { client, open } = await startProject(files, { settings: () => settings });
  expect(await client.request("lualint/whyUnchecked", { uri: open(name, "unknown") })).toBe(reason);
});

test("settings that make no sense are logged, and their defaults stand", async () => {
  const settings = () => ({ enable: "yes", runtime: 5.1, rules: { [MAP]: 0, nonsense: "off" } });
  const { client, open } = await startProject({ "a.lua": MAP_LENGTH }, { settings });
  await client.rules(open("a.lua"), MAP);
  const warnings = client.received.filter(({ method, params }) => method === "window/logMessage" && params.type === 2);
  expect(warnings).toHaveLength(4);
  expect(warnings.map(({ params }) => params.message)).toContain(
    'The setting lualint.enable is "yes", but must be one of true, false.',
  );
});

test("scripts in strings can be switched off, and a file with none is never mentioned", async () => {
  let embeddedScripts = true;
  const files = { "counter.ts": HOST_FILE, "plain.ts": "export {};\n" };
  const { client, open } = await startProject(files, { settings: () => ({ embeddedScripts }), ...EXTENSION });
  const [plain, counter] = [open("plain.ts", "typescript"), open("counter.ts", "typescript")];
  await client.rules(counter, "redis-dropped-keys");
  embeddedScripts = false;
  client.notify("workspace/didChangeConfiguration", { settings: null });
  await client.rules(counter);
  expect(client.received.filter(({ params }) => params.uri === plain)).toEqual([]);
});
