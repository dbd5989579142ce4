import { statSync } from "node:fs";
import type { Summary } from "../../rules";
import type { StoredSummary } from "./cache/stored-summary";
import { cached, type Disk } from "./disk";

/** From this length on, analysing a file takes long enough for a key to be felt waiting. */
export const LARGE_LENGTH = 200_000;

/** The last summary of a large file. `stored` is absent if it was made on the main thread. */
interface Latest {
  readonly summary: Summary | undefined;
  readonly stored?: StoredSummary;
}

/**
 * The files that the editor's main thread analyses only for the user's own keys. Each one's last summary stands in
 * until another thread has made the new one, also across a change of settings.
 */
export class LargeFiles {
  readonly latest = new Map<string, Latest>();
  /** The files whose summaries were asked for, and are missing or out of date. */
  readonly awaited = new Set<string>();
  private readonly sizes = new Map<string, boolean>();

  constructor(private readonly disk: Disk) {}

  has(path: string): boolean {
    return cached(this.sizes, path, () => {
      const isLarge = isLargeFile(this.disk, path);
      if (!isLarge) this.latest.delete(path);
      return isLarge;
    });
  }

  standIn(path: string): Summary | undefined {
    this.awaited.add(path);
    return this.latest.get(path)?.summary;
  }

  learn(path: string, latest: Latest): void {
    this.awaited.delete(path);
    if (this.has(path)) this.latest.set(path, latest);
  }

  /** All that it has an opinion on, large or not. */
  paths(): Iterable<string> {
    return this.sizes.keys();
  }

  forget(path: string): void {
    this.sizes.delete(path);
    this.awaited.delete(path);
  }
}

/** Without reading it. */
export function isLargeFile(disk: Disk, path: string): boolean {
  try {
    return (disk.unsaved(path)?.length ?? statSync(path).size) >= LARGE_LENGTH;
  } catch {
    return false;
  }
}
