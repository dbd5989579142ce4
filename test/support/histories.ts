import { readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { put } from "../cli/command";
import { pick, type Random } from "../syntax/damage";
import { parseCases } from "./case-format";
import type { Files } from "./lua";

const CASES = join(__dirname, "../cases");

/** The cases whose findings rest on more than one file. */
export const PROJECTS: readonly Files[] = readdirSync(CASES, { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".cases"))
  .sort()
  .flatMap((name) => parseCases(readFileSync(join(CASES, name), "utf8")))
  .map(({ files }) => files)
  .filter((files) => Object.keys(files).filter((name) => name.endsWith(".lua")).length > 1);

const CONFIGURATIONS = [
  {},
  { runtime: "5.1" },
  { runtime: "5.4", rules: { "length-of-map": "off", "ipairs-on-map": "info" } },
  { modulePaths: ["moved"] },
  { ignore: ["main.lua"] },
  { hosts: ["luanti"] },
];

function luaFilesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && entry.name.endsWith(".lua"))
    .map((entry) => join(entry.parentPath, entry.name).slice(folder.length + 1))
    .sort();
}

/** Makes one change of the kinds that a project meets, and says which. `original` is what the folder began with. */
export function changeProject(folder: string, original: Files, random: Random): string {
  const name = pick(luaFilesIn(folder), random);
  const edit = (change: (lines: string[]) => string[]) =>
    put(folder, { [name]: change(readFileSync(join(folder, name), "utf8").split("\n")).join("\n") });
  const changes: Record<string, () => void> = {
    "restore all, beside": () => put(folder, original),
    "add a comment to": () => edit((lines) => lines.toSpliced(random(lines.length), 0, "-- a note")),
    "remove a line of": () => edit((lines) => lines.toSpliced(random(lines.length), 1)),
    "rename a word in": () =>
      edit((lines) => {
        const word = pick(lines.join("\n").match(/(?<=\.)[a-z]+/g) ?? ["none"], random);
        return lines.map((line) => line.replaceAll(`.${word}`, `.${word}2`));
      }),
    copy: () => put(folder, { [`copy-${basename(name)}`]: readFileSync(join(folder, name)) }),
    move: () => {
      put(folder, { "moved/.keep": "" });
      renameSync(join(folder, name), join(folder, "moved", basename(name)));
    },
    delete: () => rmSync(join(folder, name)),
    "have git ignore": () => put(folder, { ".gitignore": random(2) ? name : "" }),
    "configure, beside": () => put(folder, { ".lualint.json": JSON.stringify(pick(CONFIGURATIONS, random)) }),
    "add another project, beside": () => put(folder, pick(PROJECTS, random)),
  };
  const kind = name === undefined ? "restore all, beside" : pick(Object.keys(changes), random);
  changes[kind]?.();
  return `${kind} ${name}`;
}
