import type { Status } from "../server/lsp/protocol";

export const RUNTIME_NAMES: Readonly<Record<string, { readonly name: string; readonly use: string }>> = {
  auto: { name: "Any Lua", use: "no version is assumed, and Redis scripts are recognised" },
  "5.1": { name: "Lua 5.1", use: "" },
  "5.2": { name: "Lua 5.2", use: "" },
  "5.3": { name: "Lua 5.3", use: "" },
  "5.4": { name: "Lua 5.4", use: "" },
  "5.5": { name: "Lua 5.5", use: "" },
  luajit: { name: "LuaJIT", use: "Neovim, OpenResty, LÖVE" },
  redis: { name: "Redis", use: "scripts and functions for Redis or Valkey" },
  luajit3: { name: "LuaJIT 3 syntax", use: "recent builds of 2.1 have it" },
  luau: { name: "Luau", use: "Roblox" },
  gmod: { name: "Garry's Mod", use: "GLua" },
  fivem: { name: "FiveM", use: "CfxLua, also in RedM" },
  playdate: { name: "Playdate", use: "" },
  pico8: { name: "PICO-8", use: "" },
};

export function nameOf({ runtime = "auto" }: Status): string {
  return RUNTIME_NAMES[runtime]?.name ?? runtime;
}

export function explainRuntime(status: Status): string {
  return `${status.runtime === "auto" ? "No runtime is assumed" : `The runtime is ${nameOf(status)}`}: ${status.reason}.`;
}
