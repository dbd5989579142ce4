import { join } from "node:path";
import type { HostChoice } from "../../rules";
import { dialectHostsOf } from "../../rules/hosts/dialect";
import type { Disk } from "./disk";
import { isLargeFile } from "./large-files";

const MAX_NEIGHBOURS = 40;

/** The hosts with a dialect that the first telling Lua file of this very folder cannot run without. */
export function hostsOfNeighbours(disk: Disk, folder: string): HostChoice[] {
  const names = [...disk.list(folder).entries].flatMap(([name, kind]) =>
    kind === "file" && name.endsWith(".lua") ? name : [],
  );
  for (const name of names.slice(0, MAX_NEIGHBOURS)) {
    // A key in a file beside it would wait for the search.
    if (isLargeFile(disk, join(folder, name))) continue;
    const hosts = dialectHostsOf(disk.tryRead(join(folder, name)) ?? "");
    if (hosts.length > 0)
      return hosts.map((host) => ({ name: host.name, reason: `${name} is written for ${host.title}` }));
  }
  return [];
}
