import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { FULL_CAPABILITIES } from "./client";
import { COLON_CALLS, COLON_CALLS_FIXED, HOST_FILE, MAP_LENGTH, startProject } from "./support";

const COLON = "colon-call-on-plain-table";
const LITERALS = { codeAction: FULL_CAPABILITIES.textDocument.codeAction };
const CLIENTS = {
  "every capability": {},
  "the VS Code extension": { initializationOptions: { extension: true } },
  "no versioned edits": { capabilities: { workspace: { applyEdit: true }, textDocument: LITERALS } },
  "no applyEdit": { capabilities: { textDocument: LITERALS } },
  "no code action literals": { capabilities: { workspace: { applyEdit: true } } },
};

async function openCalls(options = {}) {
  const project = await startProject({ "a.lua": COLON_CALLS }, options);
  const uri = project.open("a.lua");
  await project.client.rules(uri, COLON, COLON);
  const action = async (title: string) =>
    (await project.client.actions(uri, 'insert("ann")')).find((each) => each.title.startsWith(title));
  return { client: project.client, uri, action };
}

describe.each(Object.entries(CLIENTS))("in a client with %s", (_, options) => {
  test("the first action fixes the finding", async () => {
    const { client, uri, action } = await openCalls(options);
    await client.run(await action(""));
    expect(client.text(uri)).toBe(COLON_CALLS.replace("queue:insert(", "table.insert(queue, "));
    await client.rules(uri, COLON);
  });

  test("a rule can be disabled for the line, and for the file", async () => {
    const { client, uri, action } = await openCalls(options);
    await client.run(await action(`Disable ${COLON} for this line`));
    await client.rules(uri, COLON);
    client.replace(uri, client.text(uri), COLON_CALLS);
    await client.run(await action(`Disable ${COLON} for this file`));
    await client.rules(uri);
  });

  test("source.fixAll applies every safe fix", async () => {
    const { client, uri } = await openCalls(options);
    const actions = await client.actions(uri, "local", { only: ["source.fixAll"] });
    expect(actions).toHaveLength(1);
    await client.run(actions[0]);
    expect(client.text(uri)).toBe(COLON_CALLS_FIXED);
  });
});

describe("a stale fix is not applied", () => {
  test.each(Object.entries(CLIENTS).filter(([name]) => name !== "no applyEdit"))("with %s", async (_, options) => {
    const { client, uri, action } = await openCalls(options);
    const fix = await action("");
    client.edit(uri, 0, 0, "-- moved\n");
    await client.run(fix);
    expect(client.text(uri)).toBe(`-- moved\n${COLON_CALLS}`);
  });

  test("after the file was opened again with the same version", async () => {
    const { client, uri, action } = await openCalls(CLIENTS["the VS Code extension"]);
    const fix = await action("");
    client.close(uri);
    client.open(uri, MAP_LENGTH);
    await client.run(fix);
    expect(client.text(uri)).toBe(MAP_LENGTH);
    expect((await client.message("window/showMessage")).message).toContain("the file has changed");
  });
});

test("a client that can take no edit is offered and sent none", async () => {
  const { client, uri } = await openCalls({ capabilities: {} });
  expect((await client.actions(uri, "insert")).map(({ title }) => title)).toEqual([
    `Disable ${COLON} for the project`,
    `Explain ${COLON}`,
  ]);
  await expect(client.execute("lualint.applyAllFixes", uri)).rejects.toThrow("workspace/applyEdit");
  expect(client.received.map(({ method }) => method)).not.toContain("workspace/applyEdit");
});

test("in another language's file, a comment is said to cover its script", async () => {
  const { client, open } = await startProject({ "counter.ts": HOST_FILE });
  const titles = (await client.actions(open("counter.ts", "typescript"), "count = count")).map(({ title }) => title);
  expect(titles).toContain("Disable redis-dropped-keys for this script");
  expect(titles.join()).not.toContain("this file");
});

test("actions asked for straight after an edit are for the new text", async () => {
  const { client, uri, action } = await openCalls();
  client.edit(uri, 0, 0, "-- moved\n");
  await client.run(await action(""));
  expect(client.text(uri)).toContain('-- moved\nlocal queue = {}\ntable.insert(queue, "ann")\n');
});

