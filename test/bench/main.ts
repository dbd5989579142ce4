import { execFileSync, spawnSync } from "node:child_process";
import { appendFileSync, cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { COMMAND, countLines, DEFAULT_CORPUS, luaFiles, packagesOf } from "../corpus/corpus";
import { inFolder } from "../support/folder";
import type { Files } from "../support/lua";
import { markdownTable, type Row } from "../support/table";
import { type DataKind, dataFile } from "./data-files";
import { editorSection } from "./editor";
import { editorDataSection } from "./editor-data";
import { type Cost, type Job, measure } from "./measure";
import { SHAPES } from "./shapes";

const COPIES = 10;
const GROWTH = 4;
/** Start-up is short, so it needs more runs to be steady. */
const START_UP_RUNS = 6;
const SMALL_FILE = "local ages = { ann = 31 }\nfor name in ipairs(ages) do\n  print(name)\nend\n";
const REMOVE_ALL = { recursive: true, force: true };
/** A module that many of the corpus's files require. */
const MUCH_USED = "prosody/usr/lib/prosody/util/stanza.lua";
const MEGABYTE = 1_000_000;
const COST_HEADING = ["Time", "CPU time", "Peak memory"];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    corpus: { type: "string", default: DEFAULT_CORPUS },
    runs: { type: "string", default: "5" },
    shape: { type: "string", default: "" },
  },
});
const corpus = resolve(values.corpus);
const runs = Number(values.runs);

const node = (folder: string, ...args: string[]): Job => ({ command: [process.execPath, ...args], folder });
const lualint = (folder: string, ...args: string[]): Job => node(folder, COMMAND, "--no-cache", ...args, ".");
const cached = (folder: string, cache: string): Job => node(folder, COMMAND, "--cache-dir", cache, ".");
const inSeconds = (seconds: number): string => `${seconds.toFixed(2)} s`;
const memory = ({ mebibytes }: Cost): string => `${Math.round(mebibytes)} MiB`;
const costCells = (cost: Cost): Row => [inSeconds(cost.seconds), inSeconds(cost.cpuSeconds), memory(cost)];
const times = (ratio: number): string => `${ratio.toFixed(1)}×`;

function corpusSection(): string {
  const size = `${packagesOf(corpus).length} packages, ${luaFiles(corpus).length} files, ${countLines(corpus)} lines`;
  const [luacheckName] = execFileSync("luacheck", ["--version"], { encoding: "utf8" }).split("\n");
  const luacheck = { command: ["luacheck", "--no-config", "--no-cache", "."], folder: corpus, worstStatus: 2 };
  const floor = { ...node(corpus, resolve("test/bench/floor.mjs")), worstStatus: 0 };
  const costs = inFolder({}, (cache) => {
    const first = { ...cached(corpus, join(cache, "new")), prepare: () => rmSync(join(cache, "new"), REMOVE_ALL) };
    return measure([first, lualint(corpus), luacheck, floor], runs);
  });
  const names = ["lualint, first run", "lualint --no-cache", luacheckName?.replace(":", ""), "luaparse alone"];
  const rows = costs.map((cost, index) => [
    names[index] ?? "",
    ...costCells(cost),
    times(costs[2].seconds / cost.seconds),
  ]);
  return `## The corpus\n\n${size}.\n\n${markdownTable(["Process", ...COST_HEADING, "Speed beside luacheck"], rows)}`;
}

/** Takes out of a copy of the corpus the files that selene cannot parse. */
function keepWhatSeleneReads(folder: string): void {
  const run = spawnSync("selene", ["--display-style", "json2", "."], { cwd: folder, maxBuffer: 1 << 30 });
  if (run.error) throw new Error(`selene (conda-forge has it) did not start: ${run.error.message}`);
  for (const line of run.stdout.toString().split("\n")) {
    if (line.includes('"code":"parse_error"'))
      rmSync(join(folder, JSON.parse(line).primary_label.filename), REMOVE_ALL);
  }
}

