import { readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { Disk, isWithin, type Listing, upwards } from "./disk";

/** Past this many links in a row, they form a loop. */
const MAX_LINKS = 40;

function targetOf(path: string): string | undefined {
  try {
    const target = readlinkSync(path);
    return resolve(realpathSync.native(dirname(path)), target);
  } catch {
    return undefined;
  }
}

/**
 * A disk that knows the symbolic links on the way to all that it has read. A change is reported, and a document is
 * opened, under one of a file's names, and counts for all of them.
 */
export class LinkedDisk extends Disk {
  /** The paths that were read, the folders above them, and the same for the targets of those that are links. */
  private readonly met = new Set<string>();
  private readonly targets = new Map<string, string>();
  private readonly folders = new Set<string>();

  /** `onFolder` hears of a folder before anything in it is read, so that a watch on it misses no change. */
  constructor(private readonly onFolder: (folder: string) => void = () => {}) {
    super();
  }

  override list(folder: string): Listing {
    if (!this.folders.has(folder)) this.dependOn(folder);
    return super.list(folder);
  }

  override unsaved(path: string): string | undefined {
    this.meet(path);
    const own = this.overlays.get(path);
    if (own !== undefined || this.targets.size === 0) return own;
    const real = this.realPath(path);
    for (const [open, text] of this.overlays) if (this.realPath(open) === real) return text;
    return undefined;
  }

  /** These paths, their other names, and the links that lead into them. */
  namesOf(paths: readonly string[]): string[] {
    const names = new Set(paths);
    const add = (name: string): void => {
      if (this.met.has(name) || this.met.has(dirname(name))) names.add(name);
    };
    for (const name of names) {
      for (const [link, target] of this.targets) {
        if (isWithin(name, target)) add(link);
        else if (isWithin(target, name)) add(link + name.slice(target.length));
        // A link can change while its target stays as it was.
        if (name !== link && isWithin(link, name)) add(target + name.slice(link.length));
      }
    }
    return [...names];
  }

  /** Reads the links at and below these paths again, and says whether any leads somewhere else now. */
  refreshLinks(paths: readonly string[]): boolean {
    const named = new Set(paths.filter((path) => isAbsolute(path)));
    const below = [...this.met].filter((path) => [...upwards(dirname(path))].some((outer) => named.has(outer)));
    const relinked = [...named, ...below].filter((path) => targetOf(path) !== this.targets.get(path));
    for (const path of relinked) this.follow(path);
    // Their contents lie elsewhere now.
    for (const folder of relinked.length > 0 ? [...this.folders] : []) this.dependOn(folder);
    return relinked.length > 0;
  }

  private realPath(path: string, links = 0): string {
    const parent = dirname(path);
    if (parent === path || !isAbsolute(path) || links > MAX_LINKS) return path;
    const target = this.targets.get(path);
    return target ? this.realPath(target, links + 1) : join(this.realPath(parent, links), basename(path));
  }

  /** Learns of the links on the way to a path. */
  meet(path: string): void {
    if (this.met.has(path) || !isAbsolute(path)) return;
    this.met.add(path);
    this.meet(dirname(path));
    this.follow(path);
  }

  private follow(path: string): void {
    const target = targetOf(path);
    if (target === undefined) return void this.targets.delete(path);
    this.targets.set(path, target);
    this.meet(target);
    for (const folder of upwards(dirname(target))) this.dependOn(folder);
  }

  private dependOn(folder: string): void {
    this.meet(folder);
    for (const name of [folder, this.realPath(folder)]) {
      if (this.folders.has(name)) continue;
      this.folders.add(name);
      this.meet(name);
      this.onFolder(name);
    }
  }
}
