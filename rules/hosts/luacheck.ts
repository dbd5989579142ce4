import type { Runtime } from "../options";
import type { Tree } from "../syntax/ast";
import { HOSTS } from "./hosts";

/** `auto` stands for luacheck's sets that span versions. */
export function runtimeOfStd(std: string): Runtime | undefined {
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

export function hostsOfStd(std: string = ""): string[] {
  const names = std.split("+").map((name) => name.trim());
  return [...HOSTS.values()].flatMap(({ name, recognise }) =>
    recognise.std?.some((one) => names.includes(one)) ? name : [],
  );
}

/** What `-- luacheck:` comments say of the file's surroundings. */
export interface InlineOptions {
  readonly runtime?: Runtime;
  readonly hosts: readonly string[];
  /** Such as `unpack` and `table.pack`. */
  readonly globals: readonly string[];
}

/** Only a `std` above all code names the file's Lua. One for a part of the file shows that it spans versions. */
export function readInlineOptions({ text, comments, main }: Tree): InlineOptions {
  const hosts: string[] = [];
  const globals: string[] = [];
  let runtime: Runtime | undefined;
  for (const { value, range } of text.includes("luacheck:") ? comments : []) {
    const options = /^\s*luacheck:(.*)/s.exec(value)?.[1]?.replace(/\([^()]*\)/g, " ");
    for (const option of options?.split(",") ?? []) {
      const [, push, std, names] =
        /^\s*(push\s+)?(?:std\s+(.*)|(?:new[ _])?(?:read[ _])?globals\s+(.*))/s.exec(option) ?? [];
      for (const name of names?.match(/\S+/g) ?? []) globals.push(name);
      if (std === undefined) continue;
      hosts.push(...hostsOfStd(std));
      const named = runtimeOfStd(std);
      if (named) runtime = !push && range[0] < (main.body[0]?.range[0] ?? text.length) ? named : "auto";
    }
  }
  return { runtime, hosts, globals };
}
