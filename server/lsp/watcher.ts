import { type FSWatcher, realpathSync, statSync, watch } from "node:fs";
import { basename, dirname, join } from "node:path";
import { isGitState, isWithin, matters, type Workspace } from "../project";
import { cached, upwards } from "../project/disk";
import type { FolderSettings } from "./folder-settings";

/** The system's watches are shared with other programs. */
const MAX_WATCHED_FOLDERS = 2000;
/** Milliseconds for which the system's events are gathered: one save makes several. */
const GATHERING = 30;

export interface Change {
  readonly path: string;
  /** It was created, deleted or renamed, not merely written to. */
  readonly moved: boolean;
}

/** Hears of changes on disk: from the client where it can watch, and from the system everywhere else. */
export class Watcher {
  private readonly watchers = new Map<string, FSWatcher>();
  private readonly gathered: Change[] = [];
  /** The folders that findings depend on. */
  private readonly read = new Set<string>();
  private readonly realPaths = new Map<string, string>();

  constructor(
    private readonly workspace: Workspace,
    private readonly settings: FolderSettings,
    /** Whether the client covers the workspace's folders. */
    private clientWatches: boolean,
    private readonly onChange: (paths: readonly string[]) => void,
  ) {}

  add(folder: string): void {
    this.read.add(folder);
    this.start(folder);
  }

  /** After the client has refused to watch. */
  takeOver(): void {
    this.clientWatches = false;
    this.update();
  }

  /** After the workspace's folders have changed. */
  update(): void {
    for (const folder of this.read) {
      if (this.isClients(folder)) this.stop(folder);
      else this.start(folder);
    }
  }

  report(changes: readonly Change[]): void {
    const relevant = changes
      .flatMap(({ path, moved }) => this.workspace.namesOf([path]).map((name) => ({ path: name, moved })))
      .filter((change) => this.isRelevant(change));
    if (relevant.length === 0) return;
    // A watch stays with a folder that is moved away, and so do those below it.
    const moved = new Set(relevant.flatMap(({ path }) => (this.read.has(path) ? path : [])));
    for (const folder of moved.size > 0 ? this.read : []) {
      if (![...upwards(folder)].some((outer) => moved.has(outer))) continue;
      this.stop(folder);
      this.start(folder);
    }
    this.onChange([...new Set(relevant.map(({ path }) => path))]);
  }

  private isClients(folder: string): boolean {
    return this.clientWatches && this.isInWorkspace(folder);
  }

  /** A workspace folder can itself be reached through a link. */
  private isInWorkspace(path: string): boolean {
    return this.settings.folders.some(
      (folder) =>
        isWithin(folder, path) ||
        isWithin(
          cached(this.realPaths, folder, () => realPathOf(folder)),
          path,
        ),
    );
  }

  private isRelevant({ path, moved }: Change): boolean {
    // Windows reports a write to a folder whenever a file in it is saved, which must not discard all that is in it.
    if (this.read.has(path)) return moved;
    // A baseline can have any name.
    if (this.workspace.settings.isBaseline(path)) return true;
    if (/[\\/](?:node_modules|\.git)[\\/]/.test(path) && !this.read.has(dirname(path))) return false;
    return matters(basename(path)) || isGitState(path) || (moved && this.isInWorkspace(path) && isFolder(path));
  }

  private start(folder: string): void {
    if (this.watchers.has(folder) || this.watchers.size >= MAX_WATCHED_FOLDERS || this.isClients(folder)) return;
    try {
      const watcher = watch(folder, { persistent: false }, (event, name) =>
        this.gather({ path: join(folder, name ?? ""), moved: event === "rename" }),
      );
      watcher.on("error", () => this.stop(folder));
      this.watchers.set(folder, watcher);
    } catch {
      // It is gone or unreadable, or the system has no watch left. A change in its parent brings another try.
    }
  }

  private stop(folder: string): void {
    this.watchers.get(folder)?.close();
    this.watchers.delete(folder);
  }

  private gather(change: Change): void {
    if (this.gathered.length === 0) setTimeout(() => this.report(this.gathered.splice(0)), GATHERING);
    this.gathered.push(change);
  }
}

function realPathOf(folder: string): string {
  try {
    return realpathSync.native(folder);
  } catch {
    return folder;
  }
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
