/** Which files give which names, kept right as files change. */
export class NameIndex {
  /** The files whose names have yet to be added. */
  readonly pending = new Set<string>();
  private readonly namesByFile = new Map<string, readonly string[]>();
  private readonly filesByName = new Map<string, Set<string>>();
  /** Kept only once somebody has asked. */
  private changed: Set<string> | undefined;
  private readonly sorted = new Map<string, readonly string[]>();

  /** No name may stand twice. */
  add(path: string, names: readonly string[]): void {
    if (!this.pending.delete(path)) return;
    this.namesByFile.set(path, names);
    for (const name of names) {
      const files = this.filesByName.get(name);
      if (files) files.add(path);
      else this.filesByName.set(name, new Set([path]));
      this.changed?.add(name);
      this.sorted.delete(name);
    }
  }

  /** Takes a file's names out until they are added again. */
  expire(path: string): void {
    if (this.pending.has(path)) return;
    for (const name of this.namesByFile.get(path) ?? []) {
      const files = this.filesByName.get(name);
      files?.delete(path);
      this.changed?.add(name);
      if (files?.size === 0) this.filesByName.delete(name);
      this.sorted.delete(name);
    }
    this.namesByFile.delete(path);
    this.pending.add(path);
  }

  remove(path: string): void {
    this.expire(path);
    this.add(path, []);
    this.namesByFile.delete(path);
  }

  /** The names of the files that came, went or changed since the last call; undefined on the first. */
  takeChanges(): ReadonlySet<string> | undefined {
    const { changed } = this;
    this.changed = new Set();
    return changed;
  }

  hasBesides(name: string, path: string): boolean {
    const files = this.filesByName.get(name);
    return files !== undefined && files.size > (files.has(path) ? 1 : 0);
  }

  /** In order of their paths. */
  filesOf(name: string): readonly string[] {
    const files = this.filesByName.get(name);
    if (!files) return [];
    const sorted = this.sorted.get(name) ?? [...files].sort();
    this.sorted.set(name, sorted);
    return sorted;
  }
}
