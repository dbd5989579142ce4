import { randomUUID } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { isAbsolute, join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { digestOf } from "./digest";

/** build.mjs puts the digest of the bundles here, so that no build reads what another wrote. */
declare const LUALINT_BUILD_DIGEST: string | undefined;
const BUILD = typeof LUALINT_BUILD_DIGEST === "string" ? LUALINT_BUILD_DIGEST : "not bundled";
const DIGEST_LENGTH = digestOf().length;
/** The folder may hold other things, which are never touched. The tail marks a write in progress. */
const OWN_NAME = /^[0-9a-f]{32}\.lualint-cache(?:\.[0-9a-f-]{36})?$/;

const MAX_BYTES = 256 * 2 ** 20;
const MAX_FILES = 2000;
const MAX_UNUSED_MILLISECONDS = 30 * 24 * 60 * 60 * 1000;

/** The folder that the system keeps for a user's caches. Nothing for a user without a home. */
export function defaultCacheFolder(): string | undefined {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME)) return join(XDG_CACHE_HOME, "lualint");
  if (process.platform === "win32" && LOCALAPPDATA) return join(LOCALAPPDATA, "lualint", "Cache");
  const home = attempt(homedir);
  if (!home || !isAbsolute(home)) return undefined;
  return join(home, process.platform === "darwin" ? "Library/Caches" : ".cache", "lualint");
}

/** A cache only saves time, so no trouble with it is an error. */
function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** Keeps plain data under names, in one folder. What is read is whole and from this build, or else absent. */
export class Store<Data> {
  constructor(private readonly folder: string) {}

  read(name: string): Data | undefined {
    const path = this.pathOf(name);
    return attempt(() => {
      const bytes = readFileSync(path);
      const body = bytes.subarray(DIGEST_LENGTH);
      if (bytes.toString("latin1", 0, DIGEST_LENGTH) !== digestOf(BUILD, name, body)) return undefined;
      // What was used last is pruned last.
      attempt(() => utimesSync(path, new Date(), new Date()));
      return deserialize(body) as Data;
    });
  }

  /** Another run sees the old file or the new one. `data` is not called if the folder cannot be written to. */
  write(name: string, data: () => Data): void {
    const path = this.pathOf(name);
    const draft = `${path}.${randomUUID()}`;
    attempt(() => {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      writeFileSync(draft, "", { flag: "wx", mode: 0o600 });
      const body = serialize(data());
      writeFileSync(draft, Buffer.concat([Buffer.from(digestOf(BUILD, name, body)), body]));
      renameSync(draft, path);
    });
    attempt(() => rmSync(draft, { force: true }));
  }

  /** Removes what has not been used for long, and the oldest of the rest while there is too much. */
  prune(): void {
    const names = attempt(() => readdirSync(this.folder))?.filter((name) => OWN_NAME.test(name)) ?? [];
    const files = names.flatMap((name) => {
      const path = join(this.folder, name);
      const stats = attempt(() => statSync(path));
      return stats ? { path, size: stats.size, age: Date.now() - stats.mtimeMs } : [];
    });
    let bytes = 0;
    for (const [count, { path, size, age }] of files.sort((a, b) => a.age - b.age).entries()) {
      bytes += size;
      if (count >= MAX_FILES || bytes > MAX_BYTES || age > MAX_UNUSED_MILLISECONDS) attempt(() => rmSync(path));
    }
  }

  private pathOf(name: string): string {
    return join(this.folder, `${digestOf(BUILD, name)}.lualint-cache`);
  }
}
