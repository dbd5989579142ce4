import { parse as parseJson } from "jsonc-parser";
import { RUNTIMES, type Runtime } from "../../rules";
import { readLuacheckrc } from "./luacheckrc";

/** What another tool's configuration says of a path below its folder. */
export type ToolSettings = (path: string) => {
  readonly runtime?: Runtime;
  readonly hosts?: readonly string[];
  /** Such as `unpack` and `table.pack`. */
  readonly globals?: readonly string[];
  /** Syntax that the project's Lua adds, such as `+=`. */
  readonly symbols?: readonly string[];
  /** Files and folders of definitions, as written. */
  readonly library?: readonly string[];
};

function readLuarc(text: string): ToolSettings {
  const settings = parseJson(text) ?? {};
  const setting = (group: string, key: string): unknown =>
    settings[`${group}.${key}`] ??
    settings[group]?.[key] ??
    settings[`Lua.${group}.${key}`] ??
    settings[`Lua.${group}`]?.[key] ??
    settings.Lua?.[group]?.[key];
  const version = setting("runtime", "version");
  const name = typeof version === "string" ? version.toLowerCase().replace(/^lua ?(?=\d)/, "") : undefined;
  const runtime = RUNTIMES.find((known) => known === name);
  const listed = setting("workspace", "library") ?? [];
  // Older files have `{ "path": true }`.
  const library = Object.entries(typeof listed === "string" ? [listed] : listed).flatMap(([key, value]) =>
    value === true ? key : typeof value === "string" && value !== "" ? value : [],
  );
  const symbols = [setting("runtime", "nonstandardSymbol")].flat().filter((symbol) => typeof symbol === "string");
  return () => ({ runtime, library, symbols });
}

/** In the order that they are asked within one folder. */
export const OTHER_TOOLS: ReadonlyMap<string, (text: string) => ToolSettings> = new Map([
  [".luarc.json", readLuarc],
  [".luarc.jsonc", readLuarc],
  [".luacheckrc", readLuacheckrc],
]);
