import type { HostData, Trait } from "../hosts/format";
import { HOSTS, hasTrait, supplies } from "../hosts/hosts";

/**
 * The project-wide index. A file lists what it does to things that it cannot see; a finding names the facts that would
 * put it in doubt. They go by name alone, which is cheap and errs towards silence.
 */
export const projectFact = {
  /** Items, or keys that may be positions, are stored in an unknown table reached by this name (see `pathName`). */
  fills: (name: string): string => `fills:${name}`,
  /** An unknown table reached by this name is given a metatable. */
  metatable: (name: string): string => `metatable:${name}`,
  /** An unknown table reached by this name is given an `__index`. */
  index: (name: string): string => `index:${name}`,
  /** A field of this name is stored in an unknown table. */
  field: (name: string): string => `field:${name}`,
  /** A function is stored under this name, in any table. */
  method: (name: string): string => `method:${name}`,
  /** The file shows this marker of a host (see `hosts/markers.ts`). */
  host: (marker: string): string => `host:${marker}`,
  global: (name: string): string => `global:${name}`,
  /** A global of this name is read, other than as a bare item of a constructor, so a host may define it. */
  globalRead: (name: string): string => `reads:${name}`,
  /** The strings' metatable is fetched, so indexing a string may have been given a meaning. */
  stringMetatable: "strings:getmetatable",
  /** `table.NAME` is assigned; with the name `table`, under a computed key. */
  tableFunction: (name: string): string => `table:${name}`,
};

/** A word that the text of any file with this fact contains, so that other files need not be analysed. */
export function factWord(fact: string): string {
  return (
    fact
      .slice(fact.indexOf(":") + 1)
      .match(/\w+/g)
      ?.at(-1) ?? ""
  );
}

function factsOfHosts(isWanted: (host: HostData) => boolean): string[] {
  return [...HOSTS.values()]
    .filter((host) => isWanted(host) && !hasTrait(host, "test-runner"))
    .flatMap(({ recognise: { globals = [], modules = [] } }) => [...globals, ...modules].map(projectFact.host));
}

/** The project facts, any of which shows a host that has this path, such as `table.copy`. Ask the file's own `api` too. */
export function factsSupplying(path: string): string[] {
  return factsOfHosts((host) => supplies(host, path));
}

/** The same for a trait. */
export function factsOfTrait(trait: Trait): string[] {
  return factsOfHosts((host) => hasTrait(host, trait));
}
