import type { HostData } from "../format";
import busted from "./busted.json";
import computercraft from "./computercraft.json";
import dfhack from "./dfhack.json";
import factorio from "./factorio.json";
import hammerspoon from "./hammerspoon.json";
import kong from "./kong.json";
import love from "./love.json";
import luajit from "./luajit.json";
import luanti from "./luanti.json";
import mpv from "./mpv.json";
import neovim from "./neovim.json";
import openresty from "./openresty.json";
import pandoc from "./pandoc.json";
import playdate from "./playdate.json";
import roblox from "./roblox.json";
import solar2d from "./solar2d.json";
import wow from "./wow.json";

/** Every host. A test checks each file against the format. */
export const HOST_DATA = [
  busted,
  computercraft,
  dfhack,
  factorio,
  hammerspoon,
  kong,
  love,
  luajit,
  luanti,
  mpv,
  neovim,
  openresty,
  pandoc,
  playdate,
  roblox,
  solar2d,
  wow,
] as unknown as readonly HostData[];
