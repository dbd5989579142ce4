import { join } from "node:path";
import { HOSTS, type HostChoice } from "../../rules";
import type { Disk } from "./disk";

/** The files that mark a folder as a host's: `mod.conf`, `*.toc:## Interface`, or a path such as `lua/autorun/`. */
const MANIFESTS = [...HOSTS.values()].flatMap(({ name: host, recognise: { files = [] } }) =>
  files.map((marker) => {
    const [pattern = "", ...text] = marker.split(":");
    return { host, pattern, text: text.join(":") };
  }),
);

export const MANIFEST_PATTERNS: readonly string[] = MANIFESTS.flatMap(({ pattern }) =>
  pattern.includes("/") ? [] : pattern,
);

function matches(pattern: string, name: string): boolean {
  return pattern.startsWith("*") ? name.endsWith(pattern.slice(1)) : name === pattern;
}

export function mayBeManifest(name: string): boolean {
  return MANIFEST_PATTERNS.some((pattern) => matches(pattern, name));
}

function hasPath(disk: Disk, folder: string, [name, ...rest]: readonly string[]): boolean {
  return !name || (disk.has(folder, name) && hasPath(disk, join(folder, name), rest));
}

/** The hosts whose manifests are in this very folder. */
export function hostsOfManifests(disk: Disk, folder: string): HostChoice[] {
  const names = [...disk.list(folder).entries.keys()].filter(mayBeManifest);
  return MANIFESTS.flatMap(({ host, pattern, text }) => {
    const found =
      pattern.includes("/") && hasPath(disk, folder, pattern.split("/"))
        ? pattern
        : names.find((name) => matches(pattern, name) && disk.tryRead(join(folder, name))?.includes(text));
    return found === undefined ? [] : { name: host, reason: `the project has ${found}` };
  });
}
