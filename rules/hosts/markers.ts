import type { CallNode, NameNode, Tree } from "../syntax/ast";
import { fieldName, isCallee } from "../syntax/walk";
import type { HostData } from "./format";
import { HOSTS } from "./hosts";

/** What in a file's own text gives a host away. */
export interface Sighting {
  readonly host: HostData;
  /** Those of its `recognise.globals` and `recognise.modules` that the file shows. */
  readonly markers: readonly string[];
  readonly reason: string;
  /** The file cannot run without the host: it does not test for it, and the markers are no coincidence. */
  readonly isNeeded: boolean;
}

const WHOLE_GLOBALS = new Set([...HOSTS.values()].flatMap(({ recognise }) => recognise.globals ?? []));

/** Whether a global of this name gives some host away. */
export function isHostGlobal(name: string): boolean {
  return WHOLE_GLOBALS.has(name);
}

/** By module: whether it is required outright, and not only through `pcall`. */
function requiredModules(tree: Tree): Map<string, boolean> {
  const modules = new Map<string, boolean>();
  for (const read of tree.globals.get("require")?.reads ?? []) {
    // The name is the last argument of `require(name)` and of `pcall(require, name)`.
    const name = read.parent?.type === "Call" ? (read.parent as CallNode).args.at(-1) : undefined;
    if (name?.type === "String") modules.set(name.value, modules.get(name.value) || isCallee(read));
  }
  return modules;
}

function matchesModule(marker: string, module: string): boolean {
  return marker.endsWith(".*") ? module.startsWith(marker.slice(0, -1)) : module === marker;
}

function showsGlobal(tree: Tree, marker: string): boolean {
  const [name = "", field] = marker.split(".");
  const reads = tree.globals.get(name)?.reads ?? [];
  return field === undefined ? reads.length > 0 : reads.some(({ parent }) => fieldName(parent) === field);
}

/** Code that runs with or without a host has `if ngx then`, `type(love)` or `vim = vim or {}`. */
function isTakenForGranted(tree: Tree, marker: string): boolean {
  const variable = tree.globals.get(marker.split(".")[0] as string);
  const isUsed = (read: NameNode): boolean =>
    read.parent?.type === "Index" || read.parent?.type === "Local" || isCallee(read);
  return variable?.writes.length === 0 && variable.reads.every(isUsed);
}

export function sightHosts(tree: Tree): Sighting[] {
  const required = [...requiredModules(tree)];
  const sightings: Sighting[] = [];
  for (const host of HOSTS.values()) {
    const { globals = [], modules = [] } = host.recognise;
    const shown = globals.filter((marker) => showsGlobal(tree, marker));
    const loaded = required.filter(([module]) => modules.some((marker) => matchesModule(marker, module)));
    if (shown.length + loaded.length === 0) continue;
    // Any program may have a `game.players` or a `core.log` of its own.
    const isTelling =
      shown.length > 1 || shown.some((marker) => !marker.includes(".")) || loaded.some(([, outright]) => outright);
    sightings.push({
      host,
      markers: [...shown, ...modules.filter((marker) => loaded.some(([module]) => matchesModule(marker, module)))],
      reason: shown[0] ? `the file uses ${shown[0]}` : `the file requires ${loaded[0]?.[0]}`,
      isNeeded: isTelling && shown.every((marker) => isTakenForGranted(tree, marker)),
    });
  }
  return sightings;
}
