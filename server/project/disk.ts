import { closeSync, constants, fstatSync, lstatSync, openSync, readdirSync, readFileSync, readSync } from "node:fs";
import { dirname, sep } from "node:path";
import { type Decoded, decode } from "./encoding";
import { causeOf, errorCode, Refusal } from "./errors";

/** Past this a file is refused unread. The limit on text, which the library sets, is lower. */
const MAX_FILE_BYTES = 64 * 2 ** 20;

export type EntryKind = "file" | "folder" | "link" | "other";

export interface Listing {
  readonly entries: ReadonlyMap<string, EntryKind>;
  /** Why the folder could not be read. */
  readonly error?: unknown;
}

export interface Source extends Decoded {
  readonly bytes: Buffer;
}

function whyMissing(path: string): string {
  if (lstatSync(path, { throwIfNoEntry: false })) return "it is a link to a file that does not exist";
  return path.includes("\ufffd") ? "its name is not valid UTF-8" : "no such file or folder";
}

function readOpen(descriptor: number): Buffer {
  const stats = fstatSync(descriptor);
  if (!stats.isFile()) throw new Refusal("it is not a regular file");
  if (stats.size > MAX_FILE_BYTES) throw new Refusal(`it is larger than ${MAX_FILE_BYTES / 2 ** 20} MiB`);
  // One byte more shows whether the size was right.
  const bytes = Buffer.allocUnsafe(stats.size + 1);
  const length = readSync(descriptor, bytes, 0, bytes.length, 0);
  return length === stats.size ? bytes.subarray(0, length) : readFileSync(descriptor);
}

export function readBytes(path: string): Buffer {
  let descriptor: number | undefined;
  try {
    // Opening a named pipe must not wait for a writer.
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    return readOpen(descriptor);
  } catch (error) {
    throw new Refusal(errorCode(error) === "ENOENT" ? whyMissing(path) : causeOf(error));
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Throws a `Refusal` that names the cause. */
export function readSource(path: string): Source {
  const bytes = readBytes(path);
  return { bytes, ...decode(bytes) };
}

/** What every path below a folder starts with. */
export function prefixOf(folder: string): string {
  return folder.endsWith(sep) ? folder : folder + sep;
}

export function isWithin(folder: string, path: string): boolean {
  return path === folder || path.startsWith(prefixOf(folder));
}

/** A path below a folder, as patterns spell it. */
export function slashed(folder: string, path: string): string {
  return path.slice(prefixOf(folder).length).replaceAll(sep, "/");
}

/** The folder, then each one above it. */
export function* upwards(folder: string): Generator<string> {
  for (let current = folder; ; current = dirname(current)) {
    yield current;
    if (dirname(current) === current) return;
  }
}

export function cached<Key, Value>(cache: Map<Key, Value>, key: Key, compute: () => Value): Value {
  const known = cache.get(key);
  if (known !== undefined || cache.has(key)) return known as Value;
  const value = compute();
  cache.set(key, value);
  return value;
}

function list(folder: string): Listing {
  const entries = new Map<string, EntryKind>();
  try {
    for (const entry of readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const special = entry.isSymbolicLink() ? "link" : "other";
      entries.set(entry.name, entry.isFile() ? "file" : entry.isDirectory() ? "folder" : special);
    }
    return { entries };
  } catch (error) {
    return { entries, error };
  }
}

/** The files as lualint sees them: each folder listed once, and unsaved text in front of the disk. */
export class Disk {
  /** The files that were read as baselines. No name tells that a change to one of them matters. */
  readonly baselines = new Set<string>();
  private readonly listings = new Map<string, Listing>();

  constructor(readonly overlays = new Map<string, string>()) {}

  list(folder: string): Listing {
    return cached(this.listings, folder, () => list(folder));
  }

  has(folder: string, name: string): boolean {
    return this.list(folder).entries.has(name);
  }

  /** The file at these names below a folder. Letter case counts on every system, so that all of them agree. */
  find(folder: string, names: readonly string[]): string | undefined {
    let path = folder;
    let kind: EntryKind | undefined;
    for (const name of names) {
      kind = this.list(path).entries.get(name);
      if (!kind) return undefined;
      path = prefixOf(path) + name;
    }
    return kind === "folder" ? undefined : path;
  }

  unsaved(path: string): string | undefined {
    return this.overlays.get(path);
  }

  /** Throws a `Refusal` that names the cause. */
  read(path: string): string {
    return this.unsaved(path) ?? decode(readBytes(path)).text;
  }

  tryRead(path: string): string | undefined {
    try {
      return this.read(path);
    } catch (error) {
      if (error instanceof Refusal) return undefined;
      throw error;
    }
  }

  /** Forgets the listings that these paths may have changed, and says whether any entry came or went. */
  refresh(paths: readonly string[]): boolean {
    const above = new Set(paths.flatMap((path) => [...upwards(dirname(path))]));
    const named = new Set(paths);
    let changed = false;
    for (const [folder, before] of this.listings) {
      if (!above.has(folder) && ![...upwards(folder)].some((outer) => named.has(outer))) continue;
      const now = list(folder);
      this.listings.set(folder, now);
      changed ||=
        now.entries.size !== before.entries.size ||
        [...now.entries].some(([name, kind]) => before.entries.get(name) !== kind);
    }
    return changed;
  }
}
