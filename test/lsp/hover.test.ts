import { expect, test } from "vitest";
import { HOST_FILE, MAP_LENGTH, MAP_MODULE, MODULE_USER, startProject } from "./support";

test("a table's hover says what is known of it, in Markdown or plain text", async () => {
  const rich = await startProject({ "a.lua": MAP_LENGTH });
  const { contents, range } = await rich.client.hover(rich.open("a.lua"), "ages ==");
  expect(contents.kind).toBe("markdown");
  expect(contents.value).toMatch(/^\*\*lualint\*\*: .*map.*`ann`/is);
  expect(range).toEqual({ start: { line: 1, character: 4 }, end: { line: 1, character: 8 } });

  const plain = await startProject({ "a.lua": MAP_LENGTH }, { capabilities: {} });
  const answer = await plain.client.hover(plain.open("a.lua"), "ages ==");
  expect(answer.contents.kind).toBe("plaintext");
  expect(answer.contents.value).not.toMatch(/\\|\*\*|\]\(/);
});

test("it links to where a hole comes from", async () => {
  const { client, open } = await startProject({ "a.lua": "local list = { 1, 2, 3 }\nlist[2] = nil\nprint(list)\n" });
  const uri = open("a.lua");
  expect((await client.hover(uri, "list)")).contents.value).toContain(`[line 2](${uri}#L2)`);
});

test("it knows the tables of other files", async () => {
  const { client, open } = await startProject({ "shop.lua": MAP_MODULE, "main.lua": MODULE_USER });
  expect((await client.hover(open("main.lua"), "prices")).contents.value).toContain("`apple`");
});

test.each([
  ["script.lua", "lua", 'redis.call("PING")\nreturn { "a", 2, nil, 4 }\n'],
  ["counter.ts", "typescript", HOST_FILE],
])("the return of a Redis script in %s shows the reply", async (name, languageId, text) => {
  const { client, open } = await startProject({ [name]: text });
  expect((await client.hover(open(name, languageId), "return")).contents.value).toMatch(/reply|client/i);
});

test("it is silent where nothing is known, and when it is switched off", async () => {
  const { client, open } = await startProject({ "a.lua": "return function(value) print(value, 1) end\n" });
  const uri = open("a.lua");
  for (const word of ["return", "value,", "print", "1"]) expect(await client.hover(uri, word)).toBeNull();

  const off = await startProject({ "a.lua": MAP_LENGTH }, { settings: () => ({ hover: false }) });
  expect(await off.client.hover(off.open("a.lua"), "ages")).toBeNull();
});

test("a script in a long string has a hover", async () => {
  const text = 'local script = [[\n  local job = { redis.call("GET", KEYS[1]) }\n  return job\n]]\nreturn script\n';
  const { client, open } = await startProject({ "a.lua": text });
  const { range, contents } = await client.hover(open("a.lua"), "job");
  expect(range).toEqual({ start: { line: 1, character: 8 }, end: { line: 1, character: 11 } });
  expect(contents.value).toContain("`job`");
});

test("a key with a backtick is shown by its escape", async () => {
  const text = 'local marks = { ["`"] = 1, ["\'"] = 2, ["`a`"] = 3, ["`"] = 4 }\nreturn marks\n';
  const { client, open } = await startProject({ "a.lua": text });
  const uri = open("a.lua");
  expect((await client.hover(uri, "marks")).contents.value).toMatch(/`"?\\096"?`, `"?'"?`, `"?\\096a\\096"?`/);
  expect((await client.rules(uri, "duplicate-key"))[0].message).toContain("\\096");
});
