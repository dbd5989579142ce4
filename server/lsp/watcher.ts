import { type FSWatcher, statSync, watch } from "node:fs";
import { basename, dirname, join } from "node:path";
import { isGitState, isWithin, matters } from "../project";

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
  private readonly watchers = new Map<string, FSWatcher | undefined>();
  private readonly gathered: Change[] = [];
  private read = new Set<string>();
  private folders: readonly string[] = [];

  constructor(
    private readonly onChange: (paths: readonly string[]) => void,
    /** A baseline can have any name. */
    private readonly isBaseline: (path: string) => boolean,
  ) {}

  /** `read` are the folders that findings depend on. `clientWatches` says whether the client covers the workspace's. */
  update(read: Iterable<string>, folders: readonly string[], clientWatches: boolean): void {
    this.read = new Set(read);
    this.folders = folders;
    const wanted = new Set([...this.read].filter((folder) => !clientWatches || !this.isInWorkspace(folder)));
    for (const folder of this.watchers.keys()) if (!wanted.has(folder)) this.stop(folder);
    for (const folder of wanted) {
      if (!this.watchers.has(folder) && this.watchers.size < MAX_WATCHED_FOLDERS) this.start(folder);
    }
  }

  report(changes: readonly Change[]): void {
    const relevant = [...new Set(changes.filter((change) => this.isRelevant(change)).map(({ path }) => path))];
    // A folder that was deleted and made again needs a new watch.
    for (const path of relevant) this.stop(path);
    if (relevant.length > 0) this.onChange(relevant);
  }

  private isInWorkspace(path: string): boolean {
    return this.folders.some((folder) => isWithin(folder, path));
  }

  private isRelevant({ path, moved }: Change): boolean {
    // Windows reports a write to a folder whenever a file in it is saved, which must not discard all that is in it.
    if (this.read.has(path)) return moved;
    if (this.isBaseline(path)) return true;
    if (/[\\/](?:node_modules|\.git)[\\/]/.test(path) && !this.read.has(dirname(path))) return false;
    return matters(basename(path)) || isGitState(path) || (moved && this.isInWorkspace(path) && isFolder(path));
  }

  private start(folder: string): void {
    try {
      const watcher = watch(folder, { persistent: false }, (event, name) =>
        this.gather({ path: join(folder, name ?? ""), moved: event === "rename" }),
      );
      watcher.on("error", () => this.stop(folder));
      this.watchers.set(folder, watcher);
    } catch {
      // It is gone or unreadable, or the system has no watch left. A change in its parent brings another try.
      this.watchers.set(folder, undefined);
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

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
