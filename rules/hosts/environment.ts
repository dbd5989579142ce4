import type { HostChoice, LintOptions, Runtime } from "../options";
import type { Tree } from "../syntax/ast";
import { DIALECTS } from "../syntax/dialects/features";
import { declaredRuntime } from "../syntax/directives";
import { type Api, apiOf } from "./api";
import type { DialectChoice } from "./dialect";
import { BY_EXTENSION } from "./dialect";
import type { HostData } from "./format";
import { HOSTS, lineageOf } from "./hosts";
import { readInlineOptions } from "./luacheck";
import { type Sighting, sightHosts } from "./markers";
import { whyRedisScript } from "./redis/recognise";

export interface DetectedHost extends HostChoice {
  readonly title: string;
}

export interface Environment {
  /** For a dialect that keeps a Lua's library and behaviour, that Lua. */
  readonly runtime: Runtime;
  /** The dialect, as a runtime's name. */
  readonly dialect?: Runtime;
  /** Why this runtime, as a phrase for users; absent when the options named it. */
  readonly reason?: string;
  /** Those that the options give, then those that the file shows. */
  readonly hosts: readonly DetectedHost[];
  /** What the file's own text shows of hosts. */
  readonly sightings: readonly Sighting[];
  readonly api: Api;
  /** What the configuration or a comment declares to exist, such as `unpack` or `table.pack`. */
  readonly declared: ReadonlySet<string>;
}

const BY_LUACHECK = "a comment for luacheck names it";

type Detected = Pick<Environment, "runtime" | "reason">;

function runtimeOfHosts(hosts: readonly HostData[]): Detected | undefined {
  const [first, ...others] = hosts.filter(({ runtime }) => runtime);
  if (!first?.runtime) return undefined;
  const other = others.find(({ runtime }) => runtime !== first.runtime);
  return other
    ? { runtime: "auto", reason: `${first.title} and ${other.title} have different ones` }
    : { runtime: first.runtime, reason: `it is ${first.title}'s` };
}

function runtimeOfText(tree: Tree, { whyScript }: LintOptions): Detected | undefined {
  const interpreter = /^\ufeff?#![^\r\n]*\b(?:lua-?(5\.[1-5])|luajit|resty)\b/.exec(tree.text);
  if (interpreter)
    return { runtime: (interpreter[1] as Runtime | undefined) ?? "luajit", reason: "its #! line names it" };
  const reason = whyRedisScript(tree, whyScript);
  return reason ? { runtime: "redis", reason } : undefined;
}

/** What the options or the text say outright. */
function namedRuntime(tree: Tree, options: LintOptions, std: Runtime | undefined): Detected | undefined {
  const declared = declaredRuntime(tree);
  if (declared && declared !== "auto") return { runtime: declared, reason: "a lualint-runtime comment names it" };
  const given = { runtime: options.runtime, reason: undefined };
  const isGiven = !declared && options.runtime !== "auto";
  if (isGiven && (!options.isProjectRuntime || options.runtime === "redis")) return given;
  const detected = runtimeOfText(tree, options);
  if (std && !declared && detected?.runtime !== "redis" && (!isGiven || options.isBorrowedRuntime))
    return detected ?? (std === "auto" ? undefined : { runtime: std, reason: BY_LUACHECK });
  return isGiven && detected?.runtime !== "redis" ? given : detected;
}

export function detectEnvironment(tree: Tree, options: LintOptions, dialect?: DialectChoice): Environment {
  const inline = readInlineOptions(tree);
  const shown = namedRuntime(tree, options, inline.runtime);
  const named = dialect && (shown?.runtime !== "redis" || dialect.reason === BY_EXTENSION) ? dialect : shown;
  // A Redis script runs in Redis, whichever host sends it there.
  const isHosted = named?.runtime !== "redis";
  const sightings = isHosted ? sightHosts(tree) : [];
  const reasons = new Map<HostData, string>();
  const choices = [...(options.hosts ?? []), ...inline.hosts.map((name) => ({ name, reason: BY_LUACHECK }))];
  for (const { name, reason } of isHosted ? choices : []) {
    const host = HOSTS.get(name);
    if (host && !reasons.has(host)) reasons.set(host, reason);
  }
  const given = [...reasons.keys()];
  for (const { host, reason } of sightings) if (!reasons.has(host)) reasons.set(host, reason);
  const needed = sightings.filter(({ isNeeded }) => isNeeded).map(({ host }) => host);
  const ofHosts = runtimeOfHosts(given) ?? runtimeOfHosts(needed);
  const { runtime, reason } = named ?? ofHosts ?? { runtime: "auto", reason: "nothing names a Lua version" };
  const base = DIALECTS[runtime]?.base;
  // A dialect brings the host of its own name, unless one that builds on it is there.
  const own = base && HOSTS.get(runtime);
  if (own && ![...reasons.keys()].some((host) => lineageOf(host).includes(own))) reasons.set(own, "it is the runtime");
  return {
    runtime: base ?? runtime,
    dialect: base && runtime,
    reason,
    hosts: [...reasons].map(([{ name, title }, reason]) => ({ name, title, reason })),
    sightings,
    api: apiOf([...reasons.keys()]),
    declared: new Set([
      ...(options.tableFunctions ?? []).map((name) => `table.${name}`),
      ...(isHosted ? [...(options.globals ?? []), ...inline.globals] : []),
    ]),
  };
}

/** For what belongs to no one file. */
export const BARE_ENVIRONMENT: Environment = {
  runtime: "auto",
  hosts: [],
  sightings: [],
  api: apiOf([]),
  declared: new Set(),
};
