import { createHash, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { CACHE } from "./corpus";

export function hashOf(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 20);
}

/** Makes a file or folder once. It appears whole, so that runs at the same time can share it. */
export function makeOnce(path: string, make: (draft: string) => void): string {
  if (existsSync(path)) return path;
  const draft = `${path}.${randomUUID()}`;
  mkdirSync(dirname(path), { recursive: true });
  try {
    make(draft);
    renameSync(draft, path);
  } catch (error) {
    // Another run may have been first.
    if (!existsSync(path)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return path;
}

function pathOf(folder: string, key: unknown): string {
  return join(CACHE, folder, `${hashOf(key)}.json`);
}

export function isCached(folder: string, key: unknown): boolean {
  return existsSync(pathOf(folder, key));
}

/** A value that is kept on disk as JSON. The key must hold all that it depends on. */
export function cached<Value>(folder: string, key: unknown, compute: () => Value): Value {
  const path = makeOnce(pathOf(folder, key), (draft) => writeFileSync(draft, JSON.stringify(compute())));
  return JSON.parse(readFileSync(path, "utf8"));
}
