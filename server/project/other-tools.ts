import { parse as parseJson } from "jsonc-parser";
import { RUNTIMES, type Runtime } from "../../rules";
import { HOSTS } from "../../rules/hosts/hosts";
import { matcherOf } from "./globs";

/** What another tool's configuration says of a path below its folder. */
export type ToolSettings = (path: string) => { readonly runtime?: Runtime; readonly hosts?: readonly string[] };

function readLuarc(text: string): ToolSettings {
  const settings = parseJson(text) ?? {};
  const version =
    settings["runtime.version"] ??
    settings.runtime?.version ??
    settings["Lua.runtime.version"] ??
    settings["Lua.runtime"]?.version ??
    settings.Lua?.runtime?.version;
  const name = typeof version === "string" ? version.toLowerCase().replace(/^lua ?(?=\d)/, "") : undefined;
  const runtime = RUNTIMES.find((known) => known === name);
  return () => ({ runtime });
}

/** `auto` stands for luacheck's sets that span versions. */
function runtimeOfStd(std: string): Runtime | undefined {
  const names = std.split("+").map((name) => name.trim());
  const runtimes = new Set<Runtime>();
  for (const name of names) {
    const minor = /^lua5([1-5])c?$/.exec(name)?.[1];
    if (minor) runtimes.add(`5.${minor}` as Runtime);
    else if (["luajit", "ngx_lua", "love"].includes(name)) runtimes.add("luajit");
    else if (["min", "max"].includes(name)) runtimes.add("auto");
  }
  if (runtimes.has("luajit")) runtimes.delete("5.1");
  // A leading plus adds to the set in force.
  if (names[0] === "") return runtimes.size > 0 ? "auto" : undefined;
  return runtimes.size === 1 ? [...runtimes][0] : "auto";
}

function hostsOfStd(std: string = ""): string[] {
  const names = std.split("+").map((name) => name.trim());
  return [...HOSTS.values()].flatMap(({ name, recognise }) =>
    recognise.std?.some((one) => names.includes(one)) ? name : [],
  );
}

/** Reads `std = "..."` for the whole project and for `files["..."]`. Whatever the file computes is left unread. */
function readLuacheckrc(text: string): ToolSettings {
  const tokens = /--\[(=*)\[[\s\S]*?(?:\]\1\]|$)|--.*|(["'])(?:\\.|(?!\2).)*\2?|\w+|[^\s\w]/g;
  const words = (text.match(tokens) ?? []).filter((token) => !token.startsWith("--"));
  const stringAt = (index: number): string | undefined => /^(["'])(.*)\1$/.exec(words[index] ?? "")?.[2];
  /** The `k` of `["k"]` or of a bare `k` that ends before an index. */
  const keyBefore = (index: number): string | undefined =>
    words[index - 1] === "]" ? stringAt(index - 2) : words[index - 1];
  const tables: (string | undefined)[] = [];
  const scoped: { matches: (path: string) => boolean; runtime: Runtime | undefined; hosts: string[]; adds: boolean }[] =
    [];
  let generalHosts: string[] = [];
  let general: Runtime | undefined;
  for (const [index, word] of words.entries()) {
    if (word === "{") tables.push(words[index - 1] === "return" ? "" : keyBefore(index - 1));
    else if (word === "}") tables.pop();
    if (word !== "std" || words[index + 1] !== "=" || words[index - 1] === "local") continue;
    const std = [".", "and", "or"].includes(words[index + 3] ?? "") ? undefined : stringAt(index + 2);
    const runtime = std === undefined ? "auto" : runtimeOfStd(std);
    const isField = words[index - 1] === ".";
    const pattern = isField ? keyBefore(index - 1) : tables.at(-1);
    const hosts = hostsOfStd(std);
    if (pattern) {
      const matches = matcherOf([`/${pattern.replace(/^\.?\//, "")}`]);
      scoped.push({ matches, runtime, hosts, adds: std?.trim().startsWith("+") === true });
    } else if (!isField && tables.every((key) => key === "")) {
      if (runtime) general = general && general !== runtime ? "auto" : runtime;
      generalHosts = hosts;
    }
  }
  return (path) => {
    const applying = scoped.filter(({ matches }) => matches(path));
    const last = applying.findLastIndex(({ adds }) => !adds);
    return {
      runtime: applying.findLast(({ runtime }) => runtime)?.runtime ?? general,
      hosts: [...(last < 0 ? generalHosts : []), ...applying.slice(Math.max(last, 0)).flatMap(({ hosts }) => hosts)],
    };
  };
}

/** In the order that they are asked within one folder. */
export const OTHER_TOOLS: ReadonlyMap<string, (text: string) => ToolSettings> = new Map([
  [".luarc.json", readLuarc],
  [".luarc.jsonc", readLuarc],
  [".luacheckrc", readLuacheckrc],
]);
