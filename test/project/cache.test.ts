import { join, relative } from "node:path";
import { expect, test, vi } from "vitest";
import { Workspace } from "../../server/project";
import { Analyser } from "../../server/project/analyser";
import { Run } from "../../server/project/run";
import { finish } from "../../server/project/walk";
import { layOut, put } from "../cli/command";
import { changeProject, PROJECTS } from "../support/histories";
import { pick, seededRandom } from "../syntax/damage";

const HISTORIES = Number(process.env.LUALINT_HISTORIES ?? 80);
const STEPS = 10;

function check(folder: string, cacheFolder: string | undefined, choose = (paths: string[]) => paths, flags = {}) {
  const run = new Run({ folder, flags, threads: 1, cacheFolder, onProgress: () => {} });
  return run
    .check(choose(run.linter.search(folder).files))
    .then((results) =>
      results.map((result) => [result.path, result.kind === "checked" ? result.findings : result.kind]),
    );
}

/** The files that are parsed while some work is done. */
async function parsedBy(folder: string, work: () => unknown) {
  const spy = vi.spyOn(Analyser.prototype, "analyseText");
  await work();
  const paths = spy.mock.calls.map(([path]) => relative(folder, path));
  spy.mockRestore();
  return [...new Set(paths)].sort();
}

test("after any history, a run with the cache equals a run without", async () => {
  let findings = 0;
  for (let seed = 1; seed <= HISTORIES; seed++) {
    const random = seededRandom(seed);
    const original = pick(PROJECTS, random);
    const [folder, cache] = [layOut({ ".git/HEAD": "", ...original }), layOut({})];
    const history = [`seed ${seed}`];
    for (let step = 0; step < STEPS; step++) {
      // Some runs are of one file, or of fewer rules.
      const index = random(4) === 0 ? random(3) : undefined;
      const choose = (paths: string[]) => (index === undefined ? paths : paths.slice(index, index + 1));
      const flags = random(8) === 0 ? { levels: { "length-of-map": "off" } } : {};
      const expected = await check(folder, undefined, choose, flags);
      expect(await check(folder, cache, choose, flags), history.join("; ")).toEqual(expected);
      findings += expected.flatMap(([, each]) => (Array.isArray(each) ? each : [])).length;
      history.push(changeProject(folder, original, random));
    }
  }
  expect(findings).toBeGreaterThan(HISTORIES);
});

const FILES = {
  "colours.lua": "return { 'red' }",
  "ages.lua": "return { ann = 1 }",
  "paint.lua": 'print(#require("colours"))',
  "count.lua": 'print(#require("ages"))',
  "alone.lua": "print(1)",
  "sender.lua": 'client:eval([[return redis.call("GET", KEYS[1])]], 1, "a")',
};

test.each([
  ["nothing", {}, []],
  ["a file that no other uses", { "alone.lua": "print(2)" }, ["alone.lua"]],
  ["a comment in a module", { "colours.lua": "-- paints\nreturn { 'red' }" }, ["colours.lua"]],
  ["what a module gives", { "colours.lua": "return { red = 1 }" }, ["colours.lua", "paint.lua"]],
  ["a module that a finding points into", { "ages.lua": "-- years\nreturn { ann = 1 }" }, ["ages.lua", "count.lua"]],
])("a change to %s parses only what it must", async (_title, change, parsed) => {
  const [folder, cache] = [layOut(FILES), layOut({})];
  await check(folder, cache);
  put(folder, change);
  expect(await parsedBy(folder, () => check(folder, cache))).toEqual(parsed);
  expect(await parsedBy(folder, () => check(folder, cache))).toEqual([]);
});

test("the editor starts from the command's summaries, and from its own", async () => {
  for (const isFirstTheCommand of [true, false]) {
    const [folder, cacheFolder] = [layOut(FILES), layOut({})];
    const open = () => {
      const workspace = new Workspace({
        folders: [folder],
        background: true,
        cacheFolder,
        onError: expect.unreachable,
      });
      workspace.lint(join(folder, "count.lua"));
      while (workspace.index(5));
      finish(workspace.saveCache());
      expect(workspace.lint(join(folder, "count.lua"))).toMatchObject({ findings: [{ rule: "length-of-map" }] });
    };
    await (isFirstTheCommand ? check(folder, cacheFolder) : open());
    expect(await parsedBy(folder, open)).toEqual(["count.lua"]);
  }
});
