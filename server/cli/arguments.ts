import { parseArgs } from "node:util";
import { RULES, RUNTIMES } from "../../rules";
import { defaultCacheFolder } from "../project/cache/store";
import type { Preferences } from "../project/configuration";
import { suggest } from "../project/suggest";

/** The command cannot do its job. The message is one line for users. */
export class UsageError extends Error {}

export const FORMATS = ["pretty", "line", "json", "github", "sarif", "junit", "gitlab"] as const;
/** From the strictest to the most lenient. */
export const THRESHOLDS = ["info", "warning", "error", "never"] as const;
const MAX_THREADS = 64;

const FLAG = { type: "boolean" } as const;
const VALUE = { type: "string" } as const;

export const OPTIONS = {
  format: VALUE,
  runtime: VALUE,
  only: VALUE,
  skip: VALUE,
  "fail-on": VALUE,
  quiet: { ...FLAG, short: "q" },
  fix: FLAG,
  unsafe: FLAG,
  diff: FLAG,
  baseline: VALUE,
  "no-baseline": FLAG,
  "write-baseline": VALUE,
  "prune-baseline": FLAG,
  "stdin-filename": VALUE,
  "allow-no-files": FLAG,
  threads: VALUE,
  "no-cache": FLAG,
  "cache-dir": VALUE,
  explain: VALUE,
  "list-rules": FLAG,
  "show-detected": FLAG,
  lsp: FLAG,
  help: { ...FLAG, short: "h" },
  version: { ...FLAG, short: "v" },
} as const;

type Name = keyof typeof OPTIONS;

const CONFLICTS: readonly (readonly [Name, Name])[] = [
  ["diff", "format"],
  ["diff", "write-baseline"],
  ["baseline", "write-baseline"],
  ["baseline", "no-baseline"],
  ["prune-baseline", "no-baseline"],
  ["prune-baseline", "write-baseline"],
  ["prune-baseline", "diff"],
  ["prune-baseline", "show-detected"],
  ["only", "write-baseline"],
  ["skip", "write-baseline"],
  ["show-detected", "fix"],
  ["show-detected", "diff"],
  ["show-detected", "format"],
  ["show-detected", "write-baseline"],
];

export interface Arguments {
  readonly paths: readonly string[];
  readonly format: (typeof FORMATS)[number];
  readonly flags: Preferences;
  readonly failOn: (typeof THRESHOLDS)[number];
  readonly quiet: boolean;
  readonly fix: "write" | "diff" | undefined;
  readonly unsafe: boolean;
  readonly baseline: string | undefined;
  readonly noBaseline: boolean;
  readonly writeBaseline: string | undefined;
  readonly pruneBaseline: boolean;
  /** The name of the text on standard input, when that is what to check. */
  readonly stdin: string | undefined;
  readonly allowNoFiles: boolean;
  readonly threads: number | undefined;
  readonly cacheFolder: string | undefined;
  readonly explain: string | undefined;
  readonly listRules: boolean;
  readonly showDetected: boolean;
  readonly help: boolean;
  readonly version: boolean;
}

function oneOf<Word extends string>(word: string | undefined, noun: string, valid: readonly Word[]): Word | undefined {
  if (word === undefined || valid.includes(word as Word)) return word as Word | undefined;
  throw new UsageError(`unknown ${noun} "${word}". ${suggest(word, valid)}`);
}

/** Each option's values. Node's own checks are off, since their messages suggest nothing. */
function tokenise(words: string[]): { given: Map<Name, string[]>; paths: string[] } {
  const given = new Map<Name, string[]>();
  const { tokens, positionals } = parseArgs({ args: words, options: OPTIONS, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    if (!Object.hasOwn(OPTIONS, token.name)) {
      const valid = Object.keys(OPTIONS).map((name) => `--${name}`);
      throw new UsageError(`unknown option ${token.rawName}. ${suggest(token.rawName, valid, "See lualint --help.")}`);
    }
    const name = token.name as Name;
    const { value = "" } = token;
    if (OPTIONS[name].type === "boolean") {
      if (token.inlineValue) throw new UsageError(`--${name} takes no value.`);
    } else if (value === "" || (!token.inlineValue && value.startsWith("-")))
      throw new UsageError(`--${name} needs a value. See lualint --help.`);
    given.set(name, [...(given.get(name) ?? []), value]);
  }
  return { given, paths: positionals };
}

function levelsFor(only: readonly string[] | undefined, skip: readonly string[] = []): Preferences["levels"] {
  const ids = RULES.map((rule) => rule.id);
  const named = (lists: readonly string[]): unknown[] =>
    lists.flatMap((list) => list.split(",")).map((id) => oneOf(id.trim(), "rule", ids));
  const [kept, skipped] = [only ? named(only) : ids, named(skip)];
  return Object.fromEntries(ids.filter((id) => !kept.includes(id) || skipped.includes(id)).map((id) => [id, "off"]));
}

function threadCount(word: string | undefined): number | undefined {
  if (word === undefined) return undefined;
  if (/^[1-9]\d*$/.test(word) && Number(word) <= MAX_THREADS) return Number(word);
  throw new UsageError(`--threads takes a number from 1 to ${MAX_THREADS}, not "${word}".`);
}

export function parseArguments(words: string[]): Arguments {
  const { given, paths } = tokenise(words);
  const last = (name: Name): string | undefined => given.get(name)?.at(-1);
  for (const [one, other] of CONFLICTS)
    if (given.has(one) && given.has(other)) throw new UsageError(`--${one} cannot be used with --${other}.`);
  const fix = given.has("diff") ? "diff" : given.has("fix") ? "write" : undefined;
  if (given.has("unsafe") && !fix) throw new UsageError("--unsafe needs --fix or --diff.");
  const readsStdin = paths.includes("-") || given.has("stdin-filename");
  if (readsStdin && paths.some((path) => path !== "-"))
    throw new UsageError("standard input cannot be checked together with other paths.");
  if (readsStdin && given.has("prune-baseline"))
    throw new UsageError("--prune-baseline cannot be used with standard input.");
  if (paths.includes("")) throw new UsageError("a path is empty.");
  const quiet = given.has("quiet");
  const ids = RULES.map((rule) => rule.id);
  return {
    paths: paths.length > 0 ? paths : ["."],
    format: oneOf(last("format"), "format", FORMATS) ?? "pretty",
    flags: {
      runtime: oneOf(last("runtime"), "runtime", RUNTIMES),
      levels: levelsFor(given.get("only"), given.get("skip")),
    },
    failOn: oneOf(last("fail-on"), "--fail-on level", THRESHOLDS) ?? (quiet ? "error" : "warning"),
    quiet,
    fix,
    unsafe: given.has("unsafe"),
    baseline: last("baseline"),
    noBaseline: given.has("no-baseline"),
    writeBaseline: last("write-baseline"),
    pruneBaseline: given.has("prune-baseline"),
    stdin: readsStdin ? (last("stdin-filename") ?? "<stdin>") : undefined,
    allowNoFiles: given.has("allow-no-files"),
    threads: threadCount(last("threads")),
    cacheFolder: given.has("no-cache") ? undefined : (last("cache-dir") ?? defaultCacheFolder()),
    explain: oneOf(last("explain"), "rule", ids),
    listRules: given.has("list-rules"),
    showDetected: given.has("show-detected"),
    help: given.has("help"),
    version: given.has("version"),
  };
}
