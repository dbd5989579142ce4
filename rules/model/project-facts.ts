import type { HostData, Trait } from "../hosts/format";
import { HOSTS, hasTrait, supplies } from "../hosts/hosts";
import type { Analysis } from "../values/analysis";

/** The keys under which a summary says what it defines, and what it stores in the tables of other files. */
export const indexKey = {
  /** A global, a path from one, or `@Type` for an annotated type. */
  definition: (path: string): string => `=${path}`,
  /** Stores in a table with this last name (see `pathName`): under a field's name, or under other keys. */
  additions: (table: string, field: string = "[]"): string => `+${table} ${field}`,
  /** A local function of a fragment that a build step joins to Redis scripts. */
  joinedFunction: (name: string): string => `^${name}`,
  /** A top-level local of a Redis script, which its fragments see, holds this library function. */
  joinedAlias: (name: string, library: string): string => `^${name}=${library}`,
  /** Something is stored under this name, in any table. */
  member: (name: string): string => `.${name}`,
};

/**
 * What a file does to things whose owner it cannot name. A finding lists the facts that would put it in doubt. They go by
 * name alone, so they only ever silence.
 */
export const projectFact = {
  /** Items, or keys that may be positions, are stored in an unknown table reached by this name (see `pathName`). */
  fills: (name: string): string => `fills:${name}`,
  /** A field of this name is given an empty table or a list, which explains a `fills` of that name. */
  list: (name: string): string => `list:${name}`,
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
  /** An unknown value is walked from 0 to `#value - 1`, as a host's vector is. */
  countsFromZero: "loops:from-zero",
  /** The strings' metatable is fetched, so indexing a string may have been given a meaning. */
  stringMetatable: "strings:getmetatable",
  /** The file allows for both `unpack` and `table.unpack`. */
  unpackShim: "shim:unpack",
  /** `table.NAME` is used, though no version of Lua has it. */
  usesTableFunction: (name: string): string => `uses:table.${name}`,
  /** `table.NAME` is assigned; with the name `table`, under a computed key. */
  tableFunction: (name: string): string => `table:${name}`,
};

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

/** Whether the rest of the project hears of a key that a test file has: its types and its facts, but not its stubs. */
export function isSharedByTests(key: string): boolean {
  return /^(?:=@|\w)/.test(key);
}

/** The project facts under which something defines `table.NAME`. */
export function factsDefining(name: string): string[] {
  const own = [projectFact.tableFunction(name), projectFact.tableFunction("table"), projectFact.metatable("table")];
  return [...own, ...factsSupplying(`table.${name}`)];
}

/** Files that may share a habit and still be mistaken. */
const MAX_MISTAKEN_FILES = 2;

/** Whether so many of the project's files have the fact that it is done on purpose. */
export function isConvention(analysis: Analysis, fact: string): boolean {
  return analysis.imports(["fact", fact, MAX_MISTAKEN_FILES]).length > 0;
}
