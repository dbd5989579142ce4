import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { luaFiles, readText } from "../corpus/corpus";
import { Client, uriOf } from "../lsp/client";
import { markdownTable, type Row } from "../support/table";
import { percentile } from "./measure";

const LINES = 2000;
const FILES = 4;
/** Milliseconds between the end of indexing and the first keystroke. */
const READING_TIME = 1500;
/** Milliseconds from one result to the next key, in one more run for each file. */
const KEY_PAUSE = 100;
export const MISTAKE = "do local ages = { ann = 31 } print(#ages) end\n";
/** Most of its beginnings are syntax errors. */
const TYPED = 'table.insert(results, { name = item.name, size = #item.parts, kind = "file" })';

/** Typed between quotes, so that the text always parses. */
const QUOTED = "the quick brown fox jumps over the lazy dog, and then over the sleepy cat too";

/** The files of the corpus that are nearest to `LINES` lines, copies of one library left out. */
function chooseFiles(corpus: string): { file: string; lines: number }[] {
  return luaFiles(corpus)
    .map((file) => ({ file, lines: readText(join(corpus, file)).split("\n").length - 1 }))
    .sort((a, b) => Math.abs(a.lines - LINES) - Math.abs(b.lines - LINES))
    .filter(({ file }, index, all) => all.findIndex((other) => basename(other.file) === basename(file)) === index)
    .slice(0, FILES);
}

/** Starts a line before a `local` statement at some share of the file, types into it, and gives the wait after each key. */
async function typeLine(
  client: Client,
  uri: string,
  share: number,
  keys: string,
  pause: number,
  [before, after] = ["", ""],
) {
  const text = client.text(uri);
  const from = Math.floor(text.length * share);
  let at = from + text.slice(from).search(/\n[ \t]+local /);
  client.edit(uri, at, at, `\n${before}${after}`);
  await client.diagnostics(uri);
  at += before.length;
  const waits: number[] = [];
  for (const key of keys) {
    const start = performance.now();
    at++;
    client.edit(uri, at, at, key);
    await client.diagnostics(uri);
    waits.push(performance.now() - start);
    if (pause > 0) await setTimeout(pause);
  }
  return waits;
}

export function peakKibibytes(client: Client): number {
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${client.process.pid}/status`, "utf8"))?.[1]);
}

async function session(corpus: string, path: string, pause: number) {
  const uri = uriOf(path);
  const text = MISTAKE + readText(path);
  const start = performance.now();
  const client = await Client.start({ folders: [corpus] });
  try {
    client.open(uri, text);
    await client.diagnostics(uri, (found: { code: string }[]) => found.some(({ code }) => code === "length-of-map"));
    const squiggle = performance.now() - start;
    await client.message("window/logMessage", ({ message }: { message: string }) => message.startsWith("Indexed"));
    const indexed = performance.now() - start;
    await setTimeout(READING_TIME);
    const typed: number[] = [];
    const quoted: number[] = [];
    for (const share of [0.3, 0.7]) {
      typed.push(...(await typeLine(client, uri, share, TYPED, pause)));
      quoted.push(...(await typeLine(client, uri, share, QUOTED, pause, ['print("', '")'])));
    }
    return { squiggle, indexed, typed, quoted, kibibytes: peakKibibytes(client) };
  } finally {
    await client.stop();
  }
}

export async function editorSection(corpus: string, runs: number): Promise<string> {
  type Session = Awaited<ReturnType<typeof session>>;
  const at = (times: readonly number[], rank: number): string => `${percentile(times, rank).toFixed(0)} ms`;
  const keysRow = (name: string, sessions: Session[]): Row => {
    const [typed, quoted] = [sessions.flatMap((each) => each.typed), sessions.flatMap((each) => each.quoted)];
    return [name, at([...typed, ...quoted], 95), at(typed, 50), at(typed, 95), at(quoted, 50), at(quoted, 95)];
  };
  const rows: Row[] = [];
  const all: Session[] = [];
  const paced: Session[] = [];
  for (const { file, lines } of chooseFiles(corpus)) {
    for (let run = 0; run < runs; run++) all.push(await session(corpus, join(corpus, file), 0));
    paced.push(await session(corpus, join(corpus, file), KEY_PAUSE));
    rows.push(keysRow(`${file.split("/")[0]}: \`${basename(file)}\`, ${lines} lines`, all.slice(-runs)));
  }
  rows.push(keysRow("All", all), keysRow(`All, with ${KEY_PAUSE} ms between keys`, paced));
  const heading = ["File", "All keys, 95th percentile", "Unfinished line, median", "95th", "String, median", "95th"];
  const [squiggles, indexed] = [all.map((each) => each.squiggle), all.map((each) => each.indexed)];
  const memory = Math.round(Math.max(...all.map(({ kibibytes }) => kibibytes)) / 1024);
  return `## In the editor

${all.flatMap((each) => [...each.typed, ...each.quoted]).length} keystrokes, timed at an LSP client, with the whole corpus as the workspace.

${markdownTable(heading, rows)}

From the server's start, the first squiggle takes ${at(squiggles, 50)} and the index ${at(indexed, 50)}. Peak memory is ${memory} MiB.`;
}