function cacheSection(): string {
  return inFolder({}, (root) => {
    const [folder, cache] = [join(root, "corpus"), join(root, "cache")];
    cpSync(corpus, folder, { recursive: true });
    keepWhatSeleneReads(folder);
    const again = cached(folder, cache);
    let edits = 0;
    const withComment = (): void => appendFileSync(join(folder, MUCH_USED), "\n-- a note");
    const withNewFunction = (): void => {
      const text = readFileSync(join(folder, MUCH_USED), "utf8");
      writeFileSync(join(folder, MUCH_USED), text.replace(/^return \{/m, `$& added${edits++} = function() end,`));
    };
    const selene = { command: ["selene", "--quiet", "."], folder };
    measure([again], 1);
    const costs = measure(
      [again, { ...again, prepare: withComment }, { ...again, prepare: withNewFunction }, selene],
      runs,
    );
    const names = [
      "lualint, nothing changed",
      "lualint, a comment added to a much used module",
      "lualint, a function added to that module",
      execFileSync("selene", ["--version"], { encoding: "utf8" }).trim(),
    ];
    const rows = costs.map((cost, index) => [
      names[index] ?? "",
      ...costCells(cost),
      times(costs[3].seconds / cost.seconds),
    ]);
    const table = markdownTable(["Process", ...COST_HEADING, "Speed beside selene"], rows);
    return `## A second run\n\nThe ${luaFiles(folder).length} files of the corpus that selene reads.\n\n${table}`;
  });
}

function dataSection(): string {
  const five = (kind: DataKind): string => dataFile(kind, 5 * MEGABYTE);
  const projects: [string, Files][] = [
    ["5 MB of records", { "a.lua": five("records") }],
    ["5 MB of rows with nils", { "a.lua": five("rows") }],
    ["5 MB of saved variables", { "a.lua": five("saved") }],
    [
      "Four files of 5 MB",
      { "a.lua": five("records"), "b.lua": five("rows"), "c.lua": five("saved"), "d.lua": five("tiles") },
    ],
    ["A tile map of 8 MB", { "a.lua": dataFile("tiles", 8 * MEGABYTE) }],
  ];
  const rows = projects.map(([name, files]) => [
    name,
    ...costCells(inFolder(files, (folder) => measure([lualint(folder)], runs)[0])),
  ]);
  return `## Data files\n\n${markdownTable(["Project", ...COST_HEADING], rows)}`;
}

function startUpSection(): string {
  const [empty, small] = inFolder({ "small.lua": SMALL_FILE, "empty.cjs": "" }, (folder) =>
    measure([node(folder, "empty.cjs"), node(folder, COMMAND, "--no-cache", "small.lua")], runs * START_UP_RUNS),
  );
  const milliseconds = (seconds: number): string => `${Math.round(seconds * 1000)} ms`;
  const rows = [
    ["Empty Node process", milliseconds(empty.seconds), memory(empty)],
    ["lualint on one small file", milliseconds(small.seconds), memory(small)],
    ["Difference", milliseconds(small.seconds - empty.seconds), ""],
  ];
  return `## Start-up\n\n${markdownTable(["Process", "Time", "Peak memory"], rows)}`;
}

function copiesSection(): string {
  const [one, many] = inFolder({}, (folder) => {
    for (let copy = 0; copy < COPIES; copy++) cpSync(corpus, join(folder, `copy${copy}`), { recursive: true });
    return measure([lualint(corpus), lualint(folder)], runs);
  });
  const rows = [
    [1, ...costCells(one), ""],
    [COPIES, ...costCells(many), times(many.seconds / one.seconds)],
  ];
  return `## Copies of the corpus\n\n${markdownTable(["Copies", ...COST_HEADING, "Growth in time"], rows)}`;
}

function growthSection(): string {
  const rows = SHAPES.filter(({ name }) => name.includes(values.shape)).map(({ name, size, files }) => {
    const costAt = (count: number): Cost => inFolder(files(count), (folder) => measure([lualint(folder)], runs)[0]);
    const [small, large] = [costAt(size / GROWTH), costAt(size)];
    const both = (show: (cost: Cost) => string): string => `${show(small)} → ${show(large)}`;
    const time = both(({ seconds }) => inSeconds(seconds));
    return [name, `${size / GROWTH} → ${size}`, time, both(memory), times(large.cpuSeconds / small.cpuSeconds)];
  });
  return `## Growth

Each shape at two sizes, start-up included. Growth in step with the size is at most ${GROWTH}×; quadratic growth nears ${GROWTH ** 2}×.

${markdownTable(["Shape", "Size", "Time", "Peak memory", "Growth in CPU time"], rows)}`;
}

const SECTIONS = new Map<string, () => string | Promise<string>>([
  ["corpus", corpusSection],
  ["cache", cacheSection],
  ["data", dataSection],
  ["start-up", startUpSection],
  ["editor", () => editorSection(corpus, runs)],
  ["editor-data", () => editorDataSection(runs)],
  ["copies", copiesSection],
  ["growth", growthSection],
]);

async function main(): Promise<void> {
  const sections = (positionals.length > 0 ? positionals : [...SECTIONS.keys()]).map((name) => {
    const section = SECTIONS.get(name);
    if (!section) throw new Error(`There is no section "${name}". Choose from: ${[...SECTIONS.keys()].join(", ")}`);
    return section;
  });
  const hardware = `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  console.log(
    `${hardware}; Node ${process.versions.node}. Times are medians of ${runs} runs or more; memory is the peak resident size.`,
  );
  for (const section of sections) console.log(`\n${await section()}`);
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 2;
});
