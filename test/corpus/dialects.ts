import { markdownTable } from "../support/table";
import type { Build } from "./build";
import { revisionTree } from "./clones";
import { git } from "./git";
import { readDialectProjects } from "./lists";
import { share } from "./projects";
import { findingsOf } from "./tree";

/** Prints how many files of the dialects' projects give no syntax error, and gives that share. */
export function measureDialects(build: Build, lists: string, clones: string | undefined, verbose: boolean): number {
  const counts = readDialectProjects(lists).map((project) => {
    const tree = revisionTree(project, clones);
    const errors = findingsOf(build, tree).filter(({ rule }) => rule === "syntax-error");
    if (verbose) for (const { file, line, message } of errors) console.log(`${tree.name} ${file}:${line} ${message}`);
    const listed = git(tree.folder(), ["ls-files", "-z", "--others", "--exclude-standard"]).toString().split("\0");
    const files = listed.filter((file) => /\.(?:luau?|p8)$/.test(file)).length;
    return { ...project, files, read: files - new Set(errors.map(({ file }) => file)).size };
  });
  const sum = (key: "files" | "read"): number => counts.reduce((total, count) => total + count[key], 0);
  const rows = counts.map(({ repo, dialect, files, read }) => [repo, dialect, files, read]);
  console.log(
    markdownTable(["Project", "Dialect", "Files", "Read"], [...rows, ["all", "", sum("files"), sum("read")]]),
  );
  return share(sum("read"), sum("files"));
}