test("only a safe fix is preferred, and fix-all leaves suggestions alone", async () => {
  const { client, open } = await startProject({ "a.lua": COLON_CALLS, "b.lua": MAP_LENGTH });
  const [a, b] = [open("a.lua"), open("b.lua")];
  await client.rules(a, COLON, COLON);
  await client.rules(b, "length-of-map");
  const actions = await client.actions(a, "insert");
  expect(actions.filter((action) => action.isPreferred)).toEqual([actions[0]]);
  expect(actions[0].diagnostics[0].code).toBe(COLON);

  const suggestions = await client.actions(b, "#ages");
  expect(suggestions[0].edit).toBeDefined();
  expect(suggestions.filter((action) => action.isPreferred)).toEqual([]);
  expect(await client.actions(b, "#ages", { only: ["source.fixAll.lualint"] })).toEqual([]);
  expect(await client.execute("lualint.applyAllFixes", b)).toBe(false);
});

test("the kinds asked for are the kinds given", async () => {
  const { client, uri } = await openCalls();
  const kinds = async (only) => [...new Set((await client.actions(uri, "insert", { only })).map(({ kind }) => kind))];
  expect(await kinds(undefined)).toEqual(["quickfix"]);
  expect(await kinds(["source"])).toEqual(["source.fixAll.lualint"]);
  expect(await kinds(["refactor", "source.fixAll.eslint", "source.organizeImports"])).toEqual([]);
  expect(await client.actions(uri, "print")).toEqual([]);
});

test("a diagnostic sent back with other columns still selects its fix", async () => {
  const { client, uri } = await openCalls();
  const [diagnostic] = await client.diagnostics(uri);
  const range = { start: { line: 1, character: 40 }, end: { line: 1, character: 50 } };
  const [fix] = await client.actions(uri, "local", { diagnostics: [{ ...diagnostic, range }] });
  await client.run(fix);
  expect(client.text(uri)).toContain('\ntable.insert(queue, "ann")\n');
});

test("a script in a TypeScript file is fixed in its string", async () => {
  const { client, open } = await startProject({ "counter.ts": HOST_FILE });
  const uri = open("counter.ts", "typescript");
  const [{ range }] = await client.rules(uri, "redis-dropped-keys");
  expect(range.start.line).toBe(2);
  const [fix] = await client.request("textDocument/codeAction", {
    textDocument: { uri },
    range,
    context: { diagnostics: [] },
  });
  await client.run(fix);
  await client.rules(uri);
  expect(client.text(uri)).toMatch(/^export const script = `\n[^`]*\n`;\n$/);
});

test("explaining a rule opens its page, or shows it where no document can be opened", async () => {
  const full = await openCalls();
  await full.client.run(await full.action("Explain"));
  const { uri } = await full.client.message("window/showDocument");
  expect(readFileSync(fileURLToPath(uri), "utf8")).toMatch(new RegExp(`^# ${COLON}\n.*## Wrong`, "s"));

  const bare = await openCalls({ capabilities: {} });
  await bare.client.run(await bare.action("Explain"));
  expect((await bare.client.message("window/showMessage")).message).toMatch(new RegExp(`^${COLON}\n.*Wrong:`, "s"));
});

test("a command with bad arguments is refused with the cause", async () => {
  const { client, uri } = await openCalls();
  await expect(client.execute("lualint.explainRule", "../x")).rejects.toThrow('"../x" is not a rule');
  await expect(client.execute("lualint.applyFix")).rejects.toThrow("needs the URI");
  await expect(client.execute("lualint.setFileRuntime", uri, "6.0")).rejects.toThrow("is not a runtime");
  await expect(client.execute("lualint.other")).rejects.toThrow("not one of lualint's commands");
});

test.each([
  ["print(1)\n", "-- lualint-runtime 5.1\nprint(1)\n"],
  ["#!lua name=x\r\nprint(1)\r\n", "#!lua name=x\r\n-- lualint-runtime 5.1\r\nprint(1)\r\n"],
  ["#!/bin/lua", "#!/bin/lua\n-- lualint-runtime 5.1\n"],
  ["print(1) -- lualint-runtime redis -- why\n", "print(1) -- lualint-runtime 5.1 -- why\n"],
])("the runtime of %j is set in a comment", async (text, expected) => {
  const { client, open } = await startProject({ "a.lua": text }, CLIENTS["the VS Code extension"]);
  const uri = open("a.lua");
  await client.execute("lualint.setFileRuntime", uri, "5.1");
  expect(client.text(uri)).toBe(expected);
  const { status } = await client.message("lualint/status", ({ status }) => status.runtime === "5.1");
  expect(status.reason).toContain("comment");
});
