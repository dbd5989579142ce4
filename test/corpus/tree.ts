import { cpSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inFolder } from "../support/folder";
import type { Build } from "./build";
import { cached, hashOf, isCached } from "./cache";
import { type CorpusFinding, luaFiles, packagesOf, type Run, readText, runCommand } from "./corpus";
import { type Judgements, readJudgements } from "./judgements";

/** A line that is replaced by a mistake. Its code has one character for each byte. */
export interface Plant {
  readonly file: string;
  readonly line: number;
  readonly code: string;
}

/** Code that is linted as one project. */
export interface Tree {
  readonly name: string;
  /** Changes whenever the code does. */
  readonly id: string;
  /** Where the code is, without its plants. The first call may have to write it. */
  readonly folder: () => string;
  readonly judgements: Judgements;
  /** The files to lint, if not the whole folder. lualint still reads what they need of the others. */
  readonly targets?: readonly string[];
  readonly plants?: readonly Plant[];
}

/** What a command works on. */
export interface Selection {
  readonly build: Build;
  readonly trees: readonly Tree[];
  readonly hasRule: (rule: string) => boolean;
}

export function corpusTrees(corpus: string): Tree[] {
  const judgements = readJudgements();
  return packagesOf(corpus).map(({ name, folder }) => {
    const stamps = luaFiles(folder).map((file) => [file, statSync(join(folder, file)).mtimeMs]);
    return { name, id: hashOf([folder, stamps]), folder: () => folder, judgements };
  });
}

function withPlant(text: string, { line, code }: Plant): string {
  return text
    .split("\n")
    .with(line - 1, code)
    .join("\n");
}

export function textOf(tree: Tree, file: string): string {
  const text = readText(join(tree.folder(), file));
  const plant = tree.plants?.find((each) => each.file === file);
  return plant ? withPlant(text, plant) : text;
}

/** Does some work in a temporary copy, which has the plants. */
export function inCopyOf<Result>(tree: Tree, work: (folder: string) => Result): Result {
  return inFolder({}, (folder) => {
    cpSync(tree.folder(), folder, { recursive: true });
    for (const plant of tree.plants ?? []) {
      const path = join(folder, plant.file);
      writeFileSync(path, withPlant(readFileSync(path, "latin1"), plant), "latin1");
    }
    return work(folder);
  });
}

export function placeOf({ file, line, rule }: CorpusFinding): string {
  return [file, line, rule].join("\t");
}

function lint(build: Build, tree: Tree, paths: readonly string[]): Run {
  // More threads end sooner, but cost more CPU time.
  const args = ["--threads", "1", "--allow-no-files", "--", ...paths];
  const run = (folder: string): Run => runCommand(build.command, folder, args);
  return tree.plants ? inCopyOf(tree, run) : run(tree.folder());
}

/** A build's findings in a tree, or in some of its files. Each is worked out once, and kept on disk. */
export function findingsOf(build: Build, tree: Tree, files?: readonly string[]): CorpusFinding[] {
  const folder = join("findings", build.hash);
  const whole = tree.targets ?? ["."];
  const paths = !files || isCached(folder, [tree.id, whole]) ? whole : files;
  const { findings, complaint } = cached(folder, [tree.id, paths], () => lint(build, tree, paths));
  if (complaint !== undefined) console.error(`${tree.name}, with build ${build.hash}: ${complaint}`);
  return findings.filter(({ file }) => files?.includes(file) ?? true);
}
