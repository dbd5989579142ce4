import { describe, expect, test } from "vitest";
import {
  COLON_CALLS,
  commandLineFindings,
  essence,
  HOST_FILE,
  LIST_MODULE,
  loggedErrors,
  MAP_LENGTH,
  MAP_MODULE,
  MODULE_USER,
  published,
  startProject,
} from "./support";

const INVENTORY = `#!/usr/bin/env lua
--[[ An inventory 🎒, with a mistake
     in most of its functions. ]]
local shop = require("shop")
local Inventory = {}
Inventory.__index = Inventory

---@param owner string
function Inventory.new(owner)
  return setmetatable({ owner = owner, counts = {}, log = { "é", [[made]] } }, Inventory)
end

function Inventory:add(name, count)
  local key <const> = "item:" .. name
  self.counts[key] = (self.counts[key] or 0) + (count or 0x1)
  self.log:insert(("added %s\\n"):format(name))
end

function Inventory:prune()
  for index, line in ipairs(self.log) do
    if line == '' then table.remove(self.log, index) elseif #line > 80 then goto next end
    ::next::
  end
  repeat local size = #self.counts until size // 2 == 0
  for _, price in ipairs(shop.prices) do print(price) end -- lualint-disable-line nil-hole
end

return Inventory
`;

const SCRIPT = `local name = redis.call("GET", KEYS[1])
local reply = { name, nil, 3 }
if ARGV[1] then return { total = 1 } end
return reply
`;

describe("a file typed a character at a time ends on the command line's findings", () => {
  test.each([
    ["inventory.lua", "lua", INVENTORY],
    ["windows.lua", "lua", (MAP_LENGTH + COLON_CALLS).replaceAll("\n", "\r\n")],
    ["script.lua", "lua", SCRIPT],
    ["broken.lua", "lua", `local names = ["ann", "bo"]\n${MAP_LENGTH}`],
    ["counter.ts", "typescript", HOST_FILE],
  ])("%s", async (name, languageId, text) => {
    const { client, root, uri } = await startProject({ [name]: text, "shop.lua": MAP_MODULE });
    client.open(uri(name), "", languageId);
    for (const key of text.match(/\r\n|./gsu)) {
      const end = client.text(uri(name)).length;
      client.edit(uri(name), end, end, key);
      // Requests between the keystrokes make the server check each text, and use what it found.
      await client.request("textDocument/hover", {
        textDocument: { uri: uri(name) },
        position: client.endOf(uri(name)),
      });
      const range = { start: { line: 0, character: 0 }, end: client.endOf(uri(name)) };
      await client.request("textDocument/codeAction", {
        textDocument: { uri: uri(name) },
        range,
        context: { diagnostics: [] },
      });
    }
    const expected = commandLineFindings(root, name);
    expect(expected).not.toEqual([]);
    const diagnostics = await client.rules(uri(name), ...expected.map(({ rule }) => rule));
    expect(diagnostics.map(essence)).toEqual(expected);
    expect(loggedErrors(client)).toEqual([]);
  });
});

