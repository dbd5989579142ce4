import { renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { CancellationTokenSource } from "vscode-languageserver/node";
import {
  HOST_FILE,
  LIST_MODULE,
  loggedErrors,
  MAP_LENGTH,
  MAP_MODULE,
  MODULE_USER,
  makeFolder,
  published,
  startClient,
  startProject,
} from "./support";

const MAP = "length-of-map";
const SHOP = { "shop.lua": MAP_MODULE, "main.lua": MODULE_USER };

test("a finding leads to its cause in another file", async () => {
  const { client, open, uri } = await startProject(SHOP);
  const [{ relatedInformation }] = await client.rules(open("main.lua"), MAP);
  const places = relatedInformation.map(({ location }) => [location.uri, location.range.start.line]);
  expect(places).toContainEqual([uri("shop.lua"), 1]);
});

test("unsaved text wins over the disk until its document is closed", async () => {
  const { client, open, changed } = await startProject(SHOP);
  const [main, shop] = [open("main.lua"), open("shop.lua")];
  await client.rules(main, MAP);
  client.replace(shop, MAP_MODULE, LIST_MODULE);
  changed("shop.lua");
  await client.rules(main);
  client.close(shop);
  await client.rules(main, MAP);
});

describe.each([
  ["the client watches", {}],
  ["the client cannot watch", { capabilities: {} }],
])("when %s", (_, options) => {
  async function start(files) {
    const project = await startProject(files, options);
    const main = project.open("main.lua");
    await project.client.rules(main, MAP);
    return { ...project, main, changed: "capabilities" in options ? () => {} : project.changed };
  }

  test("a module that is changed, deleted and made again updates its users", async () => {
    const { client, main, write, path, changed } = await start(SHOP);
    const steps: [() => void, string[]][] = [
      [() => write("shop.lua", LIST_MODULE), []],
      [() => write("shop.lua", MAP_MODULE), [MAP]],
      [() => rmSync(path("shop.lua")), []],
      [() => write("shop.lua", MAP_MODULE), [MAP]],
    ];
    for (const [step, rules] of steps) {
      step();
      changed("shop.lua");
      expect(await client.rules(main, ...rules)).toHaveLength(rules.length);
    }
  });

  test("a renamed folder takes its modules with it", async () => {
    const { client, main, path, changed } = await start({ "shop/init.lua": MAP_MODULE, "main.lua": MODULE_USER });
    renameSync(path("shop"), path("store"));
    changed("shop", "store");
    expect(await client.rules(main)).toEqual([]);
    renameSync(path("store"), path("shop"));
    changed("shop", "store");
    await client.rules(main, MAP);
  });

  test("a folder that was moved away and made again is still followed", async () => {
    const files = { "lib/shop/init.lua": MAP_MODULE, "main.lua": MODULE_USER };
    const { client, main, path, write, changed } = await start(files);
    renameSync(path("lib"), path("old"));
    write("lib/shop/init.lua", LIST_MODULE);
    changed("lib", "old");
    await client.rules(main);
    write("lib/shop/init.lua", MAP_MODULE);
    changed("lib/shop/init.lua");
    await client.rules(main, MAP);
  });

  test.each([
    ["shop.lua", "shared/init.lua"],
    ["shop", "shared"],
  ])("a module behind the link %s updates its users, saved or not, inside or outside", async (link, target) => {
    const outside = makeFolder({ "shared/init.lua": MAP_MODULE });
    const project = await startProject({ "shared/init.lua": MAP_MODULE, "main.lua": MODULE_USER }, options);
    const { client, open, path, write } = project;
    const changed = "capabilities" in options ? () => {} : project.changed;
    symlinkSync(path(target), path(link));
    const main = open("main.lua");
    await client.rules(main, MAP);
    const shared = open("shared/init.lua");
    client.replace(shared, MAP_MODULE, LIST_MODULE);
    await client.rules(main);
    client.close(shared);
    await client.rules(main, MAP);
    write("shared/init.lua", LIST_MODULE);
    changed("shared/init.lua");
    await client.rules(main);
    rmSync(path(link));
    symlinkSync(outside.path(target), path(link));
    changed(link);
    await client.rules(main, MAP);
    writeFileSync(outside.path("shared/init.lua"), LIST_MODULE);
    expect(await client.rules(main)).toEqual([]);
  });

  test("a new configuration takes effect", async () => {
    const { client, main, write, changed } = await start(SHOP);
    write(".lualint.json", `{ "rules": { "${MAP}": "off" } }`);
    changed(".lualint.json");
    expect(await client.rules(main)).toEqual([]);
  });
});

test("a write to a file counts, and a write to its folder checks nothing again", async () => {
  const { client, open, uri, write } = await startProject({ ...SHOP, "other/a.lua": MAP_LENGTH });
  const [main, other] = [open("main.lua"), open("other/a.lua")];
  await client.rules(main, MAP);
  await client.execute("lualint.checkWorkspace");
  write("shop.lua", LIST_MODULE);
  const written = (name: string) =>
    client.notify("workspace/didChangeWatchedFiles", { changes: [{ uri: uri(name), type: 2 }] });
  written("");
  client.edit(other, 0, 0, " ");
  await client.rules(other, MAP);
  await new Promise((resolve) => setTimeout(resolve, 400));
  expect(published(client, main).at(-1).diagnostics).toHaveLength(1);
  written("shop.lua");
  await client.rules(main);
});

test("a renamed document takes its findings with it", async () => {
  const { client, open, uri, path, changed } = await startProject({ "a.lua": MAP_LENGTH });
  await client.rules(open("a.lua"), MAP);
  renameSync(path("a.lua"), path("b.lua"));
  client.close(uri("a.lua"));
  client.open(uri("b.lua"), MAP_LENGTH);
  changed("a.lua", "b.lua");
  await client.rules(uri("b.lua"), MAP);
  expect(await client.rules(uri("a.lua"))).toEqual([]);
});

test("a single file without a folder sees its neighbours and their changes", async () => {
  const { uri, write } = makeFolder(SHOP);
  const client = await startClient();
  client.open(uri("main.lua"), MODULE_USER);
  await client.rules(uri("main.lua"), MAP);
  write("shop.lua", LIST_MODULE);
  expect(await client.rules(uri("main.lua"))).toEqual([]);
});

test.each([
  ["untitled:Untitled-1", "lua", MAP_LENGTH, MAP],
  ["untitled:Untitled-2", "typescript", HOST_FILE, "redis-dropped-keys"],
  ["file:///c%3A/My%20Mods/caf%C3%A9/init.lua", "lua", MAP_LENGTH, MAP],
  ["file:///C:/My%20Mods/init.lua", "lua", MAP_LENGTH, MAP],
  ["file://server/share/init.lua", "lua", MAP_LENGTH, MAP],
  ["file:///no/such/folder/a%23b%3F.lua", "", MAP_LENGTH, MAP],
])("%s is checked, and named as the client spells it", async (uri, languageId, text, rule) => {
  const client = await startClient();
  client.open(uri, text, languageId);
  const [{ range, relatedInformation = [] }] = await client.rules(uri, rule);
  for (const { location } of relatedInformation) expect(location.uri).toBe(uri);
  const [fix] = await client.request("textDocument/codeAction", {
    textDocument: { uri },
    range,
    context: { diagnostics: [] },
  });
  expect(fix.edit.documentChanges[0].textDocument).toEqual({ uri, version: 1 });
  expect(loggedErrors(client)).toEqual([]);
});

test("two spellings of a Windows path name one document", async () => {
  const client = await startClient();
  client.open("file:///C:/mod/init.lua", MAP_LENGTH);
  await client.rules("file:///C:/mod/init.lua", MAP);
  client.notify("textDocument/didClose", { textDocument: { uri: "file:///c%3A/mod/init.lua" } });
  await client.message("textDocument/publishDiagnostics", ({ diagnostics }) => diagnostics.length === 0);
  expect(published(client, "file:///C:/mod/init.lua").at(-1).diagnostics).toEqual([]);
});

test("a file past a limit says so, and the others are still checked", async () => {
  const deep = `return ${"{".repeat(50_000)}${"}".repeat(50_000)}`;
  const { client, open } = await startProject({ "deep.lua": deep, "a.lua": MAP_LENGTH });
  const [{ message }] = await client.diagnostics(open("deep.lua"));
  expect(message).toMatch(/^This file was not checked: .*nesting/);
  await client.rules(open("a.lua"), MAP);
});

describe("linting the workspace", () => {
  const FILES = { ...SHOP, "counter.ts": HOST_FILE, "plain.ts": "export {};\n", "node_modules/x/a.lua": MAP_LENGTH };

  test("reports closed files, with progress", async () => {
    const { client, uri } = await startProject(FILES);
    expect(await client.execute("lualint.checkWorkspace")).toEqual({ files: 3, findings: 2, filesWithFindings: 2 });
    await client.rules(uri("main.lua"), MAP);
    await client.rules(uri("counter.ts"), "redis-dropped-keys");
    const progress = client.received.filter(({ method }) => method === "$/progress").map(({ params }) => params.value);
    expect(progress[0]).toMatchObject({ kind: "begin", cancellable: true });
    expect(progress.at(-1).kind).toBe("end");
  });

  test("keeps their findings up to date", async () => {
    const { client, uri, open, path, changed } = await startProject(FILES);
    await client.execute("lualint.checkWorkspace");
    client.replace(open("shop.lua"), MAP_MODULE, LIST_MODULE);
    await client.rules(uri("main.lua"));
    client.close(uri("shop.lua"));
    await client.rules(uri("main.lua"), MAP);
    await client.rules(open("main.lua"), MAP);
    client.close(uri("main.lua"));
    await client.rules(uri("main.lua"), MAP);
    rmSync(path("main.lua"));
    changed("main.lua");
    expect(await client.rules(uri("main.lua"))).toEqual([]);
  });

  test("a setting does so from the start, until it is taken back", async () => {
    let scope = "workspace";
    const { client, uri, write, changed } = await startProject(FILES, { settings: () => ({ scope }) });
    await client.rules(uri("main.lua"), MAP);
    write("new.lua", MAP_LENGTH);
    changed("new.lua");
    await client.rules(uri("new.lua"), MAP);
    scope = "openFiles";
    client.notify("workspace/didChangeConfiguration", { settings: null });
    expect(await client.rules(uri("main.lua"))).toEqual([]);
  });

  test("can be cancelled", async () => {
    const files = Object.fromEntries(
      Array.from({ length: 600 }, (_, index) => [`${index}.lua`, MAP_LENGTH.repeat(20)]),
    );
    const { client } = await startProject(files);
    const source = new CancellationTokenSource();
    const params = { command: "lualint.checkWorkspace", workDoneToken: "t" };
    const answer = client.request("workspace/executeCommand", params, source.token);
    await client.message("$/progress", ({ token }) => token === "t");
    source.cancel();
    expect((await answer).files).toBeLessThan(600);
    await client.message("$/progress", ({ value }) => value.kind === "end");
  });
});

test("the first findings come before the project is indexed", async () => {
  const others = Array.from({ length: 400 }, (_, index) => [
    `lib/${index}.lua`,
    MAP_MODULE.replace("\n", "\nM.x = {}\n".repeat(100)),
  ]);
  const { client, open } = await startProject({ "a.lua": MAP_LENGTH, ...Object.fromEntries(others) });
  const uri = open("a.lua");
  await client.message("window/logMessage", ({ message }) => message.startsWith("Indexed"));
  const first = client.received.findIndex(({ params }) => params.uri === uri && params.diagnostics?.length > 0);
  expect(first).toBeGreaterThan(-1);
  expect(first).toBeLessThan(client.received.findIndex(({ params }) => params.message?.startsWith("Indexed")));
});
