import { HOST_DATA } from "./data";
import type { HostData, Trait } from "./format";

export const HOSTS: ReadonlyMap<string, HostData> = new Map(HOST_DATA.map((host) => [host.name, host]));

/** The host, then those that it extends. */
export function lineageOf(host: HostData): HostData[] {
  return [host, ...(host.extends ?? []).flatMap((name) => lineageOf(HOSTS.get(name) as HostData))];
}

export function hasTrait(host: HostData, trait: Trait): boolean {
  return lineageOf(host).some(({ traits }) => traits?.includes(trait));
}

/** Whether the host's API has an entry for this path. */
export function supplies(host: HostData, path: string): boolean {
  return lineageOf(host).some(({ api, aliases = {} }) => Object.hasOwn(api, path) || Object.hasOwn(aliases, path));
}