describe("while one line is unfinished", () => {
  const LINES = [
    'local extra = { "a", (1 + 2) * 3, name = "x" }',
    'if #queue > 0 then print("some") end',
    "for i = 1, 3 do print(i) end",
    "if #queue > 0 then\n  print(queue[1])\nend",
    "local function twice(n) return n * 2 end",
    "print([[long]], 'short')",
  ];

  const look = ({ severity, message, range: { start, end } }, added: number) => [
    severity,
    message,
    start.line > 5 ? start.line - added : start.line,
    start.character,
    end.character,
  ];

  test.each(LINES)("other findings stay, beside at most one syntax error: %j", async (line) => {
    const { client, open } = await startProject({ "a.lua": `${COLON_CALLS}\n${MAP_LENGTH}` });
    const uri = open("a.lua");
    const before = await client.rules(uri, "colon-call-on-plain-table", "colon-call-on-plain-table", "length-of-map");
    for (const [index, key] of [...line].entries()) {
      client.edit(uri, COLON_CALLS.length + index, COLON_CALLS.length + index, key);
      const now = await client.diagnostics(uri);
      const typed = line.slice(0, index + 1);
      const added = typed.split("\n").length - 1;
      const others = now.filter(
        ({ code, range: { start } }) => code !== "syntax-error" && (start.line < 5 || start.line > 5 + added),
      );
      expect(
        others.map((each) => look(each, added)),
        typed,
      ).toEqual(before.map((each) => look(each, 0)));
      expect(now.filter(({ code }) => code === "syntax-error").length).toBeLessThanOrEqual(1);
    }
  });

  test("the findings on other lines keep their fixes, and hover works", async () => {
    const { client, open } = await startProject({ "a.lua": COLON_CALLS });
    const uri = open("a.lua");
    await client.rules(uri, "colon-call-on-plain-table", "colon-call-on-plain-table");
    client.edit(uri, 0, 0, "print(1,\n");
    await client.rules(uri, "syntax-error", "colon-call-on-plain-table", "colon-call-on-plain-table");
    expect(await client.hover(uri, "queue")).not.toBeNull();
    await client.run((await client.actions(uri, "queue:insert")).find(({ isPreferred }) => isPreferred));
    expect(client.text(uri)).toContain('table.insert(queue, "ann")');
  });

  test("a finding outlasts damage to the line that is its evidence, until the file is saved", async () => {
    const { client, open, root, write } = await startProject({ "a.lua": MAP_LENGTH });
    const uri = open("a.lua");
    await client.rules(uri, "length-of-map");
    client.replace(uri, "bo = 27 }", "bo = = ");
    const [, kept] = await client.rules(uri, "syntax-error", "length-of-map");
    expect(kept.range.start).toEqual({ line: 1, character: 3 });

    write("a.lua", client.text(uri));
    client.notify("textDocument/didSave", { textDocument: { uri } });
    const expected = commandLineFindings(root, "a.lua");
    await client.diagnostics(
      uri,
      (diagnostics) => JSON.stringify(diagnostics.map(essence)) === JSON.stringify(expected),
    );
  });

  test("the files that use it keep their findings", async () => {
    const { client, open } = await startProject({ "shop.lua": MAP_MODULE, "main.lua": MODULE_USER });
    const [shop, main] = [open("shop.lua"), open("main.lua")];
    await client.rules(main, "length-of-map");
    await client.rules(shop);
    client.replace(shop, "pear = 4 }", "pear = = ");
    await client.rules(shop, "syntax-error");
    await new Promise((resolve) => setTimeout(resolve, 400));
    expect(published(client, main).at(-1).diagnostics).toHaveLength(1);
    client.replace(shop, client.text(shop), LIST_MODULE);
    await client.rules(main);
  });

  test.each([false, true])("a change to a file that it uses shows, with a hover straight after: %s", async (hovers) => {
    const { client, open, write, changed } = await startProject({ "shop.lua": MAP_MODULE, "main.lua": MODULE_USER });
    const uri = open("main.lua");
    await client.rules(uri, "length-of-map");
    client.edit(uri, MODULE_USER.length, MODULE_USER.length, "local x = =");
    await client.rules(uri, "length-of-map", "syntax-error");
    write("shop.lua", LIST_MODULE);
    changed("shop.lua");
    if (hovers) await client.hover(uri, "prices");
    expect(await client.rules(uri, "syntax-error")).toHaveLength(1);
  });

  test("a setting hides the syntax error and leaves the rest", async () => {
    const files = { "a.lua": `${MAP_LENGTH}local x = = 1\n` };
    const { client, open } = await startProject(files, { settings: () => ({ syntaxErrors: false }) });
    expect((await client.diagnostics(open("a.lua"), (all) => all.length > 0)).map(({ code }) => code)).toEqual([
      "length-of-map",
    ]);
  });
});

test("a burst of edits is checked as one, and never goes back to an older text", async () => {
  const { client, open } = await startProject({ "a.lua": MAP_LENGTH + "print(1)\n".repeat(3000) });
  const uri = open("a.lua");
  await client.rules(uri, "length-of-map");
  for (let count = 0; count < 200; count++) client.edit(uri, 0, 0, "\n");
  const [diagnostic] = await client.rules(uri, "length-of-map");
  expect(diagnostic.range.start.line).toBe(201);
  const results = published(client, uri).filter(({ diagnostics }) => diagnostics.length > 0);
  for (const { version, diagnostics } of results) expect(diagnostics[0].range.start.line).toBe(version);
  expect(results.length).toBeLessThan(100);
});

test("a client may send the whole text for each change", async () => {
  const { client, open } = await startProject({ "a.lua": "print(1)\n" });
  const uri = open("a.lua");
  client.notify("textDocument/didChange", {
    textDocument: { uri, version: 2 },
    contentChanges: [{ text: MAP_LENGTH }],
  });
  const { version } = await client.message(
    "textDocument/publishDiagnostics",
    ({ diagnostics }) => diagnostics.length > 0,
  );
  expect(version).toBe(2);
});
