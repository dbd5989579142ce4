import type { LintOptions, Runtime } from "../options";
import { DIALECTS } from "../syntax/dialects/features";
import { isCartridge } from "../syntax/dialects/scanner";
import { declaredRuntime } from "../syntax/directives";
import { LimitError } from "../syntax/limits";
import { type Parsed, parse } from "../syntax/parse";
import type { HostData } from "./format";
import { HOSTS } from "./hosts";
import { sightHosts } from "./markers";

export interface DialectChoice {
  readonly runtime: Runtime;
  /** A phrase for users; absent when the options named it. */
  readonly reason?: string;
}

export const BY_EXTENSION = "the file's extension says so";

/** A mode comment, a type alias, or a type after a local or a parameter. `local player:jump()` is a stray `local`. */
const SHOWS_LUAU =
  /^--!(?:strict|nonstrict|nocheck|native)\b|^(?:export )?type \w+ ?[=<]|\blocal \w+ ?: ?(?:\{|[\w.]+(?![\w.(]))|\bfunction\b[\w .:]{0,99}\([\w, ]{0,199}\)? ?: /m;

const hasDialect = ({ runtime }: HostData): boolean => runtime !== undefined && runtime in DIALECTS;
const hasPlainLua = (host: HostData): boolean => host.runtime !== undefined && !hasDialect(host);
const givenHosts = ({ hosts = [] }: LintOptions): HostData[] => hosts.flatMap(({ name }) => HOSTS.get(name) ?? []);

/** A version of Lua that is set for a whole project gives way to a dialect, which other tools' settings cannot name. */
const isOpen = ({ runtime, isProjectRuntime }: LintOptions): boolean =>
  runtime === "auto" || (isProjectRuntime === true && runtime !== "redis");

/** What is known before the text is parsed. */
function givenDialect(text: string, options: LintOptions): DialectChoice | undefined {
  if (/\.luau$/i.test(options.path)) return { runtime: "luau", reason: BY_EXTENSION };
  if (/\.p8$/i.test(options.path) || isCartridge(text)) return { runtime: "pico8", reason: "the file is a cartridge" };
  if (options.runtime in DIALECTS) return { runtime: options.runtime };
  const host = isOpen(options) ? givenHosts(options).find(hasDialect) : undefined;
  return host?.runtime && { runtime: host.runtime, reason: `it is ${host.title}'s` };
}

/** The hosts with a dialect whose names are in a text. It is not parsed, since recovery may leave much of it out. */
function mentionedHosts(text: string): HostData[] {
  return [...HOSTS.values()].filter(hasDialect).filter(({ recognise }) => {
    const names = recognise.globals?.map((marker) => marker.replace(".", "[.:]")).join("|");
    return names && new RegExp(String.raw`(?<![\w.:])(?:${names})\b`).test(text);
  });
}

function neededHosts({ tree }: Parsed): HostData[] {
  return sightHosts(tree).flatMap(({ host, isNeeded }) => (isNeeded ? host : []));
}

/** The hosts with a dialect that a text cannot run without. */
export function dialectHostsOf(text: string): HostData[] {
  try {
    return mentionedHosts(text).filter((host) => neededHosts(parse(text, host.runtime as Runtime)).includes(host));
  } catch (error) {
    if (error instanceof LimitError) return [];
    throw error;
  }
}

function* hintedDialects(text: string, options: LintOptions): Generator<DialectChoice> {
  for (const { runtime, title } of mentionedHosts(text))
    yield { runtime: runtime as Runtime, reason: `it is ${title}'s` };
  if (options.runtime === "auto" && SHOWS_LUAU.test(text))
    yield { runtime: "luau", reason: "the file has Luau's types" };
  for (const { name, reason } of options.nearbyHosts?.() ?? [])
    yield { runtime: HOSTS.get(name)?.runtime as Runtime, reason };
}

/** Parses a file in its dialect, if it has one. A file that is no Lua is tried in those that it hints at. */
export function parseInDialect(text: string, options: LintOptions): [Parsed, DialectChoice | undefined] {
  let choice = givenDialect(text, options);
  let parsed = parse(text, choice?.runtime ?? options.runtime, options);
  const declared = declaredRuntime(parsed.tree);
  if (declared && declared !== "auto")
    return [
      DIALECTS[declared] === (choice && DIALECTS[choice.runtime]) ? parsed : parse(text, declared, options),
      undefined,
    ];
  if (choice || parsed.problems.length === 0 || !isOpen(options)) return [parsed, choice];
  const needed = neededHosts(parsed);
  if ([...givenHosts(options), ...needed].some(hasPlainLua) && !needed.some(hasDialect)) return [parsed, undefined];
  for (const hinted of hintedDialects(text, options)) {
    if (hinted.runtime === choice?.runtime) continue;
    const other = parse(text, hinted.runtime, options);
    if (other.problems.length < parsed.problems.length) [parsed, choice] = [other, hinted];
    if (parsed.problems.length === 0) break;
  }
  return [parsed, choice];
}
