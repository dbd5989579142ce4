import type { HostData } from "../format";
import { withClientMethods } from "../redis/resty-methods";
import busted from "./busted.json";
import computercraft from "./computercraft.json";
import dfhack from "./dfhack.json";
import factorio from "./factorio.json";
import fivem from "./fivem.json";
import gmod from "./gmod.json";
import hammerspoon from "./hammerspoon.json";
import kong from "./kong.json";
import love from "./love.json";
import luajit from "./luajit.json";
import luanti from "./luanti.json";
import luau from "./luau.json";
import mpv from "./mpv.json";
import neovim from "./neovim.json";
import openresty from "./openresty.json";
import pandoc from "./pandoc.json";
import pico8 from "./pico8.json";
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
  fivem,
  gmod,
  hammerspoon,
  kong,
  love,
  luajit,
  luanti,
  luau,
  mpv,
  neovim,
  withClientMethods(openresty),
  pandoc,
  pico8,
  playdate,
  roblox,
  solar2d,
  wow,
] as unknown as readonly HostData[];
