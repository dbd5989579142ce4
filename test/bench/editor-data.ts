import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate, setTimeout } from "node:timers/promises";
import { Client, uriOf } from "../lsp/client";
import { markdownTable, type Row } from "../support/table";
import { type DataKind, dataFile } from "./data-files";
import { MISTAKE, peakKibibytes } from "./editor";
import { percentile } from "./measure";

const BYTES = 5_000_000;
const KINDS: readonly DataKind[] = ["records", "rows", "saved"];
const KEYS = "a note on the stock of this shop";
/** Milliseconds from one result to the next key: long enough for the work on other files to start. */
const KEY_PAUSE = 200;
const FUNCTIONS = Array.from(
  { length: 40 },
  (_, index) =>
    `function M.stock${index}(items)\n  local list = {}\n  for _, item in ipairs(items) do list[#list + 1] = item.name end\n  return list\nend\n`,
);
const SMALL = `-- \n${MISTAKE}local M = {}\n${FUNCTIONS.join("")}return M\n`;

interface Shape {
  readonly name: string;
  readonly files: number;
  readonly isOpen?: boolean;
  readonly isIgnored?: boolean;
  readonly requiresSmall?: boolean;
  readonly savesGitignore?: boolean;
}

const SHAPES: readonly Shape[] = [
  { name: "None", files: 0 },
  { name: "One closed", files: 1 },
  { name: "One closed, which `.lualint.json` ignores", files: 1, isIgnored: true },
  { name: "One closed, with `.gitignore` saved before each key", files: 1, savesGitignore: true },
  { name: "One open", files: 1, isOpen: true },
  { name: "One open, which `.lualint.json` ignores", files: 1, isOpen: true, isIgnored: true },
  { name: "One open, which requires the small file", files: 1, isOpen: true, requiresSmall: true },
  { name: "Ten open", files: 10, isOpen: true },
];

async function session(folder: string, shape: Shape, texts: readonly string[]) {
  mkdirSync(join(folder, "data"));
  writeFileSync(join(folder, ".lualint.json"), JSON.stringify(shape.isIgnored ? { ignore: ["data"] } : {}));
  writeFileSync(join(folder, "shop.lua"), SMALL);
  const data = texts.map((text, index) => ({ path: join(folder, `data/${index}.lua`), text }));
  for (const { path, text } of data) writeFileSync(path, text);

  const uri = uriOf(join(folder, "shop.lua"));
  const start = performance.now();
  const client = await Client.start({ folders: [folder] });
  try {
    const open = shape.isOpen ? data : [];
    client.open(uri, SMALL);
    const opening = setImmediate().then(async () => {
      // One at a time, or this client's own work would be in the figure.
      for (const { path, text } of open) await setImmediate(client.open(uriOf(path), text));
    });
    await client.rules(uri, "length-of-map");
    const squiggle = performance.now() - start;
    // Keys are timed from when the server has taken these in.
    await opening;
    await client.hover(uri, "ages");
    const keys: number[] = [];
    for (const [index, key] of [...KEYS].entries()) {
      if (shape.savesGitignore) {
        writeFileSync(join(folder, ".gitignore"), `build${index}\n`);
        client.notify("workspace/didChangeWatchedFiles", {
          changes: [{ uri: uriOf(join(folder, ".gitignore")), type: 2 }],
        });
      }
      await setTimeout(KEY_PAUSE);
      const pressed = performance.now();
      client.edit(uri, 3 + index, 3 + index, key);
      await client.diagnostics(uri);
      keys.push(performance.now() - pressed);
    }
    for (const { path } of open) await client.diagnostics(uriOf(path));
    return { squiggle, keys, kibibytes: peakKibibytes(client) };
  } finally {
    await client.stop();
  }
}

export async function editorDataSection(runs: number): Promise<string> {
  const kinds = KINDS.map((kind) => dataFile(kind, BYTES));
  const sessions = SHAPES.map((): Awaited<ReturnType<typeof session>>[] => []);
  // The shapes take turns, so that a noisy moment hits them alike.
  for (let run = 0; run < runs; run++) {
    for (const [index, shape] of SHAPES.entries()) {
      const head = shape.requiresSmall ? 'local shop = require("shop")\nprint(shop.stock0({}))\n' : "";
      const texts = Array.from({ length: shape.files }, (_, file) => head + kinds[file % kinds.length]);
      const folder = realpathSync(mkdtempSync(join(tmpdir(), "lualint-")));
      try {
        sessions[index].push(await session(folder, shape, texts));
      } finally {
        rmSync(folder, { recursive: true });
      }
    }
  }
  const figures = sessions.map((all) => {
    const [squiggles, keys] = [all.map((each) => each.squiggle), all.flatMap((each) => each.keys)];
    return [percentile(squiggles, 50), percentile(keys, 50), percentile(keys, 95)];
  });
  const rows = SHAPES.map(({ name }, index): Row => {
    const times = figures[index].map(
      (time, column) => `${time.toFixed(0)} ms${index > 0 ? ` (${(time / figures[0][column]).toFixed(1)}×)` : ""}`,
    );
    const memory = Math.max(...sessions[index].map(({ kibibytes }) => kibibytes)) / 1024;
    return [name, ...times, `${Math.round(memory)} MiB`];
  });
  return `## In the editor, beside data files

Keys in a comment of a ${SMALL.split("\n").length - 1}-line file, ${KEY_PAUSE} ms apart, while the server works on data files of ${BYTES / 1e6} MB.

${markdownTable(["Data files", "First squiggle", "Key, median", "95th", "Peak memory"], rows)}`;
}
