import { lstatSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { causeOf, errorCode } from "../project/errors";
import { Lines } from "../project/lines";
import type { Linter } from "../project/linter";
import type { Obstacle, Skipped } from "../project/walk";
import { UsageError } from "./arguments";
import { displayPath, type Failure } from "./report";

export interface Targets {
  /** In order, each once. */
  readonly paths: readonly string[];
  /** Those that the command line names themselves. */
  readonly named: ReadonlySet<string>;
  /** Named, but ignored by their configuration. */
  readonly ignored: readonly string[];
  readonly folders: readonly string[];
  readonly obstacles: readonly Obstacle[];
  /** What the searches left out, and the command line does not name. */
  readonly skipped: readonly Skipped[];
}

function distinct<Entry extends { readonly path: string }>(entries: readonly Entry[]): Entry[] {
  return [...new Map(entries.map((entry) => [entry.path, entry])).values()];
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch (error) {
    const isMissing = errorCode(error) === "ENOTDIR" || (errorCode(error) === "ENOENT" && !isLink(path));
    if (isMissing) throw new UsageError(`${path}: ${causeOf(error)}.`);
    // Its check names the cause, and the other files still get theirs.
    return false;
  }
}

function isLink(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}

/** `given` are paths on disk, unless `isStdin`. */
export function findTargets(linter: Linter, given: readonly string[], isStdin: boolean): Targets {
  const folders = new Set<string>();
  const files = new Set<string>();
  for (const path of given) (!isStdin && isFolder(path) ? folders : files).add(resolve(path));
  const ignored = [...files].filter((path) => linter.layout.settings.ignores(path));
  for (const path of ignored) files.delete(path);
  const found = [...folders].map((folder) => linter.search(folder));
  const paths = new Set([...files, ...found.flatMap((one) => one.files)]);
  return {
    paths: [...paths].sort(),
    named: files,
    ignored,
    folders: [...folders],
    obstacles: distinct(found.flatMap((one) => one.obstacles)),
    skipped: distinct(found.flatMap((one) => one.skipped)).filter(({ path }) => !paths.has(path) && !folders.has(path)),
  };
}

/** The mistakes in the configuration files that govern a run, and in their baselines if those are used. */
export function configurationFailures(
  linter: Linter,
  { paths, ignored, folders }: Targets,
  usesBaselines: boolean,
): Failure[] {
  const { settings } = linter.layout;
  const places = new Set([...folders, ...[...paths, ...ignored].map((path) => dirname(path))]);
  const configurations = new Set([...places].flatMap((folder) => settings.configurationIn(folder) ?? []));
  return [...configurations].flatMap((configuration) => {
    const { path, text } = configuration;
    const problems = usesBaselines ? settings.problemsOf(configuration) : configuration.problems;
    const lines = new Lines(text);
    return problems.map((problem) => {
      const range = lines.range(problem.range);
      return {
        path,
        range,
        message: `${displayPath(path)}:${range.start.line}:${range.start.column}: ${problem.message}`,
      };
    });
  });
}
