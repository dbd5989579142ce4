import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { expect, test } from "vitest";
import { makeFolder } from "../lsp/support";
import { tool } from "./tools";

/** Exactly what the docs tell users to write. */
const [CURRENT, OLDER] = Array.from(
  readFileSync("docs/other-editors.md", "utf8").matchAll(/```lua\n(.*?)```/gs),
  ([, snippet]) => snippet,
);

test.each([
  ["of the system", "on the finding", () => "nvim", OLDER, ""],
  ["of the system", "elsewhere on its line", () => "nvim", OLDER, "0"],
  ["0.11", "on the finding", () => tool("nvim"), CURRENT, ""],
  ["0.11", "elsewhere on its line", () => tool("nvim"), CURRENT, "0"],
])("Neovim %s shows a finding after an emoji, and fixes it with the cursor %s", (_, _where, program, setUp, column) => {
  const { root, path, write } = makeFolder({
    "party.lua": 'local guests = {}\nprint("🎉 café") guests:insert("🐢")\nprint(#guests)\n',
  });
  write(".nvim/init.lua", setUp);
  mkdirSync(path(".bin"));
  symlinkSync(resolve("dist/lualint.js"), path(".bin/lualint"));
  const env = {
    ...process.env,
    ...Object.fromEntries(["CACHE", "DATA", "STATE", "CONFIG"].map((kind) => [`XDG_${kind}_HOME`, path(".nvim")])),
    PATH: [path(".bin"), process.env.PATH].join(delimiter),
    LUALINT_COLUMN: column,
    LUALINT_SCRIPT: resolve("test/system/neovim.lua"),
  };
  const args = ["--headless", "-u", ".nvim/init.lua", "-n", "party.lua", "-c", "lua dofile(vim.env.LUALINT_SCRIPT)"];
  const { rule, marked } = JSON.parse(execFileSync(program(), args, { cwd: root, env, encoding: "utf8" }));

  expect(rule).toBe("colon-call-on-plain-table");
  expect(marked).toMatch(/^(?:(?:guests)?:)?insert(?:\("🐢"\))?$/);
  expect(readFileSync(path("party.lua"), "utf8")).toBe(
    'local guests = {}\nprint("🎉 café") table.insert(guests, "🐢")\nprint(#guests)\n',
  );
});
