// The recipes are taken from the docs, exactly as users are told to write them.
import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { BROKEN, COMMAND, layOut, lualint, textOf } from "../cli/command";
import { tool } from "./tools";

const [GITHUB, SCANNING, GITLAB] = Array.from(
  readFileSync("docs/ci.md", "utf8").matchAll(/```yaml\n(.*?)```/gs),
  ([, recipe]) => recipe,
);
const GITHUB_SCANNING = GITHUB.replace(/.*\n$/, SCANNING).replace(
  "    steps:",
  "    permissions: { contents: read, security-events: write }\n$&",
);

const actionlint = (input: string) => spawnSync(tool("actionlint"), ["-no-color", "-"], { input, encoding: "utf8" });

test.each([
  ["annotations", GITHUB],
  ["code scanning", GITHUB_SCANNING],
])("actionlint passes the GitHub workflow for %s", (_, workflow) => {
  expect(actionlint(workflow)).toMatchObject({ status: 0, stdout: "" });
  expect(actionlint(workflow.replace("restore-keys", "restore-key")).stdout).toContain("restore-key");
});

test.each([
  ["GitHub", GITHUB, 1, undefined],
  ["code scanning", GITHUB_SCANNING, 0, /sarif_file: (\S+)/],
  ["GitLab", GITLAB, 1, /codequality: (\S+)/],
])("the command for %s reports, and fills the folder that the recipe keeps", (_, recipe, status, upload) => {
  const [project, home] = [layOut({ "a.lua": BROKEN }), layOut({})];
  mkdirSync(join(home, "bin"));
  symlinkSync(COMMAND, join(home, "bin/lualint"));
  const env = { HOME: home, XDG_CACHE_HOME: "", PATH: [join(home, "bin"), process.env.PATH].join(delimiter) };
  const [, command] = /- (?:run: )?(lualint .*)/.exec(recipe);
  const result = lualint(project, [command], { program: ["sh", "-c"], env });
  expect(result).toMatchObject({ status, stderr: "" });
  expect(upload ? textOf(project, upload.exec(recipe)[1]) : result.stdout).toContain("colon-call-on-plain-table");
  const [, kept] = /paths?: \[?([^\]\n]+)/.exec(recipe);
  expect(readdirSync(kept.startsWith("~") ? join(home, kept.slice(1)) : join(project, kept))).not.toEqual([]);
});
