import { isWithin, type Workspace } from "../project";
import type { FolderSettings } from "./folder-settings";

/** The files whose findings show even while they are closed. */
export class ListedFiles {
  readonly paths = new Set<string>();
  /** The folders that were linted to the end. Their new files are listed too. */
  private readonly lintedFolders = new Set<string>();
  /** The files that a lint has reached, for one that is cancelled. */
  private readonly reached = new Set<string>();
  private searchedAt: number | undefined;
  private search: Generator<void, void> | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly settings: FolderSettings,
    private readonly onUnlisted: (path: string) => void,
  ) {}

  add(path: string): void {
    this.reached.add(path);
    this.paths.add(path);
  }

  addFolders(folders: readonly string[]): void {
    for (const folder of folders) this.lintedFolders.add(folder);
    this.searchedAt = undefined;
  }

  /** Lists one more folder if files may have come or gone. False when the list is up to date. */
  step(): boolean {
    if (this.searchedAt !== this.workspace.surveys) this.search = this.searchAgain();
    this.searchedAt = this.workspace.surveys;
    if (!this.search) return false;
    if (this.search.next().done) this.search = undefined;
    return true;
  }

  private *searchAgain(): Generator<void, void> {
    const { settings, workspace, reached } = this;
    const found = new Set<string>();
    for (const folder of settings.folders) {
      const isWhole = this.lintedFolders.has(folder) || settings.of(folder).scope === "workspace";
      if (!isWhole && ![...reached].some((path) => isWithin(folder, path))) continue;
      for (const path of (yield* workspace.search(folder)).files) if (isWhole || reached.has(path)) found.add(path);
    }
    for (const path of this.paths) {
      if (found.has(path)) continue;
      this.paths.delete(path);
      this.onUnlisted(path);
    }
    for (const path of found) this.paths.add(path);
  }
}
