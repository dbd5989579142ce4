import { basename, dirname, join } from "node:path";
import ignore, { type Ignore } from "ignore";
import { cached, type Disk, slashed } from "./disk";
import { GitRepository } from "./git-repository";
import type { Obstacle } from "./walk";

const REPOSITORY_MARKERS: readonly string[] = [".git", ".hg", ".jj", ".svn"];
/** Where package managers keep other people's code. */
const INSTALLED: readonly string[] = ["node_modules", ".luarocks", ".venv"];
/** What LuaRocks makes in `lua_modules`. Without them, the folder is the project's own. */
const ROCKS_TREE = [
  ["share", "lua"],
  ["lib", "lua"],
  ["lib", "luarocks"],
] as const;

export type SkipReason = "gitignore" | "installed";
/** `tracked-only` is for a folder that would be skipped, but for the files in it that git tracks. */
export type Verdict = "search" | "tracked-only" | "metadata" | SkipReason;

/** One file of patterns, and through `outer` those that it overrules. */
class Layer {
  private readonly patterns: Ignore;
  private readonly byDepth = new Map<number, Ignore>();

  constructor(
    private readonly folder: string,
    text: string,
    private readonly outer: Layer | undefined,
  ) {
    this.patterns = ignore({ ignorecase: false }).add(text);
  }

  ignores(path: string, isFolder: boolean): boolean {
    const name = slashed(this.folder, path);
    const { ignored, unignored } = this.atDepth(name.split("/").length).test(isFolder ? `${name}/` : name);
    return ignored || (!unignored && this.outer?.ignores(path, isFolder) === true);
  }

  /** The library ignores all that is in an ignored folder, though a lower file may have taken that folder back. */
  private atDepth(depth: number): Ignore {
    return cached(this.byDepth, depth, () => {
      const parents = Array.from({ length: depth - 1 }, (_, above) => `!/${"*/".repeat(above + 1)}`);
      return ignore({ ignorecase: false, allowRelativePaths: true }).add(this.patterns).add(parents);
    });
  }
}

/** What a search of folders leaves out: what git ignores and does not track, and installed packages. */
export class Gitignore {
  private readonly layers = new Map<string, Layer | undefined>();
  private readonly inSkipped = new Map<string, boolean>();
  private readonly repositories = new Map<string, GitRepository | undefined>();

  constructor(
    private readonly disk: Disk,
    /** A folder that the .gitignore files above it, and its own, say nothing about. */
    private readonly isCeiling: (folder: string) => boolean,
  ) {}

  /**
   * Judges the entry alone, so that an ignored folder can be searched by naming it. `inherited` is why its folder
   * would have been skipped.
   */
  judge(path: string, isFolder: boolean, inherited?: SkipReason): Verdict {
    const name = basename(path);
    if (isFolder && REPOSITORY_MARKERS.includes(name)) return "metadata";
    if (isFolder && INSTALLED.includes(name)) return "installed";
    const reason = inherited ?? this.reasonToSkip(path, isFolder);
    if (!reason) return "search";
    const repository = this.repositoryOf(dirname(path));
    if (repository?.tracks(path)) return "search";
    return isFolder && repository?.tracksWithin(path) ? "tracked-only" : reason;
  }

  /** Why the entry is skipped, unless git tracks it. */
  reasonToSkip(path: string, isFolder: boolean): SkipReason | undefined {
    if (isFolder && this.isInstalled(path)) return "installed";
    return this.layerOf(dirname(path))?.ignores(path, isFolder) ? "gitignore" : undefined;
  }

  /** Whether a search from above stops at the folder, on its way to a file that is tracked or is not. */
  stopsAt(folder: string, isTracked: boolean): boolean {
    const verdict = this.judge(folder, true);
    return verdict === "tracked-only" ? !isTracked : verdict !== "search";
  }

  /** Whether git tracks the file though a folder above it is skipped. Most files need no look at the index for this. */
  isTrackedException(path: string): boolean {
    const folder = dirname(path);
    return this.isInSkipped(folder) && this.repositoryOf(folder)?.tracks(path) === true;
  }

  isRepository(folder: string): boolean {
    return REPOSITORY_MARKERS.some((name) => this.disk.has(folder, name));
  }

  /** The indexes that were needed and could not be read. */
  obstacles(): Obstacle[] {
    const problems = [...new Set(this.repositories.values())].flatMap((repository) => repository?.problem ?? []);
    return problems.map((problem) => ({ ...problem, harmless: true }));
  }

  private isInSkipped(folder: string): boolean {
    return cached(this.inSkipped, folder, () => {
      if (this.isCeiling(folder) || this.isRepository(folder)) return false;
      return this.reasonToSkip(folder, true) !== undefined || this.isInSkipped(dirname(folder));
    });
  }

  private isInstalled(folder: string): boolean {
    const name = basename(folder);
    if (name !== "lua_modules") return INSTALLED.includes(name);
    return ROCKS_TREE.some(
      ([outer, inner]) => this.disk.has(folder, outer) && this.disk.has(join(folder, outer), inner),
    );
  }

  private repositoryOf(folder: string): GitRepository | undefined {
    return cached(this.repositories, folder, () => {
      if (this.isCeiling(folder)) return undefined;
      return this.disk.has(folder, ".git") ? new GitRepository(this.disk, folder) : this.repositoryOf(dirname(folder));
    });
  }

  private layerOf(folder: string): Layer | undefined {
    return cached(this.layers, folder, () => {
      if (this.isCeiling(folder)) return undefined;
      const outer = this.layerAbove(folder);
      const text = this.disk.has(folder, ".gitignore") && this.disk.tryRead(join(folder, ".gitignore"));
      return text ? new Layer(folder, text, outer) : outer;
    });
  }

  /** Inside an ignored folder, the patterns that ignored it no longer count. */
  private layerAbove(folder: string): Layer | undefined {
    if (!this.isRepository(folder)) return this.reasonToSkip(folder, true) ? undefined : this.layerOf(dirname(folder));
    const excludes = this.disk.has(folder, ".git") && this.repositoryOf(folder)?.excludes();
    return excludes ? new Layer(folder, excludes, undefined) : undefined;
  }
}
