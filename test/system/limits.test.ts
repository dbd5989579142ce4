import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import { MAX_FILE_LENGTH, MAX_NODES, MAX_PENDING_GOTOS } from "../../rules/syntax/limits";
import { COMMAND } from "../corpus/corpus";
import { inFolder } from "../support/folder";

// The kernel ends the process past these. CPU time, unlike the clock, does not depend on what else is running.
const CAPS = `ulimit -t 30 -d ${1536 * 1024}`;
const DEEP = 200_000;

it.each([
  ["too many bytes", () => "-- padding\n".repeat(10_000_000), /larger than/],
  ["too many characters", () => "-".repeat(MAX_FILE_LENGTH + 1), /characters/],
  ["too many values", () => `return {${"x,".repeat(2 * MAX_NODES)}}`, /values/],
  ["nested tables", () => `return ${"{".repeat(DEEP)}${"}".repeat(DEEP)}`, /nesting/],
  ["nested parentheses", () => `return ${"(".repeat(DEEP)}1${")".repeat(DEEP)}`, /nesting/],
  ["nested blocks", () => `${"if x then ".repeat(DEEP)}${"end ".repeat(DEEP)}`, /nesting/],
  ["nested functions that never end", () => "return function() ".repeat(DEEP), /nesting/],
  ["stacked unary operators", () => `return ${"not ".repeat(DEEP)}x`, /nesting/],
  ["waiting jumps", () => `${"do goto last end\n".repeat(20 * MAX_PENDING_GOTOS)}::last::`, /goto/],
])("refuses a file with %s under caps on memory and time, and checks the others", (_name, text, cause) => {
  const files = { "a.lua": "x = = 1\n", "big.lua": text(), "c.lua": 'require("big")\nx = = 1\n' };
  const run = inFolder(files, (cwd) =>
    spawnSync("bash", ["-c", `${CAPS} && exec "$@"`, "bash", process.execPath, COMMAND, "--format", "json", "."], {
      cwd,
      encoding: "utf8",
    }),
  );
  expect({ status: run.status, signal: run.signal }, run.stderr).toEqual({ status: 2, signal: null });
  expect(run.stderr.split("\n").find((line) => line.includes("big.lua"))).toMatch(cause);
  expect(JSON.parse(run.stdout).findings.map(({ file }: { file: string }) => file)).toEqual(["a.lua", "c.lua"]);
});
