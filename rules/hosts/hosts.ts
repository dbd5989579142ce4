import type { Tree } from "../syntax/ast";
import { fieldName } from "../syntax/walk";

export interface Host {
  /** What gives it away: a global, a field of a global, or the name of a module that is required. */
  readonly markers: readonly string[];
  /** What it adds to `table`, whatever the Lua version. */
  readonly tableFunctions: readonly string[];
}

function host(markers: string, tableFunctions: string): Host {
  return { markers: markers.split(" "), tableFunctions: tableFunctions.split(" ") };
}

/** Its `pairs` keeps the order in which keys were added. */
export const FACTORIO = host(
  "data.raw data.extend script.on_event script.on_init defines.events game.players serpent.block",
  "compare deepcopy",
);

/** Its `for` takes a table without `pairs`. */
export const ROBLOX = host(
  "game.GetService game.Workspace game.Players Instance.new script.Parent",
  "clear clone create find freeze isfrozen move pack unpack",
);

export const OPENRESTY = host("ngx ndk", "clear clone isarray isempty new nkeys pack unpack");

const WOW = host("CreateFrame GetLocale LibStub SlashCmdList UIParent UnitName hooksecurefunc", "removemulti wipe");
const WOW_ALIASES: ReadonlyMap<string, readonly [library: string, member: string]> = new Map([
  ["getn", ["table", "getn"]],
  ["gsub", ["string", "gsub"]],
  ["sort", ["table", "sort"]],
  ["strfind", ["string", "find"]],
  ["strmatch", ["string", "match"]],
  ["tinsert", ["table", "insert"]],
  ["tremove", ["table", "remove"]],
]);

export const HOSTS: Readonly<Record<string, Host>> = {
  Factorio: FACTORIO,
  LÖVE: host("love", "clear new"),
  LuaJIT: host("table.clear table.new", "clear new"),
  Luanti: host(
    "minetest core.get_modpath core.get_translator core.log core.register_node core.registered_items core.settings",
    "copy copy_with_metatables indexof insert_all key_value_swap keyof shuffle",
  ),
  Neovim: host("vim", "clear new"),
  OpenResty: OPENRESTY,
  Playdate: host("playdate", "create deepcopy getsize indexOfElement shallowcopy"),
  Roblox: ROBLOX,
  Solar2D: host("display.newGroup display.newRect display.newImageRect Runtime.addEventListener", "copy indexOf"),
  WoW: WOW,
};

const MARKERS = Object.values(HOSTS)
  .flatMap(({ markers }) => markers)
  .map((marker) => ({ marker, name: marker.split(".")[0] as string, field: marker.split(".")[1] }));

/** The library function that a global is in World of Warcraft. `tinsert` and `tremove` mean nothing else anywhere. */
export function hostAlias(tree: Tree, name: string): readonly [library: string, member: string] | undefined {
  const alias = WOW_ALIASES.get(name);
  const applies = alias && (name.startsWith("t") || WOW.markers.some((marker) => tree.globals.has(marker)));
  return applies ? alias : undefined;
}

export function isHostGlobal(name: string): boolean {
  return MARKERS.some(({ marker }) => marker === name);
}

function requires(tree: Tree, module: string): boolean {
  // The name is the last argument of `require(name)` and of `pcall(require, name)`.
  return (tree.globals.get("require")?.reads ?? []).some(({ parent }) => {
    const name = parent?.type === "Call" ? parent.args.at(-1) : undefined;
    return name?.type === "String" && name.value === module;
  });
}

/** The markers of hosts that this file shows. */
export function hostMarkers(tree: Tree): string[] {
  return MARKERS.filter(({ name, field }) => {
    if (name === "table") return requires(tree, `table.${field}`);
    const reads = tree.globals.get(name)?.reads ?? [];
    return field === undefined ? reads.length > 0 : reads.some(({ parent }) => fieldName(parent) === field);
  }).map(({ marker }) => marker);
}
