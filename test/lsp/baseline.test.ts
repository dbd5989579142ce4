import { readFileSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { BROKEN, MENDED } from "../cli/command";
import { startProject } from "./support";

const FILES = {
  "b.lua": BROKEN,
  "old/known": readFileSync("test/fixtures/baseline-version-1.json", "utf8").replace("b.lua", "../b.lua"),
  ".lualint.json": '{ "baseline": "old/known" }',
};
const [ERROR, HINT] = [1, 4];
const severities =
  (...expected: number[]) =>
  (diagnostics) =>
    diagnostics.map(({ severity }) => severity).join() === expected.join();

test("an accepted finding is a hint that keeps its fix, and one more of the same is an error", async () => {
  const { client, open } = await startProject(FILES);
  const uri = open("b.lua");
  const [hint] = await client.diagnostics(uri, severities(HINT));
  expect(hint.message).toContain("baseline");
  expect(await client.execute("lualint.checkWorkspace")).toMatchObject({ files: 1, findings: 0 });
  client.replace(uri, "print", 'list:insert("a")\nprint');
  await client.diagnostics(uri, severities(HINT, ERROR));
  client.replace(uri, client.text(uri), BROKEN);
  await client.run((await client.actions(uri, "insert"))[0]);
  expect(client.text(uri)).toBe(MENDED);
});

test.each([
  ["hide", []],
  ["show", [ERROR]],
])("with the setting at %s", async (baselineFindings, expected) => {
  const { client, open } = await startProject(FILES, { settings: () => ({ baselineFindings }) });
  expect((await client.diagnostics(open("b.lua"))).map(({ severity }) => severity)).toEqual(expected);
});

test.each([
  ["the client", {}],
  ["the server", { capabilities: {} }],
])("the baseline is followed on disk when %s watches, and its loss is marked", async (_, options) => {
  const { client, open, uri, path, write, changed } = await startProject(FILES, options);
  const tell = () => "capabilities" in options || changed("old/known");
  await client.diagnostics(open("b.lua"), severities(HINT));
  rmSync(path("old/known"));
  tell();
  await client.diagnostics(uri("b.lua"), severities(ERROR));
  const [problem] = await client.diagnostics(uri(".lualint.json"), severities(ERROR));
  expect(problem).toMatchObject({ message: expect.stringContaining("old/known"), range: { start: { character: 14 } } });
  write("old/known", FILES["old/known"]);
  tell();
  await client.diagnostics(uri("b.lua"), severities(HINT));
  await client.rules(uri(".lualint.json"));
});
