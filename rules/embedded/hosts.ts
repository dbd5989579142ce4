const EXTENSIONS = {
  javascript: "js mjs cjs jsx ts mts cts tsx",
  python: "py",
  go: "go",
  java: "java",
  ruby: "rb",
  php: "php",
  csharp: "cs",
  kotlin: "kt kts",
  scala: "scala sc",
  rust: "rs",
  elixir: "ex exs",
  cpp: "c h cc cpp cxx hh hpp hxx",
  nginx: "conf nginx",
} as const;

/** A language whose files can hold Lua. `javascript` covers TypeScript, and `cpp` covers C. */
export type HostLanguage = keyof typeof EXTENSIONS;

const LANGUAGES = new Map(
  Object.entries(EXTENSIONS).flatMap(([language, list]) =>
    list.split(" ").map((one) => [one, language as HostLanguage]),
  ),
);

/** Any other extension may be a Lua file's, as `.rockspec` and `.p8` are. */
const FOREIGN_EXTENSIONS = new Set(
  (
    "bash bat clj cljs coffee cr css csv dart erl fs groovy hs html ini jl json jsonc m md ml mm nim pl pm ps1 r rst " +
    "sh sql svelte swift toml vb vim vue xml yaml yml zig zsh"
  ).split(" "),
);

function extensionOf(path: string): string {
  const dot = path.lastIndexOf(".");
  return dot < 0 ? "" : path.slice(dot + 1).toLowerCase();
}

export const hostLanguageOf = (path: string): HostLanguage | undefined => LANGUAGES.get(extensionOf(path));

/** Whether the name is that of a language that is neither Lua nor a host. */
export const isForeignFile = (path: string): boolean => FOREIGN_EXTENSIONS.has(extensionOf(path));

const SCRIPT_API =
  /(?:redis|server)\.(?:p?call|register_function|setresp|status_reply|error_reply|sha1hex)\b|(?:KEYS|ARGV)\[|(?:#|pairs\(|unpack\()(?:KEYS|ARGV)\b/;

/** The functions and commands by which Redis clients take a script. */
export const SENDS_SCRIPT =
  /\b(?:[eE]val(?!uat)\w{0,20}|EVAL(?:_RO|SHA)?|[sS]cript_?(?:[lL]oad|Evaluate)\w{0,9}|(?:SCRIPT|script) (?:LOAD|load)|register_?[sS]cript|NewScript|\w{0,9}RedisScript|LuaScript|Script::new|defineCommand)\b/;
export const NAMES_REDIS = /[rRjJ]edis(?!tr)|[vV]alkey/;

const SENDS_LITERAL = /[eE]val\(\s{0,99}["'`[]{1,3}\s{0,99}(?:return|local)\b/;
/** One pass over a text finds all that is worth a closer look. */
const ANY_SIGN = /edis(?!tr)|alkey|KEYS|ARGV|val\(|rver\.[cprse]|_by_lua/;

export const mentionsScriptApi = (text: string): boolean => SCRIPT_API.test(text);

/** Rules out most host files without scanning their strings. */
export function mayHoldScript(text: string): boolean {
  return (
    ANY_SIGN.test(text) &&
    (mentionsScriptApi(text) ||
      text.includes("_by_lua_block") ||
      SENDS_LITERAL.test(text) ||
      (NAMES_REDIS.test(text) && SENDS_SCRIPT.test(text)))
  );
}
