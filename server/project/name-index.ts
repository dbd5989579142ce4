/** Which files give which names, kept right as files change. */
export class NameIndex {
  /** The files whose names have yet to be added. */
  readonly pending = new Set<string>();
  private readonly namesByFile = new Map<string, readonly string[]>();
  private readonly filesByName = new Map<string, Set<string>>();
  /** The names that a pending file had. */
  private readonly expired = new Map<string, readonly string[]>();
  /** The version in which each name last gained or lost a file. Kept only once somebody has asked for a version. */
  private changedAt: Map<string, number> | undefined;
  private versions = 0;
  private readonly sorted = new Map<string, readonly string[]>();

  /** No name may stand twice. */
  add(path: string, names: readonly string[]): void {
    if (!this.pending.delete(path)) return;
    this.namesByFile.set(path, names);
    for (const name of names) {
      const files = this.filesByName.get(name);
      if (files) files.add(path);
      else this.filesByName.set(name, new Set([path]));
      this.sorted.delete(name);
    }
    if (this.changedAt) {
      const lost = new Set(this.expired.get(path));
      const gained = names.filter((name) => !lost.delete(name));
      if (gained.length + lost.size > 0) this.versions++;
      for (const name of [...gained, ...lost]) this.changedAt.set(name, this.versions);
    }
    this.expired.delete(path);
  }

  /** Takes a file's names out until they are added again. */
  expire(path: string): void {
    if (this.pending.has(path)) return;
    const names = this.namesByFile.get(path);
    for (const name of names ?? []) {
      const files = this.filesByName.get(name);
      files?.delete(path);
      if (files?.size === 0) this.filesByName.delete(name);
      this.sorted.delete(name);
    }
    if (names) this.expired.set(path, names);
    this.namesByFile.delete(path);
    this.pending.add(path);
  }

  remove(path: string): void {
    this.expire(path);
    this.add(path, []);
    this.namesByFile.delete(path);
  }

  /** Tells from now on whether a name has gained or lost a file. */
  changesFromNow(): { has(name: string): boolean } {
    this.changedAt ??= new Map();
    const { changedAt, versions } = this;
    return { has: (name) => this.versions > versions && (changedAt.get(name) ?? 0) > versions };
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
