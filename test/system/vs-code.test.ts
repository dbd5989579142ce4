import { execFileSync } from "node:child_process";
import { readdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { VsCode } from "./code-server";

const SCORES = `local scores = {}
scores["ann"] = 31
scores["bo"] = 27

for name, score in ipairs(scores) do
  print(name, score)
end
`;
const QUEUE = 'local queue = {}\nqueue:insert("ann")\nqueue:insert("bo")\nprint(#queue)\n';
const PARTY = `local party = { "ann", "bo", "cy" }
party[2] = nil

return party
`;
const SHOP = "local shop = {}\nshop.prices = { apple = 3, pear = 4 }\nreturn shop\n";
const TILL = `local shop = require("shop")

if #shop.prices == 0 then
  print("Sold out")
end
`;
const LIMITER = `export const rateLimit = \`
  local count = redis.call("INCR", KEYS[1])
  local ttl = redis.call("TTL", KEYS[1])
  return { count = count, ttl = ttl }
\`;
`;

const code = new VsCode();
const eventually = (read) => expect.poll(read, { timeout: 60_000, interval: 200 });
const squiggles = () => code.squiggles().count();
const status = () => code.statusItem().innerText();

beforeAll(() => code.start());
afterAll(() => code.stop());
afterEach(async ({ task }) => {
  if (task.result?.state === "fail") await code.screenshot(`failed ${task.name.replace(/\W+/g, " ")}`);
  await code.page?.keyboard.press("Escape");
});

test("the .vsix holds only what it needs", () => {
  const files = execFileSync("npx", ["vsce", "ls", "--no-dependencies", "--readme-path", "dist/README.md"], {
    encoding: "utf8",
  });
  expect(files.trim().split("\n").sort()).toEqual([
    "LICENSE",
    "client/icon.png",
    "dist/README.md",
    "dist/THIRD-PARTY-NOTICES.txt",
    "dist/completion.schema.json",
    "dist/extension.js",
    "dist/server.js",
    "package.json",
  ]);
});

describe("in a TypeScript project", () => {
  beforeAll(() => code.openFolder("service", { "plain.ts": "export const one = 1;\n", "limiter.ts": LIMITER }));

  test("no server runs until a file holds a script", async () => {
    await code.open("plain.ts");
    // The list holds only the rows that are in view.
    const size = code.page.viewportSize();
    await code.page.setViewportSize({ ...size, height: 1400 });
    await code.command("Developer: Show Running Extensions");
    await code.page.locator(".runtime-extensions-editor .name", { hasText: "lualint" }).waitFor();
    await code.page.setViewportSize(size);
    expect(code.serverIds()).toEqual([]);
    expect(await code.statusItem().count()).toBe(0);
    await code.command("View: Close All Editors");
  });

  test("a script inside a TypeScript file gets a squiggle and a fix", async () => {
    await code.open("limiter.ts");
    await eventually(squiggles).toBeGreaterThan(0);
    expect(code.serverIds()).toHaveLength(1);
    expect(await status()).toBe("lualint: Redis");
    const hover = await code.hover(4, 13);
    await eventually(() => hover.innerText()).toMatch(/redis-dropped-keys.*Quick Fix/s);
    await code.screenshot("redis");
    await code.page.keyboard.press("Escape");
    await code.openQuickFixes(4, 13);
    await code.choose("");
    await eventually(squiggles).toBe(0);
    expect(await code.editorText()).not.toBe(LIMITER);
  });
});

describe("in a Luau project", () => {
  const stock = `local stock: { [string]: number } = { tea = 2 }
local total = 0
for _, count in ipairs(stock) do
  total += count
end
`;
  beforeAll(() => code.openFolder("shop", { "stock.luau": stock }));

  test("a .luau file gets a squiggle and a fix", async () => {
    await code.open("stock.luau");
    await eventually(squiggles).toBe(1);
    expect(await status()).toBe("lualint: Luau");
    await code.openQuickFixes(3, 19);
    await code.choose("pairs");
    await eventually(squiggles).toBe(0);
    expect(await code.editorText()).toBe(stock.replace("ipairs", "pairs"));
  });
});

describe("in a Lua project", () => {
  const files = { "scores.lua": SCORES, "queue.lua": QUEUE, "party.lua": PARTY, "shop.lua": SHOP, "till.lua": TILL };
  beforeAll(() => code.openFolder("game", files));

  async function openAlone(name: string) {
    await code.command("View: Close All Editors");
    await code.open(name);
  }

  test("a squiggle explains itself, in a folder that is not trusted", async () => {
    await code.open("scores.lua");
    await eventually(squiggles).toBe(1);
    await code.page.locator(".statusbar-item", { hasText: "Restricted Mode" }).waitFor();
    const hover = await code.hover(5, 22);
    await eventually(() => hover.innerText()).toMatch(/`scores`.*lualint.?ipairs-on-map.*Quick Fix/s);
    await code.screenshot("squiggle");
  });

  test("a fix that the file has overtaken is not applied", async () => {
    await code.openQuickFixes(5, 22);
    code.write("scores.lua", `-- moved\n${SCORES}`);
    await eventually(() => code.editorText()).toContain("moved");
    await code.choose("pairs");
    await code.page.locator(".notification-toast", { hasText: "the file has changed" }).waitFor();
    expect(await code.editorText()).toBe(`-- moved\n${SCORES}`);
    code.write("scores.lua", SCORES);
    await eventually(() => code.editorText()).toBe(SCORES);
    await code.command("Notifications: Clear All Notifications");
  });

  test("a rule's page opens from the menu and from the rule's name", async () => {
    const page = () => code.webview().locator("h1");
    await openAlone("scores.lua");
    await code.openQuickFixes(5, 22);
    await code.choose("Explain ipairs-on-map");
    expect(await page().innerText()).toBe("ipairs-on-map");
    await code.screenshot("rule-page");
    await code.page.locator(".statusbar").click();

    await openAlone("scores.lua");
    await (await code.hover(5, 22)).locator(".code-link").click();
    expect(await page().innerText()).toBe("ipairs-on-map");
    await code.page.locator(".statusbar").click();
  });

  test("a rule's page outlives a reload of the window, with no Lua file open", async () => {
    await code.page.locator(".tab", { hasText: "scores.lua" }).locator(".tab-actions a").click();
    await eventually(() => code.page.locator(".tab").count()).toBe(1);
    await Promise.all([code.page.waitForEvent("load"), code.command("Developer: Reload Window")]);
    expect(await code.webview().locator("h1").innerText()).toBe("ipairs-on-map");
    await code.page.locator(".statusbar").click();
  });

  test("a quick fix mends the code", async () => {
    await openAlone("scores.lua");
    await eventually(squiggles).toBe(1);
    await code.openQuickFixes(5, 22);
    await code.choose("pairs");
    await eventually(() => code.editorText()).toBe(SCORES.replace("ipairs", "pairs"));
    await eventually(squiggles).toBe(0);
    await code.page.keyboard.press("Control+s");
  });

  test("saving applies the safe fixes, and so does the command", async () => {
    const fixed = QUEUE.replaceAll("queue:insert(", "table.insert(queue, ");
    await openAlone("queue.lua");
    await eventually(squiggles).toBe(2);
    await code.command("lualint: Fix All in This File");
    await eventually(() => code.editorText()).toBe(fixed);
    await code.page.keyboard.press("Control+z");
    await eventually(squiggles).toBe(2);
    await code.page.keyboard.press("Control+End");
    await code.page.keyboard.type("-- done");
    await code.page.keyboard.press("Control+s");
    await eventually(() => code.read("queue.lua")).toBe(`${fixed}-- done`);
    await eventually(squiggles).toBe(0);
  });

  test("hover shows what is known of a table", async () => {
    await openAlone("party.lua");
    await eventually(status).toBe("lualint: Any Lua");
    const hover = await code.hover(4, 9);
    await eventually(() => hover.innerText()).toMatch(/lualint: .*list.*hole/is);
    await code.screenshot("hover");
    await hover.locator("a", { hasText: "line 2" }).first().click();
    await code.page.locator(".statusbar-item", { hasText: "Ln 2, Col 1" }).waitFor();
  });

  test("a finding comes from another file, and follows its unsaved text", async () => {
    await openAlone("till.lua");
    await eventually(squiggles).toBe(1);
    const hover = await code.hover(3, 4);
    await eventually(() => hover.innerText()).toMatch(/length-of-map.*shop\.lua\(2,/s);
    await code.screenshot("other-file");
    await code.page.keyboard.press("Escape");

    await code.open("shop.lua");
    await code.goTo(2, 16);
    await code.page.keyboard.type(" 1,");
    await code.open("till.lua");
    await eventually(squiggles).toBe(0);
    await code.open("shop.lua");
    await code.command("File: Revert File");
    await code.open("till.lua");
    await eventually(squiggles).toBe(1);
  });

  test("a change of settings applies, and the project's configuration wins over it", async () => {
    await openAlone("till.lua");
    await eventually(squiggles).toBe(1);
    code.write(".vscode/settings.json", '{ "lualint.rules": { "length-of-map": "off" } }');
    await eventually(squiggles).toBe(0);
    code.write(".lualint.json", '{ "rules": { "length-of-map": "info" } }');
    await eventually(() => code.squiggles(["info"]).count()).toBe(1);
  });

  test("the status item warns of a broken configuration", async () => {
    code.write(".lualint.json", '{\n  "runtime": "luajt",\n  "rules": { "length-of-map": "error" }\n}\n');
    await eventually(squiggles).toBe(1);
    await code.statusItem().locator(".codicon-warning").waitFor();
  });

  test("the status item changes the runtime of the project, and of one file", async () => {
    await openAlone("till.lua");
    await code.statusItem().click();
    await code.page.locator(".quick-input-list .monaco-list-row", { hasText: "LuaJIT" }).first().waitFor();
    await code.screenshot("runtime");
    await code.pick("LuaJIT");
    await code.pick("The whole project");
    await eventually(status).toBe("lualint: LuaJIT");
    expect(code.read(".lualint.json")).toBe('{\n  "runtime": "luajit",\n  "rules": { "length-of-map": "error" }\n}\n');
    expect(await code.statusItem().getAttribute("aria-label")).toContain("set by .lualint.json");

    await code.statusItem().click();
    await code.pick("Lua 5.1");
    await code.pick("This file only");
    await eventually(status).toBe("lualint: Lua 5.1");
    expect(await code.editorText()).toBe(`-- lualint-runtime 5.1\n${TILL}`);
    await code.command("File: Revert File");
  });

  test("the server restarts, and shows its log", async () => {
    const before = code.serverIds();
    await code.command("lualint: Restart the Server");
    await eventually(() => code.serverIds().filter((id) => !before.includes(id)).length).toBe(1);
    await eventually(status).toBe("lualint: LuaJIT");
    await eventually(squiggles).toBe(1);
    await code.command("lualint: Show the Log");
    await code.page
      .locator(".output-view .view-line", { hasText: /lualint.*Node/ })
      .first()
      .waitFor();
    await code.command("View: Toggle Panel Visibility");
  });

  test("a server that crashes comes back by itself", async () => {
    const [crashed] = code.serverIds();
    process.kill(crashed, "SIGKILL");
    await eventually(() => code.serverIds().filter((id) => id !== crashed).length).toBe(1);
    await code.goTo(3, 5);
    await code.page.keyboard.press("Backspace");
    await eventually(squiggles).toBe(0);
    await code.page.keyboard.type("#");
    await eventually(squiggles).toBe(1);
    await code.command("File: Revert File");
  });

  test("an untitled buffer is checked", async () => {
    await code.command("View: Close All Editors");
    await code.command("File: New Untitled Text File");
    await code.page.keyboard.type("for _ in ipairs({ a = 1 }) do end");
    await code.command("Change Language Mode");
    await code.page.keyboard.type("Lua");
    await code.pick("Lua");
    await eventually(squiggles).toBe(1);
    await code.command("View: Revert and Close Editor");
  });

  test("linting the workspace lists the findings of closed files", async () => {
    for (const name of ["scores.lua", "queue.lua"]) code.write(name, "return {}\n");
    await code.command("View: Close All Editors");
    // The count is of the moment, and VS Code may not have reported those writes yet.
    const summary = async () => {
      await code.command("lualint: Lint the Workspace");
      await code.page.locator(".notification-toast", { hasText: "lualint checked" }).first().waitFor();
      return (await code.page.locator(".notification-toast").allInnerTexts()).join();
    };
    await eventually(summary).toContain("lualint checked 5 files: 1 finding in 1 file.");
    await code.page.locator(".markers-panel .monaco-list-row", { hasText: "till.lua" }).first().waitFor();
    await code.screenshot("workspace");
    await code.command("Notifications: Clear All Notifications");
    await code.command("View: Toggle Panel Visibility");
  });

  test("the extension's page shows every picture, and no raw Markdown", async () => {
    await code.page.setViewportSize({ width: 1200, height: 1400 });
    await code.command("View: Show Extensions");
    await code.page.locator(".extension-list-item", { hasText: "lualint" }).first().click();
    const shown = () =>
      code
        .webview()
        .locator("img")
        .evaluateAll((images) => images.filter((image) => image.naturalWidth > 0).length);
    await eventually(shown).toBe(readdirSync("docs/images").length);
    expect(await code.webview().locator("body").innerText()).not.toMatch(/\]\(|npm /);
    await code.screenshot("extension-page");
  });
});

describe("with the whole workspace checked", () => {
  const listed = () => code.page.locator(".markers-panel .label-name").allInnerTexts();
  beforeAll(() =>
    code.openFolder("whole", {
      ".vscode/settings.json": '{ "lualint.scope": "workspace" }',
      "src/scores.lua": SCORES,
      "shared/prices.lua": SHOP,
    }),
  );

  test("findings follow renames, folders that come and go, new files and links, with no file open", async () => {
    await code.command("View: Focus Problems");
    // The list holds only the rows that are in view.
    await code.command("View: Toggle Maximized Panel");
    await eventually(listed).toEqual(["scores.lua"]);
    renameSync(code.path("src/scores.lua"), code.path("src/points.lua"));
    await eventually(listed).toEqual(["points.lua"]);
    renameSync(code.path("src"), code.path("../away"));
    await eventually(listed).toEqual([]);
    renameSync(code.path("../away"), code.path("src"));
    await eventually(listed).toEqual(["points.lua"]);

    symlinkSync("shared/prices.lua", code.path("shop.lua"));
    code.write("till.lua", TILL);
    await eventually(async () => (await listed()).sort()).toEqual(["points.lua", "till.lua"]);
    await code.screenshot("whole-workspace");
    rmSync(code.path("src/points.lua"));
    code.write("shared/prices.lua", SHOP.replace("apple = 3, pear = 4", "3, 4"));
    await eventually(listed).toEqual([]);
  });
});

describe("in a team's project", () => {
  const ROSTER = "local queue = {}\nqueue:insert(1)\n\nlocal ages = { ann = 31, bo = 27 }\nprint(#ages)\n";
  const CONFIGURATION =
    '{\n  // Agreed by the team\n  "runtime": "luajit",\n  "baseline": "known.json" // old findings\n}\n';
  const accepted = [{ file: "roster.lua", rule: "length-of-map", code: "print(#ages)" }];
  const problems = () => code.problems();
  beforeAll(() =>
    code.openFolder("team", {
      ".lualint.json": CONFIGURATION.replace("luajit", "luajt"),
      "known.json": JSON.stringify({ version: 1, accepted }),
      "roster.lua": ROSTER,
      "vendor/scores.lua": SCORES,
      "untidy.lua": "local queue   =   {}\nqueue:insert(  guest  )\nprint(#queue)\n",
    }),
  );

  test("a mistake in the configuration shows with no file open, once, and follows unsaved edits", async () => {
    await eventually(problems).toEqual([1, 0]);
    await code.command("lualint: Open the Configuration");
    await eventually(() => code.editorText()).toContain("luajt");
    // Completion comes from the JSON support, which has therefore seen the file.
    await code.goTo(3, 15);
    await code.page.keyboard.press("Control+Space");
    await code.page.locator(".suggest-widget .monaco-list-row", { hasText: '"luajit"' }).waitFor();
    await code.page.keyboard.press("Escape");
    const hover = await code.hover(3, 16);
    await eventually(() => hover.innerText()).toMatch(/Did you mean "luajit".*What runs the code/s);
    expect(await problems()).toEqual([1, 0]);
    await code.screenshot("configuration");
    await code.page.keyboard.press("Escape");

    await code.goTo(3, 19);
    await code.page.keyboard.type("i");
    await eventually(problems).toEqual([0, 0]);
    await code.page.keyboard.press("End");
    await code.page.keyboard.press("Backspace");
    await code.command("View: Focus Problems");
    const rows = code.page.locator(".markers-panel .marker-message-line");
    await eventually(() => rows.allInnerTexts()).toEqual([expect.stringContaining("Expected comma")]);
    await code.command("View: Toggle Panel Visibility");
    await code.goTo(3, 22);
    await code.page.keyboard.type(",");
    await code.page.keyboard.press("Control+s");
    await eventually(() => code.read(".lualint.json")).toBe(CONFIGURATION);
    await eventually(problems).toEqual([0, 0]);
  });

  test("a finding in the baseline is a hint, or hidden", async () => {
    await code.open("roster.lua");
    const hints = () => code.squiggles(["hint"]).count();
    await eventually(hints).toBe(1);
    await eventually(problems).toEqual([1, 0]);
    const hover = await code.hover(5, 8);
    await eventually(() => hover.innerText()).toMatch(/Accepted in the baseline.*Quick Fix/s);
    await code.screenshot("baseline");
    await code.page.keyboard.press("Escape");
    code.write(".vscode/settings.json", '{ "lualint.baselineFindings": "hide" }');
    await eventually(hints).toBe(0);
    expect(await squiggles()).toBe(1);
  });

  test("a finding's menu changes the configuration, open or closed, and keeps its comments", async () => {
    await code.openQuickFixes(2, 8);
    await code.choose("Disable colon-call-on-plain-table for the project");
    await eventually(squiggles).toBe(0);
    const withLine = (line: string) => CONFIGURATION.replace(" // old findings", `, // old findings\n  ${line}`);
    await eventually(() => code.read(".lualint.json")).toBe(
      withLine('"rules": { "colon-call-on-plain-table": "off" }'),
    );
    await code.notified("turned off colon-call-on-plain-table");

    await code.command("View: Close All Editors");
    code.write(".lualint.json", CONFIGURATION);
    await code.open("vendor/scores.lua");
    await code.openQuickFixes(5, 22);
    await code.screenshot("quick-fix");
    await code.choose("Ignore this folder (vendor)");
    await eventually(status).toBe("lualint: not checked");
    await eventually(() => code.read(".lualint.json")).toBe(withLine('"ignore": ["/vendor/"]'));
    await code.notified("now ignores vendor");
  });

  test("the commands say why a file is not checked", async () => {
    await code.command("lualint: Fix All in This File");
    await code.notified(".lualint.json ignores this file.");
    code.write(".vscode/settings.json", '{ "lualint.enable": false }');
    await code.statusItem().waitFor({ state: "hidden" });
    for (const title of ["Select the Runtime", "Lint the Workspace"]) {
      await code.command(`lualint: ${title}`);
      await code.notified("lualint.enable is off.");
    }
    code.write(".vscode/settings.json", "{}");
    await code.statusItem().waitFor();
  });

  test("beside lua-language-server, both report, and a save fixes and formats", async () => {
    await code.command("View: Close All Editors");
    await code.open("untidy.lua");
    await code.command("Start lua-language-server");
    await eventually(problems).toEqual([1, 1]);
    await code.command("View: Focus Problems");
    await code.page.locator(".markers-panel .monaco-list-row", { hasText: "undefined-global" }).waitFor();
    await code.screenshot("beside-lua-language-server");
    await code.command("View: Toggle Panel Visibility");
    await code.goTo(3, 14);
    await code.page.keyboard.type(" -- done");
    await code.page.keyboard.press("Control+s");
    await eventually(() => code.read("untidy.lua")).toBe(
      "local queue = {}\ntable.insert(queue, guest)\nprint(#queue) -- done\n",
    );
    await eventually(problems).toEqual([0, 1]);
  });
});
