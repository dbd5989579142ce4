import { realpathSync, statSync } from "node:fs";
import { type Disk, type EntryKind, isWithin, prefixOf } from "./disk";
import { causeOf, errorCode } from "./errors";
import type { Gitignore, SkipReason } from "./gitignore";

/** Something that a search met and could not follow. */
export interface Obstacle {
  readonly path: string;
  readonly reason: string;
  /** Nothing went unchecked because of it. */
  readonly harmless: boolean;
}

/** A folder, or a wanted file, that a search left out by its own rules. */
export interface Skipped {
  readonly path: string;
  readonly isFolder: boolean;
  readonly reason: SkipReason;
}

interface Folder {
  readonly path: string;
  readonly real: string;
  /** Set where only the files that git tracks are taken. */
  readonly reason?: SkipReason;
}

export interface Search {
  wants(name: string): boolean;
  skips?(path: string, isFolder: boolean): boolean;
  /** The search ends, incomplete, after so many folder entries. */
  readonly maxEntries?: number;
}

export interface Found {
  readonly files: string[];
  readonly obstacles: Obstacle[];
  readonly skipped: Skipped[];
  complete: boolean;
}

/** Emacs's lock links, and the metadata that macOS leaves beside files in archives. */
const NOT_SOURCE = /^\.[#_]/;

export function isLuaFile(name: string): boolean {
  return /\.(?:luau?|nse|p8)$/i.test(name);
}

function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

/** Searches a folder, pausing after each folder within it. A file that links lead to as well is found once. */
export function* walk(disk: Disk, gitignore: Gitignore, root: string, search: Search): Generator<void, Found> {
  const found: Found = { files: [], obstacles: [], skipped: [], complete: true };
  const folders: Folder[] = [{ path: root, real: realPath(root) }];
  const links: { path: string; name: string; parent: Folder }[] = [];
  const seen = new Set(folders.map(({ real }) => real));
  let budget = search.maxEntries ?? Number.POSITIVE_INFINITY;

  const wants = (name: string): boolean => search.wants(name) && !NOT_SOURCE.test(name);

  function visit(path: string, name: string, real: string, kind: EntryKind, parent: Folder): void {
    const isFolder = kind === "folder";
    if (!(isFolder || wants(name)) || seen.has(real) || search.skips?.(path, isFolder)) return;
    const verdict = gitignore.judge(path, isFolder, parent.reason);
    if (verdict === "metadata") return;
    if (verdict === "gitignore" || verdict === "installed") {
      found.skipped.push({ path, isFolder, reason: verdict });
      return;
    }
    seen.add(real);
    const reason = verdict === "tracked-only" ? (parent.reason ?? gitignore.reasonToSkip(path, true)) : undefined;
    if (isFolder) folders.push({ path, real, reason });
    else found.files.push(path);
  }

  function follow(path: string, name: string, parent: Folder): void {
    const note = (reason: string, isFolder: boolean): void => {
      if (gitignore.judge(path, isFolder, parent.reason) === "search" && !search.skips?.(path, isFolder))
        found.obstacles.push({ path, reason, harmless: true });
    };
    try {
      const real = realpathSync.native(path);
      const isFolder = statSync(real).isDirectory();
      if (!isFolder || !isWithin(real, parent.real)) visit(path, name, real, isFolder ? "folder" : "file", parent);
      else note("this link loops back to a folder above it", true);
    } catch (error) {
      // The check of a file that is wanted names the cause.
      if (wants(name)) visit(path, name, path, "link", parent);
      else if (errorCode(error) === "ELOOP") note(causeOf(error), false);
    }
  }

  // Links wait until no real folder is left, so that a file is found under its own name if it has one.
  let nextFolder = 0;
  let nextLink = 0;
  for (;;) {
    const folder = folders[nextFolder];
    if (!folder) {
      const link = links[nextLink++];
      if (!link) break;
      follow(link.path, link.name, link.parent);
      continue;
    }
    nextFolder++;
    const { entries, error } = disk.list(folder.path);
    if (error) found.obstacles.push({ path: folder.path, reason: causeOf(error), harmless: false });
    for (const [name, kind] of entries) {
      const path = prefixOf(folder.path) + name;
      if (kind === "link") links.push({ path, name, parent: folder });
      else visit(path, name, prefixOf(folder.real) + name, kind, folder);
    }
    budget -= entries.size;
    found.complete = budget >= 0;
    if (!found.complete) break;
    yield;
  }
  found.files.sort();
  found.obstacles.push(...gitignore.obstacles());
  return found;
}

/** Runs pausable work to its end. */
export function finish<Result>(work: Generator<void, Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}
