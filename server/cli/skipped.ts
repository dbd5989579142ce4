import { type Dirent, readdirSync } from "node:fs";
import { join } from "node:path";
import { isLuaFile, type Skipped } from "../project/walk";
import { displayPath } from "./report";

/** A skipped folder can be huge, so the look for Lua in it ends after so many entries. */
const MAX_ENTRIES = 2000;
const MAX_NAMED = 5;

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    // It was not going to be checked anyway.
    return [];
  }
}

export function holdsLua({ path, isFolder }: Skipped): boolean {
  if (!isFolder) return isLuaFile(path);
  const folders = [path];
  let budget = MAX_ENTRIES;
  for (const folder of folders) {
    const entries = entriesOf(folder);
    if (entries.some((entry) => !entry.isDirectory() && isLuaFile(entry.name))) return true;
    budget -= entries.length;
    if (budget < 0) break;
    for (const entry of entries) if (entry.isDirectory()) folders.push(join(folder, entry.name));
  }
  return false;
}

/** A folder's name ends with a slash. */
export function skippedName({ path, isFolder }: Skipped): string {
  return displayPath(path) + (isFolder ? "/" : "");
}

/** Sentences that name what was skipped, folders first. */
export function describeSkipped(skipped: readonly Skipped[]): string {
  const names = skipped.toSorted((a, b) => Number(b.isFolder) - Number(a.isFolder)).map(skippedName);
  const more = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : "";
  const reasons = new Set(skipped.map(({ reason }) => (reason === "installed" ? "installed" : "ignored by git")));
  return `Skipped Lua that is ${[...reasons].sort().join(" or ")}: ${names.slice(0, MAX_NAMED).join(", ")}${more}. Name a path to check it.`;
}
