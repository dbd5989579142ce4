import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { put } from "../cli/command";
import { pick, type Random } from "../syntax/damage";
import { parseCases } from "./case-format";
import { git } from "./git";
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

/** Through links too, where they lead to a file. */
export function luaFilesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".lua") && existsSync(join(folder, name)))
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

/** Makes one change of links, folders or branches in a git repository, and says which. Links may lead to `outside`. */
export function rearrangeProject(folder: string, outside: string, random: Random): string {
  const name = pick(luaFilesIn(folder), random);
  if (name === undefined) return "nothing";
  // A file at the top, or the folder there that holds it.
  const top = join(folder, name.split("/")[0]);
  const unused = (parent: string) => {
    const place = join(parent, `place${readdirSync(outside).length}`, basename(top));
    mkdirSync(join(outside, basename(dirname(place))));
    mkdirSync(dirname(place), { recursive: true });
    return place;
  };
  const linkTo = (parent: string) => {
    const target = unused(parent);
    cpSync(top, target, { recursive: true, dereference: true, filter: existsSync });
    rmSync(top, { recursive: true });
    symlinkSync(target, top);
  };
  const changes: Record<string, () => void> = {
    "link from outside to": () => linkTo(outside),
    "link from inside to": () => linkTo(folder),
    "move away and make again": () => {
      const away = unused(outside);
      renameSync(top, away);
      cpSync(away, top, { recursive: true, dereference: true, filter: existsSync });
    },
    "switch branches, beside": () => {
      const branch = `branch${random(3)}`;
      git(folder, "add", "--all");
      git(folder, "commit", "--allow-empty", "--message", "work");
      git(folder, "checkout", ...(git(folder, "branch", "--list", branch) ? [] : ["-b"]), branch);
    },
  };
  const kind = pick([...Object.keys(changes), "switch branches, beside"], random);
  changes[kind]?.();
  return `${kind} ${name}`;
}
