import { join, resolve } from "node:path";
import { hostLanguageOf } from "../../rules";
import { type Disk, readBytes, slashed } from "./disk";
import { Refusal } from "./errors";
import { type GitIndex, parseGitIndex } from "./git-index";
import { isLuaFile } from "./walk";

interface Tracked {
  readonly paths: ReadonlySet<string>;
  /** Every folder above one of the paths. */
  readonly folders: ReadonlySet<string>;
}

/** Whether a change to this file can change what git tracks or ignores. */
export function isGitState(path: string): boolean {
  return /\.git[\\/](?:.*[\\/])?(?:index|info[\\/]exclude)$/.test(path);
}

function isSource(path: string): boolean {
  return isLuaFile(path) || hostLanguageOf(path) !== undefined;
}

/** What the `.git` in a folder says about the source files below it. */
export class GitRepository {
  /** Holds the index. */
  private readonly own: string;
  /** Holds what linked work trees share. */
  private readonly common: string;
  private tracked: Tracked | undefined;
  /** Why the tracked files are not known, once they have been asked for. */
  problem: { readonly path: string; readonly reason: string } | undefined;

  constructor(
    private readonly disk: Disk,
    readonly folder: string,
  ) {
    // In a submodule or a linked work tree, `.git` is a file that names the folder.
    const pointer = /^gitdir: (.+)/.exec(this.read(folder, ".git"))?.[1];
    this.own = resolve(folder, pointer ?? ".git");
    this.common = resolve(this.own, this.read(this.own, "commondir").trim());
  }

  /** The patterns of `info/exclude`. */
  excludes(): string {
    return this.read(this.common, "info", "exclude");
  }

  tracks(path: string): boolean {
    return this.load().paths.has(this.nameOf(path));
  }

  tracksWithin(folder: string): boolean {
    return this.load().folders.has(this.nameOf(folder));
  }

  /** macOS lists a name decomposed where git stores it composed. */
  private nameOf(path: string): string {
    return slashed(this.folder, path).normalize();
  }

  private read(folder: string, ...names: string[]): string {
    const path = this.disk.find(folder, names);
    return (path && this.disk.tryRead(path)) ?? "";
  }

  private readIndex(name: string): GitIndex | undefined {
    const path = join(this.own, name);
    const hashBytes = /^\s*objectformat\s*=\s*sha256/im.test(this.read(this.common, "config")) ? 32 : 20;
    try {
      const index = parseGitIndex(readBytes(path), hashBytes, isSource);
      if (!index) throw new Refusal("it is damaged, or of an unknown version");
      return index;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.problem = { path, reason: `${error.message}, so tracked files that match an ignore pattern are left out` };
      return undefined;
    }
  }

  private load(): Tracked {
    if (this.tracked) return this.tracked;
    const index = this.disk.has(this.own, "index") ? this.readIndex("index") : undefined;
    const shared = index?.shared ? this.readIndex(index.shared) : undefined;
    const paths = new Set([index, shared].flatMap((part) => part?.paths ?? []).map((path) => path.normalize()));
    const folders = new Set<string>();
    for (const path of paths) {
      for (let end = path.lastIndexOf("/"); end > 0; end = path.lastIndexOf("/", end - 1)) {
        if (folders.has(path.slice(0, end))) break;
        folders.add(path.slice(0, end));
      }
    }
    this.tracked = { paths, folders };
    return this.tracked;
  }
}
